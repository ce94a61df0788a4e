"""A closure for a reader who has never met one. The report also gives it in modellers' terms."""

from __future__ import annotations

from collections.abc import Container

from sampipe.errors import joined

_KEPT = "Government's balance is kept, by moving income tax rates"
_INVESTMENT = "Investment stays as it was, and people save more or less to pay for it."
_SHARES = "Investment and government's purchases keep their shares of the nation's spending."

# By a stored sentence's words before any colon. `{}` takes the accounts after it, and a blank
# leaves out a detail.
_PLAIN = {
    "Tax rates are fixed and government saving adjusts": (
        "Other tax rates stay as they are, so government borrows more or less."
    ),
    "Government saving is fixed; direct tax rates move by equal points": (
        f"{_KEPT} by equal points."
    ),
    "Government saving is fixed; direct tax rates move in proportion": f"{_KEPT} in proportion.",
    "Foreign saving is fixed and the real exchange rate adjusts": (
        "Borrowing from abroad stays as it was, so the exchange rate moves to keep trade in step."
    ),
    "The real exchange rate is fixed and foreign saving adjusts": (
        "The real exchange rate is held, so the country borrows more or less from abroad."
    ),
    "Real investment is fixed; saving rates move by equal points": _INVESTMENT,
    "Real investment is fixed; saving rates move in proportion": _INVESTMENT,
    "Saving rates are fixed and investment adjusts": (
        "People save the same share of their income, and investment follows saving."
    ),
    "Investment and government consumption keep their shares of absorption; saving rates move by equal points": _SHARES,  # noqa: E501
    "Investment and government consumption keep their shares of absorption; saving rates move in proportion": _SHARES,  # noqa: E501
    "Real investment and saving rates are fixed; employment adjusts until saving suffices": (
        "Investment stays as it was, and employment follows demand."
    ),
    "Fully employed and mobile between activities": (
        "The supply of {} is fixed, fully used, and free to move between industries."
    ),
    "In unlimited supply at a fixed real wage": "More or less of {} is hired at today's real pay.",
    "Fixed in each activity": "Each industry keeps its {}.",
    "Employment and the real wage both adjust": "Both the use and the pay of {} follow demand.",
    "In fixed supply, and slow to move between activities": (
        "The supply of {} is fixed, and slow to move between industries."
    ),
    "Mobile between activities, in a supply that rises with its real pay after tax": (
        "The supply of {} rises with its pay after tax, and is free to move between industries."
    ),
    "Partly unemployed, at a real wage that falls as unemployment rises": (
        "Part of the supply of {} is unemployed, and its pay falls as unemployment rises."
    ),
    "Never moves between activities": "Each industry keeps its {}.",
    "The tax rates that adjust": "",  # the sentence on who pays names them
    "The saving rates that adjust": "",
    "Prices are relative to the CPI": "Prices are measured against the average consumer price.",
    "Prices are relative to the DPI": "Prices are measured against the average producer price.",
    "The horizon is short": "The economy has a year or two to adjust.",
    "The horizon is medium": "The economy has about five years to adjust.",
    "The horizon is long": "The economy has ten years or more to adjust.",
}


def in_plain_words(sentence: str, labels: Container[str]) -> str:
    """A sentence of a closure, without its rule's code. One that is not known stays as it is.

    `labels` are those of the accounts, since one of them may have a comma of its own.
    """
    rule, _, accounts = sentence.removesuffix(".").partition(": ")
    named = accounts.split("; " if "; " in accounts or accounts in labels else ", ")
    return _PLAIN[rule].format(joined(named)) if rule in _PLAIN else sentence
