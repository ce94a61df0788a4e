"""GAMS `TABLE` text, in which a number belongs to the heading that it stands under."""

from __future__ import annotations

import csv
import re
from bisect import bisect_right
from dataclasses import dataclass, field

from sampipe.errors import InputError
from sampipe.files.delimited import check_shape

_START = re.compile(r"\s*table\s+([a-z]\w*)\s*(\([\w* ]+(,[\w* ]+)+\))?", re.IGNORECASE)
_STATEMENT = re.compile(
    r"(?i)\s*(parameter|scalar|set|variable|equation)s?(?!\S|.*\s-?[\d.]+[\s;]*$)"
)
_WORD = re.compile(r"""(?:"[^"]*"|'[^']*'|\S)+""")
_DELIMITED = re.compile(r",.*,|;.*;")

NumberedLine = tuple[int, str, bool]  # its number, its text, and whether $onDelim is in force


@dataclass
class GamsTable:
    """The rows of a table, and the line of the file that each cell came from."""

    rows: list[list[str]] = field(default_factory=lambda: [[""]])
    lines: dict[tuple[int, int], int] = field(default_factory=dict)


def table_texts(text: str) -> dict[str, list[NumberedLine]]:
    """The numbered lines of each `TABLE` statement, by the table's name."""
    if not re.search(r"^[ \t]*table\s+[a-z]", text[:2_000_000], re.IGNORECASE | re.MULTILINE):
        return {}
    tables: dict[str, list[NumberedLine]] = {}
    current: list[NumberedLine] | None = None
    hidden = declared = commas = False
    comment = "!!"
    for number, line in enumerate(text.splitlines(), 1):
        if switch := re.match(r"\$(on|off)(text|delim)", line.lower()):
            on = switch.group(1) == "on"
            hidden, commas = (on, commas) if switch.group(2) == "text" else (hidden, on)
        if mark := re.match(r"\$eolcom\s+(\S+)", line, re.IGNORECASE):
            comment = mark.group(1)
        line = line.partition(comment)[0]
        if hidden or line.startswith(("*", "$")) or not line.strip():
            continue
        if start := _START.match(line):
            current = tables.setdefault(start.group(1), [])
            declared |= bool(start.group(2)) or "\t" not in text
        elif _STATEMENT.match(line) and current:  # a keyword ends a table, as a semicolon does
            current = None
        elif current is not None:
            if not commas and len(current) < 8 and _DELIMITED.search(re.sub(r"'[^']*'", "", line)):
                return {}  # a CSV file whose title begins with "Table"
            body, end, _ = line.expandtabs(8).partition(";")
            current += [(number, body, commas)] if body.strip() else []
            declared |= bool(end)
            current = None if end else current
    return {name: lines for name, lines in tables.items() if lines and declared}


def _fields(line: str, place: str) -> list[str]:
    try:
        return next(csv.reader([line.strip()], skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{place} cannot be split at its commas ({error}). Correct it.") from None


def parse_table(lines: list[NumberedLine], source: str) -> GamsTable:
    """Lay the blocks of a table, each after a `+`, side by side. GAMS ignores letter case."""
    table = GamsTable()
    if lines[0][2]:
        table.rows = [_fields(line, f"{source}, line {number}") for number, line, _ in lines]
        table.lines = {
            (i, j): lines[i][0] for i, row in enumerate(table.rows) for j in range(len(row))
        }
        return table
    row_of: dict[str, int] = {}
    column_of: dict[str, int] = {}
    cells: dict[tuple[int, int], str] = {}
    headings: list[re.Match[str]] = []

    def place(known: dict[str, int], word: re.Match[str], number: int, is_row: bool) -> int:
        name = re.sub(r"""["']""", "", word.group())
        k = known.setdefault(name.casefold(), len(known) + 1)
        cell = (k, 0) if is_row else (0, k)
        cells.setdefault(cell, name)
        table.lines.setdefault(cell, number)
        return k

    columns: list[int] = []
    ends: list[int] = []
    for number, line, _ in lines:
        continued = line.lstrip().startswith("+")
        words = list(_WORD.finditer(line.replace("+", " ", 1) if continued else line))
        if continued or not headings:
            headings, ends = words, [word.end() for word in words]
            columns = [place(column_of, word, number, False) for word in words]
            continue
        i = place(row_of, words[0], number, True)
        for k, word in enumerate(words[1:]):
            first = bisect_right(ends, word.start())
            under = [
                j
                for j, h in enumerate(headings[first : first + 2], first)
                if h.start() < word.end()
            ]
            if len(words) - 1 == len(headings):  # a full row needs no alignment
                under = [k]
            if len(under) != 1:
                raise InputError(
                    f"{source}, line {number}: '{word.group()}' stands under "
                    f"{'two headings' if under else 'no heading'}. Move it under its column's name."
                )
            cell = i, columns[under[0]]
            if cell in cells:
                raise InputError(
                    f"{source}, line {number}: row '{cells[i, 0]}', column '{cells[0, cell[1]]}' "
                    f"already has a value, on line {table.lines[cell]}. Delete or move one."
                )
            cells[cell] = "0" if word.group().lower() == "eps" else word.group()
            table.lines[cell] = number
    check_shape(len(row_of), len(column_of), source)
    table.rows = [[""] * (len(column_of) + 1) for _ in range(len(row_of) + 1)]
    for (i, j), text in cells.items():
        table.rows[i][j] = text
    return table
