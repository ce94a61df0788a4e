"""Roles against the lines that each printed total adds up, which needs no label to be understood.

Arithmetic shows which lines are in a total. With the right roles they make one of the totals that
the national accounts have. If a total adds a row of imports to all of value added, and leaves out
another row of imports, then it is none of those, and one of the roles is wrong.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sampipe.files.table import Axis
from sampipe.readers.drafting.line_roles import role_labelled, speaks_of
from sampipe.readers.marking import Reading
from sampipe.readers.proof import allowance
from sampipe.readers.table_totals import AxisTotals, TotalTerm
from sampipe.sam.roles import ACCUMULATION, FACTORS, MARGINS, PRODUCT_TAXES, TAXES

Array = NDArray[np.float64]
EntryKey = tuple[Axis, str]  # an axis, and the name under which a layout gives some lines a role
# A measure, and for each kind of line the sets of weights that its lines may have among them. Value
# added has every row of labour, [{1}], and either all taxes on production or none, [{0}, {1}].
Form = tuple[str, Mapping[str, Sequence[set[int]]]]

_OUT, _ALL = [{0}], [{1}]
_WHOLE, _WHOLE_LESS = [{0}, {1}], [{0}, {-1}]
_PART, _PART_LESS = [*_WHOLE, {0, 1}], [*_WHOLE_LESS, {0, -1}]
_ANY = [*_PART, *_PART_LESS, {1, -1}, {0, 1, -1}]


def _form(measure: str, *parts: tuple[Sequence[set[int]], str]) -> Form:
    return measure, {kind: weights for weights, kinds in parts for kind in kinds.split()}


# `copies` and `bought` are imported inputs, with and without a row for each product, and `levy` is
# a tax on production. In a row of costs `tax`, `duty` and `margin` are on inputs, and `valuation`
# is those on supply. A kind that a form omits is out of it.
_COST_FORMS = [
    _form("value_added", (_ALL, "labor capital"), (_WHOLE, "levy")),
    _form("intermediate", (_ALL, "block"), (_WHOLE, "copies bought")),
    _form("intermediate", (_ALL, "block copies bought"), (_WHOLE, "tax duty margin")),
    _form(
        "output",
        (_ALL, "block copies bought tax duty margin labor capital levy"),
        (_WHOLE, "imports"),
        (_ANY, "valuation"),
    ),
    _form("imports", (_PART, "copies bought imports duty")),
    _form("sum", (_PART, "labor")),
    _form("sum", (_PART, "capital levy")),
    _form("sum", (_PART, "tax duty margin levy valuation")),
]
# GDP, and all primary inputs. Beside a supply table, which has the taxes and imports, a use table
# has neither.
_SYMMETRIC_FORMS = [
    _form("value_added", (_ALL, "labor capital levy"), (_WHOLE, "tax duty valuation")),
    _form("sum", (_ALL, "labor capital levy copies bought imports"), (_WHOLE, "tax duty margin")),
]
# Value added without depreciation, which tables print only beside the gross figure.
_NET_FORM = _form("sum", (_ALL, "labor"), (_PART, "capital levy"))
_VALUATION = "tax duty margin"
# Supply with only some taxes, as at producers' prices. It counts only if the table has imports.
_PRODUCERS_FORM = _form("supply", (_ALL, "block"), (_WHOLE, "imports"), (_PART, _VALUATION))
_FORMS = {
    "rows": _COST_FORMS,
    "columns": [
        *(_form("sum", (_PART, kind)) for kind in ("consumption", "accumulation")),
        _form("sum", (_PART, "exports"), (_PART_LESS, "imports")),
        _form("final_use", (_WHOLE, "consumption accumulation exports")),
        _form("supply", (_ALL, "block"), (_WHOLE, "consumption accumulation exports")),
        _form(
            "output",
            (_WHOLE, "block exports"),
            (_ALL, "consumption accumulation"),
            (_WHOLE_LESS, "imports"),
            (_PART_LESS, _VALUATION),
        ),
        _form("imports", (_ANY, "imports duty")),
        _form("supply", ([{1}, {-1}], "imports"), (_ANY, _VALUATION)),
        _form("sum", (_ANY, _VALUATION)),
    ],
    "supply": [
        _form("imports", (_PART, "imports duty")),
        _form("supply", (_ALL, "block"), (_WHOLE, f"imports {_VALUATION}")),
        _form("sum", (_ALL, "imports"), (_WHOLE, _VALUATION)),
        _form("sum", (_PART, _VALUATION)),
    ],
}


class Misfit(NamedTuple):
    """A total that no form fits: its measure, the SAM's figures for it, and the likely entries."""

    measure: str
    read: Array
    blamed: list[EntryKey]


class _Member(NamedTuple):
    """A term that is large enough for its weight in a total to be known."""

    entry: EntryKey | None
    kind: str
    weight: int
    cells: Array


