"""Plain descriptions of a model's names, or of a SAM's accounts."""

from __future__ import annotations

import tempfile
from collections.abc import Hashable
from pathlib import Path

import pandas as pd

from sampipe.errors import unknown
from sampipe.files import store
from sampipe.models.registry import MODELS, calibrate
from sampipe.pipeline import scaffold
from sampipe.pipeline.stages import open_project
from sampipe.pipeline.stages.balance import BALANCED
from sampipe.pipeline.stages.calibrate import CALIBRATION
from sampipe.readers.sam import read_sam

_KINDS = {
    "parameter": "Parameters, which shocks can change",
    "variable": "Variables, which shocks can change where the closure fixes them",
    "calibrated": "Calibrated values",
}


def describe(name: str | None, folder: Path) -> str:
    """All names of a model (by default the project's), one of them, or a SAM file's accounts."""
    if name and Path(name).is_file():
        sam = read_sam(name)
        table = sam.accounts.assign(
            receipts=sam.values.sum(axis=1), payments=sam.values.sum(axis=0)
        )
        return f"{sam!r}\n\n{table.to_string(index=False)}"
    stored = folder / CALIBRATION / "names.parquet"
    if name in MODELS or not stored.exists():
        names = _of_example(name if name in MODELS else "standard")
    else:
        names = store.read_parquet(stored)[0]
    if name and name not in MODELS:
        called = [
            [row["name"], *filter(None, row["also_called"].split(", "))] for row in _rows(names)
        ]
        if not any(chosen := [name in known for known in called]):
            raise unknown("name or file", name, [*MODELS, *(x for known in called for x in known)])
        names = names[chosen]
    lines = []
    for kind, title in _KINDS.items():
        if rows := _rows(names[names["kind"] == kind]):
            lines += ["", f"{title}:"]
        for row in rows:
            by = f"; by {row['dimensions']}" if row["dimensions"] else ""
            also = f"; also called {row['also_called']}" if row["also_called"] else ""
            lines.append(f"  {row['name']:<10} {row['description']} [{row['unit']}{by}{also}]")
    return "\n".join(lines[1:])


def _rows(names: pd.DataFrame) -> list[dict[Hashable, str]]:
    return names.to_dict("records")


def _of_example(model: str) -> pd.DataFrame:
    """A model's names, from calibrating it to the default example."""
    with tempfile.TemporaryDirectory() as scratch:
        store.write_files(scratch, scaffold.example_files(scaffold.DEFAULT))
        project = open_project(Path(scratch))
        for stage in ("ingest", "aggregate", "balance"):
            list(project.stages[stage].run(project))
        return calibrate(project.load_sam(BALANCED), model).describe()
