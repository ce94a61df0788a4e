"""The one reader of side tables: accounts, mappings, elasticities, jobs, surveys and the like.

A caller declares the columns as a `Schema`, and `read_side_table` finds them in a file as people
save it. See docs/reference/names-and-side-tables.md.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sampipe.errors import InputError, amount
from sampipe.files import record_rows
from sampipe.files.grid import NUMBER, Grid, read_grid
from sampipe.files.numbers import is_zero_mark
from sampipe.files.record_headings import (
    column_positions,
    find_headings,
    is_note,
    is_remark,
)
from sampipe.files.symbols.tables import Wanted
from sampipe.files.text import PathLike, key, says_total, warn
from sampipe.files.units import is_percent, is_rate, split_unit

TableLike = PathLike | pd.DataFrame
ColumnKind = Literal["name", "text", "amount", "rate", "share", "number"]

_ROUNDING = 1e-3  # of a printed total


@dataclass(frozen=True)
class Column:
    """A column of a side table, under its name or one of its `aliases`.

    The kinds of words: a `name` is of an account or group, and `text` is anything else.
    The kinds of numbers, none of which may be negative unless it is `signed`:
    - an `amount` adds up, so its heading may give a unit, but not one such as `per dollar`;
    - a `rate` is a fraction, which may be written 5%, or 5 under a heading with (%);
    - a `share` is one of several that add to 1 or to 100, so 5% is read as 5;
    - a `number` is taken as it stands.

    `holds` says whether a text is one of the column's names. With it the column is found by its
    content whatever its heading, and a row called Total is told from an account of that name.
    """

    name: str
    kind: ColumnKind = "name"
    required: bool = True
    aliases: Sequence[str] = ()
    signed: bool = False
    holds: Callable[[str], bool] | None = None
    takes_unit: bool = True  # whether the heading of an amount, rate or share may give one


class Schema:
    """A side table's name and columns.

    No two rows may agree in all the `unique` columns. `others` is the kind of any further
    columns, if they hold data, as a survey's do. A `dated` table may have a column `year`.
    """

    def __init__(
        self,
        name: str,
        *columns: Column,
        unique: Sequence[str] = (),
        others: ColumnKind | None = None,
        dated: bool = False,
    ) -> None:
        self.name, self.unique, self.others, self.dated = name, unique, others, dated
        self.columns = {column.name: column for column in columns}
        self.required = [column.name for column in columns if column.required]
        self.optional = [column.name for column in columns if not column.required]


@dataclass(frozen=True)
class Record:
    """One row of a side table, read by column name."""

    table: SideTable
    row: int

    @property
    def place(self) -> str:
        return self.table.grid.place(self.row)

    def text(self, column: str) -> str:
        """The cell as text; empty when it is blank or the table lacks the column.

        A name that is merged over several rows stands for each of them.
        """
        if column not in self.table:
            return ""
        grid, cell = self.table.grid, (self.row, self.table.positions[column])
        span = grid.cover(*cell)
        if span and span.left != cell[1] and grid.kinds[span.top, span.left] != NUMBER:
            return ""  # words that run on from another column
        return grid.spanning(*cell)

    def name(self, column: str) -> str:
        """The cell as text, which must be there."""
        if text := self.text(column):
            return text
        raise self._fault(column, f"the {column} is blank. Fill it in or delete the row.")

    def number(self, column: str) -> float:
        """The cell as a number, which must be there."""
        if (text := self.name(column))[-1] not in "0123456789" and is_zero_mark(text):
            cause = f"'{text}' could mean zero or no {column}. Write 0, or delete the row."
            raise self._fault(column, cause)
        table, row, j = self.table, self.row, self.table.positions[column]
        declared, span = table.column(column), table.grid.cover(row, j)
        # A rate or a parameter cannot be shared out, so if merged it holds for each row.
        if span and span.left == j and declared.kind in ("rate", "number"):
            row = span.top
        value = table.without_percent_signs.number(row, j)
        if declared.kind == "rate" and (text.endswith("%") or is_percent(table.headings[column])):
            value /= 100
        if value < 0 and not declared.signed:
            cause = f"the {column} is negative, at {amount(value)}. Make it zero or more."
            raise self._fault(column, cause)
        return value

    def _fault(self, column: str, cause: str) -> InputError:
        place = self.table.grid.place(self.row, self.table.positions[column])
        return InputError(f"{place}: {cause}")


@dataclass(frozen=True, eq=False)
class SideTable:
    """A side table that has been read. Iterate for its rows; `in` asks whether it has a column.

    `positions` and `lines` are the grid's columns and rows that hold data, and `totals` its rows
    of totals. `headings` are as the user wrote them. `notes` says what was assumed in reading it.
    """

    schema: Schema
    grid: Grid
    positions: Mapping[str, int]
    headings: Mapping[str, str]
    lines: list[int]
    totals: Sequence[int] = ()
    notes: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[Record]:
        return (Record(self, i) for i in self.lines)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self.positions

    @property
    def source(self) -> str:
        return self.grid.source

    @property
    def others(self) -> dict[str, str]:
        """The headings of the further columns that hold data, and not remarks."""
        known = (*self.schema.columns, "year" if self.schema.dated else "")
        return {k: x for k, x in self.headings.items() if k not in known and not is_remark(k)}

    def column(self, name: str) -> Column:
        return self.schema.columns.get(name) or Column(
            name, self.schema.others or "text", signed=True
        )

    def unit(self, column: str) -> str:
        """The unit in a column's heading: m3 for `Water (m3)`."""
        return split_unit(self.headings[column])[1]

    def names(self, column: str) -> list[str]:
        return [row.name(column) for row in self]

    def places(self, column: str) -> dict[str, str]:
        """Each text in a column, with where it first stands."""
        places: dict[str, str] = {}
        for row in self:
            if (text := row.text(column)) and text not in places:
                places[text] = row.place
        return places

    def numbers(self, column: str, blank: float | None = None) -> NDArray[np.float64]:
        """A column's numbers. A blank, or a column that is absent, is an error or is `blank`.

        Amounts must not be rates, and must add up to the table's row of totals if it has one.
        """
        values = np.array(
            [row.number(column) if blank is None or row.text(column) else blank for row in self]
        )
        if column not in self or self.column(column).kind != "amount":
            return values
        self.check_unit(column)
        totals = [row for i in self.totals if (row := Record(self, i)).text(column)]
        stated, added = sum(row.number(column) for row in totals), np.nansum(values)
        if totals and not np.isclose(added, stated, rtol=_ROUNDING):
            raise InputError(
                f"{totals[0].place}: the total of {self.headings[column]} is {amount(stated)}, but "
                f"the other rows add to {amount(added)}. Add the rows that are missing, or delete "
                "the total."
            )
        return values

    def require(self, column: str, good: NDArray[np.bool_], fault: str) -> None:
        """Name the first cell of a column that is not `good`, as in "'size' is zero"."""
        if len(bad := np.flatnonzero(~good)):
            more = f" So are {len(bad) - 1:,} more." if len(bad) > 1 else ""
            place = self.grid.place(self.lines[bad[0]], self.positions[column])
            raise InputError(
                f"{place}: '{self.headings[column]}' is {fault}.{more} Correct it, or delete the "
                "row."
            )

    def require_rows(self, each: str) -> None:
        if not self.lines:
            raise InputError(f"{self.source} has headings but no rows. Add a row for each {each}.")

    @cached_property
    def without_percent_signs(self) -> Grid:
        """The grid with 5% as 5 among rates and shares. Excel saves a percentage so in a CSV."""
        cells = self.grid.cells
        for name, j in self.positions.items():
            for i in self.lines if self.column(name).kind in ("rate", "share") else ():
                if isinstance(cell := cells[i, j], str) and cell.strip().endswith("%"):
                    cells = cells.copy() if cells is self.grid.cells else cells
                    cells[i, j] = cell.strip()[:-1].strip() or cell
        return self.grid if cells is self.grid.cells else replace(self.grid, cells=cells)

    def check_unit(self, column: str) -> None:
        """Refuse a column whose numbers may not be in the unit that its kind needs."""
        kind, text = self.column(column).kind, self.headings[column]
        if kind == "amount":
            self._refuse_rates(column)
        elif kind == "rate" and is_percent(text):
            # Excel holds 0.05 in a cell that it shows as 5%.
            plain = [row.number(column) for row in self if row.text(column)[-1:].isdigit()]
            if 0 < max(map(abs, plain), default=0) < 0.01:
                raise InputError(
                    f"{self.source}: '{text}' is in percent, but all its numbers are below 1. "
                    "Write them as fractions (0.05 for 5%), and take percent out of the heading."
                )

    def _refuse_rates(self, column: str) -> None:
        """Refuse amounts that their heading, a column `unit` or a title above shows to be rates."""
        grid, first = self.grid, min([*self.lines, *self.totals], default=0)
        above = [grid.label(i, j) for i, j in np.argwhere(grid.filled[:first]).tolist()]
        titles = [x for x in above if x not in self.headings.values() and is_rate(x, title=True)]
        for text in (*filter(is_rate, (self.headings[column], *self.places("unit"))), *titles):
            raise InputError(
                f"{self.source}: '{text}' is a rate, and the {self.schema.name} table needs each "
                "row's total amount. Multiply each rate by the output, or whatever it is a rate "
                "of, and say only the unit of the total."
            )


