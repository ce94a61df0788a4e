"""Running stages in this process."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from sampipe.errors import InputError, SampipeError, SolveError, unknown
from sampipe.pipeline import dvc, runs, upstream
from sampipe.pipeline.project import Project
from sampipe.pipeline.scenarios import read_scenarios
from sampipe.pipeline.stages import report, validate
from sampipe.pipeline.stages.solve import REPORT

OUTPUTS = {
    "Report:": REPORT,
    "Workbook:": report.WORKBOOK,
    "Figures:": report.FIGURES,
    "Tables:": runs.RUNS,
    "Checks:": validate.PAGE,
}

Line = tuple[str, str | None]  # the stage, and what it says: None as it starts


def run_all(project: Project) -> Iterator[Line]:
    """Every stage. One scenario that has no solution does not stop the others."""
    _ = project.settings, read_scenarios(project)  # faults in these come out before any writing
    dvc.sync(project)
    try:
        yield from _run(project, list(project.active))
    except SampipeError as error:
        if project.memory.get("reported"):
            error.add_note(f"{REPORT} is up to date, with every scenario that has a solution.")
        elif project.path(REPORT).exists():
            error.add_note(f"{REPORT} and model/runs still hold the results of an earlier run.")
        raise


def run_stage(project: Project, name: str, scenario: str | None = None) -> Iterator[Line]:
    if name not in (names := [dvc.SOFTWARE, *project.stages]):
        raise unknown("stage", name, names)
    if name != dvc.SOFTWARE and name not in project.active:
        raise InputError(f"params.yaml has no `{name}:` section. Add one to run that stage.")
    # DVC names the stage in the environment, so a scenario's name never passes through a shell.
    called, _, member = os.environ.get("DVC_STAGE", "").partition("@")
    project.scenario = scenario or (member if called.endswith(name) and member else None)
    if called or name == dvc.SOFTWARE:
        dvc.require_sections(project)
        dvc.sync(project)
    if name != dvc.SOFTWARE:
        upstream.require_current(project, name)
        yield from _run(project, [name])


def _run(project: Project, names: Sequence[str]) -> Iterator[Line]:
    for name in names:
        yield name, None
        for line in project.stages[name].run(project):
            yield name, line
    if failures := project.memory.get("failures"):
        if "report" not in names:  # these would still show the failed scenario's old results
            report.remove_figures(project)
            runs.remove(project.path(report.WORKBOOK))
        raise SolveError("\n".join(f"Scenario {name}: {why}" for name, why in failures.items()))
