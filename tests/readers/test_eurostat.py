import gzip
import itertools
import json
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from publishers import EXAMPLES, assert_same_flows, assert_solves, output, said
from support import shared

import sampipe as sp
from sampipe.readers.eurostat.cube import read_cube
from sampipe.readers.eurostat.sectors import government_as_remainder, income_accounts

SAMPLE = [EXAMPLES / "eurostat" / "raw" / f"{x}.json" for x in ("supply", "use", "sector_accounts")]


@pytest.fixture(scope="module")
def sample():
    return sp.read_eurostat(*SAMPLE)


def netherlands():
    names = ("naio_10_cp15", "naio_10_cp16", "nasa_10_nf_tr")
    return [shared(f"public/national/{name}_NL_2019.json") for name in names]


def observations(path):
    """A JSON-stat file as the rows of SDMX-CSV."""
    document = json.loads(path.read_text())
    codes = [document["dimension"][name]["category"]["index"] for name in document["id"]]
    cells = list(itertools.product(*codes))
    rows = [(*cells[int(k)], value) for k, value in document["value"].items()]
    frame = pd.DataFrame(rows, columns=[*document["id"], "OBS_VALUE"])
    return frame.rename(columns={"time": "TIME_PERIOD"}).assign(OBS_FLAG="", CONF_STATUS="")


def write_sdmx(path, frame, style="codes"):
    dimensions = list(frame.columns[:-3])
    front = {"DATAFLOW": "ESTAT:X(1.0)", "LAST UPDATE": "01/01/25 23:00:00"}
    if style == "both":
        frame = frame.assign(**{x: frame[x] + ":A name, or two" for x in dimensions[:-1]})
    if style == "columns":
        front = {"STRUCTURE": "dataflow", "STRUCTURE_ID": "ESTAT:X(1.0)", "STRUCTURE_NAME": "X"}
        pairs = [{x: frame[x], f"Name of {x}": "A name"} for x in frame]
        frame = pd.DataFrame({name: column for pair in pairs for name, column in pair.items()})
    frame.assign(**front)[[*front, *frame.columns]].to_csv(path, index=False)
    return path


def read_changed(folder, change, which=(0, 1, 2), **options):
    frames = [change(x) if k in which else x for k, x in enumerate(map(observations, SAMPLE))]
    files = [write_sdmx(folder / f"{k}.csv", frame) for k, frame in enumerate(frames)]
    return sp.read_eurostat(*files, **options)


def test_the_netherlands_reads_to_its_totals_and_solves():
    bare, sam = sp.read_eurostat(*netherlands()[:2]), sp.read_eurostat(*netherlands())
    for one in (bare, sam):
        assert [one.gdp(), one.gdp("spending")] == pytest.approx([813_055] * 2, abs=1e-6)
        assert (output(one), len(one.at("activity"))) == (1_569_815, 65)
        assert one.relative_gaps().max() < 1e-12
        assert one.block(["commodity"], ["household"]).sum() == pytest.approx(347_622 + 5_925)
        assert_solves(one)
    flows = sam.to_frame()
    assert "GDP of 829,767" in said(sam, "assumption")
    assert flows.loc["income_taxes", "households"] == 75_512
    # The accounts' current external balance, once their trade balance is swapped for the tables'.
    trade = (671_077 - 591_359) - 82_688
    assert trade - flows.loc["world", "investment"] == pytest.approx(-56_398, abs=1)
    # Government's gross saving, within the revision to its taxes and consumption.
    assert flows.loc["investment", "government"] == pytest.approx(42_051, abs=2_000)


def test_the_netherlands_is_the_same_in_sdmx_csv(tmp_path):
    files = [write_sdmx(tmp_path / f"{x.stem}.csv", observations(x)) for x in netherlands()]
    assert_same_flows(sp.read_eurostat(*files), sp.read_eurostat(*netherlands()))


