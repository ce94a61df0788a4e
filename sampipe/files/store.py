"""Writing files whole or not at all, with the same bytes for the same content."""

from __future__ import annotations

import contextlib
import csv
import io
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from sampipe.errors import InputError
from sampipe.files.text import FORMULA_STARTS, PathLike, read_bytes

FORMAT_VERSION = 1
_KEY = b"sampipe"


def write_bytes(path: PathLike, data: bytes) -> None:
    """Replace a file in one step, so that a killed process leaves the old one or the new."""
    file = Path(path)
    partial = file.with_name(f".{file.name}.{os.getpid()}.partial")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(file)
    except OSError as error:
        raise InputError(
            f"{file} cannot be written ({error.strerror}). "
            "Close it in other programs, and check the folder's permissions and free space."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode())


def json_bytes(content: object) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell
    return "" if cell != cell else cell


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """CSV that Excel opens rightly: text is never a formula, and non-ASCII text is marked."""
    columns: list[Iterable[object]] = []
    for _, column in frame.items():
        plain = column.dtype.kind in "fiub" and not column.hasnans
        columns.append(column.tolist() if plain else map(_csv_cell, column.tolist()))
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_csv_cell, frame.columns))
    writer.writerows(zip(*columns, strict=True))
    text = out.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def parquet_bytes(frame: pd.DataFrame, kind: str, about: Mapping[str, Any] | None = None) -> bytes:
    """Parquet whose metadata say what it holds and in which format version."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(None)
    header = {"format_version": FORMAT_VERSION, "kind": kind, **(about or {})}
    out = io.BytesIO()
    with pq.ParquetWriter(out, table.schema, store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_KEY: json.dumps(header)})
    return out.getvalue()


def table_files(name: str, frame: pd.DataFrame) -> dict[str, bytes]:
    """A stored table: Parquet, and CSV beside it for people."""
    return {f"{name}.parquet": parquet_bytes(frame, name), f"{name}.csv": csv_bytes(frame)}


def write_files(folder: PathLike, files: Mapping[str, bytes]) -> None:
    for name, data in files.items():
        write_bytes(Path(folder) / name, data)


def check_version(about: Mapping[str, Any], source: str) -> None:
    if about.get("format_version", 0) > FORMAT_VERSION:
        raise InputError(
            f"{source} has format version {about['format_version']}, and this sampipe reads up to "
            f"{FORMAT_VERSION}. Upgrade sampipe."
        )


def parse_parquet(data: bytes, source: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A Parquet table and sampipe's metadata, which are empty if another program wrote it."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(data))
        about = json.loads((file.metadata.metadata or {}).get(_KEY, b"{}"))
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{source} is damaged ({error}). Make or copy it again.") from None
    check_version(about, source)
    return frame, about


def read_parquet(path: PathLike) -> tuple[pd.DataFrame, dict[str, Any]]:
    return parse_parquet(read_bytes(path), str(path))


def read_json(path: PathLike) -> dict[str, Any]:
    try:
        content: dict[str, Any] = json.loads(read_bytes(path))
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error}). Run the pipeline again.") from None
    check_version(content, str(path))
    return content
