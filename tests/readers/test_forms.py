"""A table gives the same SAM however it is laid out and saved."""

import csv
import io
import warnings

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ZIMBABWE

import sampipe as sp
from sampipe.errors import SampipeWarning

NAMES = {
    "words": ["farm", "Mill & co", "café", "shop, small", "lab", "hh 1", "gov", "s-i", "row"],
    "codes": ["0101", "0102", "1.10", "2200", "3001", "5001", "10001", "25001", "28001"],
}

FORMS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10**6),
        "names": st.sampled_from(list(NAMES)),
        "file": st.sampled_from([",", ";", "\t", "xlsx"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "marks": st.sampled_from([".", ".,", ",", ",.", ", "]),  # decimal, then thousands
        "zero": st.sampled_from(["", "0", "-", "...", "---"]),
        "total": st.sampled_from([None, "Total", "Zusammen", ""]),
        **dict.fromkeys(
            ["brackets", "title", "footnote", "blanks", "respelt", "shuffled", "described"],
            st.booleans(),
        ),
    }
)


def number(value, form):
    if form["file"] == "xlsx" or not value:
        return value or form["zero"]
    written = f"{abs(value):,.2f}".translate({46: form["marks"][0], 44: form["marks"][1:]})
    return written if value > 0 else f"({written})" if form["brackets"] else f"-{written}"


def respelt(name, form):
    """A name as a second person, or Excel, would have it."""
    if not form["respelt"]:
        return name
    return f"{float(name):g}" if name[0].isdigit() else f" {name.upper()} "


def save(rows, form, path):
    if form["blanks"]:
        rows = [["", *row] for row in [*rows[:2], [], *rows[2:]]]
    rows = [["Table 1. Flows, 2019"], ["(millions)"], []] * form["title"] + rows
    rows += [[], ["Source: a survey", "2019"], ["Provisional figures"]] * form["footnote"]
    if form["file"] == "xlsx":
        with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    else:
        out = io.StringIO()
        csv.writer(out, delimiter=form["file"]).writerows(rows)
        path.write_bytes(out.getvalue().encode(form["encoding"]))
    return path


def square(frame, form, path):
    rng = np.random.default_rng(form["seed"])
    if form["shuffled"]:
        frame = frame.iloc[:, rng.permutation(frame.shape[1])]
    rows, columns = list(frame.index), [respelt(name, form) for name in frame.columns]
    values = frame.to_numpy()
    if form["total"] is not None:
        values = np.block([[values, values.sum(1)[:, None]], [values.sum(0), 0]]).round(2)
        rows, columns = [*rows, form["total"]], [*columns, form["total"]]
    lead = int(form["described"])
    body = [
        [f"What account {i} is about"] * lead + [name] + [number(x, form) for x in line.tolist()]
        for i, (name, line) in enumerate(zip(rows, values, strict=True))
    ]
    return save([[""] * (lead + 1) + columns, *body], form, path)


def flows(form):
    rng = np.random.default_rng(form["seed"])
    names = NAMES[form["names"]][: rng.integers(4, 10)]
    shape = len(names), len(names)
    values = rng.lognormal(6, 2, shape) * rng.choice([0, 1, -0.1], shape, p=[0.4, 0.5, 0.1])
    values += np.roll(np.diag(rng.uniform(1, 5000, len(names))), 1, axis=0)
    return pd.DataFrame(values.round(2), names, names)


def same(sam, frame):
    pd.testing.assert_frame_equal(sam.to_frame(), frame, check_like=True, check_names=False)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("forms") / "table"


@pytest.mark.filterwarnings("ignore:.*cp1252")
@settings(max_examples=100)
@given(FORMS)
def test_a_square_sam(path, form):
    same(sp.read_sam(square(flows(form), form, path)), flows(form))


