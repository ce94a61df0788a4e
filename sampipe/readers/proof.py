"""What every reader uses to tie its SAM out against the totals that the table prints."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import InputError, amount, listing
from sampipe.files.grid import Grid
from sampipe.files.numbers import DOTS
from sampipe.files.sheet import address
from sampipe.files.sums import last_digit, tolerance
from sampipe.files.table import Axis
from sampipe.files.text import held_warnings, warn
from sampipe.files.totals import is_called_total
from sampipe.sam import SAM, Ledger
from sampipe.sam.history import READING_REMARK, TIED_OUT, Step
from sampipe.sam.roles import SECTORS
from sampipe.sam.tie_out import Difference, LeftOutLine, PrintedTotal, TieOut

Array = NDArray[np.float64]
Remark = tuple[str, Literal["note", "assumption", "warning"]]

NEAR_BALANCE = 0.02  # the share of sales by which costs may differ, through rounding or revisions
_KEPT = 10  # differences that are stored with a total
_CRUMB = 1e-9  # the share of all flows below which a sector's are what rounding left


def compare(
    about: tuple[str, str, str, str],
    accounts: Sequence[str],
    printed: Array,
    read: Array,
    allowed: Array | float,
    cell: Callable[[int], str] = lambda _: "",
) -> PrintedTotal:
    """Printed figures against the SAM's. `about` has the total's title, label, table and place.

    There is a figure for each of `accounts`, which may be off by as much as is `allowed`.
    `cell` gives the address of the figure at a position.
    """
    errors = np.abs(printed - read)
    off = np.flatnonzero(errors > allowed)
    worst = tuple(
        Difference(accounts[n], cell(n), float(printed[n]), float(read[n]))
        for n in off[np.argsort(-errors[off], kind="stable")][:_KEPT].tolist()
    )
    return PrintedTotal(*about, float(printed.sum()), float(read.sum()), len(read), len(off), worst)


def allowance(printed: Array, axis: Axis, parts: int) -> Array:
    """What rounding can explain in totals of `parts` lines of an axis."""
    sample = np.nan_to_num(axis.values[np.ix_(axis.data[:40], axis.across.data)])
    return tolerance(printed, parts, last_digit(sample)) + 1e-9 * np.abs(printed).max(initial=0)


def line_label(axis: Axis, k: int) -> str:
    """What a reader of the table would call a line: its wordiest label, if it has one."""
    return max(axis.lines[k].own, key=lambda text: sum(map(str.isalpha, text)), default="")


def compare_line(
    title: str, table: str, axis: Axis, k: int, read: Array, across: Iterable[int], parts: int
) -> PrintedTotal:
    """Line k against what the SAM has for it, wherever it has a number in the lines `across`."""
    at = [j for j in across if abs(axis.values[k, j]) > 0]
    printed, other = axis.values[k, at], axis.across

    def cell(n: int) -> str:
        own, theirs = axis.lines[k].at, other.lines[at[n]].at
        if axis.grid.by_labels or axis.grid.lines or axis.lines is other.lines:
            return ""
        return address(own, theirs) if axis.kind == "row" else address(theirs, own)

    names = [other.shared.get(j) or line_label(other, j) for j in at]
    about = title, line_label(axis, k), table, axis.position(k)
    return compare(about, names, printed, read[at], allowance(printed, axis, parts), cell)


def left_out_lines(table: str, axis: Axis) -> list[LeftOutLine]:
    """The lines with numbers that are neither data nor totals."""
    found, across = [], axis.across.data
    for lines, reason in (
        (axis.ignored, "the layout leaves it out"),
        (axis.aside, "it stands among the names"),
        (axis.others, "it has no role"),
    ):
        for k in sorted(set(lines) - axis.totals.keys() - axis.stated):
            cells = np.nan_to_num(axis.values[k, across])
            if cells.any() and not np.array_equal(cells[:9], np.arange(1, len(cells[:9]) + 1)):
                place = axis.position(k)
                found.append(
                    LeftOutLine(table, line_label(axis, k), place, reason, cells.sum().item())
                )
    return found


def totals_remarks(*axes: Axis) -> list[Remark]:
    """The history's lines on totals. One that could be taken for an account is an assumption."""
    found: list[Remark] = []
    for axis in axes:
        if lines := sorted(axis.totals):
            names = f"{axis.kind}{'s' * (len(lines) > 1)} {listing(map(axis.cite, lines), 30)}"
            found.append((f"Left out of {axis.grid.name}, as totals: the {names}.", "note"))
        alike = [k for k in lines if k in axis.shared and axis.totals[k]]
        if names := listing(axis.cite(k) for k in alike if not is_called_total(axis, k)):
            text = f"These {axis.kind}s add up others, so are no accounts: {names}."
            found.append((text, "assumption"))
    return found


