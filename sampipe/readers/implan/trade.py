"""Moving IMPLAN's trade onto the commodity accounts, where a model needs it.

IMPLAN has users pay for imports, and makers paid for exports, directly. Exports are the mirror
image of imports, so each rule is written for imports and also run on the transposed matrix.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import amount
from sampipe.readers.implan.codes import COMMODITY_BASE
from sampipe.readers.implan.export import Payments
from sampipe.sam import Ledger
from sampipe.sam.roles import ACCUMULATION, GOVERNMENTS, INSTITUTIONS, OUTSIDE

Array = NDArray[np.float64]

# Trade by commodity that is within this share of its total differs from it only by rounding.
_ROUNDING = 1e-6
_FINAL = (*INSTITUTIONS, *ACCUMULATION)


def positions(ledger: Ledger, codes: NDArray[np.int64]) -> NDArray[np.intp]:
    """Where accounts are in a ledger that is in the order of its codes."""
    return np.searchsorted(np.array(ledger.names, dtype=np.int64), codes)


def add_commodities(ledger: Ledger) -> None:
    """Give an industry-by-industry table the form of the others. Its commodities are empty."""
    flows, industries, goods = ledger.values, ledger.at("activity"), ledger.at("commodity")
    buyers = ledger.at("activity", *_FINAL)
    with ledger.step(
        "The export is industry by industry, so each industry sells through a commodity of its "
        f"own, whose code is the industry's plus {COMMODITY_BASE}."
    ):
        sales = flows[np.ix_(industries, buyers)]
        flows[np.ix_(goods, buyers)], flows[np.ix_(industries, buyers)] = sales, 0
        flows[industries, goods] = sales.sum(axis=1)
    with ledger.step(
        "What industries pay institutions is for goods that those sell. It is shared among "
        "commodities as the buyer's other purchases are.",
        "assumption",
    ):
        shares = _shares(flows[np.ix_(goods, industries)])
        for seller in ledger.at(*_FINAL):
            paid = flows[seller, industries]
            _reroute(flows, seller, goods, industries, shares * paid, paid)


def move_stated_trade(ledger: Ledger, trade: Payments) -> None:
    """Move trade whose commodities the export gives."""
    assert trade.commodities is not None
    goods, agents = ledger.at("commodity"), ledger.at("activity", *_FINAL)
    industry = np.isin(agents, ledger.at("activity"))
    receivers, payers = positions(ledger, trade.receivers), positions(ledger, trade.payers)
    traded = positions(ledger, trade.commodities)
    sides = ((ledger.values, receivers, payers), (ledger.values.T, payers, receivers))
    missed = 0.0
    with ledger.step(
        "Trade moved onto the commodity accounts, as the export gives it by commodity: users buy "
        "imports from them, and makers sell exports to them."
    ):
        for flows, partners, users in sides:
            for partner in ledger.at(*OUTSIDE):
                own = partners == partner
                stated = np.zeros(flows.shape)
                np.add.at(stated, (traded[own], users[own]), trade.values[own])
                stated = stated[np.ix_(goods, agents)]
                paid = flows[partner, agents]
                left = paid - stated.sum(axis=0)
                rounding = np.abs(left) <= _ROUNDING * np.abs(stated).sum(axis=0)
                # What is left is a transfer, except that industries make no transfers.
                whole = industry | rounding
                missed += np.abs(left[industry & ~rounding]).sum()
                shares = _shares(np.abs(stated), flows[np.ix_(goods, agents)])
                moved = stated + shares * left * whole
                _reroute(flows, partner, goods, agents, moved, paid - left * ~whole)
    if missed > _ROUNDING * np.abs(trade.values).sum():
        ledger.note(
            f"Industries' trade by commodity misses their total trade by {amount(missed)} in all, "
            "which was shared among commodities in proportion. Check that the files are whole and "
            "come from one export.",
            "warning",
        )


def allocate_trade(ledger: Ledger, trade: Payments | None) -> None:
    """Move trade whose commodities are unknown. `trade` tells goods from transfers, if given."""
    flows, goods = ledger.values, ledger.at("commodity")
    agents, industries = ledger.at("activity", *_FINAL), ledger.at("activity")
    outside = ledger.at(*OUTSIDE)
    bought = np.zeros(flows.shape)
    if trade is None:
        _estimate_institutions_imports(ledger, bought)
    else:
        cells = (positions(ledger, trade.receivers), positions(ledger, trade.payers))
        np.add.at(bought, cells, trade.values)
    for block in (np.ix_(outside, industries), np.ix_(industries, outside)):
        bought[block] = flows[block]
    # An industry that sells nothing locally exports its own commodity.
    codes = np.array(ledger.names, dtype=np.int64)
    own = 1.0 * (codes[goods, None] == codes[agents] + COMMODITY_BASE)
    with ledger.step(
        "The export has no trade by commodity, so it was allocated: each buyer's imports by its "
        "use shares, and each seller's exports by its make shares. Trade by commodity is "
        "approximate; the GAMS exports have it exactly.",
        "assumption",
    ):
        local = np.ix_(goods, agents)
        sides = (
            (flows, bought, _shares(flows[local])),
            (flows.T, bought.T, _shares(flows.T[local], own)),
        )
        for side, amounts, shares in sides:
            for partner in outside:
                paid = amounts[partner, agents]
                _reroute(side, partner, goods, agents, shares * paid, paid)


def _estimate_institutions_imports(ledger: Ledger, bought: Array) -> None:
    """Tell imports from transfers in an export that has no transfer codes."""
    flows, outside = ledger.values, ledger.at(*OUTSIDE)
    local = np.maximum(flows[ledger.at("commodity")], 0).sum(axis=0)
    buyers = [i for i in ledger.at("household", *GOVERNMENTS, "stock_change") if local[i]]
    bought[np.ix_(outside, buyers)] = flows[np.ix_(outside, buyers)]
    others = [*ledger.at("activity"), *buyers]
    ratios = flows[np.ix_(outside, others)].sum(axis=1) / (local[others].sum() or 1.0)
    for i in ledger.at("savings_investment"):
        bought[outside, i] = np.clip(ratios * local[i], 0, np.maximum(flows[outside, i], 0))
    ledger.note(
        "Without transfer codes, trade cannot be told from transfers. What households, governments "
        "and inventories pay the trade accounts is taken to be imports. The capital account "
        "imports at most the same share of its purchases as other buyers, and lends the rest. "
        "What institutions receive from the trade accounts is taken to be transfers.",
        "assumption",
    )


def settle_trade_accounts(ledger: Ledger) -> None:
    """When one trade account's surplus is the other's deficit, make it a transfer between them."""
    flows, outside = ledger.values, ledger.at(*OUTSIDE)
    if len(outside) < 2:
        return
    gaps = flows[outside].sum(axis=1) - flows[:, outside].sum(axis=0)
    transfer = min(gaps.max(), -gaps.min())
    smaller = np.abs(flows[outside]).sum(axis=1).min()
    if transfer > 1e-9 * smaller:
        payer, receiver = outside[gaps.argmax()], outside[gaps.argmin()]
        with ledger.step(
            f"The trade accounts balance only together, so {ledger.names[payer]} transfers "
            f"{amount(transfer)} to {ledger.names[receiver]}."
        ):
            flows[receiver, payer] += transfer


def _shares(*weights: Array) -> Array:
    """Columns that sum to 1, each from the first of `weights` in which it has a positive entry.

    A column that has none anywhere follows all the columns together.
    """
    chosen = np.zeros(weights[0].shape)
    for weight in weights:
        empty = ~chosen.any(axis=0)
        chosen[:, empty] = np.maximum(weight[:, empty], 0)
    overall = chosen.sum(axis=1, keepdims=True)
    chosen[:, ~chosen.any(axis=0)] = overall if overall.any() else 1.0
    return chosen / chosen.sum(axis=0)


def _reroute(
    flows: Array,
    seller: int,
    goods: NDArray[np.intp],
    buyers: NDArray[np.intp],
    moved: Array,
    totals: Array,
) -> None:
    """Have buyers pay commodities, and commodities pay the seller. `moved` is good by buyer."""
    flows[seller, buyers] -= totals
    flows[np.ix_(goods, buyers)] += moved
    flows[seller, goods] += moved.sum(axis=1)
