"""Balancing a SAM by minimum cross-entropy."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sampipe.balancing.entropy import TOLERANCE, minimise
from sampipe.errors import DataError, InputError, amount, listing, unknown
from sampipe.sam import SAM, Step
from sampipe.sam.history import changed_cells

SOLVERS = ("auto", "cvxpy", "direct")
_DIRECT_ABOVE = 20_000  # cells
_EXACT = 1e-13  # a relative gap that only floating point explains


@dataclass(frozen=True, eq=False, repr=False)
class Balanced:
    """A balanced SAM, and each cell that changed: row, column, before, after, change, percent."""

    sam: SAM
    adjustments: pd.DataFrame

    def __repr__(self) -> str:
        if self.adjustments.empty:
            return "The SAM was already balanced, and is unchanged."
        most = self.adjustments.iloc[int(self.adjustments["change"].abs().to_numpy().argmax())]
        return (
            f"Balanced by changing {len(self.adjustments):,} cells; the largest change is "
            f"{amount(most['change'])}, in what {most['column']} pays {most['row']}."
        )


def balance(sam: SAM, constraints: object = None, solver: str = "auto") -> Balanced:
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    if constraints:
        raise InputError("Balancing takes no constraints beyond receipts = payments.")
    changes = changed_cells((), np.zeros((0, 0)), np.zeros((0, 0)))
    if sam.relative_gaps().max() > TOLERANCE:
        if solver == "auto":
            solver = "direct" if np.count_nonzero(sam.values) > _DIRECT_ABOVE else "cvxpy"
        sam = _balanced(sam, solver, "balance", "Balanced by minimum cross-entropy.")
        changes = sam.history[-1].changes
    change = changes["after"] - changes["before"]
    return Balanced(sam, changes.assign(change=change, percent=100 * change / changes["before"]))


def remove_rounding(sam: SAM, stage: str) -> SAM:
    """A SAM that is balanced to a few digits, balanced to all of them."""
    if sam.relative_gaps().max() <= _EXACT:
        return sam
    return _balanced(sam, "direct", stage, "Gaps left by rounding were removed by cross-entropy.")


def _balanced(sam: SAM, solver: str, stage: str, reason: str) -> SAM:
    rows, columns = np.nonzero(sam.values)
    rows, columns = rows[rows != columns], columns[rows != columns]
    prior, size = sam.values[rows, columns], len(sam.names)
    # A negative payment is money that moves the other way.
    source, sink = np.where(prior > 0, columns, rows), np.where(prior > 0, rows, columns)
    graph = sparse.csr_array((np.ones(len(prior)), (source, sink)), shape=(size, size))
    _, circuit = connected_components(graph, connection="strong")
    if (stranded := circuit[source] != circuit[sink]).any():
        raise DataError(_dead_end(sam, source[stranded].tolist(), sink[stranded].tolist(), circuit))
    values = sam.values.copy()
    values[rows, columns] = np.sign(prior) * minimise(np.abs(prior), source, sink, circuit, solver)
    step = Step(stage, reason, "change", changed_cells(sam.names, sam.values, values))
    return replace(sam, values=values, history=(*sam.history, step))


def _dead_end(sam: SAM, sources: list[int], sinks: list[int], circuit: np.ndarray) -> str:
    """Name the smallest group of accounts that money only enters, or only leaves."""
    left, entered = set(circuit[sources].tolist()), set(circuit[sinks].tolist())
    group = min(sorted(left ^ entered), key=lambda g: int((circuit == g).sum()))
    members = np.flatnonzero(circuit == group)
    total = amount(abs(sam.gaps()[members].sum()))
    names = listing(f"'{sam.names[i]}'" for i in members)
    who = names if len(members) == 1 else f"the group {names}"
    does = (
        f"receives {total} and never pays"
        if group in entered
        else f"pays {total} and never receives"
    )
    return (
        f"The SAM cannot be balanced: {who} {does}. Balancing keeps zeros and signs, so add the "
        "missing flow, or merge the account with another."
    )
