"""Where a sheet's labels end and its numbers begin, whatever the labels say."""

from __future__ import annotations

import numpy as np

from sampipe.errors import InputError
from sampipe.files.grid import NUMBER, TEXT, Grid
from sampipe.files.headings import LabelLine
from sampipe.files.numbers import readings
from sampipe.files.table import Axis, Table, labelled_lines
from sampipe.files.text import label

Labels = dict[Axis, list[LabelLine]]  # each line of labels of an axis, by the axis's own positions


def rough_table(grid: Grid) -> tuple[Table, Labels]:
    """All of a sheet's numbers as one table, and the lines that label its rows and its columns."""
    headings, left = _frame(grid)
    rows = [i for i in np.flatnonzero(grid.filled.any(axis=1)).tolist() if i > headings[-1]]
    columns = np.flatnonzero(grid.filled[headings[0] :].any(axis=0)).tolist()
    named, columns = [j for j in columns if j < left][-6:], [j for j in columns if j >= left]
    sides, labels = [], []
    for own, at, levels in ((grid, rows, named or [0]), (grid.transposed(), columns, headings)):
        texts = ({k: x for k, i in enumerate(at) if (x := own.label(i, j))} for j in levels)
        labels.append(list(map(LabelLine, levels, texts)))
        main = max(labels[-1], key=lambda x: len({*x.names.values()}))
        sides.append(labelled_lines(grid, at, levels, LabelLine(main.index, {}), own is not grid))
    values = grid.numbers(rows, columns, strict=False)
    values[~grid.filled[np.ix_(rows, columns)]] = np.nan
    table = Table.of(grid, sides[0], sides[1], values)
    return table, {table.rows: labels[0], table.columns: labels[1]}


def _frame(grid: Grid) -> tuple[list[int], int]:
    """The rows of headings, and the first column of numbers.

    Columns of words divide a sheet into stretches, and the table is the stretch with most numbers.
    Its headings start at the first well-filled row of words or codes. Lines of codes that come
    next, such as 1, 2, 3, are labels too.
    """
    numbers, words = grid.kinds == NUMBER, grid.kinds == TEXT
    rows, width = numbers.sum(axis=1) > 1, numbers.shape[1]
    variety = [len(set(grid.cells[rows & words[:, j], j])) for j in range(width)]
    worded = np.flatnonzero(variety > np.maximum(numbers[rows].sum(axis=0), 0.3 * rows.sum()))
    edges = sorted({int(grid.filled[rows].any(axis=0).argmax()), *worded.tolist()})
    left = edges[np.add.reduceat(numbers[rows].sum(axis=0), edges).argmax()] + 1

    def is_heading(i: int) -> bool:
        texts, codes = (grid.cells[i, left:][x[i, left:]] for x in (words, numbers))
        return len(set(texts)) > len(codes) or _are_codes(codes, grid.filled[i, :left].any())

    counts = grid.filled[:, left:].sum(axis=1)
    full = np.flatnonzero(counts >= max(2, 0.3 * counts.max())).tolist() or [len(counts)]
    first = next(filter(is_heading, full[:8] if counts.max() > 1 else ()), full[0])
    below = [i for i in np.flatnonzero(counts).tolist() if i > first]
    data = next((i for i in below if numbers[i, left:].any() and not is_heading(i)), None)
    if data is None:
        raise InputError(f"{grid.source} has no table of numbers under a row of headings.")
    while left + 1 < width and (
        words[data:, left].sum() >= 5 * numbers[data:, left].sum()
        or _are_codes(grid.cells[data:, left][numbers[data:, left]], grid.filled[:data, left].any())
    ):
        left += 1
    above = [i for i in range(max(first - 2, 0), first) if words[i, left:].any()]
    return [*above, first, *below[: below.index(data)]], left


def _are_codes(cells: np.ndarray, is_named: bool | np.bool_) -> bool:
    """Whether a line's numbers rise as codes do. If it has a name, a few may do so by chance."""
    steps = np.diff([abs(readings(label(cell))[0]) for cell in cells])
    is_telling = len(steps) > 11 or not is_named or (len(steps) > 1 and (steps == 1).all())
    return bool(len(steps) and is_telling and (steps > 0).mean() > 0.85)
