"""The tie-out of tables that were read with a layout."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import amount, listing
from sampipe.files import totals
from sampipe.readers.cut_off import cut_off_lines
from sampipe.readers.drafting.line_roles import TITLES, measure_named, role_labelled
from sampipe.readers.layout import MEASURES, SUPPLY
from sampipe.readers.likely_line import (
    Suspect,
    likely_line,
    lines_of_entry,
    suspect_lines,
    unused_lines,
    with_role,
)
from sampipe.readers.marking import Reading
from sampipe.readers.proof import (
    NEAR_BALANCE,
    allowance,
    compare,
    compare_line,
    left_out_lines,
    line_label,
)
from sampipe.readers.table_totals import FORMULAS, AxisTotals
from sampipe.readers.total_forms import misfits
from sampipe.sam import Ledger
from sampipe.sam.roles import FACTORS, GOODS, MARGINS, OUTSIDE, PRIVATE, PRODUCERS
from sampipe.sam.tie_out import PrintedTotal, TieOut

Array = NDArray[np.float64]

# For the accounts of each role: the check's title, and what to do if no one line explains a gap.
_BALANCES = {
    "sector": (
        "Each sector's sales, against its costs and imports",
        "A role in the layout may be wrong, imports may be missing, or this may be a use table, "
        "which needs its supply table.",
    ),
    "commodity": (
        "Each product's uses, against its supply",
        "Check the layout's roles, that the supply table comes first, and that the two tables are "
        "of one year and at the same prices.",
    ),
    "activity": (
        "Each industry's output, against its costs",
        "Check the layout's roles, and that the two tables are of one year.",
    ),
}


def tie_out(reading: Reading, ledger: Ledger, output: dict[str, float]) -> TieOut:
    """Check each printed total, each line's own total, and that sales equal costs.

    `ledger` and `output` are what `post` made of the reading.
    """
    along = {axis: AxisTotals(reading, table, part) for table, part, axis in reading.axes()}
    weights = {
        axis: {
            k: x.weights(k, m) for k, m in sorted(reading.measures[axis].items()) if x.printed(k)
        }
        for axis, x in along.items()
    }
    found = [y for x in along.values() for y in _contradicted_labels(x)]
    found += [y for axis, x in along.items() for y in _printed_totals(x, weights[axis])]
    for axis, x in along.items():
        found += _line_totals(x, along[axis.across], weights[axis.across])
    found += _balances(reading, ledger, output)
    found += _whole_economy(reading, ledger, output)
    left_out = [x for table, _, axis in reading.axes() for x in left_out_lines(table, axis)]
    left_out += cut_off_lines(reading.tables.items())
    names = [table.grid.name for table in reading.tables.values()]
    source = " and ".join(
        dict.fromkeys(x.split(", sheet")[0] if len(names) > 1 else x for x in names)
    )
    return TieOut(source, tuple(found), tuple(left_out), tuple(_uncompeting(reading, ledger)))


def _printed_totals(along: AxisTotals, weights: dict[int, Array]) -> list[PrintedTotal]:
    axis, reading, found = along.axis, along.reading, {}

    def compared(k: int, measure: str, read: Array) -> PrintedTotal:
        size = len(axis.data)
        return compare_line(MEASURES[measure], along.table, axis, k, read, along.sectors, size)

    adding_up = {}
    for k, own in weights.items():
        measure, read = reading.measures[axis][k], along.expected(own)
        found[k] = compared(k, measure, read)
        if found[k].agrees:
            adding_up[k] = own
        elif measure == "sum":  # such as a subtotal of some sectors
            parts = axis.totals[k] or totals.parts_of(axis, k) or []
            if any(i in axis.shared for i in parts) and not axis.stated.intersection(parts):
                found[k] = compared(k, measure, read := axis.sums(parts))
        if not found[k].agrees:
            at = along.printed(k)
            suspects = [(axis, x, axis.sums(x)[at]) for x in suspect_lines(reading, axis)]
            for term in along.terms[len(along.own) :]:
                suspects += [] if term.line is None else [(term.axis, [term.line], term.cells[at])]
            tried = [read, *map(along.expected, _likely_weights(along, k, measure))]
            hint = likely_line(reading, [axis.values[k, at] - x[at] for x in tried], suspects)
            found[k] = replace(found[k], hint=hint)
    if any(total.hint for total in found.values()):  # that line may be what misplaced the others
        return list(found.values())
    for k, (measure, read, blamed) in misfits(along, adding_up).items():
        lines = (with_role(reading, x, lines_of_entry(reading, x, name)) for x, name in blamed[:3])
        hint = (
            f"By what the totals add up, the likely line is {'; or '.join(lines)}. If you mean "
            "that role, add `checked: true` to its entry."
        )
        stated = reading.measures[axis][k]
        found[k] = replace(compared(k, measure if stated == "sum" else stated, read), hint=hint)
    return list(found.values())


def _likely_weights(along: AxisTotals, k: int, measure: str) -> Iterator[Array]:
    """Other weights for a missed total, since lines that it may omit can take up some of the gap.

    They are the usual ones, and those that it has as a plain sum, where the measure allows them.
    """
    if formula := FORMULAS[along.side].get(measure):
        allowed = [formula.get(term.group, (0,)) for term in along.terms]
        yield np.array([x[0] for x in allowed])
        summed = zip(along.weights(k, "sum"), allowed, strict=True)
        yield np.array([weight if weight in x else x[0] for weight, x in summed])


def _contradicted_labels(along: AxisTotals) -> Iterator[PrintedTotal]:
    """The lines whose labels put them in one total of the accounts, and their roles in another."""
    axis = along.axis
    for k, (_, entry, role) in along.reading.stated[axis].items():
        line, whole = axis.lines[k], float(np.nansum(axis.values[k, axis.across.data]))
        if entry.checked or line.name in axis.named or not np.nansum(np.abs(axis.values[k])):
            continue
        said, given = TITLES.get(role_labelled(line, along.side)), TITLES.get(role)
        if role == "output":
            given = MEASURES[role]
        elif not said and role in SUPPLY:
            whole_line = {"rows": "value_added", "supply": "output"}.get(along.side)
            said = MEASURES[whole_line] if whole_line and measure_named(line) == whole_line else ""
        if said and given and said != given:
            name = line_label(axis, k) or axis.position(k)
            hint = (
                f"By its label, the {axis.kind} {axis.cite(k)} belongs here, but it has the role "
                f"{role}. If you mean that, add `checked: true` to its entry."
            )
            cells = np.nan_to_num(axis.values[k, axis.across.data])
            figure = whole if abs(whole) > 0.01 * np.abs(cells).sum() else cells.clip(0).sum()
            about = said, name, along.table, axis.position(k)
            yield replace(compare(about, [name], np.array([figure]), np.zeros(1), 0.0), hint=hint)


def _line_totals(
    along: AxisTotals, across: AxisTotals, weights: dict[int, Array]
) -> Iterator[PrintedTotal]:
    """Each final use, imports, and each part of value added, against its total in the table."""
    axis = along.axis
    feet = {t: w for t, w in weights.items() if w[0]}  # the totals that include the sectors' lines
    printed: dict[str, dict[int, tuple[float, float, bool]]] = {}
    for k, line in along.reading.stated[axis].items():
        is_own = line.role in TITLES and axis.lines[k].name not in axis.named
        if is_own and (foot := _foot(across, k, feet)):
            printed.setdefault(TITLES[line.role], {})[k] = foot
    for title, lines in printed.items():
        figures, read, adjusted = np.array(list(lines.values())).T
        title += ", once the adjustments that are left out are added" * bool(adjusted.any())
        names = [line_label(axis, k) or axis.position(k) for k in lines]
        about = title, listing(names, 3, "; "), along.table, listing(map(axis.position, lines), 3)
        yield compare(about, names, figures, read, allowance(figures, axis, len(axis.across.data)))


def _foot(across: AxisTotals, k: int, feet: dict[int, Array]) -> tuple[float, float, bool] | None:
    """The total that the table prints for line k, and the same cells' sum, if it prints one.

    Corners of tables are irregular, so of several totals the one that agrees best is taken. It may
    include adjustments that have no numbers for sectors, such as purchases abroad, and the last
    value says whether it does.
    """
    axis, found = across.axis, []
    for t, weights in feet.items():
        if abs(figure := axis.values[t, k]) > 0:
            own = sum(w * x.cells[k] for w, x in zip(weights, across.own, strict=False))
            extra = [i for i in unused_lines(axis) if i < t and not across.printed(i)]
            sums = own + np.cumsum([0, *np.nan_to_num(axis.values[extra, k])])
            found += [(float(figure), float(x), bool(x != own)) for x in sums]
            found.append((float(figure), float(across.own[0].cells[k]), False))
    return min(found, key=lambda x: (round(abs(x[0] - x[1]), 6), x[2]), default=None)


def balanced_roles(reading: Reading, ledger: Ledger) -> list[str]:
    """The roles whose accounts the tables balance by themselves, with nothing assumed."""
    is_whole = ledger.block((*FACTORS, *PRIVATE), PRODUCERS).any()
    if reading.is_symmetric:
        # With neither value added nor households, this is no input-output table.
        return ["sector"] if is_whole or not ledger.block(GOODS, PRIVATE).any() else []
    return ["commodity", "activity"] if is_whole and reading.has_make else ["commodity"]


def _balances(reading: Reading, ledger: Ledger, output: dict[str, float]) -> Iterator[PrintedTotal]:
    """Sales against costs. A small gap that no line explains is for balancing, and not shown."""
    flows = ledger.values
    for role in balanced_roles(reading, ledger):
        at = ledger.at(role)
        names = [ledger.names[i] for i in at]
        sales, costs = flows[at].sum(axis=1), flows[:, at].sum(axis=0)
        costs += [output.get(name, 0.0) for name in names]
        title, remedy = _BALANCES[role]
        allowed = allowance(sales, reading.use.rows, 2 * len(flows))
        total = compare((title, "", "table", ""), names, sales, costs, allowed)
        gap, hint = sales - costs, ""
        if total.off or np.count_nonzero(np.abs(gap) > 1e-6 * np.abs(sales)) > 1:
            hint = likely_line(reading, [gap], _suspects(reading, names, not total.off, gap))
        if hint and total.agrees:
            total = compare((title, "", "table", ""), names, sales, costs, 1e-6 * np.abs(sales))
        if total.agrees or hint or np.abs(gap).sum() > NEAR_BALANCE * np.abs(sales).sum():
            yield total if total.agrees else replace(total, hint=hint or remedy)


def _whole_economy(
    reading: Reading, ledger: Ledger, output: dict[str, float]
) -> Iterator[PrintedTotal]:
    """Sums that must be equal though no account has to balance them yet. Only a miss is shown."""
    flows, sums = ledger.values, []
    margins = [
        (axis, k, np.nan_to_num(axis.values[k, axis.across.data]))
        for _, part, axis in reading.axes()
        for k, line in reading.stated[axis].items()
        if line.role in MARGINS and (part == "columns" or (axis, k) in reading.by_product)
    ]
    if margins:
        charged, earned = ledger.block(MARGINS, GOODS).sum(), ledger.block(GOODS, MARGINS).sum()
        # A line of true margins has both signs, and comes to about nothing.
        lines = [(a, [k], x.sum()) for a, k, x in margins if abs(x.sum()) > 0.5 * np.abs(x).sum()]
        sums.append(("Margins charged, against those earned", charged, earned, lines))
    if not reading.has_make and ledger.block(FACTORS, PRODUCERS).any():
        axis = reading.tables["supply"].columns
        lines = [
            (axis, x, axis.sums(x)[axis.across.data].sum()) for x in suspect_lines(reading, axis)
        ]
        costs = flows[:, ledger.at("activity")].sum()
        sums.append(("Products' output, against industries'", sum(output.values()), costs, lines))
    for title, one, other, suspects in sums:
        figures = np.array([[one], [other]])
        hint = likely_line(reading, [figures[0] - figures[1]], suspects) if one != other else ""
        # As with sales and costs, a small gap is for balancing unless it is just one line.
        is_line = any(np.allclose(np.abs(x), abs(one - other), 1e-3) for _, _, x in suspects)
        allowed = NEAR_BALANCE * (0.01 if is_line else 1) * figures.max()
        allowed += allowance(figures[0], reading.use.rows, int(np.count_nonzero(flows)))
        total = compare((title, "", "table", ""), ["all"], figures[0], figures[1], allowed)
        if not total.agrees:
            yield replace(total, hint=hint or "Check the roles of the lines of supply.")


def _suspects(reading: Reading, accounts: list[str], exact: bool, gap: Array) -> Iterator[Suspect]:
    """Each line that is no sector or total, with its cells for some accounts."""
    for table, part, axis in reading.axes():
        across = reading.accounts(table, "columns" if part == "rows" else "rows")
        for lines in suspect_lines(reading, axis):
            cells = by_account(np.nansum(axis.values[lines], axis=0), across, accounts)
            # A gap that rounding could explain is laid to a line only if it is just that line.
            if not exact or any(np.allclose(n * cells, gap) for n in (1, -1, 2, -2)):
                yield axis, lines, cells


def by_account(cells: Array, lines: dict[int, str], accounts: list[str]) -> Array:
    """The cells in some lines, added up for each of `accounts`. `lines` has each one's account."""
    position = {name: n for n, name in enumerate(accounts)}
    at = [k for k, name in lines.items() if name in position]
    where = np.array([position[lines[k]] for k in at], dtype=np.intp)
    return np.bincount(where, cells[at], len(accounts)).astype(float)


def _uncompeting(reading: Reading, ledger: Ledger) -> Iterator[str]:
    """A remark if most imports are of rows that are no sector's product."""
    imports = ledger.values[ledger.at(*OUTSIDE)].sum(axis=0)
    rows = reading.accounts("table" if reading.is_symmetric else "use", "rows").values()
    apart = [i for i in ledger.at("commodity") if ledger.names[i] not in rows and imports[i]]
    if (total := imports[apart].sum()) > 0.5 * imports.sum():
        yield (
            f"Imports of {amount(total)} compete with nothing: the table gives them by buyer "
            f"({listing((repr(ledger.names[i]) for i in apart), 3)}) and not by product. Dearer "
            "imports will raise costs, but protect no sector. For trade policy, use a table with "
            "imports by product. If this one has them, add `by: product` to the row's entry."
        )
