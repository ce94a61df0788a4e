"""A layout for some tables, with every guess written down: cells, roles, totals and the rest."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from sampipe.errors import InputError, listing
from sampipe.files.frames import Labels, rough_table
from sampipe.files.grid import NUMBER, TEXT, Grid
from sampipe.files.numbers import DOTS
from sampipe.files.sheet import line_name
from sampipe.files.table import Axis
from sampipe.readers.by_layout import has_numbers, settle_totals
from sampipe.readers.drafting import line_roles, shapes
from sampipe.readers.drafting.lines import LineChoice, choose_lines
from sampipe.readers.layout import TableLayout
from sampipe.readers.layout_proof import tie_out
from sampipe.readers.marking import Reading, mark_lines
from sampipe.readers.posting import post
from sampipe.readers.proof import proves_zeros
from sampipe.readers.trial.content import WHERE, Content, filled, part_of
from sampipe.sam.roles import FACTORS

Placed = tuple[Grid, Content]  # a table, and the keys of a layout that say where it is

_BUYERS = {"household", "exports"}  # with these among its columns, a table is the right way round


@dataclass
class Draft:
    """A layout, its tables as it marks them, the lines that would count, and some remarks."""

    content: Content
    grids: Mapping[str, Grid]
    reading: Reading = field(init=False)
    choice: LineChoice = field(init=False)
    remarks: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.reading = mark_lines(filled(self.content), self.grids, WHERE)
        self.choice = choose_lines(self.reading)


def draft_layout(tables: Mapping[str, Placed]) -> Draft:
    """A layout for one `table`, or for `supply` and `use` with any parts that stand apart.

    Where 1,250 could be read in two ways, the decimal mark is the one with which the table
    balances. If both will do, or neither, it is left open, and the reader then asks for it.
    """
    if not any(_is_ambiguous(grid) for grid, _ in tables.values()):
        return write_down(_oriented(tables, ""))
    drafts = []
    for mark in ("point", "comma"):
        with suppress(InputError):
            drafts.append(_oriented(tables, mark))
    best = write_down(min(drafts or [_oriented(tables, "")], key=lambda draft: draft.choice.gap))
    for name in tables if sum(x.choice.is_closed for x in drafts) != 1 else ():
        part_of(best.content, name).pop("decimal", None)
    return best


def _is_ambiguous(grid: Grid) -> bool:
    values = grid.numbers(*map(np.arange, grid.cells.shape), strict=False)
    return bool(np.isnan(values[grid.kinds == NUMBER]).any())


def _oriented(tables: Mapping[str, Placed], decimal: str) -> Draft:
    """The likeliest shape, with the first table as it stands or the other way round.

    Either way an input-output table balances, so its labels must show which is right.
    """
    texts = {str(x) for grid, _ in tables.values() for x in grid.cells[grid.kinds == TEXT]}
    # A prefix such as CPA_ is taken off if the codes that follow it also stand bare.
    starts = Counter(
        x[1] for y in texts if (x := re.match(r"([A-Za-z]{1,4}_)(.+)", y)) and x[2] in texts
    )
    grids, places, drafts = {}, {}, list[Draft]()
    for name, (grid, place) in tables.items():
        keys: Content = {
            "prefixes": sorted(x for x in starts if starts[x] > 2),
            "zeros": grid.marks(DOTS),
        }
        keys = {x: y for x, y in (keys | {"decimal": decimal}).items() if y}
        places[name] = place | keys
        grids[name] = TableLayout.model_validate(keys).prepared(grid)
    first = next(iter(grids))
    for turned in ({}, {"transposed": True}):
        drafts += _likeliest(grids, places | {first: places[first] | turned})
        choices = [draft.choice for draft in drafts]
        if any(x.is_closed if "use" in grids else x.roles >= _BUYERS for x in choices):
            break
    if not drafts:
        raise InputError(
            f"No sectors were found in {listing({x.source: 0 for x in grids.values()})}: too few "
            "names match, and sales do not equal costs. State the `block` of sectors in a layout, "
            "or drag over it in the app."
        )
    named = [sum(bool(x.role) and x.sign == x.usual for x in y.lines) for y in choices]
    gaps = [choice.gap for choice in choices]
    is_turned = gaps[-1] < 0.1 * gaps[0] if "use" in grids else named[-1] > named[0] + 1
    return drafts[-1] if is_turned else drafts[0]


def _likeliest(grids: Mapping[str, Grid], places: Mapping[str, Content]) -> list[Draft]:
    """The first shape under which the sectors balance, or else one under which they do best."""
    rough, labels, drafts = Reading(filled({}), WHERE), Labels(), []
    for name, grid in grids.items():
        table, own = rough_table(grid)
        rough.tables[name] = table.turned() if places[name].get("transposed") else table
        labels |= own
    for has_make in (True,) if rough.is_symmetric else (True, False):
        rough.has_make = has_make
        for parts, by_position in shapes.candidates(rough, labels):
            tables = {name: places[name] | part for name, part in parts.items()}
            content: Content = {"paired": "position"} if by_position else {}
            content |= tables.get("table", tables)
            with suppress(InputError):
                if _is_sound(draft := Draft(content, grids)):
                    if draft.choice.is_closed:
                        return [draft]
                    drafts.append(draft)
    return [x for x in drafts if x.choice.gap <= 1.5 * min(y.choice.gap for y in drafts)][:1]


def _is_sound(draft: Draft) -> bool:
    """Whether the first and the last industry are like industries, since other lines balance too.

    Wages can equal households' spending, and a supply and a use table can both have total supply,
    but such columns add no value. In a table with no value added, the last one's labels must agree.
    """
    twins, columns = draft.reading.pairs[-1][0], draft.reading.use.columns
    costs = [x for x in draft.choice.counted if x.axis is columns.across]
    costs = [x for x in costs if x.role in (*FACTORS, "value_added")] or costs
    for name, k in [*columns.named.items()][:: max(len(columns.named) - 1, 1)]:
        one, other = twins.lines[twins.named[name]], columns.lines[k]
        cells, is_alike = np.nan_to_num(columns.values[k]), line_roles.are_alike(one, other)
        if costs:
            is_empty = np.abs(cells).sum() <= 1e-7 * np.nansum(np.abs(columns.values))
            adds_value = is_empty or cells[[x.k for x in costs]].any()
            fits = adds_value and (is_alike or one.name == other.name or draft.choice.is_closed)
        else:
            is_bare = not (line_roles.worded(one) and line_roles.worded(other))
            fits = is_alike or (is_bare and one.name == other.name) or k == min(columns.shared)
        if not fits:
            return False
    return bool(columns.named and columns.across.named)


def write_down(draft: Draft) -> Draft:
    """Add the roles, the totals and the lines that are left out to a layout that has the shape."""
    content, choice = draft.content, draft.choice
    for table, side, axis in draft.reading.axes():
        part, entries = part_of(content, table), choice.entries(axis)
        if found := (part.pop(side, None) or {}) | {axis.handle(k): x for k, x in entries.items()}:
            part[side] = found
        if lost := [axis.cite(k) for k in entries if k - 1 in axis.shared and k + 1 in axis.shared]:
            draft.remarks.append(
                f"These {axis.kind}s stand with the sectors, but nothing matches their names: "
                f"{listing(lost)}. If they are sectors, correct the spelling in the file."
            )
    if wages := choice.wages_within():
        content["labor_share"] = _name(wages.axis, wages.k)
        cited = wages.axis.cite(wages.k)
        draft.remarks.append(f"The row {cited} is taken to be labour's part of value added.")
    deducted = [x.axis.handle(x.k) for x in choice.counted if x.sign < 0]
    reading = draft.reading = mark_lines(filled(content, deducted), draft.grids, WHERE)
    for _, _, axis in reading.axes():
        axis.ignored = set()
    settle_totals(reading)
    parts = [part_of(content, table) for table in reading.tables]
    # A dot may mark a value that is withheld. The reader then names the first.
    if any("zeros" in x for x in parts) and not proves_zeros(tie_out(reading, *post(reading))):
        for part in parts:
            part.pop("zeros", None)
    for part in parts:
        part.pop("ignore", None)
    for table, side, axis in reading.axes():
        _write_rest(part_of(content, table), side, reading, axis, "" not in choice.roles)
    for part in parts:
        part.update({x: part.pop(x) for x in TableLayout.model_fields if x in part})
    return draft


def _write_rest(part: Content, side: str, reading: Reading, axis: Axis, has_roles: bool) -> None:
    """Write down an axis's rows by product, its totals, and the lines that are left out."""
    for line in (reading.stated[axis][k] for own, k in reading.by_product if own is axis):
        entry = part[side][line.name]
        part[side][line.name] = (entry if isinstance(entry, dict) else {"role": entry}) | {
            "by": "product"
        }
    # What a line is the total of is known only if the lines that it adds up have roles.
    for k, measure in sorted(reading.measures[axis].items()):
        is_known = has_roles or measure == line_roles.measure_named(axis.lines[k])
        part.setdefault("totals", {})[_name(axis, k)] = measure if is_known else "sum"
    amid = reading.blocks[axis] if axis.shared else ()
    if left := [
        k for k in axis.others if has_numbers(axis, k) or (k in amid and axis.lines[k].name)
    ]:
        part.setdefault("ignore", []).extend(_names(axis, left))


def _name(axis: Axis, k: int) -> str:
    """A name for `totals` or `ignore`, where it must not also be that of a line across."""
    if axis.across.find(name := axis.handle(k)):
        name = f"{axis.kind} {name}"
    return name if axis.find(name) == [k] else axis.position(k)


def _names(axis: Axis, lines: list[int]) -> Iterator[str]:
    """The names of some lines. A long run of them goes by its place."""
    kept = sorted({*axis.data, *axis.totals})
    for _, group in groupby(lines, lambda k: np.searchsorted(kept, k)):
        if len(run := list(group)) > 8:
            yield line_name(axis.kind, axis.lines[run[0]].at, axis.lines[run[-1]].at)
        else:
            yield from (_name(axis, k) for k in run)
