"""Any table file as a grid of cells that knows where each one came from."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sampipe.errors import InputError, listing
from sampipe.files import archive, delimited, gams, workbook
from sampipe.files.numbers import decimal_mark, fault, plain, plain_values, readings, tidy_values
from sampipe.files.sheet import Span, Worksheet, address, dense
from sampipe.files.symbols.tables import Wanted, has_symbols, matrices, read_symbols, read_table
from sampipe.files.text import MAX_BYTES, PathLike, decode, file_name, label, read_bytes

BLANK, NUMBER, TEXT = 0, 1, 2

Lines = Sequence[int] | NDArray[np.intp]

_WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TABLE_ENDINGS = (".csv", ".tsv", *_WORKBOOK_ENDINGS, ".parquet", ".gms", ".inc", ".gdx", ".har")
_DOCUMENT = re.compile(
    r"\s*(%pdf|mime-version:|<(!doctype|!--|\?xml|(html|head|meta|body|style|div|table)[\s>]))",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectangle of cells, each text or a number, at the positions a spreadsheet shows.

    `decimal` is the decimal mark, which is otherwise found from the numbers that are read.
    A range of `merged` cells has its content in its first cell.
    """

    source: str
    cells: NDArray[np.object_]
    delimiter: str = ","  # blank for a workbook
    decimal: str = ""
    flipped: bool = False
    lines: Mapping[tuple[int, int], int] = field(default_factory=dict)  # of a GAMS table's cells
    merged: tuple[Span, ...] = ()
    by_labels: bool = False  # for a file that has no rows and columns to count
    only_labels: tuple[str, ...] = ()  # of an array's further dimensions, such as its one year
    cut: tuple[Grid, Span] | None = None  # the sheet that it was cut from, and where

    @classmethod
    def from_rows(cls, source: str, rows: Sequence[Sequence[Any]], delimiter: str = ",") -> Grid:
        shape = len(rows), max(map(len, rows), default=0)
        delimited.check_shape(*shape, source)
        return cls.from_sheet(source, Worksheet(dense(rows, shape)), delimiter)

    @classmethod
    def from_sheet(cls, source: str, sheet: Worksheet, delimiter: str = "") -> Grid:
        if sheet.is_blank:
            raise InputError(f"{source} is empty. Check that this is the right file or sheet.")
        return cls(source, sheet.cells, delimiter, merged=tuple(sheet.merged))

    @classmethod
    def from_frame(cls, source: str, frame: pd.DataFrame) -> Grid:
        body = frame.astype(object).where(frame.notna(), "")
        return cls.from_rows(source, [list(frame.columns), *body.to_numpy().tolist()])

    @property
    def name(self) -> str:
        return file_name(self.source)

    def transposed(self) -> Grid:
        """Rows as columns. Places still name the cells of the file."""
        merged = tuple(span.transposed() for span in self.merged)
        return replace(self, cells=self.cells.T, flipped=not self.flipped, merged=merged)

    def within(self, span: Span) -> Grid:
        """The grid with nothing outside a span. Cells keep their places."""
        cells = np.full_like(self.cells[: span.bottom, : span.right], "")
        cells[span.slices] = self.cells[span.slices]
        return replace(self, cells=cells, cut=(self.cut[0] if self.cut else self, span))

    def marks(self, among: Iterable[str]) -> list[str]:
        """Those of some marks, such as a dot, that are all that a cell holds."""
        texts = set(map(label, set(self.cells[self.kinds == TEXT].tolist())))
        return [mark for mark in among if mark in texts]

    def with_zeros(self, marks: Sequence[str]) -> Grid:
        """The grid with a dash, which is zero, in each cell that holds just one of these marks."""
        cells, texts = self.cells.copy(), self.kinds == TEXT
        cells[texts] = ["-" if label(cell) in marks else cell for cell in cells[texts]]
        return replace(self, cells=cells)

    def address(self, row: int, column: int) -> str:
        """A cell's place within its file."""
        if self.flipped:
            row, column = column, row
        if self.by_labels:
            cells = self.cells.T if self.flipped else self.cells
            parts = [f"row '{cells[row, 0]}'"] * (row > 0)
            return ", ".join(parts + [f"column '{cells[0, column]}'"] * (column > 0 or not row))
        if (row, column) in self.lines:
            return f"line {self.lines[row, column]}"
        return f"cell {address(row, column)}"

    def place(self, row: int, column: int | None = None) -> str:
        """Where a row or cell is, as a spreadsheet names it."""
        if column is None and not (self.flipped or self.lines or self.by_labels):
            return f"{self.source}, row {row + 1}"
        return f"{self.source}, {self.address(row, column or 0)}"

    def label(self, row: int, column: int) -> str:
        return label(self.cells[row, column])

    def spanning(self, row: int, column: int) -> str:
        """A cell's label as the user sees it: that of the merged range, if one covers it."""
        span = self.cover(row, column)
        return self.label(span.top, span.left) if span else self.label(row, column)

    def cover(self, row: int, column: int) -> Span | None:
        """The merged range, with something in it, of which this is a further, blank cell."""
        k = self._covers[row, column] if self.merged else -1
        return self.merged[k] if k >= 0 else None

    @cached_property
    def _covers(self) -> NDArray[np.int32]:
        covers = np.full(self.cells.shape, -1, dtype=np.int32)
        for k, span in enumerate(self.merged):
            if self.filled[span.slices].flat[:1].any():
                covers[span.slices] = k
        covers[self.filled] = -1
        return covers

    @cached_property
    def _under_numbers(self) -> NDArray[np.bool_]:
        """The cells that a merged number covers. It may be meant for each, or for all together."""

        def counts(cell: object) -> bool:
            return any(abs(_value(cell, mark)) > 0 for mark in ".,")

        numeric = [any(map(counts, self.cells[span.slices].flat[:1])) for span in self.merged]
        return np.array([*numeric, False])[self._covers]

    def _fault(self, row: int, column: int, mark: str) -> InputError:
        if (span := self.cover(row, column)) is None:
            return fault(self.cells[row, column], mark, self.place(row, column))
        return InputError(
            f"{self.place(row, column)}: '{self.spanning(row, column)}' is merged over the cells "
            f"{span.transposed() if self.flipped else span}, and could be meant for each or for "
            "all together. Unmerge them, and give each cell its own number."
        )

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        """Which cells hold more than spaces."""
        return self._survey[1] != BLANK

    @property
    def kinds(self) -> NDArray[np.int8]:
        """Whether each cell is BLANK, a NUMBER (or a mark for zero) or TEXT."""
        return self._survey[1]

    @cached_property
    def _survey(self) -> tuple[NDArray[np.float64], NDArray[np.int8]]:
        """The value of each plainly written number (NaN for other content), and each kind."""
        some = self.cells != ""
        cells = self.cells[some]
        found = plain_values(cells)
        kinds = np.full(len(cells), NUMBER, dtype=np.int8)
        odd = ~np.isfinite(found)
        unsure = np.flatnonzero(odd)
        for mark in ",.":
            unsure = unsure[np.isnan(tidy_values(cells[unsure], mark))]
        texts = list(map(_as_text, cells[unsure]))
        known = {text: _kind(text) for text in set(texts)}
        kinds[unsure] = [known[text] for text in texts]
        found[odd] = np.where(kinds[odd] == BLANK, 0.0, np.nan)
        values, all_kinds = np.zeros(some.shape), np.zeros(some.shape, dtype=np.int8)
        values[some], all_kinds[some] = found, kinds
        return values, all_kinds

    def filled_rows(self) -> list[int]:
        return [i for i, row in enumerate(self.cells) if any(map(label, row))]

    @cached_property
    def _column_marks(self) -> dict[int, str]:
        return {}

    def _mark(self, cells: Iterable[object]) -> str:
        texts = (cell for cell in cells if isinstance(cell, str))
        return self.decimal or decimal_mark(texts, self.delimiter)

    @cached_property
    def _overall_mark(self) -> str:
        return self._mark(self.cells.flat)

    def number(self, row: int, column: int) -> float:
        """A cell's number. A blank is zero, and so are dashes and dots."""
        cell = self.cells[row, column]
        value = plain(cell)
        if math.isfinite(value) and not (isinstance(cell, str) and "." in cell):
            return value
        if not label(cell):
            if self.cover(row, column) and _value(self.spanning(row, column), ".") != 0:
                raise self._fault(row, column, "")
            return 0.0
        if column not in self._column_marks:
            self._column_marks[column] = self._mark(self.cells[:, column]) or self._overall_mark
        mark = self._column_marks[column]
        if not (mark == "." and math.isfinite(value)):
            value = _value(cell, mark)
        if math.isnan(value):
            raise self._fault(row, column, mark)
        return value

    def numbers(self, rows: Lines, columns: Lines, *, strict: bool = True) -> NDArray[np.float64]:
        """A block of numbers. Unless `strict`, a cell that has no value is NaN, not an error."""
        block = np.ix_(np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp))
        values = self._survey[0][block]
        odd = np.isnan(values)
        if not odd.any() and self.delimiter == "," and self.decimal != ",":
            return values
        cells, filled = self.cells[block], self.filled[block]
        mark = self.decimal or "."
        if self.delimiter != "," or any(
            "," in c or c.count(".") == 2 for c in map(str, cells[odd])
        ):
            mark = self._mark(cells[filled])
        again = odd if mark == "." else filled
        values[again] = tidy_values(cells[again], mark) if mark else np.nan
        again = again & np.isnan(values)
        values[again] = [_value(cell, mark) for cell in cells[again]]
        if self.merged:
            values[self._under_numbers[block]] = np.nan
        if strict and np.isnan(values).any():
            bad = np.argwhere(np.isnan(values))
            i, j = bad[0]
            error = self._fault(rows[i], columns[j], mark)
            others = [self.address(rows[i], columns[j]) for i, j in bad[1:5]]
            more = f" and {len(bad) - 5:,} more" if len(bad) > 5 else ""
            raise type(error)(f"{error} See also {listing(others)}{more}.") if others else error
        return values


