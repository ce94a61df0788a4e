"""The record of what was done to a SAM."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sampipe.sam.tie_out import TieOut

Kind = Literal["note", "change", "assumption", "warning"]

# Codes of the steps that other code asks about. A step's wording is only for people.
ROLES_RECOGNISED = "roles_recognised"  # the roles were not stated, but told from names and flows
ROLES_UNKNOWN = "roles_unknown"  # some could not be told; the step names them and the remedy
TRANSPOSED = "transposed"  # rows seem to pay columns
TIED_OUT = "tied_out"  # the step holds the tie-out, and is a warning if a total was missed
READING_REMARK = "reading_remark"  # what the table's form implies for every result
INCOME_BY_SPENDING = "income_by_spending"  # the table does not say which households earn what
TO_STOCKS = "to_stocks"  # a repair counted an amount as a change in stocks
OF_THE_WORLD = "of_the_world"  # the accounts sum up an inter-country table
COUNTRY = "country "  # followed by the code of the country that the tables say they are for
BASE_TARIFFS = "base_tariffs"  # says which tariffs an inter-country table was given, if any
OWN_COMPONENTS = "own_components"  # the step names the user's components in the model
NETTED = "netted"  # a model has these payments only net of those that run the other way


def no_changes() -> pd.DataFrame:
    return _no_changes().copy(deep=False)


@cache
def _no_changes() -> pd.DataFrame:
    return changed_cells((), np.zeros((0, 0)), np.zeros((0, 0)))


def changed_cells(
    names: Sequence[str], before: NDArray[np.float64], after: NDArray[np.float64]
) -> pd.DataFrame:
    """The cells that differ between two matrices over the same accounts."""
    rows, columns = np.divmod(np.flatnonzero(before != after), max(len(names), 1))
    labels = pd.array(list(names), dtype="str")
    return pd.DataFrame(
        {
            "row": labels.take(rows),
            "column": labels.take(columns),
            "before": before[rows, columns],
            "after": after[rows, columns],
        }
    )


@dataclass(frozen=True, eq=False)
class Step:
    """One thing a stage did or assumed, why, and the cells (row, column, before, after).

    `code` names the sort of step, where other code needs to find it.
    """

    stage: str
    reason: str
    kind: Kind = "note"
    changes: pd.DataFrame = field(default_factory=no_changes, repr=False)
    code: str = ""
    tie_out: TieOut | None = field(default=None, repr=False)

    @property
    def largest(self) -> float:
        """The largest change to one cell."""
        moved = (self.changes["after"] - self.changes["before"]).to_numpy()
        return float(np.abs(moved).max(initial=0.0))

    def __str__(self) -> str:
        return f"{self.stage}: {self.reason}"


def netted_payments(history: Iterable[Step]) -> dict[tuple[str, str], float]:
    """How much a model's netting took off each payment, by receiver and payer."""
    netted: dict[tuple[str, str], float] = {}
    for step in history:
        if step.code == NETTED:
            cells = (step.changes[x].tolist() for x in ("row", "column", "before", "after"))
            for receiver, payer, before, after in zip(*cells, strict=True):
                netted[receiver, payer] = netted.get((receiver, payer), 0.0) + before - after
    return netted


def adjustments(history: Iterable[Step]) -> pd.DataFrame:
    """Every change to a cell, in order: stage, row, column, before, after, change, reason."""
    steps = [step for step in history if len(step.changes)] or [Step("", "")]
    table = pd.concat(
        [step.changes.assign(stage=step.stage, reason=step.reason) for step in steps],
        ignore_index=True,
    )
    table["change"] = table["after"] - table["before"]
    return table[["stage", "row", "column", "before", "after", "change", "reason"]]
