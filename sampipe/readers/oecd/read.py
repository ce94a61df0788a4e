"""The OECD's harmonised national input-output tables."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import InputError, amount, listing
from sampipe.files.grid import NUMBER, Grid, read_grid
from sampipe.files.records import TableLike
from sampipe.files.text import PathLike, label
from sampipe.readers.assumptions import ASSUMED_FACTORS, split_value_added
from sampipe.readers.coded import CodedTable, coded_lines, find_codes
from sampipe.readers.economy import Economy
from sampipe.readers.intercountry import refuse_inter_country
from sampipe.readers.oecd.isic import industry_names
from sampipe.readers.proof import NEAR_BALANCE
from sampipe.readers.value_added import LaborShare
from sampipe.sam import SAM

Array = NDArray[np.float64]

_BUYERS = {
    # The last two are residents' purchases abroad, under the names of two releases.
    **dict.fromkeys(("HFCE", "NPISH", "CONS_ABR", "DPABR"), "households"),
    "GGFC": "government",
    "GFCF": "investment",
    "INVNT": "stocks",
    **dict.fromkeys(("EXPO", "CONS_NONRES"), "world"),
}
_IMPORTS, _VALUE_ADDED = "IMPO", "VALU"
_HOME_TAXES = "TXS_INT_FNL"
_OTHER_IMPORTS = {
    "TXS_IMP_FNL": "Taxes less subsidies paid abroad on imported products",
    "IMP_OTHER": "Other costs of imports",
}
# A table that splits value added has these rows too.
_PARTS = ("LABR", "OTXS", "GOPS", "CFC", "NOPS")
_UNUSED = ("TOTAL", "TTL_INT_FNL")
_TOTALS = (*_UNUSED, "OUTPUT")
_ROUNDING = 0.005  # the share of a total by which its parts may miss it
_PRODUCT_ROW = re.compile(r"(TTL|DOM|IMP)_(\w+)")


def read_oecd(
    path: PathLike, *, labor_share: LaborShare = None, institutions: TableLike | None = None
) -> SAM:
    """Read a national table, total (TTL_ rows) or domestic and imports (DOM_ and IMP_ rows).

    Most do not split value added. `labor_share` is labour's part of it: one number, or a
    dict by industry code with `default` for the rest. Without it, 0.55 is assumed and recorded.
    `institutions` is a table (receiver, payer, value) of taxes, transfers and saving.
    """
    table, unused = _find_table(read_grid(path))
    table, totals = _without_totals(table)
    industries = [x for x in table.columns if x not in (*_BUYERS, _IMPORTS, *_TOTALS)]
    blocks = _product_rows(table, industries)
    names = industry_names(industries)
    finals = [code for code in table.columns if code in _BUYERS]
    users = [*industries, *finals]

    uses = np.sum([table.values(rows, users) for rows in blocks.values()], axis=0)
    imports = _imports(table, blocks, users)
    products = dict(names)
    other = [code for code in _OTHER_IMPORTS if code in table.rows]
    other = [code for code in other if table.values([code], users).any()]
    products |= {code: _OTHER_IMPORTS[code] for code in other}
    abroad = table.values(other, users)
    uses, imports = np.vstack([uses, abroad]), np.append(imports, abroad.sum(axis=1))
    has_wages = "LABR" in table.rows and table.values(["LABR"], industries).any()
    is_split = bool(has_wages) and labor_share is None

    labels = {"product_taxes": "Taxes less subsidies on products, tariffs included"}
    if not is_split:
        labels |= ASSUMED_FACTORS
    units = "millions of US dollars"
    economy = Economy(names, products, units, _year(Path(path).name), labels=labels)
    if totals:
        economy.ledger.note(f"Left out of {table.grid.name}, as totals: {listing(totals)}.")
    makers, goods, size = economy.activities, economy.commodities, len(industries)
    taxes = table.values([_HOME_TAXES], users)[0]
    economy.pay(goods, makers, uses[:, :size])
    economy.pay("product_taxes", makers, taxes[:size])
    for j, code in enumerate(finals, size):
        economy.pay(goods, _BUYERS[code], uses[:, j])
        economy.pay("product_taxes", _BUYERS[code], taxes[j])
    economy.pay("world", goods, imports)
    economy.pay(makers, goods[:size], np.diag(table.values(["OUTPUT"], industries)[0]))
    for code, total in zip(other, imports[size:], strict=True):
        economy.ledger.note(
            f"The row {code}, {amount(total)}, is part of the cost of imports but belongs to no "
            f"product, so it is the imported commodity c_{code}."
        )
    value_added = table.values([_VALUE_ADDED], industries)[0]
    if is_split:
        for code, account in (("LABR", "labor"), ("OTXS", "production_taxes")):
            if code in table.rows:
                economy.pay(account, makers, part := table.values([code], industries)[0])
                value_added = value_added - part
        economy.pay("capital", makers, value_added)
    else:
        split_value_added(economy, value_added, industries, labor_share)
    _tie_out(economy, table, unused, blocks, industries, is_split)
    economy.state(institutions)
    return economy.finish(table.grid.source)


def _tie_out(
    economy: Economy,
    table: CodedTable,
    unused: Mapping[tuple[str, str], int],
    blocks: Mapping[str, list[str]],
    industries: list[str],
    is_split: bool,
) -> None:
    """Compare each total with what other lines gave the SAM, and list those that are not used."""
    makers, goods = ({code: start + code for code in industries} for start in ("a_", "c_"))
    checks = {
        ("row", "OUTPUT"): ("home_use", goods),
        ("row", "TTL_INT_FNL"): ("taxed_purchases", makers | _BUYERS),
    }
    if "DOM" in blocks:
        home, imported = (dict(zip(blocks[x], goods.values(), strict=True)) for x in ("DOM", "IMP"))
        checks["column", "TOTAL"] = "home_use", home
        checks["column", _IMPORTS] = "product_imports", imported
    # The OECD's own costs can just miss its output. Once that is said, balancing may close it.
    remedy = "Check that the table is whole and unedited."
    flows, at = economy.ledger.values, economy.activities
    is_near = np.allclose(flows[:, at].sum(axis=0), flows[at].sum(axis=1), NEAR_BALANCE, 1.0)
    if economy.require_agreement([table.grid.source], remedy) or not is_near:
        checks["row", _VALUE_ADDED] = "residual", makers
    lines = {("row", x): k for x, k in table.rows.items()}
    lines |= {("column", x): k for x, k in table.columns.items()} | dict(unused)
    for (kind, code), k in lines.items():
        is_part = kind == "row" and code in (_PARTS[2:] if is_split else _PARTS)
        if (kind, code) in checks or is_part or code in _TOTALS:
            place, figures = table.printed(kind, k)
            if (kind, code) in checks:
                measure, accounts = checks[kind, code]
                # Releases differ in whether they print imports as a deduction.
                sign = -1 if code == _IMPORTS and sum(figures[x] for x in accounts) < 0 else 1
                printed = ((name, sign * figures.get(x, 0.0)) for x, name in accounts.items())
                economy.tie(measure, (code, "table", place), printed)
            else:
                reason = "it is a part of VALU" if is_part else "it is a total of no known kind"
                economy.leave_out((code, "table", place), reason, figures.values())


def _year(name: str) -> int | None:
    """The year in a name such as USA2015dom, which may also have the year of the release."""
    for ending in ("_?(?:dom|ttl)", r"(?!\d)"):
        if found := re.search(rf"[a-z]{{3}}_?((?:19|20)\d\d){ending}", name, re.IGNORECASE):
            return int(found[1])
    return None


def _code(cell: object) -> str:
    """A heading's code. Some downloads add a name, as in `D16: Wood`."""
    return label(cell).partition(":")[0].strip().upper()


