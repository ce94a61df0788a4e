"""The table of a sheet that a range or a year chooses."""

from __future__ import annotations

import re

from sampipe.errors import InputError, listing
from sampipe.files.blocks import YEAR, find_blocks, own_years, titles_of
from sampipe.files.grid import Grid
from sampipe.files.sheet import Span
from sampipe.files.text import warn


def choose_block(
    grid: Grid,
    cells: str | None,
    year: int | None,
    where: str,
    *,
    repeated: bool = False,
    chosen: bool = False,
) -> Grid:
    """The table in a range, or of a year. A sheet with only one table needs neither.

    `where` says where the choice is made, and `repeated` that codes may come twice in one table.
    If the table is already `chosen` by its cells, a year that several have is no fault.
    """
    if year and (other := [x for x in grid.only_labels if YEAR.fullmatch(x) and int(x) != year]):
        raise InputError(
            f"{grid.source} has values only for {other[0]}, and the year is set to {year}. Change "
            f"`year` {where}, or use a file that has {year}."
        )
    if cells:
        grid = within(grid, cells)
    rivals = [block for block in find_blocks(grid) if block.repeats]
    of_year = [block for block in rivals if year and block.year == year]
    if len(of_year) == 1:
        return of_year[0].cut(grid)
    years = {block.year for block in rivals if block.year}
    if chosen and of_year:
        return grid
    if not rivals or (repeated and len(years) < 2):
        for warning in year_warnings(grid, year):
            warn(warning)
        return grid
    missing = f", and none is of {year}" if year and years and not of_year else ""
    how = "`year` or `range`" if len(years) == len(rivals) else "`range`"
    if rivals[0].kept:
        how = "`year`"
    raise InputError(
        f"{grid.source} holds {len(rivals)} tables{missing}: {listing(rivals, 20)}. "
        f"Choose one with {how} {where}."
    )


def year_warnings(grid: Grid, year: int | None) -> list[str]:
    """A warning, if the sheet's name or the table's title has a year, and not the one asked for."""
    if not year:
        return []
    sheet = re.findall(r", sheet '(.*)'$", grid.source)
    left = int(grid.filled.any(axis=0).argmax())
    texts = [*sheet, *titles_of(grid, Span(0, left, *grid.cells.shape))]
    dated = [text for text in texts if own_years(text)]
    # A financial year such as 2019-20 goes by either number.
    if not dated or any(re.search(rf"{year}|\d{{4}} ?[-/\u2013] ?\d\d", x) for x in texts):
        return []
    return [
        f"{grid.source}: the year is set to {year}, but the table is headed '{dated[0]}'. "
        "It is read all the same, so check that it is the table that you mean."
    ]


def within(grid: Grid, cells: str) -> Grid:
    """The grid with nothing outside a range such as A5:BX120."""
    if (span := Span.parse(cells)) is None:
        raise InputError(
            f"{grid.source}: '{cells}' is not a range of cells. Write it like A5:BX120."
        )
    if not grid.filled[span.slices].any():
        raise InputError(
            f"{grid.source} has nothing in the range {span}. "
            f"Its cells end at {grid.address(*(n - 1 for n in grid.cells.shape))}."
        )
    return grid.within(span)