def test_sample_keeps_its_cells(sample):
    flows = sample.to_frame()
    charges = flows.loc[["world", "margins", "product_taxes"], "c_A01"]
    assert charges.tolist() == [140, 240, -30]
    assert flows.loc["c_OP_RES", "households"] == flows.loc["world", "c_OP_RES"] == 90
    assert sample.block(["commodity"], ["rest_of_world"]).sum() == pytest.approx(1780 + 70)
    assert flows.loc["social_contributions", "households"] == 1050
    # Government's receipts less its payments and consumption, from the sample's own figures.
    saving = 300 + (772 + 45) - 55 + (60 - 130) + 1075 + 1050 - 1150 + (40 - 110) - 1880
    assert flows.loc["investment", "government"] == pytest.approx(saving)
    assert sample.gdp() == pytest.approx(9587)
    assert sample.relative_gaps().max() < 1e-12
    assert (sample.year, sample.units) == (2020, "millions of euros")
    assert sample.descriptions[sample.position["c_C28"]] == "Machinery"


@settings(max_examples=12)
@given(st.integers(0, 99), st.sampled_from(["codes", "both", "columns"]), st.booleans())
def test_form_does_not_matter(sample, tmp_path_factory, seed, style, older):
    folder, files = tmp_path_factory.mktemp("eurostat"), []
    for path in SAMPLE:
        frame = observations(path).sample(frac=1, random_state=seed)
        if older:
            names = {"ind_impv": "induse", "ind_use": "induse", "prd_amo": "prod_na"}
            frame = frame.rename(columns=names).replace({"D21X31": "D21_M_D31", "OTTM": "P118"})
        files.append(write_sdmx(folder / f"{path.stem}.csv{'.gz' * (seed % 2)}", frame, style))
    assert_same_flows(sp.read_eurostat(*files), sample)


def test_json_stat_may_use_lists_or_be_gzipped(sample, tmp_path):
    document = json.loads(SAMPLE[0].read_text())
    values = document["value"]
    document["value"] = [values.get(str(k)) for k in range(max(map(int, values)) + 1)]
    for dimension in document["dimension"].values():
        dimension["category"]["index"] = list(dimension["category"]["index"])
    (tmp_path / "supply").write_bytes(gzip.compress(json.dumps(document).encode("utf-8-sig")))
    assert_same_flows(sp.read_eurostat(SAMPLE[1], tmp_path / "supply", SAMPLE[2]), sample)


def test_country_year_and_unit_are_chosen(sample, tmp_path):
    def more(frame):
        other = frame.assign(OBS_VALUE=frame["OBS_VALUE"] * 2)
        national = other.replace({"MIO_EUR": "MIO_NAC", "CP_MEUR": "CP_MNAC"})
        return pd.concat(
            [frame, national, other.assign(geo="YY"), other.assign(TIME_PERIOD="2019")]
        )

    with pytest.raises(sp.SampipeError, match=r"XX, YY\. Choose one with `country`"):
        read_changed(tmp_path, more)
    with pytest.raises(sp.SampipeError, match=r"2019, 2020\. Choose one with `year`"):
        read_changed(tmp_path, more, country="XX")
    assert_same_flows(read_changed(tmp_path, more, country="xx", year="latest"), sample)
    assert read_changed(tmp_path, more, country="XX", year=2019).gdp() == pytest.approx(2 * 9587)


@pytest.mark.parametrize(("shares", "used"), [((0.5, 0.3, 0.2), True), ((0.5, 0.3), False)])
def test_parts_replace_their_group_only_if_they_add_up(sample, tmp_path, shares, used):
    def with_parts(frame):
        group = frame[frame.iloc[:, 3] == "C10-12"]
        parts = [
            group.assign(OBS_VALUE=group["OBS_VALUE"] * share, **{frame.columns[3]: f"C{10 + k}"})
            for k, share in enumerate(shares)
        ]
        return pd.concat([frame, *parts])

    sam = read_changed(tmp_path, with_parts, (0, 1))
    assert ("a_C11" in sam.names, "a_C10-12" in sam.names) == (used, not used)
    assert (sam.gdp(), output(sam)) == pytest.approx((sample.gdp(), output(sample)))


def hide(frame):
    cell = (frame["ind_use"] == "A01") & (frame["prd_ava"] == "CPA_C28")
    return frame.assign(OBS_VALUE=frame["OBS_VALUE"].mask(cell), CONF_STATUS=cell.map({True: "C"}))


