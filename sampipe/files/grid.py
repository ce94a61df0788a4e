"""Any table file as a grid of cells that knows where each one came from."""

from __future__ import annotations

import csv
import gzip
import io
import math
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sampipe.errors import InputError, listing, unknown
from sampipe.files.text import PathLike, decode, label, read_bytes

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells, each text or a number, at the positions a spreadsheet shows."""

    source: str
    cells: NDArray[np.object_]

    @classmethod
    def from_rows(cls, source: str, rows: Sequence[Sequence[Any]]) -> Grid:
        cells = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
        for i, row in enumerate(rows):
            cells[i, : len(row)] = row
        if not any(label(cell) for cell in cells.flat):
            raise InputError(f"{source} is empty. Check that this is the right file or sheet.")
        return cls(source, cells)

    @classmethod
    def from_frame(cls, source: str, frame: pd.DataFrame) -> Grid:
        body = frame.astype(object).where(frame.notna(), "")
        return cls.from_rows(source, [list(frame.columns), *body.to_numpy().tolist()])

    def place(self, row: int, column: int | None = None) -> str:
        """Where a row or cell is, as a spreadsheet names it."""
        if column is None:
            return f"{self.source}, row {row + 1}"
        letters, rest = "", column + 1
        while rest:
            rest, digit = divmod(rest - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"{self.source}, cell {letters}{row + 1}"

    def label(self, row: int, column: int) -> str:
        return label(self.cells[row, column])

    def filled_rows(self) -> list[int]:
        return [i for i, row in enumerate(self.cells) if any(label(cell) for cell in row)]

    def number(self, row: int, column: int) -> float:
        """A cell's number. A blank is zero."""
        cell = self.cells[row, column]
        value = math.nan
        if isinstance(cell, str):
            text = cell.strip()
            if not text:
                return 0.0
            if _NUMBER.fullmatch(text):
                value = float(text)
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            value = float(cell)
        if not math.isfinite(value):
            raise InputError(
                f"{self.place(row, column)}: '{cell}' is not a number. "
                "Write it like 1234.5, or leave the cell blank for zero."
            )
        return value

    def numbers(self, rows: Sequence[int], columns: Sequence[int]) -> NDArray[np.float64]:
        values = [[self.number(i, j) for j in columns] for i in rows]
        return np.array(values, dtype=float).reshape(len(rows), len(columns))


def read_grid(path: PathLike, sheet: str | int | None = None) -> Grid:
    """Read delimited text, a workbook or Parquet, told apart by content."""
    source, data = str(path), read_bytes(path)
    if data.startswith(_WORKBOOK_STARTS):
        return _workbook(source, data, sheet)
    if sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheet '{sheet}'. Omit it.")
    try:
        if data.startswith(b"PAR1"):
            frame = pd.read_parquet(io.BytesIO(data))
            labelled = not isinstance(frame.index, pd.RangeIndex)
            return Grid.from_frame(source, frame.reset_index() if labelled else frame)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        return _delimited(source, decode(data, source))
    except (OSError, EOFError, ValueError, zlib.error, csv.Error) as error:
        raise InputError(f"{source} is damaged ({error}). Save or download it again.") from None


def _delimited(source: str, text: str) -> Grid:
    head = text.lstrip().split("\n", 1)[0]
    delimiter = max(",;\t", key=head.count)
    return Grid.from_rows(
        source, list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    )


def _workbook(source: str, data: bytes, sheet: str | int | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if sheet is None and len(names) > 1:
            raise InputError(f"{source} has several sheets: {listing(names)}. Set `sheet`.")
        name = names[0] if sheet is None else str(sheet)
        if name not in names:
            raise unknown("sheet", name, names, source)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(f"{source} is not a readable workbook ({error}). Save it again.") from None
    return Grid.from_rows(f"{source}, sheet '{name}'", rows)
