"""Edition 2 against closed forms, and the faults of edition 1 that it mends."""

import itertools
import math
import pickle
from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from support import KEYS, foreign_owned, from_flows, reference, shuffled

import sampipe as sp
from sampipe.experiments.analysis.national import welfare_split
from sampipe.models.applied.options import SecondAddition

pytestmark = pytest.mark.filterwarnings("ignore::sampipe.SampipeWarning")

LONG, SHORT = {"horizon": "long"}, {"horizon": "short"}
COMPANY_TAX_CUT = [{"target": "company_tax", "multiply": 0.5}]
PEOPLE = pd.DataFrame(
    {"household": ["rural", "urban"], "population": [300, 100], "marginal_tax_rate": ["", "30%"]}
)


@cache
def country(edition, name="plain", **options):
    folder = reference("cases/economics")
    sam = sp.read_sam(folder / f"{name}.csv", folder / "accounts.csv")
    return sp.calibrate(sam, "applied", edition=edition, **options)


@cache
def detailed():
    return sp.calibrate(
        foreign_owned(), "applied", edition=2, households=PEOPLE, marginal_company_tax=0.2
    )


def changes(solution):
    return solution.to_frame().set_index(KEYS)["percent_change"].sort_index()


def change(solution, *key):
    return changes(solution).loc[key].item()


def real(solution, item):
    return solution.gdp.set_index("item")["real_percent_change"][item]


def said(solution):
    return " ".join(solution.warnings)


def one_good(tax, elasticities, **options):
    """Labour makes one good. A tax on wages comes back as a transfer, and is then taxed too."""
    flows = {("a", "c"): 100, ("lab", "a"): 100, ("hh", "lab"): 100 - tax, ("tax", "lab"): tax}
    flows |= {("gov", "tax"): tax, ("hh", "gov"): tax, ("c", "hh"): 90}
    flows |= {("s_i", "hh"): 10, ("c", "s_i"): 10}
    roles = {"a": "activity", "c": "commodity", "lab": "labor", "hh": "household"}
    roles |= {"tax": "factor_tax", "gov": "government", "s_i": "savings_investment"}
    return sp.calibrate(from_flows(flows, roles), "applied", elasticities, edition=2, **options)


@pytest.mark.parametrize("income_effect", [0, 0.15])
def test_the_excess_burden_of_a_wage_tax_has_its_closed_form(income_effect):
    """It is e t / (1 - t - u t), for the compensated elasticity e and the uncompensated one u."""
    e, t = 0.4, 0.3
    model = one_good(100 * t, {"labor_supply": e, "labor_income_effect": income_effect})
    cents = sp.excess_burden(model).set_index("tax")["cents"]
    wanted = 100 * e * t / (1 - t - (e - income_effect) * t)
    assert cents[["payroll_tax", "activity_tax"]].tolist() == pytest.approx([wanted] * 2, rel=2e-3)


def test_a_marginal_rate_above_the_average_sets_the_burden():
    """Hours answer to the marginal rate m, and cost m of revenue: e m / (1 - m - u m)."""
    e, m = 0.4, 0.35
    rates = pd.DataFrame({"household": ["hh"], "marginal_tax_rate": [m]})
    model = one_good(1e-6, {"labor_supply": e}, households=rates)
    cents = sp.excess_burden(model).set_index("tax")["cents"]["direct_tax"]
    assert cents == pytest.approx(100 * e * m / (1 - m - (e - 0.05) * m), rel=2e-3)


def test_hours_have_the_stated_uncompensated_elasticity():
    model = one_good(1e-6, {"labor_supply": 0.4, "labor_income_effect": 0.15})
    found = model.solve([{"target": "productivity", "multiply": 1.0001}])
    assert change(found, "HOURS") / 0.01 == pytest.approx(0.25, rel=1e-3)


def test_welfare_is_the_spending_that_gives_the_same_utility():
    model = one_good(1e-9, {"labor_supply": 0.4, "labor_income_effect": 0.15})
    found = model.solve([{"target": "productivity", "multiply": 1.3}])
    earned, frisch = 100 / 90, 0.4 / 0.85
    g = 0.15 / 0.4 / earned

    def utility(c, h):
        return c ** (1 - g) / (1 - g) - earned * h ** (1 + 1 / frisch) / (1 + 1 / frisch)

    c, h = (1 + change(found, name) / 100 for name in ("QH", "HOURS"))
    assert utility(1 + found.welfare["EV_percent"].item() / 100, 1) == pytest.approx(utility(c, h))


