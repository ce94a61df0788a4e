"""IMPLAN's account codes. They are classified by range, since the schemes differ in size."""

from __future__ import annotations

from collections.abc import Collection

# A commodity's code is this plus the code of the industry that chiefly makes it.
COMMODITY_BASE = 3000
FOREIGN, DOMESTIC = 25001, 28001

_RANGES = (
    (1, 2999, "activity"),
    (3001, 4999, "commodity"),
    (5001, 5999, "labor"),
    (6001, 7999, "capital"),
    (8001, 8999, "activity_tax"),
    (10001, 10999, "household"),
    (11001, 11999, "government"),
    (12001, 12999, "state_government"),
    (13001, 13999, "enterprise"),
    (14001, 14001, "savings_investment"),
    (14002, 14002, "stock_change"),
    (25001, 25999, "rest_of_world"),
    (28001, 28999, "rest_of_country"),
)

_DESCRIPTIONS = {
    5001: "Employee compensation",
    6001: "Proprietor income",
    7001: "Other property income",
    8001: "Taxes on production and imports",
    11001: "Federal government, non-defense",
    11002: "Federal government, defense",
    11003: "Federal government, investment",
    12001: "State and local government, other",
    12002: "State and local government, education",
    12003: "State and local government, investment",
    12004: "State and local government, investment",
    13001: "Enterprises",
    14001: "Capital",
    14002: "Inventory change",
    FOREIGN: "Foreign trade",
    DOMESTIC: "Domestic trade",
}


def role_of(code: int) -> str:
    """An account's role; blank for a code that is no account's."""
    return next((role for low, high, role in _RANGES if low <= code <= high), "")


def describe(code: int, codes: Collection[int]) -> str:
    """What a code means in every release. Sectors differ between schemes, so they get nothing."""
    if role_of(code) == "household":
        return f"Households, income group {code % 1000}"
    if code == 12003 and 12004 in codes:
        return "State and local government, hospitals"
    return _DESCRIPTIONS.get(code, "")
