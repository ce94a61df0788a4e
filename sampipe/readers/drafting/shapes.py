"""The blocks of sectors that a table may have, largest first. The table's balance picks one."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import product, takewhile

import numpy as np

from sampipe.files import totals
from sampipe.files.cells import Extent, Shape
from sampipe.files.frames import Labels
from sampipe.files.headings import LabelLine, leading_codes, matches, preferred
from sampipe.files.sheet import Span, line_name
from sampipe.files.sums import agrees
from sampipe.files.table import Axis, TableLine
from sampipe.readers.drafting.line_roles import worded
from sampipe.readers.drafting.vocabulary import terms
from sampipe.readers.marking import Reading, copies_under
from sampipe.readers.trial.content import Content

Lines = dict[Axis, list[int]]  # for each axis, the lines that would be its sectors
Axes = tuple[Axis, Axis]  # two that list the same sectors
Pairs = list[tuple[int, int]]  # a line of each for the same sector
Named = tuple[LabelLine, int | None]  # an axis's codes, and the line that has its names

_MANY = 30  # more lines than a table has of costs, or of final uses
_FEW = 4  # places at which the sectors may end, of each kind that is tried


def candidates(rough: Reading, labels: Labels) -> Iterator[tuple[dict[str, Content], bool]]:
    """Each table's keys for each likely shape, and whether sectors must be paired by position."""
    codes: dict[Axis, int] = {}
    aligned = {axes: _align(axes, labels, codes) for axes in (*rough.pairs, *rough.followers)}
    if not (rough.has_make or rough.use.columns.shared):
        return
    choices = product(*(_runs(x, aligned[x], x[1] is rough.use.columns) for x in rough.pairs))
    for runs in sorted(choices, key=lambda x: -sum(map(len, x)))[:16]:
        lines: Lines = {}
        for (first, second), run in zip(rough.pairs, runs, strict=True):
            lines[first], lines[second] = map(list, zip(*run, strict=True))
        for known, axis in rough.followers:
            lines[axis] = [j for i, j in aligned[known, axis] if i in lines[known]]
        in_order = all(own == sorted(own) for own in lines.values())
        named = {
            x: _labels(
                lines.get(x) or [*own[-1].names],
                own,
                codes.get(x),
                not in_order,
                not rough.is_symmetric,
            )
            for x, own in labels.items()
        }
        said = {
            x: [named[x][0].keys.get(k, x.lines[k].name) for k in own] for x, own in lines.items()
        }
        by_position = in_order and any(said[first] != said[second] for first, second in aligned)
        for more, extra in _repeats(rough, lines):
            parts = {x: _part(_sides(rough, x), more, named, labels) for x in rough.tables}
            yield {x: part | extra.get(x, {}) for x, part in parts.items()}, by_position


def are_alike(one: TableLine, other: TableLine) -> bool:
    """Whether two lines have a label in common that is more than a number."""
    return not worded(one).isdisjoint(worded(other))


def _align(axes: Axes, labels: Labels, codes: dict[Axis, int]) -> Pairs:
    """Pair two axes' lines by the labels that most have in common, and the rest by position.

    So a sector that is spelt in two ways is paired, but so may wages be with households. The
    line that was matched goes into `codes`, and the names into each axis's `shared`.
    """
    filled = [np.flatnonzero(np.nan_to_num(x.values).any(axis=1)).tolist() for x in axes]
    one, other = ([*map(leading_codes, labels[x]), *labels[x]] for x in axes)
    match = preferred(matches(one, other))
    found = [(match.first, match.second)[n] if match else LabelLine(0, {}) for n in (0, 1)]
    shared = [{k: x for k, x in line.keys.items() if match and x in match.keys} for line in found]
    # A few names at the far end, such as Total and Imports, say nothing about the sectors.
    if not match or max(min(map(bisect_left, filled, map(min, shared))), 1) >= len(match.keys):
        shared = [{}, {}]
    for axis, line, own in zip(axes, found, shared, strict=True):
        if axis not in codes:
            axis.shared = own
            codes |= {axis: line.index} if own else {}
            for k in own:
                axis.lines[k].name = line.names[k]
    at = [{name: k for k, name in reversed(own.items())} for own in shared]
    pairs = sorted((i, at[1][name]) for name, i in at[0].items())
    # Headings and footnotes can match too, but have no numbers.
    pairs = [x for x in pairs if not all(np.isnan(axes[n].values[x[n]]).all() for n in (0, 1))]
    # The lines that follow a match are paired until the next, and so are those before the first.
    for pair, step in [*product(pairs or [(-1, -1)], [1]), *product(pairs[:1], [-1])]:
        rest = ([k for k in filled[n][::step] if (k - pair[n]) * step > 0] for n in (0, 1))
        loose = zip(*rest, strict=False)
        pairs += takewhile(lambda x: x[0] not in shared[0] and x[1] not in shared[1], loose)
    return sorted(pairs)


