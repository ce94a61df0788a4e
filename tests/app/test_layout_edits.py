"""Correcting a layout from the Table page's sheet."""

import re

import pytest
from app_client import Client

from sampipe.app.layout_edits import chosen_lines, with_block, with_meaning
from sampipe.app.workspace import Workspace
from sampipe.files.documents import read_yaml
from sampipe.readers.trial.findings import Finding

TABLE = """\
Our table,,,,,,,
,,farms,mills,shops,Households,Exports,Total
1,farms,7,30,1,15,12,65
2,mills,4,9,11,62,17,103
3,shops,6,8,5,41,3,63
,Compensation of employees,30,25,31,,,86
,Gross operating surplus,18,31,15,,,64
,Output,65,103,63,,,
"""
LAYOUT = "model/layout.yaml"


def line(axis, index, name, status="stated"):
    return Finding("table", axis, index, name, "", "", status, "", 1.0)


def test_one_line_of_a_run_is_changed_and_the_others_stay():
    lines = [line("rows", k, "rows 5:9", "ignored") for k in range(4, 9)]
    changed = with_meaning({"ignore": ["rows 5:9"]}, {("row", 6)}, "labor", lines)
    assert changed == {"ignore": ["rows 5:6", "rows 8:9"], "rows": {"row 7": "labor"}}


def test_a_row_that_shares_its_label_with_a_column_leaves_the_column_a_total():
    lines = [line("rows", 8, "Total", "total"), line("columns", 7, "Total", "total")]
    changed = with_meaning({"totals": {"Total": "output"}}, {("row", 8)}, "ignore", lines)
    assert changed == {"totals": {"column H": "output"}, "ignore": ["row 9"]}


def test_the_rows_of_a_transposed_sheet_are_the_layouts_columns():
    part = {"transposed": "true", "columns": {"Homes": {"role": "government", "account": "G"}}}
    changed = with_meaning(part, {("row", 8)}, "household", [line("columns", 8, "Homes")])
    assert changed["columns"] == {"Homes": "household"}


def test_a_block_takes_in_lines_and_forgets_what_it_outdates():
    part = {"range": "A1:E5", "block": "C3:D4", "row_codes": "column B", "corners": list("abab")}
    part |= {"rows": {"shops": "labor", "pay": "labor"}}
    lines = [line("rows", 4, "shops"), line("rows", 6, "pay")]
    changed = with_block(part, chosen_lines("3:6"), lines)
    assert changed == {"block": "C3:D6", "row_codes": "column B", "rows": {"pay": "labor"}}


@pytest.fixture
def client(address):
    client = Client(address)
    client.open("/")
    return client


def agreed(answer):
    return [int(x) for x in re.search(r'id="agreed">(\d+) of (\d+)', answer["text"]).groups()]


def test_each_correction_is_checked_and_can_be_undone(client, folder):
    client.post("/start/upload", files={"tables": ("table.csv", TABLE)})
    client.open("/table")
    drafted = (folder / LAYOUT).read_bytes()

    def say(cells, **what):
        return client.post("/table/cells", {"table": "table", "cells": cells, **what})

    spoilt = say("B7:D7", row="ignore")
    assert agreed(spoilt)[0] < agreed(spoilt)[1]
    assert re.search(r"left out.*Gross operating surplus", spoilt["text"], re.DOTALL)
    mended = say("7:7", row="land")
    assert agreed(mended)[0] == agreed(mended)[1] and '"gdp">150<' in mended["text"]
    say("A3:A5", what="row_codes")  # the numbers 1 to 3, which no column has
    assert "note error" in client.open("/table")
    client.post("/table/roles", {"used": "layout:paired", "layout:paired": "position"})
    sam = Workspace(folder).ingested()
    assert [sam.names[i] for i in sam.at("sector")] == ["1", "2", "3"] and sam.gdp() == 150
    assert "stand in one column" in say("A3:B5", what="row_names")["text"]
    assert "not a range of cells" in say("here", row="labor")["text"]
    for _ in range(4):
        say("", undo="")
    assert (folder / LAYOUT).read_bytes() == drafted


def test_a_table_that_is_not_recognised_can_be_pointed_to(client, folder):
    other_names = TABLE.replace(",,farms,mills,shops", ",,x,y,z")
    client.post("/start/upload", files={"tables": ("table.csv", other_names)})
    assert 'data-cells="block"' in client.open("/start/choose", file="raw/table.csv")
    client.post("/start/choose", {"file": "raw/table.csv", "block": "C3:E5"})
    assert 'data-cells="cells:table"' in client.open("/table")
    assert (
        read_yaml(folder / read_yaml(folder / "params.yaml")["ingest"]["layout"])["block"]
        == "C3:E5"
    )
    assert Workspace(folder).ingested().gdp() == 150


def test_a_drafted_kind_is_shown_changed_and_cleared(client, folder):
    table = TABLE.replace("farms", "Agriculture").replace("shops", "Retail trade")
    client.post("/start/upload", files={"tables": ("table.csv", table)})
    assert ">farming</i>" in client.open("/sectors")
    farms, _, shops = read_yaml(folder / LAYOUT)["sector_kinds"]
    client.post("/sectors", {"action": "kind", "sector": farms, "kind": "fishing"})
    text = client.post("/sectors", {"action": "kind", "sector": shops, "kind": ""})["text"]
    assert ">fishing</i>" in text and ">farming</i>" not in text
    kinds = read_yaml(folder / LAYOUT)["sector_kinds"]
    assert (kinds[farms], kinds[shops]) == ("fishing", None)
    assert not (folder / "model" / "mapping.csv").exists()
