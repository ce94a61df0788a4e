"""The accounts table: each account's role, description and sector kind."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from sampipe.errors import InputError
from sampipe.files.record_headings import first_rows
from sampipe.files.records import Column, Schema, SideTable, TableLike, read_side_table, table_grid

AccountsLike = TableLike | Mapping[str, str] | pd.Series


def read_accounts(table: AccountsLike) -> SideTable:
    """The rows of an accounts table. One that gives sector kinds needs no roles."""
    grid = table_grid(table, _schema(kinds=False))
    heads = first_rows(grid)
    for i, names in heads.items():
        if {"role", "kind"} <= set(names):
            raise InputError(
                f"{grid.place(i, names.index('kind'))}: 'kind' is another heading for the role, "
                "so there is a second 'role' column. Delete one, or if it says what kind of "
                "sector an account is, head it sector_kind."
            )
    return read_side_table(grid, _schema(any("sector_kind" in x for x in heads.values())))


def _schema(kinds: bool) -> Schema:
    return Schema(
        "accounts",
        Column("account", aliases=["code"]),
        Column("role", "text", required=not kinds, aliases=["type", "kind"]),
        Column("description", "text", required=False, aliases=["label"]),
        *[Column("sector_kind", "text", required=False)] * kinds,
    )
