"""Which two sheets, or two tables of a sheet, are a supply table and its use table."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from itertools import permutations

import numpy as np

from sampipe.errors import InputError
from sampipe.files.grid import NUMBER, TEXT
from sampipe.readers.drafting.draft import Draft, Placed, draft_layout
from sampipe.readers.drafting.vocabulary import terms

_TRIED = 6  # pairs, the likeliest first
_FINAL = {"household", "exports", "investment", "stocks", "final_demand"}


def draft_pair(tables: Mapping[str, Placed]) -> Draft:
    """A layout for supply and use tables, which must come in that order."""
    made, used = (_terms(tables[name], None) & _FINAL for name in ("supply", "use"))
    if len(made - used) < 2 and _diagonal(draft := draft_layout(tables)) > -0.2:
        return draft
    raise InputError(
        f"{tables['supply'][0].source} has the columns of final demand, so it is the use table. "
        "Give the supply table first."
    )


def _terms(table: Placed, cells: int | None) -> set[str]:
    """What a table's sheet, and its first cells of text, speak of."""
    grid, place = table
    texts = {str(place.get("sheet", "")), *map(str, grid.cells[grid.kinds == TEXT][:cells])}
    return set().union(*map(terms, texts))


def _diagonal(draft: Draft) -> float:
    """How much more of the supply table than of the use table is in each product's largest cell.

    Most of a product comes from one industry, and goes to many.
    """
    shares = []
    for table in (draft.reading.tables["supply"], draft.reading.use):
        block = np.nan_to_num(table.rows.values[[*table.rows.shared]][:, [*table.columns.shared]])
        shares.append(block.max(axis=1, initial=0).sum() / block.sum() if block.sum() else np.inf)
    return float(shares[0] - shares[1])


def find_pair(parts: list[Placed]) -> Draft | None:
    """A layout for the first two of these tables that balance as supply and use, if any do.

    Neighbours whose titles say so are tried first. Final demand and value added are looked for in
    the other tables if the use table lacks them.
    """
    parts = [x for x in parts if (x[0].kinds == NUMBER).sum() > 5]
    titles = [_terms(x, 6) for x in parts]
    order = sorted(
        permutations(range(len(parts)), 2),
        key=lambda x: (-("supply" in titles[x[0]]) - ("use" in titles[x[1]]), abs(x[0] - x[1])),
    )
    for supply, use in order[:_TRIED]:
        tables = {"supply": parts[supply], "use": parts[use]}
        if (draft := _attempt(tables)) is None or _diagonal(draft) < 0.1:
            continue
        nearest = sorted({*range(len(parts))} - {supply, use}, key=lambda n: abs(n - use - 0.1))[:3]
        for name, side in (("final_demand", "columns"), ("value_added", "rows")):
            for n in [] if draft.content["use"].get(side) else nearest:
                more = _attempt(tables | {name: parts[n]})
                if more and more.content[name].get(side) and more.choice.is_closed:
                    tables, draft = tables | {name: parts[n]}, more
                    break
        if draft.choice.is_closed and any(x.side == "columns" for x in draft.choice.counted):
            return draft
    return None


def _attempt(tables: Mapping[str, Placed]) -> Draft | None:
    with suppress(InputError):
        return draft_pair(tables)
    return None
