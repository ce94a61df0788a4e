"""Tables that are right, but that write a payment in a way of their own."""

import numpy as np
import pytest
from support import circulate, economy, from_flows, reference

import sampipe as sp
from sampipe.sam import Ledger
from sampipe.transforms import repair, reshape

MODELS = ["standard", "usda", "regional", "gama", "blocks"]
PUBLIC = [(10, "c_army"), (30, "c_courts")]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def case(name):
    return sp.read_sam(*(reference(f"cases/{name}/{x}.csv") for x in ("sam", "accounts")))


def assumed(model):
    return " ".join(step.reason for step in model.sam.history if step.kind == "assumption")


@pytest.mark.parametrize("model", MODELS)
def test_a_good_that_is_wholly_exported_with_its_margin(model):
    assert sp.calibrate(case("rounding-residue"), model).sam.gdp() == pytest.approx(364.4)


def exporter(rng):
    """Ore is wholly exported, with any of a margin, an export tax and a second producer."""
    ore, other, margin, tax = (rng.uniform(1, [90, 9, 9, 9]) * 10.0 ** rng.integers(-2, 6)).round(2)
    other, margin, tax = np.array([other, margin, tax]) * (rng.random(3) < 0.75)
    exports, home = ore + other + margin + tax, 5 * ore
    flows = {("a_ore", "c_ore"): ore, ("a_serv", "c_ore"): other, ("trc", "c_ore"): margin}
    flows |= {("tax", "c_ore"): tax, ("gov", "tax"): tax, ("c_serv", "gov"): tax}
    flows |= {("c_ore", "row"): exports, ("row", "c_serv"): exports, ("a_serv", "c_serv"): home}
    flows |= {("c_serv", "trc"): margin, ("lab", "a_ore"): ore / 2, ("cap", "a_ore"): ore / 2}
    flows |= {(x, "a_serv"): (home + other) / 2 for x in ("lab", "cap")}
    flows |= {("hh", x): (ore + home + other) / 2 for x in ("lab", "cap")}
    flows |= {("c_serv", "hh"): ore + home + other}
    roles = dict(case("rounding-residue").accounts[["account", "role"]].to_numpy())
    return from_flows(flows, roles | {"tax": "export_tax", "gov": "government"})


@pytest.mark.parametrize("model", MODELS)
def test_no_residue_stops_a_model_whatever_the_numbers(model):
    for seed in range(6):
        sam = exporter(np.random.default_rng(seed))
        assert sp.calibrate(sam, model).sam.gdp() == pytest.approx(sam.gdp(), rel=1e-12)


def test_residue_in_the_file_itself_counts_as_zero():
    dusty = circulate(economy(), (2e-15, "c_ore", "m_domestic", "c_serv", "a_shop", "c_ore"))
    formed = sp.calibrate(dusty).sam.to_frame()
    assert formed.loc["m_domestic", "c_ore"] == 0


@pytest.mark.parametrize("model", MODELS)
def test_a_commodity_pays_its_margin_straight_to_another(model):
    sam = case("commodity-pays-commodity")
    assert sp.validate(sam).ok
    calibrated = sp.calibrate(sam, model)
    assert calibrated.sam.gdp() == pytest.approx(250)
    assert "passes through a margin account: c_serv 12" in assumed(calibrated)


def test_a_direct_margin_gives_the_results_of_a_margin_account():
    direct = case("commodity-pays-commodity")
    written = circulate(direct, (12, "c_farm", "m", "c_serv"), roles={"m": "margin"}).to_frame()
    written.loc["c_serv", "c_farm"] = written.loc["c_farm", "c_serv"] = 0
    roles = dict(zip(written.index, [*direct.roles, "margin"], strict=True))
    shock = [{"target": "import_price", "multiply": 1.2}]
    first, second = (
        sp.calibrate(sam).solve(shock).to_frame().query("variable in ('PQ', 'QA')")["value"]
        for sam in (direct, sp.SAM.from_frame(written, roles))
    )
    assert first.tolist() == pytest.approx(second.tolist(), rel=1e-10)


def with_duties():
    folder = reference("cases/tariff-row-lost")
    return sp.read_io(folder / "table.csv", folder / "layout.yaml")


@pytest.mark.parametrize("model", MODELS)
def test_a_row_of_duties_is_a_tariff_on_the_row_of_imports(model):
    formed = sp.calibrate(with_duties(), model).sam
    assert formed.gdp() == pytest.approx(303)
    assert formed.block(["import_tax"], ["commodity"]).sum() == pytest.approx(12)
    assert formed.block(["rest_of_world"], ["commodity"]).sum() == pytest.approx(62)


def test_halving_that_tariff_raises_imports():
    solved = sp.calibrate(with_duties()).solve([{"target": "tariff", "multiply": 0.5}])
    flows = solved.sam.to_frame()
    assert flows.loc["Duties", "Imports"] / flows.loc["ROW", "Imports"] == pytest.approx(6 / 62)


@pytest.mark.parametrize(("households_pay", "tariffs"), [(2, [8, 0]), (0, [0, 6]), (0.1, [0, 6])])
def test_duties_that_final_buyers_pay_too_are_on_what_each_sector_buys(households_pay, tariffs):
    """Builders pay 6 of duties, and buy steel, which is imported far more than building is."""
    flows = {("steel", "build"): 40, ("duty", "build"): 6, ("lab", "build"): 54}
    flows |= {("lab", "steel"): 30, ("row", "steel"): 30, ("steel", "hh"): 20}
    flows |= {("row", "build"): 1e-6, ("build", "row"): 30 + 1e-6, ("hh", "lab"): 84}
    flows |= {("duty", "hh"): households_pay, ("gov", "duty"): 6 + households_pay}
    flows |= {("build", "hh"): 64 - households_pay, ("build", "gov"): 6 + households_pay}
    roles = {"steel": "sector", "build": "sector", "duty": "import_tax", "lab": "labor"}
    sam = from_flows(
        flows, roles | {"row": "rest_of_world", "hh": "household", "gov": "government"}
    )
    reshape.split_sectors(ledger := Ledger(sam, "calibrate"))
    split = ledger.finish()
    assert split.block(["import_tax"], ["commodity"])[0] == pytest.approx(tariffs, abs=1e-5)
    assert (split.gdp(), abs(split.gaps()).max()) == pytest.approx((sam.gdp(), 0), abs=1e-9)


def test_duties_on_what_an_activity_imports_directly():
    sam = circulate(
        economy(),
        (10, "a_mill", "row", "c_cloth"),
        (2, "a_mill", "t_import", "gov", "c_cloth"),
    )
    flows = sp.calibrate(sam).sam.to_frame()
    assert flows.loc[["t_import", "row"], "c_imports"].tolist() == pytest.approx([2, 10])


def test_goods_that_one_activity_makes_for_government_alone_are_joined():
    roles = {"a_state": "activity", "c_army": "commodity", "c_courts": "commodity"}
    circuits = [(x, "gov", good, "a_state", "lab", "urban", "t_direct") for x, good in PUBLIC]
    ledger = Ledger(circulate(economy(), *circuits, roles=roles), "calibrate")
    repair.joint_products_for_government(ledger)
    sam = ledger.finish()
    assert set(sam.names) - set(economy().names) == {"a_state", "c_courts"}
    assert sam.gdp() == pytest.approx(economy().gdp() + 40)
    solved = sp.calibrate(sam).solve([{"target": "import_price", "multiply": 1.05}])
    assert solved.welfare["EV"].sum() < 0
