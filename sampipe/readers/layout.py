"""Layout files, which say what a published table's rows and columns are."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator, model_validator

from sampipe.errors import InputError
from sampipe.files.choice import choose_block
from sampipe.files.documents import Section
from sampipe.files.grid import TEXT, Grid, read_grid, sheet_names
from sampipe.files.text import PathLike, key, warn
from sampipe.files.workbook import SeveralSheetsError
from sampipe.sam.roles import (
    ACCUMULATION,
    FACTORS,
    GOVERNMENTS,
    INDIRECT_TAXES,
    MARGINS,
    PRODUCT_TAXES,
    parse_role,
)

TRADE = ("exports", "imports")
# A column of one of these kinds is supply: the product pays it, and is not bought by it.
SUPPLY = ("imports", *PRODUCT_TAXES, *MARGINS)
# The roles that rows of costs, columns of final uses and a supply table's columns usually have.
ROW_ROLES = (*FACTORS, "value_added", *INDIRECT_TAXES, "tax", "imports")
COLUMN_ROLES = ("household", *GOVERNMENTS, *ACCUMULATION, "exports", *SUPPLY)
SUPPLY_ROLES = (*SUPPLY, "output")
# What a printed total can be the total of, and its title in the tie-out.
MEASURES = {
    "output": "Output",
    "supply": "Total supply or use",
    "intermediate": "Intermediate use",
    "value_added": "Value added",
    "final_use": "Final use",
    "imports": "Imports",
    "sum": "Subtotal",
}
# The keys that state a table's shape.
SHAPE = ("block", "row_codes", "row_names", "column_codes", "column_names", "headings")

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?: ?[-/] ?\d\d)?(?!\d)")


class Entry(Section):
    """What a row, column or account is. A bare role is short for `{role: ...}`."""

    role: str
    account: str | None = None
    description: str = ""
    subtract: bool = False
    by: Literal["product", "buyer"] | None = None
    checked: bool = False

    @model_validator(mode="before")
    @classmethod
    def _bare_role(cls, entry: Any) -> Any:
        if entry is None or (isinstance(entry, Mapping) and entry.get("role", "x") in (None, "")):
            raise ValueError("the role is blank. Fill it in, or move the name to `ignore`.")
        return {"role": entry} if isinstance(entry, str) else entry

    def parsed_role(self, where: str) -> str:
        if not (role := parse_role(self.role, where, (*TRADE, "value_added", "output"))):
            raise InputError(f"{where}: the role is blank. Fill it in.")
        return role


class _Part(Section):
    @model_validator(mode="before")
    @classmethod
    def _blank_is_absent(cls, content: Any) -> Any:
        if not isinstance(content, Mapping):
            return content
        return {name: value for name, value in content.items() if value is not None}


class TableLayout(_Part):
    """One table: where it is, and its rows and columns that are not sectors."""

    sheet: str | None = None
    range: str | None = None
    block: str | None = None
    row_codes: str | None = None
    row_names: str | None = None
    column_codes: str | None = None
    column_names: str | None = None
    headings: str | None = None
    corners: tuple[str, str, str, str] | None = None
    repeated: Literal["add"] | None = None
    decimal: Literal["point", "comma"] | None = None
    zeros: list[str] = Field(default_factory=list)
    transposed: bool = False
    prefixes: list[str] = Field(default_factory=list)
    rows: dict[str, Entry] = Field(default_factory=dict)
    columns: dict[str, Entry] = Field(default_factory=dict)
    totals: dict[str, str] = Field(default_factory=dict)
    ignore: list[str] = Field(default_factory=list)

    @field_validator("zeros", mode="before")
    @classmethod
    def _one_mark(cls, marks: Any) -> Any:
        return [marks] if isinstance(marks, str) else marks

    @field_validator("totals")
    @classmethod
    def _known_measures(cls, totals: dict[str, str]) -> dict[str, str]:
        for name, measure in totals.items():
            if measure not in MEASURES:
                raise ValueError(
                    f"'{name}' cannot be the total of '{measure}'. "
                    f"Choose from: {', '.join(MEASURES)}."
                )
        return totals

    @model_validator(mode="after")
    def _cells_need_a_block(self) -> TableLayout:
        if not self.block and (given := [x for x in (*SHAPE, "corners") if getattr(self, x)]):
            raise ValueError(
                f"`{given[0]}` needs `block`, the cells of the flows between sectors, such as "
                "C7:BO71."
            )
        return self

    def grid(self, path: PathLike, year: int | None, where: str) -> Grid:
        """The sheet's cells. The year chooses among sheets, or a sheet's tables, if need be.

        With a `block`, the `range` is still to be cut out, since both may have moved.
        """
        try:
            grid = read_grid(path, self._sheet_in(path))
        except SeveralSheetsError:
            if str(year) not in sheet_names(path):
                raise
            grid = read_grid(path, year)
        if not self.block:
            grid = choose_block(grid, self.range, year, where, repeated=bool(self.repeated))
        elif year:
            grid = choose_block(grid, None, year, where, repeated=True, chosen=bool(self.range))
        return self.prepared(grid)

    def _sheet_in(self, path: PathLike) -> str | None:
        """The sheet. In another year's file, it is the only one whose name differs by the year."""
        if not (self.block and self.sheet and _YEAR.search(self.sheet)):
            return self.sheet
        form = key(_YEAR.sub("", self.sheet))
        alike = [name for name in sheet_names(path) if key(_YEAR.sub("", name)) == form]
        if len(alike) != 1 or key(alike[0]) == key(self.sheet):
            return self.sheet
        warn(f"{path} has no sheet '{self.sheet}', so '{alike[0]}' is read. Check `year`.")
        return alike[0]

    def prepared(self, grid: Grid) -> Grid:
        """The grid with the layout's decimal mark and zeros, and without its prefixes."""
        if self.decimal:
            grid = replace(grid, decimal="." if self.decimal == "point" else ",")
        if self.zeros:
            grid = grid.with_zeros(self.zeros)
        if self.prefixes:
            cells, start = grid.cells.copy(), re.compile("|".join(map(re.escape, self.prefixes)))
            for i, j in np.argwhere(grid.kinds == TEXT).tolist():
                if found := start.match(text := grid.label(i, j)):
                    cells[i, j] = text[found.end() :]
            grid = replace(grid, cells=cells)
        return grid


