"""Solving the scenarios."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sampipe.errors import InputError, SampipeWarning, SolveError
from sampipe.experiments.analysis.tables import with_analysis
from sampipe.experiments.dynamics.path import DynamicSolution
from sampipe.experiments.scenarios import check_scenario, solve_scenario
from sampipe.models.core.model import Model
from sampipe.models.core.solution import Solution
from sampipe.pipeline import fingerprint, runs
from sampipe.pipeline.project import Output, Project, Stage, StageSettings, within
from sampipe.pipeline.scenarios import SCENARIOS, Scenario
from sampipe.pipeline.stages.calibrate import CALIBRATION, calibrated
from sampipe.reports.done import done_lines
from sampipe.reports.study import solution_record
from sampipe.reports.wording import with_fewer_digits
from sampipe.sam.history import READING_REMARK, TIED_OUT
from sampipe.sam.labels import AccountLabels

_WORDS = {"title", "description"}


class Settings(StageSettings):
    pass


def has_results(project: Project, name: str) -> bool:
    """Whether a scenario has a whole run, made from today's inputs by today's software."""
    whole = all(project.path(f"{runs.RUNS}/{name}/{file}").is_file() for file in runs.FILES)
    return whole and not fingerprint.changes(project, f"solve@{name}", and_software=True)


def run_each(project: Project, scenarios: Mapping[str, Scenario]) -> Iterator[Output]:
    """Each scenario's output in turn. All are checked first, so that one run names every fault."""
    model, has_components = calibrated(project), bool(project.settings["calibrate"].components)
    faults = []
    for name, scenario in scenarios.items():
        try:
            check_scenario(model, scenario)
        except InputError as error:
            faults.append(f"{SCENARIOS}, scenario {name}, {error}")
    if faults:
        raise InputError("\n".join(faults))
    labels = AccountLabels(model.sam, project.settings["report"].names)
    for name, scenario in scenarios.items():
        yield _solved(model, name, scenario, has_components, labels)


def _solved(
    model: Model, name: str, scenario: Scenario, has_components: bool, labels: AccountLabels
) -> Output:
    folder = f"{runs.RUNS}/{name}"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SampipeWarning)  # they are listed below
            solution = with_analysis(model, solve_scenario(model, scenario), scenario.decompose)
    except InputError as error:  # a dated shock can go out of bounds in a later year
        raise InputError(f"{SCENARIOS}, scenario {name}, {error}") from None
    except SolveError as error:
        # Older results under this name could be taken for this scenario's.
        old = [f"{folder}/{file}" for file in runs.FILES]
        return Output({}, [f"{name}: no solution."], old, SolveError(labels.in_words(str(error))))
    period = f" ({solution.period})" if isinstance(solution, DynamicSolution) else ""
    asked = solution.scenario.policy_in_words or solution.scenario.shocks_in_words
    done = [*map(labels.in_words, asked), *done_lines(solution.tables, labels, model.sam.units)]
    lines = [f"What {name} does:", *(f"  {line}" for line in done)] if done else []
    lines += [f"{name}{period}: {solution.headline()}"]
    lines += [
        f"Warning: {with_fewer_digits(labels.in_words(warning))}" for warning in solution.warnings
    ]
    # The run's SAM may be passed on alone, so it keeps what was amiss in the reading.
    if (proof := model.sam.tie_out) and (proof.missed or proof.remarks):
        kept = [x for x in model.sam.history if x.code in (TIED_OUT, READING_REMARK)]
        sam = replace(solution.sam, history=(*kept, *solution.sam.history))
        solution = replace(solution, sam=sam)
    # The manifest goes first and comes back last, so a folder that has one is whole.
    return Output(
        within(folder, runs.run_files(solution)),
        lines,
        [f"{folder}/{runs.MANIFEST}"],
        about={"name": name, **scenario.model_dump(include=_WORDS), **solution_record(solution)},
        results=_rounded(solution) if has_components else None,
    )


def _rounded(solution: Solution) -> list[str]:
    """A component may draw random numbers or read the clock, so its results go into the run id.

    They are rounded, so that another machine gives the same id.
    """
    return [f"{round(x, 6) + 0.0:.6g}" for x in solution.to_frame()["value"].tolist()]


STAGE = Stage(
    "solve",
    Settings,
    None,
    [f"{CALIBRATION}/{runs.MANIFEST}"],
    [f"{runs.RUNS}/${{key}}/{name}" for name in runs.FILES if name != runs.MANIFEST],
    f"{runs.RUNS}/${{key}}/{runs.MANIFEST}",
    depends_on=["ingest", "aggregate", "balance", "calibrate"],
)
