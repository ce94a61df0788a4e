"""Tables as statistical offices publish them go from `inspect` to a solved scenario."""

import pytest
import yaml
from published_kinds import check_kinds
from support import shared

import sampipe as sp
from sampipe.pipeline.stages import ingest
from sampipe.readers.drafting.inspection import inspect, inspect_pair

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

FACTORS = ["labor", "capital", "land"]
MAKERS = ["activity", "sector"]
JAPAN = [
    *("capital", "labor", "capital", "capital", "activity_tax", "activity_tax"),
    *("household", "household", "government", "savings_investment", "stock_change", "exports"),
    *("exports", "imports", "import_tax", "import_tax"),
]


def read(tmp_path, files, sheets=(None, None), blanks=(), model="standard", **choices):
    """The SAM that the printed settings and the draft give, once its blanks are filled in."""
    paths = [shared(f"public/more/{file}") for file in files]
    first = (*paths, sheets) if len(paths) == 2 else (paths[0], sheets[0])
    found = (inspect_pair if len(paths) == 2 else inspect)(*first, **choices)
    assert "sampipe inspect" not in " ".join(found.found)
    assert len(found.unknown) == len(blanks)
    text, settings = found.draft.decode("utf-8-sig"), found.settings
    for name, role in zip(found.unknown, blanks, strict=True):
        text = text.replace(f"{name},,", f"{name},{role},").replace(f"{name}: ", f"{name}: {role}")
    if found.draft:
        (tmp_path / "draft").write_text(text, encoding="utf-8")
        settings |= {found.draft_kind: "draft"}
    sam = ingest.read(ingest.Settings.model_construct(**settings), tmp_path.joinpath)
    assert sam.tie_out is None or sam.tie_out.ok
    check_kinds(files[0], sam)
    balanced = sp.balance(sam, solver="direct").sam
    target = "pwm" if model == "standard" else "import_price"
    solution = sp.calibrate(balanced, model).solve([{"target": target, "multiply": 1.01}])
    assert -10 < solution.gdp.set_index("item").loc["IMPORTS", "real_percent_change"] < 0
    return sam, yaml.safe_load(text) if found.layout else None


def roles(part):
    return [x["role"] if isinstance(x, dict) else x for x in part.values()]


def value_added(sam):
    return sam.block([*FACTORS, "activity_tax"], MAKERS).sum()


def test_mexico(tmp_path):
    sam, layout = read(tmp_path, ["mip_pcn_ixi_t_2018.xlsx"])
    assert roles(layout["rows"]) == ["sales_tax", "labor", "activity_tax", "capital"]
    assert roles(layout["columns"]) == [
        *("household", "government", "savings_investment", "stock_change"),
        *("exports", "stock_change", "imports"),
    ]
    assert sam.roles.count("sector") == 258
    assert sam.gdp() == pytest.approx(18_551_620, abs=0.5)


def test_the_united_kingdom(tmp_path):
    sam, layout = read(tmp_path, ["nasu1719in.xlsx"], ["IOT"])
    assert roles(layout["rows"]) == ["imports", "sales_tax", "labor", "capital", "activity_tax"]
    assert roles(layout["columns"]) == [
        *("government", "household", "household", "savings_investment"),
        *["stock_change"] * 2,
        *["exports"] * 3,
    ]
    assert value_added(sam) == pytest.approx(2_000_157, abs=0.5)


def test_chile(tmp_path):
    sam, _ = read(tmp_path, ["mip_2013_bcch_12x12.xlsx"], ["1"])
    assert sam.gdp() == pytest.approx(127_282.5, abs=0.05)
    assert sam.values[sam.at("import_tax")].sum() == pytest.approx(302, abs=0.5)
    assert sam.block(["sector"], ["government"]).sum() == pytest.approx(16_875, abs=0.5)


def test_brazil(tmp_path):
    sam, layout = read(tmp_path, ["mip_2015_67.xls"] * 2, ("01", "02"))
    assert roles(layout["supply"]["columns"]) == ["margin", "margin", "sales_tax", "imports"]
    assert roles(layout["use"]["columns"]) == [
        *("exports", "government", "household", "household", "savings_investment", "stock_change")
    ]
    assert sam.gdp() == pytest.approx(5_995_787)


