"""Steps that bring a SAM into a model's form. Each keeps every account balanced and is logged."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import amount, listing
from sampipe.sam import Ledger
from sampipe.sam.history import Kind
from sampipe.sam.roles import (
    ACCUMULATION,
    FACTORS,
    GOODS,
    INSTITUTIONS,
    MARGINS,
    OUTSIDE,
    PRIVATE,
    PRODUCERS,
    PRODUCT_TAXES,
    TAXES,
)

ROUNDING = 1e-11  # a difference this small, relative to its terms, is zero
_RESIDUE = 1e-14  # and so is a cell this small, relative to the largest of its accounts' cells

# Final buyers take more than this share of any country's imports. If they pay less of a duty, as
# travellers do, the rest of it is on each sector's own product.
_BUYERS_PART = 0.05


def cases(ledger: Ledger, accounts: NDArray[np.intp], amounts: NDArray[np.float64]) -> str:
    """Accounts with their amounts, the largest first, as text for a step of the history."""
    order = [k for k in np.argsort(-np.abs(amounts), kind="stable") if amounts[k]]
    return listing((f"{ledger.names[accounts[k]]} {amount(amounts[k])}" for k in order), 8, "; ")


def drop_empty(ledger: Ledger) -> None:
    """Drop accounts with no flows, where floating point's residue counts as none."""
    clear_rounding(ledger)
    flows = ledger.values != 0
    empty = np.flatnonzero(~(flows.any(axis=0) | flows.any(axis=1)))
    if len(empty):
        ledger.note(f"Dropped accounts with no flows: {listing(ledger.names[i] for i in empty)}.")
        ledger.drop(empty)


def merge(ledger: Ledger, roles: Sequence[str], what: str) -> None:
    """Join the accounts with these roles into one, which takes the first role."""
    accounts = np.concatenate([ledger.at(role) for role in roles])
    if not len(accounts):
        return
    kept, others = accounts[0], accounts[1:]
    ledger.roles[kept] = roles[0]
    if len(others):
        names = listing(ledger.names[i] for i in others)
        ledger.descriptions[kept] = what
        join(
            ledger, kept, others, f"The model has one {what}: {names} joined {ledger.names[kept]}."
        )


def join(
    ledger: Ledger, kept: int, others: NDArray[np.intp], reason: str, kind: Kind = "change"
) -> None:
    """Add some accounts into another, and drop them."""
    ledger.combine(kept, others)
    with ledger.step(reason, kind):
        flows = ledger.values
        flows[kept] += flows[others].sum(axis=0)
        flows[others] = 0
        flows[:, kept] += flows[:, others].sum(axis=1)
        flows[:, others] = 0
    ledger.drop(others)


def split_sectors(ledger: Ledger) -> None:
    """Make each `sector` account an activity `a_NAME` and a commodity `c_NAME`."""
    duties_onto_imports(ledger)  # or they would pass for a tariff on the sector's own product
    sectors = ledger.at("sector")
    if not len(sectors):
        return
    about = [(ledger.names[i], ledger.descriptions[i]) for i in sectors]
    # A sales tax that final buyers pay too is a tax on purchases: a sector pays it on its inputs.
    on_purchases = ledger.block(["sales_tax"], [*PRIVATE, *ACCUMULATION]).any(axis=1)
    supply = ledger.at(*OUTSIDE, *PRODUCT_TAXES, *MARGINS)
    supply = np.setdiff1d(supply, ledger.at("sales_tax")[on_purchases])
    with ledger.step(
        "Each sector became an activity (a_), which pays for inputs, and a commodity (c_), which "
        "is sold and pays for imports, margins and product taxes."
    ):
        activities = ledger.add((f"a_{name}", "activity", text) for name, text in about)
        commodities = ledger.add((f"c_{name}", "commodity", text) for name, text in about)
        ledger.derive([*activities, *commodities], [*sectors, *sectors])
        flows = ledger.values
        flows[commodities], flows[sectors] = flows[sectors], 0
        flows[np.ix_(supply, commodities)] = flows[np.ix_(supply, sectors)]
        flows[np.ix_(supply, sectors)] = 0
        flows[:, activities], flows[:, sectors] = flows[:, sectors], 0
        flows[activities, commodities] = flows[:, activities].sum(axis=0)
    ledger.drop(sectors)


