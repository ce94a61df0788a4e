"""A grid as a labelled table: named rows and columns round a block of numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import InputError, listing
from sampipe.files.grid import Grid
from sampipe.files.headings import CODED, LabelLine
from sampipe.files.sheet import line_name, lines_at
from sampipe.files.text import Spellings, key


@dataclass
class TableLine:
    """A row or a column. `labels` has all that it is called, and `cell` is where its name is.

    `spanning` are those of its labels that head the next lines too. `section` is the last line
    before it that has a name and no numbers.
    """

    at: int
    cell: tuple[int, int]
    name: str
    labels: tuple[str, ...] = ()
    group: str = ""
    description: str = ""
    spanning: tuple[str, ...] = ()
    section: str = ""

    @property
    def own(self) -> tuple[str, ...]:
        """The labels that are this line's alone."""
        return tuple(text for text in self.labels if text not in self.spanning) or self.labels


@dataclass(eq=False)
class Axis:
    """The rows, or the columns, of a table, and what each has been found to be.

    A line is known by its position in `lines`. It is data if it is `shared` (a sector or account,
    with the name that it has on this axis and on another) or `stated` (given a role by a layout).
    Columns `aside` stand among the columns of names, and are left out unless they are stated.
    """

    kind: str
    grid: Grid
    lines: list[TableLine]
    values: NDArray[np.float64]  # a row for each line; NaN where a cell has no value
    shared: dict[int, str] = field(default_factory=dict)
    stated: set[int] = field(default_factory=set)
    ignored: set[int] = field(default_factory=set)
    aside: set[int] = field(default_factory=set)
    totals: dict[int, list[int]] = field(default_factory=dict)  # with their parts
    across: Axis = field(init=False, repr=False)

    @property
    def data(self) -> list[int]:
        return sorted((self.shared.keys() | self.stated) - self.totals.keys())

    @property
    def named(self) -> dict[str, int]:
        """The shared lines that are not totals, by name."""
        return {name: k for k, name in self.shared.items() if k not in self.totals}

    @property
    def others(self) -> list[int]:
        known = self.shared.keys() | self.stated | self.ignored | self.aside | self.totals.keys()
        return [k for k in range(len(self.lines)) if k not in known]

    def sums(self, lines: Iterable[int]) -> NDArray[np.float64]:
        """The sum of some lines, without a copy of them. A cell with no value counts as zero."""
        chosen = np.zeros((len(self.lines), 1), dtype=bool)
        chosen[list(lines)] = True
        return np.asarray(self.values.sum(axis=0, where=chosen & ~np.isnan(self.values)))

    def position(self, k: int) -> str:
        """A line as a spreadsheet numbers it, `row 12` or `column AB`, which is also a name."""
        return line_name(self.kind, self.lines[k].at)

    def place(self, k: int) -> str:
        return self.grid.place(*self.lines[k].cell)

    def cite(self, k: int) -> str:
        """A line's name and the address of its name, for a message."""
        line = self.lines[k]
        name = self.shared.get(k) or self.handle(k)
        return f"'{name}' ({self.grid.address(*line.cell)})"

    def find(self, name: str) -> list[int]:
        """The lines that go by a name: their own, another label, or their group and label.

        A place is a name too (`row 12`, `columns D:K`), and so is `row Total`, which no column has.
        """
        wanted = key(name)
        for test in (
            lambda line: line.name == name,
            lambda line: key(line.name) == wanted,
            lambda line: wanted in map(key, line.labels),
            lambda line: wanted in (key(line.group + text) for text in line.labels),
            lambda line: wanted == key("".join(line.labels)),
        ):
            if found := [k for k, line in enumerate(self.lines) if test(line)]:
                return [k for k in found if k not in self.aside] or found
        places = lines_at(self.kind, name) or ()
        if found := [k for k, line in enumerate(self.lines) if line.at in places]:
            return found
        kind, _, rest = name.partition(" ")
        return self.find(rest) if rest and kind == self.kind else []

    def handle(self, k: int) -> str:
        """A name by which `find` gives this line alone, if there is one."""
        line = self.lines[k]
        # Over a column that is no sector, the row of codes often has a wider group's heading.
        names = sorted(line.own or [line.name], key=len, reverse=True)
        if self.kind == "row" and not line.name.isdecimal():
            names.sort(key=lambda name: name != line.name)
        if line.group not in self.named:
            names += [f"{line.group} {text}".strip() for text in names]
        names = [x for x in names if x and not x.strip("()").isdecimal()]
        names += [line.name] * bool(line.name)
        return next((name for name in names if self.find(name) == [k]), self.position(k))


