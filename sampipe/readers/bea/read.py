"""The input-output accounts of the US Bureau of Economic Analysis."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import InputError, amount, listing
from sampipe.files.records import TableLike
from sampipe.files.text import PathLike
from sampipe.readers.assumptions import ASSUMED_FACTORS, split_value_added
from sampipe.readers.bea.sectors import income_accounts
from sampipe.readers.bea.table import VALUE_ADDED, BeaTable, read_table
from sampipe.readers.economy import Economy, Year, checked_year
from sampipe.readers.income import distribute
from sampipe.readers.value_added import LaborShare
from sampipe.sam import SAM

# Who pays a column of final demand, by the start of its code.
_BUYERS = {
    "F01": "households",
    "F02": "investment",
    "F03": "stocks",
    "F04": "world",
    "F05": "imports",
    **dict.fromkeys(("F06", "F07"), "federal"),
    **dict.fromkeys(("F08", "F09", "F10"), "state_local"),
}
# The sector level has one column for all government.
_ALL_GOVERNMENT = "F100"
_VALUE_ADDED = {
    "V001": "labor",
    "V002": "production_taxes",
    "V003": "capital",
    VALUE_ADDED: "factors",
    "T00OTOP": "production_taxes",
    "T00OSUB": "production_subsidies",
}
_VALUATION = ("MCIF", "MADJ", "TRADE", "TRANS", "MDTY", "TOP", "SUB")
# What each total measures, by its code or its name.
_INDUSTRY_TOTALS = {
    "supply": {"made": "T017|T008|industry (supply|output)"},
    "use": {
        "purchases": "T005|total intermediate",
        "value_added": "VABAS|T006|total value added",
        "costs": "T018|T008|industry output",
    },
}
_PRODUCT_TOTALS = {
    "product_output": "T007|commodity output",
    "basic_supply": "T013",
    "margins": "T014",
    "product_taxes": "T015",
    "supply": "T016",
    "use": "T019",
    "sold_as_input": "T001|total intermediate",
    "net_final_use": "T004|total final uses",
}
_FEDERAL_TAXES = ("tariffs", "product_subsidies", "production_subsidies")


def read_bea(
    supply: PathLike,
    use: PathLike,
    year: Year = None,
    *,
    sector_accounts: PathLike | None = None,
    institutions: TableLike | None = None,
    labor_share: LaborShare = None,
) -> SAM:
    """Read BEA's Supply and Use, or Make and Use, tables at any level of detail.

    `year`, or "latest", chooses the sheet of a workbook. Activities are named `a_CODE` and
    commodities `c_CODE`. The income taxes and transfers that these tables lack can come from
    `sector_accounts`, BEA's workbook of Integrated Macroeconomic Accounts, or from
    `institutions`, a table (receiver, payer, value). The tables before 1997 do not split value
    added, and `labor_share` is labour's part of it, as in `read_oecd`.
    """
    if sector_accounts is not None and institutions is not None:
        raise InputError("Give either `sector_accounts` or `institutions`, not both.")
    year = checked_year(year)
    first, second = _pair(read_table(supply, year), read_table(use, year))
    year = first.year or second.year or (year if isinstance(year, int) else None)
    products = {code: name for code, name in second.row_names.items() if not _earner(code)}
    industries = {code: name for code, name in second.column_names.items() if not _buyer(code)}
    tiers = ("government",) if _ALL_GOVERNMENT in second.columns else ("federal", "state_local")
    is_supply = "MCIF" in first.columns
    taxes = "Other taxes on production" if is_supply else "Taxes on production less subsidies"
    labels = {"production_taxes": taxes, "capital": "Gross operating surplus"}
    if VALUE_ADDED in second.rows:
        labels = ASSUMED_FACTORS
    elif labor_share is not None:
        raise InputError(
            f"{second.grid.source} has compensation of employees (V001), so `labor_share` would "
            "have no effect. Remove it."
        )
    economy = Economy(industries, products, first.units or second.units, year, tiers, labels)
    _enter_use(economy, second, products, industries)
    if VALUE_ADDED in second.rows:
        value_added = second.values([VALUE_ADDED], industries)[0]
        split_value_added(economy, value_added, list(industries), labor_share)
    if is_supply:
        _enter_supply(economy, first, second, products, industries)
    else:
        _require_same("industries", first, first.rows, second, industries)
        _require_same("commodities", first, first.columns, second, products, all_needed=False)
        made = [code for code in products if code in first.columns]
        goods = economy.commodities[[code in first.columns for code in products]]
        economy.pay(economy.activities, goods, first.values(industries, made))
        economy.ledger.note(
            "Make and Use tables are at producers' prices: margins are purchases of trade and "
            "transport, and tariffs and product taxes are "
            + (
                "part of value added, so the SAM has no taxes to shock."
                if VALUE_ADDED in second.rows
                else "among industries' taxes on production. The Supply and Use tables have each "
                "of them apart."
            )
        )
    if "T00OSUB" in second.rows:
        subsidies = second.values(["T00OSUB"], industries)
        _deduct(economy, "production_subsidies", economy.activities, subsidies)
    for name, table in (("supply", first), ("use", second)):
        _tie_out(economy, name, table, is_supply)
    economy.require_agreement(
        [first.grid.source, second.grid.source],
        "Check that both tables are for one year, release and valuation, and that both are "
        "before, or both after, redefinitions.",
    )
    economy.ledger.note("Government's purchases include its gross investment, as in BEA's GDP.")
    if sector_accounts is not None:
        distribute(economy, income_accounts(sector_accounts, year, tiers))
    economy.state(institutions)
    if len(tiers) > 1:
        _share_taxes(economy)
    return economy.finish(first.grid.source, second.grid.source)


def _tie_out(economy: Economy, name: str, table: BeaTable, is_supply: bool) -> None:
    """Compare each total of the supply (or make) table, or of the use table, with the SAM."""
    for kind, at, text in table.totals:
        place, figures = table.printed(kind, at)
        is_by_industry = (kind == "row") == (name == "use" or is_supply)
        forms = _INDUSTRY_TOTALS[name] if is_by_industry else _PRODUCT_TOTALS
        measure = next((x for x, form in forms.items() if re.search(form, text, re.IGNORECASE)), "")
        accounts = {x: _buyer(x) if measure == "purchases" else "" for x in figures}
        if measure:
            prefix = "a_" if is_by_industry else "c_"
            printed = [(accounts[x] or prefix + x, figure) for x, figure in figures.items()]
            economy.tie(measure, (text, name, place), printed)
        else:
            reason = (
                "it counts taxes on products by industry, which the supply table has by product"
            )
            reason = (
                reason if re.match("T00[A-Z]|VAPRO", text) else "it is a total of no known kind"
            )
            economy.leave_out((text, name, place), reason, figures.values())
        if measure == "made" and figures.get("MCIF"):
            imports = [("world", figures.get(code, 0.0)) for code in ("MCIF", "MADJ")]
            economy.tie("imports", (text, name, place), imports)


def _buyer(code: str) -> str:
    if code == _ALL_GOVERNMENT:
        return "government"
    return _BUYERS.get(code[:3], "") if re.fullmatch(r"F\d\d\w*", code) else ""


def _earner(code: str) -> str:
    return _VALUE_ADDED.get(code[:4] if code.startswith("V") else code, "")


def _is_use(table: BeaTable) -> bool:
    return any(map(_buyer, table.columns)) or any(map(_earner, table.rows))


def _pair(first: BeaTable, second: BeaTable) -> tuple[BeaTable, BeaTable]:
    """The Supply or Make table and the Use table, which must belong together."""
    if _is_use(first) == _is_use(second):
        lacking = "Supply or Make" if _is_use(first) else "Use"
        raise InputError(
            f"Neither {first.grid.source} nor {second.grid.source} is a {lacking} table. "
            "Give the Supply or Make table first, and then the Use table."
        )
    if _is_use(first):
        first, second = second, first
    names = (first.grid.source, second.grid.source)
    if first.year and second.year and first.year != second.year:
        raise InputError(
            f"{names[0]} is for {first.year}, but {names[1]} is for {second.year}. "
            "Give two tables for one year."
        )
    has_imports = "imports" in map(_buyer, second.columns)
    if "MCIF" in first.columns and has_imports:
        raise InputError(
            f"{names[0]} is a Supply table, but {names[1]} is the Use table that goes with a Make "
            "table (it has the imports column F050). Give the Use table of the supply-use "
            "framework, or the Make table."
        )
    if "MCIF" not in first.columns and not has_imports:
        raise InputError(
            f"Neither {names[0]} nor {names[1]} has imports. A Supply table has them as MCIF; a "
            "Make table goes with the Use table at producers' prices, which has them as F050."
        )
    for needed, what in (("labor", "V001"), ("capital", "V003")):
        if needed not in map(_earner, second.rows) and VALUE_ADDED not in second.rows:
            raise InputError(f"{names[1]} has no row {what}. Give the whole Use table.")
    return first, second


def _require_same(
    what: str,
    first: BeaTable,
    codes: Collection[str],
    second: BeaTable,
    others: Collection[str],
    all_needed: bool = True,
) -> None:
    """A Make table may leave out commodities that nobody makes, so not all are needed."""
    sides = [(first, [code for code in codes if code not in others])]
    if all_needed:
        sides.append((second, [code for code in others if code not in codes]))
    if faults := [f"only {table.grid.source} has {listing(only)}" for table, only in sides if only]:
        raise InputError(
            f"The tables do not list the same {what}: {'; '.join(faults)}. Give two whole tables "
            "from one release, at one level of detail."
        )


def _enter_use(
    economy: Economy, use: BeaTable, products: Collection[str], industries: Collection[str]
) -> None:
    goods = economy.commodities
    economy.pay(goods, economy.activities, use.values(products, industries))
    for code in use.rows:
        if (earner := _earner(code)) and earner not in ("production_subsidies", "factors"):
            economy.pay(earner, economy.activities, use.values([code], industries))
    for code in use.columns:
        if (buyer := _buyer(code)) == "imports":
            economy.pay("world", goods, -use.values(products, [code]))
        elif buyer:
            economy.pay(goods, buyer, use.values(products, [code]))


def _enter_supply(
    economy: Economy,
    supply: BeaTable,
    use: BeaTable,
    products: Collection[str],
    industries: Collection[str],
) -> None:
    makers = [code for code in supply.columns if code not in _VALUATION]
    _require_same("industries", supply, makers, use, industries)
    _require_same("commodities", supply, supply.rows, use, products)

    def column(code: str) -> NDArray[np.float64]:
        present = code in supply.columns
        return supply.values(products, [code])[:, 0] if present else np.zeros(len(products))

    goods = economy.commodities
    economy.pay(economy.activities, goods, supply.values(products, industries).T)
    economy.pay("world", goods, column("MCIF") + column("MADJ"))
    if adjustment := column("MADJ").sum():
        economy.ledger.note(
            f"Imports include BEA's c.i.f./f.o.b. adjustment, {amount(adjustment)}."
        )
    economy.pay_margins("trade_margins", column("TRADE"), goods)
    economy.pay_margins("transport_margins", column("TRANS"), goods)
    economy.pay("tariffs", goods, column("MDTY"))
    economy.pay("product_taxes", goods, column("TOP"))
    _deduct(economy, "product_subsidies", goods, column("SUB"))


def _deduct(
    economy: Economy, account: str, payers: NDArray[np.intp], subsidies: NDArray[np.float64]
) -> None:
    """Enter subsidies as negative taxes. Releases differ in the sign that they print."""
    economy.pay(account, payers, -subsidies if subsidies.sum() > 0 else subsidies)


def _share_taxes(economy: Economy) -> None:
    with economy.ledger.step("Tariffs and subsidies are taken to be federal.", "assumption"):
        for tax in _FEDERAL_TAXES:
            economy.hand_over(tax, "federal")
    with economy.ledger.step(
        "The tables do not say which government levies taxes on products and production. They are "
        "taken to be state and local, as most of them are.",
        "assumption",
    ):
        for tax in ("product_taxes", "production_taxes"):
            economy.hand_over(tax, "state_local")