def remarked(sam: SAM, remarks: Iterable[Remark]) -> SAM:
    """The SAM with these lines in its history. Warnings are also given at once."""
    for reason, kind in remarks:
        sam = sam.noted("ingest", reason, kind)
        if kind == "warning":
            warn(reason)
    return sam


def with_tie_out(sam: SAM, tie_out: TieOut, even_if_empty: bool = False) -> SAM:
    """The SAM with the tie-out in its history, after a warning if a total is missed."""
    if not (even_if_empty or tie_out.totals or tie_out.left_out or tie_out.remarks):
        return sam
    if tie_out.left_out:
        lines = listing((f"'{x.label}' ({x.place})" for x in tie_out.left_out), 30)
        sam = sam.noted("ingest", f"Left out of {tie_out.source}: {lines}.")
    for remark in tie_out.remarks:
        sam = sam.noted("ingest", remark, "assumption", READING_REMARK)
    step = Step("ingest", tie_out.summary, code=TIED_OUT, tie_out=tie_out)
    if tie_out.warning:
        step = replace(step, reason=tie_out.warning, kind="warning")
        warn(tie_out.warning)
    return replace(sam, history=(*sam.history, step))


def dots_as_zeros(read: Callable[[list[Grid]], SAM], grids: list[Grid]) -> SAM:
    """Read the grids. If dots stop that, take them for zeros, provided that the totals then hold.

    A dot can also mark a value that is withheld, and then the totals that include it fail.
    """
    try:
        return read(grids)
    except InputError as refusal:
        if not (marks := sorted({mark for grid in grids for mark in grid.marks(DOTS)})):
            raise
        with held_warnings() as repeat:
            try:
                sam = read([grid.with_zeros(marks) for grid in grids])
            except InputError:
                raise refusal from None
        if not (sam.tie_out and proves_zeros(sam.tie_out)):
            raise
        repeat()
        shown = listing(f"'{mark}'" for mark in marks)
        return sam.noted("ingest", f"Cells with {shown} are zero, as the printed totals prove.")


def proves_zeros(tie_out: TieOut) -> bool:
    return tie_out.ok and any(total.place and total.cells > 1 for total in tie_out.totals)


def drop_crumbs(ledger: Ledger) -> None:
    """Drop the sectors that have only residues, such as a publisher's balancing leaves behind."""
    at, flows = ledger.at(*SECTORS), ledger.values
    sizes = np.abs(flows[at]).sum(axis=1) + np.abs(flows[:, at]).sum(axis=0)
    crumbs = at[(sizes > 0) & (sizes < _CRUMB * sizes.sum())]
    if len(crumbs):
        with ledger.step(
            f"Dropped as empty: {listing(ledger.names[i] for i in crumbs)}. Their flows come to "
            f"{amount(np.abs(flows[crumbs]).sum())}, less than a billionth of the table's."
        ):
            flows[crumbs], flows[:, crumbs] = 0.0, 0.0
        ledger.drop(crumbs)
