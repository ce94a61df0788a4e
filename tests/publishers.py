"""What the tests of the national publishers' readers share."""

import csv

import pandas as pd
import pytest
from support import ROOT

import sampipe as sp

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
