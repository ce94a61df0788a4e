"""Duties and subsidies on fuel, and a price on carbon."""

from __future__ import annotations

from typing import ClassVar, Literal

import numpy as np
from pydantic import model_validator

from sampipe.errors import amount
from sampipe.policies.base import Context, Measures, Policy, moves, shock
from sampipe.policies.fields import (
    MONEY,
    PERCENT,
    Accounts,
    Number,
    accounts,
    choice,
    coverage,
    number,
    size,
)
from sampipe.policies.taxes import in_part

_BUYERS = {"all": "all buyers at home", "households": "households"}


class FuelDuty(Policy):
    title = "Fuel duty"
    question = "What if the duty on fuel is raised or cut?"
    models = ("applied",)
    noun: ClassVar[str] = "duty"
    sign: ClassVar[int] = 1

    percent: Number = size("Change, as a share of today's pump price", PERCENT, gt=-100)
    per_unit: Number = size("Change for each litre or other unit", "currency")
    amount: Number = size("Change in the yearly sum, at today's volumes", MONEY)
    price: Number = number("Today's pump price for that unit", "currency", gt=0)
    goods: Accounts = accounts("On which goods, if not refined fuel", "commodity")
    buyers: Literal["all", "households"] = choice("For whom", _BUYERS, "all")
    coverage: Number = coverage()

    @model_validator(mode="after")
    def _has_a_price(self) -> FuelDuty:
        if (self.per_unit is None) != (self.price is None):
            raise ValueError(
                "a table has no litres, so `per_unit` and `price` go together: the change for "
                "each unit, and what households pay for that unit today."
            )
        return self

    def measures(self, context: Context) -> Measures:
        fuels = context.of_kind("refining", "commodity")
        goods = fuels if self.goods is None else context.members(self.goods, "commodity", "goods")
        if not goods:
            raise context.error(
                "no account is known to be refined fuel. Name the goods that hold it under "
                "`goods`, and say what part of them is fuel with `coverage`."
            )
        target, sign, buyers = f"unit_{self.noun}", 1, dict[str, list[str]]()
        if self.buyers == "households":
            target, sign, buyers = "excise", self.sign, {"buyer": ["household"]}
        context.assumptions.append(
            f"The {self.noun} is a share of the price, and moves with it."
            if buyers
            else f"The {self.noun} is a sum for each unit, which follows the consumer price index."
        )
        rates = self._shares_of_price(context, goods, buyers)
        context.assumptions.append(f"VAT is charged on the price after the {self.noun}.")
        shocks = [
            shock(target, {"commodity": [good], **buyers}, add=sign * rate)
            for good, rate in zip(goods, rates, strict=True)
        ]
        change = self.percent or self.per_unit or self.amount or 0.0
        by = f"{amount(abs(change))}% of the pump price"
        if self.amount is not None:
            by = f"{context.money(change)} a year, at today's volumes"
        elif self.per_unit is not None:
            by = f"{amount(abs(change))} a unit, on a price of {amount(self.price or 0)}"
        on = in_part(self.coverage) + context.named(goods)
        sentence = f"The {self.noun} on {on} {moves(change)} by {by}, for {_BUYERS[self.buyers]}"
        return Measures(sentence, shocks)

    def _shares_of_price(
        self, context: Context, goods: list[str], buyers: dict[str, list[str]]
    ) -> list[float]:
        """The change for each good, as a share of its price before buyers' own taxes."""
        sam = context.model.sam
        if self.amount is not None:
            rows = [sam.position[good] for good in goods]
            at_home = [i for i, role in enumerate(sam.roles) if role != "rest_of_world"]
            bought = sam.values[rows][:, sam.at("household") if buyers else at_home].sum()
            if not bought > 0:
                raise context.error(f"{_BUYERS[self.buyers]} buy none of these. Check `goods`.")
            return [float(self.amount / bought)] * len(goods)
        share = (
            (self.percent or 0) / 100 if self.price is None else (self.per_unit or 0) / self.price
        )
        share *= (self.coverage or 0) / 100
        return [share * _pump_over_basic(context, good) for good in goods]


def _pump_over_basic(context: Context, good: str) -> float:
    """What households pay for a good, over its price before their own taxes."""
    base, prices = context.model.base, context.model.all_symbols["PH"]
    i = prices.index.dimensions[0].labels.index(good)
    chosen = prices.elements[prices.index.codes[0][prices.elements] == i]
    if not len(chosen):
        return 1.0
    return float(np.average(base["PH"][chosen], weights=base["QH"][chosen]) / base["PQ"][i])


class FuelSubsidy(FuelDuty):
    title = "Fuel subsidy"
    question = "What if fuel is subsidised, or a subsidy is taken away?"
    noun = "subsidy"
    sign = -1


class CarbonPrice(Policy):
    title = "Carbon price"
    question = "What does a price on emissions do?"
    models = ("applied",)

    price: Number = size("Price of a tonne", "currency", ge=0)
    exempt: Accounts = accounts("Industries that are exempt, if any", "activity")
    rebate: Accounts = accounts("Industries that get their bill back, if any", "activity")

    def measures(self, context: Context) -> Measures:
        if not context.has("carbon_price"):
            raise context.error(
                "a carbon price needs to know who emits. Give the side table `emissions`; "
                "docs/reference/carbon.md shows how."
            )
        shocks = [shock("carbon_price", set=self.price)]
        sentence = f"Emitters pay {amount(self.price or 0)} a tonne"
        for key, target, level, words in (
            ("exempt", "carbon_coverage", 0, "with an exemption for"),
            ("rebate", "output_rebate", 1, "with a rebate by output for"),
        ):
            if stated := getattr(self, key):
                industries = context.members(stated, "activity", key)
                shocks.append(shock(target, {"activity": industries}, set=level))
                sentence += f", {words} {context.named(industries)}"
        context.assumptions.append("Welfare counts the cost of cutting emissions, not the benefit.")
        return Measures(sentence, shocks)
