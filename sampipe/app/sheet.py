"""A sheet as a page shows it: each row and column marked, and long runs of them folded."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sampipe.files.grid import NUMBER, TEXT, Grid, read_grid
from sampipe.files.sheet import address
from sampipe.files.text import says_total
from sampipe.files.workbook import SeveralSheetsError
from sampipe.readers.trial.findings import Finding
from sampipe.sam import SAM
from sampipe.sam.roles import SECTORS

_MOST = 70  # rows or columns, before any are unfolded
_LONGEST_FOLD = 1_000  # that can be opened: a long SAM has more rows than a page could hold
# A cell takes the first of these that its row or its column has. "blank" still needs a role.
_MARKS = ("", "ignored", "total", "blank", "stated", "sector")
_SHOWN_AT_ENDS = {"sector": (2, 2), "ignored": (2, 1), "stated": (12, 12), "": (6, 3)}


@dataclass(frozen=True)
class Marks:
    """One of `_MARKS` for some of a sheet's own rows and columns, counted from 0.

    `labels` are the rows and columns that hold codes and names, and `missed` the addresses of
    printed totals that the SAM does not give.
    """

    rows: Mapping[int, str] = field(default_factory=dict)
    columns: Mapping[int, str] = field(default_factory=dict)
    labels: Collection[tuple[str, int]] = ()
    missed: Collection[str] = ()


@dataclass(frozen=True)
class ShownCell:
    """A row's number or a column's letter is `at` its place. A click on a fold sends `unfold`."""

    text: str
    mark: str = ""
    is_number: bool = False
    at: int | None = None
    unfold: str = ""


@dataclass(frozen=True)
class ShownSheet:
    """`table` is its key in the layout. `rows` start with their number, and `heads` are letters."""

    table: str
    title: str
    heads: list[ShownCell]
    rows: list[list[ShownCell]]


def whole_sheet(path: Path, sheet: str | None, year: object = None) -> Grid:
    """Every cell of a table's sheet, also outside its range. Sheets may be named by year."""
    try:
        return read_grid(path, sheet)
    except SeveralSheetsError:
        if not year:
            raise
        return read_grid(path, str(year))


def line_marks(findings: list[Finding], table: str, is_transposed: bool) -> Marks:
    def mark(line: Finding) -> str:
        has_no_role = line.status == "unmentioned" or (line.status == "stated" and not line.role)
        return "blank" if has_no_role else line.status

    rows, columns = (
        {x.index: mark(x) for x in findings if (x.table, x.axis) == (table, axis)}
        for axis in ("rows", "columns")
    )
    return Marks(columns, rows) if is_transposed else Marks(rows, columns)


def account_marks(grid: Grid, sam: SAM) -> Marks:
    """Each row and column of a square SAM, by the account's name in its headings."""
    found: tuple[dict[int, str], dict[int, str]] = {}, {}
    names = {}
    for i, j in np.argwhere(grid.kinds == TEXT).tolist():
        if (text := grid.label(i, j)) in sam.position:
            role = sam.roles[sam.position[text]]
            names[i, j] = "sector" if role in SECTORS else "stated" if role else "blank"
        elif says_total(text):
            names[i, j] = "total"
    for axis, marked in enumerate(found):
        across = [place[1 - axis] for place in names]
        if across and len(names) <= 4 * len(sam.names):  # a long SAM names each many times
            headings = max(set(across), key=across.count)
            marked |= {x[axis]: mark for x, mark in names.items() if x[1 - axis] == headings}
    return Marks(*found)


def _shown_lines(filled: ArrayLike, marked: Mapping[int, str]) -> set[int]:
    """The lines to show at first: the ends of each run that is marked alike, or of the sheet."""
    shown: list[int] = []
    for mark, group in groupby(np.flatnonzero(filled).tolist(), lambda k: marked.get(k, "")):
        run = list(group)
        first, last = _SHOWN_AT_ENDS.get(mark, (_MOST, 1)) if marked else (20, 25)
        shown += run if len(run) <= first + last + 1 else [*run[:first], *run[-last:]]
    return {*shown[: _MOST // 2], *shown[-_MOST // 2 :]}


def _headings(
    kind: str, filled: ArrayLike, marks: Marks, table: str, unfolded: Collection[str]
) -> list[ShownCell]:
    """The numbers of the rows, or the letters of the columns, with a fold for each hidden run."""
    marked = marks.rows if kind == "row" else marks.columns
    shown, cells = _shown_lines(filled, marked), []
    for is_shown, group in groupby(np.flatnonzero(filled).tolist(), shown.__contains__):
        run = list(group)
        fold = f"{table}:{kind}:{run[0]}:{run[-1]}" if len(run) <= _LONGEST_FOLD else ""
        if not (is_shown or (fold and _is_open(fold, unfolded))):
            cells.append(ShownCell("\N{MIDLINE HORIZONTAL ELLIPSIS}", "gap", unfold=fold))
            continue
        for k in run:
            text = str(k + 1) if kind == "row" else address(0, k)[:-1]
            cells.append(ShownCell(text, marked.get(k, ""), at=k))
    return cells


def _is_open(fold: str, unfolded: Collection[str]) -> bool:
    """A fold stays open when a correction moves one of its ends."""
    *place, first, last = fold.split(":")
    others = (x.split(":") for x in unfolded)
    return any(x[:2] == place and (x[2:3] == [first] or x[3:] == [last]) for x in others)


def shown_sheet(grid: Grid, marks: Marks, table: str, unfolded: Collection[str] = ()) -> ShownSheet:
    grid = grid.transposed() if grid.flipped else grid
    numbers = _headings("row", grid.filled.any(axis=1), marks, table, unfolded)
    letters = _headings("column", grid.filled.any(axis=0), marks, table, unfolded)

    def cell(row: ShownCell, column: ShownCell) -> ShownCell:
        if (i := row.at) is None or (j := column.at) is None:
            return ShownCell("", "gap")
        value, mark = grid.cells[i, j], min(row.mark, column.mark, key=_MARKS.index)
        if (("column", j) in marks.labels and row.mark) or (
            ("row", i) in marks.labels and column.mark
        ):
            return ShownCell(grid.label(i, j), "labels")
        if address(i, j) in marks.missed:
            mark = "missed"
        if isinstance(value, int | float) and not isinstance(value, bool):
            digits = 0 if abs(value) >= 100 or value % 1 == 0 else 2
            return ShownCell(f"{value:{',' * bool(mark)}.{digits}f}", mark, True)
        return ShownCell(grid.label(i, j), mark, grid.kinds[i, j] == NUMBER)

    rows = [[row, *(cell(row, column) for column in letters)] for row in numbers]
    return ShownSheet(table, grid.name, letters, rows)
