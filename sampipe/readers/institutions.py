"""Closing the circular flow round a table of production."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from sampipe.errors import InputError, unknown
from sampipe.files.records import TableLike
from sampipe.files.text import Spellings
from sampipe.readers.long_form import read_flows
from sampipe.sam import Ledger
from sampipe.sam.history import INCOME_BY_SPENDING
from sampipe.sam.roles import FACTORS, INSTITUTIONS, OUTSIDE, PRODUCTION, TAXES

WORLD = "ROW"
SAVING = "Capital account"
GOVERNMENT = "Government"

_ROUNDING = 0.01  # the share of a factor's income that stated payments may miss, and be all of it


def enter_flows(
    ledger: Ledger, table: TableLike | None, among: Iterable[int] | None = None
) -> set[tuple[int, int]]:
    """Enter the user's table (receiver, payer, value), and return the cells that it states.

    It may name the accounts `among`, or else any account.
    """
    at = range(len(ledger.names)) if among is None else among
    position = {ledger.names[i]: int(i) for i in at}
    known, stated = Spellings(position), set[tuple[int, int]]()
    more = " List a new account under `accounts` in the layout." if among is None else ""
    for written, (value, place) in ({} if table is None else read_flows(table)).items():
        receiver, payer = (known.find(name) or name for name in written)
        for name in (receiver, payer):
            if name not in position:
                raise InputError(f"{unknown('account', name, position, place)}{more}")
        cell, what = (position[receiver], position[payer]), f"what '{payer}' pays '{receiver}'"
        if cell in stated:
            raise InputError(f"{place}: {what} is given twice. Delete one.")
        if ledger.values[cell]:
            raise InputError(f"{place}: the table already has {what}. Delete this row.")
        ledger.values[cell] = value
        stated.add(cell)
    return stated


def close_accounts(ledger: Ledger, stated: set[tuple[int, int]]) -> None:
    """Give income to households and taxes to government, and let saving close the rest.

    `stated` holds the cells that the data give, even as zero. They are left alone, and so are
    the gaps of the accounts that they close.
    """

    def gap(account: int) -> float:
        row, column = ledger.values[account], ledger.values[:, account]
        left = float(row.sum() - column.sum())
        return left if abs(left) > 1e-13 * np.abs(row).sum() else 0.0

    def says_where(account: int, *roles: str) -> bool:
        return any(j == account and ledger.roles[i] in roles for i, j in stated)

    def is_open(factor: int) -> bool:
        """A table may state only a part of a factor's income, such as social contributions."""
        partly = gap(factor) > _ROUNDING * ledger.values[factor].sum()
        return not says_where(factor, *(("household",) if partly else INSTITUTIONS))

    if open_factors := list(filter(is_open, ledger.at(*FACTORS))):
        households = ledger.at("household")
        spending = ledger.block(PRODUCTION, ["household"]).sum(axis=0)
        if not spending.sum() > 0:
            raise InputError("No household spends anything. Give a column the role household.")
        how = ", in proportion to their spending" if len(households) > 1 else ""
        code = INCOME_BY_SPENDING if how else ""
        with ledger.step(f"Factor income goes to households{how}.", "assumption", code=code):
            for f in open_factors:
                ledger.values[households, f] += gap(f) * spending / spending.sum()

    with ledger.step("Tax revenue goes to government."):
        for tax in ledger.at(*TAXES):
            if not says_where(tax, "government") and (revenue := gap(tax)):
                government = ledger.account("government", GOVERNMENT)
                ledger.values[government, tax] += revenue

    with ledger.step("Saving and borrowing close the accounts that lack them.", "assumption"):
        capital = set(ledger.at("savings_investment").tolist())
        given = {j for i, j in stated if i in capital} | {i for i, j in stated if j in capital}
        for account in ledger.at(*INSTITUTIONS, *OUTSIDE, "stock_change"):
            if account not in given and (left := gap(account)):
                saving, role = ledger.account("savings_investment", SAVING), ledger.roles[account]
                if role == "stock_change" or (role in OUTSIDE and left < 0):
                    ledger.values[account, saving] -= left
                else:
                    ledger.values[saving, account] += left
        # Saving goes to the first capital account, which then pays for the others' investment.
        for account in sorted(capital)[1:]:
            if (left := gap(account)) and (account, min(capital)) not in stated:
                ledger.values[account, min(capital)] -= left
