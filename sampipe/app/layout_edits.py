"""Correcting a layout: what some cells of its sheet are, or what one of its lines is.

Every function takes one table's part of a layout, as its file has it, and returns a changed copy.
Rows and columns are the sheet's own, counted from 0.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from typing import Any

from sampipe.errors import InputError
from sampipe.files.sheet import Span, line_name, lines_at
from sampipe.readers.trial.findings import Finding

Part = dict[str, Any]
Place = tuple[str, int]  # "row" or "column", and which

# What a line can be, beside a role. A total is followed by its measure, as in total:output.
SECTOR, IGNORE, TOTAL = "sector", "ignore", "total:"
LABELS = {
    "row_codes": ("column", "The rows' codes"),
    "row_names": ("column", "The rows' names"),
    "column_codes": ("row", "The columns' codes"),
    "column_names": ("row", "The columns' names"),
    "headings": ("row", "All the headings"),
}

_KINDS = ("row", "column")
_LONG_RUN = 4  # lines that are left out by their places, and not one by one


def chosen_lines(cells: str) -> dict[str, range]:
    """The rows and columns of some cells as Excel writes them: C7:H9, or 7:9, or C:H."""
    if span := Span.parse(cells):
        return {"row": range(span.top, span.bottom), "column": range(span.left, span.right)}
    if found := {kind: x for kind in _KINDS if (x := lines_at(kind, f"{kind} {cells}"))}:
        return found
    raise InputError(f"'{cells}' is not a range of cells. Drag over the sheet, or type C7:H20.")


def is_transposed(part: Part) -> bool:
    return str(part.get("transposed")).casefold() in ("true", "yes", "on", "1")


def side_of(part: Part, kind: str) -> str:
    """The layout's word for the sheet's rows or columns. They swap if it is transposed."""
    return "rows" if (kind == "row") != is_transposed(part) else "columns"


def place_of(part: Part, line: Finding) -> Place:
    return ("row" if line.axis == side_of(part, "row") else "column"), line.index


def block_of(part: Part, lines: Sequence[Finding]) -> dict[str, range]:
    """The rows and columns of the sectors: as stated, or else as they were found."""
    if part.get("block") and Span.parse(str(part["block"])):
        return chosen_lines(str(part["block"]))
    sectors = [place_of(part, x) for x in lines if x.status == "sector"]
    found = {kind: [k for its, k in sectors if its == kind] for kind in _KINDS}
    return {kind: range(min(at), max(at) + 1) for kind, at in found.items() if at}


def with_block(part: Part, chosen: dict[str, range], lines: Sequence[Finding]) -> Part:
    """The sectors' cells moved. Whole rows, or whole columns, change only that side of the block.

    Lines that it takes in lose their roles. Codes and headings that it covers are looked for
    again beside it, and a range that cuts it off is dropped.
    """
    old = block_of(part, lines)
    if len(new := old | chosen) < len(_KINDS):
        raise InputError("Drag from the first number between sectors to the last.")
    for kind in _KINDS:
        gained = [(kind, k) for k in new[kind] if k not in old.get(kind, ())]
        part = _without(part, gained, lines)
    span = Span(new["row"].start, new["column"].start, new["row"].stop, new["column"].stop)
    outdated = {"corners"} | {
        key for key, x in label_lines(part).items() if {*x} & {*new[LABELS[key][0]]}
    }
    if (within := Span.parse(str(part.get("range")))) and not _holds(within, span):
        outdated.add("range")
    return _changed({key: x for key, x in part.items() if key not in outdated}, "block", str(span))


def _holds(outer: Span, inner: Span) -> bool:
    starts_within = outer.top <= inner.top and outer.left <= inner.left
    return starts_within and inner.bottom <= outer.bottom and inner.right <= outer.right


def label_lines(part: Part) -> dict[str, range]:
    """The lines that each stated key of `LABELS` names."""
    found = {}
    for key, (kind, _) in LABELS.items():
        if text := str(part.get(key) or ""):
            found[key] = lines_at(kind, text) or chosen_lines(text).get(kind, range(0))
    return found


def with_labels(part: Part, key: str, chosen: dict[str, range], lines: Sequence[Finding]) -> Part:
    """The codes, the names or the headings moved to other lines."""
    kind, words = LABELS[key]
    if not (at := chosen.get(kind)) or (len(at) > 1 and key != "headings"):
        raise InputError(f"{words} stand in one {kind}. Choose cells of that {kind} alone.")
    part = _without(part, [(kind, k) for k in at], lines)
    part = {name: x for name, x in part.items() if name != "corners"}
    return _changed(part, key, line_name(kind, at[0], at[-1]))


def with_meaning(
    part: Part, places: Collection[Place], meaning: str, lines: Sequence[Finding]
) -> Part:
    """Some lines given a role, such as `labor` or `imports:product`, or made totals or left out.

    A line is named by its label if no other has it, since next year's table may move it.
    """
    chosen = [x for x in lines if place_of(part, x) in places]
    before, part = part, _without(part, places, lines)
    part = _with_range_over(part, places)
    if meaning == SECTOR:
        return part
    names = {place_of(part, x): x.name for x in chosen if x.name}
    is_role = meaning != IGNORE and not meaning.startswith(TOTAL)
    for kind in _KINDS:
        side = side_of(part, kind)
        rivals = [x.name for x in lines if x.axis == side or not is_role]
        at = sorted(k for its, k in places if its == kind)
        if meaning == IGNORE and len(at) >= _LONG_RUN:
            keys = _runs(kind, at)
        else:
            # Empty lines need no role, but one outside the table's range is not known to be empty.
            known = [k for k in at if (kind, k) in names] or at
            keys = [
                x if rivals.count(x := names.get((kind, k), "")) == 1 and x else line_name(kind, k)
                for k in known
            ]
        if meaning == IGNORE:
            part = _changed(part, "ignore", [*(part.get("ignore") or ()), *keys])
            continue
        section, old = (
            (side, before.get(side) or {}) if is_role else ("totals", before.get("totals") or {})
        )
        given = {
            x: _entry(old.get(x), meaning) if is_role else meaning.removeprefix(TOTAL) for x in keys
        }
        entries = (part.get(section) or {}) | given
        part = _changed(part, section, {x: entries[x] for x in old if x in entries} | entries)
    return {key: part[key] for key in before if key in part} | part


def _entry(old: Any, meaning: str) -> Any:
    """A role's entry. An `account` joins lines of one role, so it does not follow to another."""
    role, _, by = meaning.partition(":")
    kept = dict(old) if isinstance(old, dict) else {}
    dropped = ("role", "by") if kept.get("role") == role else ("role", "by", "account", "checked")
    rest = {key: x for key, x in kept.items() if key not in dropped} | ({"by": by} if by else {})
    return {"role": role, **rest} if rest else role


