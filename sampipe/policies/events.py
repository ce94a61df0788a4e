"""What happens to an economy: world prices, export demand, harvests and migration."""

from __future__ import annotations

from typing import Any, Literal

from sampipe.errors import amount
from sampipe.policies.base import Context, Measures, Policy, moves, shock, within
from sampipe.policies.closures import is_region, short_run
from sampipe.policies.fields import PERCENT, Accounts, Number, accounts, choice, coverage, size
from sampipe.policies.taxes import in_part

_SIDES = {"both": "imports and exports", "imports": "imports", "exports": "exports"}
_MAIN_INPUT = 0.25  # of an industry's costs


class Event(Policy):
    percent: Number = size("Change", PERCENT, gt=-100)

    def multiple(self, part: float | None = 100) -> float:
        return 1 + (self.percent or 0) / 100 * (part or 0) / 100

    def verb(self) -> str:
        return f"{moves(self.percent or 0)} by {amount(abs(self.percent or 0))}%"


def _traded(
    context: Context, target: str, goods: list[str], stated: object
) -> dict[str, Any] | None:
    """The `at` for those of the goods that have this flow, with every partner; or None."""
    if (symbol := context.symbol(target)) is None:
        return None
    labels = symbol.index.labels(symbol.elements)
    if not (having := [good for good in goods if good in {*labels["commodity"]}]):
        return None
    at = within("commodity", having, stated)
    if (
        context.model.name == "regional"
    ):  # a region meets world prices in the rest of the country too
        pairs = zip(labels["partner"], labels["commodity"], strict=True)
        at["partner"] = list(dict.fromkeys(partner for partner, good in pairs if good in having))
    return at


class WorldPrice(Event):
    title = "World price"
    question = "What if fuel, food or another good gets dearer or cheaper abroad?"

    goods: Accounts = accounts("Of which goods", "commodity")
    trade: Literal["both", "imports", "exports"] = choice("For", _SIDES, "both")
    coverage: Number = coverage()

    def measures(self, context: Context) -> Measures:
        goods = context.members(self.goods, "commodity", "goods")
        if self.goods is None and self.trade == "both":
            raise context.error(
                "a rise in every world price alike changes little but the exchange rate. Name "
                "`goods`, or set `trade` to imports or exports."
            )
        targets = {"imports": "import_price", "exports": "export_price"}
        found = {
            side: shock(target, at, multiply=self.multiple(self.coverage))
            for side, target in targets.items()
            if self.trade in (side, "both")
            and (at := _traded(context, target, goods, self.goods)) is not None
        }
        if not found:
            raise context.error(
                f"the table shows no {_SIDES[self.trade].replace(' and ', ' or ')} of "
                f"{context.named(goods)}. Name goods that are traded."
            )
        of = in_part(self.coverage) + context.named(goods, "all goods and services")
        sentence = f"The world price of {of} {self.verb()}, for {' and '.join(found)}"
        _warn_of_raw_materials(context, goods)
        closure = short_run(context) if is_region(context) else {}
        return Measures(sentence, list(found.values()), closure)


def _warn_of_raw_materials(context: Context, goods: list[str]) -> None:
    """Dearer petrol with crude oil as cheap as ever is no oil shock, but a gift to refiners."""
    sam, makers = context.model.sam, context.model.sam.at("activity")
    raw = [x for x in context.of_kind("mining", "commodity") if x not in goods]
    for good in goods:
        if not (made := sam.values[makers, sam.position[good]]).any():
            continue
        costs = sam.values[:, makers[made.argmax()]]
        for name in raw:
            if (share := costs[sam.position[name]] / costs.sum()) > _MAIN_INPUT:
                context.warn(
                    f"{context.named([name])} is {share:.0%} of the cost of making "
                    f"{context.named([good])}, and its world price stays as it was. So makers' "
                    "margins take the whole change. If both prices move, name both goods."
                )


class ExportDemand(Event):
    title = "Export demand"
    question = "What if other countries buy more of our goods, or fewer?"
    models = ("applied", "regional", "gama")

    goods: Accounts = accounts("For which goods", "commodity")
    coverage: Number = coverage()

    def measures(self, context: Context) -> Measures:
        goods = context.members(self.goods, "commodity", "goods")
        target = "xshift" if context.model.name == "regional" else "export_market"
        if (at := _traded(context, target, goods, self.goods)) is None:
            raise context.error(
                f"{context.named(goods)}: none is exported, or all sell at a fixed world price, "
                "where demand has no part. Use the policy world_price, or give export_demand."
            )
        of = in_part(self.coverage) + context.named(goods, "all exports")
        sentence, multiple = f"Outside demand for {of} {self.verb()}", self.multiple(self.coverage)
        if not is_region(context):
            context.assumptions.append(
                "Demand changes by this much at today's prices. Exports change by less, as far "
                "as their price moves."
            )
            return Measures(sentence, [shock(target, at, multiply=multiple)])
        # A region's demand curves are nearly flat, so sliding them sideways would do nothing.
        context.assumptions.append(
            "Sales outside the region change by this much, and their price is whatever does that."
        )
        swap = {"fix": {"target": "QER", "at": at}, "free": {"target": "pwe", "at": at}}
        closure = short_run(context) | {"swap": [swap]}
        return Measures(sentence, [shock("QER", at, multiply=multiple)], closure)


class Harvest(Event):
    title = "Harvest"
    question = "What does a drought do, or a good year?"

    industries: Accounts = accounts("In which industries, if not all of farming", "activity")

    def measures(self, context: Context) -> Measures:
        if self.industries is not None:
            farms = context.members(self.industries, "activity", "industries")
        elif not (farms := context.of_kind("farming", "activity")):
            raise context.error("no industry is known to be farming. Name them under `industries`.")
        context.assumptions.append(
            "The same land, labour and capital yield this much less or more. Farmers then answer "
            "to prices, so output need not change by as much."
        )
        named = "farming" if self.industries is None else context.named(farms)
        return Measures(
            f"The yield of {named} {self.verb()}",
            [shock("productivity", {"activity": farms}, multiply=self.multiple())],
            short_run(context),
        )


class Migration(Event):
    title = "Migration"
    question = "What if people arrive, or leave?"

    households: Accounts = accounts("Which households they join, if not all", "household")
    workers: Accounts = accounts("Or only workers of these kinds", "labor")

    def measures(self, context: Context) -> Measures:
        if context.has("population") and self.workers is None:
            joined = context.members(self.households, "household", "households")
            at = within("household", joined, self.households)
            context.assumptions.append(
                "Newcomers work as those households do, and use the same public services. They "
                "bring no capital, and draw no pension or other transfer."
            )
            sentence = f"The population of {context.named(joined, 'the country')} {self.verb()}"
            return Measures(sentence, [shock("population", at, multiply=self.multiple())])
        if self.households is not None:
            raise context.error(
                "`households` needs edition 2 of the applied model, and no `workers`. Remove one "
                "of the two, or set `edition: 2` under calibrate: options:."
            )
        if not (workers := context.members(self.workers, "labor", "workers")):
            raise context.error("the table has no account for labour. Check its roles.")
        context.warn(
            "only the supply of labour changes, so households' income and welfare count the pay "
            "of those who arrive or leave. For those already here, read the real wage, or use "
            "edition 2 of the applied model without `workers`."
        )
        return Measures(
            f"The supply of {context.named(workers, 'labour')} {self.verb()}",
            [shock("factor_supply", {"factor": workers}, multiply=self.multiple())],
        )
