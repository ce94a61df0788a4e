"""Rules for SAMs that were laid out for another model than ours.

Each keeps every account balanced and GDP unchanged, and is logged with its cells.
docs/reference/awkward-tables.md lists them.
"""

from __future__ import annotations

import numpy as np

from sampipe.errors import listing
from sampipe.files.text import warn
from sampipe.sam import Ledger
from sampipe.sam.names import Names
from sampipe.sam.roles import ACCUMULATION, GOVERNMENTS, INSTITUTIONS, MARGINS, OUTSIDE
from sampipe.sam.sectors import imported_good
from sampipe.transforms.repair import Accounts, negative_margins
from sampipe.transforms.reshape import cases

_BUYERS = ("activity", *INSTITUTIONS, *ACCUMULATION, *OUTSIDE)


def recast(ledger: Ledger) -> None:
    """Every rule. They expect activities and commodities apart."""
    imports_into_their_goods(ledger)
    buyers_margins_as_purchases(ledger)


def buyers_margins_as_purchases(ledger: Ledger) -> None:
    """What industries or final buyers pay a margin account becomes a purchase of its services."""
    if not ledger.block(MARGINS, _BUYERS).any():
        return
    negative_margins(ledger)
    buyers, flows = ledger.at(*_BUYERS), ledger.values
    margins = (every := ledger.at(*MARGINS))[flows[:, every].sum(axis=0) != 0]
    with ledger.step(
        "Margins that buyers pay, and not commodities, count as their purchases of what the margin "
        f"account buys: {cases(ledger, buyers, flows[np.ix_(margins, buyers)].sum(axis=0))}.",
        "assumption",
    ):
        for m in margins:
            bought = np.outer(flows[:, m] / flows[:, m].sum(), flows[m, buyers])
            flows[:, buyers] += bought
            flows[m, buyers] = 0
            flows[:, m] = (flows[:, m] - bought.sum(axis=1)) * flows[m].any()


def imports_into_their_goods(ledger: Ledger) -> None:
    """Join accounts for imports, such as M-food, to the commodities that they compete with.

    This is done where commodities pay those accounts, which would otherwise pass for margins. If
    each pays only its own, it is a mix of home and imported goods. If they pay one another's, these
    are the imported inputs of the industries that make them.
    """
    goods, activities = ledger.at("commodity"), ledger.at("activity")
    is_made = ledger.block(["activity"], ["commodity"]).any(axis=0)
    made = goods[is_made]
    imports = goods[~is_made & ledger.block(OUTSIDE, ["commodity"]).any(axis=0)]
    paid = ledger.values[np.ix_(imports, made)]
    if not (twins := _twins(ledger, imports.tolist(), made.tolist())):
        return
    names = listing(f"{ledger.names[m]} and {ledger.names[c]}" for m, c in twins.items())
    if not paid[np.isin(imports, list(twins))].any():
        said = (
            f"These imports and home goods are separate commodities, so they do not compete: "
            f"{names}. To let them, give each pair the home good's name in a mapping."
        )
        ledger.note(said, "warning")
        warn(said)
        return
    if any(twins.get(imports[i]) != made[j] for i, j in np.argwhere(paid)):
        with ledger.step(
            "What commodities pay for other imported goods counts as imported inputs of the "
            f"industries that make them: {cases(ledger, made, paid.sum(axis=0))}.",
            "assumption",
        ):
            make = ledger.values[np.ix_(activities, made)]
            shares = np.abs(make) / np.abs(make).sum(axis=0)
            ledger.values[np.ix_(imports, made)] = 0
            ledger.values[np.ix_(imports, activities)] += paid @ shares.T
            ledger.values[np.ix_(activities, made)] += shares * paid.sum(axis=0)
    _taxes_as_tariffs(ledger, np.array(list(twins), dtype=np.intp))
    _join_pairs(
        ledger, twins, f"Imports compete with home goods, so each pair became one: {names}."
    )


def _twins(ledger: Ledger, imports: list[int], made: list[int]) -> dict[int, int]:
    """The home good of each account for imports: by its name, or else as its only buyer."""
    home = Names([ledger.names[i] for i in made], "commodity")
    found, sole = {}, {}
    for m in imports:
        named = (home.get(x) for x in imported_good(ledger.names[m]))
        if (k := next((k for k in named if k is not None), None)) is not None:
            found[m] = made[k]
        elif len(buyers := np.flatnonzero(ledger.values[m])) == 1 and buyers[0] in made:
            sole[m] = int(buyers[0])
    # One such account alone may be a true margin, such as imported freight.
    return found | sole if len(set(sole.values())) > 1 else found


def _taxes_as_tariffs(ledger: Ledger, imports: Accounts) -> None:
    """A tax of no stated kind on imports must not spread to the home goods that they join."""
    sources = ledger.at("tax", *GOVERNMENTS)
    paid = ledger.values[np.ix_(sources, imports)]
    if not paid.any():
        return
    with ledger.step(
        "Taxes that only imports pay are taken to be tariffs, though they may include excises or "
        "VAT: "
        f"{cases(ledger, imports, paid.sum(axis=0))}.",
        "assumption",
    ):
        government, tariff = ledger.account("government"), ledger.account("import_tax")
        flows = ledger.values
        flows[np.ix_(sources, imports)] = 0
        flows[tariff, imports] += paid.sum(axis=0)
        for source, total in zip(sources, paid.sum(axis=1), strict=True):
            # Whoever had the revenue still has it.
            onward = np.zeros(len(flows))
            if ledger.roles[source] == "tax" and flows[:, source].sum():
                onward = flows[:, source] * total / flows[:, source].sum()
                flows[:, source] = (flows[:, source] - onward) * flows[source].any()
            else:
                onward[government if ledger.roles[source] == "tax" else source] = total
            flows[:, tariff] += onward


def _join_pairs(ledger: Ledger, twins: dict[int, int], reason: str) -> None:
    with ledger.step(reason, "assumption"):
        flows = ledger.values
        for account, kept in twins.items():
            flows[kept] += flows[account]
            flows[:, kept] += flows[:, account]
            flows[account], flows[:, account], flows[kept, kept] = 0, 0, 0
    ledger.drop(twins)
