"""Answers that an economist would believe, on published tables."""

import math
import runpy
from functools import cache

import pytest
from economies import READERS, country
from support import ROOT, shared

import sampipe as sp

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
GROWTH = {"years": 10, "labor_growth": 0.005, "labor_productivity_growth": 0.013}
COMPANY_TAX = [{"target": "direct_tax", "at": {"institution": "enterprises"}, "multiply": 0.8}]


@cache
def applied(name, edition=1):
    return sp.calibrate(country(name), "applied", edition=edition)


def changes(solution, *variables):
    frame = solution.to_frame()
    return frame[frame["variable"].isin(variables)].set_index("index1")["percent_change"]


def world_prices(goods, times):
    return [
        {"target": x, "at": {"commodity": goods}, "multiply": times}
        for x in ("import_price", "export_price")
    ]


def is_calm(name):
    """Whether 1% on imports moves no price over 3% and no output over 5% at the medium horizon.

    If not, it must warn. It must solve at every horizon.
    """
    model = sp.calibrate(country(name), "applied", edition=2)
    dearer = [{"target": "import_price", "multiply": 1.01}]
    *_, found = (model.solve(dearer, {"horizon": x}) for x in ("short", "long", "medium"))
    prices, outputs = changes(found, "PQ", "PX", "PA", "PDS", "PH"), changes(found, "QA", "QX")
    calm = prices.abs().max() <= 3 and outputs.abs().max() <= 5
    assert calm or any("out of proportion" in x for x in found.warnings)
    return calm


def test_the_oecds_tables():
    names = sorted(path.name for path in shared("public/oecd-2015").glob("*.csv*"))
    assert len(names) == 64
    assert len([name for name in names if not is_calm(name)]) <= 1


@pytest.mark.parametrize("name", READERS)
def test_other_countries(name):
    assert is_calm(name)


@pytest.mark.parametrize(
    ("name", "fuel"), [("usa", "324"), ("netherlands", "C19"), ("kenya", "elec")]
)
def test_capital_is_dearer_to_tax_than_consumption_and_fuel_is_slow_to_save(name, fuel):
    model = applied(name, 2)
    cents = sp.excess_burden(model, {"horizon": "long"}).set_index("tax")
    cents = cents["cents_without_terms_of_trade"]
    assert cents["capital_tax"] > cents["consumption_tax"] > 0
    dearer = [{"target": "consumption_tax", "at": {"commodity": fuel}, "add": 0.1}]
    found = model.solve(dearer, {"horizon": "short"})
    code = next(x for x in model.calibration.sets.C.labels if x in (f"c_{fuel}", f"c{fuel}"))
    used, price = (math.log1p(changes(found, x)[[code]].mean() / 100) for x in ("QH", "PH"))
    assert -0.4 < used / price < -0.1


def test_the_page_of_studies_is_what_its_script_gives():
    page = ROOT / "docs/replications/studies.md"
    lines = runpy.run_path(str(page.with_suffix(".py")))["lines"](shared("public"))
    assert len(lines) == 10
    assert [x for x in lines if x not in page.read_text(encoding="utf-8")] == []


def test_a_company_tax_cut_draws_capital_in_the_long_run():
    found = applied("usa").solve(COMPANY_TAX, {"horizon": "long"})
    assert changes(found, "QFS")["capital"] > 0.3


def test_belgian_households_keep_their_product_taxes():
    sam = applied("belgium").sam
    assert sam.block(["sales_tax"], ["household"]).item() == pytest.approx(15_497, abs=0.5)


def test_exports_bear_no_retail_margin():
    """BEA publishes 4,248 of apparel exports at producers' prices, in its Make and Use tables."""
    apparel, responses = {"commodity": "315AL"}, []
    for model in (applied("usa"), applied("usa-make")):
        sold = model.solve([{"target": "export_price", "at": apparel, "multiply": 1.1}])
        taxed = model.solve([{"target": "tariff", "at": apparel, "add": 0.25}])
        base = sold.to_frame().query("variable == 'QE' and index1 == 'c_315AL'")["base"].item()
        assert base == pytest.approx(4248, rel=0.05)
        responses.append([changes(sold, "QE")["c_315AL"], changes(taxed, "QM")["c_315AL"]])
        model.solve(world_prices(["211", "324"], 1.75))
    assert responses[0] == pytest.approx(responses[1], rel=0.4)


def test_margins_on_reexports_are_not_put_on_home_made_exports():
    model = applied("netherlands")
    assert model.base["pwe"].max() < 1.5
    assert model.sam.gdp() == pytest.approx(813_055)


def test_a_gain_from_driving_capital_away_or_from_less_investment_warns():
    tax = [{"target": "capital_tax", "add": 0.1}]
    notes = " ".join(applied("netherlands").solve(tax, {"horizon": "long"}).warnings)
    assert "rests on the terms of trade" in notes and "Edition 2" in notes
    assert "Report real absorption too" in sp.solve_path(applied("usa"), tax, **GROWTH).warnings[0]
