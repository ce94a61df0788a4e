"""What the tests of the national publishers' readers share."""

import csv
import re
import warnings

import pandas as pd
import pytest
from support import ROOT

import sampipe as sp
from sampipe.files.sheet import lines_at

EXAMPLES = ROOT / "sampipe" / "examples"


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def write_rows(path, rows, encoding="utf-8", **options):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, **options).writerows(rows)
    return path


def assert_same_flows(sam, other):
    pd.testing.assert_frame_equal(sam.to_frame(), other.to_frame(), check_like=True, atol=1e-9)


def said(sam, kind):
    return " ".join(step.reason for step in sam.history if step.kind == kind)


def output(sam):
    return sam.block(["activity"], ["commodity"]).sum()


def assert_solves(sam):
    """The table balances, calibrates at its own GDP, and imports less when imports cost more."""
    balanced = sp.balance(sam, solver="direct").sam
    model = sp.calibrate(balanced, "standard")
    assert model.sam.gdp() == pytest.approx(balanced.gdp(), rel=1e-9)
    results = model.solve(shocks=[{"target": "pwm", "multiply": 1.1}]).to_frame()
    imports = results[results["variable"] == "QM"]
    assert 0.7 < imports["value"].sum() / imports["base"].sum() < 1


def _raised(rows, place, amount):
    """The rows, with each number in one line made larger."""
    kind = place.split()[0]
    (at,), found = lines_at(kind, place), [list(row) for row in rows]
    for i, row in enumerate(found):
        for j, cell in enumerate(row):
            is_number = re.fullmatch(r"-?[\d.]*[1-9][\d.]*", str(cell))
            if is_number and at == (i if kind == "row" else j) and j:
                row[j] = float(cell) + amount
    return found


def assert_each_check_can_fail(folder, read, tables, amount):
    """Each printed total is missed if its figures alone are raised, so none is checked against
    itself. `tables` has the rows of each file that `read` takes. The result counts the checks."""

    def tie_out(changed):
        files = [write_rows(folder / f"{x}.csv", y) for x, y in (tables | changed).items()]
        with warnings.catch_warnings(action="ignore", category=sp.SampipeWarning):
            return read(*files).tie_out

    right = tie_out({})
    assert right.ok
    for total in right.totals:
        missed = tie_out({total.table: _raised(tables[total.table], total.place, amount)}).missed
        assert (total.title, total.place) in [(x.title, x.place) for x in missed]
    return len(right.totals)