def duties_onto_imports(ledger: Ledger, goods: NDArray[np.intp] | None = None) -> None:
    """Duties that buyers pay beside a row of imports become a tariff on that row.

    The rows are `goods`, or else the imported commodities, provided that none is made at home.
    In a symmetric table, duties that final buyers pay too are on what each sector buys, and not on
    its own product. Each buyer is then taken to import its share of every good that it buys.
    """
    taxes = ledger.at("import_tax")
    buyers = ledger.at(*PRODUCERS, *INSTITUTIONS, *ACCUMULATION, *OUTSIDE)
    flows = ledger.values
    duties = flows[np.ix_(taxes, buyers)]
    if not duties.any():
        return
    imported = np.ones(len(flows))  # the share of each good
    if goods is None:
        every = ledger.at(*GOODS)
        goods = every[flows[np.ix_(ledger.at("rest_of_world"), every)].any(axis=0)]
        made = flows[np.ix_(ledger.at(*PRODUCERS), goods)].any()
        is_symmetric = np.isin(goods, ledger.at("sector")).any()
        final = ledger.block(["import_tax"], [*PRIVATE, *ACCUMULATION]).sum(axis=1)
        by_buyer = final > _BUYERS_PART * np.abs(duties.sum(axis=1))
        by_buyer &= ledger.block(["import_tax"], ["sector"]).any(axis=1)
        if is_symmetric and by_buyer.any():
            taxes, duties = taxes[by_buyer], duties[by_buyer]
            imports = flows[ledger.at("rest_of_world")].sum(axis=0)
            sales = flows.sum(axis=1)
            imported = (imports / np.where(sales, sales, np.inf)).clip(0, 1)
        elif made or is_symmetric:
            return
    bought = np.maximum(flows[np.ix_(goods, buyers)], 0) * imported[goods, None]
    paying = bought.any(axis=0) & duties.any(axis=0)
    buyers, duties = buyers[paying], duties[:, paying]
    shares = bought[:, paying] / bought[:, paying].sum(axis=0)
    with ledger.step(
        "Import duties that buyers pay are taken to be a tariff on the imports that they buy, at "
        f"one rate for all buyers: {cases(ledger, goods, shares @ duties.sum(axis=0))}.",
        "assumption",
    ):
        flows[np.ix_(taxes, buyers)] = 0
        flows[np.ix_(goods, buyers)] += shares * duties.sum(axis=0)
        flows[np.ix_(taxes, goods)] += duties @ shares.T


def export_through_commodities(ledger: Ledger) -> None:
    """Move exports that are paid to activities onto the commodities they make."""
    if not ledger.block(["activity"], OUTSIDE).any():
        return
    outside = ledger.at(*OUTSIDE)
    exporters = [a for a in ledger.at("activity") if ledger.values[a, outside].any()]
    with ledger.step(
        "Exports paid to activities moved to the commodities they make, by output shares; "
        "an activity that only exports got a commodity of its own."
    ):
        commodities = ledger.at("commodity")
        for a in exporters:
            goods, weights = commodities, np.maximum(ledger.values[a, commodities], 0)
            if not weights.any():
                goods = ledger.add([(f"c_{ledger.names[a]}", "commodity", ledger.descriptions[a])])
                ledger.derive(goods, [a])
                weights = np.ones(1)
            flows = ledger.values
            moved = np.outer(weights / weights.sum(), flows[a, outside])
            flows[np.ix_(goods, outside)] += moved
            flows[a, goods] += moved.sum(axis=1)
            flows[a, outside] = 0


def net(
    ledger: Ledger, rows: Sequence[str], columns: Sequence[str], reason: str, code: str = ""
) -> None:
    """Take what `columns` pay to `rows` off the payments that run the other way."""
    if ledger.block(rows, columns).any():
        receivers, payers = ledger.at(*rows), ledger.at(*columns)
        with ledger.step(reason, code=code):
            flows = ledger.values
            flows[np.ix_(payers, receivers)] -= flows[np.ix_(receivers, payers)].T
            flows[np.ix_(receivers, payers)] = 0


def clear_diagonal(ledger: Ledger, keep: Sequence[str] = ()) -> None:
    """Clear payments from an account to itself, except for the roles in `keep`."""
    accounts = np.setdiff1d(np.arange(len(ledger.names)), ledger.at(*keep))
    if ledger.values[accounts, accounts].any():
        but = f", but for the roles {listing(keep)}" if keep else ""
        with ledger.step(f"Payments from an account to itself were cleared{but}."):
            ledger.values[accounts, accounts] = 0


# For each kind of payer: its tax when nothing says which, and the taxes that it can pay.
_TAXPAYERS = (
    (("activity",), "activity_tax", ("activity_tax", "value_added_tax")),
    (("commodity",), "sales_tax", PRODUCT_TAXES),
    (FACTORS, "factor_tax", ("factor_tax", "direct_tax")),
    (PRIVATE, "direct_tax", ("direct_tax",)),
)


