"""First drafts of layout files, for the user to correct."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import yaml

from sampipe.files import totals
from sampipe.files.grid import Grid
from sampipe.files.table import Axis, Table, find_table, require_unique, share
from sampipe.files.text import key, says_total
from sampipe.readers.names import named_role
from sampipe.readers.sut import find_tables
from sampipe.sam.roles import FACTORS, OUTSIDE

_TAXES = (
    ("import_tax", r"tariff|duties|taxes on imports|import tax"),
    ("sales_tax", r"(tax|subsid).*product(s|\b)|(product|sales|commodity) tax|\bvat\b"),
)
# Searched for in a line's labels, in lower case. The first wins.
_ROLES = {
    "rows": (
        *_TAXES,
        ("activity_tax", r"tax|subsid"),
        ("imports", r"import"),
        ("labor", r"compensation|wage|salar|labou?r|employe|social contrib"),
        ("land", r"^land"),
        ("capital", r"surplus|mixed income|capital|depreciation|profit|\brent"),
    ),
    "columns": (
        *_TAXES,
        ("sales_tax", r"tax|subsid"),
        ("margin", r"margin"),
        ("imports", r"import|c\.?i\.?f"),
        ("exports", r"export|non.?resident"),
        ("stock_change", r"inventor|stock|valuables|residual|discrepan"),
        ("savings_investment", r"capital formation|invest|gfcf"),
        ("government", r"government|public"),
        ("household", r"household|npish|non.?profit|private|personal|^cons"),
    ),
}
# The roles of which a model has one account, and the name that it gets.
_JOINED = {"government": "Government", "savings_investment": "Investment", "stock_change": "Stocks"}
# Rows that publishers print under a table, and that are no cost.
_MEMO = re.compile(
    r"\b(employment|employed|jobs|persons|hours|fte|of which|stocks?|capital formation)\b"
    r"|balance sheet",
    re.IGNORECASE,
)
_EXCEPTION = re.compile(r"\b(except|excl(uding|\.)).*")
_SUBTOTAL = re.compile(r"value added|^gdp|^gva|output|production( \(.*)?$", re.IGNORECASE)


@dataclass
class Draft:
    """A layout, the names in it that still need a role, and what was found."""

    content: dict[str, Any] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)
    found: list[str] = field(default_factory=list)

    def text(self) -> str:
        head = (
            "# A draft. The roles are guessed from the names: check each, and fill in any blank.\n"
        )
        body = yaml.safe_dump(self.content, sort_keys=False, allow_unicode=True, width=200)
        return head + re.sub(r": null$", ":", body, flags=re.MULTILINE)


def draft_io(grid: Grid, sheet: str | None) -> Draft:
    table, draft = find_table(grid), Draft()
    share(table.rows, table.columns)
    _unshare_numbers(table.rows, table.columns)
    _drop_totals(table.rows, table.columns)
    _unshare_output(table)
    draft.content = _sheet(table, sheet, draft)
    draft.found.insert(0, _span(table.rows, "sectors"))
    return draft


def draft_sut(supply: Grid, use: Grid, sheets: tuple[str | None, str | None]) -> Draft:
    (made, used), draft = find_tables(supply, use), Draft()
    for first, second in ((made.rows, used.rows), (made.columns, used.columns)):
        share(first, second)
        _unshare_numbers(first, second)
    for first, second in ((made.rows, used.rows), (made.columns, used.columns)):
        # Both tables can have a column of taxes, say. Unlike an industry, it has no code.
        for axis in (first, second):
            levels = np.median([len(axis.lines[k].labels) for k in axis.shared])
            extra = [k for k in axis.shared if len(axis.lines[k].labels) < levels]
            axis.shared = {k: name for k, name in axis.shared.items() if k not in extra}
        both = set(first.shared.values()) & set(second.shared.values())
        for axis in (first, second):
            axis.shared = {k: name for k, name in axis.shared.items() if name in both}
    _drop_totals(made.rows, used.rows)
    _drop_totals(made.columns, used.columns)
    draft.content = {
        "supply": _sheet(made, sheets[0], draft, supply=True),
        "use": _sheet(used, sheets[1], draft),
    }
    draft.found[:0] = [_span(made.rows, "products"), _span(made.columns, "industries")]
    return draft


def _drop_totals(first: Axis, second: Axis) -> None:
    """With no roles yet, nothing can show that a line which adds up others is needed."""
    totals.drop_shared_totals(first, second, lambda: 0.0)
    require_unique(first)
    require_unique(second)


def _unshare_numbers(first: Axis, second: Axis) -> None:
    """Where two axes are just numbered, the sectors end when the descriptions part."""
    pairs = [(i, second.named[name]) for name, i in first.named.items() if name in second.named]
    texts = [(first.lines[i].description, second.lines[j].description) for i, j in pairs]
    alike = [n for n, (one, other) in enumerate(texts) if one and key(one) == key(other)]
    alike = [n for n in alike if not says_total(texts[n][0])]
    if len(alike) > 1 and 2 * len(alike) > alike[-1] and all(map(str.isdecimal, first.named)):
        for i, j in pairs[alike[-1] + 1 :]:
            if first.lines[i].description and second.lines[j].description:
                del first.shared[i], second.shared[j]


def _unshare_output(table: Table) -> None:
    """Output can have one name as a row and as a column. It stands apart from the sectors."""

    def apart(axis: Axis) -> set[str]:
        steps = pairwise(axis.named.values())
        return {axis.shared[k] for i, k in steps if k > i + 1 and _reads_as_total(axis, k)}

    for name in apart(table.rows) & apart(table.columns):
        for axis in (table.rows, table.columns):
            del axis.shared[axis.named[name]]


def _span(axis: Axis, what: str) -> str:
    lines = list(axis.named.values())
    ends = f", from {axis.cite(lines[0])} to {axis.cite(lines[-1])}" if lines else ""
    return f"{len(lines):,} {what}{ends}."


def _sheet(table: Table, sheet: str | None, draft: Draft, supply: bool = False) -> dict[str, Any]:
    axes = {"rows": table.rows, "columns": table.columns}
    roles = {part: _candidates(axis, part) for part, axis in axes.items()}
    if supply:
        roles["rows"] = {}
    for part, axis in axes.items():
        axis.stated = set(roles[part])
    content: dict[str, Any] = {"sheet": sheet} if sheet else {}
    for part, axis in axes.items():
        _drop_subtotals(axis, roles[part])
    for part, axis in axes.items():
        found = {axis.handle(k): roles[part][k] for k in sorted(axis.stated)}
        draft.unknown += [name for name, role in found.items() if not role]
        if found:
            content[part] = {
                name: _entry(role, list(found.values())) for name, role in found.items()
            }
    if left := [axis.handle(k) for axis in axes.values() for k in totals.unexplained(axis)]:
        content["ignore"] = list(dict.fromkeys(left))
    # Whether the cells agree with the totals shows only once the roles are known.
    draft.found += [text for text, kind in totals.remarks(*axes.values()) if kind != "warning"]
    return content


def _drop_subtotals(axis: Axis, roles: dict[int, str]) -> None:
    """Leave stated only the lines that are neither a sum of others nor a part of one."""

    def called(k: int, form: str) -> bool:
        return bool(re.search(form, " ".join(axis.lines[k].labels), re.IGNORECASE))

    totals.drop_stated_totals(axis)
    for k, parts in list(axis.totals.items()):
        # Wages can be just half of value added, and so equal all the rest of it.
        if roles.get(k) == "labor" and "labor" not in map(roles.get, parts):
            del axis.totals[k]
            axis.stated.add(k)
    plain = {k for k in axis.stated if not _reads_as_total(axis, k)}
    for k in sorted(axis.stated - plain):
        # "Total exports" may be all the exports there are, and "Value added" may not be split.
        found = set(map(roles.get, plain))
        whole = called(k, "value.added|final (demand|use)") and not found & {"capital", "household"}
        sole = roles[k] in ("exports", "imports") and roles[k] not in found
        if whole or sole:
            plain.add(k)
    if any(called(k, "compensation") for k in plain):
        items = "wages|social contrib"
        plain -= {k for k in plain if called(k, items) and not called(k, "compensation")}
    axis.stated = plain


def _reads_as_total(axis: Axis, k: int) -> bool:
    labels = axis.lines[k].labels
    subtotal = any(_SUBTOTAL.search(text) and "tax" not in text.lower() for text in labels)
    return any(map(says_total, labels)) or subtotal


def _candidates(axis: Axis, part: str) -> dict[int, str]:
    """A guess for each line that is not shared and has numbers. A tax may be there twice."""
    values = np.nan_to_num(axis.values[:, list(axis.across.named.values())])
    found: dict[int, str] = {}
    for k in axis.others:
        is_memo = part == "rows" and any(map(_MEMO.search, axis.lines[k].labels))
        if values[k].any() and axis.lines[k].name and not is_memo:
            role = _guess(axis, k, part)
            same = [i for i in found if found[i] == role and np.allclose(values[i], values[k])]
            if same and role.endswith("tax"):
                del found[same[0]]
            found[k] = role
    return found


def _guess(axis: Axis, k: int, part: str) -> str:
    line = axis.lines[k]
    for text in (*sorted(line.labels, key=lambda text: text != axis.handle(k)), line.group):
        for role, form in _ROLES[part]:
            if re.search(form, _EXCEPTION.sub("", text.casefold().replace("_", " "))):
                return role
    role = named_role(*line.labels)
    if role in OUTSIDE:
        return "imports" if part == "rows" else "exports"
    return role if (role in FACTORS) == (part == "rows") and role != "transfer" else ""


def _entry(role: str, all_roles: list[str]) -> str | dict[str, str] | None:
    if role in _JOINED and all_roles.count(role) > 1:
        return {"role": role, "account": _JOINED[role]}
    return role or None