def test_a_tax_on_perfectly_mobile_capital_falls_on_labour():
    """With one good at world prices and Cobb-Douglas, the wage falls by (1 + t)^-(a / (1 - a))."""
    flows = {("a", "c"): 100, ("lab", "a"): 60, ("cap", "a"): 40, ("hh", "lab"): 60}
    flows |= {("hh", "cap"): 40, ("c", "hh"): 80, ("s_i", "hh"): 20, ("c", "s_i"): 20}
    flows |= {("c", "row"): 100, ("row", "c"): 100}
    roles = {"a": "activity", "c": "commodity", "lab": "labor", "cap": "capital"}
    roles |= {"hh": "household", "s_i": "savings_investment", "row": "rest_of_world"}
    given = {"capital_supply": 1e9, "sigma_va": 1, "labor_supply": 0, "export_demand": 0}
    model = sp.calibrate(from_flows(flows, roles), "applied", given, edition=2)
    found = model.solve([{"target": "capital_tax", "add": 0.2}], LONG)
    wage, capital = 1.2 ** (-2 / 3), 1.2 ** (-5 / 3)
    assert change(found, "WF", "cap") == pytest.approx(0, abs=1e-6)
    assert change(found, "WF", "lab") == pytest.approx(100 * (wage - 1))
    assert real(found, "FIXINV") == pytest.approx(100 * (capital - 1))
    # Households lose their wages and get the revenue, and nothing else.
    assert found.welfare["EV"].item() == pytest.approx(60 * (wage - 1) + 0.2 * 40 * capital)


@pytest.mark.parametrize("market", ["elastic", "wage_curve"])
def test_it_is_the_same_whether_employer_or_worker_hands_over_a_tax(market):
    closure = LONG | {"factors": {"labor": market}}
    employer = [{"target": "payroll_tax", "add": 0.05}]
    worker = [{"target": "factor_tax", "at": {"factor": "labor"}, "add": 0.05 / 1.05}]
    one, other = (country(2).solve(x, closure) for x in (employer, worker))
    assert one.gdp["real"].tolist()[:-1] == pytest.approx(other.gdp["real"].tolist()[:-1])
    assert one.welfare["EV"].item() == pytest.approx(other.welfare["EV"].item())
    assert ("who hands over" in said(country(1).solve(worker, closure))) == (market != "elastic")


def test_it_is_the_same_whether_company_tax_is_taken_at_source():
    model = country(2, "foreign-owners")
    rate = model.base["tinsbar"].tolist()[model.calibration.sets.INS.labels.index("firms")]
    on_firms = [{"target": "company_tax", "add": 0.1 * (1 - rate)}]
    at_source = [{"target": "factor_tax", "at": {"factor": ["capital", "land"]}, "add": 0.1}]
    one, other = (model.solve(x, LONG) for x in (on_firms, at_source))
    assert one.welfare["EV"].item() == pytest.approx(other.welfare["EV"].item())


def test_saving_answers_to_households_own_tax():
    own = [{"target": "direct_tax", "add": 0.1}]
    at_source = [{"target": "factor_tax", "add": 0.1 / (1 - 50 / 253)}]

    def path(edition, shocks):
        model = country(edition, "households-own-capital")
        return sp.solve_path(model, shocks, {"government": "GOV-1"}, years=1)

    one, other = (change(path(2, x), "MPS", "households") for x in (own, at_source))
    assert one == pytest.approx(other) and one < -5
    assert "leaves that tax out. Edition 2" in said(path(1, own))


def test_in_the_long_run_investment_moves_with_capital_and_foreigners_pay():
    first, second = (country(n).solve(COMPANY_TAX_CUT, LONG) for n in (1, 2))
    assert real(second, "FIXINV") == pytest.approx(change(second, "QFS", "capital"))
    flows = second.sam.to_frame()
    added = flows.loc[["c_goods", "c_services"], "investment"].sum() / (
        1 + 100 / real(second, "FIXINV")
    )
    assert flows.loc["investment", "world"] == pytest.approx(added)
    assert first.welfare["EV"].item() < 0 < second.welfare["EV"].item()
    assert "moves investment with the stock" in said(first) and not second.warnings


def test_residents_pay_for_the_upkeep_of_their_own_capital():
    gift = [{"target": "factor_supply", "at": {"factor": "capital"}, "multiply": 1.1}]
    found = country(2).solve(gift, LONG | {"factors": {"capital": "mobile"}})
    assert real(found, "FIXINV") == pytest.approx(10)
    assert found.sam.to_frame().loc["investment", "world"] == 0


