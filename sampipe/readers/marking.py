"""A layout applied to its tables: each line marked as a sector, stated, a total or left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sampipe.errors import InputError, listing, unknown
from sampipe.files.cells import Shape, stated_shape, table_of
from sampipe.files.choice import within
from sampipe.files.find_table import find_table
from sampipe.files.grid import Grid
from sampipe.files.sheet import Span, line_name, lines_at
from sampipe.files.table import Axis, Table, share
from sampipe.files.text import Spellings, key, warn
from sampipe.readers.layout import SHAPE, Entry, Layout, TableLayout
from sampipe.readers.sut_tables import find_extension, find_tables


class StatedLine(NamedTuple):
    """A line's name in the layout, its entry there, and the entry's role."""

    name: str
    entry: Entry
    role: str


@dataclass
class Reading:
    """The tables of a layout, under the keys of `Layout.tables`, with their lines marked.

    `blocks` has the lines within each stated block, `measures` what each total is the total of,
    and `by_product` the rows that add to their column's supply, and are not among its costs.
    """

    plan: Layout
    where: str
    tables: dict[str, Table] = field(default_factory=dict)
    has_make: bool = True
    blocks: dict[Axis, list[int]] = field(default_factory=dict)
    stated: dict[Axis, dict[int, StatedLine]] = field(default_factory=dict)
    measures: dict[Axis, dict[int, str]] = field(default_factory=dict)
    by_product: set[tuple[Axis, int]] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @property
    def is_symmetric(self) -> bool:
        return "table" in self.tables

    @property
    def use(self) -> Table:
        return self.tables.get("table") or self.tables["use"]

    def axes(self) -> Iterator[tuple[str, str, Axis]]:
        """Each axis, with its table's key and its part of the layout: `rows` or `columns`."""
        for name, table in self.tables.items():
            yield name, "rows", table.rows
            yield name, "columns", table.columns

    def place(self, table: str) -> str:
        return self.where if table == "table" else f"{self.where}, under {table}"

    @property
    def pairs(self) -> list[tuple[Axis, Axis]]:
        """The axes that list the same sectors, and in which those are found."""
        if self.is_symmetric:
            return [(self.use.rows, self.use.columns)]
        made = self.tables["supply"]
        both = [(made.rows, self.use.rows), (made.columns, self.use.columns)]
        return both[: 1 + self.has_make]

    @property
    def followers(self) -> list[tuple[Axis, Axis]]:
        """The other axes that list sectors, each after the one whose sectors it takes."""
        found = [] if self.has_make else [(self.use.rows, self.use.columns)]
        if "final_demand" in self.tables:
            found.append((self.use.rows, self.tables["final_demand"].rows))
        if "value_added" in self.tables:
            found.append((self.use.columns, self.tables["value_added"].columns))
        return found

    def accounts(self, table: str, part: str) -> dict[int, str]:
        """The SAM's account for each line of an axis that is a sector."""
        axis = getattr(self.tables[table], part)
        prefix = "" if self.is_symmetric else "c_" if part == "rows" else "a_"
        return {k: prefix + axis.shared[k] for k in axis.data if k in axis.shared}


def mark_lines(
    plan: Layout,
    grids: Mapping[str, Grid],
    where: str,
    drop_totals: Callable[[Reading], None] | None = None,
) -> Reading:
    """Find a layout's tables in their grids, and mark the lines that it names and the sectors.

    Where it states no `block`, sectors are the names that two axes share, and `drop_totals` is
    asked to take the totals out of those.
    """
    reading, parts = Reading(plan, where), plan.tables()
    is_strict = any(part.block for part in parts.values())
    if is_strict and (lacking := [name for name, part in parts.items() if not part.block]):
        raise InputError(f"{reading.place(lacking[0])}: give `block` for every table, or for none.")
    if plan.paired == "position" and not is_strict:
        raise InputError(f"{where}: `paired: position` needs `block`, the sectors' cells.")

    def add(name: str, table: Table, moved: Callable[[str], str] = str) -> None:
        reading.tables[name] = table
        _state(reading, name, parts[name], moved)

    turned = {x: grids[x].transposed() if parts[x].transposed else grids[x] for x in parts}
    if is_strict:
        for name, part in parts.items():
            add(name, *_by_cells(reading, grids[name], part, reading.place(name)))
        if made := reading.tables.get("supply"):
            reading.has_make = bool(_sector_lines(reading, made.columns))
    elif "table" in parts:
        add("table", find_table(turned["table"], repeated=bool(parts["table"].repeated)))
    else:
        made, used, reading.has_make = find_tables(turned["supply"], turned["use"])
        add("supply", made)
        add("use", used)
    for first, second in reading.pairs:
        _pair(reading, first, second, share)
    if not is_strict:
        if not reading.has_make:
            adopt(reading.use.rows, reading.use.columns)
        if drop_totals:
            drop_totals(reading)
        if "final_demand" in parts:
            add(
                "final_demand", find_extension(turned["final_demand"], reading.use.rows, "products")
            )
        if "value_added" in parts:
            grid = turned["value_added"].transposed()
            add("value_added", find_extension(grid, reading.use.columns, "industries").turned())
    for known, axis in reading.followers:
        _pair(reading, known, axis, adopt)
    for axis, measures in reading.measures.items():
        axis.ignored -= measures.keys()
        axis.totals |= {k: [] for k in measures}
    return reading


