"""Roles for the rows and columns of a published table, where their labels and numbers agree."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping, Set
from typing import Literal, cast

import numpy as np
from numpy.typing import NDArray

from sampipe.files.table import TableLine
from sampipe.files.text import key, says_total
from sampipe.readers.drafting import vocabulary
from sampipe.readers.layout import COLUMN_ROLES, ROW_ROLES, SUPPLY_ROLES
from sampipe.sam.roles import ACCUMULATION, FACTORS, GOVERNMENTS, MARGINS, OUTSIDE, TAXES

Array = NDArray[np.float64]
# The rows of costs, the columns of final uses, or the columns of a supply table.
Side = Literal["rows", "columns", "supply"]

_ALLOWED = {"rows": ROW_ROLES, "columns": COLUMN_ROLES, "supply": SUPPLY_ROLES}
# The totals of the national accounts to which lines belong by their roles, for the tie-out.
TITLES = {
    "household": "Households' consumption",
    **dict.fromkeys(GOVERNMENTS, "Government's consumption"),
    **dict.fromkeys(ACCUMULATION, "Investment and stocks"),
    "exports": "Exports",
    "imports": "Imports",
    "labor": "Labour's income",
    **dict.fromkeys(("capital", "land"), "Surplus and rent"),
    **dict.fromkeys(TAXES, "Taxes less subsidies"),
    **dict.fromkeys(MARGINS, "Margins"),
}
TAX_TERMS = {"tax", "subsidy", "tariff", "product_tax"}
_BUYERS = {"household", "government"}
# A heading over several lines gives them its role only if they can hardly have another.
_INHERITED = ("exports", "household", "government", "labor", "margin")
_OTHER_SCRIPT = re.compile(r"[^\W\d_\u0000-\u024f\u1e00-\u1eff]{2}")


def speaks_of(line: TableLine) -> set[str]:
    """The terms of the vocabulary that are in a line's own labels."""
    return set().union(*map(vocabulary.terms, line.own))


def worded(line: TableLine) -> set[str]:
    """The keys of a line's name and its description, where those are more than numbers."""
    return {key(text) for text in (line.name, line.description) if any(map(str.isalpha, text))}


def are_alike(one: TableLine, other: TableLine) -> bool:
    """Whether two lines have a label in common that is more than a number."""
    return not worded(one).isdisjoint(worded(other))


def reads_as_total(line: TableLine) -> bool:
    terms = speaks_of(line)
    summary = terms & {"value_added", "output", "final_demand"}
    role = terms & {*TAX_TERMS, *_BUYERS, "capital", "labor"}
    return any(map(says_total, line.own)) or bool(summary and not role)


def measure_named(line: TableLine) -> str:
    """`output` or `value_added`, if a line's words or code say that it is the whole of that."""
    terms = speaks_of(line)
    if terms & {*TAX_TERMS, *_BUYERS, "capital", "labor", "imports", "memo", "partial"}:
        return ""
    coded = {vocabulary.coded_role(x, part) for x in line.own for part in ("rows", "columns")}
    return next((x for x in ("value_added", "output") if x in (terms or coded)), "")


def role_labelled(line: TableLine, side: str) -> str:
    """The role that a line's own words or code give it beyond doubt, if they do."""
    terms = speaks_of(line)
    if "either" in terms or terms >= {"government", "investment"}:
        return ""
    role = _own_role(line, cast(Side, side)) or ""
    # "Dazi sulle importazioni" is a duty, in words of which only the last is known.
    is_wordy = len(" ".join(line.own).split()) > 2 and "trade_detail" not in terms
    is_unsure = role == "imports" and is_wordy and side == "rows"
    return role if role in TITLES and not is_unsure else ""


def reads_as_memo(line: TableLine, side: Side) -> bool:
    """Whether a line seems to be no payment, as employment and the capital stock are not."""
    return bool(
        speaks_of(line) & ({"memo", "stocks", "investment"} if side == "rows" else {"memo"})
    )


