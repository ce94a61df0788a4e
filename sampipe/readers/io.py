"""An input-output table and its layout as a SAM."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import Field, model_validator

from sampipe.errors import InputError, amount, listing, unknown
from sampipe.files.documents import Section, read_document
from sampipe.files.grid import read_grid
from sampipe.files.records import TableLike
from sampipe.files.text import PathLike
from sampipe.readers.institutions import WORLD, add_institutions
from sampipe.readers.sam import labelled
from sampipe.sam import SAM, Ledger
from sampipe.sam.roles import OUTSIDE, PRODUCT_TAXES, parse_role

_TRADE = ("exports", "imports")


class Entry(Section):
    """What a row, column or account is. A bare role is short for `{role: ...}`."""

    role: str
    account: str | None = None
    description: str = ""

    @model_validator(mode="before")
    @classmethod
    def _bare_role(cls, entry: Any) -> Any:
        return {"role": entry} if isinstance(entry, str) else entry


class Layout(Section):
    """Names the rows and columns that are not sectors. See docs/sources.md."""

    sheet: str | None = None
    units: str = ""
    year: int | None = None
    rows: dict[str, Entry]
    columns: dict[str, Entry]
    ignore: list[str] = Field(default_factory=list)
    accounts: dict[str, Entry] = Field(default_factory=dict)
    descriptions: dict[str, str] = Field(default_factory=dict)


def read_io(
    path: PathLike,
    layout: PathLike | Mapping[str, Any],
    institutions: TableLike | None = None,
    *,
    sheet: str | int | None = None,
) -> SAM:
    """Read a symmetric input-output table as a SAM with one `sector` account for each industry.

    `institutions` is a table (receiver, payer, value) of flows between factors, institutions
    and the rest of the world. Where it is silent, saving closes the accounts.
    """
    where = "the layout" if isinstance(layout, Mapping) else str(layout)
    plan = read_document(Layout, layout, "layout")
    grid = read_grid(path, plan.sheet if sheet is None else sheet)
    rows, columns, values = labelled(grid)
    sectors = _sectors(plan, rows, columns, grid.source, where)

    roles = dict.fromkeys(sectors, "sector")
    descriptions = dict(plan.descriptions)

    def account(name: str, entry: Entry) -> tuple[str, str]:
        kind = parse_role(entry.role, f"{where}, at {name}", _TRADE)
        role = "rest_of_world" if kind in _TRADE else kind
        name = entry.account or (WORLD if kind in _TRADE else name)
        if roles.setdefault(name, role) != role:
            raise InputError(f"{where}: '{name}' is both {roles[name]} and {role}. Rename one.")
        descriptions[name] = entry.description or descriptions.get(name, "")
        return name, kind

    receivers = {name: account(name, entry) for name, entry in plan.rows.items()}
    payers = {name: account(name, entry) for name, entry in plan.columns.items()}
    for name, entry in plan.accounts.items():
        account(name, entry)
    for name in plan.descriptions:
        if name not in roles:
            raise unknown("account", name, roles, f"{where}, at descriptions")

    position = {name: i for i, name in enumerate(roles)}
    flows = np.zeros((len(roles), len(roles)))
    kept = [i for i, name in enumerate(rows) if name not in plan.ignore]
    targets = np.array([position[receivers.get(rows[i], (rows[i],))[0]] for i in kept])
    notes = []
    for j, name in enumerate(columns):
        if name in plan.ignore:
            continue
        payer, kind = payers.get(name, (name, "sector"))
        cells = values[kept, j]
        if kind != "imports" and kind not in PRODUCT_TAXES:
            np.add.at(flows[:, position[payer]], targets, cells)
            continue
        # These columns are supply: the sector pays them.
        if _entered_as_negative(cells, values[kept], columns, payers, kind):
            cells = -cells
            notes.append(f"The column '{name}' is negative, as a deduction; its sign is reversed.")
        np.add.at(flows[position[payer]], targets, cells)

    about = tuple(descriptions.get(name, "") for name in roles)
    sam = SAM(flows, tuple(roles), tuple(roles.values()), about, plan.units, plan.year)
    ledger = Ledger(sam, "ingest")
    if plan.ignore:
        ledger.note(f"Left out, as the layout asks: {listing(plan.ignore)}.")
    for note in notes:
        ledger.note(note)
    _require_symmetric(ledger, grid.source)
    add_institutions(ledger, institutions)
    return ledger.finish()


def _entered_as_negative(
    cells: np.ndarray,
    values: np.ndarray,
    columns: list[str],
    payers: Mapping[str, tuple[str, str]],
    kind: str,
) -> bool:
    """Tables give imports as positive or as negative numbers, and taxes on supply likewise."""
    imports = [j for j, name in enumerate(columns) if payers.get(name, ("", ""))[1] == "imports"]
    return bool(cells.sum() < 0 and (kind == "imports" or values[:, imports].sum() < 0))


def _sectors(
    plan: Layout, rows: list[str], columns: list[str], source: str, where: str
) -> list[str]:
    """The names on both axes that the layout does not mention. Every other needs a role."""
    for name in plan.ignore:
        if name not in rows and name not in columns:
            raise unknown("row or column", name, [*rows, *columns], f"{where}, at ignore")
    rest = {}
    for axis, names, stated in (("row", rows, plan.rows), ("column", columns, plan.columns)):
        for name in stated:
            if name not in names:
                raise unknown(f"{axis} of {source}", name, names, f"{where}, at {axis}s")
        counts = Counter(name for name in names if name not in plan.ignore)
        if twice := [name for name, count in counts.items() if count > 1]:
            raise InputError(f"{source}: '{twice[0]}' names more than one {axis}. Rename one.")
        rest[axis] = [name for name in counts if name not in stated]
    for axis, other in (("row", "column"), ("column", "row")):
        if lone := [name for name in rest[axis] if name not in rest[other]]:
            raise InputError(
                f"{source}: the {axis} '{lone[0]}' is not a sector, since no {other} has its name. "
                f"Correct the spelling, or list it in {where} under `{axis}s` or `ignore`."
            )
    if not rest["row"]:
        raise InputError(f"{source} has no sectors: no name is both a row and a column.")
    return rest["row"]


def _require_symmetric(ledger: Ledger, source: str) -> None:
    """Warn when sales and costs differ by more than rounding or revisions explain."""
    sectors = ledger.at("sector")
    sales, costs = ledger.values[sectors].sum(axis=1), ledger.values[:, sectors].sum(axis=0)
    if np.abs(sales - costs).sum() > 0.02 * np.abs(sales).sum():
        worst = int(np.abs(sales - costs).argmax())
        trade = "" if len(ledger.at(*OUTSIDE)) else " imports may be missing,"
        ledger.note(
            f"In {source}, '{ledger.names[sectors[worst]]}' sells {amount(sales[worst])} but its "
            f"costs and imports are {amount(costs[worst])}. A role in the layout may be wrong,"
            f"{trade} or this may be a use table, which needs its supply table.",
            "warning",
        )