def _industry(cell: object) -> str:
    """The industry that a row's or a column's code is of, such as 16 for TTL_16 and for D16."""
    found = re.fullmatch(r"(?:(?:TTL|DOM|IMP)_D?|D|(?=[A-Z]\d))(\w+)", _code(cell))
    return found[1] if found else ""


def _find_table(grid: Grid) -> tuple[CodedTable, dict[tuple[str, str], int]]:
    """The table, and the positions of the rows and columns of totals that it is not read from."""
    header, column = find_codes(grid, _industry) or (0, 0)
    if "HFCE" not in map(_code, grid.cells[header]) or _VALUE_ADDED not in map(
        _code, grid.cells[:, column]
    ):
        refuse_inter_country(grid)
        raise InputError(
            f"{grid.source} is not one of the OECD's national input-output tables, which have a "
            "column HFCE and a row VALU. Give a file such as USA2015dom.csv or BEL2020ttl.csv."
        )
    axes = []
    for kind, cells, kinds, at, across in (
        ("row", grid.cells, grid.kinds, column, header),
        ("column", grid.cells.T, grid.kinds.T, header, column),
    ):
        codes = {k: _code(cells[k, at]) for k in range(across + 1, len(cells))}
        for k, code in list(codes.items()):  # such as a footnote
            if not (
                code in _BUYERS
                or re.fullmatch(r"\w*[\d_]\w*", code)
                or (kinds[k, at + 1 :] == NUMBER).any()
            ):
                del codes[k]
        axes.append(coded_lines(grid, kind, at, codes, at + 1))
    named = zip(("row", "column"), axes, strict=True)
    totals = {(kind, x): axis.pop(x) for kind, axis in named for x in _UNUSED if x in axis}
    table = CodedTable(grid, *axes)
    needed = [(x, table.rows) for x in (_HOME_TAXES, _VALUE_ADDED)]
    needed += [(x, table.columns) for x in ("GGFC", "GFCF", "EXPO")]
    if missing := [code for code, axis in needed if code not in axis]:
        raise InputError(f"{grid.source} has no {listing(missing)}. Download the whole table.")
    return table, totals


