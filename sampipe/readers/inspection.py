"""What a table file is, and the settings that would read it."""

from __future__ import annotations

import contextlib
import difflib
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from sampipe.errors import InputError, SampipeError, SampipeWarning, amount, listing
from sampipe.files import archive, store
from sampipe.files.grid import Grid, read_grid, sheet_names
from sampipe.files.text import label, read_bytes
from sampipe.files.workbook import SeveralSheetsError, choose_sheet
from sampipe.readers.draft import Draft, draft_io, draft_sut
from sampipe.readers.io import read_io
from sampipe.readers.names import draft_roles
from sampipe.readers.sam import from_grid, is_long, read_sam, require_headings
from sampipe.readers.sut import read_sut
from sampipe.sam import SAM

# Sources that have a reader of their own, and what marks the start of their files.
_PUBLISHERS = (
    (
        "implan",
        "an IMPLAN export",
        r"Paying ?Code|\b[1-8]x[1-8]\w*\.dat\b|^[ \"']*\d+([ \"']*\.[ \"']*\d+){2}[\"']?[ \t]+-?\d",
    ),
    ("eurostat", "a Eurostat table", r'"class": ?"dataset"|ESTAT:|"source": ?"ESTAT"'),
    ("oecd", "an OECD input-output table", r"\bHFCE\b.*\bNPISH\b.*\bGGFC\b"),
    ("bea", "a US BEA table", r"\bMCIF\b|\bF010(00)?\b.*\bF02|\b111CA\b.*\b113FF\b"),
)
_DELIMITERS = {";": ", with semicolons between them.", "\t": ", with tabs between them."}


@dataclass
class Inspection:
    """What was found, one line each; and a draft of the file that the user must supply."""

    found: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    draft_kind: str = ""
    draft: bytes = b""


def inspect(path: Path, sheet: str | None = None) -> Inspection:
    """Look at one file. A workbook of several sheets gets a line on each."""
    if publisher := _publisher(_opening(path)):
        return publisher
    try:
        return _table(path, read_grid(path, sheet), sheet)
    except SeveralSheetsError:
        names = sheet_names(path)
    lines = [f"{len(names)} sheets. Choose one with --sheet; for supply and use, add --use-sheet."]
    return Inspection(lines + [f"  {name}: {_glance(path, name)}" for name in names])


def inspect_pair(supply: Path, use: Path, sheets: tuple[str | None, str | None]) -> Inspection:
    """Look at a supply table and a use table."""
    grids = read_grid(supply, sheets[0]), read_grid(use, sheets[1])
    if publisher := _publisher(_head(grids[1])):
        return publisher
    draft = draft_sut(*grids, (_spelt(supply, sheets[0]), _spelt(use, sheets[1])))
    found = ["Supply and use tables.", *draft.found]
    found += _trial(draft, lambda: read_sut(supply, use, draft.content))
    settings = {"source": "sut", "file": str(supply), "use": str(use)}
    return Inspection(found, settings, "layout", draft.text().encode())


