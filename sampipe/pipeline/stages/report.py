"""The results report and the metrics of all scenarios."""

from __future__ import annotations

from collections.abc import Iterator

from sampipe.files import store
from sampipe.pipeline import runs
from sampipe.pipeline.project import Project, Stage, StageSettings
from sampipe.pipeline.scenarios import SCENARIOS, read_scenarios
from sampipe.pipeline.stages.calibrate import CALIBRATION
from sampipe.pipeline.stages.solve import METRICS, REPORT, manifest, solve_all
from sampipe.reports.results import results_page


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
    solved = [runs.read_run(folder / name) for name in scenarios if name not in failures]
    names, _ = store.read_parquet(project.made(f"{CALIBRATION}/names.parquet"))
    page = results_page(project.load_sam(f"{CALIBRATION}/sam"), names, solved, failures)
    figures = {run.name: runs.metrics(run.tables) for run in solved}
    store.write_files(project.root, {REPORT: page.encode(), METRICS: store.json_bytes(figures)})
    yield f"Wrote {REPORT}."
    for old in sorted(folder.glob(f"*/{runs.MANIFEST}")):
        if old.parent.name not in scenarios:
            yield f"{runs.RUNS}/{old.parent.name} is from a scenario that is no longer listed."


STAGE = Stage(
    "report",
    Settings,
    run,
    [runs.RUNS, SCENARIOS, f"{CALIBRATION}/{runs.MANIFEST}"],
    [REPORT],
    ["reports"],
    ["jinja2", "matplotlib"],
    metrics=[METRICS],
)
