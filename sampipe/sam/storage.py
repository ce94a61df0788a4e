"""A SAM in a file. `docs/reference/versioning.md` describes the format."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sampipe.errors import InputError
from sampipe.files import store
from sampipe.files.text import MAX_BYTES, PathLike
from sampipe.sam.har import sam_har
from sampipe.sam.history import Step, changed_cells, no_changes
from sampipe.sam.legacy import code_of
from sampipe.sam.matrix import SAM
from sampipe.sam.origins import Origins
from sampipe.sam.tie_out import TieOut, remarks, repeat_warnings

_BYTES_PER_CELL, _BYTES_PER_CHANGE = 12, 28  # at most, in a Parquet file


def sam_parquet(sam: SAM) -> bytes:
    """The non-zero cells as rows; the accounts, units, year, history and origins as metadata."""
    cells = changed_cells(sam.names, np.broadcast_to(0.0, sam.values.shape), sam.values)
    about: dict[str, Any] = {
        "accounts": sam.accounts.to_dict("list"),
        "units": sam.units,
        "year": sam.year,
        "history": [_step_to_json(step) for step in _fitting(sam.history, len(cells))],
        **sam.stored_with_it(),
    }
    if sam.origins:
        about["origins"] = sam.origins.to_json()
    table = cells.drop(columns="before").rename(columns={"after": "value"})
    return store.parquet_bytes(table, "sam", about)


def _fitting(history: Sequence[Step], cells: int) -> Iterator[Step]:
    """The history, without any list of changed cells that would make the file too large to open."""
    room = MAX_BYTES - _BYTES_PER_CELL * cells
    for step in history:
        if (size := _BYTES_PER_CHANGE * len(step.changes)) > max(room, 0):
            said = f"Its {len(step.changes):,} changed cells are too many to keep in this file."
            yield replace(step, reason=f"{step.reason} {said}", changes=no_changes())
        else:
            room -= size
            yield step


def sam_csv(sam: SAM) -> bytes:
    """The square table. Its cost lies in the cells that have flows, not in the empty ones."""

    def lines() -> Iterator[str]:
        yield ",".join(map(store.csv_text, ("account", *sam.names)))
        for name, row in zip(sam.names, sam.values, strict=True):
            filled = np.flatnonzero((row != 0) & (row == row))
            gaps = np.diff(filled, prepend=-1, append=len(row) - 1).tolist()
            cells = (
                "," * gap + repr(x) for gap, x in zip(gaps, row[filled].tolist(), strict=False)
            )
            yield f"{store.csv_text(name)}{''.join(cells)}{',' * gaps[-1]}"

    return store.csv_encoded("".join(f"{line}\n" for line in lines()))


def sam_xlsx(sam: SAM) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same bytes every time
        sheet = book.add_worksheet("SAM")
        sheet.write_string(0, 0, "account")
        for i, name in enumerate(sam.names, 1):
            sheet.write_string(0, i, name)
            sheet.write_string(i, 0, name)
        for row, column in np.argwhere(sam.values).tolist():
            sheet.write_number(row + 1, column + 1, sam.values[row, column])
        sheet.freeze_panes(1, 1)
    return out.getvalue()


def sam_files(name: str, sam: SAM) -> dict[str, bytes]:
    """A stored SAM: Parquet, and CSV beside it for people."""
    return {f"{name}.parquet": sam_parquet(sam), f"{name}.csv": sam_csv(sam)}


_WRITERS = {".parquet": sam_parquet, ".csv": sam_csv, ".xlsx": sam_xlsx, ".har": sam_har}


def write_sam(sam: SAM, path: PathLike) -> None:
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(f"{path}: end the name of a SAM file with {', '.join(_WRITERS)}.")
    store.write_bytes(path, writer(sam))


def recall_reading(file: PathLike) -> list[str]:
    """Repeat the warning of a stored SAM's tie-out, and return its remarks, if the file has any."""
    with suppress(InputError):  # whoever needs the file says that it is absent or damaged
        return remarks(repeat_warnings(restore_sam(*store.read_parquet(file))))
    return []


def restore_sam(cells: pd.DataFrame, about: Mapping[str, Any]) -> SAM:
    """The SAM that `sam_parquet` stored."""
    try:
        return _restored(cells, about)
    except (KeyError, TypeError, ValueError, AttributeError, pd.errors.InvalidIndexError) as error:
        raise InputError(
            "The stored SAM is damaged: its flows, accounts and history do not fit together. "
            "Make or copy it again."
        ) from error


def _restored(cells: pd.DataFrame, about: Mapping[str, Any]) -> SAM:
    accounts = about["accounts"]
    index = pd.Index(accounts["account"])
    values = np.zeros((len(index), len(index)))
    rows, columns = (index.get_indexer(pd.Index(cells[axis])) for axis in ("row", "column"))
    if (rows < 0).any() or (columns < 0).any():
        raise ValueError("a flow names an account that is not listed")
    values[rows, columns] = cells["value"]
    return SAM(
        values,
        tuple(accounts["account"]),
        tuple(accounts["role"]),
        tuple(accounts["description"]),
        about["units"],
        about["year"],
        tuple(_step_from_json(step) for step in about["history"]),
        Origins.from_json(about["origins"]) if "origins" in about else None,
    )


def _step_to_json(step: Step) -> dict[str, Any]:
    entry: dict[str, Any] = {"stage": step.stage, "reason": step.reason, "kind": step.kind}
    if step.code:
        entry["code"] = step.code
    if step.tie_out:
        entry["tie_out"] = step.tie_out.to_json()
    if len(step.changes):
        entry["changes"] = base64.b64encode(store.parquet_bytes(step.changes, "changes")).decode()
    return entry


def _step_from_json(entry: Mapping[str, Any]) -> Step:
    code = entry.get("code") or code_of(entry["reason"])
    if "changes" not in entry:
        tie_out = TieOut.from_json(entry["tie_out"]) if "tie_out" in entry else None
        return Step(entry["stage"], entry["reason"], entry["kind"], code=code, tie_out=tie_out)
    changes, _ = store.parse_parquet(base64.b64decode(entry["changes"]), "the SAM's history")
    return Step(entry["stage"], entry["reason"], entry["kind"], changes, code)
