"""What was done, and the brief: its sentences, its Word file and its sheet of the workbook."""

import io
import re
import zipfile
from dataclasses import replace

import docx
import pandas as pd
import pytest
from support import from_flows, reference

import sampipe as sp
from sampipe.experiments.analysis.tables import with_analysis
from sampipe.reports.brief import brief_of
from sampipe.reports.brief.closure import in_plain_words
from sampipe.reports.brief.topics import gainers_and_losers
from sampipe.reports.brief.word import brief_docx
from sampipe.reports.done import done_lines, done_table
from sampipe.reports.results import results_page
from sampipe.reports.study import Heading, study_of
from sampipe.reports.workbook import study_workbook
from sampipe.sam.classifications.countries import country_in
from sampipe.sam.labels import AccountLabels
from sampipe.sam.money import money
from tests.reports.test_reports import Page, sheets

pytestmark = pytest.mark.filterwarnings("ignore::sampipe.SampipeWarning")

RAW = reference("cases/causes-named-by-code/raw")
CODES = re.compile(r"\b(h1|h2|f1|f2|[ac]_food|[ac]_rest)\b")
CLOSURE_RULES = ("government", "rest_of_world", "savings_investment", "factors")
CASH = {"kind": "cash_transfer", "to": ["h1"], "amount": 5}


def word_text(content):
    body = docx.Document(io.BytesIO(content)).element.body
    return "\n".join("".join(x.text or "" for x in p.xpath(".//w:t")) for p in body.xpath(".//w:p"))


def numbers(sentence):
    return [float(x.replace(",", "")) for x in re.findall(r"[-+]?\d[\d,]*\.?\d*", sentence)]


@pytest.fixture(scope="module")
def model():
    sam = sp.read_sam(RAW / "sam.csv", RAW / "accounts.csv")
    return sp.calibrate(replace(sam, units="millions of crowns", year=2020), "applied")


@pytest.fixture(scope="module")
def solved(model):
    free = {"target": "consumption_tax", "at": {"commodity": "c_rest"}}
    cut = {"target": "consumption_tax", "at": {"commodity": "c_food"}, "add": -0.05}
    found = {
        "vat": model.solve([cut], {"swap": [{"fix": "GSAV", "free": free, "by": "add"}]}),
        "cash": sp.solve_policy(model, CASH, "borrowing"),
        "loss": model.solve([{"target": "productivity", "multiply": 0.95}]),
        "gain": model.solve([{"target": "productivity", "multiply": 1.05}]),
        "nothing": model.solve(),
    }
    return {name: with_analysis(model, x) for name, x in found.items()}


def test_the_brief_has_plain_words_for_every_rule_of_the_applied_model(model, solved):
    for choice in model.choices():
        for meaning in choice.options.values() if choice.key[0] in CLOSURE_RULES else ():
            assert in_plain_words(f"{meaning}: x.", ()) != f"{meaning}: x."
    fixed = "Fixed in each activity: Land, irrigated."
    assert in_plain_words(fixed, ()) == "Each industry keeps its Land and irrigated."
    assert in_plain_words(fixed, ["Land, irrigated"]) == "Each industry keeps its Land, irrigated."
    (said,) = (x for x in brief_of(study_of(solved["loss"])).basis if "economy responds" in x)
    assert "about five years" in said and not re.search("activities|CPI|saving", said)


def test_a_shock_that_is_described_is_shown_by_its_figures_and_not_said_again(solved):
    study = study_of({"loss": solved["loss"], "gain": solved["gain"]})
    study.runs[0].manifest["description"] = "Productivity falls by 5%"
    text = word_text(brief_docx(brief_of(study)))
    assert "falls by 5%." in text and "100.00 → 95.00" in text and "by 0.95" not in text
    assert "multiplied by 1.05" in text and "105.00" not in text


@pytest.mark.parametrize("tax", [-3, 3])
def test_the_brief_says_why_taxes_on_trade_are_negative(tax):
    flows = {("lab", "farm"): 100, ("hh", "lab"): 100, ("gov", "hh"): 10, ("farm", "hh"): 90}
    flows |= {("row", "farm"): 30, ("farm", "row"): 30, ("te", "farm"): tax, ("gov", "te"): tax}
    roles = {"farm": "sector", "lab": "labor", "hh": "household", "gov": "government"}
    roles |= {"row": "rest_of_world", "te": "export_tax"}
    model = sp.calibrate(from_flows(flows | {("farm", "gov"): 10 + tax}, roles), "applied")
    solution = model.solve([{"target": "productivity", "multiply": 1.01}])
    text = word_text(brief_docx(brief_of(study_of(solution))))
    assert ("exceed the duties that they show apart, by 3.00." in text) == (tax < 0)


