"""What a mapping says: from a dict, a table, a concordance or the first digits of codes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from sampipe.errors import InputError, listing, unknown
from sampipe.files.grid import NUMBER, Grid
from sampipe.files.numbers import readings
from sampipe.files.record_headings import first_rows, heading, is_note
from sampipe.files.records import Column, ColumnKind, Schema, TableLike, read_side_table, table_grid
from sampipe.files.text import key as name_key
from sampipe.files.text import label, says_total

MappingLike = TableLike | Mapping[str, str] | Mapping[str, list[str]] | pd.Series

_OPTIONAL = ("description", "group_description")
_KIND = "sector_kind"
_COLUMNS: dict[str, ColumnKind] = {"account": "name", "group": "name"}
_COLUMNS |= dict.fromkeys((*_OPTIONAL, _KIND), "text")
_GROUPS = ("group", "to", "aggregate", "new", "target")
_DESCRIBES = re.compile(r"(^|_)(name|label|title|desc(ription)?)s?$")
_YES = {"x", "yes", "true", "verdadero", "verdadeiro", "vrai", "wahr"}
_NO = {"", "no", "false", "falso", "faux", "falsch"}


@dataclass(frozen=True)
class MappingLine:
    """One line of a mapping. One that is `optional` may name an account that the SAM lacks."""

    account: str
    group: str
    place: str
    description: str = ""
    group_description: str = ""
    optional: bool = False
    sector_kind: str = ""


def read_mapping(mapping: MappingLike, accounts: Sequence[str]) -> list[MappingLine]:
    """Lines from a dict of account to group (or group to a list of accounts), or a table.

    A table need not have the headings account and group.
    """
    if isinstance(mapping, Mapping | pd.Series):
        pairs = [
            (label(account), label(key if isinstance(value, list | tuple) else value))
            for key, value in mapping.items()
            for account in (value if isinstance(value, list | tuple) else [key])
        ]
        if blank := [account for account, group in pairs if not group]:
            raise InputError(f"the mapping: '{blank[0]}' has no group. Name one, or leave it out.")
        return [MappingLine(account, group, "the mapping") for account, group in pairs]
    grid = table_grid(mapping, Schema("mapping"))
    known = {name_key(name) for name in accounts}
    if grid.by_labels and grid.label(0, -1) == "value":
        grid = _members(grid)
    if lines := _from_matrix(grid, known) or _from_matrix(grid.transposed(), known):
        return lines
    aliases = _headings(grid, known)
    # Asked for only if it is there, since any unknown column could be taken for an absent one.
    has_kinds = any(_KIND in names for names in first_rows(grid).values())
    columns = [
        Column(name, kind, kind == "name", [x for x, meant in aliases.items() if meant == name])
        for name, kind in _COLUMNS.items()
        if name != _KIND or has_kinds
    ]
    return [
        MappingLine(
            row.name("account"),
            row.name("group"),
            row.place,
            row.text("description"),
            row.text("group_description"),
            sector_kind=row.text(_KIND),
        )
        for row in read_side_table(grid, Schema("mapping", *columns))
    ]


def _members(grid: Grid) -> Grid:
    """The pairs that have a 1, in a GDX or HAR array of 0 and 1."""
    values = grid.numbers(range(1, len(grid.cells)), [grid.cells.shape[1] - 1])[:, 0]
    if grid.cells.shape[1] != 3 or not set(values) <= {0, 1}:
        raise InputError(
            f"{grid.source} is no mapping, which is a set over accounts and groups, or a matrix "
            "of 0 and 1 over them."
        )
    return replace(grid, cells=grid.cells[[True, *(values == 1)], :2])


def _from_matrix(grid: Grid, accounts: set[str]) -> list[MappingLine]:
    """Lines from a matrix with a row for each account, and 1 in the column of its group.

    There are none if the table is a list, which is so if any column holds repeated group names.
    """
    columns = np.flatnonzero(grid.filled.any(axis=0)).tolist()
    named = {
        j: {i for i in range(len(grid.cells)) if name_key(grid.label(i, j)) in accounts}
        for j in (*columns[:3], columns[-1])
    }
    side = max(named, key=lambda j: len(named[j]))
    rows = [i for i in grid.filled_rows() if grid.filled[i].sum() > 1 or i in named[side]]
    if len(named[side]) < 2 or len(rows) < 3:
        return []
    titles = {j: grid.label(rows[0], j) for j in columns if j != side}
    titles = {j: x for j, x in titles.items() if x and not says_total(x) and not is_note(x)}
    body = [i for i in rows[1:] if i in named[side] or not says_total(grid.label(i, side))]
    weights = {j: np.array([_weight(grid, i, j) for i in body]) for j in titles}
    groups = [j for j, x in weights.items() if ((x >= 0) & (x <= 1)).mean() > 0.5]
    # Beside a column of groups, columns of 0 and 1 are the user's own flags.
    others = [j for j in titles if j not in groups and not _DESCRIBES.search(heading(titles[j]))]
    joins = any(1 < len({grid.label(i, j) for i in body}) < len(body) for j in others)
    if len(groups) < 2 or joins or any(heading(x) in _GROUPS for x in titles.values()):
        return []
    if np.any([(weights[j] > 0) & (weights[j] <= 1) for j in groups], axis=0).mean() <= 0.5:
        return []  # columns of words that are mostly blank
    lines = []
    for k, i in enumerate(body):
        account, chosen = grid.label(i, side), [j for j in groups if weights[j][k]]
        if not account or len(chosen) != 1 or weights[chosen[0]][k] != 1:
            raise InputError(
                f"{grid.place(i, side)}: in a mapping that is a matrix, '{account}' needs a 1 for "
                "exactly one group, and 0 for the others. To share an account among groups, split "
                "it first. For a mapping that is a list, head its columns account and group."
            )
        lines.append(MappingLine(account, titles[chosen[0]], grid.place(i, side)))
    return lines


def _weight(grid: Grid, row: int, column: int) -> float:
    """A cell's number, or 1 for a cross or a yes. Other text is -1."""
    if (text := grid.label(row, column).casefold()) in _YES or text in _NO:
        return float(text in _YES)
    if grid.kinds[row, column] != NUMBER:
        return -1.0
    return readings(grid.label(row, column).replace(",", ".")).point


