"""One table taken for a SAM or an input-output table, and its draft completed with kinds."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from sampipe.errors import InputError
from sampipe.files.grid import NUMBER, TEXT, Grid, read_grid, sheet_names
from sampipe.files.text import Spellings
from sampipe.readers import long_form
from sampipe.readers.drafting.account_roles import draft_roles, recognise
from sampipe.readers.drafting.draft import Draft, draft_layout
from sampipe.readers.drafting.line_roles import speaks_of
from sampipe.readers.drafting.lines import FAR_FROM_BALANCE
from sampipe.readers.drafting.vocabulary import account_role
from sampipe.readers.posting import post
from sampipe.readers.proof import NEAR_BALANCE
from sampipe.readers.sam import OneSidedError, from_grid
from sampipe.readers.trial.attempt import gap_of, try_accounts, try_layout
from sampipe.readers.trial.content import Content
from sampipe.readers.trial.findings import Inspection
from sampipe.sam.kinds import draft_sector_kinds
from sampipe.sam.matrix import check_direction
from sampipe.sam.roles import FACTORS

_BY_HAND = (
    "If it is an input-output table, state its `block` of sectors in a layout, or drag over it in "
    "the app. A supply table needs its use table."
)


def inspect_table(path: Path, grid: Grid, place: Content) -> Inspection:
    """A grid as a SAM or, if its lines are not all accounts, as an input-output table."""
    try:
        sam, groups = from_grid(grid)
    except InputError as fault:
        long_form.require_headings(grid)
        if result := _input_output(path, grid, place):
            return result
        raise (
            OneSidedError(f"{fault} {_BY_HAND}") if isinstance(fault, OneSidedError) else fault
        ) from None
    # Numbered rows and columns match even where the rows are costs and the columns final uses.
    if gap_of(sam) > NEAR_BALANCE and (result := _input_output(path, grid, place)):
        return result
    sam = check_direction(recognise(sam, groups))
    sam = replace(sam, roles=tuple(draft_roles(sam, groups)))
    if not any(sam.descriptions):
        texts = long_form.descriptions(grid) or _legend(path, sam.names, [place.get("sheet")])
        sam = replace(sam, descriptions=tuple(texts.get(name, "") for name in sam.names))
        sam = replace(sam, roles=tuple(draft_roles(sam, groups)))
    result = try_accounts(path, grid, place, sam, draft_sector_kinds(sam))
    if result.gap > FAR_FROM_BALANCE:
        result.found.append(
            "It is far from balanced. It may hold coefficients, or only part of a table."
        )
    return result


def inspect_draft(
    path: Path, use: Path | None, draft: Draft, year: int | None = None
) -> Inspection:
    _add_kinds(path, draft)
    result = try_layout(path, use, ({"year": year} if year else {}) | draft.content, draft.remarks)
    result.gap = draft.choice.gap
    return result


def _input_output(path: Path, grid: Grid, place: Content) -> Inspection | None:
    with suppress(InputError):
        if not long_form.is_long(grid) and _has_costs_and_uses(
            draft := draft_layout({"table": (grid, place)})
        ):
            return inspect_draft(path, None, draft)
    return None


def _has_costs_and_uses(draft: Draft) -> bool:
    """Whether the lines left over are costs and final uses, and not a SAM's misspelt accounts."""
    choice = draft.choice
    rows, columns = sides = [
        [x for x in choice.counted if x.side == y] for y in ("rows", "columns")
    ]
    if not rows or not columns:
        names = draft.reading.use.rows.named
        return "household" in choice.roles and not any(account_role(x) in FACTORS for x in names)
    one, other = ([x.axis.handle(x.k) for x in side] for side in sides)
    if (
        len(one) == len(other)
        and "" in choice.roles
        and all(get_close_matches(x, other) for x in one)
    ):
        return False
    is_final = any("final_demand" in speaks_of(x.axis.lines[x.k]) for x in columns)
    if is_final or {*FACTORS, "value_added", "imports"} & {x.role for x in rows}:
        return True
    # In any language, sales equal costs; but only an account's row adds up to its own column.
    few, many = sorted(([abs(x.effect.sum()) for x in side] for side in sides), key=len)
    is_paired = all(np.isclose(total, many, rtol=0.01).any() for total in few)
    return (any(x.role for x in rows) or choice.gap < FAR_FROM_BALANCE) and not is_paired


def _add_kinds(path: Path, draft: Draft) -> None:
    """Draft `sector_kinds`, after `descriptions` from another sheet if the table has none."""
    content, reading, ledger = draft.content, draft.reading, post(draft.reading).ledger
    if reading.is_symmetric and not any(ledger.descriptions[i] for i in ledger.at("sector")):
        texts = _legend(path, list(reading.use.rows.named), [content.get("sheet")])
        content |= {"descriptions": texts} if texts else {}
        ledger.descriptions = [texts.get(name, "") for name in ledger.names]
    own = {x for table, part, _ in reading.axes() for x in reading.accounts(table, part).values()}
    kinds = {name: x for name, x in draft_sector_kinds(ledger.finish()).items() if name in own}
    for name, kind in kinds.items() if any(kinds.values()) else ():
        # An industry and a product with one code and one kind need only the bare code.
        is_bare = not reading.is_symmetric and all(kinds.get(x + name[1:]) == kind for x in "ac")
        content.setdefault("sector_kinds", {})[name[2:] if is_bare else name] = kind or None


def _legend(path: Path, codes: Collection[str], skipped: Collection[object]) -> dict[str, str]:
    """A description for each code, if a sheet of words has one beside four codes in five."""
    known, names = Spellings(codes), [x for x in sheet_names(path) if x not in skipped]
    for name in dict.fromkeys([*names[:3], *names[-3:]]):
        with suppress(InputError):
            grid, found = read_grid(path, name), dict[str, str]()
            is_worded = (grid.kinds == TEXT).sum() >= (grid.kinds == NUMBER).sum()
            for i, j in np.argwhere(grid.filled).tolist() if is_worded else ():
                if code := known.find(grid.label(i, j)):
                    near = [x for x in (j + 1, j + 2, j - 1) if 0 <= x < grid.kinds.shape[1]]
                    texts = [grid.label(i, x) for x in near if grid.kinds[i, x] == TEXT]
                    found.setdefault(code, next((x for x in texts if not known.find(x)), ""))
            if sum(map(bool, found.values())) >= 0.8 * len(codes) and len({*found.values()}) > 2:
                return {code: found[code] for code in codes if code in found}
    return {}
