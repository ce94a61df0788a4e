"""Finding the row and the column of a grid that hold a table's names, by their content."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from sampipe.files.grid import NUMBER, TEXT, Grid
from sampipe.files.numbers import plain
from sampipe.files.text import key, label

# A code and a description in one cell.
CODED = re.compile(r"\(?([A-Za-z_]{0,5}\d(?:[\w.+-]*\w)?)[).:]?(?: [-:])? ([^\W\d].*)")


@dataclass(frozen=True, eq=False)
class LabelLine:
    """A row or a column that may hold names. A heading that is broken in two has `depth` 2."""

    index: int
    names: dict[int, str]
    depth: int = 1

    @cached_property
    def keys(self) -> dict[int, str]:
        return {k: key(name) for k, name in self.names.items()}


@dataclass(frozen=True, eq=False)
class NameMatch:
    """Two lines of labels, the keys of the names that both have, and how many are repeats."""

    first: LabelLine
    second: LabelLine
    keys: set[str]
    repeats: int

    @cached_property
    def words(self) -> int:
        return sum(any(map(str.isalpha, text)) for text in self.keys)

    @property
    def numeric(self) -> bool:
        return 2 * self.words < len(self.keys)

    @property
    def counts_up(self) -> bool:
        return self.keys == {str(k + 1) for k in range(len(self.keys))}

    def beyond(self, other: NameMatch) -> bool:
        return self.first.index > other.first.index or self.second.index > other.second.index


def heading_rows(grid: Grid) -> list[LabelLine]:
    """The rows that could name the columns."""
    rows = np.flatnonzero(grid.filled.any(axis=1))[:60].tolist()
    found = list(_label_lines(grid.cells, grid.kinds, rows, 2))
    below = {line.index - 1: line for line in found}
    for line in list(found):
        if line.index in below and any(name.endswith("-") for name in line.names.values()):
            rest = below[line.index].names
            whole = {
                j: name[:-1] + rest[j] if name.endswith("-") and j in rest else name
                for j, name in line.names.items()
            }
            found.append(LabelLine(line.index, whole, 2))
    return found


def label_columns(grid: Grid) -> list[LabelLine]:
    """The columns that could name the rows: the first few, and the last."""
    columns = np.flatnonzero(grid.filled.any(axis=0)).tolist()
    found = list(_label_lines(grid.cells.T, grid.kinds.T, columns[:12], 3))
    last = [j for j in columns[-2:] if j not in {line.index for line in found}]
    return found + list(_label_lines(grid.cells.T, grid.kinds.T, last, 0))


def _label_lines(
    cells: np.ndarray, kinds: np.ndarray, lines: list[int], codes: int
) -> Iterator[LabelLine]:
    """Numbers can be codes, but only in the first lines that are mostly numbers."""
    for i in lines:
        numbers, texts = (kinds[i] == NUMBER).sum(), (kinds[i] == TEXT).sum()
        if numbers > 5 + 4 * texts and len(set(cells[i, kinds[i] == NUMBER].tolist())) == 1:
            continue  # such as a row of zeros, which a check has left
        if numbers > max(texts, 1):
            codes -= 1
        at = np.flatnonzero(kinds[i] if codes >= 0 else kinds[i] == TEXT).tolist()
        if at:
            yield LabelLine(i, {j: label(cells[i, j]) for j in at})


def _match(first: LabelLine, second: LabelLine, crossing: bool) -> NameMatch:
    """When a header and a label column cross, their corner and what is above it do not count."""
    left = [text for k, text in first.keys.items() if not (crossing and k == second.index)]
    right = [text for k, text in second.keys.items() if not (crossing and k <= first.index)]
    keys = set(left) & set(right)
    return NameMatch(
        first, second, keys, sum(text in keys for text in left + right) - 2 * len(keys)
    )


def plain_match(grid: Grid) -> NameMatch | None:
    """The first row and column, if they have just the same names and only numbers lie within."""
    if min(grid.cells.shape) < 2 or (grid.kinds[1:, 1:] == TEXT).any():
        return None
    top, side = (
        {k: name for k, cell in enumerate(cells) if k and (name := label(cell))}
        for cells in (grid.cells[0], grid.cells[:, 0])
    )
    if not top or sorted(top.values()) != sorted(side.values()) or len({*top.values()}) < len(top):
        return None
    return NameMatch(LabelLine(0, top), LabelLine(0, side), set(map(key, top.values())), 0)


def best_match(
    firsts: list[LabelLine], seconds: list[LabelLine], *, crossing: bool
) -> NameMatch | None:
    """The two lines of labels that share most names. Codes win over descriptions that do too.

    `crossing` is for the header and the labels of one table; otherwise they are of two. Where
    whole names do not match, the codes with which they start may, as in "01 Farming" and "01".
    """
    whole = _best(firsts, seconds, crossing)
    sources = {code: line for line in (*firsts, *seconds) if (code := _leading_codes(line))}
    if not sources:
        return whole
    sides = [[*side, *(x for x in sources if sources[x] in side)] for side in (firsts, seconds)]
    coded = _best(sides[0], sides[1], crossing)
    if coded is None or (whole and len(coded.keys) < 2 * len(whole.keys)):
        return whole

    def restored(line: LabelLine) -> LabelLine:
        names = sources.get(line, line).names
        matched = {k: line.names[k] for k, name in line.keys.items() if name in coded.keys}
        return LabelLine(line.index, names | matched, line.depth)

    return NameMatch(restored(coded.first), restored(coded.second), coded.keys, coded.repeats)


def _leading_codes(line: LabelLine) -> LabelLine | None:
    codes = dict(leading_codes(line).names.items() - line.names.items())
    is_coded = len(set(codes.values())) > max(2, len(line.names) / 3)
    return LabelLine(line.index, dict(sorted(codes.items()))) if is_coded else None


def leading_codes(line: LabelLine) -> LabelLine:
    """The line with just the code of each label that starts with one, as "01 Farming" does."""
    codes = {k: found[1] for k, name in line.names.items() if (found := CODED.fullmatch(name))}
    return LabelLine(line.index, line.names | codes)


def matches(
    firsts: list[LabelLine], seconds: list[LabelLine], crossing: bool = False
) -> list[NameMatch]:
    """Each two lines that have names in common."""
    pairs = (
        x
        for x in product(firsts, seconds)
        if not {*x[0].keys.values()}.isdisjoint(x[1].keys.values())
    )
    return [match for pair in pairs if (match := _match(*pair, crossing)).keys]


def _best(firsts: list[LabelLine], seconds: list[LabelLine], crossing: bool) -> NameMatch | None:
    """The best match among lines that may be labels, but may also be data."""
    found = matches(firsts, seconds, crossing)
    worded = max((m for m in found if not m.numeric), key=lambda m: len(m.keys), default=None)

    def could_be_codes(match: NameMatch) -> bool:
        """Rows and columns of data can share numbers by chance, or by symmetry."""
        if crossing and worded:
            own = (
                worded.second.keys.get(match.first.index),
                worded.first.keys.get(match.second.index),
            )
            beyond = (
                match.first.index > worded.first.index,
                match.second.index != worded.second.index,
            )
            if any(name in worded.keys and far for name, far in zip(own, beyond, strict=True)):
                return False
        # Supply and use tables can have the same column of totals. Codes, though, are in order.
        if not crossing and worded and match.first.index > worded.first.index:
            steps = np.diff([plain(text) for text in match.first.keys.values()])
            if (steps < 0).sum() > 0.1 * (steps > 0).sum() or (steps > 0).sum() < 4:
                return False
        fewest = min(len(match.first.keys), len(match.second.keys))
        return len(match.keys) >= max(2, fewest / 5) and match.repeats <= 2 * len(match.keys)

    found = [match for match in found if not match.numeric or could_be_codes(match)]
    # Under a small table's headings 1, 2, 3, a few numbers in common are chance.
    if counted := next((match for match in found if match.counts_up), None):
        found = [m for m in found if m.words > 1 or len(m.keys) > 5 or not m.beyond(counted)]
    return preferred(found, crossing)


def preferred(found: list[NameMatch], crossing: bool = False) -> NameMatch | None:
    """Of the matches with nearly the most names, that with the shortest, but for 1, 2, 3."""
    if not found:
        return None
    best = max(found, key=lambda match: len(match.keys))
    spare = 0 if crossing else 4  # national accounts use the codes P1 and P2 for totals too
    rivals = [
        match
        for match in found
        if len(match.keys) >= 0.75 * len(best.keys)
        and match.repeats <= best.repeats + len(best.keys) / 20 + spare
        and (match is best or match.first.index != best.first.index)
    ]
    # Among codes of a few characters, the first wins.
    return min(rivals, key=lambda m: (m.counts_up, max(sum(map(len, m.keys)) / len(m.keys), 6)))
