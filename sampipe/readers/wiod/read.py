"""WIOD's national input-output tables, 2016 release."""

from __future__ import annotations

import re

import numpy as np

from sampipe.errors import InputError, amount, listing
from sampipe.files.grid import NUMBER, Grid, read_grid, sheet_names
from sampipe.files.record_headings import is_note
from sampipe.files.records import TableLike
from sampipe.files.sheet import line_name
from sampipe.files.text import PathLike, Spellings, key, label
from sampipe.readers.assumptions import (
    ASSUMED_FACTORS,
    move_visitors,
    split_value_added,
)
from sampipe.readers.coded import CodedTable, coded_lines, find_codes
from sampipe.readers.economy import Economy, Year, checked_year
from sampipe.readers.value_added import LaborShare
from sampipe.sam import SAM

_BUYERS = {
    "CONS_h": "households",
    "CONS_np": "households",
    "CONS_g": "government",
    "GFCF": "investment",
    "INVEN": "stocks",
    "EXP": "world",
}
_OUTPUT, _SUBTOTAL, _TAXES, _VALUE_ADDED, _VISITORS = "GO", "II_fob", "TXSP", "VA", "PURNR"
# Imports that belong to no product, and the rows that make each.
_OTHER_IMPORTS = {
    "PURR": ("Residents' purchases abroad", ["PURR"]),
    "IntTTM": ("International transport margins", ["IntTTM", "EXP_adj"]),
}
_BELOW = (_TAXES, "EXP_adj", "PURR", _VISITORS, _VALUE_ADDED, "IntTTM", _OUTPUT)
_ORIGINS = ("domestic", "imports")
_REAL_ESTATE = "L68"
_REMEDY = "Download the table again."


def read_wiod(
    path: PathLike,
    year: Year = None,
    *,
    labor_share: LaborShare = None,
    institutions: TableLike | None = None,
) -> SAM:
    """Read one year, or the "latest", of a national table such as USA_NIOT_nov16.xlsx.

    Value added is not split by factor. `labor_share` is labour's part of it: one number, or a
    dict by industry code with `default` for the rest. Without it, 0.55 is assumed and recorded.
    `institutions` is a table (receiver, payer, value) of taxes, transfers and saving.
    """
    grid, header, at = _find_sheet(path)
    year, rows = _rows_of_year(grid, header, at, checked_year(year))
    table, names, subtotal = _table(grid, header, at, rows)
    industries, size = list(names), len(names)
    users = [*industries, *_BUYERS]
    home, imported = (table.values([f"{x} {code}" for code in names], users) for x in _ORIGINS)
    extra = {
        code: table.values(parts, users).sum(axis=0) for code, (_, parts) in _OTHER_IMPORTS.items()
    }
    extra = {code: row for code, row in extra.items() if row.any()}
    uses = np.vstack([home + imported, *extra.values()])
    imports = np.vstack([imported, *extra.values()]).sum(axis=1)

    products = names | {code: _OTHER_IMPORTS[code][0] for code in extra}
    labels = ASSUMED_FACTORS | {
        "product_taxes": "Taxes less subsidies on products, tariffs included"
    }
    economy = Economy(names, products, "millions of US dollars", year, labels=labels)
    makers, goods = economy.activities, economy.commodities
    taxes, visitors = table.values([_TAXES, _VISITORS], users)
    buyers = [*(f"a_{code}" for code in names), *_BUYERS.values()]
    economy.pay(goods[:size], buyers, uses[:size])
    if subtotal is not None:  # which is of the products alone
        place, figures = table.printed("row", subtotal)
        spending = zip(buyers, map(figures.__getitem__, users), strict=True)
        economy.tie("purchases", (_SUBTOTAL, "table", place), spending)
    economy.pay(goods[size:], buyers, uses[size:])
    economy.pay("product_taxes", buyers, taxes)
    economy.pay("world", goods, imports)
    output, value_added = table.values([_OUTPUT, _VALUE_ADDED], industries)
    economy.pay(makers, goods[:size], np.diag(output))
    for code, row in extra.items():
        economy.ledger.note(
            f"{products[code]}, {amount(row.sum())}, belong to no product, so they are the "
            f"imported commodity c_{code}."
        )
    split_value_added(economy, value_added, industries, labor_share)
    for code, measure in ((_OUTPUT, "costs"), (_VALUE_ADDED, "residual")):
        place, figures = table.printed("row", table.rows[code])
        economy.tie(measure, (code, "table", place), ((f"a_{x}", figures[x]) for x in names))
    for code in (_VALUE_ADDED, _OUTPUT):
        about = code, "table", line_name("row", table.rows[code])
        economy.leave_out(
            about, "only industries' part of it is used", table.values([code], _BUYERS)[0]
        )
    if key(_OUTPUT) in at:
        place, figures = table.printed("column", at[key(_OUTPUT)])
        printed = ((f"c_{x}", figures[f"domestic {x}"]) for x in names)
        economy.tie("home_use", (_OUTPUT, "table", place), printed)
    economy.require_agreement([grid.source], "Check that the table is whole and unedited.")
    # The row is a deduction from households' spending. In the column of exports it is the same sum.
    spent = abs(visitors[size : size + 2].sum())
    move_visitors(economy, spent, goods[:size][[x != _REAL_ESTATE for x in names]], "real estate")
    stray = np.delete(visitors[:-1], [size, size + 1])
    place = line_name("row", table.rows[_VISITORS])
    economy.leave_out((_VISITORS, "table", place), "only households' part of it is used", stray)
    if elsewhere := np.abs(stray).sum():
        economy.ledger.note(
            f"The row {_VISITORS} has {amount(elsewhere)} outside households' columns, which is "
            "left out.",
            "assumption",
        )
    economy.state(institutions)
    return economy.finish(grid.source)


