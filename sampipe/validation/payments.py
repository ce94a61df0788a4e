"""Which roles may pay which, and where a negative amount is surprising."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from sampipe.sam import SAM
from sampipe.sam.roles import (
    ACCUMULATION,
    FACTORS,
    GOODS,
    GOVERNMENTS,
    INDIRECT_TAXES,
    INSTITUTIONS,
    MARGINS,
    OUTSIDE,
    PRIVATE,
    PRODUCERS,
    TAXES,
)

Blocks = Iterable[tuple[Sequence[str], Sequence[str]]]  # (receivers, payers)

_FINAL = (*INSTITUTIONS, *ACCUMULATION, *OUTSIDE)

SENSIBLE: Blocks = (
    (("activity",), ("commodity", "household", *GOVERNMENTS, *OUTSIDE)),
    (GOODS, (*PRODUCERS, *MARGINS, *_FINAL)),
    (MARGINS, (*GOODS, *PRODUCERS, *_FINAL)),  # on a good, or on all that a buyer buys
    (GOODS, ("commodity",)),  # margins, paid straight to those who provide them
    (FACTORS, (*PRODUCERS, *FACTORS, "household", *GOVERNMENTS, *OUTSIDE)),
    (TAXES, (*PRODUCERS, "commodity", *FACTORS, *PRIVATE, *GOVERNMENTS)),
    (INDIRECT_TAXES, _FINAL),
    (("direct_tax", "factor_tax", "tax"), OUTSIDE),
    (GOVERNMENTS, (*PRODUCERS, *TAXES)),
    (OUTSIDE, (*PRODUCERS, *TAXES)),
    ((*PRIVATE, "savings_investment", *TAXES), TAXES),
    (_FINAL, ("commodity", *FACTORS, *_FINAL)),
)

USUALLY_POSITIVE: Blocks = (
    (("activity",), ("commodity", "household", *OUTSIDE)),
    (GOODS, (*PRODUCERS, "household", *GOVERNMENTS, *OUTSIDE)),
    ((*FACTORS, *OUTSIDE), PRODUCERS),
    (OUTSIDE, ("commodity",)),
    (PRIVATE, FACTORS),
)


def cells_in(sam: SAM, blocks: Blocks) -> NDArray[np.bool_]:
    inside = np.zeros(sam.values.shape, dtype=bool)
    for receivers, payers in blocks:
        inside[np.ix_(sam.at(*receivers), sam.at(*payers))] = True
    return inside
