"""What a scenario did, in words and rounded numbers: its rates, its sums, and who pays.

It reads a solution's tables `policy` and `budget`. Runs stored by sampipe 0.1 have neither, and
are described by their shocks alone.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sampipe.errors import joined
from sampipe.reports.page import signed
from sampipe.reports.table import NOISE, decimals_for, sentence_case
from sampipe.reports.wording import moves
from sampipe.sam.labels import AccountLabels
from sampipe.sam.money import money

POLICY, BUDGET = "policy", "budget"
INDEX, PAID_FOR = " (index)", "Paid for by"  # in the names of rows
COLUMNS = ("What was done", "Before", "After", "Change")

_ROUNDING = 1e-7  # of government's revenue


def done_table(
    tables: Mapping[str, pd.DataFrame], labels: AccountLabels, most: int | None = None
) -> pd.DataFrame:
    """A row of text for each rate and sum, and then for each rate that moved to pay for them.

    With `most`, the rows of an item are joined into one, the longest item first, until no more
    than that many are left: "VAT rate: 38 goods, 0.00% to 16.00%".
    """
    if POLICY not in tables:
        return pd.DataFrame(columns=list(COLUMNS))
    items = _items(tables[POLICY])
    # One index for many accounts is said once.
    alike = [
        x.unit == "index" and len(x.rows) > 3 and np.ptp(x.values[:, 1]) < NOISE for x in items
    ]
    counts = [1 if same else len(item.rows) for item, same in zip(items, alike, strict=True)]
    # Who gets a sum matters more than the many rates that pay for it.
    for n in sorted(range(len(items)), key=lambda n: (not items[n].pays, -counts[n])):
        # The same policy is shown in the same way, however it is paid for.
        rows = sum(k for x, k in zip(items, counts, strict=True) if items[n].pays or not x.pays)
        if most is not None and rows > most and counts[n] > 2:
            counts[n] = 1
    lines = [
        line
        for item, count in zip(items, counts, strict=True)
        for line in _lines(item, labels, count < len(item.rows))
    ]
    return pd.DataFrame(lines, columns=list(COLUMNS))


class _PolicyItem(NamedTuple):
    """One kind of rate or sum. `rows` has each account, and its other members if not all.

    `values` has each row's before, after and change, with rates and indexes in percent.
    """

    name: str
    unit: str
    pays: bool
    rows: list[tuple[str, str]]
    values: NDArray[np.float64]
    digits: int


def _items(policy: pd.DataFrame) -> list[_PolicyItem]:
    groups: dict[tuple[str, str, str], list[Any]] = {}
    columns = ("part", "item", "unit", "account", "detail", "before", "after")
    for part, name, unit, *row in zip(*(policy[x].tolist() for x in columns), strict=True):
        groups.setdefault((part, name, unit), []).append(row)
    items = []
    for (part, name, unit), rows in groups.items():
        relative = unit in ("rate", "index")
        values = (100 if relative else 1) * np.array([(a, b, b - a) for _, _, a, b in rows])
        digits = decimals_for(values[:, 2:], percent=relative)
        members = [(account, detail) for account, detail, _, _ in rows]
        items.append(_PolicyItem(name, unit, part == "paid_by", members, values, digits))
    return items


def _span(values: Any, digits: int, after: str = "", sign: bool = False) -> str:
    """ "5.00%", or "0.00% to 16.00%" if the values differ as they are printed."""
    ends = (signed(x, digits).lstrip("" if sign else "+") for x in (min(values), max(values)))
    ends_with = after if after == "%" else ""
    return " to ".join(x + ends_with for x in dict.fromkeys(ends)) + after.removeprefix(ends_with)


def _lines(item: _PolicyItem, labels: AccountLabels, join: bool) -> Iterator[list[str]]:
    name = item.name + INDEX * (item.unit == "index")
    name = f"{PAID_FOR} {name}" if item.pays else sentence_case(name)
    of_level, of_change = {"rate": ("%", " points"), "index": ("", "%")}.get(item.unit, ("", ""))

    def line(whose: str, values: NDArray[np.float64]) -> list[str]:
        before, after, change = values.T.tolist()
        levels = [_span(x, item.digits, of_level) for x in (before, after)]
        what = f"{name}: {whose}" if whose else name
        return [what, *levels, _span(change, item.digits, of_change, sign=True)]

    for n, (account, detail) in enumerate([] if join else item.rows):
        others = labels.in_words(f": {detail.replace('; ', ', ')}")[2:] if detail else ""
        others = f", from {others}" if item.name == "transfer" else f" ({others})"
        yield line(labels(account) + others * bool(detail), item.values[n : n + 1])
    counted = labels.counted(account for account, _ in item.rows)
    if item.unit == "money" and len(item.rows) > 1:
        yield line(f"total of {counted}", item.values.sum(axis=0, keepdims=True))
    elif join:
        yield line(counted, item.values)


def who_pays(tables: Mapping[str, pd.DataFrame], labels: AccountLabels, units: str) -> str:
    """A sentence on the rates or sums that adjusted, and on government's borrowing.

    It comes from the solution's numbers, so it holds whatever closure and swaps were asked for.
    """
    adjusted, items = [], _items(tables[POLICY]) if POLICY in tables else []
    for item, unit, pays, rows, values, digits in items:
        if not pays or np.abs(change := values[:, 2]).max() <= NOISE:
            continue
        if unit == "money":
            verb = moves(change.sum(), money(change.sum(), units))
        else:
            after = {"rate": " points", "index": "%"}.get(unit, "")
            verb = moves(change[np.abs(change).argmax()], _span(np.abs(change), digits, after))
            if change.min() < -NOISE and change.max() > NOISE:
                verb = f"changes by {_span(change, digits, after, sign=True)}"
        accounts = list(dict.fromkeys(account for account, _ in rows if account))
        whose = joined(map(labels, accounts)) if 0 < len(accounts) < 3 else labels.counted(accounts)
        stated = {account for x in items if x.name == item and not x.pays for account, _ in x.rows}
        if stated and len(accounts) > 2 and stated.isdisjoint(accounts):
            whose = whose.replace(" ", " other ", 1)
        adjusted.append(f"the {item} {verb}" + f" for {whose}" * bool(accounts))
    saving = budget_changes(tables).get("saving")
    if adjusted:
        purpose = "To keep government's balance" if saving == 0 else "In return"
        return f"{purpose}, {joined(adjusted)}."
    if not saving:
        return ""
    size = money(saving, units)
    if saving > 0:
        return f"No tax is cut in return, so government's balance improves by {size}."
    return f"No tax adjusts, so government borrows {size} more, or saves that much less."


def budget_changes(tables: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    """The change in each item of the budget, without the solver's rounding. Empty without one."""
    if BUDGET not in tables:
        return {}
    base, value = (tables[BUDGET][x].to_numpy() for x in ("base", "value"))
    if not (size := np.abs([base, value]).max(initial=0)):  # there is no government
        return {}
    change = np.where(np.abs(value - base) > _ROUNDING * size, value - base, 0.0)
    return dict(zip(tables[BUDGET]["item"].tolist(), change.tolist(), strict=True))


def done_lines(tables: Mapping[str, pd.DataFrame], labels: AccountLabels, units: str) -> list[str]:
    """The same for the command line: a line for each rate or sum, and one on who pays."""
    rows = done_table(tables, labels, most=45).to_numpy().tolist()
    lines = [f"{what}: {before} -> {after} ({change})" for what, before, after, change in rows]
    return [*lines, *filter(None, [who_pays(tables, labels, units)])]
