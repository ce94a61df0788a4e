"""Bytes to text, and labels as people type them."""

from __future__ import annotations

import codecs
import os
import unicodedata
from pathlib import Path

from sampipe.errors import InputError, suggestion

PathLike = str | os.PathLike[str]

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060"))


def read_bytes(path: PathLike) -> bytes:
    """A file's content, or an error that says why it cannot be had."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, but got a {type(path).__name__}.")
    file = Path(path)
    if file.is_dir():
        raise InputError(f"{file} is a folder. Name a file inside it.")
    try:
        return file.read_bytes()
    except FileNotFoundError:
        near = sorted(other.name for other in file.parent.glob("*") if other.is_file())
        hint = suggestion(file.name, near) if near else "Check the path."
        raise InputError(f"{file}: there is no such file. {hint}") from None
    except OSError as error:
        raise InputError(
            f"{file} cannot be opened ({error.strerror}). "
            "Close it in other programs and check that you may read it."
        ) from None


def decode(data: bytes, source: str) -> str:
    """Text from bytes: by the byte-order mark, else UTF-8, else Windows-1252."""
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{source} is not text in a known encoding. Save it as UTF-8.")


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path), str(path))


def label(cell: object) -> str:
    """A cell as a name: trimmed text, with a whole number written without `.0`."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return "" if cell != cell else str(int(cell)) if cell.is_integer() else str(cell)
    text = " ".join(unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).split())
    # The apostrophe that keeps a name such as =1+1 from being a formula is no part of it.
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text
