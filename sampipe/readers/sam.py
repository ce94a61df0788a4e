"""SAMs in square or long form."""

from __future__ import annotations

import re
import shlex
from dataclasses import replace

import numpy as np

from sampipe.errors import InputError, listing
from sampipe.files import totals
from sampipe.files.choice import choose_block
from sampipe.files.find_table import find_table
from sampipe.files.grid import Grid, parse_grid, sheet_names
from sampipe.files.store import parse_parquet
from sampipe.files.table import Axis, Table, require_unique, share
from sampipe.files.text import (
    PathLike,
    file_name,
    is_footnote,
    read_bytes,
)
from sampipe.files.workbook import SeveralSheetsError
from sampipe.readers.cut_off import cut_off_lines
from sampipe.readers.drafting.account_roles import recognise
from sampipe.readers.drafting.vocabulary import account_role
from sampipe.readers.intercountry import refuse_inter_country
from sampipe.readers.long_form import is_long, long_table, require_headings
from sampipe.readers.proof import (
    Remark,
    compare_line,
    dots_as_zeros,
    left_out_lines,
    remarked,
    totals_remarks,
    with_tie_out,
)
from sampipe.sam import SAM
from sampipe.sam.matrix import AccountsLike, check_direction
from sampipe.sam.storage import restore_sam
from sampipe.sam.tie_out import TieOut, repeat_warnings


class OneSidedError(InputError):
    """Some accounts have a row and no column, or a column and no row."""


def read_sam(
    path: PathLike,
    accounts: AccountsLike | None = None,
    *,
    sheet: str | int | None = None,
    units: str | None = None,
    year: int | None = None,
    range: str | None = None,
) -> SAM:
    """Read a SAM, square or long, from CSV, a workbook, Parquet or GAMS text. Columns pay rows.

    `accounts` gives roles and descriptions: a table (account, role, description) or a dict.
    The roles that it leaves out are recognised from common names, such as IFPRI's Nexus ones.
    In a sheet of several tables, `year` or a `range` such as "A5:BX120" chooses one.
    """
    data = read_bytes(path)
    groups = None
    if (sam := _stored(data, str(path))) is None:
        only = None
        try:
            grid = parse_grid(data, str(path), sheet)
        except SeveralSheetsError:
            if (only := only_sam_sheet(path)) is None:
                raise
            grid = parse_grid(data, str(path), only)
        grid = choose_block(grid, range, year, "under `ingest` in params.yaml, or in `read_sam`")
        try:
            sam, groups = from_grid(grid)
        except OneSidedError as error:
            others = [name for name in sheet_names(path) if f"'{name}'" not in grid.source]
            goes_on = f" If the table goes on in another sheet ({listing(others)}), join the parts."
            raise OneSidedError(
                f"{error}{goes_on if others else ''} An input-output table is read with a layout, "
                "which `sampipe inspect` drafts."
            ) from None
        if grid.only_labels:
            said = f"{grid.name} has values only for {listing(grid.only_labels)}, which are taken."
            sam = sam.noted("ingest", said)
        if only:
            sam = sam.noted("ingest", f"The SAM is taken from the sheet '{only}'.", "assumption")
    sam = replace(sam, units=units or sam.units, year=year or sam.year)
    sam = sam if accounts is None else sam.with_accounts(accounts)
    file = shlex.join([file_name(str(path)), *(("--sheet", str(sheet)) if sheet else ())])
    return sam if groups is None else check_direction(recognise(sam, groups, file))


def _stored(data: bytes, source: str) -> SAM | None:
    if not data.startswith(b"PAR1"):
        return None
    cells, about = parse_parquet(data, source)
    return repeat_warnings(restore_sam(cells, about)) if about.get("kind") == "sam" else None


def only_sam_sheet(path: PathLike) -> str | None:
    """The one sheet with the word SAM in its name, if there is just one."""
    named = [
        name for name in sheet_names(path) if re.search(r"(?<![a-z])sam(?![a-z])", name.lower())
    ]
    return named[0] if len(named) == 1 else None


def from_grid(grid: Grid) -> tuple[SAM, dict[str, str]]:
    """A SAM with no roles, and the upper level of its labels if they have two."""
    remarks: list[Remark] = []
    if is_long(grid):
        return _from_table(long_table(grid, remarks), remarks)
    groups: dict[str, str] = {}

    def read(grids: list[Grid]) -> SAM:
        sam, found = _from_table(find_table(grids[0]), [])
        groups.update(found)
        return sam

    try:
        return dots_as_zeros(read, [grid]), groups
    except InputError:
        refuse_inter_country(grid)
        require_headings(grid)
        raise


def _from_table(table: Table, remarks: list[Remark]) -> tuple[SAM, dict[str, str]]:
    grid = table.grid
    rows, columns = table.rows, table.columns

    def imbalance() -> float:
        order = columns.named
        both = [(i, order[name]) for name, i in rows.named.items() if name in order]
        i, j = [i for i, _ in both], [j for _, j in both]
        return float(np.abs(rows.sums(i)[j] - columns.sums(j)[i]).sum())

    share(rows, columns)
    totals.check_cells(table)
    totals.drop_shared_totals(rows, columns, imbalance)
    remarks += _pair_saving_with_investment(table)
    require_unique(rows)
    require_unique(columns)
    remarks += _settle_strays(table)
    names, order = rows.named, columns.named
    if not names:
        raise InputError(
            f"{grid.source} has no accounts: no name but a total's heads both a row and a column. "
            "Give the columns the same names as the rows."
        )
    values = table.numbers(list(names.values()), [order[name] for name in names])
    if not values.any():
        raise InputError(
            f"{grid.source} has accounts but no flows. Check that it is the right one."
        )
    about = [
        rows.lines[i].description or columns.lines[order[n]].description for n, i in names.items()
    ]
    sam = SAM(np.ascontiguousarray(values), tuple(names), ("",) * len(names), tuple(about))
    groups = {
        name: line.group for name, i in names.items() if not (line := rows.lines[i]).description
    }
    return with_tie_out(
        remarked(sam, remarks + totals_remarks(rows, columns)), _tie_out(table)
    ), groups


