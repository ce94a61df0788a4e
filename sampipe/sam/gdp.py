"""GDP from a SAM's roles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sampipe.sam.ledger import Ledger
from sampipe.sam.matrix import SAM
from sampipe.sam.roles import (
    ACCUMULATION,
    FACTORS,
    GOVERNMENTS,
    INDIRECT_TAXES,
    OUTSIDE,
    PRIVATE,
    PRODUCERS,
    PRODUCTION,
    TAXES,
)


def government_sells(sam: SAM) -> bool:
    """Whether what commodities pay government is for goods that it sells, and not a tax.

    It is in IMPLAN's kind of SAM, where other institutions sell too.
    """
    sellers = (*PRIVATE, *ACCUMULATION, "state_government")
    return bool(sam.block(sellers, ["commodity"]).any())


def revenue_accounts(sam: SAM | Ledger) -> NDArray[np.bool_]:
    """Which indirect tax accounts only hand revenue to government.

    What government pays into one is tax on its own purchases; into any other, a subsidy's cost.
    """
    hands_on = sam.block(GOVERNMENTS, INDIRECT_TAXES).any(axis=0)
    return np.asarray(hands_on & ~sam.block(PRODUCTION, INDIRECT_TAXES).any(axis=0))


def gdp_parts(sam: SAM) -> dict[str, dict[str, float]]:
    """The parts of GDP at market prices, from the income side and the spending side.

    Indirect taxes and factor services that a final buyer pays for directly count on both
    sides. Goods that a household or a capital account sells count as negative spending.
    """
    sam.require_roles("GDP")

    def paid(rows: Sequence[str], columns: Sequence[str]) -> float:
        return float(sam.block(rows, columns).sum())

    buyers = (*PRIVATE, *GOVERNMENTS, *ACCUMULATION)
    traded = [role for role in PRODUCTION if role not in PRODUCERS]

    def spending(*who: str) -> float:
        return paid((*PRODUCTION, *FACTORS, *INDIRECT_TAXES), who) - paid(who, traded)

    # Government's payments to an activity, which sells through commodities, are subsidies.
    subsidies = paid(("activity",), GOVERNMENTS) + paid(PRODUCTION, TAXES)
    public_sales = paid(GOVERNMENTS, ("commodity",)) if government_sells(sam) else 0.0
    taxes_abroad = paid(INDIRECT_TAXES, OUTSIDE)
    own_taxes = float(sam.block(INDIRECT_TAXES, GOVERNMENTS)[revenue_accounts(sam)].sum())
    final_taxes = paid(INDIRECT_TAXES, (*PRIVATE, *ACCUMULATION)) + taxes_abroad + own_taxes
    return {
        "income": {
            **{role: paid((role,), (*PRODUCTION, *buyers)) for role in FACTORS},
            "paid straight to owners": paid((*PRIVATE, *ACCUMULATION), PRODUCERS),
            "indirect taxes less subsidies": paid((*TAXES, *GOVERNMENTS), PRODUCTION)
            - public_sales
            + final_taxes
            - subsidies,
        },
        "spending": {
            "private consumption": spending(*PRIVATE),
            "government consumption": paid((*traded, "sector", *FACTORS), GOVERNMENTS)
            + own_taxes
            - public_sales,
            "fixed investment": spending("savings_investment"),
            "stock change": spending("stock_change"),
            "exports": paid(PRODUCTION, OUTSIDE) + taxes_abroad,
            "imports": -paid(OUTSIDE, PRODUCTION),
        },
    }