def _as_text(cell: object) -> str:
    return cell if isinstance(cell, str) else label(cell)


def _kind(text: str) -> int:
    if not label(text):
        return BLANK
    return TEXT if text[0].isalpha() or all(map(math.isnan, readings(text))) else NUMBER


def _value(cell: object, mark: str) -> float:
    if not isinstance(cell, str):
        return value if math.isfinite(value := plain(cell)) else math.nan
    point, comma = readings(cell)
    return point if mark == "." or point == comma else comma if mark == "," else math.nan


def read_grid(path: PathLike, sheet: str | int | None = None, wanted: Wanted | None = None) -> Grid:
    """Read delimited text, a workbook, Parquet, GDX, HAR or a GAMS table, told apart by content.

    The file may be gzipped, or be the one table in a zip. `sheet` also names a GAMS table, a GDX
    symbol or a HAR header. With no `sheet`, one that is named after what is `wanted` is taken.
    """
    return parse_grid(read_bytes(path), str(path), sheet, wanted)


def sheet_names(path: PathLike) -> list[str]:
    """The sheets of a workbook, or the tables of a GAMS, GDX or HAR file. Others have none."""
    data, source = unwrapped(read_bytes(path), str(path))
    if data.startswith(workbook.WORKBOOK_STARTS):
        return workbook.sheets(data, source)
    if has_symbols(data):
        return matrices(read_symbols(data, source))
    return list(gams.table_texts(data.decode("utf-8-sig", "replace")))


