"""Eurostat's supply and use tables, with its sector accounts for the institutions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sampipe.errors import InputError, amount, listing
from sampipe.files.records import TableLike
from sampipe.files.text import PathLike, label
from sampipe.readers.assumptions import move_visitors
from sampipe.readers.economy import Economy, Year, checked_year
from sampipe.readers.eurostat.cube import Cube, read_cube
from sampipe.readers.eurostat.sectors import government_as_remainder, income_accounts
from sampipe.readers.eurostat.tables import PRODUCT, EurostatTable, detail
from sampipe.readers.income import distribute
from sampipe.sam import SAM
from sampipe.sam.history import COUNTRY

# The tables' unit, the same in the sector accounts, and in words. The first is preferred.
_UNITS = (
    ("MIO_EUR", "CP_MEUR", "millions of euros"),
    ("MIO_NAC", "CP_MNAC", "millions of national currency"),
)
# Each buyer's columns. The first choice that has values is used. B0 is the EU and D0 the rest.
_FINAL_USES: dict[str, list[tuple[str, ...]]] = {
    "households": [("P3_S14", "P3_S15")],
    "government": [("P3_S13",)],
    "investment": [("P51G",)],
    "stocks": [("P5M",), ("P52", "P53")],
    "world": [("P6",), ("P6_B0", "P6_D0")],
}
_IMPORTS: list[tuple[str, ...]] = [("P7",), ("P7_B0", "P7_D0")]
# What the totals measure.
_TOTAL_ROWS = {
    "supply": {"CPA_TOTAL": "made", "TOTAL": "made"},
    "use": {"CPA_TOTAL": "purchases", "TOTAL": "purchases", "B1G": "value_added", "P1": "costs"},
}
_TOTAL_COLUMNS = {
    "supply": {"TOTAL": "product_output", "TS_BP": "basic_supply", "TS_PP": "supply"},
    "use": {
        "TOTAL": "sold_as_input",
        "TFU": "final_use",
        "TU": "use",
        "P3": "consumption",
        "P5": "accumulation",
    },
}
# Why some lines are not in the SAM. Most others are parts or sums of lines that are.
_LEFT_OUT = {
    **dict.fromkeys(("ADJ_P6", "ADJ_P7", "P7_ADJ"), "it changes exports and imports alike"),
    "OP_RES": "purchases abroad are taken from the use table",
    "LE": "it is a stock, not a payment",
}
_ABROAD, _VISITORS = "OP_RES", "OP_NRES"
_IMPUTED_RENT = "CPA_L68A"


def read_eurostat(
    supply: PathLike,
    use: PathLike,
    sector_accounts: PathLike | None = None,
    *,
    country: str | None = None,
    year: Year = None,
    institutions: TableLike | None = None,
) -> SAM:
    """Read naio_10_cp15, naio_10_cp16 and, if given, nasa_10_nf_tr, as JSON-stat or SDMX-CSV.

    `country` and `year` (or "latest") choose from files that hold several. In place of the sector
    accounts, `institutions` may be a table (receiver, payer, value) of taxes and transfers.
    """
    if sector_accounts is not None and institutions is not None:
        raise InputError("Give either `sector_accounts` or `institutions`, not both.")
    paths = [supply, use] if sector_accounts is None else [supply, use, sector_accounts]
    cubes = [read_cube(path) for path in paths]
    country, cubes = _choose(cubes, "geo", "country", label(country).upper())
    period, cubes = _choose(cubes, "time", "year", label(checked_year(year)))
    units, cubes = _one_unit(cubes)
    made, used = _pair(*(EurostatTable.from_cube(_total_flows(cube)) for cube in cubes[:2]))

    industries, products = detail(made, used)
    names = {**made.names, **{code: text for code, text in used.names.items() if text}}
    goods = {code.removeprefix(PRODUCT): names.get(code, "") for code in products}
    if abroad := used.first([_ABROAD], *_FINAL_USES["households"], ("P3",))[0]:
        goods[_ABROAD] = "Residents' purchases abroad"
    labels = {
        "product_taxes": "Taxes less subsidies on products, tariffs included",
        "production_taxes": "Other taxes less subsidies on production",
    }
    economy = Economy(
        {code: names.get(code, "") for code in industries},
        goods,
        units,
        int(period) if period.isdecimal() else None,
        labels=labels,
    )
    economy.ledger.note(
        f"Read for {country or 'one country'}: {len(industries)} industries and {len(products)} "
        "products, the finest that both tables publish in full.",
        code=f"{COUNTRY}{country}" if country else "",
    )
    _enter_tables(economy, made, used, industries, products)
    _tie_out(economy, made, used)
    if abroad:
        economy.pay(economy.commodities[-1:], "households", abroad)
        economy.pay("world", economy.commodities[-1:], abroad)
    economy.require_agreement(
        [made.source, used.source],
        "Check that both were downloaded whole, with every industry and product, at one time.",
    )
    _enter_adjustments(economy, used, products)
    _list_unused(economy, made, used)
    if sector_accounts is not None:
        if completed := government_as_remainder(cubes[2]):
            economy.ledger.note(
                "The sector accounts have no values for government (S13), so it is taken to be "
                "the whole economy (S1) less corporations, households and non-profits.",
                "assumption",
            )
        distribute(economy, income_accounts(completed or cubes[2]))
    economy.state(institutions)
    return economy.finish(made.source, used.source)


def _choose(cubes: list[Cube], dimension: str, setting: str, wanted: str) -> tuple[str, list[Cube]]:
    """Keep one country or year: the one asked for, or else the only one in all the files."""
    having = [cube for cube in cubes if dimension in cube.dimensions]
    if not having:
        return wanted, cubes
    if wanted in ("", "latest"):
        common = sorted(set.intersection(*(set(cube.codes(dimension)) for cube in having)))
        if len(common) > 1 and not wanted:
            raise InputError(
                f"{having[0].source} has values for {listing(common, 40)}. "
                f"Choose one with `{setting}`."
            )
        wanted = common[-1] if common else having[0].codes(dimension)[0]
    for cube in having:
        if wanted not in (codes := cube.codes(dimension)):
            raise InputError(
                f"{cube.source} has no values for the {setting} {wanted}, only for "
                f"{listing(sorted(codes), 40)}. All the files must have the same {setting}."
            )
    return wanted, [x.only(dimension, wanted) if dimension in x.dimensions else x for x in cubes]


def _one_unit(cubes: list[Cube]) -> tuple[str, list[Cube]]:
    for *codes, words in _UNITS:
        found = [[x for x in cube.codes("unit") if x in codes] for cube in cubes]
        if all(found):
            return words, [cube.only("unit", x[0]) for cube, x in zip(cubes, found, strict=True)]
    has = "; ".join(f"{x.source} has {listing(x.codes('unit')) or 'none'}" for x in cubes)
    raise InputError(
        f"The files have no unit of current prices in common: {has}. Download them all in "
        "millions of euros (MIO_EUR, CP_MEUR), with codes and not only labels."
    )


def _total_flows(cube: Cube) -> Cube:
    return cube.only("stk_flow", "TOTAL") if "TOTAL" in cube.codes("stk_flow") else cube


def _pair(first: EurostatTable, second: EurostatTable) -> tuple[EurostatTable, EurostatTable]:
    """The supply table and the use table, in whichever order they came."""
    is_use = ["P3_S14" in table.cells.columns for table in (first, second)]
    if is_use[0] == is_use[1]:
        lacking = "the supply table, naio_10_cp15" if is_use[0] else "the use table, naio_10_cp16"
        raise InputError(
            f"Neither {first.source} nor {second.source} is {lacking}. Download it whole."
        )
    supply, use = (second, first) if is_use[0] else (first, second)
    if "D21X31" in use.cells.index and use.cells.loc["D21X31"].to_numpy().any():
        raise InputError(
            f"{use.source} is at basic prices: it has a row of product taxes, D21X31. Give the use "
            "table at purchasers' prices, naio_10_cp16."
        )
    return supply, use


def _enter_tables(
    economy: Economy,
    supply: EurostatTable,
    use: EurostatTable,
    industries: list[str],
    products: list[str],
) -> None:
    makers, goods = economy.activities, economy.commodities[: len(products)]
    economy.pay(makers, goods, supply.values(products, industries).T)
    economy.pay("world", goods, supply.first(products, *_IMPORTS))
    economy.pay("product_taxes", goods, supply.first(products, ("D21X31",)))
    economy.pay_margins("margins", supply.first(products, ("OTTM",)), goods)
    economy.pay(goods, makers, use.values(products, industries))
    for buyer, choices in _FINAL_USES.items():
        economy.pay(goods, buyer, use.first(products, *choices))

    def row(*codes: str) -> np.ndarray:
        return use.values(codes, industries).sum(axis=0)

    wages, taxes = row("D1"), row("D29X39")
    if not wages.any():
        raise InputError(
            f"{use.source} has no compensation of employees (D1) by industry. Download the table "
            "with every row, or choose a year for which the country reports it."
        )
    surplus = row("B2A3G")
    if not surplus.any():
        surplus = row("B1G") - wages - taxes if row("B1G").any() else row("B2A3N", "P51C")
    for account, values in (("labor", wages), ("production_taxes", taxes), ("capital", surplus)):
        economy.pay(account, makers, values)


def _tie_out(economy: Economy, supply: EurostatTable, use: EurostatTable) -> None:
    """Compare the tables' totals with the SAM, before purchases abroad and by visitors enter it."""
    buyers = {code: name for name, choices in _FINAL_USES.items() for code in choices[0]}
    for name, table in (("supply", supply), ("use", use)):
        for code, measure in _TOTAL_ROWS[name].items():
            if code in table.cells.index:
                if measure == "value_added" and code in table.used[0]:  # surplus was taken from it
                    measure = "residual"
                row = dict(table.cells.T[code].items())
                own = buyers if measure == "purchases" else {}
                printed = [(own.get(str(x), f"a_{x}"), figure) for x, figure in row.items()]
                economy.tie(measure, (code, name, f"row {code}"), printed)
                if measure == "made":
                    economy.tie(
                        "imports", (code, name, f"row {code}"), [("world", row.get("P7", 0))]
                    )
        for code, measure in _TOTAL_COLUMNS[name].items():
            if code in table.cells.columns:
                column = table.cells[code].drop(_ABROAD, errors="ignore").items()
                printed = [(f"c_{str(x).removeprefix(PRODUCT)}", figure) for x, figure in column]
                economy.tie(measure, (code, name, f"column {code}"), printed)


