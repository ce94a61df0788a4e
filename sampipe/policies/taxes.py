"""Changes in tax rates: on consumption, incomes, profits and wage bills."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import compress
from typing import Any

from sampipe.errors import amount
from sampipe.models.core.solve import DefinedModel
from sampipe.policies.base import (
    Context,
    Measures,
    Policy,
    Shock,
    moves,
    points_in_words,
    shock,
    within,
)
from sampipe.policies.fields import (
    PERCENT,
    POINTS,
    Accounts,
    Number,
    accounts,
    coverage,
    number,
    size,
)
from sampipe.sam.roles import MARGINS


class RateChange(Policy):
    """A table's rates are effective ones: revenue over the whole base, exempt parts included.

    Given today's `legal_rate`, effective rates move in the same proportion as it does. So a VAT
    that goes from 20% to 22% takes an effective rate of 10% to 11%.
    """

    points: Number = size("Change in the rate", POINTS, gt=-100)
    rate: Number = size("New rate", PERCENT, ge=0)
    times: Number = size("New rate, as a multiple of today's", "times", ge=0)
    legal_rate: Number = number("Today's legal rate, if you know it", PERCENT, gt=0)

    def change(
        self, context: Context, tax: str, target: str, at: Mapping[str, Any], part: float = 1.0
    ) -> tuple[str, list[Shock]]:
        """The verb phrase, and the shocks. Only this `part` of the tax's base is affected."""
        base, points = context.base(target, at), self.points or 0.0
        rates = "the stated legal rates" if target == "vat_rate" else "the table's effective rates"
        if self.times is not None:
            if not base.any():
                raise context.error(f"the table shows no {tax} here to scale. {self.remedy()}")
            said = f"{moves(self.times - 1)} by {amount(100 * abs(self.times - 1))}% of itself"
            return said, [shock(target, at, multiply=1 + part * (self.times - 1))]
        if self.legal_rate is not None:
            new = self.legal_rate + points if self.rate is None else self.rate
            if new < 0:
                raise context.error(f"the rate would be {amount(new)}%. Cut it by less.")
            if not (base > 0).any():
                raise context.error(
                    f"the table shows no {tax} here, so there is no rate to scale. "
                    f"{self.remedy()} Or remove legal_rate, to add points to a rate of zero."
                )
            context.assumptions.append(
                f"{rates.capitalize()} of {tax}, {_span(base)}, all move in that proportion."
            )
            multiple = 1 + part * (new / self.legal_rate - 1)
            said = f"goes from {amount(self.legal_rate)}% to {amount(new)}%"
            return said, [shock(target, at, multiply=multiple)]
        if self.rate is not None:
            if not self.rate and not base.any():
                raise context.error(f"the table shows no {tax} here to remove. {self.remedy()}")
            said, rate = f"is set to {amount(self.rate)}%", self.rate / 100
            if part == 1:
                return said, [shock(target, at, set=rate)]
            return said, [shock(target, at, multiply=1 - part), shock(target, at, add=part * rate)]
        if points < 0 and (base + part * points / 100 < -1e-9).any():
            self.cut_below_zero(context, tax, base)
        elif base.any():
            context.assumptions.append(f"The points are added to {rates} of {tax}, {_span(base)}.")
        return points_in_words(points), [shock(target, at, add=part * points / 100)]

    def remedy(self) -> str:
        return "Add the tax to the SAM."

    def cut_below_zero(self, context: Context, tax: str, base: Any) -> None:
        context.warn(
            f"the rate of {tax} is {_span(base)} in the model, so this cut turns it into a "
            "subsidy in places. To cut it in proportion, give today's legal_rate."
        )


def _span(rates: Any) -> str:
    low, high = (amount(100 * x, 3) for x in (rates.min(), rates.max()))
    return f"{low}%" if low == high else f"{low}% to {high}%"


def in_part(coverage: float | None) -> str:
    """The words before a good's name if only a part of it is covered, such as "40% of "."""
    return "" if coverage == 100 else f"{amount(coverage or 0)}% of "


GIVE_RATES = "Give today's rates in the applied model's side table tax_rates."


_SHOPS_APART = 0.05  # of households' spending
_HOME_CONSUMED = re.compile(r"\b(home|own)[ -]consum", re.IGNORECASE)


def vat_rates(context: Context) -> dict[str, float]:
    """The highest rate that any household pays on each good that households buy."""
    symbol, rates = context.symbol("consumption_tax"), dict[str, float]()
    if symbol is not None:
        goods = symbol.index.labels(symbol.elements)["commodity"]
        for good, rate in zip(goods, context.model.base[symbol.name][symbol.elements], strict=True):
            rates[good] = max(float(rate), rates.get(good, rate))
    return rates


def marketed(context: Context, goods: list[str]) -> list[str]:
    """The goods but those that are described as home-consumed and bear no VAT today."""
    sam, rates = context.model.sam, vat_rates(context)
    unsold = [
        x
        for x in goods
        if rates.get(x) == 0 and _HOME_CONSUMED.search(sam.descriptions[sam.position[x]])
    ]
    if unsold:
        context.assumptions.append("Home-consumed goods are never sold, so they bear no VAT.")
    return [x for x in goods if x not in unsold]


def vat_by_law(context: Context, goods: list[str], named: bool) -> tuple[list[str], list[str]]:
    """The goods whose legal VAT rate the user has stated, and those that have only an average.

    A good that is stated to be exempt or at a rate of zero stays so, unless it is `named`.
    """
    symbol = context.symbol("vat_rate")
    if symbol is None or not isinstance(context.model, DefinedModel):
        return [], goods
    every = symbol.index.dimensions[0].labels
    rates = {every[i]: context.model.base[symbol.name][i] for i in symbol.elements}
    stated = set(compress(every, context.model.calibration.stated_vat))
    return (
        [x for x in goods if x in rates and (named or rates[x] > 0)],
        [x for x in goods if x not in rates and (named or x not in stated)],
    )


