"""Which line of a table, or entry of its layout, is the likely cause of a missed total."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from sampipe.files.sheet import line_name
from sampipe.files.table import Axis
from sampipe.readers.marking import Reading

Array = NDArray[np.float64]
Suspect = tuple[Axis, list[int], Array]  # lines, and their sum at the figures that are off


def unused_lines(axis: Axis) -> list[int]:
    return sorted({*axis.ignored, *axis.aside, *axis.others} - axis.totals.keys())


def lines_of_entry(reading: Reading, axis: Axis, name: str) -> list[int]:
    return [k for k, line in reading.stated[axis].items() if line.name == name]


def suspect_lines(reading: Reading, axis: Axis) -> list[list[int]]:
    """What one slip can spoil: a line that is no sector or total, an entry, or a run left out."""
    names = Counter(line.name for line in reading.stated[axis].values())
    several = [lines_of_entry(reading, axis, name) for name, count in names.items() if count > 1]
    unused = unused_lines(axis)
    runs = np.split(unused, np.flatnonzero(np.diff(unused) > 1) + 1)
    several += [run.tolist() for run in runs if len(run) > 1]
    return [*([k] for k in (*reading.stated[axis], *unused)), *several]


def with_role(reading: Reading, axis: Axis, lines: list[int]) -> str:
    """Such as "the row 'Wages' (cell A9), which has the role imports"."""
    line = reading.stated[axis].get(lines[0])
    what = f"has the role {line.role}" if line else "is left out"
    if lines[1:]:
        first, last = (axis.lines[lines[n]].at for n in (0, -1))
        return f"each of the {line_name(axis.kind, first, last)}, which {what}"
    return f"the {axis.kind} {axis.cite(lines[0])}, which {what}"


def likely_line(reading: Reading, gaps: list[Array], suspects: Iterable[Suspect]) -> str:
    """A sentence on the line that explains most of a gap, if it is added, dropped or reversed."""
    best, found, gaps = 0.2, "", [x for x in gaps if x.any()]
    for axis, lines, cells in suspects if gaps else ():
        is_stated = lines[0] in reading.stated[axis]
        times = (1, -1, 2, -2) if is_stated else (1, -1)
        left = min(np.abs(x - n * cells).sum() / np.abs(x).sum() for x in gaps for n in times)
        if left < best:
            advice = ": check its role and sign" if is_stated else ""
            best, found = left, f"The likely line is {with_role(reading, axis, lines)}{advice}."
    return found