def _industry(cell: object) -> str:
    return text if re.fullmatch(r"[A-Z](\d[\w-]*|_[A-Z])?", text := label(cell).upper()) else ""


def _find_sheet(path: PathLike) -> tuple[Grid, int, dict[str, int]]:
    """The table's grid, its row of headings, and the position of each heading's `key`."""
    names: list[str | None] = list(sheet_names(path))
    for name in sorted(names, key=lambda x: "tables" not in key(x or "")) or [None]:
        try:
            grid = read_grid(path, name)
        except InputError:  # such as an empty sheet
            if len(names) < 2 or "tables" in key(name or ""):
                raise
            continue
        header, _ = find_codes(grid, _industry) or (0, 0)
        at = {key(label(cell)): j for j, cell in enumerate(grid.cells[header])}
        if {"year", "code", "origin"} <= at.keys():
            return grid, header, at
    raise InputError(
        f"{path} is not one of the national tables of WIOD's 2016 release, which have the columns "
        "Year, Code, Description and Origin. Give a file such as USA_NIOT_nov16.xlsx."
    )


def _rows_of_year(grid: Grid, header: int, at: dict[str, int], year: Year) -> tuple[int, list[int]]:
    years: dict[int, list[int]] = {}
    for i in range(header + 1, len(grid.cells)):
        if re.fullmatch(r"[0-9]{4}", text := key(grid.spanning(i, at["year"]))):
            years.setdefault(int(text), []).append(i)
        elif (grid.kinds[i, at["origin"] :] == NUMBER).any():
            raise InputError(
                f"{grid.place(i, at['year'])}: there are numbers but no year. {_REMEDY}"
            )
    if not years:
        raise InputError(f"{grid.source} has headings but no rows. {_REMEDY}")
    span = listing(years) if len(years) < 4 else f"{min(years)} to {max(years)}"
    if year is None and len(years) > 1:
        raise InputError(f"{grid.source} has the years {span}. Choose one with `year`.")
    chosen = year if isinstance(year, int) else max(years)
    if chosen not in years:
        raise InputError(f"{grid.source} has no rows for {year}, only for {span}. Correct `year`.")
    return chosen, years[chosen]


def _table(
    grid: Grid, header: int, at: dict[str, int], body: list[int]
) -> tuple[CodedTable, dict[str, str], int | None]:
    """A year's table, in which a product's rows are `domestic CODE` and `imports CODE`.

    The second result has each industry's description, and the third is where the subtotal is.
    """
    known = Spellings([*_BUYERS, *_BELOW, _SUBTOTAL])
    headings = {j: grid.label(header, j) for j in range(at["origin"] + 1, grid.cells.shape[1])}
    codes = {j: known.find(x) or x for j, x in headings.items() if not is_note(x)}
    columns = coded_lines(grid, "column", header, codes, header + 1)
    columns.pop(_OUTPUT, None)
    names = {code: "" for code in columns if code not in _BUYERS}
    industries, codes = Spellings(names), {}
    for i in body:
        code, origin = grid.label(i, at["code"]), key(grid.spanning(i, at["origin"]))
        place = grid.place(i, at["code"])
        if origin in _ORIGINS and (industry := industries.find(code)):
            codes[i] = f"{origin} {industry}"
            names[industry] = grid.label(i, at["description"]) if "description" in at else ""
        elif found := known.find(code):
            codes[i] = found
        else:
            raise InputError(
                f"{place}: '{code}' is not the domestic or imported product of an industry in the "
                "columns, nor another row of WIOD's tables. Correct it, or delete the row."
            )
    rows = coded_lines(grid, "row", at["code"], codes, at["origin"] + 1)
    subtotal = rows.pop(_SUBTOTAL, None)
    needed = [*(f"{origin} {code}" for origin in _ORIGINS for code in names), *_BELOW]
    lacking = [f"row '{code}'" for code in needed if code not in rows]
    if lacking := lacking + [f"column '{code}'" for code in _BUYERS if code not in columns]:
        raise InputError(f"{grid.source} has no {listing(lacking)} for this year. {_REMEDY}")
    return CodedTable(grid, rows, columns), names, subtotal
