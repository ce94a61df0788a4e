"""What the tie-out lists, and where it is shown. test_wrong_roles.py has what it must catch."""

import warnings

import numpy as np
import pytest
from publishers import write_rows

import sampipe as sp
from sampipe.readers.drafting.inspection import inspect

ROWS = {
    "Imports": "imports",
    "Taxes on products": "sales_tax",
    "Compensation of employees": "labor",
    "Taxes on production": "activity_tax",
    "Operating surplus": "capital",
}
COLUMNS = {
    "Households": "household",
    "Government": "government",
    "Fixed investment": "savings_investment",
    "Exports": "exports",
}
MAKERS = ["sector"]


def table(seed, size=5, by_product=False):
    """A balanced table with its totals. Imports are inputs, or stand below output by product."""
    rng = np.random.default_rng(seed)
    names = [f"S{n}" for n in range(size - 1)] + ["S9"]
    uses = np.hstack([rng.integers(50, 400, (size, size)), rng.integers(900, 4000, (size, 4))])
    costs = rng.integers([200, 50, 900, 30], [700, 150, 1500, 90], (size, 4)).T
    costs = np.vstack([costs, uses.sum(axis=1) - uses[:, :size].sum(axis=0) - costs.sum(axis=0)])
    lines = dict(zip(ROWS, costs, strict=True)) | {"Value added": costs[2:].sum(axis=0)}
    lines["Output"] = uses.sum(axis=1) - by_product * costs[0]
    if by_product:
        lines |= {"Imports": lines.pop("Imports"), "Supply": uses.sum(axis=1)}
    return [
        ["", *names, *COLUMNS, "Total use"],
        *([name, *row, row.sum()] for name, row in zip(names, uses, strict=True)),
        ["Total", *uses.sum(axis=0)],
        *([name, *row] for name, row in lines.items()),
    ]


def read(file, layout):
    with warnings.catch_warnings(record=True, action="always") as heard:
        return sp.read_io(file, layout), " ".join(str(x.message) for x in heard)


def test_a_role_that_contradicts_its_label_can_be_confirmed(tmp_path):
    write_rows(file := tmp_path / "t.csv", table(0))
    layout = {"rows": ROWS, "columns": COLUMNS | {"Government": "household"}}
    assert "`checked: true`" in read(file, layout)[1]
    layout["columns"]["Government"] = {"role": "household", "checked": True}
    assert read(file, layout)[1] == ""


@pytest.mark.filterwarnings("ignore::sampipe.errors.SampipeWarning")
def test_the_tie_out_outlives_balancing_and_storage_and_every_command_repeats_it(cli, tmp_path):
    write_rows(file := tmp_path / "t.csv", table(0))
    sam = sp.read_io(file, {"rows": ROWS | {"Operating surplus": "imports"}, "columns": COLUMNS})
    sp.balance(sam, solver="direct").sam.write(tmp_path / "sam.parquet")
    with pytest.warns(sp.SampipeWarning, match="'Operating surplus'"):
        stored = sp.read_sam(tmp_path / "sam.parquet")
    assert stored.tie_out == sam.tie_out
    printed = cli("convert", tmp_path / "sam.parquet", "--to", "sam", "-o", tmp_path / "sam.csv")[1]
    assert "does not agree with t.csv" in printed
    assert "compete with nothing" in printed
    report = sp.validate(stored)
    assert "misses totals" in " ".join(report.warnings)
    assert "Value added" in report.to_html().partition('id="tie-out"')[2]


def test_a_draft_reads_next_years_table_with_a_title_and_a_sector_more(tmp_path):
    write_rows(tmp_path / "old.csv", table(1))
    write_rows(tmp_path / "new.csv", [["Next year"], [], *(["", *x] for x in table(2, size=6))])
    layout = inspect(tmp_path / "old.csv").layout
    layout["rows"]["row 12"] = layout["rows"].pop("Operating surplus")
    sam, warned = read(tmp_path / "new.csv", layout)
    assert (sam.roles.count("sector"), warned, sam.gaps().any()) == (6, "", False)
    assert sam.block(["capital"], MAKERS).tolist() == [table(2, size=6)[12][1:]]
