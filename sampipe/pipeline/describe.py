"""Plain descriptions of a model's names, or of a SAM's accounts."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable
from pathlib import Path

import pandas as pd

from sampipe.errors import InputError, amount, unknown
from sampipe.files import store
from sampipe.models.registry import MODELS, calibrate
from sampipe.pipeline import fingerprint, scaffold
from sampipe.pipeline.project import PARAMS
from sampipe.pipeline.stages import open_project
from sampipe.pipeline.stages.balance import balanced_afresh
from sampipe.pipeline.stages.calibrate import CALIBRATION
from sampipe.readers.sam import read_sam
from sampipe.sam.history import ROLES_RECOGNISED
from sampipe.sam.storage import recall_reading
from sampipe.sam.tie_out import remarks

_MOST_VALUES = 100
_KINDS = {
    "parameter": "Parameters, which shocks can change",
    "variable": "Variables, which shocks can change where the closure fixes them",
    "calibrated": "Calibrated values",
}


def describe(name: str | None, folder: Path) -> str:
    """All names of a model (by default the project's), one of them, or a SAM file's accounts."""
    if name and (Path(name).is_file() or Path(name).suffix):
        sam = read_sam(name)
        table = sam.accounts.assign(
            receipts=sam.values.sum(axis=1), payments=sam.values.sum(axis=0)
        )
        guessed = [f"Assumption: {x.reason}" for x in sam.history if x.code == ROLES_RECOGNISED]
        return "\n\n".join([repr(sam), table.to_string(index=False), *guessed, *remarks(sam)])
    stored = folder / CALIBRATION / "names.parquet"
    if name in MODELS or not stored.exists():
        names = _of_example(name if name in MODELS else _model_of(folder))
    else:
        names = store.read_parquet(stored)[0]
    values = None  # given only for one name, like its equation
    if name and name not in MODELS:
        called = [
            [row["name"], *filter(None, row["also_called"].split(", "))] for row in _rows(names)
        ]
        if not any(chosen := [name in known for known in called]):
            raise unknown("name or file", name, [*MODELS, *(x for known in called for x in known)])
        names = names[chosen]
        values = _base_values(folder, names["name"].tolist()) if stored.exists() else []
    lines = []
    for kind, title in _KINDS.items():
        if rows := _rows(names[names["kind"] == kind]):
            lines += ["", f"{title}:"]
        for row in rows:
            by = f"; by {row['dimensions']}" if row["dimensions"] else ""
            also = f"; also called {row['also_called']}" if row["also_called"] else ""
            lines.append(f"  {row['name']:<10} {row['description']} [{row['unit']}{by}{also}]")
            if values is not None and row.get("equation"):  # format 1 has none
                lines += ["", *(f"    {line}" for line in row["equation"].splitlines())]
    said = [] if name in MODELS else recall_reading(folder / CALIBRATION / "sam.parquet")
    return "\n".join([*lines[1:], *(values or []), *said])


def _model_of(folder: Path) -> str:
    if not (folder / PARAMS).is_file():
        return "standard"
    return str(open_project(folder).settings["calibrate"].model)


def _base_values(folder: Path, names: list[str]) -> list[str]:
    """The members that a shock's `at` can name, with their values in the base."""
    if (folder / PARAMS).is_file():
        with contextlib.suppress(InputError):  # one may ask for a name in order to mend a setting
            fingerprint.warn_if_old(open_project(folder), ["calibrate"])
    file = folder / CALIBRATION / "parameters.parquet"
    table = store.read_parquet(file)[0]
    table = table[table["name"].isin(names)]
    lines = ["", "In the base:"] if len(table) else []
    for name, *members, value in table.head(_MOST_VALUES).to_numpy():
        at = ", ".join(filter(None, members))
        lines.append(f"  {f'{name}[{at}]' if at else name:<30} {amount(value)}")
    if len(table) > _MOST_VALUES:
        lines.append(f"  and {len(table) - _MOST_VALUES:,} more, in {file.with_suffix('.csv')}")
    return lines


def _rows(names: pd.DataFrame) -> list[dict[Hashable, str]]:
    return names.to_dict("records")


def _of_example(model: str) -> pd.DataFrame:
    """A model's names, from calibrating it to an example."""
    example = open_project(scaffold.example_folder(model if model == "world" else scaffold.DEFAULT))
    return calibrate(balanced_afresh(example), model).describe()