def test_a_marginal_rate_draws_capital_at_less_cost_than_the_average_one():
    def cut(target):
        shock = {"target": target, "at": {"institution": "firms"}, "add": -0.05}
        found = country(2).solve([shock], LONG)
        return change(found, "QFS", "capital"), found.values["DTINS"].item()

    (drawn, cost), (as_much, dearer) = cut("marginal_tax"), cut("direct_tax")
    assert drawn == pytest.approx(as_much, rel=0.1) and cost < 0 < dearer


@pytest.mark.parametrize(
    "shock", [{"target": "export_price", "multiply": 1.2}, {"target": "capital_tax", "add": 0.25}]
)
def test_foreigners_own_a_share(shock):
    found = country(2, "foreign-owners").solve([shock])
    before, after = (x.to_frame()["capital"] for x in (found.base_sam, found.sam))
    assert after["world"] / after.sum() == pytest.approx(before["world"] / before.sum())
    assert "Edition 2 (`edition: 2`) gives them" in said(
        country(1, "foreign-owners").solve([shock])
    )


def test_households_fuel_demand_rises_with_time():
    duty = [{"target": "excise", "at": {"commodity": "fuel", "buyer": "households"}, "add": 0.1}]
    for horizon, wanted in (("short", 0.28), ("medium", 0.51), ("long", 0.8)):
        found = country(2).solve(duty, {"horizon": horizon})
        used, price = (math.log1p(change(found, x, "c_fuel") / 100) for x in ("QH", "PH"))
        assert used / price == pytest.approx(-wanted, abs=0.02)
    assert "moves too far. Edition 2" in said(country(1).solve(duty, SHORT))
    # A path counts its years from the shock, and not from the base.
    path = sp.solve_path(country(2), [duty[0] | {"from": 3}], years=7)
    for year, wanted in ((3, 0.28), (7, 0.51)):
        found = path.in_year(year)
        used, price = (math.log1p(change(found, x, "c_fuel") / 100) for x in ("QH", "PH"))
        assert used / price == pytest.approx(-wanted, abs=0.03)


def test_a_drought_does_not_enrich_farmers():
    drought = [{"target": "productivity", "at": {"activity": "farm"}, "multiply": 0.8}]
    first, second = (country(n).solve(drought, SHORT) for n in (1, 2))
    profit = [
        x.to_frame().loc[["capital", "land"], "a_farm"].sum() for x in (second.base_sam, second.sam)
    ]
    assert profit[1] < profit[0] and "profit rises" not in said(second)
    assert "profit rises: a_farm +18" in said(first) and "Edition 2" in said(first)


def test_a_gain_that_is_nearly_all_terms_of_trade_is_warned_of_in_the_tables_units():
    sam = replace(country(2).sam, units="billions of crowns")
    model = sp.calibrate(sam, "applied", {"defaults": "published", "export_demand": 2}, edition=2)
    found = model.solve([{"target": "tariff", "add": 0.01}])
    gain, part = 1000 * found.welfare[["EV", "terms_of_trade"]].sum()
    assert 0.75 * gain < part < gain
    assert f"Of {gain:.0f} million crowns, {part:.0f} million crowns is because" in said(found)


@pytest.mark.parametrize("edition", [1, 2])
def test_a_gain_from_the_terms_of_trade_is_shown_and_warned_of(edition):
    tariff, model = [{"target": "tariff", "add": 0.1}], country(edition)
    found = model.solve(tariff)
    gain = found.welfare.iloc[0]
    assert gain["EV_without_terms_of_trade"] < 0 < gain["EV"] < gain["terms_of_trade"]
    split = welfare_split(model, found).set_index("part")["value"]
    assert gain["terms_of_trade"] == pytest.approx(split["terms of trade"])
    for solution in (found, sp.solve_path(model, tariff, {"savings_investment": "SI-1"}, years=2)):
        assert "rests on the terms of trade" in said(solution)
    small = country(edition, without="export_demand").solve(tariff)
    assert small.welfare["terms_of_trade"].item() == 0 and "terms of trade" not in said(small)
    # A dearer import is a loss in the terms of trade by its nature.
    dearer = model.solve([{"target": "import_price", "multiply": 1.02}])
    assert dearer.welfare["terms_of_trade"].item() < 0 and "terms of trade" not in said(dearer)


