"""What every layout of an IMPLAN export is read into."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import InputError
from sampipe.readers.implan.codes import role_of
from sampipe.sam.tie_out import LeftOutLine

Codes = NDArray[np.int64]


@dataclass(frozen=True)
class Payments:
    """Parallel arrays, one entry a record. `commodities` holds what is traded, where known."""

    receivers: Codes
    payers: Codes
    values: NDArray[np.float64]
    commodities: Codes | None = None

    def where(self, kept: NDArray[np.bool_]) -> Payments:
        commodities = None if self.commodities is None else self.commodities[kept]
        return Payments(self.receivers[kept], self.payers[kept], self.values[kept], commodities)


@dataclass(frozen=True)
class Export:
    """`trade` is the part of `cells` that pays for traded goods, or None if the file cannot say."""

    source: str
    cells: Payments
    trade: Payments | None
    descriptions: dict[int, str] = field(default_factory=dict)
    units: str = ""
    warnings: list[str] = field(default_factory=list)
    left_out: tuple[LeftOutLine, ...] = ()


def has_role(codes: Codes, *roles: str) -> NDArray[np.bool_]:
    return np.isin(codes, [code for code in np.unique(codes).tolist() if role_of(code) in roles])


def require_accounts(codes: Codes, place: Callable[[int], str]) -> None:
    """Refuse a code in no range of accounts. `place` says where a record is."""
    if (strange := has_role(codes, "")).any():
        k = int(strange.argmax())
        raise InputError(
            f"{place(k)}: {codes[k]} is not the code of an IMPLAN account. Correct it, or delete "
            "the record if it is a total."
        )
