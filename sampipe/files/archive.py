"""The files in a zip archive or a folder. They are read in memory and never unpacked to disk."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from sampipe.errors import InputError
from sampipe.files import text
from sampipe.files.text import PathLike, check_size, read_bytes

MAX_MEMBERS = 10_000
ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_START = b"\x1f\x8b"

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def members(path: PathLike, wanted: Callable[[str], bool] | None = None) -> dict[str, bytes]:
    """The content of each file in a folder or zip, by its path inside, in order of name.

    Any other file is its own only member. `wanted` chooses by name, before anything is read.
    Hidden files, such as those that macOS adds, are left out.
    """
    root = Path(path)
    if not root.is_dir():
        data = read_bytes(path)
        if is_archive(data, str(path)):
            return zip_members(data, str(path), wanted)
        if data.startswith(GZIP_START):
            return {root.name.removesuffix(".gz"): gunzip(data, str(path))}
        return {root.name: data}
    files = {}
    for count, file in enumerate(root.rglob("*"), 1):
        _check_count(count, str(path))
        name = file.relative_to(root).as_posix()
        if file.is_file() and _visible(name) and (wanted is None or wanted(name)):
            files[name] = file
    check_size(sum(file.stat().st_size for file in files.values()), str(path))
    return {name: read_bytes(files[name]) for name in sorted(files)}


def is_archive(data: bytes, source: str) -> bool:
    """Whether this is a zip of files. A workbook is a zip too, but not an archive."""
    return data.startswith(ZIP_STARTS) and not _WORKBOOK_PARTS & {
        *open_zip(data, source).namelist()
    }


def open_zip(data: bytes, source: str) -> zipfile.ZipFile:
    """A zip whose stated sizes are within the limits. Python never unpacks more than is stated."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE as error:
        raise damaged(source, error) from None
    _check_count(len(archive.infolist()), source)
    check_size(sum(entry.file_size for entry in archive.infolist()), source)
    return archive


def zip_members(
    data: bytes, source: str, wanted: Callable[[str], bool] | None = None
) -> dict[str, bytes]:
    archive, found = open_zip(data, source), {}
    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        name = entry.filename.replace("\\", "/")
        if name.startswith("/") or name[1:3] == ":/" or ".." in name.split("/"):
            raise InputError(
                f"{source} holds '{entry.filename}', which points outside the archive's folder. "
                "Do not trust this file; get it again from its publisher."
            )
        if name.endswith("/") or not _visible(name) or not (wanted is None or wanted(name)):
            continue
        if name in found:
            raise InputError(f"{source} holds '{name}' twice. Zip the files again.")
        found[name] = read_member(archive, entry, source)
    return found


def read_member(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, source: str, most: int | None = None
) -> bytes:
    if entry.flag_bits & 1:
        raise InputError(f"{source} needs a password. Unpack it, and name the files themselves.")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Python's other decompressors do not stop at the stated size.
        raise InputError(f"{source} has an unusual compression. Unpack it, and name the files.")
    try:
        with archive.open(entry) as stream:
            return stream.read(entry.file_size + 1 if most is None else most)
    except _DAMAGE as error:
        raise damaged(source, error) from None


def gunzip(data: bytes, source: str) -> bytes:
    """A gzip file's content. One that could pass the limit is measured before it is kept."""
    try:
        if len(data) * 1032 > text.MAX_BYTES:  # the most that deflate can shrink anything
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                if (stated := int.from_bytes(data[-4:], "little")) > text.MAX_BYTES:
                    raise InputError(
                        f"{source} is cut short, or holds {stated / 1e9:.1f} GB where the limit "
                        f"is {text.MAX_BYTES / 1e9:g} GB. Download it again, or save less in it."
                    )
                while stream.read(1 << 24):
                    check_size(stream.tell(), source)
        return gzip.decompress(data)
    except _DAMAGE as error:
        raise damaged(source, error) from None


def damaged(source: str, error: BaseException) -> InputError:
    return InputError(f"{source} is damaged ({error}). Save or download it again.")


def _visible(name: str) -> bool:
    return not any(part.startswith((".", "~$", "__MACOSX")) for part in PurePosixPath(name).parts)


def _check_count(count: int, source: str) -> None:
    if count > MAX_MEMBERS:
        raise InputError(
            f"{source} holds more than the limit of {MAX_MEMBERS:,} files. "
            "Put the files that you need in a folder of their own."
        )