def test_newcomers_who_are_like_everyone_else_change_nothing_per_person():
    flows = {("a", "c"): 100, ("lab", "a"): 100, ("hh", "lab"): 100, ("tax", "hh"): 20}
    flows |= {("gov", "tax"): 20, ("c", "gov"): 20, ("c", "hh"): 80}
    roles = {"a": "activity", "c": "commodity", "lab": "labor", "hh": "household"}
    roles |= {"tax": "direct_tax", "gov": "government"}
    model = sp.calibrate(from_flows(flows, roles), "applied", edition=2, households={"hh": 50})
    found = model.solve([{"target": "population", "add": 5}])
    assert real(found, "GDPMP") == pytest.approx(10)
    wanted = {"EV": 0, "EV_percent_per_person": 0, "population_percent": 10, "population": 50}
    assert found.welfare.iloc[0][list(wanted)].to_dict() == pytest.approx(wanted, abs=1e-9)


def test_the_nations_split_knows_newcomers_and_public_capital():
    for shock in (
        {"target": "population", "multiply": 1.02},
        {"target": "public_investment", "add": 2},
    ):
        found = country(2).solve([shock], LONG)
        split = welfare_split(country(2), found).set_index("part")["value"]
        assert abs(split["remainder"]) < 0.01 * split.abs().max()


@pytest.mark.parametrize(
    ("edition", "shock"),
    [
        (1, {"target": "factor_supply", "at": {"factor": "labor"}, "multiply": 1.05}),
        (2, {"target": "factor_supply", "at": {"factor": "labor"}, "multiply": 1.05}),
        (2, {"target": "population", "multiply": 1.05}),
    ],
)
def test_newcomers_pay_is_no_gain_to_those_in_a_survey(edition, shock):
    found = country(edition).solve([shock])
    survey = pd.DataFrame({"welfare": [99, 150, 200, 400], "labor": 1, "other_income": 0})
    result = sp.incidence(found, survey, poverty_line=100)
    per_worker = (1 + change(found, "YF", "labor") / 100) / 1.05 - 1
    assert result.deciles["labour_income"].iloc[-1] == pytest.approx(100 * per_worker, abs=0.01)
    assert per_worker < 0 and result.indicators.set_index("indicator")["value"]["headcount"] == 0.25
    assert found.welfare["EV_percent_per_person"].item() < 0
    assert ("shock `population`" in said(found)) == (shock["target"] == "factor_supply")


def test_jobs_won_from_unemployment_do_count_in_a_survey():
    found = country(1).solve(
        [{"target": "productivity", "multiply": 1.02}], {"factors": {"labor": "unemployed"}}
    )
    survey = pd.DataFrame({"welfare": [1, 2], "labor": 1, "other_income": 0})
    gain = sp.incidence(found, survey).deciles["labour_income"].iloc[-1]
    assert gain == pytest.approx(change(found, "YF", "labor"), abs=0.01) and gain > 2


def test_without_its_additions_it_is_edition_1():
    shocks = [*COMPANY_TAX_CUT, {"target": "import_price", "multiply": 1.1}]
    bare = country(2, "foreign-owners", without=get_args(SecondAddition))
    ours, first = (x.solve(shocks, LONG) for x in (bare, country(1, "foreign-owners")))
    pd.testing.assert_frame_equal(ours.to_frame(), first.to_frame())
    pd.testing.assert_frame_equal(ours.welfare, first.welfare)