def _without_totals(table: CodedTable) -> tuple[CodedTable, list[str]]:
    """The table without the lines of unknown name that add up others, and their names."""
    products = [code for code in table.rows if _PRODUCT_ROW.fullmatch(code)]
    made = {f"{start}{code[4:]}" for code in products for start in ("", "D")}
    industries = [code for code in table.columns if code in made]
    users = [code for code in table.columns if code in (*made, *_BUYERS, _IMPORTS)]
    costs = [x for x in table.rows if x in (*products, _HOME_TAXES, *_OTHER_IMPORTS, _VALUE_ADDED)]
    uses, paid = table.values(products, users).T, table.values(costs, industries)
    deducted = uses * np.where(np.array(users) == _IMPORTS, -1, 1)[:, None]
    rows, columns, totals = dict(table.rows), dict(table.columns), []
    for code in (code for code in table.columns if code not in (*users, *_TOTALS)):
        line = table.values(products, [code])[:, 0]
        if _summed(line, uses) or _summed(line, deducted):
            totals.append(f"the column '{code}'")
            del columns[code]
    for code in (code for code in table.rows if code not in (*costs, *_PARTS, *_TOTALS)):
        if run := _summed(table.values([code], industries)[0], paid):
            position = rows.pop(code)
            if len(run) == len(costs) and "OUTPUT" not in rows:
                rows["OUTPUT"] = position
            else:
                totals.append(f"the row '{code}'")
    if "OUTPUT" not in rows:
        raise InputError(f"{table.grid.source} has no OUTPUT. Download the whole table.")
    return CodedTable(table.grid, rows, columns), totals


def _summed(line: Array, parts: Array) -> range:
    """The longest run of two or more of the parts that adds up to a line, but for rounding."""
    sums = np.vstack([np.zeros_like(line), parts.cumsum(axis=0)])
    for count in range(len(parts), 1, -1):
        errors = np.abs(sums[count:] - sums[:-count] - line).sum(axis=1)
        if errors.min() < _ROUNDING * np.abs(line).sum():
            return range(start := int(errors.argmin()), start + count)
    return range(0)


def _product_rows(table: CodedTable, industries: list[str]) -> dict[str, list[str]]:
    """For TTL, or for DOM and IMP, the row of each industry's product."""
    found: dict[str, dict[str, str]] = {}
    for row, i in table.rows.items():
        if row in (_HOME_TAXES, *_OTHER_IMPORTS, _VALUE_ADDED, *_PARTS, *_TOTALS):
            continue
        match = _PRODUCT_ROW.fullmatch(row)
        # Most releases start an industry's code with D in the columns only.
        columns = [x for x in (match[2], f"D{match[2]}") if x in industries] if match else []
        if not match or not columns:
            raise InputError(
                f"{table.grid.place(i)}: '{row}' is not the product of an industry in the columns, "
                "nor another row of the OECD's tables. Correct it, or delete the row."
            )
        found.setdefault(match[1], {})[columns[0]] = row
    if set(found) not in ({"TTL"}, {"DOM", "IMP"}):
        kinds = listing(f"{kind}_" for kind in found) or "no product"
        raise InputError(
            f"{table.grid.source} has {kinds} rows. "
            "Give the total table (TTL_ rows), or the one with both DOM_ and IMP_ rows."
        )
    for kind, rows in found.items():
        if lacking := [code for code in industries if code not in rows]:
            raise InputError(
                f"{table.grid.source}: the column '{lacking[0]}' has no {kind}_ row, and is not a "
                f"kind of final demand ({listing(_BUYERS, 12)}). Correct it, or delete the column."
            )
    return {kind: [rows[code] for code in industries] for kind, rows in found.items()}


def _imports(table: CodedTable, blocks: Mapping[str, list[str]], users: list[str]) -> Array:
    if "IMP" in blocks:
        return table.values(blocks["IMP"], users).sum(axis=1)
    if _IMPORTS not in table.columns:
        raise InputError(f"{table.grid.source} has no {_IMPORTS} column. Download the whole table.")
    imports = table.values(blocks["TTL"], [_IMPORTS])[:, 0]
    # Releases differ in whether they print imports as a deduction.
    return -imports if imports.sum() < 0 else imports
