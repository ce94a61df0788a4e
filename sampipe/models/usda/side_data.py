"""Reading what the model needs beyond a SAM: figures by sector, and the make-up of capital."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sampipe.engine.dual import Array
from sampipe.errors import InputError, listing
from sampipe.files.grid import Grid, read_grid
from sampipe.files.record_headings import first_rows, heading
from sampipe.files.records import (
    Column,
    ColumnKind,
    Schema,
    SideTable,
    TableLike,
    read_side_table,
    table_grid,
)
from sampipe.models.core.symbols import Dimension
from sampipe.models.economy.sets import Sets
from sampipe.sam import SAM
from sampipe.sam.sectors import split_prefix
from sampipe.sam.side_tables.locate import Locator

BySector = TableLike | Mapping[str, float] | float | pd.Series | None

_ELASTICITIES = ("sigma_armington", "sigma_cet", "export_demand")
_NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?[%\s]*")
_HEADINGS = {
    "sector": ("activity", "account", "index"),
    "depreciation": ("depr", "depreciation_rate"),
    "investment_shares": ("kish", "investment_share"),
    "sigma_armington": ("armington_elasticity",),
    "sigma_cet": ("cet_elasticity",),
    "export_demand": ("export_demand_elasticity",),
    "labor": ("labour",),
}
_KINDS: dict[str, ColumnKind] = {"depreciation": "rate", "investment_shares": "share"}
_KINDS |= dict.fromkeys(_ELASTICITIES, "number")
_COMPOSITION = Schema(
    "capital_composition",
    Column("commodity"),
    Column("activity"),
    Column("share", "share", aliases=["value"]),
)
# The other columns of the paper's table of sectors, which a SAM already holds.
_IN_THE_SAM = (
    *("output", "exports", "imports", "imports_with_tariff", "indirect_tax", "tariff"),
    *("labor_income", "property_income", "land_share_of_property_income", "dstr", "gles"),
)


class Sectors:
    """The paper has one set of sectors, so an activity and its sole product name each other."""

    def __init__(self, sam: SAM, s: Sets) -> None:
        self.s = s
        made = sam.block(["activity"], ["commodity"]) != 0
        alone = made & (made.sum(axis=0) == 1) & (made.sum(axis=1, keepdims=True) == 1)
        self._partners = {s.A.labels[a]: s.C.labels[c] for a, c in np.argwhere(alone)}
        self._partners |= {good: maker for maker, good in self._partners.items()}

    def name(self, name: str, dimension: Dimension) -> str:
        """The name by which `dimension` knows a sector, if it does."""
        other = self.s.A if dimension is self.s.C else self.s.C
        if name in dimension or name not in other:
            return name
        account = other.labels[other.find(name, "")]
        stem = split_prefix(account, other.name)
        return self._partners.get(account) or (stem[1] if stem and stem[1] in dimension else name)

    def find(self, name: str, dimension: Dimension, where: str) -> int:
        return dimension.find(self.name(name, dimension), where)


@dataclass
class SideData:
    """Columns by activity (elasticities by commodity), with NaN where a sector has no figure."""

    columns: dict[str, Array] = field(default_factory=dict)
    quantities: dict[int, Array] = field(default_factory=dict)  # by factor
    notes: list[str] = field(default_factory=list)


def read_side_data(
    sam: SAM, sectors: Sectors, tables: Mapping[str, BySector], quantities: bool
) -> SideData:
    """`sectors` gives every column that it has, and another table the one it is named after."""
    s, data = sectors.s, SideData()
    roles = [sam.roles[f] for f in s.f]
    factors = {role: f for f, role in enumerate(roles) if roles.count(role) == 1}
    factors |= {heading(name): f for f, name in enumerate(s.F.labels)}
    kinds: dict[str, ColumnKind] = {**_KINDS, **dict.fromkeys(factors, "amount")}
    for what, table in tables.items():
        if table is None:
            continue
        present = _read(table, what, s.A, kinds)
        wanted = {"sectors": [*kinds], "factor_quantities": [*factors]}.get(what, [what])
        if not (found := [column for column in wanted if column in present]):
            raise InputError(
                f"{present.source} has no column to use as {what}. Head one of them: "
                f"{listing(wanted, 12)}."
            )
        for column in found:
            if column in factors:
                twice = quantities or factors[column] in data.quantities
                data.quantities[factors[column]] = _column(present, column, sectors, s.A, sam)
            else:
                twice = column in data.columns
                by = s.C if column in _ELASTICITIES else s.A
                data.columns[column] = _column(present, column, sectors, by, sam)
            if twice and not _same_table(table, tables["sectors"], what):
                raise InputError(
                    f"{present.source}: {column} is also given in another table. "
                    "Keep one of the two."
                )
        if what == "sectors" and (unused := [x for x in _IN_THE_SAM if x in present]):
            data.notes.append(
                f"These columns of the sectors table are not used, since the SAM has the figures: "
                f"{listing(unused, len(unused))}."
            )
    return data


def _same_table(table: object, sectors: object, what: str) -> bool:
    same_path = isinstance(table, str | os.PathLike)
    return what != "sectors" and (table is sectors or (same_path and str(table) == str(sectors)))


def as_grid(table: Any, what: str) -> Grid:
    if isinstance(table, pd.DataFrame) and not pd.api.types.is_integer_dtype(table.index):
        table = table.reset_index()
    return (
        table_grid(table, Schema(what))
        if not isinstance(table, str | os.PathLike)
        else read_grid(table)
    )


def headings(grid: Grid) -> list[str]:
    return next(iter(first_rows(grid).values()))


def _read(
    table: Any, what: str, activities: Dimension, kinds: Mapping[str, ColumnKind]
) -> SideTable:
    """A table by sector. One number stands for every sector, and a dict for the column `what`."""
    if isinstance(table, int | float | np.number) or (
        isinstance(table, str) and _NUMBER.fullmatch(table)
    ):
        table = dict.fromkeys(activities.labels, table)
    if isinstance(table, Mapping | pd.Series):
        table = pd.DataFrame(list(table.items()), columns=["sector", what])
    grid = as_grid(table, what)
    aliases = {name: [x for x in texts if x not in kinds] for name, texts in _HEADINGS.items()}
    aliases.setdefault(what, []).extend(x for x in ("value", "rate", "share") if x not in kinds)
    if not headings(grid)[0] and headings(grid).count("") == 1:
        aliases["sector"].append("")
    unused: dict[str, ColumnKind] = dict.fromkeys(("description", *_IN_THE_SAM), "text")
    columns = [
        Column(x, kind, False, aliases.get(x, ())) for x, kind in (unused | {**kinds}).items()
    ]
    found = read_side_table(
        grid, Schema(what, Column("sector", aliases=aliases["sector"]), *columns)
    )
    found.require_rows("sector")
    return found


def _column(table: SideTable, column: str, sectors: Sectors, by: Dimension, sam: SAM) -> Array:
    """A figure for each sector, or NaN. Those that add up may be by the original sectors."""
    rows = [
        (sectors.name(row.name("sector"), by), row.place, number)
        for row, number in zip(table, table.numbers(column, np.nan), strict=True)
        if row.text(column)
    ]
    if table.column(column).kind in ("amount", "share") and any(x[0] not in by for x in rows):
        return Locator(sam, ["activity"], "activity").add_up(rows)[sectors.s.a]
    values = np.full(len(by), np.nan)
    for name, place, number in rows:
        if not np.isnan(values[member := by.find(name, place)]):
            raise InputError(f"{place}: {by.labels[member]} comes twice. Delete a row.")
        values[member] = number
    return values


def read_composition(table: TableLike, sectors: Sectors) -> Array:
    """Goods (rows) in a unit of each activity's capital (columns), from a matrix or a list."""
    s, grid = sectors.s, as_grid(table, "capital_composition")
    cells: list[tuple[str, str, str, float]] = []
    if {"commodity", "activity"} <= set(headings(grid)):
        for r in read_side_table(grid, _COMPOSITION):
            cells.append((r.place, r.name("commodity"), r.name("activity"), r.number("share")))
    else:
        top, *rows = grid.filled_rows()
        cells = [
            (grid.place(i, j), grid.label(i, 0), grid.label(top, j), grid.number(i, j))
            for i in rows
            for j in range(1, grid.cells.shape[1])
            if grid.label(i, j)
        ]
    matrix = np.full((len(s.C), len(s.A)), np.nan)
    for place, good, user, share in cells:
        cell = sectors.find(good, s.C, place), sectors.find(user, s.A, place)
        if share < 0 or not np.isnan(matrix[cell]):
            raise InputError(f"{place}: this share is negative or repeated. Correct it.")
        matrix[cell] = share
    matrix = np.nan_to_num(matrix)
    if not matrix.any():
        raise InputError(f"{grid.source} has no shares. Give goods in rows, activities in columns.")
    if _are_shares(matrix.sum(axis=1)) and not _are_shares(matrix.sum(axis=0)):
        raise InputError(
            f"{grid.source}: the rows add to 100% and the columns do not. Transpose the table, so "
            "that each column holds the goods in one activity's capital."
        )
    return matrix


def _are_shares(sums: Array) -> bool:
    return any(np.allclose(sums[sums != 0], whole, rtol=0.01) for whole in (1, 100))
