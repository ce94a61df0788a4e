"""Jobs or value added by province and industry."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sampipe.errors import InputError, amount, listing
from sampipe.files.record_headings import first_rows, heading
from sampipe.files.records import Column, Schema, SideTable, TableLike, read_side_table, table_grid
from sampipe.files.text import key, says_total
from sampipe.files.units import split_unit
from sampipe.sam.matrix import SAM
from sampipe.sam.roles import FACTORS, PRODUCERS
from sampipe.sam.side_tables import bea_states
from sampipe.sam.side_tables.footprints import JOBS
from sampipe.sam.side_tables.locate import Array, Locator

VALUE_ADDED = "value_added"

_REGION = Column("region", aliases=("state", "province", "county", "area"))
_MEASURES = {
    JOBS: (JOBS, "employment", "employees", "workers"),
    VALUE_ADDED: (VALUE_ADDED, "gross_value_added", "gva", "va", "gdp"),
}


@dataclass(frozen=True)
class Provinces:
    """`amounts` has a row for each province, and a column for each account of the SAM.

    Value added is scaled to the SAM's own in each industry, so its units and year do not matter.
    """

    names: tuple[str, ...]
    measure: str
    unit: str
    amounts: Array
    notes: tuple[str, ...]


def read_provinces(sam: SAM, source: TableLike) -> Provinces:
    """From a table of region, industry, and jobs or value_added; or from BEA's table of states."""
    industries = Locator(sam, PRODUCERS, "industry", by=VALUE_ADDED)
    account = Column("account", aliases=("industry", "sector", "activity"), holds=industries.knows)
    schema = Schema("exposure", _REGION, account, others="amount", dated=True)
    grid = table_grid(source, schema)
    paying = np.isin(sam.roles, (*FACTORS, "activity_tax", "value_added_tax"))
    value_added = paying @ sam.values * np.isin(sam.roles, PRODUCERS)
    if any("geofips" in heads for heads in first_rows(grid).values()):
        names, amounts, is_jobs, notes = bea_states.read(grid, sam, industries, value_added)
        measure, unit = (JOBS, "") if is_jobs else (VALUE_ADDED, "")
    else:
        table = read_side_table(grid, schema, year=sam.year)
        column, measure = _measure(table)
        names, amounts = _by_province(table, column, industries)
        unit, notes = table.unit(column), table.notes
    if measure == VALUE_ADDED:
        totals = amounts.sum(axis=0)
        if lacking := [sam.names[i] for i in np.flatnonzero((totals <= 0) & (value_added != 0))]:
            notes.append(
                f"{grid.name} has no value added in {listing(lacking)}, which is therefore shared "
                "among the regions by their size."
            )
        amounts = np.where(totals > 0, amounts, amounts.sum(axis=1, keepdims=True))
        amounts, unit = amounts / amounts.sum(axis=0) * value_added, sam.units
        notes.append(f"{grid.name} gives each region's share of an industry's value added.")
    return Provinces(tuple(names), measure, unit, amounts, tuple(notes))


def _measure(table: SideTable) -> tuple[str, str]:
    """The column of amounts, and whether it holds jobs or value added."""
    headed = {x: heading(split_unit(text)[0]) for x, text in table.others.items()}
    found = [(x, kind) for x in headed for kind, words in _MEASURES.items() if headed[x] in words]
    if len(found) != 1:
        raise InputError(
            f"{table.source}: the exposure table needs the columns region and industry, and one "
            "column headed jobs or value_added. Head any other column 'note'."
        )
    return found[0]


def _by_province(table: SideTable, column: str, industries: Locator) -> tuple[list[str], Array]:
    table.require_rows("region and industry")
    located = industries.locate(table.places("account"))
    if located.missing:
        raise InputError(
            f"{table.source} leaves out {listing(located.missing)}. Add them, with 0 for none."
        )
    numbers, regions = table.numbers(column), table.names("region")
    table.require(column, numbers >= 0, "negative")
    names = list({key(name): name for name in reversed(regions)}.values())
    names.sort(key=regions.index)
    member = np.array([key(x) for x in names])[:, None] == np.array([key(x) for x in regions])
    rows = list(table)
    for own in member:
        located.require_once((rows[k].name("account"), rows[k].place) for k in np.flatnonzero(own))
    amounts = (member * numbers) @ industries.spread(table, "account")
    # A row for the whole country would double it, whatever it is called.
    rest = amounts.sum(axis=0) - amounts
    is_whole = np.abs(amounts - rest).sum(axis=1) <= 0.01 * amounts.sum(axis=1)
    is_whole = (is_whole & (len(names) > 2)) | [says_total(name) for name in names]
    for n in np.flatnonzero(is_whole):
        table.notes.append(f"{names[n]}, {amount(amounts[n].sum())}, is a total, and is left out.")
    if not amounts[~is_whole].any():
        raise InputError(f"{table.source} has no amounts for any region. Add them.")
    return [x for x, whole in zip(names, is_whole, strict=True) if not whole], amounts[~is_whole]
