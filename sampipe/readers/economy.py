"""The accounts that the readers of national tables share, so that one name means one thing."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from sampipe.errors import InputError, amount
from sampipe.files.records import TableLike
from sampipe.files.sums import last_digit, tolerance
from sampipe.files.text import file_name, label, warn
from sampipe.readers.builder import SamBuilder
from sampipe.readers.institutions import close_accounts, enter_flows
from sampipe.readers.proof import compare, with_tie_out
from sampipe.sam import SAM
from sampipe.sam.roles import (
    ACCUMULATION,
    FACTORS,
    INSTITUTIONS,
    MARGINS,
    OUTSIDE,
    PRODUCT_TAXES,
    ROLES,
)
from sampipe.sam.tie_out import LeftOutLine, PrintedTotal, TieOut

Year = int | Literal["latest"] | None

# Name: (role, description). An economy keeps those that have flows.
ACCOUNTS = {
    "margins": ("margin", "Trade and transport margins"),
    "trade_margins": ("margin", "Trade margins"),
    "transport_margins": ("margin", "Transport margins"),
    "labor": ("labor", "Compensation of employees"),
    "capital": ("capital", "Gross operating surplus and mixed income"),
    "households": ("household", "Households and the non-profit institutions that serve them"),
    "enterprises": ("enterprise", "Corporations"),
    "government": ("government", "General government"),
    "federal": ("government", "Federal government"),
    "state_local": ("state_government", "State and local government"),
    "production_taxes": ("activity_tax", "Taxes on production"),
    "production_subsidies": ("activity_tax", "Subsidies on production"),
    "product_taxes": ("sales_tax", "Taxes on products"),
    "product_subsidies": ("sales_tax", "Subsidies on products"),
    "tariffs": ("import_tax", "Import duties"),
    "income_taxes": ("direct_tax", "Current taxes on income and wealth"),
    "social_contributions": ("direct_tax", "Social contributions paid to government"),
    "investment": ("savings_investment", "Saving and fixed investment"),
    "stocks": ("stock_change", "Change in inventories"),
    "world": ("rest_of_world", "Rest of the world"),
}

# What a printed total can be of: its title, then the sums that make it. Each of those is a sign,
# whether the account pays or gets, and the roles of the others.
_MEASURES: dict[str, tuple[Any, ...]] = {
    "costs": ("Output", (1, "pays", ROLES)),
    "made": ("Output", (1, "gets", ["commodity"])),
    "purchases": ("Intermediate and final use", (1, "pays", ["commodity"])),
    "taxed_purchases": ("Intermediate and final use", (1, "pays", ["commodity", "sales_tax"])),
    "value_added": ("Value added", (1, "pays", [*FACTORS, "activity_tax"])),
    "residual": (
        "Value added, against output less purchases",
        (1, "gets", ["commodity"]),
        (-1, "pays", ["commodity", "sales_tax"]),
    ),
    "product_imports": ("Imports", (1, "pays", OUTSIDE)),
    "consumption": ("Consumption", (1, "gets", INSTITUTIONS)),
    "accumulation": ("Investment and stocks", (1, "gets", ACCUMULATION)),
    "product_output": ("Output", (1, "pays", ["activity"])),
    "home_use": ("Output", (1, "gets", ROLES), (-1, "pays", OUTSIDE)),
    "imports": ("Imports", (1, "gets", ["commodity"])),
    "basic_supply": ("Supply at basic prices", (1, "pays", ["activity", *OUTSIDE])),
    "margins": ("Margins", (1, "pays", MARGINS), (-1, "gets", MARGINS)),
    "product_taxes": ("Taxes on products", (1, "pays", PRODUCT_TAXES)),
    "supply": ("Total supply", (1, "pays", ROLES), (-1, "gets", MARGINS)),
    "use": ("Total use", (1, "gets", ROLES), (-1, "gets", MARGINS)),
    "sold_as_input": ("Intermediate use", (1, "gets", ["activity"])),
    "final_use": ("Final use", (1, "gets", [*INSTITUTIONS, *ACCUMULATION, *OUTSIDE])),
    "net_final_use": (
        "Final use less imports",
        (1, "gets", [*INSTITUTIONS, *ACCUMULATION, *OUTSIDE]),
        (-1, "pays", OUTSIDE),
    ),
}

# Shares of the total by which sales and costs may differ, summed over the accounts.
_DOUBTFUL, _WRONG = 0.0005, 0.03


class Economy(SamBuilder):
    """A SAM with the standard accounts. `industries` and `products` give each code's description.

    `governments` are the tiers that the source has, and `labels` replace standard descriptions.
    """

    def __init__(
        self,
        industries: Mapping[str, str],
        products: Mapping[str, str],
        units: str,
        year: int | None,
        governments: tuple[str, ...] = ("government",),
        labels: Mapping[str, str] | None = None,
    ) -> None:
        absent = {"government", "federal", "state_local"} - set(governments)
        accounts = {f"a_{code}": ("activity", text) for code, text in industries.items()}
        accounts |= {f"c_{code}": ("commodity", text) for code, text in products.items()}
        others = {
            name: (role, (labels or {}).get(name, text))
            for name, (role, text) in ACCOUNTS.items()
            if name not in absent
        }
        super().__init__(accounts | others, units, year)
        self.activities, self.commodities = self.ledger.at("activity"), self.ledger.at("commodity")
        self._others = self.at(list(others))
        self._stated: set[tuple[int, int]] = set()
        self._totals: list[PrintedTotal] = []
        self._left_out: list[LeftOutLine] = []

    def tie(
        self, measure: str, about: tuple[str, str, str], printed: Iterable[tuple[str, float]]
    ) -> None:
        """Compare a printed total with the SAM as it now stands, for the tie-out.

        `about` has its label, table and place, and `printed` its figures by account. Those of one
        account are added up, and one that is zero is taken to be blank. A line that was entered as
        it stands proves nothing, unless the measure works it out from other lines.
        """
        figures: dict[str, float] = {}
        for name, figure in printed:
            if name in self._position and figure:
                figures[name] = figures.get(name, 0.0) + figure
        title, *sums = _MEASURES[measure]
        at, flows, values = (
            self.at(list(figures)),
            self.ledger.values,
            np.array([*figures.values()]),
        )
        read = np.zeros(len(at))
        for sign, way, roles in sums:
            cells = flows[:, at] if way == "pays" else flows[at].T
            read += sign * cells[self.ledger.at(*roles)].sum(axis=0)
        unit = last_digit(flows[np.ix_(self.commodities[:40], self.activities)].round(7))
        allowed = tolerance(values, len(flows), max(unit, last_digit(values.round(7))))
        if figures:
            self._totals.append(compare((title, *about), list(figures), values, read, allowed))

    def require_agreement(self, sources: Sequence[str], remedy: str) -> bool:
        """Refuse, or doubt, production accounts whose gaps are too large to be rounding.

        The result is false if it warned.
        """
        flows, agrees = self.ledger.values, True
        for accounts in (self.activities, self.commodities):
            receipts, payments = flows[accounts].sum(axis=1), flows[:, accounts].sum(axis=0)
            gaps, total = np.abs(receipts - payments), np.abs(receipts).sum()
            worst = int(gaps.argmax())
            if gaps.sum() > _DOUBTFUL * total:
                text = (
                    f"In {' and '.join(map(file_name, sources))}, supply and use disagree: "
                    f"{self.ledger.names[accounts[worst]]} "
                    f"receives {amount(receipts[worst])} and pays {amount(payments[worst])}, and "
                    f"such gaps come to {amount(gaps.sum())} of {amount(total)}. {remedy}"
                )
                if gaps.sum() > _WRONG * total:
                    raise InputError(text)
                self.ledger.note(text, "warning")
                warn(text)
                agrees = False
        return agrees

    def leave_out(self, about: tuple[str, str, str], reason: str, cells: Iterable[float]) -> None:
        """List a line, with its label, table and place, as left out, if it has numbers."""
        if any(figures := list(cells)):
            self._left_out.append(
                LeftOutLine(about[1], about[0], about[2], reason, float(sum(figures)))
            )

    def state(self, table: TableLike | None) -> None:
        """Enter the user's table of flows (receiver, payer, value) between institutions."""
        self._stated |= enter_flows(self.ledger, table, self._others)

    def hand_over(self, account: str, receiver: str) -> None:
        """Pay what is left of an account's income to one receiver, unless that cell was stated."""
        i, j = self._position[receiver], self._position[account]
        left = self.left(account)
        if (i, j) not in self._stated and abs(left) > 1e-12 * np.abs(self.ledger.values[j]).sum():
            self.pay(receiver, account, left)

    def finish(self, *sources: str) -> SAM:
        """Close the open accounts, drop the unused standard ones, and add the sources' tie-out."""
        ledger = self.ledger
        if not self._stated and not ledger.values[ledger.at("direct_tax")].any():
            ledger.note(
                "The tables have no income taxes or transfers, so households' saving includes "
                "their taxes, and government borrows what indirect taxes do not cover.",
                "assumption",
            )
        with ledger.step("Factor income with no stated receiver goes to households.", "assumption"):
            for factor in ("labor", "capital"):
                self.hand_over(factor, "households")
        close_accounts(ledger, self._stated)
        flows = ledger.values
        ledger.drop(i for i in self._others if not (flows[i].any() or flows[:, i].any()))
        source = " and ".join(dict.fromkeys(map(file_name, sources)))
        found = TieOut(source, tuple(self._totals), tuple(self._left_out))
        return with_tie_out(ledger.finish(), found, even_if_empty=True)


def checked_year(year: object) -> Year:
    """A year given as a number or as text."""
    if year is None:
        return None
    if label(year).casefold() == "latest":
        return "latest"
    if not re.fullmatch(r"\d{4}", label(year)):
        raise InputError(f"`year` must be a year such as 2017, or latest, but it is '{year}'.")
    return int(label(year))
