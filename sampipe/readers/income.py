"""Filling in the institutions from national accounts by sector.

Such accounts give what each sector pays and receives of each kind of income, but not who pays
whom, and they are seldom of the same release as the supply and use tables.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from sampipe.errors import InputError, amount
from sampipe.readers.economy import Economy

Amounts = Mapping[str, float]

# Revisions move GDP by a few per cent. A larger difference means another unit, year or country.
_MOST_REVISED = 0.25


@dataclass(frozen=True)
class IncomeAccounts:
    """Amounts by the name of an institution in the economy.

    `transfers` has (paid, received) for each kind, and `direct` the flows whose (receiver, payer)
    are known. `revenue` has the weights in which tiers of government share each tax.
    """

    source: str
    gdp: float | None
    wages_from_abroad: float
    wages_paid_abroad: float
    surplus: Amounts
    income_taxes: Amounts
    contributions: float
    transfers: Mapping[str, tuple[Amounts, Amounts]]
    direct: Mapping[tuple[str, str], float]
    revenue: Mapping[str, Amounts] = field(default_factory=dict)


def distribute(economy: Economy, accounts: IncomeAccounts) -> None:
    """Enter factor income, direct taxes and transfers. Production is left as the tables have it."""
    ledger = economy.ledger
    gdp = ledger.finish().gdp()
    if accounts.gdp and abs(accounts.gdp - gdp) > _MOST_REVISED * abs(gdp):
        raise InputError(
            f"{accounts.source} gives a GDP of {amount(accounts.gdp)}, but the supply and use "
            f"tables give {amount(gdp)}. Check that they are for one country, year and unit."
        )
    if accounts.gdp and abs(accounts.gdp - gdp) > 1e-4 * abs(gdp):
        ledger.note(
            f"The sector accounts give a GDP of {amount(accounts.gdp)}, and the supply and use "
            f"tables {amount(gdp)}, as happens between releases. The SAM keeps the tables' GDP and "
            "the accounts' taxes and transfers, so saving differs from the accounts' own.",
            "assumption",
        )
    with ledger.step(
        "Wages go to households, apart from those that cross the border. Operating surplus is "
        "shared among institutions as it is in the sector accounts.",
        "assumption",
    ):
        economy.pay("labor", "world", accounts.wages_from_abroad)
        economy.pay("world", "labor", accounts.wages_paid_abroad)
        economy.pay("households", "labor", economy.left("labor"))
        surplus, total = economy.left("capital"), sum(accounts.surplus.values())
        for name, share in accounts.surplus.items():
            economy.pay(name, "capital", surplus * share / total)
    with ledger.step("Direct taxes and social contributions are those of the sector accounts."):
        for name, value in accounts.income_taxes.items():
            economy.pay("income_taxes", name, value)
        economy.pay("social_contributions", "households", accounts.contributions)
        for (receiver, payer), value in accounts.direct.items():
            economy.pay(receiver, payer, value)
    with ledger.step("Governments share each kind of tax as they do in the sector accounts."):
        for tax, weights in accounts.revenue.items():
            collected, total = economy.left(tax), sum(weights.values())
            for name, weight in weights.items():
                economy.pay(name, tax, collected * weight / (total or 1.0))
    for kind, (paid, received) in accounts.transfers.items():
        if total := sum(received.values()):
            with ledger.step(
                f"The sector accounts do not say who pays {kind} to whom. Each payer's total is "
                "shared among the receivers in proportion to their receipts; what a sector would "
                "pay itself is left out.",
                "assumption",
            ):
                for payer, value in paid.items():
                    for receiver in received.keys() - {payer}:
                        economy.pay(receiver, payer, value * received[receiver] / total)
        elif any(paid.values()):
            raise InputError(
                f"{accounts.source} says who pays {kind}, but not who receives it. "
                "Download the whole of the sector accounts."
            )
