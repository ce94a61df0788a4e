"""The tie-out: a SAM as it was read, set against the totals that its table prints.

Readers make it (`readers/proof.py`), and it stays in the SAM's history, so that it is stored with
the SAM and outlives aggregation and balancing.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from sampipe.errors import amount, listing
from sampipe.files.text import warn

if TYPE_CHECKING:
    from sampipe.sam.matrix import SAM

REMEDY = "Mend the layout or the table before you use any result."


class Difference(NamedTuple):
    """One printed figure that the SAM does not give. `cell` is its address, if it has one."""

    account: str
    cell: str
    printed: float
    read: float


@dataclass(frozen=True)
class PrintedTotal:
    """A row or column of totals, compared cell by cell with the SAM.

    `title` says what it measures, `label` is what the table calls it, and `place` is such as
    "row 135". `printed` and `read` are sums over the `cells` that were compared. Of those, `off`
    differ by more than rounding; `worst` has the largest, and `hint` names the likely cause.
    """

    title: str
    label: str
    table: str
    place: str
    printed: float
    read: float
    cells: int
    off: int = 0
    worst: tuple[Difference, ...] = ()
    hint: str = ""

    @property
    def agrees(self) -> bool:
        return not self.off

    @property
    def where(self) -> str:
        table = "" if self.table == "table" else f"{self.table.replace('_', ' ')} table"
        return ", ".join(filter(None, (self.label and f"'{self.label}'", self.place, table)))

    def __str__(self) -> str:
        start = f"{self.title} ({self.where})" if self.where else self.title
        if self.agrees:
            return f"{start} agrees."
        one, other = (
            (" in the table and", " in the SAM") if self.label or self.place else (" against", "")
        )
        cases = [
            f"'{x.account}'{x.cell and f' ({x.cell})'} has {amount(x.printed)}{one} "
            f"{amount(x.read)}{other}"
            for x in self.worst[:3]
        ]
        more = f"; and {self.off - len(cases):,} more" if self.off > len(cases) else ""
        return f"{start}: {'; '.join(cases)}{more}. {self.hint}".strip()


@dataclass(frozen=True)
class LeftOutLine:
    """A row or column of numbers that is not in the SAM and is no total, with its sum."""

    table: str
    label: str
    place: str
    reason: str
    sum: float


@dataclass(frozen=True)
class TieOut:
    """What was compared, what was left out, and `remarks` on what the reading implies."""

    source: str
    totals: tuple[PrintedTotal, ...] = ()
    left_out: tuple[LeftOutLine, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def missed(self) -> list[PrintedTotal]:
        return [total for total in self.totals if not total.agrees]

    @property
    def ok(self) -> bool:
        return not self.missed

    @property
    def summary(self) -> str:
        count, figures = len(self.totals), sum(total.cells for total in self.totals)
        if not count:
            return f"No totals were found in {self.source}, so nothing could prove the reading."
        if self.missed:
            return f"The SAM misses {len(self.missed)} of {count} checks against {self.source}."
        if not any(total.place for total in self.totals):
            return f"No totals were found in {self.source}, but its sales equal its costs."
        return f"The SAM agrees with all {figures:,} figures checked in {self.source}."

    @property
    def warning(self) -> str:
        return f"{self.fault}: {self.causes.rstrip('.')}. {REMEDY}" if self.missed else ""

    @property
    def fault(self) -> str:
        return f"The SAM does not agree with {self.source}"

    @property
    def causes(self) -> str:
        """One wrong line spoils several totals, so the first is told in full and the rest named."""
        if not (missed := sorted(self.missed, key=lambda total: not total.hint)):
            return ""
        # With no line to blame, a row's total and a column's together point to the cell.
        told = missed[:1] if missed[0].hint else missed[:2]
        others = listing((total.label or total.title for total in missed[len(told) :]), 5, "; ")
        parts = [*map(str, told), *([] if told[-1].hint else ["Check those cells."])]
        return " ".join([*parts, f"Also missed: {others}."] if others else parts)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> TieOut:
        totals = (
            PrintedTotal(**{**x, "worst": tuple(Difference(*cell) for cell in x["worst"])})
            for x in entry["totals"]
        )
        left_out = (LeftOutLine(**line) for line in entry["left_out"])
        return cls(entry["source"], tuple(totals), tuple(left_out), tuple(entry["remarks"]))


def remarks(sam: SAM) -> list[str]:
    """What the form of the SAM's table implies for every result, as lines for a command."""
    return [f"Assumption: {text}" for text in sam.tie_out.remarks] if sam.tie_out else []


def repeat_warnings(sam: SAM) -> SAM:
    """Warn if the SAM missed a total when it was read, however long ago. Returns the SAM."""
    if sam.tie_out and sam.tie_out.warning:
        warn(sam.tie_out.warning)
    return sam
