"""The lines of numbers that are on a table's sheet, but outside the range that was read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from sampipe.files.grid import NUMBER, Grid
from sampipe.files.sheet import Span, line_name
from sampipe.files.table import Table
from sampipe.sam.tie_out import LeftOutLine

_MOST = 12  # lines beside a table that are listed one by one
_REASON = "it is outside the table's range"


def cut_off_lines(tables: Iterable[tuple[str, Table]]) -> list[LeftOutLine]:
    """What the ranges of these named tables leave out, but for what is in another of them.

    A few lines next to a table are each listed. All else on one side of it makes one entry, as
    another table does.
    """
    cuts = [(name, *table.grid.cut) for name, table in tables if table.grid.cut]
    left: dict[str, NDArray[np.bool_]] = {}
    for _, sheet, span in cuts:
        left.setdefault(sheet.source, sheet.kinds == NUMBER)[span.slices] = False
    found: list[LeftOutLine] = []
    for kind, is_after in product(("column", "row"), (True, False)):
        sides = [
            (name, sheet, span, left[sheet.source])
            if kind == "row"
            else (name, sheet.transposed(), span.transposed(), left[sheet.source].T)
            for name, sheet, span in cuts
        ]
        for side in sorted(sides, key=lambda x: x[2].top, reverse=is_after):  # the nearest first
            found += _beside(kind, is_after, *side)
    return found


def _beside(
    kind: str, is_after: bool, table: str, sheet: Grid, span: Span, numbers: NDArray[np.bool_]
) -> Iterator[LeftOutLine]:
    """The rows of a sheet after a span, or before it. What is listed is struck from `numbers`."""
    across = slice(span.left, span.right) if kind == "column" else slice(0, numbers.shape[1])
    counts = numbers[:, across].sum(axis=1)
    if is_after:
        lines = span.bottom + np.flatnonzero(counts[span.bottom :])
    else:
        lines = np.flatnonzero(counts[: span.top] > 1)[::-1]  # one number there is a title's year
    near = np.split(lines, np.flatnonzero(np.abs(np.diff(lines)) > 2) + 1)[0]
    near = near if len(near) <= _MOST else near[:0]
    for group in filter(len, (*np.sort(near)[:, None], np.sort(lines[len(near) :]))):
        at = across.start + np.flatnonzero(numbers[group, across].any(axis=0))
        cells = np.nan_to_num(sheet.numbers(group, at, strict=False)) * numbers[group][:, at]
        if cells.any():
            label = _label(sheet, group[0], across)
            label += " and others" if label and len(group) > 1 else ""
            place = line_name(kind, group[0], group[-1])
            yield LeftOutLine(table, label, place, _REASON, cells.sum().item())
    numbers[lines, across] = False


def _label(sheet: Grid, k: int, across: slice) -> str:
    """The wordiest of the first texts in a row."""
    texts = (x.strip() for x in sheet.cells[k, across] if isinstance(x, str))
    worded = (text for text in texts if any(map(str.isalpha, text)))
    return max(islice(worded, 3), key=len, default="")