def symbols(path: PathLike) -> dict[str, str]:
    """A line on each symbol of a GDX file or header of a HAR file. Any other file has none."""
    data, source = unwrapped(read_bytes(path), str(path))
    found = read_symbols(data, source) if has_symbols(data) else {}
    return {name: str(symbol) for name, symbol in found.items()}


def parse_grid(
    data: bytes, source: str, sheet: str | int | None = None, wanted: Wanted | None = None
) -> Grid:
    """`read_grid` for content that is already in memory, such as a member of an archive."""
    data, source = unwrapped(data, source)
    usual = wanted.name if wanted else ""
    if data.startswith(workbook.WORKBOOK_STARTS):
        return Grid.from_sheet(*workbook.read_sheet(data, source, sheet, usual))
    if has_symbols(data):
        place, cells, taken = read_table(data, source, sheet, wanted)
        return Grid(place, cells, "", ".", by_labels=True, only_labels=taken)
    text = "" if data.startswith(b"PAR1") else decode(data, source)
    if tables := gams.table_texts(text):
        name = workbook.choose_sheet(list(tables), sheet, source, usual=usual)
        table = gams.parse_table(tables[name], source)
        return replace(Grid.from_rows(source, table.rows), decimal=".", lines=table.lines)
    if sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheet '{sheet}'. Omit it.")
    if data.startswith(b"PAR1"):
        return _parquet(data, source)
    if _DOCUMENT.match(text):
        raise InputError(
            f"{source} is a web page or a document, not a table. Download the table itself, or "
            "open this in Excel and save it as xlsx."
        )
    delimiter = delimited.find_delimiter(text) or ","
    return Grid.from_rows(source, delimited.split(text, delimiter, source), delimiter)


def unwrapped(data: bytes, source: str) -> tuple[bytes, str]:
    """The content and name of a table that may be gzipped, or be the one table in a zip."""
    if data.startswith(archive.GZIP_START):
        return archive.gunzip(data, source), source
    if not archive.is_archive(data, source):
        return data, source
    files = archive.zip_members(data, source)
    tables = [name for name in files if name.lower().endswith(_TABLE_ENDINGS)] or list(files)
    if len(tables) != 1:
        raise InputError(
            f"{source} holds {listing(tables) or 'no files'}, and one table is needed. "
            "Unpack it, and name that table's file."
        )
    return files[tables[0]], f"{source}, {tables[0]}"


def _parquet(data: bytes, source: str) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(data), thrift_string_size_limit=MAX_BYTES)
        delimited.check_shape(file.metadata.num_rows, file.metadata.num_columns, source)
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise archive.damaged(source, error) from None
    labelled = not isinstance(frame.index, pd.RangeIndex)
    return Grid.from_frame(source, frame.reset_index() if labelled else frame)