def _runs(axes: Axes, pairs: Pairs, is_paying: bool) -> Iterator[Pairs]:
    """The runs of some paired lines that may be the sectors. Subtotals are left out of them.

    A run ends at a line that adds it up. It may also end where the labels stop agreeing, where
    other lines come between, or with the numbers of a line across: only sectors pay wages.
    """
    (first, second), signs = axes, np.zeros(len(pairs))
    for n, axis in enumerate(axes):
        found = totals.totals_among(axis, own := [pair[n] for pair in pairs])
        signs += [(k in found) + totals.is_called_total(axis, k) for k in own]
    # Output, or total supply, is the largest line of both axes, and has the same numbers in both.
    for n in np.argsort(np.nansum(first.values[[i for i, _ in pairs]], axis=1))[-2:].tolist():
        one, other = (x.values[k] for x, k in zip(axes, pairs[n], strict=True))
        distinct = np.unique(one[one > 0])
        signs[n] += 2 * (np.isin(distinct, other).sum() > max(2, 0.7 * len(distinct), len(one) / 4))
    if len(kept := [pair for pair, count in zip(pairs, signs, strict=True) if count < 2]) < 2:
        return
    is_matched = [i in first.shared for i, _ in kept]
    is_alike = [are_alike(first.lines[i], second.lines[j]) for i, j in kept]
    apart: list[int] = (np.flatnonzero(np.diff(kept, axis=0).max(axis=1) > 1) + 1).tolist()
    ends = {len(kept), *apart[-_FEW:]}
    for flags in (is_matched, is_alike):
        ends.update(np.flatnonzero(np.diff(np.array(flags, int)) < 0)[-_FEW:] + 1)
    filled = np.nan_to_num(second.values[[j for _, j in kept]]) != 0
    extents = np.cumsum(filled - 0.6, axis=0).argmax(axis=0)[-3 * _FEW :] + 1
    ends.update(extents[3 * extents > np.median(extents)] if is_paying else ())
    ends = {n for n in ends if sum(is_alike[n:]) < n and sum(is_matched[n:]) < _MANY / 2}
    stop = len(kept)
    for a in sorted({0, [*is_matched, True].index(True), *(n for n in apart if n <= _FEW)}):
        sums = (x for x in pairs if _is_sum(axes, x, kept[a : bisect_left(kept, x)]))
        stop = min(stop, bisect_left(kept, next(sums, (len(first.lines), 0))))
        for b in {min(end, stop) for end in ends}:
            # With far more other lines than sectors, some choice of them would balance by chance.
            outside = (min if first.shared else max)(len(x.lines) for x in axes) - (b - a)
            is_paired = all(is_matched[a:b]) or (np.diff(kept[a:b], axis=0) > 0).all()
            if b - a > max(a, 1) and outside <= max(2 * (b - a), _MANY) and is_paired:
                yield kept[a:b]


def _is_sum(axes: Axes, pair: tuple[int, int], parts: Pairs) -> bool:
    """Whether either line of a pair adds up those of several others, where it has numbers."""
    for n, axis in enumerate(axes if len(parts) > 1 else ()):
        at = np.flatnonzero(np.nan_to_num(axis.values[pair[n]]))
        whole = axis.sums(x[n] for x in parts)[at]
        if len(at) and agrees(axis.values[pair[n], at], whole, len(parts), False, 2):
            return True
    return False