def _list_unused(economy: Economy, supply: EurostatTable, use: EurostatTable) -> None:
    """List the lines that were neither entered nor compared, with their sums where they cross."""
    use.used[0].discard("ADJ_P6")  # which only a note tells of
    for name, table in (("supply", supply), ("use", use)):
        for kind, cells, compared, (own, across) in (
            ("row", table.cells, _TOTAL_ROWS[name], table.used),
            ("column", table.cells.T, _TOTAL_COLUMNS[name], table.used[::-1]),
        ):
            unused = cells.drop([*own, *compared], errors="ignore")
            for code, line in unused.loc[:, unused.columns.isin(across)].iterrows():
                about = table.names.get(str(code)) or str(code), name, f"{kind} {code}"
                reason = _LEFT_OUT.get(str(code), "it is a part or sum of others, or a memo item")
                economy.leave_out(about, reason, line)


def _enter_adjustments(economy: Economy, use: EurostatTable, products: Sequence[str]) -> None:
    """The rows below the products, which turn spending in the country into spending by it."""
    goods = economy.commodities[: len(products)]
    # The row is a deduction from households' spending, whichever sign it is printed with.
    visitors = abs(use.first([_VISITORS], *_FINAL_USES["households"], ("P3",))[0])
    bought = goods[[code != _IMPUTED_RENT for code in products]]
    move_visitors(economy, visitors, bought, "imputed rents")
    if freight := use.first(["ADJ_P6"], *_FINAL_USES["world"])[0]:
        economy.ledger.note(
            f"The c.i.f./f.o.b. adjustment, {amount(freight)}, is left out. It belongs to no "
            "product, and changes exports and imports alike."
        )