def type_taxes(ledger: Ledger) -> None:
    """Give each tax the kind that its payer can pay, such as a sales tax for a commodity.

    This moves payments to a tax of no stated kind, to one of the wrong kind, and producers'
    payments straight to government. The SAM must have one government.
    """
    government = ledger.account("government")
    for payers, kind, payable in _TAXPAYERS:
        sources: Sequence[str] = [tax for tax in TAXES if tax not in payable]
        if kind == "direct_tax":  # their indirect taxes are part of GDP
            sources = ("tax", "factor_tax")
        elif kind != "factor_tax":
            sources = [*sources, "government"]
        if not ledger.block(sources, payers).any():
            continue
        rows, columns = ledger.at(*sources), ledger.at(*payers)
        names = listing(ledger.names[i] for i in rows if ledger.values[i, columns].any())
        with ledger.step(
            f"What {' and '.join(payers)} accounts pay to {names} is taken to be "
            f"{kind.replace('_', ' ')}.",
            "assumption",
        ):
            tax = ledger.account(kind)
            flows = ledger.values
            moved = flows[np.ix_(rows, columns)]
            flows[np.ix_(rows, columns)] = 0
            flows[tax, columns] += moved.sum(axis=0)
            flows[government, tax] += moved.sum()
            for i, handed_on in zip(rows, moved.sum(axis=1), strict=True):
                if i != government:
                    left = flows[government, i] - handed_on
                    flows[government, i] = left if flows[i].any() else 0.0


def margins_through_accounts(ledger: Ledger) -> None:
    """What commodities pay another, such as trade, passes through a margin account of its own."""
    goods, paid = ledger.at("commodity"), ledger.block(["commodity"], ["commodity"])
    np.fill_diagonal(paid, 0)
    if not (providing := paid.any(axis=1)).any():
        return
    with ledger.step(
        "What commodities pay straight to another commodity is taken to be a trade or transport "
        f"margin, and passes through a margin account: {cases(ledger, goods, paid.sum(axis=1))}.",
        "assumption",
    ):
        names = [ledger.names[i] for i in goods[providing]]
        margins = ledger.add((f"margin_{x}", "margin", f"margins paid to {x}") for x in names)
        flows = ledger.values
        flows[np.ix_(goods, goods)] -= paid
        flows[np.ix_(margins, goods)] = paid[providing]
        flows[goods[providing], margins] = paid[providing].sum(axis=1)


def split_margins(ledger: Ledger, retail: Sequence[int] = ()) -> None:
    """Share margins of no stated kind among domestic sales, imports and exports, by value.

    Exports bear none of the accounts that are `retail`.
    """
    margins_through_accounts(ledger)
    general = ledger.at("margin")
    if not len(general):
        return
    commodities = ledger.at("commodity")
    exports = ledger.block(["commodity"], OUTSIDE).sum(axis=1)
    exports -= ledger.block(["export_tax", "margin_export"], ["commodity"]).sum(axis=0)
    imports = ledger.block(OUTSIDE, ["commodity"]).sum(axis=0)
    output = ledger.block(["activity"], ["commodity"]).sum(axis=0)
    margins = ledger.values[np.ix_(general[~np.isin(general, retail)], commodities)].sum(axis=0)
    # Exports are at buyers' prices, so they hold their share of the margins already.
    sales = np.maximum(output + imports + margins, exports)
    abroad = np.divide(exports, sales, out=np.zeros_like(sales), where=exports > 0)
    abroad[np.abs(1 - abroad) < ROUNDING] = 1.0
    weights = np.maximum([output - exports + abroad * margins, imports], 0)
    weights[0, weights[0] < ROUNDING * output] = 0
    weights[0, ~weights.any(axis=0)] = 1.0
    at_home = weights / weights.sum(axis=0)
    excess = np.where(margins > 0, exports - output, 0.0)
    over = cases(ledger, commodities, np.maximum(excess, 0))
    with ledger.step(
        "Margins of no stated kind are shared among domestic sales, imports and exports in "
        "proportion to their values."
        + (
            f" At buyers' prices, margins included, exports exceed output by: {over}."
            if over
            else ""
        ),
        "assumption",
    ):
        for m in general:
            kinds = ("domestic", "import", "export")
            parts = ledger.add(
                (f"{ledger.names[m]}_{kind}", f"margin_{kind}", f"{kind} margins") for kind in kinds
            )
            flows = ledger.values
            exported = abroad * (m not in retail)
            paid = np.vstack([(1 - exported) * at_home, exported]) * flows[m, commodities]
            if paid.sum():
                flows[np.ix_(parts, commodities)] = paid
                flows[:, parts] = np.outer(flows[:, m], paid.sum(axis=1) / paid.sum())
                flows[m, commodities], flows[:, m] = 0, 0
    ledger.drop(m for m in general if not (ledger.values[m].any() or ledger.values[:, m].any()))


def clear_rounding(ledger: Ledger) -> None:
    """Clear cells, and whole accounts, that hold only what floating point left of a zero."""
    size = np.abs(ledger.values)
    whole = size.max(initial=0)
    if not (tiny := (size > 0) & (size < _RESIDUE * whole)).any():
        return
    rows, columns = np.nonzero(tiny)
    largest = np.maximum(size.max(axis=0), size.max(axis=1))
    smaller = np.minimum(largest[rows], largest[columns])
    dust = (smaller < _RESIDUE * whole) | (size[rows, columns] < _RESIDUE * smaller)
    if dust.any():
        with ledger.step("What floating point left of amounts that are zero was cleared."):
            ledger.values[rows[dust], columns[dust]] = 0
