"""Sums of money: cash transfers, remittances, and government's own spending."""

from __future__ import annotations

from typing import Any, ClassVar

from sampipe.errors import amount
from sampipe.models.core import sharing
from sampipe.models.core.sharing import ShareBy
from sampipe.policies.base import Context, Measures, Policy, moves, shock
from sampipe.policies.closures import is_region, spare_capacity
from sampipe.policies.fields import MONEY, OF_GDP, PERCENT, Accounts, Number, accounts, choice, size


class YearlySum(Policy):
    amount: Number = size("Change in the yearly sum", MONEY)
    percent_of_gdp: Number = size("Change, as a share of GDP", OF_GDP, gt=-100, lt=100)

    def total(
        self, context: Context, share_of_gdp: float | None = None
    ) -> tuple[float, dict[str, Any]]:
        """The sum in the base year, and as a shock's change. A share of GDP grows in a path."""
        if self.amount is not None:
            return self.amount, {"add": self.amount, "unit": "money"}
        share = (self.percent_of_gdp or 0) / 100 if share_of_gdp is None else share_of_gdp
        return share * context.model.sam.gdp(), {"add": share, "unit": "share_of_gdp"}


class _Transfer(YearlySum):
    payer: ClassVar[str]
    noun: ClassVar[str]

    percent: Number = size("Change in what they get today", PERCENT, ge=-100)
    to: Accounts = accounts("To which households", "household")
    share_by: ShareBy | None = choice("Shared among them", sharing.RULES)

    def measures(self, context: Context) -> Measures:
        model, receivers = context.model, context.members(self.to, "household", "to")
        at = {"payer": [self._payer(context)], "receiver": receivers}
        symbol, chosen = context.elements("transfer", at)
        receipts = sharing.gross_receipts(model, symbol)[chosen]
        if self.percent is not None and not receipts.sum() > 0:
            raise context.error(
                f"the table shows no {self.noun} to these households, so there is nothing to take "
                "a percentage of. Give `amount` or `percent_of_gdp`."
            )
        scaled = None if self.percent is None else self.percent / 100 * receipts.sum()
        total, change = self.total(context, scaled and float(scaled / model.sam.gdp()))
        shares, shared = 1.0, ""
        if len(chosen) > 1:
            change["share_by"] = self._rule(context, receivers, total, bool(receipts.sum() > 0))
            shares, rule = sharing.shares(model, symbol, chosen, change["share_by"], context.where)  # type: ignore[assignment]
            shared = f", shared {rule}"
        if total < 0 and (receipts + shares * total < 1e-9 * total).any():
            context.warn(
                f"the cut is more than the table shows some of them to get "
                f"({amount(receipts.sum(), 4)} in all), so they are left paying. Cut by less, or "
                "share by receipts."
            )
        by = context.money(total)
        by = by if self.percent is None else f"{amount(abs(self.percent))}%, or {by}"
        sentence = (
            f"{self.noun.capitalize()} to {context.named(receivers, 'households')} "
            f"{moves(total, plural=True)} by {by} a year{shared}"
        )
        sets = {"dividend": receivers} if self.payer == "government" else {}
        return Measures(sentence, [shock("transfer", at, **change)], sets=sets)

    def _payer(self, context: Context) -> str:
        if self.payer not in context.model.sam.roles:
            raise context.error(f"the table has no {self.payer.replace('_', ' ')} to pay them.")
        return self.payer

    def _rule(self, context: Context, receivers: list[str], total: float, receive: bool) -> Any:
        """The user's rule. Without one, a cut or a percentage follows what they get today."""
        if self.share_by is not None:
            return self.share_by
        if receive and (total < 0 or self.percent is not None or self.payer != "government"):
            return "receipts"
        return usual_sharing(context, receivers)


def usual_sharing(context: Context, receivers: list[str]) -> str:
    """A new sum goes by population where that is known."""
    if {*receivers} <= {*context.model.population}:
        return "population"
    context.assumptions.append(
        "The households' populations are not known, so the sum is shared by income, and a "
        "better-off group gets more."
    )
    return "income"


class CashTransfer(_Transfer):
    title = "Cash transfer"
    question = "What if government pays households more, or less?"
    payer = "government"
    noun = "government's transfers"


class Remittances(_Transfer):
    title = "Remittances"
    question = "What if households get more money from abroad, or less?"
    payer = "rest_of_world"
    noun = "remittances"


class PublicSpending(YearlySum):
    title = "Public spending"
    question = "What if government buys more goods and services, or fewer?"

    percent: Number = size("Change in what it buys today", PERCENT, ge=-100)
    goods: Accounts = accounts("On which goods, if not its usual mix", "commodity")

    def measures(self, context: Context) -> Measures:
        target, at, on = "government_consumption", dict[str, Any](), ""
        if self.goods is not None:
            goods = context.members(self.goods, "commodity", "goods")
            target, at, on = "qg", {"commodity": goods}, f" on {context.named(goods)}"
            if context.model.name == "regional":
                at["government"] = ["government"]
        symbol, chosen = context.elements(target, at)
        today = float(sharing.gross_receipts(context.model, symbol)[chosen].sum())
        if not today and (self.goods is None or self.percent is not None):
            raise context.error(
                f"government buys nothing{on} in this table. Name what it is to buy under "
                "`goods`, and give `amount` or `percent_of_gdp`."
            )
        if self.percent is None:
            total, change = self.total(context)
            by = context.money(total)
        else:
            total, change = today * self.percent / 100, {"multiply": 1 + self.percent / 100}
            by = f"{amount(abs(self.percent))}%, or {context.money(total)}"
        if today + total < 0:
            raise context.error(f"government buys only {amount(today, 4)}{on}. Cut by less.")
        context.assumptions.append(
            "Welfare leaves out what public services are worth to those who use them, so more "
            "spending shows only its cost."
        )
        closure = spare_capacity(context) if is_region(context) else {}
        if context.model.name == "gama":  # whose government otherwise spends what it gets
            closure = {"government": "saving"}
        return Measures(
            f"Government's spending{on} {moves(total)} by {by} a year",
            [shock(target, at, **change)],
            closure,
            sets={"spending": ["*"]} if self.goods is None else {},
        )


class PublicInvestment(YearlySum):
    title = "Public investment"
    question = "What if government builds more roads and other public capital?"
    models = ("applied",)

    def measures(self, context: Context) -> Measures:
        if not context.has("public_investment"):
            raise context.error(
                "only edition 2 of the applied model has public capital. Set `edition: 2` under "
                "calibrate: options:."
            )
        total, change = self.total(context)
        if not context.over_time:
            context.assumptions.append(
                "The result is for one year, after the sum has been spent every year up to the "
                "horizon. It leaves out the earlier years, which bear the cost with less return."
            )
        sentence = f"Public investment {moves(total)} by {context.money(total)} a year"
        return Measures(sentence, [shock("public_investment", **change)])
