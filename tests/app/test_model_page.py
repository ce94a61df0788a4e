"""Side tables, elasticities, multipliers and ranges, all without YAML."""

import html
import importlib
import inspect
import io
import re

import pandas as pd
import pytest
from app_client import Client, contents
from support import edit

import sampipe as sp
from sampipe.app.manual import manual_files
from sampipe.app.side_tables import SIDE_FILES
from sampipe.app.workspace import Workspace
from sampipe.files.documents import read_yaml
from sampipe.models import registry
from sampipe.pipeline import scaffold


@pytest.fixture
def client(zimbabwe_project, address):
    client = Client(address)
    client.open("/model")
    return client


def used(folder, parameter):
    table = Workspace(folder).model().elasticities.query("parameter == @parameter")
    return dict(zip(table["commodity"], table["value"], strict=True))


def test_every_table_that_a_model_takes_is_offered_with_its_help():
    offered = {x.name for x in SIDE_FILES}
    for module in registry.MODELS.values():
        inputs = inspect.signature(importlib.import_module(module).calibrate).parameters.values()
        tables = {x.name for x in inputs if re.search("(Table|Emissions)Like", x.annotation)}
        assert tables <= offered, module
    assert {x.topic.partition("#")[0] for x in SIDE_FILES} <= manual_files().keys()


def test_a_blank_table_of_jobs_is_filled_in_and_counted_everywhere(client, zimbabwe_project):
    jobs = pd.read_csv(io.BytesIO(client.send("/side-tables/blank", {"table": "jobs"}).content))
    before = contents(zimbabwe_project)
    refused = client.add_side_table("jobs", "jobs.csv", jobs.assign(jobs="many").to_csv().encode())
    assert "jobs.csv" in refused["text"] and "Nothing was changed" in refused["text"]
    assert contents(zimbabwe_project) == before

    client.post("/multipliers", {"name": "A mill", "industry": "a_ind", "amount": "100"})
    jobs["jobs"] = range(100, 100 + len(jobs))
    client.add_side_table("jobs", "jobs.csv", jobs.to_csv(index=False).encode())
    assert 'id="headline:jobs"' in client.open("/policy")
    sam = Workspace(zimbabwe_project).balanced().sam
    effects = sp.multipliers(sam, "sam", jobs=jobs).impact({"a_ind": 100}).iloc[-1]
    total = re.search(r">Total</th>(.*?)</tr>", client.open("/multipliers"), re.DOTALL)[1]
    shown = [float(x) for x in re.findall(r">([\d.]+)<", total)]
    assert shown == pytest.approx(list(effects.iloc[1:]), abs=0.006)
    assert read_yaml(zimbabwe_project / "params.yaml")["multipliers"] == {
        "kind": "sam",
        "impacts": {"A mill": {"a_ind": "100"}},
        "jobs": "raw/jobs.csv",
    }
    client.post("/side-tables/remove", {"table": "jobs"})
    assert "jobs" not in (zimbabwe_project / "params.yaml").read_text()


def test_a_changed_elasticity_leaves_the_others_and_the_users_file(client, zimbabwe_project):
    folder = zimbabwe_project
    theirs = b"parameter,commodity,value,note\nsigma_cet,IND,3,ours\nsigma_armington,ser,0.7,\n"
    client.add_side_table("elasticities", "mine.csv", theirs)
    assert re.search(r'value="c_ind"><input[^>]* value="3"', client.open("/model"))
    armington = used(folder, "sigma_armington")
    form = {"parameter": "sigma_cet", "member": ["", "c_ind", "c_ser"]}
    for typed in (["1.5", "", "4"], ["1.25", "", "4"]):
        client.post("/model/elasticities", form | {"value": typed})
    cet = used(folder, "sigma_cet")
    assert (cet.pop("c_ser"), set(cet.values())) == (4, {1.25})
    assert used(folder, "sigma_armington") == armington and armington["c_ser"] == 0.7
    assert (folder / "raw" / "mine.csv").read_bytes() == theirs
    before = contents(folder)
    refused = client.post("/model/elasticities", form | {"value": ["-1", "", ""]})
    assert "must be zero or more" in refused["text"] and contents(folder) == before


def test_the_studys_place_and_a_renamed_account_reach_the_results(client, zimbabwe_project):
    client.post("/model/names", {"account": ["hh_rural", "a_ind"], "name": ["Villagers", ""]})
    client.post("/table/about", {"country": "Old Zimbabwe", "year": "1990", "published": ""})
    page = client.open("/policy")
    assert "Old Zimbabwe, 1990." in page and "Villagers" in page
    assert "rural households" not in page.casefold()
    why = html.unescape(re.search(r'value="([^"]*hh_rural[^"]*)" title="Why', page)[1])
    assert "Villagers" in client.post("/why", {"why": why, "draft": client.draft})["text"]
    report = read_yaml(zimbabwe_project / "params.yaml")["report"]
    assert report == {"names": {"hh_rural": "Villagers"}, "country": "Old Zimbabwe"}
    assert (
        "must be a year" in client.post("/table/about", {"year": "last", "published": ""})["text"]
    )


@pytest.mark.slow
def test_the_ranges_are_the_projects_own_sweep(client, zimbabwe_project):
    name = next(iter(read_yaml(zimbabwe_project / "model/scenarios.yaml")["scenarios"]))
    text = client.post("/ranges", {"scenario": name, "title": name})["text"]
    stored = zimbabwe_project / "model" / "sweep"
    gdp = pd.read_csv(stored / "summary.csv").set_index("variable").loc["GDPMP"]
    row = re.search(r">Real GDP</th>(.*?)</tr>", text, re.DOTALL)[1]
    low, median, high = map(float, re.findall(r">([-+\d.]+)<", row))
    assert low < median < high
    assert [low, high] == pytest.approx([gdp["low"], gdp["high"]], abs=0.005)
    # The scenario cuts tariffs, so the choice between imports and home goods must matter most.
    assert re.search(r"matters most for welfare: <b>[^<]*imports", text)
    client.open("/policy", scenario=name)
    client.use({"delete": ""})
    assert "sweep" not in read_yaml(zimbabwe_project / "params.yaml")


def test_multipliers_say_what_the_tables_form_and_totals_imply(folder, address):
    scaffold.init(folder, "io")
    client = Client(address)
    page = client.open("/multipliers")
    assert "compete with nothing" in page and "does not agree" not in page
    edit(folder / "raw/layout.yaml", "GOS: capital", "GOS: imports")
    assert "does not agree" in client.open("/multipliers")
