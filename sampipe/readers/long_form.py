"""Payments as a list, with a row for each: a SAM in long form, or an institutions table."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from sampipe.errors import InputError, listing
from sampipe.files.grid import TEXT, Grid
from sampipe.files.record_headings import heading
from sampipe.files.records import Column, Schema, TableLike, read_side_table, table_grid
from sampipe.files.table import Table, TableLine
from sampipe.files.text import (
    check_accounts,
    key,
    label,
)
from sampipe.readers.proof import (
    Remark,
)

_WHO = r"(_(account|agent))?(_\(?(code|name|label)\)?)?"
_LONG_HEADINGS = {
    "receiver": re.compile(rf"(rows?|receiver|receiving|recipient|to){_WHO}"),
    "payer": re.compile(rf"(columns?|cols?|payer|paying|spending|from){_WHO}"),
    "value": re.compile(r"(values?|amount|flow|payment|val)([_(].*)?"),
}
# Without these remarks, the JRC's SAMs have two goods called Maize, and an industry called Eastern.
_HOME_PRODUCTION = {"home consumed": ", home-consumed", "households as producers": " family farms"}


def _long_headings(grid: Grid) -> dict[str, str]:
    """The headings of the first row that names a receiver and a payer, and what each means."""
    for i in range(min(len(grid.cells), 50) if grid.cells.shape[1] < 50 else 0):
        found = {
            text: name
            for text in map(label, grid.cells[i])
            for name, form in _LONG_HEADINGS.items()
            if form.fullmatch(heading(text))
        }
        if {"receiver", "payer"} <= set(found.values()):
            # Beside a column of codes, one of names only describes them.
            coded = {name for text, name in found.items() if "code" in heading(text)} - {"value"}
            about = [
                x
                for x in map(label, grid.cells[i])
                if x.startswith(tuple(found)) and x not in found
            ]
            return dict.fromkeys((about if coded else []) + _one_year(grid, i), "note_") | {
                text: f"note_{name}" if name in coded and "code" not in heading(text) else name
                for text, name in found.items()
            }
    return {}


def _one_year(grid: Grid, header: int) -> list[str]:
    """The heading of a column of years, if they are all the same and so tell no rows apart."""
    years = (x for x in grid.cells[header:].T if heading(label(x[0])) == "year")
    return [label(x[0]) for x in years if len({*map(label, {*x[1:]})} - {""}) == 1]


def is_long(grid: Grid) -> bool:
    """Whether a grid lists payments. A square SAM can have accounts named `row` and `col`."""
    if not (found := _long_headings(grid)):
        return False
    side = grid.cells[:, grid.filled.any(axis=0).argmax()]
    first = {key(label(cell)) for cell in set(side[:200])}
    # Or it can have checks beside it, with those headings.
    shared = (first & {key(label(cell)) for cell in row} for row in grid.cells[:20])
    return not all(key(text) in first for text in found) and max(map(len, shared)) < 6


def require_headings(grid: Grid) -> None:
    """Refuse a list of payments whose headings do not say which way they go."""
    rows = np.flatnonzero(grid.filled.any(axis=1))[:200]
    kinds = grid.kinds[rows]
    words = [j for j in range(kinds.shape[1]) if (kinds[:, j] == TEXT).mean() > 0.8]
    if len(kinds) < 2 * grid.filled.any(axis=0).sum() or len(words) < 2:
        return
    first, *others = ([label(cell) for cell in grid.cells[rows, j]] for j in words)
    if len(set(first)) < 0.7 * len(first) and any(len({*first} & {*x}) > 2 for x in others):
        raise InputError(
            f"{grid.source} looks like a list of payments, but its headings do not say who pays "
            "whom. Head its columns receiver (the SAM's row), payer (its column) and value."
        ) from None


def _long_schema(name: str, meanings: dict[str, str]) -> Schema:
    aliases = {x: [text for text, meant in meanings.items() if meant == x] for x in _LONG_HEADINGS}
    needed = [Column(x, "number" if x == "value" else "text", True, aliases[x]) for x in aliases]
    notes = [text for text, meant in meanings.items() if meant.startswith("note_")]
    return Schema(name, *needed, *(Column(heading(text), "text", False) for text in notes))


def descriptions(grid: Grid) -> dict[str, str]:
    """By code, the names that a long SAM has beside its codes."""
    meanings, found = _long_headings(grid) if is_long(grid) else {}, dict[str, str]()
    for text, side in (
        (x, meant[5:]) for x, meant in meanings.items() if meant[5:] in _LONG_HEADINGS
    ):
        table = read_side_table(grid, _long_schema("flows", meanings))
        pairs = grid.cells[table.lines][:, [table.positions[side], table.positions[heading(text)]]]
        found |= {label(code): _without_remark(label(x)) for code, x in pairs}
    return found


def _without_remark(name: str) -> str:
    """A closing remark in brackets only repeats the role, unless it marks home production."""
    bare, remark = re.sub(r" \([^()]*\)$", "", name), name.rpartition(" (")[2]
    kept = (words for said, words in _HOME_PRODUCTION.items() if said in remark.lower())
    return bare + next(kept, "") * (bare != name)


def _payments(grid: Grid) -> tuple[pd.DataFrame, dict[str, int]]:
    """A long table as receiver, payer and value, indexed by the grid's rows, and its columns."""
    table = read_side_table(grid, _long_schema("flows", _long_headings(grid)))
    at, rows = dict(table.positions), table.lines
    frame = pd.DataFrame(index=pd.Index(rows, dtype=np.intp))
    for side in ("receiver", "payer"):
        cells, filled = grid.cells[rows, at[side]], grid.filled[rows, at[side]]
        for n in np.flatnonzero(~filled):  # a name can be merged down several rows
            cells[n] = grid.spanning(rows[n], at[side])
            filled[n] = bool(cells[n])
        if not filled.all():
            raise InputError(
                f"{grid.place(rows[int(filled.argmin())], at[side])}: the {side} is blank. "
                "Fill it in or delete the row."
            )
        names = {cell: label(cell) for cell in set(cells)}
        frame[side] = pd.Series([names[cell] for cell in cells], frame.index, dtype=object)
    if not (filled := grid.filled[rows, at["value"]]).all() and filled.mean() > 0.9:
        # Where many are blank they are a square table's zeros, but a few are likely to be lost.
        place = grid.place(rows[int(filled.argmin())], at["value"])
        raise InputError(f"{place}: the value is blank. Fill it in, with 0 if need be.")
    frame["value"] = grid.numbers(rows, [at["value"]])[:, 0]
    return frame, at


