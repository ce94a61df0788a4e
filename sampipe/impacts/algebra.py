"""The matrix algebra of multipliers, under its textbook names."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import DataError

Array = NDArray[np.float64]

_LARGEST_MULTIPLIER = 1e6


def leontief_inverse(coefficients: Array) -> Array:
    """(I - A)^-1: the rounds I + A + A^2 + ... added up."""
    try:
        inverse = np.linalg.inv(np.eye(len(coefficients)) - coefficients)
    except np.linalg.LinAlgError:
        inverse = np.full_like(coefficients, np.inf)
    # Rounds that grow can still have an inverse, which then shows in a negative diagonal.
    if not np.abs(inverse).max() < _LARGEST_MULTIPLIER or (inverse.diagonal() <= 0).any():
        raise DataError(
            "The multipliers are infinite: money never leaves the endogenous accounts. Leave out "
            "at least one of government, saving and the rest of the world, or use type1. If "
            "you gave household_income, check that it is in the units of the SAM."
        )
    return np.asarray(inverse, dtype=float)


def ghosh_inverse(leontief: Array, output: Array) -> Array:
    """The inverse of the sales coefficients, from the Leontief inverse: diag(x)^-1 L diag(x)."""
    return leontief * output / output[:, None]


def pyatt_round(coefficients: Array, groups: NDArray[np.intp]) -> tuple[Array, Array, Array]:
    """Transfer, open-loop and closed-loop effects, which with I add up to (I - A)^-1.

    With A0 the flows within groups, M1 = (I - A0)^-1 and A* = M1 (A - A0), for k groups
    M2 = I + A* + ... + A*^(k-1) and M3 = (I - A*^k)^-1, so that (I - A)^-1 = M3 M2 M1
    (Pyatt and Round 1979). These are Stone's additive terms: M1 - I, (M2 - I) M1, (M3 - I) M2 M1.
    """
    identity = np.eye(len(coefficients))
    within = coefficients * (groups[:, None] == groups)
    m1 = leontief_inverse(within)
    between = m1 @ (coefficients - within)
    m2, power = identity.copy(), between
    for _ in range(len(np.unique(groups)) - 1):
        m2, power = m2 + power, power @ between
    return m1 - identity, (m2 - identity) @ m1, (leontief_inverse(power) - identity) @ m2 @ m1