def adopt(known: Axis, axis: Axis) -> None:
    """Mark the lines, not yet spoken for, that have the name of a sector of another axis."""
    names, axis.shared = Spellings(known.named), {}
    axis.shared = {k: name for k in axis.others if (name := names.find(axis.lines[k].name))}


def _by_cells(
    reading: Reading, grid: Grid, part: TableLayout, where: str
) -> tuple[Table, Callable[[str], str]]:
    """The table at its stated cells, and a function that says where a stated place is now."""
    shape = now = stated_shape(grid, {name: getattr(part, name) for name in SHAPE}, where)
    if part.corners and [*map(key, shape.corners(grid))] != [*map(key, part.corners)]:
        if found := shape.found_in(grid, part.corners):
            now = found
        if now != shape:
            reading.notes.append(
                f"In {grid.name}, the codes of the layout's `corners` put the block at "
                f"{now.block}, and not at {shape.block}."
            )
        elif not found:
            warn(
                f"{where}: {grid.source} has no block from '{part.corners[0]}' to "
                f"'{part.corners[1]}', as `corners` says, so {shape.block} is read. Check that."
            )

    def moved(name: str) -> str:
        for kind in ("row", "column"):
            if now is not shape and (lines := lines_at(kind, name)):
                return line_name(kind, *(shape.follow(kind, lines[n], now) for n in (0, -1)))
        return name

    if part.range:
        span = Span.parse(part.range)
        grid = within(grid, str(_moved_span(span, shape, now)) if span else part.range)
    table = table_of(grid, now, where)
    for axis, side in ((table.rows, now.rows), (table.columns, now.columns)):
        reading.blocks[axis] = [k for k, line in enumerate(axis.lines) if line.at in side.lines]
    return table.turned() if part.transposed else table, moved


def _moved_span(span: Span, old: Shape, new: Shape) -> Span:
    top, bottom = (old.follow("row", k, new) for k in (span.top, span.bottom - 1))
    left, right = (old.follow("column", k, new) for k in (span.left, span.right - 1))
    return Span(top, min(left, span.left), bottom + 1, right + 1)


def _state(reading: Reading, name: str, part: TableLayout, moved: Callable[[str], str]) -> None:
    """Mark the lines that the layout names. A role wins over `totals`, and those over `ignore`."""
    table, where = reading.tables[name], reading.place(name)
    axes = table.rows, table.columns
    for axis, entries, side in zip(
        axes, (part.rows, part.columns), ("rows", "columns"), strict=True
    ):
        stated = reading.stated[axis] = {}
        for text, entry in sorted(entries.items(), key=lambda x: bool(lines_at(axis.kind, x[0]))):
            role, is_place = entry.parsed_role(f"{where}, at {text}"), lines_at(axis.kind, text)
            for k in _named_lines(axis, moved(text), part, f"{where}, at {side}"):
                if k in stated and not (is_place and part.block):
                    raise InputError(
                        f"{where}: '{text}' and '{stated[k].name}' are the same {axis.kind}, "
                        f"{axis.cite(k)}. Delete one."
                    )
                stated[k] = StatedLine(text, entry, role)
        axis.stated, reading.measures[axis] = set(stated), {}
    wages = reading.plan.labor_share
    extra = [wages] if isinstance(wages, str) and name != "supply" and axes[0].find(wages) else []
    for side, texts in (("ignore", [*part.ignore, *extra]), ("totals", part.totals)):
        for text in texts:
            found = {axis: set(axis.find(moved(text))) for axis in axes}
            # Next year's table may lack a line that this year's layout leaves out.
            if not any(found.values()) and not part.corners:
                known = [*_labels(table.rows), *_labels(table.columns)]
                raise unknown("row or column", text, known, f"{where}, at {side}")
            for axis, lines in found.items():
                axis.ignored |= lines - axis.stated
                if side == "totals":
                    reading.measures[axis] |= dict.fromkeys(lines - axis.stated, part.totals[text])
    for axis in axes:
        axis.aside -= axis.stated | axis.ignored