def _tie_out(table: Table) -> TieOut:
    """Each row and column of totals, against the sum of the lines that it adds up."""
    axes, found = (table.rows, table.columns), []
    for axis in axes:
        for k, parts in sorted(axis.totals.items()):
            whole = "Payments" if axis is table.rows else "Receipts"
            sums = [(whole, axis.data), *[("Subtotal", parts)] * (0 < len(parts) < len(axis.data))]
            tried = [
                compare_line(title, "table", axis, k, axis.sums(x), axis.across.data, len(x))
                for title, x in sums
            ]
            found.append(min(tried, key=lambda total: total.off))
    left_out = [line for axis in axes for line in left_out_lines("table", axis)]
    left_out += cut_off_lines([("table", table)])
    return TieOut(table.grid.name, tuple(x for x in found if x.cells), tuple(left_out))


def _pair_saving_with_investment(table: Table) -> list[Remark]:
    """Make one account of a row of savings and a column of investment that have the same total."""
    axes = table.rows, table.columns
    lines = [
        [k for k in axis.others if account_role(*axis.lines[k].own) == "savings_investment"]
        for axis in axes
    ]
    if [len(own) for own in lines] != [1, 1]:
        return []
    (i,), (j,) = lines
    sums = np.array(
        [np.nansum(x.values[k, x.across.data]) for x, k in zip(axes, (i, j), strict=True)]
    )
    if not np.isclose(sums[0], sums[1], rtol=0.01):
        return []
    cited = table.rows.cite(i), table.columns.cite(j)
    name = f"{table.rows.lines[i].name}-{table.columns.lines[j].name}"
    table.rows.shared = dict(sorted({**table.rows.shared, i: name}.items()))
    table.columns.shared[j] = name
    text = f"The row {cited[0]} and the column {cited[1]} have one total, so are '{name}'."
    return [(text, "assumption")]


def _end(axis: Axis) -> int:
    """The position of the grand total that follows the accounts, which ends the table."""
    last = max(axis.data, default=0)
    ends = [k for k, parts in axis.totals.items() if k > last and len(parts) > len(axis.data) / 2]
    return min(ends, default=len(axis.lines))


def _amid(axis: Axis, k: int) -> bool:
    """Whether a line stands in the table, and is no heading for the lines after it."""
    heads = k + 1 in axis.shared and not np.nan_to_num(axis.values[k]).any()
    return k < _end(axis) and not heads and not is_footnote(axis.lines[k].name)


def _settle_strays(table: Table) -> list[Remark]:
    """Refuse the lines with flows that are no account, total or check."""
    strays = {
        axis: [k for k in totals.unexplained(axis) if not totals.is_check(axis, k)]
        for axis in (table.rows, table.columns)
    }
    # An input-output table goes on past its subtotals on both axes. A side table does on one.
    for axis, lines in strays.items():
        if lines and not strays[axis.across] and lines[0] > _end(axis):
            message = (
                f"In {axis.grid.name}, these {axis.kind}s come after the total and are not "
                f"accounts, so they were left out: {listing(map(axis.cite, lines))}."
            )
            return [(message, "warning")]
    faults = []
    for axis, lines in strays.items():
        if nameless := [k for k in lines if not axis.lines[k].name]:
            raise InputError(
                f"{axis.place(nameless[0])}: this {axis.kind} has numbers but no name, and is not "
                "a total. Name it, and put quotes round any number or name that holds a comma."
            )
        if lines:
            # An account may have all its flows with other accounts that are one-sided.
            lone = {k for k in axis.others if axis.lines[k].name and _amid(axis, k)}
            cited = listing(map(axis.cite, sorted(lone.union(lines))), 20)
            faults.append(f"only in the {axis.kind}s: {cited}")
    if faults:
        raise OneSidedError(
            f"{table.grid.source}: a SAM has the same accounts in its rows and columns, but some "
            f"are {'; '.join(faults)}. Correct the spelling, or add the missing row or column."
        )
    # A row and a column that have numbers only where they cross are no checks on anything.
    rows, columns = ([k for k in x.others if k < _end(x)] for x in (table.rows, table.columns))
    block = np.nan_to_num(table.rows.values[np.ix_(np.array(rows, int), np.array(columns, int))])
    named = [k for k, x in zip(rows, block.any(axis=1), strict=True) if x and _amid(table.rows, k)]
    if cited := listing(
        table.rows.cite(k) for k in named if not totals.is_called_total(table.rows, k)
    ):
        message = (
            f"In {table.grid.name}, these rows have numbers but are no accounts or totals, so they "
            f"were left out: {cited}. Check that each heading stands over its own column."
        )
        return [(message, "warning")]
    return []
