"""Every model says when to doubt it, and why a solve failed."""

import pytest
from economies import country
from support import economy, reference

import sampipe as sp
from sampipe.models.registry import MODELS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DEARER = [{"target": "import_price", "multiply": 1.1}]


def case(name):
    return sp.read_sam(*(reference(f"cases/{name}/{x}.csv") for x in ("sam", "accounts")))


def said(solution):
    return " ".join(solution.warnings)


@pytest.mark.parametrize("name", ["standard", "usda", "applied"])
def test_a_runaway_names_the_sector_the_cause_and_the_remedy(name):
    found = said(sp.calibrate(case("runaway-result"), name).solve(DEARER))
    assert "out of proportion" in found and "a_ore exports 90%" in found and "join it" in found


@pytest.mark.parametrize("name", ["standard", "regional"])
def test_a_failure_names_the_by_product_and_advises_no_smaller_shock(name):
    with pytest.raises(sp.SolveError, match=r"c_slag.* runs to zero") as error:
        sp.calibrate(case("by-product-no-solution"), name).solve(DEARER)
    assert "smaller shock" not in str(error.value)


def test_the_remedy_for_a_by_product_works():
    sam = case("by-product-no-solution")
    with pytest.raises(sp.SolveError, match=r"`aggregate`:\n  `c_slag`, `c_waste`: [^\n]*$"):
        sp.calibrate(sam, "standard").solve(DEARER)
    solved = sp.calibrate(sp.aggregate(sam, {"c_slag": "c_waste"}), "standard").solve(DEARER)
    assert solved.welfare["EV"].item() < 0


@pytest.mark.parametrize("name", [x for x in MODELS if x != "world"])
def test_an_ordinary_study_is_quiet(name):
    model = sp.calibrate(economy(), name)
    assert not model.solve([{"target": "import_price", "multiply": 1.02}]).warnings
    assert not model.solve([{"target": "productivity", "multiply": 1.01}]).warnings
    # Two pay for a tariff cut out of investment or public spending, one rests on the terms of
    # trade, and they say so.
    cut = model.solve([{"target": "tariff", "multiply": 0.8}])
    assert bool(cut.warnings) == (name in ("usda", "gama", "applied"))


@pytest.mark.parametrize(
    ("shock", "advice"),
    [
        ({"target": "productivity", "add": 5}, "multiply by 1.05"),
        ({"target": "tariff", "multiply": 20}, "multiply by 1.2"),
        ({"target": "tariff", "add": 1}, "write 1% as 0.01"),
    ],
)
@pytest.mark.parametrize("name", ["standard", "applied"])
def test_a_percentage_written_as_a_plain_number(name, shock, advice):
    try:
        found = said(sp.calibrate(economy(), name).solve([shock]))
    except sp.SolveError as error:
        found = str(error)
    assert advice in found


@pytest.mark.parametrize("name", ["standard", "usda"])
def test_setting_a_world_price_whose_base_is_not_one(name):
    found = sp.calibrate(economy(), name).solve([{"target": "import_price", "set": 1.0}])
    assert "base is not 1" in said(found)


def test_a_tax_on_value_added_is_not_a_vat():
    found = sp.calibrate(economy()).solve([{"target": "value_added_tax", "add": 0.01}])
    assert "not a credit-invoice VAT" in said(found)


def test_a_gain_that_is_less_public_spending_or_borrowed_from_abroad():
    model = sp.calibrate(economy())
    cut = model.solve([{"target": "government_consumption", "multiply": 0.9}])
    assert "real government consumption falls" in said(cut)
    borrowed = model.solve([{"target": "tariff", "multiply": 0.9}], {"rest_of_world": "ROW-2"})
    assert "borrowing from outside rises" in said(borrowed)
    assert not model.solve([{"target": "foreign_savings", "add": 2}]).warnings


@pytest.mark.slow
def test_kenyas_gain_from_less_investment_gives_the_change_in_absorption():
    model, halved = sp.calibrate(country("kenya")), [{"target": "tariff", "multiply": 0.5}]
    assert not model.solve(halved).warnings
    found = said(model.solve(halved, {"savings_investment": "SI-3"}))
    assert "real investment falls by 47.2" in found and "changes by 9.6" in found


@pytest.mark.slow
def test_the_dutch_boom_warns_in_the_standard_model():
    shocks = [
        {"target": x, "at": {"commodity": ["B", "C19"]}, "multiply": 1.5} for x in ("pwm", "pwe")
    ]
    found = said(sp.calibrate(country("netherlands")).solve(shocks))
    assert "a_B +1,029" in found and "make capital specific" in found


@pytest.mark.slow
def test_a_sign_that_rests_on_the_deficit():
    model, growth = sp.calibrate(country("usa")), {"years": 10, "labor_growth": 0.018}
    assert "rests on the deficit" in said(
        sp.solve_path(model, [{"target": "tariff", "add": 0.1}], **growth)
    )
    assert not sp.solve_path(
        model, [{"target": "productivity", "multiply": 1.01}], **growth
    ).warnings
    oil = [
        {"target": x, "at": {"commodity": ["211", "324"]}, "multiply": 1.75} for x in ("pwm", "pwe")
    ]
    with pytest.raises(sp.SolveError, match=r"PE\[c_Used\].*running to zero"):
        model.solve(oil)
