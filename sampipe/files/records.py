"""Small tables with a header row: accounts, mappings, elasticities and the like."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from sampipe.errors import InputError, unknown
from sampipe.files.grid import Grid, read_grid
from sampipe.files.text import PathLike

TableLike = PathLike | pd.DataFrame


@dataclass(frozen=True)
class Record:
    """One row, read by column name."""

    grid: Grid
    row: int
    columns: Mapping[str, int]

    @property
    def place(self) -> str:
        return self.grid.place(self.row)

    def text(self, column: str) -> str:
        """The cell as a name; empty when it is blank or the table lacks the column."""
        return self.grid.label(self.row, self.columns[column]) if column in self.columns else ""

    def name(self, column: str) -> str:
        """The cell as a name, which must be there."""
        if text := self.text(column):
            return text
        raise InputError(
            f"{self.grid.place(self.row, self.columns[column])}: the {column} is blank. "
            "Fill it in or delete the row."
        )

    def number(self, column: str) -> float:
        """The cell as a number, which must be there."""
        self.name(column)
        return self.grid.number(self.row, self.columns[column])


def read_records(
    table: TableLike | Grid,
    what: str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> list[Record]:
    """The rows of a table whose header names the columns, in any order and letter case.

    A column with another name is an error, since it may be a misspelt optional one.
    Columns named `note`, `source` or `comment` are the user's own.
    """
    if isinstance(table, pd.DataFrame):
        frame = table.reset_index() if any(table.index.names) else table
        grid = Grid.from_frame(f"the {what} table", frame)
    else:
        grid = table if isinstance(table, Grid) else read_grid(table)
    header, *rows = grid.filled_rows()
    known = [*required, *optional]
    columns: dict[str, int] = {}
    for j in range(grid.cells.shape[1]):
        text = grid.label(header, j).casefold().replace(" ", "_")
        name = (aliases or {}).get(text, text)
        if name in columns:
            raise InputError(f"{grid.place(header, j)}: a second '{name}' column. Delete one.")
        if name in known:
            columns[name] = j
        elif name and name.rstrip("s") not in ("note", "source", "comment"):
            raise unknown(f"{what} column", grid.label(header, j), known, grid.place(header, j))
        elif not name and (stray := [i for i in rows if grid.label(i, j)]):
            raise InputError(
                f"{grid.place(stray[0], j)}: '{grid.label(stray[0], j)}' is in a column with no "
                "heading. Put quotes round text that holds a comma, or head the column 'note'."
            )
    if missing := [name for name in required if name not in columns]:
        raise InputError(
            f"{grid.place(header)}: the {what} table has no '{missing[0]}' column. "
            f"Its first row should read: {', '.join(known)}."
        )
    return [Record(grid, i, columns) for i in rows]
