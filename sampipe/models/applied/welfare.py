"""Households' welfare: its measure, its part from the terms of trade, and its figure per person."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from sampipe.engine.dual import Array, Vector, exp, log
from sampipe.engine.ratios import ratio
from sampipe.errors import listing, percent
from sampipe.models.core.component import Component
from sampipe.models.core.tables import welfare_table
from sampipe.models.core.values import Values
from sampipe.sam.money import money

measures = Component("welfare")

Tables = Mapping[str, pd.DataFrame]
NEGLIGIBLE = 1e-6  # of households' spending

# fmt: off
measures.defines("people_index", over="household", equation="people_index(h) = 1", inline=True)(lambda v: np.ones(len(v.sets.H)))
measures.defines("newcomers_spending", over="household", equation="newcomers_spending(h) = 0", inline=True)(lambda v: np.zeros(len(v.sets.H)))
# fmt: on

_LARGE_GAIN = 1e-3  # of households' spending
_SMALL_PART = 0.25  # of a gain
_FOREIGN_DEMAND = (
    "That depends on how readily foreigners switch suppliers, and on no other country doing the "
    "same. To test it, double the elasticity of foreign demand for exports (`export_demand`)."
)


@measures.defines("marginal_living_cost", over="household")
def marginal_living_cost(v: Values) -> Vector:
    """marginal_living_cost(h) = prod(c, rel(household_prices(c,h))^betam(c,h)) prod((a,c), PXAC(a,c)^betah(a,c,h))"""
    bought = v.sets.budgets.sum(v.betam * v.hat("household_prices"), "household")
    return exp(bought + v.sets.home.sum(v.betah * log(v.PHA), "household"))


@measures.defines("base_subsistence", over="household")
def subsistence_at_base_prices(v: Values) -> Vector:
    """base_subsistence(h) = needs (sum(c, household_prices0(c,h) gammam(c,h)) + sum((a,c), gammah(a,c,h)))"""
    bought = v.sets.budgets.sum(v.base.household_prices * v.gammam, "household")
    return v.needs * (bought + v.sets.home.sum(v.gammah, "household"))


@measures.defines("residents_consumption", over="household")
def residents_consumption(v: Values) -> Vector:
    """residents_consumption(h) = base_subsistence(h) + (EH(h) - newcomers_spending(h) - (EH(h) - supernum(h)) / people_index(h)) / marginal_living_cost(h)
    This is what the people of the base would have to spend at base prices to live as well."""
    surplus = v.EH - v.newcomers_spending - (v.EH - v.supernum) / v.people_index
    return v.base_subsistence + surplus / v.marginal_living_cost


def consumption_gain(reference: Values, v: Values) -> tuple[Array, Array]:
    """Equivalent and compensating variation by household, with leisure left out."""
    change = v.residents_consumption - reference.residents_consumption
    return change * reference.marginal_living_cost, change * v.marginal_living_cost


def welfare_with_leisure(reference: Values, ev: Array, cv: Array, leisure: Array) -> Tables:
    table = welfare_table(reference.sets.H.labels, reference.EH, ev, cv)
    return {"welfare": table.assign(leisure=leisure + 0.0)}


@measures.tabulates
def welfare(reference: Values, v: Values, _: object) -> Tables:
    """Work that is freely chosen costs leisure, worth the area under the supply curve."""
    ev, cv = consumption_gain(reference, v)
    e, wage = v.work_elasticity, np.where(v.work_elasticity > 0, v.WFNET / reference.WFNET, 1.0)
    take_home = reference.YF * (1 - reference.tf) * (1 - v.tax_bearers @ reference.TINS)
    leisure = -(v.earners @ (take_home * e / (1 + e) * (wage ** (1 + e) - 1)))[v.sets.household]
    dearer = v.CPI / reference.CPI
    return welfare_with_leisure(reference, ev + leisure, cv + leisure * dearer, leisure)


def terms_of_trade_gain(reference: Values, v: Values) -> tuple[float, float]:
    """The nation's gain from all changes in world prices, and from those that it caused itself.

    Each price's change is multiplied by the mean quantity traded, in the reference's money. This
    is Bennet's index, so the first figure is also that of experiments/analysis/national.py.
    """
    prices, amounts = ([np.append(x[a], x[b]) for x in (reference, v)] for a, b in (("household_prices", "PHA"), ("QH", "QHA")))  # fmt: skip
    dearer = np.sqrt(np.prod([prices[1] @ q / (prices[0] @ q) for q in amounts]))  # Fisher's index

    def value(change: Array, quantity: str) -> float:
        return float(change @ (reference.EXR * v[quantity] + v.EXR / dearer * reference[quantity])) / 2  # fmt: skip

    imports = value(v.PWM - reference.PWM, "QM")
    induced = value(v.PWE - reference.PWE * v.pwe / reference.pwe, "QE")
    return value(v.PWE - reference.PWE, "QE") - imports, induced


@measures.tabulates
def terms_of_trade(reference: Values, v: Values, tables: Tables) -> Tables:
    """Households share the nation's gain by their spending."""
    table = tables["welfare"]
    part = terms_of_trade_gain(reference, v)[0] * reference.EH / reference.EH.sum() + 0.0
    return {"welfare": table.assign(terms_of_trade=part, EV_without_terms_of_trade=table["EV"] - part)}  # fmt: skip