def test_a_cut_in_vat_shows_its_rates_and_then_the_price_that_households_pay(solved):
    page = Page(results_page(study_of(solved["vat"])))
    rates = page.tables["What was done, and the answer"]
    assert rates[1] == ["VAT rate: Food", "10.00%", "5.00%", "-5.00 points"]
    assert rates[2][0] == "Paid for by VAT rate: Other goods"
    rise = solved["vat"].tables["policy"].eval("100 * (after - before)").iloc[1]
    assert f"the VAT rate rises by {rise:.2f} points for Other goods." in page.text
    assert "the largest fall is for Food (3.97%)" in page.text
    assert "(through prices alone)" in page.text
    order = [page.text.index(x) for x in ("-5.00 points", "Real GDP", "-3.97", "before their own")]
    assert order == sorted(order)


def test_the_budget_is_gross_and_adds_up_and_the_models_totals_are_called_net(solved):
    page = Page(results_page(study_of(solved["cash"])))
    rows = page.tables["Government's budget, at current prices"][1:]
    names, figures = [x[0] for x in rows], [[float(x) for x in row[1:]] for row in rows]
    revenue, spending = names.index("total revenue"), names.index("total spending")
    assert (figures[revenue][0], figures[spending][0]) == (58, 55)
    for first, total in ((0, revenue), (revenue + 1, spending)):
        assert pd.DataFrame(figures[first:total]).sum().tolist() == pytest.approx(
            figures[total], abs=0.02
        )
    assert "government spending (net, as the model counts it)" in page.text


def test_a_transfer_shows_who_gets_it_and_that_it_is_borrowed(model, solved):
    tables = solved["cash"].tables
    gets, pays = done_lines(tables, AccountLabels(model.sam), model.sam.units)
    assert gets == "Transfer: Poor households, from Government: 9.00 -> 14.00 (+5.00)"
    assert "though 1 of the 2 groups" in brief_of(study_of(solved["cash"])).overall[1]
    saving = tables["budget"].set_index("item")["change"]["saving"]
    assert f"government borrows {-saving:.2f} million crowns more" in pays


def test_many_rates_are_joined_only_when_there_is_no_room(model):
    rows = [("c_food", 0.1, 0.12), ("c_rest", 0.0, 0.02), ("a_food", 0.2, 0.22)]
    table = pd.DataFrame(rows, columns=["account", "before", "after"])
    tables = {"policy": table.assign(item="duty", unit="rate", part="policy", detail="")}
    assert len(done_table(tables, AccountLabels(model.sam), 3)) == 3
    assert done_table(tables, AccountLabels(model.sam), 2).to_numpy().tolist() == [
        ["Duty: 3 accounts", "0.00% to 20.00%", "2.00% to 22.00%", "+2.00 points"]
    ]


@pytest.mark.parametrize(("name", "verbs"), [("loss", "falls lose"), ("gain", "rises gain")])
def test_the_answer_follows_from_the_numbers(solved, name, verbs):
    solution, brief = solved[name], brief_of(study_of({name: solved[name]}))
    gdp, households, budget = brief.answer[name]
    welfare, items = solution.welfare.sum(numeric_only=True), solution.tables["budget"]
    real = solution.gdp.set_index("item")["real_percent_change"]["GDPMP"]
    assert verbs.split()[0] in gdp and verbs.split()[1] in households
    assert numbers(gdp) == pytest.approx([abs(real)], abs=0.005)
    gain = abs(welfare["EV"])
    assert numbers(households)[:2] == pytest.approx(
        [100 * gain / welfare["base_spending"], gain], 5e-3
    )
    revenue = items.set_index("item")["change"]["revenue"]
    assert ("rise" if revenue > 0 else "fall") in budget
    assert money(revenue, "millions of crowns") in budget
    assert f"Both groups of households {verbs.split()[1]}." in brief.findings(name)


