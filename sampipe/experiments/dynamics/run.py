"""Solving a baseline and a scenario year by year, as in the USDA/ERS paper's applications."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sampipe.engine.dual import Array
from sampipe.errors import InputError, SolveError, amount
from sampipe.experiments.dynamics import path_warnings
from sampipe.experiments.dynamics.capital import CapitalAccumulation
from sampipe.experiments.dynamics.debt import Debt, fiscal_closures, unpaid_borrowing
from sampipe.experiments.dynamics.path import (
    DynamicSolution,
    SolvedYear,
    at_base_year_prices,
    paths_table,
)
from sampipe.experiments.dynamics.settings import DatedShock, Dynamics, dated_shocks, named
from sampipe.files.documents import checked
from sampipe.files.text import warn
from sampipe.models.core import plausibility
from sampipe.models.core.closure import Closure, ResolvedClosure
from sampipe.models.core.model import Model, Shocks
from sampipe.models.core.shocks import ShockedValues
from sampipe.models.core.solution import Scenario, Solution
from sampipe.models.core.solve import DefinedModel
from sampipe.models.core.swaps import stated_swaps

_GROWING = {
    "labor_growth": "labour supply",
    "labor_productivity_growth": "the efficiency of labour",
    "productivity_growth": "the productivity of all factors",
    "land_growth": "land",
    "trend_growth": "government consumption, transfers and other given amounts",
    "gdp_growth": "real GDP in the baseline",
}
_HOLD_THE_BUDGET = {"fix": "government_savings", "free": "DTINS"}


def solve_path(
    model: Model, shocks: Shocks = None, closure: Closure = None, **dynamics: Any
) -> DynamicSolution:
    """Solve a scenario for each of `years` years after the base, against a baseline.

    Capital accumulates, and labour and productivity grow at the given rates, such as
    `labor_growth=0.01`. A shock may have the dates `from` and `until`.
    See docs/reference/dynamics.md.
    """
    path = DynamicRun(model, shocks, closure, dynamics).solve()
    for note in path.warnings:
        warn(note)
    return path


class DynamicRun:
    """A dynamic scenario. Making one checks all that can be checked without solving.

    The baseline has the closure less its swaps. What those fix then follows the baseline's path.
    """

    def __init__(
        self, model: Model, shocks: Shocks, closure: Closure, dynamics: Mapping[str, Any]
    ) -> None:
        if not isinstance(model, Model):
            raise InputError(f"Expected a model, but got a {type(model).__name__}. Use calibrate.")
        if not isinstance(model, DefinedModel) or model.definition.growth is None:
            raise InputError(
                f"the dynamics: the {model.name} model is static. Use applied, standard or usda."
            )
        self.model, self.settings = model, checked(Dynamics, dict(dynamics), "the dynamics")
        settings, b = self.settings, model.calibration
        self.growth = g = model.definition.growth(b)
        start = (model.sam.year or 0) if settings.start is None else settings.start
        self.years = range(start, start + settings.years + 1)
        stated = [name for name in _GROWING if getattr(settings, name) is not None]
        self.levels = {name: settings.levels(name, self.years) for name in stated}
        labour = self.levels["labor_growth"] * self.levels["labor_productivity_growth"]
        self.levels.setdefault("trend_growth", self.levels.get("gdp_growth", labour))
        self.capital = CapitalAccumulation(b, g, settings, self.levels["trend_growth"][1] - 1)
        self.closure, self.closed = closure, self._close(closure)
        self.debt, self.borrowing_closed = Debt(g, settings, self.years), self.closed
        if settings.fiscal_rule:
            both = fiscal_closures(closure or {}, self.closed)
            self.borrowing_closed, self.closed = map(self._close, both)
        plain = dict(stated_swaps(closure)[0])
        if settings.gdp_growth is not None:
            plain["swap"] = [{"fix": "GDPMP", "free": g.productivity}]
        self.baseline_closed = self._close(plain)
        self.common = dated_shocks(settings.baseline, self.years, "baseline shock")
        self.shocks = dated_shocks(shocks, self.years)
        self.said = {x.label: self._check(x, self.baseline_closed) for x in self.common}
        self.said |= {x.label: self._check(x, self._closure_in(x.first)) for x in self.shocks}
        self.first_shock = min((x.first for x in self.shocks), default=self.years[1])

    def _closure_in(self, year: int) -> ResolvedClosure:
        """The scenario's closure in one year."""
        return self.borrowing_closed if self.debt.borrows(year) else self.closed

    def _close(self, closure: Closure) -> ResolvedClosure:
        closed = self.model.close(closure, over_time=True)
        markets = closed.settings["factors"].items()
        for (name, market), is_capital in zip(markets, self.capital.factors, strict=True):
            if is_capital and market not in ("mobile", "specific"):
                raise InputError(
                    f"the closure: the stock of {name} accumulates in a dynamic run, so it cannot "
                    f"be {market}. Make it mobile or specific."
                )
        self.model.system(closed, self.model.base)
        return closed

    @property
    def _stocks(self) -> tuple[tuple[str, Any], ...]:
        return (self.growth.supply, self.capital.factors), (self.growth.use, self.capital.jobs)

    def _check(self, dated: DatedShock, closed: ResolvedClosure) -> str:
        """Try a shock on its first year's given values, and say it in words."""
        tried = self._shocked(
            ShockedValues(self._on_trend(dated.first), {}), [dated], dated.first, closed, 1
        )
        said = dated.in_words(tried.words[0], self.years)
        for name, capital in self._stocks:
            if (tried.touched.get(name, False) & capital).any():
                if not dated.is_permanent_step:
                    raise InputError(
                        f"{dated.label}: capital accumulates, so a shock to it happens once and "
                        "cannot have until, phase_in or grow. Remove that, or use `at` to name "
                        "other factors."
                    )
                return f"{said} Capital changes once, and accumulates from there."
        return said

    def _on_trend(self, year: int) -> dict[str, Array]:
        """The base, with all that follows a given path grown to this year."""
        g, given, b = self.growth, dict(self.model.base), self.model.calibration
        level = {name: levels[year - self.years[0]] for name, levels in self.levels.items()}
        roles, factor = np.array(b.sam.roles)[b.sets.f], b.sets.jobs["factor"]
        supply = np.where(roles == "labor", level["labor_growth"], 1.0)
        supply = np.where(roles == "land", level["land_growth"], supply)
        efficiency = np.where(roles == "labor", level["labor_productivity_growth"], 1.0)
        growth = {
            **dict.fromkeys(g.trend, level["trend_growth"]),
            **dict.fromkeys(g.wages, efficiency),  # a fixed wage is fixed per unit of efficiency
            g.supply: supply,
            g.use: supply[factor],
            g.productivity: level["productivity_growth"],
            "fprod": efficiency[factor],
            "GDPMP": level.get("gdp_growth", 1.0),
        }
        return given | {name: given[name] * multiple for name, multiple in growth.items()}

    def _shocked(
        self,
        done: ShockedValues,
        shocks: Sequence[DatedShock],
        year: int,
        closed: ResolvedClosure,
        trend: float,
    ) -> ShockedValues:
        """Apply those of the shocks that are in force in this year, each as far as it has come."""
        for dated in shocks:
            if (shock := dated.in_year(year, trend)) is None:
                continue
            before = done.values
            whole = self.model.shock_once(shock, dated.label, before, closed)
            after = whole.values
            if (share := dated.share(year)) < 1:
                moved = [name for name in after if after[name] is not before[name]]
                after |= {x: before[x] + share * (after[x] - before[x]) for x in moved}
            if year > dated.first:  # the stock already carries an earlier year's shock
                for name, held in self._stocks:
                    after[name] = np.where(held, before[name], after[name])
            done = done.then(whole)
        return done

    def _on_baseline_path(
        self, values: dict[str, Array], year: SolvedYear, closed: ResolvedClosure
    ) -> dict[str, Array]:
        """Give the baseline's value to whatever it solved for and this closure fixes.

        If a swap holds the budget with VAT, for example, income tax rates stay on their baseline.
        """
        found, model = year.found, self.model
        freed = {swap.instrument.name: swap.freed for swap in self.baseline_closed.swaps}
        for name, symbol in model.all_symbols.items():
            follows = closed.holds(symbol) & ~self.baseline_closed.fixed.get(name, np.False_)
            follows[freed.get(name, [])] = True
            if follows.any():
                level = found.level if model.definition.names[name].is_nominal else 1.0
                values = values | {
                    name: np.where(follows, found.v.as_given(name) / level, values[name])
                }
        return values

    def _solve_years(
        self, closed: ResolvedClosure, baseline: Sequence[SolvedYear] = ()
    ) -> list[SolvedYear]:
        """The baseline, or else the scenario beside it."""
        whose = "scenario" if baseline else "baseline"
        solved: list[SolvedYear] = []
        shares = self.capital.shares(self.model.calibration)
        for year in self.years:
            given, when = self._on_trend(year), named(year, self.years)
            try:
                if solved:
                    last = solved[-1].found.v
                    self.capital.next_year(last, shares, given)
                    shares = self.capital.shares(last)
                    given |= self.debt.interest(solved[-1].debt)
                    given |= self.growth.carried(last) if self.growth.carried else {}
                now = self.borrowing_closed if baseline and self.debt.borrows(year) else closed
                one = self._solve_year(year, given, now, solved, baseline)
            except SolveError as error:
                raise SolveError(f"In {when} of the {whose}: {error}") from None
            except InputError as error:
                raise InputError(f"in {when}, {error}") from None
            notes = tuple(f"In {when} of the {whose}: {x}" for x in one.warnings)
            solved.append(replace(one, warnings=notes))
        return solved

    def _solve_year(
        self,
        year: int,
        given: dict[str, Array],
        closed: ResolvedClosure,
        earlier: Sequence[SolvedYear],
        baseline: Sequence[SolvedYear],
    ) -> SolvedYear:
        """`given` has the year's stocks. With a `baseline`, the scenario's shocks apply too."""
        model, t = self.model, year - self.years[0]
        trend, start = self.levels["trend_growth"][t], ShockedValues(given, {})
        shocked = common = self._shocked(start, self.common, year, self.baseline_closed, trend)
        if baseline:
            values = self._on_baseline_path(common.values, baseline[t], closed)
            if self.debt.rule and earlier:
                repaid = self.debt.repayment(year, earlier[-1], baseline[t - 1])
                values = values | {"GSAV": values["GSAV"] + repaid}
            common = replace(common, values=values)
            shocked = self._shocked(common, self.shocks, year, closed, trend)
        if clock := self.growth.clock:
            passed = max(1, year - self.first_shock + 1)
            closed = replace(closed, switches={**closed.switches, clock: passed})
        found = model.solve_values(shocked, closed, earlier[-1].found if earlier else None)
        return SolvedYear(
            found,
            closed,
            self.debt.borrowed(found, given) + (earlier[-1].debt if earlier else 0.0),
            {item: float(x[0]) for item, x in found.v.real_gdp_items.items()},
            self.capital.stocks(found.v).sum(),
            shocked.warnings,
            found.warnings,
            plausibility.shock_size(model.symbols, common.values, shocked.values, shocked.touched),
        )

    def _assumptions(self, baseline: Sequence[SolvedYear]) -> list[str]:
        def yearly(levels: Array) -> str:
            rates = 100 * (levels[1:] / levels[:-1] - 1)
            low, high = (amount(round(x, 8)) for x in (rates.min(), rates.max()))
            return f"{low}%" if low == high else f"{low}% to {high}%"

        has_land, name = "land" in self.model.sam.roles, self.growth.productivity
        rates = (
            f"{what} {yearly(self.levels[key])}"
            for key, what in _GROWING.items()
            if key in self.levels and (key != "land_growth" or has_land)
        )
        words = [f"Yearly growth: {'; '.join(rates)}.", *self.capital.words, *self.debt.words()]
        if self.growth.clock and "adjustment_time" in self.model.definition.additions:
            first = named(self.first_shock, self.years)
            words.append(
                f"Elasticities rise from their first year's values in {first}, over ten years."
            )
        if "gdp_growth" in self.levels:
            found = np.array([np.mean(x.found.v[name] / self.model.base[name]) for x in baseline])
            words.append(
                f"To meet the path of GDP, productivity ({name}) grows in the baseline by "
                f"{yearly(found.round(12))} a year. The scenario keeps that productivity."
            )
        if self.closed.swaps:
            words.append("The baseline has no swap. What a swap fixes follows the baseline's path.")
        return words + [f"In the baseline too. {self.said[x.label]}" for x in self.common]

    def _in_year(
        self, year: int, before: SolvedYear, after: SolvedYear, words: tuple[str, ...]
    ) -> Solution:
        model, closed = self.model, after.closure
        said = [self.said[x.label] for x in self.shocks] or ["No shock."]
        shown = f"Results are for {named(year, self.years)}, against the baseline of that year."
        note = f"Solved with the {model.name} model for {year}. {' '.join(said)}"
        stated = tuple(x.as_stated() for x in self.shocks)
        tables = model.compare(before.found.v, after.found.v, closed)
        of_results = model.result_warnings(before.found.v, after.found.v, tables)
        dated = year if self.years[0] else None
        return Solution(
            model.name,
            Scenario(closed.settings, stated, words, (*said, shown)),
            replace(after.found.sam, year=dated).noted("solve", note),
            tables | {"gdp": at_base_year_prices(tables["gdp"], before, after)},
            after.found.checks,
            (*after.shock_warnings, *after.warnings, *of_results),
            model.symbols | model.freed(self.baseline_closed) | model.freed(self.closed),
            model.levels(before.found.v, self.closed),
            model.levels(after.found.v, self.closed),
            replace(before.found.sam, year=dated),
        )

    def solve(self) -> DynamicSolution:
        years = self.years
        baseline = self._solve_years(self.baseline_closed)
        scenario = self._solve_years(self.closed, baseline) if self.shocks else baseline
        words = (*self.closed.words, *self._assumptions(baseline))
        solved = [self._in_year(*x, words) for x in zip(years, baseline, scenario, strict=True)]

        def in_year(year: int) -> Solution:
            return self.model.with_extra_tables(solved[year - years[0]])

        every = [*baseline, *scenario]
        last = dict(vars(in_year(years[-1])))
        paths = paths_table(years, baseline, scenario, solved, bool(self.debt.names))
        last["tables"] = {**last["tables"], "paths": paths}
        if self.debt.names and (debts := self.debt.table(baseline, scenario)).iloc[:, 1:].round(
            9
        ).any(axis=None):
            last["tables"]["debt"] = debts
        if self.shocks:
            # What was done is shown for the last year in which the most shocks are in force.
            _, shown = max((sum(x.first <= t <= x.last for x in self.shocks), t) for t in years)
            if (done := in_year(shown).tables.get("policy")) is not None:
                last["tables"]["policy"] = done.assign(year=shown)
        last["checks"] = {name: max(x.found.checks[name] for x in every) for name in last["checks"]}
        last["warnings"] = tuple(self._warnings(baseline, scenario, solved))
        stated = self.settings.as_stated() | {"start": years[0]}
        return DynamicSolution(**last, dynamics=stated, _in_year=in_year)

    def _warnings(
        self,
        baseline: Sequence[SolvedYear],
        scenario: Sequence[SolvedYear],
        solved: Sequence[Solution],
    ) -> Iterator[str]:
        def with_budget_held() -> list[SolvedYear]:
            plain, swaps = stated_swaps(self.closure)
            held = {**plain, "taxpayers": ["household"], "swap": [*swaps, _HOLD_THE_BUDGET]}
            return self._solve_years(self._close(held), baseline)

        model, years, size = self.model, self.years, max(x.shock_size for x in scenario)
        yield from self.capital.warnings
        yield from path_warnings.of_single_years([*baseline, *scenario])
        yield from path_warnings.instability(baseline, scenario)
        yield from plausibility.out_of_proportion(solved[-1], size, model.stability_advice)
        yield from plausibility.gain_from_less_investment(solved[-1])
        if not self.debt.rule:
            yield from path_warnings.sign_rests_on_deficit(
                baseline, scenario, solved, with_budget_held
            )
        yield from path_warnings.of_results(
            {
                named(years[t], years): model.result_warnings(
                    baseline[t].found.v, scenario[t].found.v, solved[t].tables
                )
                for t in (len(years) - 1, self.first_shock - years[0])
            }
        )
        yield from self.debt.warnings(baseline[-1], scenario[-1])
        if self.growth.omits_debt:
            yield from unpaid_borrowing(baseline, scenario)
