"""The standard model, put together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sampipe.files.documents import checked
from sampipe.files.records import TableLike
from sampipe.models.core.closure import ClosureRequest, ResolvedClosure
from sampipe.models.core.component import Component
from sampipe.models.core.definition import Definition, Growth
from sampipe.models.core.plausibility import unpriced_by_products
from sampipe.models.core.shocks import ShockRequest
from sampipe.models.core.solve import DefinedModel
from sampipe.models.core.values import Values
from sampipe.models.economy.base import base_flows
from sampipe.models.economy.checks import common_checks
from sampipe.models.economy.macro import Macro, Settings, usual_saving
from sampipe.models.economy.payments import payments
from sampipe.models.economy.prepare_sam import to_model_form
from sampipe.models.economy.sets import find_sets
from sampipe.models.elasticities import Elasticities, ElasticitiesLike
from sampipe.models.standard.institutions import institutions
from sampipe.models.standard.prices import prices
from sampipe.models.standard.production import production
from sampipe.models.standard.system import system
from sampipe.models.standard.trade import trade
from sampipe.sam import SAM

MACRO = Macro({"CPI": "CPI", "DPI": "DPI"})

notes = Component("notes")


@notes.calibrates
def note_home_shares(b: Values) -> None:
    home = b.sets.home
    if b.home_shares is None and len(home) > len(set(zip(*home.codes[::2], strict=True))):
        b.assumptions.append("Home consumption is shared among commodities like marketed output.")


@notes.checks_shock
def not_a_vat(b: Values, request: ShockRequest) -> Iterator[str]:
    if request.shock.target == "value_added_tax":
        yield (
            "is a tax on producers' value added, which falls on factor income, exports included. "
            "It is not a credit-invoice VAT: for that, use consumption_tax in the applied model."
        )


@notes.explains_failure
def by_products(b: Values) -> Iterator[str]:
    if stuck := unpriced_by_products(b.sam):
        yield (
            "This model makes each industry's products in fixed proportions, so nothing holds the "
            "price of a by-product that is hardly traded and that households hardly buy. The "
            "applied model lets the mix change. To keep this one, join each such good to its "
            "maker's main product, with these rows in the mapping under `aggregate`:"
        )
        yield from (f"  `{good}`, `{main}`: {good} joins {main}" for good, main in stuck.items())


def close(b: Values, request: ClosureRequest) -> ResolvedClosure:
    settings, invests = checked(Settings, request.settings, "the closure"), b.qbarinv.any()
    usual = usual_saving(request, invests)
    return MACRO.close(
        b, settings, usual=usual, invests=invests, governs=b.qbarg.any(), sells=b.CD.any()
    )


def growth(b: Values) -> Growth:
    trend = ("qbarg", "qbarinv", "qdst", "trnsfr", "FSAV", "GSAV", "needs")
    return Growth("QFS", "QF", "alphava", "real_investment", trend)


DEFINITION = Definition(
    "standard",
    __name__,
    [base_flows, prices, production, trade, institutions, system, payments, common_checks, notes],
    close,
    MACRO.choices,
    order="""
        CPI DPI EXR TABS FSAV GSAV YG EG GADJ IADJ GOVSHR INVSHR DMPS MPSADJ DTINS TINSADJ WALRAS QA
        QVA QINTA PA PVA PINTA QX QD QE QM QQ QG QINV QT PX PDS PDD PE PM PQ PWE PWM PT QTM QXAC
        PXAC QINT QFS WF YF QF WFDIST WFA YIF YI TINS MPS TRII EH QH QHA tm te tq ta tva tf tinsbar
        mpsbar pwm pwe trnsfr alphava fprod alphaa qbarg qbarinv qdst ica theta icd icm ice cwts dwts
        shif shii betam gammam needs betah gammah sigma_va sigma_top sigma_armington sigma_cet
        sigma_output_aggregation expenditure_market expenditure_home frisch
    """,
    growth=growth,
    stability_advice="Use the applied model, make capital specific, or lower its sigma_cet.",
)
ELASTICITIES = DEFINITION.elasticities


def calibrate(
    sam: SAM,
    *,
    elasticities: ElasticitiesLike = None,
    home_shares: TableLike | None = None,
    factor_quantities: TableLike | None = None,
    components: Sequence[Component] = (),
) -> DefinedModel:
    definition = DEFINITION.with_components(components)
    formed = to_model_form(sam, fixed_product_mix=True)
    dropped = [name for name in sam.names if name not in formed.position]
    return DefinedModel(
        definition,
        sam=formed,
        sets=find_sets(formed, home_shares),
        elasticities=Elasticities(elasticities, definition.elasticities, dropped, sam=formed),
        home_shares=home_shares,
        factor_quantities=factor_quantities,
    )