def _table(path: Path, grid: Grid, sheet: str | None) -> Inspection:
    if publisher := _publisher(_head(grid)):
        return publisher
    form = f"{grid.cells.shape[0]:,} rows and {grid.cells.shape[1]:,} columns"
    form += _DELIMITERS.get(grid.delimiter, ".")
    settings = {"source": "sam", "file": str(path)}
    try:
        with warnings.catch_warnings(action="ignore", category=SampipeWarning):
            square, groups = from_grid(grid)
    except InputError as fault:
        if is_long(grid):
            raise
        require_headings(grid)
        draft = draft_io(grid, _spelt(path, sheet))
        # A SAM with a misspelt name also has a row and a column that do not match.
        if not {"rows", "columns"} <= draft.content.keys() or _is_sam(draft):
            raise fault from None
        if not any(draft.content["rows"].values()) and not _has_final_demand(draft):
            raise fault from None
        return _input_output(path, form, draft)
    # Numbered rows and columns match even where the rows are costs and the columns final uses.
    if not is_long(grid) and np.abs(square.gaps()).sum() > 0.02 * np.abs(square.values).sum():
        with contextlib.suppress(InputError):
            draft = draft_io(grid, _spelt(path, sheet))
            if {"rows", "columns"} <= draft.content.keys() and square.names[0].isdecimal():
                return _input_output(path, form, draft)
    with warnings.catch_warnings(action="ignore", category=SampipeWarning):
        sam = read_sam(path, sheet=sheet)
    found = [f"A {'long' if is_long(grid) else 'square'} SAM.", form, f"{sam!r}."]
    found += [f"{'Warning: ' * (step.kind == 'warning')}{step.reason}" for step in sam.history]
    roles = draft_roles(sam, groups)
    if lacking := [name for name, role in zip(sam.names, roles, strict=True) if not role]:
        found.append(f"Fill in the roles of: {listing(lacking, 20)}.")
    else:
        found.append(f"With these roles, GDP is {amount(sam.gdp())}.")
    accounts = pd.DataFrame({"account": sam.names, "role": roles, "description": sam.descriptions})
    return Inspection(
        found, settings | ({"sheet": sheet} if sheet else {}), "accounts", store.csv_bytes(accounts)
    )


def _input_output(path: Path, form: str, draft: Draft) -> Inspection:
    found = ["An input-output table.", form, *draft.found]
    found += _trial(draft, lambda: read_io(path, draft.content))
    settings = {"source": "io", "file": str(path)}
    return Inspection(found, settings, "layout", draft.text().encode())


def _has_final_demand(draft: Draft) -> bool:
    """Whether a row or a column is called as only an input-output table's are."""
    names = " ".join([*draft.content["rows"], *draft.content["columns"]])
    return bool(re.search(r"value.added|final (demand|use)|primary input", names, re.IGNORECASE))


def _is_sam(draft: Draft) -> bool:
    """Whether each row that is left over is spelt nearly like a column that is."""
    rows, columns = draft.content["rows"], draft.content["columns"]
    return (
        len(rows) == len(columns)
        and bool(draft.unknown)
        and all(difflib.get_close_matches(name, columns) for name in rows)
    )


def _trial(draft: Draft, read: Callable[[], SAM]) -> list[str]:
    """What reading the table with the draft gives."""
    if draft.unknown:
        return [f"Fill in the roles of: {listing(draft.unknown, 20)}."]
    try:
        with warnings.catch_warnings(action="ignore", category=SampipeWarning):
            sam = read()
    except SampipeError as error:
        return [f"The draft does not read the table yet. {error}"]
    return [
        f"With the draft: {sam!r}.",
        f"GDP is {amount(sam.gdp())} by income and {amount(sam.gdp('spending'))} by spending.",
        *(f"Warning: {step.reason}" for step in sam.history if step.kind == "warning"),
    ]


def _glance(path: Path, sheet: str) -> str:
    try:
        with warnings.catch_warnings(action="ignore", category=SampipeWarning):
            found = _table(path, read_grid(path, sheet), sheet).found
    except SampipeError:
        return "not read as a SAM or a symmetric table."
    return " ".join([found[0], *found[2:3]])


def _spelt(path: Path, sheet: str | None) -> str | None:
    return sheet and choose_sheet(sheet_names(path), sheet, str(path))


def _opening(path: Path) -> str:
    """The first characters of a text file, or of each in a folder or zip, after its name."""
    if not path.is_dir() and not archive.is_archive(data := read_bytes(path), str(path)):
        return data[:5000].decode("latin-1")
    files = archive.members(path)
    return "\n".join(f"{name}\n{data[:500].decode('latin-1')}" for name, data in files.items())


def _head(grid: Grid) -> str:
    return "\n".join(" ".join(map(label, row)) for row in grid.cells[:10])


def _publisher(text: str) -> Inspection | None:
    for source, what, form in _PUBLISHERS:
        if re.search(form, text, re.MULTILINE):
            return Inspection(
                [f"This looks like {what}. Set `source: {source}`; it needs no layout."]
            )
    return None
