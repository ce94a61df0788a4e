"""Forms of table that words alone misread, and that their own sums explain."""

import pytest
import yaml
from support import reference

import sampipe as sp
from sampipe.readers.drafting.inspection import inspect, inspect_pair, redraft

pytestmark = pytest.mark.filterwarnings("error::sampipe.errors.SampipeWarning")


def case(name, file="table.csv"):
    return reference(f"cases/{name}/{file}")


def said(sam):
    return " ".join(step.reason for step in sam.history)


def test_imports_below_output_are_by_product_with_or_without_a_new_draft():
    name = "imports-row-below-output"
    right = sp.read_io(case(name, "same_with_column.csv"), case(name, "same_with_column.yaml"))
    draft = inspect(case(name)).layout
    assert draft["rows"]["Imports"] == {"role": "imports", "by": "product"}
    for layout in (draft, case(name, "table.yaml")):
        sam = sp.read_io(case(name), layout)
        assert sam.to_frame().equals(right.to_frame())
        assert not sam.tie_out.remarks
    draft["rows"]["Imports"]["by"] = "buyer"
    with pytest.warns(sp.SampipeWarning, match=r"'Machinery' \(C7\) has 50.*250.*row 'Imports'"):
        assert "compete with nothing" in sp.read_io(case(name), draft).tie_out.remarks[0]


def test_columns_left_of_the_names_are_drafted_named_or_listed():
    file = case("columns-left-of-the-names")
    layout = inspect(file).layout
    sam = sp.read_io(file, layout)
    assert (sam.gdp(), sam.gdp("spending")) == (430, 430)
    by_names = {part: layout[part] for part in ("rows", "columns")}
    del by_names["columns"]["Imports"]
    with pytest.warns(sp.SampipeWarning, match="column 'Imports'.*is left out"):
        assert "column D" in [x.place for x in sp.read_io(file, by_names).tie_out.left_out]
    by_names["columns"]["column D"] = "imports"
    assert sp.read_io(file, by_names).gdp("spending") == 430


def test_dots_are_zeros_only_if_the_totals_hold(tmp_path):
    file = case("dot-for-nothing")
    layout = inspect(file).layout
    unsaid = {part: layout[part] for part in ("rows", "columns")}
    for sam in (sp.read_io(file, layout), sp.read_io(file, unsaid)):
        assert (sam.gdp(), "'.' are zero" in said(sam)) == (430, True)
    (tmp_path / "t.csv").write_text(file.read_text().replace("Goods,40,", "Goods,.,"))
    assert "suppressed" in inspect(tmp_path / "t.csv").error
    with pytest.raises(sp.InputError, match="suppressed"):
        sp.read_io(tmp_path / "t.csv", unsaid)


@pytest.mark.parametrize("name", ["codes-spelt-two-ways", "placeholder-code-taken-for-industry"])
def test_industries_whose_codes_mislead(name):
    files = case(name, "supply.csv"), case(name, "use.csv")
    sam = sp.read_sut(*files, yaml.safe_load(inspect_pair(*files, (None, None)).draft))
    assert (sam.roles.count("activity"), sam.gdp(), sam.gaps().any()) == (3, 455, False)
    assert sam.descriptions[0] == "Farms"


def test_a_sector_of_crumbs_is_dropped_with_a_note():
    name = "rounding-residue-of-empty-sector"
    sam = sp.read_io(case(name), case(name, "layout.yaml"))
    assert ("Embassies" in sam.names, "Dropped as empty: Embassies" in said(sam)) == (False, True)
    assert sam.gdp() == 430e6
    assert not sam.gaps().any()


@pytest.mark.parametrize("file", ["table.csv", "with_negative.csv"])
def test_saving_pays_for_every_column_of_investment(file):
    name = "two-investment-columns"
    sam = sp.read_io(case(name, file), case(name, "layout.yaml"))
    assert (sam.gdp(), sam.gaps().any()) == (430, False)
    assert sam.to_frame().loc["Equipment", "Dwellings"] == 55


def test_a_row_of_savings_and_a_column_of_investment_are_one_account():
    sam = sp.read_sam(case("savings-row-investment-column", "sam.csv"))
    assert (sam.roles.count("savings_investment"), sam.gdp()) == (1, 100)
    assert "have one total" in said(sam)


def test_a_header_with_no_corner_is_found_past_empty_rows(tmp_path):
    text = case("blank-row-under-short-header", "sam.csv").read_text().split()
    (tmp_path / "sam.csv").write_bytes("\r\r\n".join([*text, ""]).encode())
    assert sp.read_sam(tmp_path / "sam.csv").names == ("goods", "labor", "home")
    (tmp_path / "sam.csv").write_text("\n".join([f"{text[0]},", *text[1:]]))
    with pytest.warns(sp.SampipeWarning, match="no accounts or totals.*'goods'"):
        sp.read_sam(tmp_path / "sam.csv")


def test_two_sheets_are_seen_to_be_a_pair():
    found = inspect(case("supply-and-use-sheets-not-paired", "tables.xlsx"))
    assert (found.kind, found.gdp) == ("sut", 250)
    assert "supply table of a pair" in found.sheets["Supply"]


def test_a_foreign_word_gets_no_role_from_its_first_letters():
    rows = inspect(case("word-prefix-gives-wrong-role")).layout["rows"]
    assert rows == {"Upah": None, "Laba": None}


def test_workings_below_output_are_left_out():
    found = inspect(case("workings-below-the-table"))
    assert (list(found.layout["rows"].values()), found.gdp) == (["labor", "capital"], 43_000)
    assert len(found.tie_out.left_out) == 11


def test_a_block_alone_is_enough_to_draft_the_rest():
    file = case("columns-left-of-the-names")
    cells = {"block": "G2:H3", "row_codes": "E2:E3", "row_names": "F"}
    assert "unmentioned" in {line.status for line in inspect(file, layout=cells).lines}
    assert redraft(file, cells).gdp == 430


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"block": "top"}, "like C7:BO71"),
        ({"block": "X20:Z30", "corners": None}, "no numbers in the block"),
        ({"row_codes": "row 3"}, "not a column"),
        ({"block": None}, "needs `block`"),
        ({"block": "B2:C4", "paired": "position", "corners": None}, "3 rows.*2 columns"),
        ({"totals": {"Total use": "all"}}, "Choose from: output"),
    ],
)
def test_cells_that_name_no_table(keys, message):
    file = case("imports-row-below-output")
    with pytest.raises(sp.InputError, match=message):
        sp.read_io(file, inspect(file).layout | keys)


@pytest.mark.parametrize(("mark", "decimal"), [(",", "point"), (".", "comma")])
def test_the_balance_settles_what_a_separator_means(tmp_path, mark, decimal):
    rows = [";a;b;Households;Exports", "a;110;320;1_470;230", "b;170;260;2_040;420"]
    text = "\n".join([*rows, "Wages;1_200;1_500", "Surplus;650;810"])
    (tmp_path / "t.csv").write_text(text.replace("_", mark).replace(";", "\t"))
    found = inspect(tmp_path / "t.csv")
    assert (found.layout["decimal"], found.gdp) == (decimal, 4160)


def test_a_table_that_balances_with_either_decimal_mark_is_not_guessed(tmp_path):
    rows = [",a,b,Households", "a,1.100,3.200,9.700", "b,1.700,2.600,9.700", "Wages,11.200,8.200"]
    (tmp_path / "t.csv").write_text("\n".join(rows).replace(",", "\t").replace(".", ","))
    found = inspect(tmp_path / "t.csv")
    assert ("decimal" in found.layout, found.gdp, "1,100" in found.error) == (False, None, True)
