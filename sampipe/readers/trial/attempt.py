"""What `inspect` reports of a layout or of accounts: the lines, the tie-out and the SAM."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from sampipe.errors import SampipeError, amount, listing
from sampipe.files import store
from sampipe.files.grid import Grid
from sampipe.files.table import Axis
from sampipe.files.text import key
from sampipe.readers.by_layout import apply_layout, has_numbers, read_by_layout
from sampipe.readers.drafting.account_roles import lacking_roles
from sampipe.readers.layout_proof import tie_out
from sampipe.readers.long_form import is_long
from sampipe.readers.marking import Reading
from sampipe.readers.posting import post
from sampipe.readers.trial.content import WHERE, Content, blanks, filled, is_blank
from sampipe.readers.trial.findings import Finding, Inspection, Status, size_of
from sampipe.readers.trial.text import layout_text
from sampipe.sam import SAM
from sampipe.sam.history import ROLES_UNKNOWN


def grids_of(path: Path, use: Path | None, content: Content) -> dict[str, Grid]:
    plan = filled(content)
    return {
        name: part.grid(path if name == "supply" else use or path, plan.year, f"in {WHERE}")
        for name, part in plan.tables().items()
    }


def try_layout(
    path: Path, use: Path | None, content: Content, remarks: Sequence[str] = ()
) -> Inspection:
    """Read the tables as the layout says. Lines whose roles are blank are left out."""
    result = Inspection("io", ["An input-output table."], {"source": "io", "file": str(path)})
    if use:
        settings = {"source": "sut", "file": str(path), "use": str(use)}
        result = Inspection("sut", ["Supply and use tables."], settings)
    plan, grids = filled(content), grids_of(path, use, content)
    result.layout, result.grids = content, grids
    result.unknown = [name for _, _, name in blanks(content)]
    result.found.append(size_of(grids.get("table") or grids["use"]))
    try:
        reading = apply_layout(plan, grids, WHERE)
        result.lines = [x for place in reading.axes() for x in _findings(reading, *place)]
        result.grids = {name: table.rows.grid for name, table in reading.tables.items()}
        result.found += [_extent(reading), *_by_position(reading), *remarks]
        for axis, stated in reading.stated.items():
            axis.stated -= {k for k, x in stated.items() if is_blank(x.entry)}
            reading.stated[axis] = {k: x for k, x in stated.items() if k in axis.stated}
        result.tie_out = tie_out(reading, *post(reading))
        if result.unknown:
            result.found.append(f"Fill in the roles of: {listing(result.unknown, 20)}.")
        else:
            plan.require_roles(WHERE)
            _describe(result, read_by_layout(plan, grids, WHERE))
    except SampipeError as error:
        result.error = str(error)
        result.found.append(f"The draft does not read the table yet. {error}")
    result.draft = layout_text(content, result.lines).encode()
    return result


def try_accounts(
    path: Path, grid: Grid, place: Content, sam: SAM, kinds: Mapping[str, str]
) -> Inspection:
    """A SAM with drafted roles, and the accounts file that has them and its sectors' `kinds`."""
    found = [f"A {'long' if is_long(grid) else 'square'} SAM.", size_of(grid), f"{sam!r}."]
    steps = [step for step in sam.history if step.code != ROLES_UNKNOWN]
    found += [f"{'Warning: ' * (step.kind == 'warning')}{step.reason}" for step in steps]
    table = sam.accounts
    if any(kinds.values()):
        table["sector_kind"] = [kinds.get(name, "") for name in sam.names]
    result = Inspection("sam", found, {"source": "sam", "file": str(path), **place})
    result.accounts = [dict(zip(table.columns, row, strict=True)) for row in table.to_numpy()]
    result.draft, result.grids = store.csv_bytes(table), {"table": grid}
    result.gap, result.tie_out, result.unknown = (
        gap_of(sam),
        sam.tie_out,
        lacking_roles(sam, sam.roles),
    )
    if result.unknown:
        found.append(f"Fill in the roles of: {listing(result.unknown, 20)}.")
    else:
        result.gdp = sam.gdp()
        found.append(f"With these roles, GDP is {amount(result.gdp)}.")
    return result


def gap_of(sam: SAM) -> float:
    return float(np.abs(sam.gaps()).sum() / np.abs(sam.values).sum())


def _describe(result: Inspection, sam: SAM) -> None:
    result.gdp, result.tie_out = sam.gdp(), sam.tie_out
    said = [x for x in sam.history if x.kind in ("warning", "assumption")]
    result.found += [
        *(x.reason for x in sam.history if x.kind == "note" and not len(x.changes)),
        f"With the draft: {sam!r}.",
        f"GDP is {amount(sam.gdp())} by income and {amount(sam.gdp('spending'))} by spending.",
        *(f"{x.kind.capitalize()}: {x.reason}" for x in said),
    ]


def _extent(reading: Reading) -> str:
    """How many sectors there are, and the first and the last."""
    kinds, found = ["sectors"] if reading.is_symmetric else ["products", "industries"], []
    for what, axis in zip(kinds, (reading.use.rows, reading.use.columns), strict=False):
        lines = [k for k in axis.data if k in axis.shared]
        ends = f", from {axis.cite(lines[0])} to {axis.cite(lines[-1])}" if lines else ""
        found.append(f"{len(axis.named):,} {what}{ends}.")
    return " ".join(found)


def _by_position(reading: Reading) -> list[str]:
    """A sentence on any lines that are paired though none of their labels agree."""
    pairs = [
        f"{first.cite(i)} with '{second.lines[j].name}'"
        for first, second in (*reading.pairs, *reading.followers)
        for i, j in ((first.named[x], j) for x, j in second.named.items() if x in first.named)
        if {*map(key, first.lines[i].labels)}.isdisjoint(map(key, second.lines[j].labels))
    ]
    return [f"Only their position pairs {listing(pairs, 5)}. Check that."] if pairs else []


def _findings(reading: Reading, table: str, side: str, axis: Axis) -> Iterator[Finding]:
    """What each line of an axis is taken for."""
    part = reading.plan.tables()[table]
    names = {k: x for x in (*part.ignore, *part.totals) if len(at := axis.find(x)) == 1 for k in at}
    sums = axis.across.sums(axis.across.shared.keys() - axis.across.totals.keys())
    for k, line in enumerate(axis.lines):
        status: Status = "ignored" if k in axis.ignored | axis.aside else "unmentioned"
        name, role = names.get(k) or axis.shared.get(k), ""
        if stated := reading.stated[axis].get(k):
            status, name, role = (
                "stated",
                stated.name,
                "" if is_blank(stated.entry) else stated.role,
            )
        elif k in axis.totals:
            status, role = "total", reading.measures[axis][k]
        elif k in axis.shared:
            status = "sector"
        elif not has_numbers(axis, k):
            continue
        name = name or axis.handle(k)
        texts = [line.description] if status == "sector" else dict.fromkeys(line.own)
        about = " ".join(text for text in texts if text not in name)
        cell = axis.grid.address(*line.cell).removeprefix("cell ")
        yield Finding(table, side, line.at, name, about, cell, status, role, float(sums[k]))
