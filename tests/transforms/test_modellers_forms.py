"""SAMs that were laid out for other models, and tables that number their products apart."""

import warnings

import pytest
from published_kinds import check_kinds
from support import from_flows, reference, shared

import sampipe as sp

ROLES = {
    **dict.fromkeys(["A-food", "A-serv"], "activity"),
    **dict.fromkeys(["C-food", "C-serv"], "commodity"),
    **{"lab": "labor", "cap": "capital", "hh": "household", "gov": "government"},
    **{"duty": "import_tax", "row": "rest_of_world"},
}
COMMON = {
    ("lab", "A-food"): 30,
    ("cap", "A-food"): 20,
    ("lab", "A-serv"): 40,
    ("cap", "A-serv"): 30,
}
COMMON |= {("hh", "lab"): 70, ("hh", "cap"): 50, ("gov", "duty"): 3, ("C-serv", "gov"): 3}
COMMON |= {
    ("C-food", "row"): 20,
    ("C-serv", "row"): 10,
    ("C-serv", "hh"): 60,
    ("C-food", "A-serv"): 5,
}
# Each form below is this economy.
USUAL = COMMON | {("C-serv", "A-food"): 12, ("C-food", "A-food"): 8, ("A-food", "C-food"): 70}
USUAL |= {("A-serv", "C-serv"): 75, ("row", "C-food"): 20, ("duty", "C-food"): 3}
USUAL |= {("row", "C-serv"): 10, ("C-food", "hh"): 60}
IMPORTS = COMMON | {("row", "M-food"): 20, ("duty", "M-food"): 3, ("row", "M-serv"): 10}
IMPORTS |= {("A-serv", "C-serv"): 75}
FORMS = {
    "industries pay margins": USUAL
    | {("C-serv", "A-food"): 8, ("margin", "A-food"): 4, ("C-serv", "margin"): 4},
    "households pay margins": USUAL
    | {("C-serv", "hh"): 55, ("margin", "hh"): 5, ("C-serv", "margin"): 5},
    "each good mixes in its imports": IMPORTS
    | {("C-serv", "A-food"): 12, ("C-food", "A-food"): 8, ("A-food", "C-food"): 70}
    | {("M-food", "C-food"): 23, ("M-serv", "C-serv"): 10, ("C-food", "hh"): 60},
    "goods pay for imported inputs": IMPORTS
    | {("C-serv", "A-food"): 2, ("M-serv", "C-food"): 10, ("M-food", "C-food"): 8}
    | {("A-food", "C-food"): 52, ("C-food", "hh"): 45, ("M-food", "hh"): 15},
}
CUT = [{"target": "tariff", "multiply": 0.0}]


def sam_of(flows):
    more = {"margin": "margin", "M-food": "commodity", "M-serv": "commodity"}
    named = {name for cell in flows for name in cell}
    untyped = {"duty": "tax"} if "M-food" in named else {}
    return from_flows(flows, ROLES | {k: x for k, x in more.items() if k in named} | untyped)


@pytest.mark.parametrize("model", ["standard", "applied", "regional"])
def test_each_form_gives_the_results_of_the_usual_one(model):
    usual = sp.calibrate(sam_of(USUAL), model).solve(CUT).welfare["EV"].item()
    assert abs(usual) > 0.01
    for form, flows in FORMS.items():
        recast = sp.calibrate(sam := sam_of(flows), model)
        assert sp.validate(sam).ok, form
        assert recast.sam.gdp() == pytest.approx(sam.gdp()) == 123, form
        assert recast.solve(CUT).welfare["EV"].item() == pytest.approx(usual), form
        assert any(x.kind == "assumption" and len(x.changes) for x in recast.sam.history), form


def test_imports_that_buyers_pay_for_directly_stay_apart_with_a_warning():
    flows = IMPORTS | {("C-serv", "A-food"): 2, ("M-serv", "A-food"): 10, ("M-food", "A-food"): 8}
    flows |= {("A-food", "C-food"): 70, ("C-food", "hh"): 45, ("M-food", "hh"): 15}
    with pytest.warns(sp.SampipeWarning, match="do not compete: M-food and C-food"):
        assert "M-food" in sp.calibrate(sam_of(flows)).sam.names
    joined = sp.aggregate(sam_of(flows), {"M-food": "C-food", "M-serv": "C-serv"})
    assert joined.to_frame().loc["row", "C-food"] == 20


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sampipe.errors.SampipeWarning")
def test_thailands_sam_goes_unedited_to_a_scenario(cli, tmp_path):
    assert cli("init", tmp_path, "--sam", shared("public/more/ThaiSAM2006.csv"))[0] == 0
    sam = sp.read_sam(tmp_path / "raw/ThaiSAM2006.csv", tmp_path / "raw/accounts.csv")
    check_kinds("ThaiSAM2006.csv", sam)
    sam = sp.balance(sam, solver="direct").sam
    assert sp.validate(sam).ok
    model = sp.calibrate(sam, "applied")
    assert model.sam.gdp() == pytest.approx(sam.gdp())
    imports = (
        model.solve([{"target": "tariff", "multiply": 0.9}]).to_frame().query("variable == 'QM'")
    )
    assert imports.set_index("index1").percent_change["C-BevTobac"] > 1


@pytest.fixture(scope="module")
def numbered():
    return sp.read_sut(
        *(reference(f"cases/serial-numbers/{x}") for x in ("supply.csv", "use.csv", "layout.yaml"))
    )


def test_a_bare_serial_number_that_takes_an_unrelated_product_is_warned_of(numbered):
    with pytest.warns(sp.SampipeWarning, match=r"c_2 \(Beans\) with a_2 \(Mines\)"):
        sp.aggregate(numbered, {"2": "Heavy", "3": "Heavy"})
    with warnings.catch_warnings(action="error"):
        sp.aggregate(numbered, {"1": "Farming", "2": "2"})


def test_one_name_may_serve_a_group_of_industries_and_one_of_products(numbered):
    joined = sp.aggregate(numbered, {"a_1": "Farming", "c_1": "Farming", "c_2": "Farming"})
    assert [x.original for x in joined.made_of().of("c_Farming")] == ["c_1", "c_2"]
    assert joined.roles[joined.position["a_Farming"]] == "activity"
    with pytest.warns(sp.SampipeWarning, match="separate accounts Farming and c_Farming"):
        sp.aggregate(numbered, {"1": "Farming", "c_2": "Farming"})