def test_gainers_and_losers_are_each_summed():
    welfare = pd.DataFrame({"EV": [1, 5, 0, -2], "base_spending": [10, 40, 70, 200]})
    assert numbers(gainers_and_losers(welfare, "euros")) == [6, 12, 2, 1]
    assert not gainers_and_losers(welfare[:3], "euros")


def test_a_scenario_that_changes_nothing_claims_nothing(solved):
    said = " ".join(brief_of(study_of(solved["nothing"])).findings("scenario"))
    assert "Real GDP does not change." in said
    assert not re.search(r"rises|falls|largest", said)


def test_several_scenarios_are_compared_by_their_titles(solved):
    titles = {"loss": "Bad: 5% less", "gain": "Good / 5% more"}
    brief = brief_of(study_of(solved, Heading(country="the Netherlands", titles=titles)))
    assert brief.subtitle == "The Netherlands, 2020. Amounts are in millions of crowns."
    assert re.search(
        r"from -\S+ in scenario 3 \(.Bad: 5% less.\) to \+\S+ in scenario 4", brief.overall[0]
    )
    assert "worsens in scenario 2" in brief.overall[2]
    text = word_text(brief_docx(brief))
    assert all(x in text for x in (*brief.overall, "4. Good / 5% more", "5. Nothing"))
    assert not CODES.search(text)


def test_the_word_file_has_every_part_and_warning_and_the_same_bytes(solved):
    warned = replace(solved["loss"], warnings=("Mind c_food.", "A gap of 539.996 in 2020."))
    study = replace(
        study_of(warned), failures={"wild": "No solution.\nMore."}, warnings=["Odd data."]
    )
    content = brief_docx(brief_of(study))
    document, text = docx.Document(io.BytesIO(content)), word_text(content)
    assert [x.text for x in document.paragraphs if x.style.name == "Heading 1"] == [
        *("The question", "The answer", "Warnings", "Who gains", "Prices", "The budget"),
        *("Jobs and industries", "The range", "The reasons", "What the results rest on"),
    ]
    for warning in (
        "Mind Food.",
        "A gap of 540 in 2020.",
        "Wild has no results. No solution.",
        "Odd data.",
    ):
        assert warning in text
    assert "(but see the warnings)." in brief_of(study).overall[1]
    assert len(document.inline_shapes) == 3 and not CODES.search(text)
    assert content == brief_docx(brief_of(replace(study)))
    assert {x.date_time[0] for x in zipfile.ZipFile(io.BytesIO(content)).infolist()} == {1980}


@pytest.mark.filterwarnings("ignore:No installed font")
def test_users_text_stays_text_in_word_and_excel(solved):
    odd = '=1+1 </w:t><w:fldSimple w:instr="DATE"/> {0} & 家計'
    heading = Heading(f"{odd}\x07", odd, names={"h1": odd}, titles={"cash": odd})
    study = study_of({"cash": solved["cash"]}, heading)
    content = brief_docx(brief_of(study))
    assert f"the largest gain is for {odd}" in word_text(content).replace("The l", "the l")
    assert not docx.Document(io.BytesIO(content)).element.xpath(".//w:fldSimple")
    with zipfile.ZipFile(io.BytesIO(study_workbook(study))) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_a_renamed_account_has_its_new_name_everywhere(solved):
    names = {"h1": "The poor", "Workers": "Employees", "food": "Groceries"}
    study = study_of({x: solved[x] for x in ("cash", "loss")}, Heading(names=names))
    html = results_page(study)
    shown = re.sub("<[^>]*>", " ", html.partition("<body>")[2]) + word_text(
        brief_docx(brief_of(study))
    )
    assert all(x in shown for x in ("The poor: welfare", "income from Employees", "of Groceries"))
    assert not re.search("Poor households|Workers|Food", shown) and not CODES.search(shown)


def test_the_workbook_opens_with_the_same_figures_and_charts_of_its_own(solved):
    study = study_of({x: solved[x] for x in ("cash", "loss")})
    content = study_workbook(study)
    (name, rows), *_ = sheets(content).items()
    cells = {row[0]: row[1:3] for row in rows}
    assert name == "Brief" and " ".join(brief_of(study).overall) in cells
    gains = [solved[x].welfare["EV"].sum() for x in ("cash", "loss")]
    assert cells["Households' gain or loss, millions of crowns"] == pytest.approx(gains)
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        charts = [parts.read(x).decode() for x in parts.namelist() if "charts/chart" in x]
    first, last = map(int, re.search(r"Brief!\$B\$(\d+):\$B\$(\d+)", charts[0]).groups())
    drawn = [row[1] for row in rows[first - 1 : last]]
    assert len(charts) == 3 and drawn == pytest.approx(
        solved["cash"].welfare["EV_percent"].tolist()
    )


