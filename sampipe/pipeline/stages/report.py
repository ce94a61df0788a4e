"""The results report, its figures, the workbook and the metrics of all scenarios."""

from __future__ import annotations

from collections.abc import Iterator

from sampipe.files import store
from sampipe.pipeline import runs, sections, stored
from sampipe.pipeline.project import Project, Stage, StageSettings
from sampipe.pipeline.scenarios import SCENARIOS, read_scenarios
from sampipe.pipeline.stages.calibrate import CALIBRATION
from sampipe.pipeline.stages.solve import METRICS, REPORT, manifest, solve_all
from sampipe.reports import results
from sampipe.reports.workbook import study_workbook

FIGURES = "model/figures"
WORKBOOK = "model/results.xlsx"


class Settings(StageSettings):
    pass


def run(project: Project) -> Iterator[str]:
    scenarios, folder = read_scenarios(project), project.path(runs.RUNS)
    failures = project.memory.setdefault("failures", {})
    # The report never shows a run that other inputs made.
    stale = {
        name: scenario
        for name, scenario in scenarios.items()
        if name not in failures
        and runs.stored_id(folder / name) != manifest(project, name, scenario)["run_id"]
    }
    if stale:
        yield from solve_all(project, stale)
    study = stored.load_study(
        project, [name for name in scenarios if name not in failures], failures
    )
    drawn = results.figure_files(study)
    page = results.results_page(study, drawn, list(sections.optional_sections(project)))
    metrics = {run.name: runs.metrics(run.tables) for run in study.runs}
    remove_figures(project)
    project.path(FIGURES).mkdir(exist_ok=True)
    store.write_files(project.path(FIGURES), drawn)
    store.write_files(project.root, {REPORT: page.encode(), METRICS: store.json_bytes(metrics)})
    project.memory["reported"] = True
    # Last, since it cannot be replaced on Windows while it is open in Excel.
    store.write_bytes(project.path(WORKBOOK), study_workbook(study, stored.further_sheets(project)))
    yield "Wrote the report, its figures and the workbook."
    for old in sorted(folder.glob(f"*/{runs.MANIFEST}")):
        if old.parent.name not in scenarios:
            yield f"{runs.RUNS}/{old.parent.name} is from a scenario that is no longer listed."


def remove_figures(project: Project) -> None:
    """Remove the figures that sampipe draws, so that none outlives its results."""
    for name in results.FIGURES:
        for form in ("svg", "png", "csv"):
            runs.remove(project.path(f"{FIGURES}/{name}.{form}"))


STAGE = Stage(
    "report",
    Settings,
    run,
    [runs.RUNS, SCENARIOS, f"{CALIBRATION}/{runs.MANIFEST}"],
    [REPORT, WORKBOOK, FIGURES],
    ["reports"],
    ["jinja2", "matplotlib", "xlsxwriter"],
    metrics=[METRICS],
)
