"""The brief that `sampipe run` writes, and the project's own words for its reports."""

import shutil

import docx
import pytest
from support import edit, reference

import sampipe as sp
from sampipe.pipeline import scaffold
from sampipe.pipeline.heading import heading_of
from sampipe.pipeline.placeholder import SCENARIOS_TEXT
from sampipe.pipeline.stages import open_project
from tests.reports.test_brief import CODES, word_text

REAL = """\
  dear_food:
    title: "Dearer food: 30% on imports"
    shocks: [{target: import_price, at: {commodity: c_food}, multiply: 1.3}]
"""


@pytest.mark.slow
def test_a_study_goes_from_codes_to_a_brief_in_its_own_words(cli, tmp_path, monkeypatch):
    folder = shutil.copytree(reference("cases/causes-named-by-code"), tmp_path / "study")
    monkeypatch.chdir(folder)
    (folder / "raw/sam.csv").rename(folder / "raw/SAM_Ghana_2015.csv")
    edit(params := folder / "params.yaml", "raw/sam.csv", "raw/SAM_Ghana_2015.csv")
    (scenarios := folder / "model/scenarios.yaml").write_text(SCENARIOS_TEXT + REAL)
    brief, report = folder / "model/brief.docx", folder / "model/report.html"

    code, said = cli("run")
    assert code == 0 and said.index("Food: 100.0 -> 130.0") < said.index("dear_food: real GDP")
    text = word_text(first := brief.read_bytes())
    assert text.startswith("Dearer food: 30% on imports\nGhana, 2015.")
    assert "The country and year come from the file's name." in text and not CODES.search(text)
    assert "Productivity" not in text + report.read_text(encoding="utf-8")
    assert "higher_productivity" in (folder / "model/metrics.json").read_text()
    said = cli("explain", "dear_food", "welfare", "h1")[1]
    assert "Welfare of Poor households" in said and "income from Workers" in said
    sp.export(folder, "copy.docx")
    assert (folder / "copy.docx").read_bytes() == first

    edited = docx.Document(brief)
    edited.add_paragraph("My own words.")
    edited.save(brief)
    with params.open("a") as file:
        file.write("report: {country: Upper West, title:, names: {h1: The poor, h9: Nobody}}\n")
    code, said = cli("run")
    assert code == 0 and "dear_food: up to date" in said and "no account 'h9'" in said
    text = word_text(brief.read_bytes())
    assert "Upper West, 2015." in text and "The poor" in text and "Poor households" not in text
    assert "My own words." in word_text((folder / "model/brief-edited-1.docx").read_bytes())
    assert "Welfare of The poor" in cli("explain", "dear_food", "welfare", "the poor")[1]

    edit(scenarios, "1.3", "1.4")
    with pytest.warns(sp.SampipeWarning, match="older"):
        sp.export(folder, "old.docx")
    assert "older than your changes" in word_text((folder / "old.docx").read_bytes())
    assert cli("export", "--table", "welfare", "-o", "one.docx")[0] == 2
    assert cli("run")[0] == 0 and len(list(folder.glob("model/brief-edited-*"))) == 1


@pytest.mark.parametrize(
    ("example", "country"),
    [
        ("usa-1982", "the United States"),
        ("usda-1982", "the United States"),
        ("zimbabwe-1991", "Zimbabwe"),
        ("portugal-1974", "Portugal"),
        ("nexus", ""),
    ],
)
def test_an_example_names_its_country_if_it_is_a_real_one(tmp_path, example, country):
    scaffold.init(tmp_path, example)
    assert heading_of(open_project(tmp_path)).country == country