@dataclass(eq=False)
class Table:
    grid: Grid
    rows: Axis
    columns: Axis

    @classmethod
    def of(
        cls, grid: Grid, rows: list[TableLine], columns: list[TableLine], values: np.ndarray
    ) -> Table:
        kinds = ("column", "row") if grid.flipped else ("row", "column")
        down, along = Axis(kinds[0], grid, rows, values), Axis(kinds[1], grid, columns, values.T)
        down.across, along.across = along, down
        return cls(grid, down, along)

    def turned(self) -> Table:
        """The same table, with its columns taken for rows."""
        return Table(self.grid.transposed(), self.columns, self.rows)

    def numbers(self, rows: Sequence[int], columns: Sequence[int]) -> NDArray[np.float64]:
        """A block of the table. A cell in it that has no value is an error."""
        self.require_numbers(rows, columns)
        values = self.rows.values
        if (list(rows), list(columns)) == tuple(list(range(n)) for n in values.shape):
            return values
        return values[np.ix_(np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp))]

    def require_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        block = np.ix_(np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp))
        if (lacking := np.isnan(self.rows.values)).any() and lacking[block].any():
            self.rows.values[block] = self.grid.numbers(
                [self.rows.lines[i].at for i in rows], [self.columns.lines[j].at for j in columns]
            )


def labelled_lines(
    grid: Grid,
    lines: list[int],
    levels: list[int],
    main: LabelLine,
    top: bool,
    described: int | None = None,
) -> list[TableLine]:
    """Rows of a grid (or columns, if their labels are on `top`) with all that they are called.

    `levels` are the lines across that hold labels, and `main` the one that has the names.
    Descriptions are in the level `described`, or else in the longest one that seldom repeats.
    """

    def text(k: int, level: int) -> str:
        return grid.label(level, k) if top else grid.label(k, level)

    texts = {level: [text(k, level) for k in lines] for level in levels if level != main.index}
    variety = {
        level: len({name for name in names if any(map(str.isalpha, name))})
        for level, names in texts.items()
    }
    varied = [level for level in texts if variety[level] > 0.6 * len(main.names)]
    grouped = max(
        (x for x in texts if x < main.index and variety[x] and x != described), default=None
    )
    if described is None:
        described = max(varied, key=lambda level: sum(map(len, texts[level])), default=None)
    beyond = (grid.filled.T if top else grid.filled)[:, levels[-1] + 1 :]

    def spans(n: int, level: int) -> bool:
        """Whether a label has another below it, and the next line has only that lower one."""
        lower = [other for other in levels if other > level]
        if n + 1 == len(lines) or not any(text(lines[n], other) for other in lower):
            return False
        upper = (x for x in levels if x <= level)
        goes_on = all(text(lines[n + 1], x) in ("", text(lines[n], x)) for x in upper)
        came = n > 0 and text(lines[n - 1], level) == text(lines[n], level)
        return came or (goes_on and any(text(lines[n + 1], other) for other in lower))

    found, group, section = [], "", ""
    for n, k in enumerate(lines):
        labels = {level: texts[level][n] for level in texts} | {
            main.index: main.names.get(k, text(k, main.index))
        }
        worded = [level for level, name in labels.items() if any(map(str.isalpha, name))]
        level = main.index if labels[main.index] or not worded else worded[-1]
        # A merged cell has its text in the first of the lines that it spans.
        group = labels[main.index if grouped is None else grouped] or group
        both = CODED.fullmatch(text(k, main.index))
        rest = both[2] if both and both[1] == labels[main.index] else ""
        found.append(
            TableLine(
                k,
                (level, k) if top else (k, level),
                labels[level],
                tuple(labels[level] for level in sorted(labels) if labels[level]),
                "" if group == labels[level] else group,
                rest if described in (None, level, main.index) else labels[described or 0],
                tuple(labels[x] for x in levels if labels[x] and spans(n, x)),
                section,
            )
        )
        if worded and not beyond[k].any():
            section = labels[level]
    return found


def share(first: Axis, second: Axis) -> None:
    """Mark the lines, not yet spoken for, whose names both axes have."""
    free = [
        {k: axis.lines[k].name for k in axis.others if axis.lines[k].name}
        for axis in (first, second)
    ]
    exact = set(free[0].values()) & set(free[1].values())
    loose = Spellings(name for name in free[0].values() if name not in exact)
    spelling = {name: name for name in exact}
    for k, name in free[1].items():
        if (twin := name if name in exact else loose.find(name)) is not None:
            # Where Excel has made a number of one, the longer has kept its zeros.
            longer = name[0].isdigit() and len(name) > len(twin)
            second.shared[k] = spelling.setdefault(twin, name if longer else twin)
    first.shared = {k: spelling[name] for k, name in free[0].items() if name in spelling}


def require_unique(axis: Axis) -> None:
    counts = Counter(axis.shared[k] for k in axis.data if k in axis.shared)
    if twice := [name for name, count in counts.items() if count > 1]:
        lines = [axis.lines[k] for k in axis.data if axis.shared.get(k) == twice[0]]
        raise InputError(
            f"{axis.grid.source}: '{twice[0]}' names more than one {axis.kind}: "
            f"{listing(axis.grid.address(*line.cell) for line in lines)}. "
            "Rename one. If they are parts of one account, a layout can say `repeated: add`; if "
            "one belongs to a second table, choose the first with `range`."
        )
