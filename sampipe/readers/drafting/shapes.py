"""The blocks of sectors that a table may have, largest first. The table's balance picks one."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from sampipe.files.cells import Extent, Shape
from sampipe.files.frames import Labels
from sampipe.files.headings import LabelLine, leading_codes
from sampipe.files.sheet import Span, line_name
from sampipe.files.table import Axis
from sampipe.readers.drafting import alignment
from sampipe.readers.drafting.vocabulary import terms
from sampipe.readers.marking import Reading, copies_under
from sampipe.readers.trial.content import Content

Lines = dict[Axis, list[int]]  # for each axis, the lines that would be its sectors
Named = tuple[LabelLine, int | None]  # an axis's codes, and the line that has its names


def candidates(rough: Reading, labels: Labels) -> Iterator[tuple[dict[str, Content], bool]]:
    """Each table's keys for each likely shape, and whether sectors must be paired by position."""
    codes: dict[Axis, int] = {}
    aligned = {
        axes: alignment.align(axes, labels, codes) for axes in (*rough.pairs, *rough.followers)
    }
    if not (rough.has_make or rough.use.columns.shared):
        return
    choices = (alignment.runs(x, aligned[x], x[1] is rough.use.columns) for x in rough.pairs)
    for runs in sorted(product(*choices), key=lambda x: -sum(map(len, x)))[:16]:
        lines: Lines = {}
        for (first, second), run in zip(rough.pairs, runs, strict=True):
            lines[first], lines[second] = map(list, zip(*run, strict=True))
        for known, axis in rough.followers:
            lines[axis] = [j for i, j in aligned[known, axis] if i in lines[known]]
        in_order = all(own == sorted(own) for own in lines.values())
        named, said = {}, {}
        for axis, levels in labels.items():
            own = lines.get(axis) or [*levels[-1].names]
            named[axis] = _labels(own, levels, codes.get(axis), in_order, not rough.is_symmetric)
            said[axis] = [named[axis][0].keys.get(k, axis.lines[k].name) for k in own]
        by_position = in_order and any(said[first] != said[second] for first, second in aligned)
        for more, extra in _repeats(rough, lines):
            parts = {x: _part(_sides(rough, x), more, named, labels) for x in rough.tables}
            yield {x: part | extra.get(x, {}) for x, part in parts.items()}, by_position


def _repeats(rough: Reading, lines: Lines) -> Iterator[tuple[Lines, dict[str, Content]]]:
    """The ways to read a table in which most codes come twice, as lines and further layout keys.

    The second lines may start another table (`range` cuts it off), be the imported part of each
    product, or need adding to the first, as where each kind of owner has a line. A table with no
    repeats gives just its `lines`.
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
    own: list[int], labels: list[LabelLine], matched: int | None, in_order: bool, serial: bool
) -> Named:
    """Which `labels` are the codes of the lines `own`, and which are their descriptions.

    The codes are in the line that was `matched`. If that has the names, and the sectors are
    `in_order`, a line of short labels is taken; but 1, 2, 3 only if `serial` numbers will do.
    """
    texts = {x: [x.names.get(k, "") for k in own] for x in labels}
    count = {x: len({*texts[x]} - {""}) for x in labels}
    size = {x: sum(map(len, texts[x])) / len(own) for x in labels}
    codes = max(labels[::-1], key=lambda x: (x.index == matched, count[x]))
    wordy = [x for x in labels if 2 * sum(any(map(str.isalpha, y)) for y in texts[x]) > len(own)]
    names = max([codes, *(x for x in wordy if count[x] > 0.8 * count[codes])], key=size.__getitem__)
    split = leading_codes(codes)
    leading = {split.names.get(k) for k in own} - {*texts[codes]}
    if names is codes and 2 * len(leading) > count[codes]:
        return split, codes.index
    short = [x for x in labels if count[x] == count[codes] and size[x] < min(8, size[codes])]
    short = [
        x for x in short if serial or texts[x][:2] != ["1", "2"] or {*x.names} - {*codes.names}
    ]
    codes = short[-1] if short and names is codes and in_order else codes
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