@pytest.mark.filterwarnings("ignore:.*cp1252")
@settings(max_examples=40)
@given(FORMS)
def test_a_long_sam(path, form):
    cells = flows(form).stack()
    rows = [[r, respelt(c, form), number(x, form)] for (r, c), x in cells[cells != 0].items()]
    if form["total"] is not None:
        rows.append([form["total"], "", number(round(cells.sum(), 2), form)])
    rows = [["Row", "Column", "Value"], *rows]
    rows = [row[::-1] for row in rows] if form["shuffled"] else rows
    sam = sp.read_sam(save(rows, form, path))
    order = [sam.position[sam.find(name)] for name in flows(form).index]
    assert np.array_equal(sam.values[np.ix_(order, order)], flows(form))
    assert len(sam.names) == len(order)


@pytest.mark.filterwarnings("ignore:.*cp1252")
@settings(max_examples=40)
@given(FORMS)
def test_an_input_output_table(path, form):
    rng, sectors = np.random.default_rng(form["seed"]), NAMES[form["names"]][:4]
    table = pd.DataFrame(0.0, [*sectors, "wages", "rents"], [*sectors, "homes", "abroad"])
    table.iloc[:4] = rng.uniform(0, 1500, (4, 6)).round(2) + np.array([0, 0, 0, 0, 6000, 0])
    added = table.iloc[:4].sum(axis=1) - table.iloc[:4, :4].sum()
    table.loc["wages", sectors] = (added * rng.uniform(0.3, 0.7, 4)).round(2)
    table.loc["rents", sectors] = (added - table.loc["wages", sectors]).round(2)
    layout = {
        "rows": {"wages": "labor", "rents": "capital"},
        "columns": {"homes": "household", "abroad": {"role": "exports", "account": "abroad"}},
    }
    table = table.round(2)
    respelling = form["respelt"] and form["names"] == "words"
    sam = sp.read_io(square(table, {**form, "respelt": respelling}, path), layout)
    pd.testing.assert_frame_equal(
        sam.to_frame().loc[table.index, table.columns], table, check_names=False
    )
    assert sam.gdp() == pytest.approx(added.sum())


def read(tmp_path, content, **options):
    (tmp_path / "sam.csv").write_text(content)
    return sp.read_sam(tmp_path / "sam.csv", **options)


def with_sums(frame, sums):
    """The frame with a row and a column for each (position, name, parts)."""
    frame = frame.copy()
    for _ in range(2):
        for position, name, parts in sums:
            frame.insert(position, name, frame[parts].sum(axis=1))
        frame = frame.T
    return frame


def test_subtotals_and_leading_totals_go_by_any_name(tmp_path, zimbabwe):
    frame, names = zimbabwe.to_frame(), list(zimbabwe.names)
    sums = [(9, "Biens", names[5:9]), (0, "Branches", names[:5]), (0, "Ensemble", names)]
    with warnings.catch_warnings(action="error"):
        sam = read(tmp_path, with_sums(frame, sums).to_csv(lineterminator="\n"))
    same(sam, frame)
    assert "'Biens' (cell A13)" in sam.history[0].reason


def test_an_account_that_equals_its_neighbours_together_is_kept(tmp_path, invented):
    frame = invented.to_frame()
    parts = {"poor": 0.2, "middle": 0.3, "rich": 0.5}
    for _ in range(2):
        frame = frame.assign(**{name: x * frame["urban"] for name, x in parts.items()})
        frame = frame.drop(columns="urban").T
    same(read(tmp_path, frame.to_csv()), frame)
    same(read(tmp_path, with_sums(frame, [(len(frame), "all", list(frame))]).to_csv()), frame)


