"""The row of a side table's headings, and what each of its columns is."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sampipe.errors import InputError, unknown
from sampipe.files import record_rows
from sampipe.files.grid import Grid
from sampipe.files.text import warn
from sampipe.files.units import is_fraction, split_unit

if TYPE_CHECKING:
    from sampipe.files.records import Column, Schema

_NOTES = r"note|source|comment|remark|reference|citation|description"
_NOTE = re.compile(rf"({_NOTES})s?(_.*)?")
_REMARK = re.compile(rf"({_NOTES}|name|label|title|flag)s?(_.*)?")
_NEVER_CODES = ("", "fuel", "flag", "gas", "unit", "year")
_SEARCHED = 50  # rows, for the headings


def heading(text: str) -> str:
    """A column's heading as a name in code: `Group description` is group_description."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", "_", unicodedata.normalize("NFKC", text))
    return re.sub(r"[\s_-]+", "_", text.casefold()).strip("_:.")


def is_note(text: str) -> bool:
    """Whether a column with this heading holds the user's own words, in any table."""
    return bool(_NOTE.fullmatch(heading(text)))


def is_remark(text: str) -> bool:
    """Whether a column is a note, or names or flags the rows of a table of numbers."""
    return bool(_REMARK.fullmatch(heading(text)))


def first_rows(grid: Grid) -> dict[int, list[str]]:
    """The rows that may hold the headings, each read as headings."""
    rows = np.flatnonzero(grid.filled.any(axis=1))[:_SEARCHED].tolist()
    return {i: [heading(grid.label(i, j)) for j in range(grid.cells.shape[1])] for i in rows}


def find_headings(grid: Grid, schema: Schema) -> tuple[int, list[str]]:
    """The row of the headings, and what each column is: a declared name, or its own heading."""
    meanings = {heading(name): name for name in schema.columns}
    meanings |= {heading(x): own.name for own in schema.columns.values() for x in own.aliases}

    def meaning(i: int, j: int, text: str) -> str:
        name, unit = split_unit(grid.label(i, j))
        column = schema.columns.get(meanings.get(heading(name), ""))
        if text in meanings or not column or not column.takes_unit:
            return meanings.get(text, text)
        fits = column.kind == "amount" or (column.kind in ("rate", "share") and is_fraction(unit))
        return column.name if fits else text

    heads = first_rows(grid)
    for column in schema.columns.values():
        if column.holds:
            header, position = _column_by_content(grid, schema, column, heads)
            found = [
                text if text in column.aliases else meaning(header, j, text)
                for j, text in enumerate(heads[header])
            ]
            return header, [*found[:position], column.name, *found[position + 1 :]]
    rows = {i: [meaning(i, j, x) for j, x in enumerate(texts)] for i, texts in heads.items()}

    def score(i: int) -> tuple[int, int]:
        known = {*rows[i]} - {""} if schema.others else {*rows[i]} & {*schema.columns}
        return len({*rows[i]} & {*schema.required}), len(known)

    return (header := max(rows, key=score)), rows[header]


def _column_by_content(
    grid: Grid, schema: Schema, column: Column, heads: Mapping[int, list[str]]
) -> tuple[int, int]:
    """The row of the headings, and the column with this name or else the one with its codes."""
    assert column.holds is not None
    for i, names in heads.items():
        if column.name in names:
            return i, names.index(column.name)
    widest = max(sum(map(bool, names)) for names in heads.values())
    header = next(i for i, names in heads.items() if sum(map(bool, names)) >= min(widest, 2))
    scores = {}
    for j, name in enumerate(heads[header]):
        codes = {grid.label(i, j) for i in range(header + 1, len(grid.cells))} - {""}
        known, usual = sum(map(column.holds, codes)), name in column.aliases
        # One code that fits may be chance, as when a column of flags has an s for "estimated".
        if usual or not (name in _NEVER_CODES or column.holds(grid.label(header, j))):
            scores[j] = (known > max(len(codes) / 2, 1), usual, known)
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None or not any(scores[best][:2]):
        raise InputError(
            f"{grid.place(header)}: the {schema.name} table has no column of the SAM's accounts. "
            f"Give it a first row of headings, and head that column '{column.name}'."
        )
    return header, best


def column_positions(
    grid: Grid, schema: Schema, header: int, found: list[str], lines: list[int]
) -> dict[str, int]:
    """Where each column is. One that is unknown, repeated or missing is refused or warned of."""
    positions: dict[str, int] = {}
    for j, name in enumerate(found):
        if name in positions:
            raise InputError(f"{grid.place(header, j)}: a second '{name}' column. Delete one.")
        if name in schema.columns or (name and schema.others) or (name == "year" and schema.dated):
            positions[name] = j
    absent = [] if schema.others else [name for name in schema.columns if name not in positions]
    for j, name in enumerate(found):
        if name in positions or is_note(name) or not positions:
            continue
        text, place = grid.label(header, j), grid.place(header, j)
        used = [i for i in lines if grid.filled[i, j]]
        if not name and used and not record_rows.only_numbers_the_rows(grid, lines, j):
            raise InputError(
                f"{grid.place(used[0], j)}: '{grid.label(used[0], j)}' is in a column with no "
                "heading. Put quotes round text or a number that holds a comma, or head the "
                "column 'note'."
            )
        needed = any(x in schema.required or (used and "description" not in x) for x in absent)
        if name and (needed or difflib.get_close_matches(name, absent, cutoff=0.7)):
            error = unknown(f"{schema.name} column", text, absent, place)
            raise InputError(f"{error} Head a column of your own 'note'.")
        if name and used:
            warn(f"{place}: the column '{text}' is not used. Head it 'note' if that is meant.")
    if missing := [name for name in schema.required if name not in positions]:
        raise InputError(
            f"{grid.place(header)}: the {schema.name} table has no '{missing[0]}' column. "
            f"Its first row should read: {', '.join(schema.columns)}."
        )
    return positions