def guess_lines(
    lines: Mapping[int, TableLine],
    cells: Mapping[int, Array],
    side: Side,
    size: float,
    sums: Container[int] = (),
) -> dict[int, str]:
    """A role, or a blank, for each line.

    `cells` are its numbers for the sectors, and `size` is the sum of the flows between sectors.
    `sums` are the lines that add up others.
    """
    roles = {k: _named(line, side) for k, line in lines.items()}
    if "household" not in roles.values() and side == "columns":
        # Of two columns that are both called consumption, one is likely government's.
        unowned = [k for k in lines if "consumption" in speaks_of(lines[k])]
        names = [lines[k].own for k in unowned]
        roles |= {k: "household" for k in unowned if names.count(lines[k].own) == 1}
    roles = {
        k: role if role in _ALLOWED[side] and _fits(role, cells[k], size) else ""
        for k, role in roles.items()
    }
    # Beside the imports, a small line of "import something" may be a tax under a strange name.
    imports = {k: abs(cells[k].sum()) for k in roles if roles[k] == "imports" and k not in sums}
    for k, total in imports.items():
        terms = speaks_of(lines[k]) | vocabulary.terms(lines[k].section) & {"foreign"}
        explained = (
            terms & {"trade_detail", "purchases_abroad", "foreign"} or "imports" not in terms
        )
        if total < 0.3 * max(imports.values()) and not explained:
            roles[k] = ""
    return roles


def _own_role(line: TableLine, side: Side) -> str | None:
    """The role that a line's words give it, or else its code. Nothing, if both are silent."""
    # In a label such as "import/関税", the part that cannot be read is the one that matters.
    own = [text for text in line.own if not _OTHER_SCRIPT.search(text)]
    terms = set().union(*map(vocabulary.terms, own))
    # Under a heading of capital formation, "Public" and "Private" say who invests.
    above = set().union(*map(vocabulary.terms, (line.group, *line.spanning)))
    if terms and terms <= _BUYERS and above & {"investment", "stocks"} and "consuming" not in above:
        return ""
    if (role := _from_terms(terms, side)) is not None:
        return role
    part = "rows" if side == "rows" else "columns"
    return next(filter(None, (vocabulary.coded_role(text, part) for text in line.own)), None)


def _named(line: TableLine, side: Side) -> str:
    """A line's own role, or else that of an account of its name, or of the heading over it."""
    if (role := _own_role(line, side)) is not None or any(map(_OTHER_SCRIPT.search, line.own)):
        return role or ""
    role = vocabulary.account_role(*line.own, short=False)
    if role in OUTSIDE:
        return "exports" if side == "columns" else "imports"
    if role and role != "enterprise" and (role in TAXES or (role in FACTORS) == (side == "rows")):
        return role
    above = vocabulary.terms(line.group * bool(line.own)) or vocabulary.terms(line.section) & {
        "foreign"
    }
    role = _from_terms(above, side) or ""
    is_trade = role == "imports" and ("trade_detail" in speaks_of(line) or "foreign" in above)
    return role if role in _INHERITED or is_trade or "fixed" in above else ""


def _from_terms(terms: Set[str], side: Side) -> str | None:
    """The role that some terms make: a blank if they conflict, and nothing if they are silent."""
    if terms & TAX_TERMS:
        return "" if terms & {*_BUYERS, "capital", "labor", "imports_and"} else _tax(terms, side)
    if "margin" in terms:
        return "margin"
    if side == "rows":
        found = {"imports", "labor", "land", "capital"} & set(terms)
        found -= {"capital"} if "land" in found else set()
    elif terms & {"stocks", "investment"}:
        if "consuming" in terms:
            return ""
        return "stock_change" if "stocks" in terms else "savings_investment"
    else:
        found = set(terms & {"imports", "exports"} or terms & _BUYERS)
    if found:
        return found.pop() if len(found) == 1 else ""
    if terms & {"abroad", "foreign"} or ("purchases_abroad" in terms and side == "supply"):
        return "exports" if side == "columns" else "imports"
    last = "value_added" if side == "rows" else "output"
    return last if last in terms else None


def _tax(terms: Set[str], side: Side) -> str:
    if "tariff" in terms and "product_tax" not in terms:
        return "import_tax"
    if "production" in terms and side == "rows":
        return "tax" if "products" in terms else "activity_tax"
    if terms & {"products", "product_tax"} and not terms >= {"imports", "tax"}:
        return "sales_tax"
    if len(trade := terms & {"imports", "exports"}) == 1 and "products" not in terms:
        return "import_tax" if "imports" in trade else "export_tax"
    return "activity_tax" if side == "rows" and "products" not in terms else "sales_tax"


def _fits(role: str, cells: Array, size: float) -> bool:
    """Whether a line's numbers could be those of its role."""
    net, gross = float(cells.sum()), float(np.abs(cells).sum())
    if role in TAXES:
        return abs(net) < 0.3 * size
    if role in ("margin", "stock_change", "imports"):
        return role != "margin" or net > -0.5 * gross
    return net > (0.8 if role in ("labor", "land", "household", "output") else 0.0) * gross