def _without(part: Part, places: Iterable[Place], lines: Sequence[Finding]) -> Part:
    """With no entry for these lines. Others that shared an entry with them keep it, by place."""
    gone = set(places)
    for section in ("rows", "columns", "totals", "ignore"):
        stated, kept = part.get(section) or {}, {}
        for name, value in (dict.fromkeys(stated) if section == "ignore" else stated).items():
            covered = {(kind, k) for kind in _KINDS for k in lines_at(kind, name) or ()}
            own = (x for x in lines if x.name == name and section in (x.axis, "totals", "ignore"))
            covered = covered or {place_of(part, x) for x in own}
            if not covered & gone:
                kept[name] = value
                continue
            for kind in _KINDS:
                kept |= dict.fromkeys(
                    _runs(kind, [k for its, k in covered - gone if its == kind]), value
                )
        part = _changed(part, section, list(kept) if section == "ignore" else kept)
    return part


def _with_range_over(part: Part, places: Collection[Place]) -> Part:
    """The table's range, if it has one, widened to hold these lines."""
    if not (span := Span.parse(str(part.get("range")))):
        return part
    rows = [span.top, span.bottom - 1, *(k for kind, k in places if kind == "row")]
    columns = [span.left, span.right - 1, *(k for kind, k in places if kind == "column")]
    wider = Span(min(rows), min(columns), max(rows) + 1, max(columns) + 1)
    return part if wider == span else part | {"range": str(wider)}


def _runs(kind: str, lines: Iterable[int]) -> list[str]:
    """Names for some lines: 3, 4, 5 and 9 are "rows 4:6" and "row 10"."""
    groups = groupby(enumerate(sorted(lines)), lambda x: x[1] - x[0])
    runs = ([k for _, k in group] for _, group in groups)
    return [line_name(kind, run[0], run[-1]) for run in runs]


def _changed(part: Part, key: str, value: Any) -> Part:
    return {name: x for name, x in (part | {key: value}).items() if name != key or x}