def _headings(grid: Grid, accounts: set[str]) -> dict[str, str]:
    """Which headings mean `account`, `group` and `description`, if the table has other ones."""
    filled = grid.filled_rows()
    rows = [[grid.label(i, j) for j in range(grid.cells.shape[1])] for i in filled]
    keys = [[heading(text) for text in row] for row in rows]
    if any({"account", "group"} <= set(row) for row in keys):
        return {}
    for number, row in enumerate(keys):
        heads = {key: j for j, key in enumerate(row) if key and key not in (*_OPTIONAL, _KIND)}
        if len(heads) >= 2:
            if name_key(next(filter(None, rows[number]))) in accounts:
                raise InputError(
                    f"{grid.place(filled[number])}: the mapping has no headings. "
                    "Add a first row that reads: account, group."
                )
            if {"sector", "summary", "detail"} <= set(heads):
                raise InputError(f"{grid.source} is a concordance. Set `level`, such as summary.")
            body = rows[number + 1 :]
            columns = {key: [name_key(x[j]) for x in body if x[j]] for key, j in heads.items()}
            return _meanings(columns, accounts, described="description" in row)
    return {}


def _meanings(
    columns: Mapping[str, list[str]], accounts: set[str], described: bool
) -> dict[str, str]:
    """The headings of the accounts, the groups and the descriptions, from the columns' contents.

    Accounts are the first column that has the SAM's names. Groups are a column headed like `group`
    or `to`, or else one in which values repeat. In `Code, Name, Model sector`, Name is passed over
    as a description.
    """
    heads = sorted(columns, key=lambda key: (key != "account", key in _GROUPS))
    known = {key: len(accounts & set(columns[key])) for key in heads if key != "group"}
    account = heads[0]
    if account != "account" and not any(x in accounts or "*" in x for x in columns[account]):
        account = next((key for key, count in known.items() if count > 1), account)
    others = [key for key in columns if key != account]

    flags = [key for key in others if set(columns[key]) <= {"0", "1"}]

    def unlike_groups(key: str) -> tuple[bool, ...]:
        joins = 1 < len(set(columns[key])) < len(columns[key])
        describes, is_flag = bool(_DESCRIBES.search(key)), key in flags and len(flags) > 1
        return key != "group", describes, key not in _GROUPS, is_flag, not joins

    group = min(others, key=unlike_groups)
    found = {account: "account", group: "group"}
    for key in () if described else others[: others.index(group)]:
        if _DESCRIBES.search(key):
            return found | {key: "description"}
    return found


