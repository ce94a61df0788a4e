import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import from_flows, shared, shuffled

import sampipe as sp


def noisy(seed, size=9, spread=2.0):
    """Cells of many magnitudes, some negative, with one empty account."""
    rng = np.random.default_rng(seed)
    cells = rng.lognormal(0, spread, (size, size)) * (rng.random((size, size)) < 0.5)
    cells *= rng.choice([1, -0.1], cells.shape, p=[0.9, 0.1])
    cells[np.arange(size), np.roll(np.arange(size), 1)] = rng.lognormal(0, 1, size)
    names = [f"x{i}" for i in range(size + 1)]
    return sp.SAM.from_frame(pd.DataFrame(np.pad(cells, (0, 1)), names, names))


def test_zimbabwe_matches_the_reference(zimbabwe):
    expected = sp.read_sam(shared("data/zimbabwe-1991/expected_balanced_sam.csv"))
    np.testing.assert_allclose(sp.balance(zimbabwe).sam.values, expected.values, rtol=1e-9)


def test_two_accounts_meet_at_the_geometric_mean():
    result = sp.balance(from_flows({("a", "b"): 1.0, ("b", "a"): 1e6}))
    np.testing.assert_allclose(result.adjustments["after"], 1e3, rtol=1e-10)


@given(st.integers(0, 10_000), st.sampled_from([1e-9, 1.0, 1e9]))
def test_solver_units_and_order_do_not_matter(seed, unit):
    sam = noisy(seed)
    direct = sp.balance(sam, solver="direct").sam
    assert direct.relative_gaps().max() < 1e-10
    assert np.array_equal(np.sign(direct.values), np.sign(sam.values))
    other = sp.balance(shuffled(sp.SAM.from_frame(sam.to_frame() * unit)), solver="cvxpy").sam
    names = list(sam.names)
    np.testing.assert_allclose(other.to_frame().loc[names, names] / unit, direct.values, rtol=1e-8)


def test_it_is_the_exponential_cone_solution():
    sam = noisy(1, spread=0.5)
    prior = np.abs(sam.values)
    x = cp.Variable(prior.shape, nonneg=True)
    signed = cp.multiply(np.sign(sam.values), x)
    entropy = cp.sum(cp.kl_div(x, np.where(prior > 0, prior, 1.0)))
    problem = cp.Problem(cp.Minimize(entropy), [cp.sum(signed, 0) == cp.sum(signed, 1)])
    problem.solve(solver=cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11)
    np.testing.assert_allclose(sp.balance(sam).sam.values, signed.value, rtol=1e-4)


def test_a_balanced_sam_comes_back_unchanged(invented):
    result = sp.balance(invented)
    assert np.array_equal(result.sam.values, invented.values)
    assert result.adjustments.empty


def test_adjustments_account_for_every_change(zimbabwe):
    result, frame = sp.balance(zimbabwe), zimbabwe.to_frame()
    for cell in result.adjustments.itertuples():
        frame.loc[cell.row, cell.column] += cell.change
    np.testing.assert_allclose(frame, result.sam.values, rtol=1e-14)


def test_an_account_that_never_pays_is_named():
    with pytest.raises(sp.DataError, match=r"'pit' receives 3 and never pays"):
        sp.balance(from_flows({("a", "b"): 1, ("b", "a"): 2, ("pit", "a"): 3}))