def _has_one_average_rate(context: Context) -> bool:
    model = context.model
    if model.name != "applied" or not isinstance(model, DefinedModel):
        return False
    return bool(model.calibration.product_taxes.by_buyer)


def _note_missing_margins(context: Context, goods: list[str]) -> None:
    """At basic prices households buy food from its makers, and the shop's mark-up from shops."""
    sam = context.model.sam
    if sam.block(MARGINS, ["commodity"]).any():
        return
    spent = sam.values[:, sam.at("household")].sum(axis=1)
    shops = [sam.position[x] for x in context.of_kind("trade", "commodity") if x not in goods]
    if (share := spent[shops].sum() / spent[sam.at("commodity")].sum()) > _SHOPS_APART:
        context.warn(
            f"this table shows shops' mark-ups as a service of their own, {share:.0%} of "
            "households' spending. The change in VAT misses the mark-up on these goods, so its "
            "revenue and its effects are too small. Use supply and use tables if you can."
        )
    else:
        context.assumptions.append(
            "The table has no trade margins by good. Where it counts shops' mark-ups as a "
            "separate service, the change in VAT misses them, and its revenue is understated."
        )


class Vat(RateChange):
    title = "VAT"
    question = "What if VAT is raised or cut, on all goods or on some?"
    models = ("applied", "regional")

    goods: Accounts = accounts("On which goods", "commodity")
    coverage: Number = coverage()

    def remedy(self) -> str:
        return GIVE_RATES

    def measures(self, context: Context) -> Measures:
        goods = context.members(self.goods, "commodity", "goods")
        is_named = self.goods is not None
        legal, others = vat_by_law(
            context, goods if is_named else marketed(context, goods), is_named
        )
        part, said, shocks = (self.coverage or 0) / 100, "", list[Shock]()
        if legal:
            said, shocks = self.change(context, "VAT", "vat_rate", {"commodity": legal}, part)
        if others:
            at = {} if self.goods is None and others == goods else {"commodity": others}
            said, more = self.change(context, "VAT", "consumption_tax", at, part)
            shocks += more
            whose = f" on {context.named(others)}" * bool(legal)
            context.assumptions.append(f"The change in VAT{whose} falls on households alone.")
            if is_named and _has_one_average_rate(context):
                context.assumptions.append(
                    "The table gives only households' total of taxes on products, so today's rate "
                    "is their average over all goods, duties included, and not the legal rate."
                )
        if is_named:
            _note_missing_margins(context, goods)
        if not shocks:
            raise context.error("the table tax_rates puts VAT on no good. Name some under `goods`.")
        if context.has("SGADJ"):  # the regional model, with a state government
            context.assumptions.append("The state collects it, and its purchases adjust.")
        on = in_part(self.coverage) + context.named(goods, "all goods and services")
        if len(legal) + len(others) < len(goods):
            on += " that bear it"
        return Measures(f"VAT on {on} {said}", shocks, sets={"vat": goods})


class IncomeTax(RateChange):
    title = "Income tax"
    question = "What if households' income tax is raised or cut?"

    households: Accounts = accounts("For which households", "household")

    def measures(self, context: Context) -> Measures:
        payers = context.members(self.households, "household", "households")
        said, shocks = self.change(context, "income tax", "direct_tax", {"household": payers})
        context.assumptions.append("Income tax is a share of all of a household's income.")
        sentence = f"The income tax of {context.named(payers, 'all households')} {said}"
        return Measures(sentence, shocks, sets={"income_tax": payers})


class CompanyTax(RateChange):
    title = "Company tax"
    question = "What if the tax on companies' profits is raised or cut?"
    models = ("applied", "standard", "usda", "gama")

    def measures(self, context: Context) -> Measures:
        if firms := context.members(None, "enterprise"):
            target, at = "direct_tax", {"institution": firms}
            on = "enterprises' income before depreciation, which is more than taxable profit"
        elif capital := context.members(None, "capital"):
            target, at = "factor_tax", {"factor": capital}
            on = "all capital income before depreciation, since the model has no enterprises"
        else:
            raise context.error("the table has neither enterprises nor capital. Check its roles.")
        said, shocks = self.change(context, "company tax", target, at)
        context.assumptions.append(f"Company tax is a share of {on}.")
        # A tax on profits works through investment, which takes years.
        is_static = context.model.name == "applied" and not context.over_time
        return Measures(f"Company tax {said}", shocks, {"horizon": "long"} if is_static else {})


class PayrollTax(Policy):
    title = "Payroll tax"
    question = "What if employers' tax on their wage bill is raised or cut?"
    models = ("applied",)

    points: Number = size("Change in the rate", POINTS, gt=-100)
    industries: Accounts = accounts("In which industries", "activity")
    workers: Accounts = accounts("For which kinds of labour", "labor")

    def measures(self, context: Context) -> Measures:
        industries = context.members(self.industries, "activity", "industries")
        workers, points = context.members(self.workers, "labor", "workers"), self.points or 0.0
        at = within("factor", workers, self.workers)
        at |= within("activity", industries, self.industries)
        context.assumptions.append(
            "The points are a share of all that employers pay for labour today, their present "
            "contributions included."
        )
        sentence = (
            f"Employers' tax on {context.named(workers, 'wages')} in "
            f"{context.named(industries, 'all industries')} {points_in_words(points)}"
        )
        return Measures(sentence, [shock("payroll_tax", at, add=points / 100)])
