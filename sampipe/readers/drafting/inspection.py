"""What a table file is, and the settings that would read it."""

from __future__ import annotations

import re
import textwrap
import warnings
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path

from sampipe.errors import InputError, SampipeError, SampipeWarning, listing
from sampipe.files.blocks import Block, find_blocks
from sampipe.files.choice import choose_block, within, year_warnings
from sampipe.files.grid import Grid, read_grid, sheet_names, symbols
from sampipe.files.text import Spellings, label
from sampipe.files.workbook import SeveralSheetsError
from sampipe.readers import publishers
from sampipe.readers.drafting.draft import Draft, write_down
from sampipe.readers.drafting.lines import FAR_FROM_BALANCE
from sampipe.readers.drafting.pairs import draft_pair, find_pair
from sampipe.readers.drafting.tables import inspect_draft, inspect_table
from sampipe.readers.layout import TableLayout
from sampipe.readers.proof import NEAR_BALANCE
from sampipe.readers.sam import only_sam_sheet
from sampipe.readers.trial.attempt import grids_of, try_layout
from sampipe.readers.trial.content import Content, part_of
from sampipe.readers.trial.findings import Inspection, size_of

_FLAGS = "(here --year, --range and --use-range)"
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def inspect(
    path: Path,
    sheet: str | None = None,
    *,
    cells: str | None = None,
    year: int | None = None,
    layout: Content | None = None,
) -> Inspection:
    """Look at one file, or at a range of its `cells`. A workbook gets a line on each sheet.

    With the `layout` of an input-output table, whose roles may be blank, that is tried in place
    of a draft.
    """
    with warnings.catch_warnings(action="ignore", category=SampipeWarning):
        if layout is not None:
            return try_layout(path, None, dict(layout))
        if publisher := publishers.of_file(path):
            return publisher.inspection(path, None, year)
        try:
            grid = read_grid(path, sheet)
        except SeveralSheetsError:
            if str(year) not in sheet_names(path):
                return _workbook(path, year)
            grid = read_grid(path, sheet := str(year))
        if sheet is None and len(sheet_names(path)) > 1:  # the others are notes, or empty
            sheet = grid.source.rpartition(", sheet '")[2][:-1]
        return _sheet(path, grid, _place(path, sheet, cells), year or publishers.year_of(sheet))


def inspect_pair(
    supply: Path,
    use: Path,
    sheets: tuple[str | None, str | None],
    *,
    cells: tuple[str | None, str | None] = (None, None),
    year: int | None = None,
    apart: Mapping[str, str | None] | None = None,
    layout: Content | None = None,
) -> Inspection:
    """Look at a supply table and a use table, or try their `layout`.

    `apart` has the sheets of the use file that hold `final_demand` and `value_added`, if any do.
    """
    if publisher := publishers.of_file(use):
        return publisher.inspection(supply, use, year)
    with warnings.catch_warnings(action="ignore", category=SampipeWarning):
        if layout is not None:
            return try_layout(supply, use, {"use": {}, **layout})
        places = {"supply": (supply, sheets[0], cells[0]), "use": (use, sheets[1], cells[1])}
        places |= {name: (use, x, None) for name, x in (apart or {}).items() if x}
        tables = {}
        try:
            for name, where in places.items():
                place = _place(*where)
                tables[name] = TableLayout(**place).grid(where[0], year, _FLAGS), place
        except SeveralSheetsError as error:
            if publisher := publishers.of_workbook(use):
                return publisher.inspection(supply, use, year)
            listed = str(error).partition(" Set `sheet`")[0]
            raise SeveralSheetsError(f"{listed} Choose with --sheet and --use-sheet.") from None
        if publisher := publishers.of_grid(tables["use"][0]):
            return publisher.inspection(supply, use, year or publishers.year_of(sheets[1]))
        return inspect_draft(supply, use, draft_pair(tables), year)


def redraft(path: Path, layout: Content, use: Path | None = None) -> Inspection:
    """Keep the cells of a layout that has a `block`, and guess its lines and kinds afresh."""
    with warnings.catch_warnings(action="ignore", category=SampipeWarning):
        grids = grids_of(path, use, content := deepcopy(layout))
        for part in (content, *(part_of(content, name) for name in grids)):
            copies = {x: y for x, y in (part.get("rows") or {}).items() if y == "imports"}
            for name in ("rows", "columns", "totals", "ignore", "sector_kinds", "labor_share"):
                part.pop(name, None)
            part.update({"rows": copies} if part.get("repeated") else {})
        if not (draft := Draft(content, grids)).reading.use.rows.named:
            with suppress(InputError):  # the block's rows and columns may have other codes
                draft = Draft(content | {"paired": "position"}, grids)
        return inspect_draft(path, use, write_down(draft))


def _place(path: Path, sheet: str | None, cells: str | None) -> Content:
    spelt = sheet and (Spellings(sheet_names(path)).find(sheet) or sheet)
    return {name: value for name, value in (("sheet", spelt), ("range", cells)) if value}