def _require_once(frame: pd.DataFrame, grid: Grid) -> None:
    if (again := frame.duplicated(["receiver", "payer"])).any():
        row = int(frame.index[again][0])
        receiver, payer = frame["receiver"][row], frame["payer"][row]
        first = int(frame.index[(frame["receiver"] == receiver) & (frame["payer"] == payer)][0])
        raise InputError(
            f"{grid.place(row)}: what '{payer}' pays '{receiver}' is also at {grid.place(first)}. "
            "Add the two up, or delete one."
        )


def read_flows(table: TableLike | Grid) -> dict[tuple[str, str], tuple[float, str]]:
    """A long table of payments: (receiver, payer) to (value, where it stands)."""
    grid = table_grid(table, _long_schema("institutions", {}))
    frame, _ = _payments(grid)
    _require_once(frame, grid)
    return {
        (receiver, payer): (value, grid.place(row))
        for row, receiver, payer, value in frame.itertuples()
    }


def long_table(grid: Grid, remarks: list[Remark]) -> Table:
    frame, at = _payments(grid)
    if frame.empty:
        raise InputError(
            f"{grid.source} has headings but no rows. Check that it is the right file."
        )
    counts = pd.concat([frame["receiver"], frame["payer"]]).value_counts(sort=False)
    check_accounts(len({key(str(name)) for name in counts.index}), grid.source)
    # A spelling that only receives or only pays is a slip for the usual one, if there is one.
    both = set(frame["receiver"]) & set(frame["payer"])
    usual: dict[str, str] = {}
    for name in sorted(map(str, counts.index), key=lambda n: (n not in both, -len(n), -counts[n])):
        usual.setdefault(key(name), name)
    slips = {
        n: usual[key(n)] for n in map(str, counts.index) if n not in both and usual[key(n)] != n
    }
    if slips:
        frame = frame.replace({"receiver": slips, "payer": slips})
        read = listing(f"'{slip}' as '{name}'" for slip, name in slips.items())
        remarks.append((f"In {grid.name}, read {read}.", "note"))
    _require_once(frame, grid)

    cells: dict[str, tuple[int, int]] = {}
    for side in ("receiver", "payer"):
        for row, name in frame[side].drop_duplicates().items():
            cells.setdefault(name, (int(str(row)), at[side]))
    index = pd.Index(list(cells), dtype=object)
    check_accounts(len(index), grid.source)
    i, j = (index.get_indexer(pd.Index(frame[side])) for side in ("receiver", "payer"))
    values = np.zeros((len(index), len(index)))
    values[i, j] = frame["value"]
    lines = [TableLine(k, cell, name) for k, (name, cell) in enumerate(cells.items())]
    table = Table.of(grid, lines, lines, values)
    one_sided = np.flatnonzero(values.any(axis=0) != values.any(axis=1)).tolist()
    if lone := [k for k in one_sided if abs(values[k].sum() - values[:, k].sum()) > 1e-9]:
        message = (
            f"In {grid.name}, these accounts only receive or only pay: "
            f"{listing(map(table.rows.cite, lone))}. Check their spelling."
        )
        remarks.append((message, "warning"))
    return table
