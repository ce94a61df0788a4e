"""Reading a project's stored results back."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from sampipe.errors import InputError, listing, unknown
from sampipe.files import store
from sampipe.files.text import warn
from sampipe.pipeline import fingerprint, runs, who_gains
from sampipe.pipeline.fingerprint import Manifest
from sampipe.pipeline.project import PARAMS, Project
from sampipe.pipeline.scenarios import SCENARIOS, read_scenarios
from sampipe.pipeline.stages import open_project
from sampipe.pipeline.stages.balance import BALANCED
from sampipe.pipeline.stages.calibrate import CALIBRATION
from sampipe.reports.study import RunResults, Study, variables_in
from sampipe.sam import SAM
from sampipe.sam.tie_out import repeat_warnings

_MOST_ROWS = 20_000
_OPTIONAL_SHEETS = {
    "Multipliers": ("multipliers", "model/multipliers/multipliers.parquet", "At fixed prices."),
    "Impacts": ("multipliers", "model/multipliers/impacts.parquet", "Of the stated spending."),
    "Sweep": ("sweep", "model/sweep/summary.parquet", "How results spread over the sweep."),
}


def load_study(
    project: Project, names: Sequence[str], failures: Mapping[str, str] | None = None
) -> Study:
    """The runs of these scenarios, with the calibration that describes them."""
    described, _ = store.read_parquet(project.made(f"{CALIBRATION}/names.parquet"))
    solved = [runs.read_run(project.path(runs.RUNS) / name, name) for name in names]
    used = project.path(f"{CALIBRATION}/elasticities.parquet")  # format 1 has none
    balanced = project.path(f"{BALANCED}.parquet").exists()
    return Study(
        project.load_sam(f"{CALIBRATION}/sam"),
        variables_in(described, solved),
        solved,
        {name: project.load_sam(f"{runs.RUNS}/{name}/sam") for name in names},
        failures or {},
        balanced=project.load_sam(BALANCED) if balanced else None,
        elasticities=store.read_parquet(used)[0] if used.exists() else None,
        meanings=dict(zip(described["name"], described["description"], strict=True)),
        incidences=partial(who_gains.incidences, project),
    )


def further_sheets(project: Project) -> list[tuple[str, str, SAM | pd.DataFrame]]:
    """What a project's workbook holds besides its runs: name, description and content."""
    sheets: list[tuple[str, str, SAM | pd.DataFrame]] = []
    for name, (stage, file, about) in _OPTIONAL_SHEETS.items():
        if stage in project.active and project.path(file).exists():
            table = store.read_parquet(project.path(file))[0]
            sheets += [(name, about, table)] if 0 < len(table) <= _MOST_ROWS else []
    if project.path(f"{BALANCED}.parquet").exists():
        about = "The balanced SAM, before it takes the model's form"
        sheets.append(("SAM balanced", about, project.load_sam(BALANCED)))
    return sheets


def stored_scenarios(project: Project) -> list[str]:
    """The scenarios that have whole runs: first those that are listed, in their order."""
    listed = list(read_scenarios(project)) if project.path(SCENARIOS).exists() else []
    return [x for x in listed if runs.has_run(project, x)] + runs.unlisted_runs(project, listed)


def open_study(project: Project, only: Sequence[str] = (), whole: bool = False) -> Study:
    """A project's results as they stand, with a warning if they are out of date.

    `whole` is for a workbook or report, which also shows what the other stages stored.
    """
    _ = project.params
    listed, solved = list(read_scenarios(project)), stored_scenarios(project)
    for name in only:
        if name not in (*listed, *solved):
            raise unknown("scenario", name, listed, SCENARIOS)
    wanted = list(dict.fromkeys(only or listed))
    absent = [name for name in wanted if name not in solved]
    message = f"There are no results for {listing(absent)}. Run `sampipe run` or `dvc repro`."
    if absent and (only or absent == wanted):
        raise InputError(message)
    if absent:
        warn(message)
    study = load_study(project, [name for name in wanted if name in solved])
    repeat_warnings(study.sam)
    calibration = store.read_json(project.made(f"{CALIBRATION}/{runs.MANIFEST}"))
    if mixed := [run.name for run in study.runs if not _builds_on(run, calibration)]:
        raise InputError(
            f"The results of {listing(mixed)} come from other data or settings than the model in "
            f"{CALIBRATION}, so they cannot be shown with it. Run `sampipe run` or `dvc repro`."
        )
    others = ["balance", *(name for name, x in project.active.items() if x.optional)] * whole
    fingerprint.warn_if_old(project, [*(f"solve@{run.name}" for run in study.runs), *others])
    return study


def _builds_on(run: RunResults, calibration: Manifest) -> bool:
    """Whether a run was solved with the files and settings of the stored calibration."""
    return all(
        run.manifest[part].get(name) == value
        for part in ("inputs", "settings")
        for name, value in calibration[part].items()
    )


def project_of(run_folder: Path) -> Path | None:
    """The project in which a run's folder lies, if it is still in one."""
    root = run_folder.resolve().parent.parent.parent
    inside = run_folder.resolve().parent == root / runs.RUNS
    return root if inside and (root / PARAMS).is_file() else None


def warn_if_run_is_old(run_folder: Path) -> None:
    if root := project_of(run_folder):
        with contextlib.suppress(InputError):  # the project's settings may be half edited
            fingerprint.warn_if_old(open_project(root), [f"solve@{run_folder.resolve().name}"])
