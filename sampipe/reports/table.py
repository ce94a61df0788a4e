"""A table for people: what it shows, in which unit, and its numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sampipe.reports.page import signed

NOISE = 1e-8  # a change this small, in percent or beside its base, is the solver's rounding


@dataclass(frozen=True, eq=False)
class Table:
    """Rows are named by codes, which `descriptions` puts in plain words.

    The columns are usually scenarios. `symbol` is the paper's name for what is shown. A table
    of `changes` has signs and one number of decimals; any other has significant digits.
    """

    title: str
    unit: str
    frame: pd.DataFrame
    descriptions: Mapping[str, str] = field(default_factory=dict)
    base: pd.Series | None = None
    base_unit: str = ""
    symbol: str = ""
    note: str = ""
    changes: bool = True
    show_codes: bool = True

    def label(self, code: str) -> str:
        return self.descriptions.get(code) or code

    def full_label(self, code: str) -> str:
        """The description, with the code if another row has the same one."""
        text = self.label(code)
        shared = sum(other == text for other in self.descriptions.values()) > 1
        return f"{text} ({code})" if shared and text != code else text

    def only(self, codes: Iterable[str]) -> Table:
        return replace(self, frame=self.frame.loc[list(codes)])

    @property
    def still(self) -> bool:
        return bool((self.frame.abs() <= NOISE).all(axis=None))

    @property
    def leader(self) -> str:
        """The first column in which anything changes."""
        return str((self.frame.abs().max() > NOISE).idxmax())

    def ranked(self) -> Table:
        """From the largest rise to the largest fall, in the leading column."""
        order = self.frame[self.leader].round(8).fillna(np.inf)
        return self.only(order.sort_values(ascending=False, kind="stable").index)

    def extremes(self, most: int) -> Table:
        """About `most` rows: those that rise or fall most in some column."""
        if len(self.frame) <= most:
            return self
        moving = self.frame.loc[:, self.frame.abs().max() > NOISE].round(8)
        if moving.empty:
            return self.only(self.frame.index[:most])
        ranks = [moving.rank(method="first", ascending=up).min(axis=1) for up in (True, False)]
        best = pd.concat(ranks, axis=1).min(axis=1).nsmallest(most).index
        return self.only(code for code in self.frame.index if code in best)

    @property
    def digits(self) -> int:
        """Decimals that keep the smallest scenario's effects in sight."""
        sizes = self.frame.abs().max()
        sizes = sizes[(sizes > NOISE) & np.isfinite(sizes)]
        if sizes.empty:
            return 2
        largest, smallest = (math.floor(math.log10(x)) for x in (sizes.max(), sizes.min()))
        fewest = 2 if self.unit.startswith("%") else max(min(3 - largest, 2), 0)
        return min(max(fewest, 2 - largest, min(1 - smallest, 3 - min(largest, 0))), 7)

    def text(self, value: float, digits: int) -> str:
        return signed(value, digits) if self.changes else level(value)

    def base_texts(self) -> dict[str, str]:
        """The base, with one number of decimals if its rows share a unit."""
        if self.base is None:
            return {}
        base = self.base.reindex(self.frame.index)
        like = base.abs().max() if self.base_unit else None
        return {str(code): level(value, like) for code, value in base.items()}

    def parts(self, width: int) -> Iterator[Table]:
        """The table cut into even parts of at most `width` columns."""
        count = self.frame.shape[1]
        for chosen in np.array_split(np.arange(count), max(1, math.ceil(count / width))):
            yield replace(self, frame=self.frame.iloc[:, chosen])

    def to_frame(self) -> pd.DataFrame:
        """The table as plain columns: name, description, base, and its own."""
        codes = self.frame.index
        heads = {"name": list(codes), "description": [self.label(code) for code in codes]}
        if self.base is not None:
            heads["base"] = self.base.reindex(codes).tolist()
        return pd.concat([pd.DataFrame(heads), self.frame.reset_index(drop=True)], axis=1)

    def to_long(self) -> pd.DataFrame:
        """One row for each number, as plotting programs want it."""
        cells = [
            (f"{name}: {code}", name, code, self.label(code), value)
            for name, column in self.frame.items()
            for code, value in zip(self.frame.index, column.round(9) + 0.0, strict=True)
        ]
        return pd.DataFrame(cells, columns=["bar", "scenario", "name", "description", "change"])


def level(value: float, like: float | None = None) -> str:
    """An amount with five significant digits, or as many decimals as `like` would have."""
    if not math.isfinite(value):
        return "\N{EN DASH}"
    if abs(value) < NOISE:
        return "0"
    places = 4 - math.floor(math.log10(like or abs(value)) + 1e-6)
    first = -math.floor(math.log10(abs(value)))  # a small amount never shows as zero
    return f"{value:,.{max(min(places, 5), first, 0)}f}"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
