"""SAMs in square or long form."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sampipe.errors import InputError
from sampipe.files.grid import Grid, read_grid
from sampipe.files.records import TableLike, read_records
from sampipe.files.store import parse_parquet
from sampipe.files.text import PathLike, read_bytes
from sampipe.sam import SAM
from sampipe.sam.matrix import AccountsLike, check_axes
from sampipe.sam.storage import restore_sam

_LONG_HEADINGS = {
    **dict.fromkeys(["row", "receiver", "to"], "receiver"),
    **dict.fromkeys(["column", "col", "payer", "from"], "payer"),
}


def read_sam(
    path: PathLike,
    accounts: AccountsLike | None = None,
    *,
    sheet: str | int | None = None,
    units: str | None = None,
    year: int | None = None,
) -> SAM:
    """Read a SAM, square or long, from CSV, a workbook or Parquet. Columns pay rows.

    `accounts` gives roles and descriptions: a table (account, role, description) or a dict.
    """
    sam = _stored(path)
    if sam is None:
        grid = read_grid(path, sheet)
        head = grid.filled_rows()[0]
        headings = [grid.label(head, j).casefold() for j in range(grid.cells.shape[1])]
        is_long = {"receiver", "payer"} <= {_LONG_HEADINGS.get(text) for text in headings}
        sam = _long(grid) if is_long else _square(grid)
    sam = replace(sam, units=units or sam.units, year=year or sam.year)
    return sam if accounts is None else sam.with_accounts(accounts)


def _stored(path: PathLike) -> SAM | None:
    data = read_bytes(path)
    if not data.startswith(b"PAR1"):
        return None
    cells, about = parse_parquet(data, str(path))
    return restore_sam(cells, about) if about.get("kind") == "sam" else None


def labelled(grid: Grid) -> tuple[list[str], list[str], np.ndarray]:
    """The row names, column names and numbers of a table with one row and column of names."""
    head, *rows = grid.filled_rows()
    first, *columns = [
        j for j in range(grid.cells.shape[1]) if any(grid.label(i, j) for i in (head, *rows))
    ]
    for i, j in [(i, first) for i in rows] + [(head, j) for j in columns]:
        if not grid.label(i, j):
            raise InputError(f"{grid.place(i, j)}: these numbers have no name. Give them one.")
    names = [grid.label(i, first) for i in rows], [grid.label(head, j) for j in columns]
    return *names, grid.numbers(rows, columns)


def _square(grid: Grid) -> SAM:
    rows, columns, values = labelled(grid)
    check_axes(rows, columns, grid.source)
    position = {name: j for j, name in enumerate(columns)}
    ordered = np.ascontiguousarray(values[:, [position[name] for name in rows]])
    return SAM(ordered, tuple(rows), ("",) * len(rows), ("",) * len(rows))


def read_flows(table: TableLike | Grid) -> dict[tuple[str, str], tuple[float, str]]:
    """A long table of payments: (receiver, payer) to (value, where it stands)."""
    aliases = dict(_LONG_HEADINGS)
    if isinstance(table, Grid):
        head = table.filled_rows()[0]
        for j in range(table.cells.shape[1]):
            if (text := table.label(head, j).casefold().replace(" ", "_")).startswith("value"):
                aliases[text] = "value"
    flows: dict[tuple[str, str], tuple[float, str]] = {}
    for record in read_records(table, "flows", ["receiver", "payer", "value"], aliases=aliases):
        cell = record.name("receiver"), record.name("payer")
        if cell in flows:
            raise InputError(
                f"{record.place}: what '{cell[1]}' pays '{cell[0]}' is also at {flows[cell][1]}. "
                "Add the two up, or delete one."
            )
        flows[cell] = record.number("value"), record.place
    return flows


def _long(grid: Grid) -> SAM:
    flows = read_flows(grid)
    names = list(dict.fromkeys([cell[0] for cell in flows] + [cell[1] for cell in flows]))
    check_axes(names, names, grid.source)
    position = {name: i for i, name in enumerate(names)}
    values = np.zeros((len(names), len(names)))
    for (receiver, payer), (value, _) in flows.items():
        values[position[receiver], position[payer]] = value
    return SAM(values, tuple(names), ("",) * len(names), ("",) * len(names))
