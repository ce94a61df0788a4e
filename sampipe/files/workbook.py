"""One sheet of a workbook as rows of cells. The other sheets are not parsed."""

from __future__ import annotations

import contextlib
import html
import io
import re
from collections.abc import Iterator
from typing import Any

from sampipe.errors import InputError, listing, unknown
from sampipe.files.archive import ZIP_STARTS, open_zip, read_member
from sampipe.files.delimited import MAX_COLUMNS, check_shape
from sampipe.files.text import Spellings, label

WORKBOOK_STARTS = (*ZIP_STARTS, b"\xd0\xcf\x11\xe0")

_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*>(?!</c>)')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>.*?<v>([^<]*)</v>', re.DOTALL)
_UNCOMPUTED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


class SeveralSheetsError(InputError):
    """A file has several tables, and nothing says which is meant."""


@contextlib.contextmanager
def _opened(data: bytes, source: str) -> Iterator[Any]:
    from python_calamine import CalamineError, CalamineWorkbook

    if data.startswith(ZIP_STARTS):
        open_zip(data, source)
    try:
        yield CalamineWorkbook.from_filelike(io.BytesIO(data))
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and has no class to import.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{source} is not a readable workbook ({error}). Save it again, with no password."
        ) from None


def sheets(data: bytes, source: str) -> list[str]:
    with _opened(data, source) as book:
        return list(book.sheet_names)


def choose_sheet(names: list[str], sheet: str | int | None, source: str) -> str:
    if sheet is None:
        if len(names) != 1:
            raise SeveralSheetsError(
                f"{source} has several sheets: {listing(names, 30)}. Set `sheet` or, for a file "
                "with no such setting, save the one table as a file of its own."
            )
        return names[0]
    if (name := Spellings(names).find(label(sheet))) is None:
        raise unknown("sheet", sheet, names, source)
    return name


def read_sheet(data: bytes, source: str, sheet: str | int | None) -> tuple[str, list[list[Any]]]:
    """A sheet's name and rows. Empty sheets do not count when none is named."""
    with _opened(data, source) as book:
        names = list(book.sheet_names)
        if sheet is None and 1 < len(names) <= 3:
            names = [name for name in names if not _is_empty(data, name, source)] or names[:1]
        name = choose_sheet(names, sheet, source)
        xml = _sheet_xml(data, name, source)
        _check_extent(xml, f"{source}, sheet '{name}'")
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    # Calamine gives a blank, which would be read as zero, for a formula with no result.
    faults = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
    if b"</f></c>" in xml or b"</f><v></v>" in xml or b"</f><v/>" in xml or b"</f><v />" in xml:
        uncomputed = (found for found in _UNCOMPUTED.finditer(xml))
        faults += [
            (*found.groups(), b"#formula never calculated")
            for found in uncomputed
            if b't="str"' not in found.group() or b"<v" not in found.group()
        ]
    for letters, number, text in faults:
        i, j = int(number) - 1, _column(letters) - 1
        rows += [[] for _ in range(i + 1 - len(rows))]
        rows[i] += [""] * (j + 1 - len(rows[i]))
        rows[i][j] = text.decode(errors="replace")
    return name, rows


def _is_empty(data: bytes, name: str, source: str) -> bool:
    return bool(re.search(rb"<sheetData ?/>|<sheetData></", _sheet_xml(data, name, source, 4000)))


def _sheet_xml(data: bytes, name: str, source: str, most: int | None = None) -> bytes:
    """The XML of a sheet of an xlsx file, or nothing for another kind of workbook."""
    if not data.startswith(ZIP_STARTS):
        return b""
    archive = open_zip(data, source)

    def part(path: str, most: int | None = None) -> bytes:
        known = path in archive.namelist()
        return read_member(archive, archive.getinfo(path), source, most) if known else b""

    def tags(path: str, tag: str) -> list[dict[str, str]]:
        found = re.findall(rf'<{tag}((?:\s+[\w:]+="[^"]*")+)', part(path).decode(errors="replace"))
        return [dict(re.findall(r'(\w+)="([^"]*)"', attributes)) for attributes in found]

    links = {
        t.get("Id"): t.get("Target", "") for t in tags("xl/_rels/workbook.xml.rels", "Relationship")
    }
    for tag in tags("xl/workbook.xml", "sheet"):
        if html.unescape(tag.get("name", "")) == name and (target := links.get(tag.get("id"))):
            return part(target[1:] if target.startswith("/") else f"xl/{target}", most)
    return b""


def _check_extent(xml: bytes, source: str) -> None:
    """Calamine makes room for every cell up to the last, so one stray cell could fill memory."""
    stated = re.search(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"', xml[:4000])
    if stated and _column(stated[1]) * max(int(stated[2]), MAX_COLUMNS) <= MAX_COLUMNS**2:
        return
    if cells := _FILLED_CELL.findall(xml):
        columns = max(map(_column, {letters for letters, _ in cells}))
        check_shape(max(int(number) for _, number in cells), columns, source)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))