class Layout(_Part):
    """What a layout says of the whole SAM. See docs/reference/layouts.md."""

    units: str = ""
    year: int | None = None
    paired: Literal["code", "position"] = "code"
    labor_share: float | dict[str, float] | str | None = Field(None, union_mode="left_to_right")
    accounts: dict[str, Entry] = Field(default_factory=dict)
    descriptions: dict[str, str] = Field(default_factory=dict)
    sector_kinds: dict[str, str | None] = Field(default_factory=dict)

    def tables(self) -> dict[str, TableLayout]:
        """Each table's part, under `table` for an input-output table and else under its key."""
        if isinstance(self, TableLayout):
            return {"table": self}
        return {name: part for name, part in self if isinstance(part, TableLayout)}

    def require_roles(self, where: str) -> None:
        """Refuse a layout that gives no final use a role, or gives one to a supply table's row."""
        parts = self.tables()
        if "table" in parts and not parts["table"].columns:
            raise InputError(
                f"{where} needs `columns`, with a role for each column of final demand, and "
                "`rows`, with one for each row of value added."
            )
        if "supply" in parts and parts["supply"].rows:
            raise InputError(
                f"{where}, at supply.rows: a supply table's rows are all products. List any other "
                "under `ignore`."
            )
        if "use" in parts and not parts.get("final_demand", parts["use"]).columns:
            raise InputError(
                f"{where}, at use: this needs `columns`, with a role for each column of final "
                "demand. If those are on another sheet, give its `sheet` and `columns` under "
                "`final_demand`."
            )


class InputOutputLayout(Layout, TableLayout):
    """The layout of a symmetric table."""


class SupplyUseLayout(Layout):
    """`final_demand` and `value_added` are for parts of a use table that stand apart from it."""

    supply: TableLayout = Field(default_factory=TableLayout)
    use: TableLayout = Field(default_factory=TableLayout)
    final_demand: TableLayout | None = None
    value_added: TableLayout | None = None