def test_a_cell_that_disagrees_with_its_totals_is_pointed_out(tmp_path, zimbabwe):
    frame = with_sums(zimbabwe.to_frame(), [(25, "Ensemble", list(zimbabwe.names))])
    frame.loc["c_ind", "gov"] += 900
    with pytest.warns(SampipeWarning) as caught:
        assert len(read(tmp_path, frame.to_csv()).names) == 25
    assert "'gov'" in str(caught[0].message)
    assert "'c_ind'" in str(caught[0].message)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,c\na,,1,2\nb,1,,(D)\nc,2,5,\n", "cell D3.*suppressed"),
        (",a,b,c\na,,1,2\nb,1,,4\na,2,5,\n", "'a' names more than one row: cell A2, cell A4"),
        (",a,b,cc\na,,1,2\nb,1,,4\nc,7,5,\n", r"'c' \(cell A4\).*'cc' \(cell D1\)"),
        (",a,b\na,,1,234\nb,7,\n", "cell D1.*no name"),
        (',a,b\na,,"1,234"\nb,7,\n', "cell C2.*ambiguous"),
        (",a,b,all,homes\na,1,2,3,7\nb,4,3,7,5\nall,5,5,10,12\nwage,5,7,12,\n", "layout"),
    ],
)
def test_faults_name_the_cell(tmp_path, content, message):
    with pytest.raises(sp.InputError, match=message):
        read(tmp_path, content)


def test_two_level_labels_with_merged_cells(tmp_path):
    sam = read(
        tmp_path,
        ",,Activity,,Commodity,,Other,\n,,x,y,x,y,Labour,Households\n"
        "Activity,x,,,5,,,\n,y,,,,7,,\nCommodity,x,,1,,,,4\n,y,2,,,,,5\n"
        "Other,Labour,3,6,,,,\n,Households,,,,,9,\n",
    )
    assert sam.names[:3] == ("Activity.x", "Activity.y", "Commodity.x")
    assert sam.roles == (*["activity"] * 2, *["commodity"] * 2, "labor", "household")
    assert sam.gdp() == 9


GAMS = """$onText
Table old(u,v)
      a
a     1;
$offText
Set u / corn, iron, CAP, LAB, HOH /;
Table SAM(u,v) 'flows, invented'
        corn   iron
* value added
CAP        4     11
LAB        8    6.5

  +     cap    lab    hoh
corn                   12
iron    EPS          17.5
HOH      15   14.5        ;
display SAM;
"""


def test_gams_tables(tmp_path):
    sam = read(tmp_path, GAMS)
    assert sam.to_frame().loc["HOH"].tolist() == [15, 14.5, 0, 0, 0]
    assert sam.roles == ("capital", "labor", "sector", "sector", "household")
    remarks = "$eolcom #\n" + GAMS.replace("     12\n", "     12  # revised; was 11, 10, 9\n")
    same(read(tmp_path, remarks), sam.to_frame())
    same(
        read(tmp_path, GAMS.replace(";", "\nparameters\n  p(u) prices, in 2020 dollars;")),
        sam.to_frame(),
    )
    assert read(tmp_path, "Table t(i,j)\n     A  SET\nA    0    3\nSET  3    0 ;").names[1] == "SET"
    commas = "Table SAM(u,v)\n$onDelim\n" + sam.to_frame().to_csv() + "$offDelim\n;\n"
    same(read(tmp_path, commas), sam.to_frame())
    same(read(tmp_path, "Table A of flows\nMillions\n" + sam.to_frame().to_csv()), sam.to_frame())
    with pytest.raises(sp.InputError, match="line 14: '12' stands under no heading"):
        read(tmp_path, GAMS.replace("     12\n", " 12\n"))
    with pytest.raises(sp.InputError, match="line 11: 'six'"):
        read(tmp_path, GAMS.replace("6.5", "six"))


def test_a_header_with_no_corner_cell(tmp_path, zimbabwe):
    frame = zimbabwe.to_frame()
    same(read(tmp_path, frame.to_csv(index_label=False)), frame)


def test_a_transposed_sam_is_pointed_out(tmp_path, zimbabwe):
    for accounts in (None, ZIMBABWE / "raw" / "accounts.csv"):
        with pytest.warns(SampipeWarning, match="transposed"):
            sam = read(tmp_path, zimbabwe.to_frame().T.to_csv(), accounts=accounts)
        assert [step.kind for step in sam.history].count("warning") == 1


