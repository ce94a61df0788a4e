"""Splitting one account into several by shares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import InputError, amount, listing, unknown
from sampipe.files.record_headings import first_rows, heading
from sampipe.files.records import Column, Schema, TableLike, read_side_table, table_grid
from sampipe.files.text import label, warn
from sampipe.sam import SAM, Ledger
from sampipe.sam.names import Names
from sampipe.sam.roles import FACTORS, GOODS, INSTITUTIONS
from sampipe.sam.sectors import sector_names
from sampipe.sam.side_tables.locate import Locator

Array = NDArray[np.float64]
SharesLike = TableLike | Mapping[str, float]

_FLOWS = ("pays", "receives")
_SLACK = 0.011  # shares as printed may miss 1 by this much
_FLOW_COLUMNS = [Column(name, "text", required=False) for name in _FLOWS]
_LIST = Schema("shares", Column("part"), Column("share", "share"), *_FLOW_COLUMNS)
_BY_PART = Schema("shares", *_FLOW_COLUMNS, others="share")


@dataclass(frozen=True)
class _Share:
    part: str
    share: float
    place: str
    pays: str = ""
    receives: str = ""


def split(sam: SAM, account: str, shares: SharesLike) -> SAM:
    """Split an account into parts, such as households into quintiles. Totals do not change.

    `shares` is a dict of each part's share, or a table with the columns `part` and `share`.
    A row that also names an account or role under `pays` or `receives` gives the parts' shares
    of that flow. A table may instead have a column for each part. An institution's saving
    takes up the differences that these make.
    """
    sam.require_one_economy("Splitting an account")
    whole = Names.of(sam, what="account to split").find(label(account))
    account, lines = sam.names[whole], _read(shares)
    parts = list(dict.fromkeys(line.part for line in lines))
    if taken := [part for part in parts if part in sam.position]:
        raise InputError(f"The SAM already has an account '{taken[0]}'. Name the part otherwise.")
    ledger = Ledger(sam, "split")
    paying, receiving = _patterns(sam, whole, parts, lines, ledger)
    about = sam.descriptions[whole] or account
    with ledger.step(f"{account} was split into {listing(parts, 12)}."):
        new = ledger.add((part, sam.roles[whole], f"{about}: {part}") for part in parts)
        flows, size = ledger.values, len(sam.names)
        flows[:size, new] = paying * sam.values[:, [whole]]
        flows[new, :size] = (receiving * sam.values[[whole]].T).T
        flows[np.ix_(new, new)] = np.outer(receiving[whole], paying[whole]) * flows[whole, whole]
        flows[whole], flows[:, whole] = 0, 0
    received = np.abs(flows[new]).sum(axis=1)
    sizes = received / received.sum() if received.any() else receiving[whole]
    ledger.derive(new, [whole] * len(new), sizes)
    gaps = flows[new].sum(axis=1) - flows[:, new].sum(axis=0)
    gaps -= gaps.sum() * receiving[whole]  # a gap that the whole had is left for balancing
    if np.abs(gaps).max() > 1e-12 * np.abs(flows[new]).sum():
        if sam.roles[whole] in INSTITUTIONS:
            with ledger.step(
                f"Saving closes the accounts of the parts of {account}.", "assumption"
            ):
                saving = ledger.account("savings_investment")
                ledger.values[saving, new] += gaps
            stated = saving < size and (paying[saving] != paying[whole]).any()
            if stated and np.abs(gaps).sum() > _SLACK * abs(sam.values[saving, whole]):
                saved = zip(parts, ledger.values[saving, new], strict=True)
                _warn(
                    ledger,
                    f"The shares of the saving of {account} do not fit those of its other flows, "
                    "so they were not kept. The parts save what they have left: "
                    f"{listing((f'{part} {amount(x)}' for part, x in saved), 8, '; ')}.",
                )
        else:
            found = listing((f"{p} {amount(g)}" for p, g in zip(parts, gaps, strict=True)), 8, "; ")
            _warn(ledger, f"These shares leave gaps for balancing to close: {found}.")
    ledger.drop([whole])
    return ledger.finish()


def _warn(ledger: Ledger, message: str) -> None:
    ledger.note(message, "warning")
    warn(message)


def _read(shares: SharesLike) -> list[_Share]:
    """Shares as a list, or as they are published: a row for each flow, a column for each part."""
    grid = table_grid(shares, _LIST)
    headings = {name for names in first_rows(grid).values() for name in names}
    if headings & {"part", "share"} or not headings & {*_FLOWS}:
        return [
            _Share(row.name("part"), row.number("share"), row.place, *map(row.text, _FLOWS))
            for row in read_side_table(grid, _LIST)
        ]
    table = read_side_table(grid, _BY_PART)
    columns = {part: table.numbers(key) for key, part in table.others.items()}
    # A column for all parts together has 1 or 100 throughout, and so have the others between them.
    wholes = [part for part, x in columns.items() if len(x) and all(map(_is_whole, x))]
    if len(wholes) == 1 and _is_whole(sum(x[0] for k, x in columns.items() if k not in wholes)):
        del columns[wholes[0]]
    return [
        _Share(part, x[k], row.place, *map(row.text, _FLOWS))
        for k, row in enumerate(table)
        for part, x in columns.items()
    ]


def _is_whole(total: float) -> bool:
    return any(abs(total / unit - 1) <= _SLACK for unit in (1, 100))


def _patterns(
    sam: SAM, whole: int, parts: list[str], lines: list[_Share], ledger: Ledger
) -> tuple[Array, Array]:
    """The parts' shares of what the whole pays to, and receives from, each account."""
    groups: dict[tuple[str, str], list[_Share]] = {}
    for line in lines:
        if line.pays and line.receives:
            raise InputError(f"{line.place}: fill in `pays` or `receives`, not both.")
        pays, receives = (
            heading(x) if heading(x) in sam.roles and not sam.find(x) else x
            for x in (line.pays, line.receives)
        )
        groups.setdefault((pays, receives), []).append(line)
    if ("", "") not in groups or len(parts) < 2:
        raise InputError(
            "The shares need at least two parts, each with a row for its overall share, in which "
            "`pays` and `receives` are blank."
        )
    listed = [line.part for line in groups["", ""]]
    for line in lines:
        if line.part not in listed:
            error = unknown("part", line.part, listed, line.place)
            raise InputError(f"{error} Each part needs a row for its overall share.")
    overall = _shares(groups.pop(("", "")), parts, ledger)
    paying, receiving = (np.tile(overall, (len(sam.names), 1)) for _ in range(2))
    # A sector's name means its commodity, which is what a household buys.
    names = Names(
        sam.names, [x if x != "activity" else "" for x in sam.roles], "account or role", sam=sam
    )
    seen: dict[tuple[bool, str], str] = {}
    by = "consumption" if sam.roles[whole] == "household" else "total"
    bought, earned = (
        _from_before_aggregation(sam, locator, {k[side]: x[0].place for k, x in groups.items()})
        for side, locator in enumerate(
            (Locator(sam, GOODS, "commodity", by), Locator(sam, FACTORS, "factor"))
        )
    )

    def is_one_account(key: tuple[str, str]) -> bool:
        return max(key) not in sam.roles and names.get(max(key)) is not None

    # Roles and patterns come first, so that a named account overrides them.
    for pays, receives in sorted(groups, key=is_one_account):
        name, group = pays or receives, groups[pays, receives]
        if pays in bought or receives in earned:
            continue
        place = group[0].place
        is_role = name in sam.roles and name not in sam.position
        accounts = sam.at(name).tolist() if is_role else names.select([name], place)
        name = sam.names[accounts[0]] if len(accounts) == 1 and not is_role else name
        if (first := seen.setdefault((bool(pays), name), place)) != place:
            raise InputError(f"{place}: '{name}' already has shares, at {first}. Delete one set.")
        if not (sam.values[accounts, whole] if pays else sam.values[whole, accounts]).any():
            flow = f"pays nothing to '{name}'" if pays else f"receives nothing from '{name}'"
            raise InputError(
                f"{place}: '{sam.names[whole]}' {flow}, so these shares would have no effect. "
                "Check the name, and whether it belongs under `pays` or `receives`."
            )
        (paying if pays else receiving)[accounts] = _shares(group, parts, ledger)
    other_goods, other_factors = paying.copy(), receiving.copy()
    for code, covers in bought.items():
        paying += covers[:, None] * (_shares(groups[code, ""], parts, ledger) - other_goods)
    for code, covers in earned.items():
        receiving += covers[:, None] * (_shares(groups["", code], parts, ledger) - other_factors)
    return paying, receiving


