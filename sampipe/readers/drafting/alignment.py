"""Which lines of two axes stand for the same sectors, and where those may start and end."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import product, takewhile

import numpy as np

from sampipe.files import totals
from sampipe.files.frames import Labels
from sampipe.files.headings import LabelLine, leading_codes, matches, preferred
from sampipe.files.sums import agrees
from sampipe.files.table import Axis
from sampipe.readers.drafting.line_roles import are_alike

Axes = tuple[Axis, Axis]  # two that list the same sectors
Pairs = list[tuple[int, int]]  # a line of each for the same sector

_MANY = 30  # more lines than a table has of costs, or of final uses
_FEW = 4  # places at which the sectors may end, of each kind that is tried


def align(axes: Axes, labels: Labels, codes: dict[Axis, int]) -> Pairs:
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


def runs(axes: Axes, pairs: Pairs, pays_wages: bool) -> Iterator[Pairs]:
    """The runs of some paired lines that may be the sectors, without any subtotals among them.

    A run starts at the first pair, the first match, or after an early break. It ends at one of
    `_ends`, and at the latest before a line that adds it up.
    """
    if len(kept := _without_totals(axes, pairs)) < 2:
        return
    is_matched = [i in axes[0].shared for i, _ in kept]
    breaks: list[int] = (np.flatnonzero(np.diff(kept, axis=0).max(axis=1) > 1) + 1).tolist()
    ends, stop = _ends(axes, kept, breaks, pays_wages), len(kept)
    lines = (min if any(is_matched) else max)(len(x.lines) for x in axes)
    for a in sorted({0, [*is_matched, True].index(True), *(n for n in breaks if n <= _FEW)}):
        sums = (x for x in pairs if _is_sum(axes, x, kept[a : bisect_left(kept, x)]))
        stop = min(stop, bisect_left(kept, next(sums, (len(axes[0].lines), 0))))
        for b in {min(end, stop) for end in ends}:
            # With far more other lines than sectors, some choice of them would balance by chance.
            is_enough = b - a > max(a, 1) and lines - (b - a) <= max(2 * (b - a), _MANY)
            if is_enough and (all(is_matched[a:b]) or (np.diff(kept[a:b], axis=0) > 0).all()):
                yield kept[a:b]


def _without_totals(axes: Axes, pairs: Pairs) -> Pairs:
    """The pairs that have fewer than two marks of a total: its name or its sum, on either axis."""
    marks = np.zeros(len(pairs))
    for n, axis in enumerate(axes):
        found = totals.totals_among(axis, own := [pair[n] for pair in pairs])
        marks += [(k in found) + totals.is_called_total(axis, k) for k in own]
    # Output, or total supply, is the largest line of both axes, and has the same numbers in both.
    for n in np.argsort(np.nansum(axes[0].values[[i for i, _ in pairs]], axis=1))[-2:].tolist():
        one, other = (x.values[k] for x, k in zip(axes, pairs[n], strict=True))
        distinct = np.unique(one[one > 0])
        marks[n] += 2 * (np.isin(distinct, other).sum() > max(2, 0.7 * len(distinct), len(one) / 4))
    return [pair for pair, count in zip(pairs, marks, strict=True) if count < 2]


def _ends(axes: Axes, pairs: Pairs, breaks: list[int], pays_wages: bool) -> set[int]:
    """Where the sectors may end: at a break, where labels stop agreeing, or where wages stop.

    Any part of a balanced table balances too, so an end may not leave out many pairs that match.
    """
    (first, second), ends = axes, {len(pairs), *breaks[-_FEW:]}
    is_matched = [i in first.shared for i, _ in pairs]
    is_alike = [are_alike(first.lines[i], second.lines[j]) for i, j in pairs]
    for flags in (is_matched, is_alike):
        ends.update(np.flatnonzero(np.diff(np.array(flags, int)) < 0)[-_FEW:] + 1)
    if pays_wages:  # one of the last rows then has numbers for most sectors, and for little else
        filled = np.nan_to_num(second.values[[j for _, j in pairs]]) != 0
        widths = np.cumsum(filled - 0.6, axis=0).argmax(axis=0)[-3 * _FEW :] + 1
        ends.update(widths[3 * widths > np.median(widths)])
    return {n for n in ends if sum(is_alike[n:]) < n and sum(is_matched[n:]) < _MANY / 2}


def _is_sum(axes: Axes, pair: tuple[int, int], parts: Pairs) -> bool:
    """Whether either line of a pair adds up those of several others, where it has numbers."""
    for n, axis in enumerate(axes if len(parts) > 1 else ()):
        at = np.flatnonzero(np.nan_to_num(axis.values[pair[n]]))
        whole = axis.sums(x[n] for x in parts)[at]
        if len(at) and agrees(axis.values[pair[n], at], whole, len(parts), False, 2):
            return True
    return False