def misfits(along: AxisTotals, weights: Mapping[int, Array]) -> dict[int, Misfit]:
    """The totals that would fit a form only if one entry of the layout had another role.

    `weights` has those of the terms in each total that adds up. An entry is not blamed if its
    label bears its role out, or if it is `checked`, so an unusual total alone is no fault.
    """
    forms = _FORMS[along.side]
    if along.side == "rows" and (along.reading.is_symmetric or not _taxes_supply(along.reading)):
        forms = [*forms, *_SYMMETRIC_FORMS[: 1 + along.reading.is_symmetric]]
    totals = {k: list(_members(along, k, own)) for k, own in weights.items()}
    if any(_measure(forms, members) == "value_added" for members in totals.values()):
        forms = [*forms, _NET_FORM]
    if along.side == "supply" and any(term.group == "imports" for term in along.terms):
        forms = [*forms, _PRODUCERS_FORM]
    # Totals that are net, or have mixed income, are cut in more ways than the forms know.
    totals = {
        k: x
        for k, x in totals.items()
        if not speaks_of(along.axis.lines[k]) & {"partial", "either"}
    }
    if not (odd := {k for k, members in totals.items() if not _measure(forms, members)}):
        return {}
    kinds = sorted({kind for _, form in forms for kind in form} - {"valuation", "copies"})
    if any(x.kind == "block" and not x.entry for members in totals.values() for x in members):
        kinds.remove("block")
    remedies: dict[EntryKey, dict[int, str]] = {}
    for entry in dict.fromkeys(filter(None, (_doubtful(along.reading, x) for x in along.terms))):
        for kind, sign in ((kind, sign) for kind in kinds for sign in (1, -1)):
            found = {k: _measure(forms, _with(x, entry, kind, sign)) for k, x in totals.items()}
            mended = {k: found[k] for k in odd if found[k]}
            if all(found[k] for k in totals.keys() - odd) and len(mended) > len(
                remedies.get(entry, ())
            ):
                remedies[entry] = mended
    most = max(map(len, remedies.values()), default=0)
    blamed = [entry for entry, mended in remedies.items() if len(mended) == most]
    result = {}
    for k, measure in remedies[blamed[0]].items() if blamed else ():
        moved = sum(x.cells * (-x.weight or 1) for x in totals[k] if x.entry == blamed[0])
        result[k] = Misfit(measure, along.expected(weights[k]) + moved, blamed)
    return result


def _with(members: list[_Member], entry: EntryKey, kind: str, sign: int) -> list[_Member]:
    return [
        x._replace(kind=kind, weight=sign * x.weight) if x.entry == entry else x for x in members
    ]


def _measure(forms: Sequence[Form], members: list[_Member]) -> str:
    """The measure of the first form that a total's members fit, if any."""
    found: dict[str, set[int]] = {}
    for member in members:
        found.setdefault(member.kind, set()).add(member.weight)
    fits = (x for x, form in forms if all(found[kind] in form.get(kind, _OUT) for kind in found))
    return next(fits, "")


def _members(along: AxisTotals, k: int, weights: Array) -> Iterator[_Member]:
    at = along.printed(k)
    allowed = allowance(along.axis.values[k, at], along.axis, len(along.axis.data))
    for term, weight in zip(along.terms, weights.astype(int).tolist(), strict=True):
        if not (np.abs(term.cells[at]) > 2 * allowed).any():
            continue
        if term.line is None:
            yield _Member(None, term.group, weight, term.cells)
            continue
        line = along.reading.stated[term.axis][term.line]
        # The role `tax` can be of any kind, and mixed income can be labour's or capital's.
        is_mixed = line.role in FACTORS and "either" in speaks_of(term.axis.lines[term.line])
        if line.role != "tax" and not is_mixed:
            kind = _kind(term.group, line.role, along.side)
            yield _Member((term.axis, line.name), kind, weight, term.cells)


def _kind(group: str, role: str, side: str) -> str:
    if group == "final":
        return "accumulation" if role in ACCUMULATION else "consumption"
    if group == "added":
        return "labor" if role == "labor" else "levy" if role in TAXES else "capital"
    if group == "input_tax" or (group == "valuation" and side != "rows"):
        return "margin" if role in MARGINS else "duty" if role == "import_tax" else "tax"
    return group


def _doubtful(reading: Reading, term: TotalTerm) -> EntryKey | None:
    """A term's entry in the layout, unless the user or its label vouches for its role."""
    if term.line is None:
        return None
    (name, entry, role), line = reading.stated[term.axis][term.line], term.axis.lines[term.line]
    table, side = next((x, y) for x, y, axis in reading.axes() if axis is term.axis)
    side, words = "supply" if table == "supply" else side, speaks_of(line)
    said = role_labelled(line, side)
    is_open = "either" in words or words >= {"government", "investment"}
    is_vague = said == "activity_tax" and "production" not in words  # as a row called Taxes is
    is_borne_out = (said == role and not is_vague) or (is_open and term.group == "final")
    return None if entry.checked or is_borne_out else (term.axis, name)


def _taxes_supply(reading: Reading) -> bool:
    stated = reading.stated[reading.tables["supply"].columns].values()
    return any(line.role in PRODUCT_TAXES for line in stated)