def _workbook(path: Path, year: int | None) -> Inspection:
    """A line on each sheet; or, if only one can be meant, all that is in that one."""
    if listed := symbols(path):
        found = [f"{len(listed)} symbols. Choose one with --sheet."]
        found += [f"  {name}: {about}" for name, about in listed.items()]
        return Inspection("sheets", found, sheets=listed)
    names = sheet_names(path)
    # Where each year has sheets of its own, only one year's are looked at.
    years = {name: int(x[-1]) for name in names if (x := _YEAR.findall(name))}
    chosen = year if year in years.values() else max(years.values(), default=0)
    sheets = {
        x: f"for {years[x]}; choose that year with --year." if x in years else "" for x in names
    }
    results, rest = {}, []  # results go by the flags that choose them
    for name in (x for x in names if len(names) <= 12 or years.get(x, chosen) == chosen):
        sheets[name] = "no table."
        with suppress(SampipeError):
            grid = read_grid(path, name)
            rest += [(grid, {"sheet": name})] if years.get(name, chosen) == chosen else []
            title = textwrap.shorten(label(grid.cells[grid.filled][0]), 70, placeholder="...")
            sheets[name] = f"'{title}' ({size_of(grid)[:-1]}); not a SAM or a symmetric table."
            if (result := _sheet(path, grid, {"sheet": name}, year)).kind == "publisher":
                return result
            if (gap := result.gap) < FAR_FROM_BALANCE and (result.lines or not result.error):
                results[f"--sheet {name}"], sheets[name] = result, " ".join(result.found[0:3:2])
                is_whole = gap < NEAR_BALANCE and result.gdp
                rest = [x for x in rest if not (is_whole and x[0] is grid)]
    if pair := find_pair(rest):
        parts = {part_of(pair.content, x)["sheet"]: x.replace("_", "-") for x in pair.grids}
        flags = " ".join(f"--{x}-sheet '{y}'" for y, x in parts.items()).replace("supply-", "", 1)
        results = {x: y for x, y in results.items() if x.removeprefix("--sheet ") not in parts}
        results[flags] = inspect_draft(path, path, pair)
        sheets |= {
            y: f"the {x.replace('-', ' ')} table of a pair: {flags}" for y, x in parts.items()
        }
    head = f"{len(sheets)} sheets. Choose one with --sheet; for supply and use, add --use-sheet."
    found = [head, *(f"  {name}: {about}" for name, about in sheets.items())]
    likely = [flags for flags, x in results.items() if x.gap < NEAR_BALANCE] or [*results]
    only = likely[0] if len(likely) == 1 else f"--sheet {only_sam_sheet(path)}"
    result = results.get(only) or Inspection("sheets")
    result.found[:0], result.sheets = found + [f"With {only}:"] * (only in results), sheets
    return result


def _sheet(path: Path, grid: Grid, place: Content, year: int | None) -> Inspection:
    """The table of a sheet. Of several, that is the last year's, or else the first that reads."""
    grid = within(grid, place["range"]) if "range" in place else grid
    blocks = find_blocks(grid)
    rivals = [block for block in blocks if block.repeats]
    years = [block.year for block in rivals if block.year]
    if publisher := publishers.of_grid(grid):
        return publisher.inspection(path, None, year, years)
    if rivals and (year or len(set(years)) == len(rivals)):
        what: object = (year := year or max(years))
        result = inspect_table(path, choose_block(grid, None, year, _FLAGS), place | {"year": year})
    else:
        result = _first_table(path, grid, place | ({"year": year} if year else {}), blocks)
        result.found += [f"Warning: {text}" for text in year_warnings(grid, year)]
        what = ((result.layout or {}).get("use") or result.layout or result.settings).get("range")
    if len(blocks) > 1 and (rivals or what != place.get("range")):
        result.found += [f"The sheet holds {len(blocks)} tables:", *(f"  {x}" for x in blocks)]
        what = what or "all of them as one"
        result.found.append(f"This draft is for {what}. Choose another with --year or --range.")
    result.blocks = blocks
    return result


def _first_table(path: Path, grid: Grid, place: Content, blocks: list[Block]) -> Inspection:
    """The whole sheet if it reads as one table, or else the best of its blocks."""
    parts = [(x.cut(grid), place | {"range": x.range}) for x in blocks[:20]]
    tries = [*parts, (grid, place)] if any(x.repeats for x in blocks) else [(grid, place), *parts]
    results, faults = [], []
    for part in tries:
        try:
            results.append(result := inspect_table(path, *part))
        except InputError as fault:
            faults.append(fault)
            continue
        # Domestic flows can stand as a table of their own, with value added below the imports.
        if (
            not result.error
            and result.gap < NEAR_BALANCE
            and "repeated" not in (result.layout or {})
        ):
            return result
    if pair := find_pair(parts):
        return inspect_draft(path, path, pair)
    if results:
        return min(results, key=lambda result: (bool(result.error), result.gap))
    if blocks:
        raise InputError(
            f"{faults[0]} The sheet holds {len(blocks)} tables: {listing(blocks, 20)}. If two are "
            "supply and use, choose them with --range and --use-range."
        )
    raise faults[0]