def _named_lines(axis: Axis, name: str, part: TableLayout, where: str) -> list[int]:
    """The lines to which an entry gives its role."""
    if not (lines := axis.find(name)):
        raise unknown(f"{axis.kind} of {axis.grid.source}", name, _labels(axis), where)
    # A section's heading can repeat the name of the one row below it.
    lines = [k for k in lines if np.any(axis.values[k] != 0)] or lines[:1]
    if part.repeated:
        return copies_under(axis, name) or lines
    if len(lines) > 1 and not lines_at(axis.kind, name):
        raise InputError(
            f"{axis.grid.source}: '{name}' names more than one {axis.kind}: "
            f"{listing(map(axis.cite, lines))}. In {where}, use a label that only one has, "
            f"or its place ('{axis.position(lines[0])}'), or say `repeated: add`."
        )
    return lines


def copies_under(axis: Axis, heading: str) -> list[int]:
    """The lines under a heading such as Imported, whose own names also stand elsewhere."""
    counts, wanted = Counter(line.name for line in axis.lines if line.name), key(heading)
    return [
        k
        for k, line in enumerate(axis.lines)
        if counts[line.name] > 1
        and key(line.name) != wanted
        and wanted in map(key, (*line.labels, line.group, line.section))
    ]


def _labels(axis: Axis) -> list[str]:
    return [text for line in reversed(axis.lines) for text in line.labels]


def _sector_lines(reading: Reading, axis: Axis) -> list[int]:
    """The lines within a block that have a name, and that the layout does not otherwise mention."""
    taken = axis.stated | axis.ignored | axis.totals.keys()
    return [k for k in reading.blocks[axis] if axis.lines[k].name and k not in taken]


def _pair(reading: Reading, first: Axis, second: Axis, by_code: Callable[..., None]) -> None:
    """Mark the sectors of two axes, with the names that they have on the first."""
    if not reading.blocks:
        by_code(first, second)
        return
    axes, inside = (first, second), [_sector_lines(reading, x) for x in (first, second)]
    for axis, lines in zip(axes, inside, strict=True):
        axis.aside = set(axis.others) - set(lines)
    by_code(first, second)
    first.aside, second.aside = set(), set()
    if reading.plan.paired == "code":
        return
    names = [_distinct(axis, lines) for axis, lines in zip(axes, inside, strict=True)]
    if len(names[0]) != len(names[1]):  # headings, and empty lines that only one axis has
        both = set(names[0]) & set(names[1])
        inside = [
            [k for k in lines if axis.shared.get(k) in both or np.nan_to_num(axis.values[k]).any()]
            for axis, lines in zip(axes, inside, strict=True)
        ]
        names = [_distinct(axis, lines) for axis, lines in zip(axes, inside, strict=True)]
    if len(names[0]) != len(names[1]):
        raise InputError(
            f"{reading.where}: {len(names[0])} {first.kind}s of {first.grid.source} cannot be "
            f"paired by position with {len(names[1])} {second.kind}s of {second.grid.source}. "
            "Correct `block`, or list the lines in it that are no sectors under `ignore`."
        )
    if names[0] != names[1] and set(names[0]) == set(names[1]):
        raise InputError(
            f"{reading.where}: {first.grid.source} and {second.grid.source} have the same codes in "
            "another order. Remove `paired: position`."
        )
    for axis, lines, own in zip(axes, inside, names, strict=True):
        partner = dict(zip(own, names[0], strict=True))
        axis.shared = {k: partner[axis.shared.get(k, axis.lines[k].name)] for k in lines}


def _distinct(axis: Axis, lines: list[int]) -> list[str]:
    return list(dict.fromkeys(axis.shared.get(k, axis.lines[k].name) for k in lines))
