"""The command that says why a result moved."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from sampipe.cli.options import ProjectOption
from sampipe.cli.progress import working
from sampipe.cli.reading import announce_stored
from sampipe.errors import InputError, SampipeWarning, percent, unknown


def explain(
    scenario: Annotated[str, typer.Argument(help="A scenario of model/scenarios.yaml.")],
    name: Annotated[
        list[str],
        typer.Argument(
            help="An industry, a commodity, a household or a factor; `output`, `price`, `imports`, "
            "`employment` or `welfare` and an account; or `gdp`, `jobs` or `emissions`."
        ),
    ],
    most: Annotated[int, typer.Option(min=1, help="How many causes to list.")] = 12,
    folder: ProjectOption = Path(),
) -> None:
    """Say why one result moved: output by buyer, a price by cost, welfare by source.

    \b
    sampipe explain free_trade food
    sampipe explain free_trade price food
    sampipe explain free_trade welfare
    sampipe explain free_trade gdp
    """
    with working("Solving"), warnings.catch_warnings():
        from sampipe.experiments.analysis.explain import explain, find_result
        from sampipe.experiments.dynamics.path import DynamicSolution
        from sampipe.experiments.scenarios import solve_scenario
        from sampipe.files.text import warn
        from sampipe.pipeline.fingerprint import require_current
        from sampipe.pipeline.scenarios import SCENARIOS, read_scenarios
        from sampipe.pipeline.stages import open_project
        from sampipe.pipeline.stages.balance import BALANCED
        from sampipe.pipeline.stages.calibrate import calibrated
        from sampipe.sam.labels import AccountLabels

        warnings.simplefilter("ignore", SampipeWarning)  # the scenario's own are listed below
        project = open_project(folder)
        scenarios = read_scenarios(project)
        if scenario not in scenarios:
            raise unknown("scenario", scenario, scenarios, SCENARIOS)
        require_current(project, "solve")
        model = calibrated(project)
        try:
            solution = solve_scenario(model, scenarios[scenario])
        except InputError as error:
            raise InputError(f"{SCENARIOS}, scenario {scenario}, {error}") from None
        names = project.settings["report"].names
        typed = " ".join(name).casefold()
        for code, new in names.items():  # an account may be asked for by its new name
            if typed == new.casefold() or typed.endswith(f" {new.casefold()}"):
                name = [*" ".join(name)[: -len(new)].split(), code]
                break
        found = explain(solution, *find_result(solution, name), names)
    period = f" ({solution.period})" if isinstance(solution, DynamicSolution) else ""
    print(f"{found.title} in {scenario}{period}: {percent(found.percent_change)}")
    if parts := found.largest(most):
        print(f"\n{'points':>10}  cause")
        for part in parts:
            print(f"{round(part.points, 4) + 0.0:>+10.4f}  {part.label}")
        print(f"{round(found.percent_change, 4) + 0.0:>+10.4f}  total")
    announce_stored(folder / f"{BALANCED}.parquet")
    for note in solution.warnings:
        warn(AccountLabels(solution.sam, names).in_words(note))


COMMANDS = (explain,)
