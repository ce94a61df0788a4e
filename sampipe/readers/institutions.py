"""Closing the circular flow round a table of production."""

from __future__ import annotations

import numpy as np

from sampipe.errors import InputError, unknown
from sampipe.files.records import TableLike
from sampipe.files.text import Spellings
from sampipe.readers.sam import read_flows
from sampipe.sam import Ledger
from sampipe.sam.roles import FACTORS, INSTITUTIONS, OUTSIDE, PRODUCTION, TAXES

WORLD = "ROW"
SAVING = "Capital account"
GOVERNMENT = "Government"

_ROUNDING = 0.01  # the share of a factor's income that stated payments may miss, and be all of it


def add_institutions(ledger: Ledger, table: TableLike | None) -> None:
    """Enter the stated flows, then close each account about which they are silent."""
    position = {name: i for i, name in enumerate(ledger.names)}
    known = Spellings(position)
    stated = np.zeros(ledger.values.shape, dtype=bool)
    for cell, (value, place) in ({} if table is None else read_flows(table)).items():
        cell = known.find(cell[0]) or cell[0], known.find(cell[1]) or cell[1]
        for name in cell:
            if name not in position:
                error = unknown("account", name, position, place)
                raise InputError(f"{error} List a new account under `accounts` in the layout.")
        i, j = position[cell[0]], position[cell[1]]
        if stated[i, j]:
            raise InputError(
                f"{place}: what '{cell[1]}' pays '{cell[0]}' is given twice. Delete one."
            )
        if ledger.values[i, j]:
            raise InputError(
                f"{place}: the input-output table already has what '{cell[1]}' pays '{cell[0]}'. "
                "Delete this row."
            )
        ledger.values[i, j], stated[i, j] = value, True
    close_accounts(ledger, {(int(i), int(j)) for i, j in np.argwhere(stated)})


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
        with ledger.step(f"Factor income goes to households{how}.", "assumption"):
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
