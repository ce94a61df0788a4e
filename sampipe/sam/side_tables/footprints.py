"""Jobs and other amounts by industry."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sampipe.errors import InputError, amount, listing
from sampipe.files.record_headings import heading
from sampipe.files.records import SideTable, TableLike
from sampipe.files.text import warn
from sampipe.files.units import split_unit
from sampipe.sam.matrix import SAM
from sampipe.sam.roles import PRODUCERS
from sampipe.sam.side_tables.locate import Array, Locator, sharing_note

JobsLike = TableLike | Mapping[str, float] | pd.Series
FootprintsLike = TableLike | Mapping[str, Mapping[str, float]]

JOBS = "jobs"
# The tables and columns of results that a footprint would hide.
_TAKEN = {"output", "value_added", "income", "household_income", "role", "effect", "gdp", "welfare"}


@dataclass(frozen=True)
class Footprint:
    """An amount for each account of the SAM, which is zero but for industries."""

    amounts: Array
    unit: str


@dataclass(frozen=True)
class Footprints:
    """Footprints by name, and what was assumed in reading them."""

    by_name: Mapping[str, Footprint]
    notes: tuple[str, ...]


def read_footprints(
    sam: SAM, jobs: JobsLike | None = None, footprints: FootprintsLike | None = None
) -> Footprints:
    """Read a table of jobs, and one with a column for each other amount. Either may be absent."""
    found, notes = dict[str, Footprint](), list[str]()
    given = {what: x for what, x in ((JOBS, jobs), ("footprints", footprints)) if x is not None}
    for what, source in given.items():
        by_name = source.values() if isinstance(source, Mapping) and what != JOBS else ()
        if not all(isinstance(column, Mapping | pd.Series) for column in by_name):
            raise InputError("footprints: write it like {'water (m3)': {'farming': 120, ...}}.")
        industries = Locator(sam, PRODUCERS, "industry")
        table = industries.read(source, what)
        columns = _jobs_column(table) if what == JOBS else _amount_columns(table)
        shares = _shares(table, industries)
        for column in columns:
            name = JOBS if what == JOBS else _name(table.headings[column])
            if name in found or name in _TAKEN:
                raise InputError(
                    f"{table.source}: the results already have '{name}'. Give the column "
                    f"'{table.headings[column]}' another heading, or 'note' to leave it out."
                )
            amounts = _amounts(table, column, name, shares)
            found[name] = Footprint(amounts, table.unit(column) or _stated_unit(table))
            if not found[name].unit and name != JOBS:
                table.notes.append(
                    f"No unit is stated for {name}. Put one in its heading, as in 'water (m3)'."
                )
        notes += table.notes
    return Footprints(found, tuple(notes))


def _name(text: str) -> str:
    return heading(split_unit(text)[0])


def _jobs_column(table: SideTable) -> list[str]:
    names = {key: _name(text) for key, text in table.others.items() if key != "unit"}
    chosen = [key for key, name in names.items() if name == JOBS]
    chosen = chosen or [key for key, name in names.items() if name.startswith((JOBS, "employment"))]
    if len(chosen) != 1:
        found = f" among {listing(table.others.values())}" if names else ""
        raise InputError(
            f"{table.source}: the jobs table needs one 'jobs' column{found}. Head the one that "
            "you want 'jobs', or with its unit, 'jobs (thousands)'."
        )
    table.require(chosen[0], table.numbers(chosen[0]) >= 0, "negative")
    if unused := [table.headings[key] for key in names if key not in chosen]:
        warn(f"{table.source}: not used: {listing(unused)}. Head a column 'note' if that is meant.")
    return chosen


def _amount_columns(table: SideTable) -> list[str]:
    columns = [key for key in table.others if key != "unit"]
    if not columns or (len(columns) > 1 and "unit" in table):
        raise InputError(
            f"{table.source}: give each amount a column of its own, with its name and unit in the "
            "heading, as in 'water (m3)'."
        )
    return columns


def _stated_unit(table: SideTable) -> str:
    units = list(table.places("unit"))
    if len(units) > 1:
        raise InputError(f"{table.source} mixes the units {listing(units)}. Convert them to one.")
    return "".join(units)


def _shares(table: SideTable, industries: Locator) -> Array:
    """How each row is shared among the SAM's accounts. Every industry is in exactly one row."""
    located = industries.locate(table.places("account"))
    located.require_once((row.name("account"), row.place) for row in table)
    if located.missing:
        raise InputError(
            f"{table.source} leaves out {listing(located.missing)}. Add them, with 0 for none."
        )
    table.notes.extend(sharing_note(table.grid.name, located.shared, "output"))
    return np.array([located.shares[row.name("account")] for row in table])


def _amounts(table: SideTable, column: str, name: str, shares: Array) -> Array:
    numbers = table.numbers(column)
    for row, number, placed in zip(table, numbers, shares.sum(axis=1), strict=True):
        if number and not placed:
            table.notes.append(
                f"{row.text('account')} has no output, so its {name} of {amount(number)} cannot "
                "be counted."
            )
    return np.asarray(numbers @ shares)
