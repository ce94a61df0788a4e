"""Eurostat's supply and use tables as matrices, with totals and sub-items told from detail."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sampipe.errors import InputError, listing
from sampipe.readers.eurostat.cube import HIDDEN, VALUE, Cube

PRODUCT = "CPA_"

# The divisions in each section of NACE Rev. 2. They tell the industry P85 from the stocks P52.
_DIVISIONS = {
    **{"A": (1, 3), "B": (5, 9), "C": (10, 33), "D": (35, 35), "E": (36, 39), "F": (41, 43)},
    **{"G": (45, 47), "H": (49, 53), "I": (55, 56), "J": (58, 63), "K": (64, 66), "L": (68, 68)},
    **{"M": (69, 75), "N": (77, 82), "O": (84, 84), "P": (85, 85), "Q": (86, 88), "R": (90, 93)},
    **{"S": (94, 96), "T": (97, 98), "U": (99, 99)},
}
_NACE = re.compile(r"([A-V])(?:(\d\d)(?:[-_][A-V]?(\d\d))?([A-Z])?)?")
_OLDER_CODES = {
    "D21_M_D31": "D21X31",
    "D29_M_D39": "D29X39",
    "B2G_B3G": "B2A3G",
    "B2N_B3N": "B2A3N",
    "K1": "P51C",
    "P118": "OTTM",
    "P52_P53": "P5M",
    "P51": "P51G",
    "P6_ADJ": "ADJ_P6",
}


@dataclass(frozen=True)
class EurostatTable:
    """Products and value added down; industries, valuation and final uses across.

    `used` has the rows and the columns that have been asked for so far.
    """

    source: str
    cells: pd.DataFrame
    hidden: pd.DataFrame
    names: dict[str, str]
    used: tuple[set[str], set[str]] = field(default_factory=lambda: (set(), set()))

    @classmethod
    def from_cube(cls, cube: Cube) -> EurostatTable:
        down = [x for x in cube.dimensions if any(c.startswith(PRODUCT) for c in cube.codes(x))]
        others = [name for name in cube.dimensions if name not in down]
        if len(down) != 1 or not others:
            raise InputError(
                f"{cube.source} is not a supply or use table with product codes such as CPA_A01. "
                "Download naio_10_cp15 (supply) and naio_10_cp16 (use), with codes and not only "
                "labels."
            )
        axes = [down[0], max(others, key=lambda name: len(cube.codes(name)))]
        cube.require_unique(axes)
        frame = cube.frame.replace(dict.fromkeys(axes, _OLDER_CODES))
        cells, hidden = (
            frame.pivot(index=axes[0], columns=axes[1], values=column).astype(float).fillna(0.0)
            for column in (VALUE, HIDDEN)
        )
        names = {**cube.labels.get(axes[0], {}), **cube.labels.get(axes[1], {})}
        return cls(cube.source, cells, hidden, names)

    def values(self, rows: Sequence[str], columns: Sequence[str]) -> NDArray[np.float64]:
        """A block, in which a missing value is zero and a confidential one is an error."""
        if (hidden := _block(self.hidden, rows, columns)).any():
            i, j = np.argwhere(hidden)[0]
            raise InputError(
                f"{self.source}: the value for {rows[i]} and {columns[j]} is confidential "
                f"({int(hidden.sum()):,} such cells here), and a SAM needs every cell. Enter your "
                "own estimates in a copy of the SDMX-CSV file, or choose another year."
            )
        self.used[0].update(rows)
        self.used[1].update(columns)
        return _block(self.cells, rows, columns)

    def first(self, rows: Sequence[str], *choices: Sequence[str]) -> NDArray[np.float64]:
        """The sum of the first set of columns that has values, all of them published."""
        present = [x for x in choices if _block(self.cells, rows, x).any()]
        whole = [x for x in present if not _block(self.hidden, rows, x).any()]
        return self.values(rows, (whole or present or choices)[0]).sum(axis=1)


def _block(frame: pd.DataFrame, rows: Sequence[str], columns: Sequence[str]) -> NDArray[np.float64]:
    return frame.reindex(index=list(rows), columns=list(columns), fill_value=0.0).to_numpy(float)


def _span(code: str) -> tuple[str, int, int, str] | None:
    """(section, first division, last division, letter of a part) of a NACE or CPA code."""
    if not (match := _NACE.fullmatch(code.removeprefix(PRODUCT))):
        return None
    section, first, last, part = match.groups()
    return (section, int(first or 0), int(last or first or 99), part or "")


def _contains(whole: str, part: str) -> bool:
    outer, inner = _span(whole), _span(part)
    if not outer or not inner or outer == inner or outer[3]:
        return False
    return outer[0] == inner[0] and outer[1] <= inner[1] and inner[2] <= outer[2]


def _is_industry(code: str, products: Iterable[str]) -> bool:
    if not (span := _span(code)):
        return False
    low, high = _DIVISIONS.get(span[0], (0, 0))
    return PRODUCT + code in products or len(code) == 1 or low <= span[1] <= high


def detail(supply: EurostatTable, use: EurostatTable) -> tuple[list[str], list[str]]:
    """The industries and the products: the finest that both tables publish in full."""
    tables = (supply, use)
    products = {x for t in tables for x in t.cells.index if x.startswith(PRODUCT)}
    if strange := sorted(x for x in products if not _span(x) and x != "CPA_TOTAL"):
        raise InputError(
            f"{supply.source} or {use.source} has product codes that are not of CPA 2008 or later: "
            f"{listing(strange)}. Download the ESA 2010 tables, naio_10_cp15 and naio_10_cp16."
        )
    industries = {x for t in tables for x in t.cells.columns if _is_industry(x, products)}
    return (
        _finest(industries, [(t.cells.T, t.hidden.T) for t in tables]),
        _finest(products - {"CPA_TOTAL"}, [(t.cells, t.hidden) for t in tables]),
    )


def _finest(codes: set[str], tables: Sequence[tuple[pd.DataFrame, pd.DataFrame]]) -> list[str]:
    """Codes that do not overlap. A group gives way to its parts if they add up to it."""

    def tops(among: Iterable[str]) -> list[str]:
        among = sorted(among)
        return [code for code in among if not any(_contains(other, code) for other in among)]

    def adds_up(group: str, parts: list[str], cells: pd.DataFrame, hidden: pd.DataFrame) -> bool:
        across = list(cells.columns)
        whole, pieces = _block(cells, [group], across)[0], _block(cells, parts, across)
        if not whole.any():
            return True
        if _block(hidden, parts, across).any():
            return False
        # Each published figure may be rounded to a whole number.
        slack = np.where(whole != 0, 1e-4 * np.abs(whole) + 0.5 * (len(parts) + 1), np.inf)
        off = np.abs(pieces.sum(axis=0) - whole)
        return bool((off <= slack).all() and off[whole != 0].sum() < 0.05 * np.abs(whole).sum())

    def choose(code: str) -> list[str]:
        inside = tops(other for other in codes if _contains(code, other))
        parts = [leaf for part in inside for leaf in choose(part)]
        return parts if parts and all(adds_up(code, parts, *t) for t in tables) else [code]

    return [leaf for code in tops(codes) for leaf in choose(code)]
