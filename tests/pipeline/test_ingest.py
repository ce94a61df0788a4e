"""Each kind of source as a project."""

import shutil

import pandas as pd
import pytest
from implan_exports import invent_region
from support import edit, shared

import sampipe as sp
from sampipe.pipeline.stages import ingest, open_project


@pytest.fixture
def start(cli, tmp_path, monkeypatch):
    def init(example):
        assert cli("init", tmp_path / example, "--example", example)[0] == 0
        monkeypatch.chdir(tmp_path / example)
        return tmp_path / example

    return init


def ingested(folder):
    project = open_project(folder)
    return ingest.read(project.settings["ingest"], project.path)


@pytest.mark.parametrize("example", ["bea", "implan", "oecd", "eurostat"])
def test_examples_validate_and_solve(cli, start, example):
    folder = start(example)
    for stage in ("ingest", "aggregate", "balance", "validate", "calibrate", "solve"):
        code, printed = cli("stage", stage)
        assert code == 0, printed
        assert stage != "ingest" or "Assumption: " in printed
    assert len(list((folder / "model" / "runs").iterdir())) == 2


@pytest.mark.parametrize(
    ("example", "files", "year"),
    [
        (
            "bea",
            {
                "supply.csv": "bea/supply_tables_1997-2020.xlsx",
                "use.csv": "bea/use_tables_1997-2020.xlsx",
            },
            2020,
        ),
        ("oecd", {"XXX2020dom.csv": "national/USA2015dom.csv"}, 2015),
        (
            "eurostat",
            {
                "supply.json": "national/naio_10_cp15_NL_2019.json",
                "use.json": "national/naio_10_cp16_NL_2019.json",
                "sector_accounts.json": "national/nasa_10_nf_tr_NL_2019.json",
            },
            2019,
        ),
    ],
)
def test_a_downloaded_file_needs_only_its_path(cli, start, example, files, year):
    folder = start(example)
    for old, new in files.items():
        file = shared(f"public/{new}")
        shutil.copyfile(file, folder / "raw" / file.name)
        edit(folder / "params.yaml", f"raw/{old}", f"raw/{file.name}")
    for stage in ("ingest", "aggregate", "balance", "validate", "calibrate", "solve"):
        code, printed = cli("stage", stage)
        assert code == 0, printed
    assert sp.read_sam(folder / "processed" / "balanced.parquet").year == year


def test_the_main_file_may_be_a_folder(cli, start):
    folder, region = start("implan"), invent_region(3)
    region.write_26_files(folder / "raw" / "export")
    edit(folder / "params.yaml", "raw/cloud_detail.csv", "raw/export")
    assert cli("stage", "ingest")[0] == 0
    assert sp.read_sam(folder / "processed" / "ingested.parquet").gdp() == pytest.approx(region.gdp)


def test_labour_share_reaches_the_reader(start):
    folder = start("oecd")
    edit(folder / "params.yaml", "labor_share:", "labor_share: {D28: 0.8, default: 0.5}")
    flows = ingested(folder).to_frame()
    assert flows.loc["labor", ["a_D28", "a_D84"]].tolist() == pytest.approx([1197.92, 781.05])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("use: raw/use.csv", "use:", "needs a `use` file"),
        ("year: latest", "country: NL", "`country` does not go with `source: bea`"),
        ("year: latest", "year: soon", "must be a year"),
        ("source: bea", "source: BAE", "Did you mean 'bea'"),
    ],
)
def test_settings_must_fit_the_source(cli, start, old, new, message):
    edit(start("bea") / "params.yaml", old, new)
    code, printed = cli("stage", "ingest")
    assert code == 2
    assert message in " ".join(printed.split())


def test_each_warning_is_printed_once(cli, start):
    folder = start("zimbabwe")
    sam = ingested(folder)
    sam.to_frame().T.to_csv(folder / "raw" / "sam.csv")
    (folder / "map.csv").write_text("account,group,weight\nind,goods,1\ntrn,goods,2\n")
    (folder / "params.yaml").write_text(
        "ingest: {file: raw/sam.csv, accounts: raw/accounts.csv}\naggregate: {mapping: map.csv}\n"
    )
    assert cli("stage", "ingest")[1].count("looks transposed") == 1
    assert cli("stage", "aggregate")[1].count("'weight' is not used") == 1


def test_a_project_started_from_a_stored_sam_keeps_its_roles(cli, tmp_path, zimbabwe):
    zimbabwe.write(tmp_path / "sam.parquet")
    assert cli("init", tmp_path / "new", "--sam", tmp_path / "sam.parquet")[0] == 0
    accounts = pd.read_csv(tmp_path / "new/raw/accounts.csv", encoding="utf-8-sig")
    assert tuple(accounts["role"]) == zimbabwe.roles
    assert tuple(accounts["description"]) == zimbabwe.descriptions