def _repeats(rough: Reading, lines: Lines) -> Iterator[tuple[Lines, dict[str, Content]]]:
    """The sectors' lines, and more keys, for each thing that a second line for most sectors can be.

    It starts another table, or it is the imported part of the sector's product, or it is to be
    added, as where each kind of owner has a line.
    """
    every = {}
    for axis, own in lines.items():
        names = {axis.shared[k] for k in own if k in axis.shared}
        if len(again := [k for k in axis.shared if axis.shared[k] in names]) > 1.5 * len(names):
            every[axis] = sorted({*own, *again})
    later = {x: [x.lines[k].at for k in own if k > lines[x][-1]] for x, own in every.items()}
    added: dict[str, Content] = {
        name: {"repeated": "add"} for name, _, x in rough.axes() if x in every
    }
    ends = {x: min(later.get(x) or [x.lines[-1].at + 1]) for _, _, x in rough.axes()}
    cut = {name: Span(0, 0, *(ends[x] for x in _sides(rough, name))) for name in added}
    yield lines, {name: {"range": str(span)} for name, span in cut.items()}
    if [*every] == [rows := rough.use.rows]:
        labelled = (rows.lines[k] for k in every[rows])
        texts = dict.fromkeys(x for y in labelled for x in (*y.labels, y.group, y.section))
        named = [x for x in texts if "imports" in terms(x) and copies_under(rows, x)[1:]]
        placed = [line_name(rows.kind, x, later[rows][-1]) for x in later[rows][:1]]
        for heading in (named + placed)[:1]:
            copies = copies_under(rows, heading) or rows.find(heading)
            keys = {"repeated": "add", "rows": {heading: "imports"}}
            yield lines | {rows: sorted({*every[rows]} - {*copies})}, dict.fromkeys(added, keys)
    if every:
        yield lines | every, added


def _sides(rough: Reading, name: str) -> list[Axis]:
    """A table's axes as the sheet has them: its rows, and then its columns."""
    return sorted((x for own, _, x in rough.axes() if own == name), key=lambda x: x.kind != "row")


def _labels(
    own: list[int], labels: list[LabelLine], matched: int | None, fixed: bool, serial: bool
) -> Named:
    """The codes of some lines, and where their names are: short and long labels that part them.

    The codes are in the line that was `matched`. If that has the names and is not `fixed`, a line
    of short labels is taken, though one of 1, 2, 3 only if `serial` numbers will do.
    """
    texts = {x: [x.names.get(k, "") for k in own] for x in labels}
    count = {x: len({*texts[x]} - {""}) for x in labels}
    size = {x: sum(map(len, texts[x])) / len(own) for x in labels}
    codes = max(labels[::-1], key=lambda x: (x.index == matched, count[x]))
    wordy = [x for x in labels if 2 * sum(any(map(str.isalpha, y)) for y in texts[x]) > len(own)]
    names = max([codes, *(x for x in wordy if count[x] > 0.8 * count[codes])], key=size.__getitem__)
    split = leading_codes(codes)
    if (
        names is codes
        and 2 * len({split.names.get(k) for k in own} - {*texts[codes]}) > count[codes]
    ):
        return split, codes.index
    short = [x for x in labels if count[x] == count[codes] and size[x] < min(8, size[codes])]
    short = [
        x for x in short if serial or texts[x][:2] != ["1", "2"] or {*x.names} - {*codes.names}
    ]
    codes = short[-1] if short and names is codes and not fixed else codes
    return codes, None if names is codes else names.index


def _part(axes: list[Axis], lines: Lines, named: dict[Axis, Named], labels: Labels) -> Content:
    """The keys that state one table's shape, and leave out what is no sector within its block."""
    ignore, sides = [], []
    for axis in axes:
        first, *_, last = sorted(2 * (lines.get(axis) or [0, len(axis.lines) - 1]))
        span = range(axis.lines[first].at, axis.lines[last].at + 1)
        sides.append(Extent(span, named[axis][0].index, named[axis][1]))
        ignore += [axis.position(k) for k in range(first, last + 1) if k not in lines.get(axis, ())]
    headings = labels[axes[1]]
    shape = Shape(sides[0], sides[1], range(headings[0].index, headings[-1].index + 1))
    return {**shape.settings(), "corners": shape.corners(axes[0].grid), "ignore": ignore}
