"""Solving the scenarios."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from sampipe.errors import InputError, SampipeWarning, SolveError, unknown
from sampipe.experiments.dynamics.path import DynamicSolution
from sampipe.experiments.dynamics.run import Run
from sampipe.models.model import Model
from sampipe.models.solution import Solution
from sampipe.pipeline import runs
from sampipe.pipeline.manifest import digest, provenance
from sampipe.pipeline.project import Project, Stage, StageSettings
from sampipe.pipeline.scenarios import SCENARIOS, Scenario, read_scenarios
from sampipe.pipeline.stages.calibrate import CALIBRATION, calibrated

REPORT = "model/report.html"
METRICS = "model/metrics.json"


class Settings(StageSettings):
    pass


def manifest(project: Project, name: str, scenario: Scenario) -> dict[str, Any]:
    """What a run is made from. The same inputs, settings and software give the same id."""
    if "provenance" not in project.memory:
        project.memory["provenance"] = provenance(project, "solve")
    record = dict(project.memory["provenance"])
    asked = digest(scenario.model_dump(mode="json", exclude_defaults=True))
    run_id = digest([record.pop("id"), asked])[:16]
    about = {"name": name, "description": scenario.description}
    return {**about, "run_id": run_id, **record, "scenario_hash": asked}


def check_scenario(model: Model, scenario: Scenario) -> None:
    if scenario.dynamics is None:
        model._check(scenario.shocks, scenario.closure)
    else:
        Run(model, scenario.shocks, scenario.closure, scenario.dynamics)


def solve_scenario(model: Model, scenario: Scenario) -> Solution:
    if scenario.dynamics is None:
        return model.solve(scenario.shocks, scenario.closure)
    return Run(model, scenario.shocks, scenario.closure, scenario.dynamics).solve()


def solve_all(project: Project, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    """Solve and store each scenario. Those that fail are noted in `memory["failures"]`."""
    model = calibrated(project)
    faults = []
    for name, scenario in scenarios.items():
        try:
            check_scenario(model, scenario)
        except InputError as error:
            faults.append(f"{SCENARIOS}, scenario {name}, {error}")
    if faults:
        raise InputError("\n".join(faults))
    for name, scenario in scenarios.items():
        folder = project.path(runs.RUNS) / name
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SampipeWarning)  # they are listed below
                solution = solve_scenario(model, scenario)
        except InputError as error:  # a dated shock can go out of bounds in a later year
            raise InputError(f"{SCENARIOS}, scenario {name}, {error}") from None
        except SolveError as error:
            # Older results under this name could be taken for this scenario's.
            runs.remove_run(folder)
            for stale in (REPORT, METRICS):
                runs.remove(project.path(stale))
            project.memory.setdefault("failures", {})[name] = str(error)
            yield f"{name}: no solution."
            continue
        runs.write_run(folder, solution, manifest(project, name, scenario))
        period = f" ({solution.period})" if isinstance(solution, DynamicSolution) else ""
        yield f"{name}{period}: {solution._headline()}"
        yield from (f"Warning: {warning}" for warning in solution.warnings)


def run(project: Project) -> Iterator[str]:
    scenarios = read_scenarios(project)
    if project.scenario is not None:
        if project.scenario not in scenarios:
            raise unknown("scenario", project.scenario, scenarios, SCENARIOS)
        scenarios = {project.scenario: scenarios[project.scenario]}
    yield from solve_all(project, scenarios)


STAGE = Stage(
    "solve",
    Settings,
    run,
    [f"{CALIBRATION}/{runs.MANIFEST}"],
    [f"{runs.RUNS}/${{key}}/{name}" for name in runs.FILES],
    ["experiments/dynamics"],
    rests_on=["ingest", "aggregate", "balance", "calibrate"],
)