@measures.checks_results
def sign_rests_on_terms_of_trade(reference: Values, v: Values, tables: Tables) -> Iterator[str]:
    """Warn if they decide the result's sign, or are nearly all of a gain.

    A shock to foreign demand is meant to act through export prices, and draws no warning.
    """
    gain, induced = tables["welfare"]["EV"].sum(), terms_of_trade_gain(reference, v)[1]
    rest, least = gain - induced, NEGLIGIBLE * reference.EH.sum()
    if not np.allclose(v.export_market_size, reference.export_market_size):
        return
    whole, part, left = (money(x, v.base.sam.units) for x in (gain, induced, rest))
    if gain * rest < 0 and min(abs(gain), abs(rest)) > least:
        verbs = ("gain", "more", "lose") if gain > 0 else ("lose", "less", "gain")
        yield (
            f"The sign of households' result rests on the terms of trade. They {verbs[0]} {whole} "
            f"only because the country's exports sell for {part} {verbs[1]}; without that they "
            f"{verbs[2]} {left}. {_FOREIGN_DEMAND}"
        )
    elif gain > _LARGE_GAIN * reference.EH.sum() and rest < _SMALL_PART * gain:
        yield (
            f"Households' gain rests on the terms of trade. Of {whole}, {part} is because the "
            f"country's exports sell for more, which may raise GDP too. {_FOREIGN_DEMAND}"
        )


def _added_workers(reference: Values, v: Values) -> Array:
    """Each household's labour as a multiple of the reference's, where its given supply was shocked."""
    is_given = v.is_labor & ~np.isin(v.markets, ["unemployed", "keynesian"])
    earned = np.maximum(v.shif[v.sets.household] * reference.YF * v.is_labor, 0)
    grown = np.where(v.markets == "specific", v.QFS / reference.QFS, v.QFSBAR / reference.QFSBAR)
    more = earned @ ((grown - 1) * is_given)
    return 1 + ratio(more, earned.sum(axis=1)).round(12)


@measures.tabulates
def welfare_per_person(reference: Values, v: Values, tables: Tables) -> Tables:
    table = tables["welfare"]
    growth = v.people_index / reference.people_index * _added_workers(reference, v)
    if (growth != 1).any():
        before, after = (x.supernum / x.marginal_living_cost + x.people_index * x.base_subsistence for x in (reference, v))  # fmt: skip
        gain = (after / growth - before) * reference.marginal_living_cost + table["leisure"]
        table = table.assign(
            population_percent=100 * (growth - 1), EV_percent_per_person=100 * gain / reference.EH
        )
    if v.people is not None:
        people = v.people * _added_workers(v.base, reference)  # a baseline grows with its labour
        table = table.assign(population=people, EV_per_person=table["EV"] / people)
    return {"welfare": table}


@measures.checks_results
def lower_productivity_pays(reference: Values, v: Values, _: Tables) -> Iterator[str]:
    """A poor harvest can raise farmers' profit, but only where buyers cannot go elsewhere."""
    jobs, yields = v.sets.jobs, v.sets.makes
    before, after = (jobs.sum(x.WFA * x.QF * ~v.is_labor_job, "activity") / x.CPI for x in (reference, v))  # fmt: skip
    output = [yields.sum(x.theta, "activity") * x.alphaa * x.as_given("alphava") for x in (reference, v)]  # fmt: skip
    if (richer := (output[1] < 0.999 * output[0]) & (after > 1.001 * before)).any():
        gains = 100 * (ratio(after, before) - 1)
        cases = (f"{v.sets.A.labels[a]} {percent(gains[a])}" for a in np.flatnonzero(richer))
        remedy = "Check export_demand, sigma_cet and sigma_armington for its products."
        if v.options.edition == 1:
            remedy = "Edition 2 (`edition: 2`) sells farm and mined goods at close to world prices."
        yield (
            f"Productivity falls, and yet profit rises: {listing(cases)}. The price rises by more "
            f"than costs do, which is believable only where trade cannot take its place. {remedy}"
        )


@measures.checks_results
def added_workers_count_as_a_gain(reference: Values, v: Values, tables: Tables) -> Iterator[str]:
    if (_added_workers(reference, v) != 1).any():
        table = tables["welfare"]
        whole, each = (table[x] @ reference.EH / reference.EH.sum() for x in ("EV_percent", "EV_percent_per_person"))  # fmt: skip
        remedy = "" if v.options.edition > 1 else " in edition 2 (`edition: 2`)"
        yield (
            f"The given supply of labour changes, and the equivalent variation ({percent(whole)}) "
            "counts that labour's pay. If it is people who arrive or leave, the change per person "
            f"is {percent(each)}. For migration, shock `population`{remedy}."
        )
