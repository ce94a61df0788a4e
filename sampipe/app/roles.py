"""The roles of a table's rows and columns, or of a SAM's accounts, as lists to choose from."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sampipe.app import layout_edits
from sampipe.app.layout_edits import IGNORE, TOTAL, Part
from sampipe.app.settings import save_settings, value_at
from sampipe.app.workspace import Workspace
from sampipe.files import store
from sampipe.files.text import read_bytes
from sampipe.readers.layout import COLUMN_ROLES, MEASURES, ROW_ROLES, SUPPLY_ROLES
from sampipe.readers.trial.findings import Finding
from sampipe.reports.table import sentence_case
from sampipe.sam import SAM
from sampipe.sam.roles import ROLES, SECTORS, parse_role

LAYOUT, ACCOUNTS = "model/layout.yaml", "model/accounts.csv"

_WORDS = {
    "": "Choose a role…",
    IGNORE: "Leave it out",
    "imports:buyer": "Imports, by who buys them",
    "imports:product": "Imports, by product",
    "labor": "Labour",
    "capital": "Capital (surplus)",
    "value_added": "All of value added",
    "household": "Households",
    "savings_investment": "Investment and saving",
    "stock_change": "Change in stocks",
    "sales_tax": "Tax on products",
    "activity_tax": "Tax on production",
    "import_tax": "Import duty",
    "tax": "Tax, of any kind",
    "margin": "Trade or transport margin",
    "sector": "Sector (industry and product)",
    "activity": "Activity (industry)",
    "commodity": "Commodity (product)",
}


@dataclass(frozen=True)
class RoleList:
    """One line's or account's list on the page. `control` names it in the form."""

    control: str
    name: str
    description: str
    size: float
    role: str
    options: Mapping[str, Any]


def _control(*place: object) -> str:
    """Forms do not carry every character in a field's name, so the place is spelt in digits."""
    return json.dumps(place).encode().hex()


def place_of(control: str) -> tuple[Any, ...]:
    """An account's name, or else a table's key, "row" or "column", and the lines' positions."""
    return tuple(json.loads(bytes.fromhex(control)))


def _options(*roles: str) -> dict[str, str]:
    return {x: _WORDS.get(x) or sentence_case(x.replace("_", " ")) for x in roles}


def meanings(table: str, side: str, own: str | None = None) -> dict[str, Any]:
    """What one of a table's `rows` or `columns` can be, in groups. Its `own` is always there."""
    roles: tuple[str, ...] = SUPPLY_ROLES if table == "supply" else COLUMN_ROLES
    if side == "rows":
        roles = (*ROW_ROLES, "imports:buyer", "imports:product")
    totals = {f"{TOTAL}{name}": f"Total: {words.lower()}" for name, words in MEASURES.items()}
    first = [] if own is None or own in (*roles, *totals, IGNORE) else [own]
    return _options(*first, *roles) | {"To check against": totals} | _options(IGNORE)


def _meaning(line: Finding, part: Part) -> str:
    if line.status == "stated":
        by = value_at(part, (line.axis, line.name, "by"))
        return f"{line.role}:{by}" if by and line.role == "imports" else line.role
    return {"total": f"{TOTAL}{line.role or 'sum'}", "ignored": IGNORE}.get(line.status, "")


def layout_lines(findings: list[Finding], layout: Part) -> dict[str, list[RoleList]]:
    """The rows and columns that are not sectors, under headings. Those left out come last.

    Lines that share an entry of the layout share a list.
    """
    alike: dict[tuple[str, ...], list[Finding]] = {}
    for line in (x for x in findings if x.status != "sector"):
        alike.setdefault((line.table, line.axis, line.name or line.cell, line.status), []).append(
            line
        )
    groups: dict[str, list[RoleList]] = {}
    for (table, side, name, status), lines in alike.items():
        part = layout if table == "table" else layout.get(table) or {}
        kind, meaning = layout_edits.place_of(part, lines[0])[0], _meaning(lines[0], part)
        heading = f"{kind}s" + f" of the {table.replace('_', ' ')} table" * (table != "table")
        shown = RoleList(
            _control(table, kind, *(x.index for x in lines)),
            name,
            lines[0].description,
            sum(x.sum for x in lines),
            meaning,
            meanings(table, side, meaning),
        )
        groups.setdefault("" if status in ("total", "ignored") else heading, []).append(shown)
    return dict(sorted(groups.items(), key=lambda x: not x[0]))


def account_lines(sam: SAM) -> dict[str, list[RoleList]]:
    """A list for each of a SAM's accounts. Sectors are many and seldom wrong, so they come last."""
    groups: dict[str, list[RoleList]] = {"accounts": [], "": []}
    sizes = np.maximum(sam.values.sum(axis=0), sam.values.sum(axis=1)).tolist()
    for name, role, text, size in zip(sam.names, sam.roles, sam.descriptions, sizes, strict=True):
        options = _options(*([] if role else [""]), *ROLES)
        line = RoleList(_control(name), name, text, size, role, options)
        groups["" if role in SECTORS else "accounts"].append(line)
    return groups


def _accounts_file(sam: SAM) -> bytes:
    table, origins = sam.accounts, sam.made_of()
    kinds = [next((x.kind for x in origins.of(name)), "") for name in sam.names]
    return store.csv_bytes(table.assign(sector_kind=kinds) if any(kinds) else table)


def save_accounts(space: Workspace, roles: Mapping[tuple[str, ...], str]) -> None:
    """Give accounts these roles. A file that someone wrote may hold more, so a copy is changed."""
    sam, named = space.ingested(), space.project.settings["ingest"].accounts
    ours = named and read_bytes(space.project.path(named)) == _accounts_file(sam)
    stated = {name: parse_role(role, name) for (name,), role in roles.items()}
    changed = replace(sam, roles=tuple(map(stated.get, sam.names, sam.roles)))
    file = space.folder.editable(named if ours else None, ACCOUNTS)
    save_settings(space, {("ingest", "accounts"): file}, {file: _accounts_file(changed)})
