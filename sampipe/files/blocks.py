"""The several tables that one sheet can hold, and their years."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from sampipe.files.grid import BLANK, NUMBER, TEXT, Grid
from sampipe.files.sheet import Span
from sampipe.files.text import is_footnote, key, label

YEAR = re.compile(r"(?<![\d.,])(?:19[4-9]\d|20\d\d)(?![.,]?\d)")
_DATE = re.compile(r"\b\d{1,4}([-./])\d\d?\1\d{2,4}\b")  # of printing, and not of the table
# The year whose prices a table is in, which need not be the table's own.
_BASE_YEAR = re.compile(
    r"\d{4}\)? ?(= ?100|(constant )?(prices|dollars|euros))|(bas(e|is)(jahr| year)?|"
    r"(prices|precios|preços|prix|preisen?)( constant\w*)? (of|de|von|des jahres)):? \d{4}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Block:
    """One table of a sheet. It `repeats` if another has the same rows and columns.

    Years that stand under one set of headings have no rectangle of their own: `span` then has a
    year's numbers, and `kept` the rows and the columns that make its table.
    """

    span: Span
    title: str = ""
    year: int | None = None
    repeats: bool = False
    kept: tuple[Sequence[int], Sequence[int]] | None = None

    @property
    def range(self) -> str:
        return str(self.span)

    def __str__(self) -> str:
        about = self.title or self.year
        return f"{self.range} ({about})" if about else self.range

    def cut(self, grid: Grid) -> Grid:
        """The grid with only this table in it. Cells keep their places."""
        if self.kept is None:
            return grid.within(self.span)
        rows, columns = self.kept
        cells = np.full((max(rows) + 1, max(columns) + 1), "", dtype=object)
        cells[np.ix_(rows, columns)] = grid.cells[np.ix_(rows, columns)]
        return replace(grid, cells=cells)


def find_blocks(grid: Grid) -> list[Block]:
    """The tables of a sheet, one below another or side by side. A sheet of one table has none."""
    views = _View(grid, False), _View(grid, True)
    others: list[Block] = []
    for view in views:
        for found in (view.by_year_column, view.by_headings, view.by_year_titles):
            blocks = found()
            if any(block.repeats for block in blocks):
                return blocks
            others = others or blocks
    return others


class _View:
    """A grid in which tables are sought one below another. `turned` finds those side by side."""

    def __init__(self, grid: Grid, turned: bool) -> None:
        self.grid, self.turned = grid, turned
        self.cells = grid.cells.T if turned else grid.cells
        self.kinds = grid.kinds.T if turned else grid.kinds
        self.numbers = (self.kinds == NUMBER).sum(axis=1)
        self.texts = (self.kinds == TEXT).sum(axis=1)
        self.rows: list[int] = np.flatnonzero(self.numbers + self.texts).tolist()
        self.columns: list[int] = np.flatnonzero(self.kinds.any(axis=0)).tolist()
        self.body = self.numbers > 1

    def by_headings(self) -> list[Block]:
        """Tables that each have their own headings."""
        again = next((found for found in self._repeated_headings() if len(found) > 1), [])
        starts = sorted({0, *map(self._start, again[1:]), *map(self._start, self._new_headings())})
        parts: list[list[int]] = []
        for start, stop in zip(starts, [*starts[1:], len(self.cells)], strict=True):
            rows = [i for i in self.rows if start <= i < stop]
            headed = not set(again).isdisjoint(rows)
            # Headings are also repeated at the top of each printed page.
            goes_on = headed and parts and not set(again).isdisjoint(parts[-1])
            if goes_on and not any(self._alike(rows, part, again) for part in parts):
                parts[-1] += rows
            elif self.body[rows].sum() > 1:
                parts.append(rows)
        if len(parts) < 2:
            return []
        headed_parts = [n for n, part in enumerate(parts) if not set(again).isdisjoint(part)]
        pairs = (p for p in combinations(headed_parts[:60], 2))
        twins = {n for p in pairs if self._alike(parts[p[0]], parts[p[1]], again) for n in p}
        twins |= set(headed_parts[60:])
        captions = self._captions(parts)
        if captions:
            parts[1:] = [part[1:] for part in parts[1:]]
        spans = [self._span(part) for part in parts]
        titles = [[text] for text in captions] or [titles_of(self.grid, span) for span in spans]
        return [
            Block(span, (title or [""])[-1], year, n in twins)
            for n, (span, title, year) in enumerate(zip(spans, titles, _years(titles), strict=True))
        ]

    def _captions(self, parts: list[list[int]]) -> list[str]:
        """The line below each table, if that is where their years are given.

        Each but the last would pass for the title of the next table.
        """

        def lone(rows: list[int]) -> list[str]:
            rows = [i for i in rows if self.numbers[i] + self.texts[i] == 1]
            texts = (label(self.cells[i, self.kinds[i].argmax()]) for i in rows)
            return [text for text in texts if YEAR.search(text) and not is_footnote(text)]

        end = max(i for i in parts[-1] if self.body[i])
        found = lone([part[0] for part in parts[1:]]) + lone([i for i in parts[-1] if i > end])[:1]
        forms, above = ({re.sub(r"\d+", "", x) for x in texts} for texts in (found, lone(parts[0])))
        is_below = len(found) == len(parts) and not forms & above
        return found if is_below and (len(forms) == 1 or not above) else []

    def by_year_column(self) -> list[Block]:
        """Years under one set of headings, with the year beside each row or beside the first."""
        for j in dict.fromkeys([*self.columns[:4], *self.columns[-1:]]):
            column = self.cells[:, j]
            known = {x: int(text) for x in set(column) if YEAR.fullmatch(text := label(x))}
            if len(set(known.values())) < 2:
                continue
            marks = {i: known[column[i]] for i in self.rows if column[i] in known}
            others = [i for i in self.rows if i > min(marks) and i not in marks]
            if (self.body[others] & (self.kinds[others, j] != BLANK)).sum() > len(marks) / 10:
                continue
            is_full = self.body[others].sum() < len(marks) / 2
            if blocks := self._years_apart(marks, j, is_full):
                return blocks
        return []

    def by_year_titles(self) -> list[Block]:
        """Years under one set of headings, each after a line that names it."""
        marks = {}
        for i in np.flatnonzero(~self.body & (self.numbers + self.texts == 1)).tolist():
            text = label(self.cells[i, self.kinds[i].argmax()])
            if len(years := own_years(text) or YEAR.findall(text)) == 1 and not is_footnote(text):
                marks[i] = int(years[0])
        return self._years_apart(marks, None, False)

    def _years_apart(self, marks: dict[int, int], column: int | None, full: bool) -> list[Block]:
        if len(set(marks.values())) < 2:
            return []
        groups: dict[int, list[int]] = {}
        heads, year = [], None
        for i in self.rows:
            year = marks.get(i, year)
            if year is None or (not groups and not self.numbers[i] and i not in marks):
                heads.append(i)
            elif self.numbers[i] > (column is not None and i in marks) or (
                not full and (groups or self.texts[i] > 1)
            ):
                groups.setdefault(year, []).append(i)
        groups = {year: rows for year, rows in groups.items() if self.body[rows].sum() > 1}
        first, *rest = [*groups.values()] or [[]]
        if not rest or not all(self._alike(first, rows, (), column) for rows in rest):
            return []
        # A column of years has done its work, unless it also holds titles.
        is_bare = column is not None and self.kinds[heads, column].astype(bool).sum() < 2
        spent = column if full and (is_bare or column == self.columns[-1]) else None
        across = [j for j in self.columns if j != spent]
        blocks = []
        for year, rows in groups.items():
            down = heads + rows
            kept = (across, down) if self.turned else (down, across)
            blocks.append(Block(self._span(rows), "", year, True, kept))
        return blocks

    def _repeated_headings(self) -> Iterator[list[int]]:
        """For each of the first rows that may be headings, the rows that say the same."""
        coded = [i for i in self.rows[:60] if self.body[i]][:2]
        for h in self.rows[:15]:
            if coded and h > coded[-1]:
                return
            at = np.flatnonzero(self.kinds[h])
            at = at[1:13] if len(at) > 2 else at  # the corner may hold the year
            if len(set(self.cells[h, at])) > max(1, len(at) // 2) and (
                h in coded or not self.numbers[h]
            ):
                same = (self.cells[h:, at] == self.cells[h, at]).mean(axis=1) >= 0.75
                yield (h + np.flatnonzero(same)).tolist()

    def _new_headings(self) -> list[int]:
        """The rows of words that stand, after numbers and a gap, over more numbers."""
        body = np.flatnonzero(self.body)
        found = []
        for n in np.flatnonzero(np.diff(body) > 2).tolist():
            above, below = int(body[n]), int(body[n + 1])
            between = self.kinds[above + 1 : below]
            worded = (between[:, self.kinds[below] == NUMBER] == TEXT).mean(axis=1) > 0.6
            if worded.any() and not between[: worded.argmax()].any(axis=1).all():
                found.append(above + 1 + int(worded.argmax()))
        return found

    def _start(self, heading: int) -> int:
        """The first row of the table that has this heading: that of its title, if it has one."""
        start = heading
        for i in range(heading - 1, -1, -1):
            first = label(self.cells[i, self.kinds[i].astype(bool).argmax()])
            is_data = self.body[i] or (self.numbers[i] and self.texts[i] and not self._dated(i))
            if is_data or is_footnote(first):
                break
            start = i
        return start

    def _dated(self, row: int) -> bool:
        return any(YEAR.fullmatch(label(x)) for x in self.cells[row, self.kinds[row] == NUMBER])

    def _alike(
        self, first: list[int], second: list[int], skip: Sequence[int], column: int | None = None
    ) -> bool:
        """Whether two sets of rows have mostly the same names."""
        side = [j for j in self.columns[:5] if j != column]

        def names(rows: list[int]) -> set[str]:
            found = set()
            for i in [i for i in rows if self.numbers[i] and i not in skip][:300]:
                words = [j for j in side if self.kinds[i, j] == TEXT] or side[:1]
                found.add(key(label(self.cells[i, words[-1]])))
            return found - {""}

        one, other = names(first), names(second)
        return len(one & other) >= max(2, min(len(one), len(other)) / 2)

    def _span(self, rows: list[int]) -> Span:
        across: NDArray[np.intp] = np.flatnonzero(self.kinds[rows].any(axis=0))
        span = Span(rows[0], int(across[0]), rows[-1] + 1, int(across[-1]) + 1)
        return span.transposed() if self.turned else span


def titles_of(grid: Grid, span: Span) -> list[str]:
    """The short lines above a table's headings, and their corner if that has a year."""
    found: list[str] = []
    for i in range(span.top, span.bottom):
        at = span.left + np.flatnonzero(grid.filled[i, span.left : span.right])
        texts = [grid.label(i, j) for j in at[:3]]
        if len(at) > 2 or (len(at) == 2 and at[0] > span.left):
            return [*found, *texts[:1]] if YEAR.search(texts[0]) and at[0] == span.left else found
        if texts and not is_footnote(texts[0]) and not _DATE.search(" ".join(texts)):
            found.append(" ".join(texts))
    return found


def own_years(text: str) -> list[str]:
    return YEAR.findall(_BASE_YEAR.sub(" ", text))


def _years(titles: list[list[str]]) -> list[int | None]:
    """Each table's year: the one in its nearest title. A year that all have is a base year."""
    named = []
    for lines in titles:
        found = [*map(own_years, reversed(lines)), *map(YEAR.findall, reversed(lines))]
        named.append(set(next(filter(None, found), [])))
    common = set.intersection(*named)
    own = [years - common or years for years in named]
    return [int(*years) if len(years) == 1 else None for years in own]
