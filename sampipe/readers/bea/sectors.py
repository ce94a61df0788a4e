"""BEA's Integrated Macroeconomic Accounts, as the amounts that institutions pay and receive."""

from __future__ import annotations

import re
from collections import defaultdict

from sampipe.errors import InputError, amount, listing
from sampipe.files.grid import Grid, read_grid, sheet_names
from sampipe.files.text import PathLike, label
from sampipe.readers.income import Amounts, IncomeAccounts

_ECONOMY = "Total Economy - Current Account"
# How each sector's sheet is titled, and the account that it belongs to.
_SHEETS = {
    "Households and Nonprofit Institutions Serving Households": "households",
    "Nonfinancial Noncorporate Business": "enterprises",
    "Nonfinancial Corporate Business": "enterprises",
    "Financial Business": "enterprises",
    "Federal Government": "federal",
    "State and Local Government": "state_local",
}
# Each line's label, and its sign in net saving. BEA's labels for government swap the words
# "benefits" and "contributions", so social payments are told apart only by their direction.
_LINES = {
    "depreciation": ("consumption of fixed capital", 0),
    "wages paid": (r"compensation.*paid", 0),
    "surplus": ("operating surplus, net", 1),
    "wages received": (r"compensation.*received", 1),
    "indirect taxes received": (r"taxes on production.*receivable", 1),
    "subsidies paid": (r"^(less: )?subsidies", -1),
    "property income received": (r"^property income.*received", 1),
    "property income paid": ("uses of property income", -1),
    "taxes received": (r"current taxes on income.*received", 1),
    "taxes paid": (r"current taxes on income.*paid", -1),
    "social received": (r"social (benefits|contributions) \(received", 1),
    "social paid": (r"social (benefits|contributions) \(paid", -1),
    "other current transfers received": (r"other current transfers.*received", 1),
    "other current transfers paid": (r"other current transfers.*paid", -1),
    "consumption": ("final consumption", -1),
}


def income_accounts(path: PathLike, year: int | None, tiers: tuple[str, ...]) -> IncomeAccounts:
    """In millions of dollars, as the input-output tables are."""
    if year is None:
        raise InputError(f"The tables do not state their year, which {path} needs. Set `year`.")
    sheets = _find_sheets(path)
    items: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for title, account in _SHEETS.items():
        merged = len(tiers) == 1 and account in ("federal", "state_local")
        for item, value in _current_account(sheets[title], year).items():
            items[item][tiers[0] if merged else account] += value

    def of(item: str, *names: str) -> dict[str, float]:
        return {name: items[item][name] for name in names}

    def with_world(paid: Amounts, received: Amounts) -> tuple[Amounts, Amounts]:
        """What residents pay and do not receive goes abroad."""
        net = sum(paid.values()) - sum(received.values())
        return {**paid, "world": max(-net, 0.0)}, {**received, "world": max(net, 0.0)}

    transfers = {
        kind: with_world(items[f"{kind} paid"], items[f"{kind} received"])
        for kind in ("property income", "other current transfers")
    }
    benefits = of("social paid", *tiers), of("social received", "households")
    transfers["social benefits"] = with_world(*benefits)
    taxes, contributions = items["taxes paid"], items["social paid"]["households"]
    revenue = {
        "income_taxes": of("taxes received", *tiers),
        "social_contributions": of("social received", *tiers),
    }
    collected = sum(value for shares in revenue.values() for value in shares.values())
    indirect = of("indirect taxes received", *tiers)
    wages_abroad = sum(items["wages paid"].values()) - sum(items["wages received"].values())
    gdp = (value for text, value in _lines(sheets[_ECONOMY], year) if "equals: gdp" in text)
    return IncomeAccounts(
        source=str(path),
        gdp=next(gdp, None),
        wages_from_abroad=max(-wages_abroad, 0.0),
        wages_paid_abroad=max(wages_abroad, 0.0),
        surplus={name: x + items["depreciation"][name] for name, x in items["surplus"].items()},
        income_taxes=dict(taxes),
        contributions=contributions,
        transfers=transfers,
        direct={(tiers[0], "world"): collected - sum(taxes.values()) - contributions},
        revenue={**revenue, "product_taxes": indirect, "production_taxes": indirect},
    )


def _find_sheets(path: PathLike) -> dict[str, Grid]:
    """The annual sheet of each sector, by its title."""
    found: dict[str, Grid] = {}
    for name in sheet_names(path):
        if not re.search(r"[.\- ]q\b", name, re.IGNORECASE):
            grid = read_grid(path, name)
            title = re.sub(r"^Table \S+ ", "", grid.label(grid.filled_rows()[0], 0)).casefold()
            for wanted in (_ECONOMY, *_SHEETS):
                if title == wanted.casefold():
                    found.setdefault(wanted, grid)
    if missing := [title for title in (_ECONOMY, *_SHEETS) if title not in found]:
        raise InputError(
            f"{path} has no annual sheet titled {listing(missing, 2, ' or ')}. Give BEA's workbook "
            "of the Integrated Macroeconomic Accounts, with all its tables."
        )
    return found


def _lines(grid: Grid, year: int) -> list[tuple[str, float]]:
    """Each line's label in lower case, and its value in millions, as far as the capital account."""
    top = [[label(cell) for cell in row] for row in grid.cells[:20]]
    header = next((i for i, row in enumerate(top) if row[0] == "Line" and str(year) in row), None)
    if header is None:
        raise InputError(
            f"{grid.source} has no column for {year}. Download a release that has that year."
        )
    scale = 1000 if any("billions" in row[0].casefold() for row in top[:header]) else 1
    lines, column = [], top[header].index(str(year))
    for i in range(header + 1, len(grid.cells)):
        if (text := grid.label(i, 1).casefold()) == "capital account":
            break
        lines.append((text, scale * grid.number(i, column)))
    return lines


def _current_account(grid: Grid, year: int) -> dict[str, float]:
    """A sector's lines. They must add up to its saving, which shows that none was missed."""
    lines = _lines(grid, year)

    def first(pattern: str) -> float:
        return next((value for text, value in lines if re.search(pattern, text)), 0.0)

    found = {item: first(pattern) for item, (pattern, _) in _LINES.items()}
    saving, stated = sum(found[x] * sign for x, (_, sign) in _LINES.items()), first("net saving")
    if not found["surplus"] or abs(saving - stated) > 1e-3 * max(map(abs, found.values())):
        raise InputError(
            f"{grid.source}: income less spending gives a net saving of {amount(saving)} "
            f"in {year}, but the sheet says {amount(stated)}. BEA leaves some lines of a release's "
            "last year empty. Download a later release, or give an `institutions` table instead."
        )
    return found
