"""IMPLAN Cloud's CSV exports: one record for each payer, receiver and kind of transfer."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import InputError, unknown
from sampipe.files.grid import Grid
from sampipe.files.numbers import plain, plain_values
from sampipe.files.sheet import line_name
from sampipe.files.text import label
from sampipe.readers.implan.export import Codes, Export, Payments, has_role, require_accounts
from sampipe.sam.roles import OUTSIDE
from sampipe.sam.tie_out import LeftOutLine

HEADINGS = {
    "payer": "PayingCode",
    "receiver": "ReceivingCode",
    "value": "Value",
    "transfer": "TransferCode",
    "payer_description": "PayingDescription",
    "receiver_description": "ReceivingDescription",
    "transfer_description": "TransferDescription",
}
_REQUIRED = ("payer", "receiver", "value")

_COMMODITY_TRADE = "15051"
_TRADE_IN_GOODS = re.compile(r"(commodity|industry) trade", re.IGNORECASE)
# How Excel writes a long number that is shown in its General format.
_SHORTENED = re.compile(r"-?\d([.,]\d{1,5})?E\+\d\d")
_HEADER_ROWS = 30


def read_cloud(grid: Grid, columns: Mapping[str, str] | None = None) -> Export:
    """`columns` gives other headings for the keys of HEADINGS."""
    header, at = _find_columns(grid, columns or {})
    rows = _record_rows(grid, header, at)
    payers, receivers = (_codes(grid, rows, at[side]) for side in ("payer", "receiver"))
    cells = Payments(receivers, payers, _values(grid, rows, at["value"]))

    descriptions: dict[int, str] = {}
    for side, codes in (("receiver", receivers), ("payer", payers)):
        if (column := at.get(f"{side}_description")) is not None:
            for code, k in zip(*np.unique(codes, return_index=True), strict=True):
                if text := grid.label(rows[k], column):
                    descriptions[int(code)] = text

    trade = None
    if kinds := [at[key] for key in ("transfer", "transfer_description") if key in at]:
        goods = has_role(receivers, *OUTSIDE) != has_role(payers, *OUTSIDE)
        for k in np.flatnonzero(goods):
            texts = [grid.label(rows[k], column) for column in kinds]
            goods[k] = _COMMODITY_TRADE in texts or any(map(_TRADE_IN_GOODS.search, texts))
        # Codes that never say "trade" tell no more than none would.
        trade = cells.where(goods) if goods.any() else None
    if "transfer" in at:
        _refuse_repeats(grid, rows, cells, at["transfer"])
    units = "" if columns else "dollars"
    unread = tuple(_unread_columns(grid, header, rows, at))
    warnings = _lost_digits(grid, rows, at)
    return Export(grid.source, cells, trade, descriptions, units, warnings, unread)


def _unread_columns(
    grid: Grid, header: int, rows: list[int], at: Mapping[str, int]
) -> Iterator[LeftOutLine]:
    for j in sorted(set(range(grid.cells.shape[1])) - set(at.values())):
        cells = np.nan_to_num(plain_values(grid.cells[rows, j]))
        if cells.any():
            place, reason = line_name("column", j), "it is not the column of values"
            yield LeftOutLine("table", grid.label(header, j), place, reason, cells.sum().item())


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _find_columns(grid: Grid, columns: Mapping[str, str]) -> tuple[int, dict[str, int]]:
    for key in columns:
        if key not in HEADINGS:
            raise unknown("key", key, HEADINGS, "columns")
    wanted = {key: _key(heading) for key, heading in {**HEADINGS, **columns}.items()}
    top = [[label(cell) for cell in row] for row in grid.cells[:_HEADER_ROWS]]
    keys = [[_key(text) for text in row] for row in top]
    header = max(range(len(top)), key=lambda i: len(set(keys[i]) & set(wanted.values())))
    at = {key: keys[header].index(name) for key, name in wanted.items() if name in keys[header]}
    for key, j in at.items():
        if keys[header].count(wanted[key]) > 1:
            raise InputError(f"{grid.place(header)}: two '{top[header][j]}' columns. Delete one.")
    for key, heading in columns.items():
        if key not in at:
            raise unknown("column", heading, filter(None, top[header]), grid.place(header))
    if missing := [HEADINGS[key] for key in _REQUIRED if key not in at]:
        raise InputError(
            f"{grid.place(header)}: there is no '{missing[0]}' column, which IMPLAN Cloud's SAM "
            "export has. If this export's headings differ, name them under `columns` as payer, "
            "receiver, value and transfer."
        )
    return header, at


def _record_rows(grid: Grid, header: int, at: Mapping[str, int]) -> list[int]:
    """The rows below the header, less blank ones and notes, which have one cell of text."""
    rows = []
    for i, value in enumerate(grid.cells[header + 1 :, at["value"]].tolist(), header + 1):
        if str(value).strip():
            rows.append(i)
        elif all(grid.label(i, at[side]).isdecimal() for side in ("payer", "receiver")):
            raise InputError(
                f"{grid.place(i, at['value'])}: the value is blank. Fill it in, or export the "
                "file again."
            )
    if not rows:
        raise InputError(f"{grid.source} has headings but no records. Export it again.")
    return rows


def _values(grid: Grid, rows: list[int], column: int) -> NDArray[np.float64]:
    """The grid's care over separators looks at every cell, so it is kept for files that need it."""
    values = np.fromiter(map(plain, grid.cells[rows, column]), float, len(rows))
    if grid.delimiter == "," and np.isfinite(values).all():
        return values
    return grid.numbers(rows, [column])[:, 0]


def _codes(grid: Grid, rows: list[int], column: int) -> Codes:
    cells = grid.cells[rows, column].tolist()
    known = {}
    for cell in dict.fromkeys(cells):
        text = label(cell).removesuffix(".0")
        if not re.fullmatch(r"\d{1,9}|\d{1,2}[,. ]\d{3}", text):
            raise InputError(
                f"{grid.place(rows[cells.index(cell)], column)}: '{text}' is not the code of an "
                "IMPLAN account. Correct it, or delete the row if it is a total or a heading."
            )
        known[cell] = int(re.sub(r"\D", "", text))
    codes = np.array([known[cell] for cell in cells], dtype=np.int64)
    require_accounts(codes, lambda k: grid.place(rows[k], column))
    return codes


def _refuse_repeats(grid: Grid, rows: list[int], cells: Payments, transfer: int) -> None:
    """A record that appears twice, to the last digit, was pasted twice."""
    _, index, counts = np.unique(cells.values, return_inverse=True, return_counts=True)
    seen: dict[tuple[object, ...], int] = {}
    for k in np.flatnonzero((counts[index] > 1) & (cells.values != 0)):
        row = rows[k]
        record = (cells.payers[k], cells.receivers[k], cells.values[k], grid.cells[row, transfer])
        if (first := seen.setdefault(record, row)) != row:
            raise InputError(
                f"{grid.place(row)} repeats row {first + 1}. Delete one, or export the file again."
            )


def _lost_digits(grid: Grid, rows: list[int], at: Mapping[str, int]) -> list[str]:
    texts = zip(rows, map(str, grid.cells[rows, at["value"]].tolist()), strict=True)
    short = [i for i, text in texts if "E+" in text and _SHORTENED.fullmatch(text.strip())]
    if not short:
        return []
    first = short[0], at["value"]
    return [
        f"{grid.name}, {grid.address(*first)}: '{grid.label(*first)}' has lost "
        f"digits, as happens when Excel saves a CSV ({len(short):,} such values in all). "
        "Use the file as IMPLAN exported it."
    ]
