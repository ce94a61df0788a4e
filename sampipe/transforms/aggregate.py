"""Joining accounts into groups."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sampipe.errors import InputError, listing, unknown
from sampipe.files.records import TableLike, read_records
from sampipe.files.text import label
from sampipe.sam import SAM
from sampipe.sam.sectors import sector_names, split_prefix

MappingLike = TableLike | Mapping[str, str] | Mapping[str, list[str]]

_HEADINGS = {
    **dict.fromkeys(["sector", "from", "code", "old"], "account"),
    **dict.fromkeys(["to", "aggregate", "new"], "group"),
}


@dataclass(frozen=True)
class Line:
    """One line of a mapping."""

    account: str
    group: str
    place: str
    group_description: str = ""


def read_mapping(mapping: MappingLike) -> list[Line]:
    """Lines from a dict of account to group (or group to a list of accounts), or a table."""
    if isinstance(mapping, Mapping):
        pairs = [
            (label(account), label(key if isinstance(value, list | tuple) else value))
            for key, value in mapping.items()
            for account in (value if isinstance(value, list | tuple) else [key])
        ]
        if blank := [account for account, group in pairs if not group]:
            raise InputError(f"the mapping: '{blank[0]}' has no group. Name one, or leave it out.")
        return [Line(account, group, "the mapping") for account, group in pairs]
    optional = ["description", "group_description"]
    return [
        Line(row.name("account"), row.name("group"), row.place, row.text("group_description"))
        for row in read_records(mapping, "mapping", ["account", "group"], optional, _HEADINGS)
    ]


def aggregate(sam: SAM, mapping: MappingLike) -> SAM:
    """Join accounts, on both axes. Accounts that the mapping leaves out are kept."""
    sectors = {
        role: sector_names((sam.names[i] for i in sam.at(role, "")), role)
        for role in ("activity", "commodity")
    }
    group_of: dict[str, str] = {}
    line_of: dict[str, Line] = {}
    for line in read_mapping(mapping):
        for account, group in _accounts(line, sam, sectors):
            if account in group_of:
                raise InputError(
                    f"{line.place}: '{account}' is mapped twice, here to '{group}' and at "
                    f"{line_of[account].place} to '{group_of[account]}'. Delete one."
                )
            group_of[account], line_of[account] = group, line

    members: dict[str, list[int]] = {}
    for i, name in enumerate(sam.names):
        members.setdefault(group_of.get(name, name), []).append(i)
    roles, descriptions = [], []
    for group, accounts in members.items():
        lines = [line_of[sam.names[i]] for i in accounts if sam.names[i] in line_of]
        found = {sam.roles[i]: sam.names[i] for i in accounts}
        if len(found) > 1:
            mixed = listing(f"'{name}' ({role or 'no role'})" for role, name in found.items())
            raise InputError(
                f"{lines[0].place}: the group '{group}' would mix roles: {mixed}. "
                "Give each role a group of its own."
            )
        roles.append(sam.roles[accounts[0]])
        stated = [line.group_description for line in lines if line.group_description]
        inherited = dict.fromkeys(sam.descriptions[i] for i in accounts if sam.descriptions[i])
        descriptions.append(stated[0] if stated else listing(inherited, 3, "; "))

    number = {group: k for k, group in enumerate(members)}
    target = [number[group_of.get(name, name)] for name in sam.names]
    adder = sparse.csr_array((np.ones(len(target)), (target, np.arange(len(target)))))
    values = np.ascontiguousarray((adder @ (adder @ sam.values).T).T)
    result = SAM(
        values, tuple(members), tuple(roles), tuple(descriptions), sam.units, sam.year, sam.history
    )
    joined = "; ".join(
        f"{group} = {' + '.join(sam.names[i] for i in accounts)}"
        for group, accounts in members.items()
        if [sam.names[i] for i in accounts] != [group]
    )
    result = result.noted("aggregate", f"{len(target)} accounts became {len(members)}. {joined}")
    if kept := [name for name in sam.names if name not in group_of]:
        result = result.noted("aggregate", f"Not in the mapping, and kept: {', '.join(kept)}.")
    return result


def _accounts(
    line: Line, sam: SAM, sectors: Mapping[str, Mapping[str, str]]
) -> list[tuple[str, str]]:
    """The (account, group) pairs that a line means. A sector is its activity and commodity."""
    if line.account in sam.position:
        return [(line.account, line.group)]
    found = {role: names[line.account] for role, names in sectors.items() if line.account in names}
    # Without roles, only a pair of names shows that the first letters are prefixes.
    if len(found) == 2 or any(sam.roles[sam.position[name]] for name in found.values()):
        parts = {name: split_prefix(name, role) for role, name in found.items()}
        return [(name, split[0] + line.group) for name, split in parts.items() if split]
    pairs = [name for name in sectors["activity"] if name in sectors["commodity"]]
    raise unknown("account", line.account, [*sam.names, *pairs], line.place)
