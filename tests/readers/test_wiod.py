import numpy as np
import pytest
from publishers import (
    assert_each_check_can_fail,
    assert_same_flows,
    assert_solves,
    said,
    write_rows,
)
from support import shared
from workbooks import WRITERS, from_rows

import sampipe as sp
from sampipe.pipeline.stages import ingest

FINAL = ["CONS_h", "CONS_np", "CONS_g", "GFCF", "INVEN", "EXP"]
# An invented economy: farms, real estate, the final buyers and output.
LINES = [
    ("A01", "Domestic", 10, 5, 50, 1, 4, 8, 2, 20, 100),
    ("L68", "Domestic", 6, 14, 150, 0, 10, 20, 0, 0, 200),
    ("A01", "Imports", 4, 1, 10, 0, 0, 5, 0, 0, 0),
    ("L68", "Imports", 0, 2, 0, 0, 0, 0, 0, 0, 0),
    ("II_fob", "TOT", 20, 22, 210, 1, 14, 33, 2, 20, 0),
    ("TXSP", "TOT", 2, 3, 12, 0, 0, 1, 0, 1, 0),
    ("EXP_adj", "TOT", 0, 0, 0, 0, 0, 0, 0, 0, 0),
    ("PURR", "TOT", 0, 0, 7, 0, 0, 0, 0, 0, 0),
    ("PURNR", "TOT", 0, 0, -9, 0, 0, 0, 0, 0, 0),
    ("VA", "TOT", 77, 175, 0, 0, 0, 0, 0, 0, 0),
    ("IntTTM", "TOT", 1, 0, 2, 0, 0, 0, 0, 0, 0),
    ("GO", "TOT", 100, 200, 0, 0, 0, 0, 0, 0, 0),
]


def rows():
    found = [["Year", "Code", "Description", "Origin", "A01", "L68", *FINAL, "GO"]]
    found.append([""] * 4 + ["Farms", "Real estate"])
    for year, scale in ((2013, 0.5), (2014, 1)):
        for code, origin, *values in LINES:
            found.append([year, code, f"About {code}", origin, *(scale * x for x in values)])
    return found


@pytest.fixture
def path(tmp_path):
    write_rows(tmp_path / "t.csv", rows())
    return tmp_path / "t.csv"


def test_the_cells_are_kept(path):
    sam = sp.read_wiod(path, 2014, labor_share={"A01": 0.3, "default": 0.1})
    flows = sam.to_frame()
    assert flows.loc["c_A01", "a_A01"] == 10 + 4
    assert flows.loc["world", ["c_A01", "c_L68", "c_PURR", "c_IntTTM"]].tolist() == [20, 2, 7, 3]
    assert flows.loc["c_A01", ["households", "world"]].tolist() == [61 - 9, 20 + 9]
    assert flows.loc["labor", ["a_A01", "a_L68"]].tolist() == pytest.approx([23.1, 17.5])
    assert [sam.gdp(), sam.gdp("spending")] == pytest.approx([252 + 19] * 2)
    assert np.abs(sam.gaps()).max() < 1e-9
    assert (sam.year, sam.descriptions[0]) == (2014, "About A01")
    assert_solves(sam)


def test_a_year_is_chosen(path):
    assert sp.read_wiod(path, "latest").gdp() == pytest.approx(2 * sp.read_wiod(path, 2013).gdp())
    with pytest.raises(sp.InputError, match=r"2013, 2014. Choose one with `year`"):
        sp.read_wiod(path)
    with pytest.raises(sp.InputError, match="no rows for 2015"):
        sp.read_wiod(path, 2015)


@pytest.mark.parametrize("name", ["xlsx", "xlsb", "xls", "ods"])
def test_any_workbook_will_do(path, tmp_path, name):
    sheets = {"Notes": {"A1": "Country"}, "Empty": {}, "Data": from_rows(rows(), 2, 1)}
    (tmp_path / "book").write_bytes(WRITERS[name](sheets))
    assert_same_flows(sp.read_wiod(tmp_path / "book", 2014), sp.read_wiod(path, 2014))


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (14, 4, "n/a", "cell E15"),
        (14, 0, "", "cell A15: there are numbers but no year"),
        (14, 3, "Imports", "cell B17: the code imports A01 appears twice"),
        (23, 1, "GVA", "cell B24: 'GVA' is not"),
        (23, 0, 2012, "no row 'VA'"),
        (23, 4, 7, "supply and use disagree"),
        (0, 3, "From", "not one of the national tables"),
    ],
)
def test_a_fault_is_named(path, row, column, cell, message):
    spoilt = rows()
    spoilt[row][column] = cell
    write_rows(path, spoilt)
    with pytest.raises(sp.InputError, match=message):
        sp.read_wiod(path, 2014)


def test_the_published_table_reads_to_its_total_and_solves():
    sam = sp.read_wiod(shared("public/more/USA_NIOT_nov16.xlsx"), year=2014)
    assert sam.block(["labor", "capital"], ["activity"]).sum() == pytest.approx(17_348_070, abs=0.5)
    assert not said(sam, "warning")
    assert_solves(sam)


def test_a_project_reads_it(path):
    settings = ingest.Settings(source="wiod", file="t.csv", year="latest", labor_share=0.5)
    assert_same_flows(
        ingest.read(settings, lambda _: path), sp.read_wiod(path, 2014, labor_share=0.5)
    )


def test_no_total_is_checked_against_itself(tmp_path):
    header, _, *lines = rows()
    larger = [[*row[:4], *(100 * x for x in row[4:])] for row in lines if row[0] == 2014]
    assert assert_each_check_can_fail(tmp_path, sp.read_wiod, {"table": [header, *larger]}, 8) == 4


def test_purchases_by_visitors_are_listed_where_they_are_not_used(tmp_path):
    lines = rows()
    next(row for row in lines if row[:2] == [2014, "PURNR"])[4] = -3
    (line,) = sp.read_wiod(write_rows(tmp_path / "t.csv", lines), 2014).tie_out.left_out
    assert (line.label, line.sum) == ("PURNR", -3)