def test_the_range_is_the_sweeps(model, solved):
    shocks = [{"target": "productivity", "multiply": 0.95}]
    vary = [{"target": "labor_supply", "multiply": {"uniform": [0.2, 3]}}]
    sweep = sp.sweep(
        model.sam, {"loss": {"shocks": shocks}}, "applied", draws=8, vary=vary, workers=1
    )
    study = replace(study_of({"loss": solved["loss"]}), sweep=sweep)
    said = next(x for x in brief_of(study).topics if x.key == "range").sentences
    gdp = sweep.summary.set_index("variable").loc["GDPMP"]
    assert numbers(said[0])[:4] == pytest.approx([90, 8, gdp["low"], gdp["high"]], abs=0.005)
    assert "labour" in said[1] and "could rise or fall" not in " ".join(said)


def test_a_path_is_dated_and_shows_its_debt(model):
    second = sp.calibrate(model.sam, "applied", edition=2)
    path = sp.solve_policy(second, CASH, "borrowing", years=3)
    brief = brief_of(study_of(path))
    assert brief.answer["scenario"][0].startswith(f"In {path.years[-1]}, against a baseline")
    debt = path.tables["debt"]["public_debt_percent_of_gdp"].iloc[-1]
    said = next(x for x in brief.findings("scenario") if x.startswith("Public debt ends higher"))
    assert numbers(said) == pytest.approx([debt], abs=0.005)
    assert "paths" in [x.key for x in brief.charted]


def test_runs_without_the_newer_tables_still_have_a_brief(solved):
    kept = {k: x for k, x in solved["vat"].tables.items() if k in ("gdp", "welfare")}
    study = study_of(replace(solved["vat"], tables=kept))
    text = word_text(brief_docx(brief_of(study)))
    change = solved["vat"].to_frame().query("variable == 'QA'")["percent_change"]
    assert f"Output rises in {(change > 0).sum()} of 2 sectors" in text
    assert "the largest fall is for Food" in text


@pytest.mark.parametrize(
    ("value", "units", "text"),
    [
        (-12_345, "millions of euros", "12.3 billion euros"),
        (0.0456, "Billion KSh", "45.6 million KSh"),
        (999.7, "thousands of dollars", "1.00 million dollars"),
        (321e6, "1000 DKK", "321 billion DKK"),
        (1234, "'000 euros", "1.23 million euros"),
        (1234, "GHS millions", "1.23 billion GHS"),
        (5, "1000 million yen", "5.00 (in 1000 million yen)"),
        (12_345, "dollars", "12,300 dollars"),
        (1.234, "2010 US dollars, m", "1.23 (in 2010 US dollars, m)"),
        (7, "", "7.00"),
    ],
)
def test_a_sum_is_rounded_and_has_its_unit(value, units, text):
    assert money(value, units) == text


def test_a_country_is_guessed_from_a_files_name_only_if_that_is_plain():
    names = {
        "JRC_SAM_Ghana_2015.csv": "Ghana",
        "002_IFPRI_SAM_KEN_2019_SAM.csv": "Kenya",
        "BEL2020ttl.csv": "Belgium",
        "SouthSudan.xlsx": "South Sudan",
        "sam papua new guinea.csv": "Papua New Guinea",
        "new_mexico.csv": "",
        "kenya_and_uganda.csv": "",
        "IOT_DOM_IND.csv": "",
        "sam.csv": "",
    }
    assert {name: country_in(name) for name in names} == names


@pytest.mark.parametrize("name", ["standard", "usda", "regional", "blocks"])
def test_every_model_exports_a_brief(invented, name, tmp_path):
    solution = sp.calibrate(invented, name).solve([{"target": "productivity", "multiply": 1.02}])
    sp.export(solution, file := tmp_path / "brief.docx")
    text = word_text(file.read_bytes())
    real = solution.gdp.set_index("item")["real_percent_change"]["GDPMP"]
    assert f"Real GDP rises by {real:.2f}%." in text and "The reasons" in text
    assert not re.search(r"\b(nan|None|c_\w+)\b", text)