def _from_before_aggregation(
    sam: SAM, accounts: Locator, named: Mapping[str, str]
) -> dict[str, Array]:
    """For codes of goods or factors that have since been joined, their weight in each account.

    It is empty if every code names a present account.
    """
    places = {k: x for k, x in named.items() if k and k not in sam.roles and accounts.knows(k)}
    present = sector_names(sam.names, "commodity")
    if all(code in present or sam.find(code) for code in places):
        return {}
    located = accounts.locate(places)
    located.require_once(places.items())
    return dict(located.covers)


def _shares(group: list[_Share], parts: list[str], ledger: Ledger) -> Array:
    shares = np.zeros(len(parts))
    for line in group:
        if not line.share >= 0 or shares[parts.index(line.part)]:
            raise InputError(f"{line.place}: the share of {line.part} is negative or repeated.")
        shares[parts.index(line.part)] = line.share
    first, total = group[0], shares.sum()
    what = (
        f"shares for {first.pays or first.receives}"
        if first.pays or first.receives
        else "overall shares"
    )
    if not _is_whole(total):
        raise InputError(f"{first.place}: the {what} add to {amount(total)}. Make them add to 1.")
    if min(abs(total - 1), abs(total - 100)) > 1e-9:
        ledger.note(
            f"The {what} add to {amount(total)}, and were scaled to add to 1.", "assumption"
        )
    return shares / total
