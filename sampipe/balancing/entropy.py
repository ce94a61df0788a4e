"""Minimum cross-entropy on a network of flows, by Newton's method.

Minimise the sum of a (z log z - z + 1), with z = x / a, subject to inflow = outflow at every
node. Each step is a quadratic program in relative changes s, and x becomes x exp(s). That
keeps log z a difference of node potentials, which is the condition for optimality.
"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from sampipe.errors import DataError

Array = NDArray[np.float64]
Nodes = NDArray[np.intp]

TOLERANCE = 1e-10  # the largest gap, relative to its account, that counts as balanced
_AIM = 1e-14
_MOST_STEPS = 200


def minimise(prior: Array, source: Nodes, sink: Nodes, circuit: Nodes, solver: str) -> Array:
    """The balanced flows nearest to positive `prior`. `circuit` numbers the connected parts."""
    count, nodes = len(prior), len(circuit)
    ends = (np.concatenate([sink, source]), np.tile(np.arange(count), 2))
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], count), ends), shape=(nodes, count))
    touches = abs(incidence)
    # In each part one balance follows from the others. The largest account's is left out.
    by_size = np.argsort(-(touches @ prior), kind="stable")
    stated = np.delete(by_size, np.unique(circuit[by_size], return_index=True)[1])
    balances, sizes = incidence[stated], touches[stated]

    unit = 2.0 ** np.round(np.log2(prior.sum() / count))
    x, last = prior / unit, np.inf
    for _ in range(_MOST_STEPS):
        gap = _gap(incidence, touches, x)
        if gap <= _AIM or last / 2 < gap <= TOLERANCE / 100:
            break
        last, weight = gap, np.sqrt(sizes @ x)
        matrix = sparse.diags_array(1 / weight) @ balances @ sparse.diags_array(np.sqrt(x))
        multipliers = _STEPS[solver](matrix, -(balances @ x) / weight)
        x = _damped(x, balances.T @ (multipliers / weight))
    if not (_gap(incidence, touches, x) <= TOLERANCE and (x > 0).all()):
        raise DataError(
            f"Balancing stopped with a relative gap of {_gap(incidence, touches, x):.2g}. Look for "
            "a cell in the wrong units, or aggregate the smallest accounts."
        )
    return np.asarray(x * unit)


def _gap(incidence: Any, touches: Any, x: Array) -> float:
    size = touches @ x / 2
    return float((np.abs(incidence @ x) / np.where(size > 0, size, 1.0)).max())


def _damped(x: Array, step: Array) -> Array:
    """Halve the step until the dual objective, the sum of the flows, falls."""
    longest = np.abs(step).max()
    share = min(1.0, 3.0 / longest) if longest else 1.0
    while share * longest > 0.1 and x @ np.expm1(share * step) > 0.1 * share * (x @ step):
        share /= 2
    return np.asarray(x * np.exp(share * step))


def _quadratic_program(matrix: Any, right: Array) -> Array:
    """The multipliers of: minimise |y|^2 / 2 subject to matrix y = right."""
    import cvxpy as cp

    scale = np.abs(right).max() or 1.0
    y = cp.Variable(matrix.shape[1])
    balance = matrix @ y == right / scale
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the caller checks the residuals itself
            cp.Problem(cp.Minimize(cp.sum_squares(y) / 2), [balance]).solve(solver=cp.CLARABEL)
    except cp.SolverError:
        pass
    if balance.dual_value is None:
        raise DataError("cvxpy could not take a balancing step. Try the solver 'direct'.")
    return np.asarray(-balance.dual_value * scale)


def _normal_equations(matrix: Any, right: Array) -> Array:
    """The same multipliers, from the weighted graph Laplacian."""
    laplacian = (matrix @ matrix.T).toarray() + 1e-14 * np.eye(len(right))
    return np.asarray(linalg.cho_solve(linalg.cho_factor(laplacian), right))


_STEPS = {"cvxpy": _quadratic_program, "direct": _normal_equations}
