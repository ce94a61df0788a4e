"""Telling totals from data by their arithmetic, whatever they are called."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import amount, listing
from sampipe.files.table import Axis, Table
from sampipe.files.text import says_total

Array = NDArray[np.float64]
Remark = tuple[str, Literal["note", "assumption", "warning"]]

_CHECK = re.compile(r"check|diff|error|gap|balance", re.IGNORECASE)
_OUTPUT = re.compile(r"(gross )?outputs?|supply|uses?", re.IGNORECASE)


def check_cells(table: Table) -> None:
    """Refuse a bad cell now, since it would also hide the totals that include it."""
    rows, columns = (
        [k for k in axis.data if not _named(axis, k)] for axis in (table.rows, table.columns)
    )
    table.numbers(rows, columns)


def drop_shared_totals(first: Axis, second: Axis, imbalance: Callable[[], float]) -> None:
    """Find the totals among the lines that two axes share.

    An account can equal the sum of its neighbours on both axes, as when a household is split
    20:30:50. Unlike a total, it is missed when it is left out, which `imbalance` shows.
    """
    accounts: set[str] = set()
    while True:
        for axis in (first, second):
            axis.totals = {}
        # Only what adds up on the first axis need be tried on the second.
        first.totals = _sums(first, [k for k, name in first.shared.items() if name not in accounts])
        names = {first.shared[k] for k in first.totals} | (_repeated(second) - accounts)
        second.totals = _sums(second, [k for k, name in second.shared.items() if name in names])
        left = first.named.keys() | second.named.keys()
        flagged = {axis.shared[k] for axis in (first, second) for k in axis.totals}
        wrong = (flagged & left) - (first.named.keys() & second.named.keys())
        if not wrong:
            wrong = {name for name in flagged - left if _is_missed(first, second, name, imbalance)}
        if not wrong:
            break
        accounts |= wrong
    # What is simply called "Total" is one, even if its arithmetic is off. `remarks` warns.
    for axis in (first, second):
        for k in axis.data:
            if axis.shared.get(k, "").casefold() in ("total", "totals", "grand total"):
                axis.totals[k] = [i for i in axis.data if i != k]


def drop_stated_totals(axis: Axis) -> None:
    """Find the totals among stated lines, when those are only a guess."""
    found = _sums(axis, sorted(axis.stated))
    axis.totals |= found
    axis.stated -= found.keys()


def _is_missed(first: Axis, second: Axis, name: str, imbalance: Callable[[], float]) -> bool:
    lines = [(a, k) for a in (first, second) for k in a.totals if a.shared[k] == name]
    # On both axes a total is of the same accounts.
    flows = [{a.shared[i] for i in a.named.values() if np.any(a.values[i] != 0)} for a, _ in lines]
    parts = [{a.shared.get(i) for i in a.totals[k]} & flows[0] & flows[-1] for a, k in lines]
    if says_total(name):
        return False
    if len(lines) == 2 and parts[0] != parts[1] and not first.stated | second.stated:
        return True
    without = imbalance()
    kept = [axis.totals.pop(k) for axis, k in lines]
    change = without - imbalance()
    for (axis, k), its in zip(lines, kept, strict=True):
        axis.totals[k] = its
    # A grand total leaves a balanced table balanced, but a subtotal that is kept upsets it.
    k, shared = lines[0][1], first.named.values()
    grand = parts[0] >= flows[0] & flows[-1] and not min(shared, default=k) < k < max(
        shared, default=k
    )
    size = float(np.abs(_values(first)[k]).sum())
    return change > (0.25 if grand or len(parts[0]) > 5 else -1e-9) * size


def unexplained(axis: Axis) -> list[int]:
    """Find the totals among the remaining lines, and return those with numbers that are none."""
    values, data, left = _values(axis), axis.data, []
    rest = [k for k in axis.others if values[k].any()]
    running = _running(values, data) if rest else values
    shared = _shared(axis.across)
    for k in rest:
        named = _named(axis, k)
        parts = _parts(values, running, data, k, named, shared)
        if parts is None and not _is_combination(axis, values, k, named):
            left.append(k)
        else:
            axis.totals[k] = parts or []
    return left


def is_check(axis: Axis, k: int) -> bool:
    """Whether a line holds the other axis's totals, or their difference from this one's."""
    across, values = axis.across, np.nan_to_num(axis.values)
    own, theirs = axis.named, across.named
    names = [name for name in theirs if name in own]
    block = values[np.ix_([own[name] for name in names], [theirs[name] for name in names])]
    line = values[k, [theirs[name] for name in names]]
    gaps = block.sum(axis=0) - block.sum(axis=1)
    noise = 1e-7 * np.abs(block).sum(axis=0).max(initial=0.0)
    if np.abs(line).max(initial=0.0) <= noise or _agrees(
        line, block.sum(axis=1), len(block), False, 2
    ):
        return True
    # An account that has lost its other half also matches the gaps, since it causes them.
    announced = any(t < k for t in axis.totals) or _CHECK.search(" ".join(axis.lines[k].labels))
    tolerance = _tolerance(line, 2 * len(block))
    return bool(announced) and any((np.abs(line - x) <= tolerance).all() for x in (gaps, -gaps))


def remarks(*axes: Axis) -> list[Remark]:
    """What was left out, and the stated totals that the cells do not add up to."""
    found: list[Remark] = []
    for axis in axes:
        outside = [k for k in axis.others if np.nan_to_num(axis.values[k]).any()]
        for what, lines in (
            ("as totals", sorted(axis.totals)),
            ("as checks, or outside the table", outside),
            ("as the layout asks", sorted(axis.ignored)),
        ):
            if lines:
                names = f"{axis.kind}{'s' * (len(lines) > 1)} {listing(map(axis.cite, lines), 30)}"
                found.append((f"Left out of {axis.grid.name}, {what}: the {names}.", "note"))
        if unnamed := [k for k in axis.totals if k in axis.shared and not _named(axis, k)]:
            names = listing(map(axis.cite, unnamed))
            found.append(
                (f"These {axis.kind}s add up others, so are no accounts: {names}.", "assumption")
            )
        values, across = _values(axis), axis.across.data
        for k, parts in axis.totals.items():
            sums = values[parts].sum(axis=0)
            off = values[k] != 0
            for expected in (sums, sums + values[sorted(axis.ignored)].sum(axis=0)):
                off &= np.abs(values[k] - expected) > _tolerance(values[k], len(parts))
            if parts and off.any():
                cases = (
                    f"{axis.across.cite(across[j])} has {amount(values[k, j])} and adds up to "
                    f"{amount(sums[j])}"
                    for j in np.argsort(-np.abs(values[k] - sums) * off)[: off.sum()]
                )
                message = (
                    f"In {axis.grid.name}, the {axis.kind} {axis.cite(k)} was left out as a "
                    f"total, but the cells do not all agree with it: {listing(cases, 3, '; ')}. "
                    "Check those cells."
                )
                found.append((message, "warning"))
    return found


def _values(axis: Axis) -> Array:
    return np.nan_to_num(axis.values[:, axis.across.data], copy=False)


def _named(axis: Axis, k: int) -> bool:
    line = axis.lines[k]
    return any(says_total(x) or _OUTPUT.fullmatch(x) for x in (line.name, *line.labels))


def _repeated(axis: Axis) -> set[str]:
    return {name for name, count in Counter(axis.shared.values()).items() if count > 1}


def _running(values: Array, data: list[int]) -> Array:
    """Row k is the sum of the data before line k."""
    sums = np.zeros((len(values) + 1, values.shape[1]))
    sums[np.array(data, dtype=np.intp) + 1] = values[data]
    return np.cumsum(sums, axis=0, out=sums)


def _sums(axis: Axis, tested: Iterable[int]) -> dict[int, list[int]]:
    """Which of these lines add up others, and their parts. Inner totals are found first."""
    found: dict[int, list[int]] = {}
    if not (tested := list(tested)):
        return found
    values, data = _values(axis), axis.data
    running, named = _running(values, data), {k: _named(axis, k) for k in tested}
    shared, searching = _shared(axis.across), True
    while searching:
        searching = False
        for k in tested:
            if k not in found and (parts := _parts(values, running, data, k, named[k], shared)):
                found[k], searching = parts, True
                data.remove(k)
                running[k + 1 :] -= values[k]
    for k in reversed(list(found)):  # a part can itself turn out to be a total, found later
        found[k] = sorted({j for i in found[k] for j in found.get(i, [i])} - found.keys())
    return found


def _shared(axis: Axis) -> NDArray[np.bool_]:
    return np.array([k in axis.shared for k in axis.data], dtype=bool)


def _parts(
    values: Array, running: Array, data: list[int], k: int, named: bool, shared: NDArray[np.bool_]
) -> list[int] | None:
    """The lines that add up to line k. Its cells may stop where the sectors end."""
    parts = _run(values, running, data, k, named)
    if parts is None and not shared.all() and not values[k, ~shared].any():
        parts = _run(values, running, data, k, named, shared)
    return parts


def _run(
    values: Array,
    running: Array,
    data: list[int],
    k: int,
    named: bool,
    on: NDArray[np.bool_] | bool = True,
) -> list[int] | None:
    """The lines just before line k, or just after, or all the others, that add up to it."""
    line = values[k]
    probes = np.argpartition(-np.abs(line), min(4, len(line) - 1))[:5] if len(line) else line[:0]
    probes = probes[line[probes] != 0] if len(line) else probes
    if not len(probes):
        return None
    sums = running[:, probes]
    runs = np.concatenate(
        [sums[k] - sums[:k], sums[k + 2 :] - sums[k + 1], [sums[-1] - sums[k + 1] + sums[k]]]
    )
    errors = np.minimum(np.abs(runs / line[probes] - 1), 0.1).sum(axis=1)
    near = np.flatnonzero(errors < 0.07 * len(probes))
    fits = []
    for n in near[np.argsort(errors[near], kind="stable")][:8].tolist():
        start, stop = (n, k) if n < k else (k, n + 2) if n < len(runs) - 1 else (0, len(values))
        parts = [i for i in data if start <= i < stop and i != k]
        block, whole = values[parts], len(parts) >= len(data) - 1
        count, expected = np.count_nonzero(block.any(axis=1)), block.sum(axis=0) * on
        if count < (1 if named else 2):
            continue
        # In a small table, one or two lines can nearly add up to another by chance.
        weak = count < (2 if named else 3) and np.count_nonzero(line) < 6
        if weak and np.abs(line - expected).sum() > 0.02 * np.abs(line).sum():
            continue
        error = float(np.abs(line - expected)[line != 0].sum())
        # A total that was pasted as values goes stale when the cells are edited.
        covers = np.count_nonzero(line) >= max(3, 0.9 * np.count_nonzero(expected) - 1)
        stale = (
            covers and error < 0.1 * np.abs(line).sum() and (named or (whole and len(parts) > 3))
        )
        if stale or _agrees(line, expected, len(parts), named, 1 if named else 2):
            fits.append((error, parts))
    return min(fits)[1] if fits else None


def _is_combination(axis: Axis, values: Array, k: int, named: bool) -> bool:
    """Whether a line adds and subtracts stated lines and the shared block, in any order."""
    shared = values[list(axis.named.values())].sum(axis=0)
    terms = np.array([shared, *values[sorted(axis.stated)]])
    on = values[k] != 0  # such a total may be given for the sectors alone
    if on.sum() <= len(terms[terms[:, on].any(axis=1)]):
        return False
    weights = np.rint(np.linalg.lstsq(terms[:, on].T, values[k, on], rcond=None)[0])
    if np.abs(weights).max() != 1 or np.count_nonzero(weights) < (1 if named else 2):
        return False
    return _agrees(values[k, on], (weights @ terms)[on], len(axis.data), named, 2)


def _tolerance(line: Array, parts: int) -> Array:
    """How far rounding can put a total from the sum of its parts."""
    rest = np.where(np.abs(line) < 1e15, line, 0.0)
    places = next((d for d in range(7) if np.array_equal(rest, rest.round(d))), 7)
    return 10.0**-places * (0.501 + min(parts / 2, math.sqrt(parts))) + 1e-5 * np.abs(line)


def _agrees(line: Array, expected: Array, parts: int, named: bool, least: int) -> bool:
    """Whether most cells agree but for rounding. The corner of a table is often blank."""
    errors = np.abs(line - expected)
    close = (errors <= _tolerance(line, parts)) & (line != 0)
    off = (errors > _tolerance(line, parts)).sum() - (line[np.abs(expected).argmax()] == 0)
    if close.sum() < least or off > 0.3 * (close.sum() + off):
        return False
    return bool(errors[close].sum() <= (0.1 if named else 0.02) * np.abs(line[close]).sum())