SHOCKS = [
    {"target": "import_price", "at": {"commodity": "oil"}, "multiply": 1.1},
    {"target": "consumption_tax", "add": 0.01},
    {"target": "company_tax", "add": -0.02},
    {"target": "marginal_tax", "at": {"institution": "rural"}, "add": 0.03},
    {"target": "population", "at": {"household": "urban"}, "multiply": 1.01},
    {"target": "public_investment", "add": 1, "unit": "money"},
]
CLOSURES = [
    *({"government": x} for x in ("GOV-1", "GOV-3")),
    *({"savings_investment": x} for x in ("SI-2", "SI-3", "SI-4", "SI-5", "keynesian")),
    {"rest_of_world": "ROW-2", "numeraire": "DPI"},
    {"factors": {"labor": "unemployed", "capital": "specific"}},
    {"factors": {"labor": "specific", "capital": "unemployed"}, **LONG},
    {"savings_investment": "SI-3", "numeraire": "DPI", **LONG},
    {"swap": [{"fix": "GSAV", "free": "consumption_tax", "by": "add"}], **LONG},
    *(
        {"horizon": horizon, "factors": {"labor": labor}}
        for horizon, labor in itertools.product(
            ("short", "medium", "long"), ("elastic", "wage_curve")
        )
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize("closure", CLOSURES, ids=str)
def test_base_walras_and_homogeneity_under_every_closure(closure):
    model = detailed()
    assert model.solve([], closure).sam.values == pytest.approx(model.sam.values, abs=1e-9)
    found = model.solve(SHOCKS, closure)
    assert found.checks["walras"] < 1e-11
    assert found.sam.gdp() == pytest.approx(found.gdp.set_index("item").loc["GDPMP", "nominal"])
    doubled = model.solve(
        [*SHOCKS, {"target": closure.get("numeraire", "CPI"), "multiply": 2}], closure
    )
    assert doubled.sam.values == pytest.approx(2 * found.sam.values, rel=1e-8, abs=1e-9)
    same = ["EV", "terms_of_trade", "EV_percent_per_person"]
    assert doubled.welfare[same].to_numpy() == pytest.approx(found.welfare[same].to_numpy())


def test_order_units_and_pickling_do_not_matter():
    expected = detailed().solve(SHOCKS[:-1], LONG).welfare.set_index("household")["EV_percent"]
    sam = shuffled(foreign_owned())
    sam = sp.SAM.from_frame(1e4 * sam.to_frame(), sam.accounts)
    model = sp.calibrate(sam, "applied", edition=2, households=PEOPLE, marginal_company_tax=0.2)
    found = pickle.loads(pickle.dumps(model)).solve(SHOCKS[:-1], LONG).welfare
    assert found.set_index("household")["EV_percent"].to_dict() == pytest.approx(expected.to_dict())


def test_its_elasticities_read_back_with_their_sources():
    table = country(2).elasticities
    again = sp.calibrate(country(2).sam, "applied", table, edition=2).elasticities
    pd.testing.assert_frame_equal(again, table)
    assert "Chetty" in table.set_index("parameter")["source"]["labor_supply"]


def test_households_follow_aggregation():
    joined = sp.aggregate(foreign_owned(), {"rural": "all", "urban": "all"})
    table = PEOPLE.assign(marginal_tax_rate=[0.1, 0.3])
    model = sp.calibrate(joined, "applied", edition=2, households=table)
    assert model.population == {"all": 400}
    rates = model.to_frame().set_index(["name", "index1"])["value"]
    assert 0.15 < rates["mtr", "all"] < 0.25


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"edition": 3}, "edition"),
        ({"marginal_company_tax": 0.2}, "needs `edition: 2`"),
        ({"households": PEOPLE}, "needs `edition: 2`"),
        ({"edition": 2, "households": PEOPLE[:1]}, "no population for urban"),
        ({"edition": 2, "households": PEOPLE.assign(marginal_tax_rate=30)}, "write 30% as 0.3"),
        ({"edition": 2, "elasticities": {"labor_income_effect": 1}}, "must be below 1"),
    ],
)
def test_a_faulty_input_is_named(invented, inputs, message):
    with pytest.raises(sp.InputError, match=message):
        sp.calibrate(invented, "applied", **inputs)


def test_edition_1_names_the_edition_that_has_a_shock():
    with pytest.raises(sp.InputError, match="edition: 2"):
        country(1).solve([{"target": "population", "multiply": 1.1}])


def test_excess_burdens_warn_of_a_sam_with_no_income_tax():
    flows = {("a", "c"): 100, ("c", "hh"): 100, ("lab", "a"): 100, ("hh", "lab"): 100}
    sam = from_flows(flows, {"a": "activity", "c": "commodity", "lab": "labor", "hh": "household"})
    with pytest.warns(sp.SampipeWarning, match="no taxes on income"):
        table = sp.excess_burden(sp.calibrate(sam, "applied", edition=2))
    assert table["cents"].abs().max() < 0.01


def test_excess_burdens_are_ranked_without_the_terms_of_trade():
    with pytest.warns(sp.SampipeWarning, match="rests on the terms of trade for .*tariff"):
        table = sp.excess_burden(country(2), LONG).set_index("tax")
    rest = table["cents_without_terms_of_trade"]
    assert rest.is_monotonic_decreasing and rest["company_tax"] > rest["consumption_tax"] > 0
    assert abs(rest["factor_tax"]) < 0.5  # rents are a lump sum
    small = sp.excess_burden(country(2, without="export_demand"), LONG)
    assert np.allclose(small["cents"], small["cents_without_terms_of_trade"])
    with pytest.warns(sp.SampipeWarning, match="government is not used|Edition 1") as heard:
        sp.excess_burden(country(1), {"government": "GOV-3"})
    assert sum("government is not" in str(x) or "Edition 1" in str(x) for x in heard) == 2
