"""Checking that a stage which is run alone does not build on outputs that are out of date.

Its manifest would name today's inputs, and so pass old results off as new. `sampipe run` and
`dvc repro` run the stages in order, and pass these checks at once.
"""

from __future__ import annotations

import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

from sampipe.errors import InputError, listing
from sampipe.files import store
from sampipe.pipeline import runs, stored
from sampipe.pipeline.project import Project
from sampipe.pipeline.stages.balance import BALANCED
from sampipe.pipeline.stages.calibrate import CALIBRATION
from sampipe.sam.storage import sam_parquet


def require_current(project: Project, stage: str) -> None:
    """Refuse a stage of the model if the user's files have changed since those before it ran."""
    manifest = project.path(f"{CALIBRATION}/{runs.MANIFEST}")
    if stage not in ("calibrate", "solve", "sweep", "report") or not manifest.exists():
        return
    changed = stored.changed_inputs(project, store.read_json(manifest))
    # The report reads the stored calibration. The others calibrate for themselves.
    if changed and (stage == "report" or not _balanced_is_current(project)):
        raise InputError(
            f"The stages before {stage} are older than your changes to {listing(changed)}. "
            "Run `sampipe run` or `dvc repro`."
        )


def _balanced_is_current(project: Project) -> bool:
    """Whether the data stages, run again aside, give the SAM that is stored."""
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        aside = _Aside(project.root, project.stages, scratch=Path(scratch))
        for name in project.stages["calibrate"].rests_on:
            list(project.stages[name].run(aside))
        return sam_parquet(aside.load_sam(BALANCED)) == sam_parquet(project.load_sam(BALANCED))


@dataclass(kw_only=True)
class _Aside(Project):
    """Reads the project's inputs, and keeps what it processes in a scratch folder."""

    scratch: Path

    def path(self, name: str) -> Path:
        written = name == "processed" or any(name in x.writes for x in self.stages.values())
        return (self.scratch if written else self.root) / name
