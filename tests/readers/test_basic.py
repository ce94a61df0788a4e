import warnings

import pandas as pd
import pytest
from support import ROOT, reference

import sampipe as sp
from sampipe.files.grid import read_grid
from sampipe.readers.long_form import descriptions

MARKUSEN = {
    "rows": {"Wages": "labor", "Rents": "capital"},
    "columns": {"Cons": "household", "Exports": "exports", "Imports": "imports"},
}


def test_long_and_square_agree(zimbabwe, tmp_path):
    cells = zimbabwe.to_frame().rename_axis(index="row", columns="col").stack().rename("value")
    cells[cells != 0].reset_index().to_csv(tmp_path / "long.csv", index=False)
    cells[cells != 0].reset_index().to_parquet(tmp_path / "long.parquet")
    zimbabwe.to_frame().to_parquet(tmp_path / "square.parquet")
    names = list(zimbabwe.names)
    for file in tmp_path.iterdir():
        found = sp.read_sam(file).to_frame().loc[names, names]
        pd.testing.assert_frame_equal(found, zimbabwe.to_frame())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,,ten\nb,1,\n", "cell C2"),
        (",a,b\na,,1\nc,1,\n", "'?c'?"),
        (",a,a\na,,1\na,1,\n", "'a'"),
        ("row,col,value\na,b,1\na,b,2\n", "row 2"),
        ("", "empty"),
    ],
)
def test_faults_name_the_file_and_place(tmp_path, text, message):
    (tmp_path / "sam.csv").write_text(text)
    with pytest.raises(sp.InputError, match=rf"sam\.csv.*{message}"):
        sp.read_sam(tmp_path / "sam.csv")


def test_markusen_table_becomes_his_sam():
    sam = sp.read_io(reference("markusen/io1.csv"), layout=MARKUSEN)
    expected = sp.read_sam(reference("markusen/io1_as_sam.csv")).to_frame()
    pd.testing.assert_frame_equal(sam.to_frame(), expected, check_like=True)
    assert sam.gdp() == 205


def test_a_table_with_no_institutions_solves():
    path = reference("markusen/io2.csv")
    rows = ["labor", "capital", "activity_tax"]
    columns = ["household", "government", "savings_investment", "exports", "imports", "import_tax"]
    table = pd.read_csv(path, index_col=0)
    layout = {
        "rows": dict(zip(table.index[5:], rows, strict=True)),
        "columns": dict(zip(table.columns[5:], columns, strict=True)),
    }
    sam = sp.balance(sp.read_io(path, layout=layout)).sam
    solution = sp.calibrate(sam).solve([{"target": "tariff", "set": 0}])
    assert solution.gdp.set_index("item").loc["IMPORTS", "real_percent_change"] > 0


def test_the_default_project_has_the_papers_gnp():
    raw = ROOT / "raw"
    sam = sp.read_io(raw / "io_table.csv", raw / "layout.yaml", raw / "institutions.csv")
    assert sam.gdp() == pytest.approx(3166.0, abs=0.3)
    assert abs(sam.gaps()).max() < 0.5  # rounding, and nothing else


def test_a_row_that_the_layout_forgets_is_named():
    with pytest.raises(sp.InputError, match="'Rents'"):
        sp.read_io(reference("markusen/io1.csv"), {**MARKUSEN, "rows": {"Wages": "labor"}})


def test_the_rest_of_a_factors_income_goes_to_households(tmp_path):
    (tmp_path / "t.csv").write_text(",a,b,hh,gov\na,1,2,6,1\nb,4,3,3,2\nwages,5,7,,\n")
    layout = {"rows": {"wages": "labor"}, "columns": {"hh": "household", "gov": "government"}}
    flows = pd.DataFrame({"receiver": ["gov"], "payer": ["wages"], "value": [2]})
    sam = sp.read_io(tmp_path / "t.csv", layout, flows)
    assert sam.to_frame().loc["hh", "wages"] == 10
    assert not sam.gaps().any()


def test_the_headings_of_a_long_sam_must_say_who_pays(zimbabwe, tmp_path):
    cells = [f"{j},{i},{x}" for (i, j), x in zimbabwe.to_frame().stack().items() if x]
    file = tmp_path / "long.csv"
    head = "Spending Agent,Receiving Agent,Spending Agent (Code),Receiving Agent (Code),Value (MLN)"
    file.write_text("\n".join([head, *(f"Some,Other,{cell}" for cell in cells)]))
    pd.testing.assert_frame_equal(
        sp.read_sam(file).to_frame(), zimbabwe.to_frame(), check_like=True
    )
    file.write_text("\n".join(["i,j,value", *cells]))
    with pytest.raises(sp.InputError, match="do not say who pays"):
        sp.read_sam(file)


def test_a_long_sam_keeps_remarks_on_home_production_and_passes_over_its_year(tmp_path):
    names = {
        "a": "East (Activities-Households as producers)",
        "c": "Maize (marketed commodities)",
        "ch": "Maize (home consumed commodities)",
    }
    head = "Year,Spending Agent,Receiving Agent,Spending Agent (Code),Receiving Agent (Code),Value"
    rows = [f"2015,{names[i]},{names[j]},{i},{j},1" for i in names for j in names if i != j]
    (file := tmp_path / "long.csv").write_text("\n".join([head, *rows]))
    with warnings.catch_warnings(action="error"):
        found = descriptions(read_grid(file))
    assert found == {"a": "East family farms", "c": "Maize", "ch": "Maize, home-consumed"}
    file.write_text("\n".join([head, *rows]).replace("2015", "2016", 1))
    with pytest.warns(UserWarning, match="'Year' is not used"):
        descriptions(read_grid(file))


def test_checks_headed_row_and_column_do_not_make_a_sam_long(zimbabwe, tmp_path):
    frame = zimbabwe.to_frame()
    frame.assign(Row=frame.sum(axis=1), Column=frame.sum()).to_csv(tmp_path / "sam.csv")
    pd.testing.assert_frame_equal(sp.read_sam(tmp_path / "sam.csv").to_frame(), frame)


TWO_SECTORS = {"rows": {"W": "labor", "K": "capital"}, "columns": {"HH": "household"}}


def test_the_numbers_of_a_small_table_are_not_taken_for_its_codes(tmp_path):
    (tmp_path / "t.csv").write_text(",1,2,HH\n1,20,10,330\n2,80,80,180\nW,140,170,\nK,120,80,\n")
    sam = sp.read_io(tmp_path / "t.csv", TWO_SECTORS)
    assert (sam.names[:2], sam.gdp()) == (("1", "2"), 510)


def test_totals_of_two_products_need_no_corner(tmp_path):
    (tmp_path / "s.csv").write_text(",a,b,Output\nx,25,0,25\ny,0,43,43\nOutput,25,43,\n")
    (tmp_path / "u.csv").write_text(
        ",a,b,HH,Output\nx,9,11,5,25\ny,12,14,17,43\nW,1,10,,\nK,3,8,,\nOutput,25,43,,\n"
    )
    sam = sp.read_sut(tmp_path / "s.csv", tmp_path / "u.csv", {"use": TWO_SECTORS})
    assert sam.names == ("a_a", "a_b", "c_x", "c_y", "W", "K", "HH")
