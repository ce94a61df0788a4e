from dataclasses import replace

import numpy as np
import pytest
from support import from_flows

import sampipe as sp


def failed(report):
    return {check.name for check in report.checks if check.status == "failed"}


def with_cells(sam, cells):
    frame = sam.to_frame()
    for cell, change in cells.items():
        frame.loc[cell] += change
    return sp.SAM.from_frame(frame, sam.accounts)


def test_a_sound_sam_passes(invented):
    assert failed(sp.validate(invented)) == set()


def test_gaps_are_named_with_their_amounts(zimbabwe):
    report = sp.validate(zimbabwe)
    assert not report.ok
    assert "land receives 595 and pays 594, a gap of 1" in report.to_html()


def test_a_senseless_payment_is_an_error(invented):
    report = sp.validate(with_cells(invented, {("t_import", "lab"): 1, ("lab", "t_import"): 1}))
    assert failed(report) == {"payments"}
    assert "t_import (import_tax) pays lab (labor) 1" in report.errors[0]


def test_warnings_do_not_fail(invented):
    circuit = {("t_import", "c_cloth"): 90, ("gov", "t_import"): 90, ("c_cloth", "gov"): 90}
    negative = {("c_oil", "gov"): -1, ("row", "c_oil"): -1, ("gov", "row"): -1}
    report = sp.validate(with_cells(invented, circuit | negative))
    assert report.ok
    assert failed(report) == {"rates", "signs"}


def test_gdp_totals_and_finiteness_can_fail(invented):
    assert "gdp" in failed(sp.validate(with_cells(invented, {("lab", "a_mill"): 5})))
    assert "totals" in failed(sp.validate(replace(invented, values=-invented.values)))
    for bad in (np.nan, np.inf):
        cells = invented.values.copy()
        cells[0, 5] = bad
        assert "finite" in failed(sp.validate(replace(invented, values=cells)))
    assert not sp.validate(replace(invented, values=0 * invented.values)).ok


@pytest.mark.parametrize("gap", [0, 1])
def test_without_roles_the_arithmetic_is_checked_and_names_stay_text(gap):
    report = sp.validate(from_flows({("<script>x", "b"): 1, ("b", "<script>x"): 1 + gap}))
    assert report.ok == (gap == 0)
    assert "<script>x" not in report.to_html()
    assert "&lt;script&gt;x" in report.to_html()
