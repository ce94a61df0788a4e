"""Warnings about a whole path, which no single year's solution shows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from sampipe.errors import SampipeError, percent
from sampipe.experiments.dynamics.path import SolvedYear
from sampipe.models.core.plausibility import saving_change
from sampipe.models.core.solution import Solution
from sampipe.sam.money import signed_money
from sampipe.sam.roles import GOVERNMENTS

Years = Sequence[SolvedYear]

_SLIGHT = 1e-5  # a relative change in GDP too small to have a sign worth defending
_OPENING = 25  # letters, by which two warnings about results are of one kind


def of_single_years(years: Years) -> list[str]:
    """Each kind of warning once, though its year and figures change."""
    first: dict[str, str] = {}
    for year in years:
        first |= {note: note for note in year.shock_warnings}
        for note, dated in zip(year.found.warnings, year.warnings, strict=True):
            first.setdefault(_letters(note), dated)
    return list(first.values())


def of_results(by_year: Mapping[str, Sequence[str]]) -> list[str]:
    """Each kind of warning about results once, dated by the first of these years that has it."""
    found: dict[str, str] = {}
    for year, notes in by_year.items():
        for note in notes:
            found.setdefault(_letters(note)[:_OPENING], f"In {year}: {note}")
    return list(found.values())


def _letters(note: str) -> str:
    return "".join(filter(str.isalpha, note))


def instability(baseline: Years, scenario: Years) -> Iterator[str]:
    if _oscillates(baseline) or _oscillates(scenario):
        yield (
            "Investment swings up and down by more each year, so this path is unstable and its "
            "later years mean little. Fix investment (SI-1), or let the exchange rate or wages "
            "adjust."
        )


def _oscillates(years: Years) -> bool:
    """Whether the change in investment's growth reverses, and widens, four years running."""
    investment = np.array([year.real["FIXINV"] for year in years])
    turns = np.diff(investment, 2)
    wider = (turns[1:] * turns[:-1] < 0) & (np.abs(turns[1:]) > np.abs(turns[:-1]))
    wider &= np.abs(turns[1:]) > 1e-8 * abs(investment[0])
    return bool((wider[:-3] & wider[1:-2] & wider[2:-1] & wider[3:]).any())


def sign_rests_on_deficit(
    baseline: Years,
    scenario: Years,
    solved: Sequence[Solution],
    with_budget_held: Callable[[], Years],
) -> Iterator[str]:
    """Where government saving is much of the change in investment, solve again without it."""

    def gdp(path: Years) -> float:
        return path[-1].real["GDPMP"] / baseline[-1].real["GDPMP"] - 1

    public = sum(saving_change(x, GOVERNMENTS) for x in solved)
    invested = sum(
        y.real["FIXINV"] - x.real["FIXINV"] for x, y in zip(baseline, scenario, strict=True)
    )
    if abs(gdp(scenario)) < _SLIGHT or public * invested <= 0.5 * invested**2:
        return
    try:
        other = gdp(with_budget_held())
    except SampipeError:  # the budget is fixed already, or households' taxes cannot hold it
        return
    if other * gdp(scenario) < 0:
        saved, built = (signed_money(x, solved[-1].sam.units) for x in (public, invested))
        yield (
            f"The sign of this result rests on the deficit. Over the run government saving "
            f"changes by {saved} and investment by {built}, and real GDP "
            f"ends {percent(100 * gdp(scenario))} from the baseline. With the budget held by "
            f"households' taxes it ends {percent(100 * other)}. Set government to GOV-2 or "
            "GOV-3 to see the policy alone."
        )