def test_japan(tmp_path):
    sam, _ = read(tmp_path, ["japan_13_wider_ja.csv"], blanks=JAPAN)
    assert sam.gdp() == sam.gdp("spending") == pytest.approx(482_908_962, abs=0.5)


@pytest.mark.parametrize("sheets", [["IxI"], ["Output & supply", "Combined Use"]], ids=len)
def test_scotland(tmp_path, sheets):
    sam, _ = read(tmp_path, ["IO2016.xlsx"] * len(sheets), sheets)
    assert value_added(sam) == pytest.approx(133_704.3, abs=0.05)
    assert abs(sam.gaps()).max() < 1e-3


@pytest.mark.parametrize(
    ("file", "sheet", "blanks", "income"),
    [
        ("rwanda_2017.xlsx", "SAM", [], 7_041.8),
        ("Zimbabwe2013.xlsx", "SAM", ["capital"], 10_534.1 + 831.1),
        ("SAM-V2_0.xls", None, [], 46_667),
    ],
)
def test_sams(tmp_path, file, sheet, blanks, income):
    sam, _ = read(tmp_path, [file], [sheet], blanks)
    assert sam.block(FACTORS, MAKERS).sum() == pytest.approx(income, abs=0.1)


@pytest.mark.parametrize(
    ("files", "gdp"),
    [
        (["bea_make_6396.xlsx", "bea_use_6396.xlsx"], 8_073_120),
        (["Summary_Supply_2023_17sch.csv", "Summary_Use_SUT_2023_17sch.csv"], 27_720_701),
        (["naio_10_cp15_ES_2019.json", "naio_10_cp16_ES_2019.json"], 1_253_710),
    ],
)
def test_publishers_with_a_reader_of_their_own(tmp_path, files, gdp):
    assert read(tmp_path, files)[0].gdp() == pytest.approx(gdp, rel=2e-6)


def test_wiod(tmp_path):
    sam, _ = read(tmp_path, ["USA_NIOT_nov16.xlsx"])
    assert (sam.year, value_added(sam)) == (2014, pytest.approx(17_348_070, abs=0.5))


LATVIA = [
    *("margin", "labor", "activity_tax", "capital", "capital", "household", "household"),
    *("government", "savings_investment", "stock_change", "stock_change", *["exports"] * 3),
]
UK = "publicationtablesbb22.xlsx"
UK_SHEETS = ("Table 1 - Supply 2019", "Table 2 - Int Con 2019")
UK_APART = {"apart": {"final_demand": "Table 2 - Final Demand 2019"}}


@pytest.mark.parametrize(
    ("files", "choices", "gdp"),
    [
        (["Croatia_2010.xlsx"], {"cells": "A428:CF512"}, 328_040_520),
        (["Croatia_2010.xlsx"] * 2, {"cells": ("A2:BY78", "A84:CF165")}, 328_040_520),
        (["PER_2007_S101.xlsx"], {"sheets": ["PER_IOT"]}, 319_693),
        (["denmark_io_2019.xlsx"], {"sheets": ["IO"]}, 2_307_826_341),
        (["finland_supply.csv", "finland_use.csv"], {}, 205_474),
        (["latvia_sut_2014.xlsx"], {"blanks": LATVIA}, 23_421.2),
        ([UK] * 2, {"sheets": UK_SHEETS, **UK_APART}, 2_238_348),
        (["statssa_io2014.xlsx"], {"sheets": ["Input - output table, 2014"]}, 3_807_520),
        # Mica is a by-product that no buyer can do without, which the standard model cannot price.
        (["india_sut_2015.xlsx"], {"model": "applied"}, 1_376_403_899),
        (["JRC_SAM_Ghana_2015.csv"], {}, 136_903.8),
    ],
    ids=lambda x: x[0][:7] if isinstance(x, list) else "",
)
def test_tables_that_only_their_own_sums_explain(tmp_path, files, choices, gdp):
    assert read(tmp_path, files, **choices)[0].gdp() == pytest.approx(gdp, rel=3e-6)


def test_a_draft_for_one_year_reads_a_later_edition():
    layout = inspect(shared("public/more/IO2016.xlsx"), "IxI").layout
    sam = sp.read_io(shared("public/national/Scotland_IO_2019.xlsx"), layout)
    assert sam.values[sam.at("sector")].sum() == pytest.approx(268_339.6, abs=0.05)
    assert sam.tie_out.ok