def table_grid(source: Any, schema: Schema) -> Grid:
    """A side table's cells. In a file of several tables, it is the one that has the schema's name.

    A dict or Series gives the first two columns, and a dict of dicts a column for each key. The
    dimensions of a GDX or HAR array become columns.
    """
    if isinstance(source, Grid):
        return source
    if isinstance(source, Mapping | pd.Series) and schema.columns:
        first, second = [*schema.columns, schema.name][:2]
        if len(source) and all(isinstance(x, Mapping | pd.Series) for _, x in source.items()):
            source = pd.DataFrame({k: pd.Series(x) for k, x in source.items()}).rename_axis(first)
        else:
            source = pd.DataFrame(list(source.items()), columns=[first, second])
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index() if any(source.index.names) else source
        return Grid.from_frame(f"the {schema.name} table", frame)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Give {schema.name} as a file or a DataFrame, not a {type(source).__name__}."
        )
    required = [*schema.required, schema.name] if schema.others == "amount" else schema.required
    return read_grid(source, wanted=Wanted(schema.name, required, schema.optional))


def read_side_table(source: Any, schema: Schema, *, year: int | None = None) -> SideTable:
    """Read a file, DataFrame or dict whose headings name the columns, in any order and case.

    Titles, blank rows, footnotes, columns of notes and a last row of totals are passed over. Any
    other column is an error if it may be a misspelt optional one, and else gets a warning. Of
    several years in a dated table, `year` is taken.
    """
    grid = table_grid(source, schema)
    header, found = find_headings(grid, schema)
    filled = np.flatnonzero(grid.filled.any(axis=1)).tolist()
    lines = record_rows.data_rows(grid, header, [i for i in filled if i > header])
    positions = column_positions(grid, schema, header, found, lines)
    headings = {name: grid.label(header, j) for name, j in positions.items()}
    if lines and record_rows.ends_in_total(grid, lines, [positions[x] for x in schema.required]):
        lines.pop()
    table = SideTable(schema, grid, positions, headings, lines)
    _check_cells(table, header)
    if not lines and not schema.others and isinstance(source, str | os.PathLike | Grid):
        warn(f"{grid.source} has headings but no rows.")
    if schema.dated and "year" in table and lines:
        table = _of_one_year(table, year)
    for column in (x for x in schema.columns.values() if x.holds and x.name in table):
        texts = {row.row: row.name(column.name) for row in table}
        totals = [
            i for i, x in texts.items() if says_total(x) and column.holds and not column.holds(x)
        ]
        table = replace(table, lines=[i for i in texts if i not in totals], totals=totals)
    for column in (x for x in schema.columns.values() if x.name in table and x.takes_unit):
        table.check_unit(column.name)
    seen: dict[tuple[str, ...], Record] = {}
    for row in table if schema.unique else ():
        if (first := seen.setdefault(tuple(key(row.text(x)) for x in schema.unique), row)) != row:
            names = ", ".join(filter(None, map(row.text, schema.unique)))
            raise InputError(
                f"{row.place}: '{names}' is listed twice, first at {first.place}. Keep one row."
            )
    return table