def test_roles_are_recognised_only_if_all_can_be(tmp_path, zimbabwe):
    frame = zimbabwe.to_frame().rename(index={"gov": "state"}, columns={"gov": "state"})
    assert not any(read(tmp_path, frame.to_csv()).roles)
    sam = read(tmp_path, frame.to_csv(), accounts={"STATE": "government"})
    assert sam.history[-1].kind == "assumption"
    differ = {
        a: b
        for a, b in zip(sam.names, zip(sam.roles, zimbabwe.roles, strict=True), strict=True)
        if b[0] != b[1]
    }
    assert list(differ) in ([], ["indtax"])
    assert sam.gdp() == zimbabwe.gdp()


@pytest.mark.parametrize("name", ["c_land", "government", "households", "Taxi and tax advice"])
def test_a_product_is_not_taken_for_what_its_name_suggests(tmp_path, zimbabwe, name):
    frame = zimbabwe.to_frame().rename(index={"c_trn": name}, columns={"c_trn": name})
    sam = read(tmp_path, frame.to_csv())
    assert sam.roles[sam.position[name]] in ("commodity", "")


def test_an_accounts_file_replaces_what_was_recognised(zimbabwe):
    guessed = sp.read_sam(ZIMBABWE / "raw" / "sam.csv")
    assert not guessed.with_accounts(zimbabwe.accounts).history
    with pytest.raises(sp.InputError, match="Did you mean 'land'"):
        guessed.with_accounts({"lamd": "capital"})


def test_an_account_that_loses_its_row_or_column_is_always_missed(tmp_path, zimbabwe):
    frame = zimbabwe.to_frame()
    for name in zimbabwe.names:
        for damaged in (
            frame.drop(index=name),
            frame.drop(columns=name),
            frame.rename({name: "z"}),
        ):
            with pytest.raises(sp.InputError, match=f"'{name}'"):
                read(tmp_path, damaged.to_csv())


def test_check_columns(tmp_path, zimbabwe):
    frame = zimbabwe.to_frame()
    checked = frame.assign(paid=frame.sum(), difference=zimbabwe.gaps())
    same(read(tmp_path, checked.to_csv()), frame)


def test_layout_settings_for_prefixes_signs_and_decimal_marks(tmp_path):
    (tmp_path / "t.csv").write_text(
        ";I_a;I_b;homes\nP_a;1,000;2,000;7,000\nP_b;4,000;3,000;5,000\n"
        "wages;6,000;7,000;\nsubsidies;1,000;;\n"
    )
    layout = {
        "prefixes": ["P_", "I_"],
        "rows": {"wages": "labor", "subsidies": {"role": "activity_tax", "subtract": True}},
        "columns": {"homes": "household"},
    }
    with pytest.raises(sp.InputError, match="ambiguous"):
        sp.read_io(tmp_path / "t.csv", layout)
    assert sp.read_io(tmp_path / "t.csv", {**layout, "decimal": "comma"}).gdp() == 12
    assert sp.read_io(tmp_path / "t.csv", {**layout, "decimal": "point"}).gdp() == 12_000


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,5,5\nb,5,0,5\nc,5,5,0\n",
        ",a,b,c\na,0,1,1\nb,1,2,1\nc,1,1,0\n",
        ",row,col,value\nrow,2,2,1\ncol,0,3,0\nvalue,1,0,0\n",
        ",1.1,1.10\n1.1,14,64\n1.10,64,74\n",
        ",a,A\na,0,1\nA,2,0\n",
    ],
)
def test_small_tables_that_only_look_like_something_else(tmp_path, content):
    expected = [[float(x) for x in line.split(",")[1:]] for line in content.splitlines()[1:]]
    assert read(tmp_path, content).values.tolist() == expected