@pytest.mark.parametrize(
    ("which", "change", "message"),
    [
        (1, hide, "CPA_C28 and A01 is confidential"),
        (1, lambda x: x[x["prd_ava"] != "D1"], "no compensation of employees"),
        (1, lambda x: x[x["prd_ava"] != "CPA_C28"], "supply and use disagree"),
        (1, lambda x: x.replace("D11", "D21X31"), "is at basic prices"),
        (1, lambda x: pd.concat([x, x.tail(1)]), "has two values for"),
        (1, lambda x: x.assign(geo="YY"), "must have the same country"),
        (1, lambda x: x.assign(unit="PYP_MEUR"), "no unit of current prices in common"),
        (1, lambda x: observations(SAMPLE[0]), "is the use table"),
        (1, lambda x: x.astype(object).replace(480, "lots"), r"cell J\d+: 'lots'"),
        (2, lambda x: x[x["na_item"] != "D5"], r"no income taxes paid \(D5\)"),
        (2, lambda x: x.assign(OBS_VALUE=x["OBS_VALUE"] * 9), "one country, year and unit"),
        (2, lambda x: observations(SAMPLE[0]), "is not Eurostat's sector accounts"),
    ],
)
def test_faults_name_their_place(tmp_path, which, change, message):
    with pytest.raises(sp.SampipeError, match=message):
        read_changed(tmp_path, change, [which])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"version": "2.0", "value": {"0"', "not whole JSON"),
        ('{"error": [{"status": 404}]}', "Eurostat's reply"),
        ('{"value": [1]}', "not a JSON-stat 2.0 dataset"),
        ("a,b\n1,2\n", "neither JSON-stat nor SDMX-CSV"),
    ],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "supply").write_text(text)
    with pytest.raises(sp.SampipeError, match=message):
        sp.read_eurostat(tmp_path / "supply", SAMPLE[1])


def test_a_small_industry_left_out_of_the_download_is_noticed(tmp_path):
    frames = [observations(path) for path in netherlands()[:2]]
    files = [
        write_sdmx(tmp_path / f"{k}.csv", x[~x.isin(["A03", "CPA_A03"]).any(axis=1)])
        for k, x in enumerate(frames)
    ]
    with pytest.warns(sp.SampipeWarning, match="does not agree"):
        assert "Output" in {total.title for total in sp.read_eurostat(*files).tie_out.missed}
    assert sp.read_eurostat(*netherlands()).tie_out.ok


def test_government_as_a_remainder_is_the_published_government():
    whole = read_cube(shared("public/national/nasa_10_nf_tr_NL_2019.json")).only("unit", "CP_MEUR")

    def without(*sectors):
        return replace(whole, frame=whole.frame[~whole.frame["sector"].isin(sectors)])

    assert income_accounts(government_as_remainder(without("S13"))) == income_accounts(whole)
    for lacking in ("S1", "S12"):
        with pytest.raises(sp.InputError, match="no values at all for government"):
            government_as_remainder(without("S13", lacking))


def test_spain_has_no_government_in_its_sector_accounts_and_solves():
    names = ("naio_10_cp15", "naio_10_cp16", "nasa_10_nf_tr")
    sam = sp.read_eurostat(*(shared(f"public/more/{name}_ES_2019.json") for name in names))
    assert sam.gdp() == pytest.approx(1_253_710)
    assert_solves(sam)


@pytest.mark.filterwarnings("ignore::sampipe.errors.SampipeWarning")
def test_value_added_is_checked_when_the_surplus_comes_from_it(tmp_path):
    use = observations(SAMPLE[1]).query("prd_ava != 'B2A3G'").copy()
    assert sp.read_eurostat(SAMPLE[0], write_sdmx(tmp_path / "use.csv", use)).tie_out.ok
    use.loc[use["prd_ava"] == "B1G", "OBS_VALUE"] += 20
    found = sp.read_eurostat(SAMPLE[0], write_sdmx(tmp_path / "use.csv", use)).tie_out
    assert "B1G" in [total.label for total in found.missed]


def test_every_line_is_entered_compared_or_listed(tmp_path):
    use = observations(SAMPLE[1])
    jobs = use.query("prd_ava == 'D1'").assign(prd_ava="EMP")
    file = write_sdmx(tmp_path / "use.csv", pd.concat([use, jobs]))
    left_out = {x.place for x in sp.read_eurostat(SAMPLE[0], file).tie_out.left_out}
    assert left_out == {"row OP_RES", "column P7_B0", "column P7_D0", "row D11", "row EMP"}