def _check_cells(table: SideTable, header: int) -> None:
    grid, lines, at = table.grid, table.lines, table.positions
    record_rows.refuse_error_cells(grid, lines, (at[x] for x in at if "description" not in x))
    texts = {j: grid.label(header, j) for j in range(grid.cells.shape[1])}
    numeric = {x: j for x, j in at.items() if table.column(x).kind not in ("name", "text")}
    notes = {j: text for j, text in texts.items() if is_note(text)}
    record_rows.warn_of_split_numbers(grid, lines, numeric, notes)
    for name in table.schema.required:
        if table.column(name).kind == "name" and not table.schema.others:
            record_rows.warn_of_spellings(grid, lines, at[name])


def _of_one_year(table: SideTable, year: int | None) -> SideTable:
    years, file = sorted(set(table.names("year"))), table.grid.name
    if len(years) > 1 and str(year) not in years:
        lacks = f"none is the SAM's, {year}" if year else "the SAM has no year"
        raise InputError(
            f"{table.source} has the years {years[0]} to {years[-1]}, and {lacks}. Keep only the "
            "rows of the year that you want."
        )
    if len(years) > 1:
        table.notes.append(f"Of the years in {file}, the SAM's is used: {year}.")
        return replace(table, lines=[row.row for row in table if row.text("year") == str(year)])
    if year and years != [str(year)]:
        table.notes.append(f"The figures in {file} are for {years[0]}, and the SAM is for {year}.")
    return table