def read_concordance(table: TableLike, level: str, codes: Sequence[str]) -> list[MappingLine]:
    """Lines from a table with a column of codes for each level, such as BEA's concordance.

    The SAM's own level is the column that holds most of its `codes`.
    """
    grid = table_grid(table, Schema("mapping"))
    rows, width = grid.filled_rows(), grid.cells.shape[1]
    head = max(rows[:20], key=lambda i: sum(bool(grid.label(i, j)) for j in range(width)))
    titles = [grid.label(head, j).casefold() for j in range(width)]
    levels = {title: j for j, title in enumerate(titles) if title and title != "description"}
    if level.casefold() not in levels:
        raise unknown("level", level, levels, grid.source)
    target, body, known = (
        levels[level.casefold()],
        [i for i in rows if i > head],
        set(map(name_key, codes)),
    )
    found = {j: known & {name_key(grid.label(i, j)) for i in body} for j in levels.values()}
    source = max(found, key=lambda j: len(found[j]))
    if len(found[source]) < len(known) / 2:
        raise InputError(
            f"{grid.source} has only {len(found[source])} of the SAM's {len(known)} sector codes. "
            "Use the concordance that goes with this table."
        )
    described = target + 1 < width and titles[target + 1] == "description"
    lines: dict[str, MappingLine] = {}
    for i in body:
        code, group = grid.label(i, source), grid.label(i, target)
        if code and group:
            about = grid.label(i, target + 1) if described else ""
            first = lines.setdefault(code, MappingLine(code, group, grid.place(i), "", about, True))
            if first.group != group and name_key(code) in known:
                raise InputError(
                    f"{grid.place(i)}: '{code}' belongs to both '{first.group}' and '{group}', so "
                    f"the level '{level}' is finer than the SAM. Choose a coarser one."
                )
    return list(lines.values())


def disagreements(lines: Sequence[tuple[MappingLine, str]]) -> str:
    """A warning if the mapping's descriptions differ from the SAM's, and otherwise a blank.

    Each pair is a line and the SAM's description of its account.
    """
    pairs = [(line, theirs) for line, theirs in lines if line.description and theirs]
    if (
        len({line.description for line, _ in pairs})
        <= len({line.group for line, _ in pairs})
        < len(pairs)
    ):
        return ""  # the descriptions are of the groups
    unlike = [(line, theirs) for line, theirs in pairs if not are_alike(line.description, theirs)]
    if not unlike:
        return ""
    cases = (f"{x.account} is '{x.description}' there and '{theirs}' here" for x, theirs in unlike)
    return (
        f"{len(unlike)} of the mapping's {len(pairs)} descriptions disagree with the data's: "
        f"{listing(cases, 3, '; ')}. It may have been written for another sector scheme."
    )


def are_alike(one: str, other: str) -> bool:
    """Whether two descriptions agree: one has all the other's words, or they are spelt alike."""
    first, second = (set(re.findall(r"\w{3,}", text.casefold())) for text in (one, other))
    contained = bool(first and second) and (first <= second or second <= first)
    return contained or SequenceMatcher(None, one.casefold(), other.casefold()).ratio() >= 0.75
