import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from publishers import (
    EXAMPLES,
    assert_each_check_can_fail,
    assert_same_flows,
    assert_solves,
    rows_of,
    said,
    write_rows,
)
from support import shared

import sampipe as sp

SAMPLE = EXAMPLES / "oecd" / "raw" / "XXX2020dom.csv"


@pytest.fixture(scope="module")
def sample():
    return sp.read_oecd(SAMPLE)


def table():
    return pd.read_csv(SAMPLE, index_col=0)


def as_total(frame):
    return frame.rename(lambda x: re.sub("^(DOM|IMP)_", "TTL_", x)).groupby(level=0).sum()


@pytest.mark.filterwarnings("ignore:In BEL2020ttl.csv")
@pytest.mark.parametrize(
    ("name", "value_added", "product_taxes", "doubt"),
    [
        ("USA2015dom.csv", 17_550_249.7, 560_626.6, ""),
        # In this file the costs of eight industries fall short of their output, by 1,375 in all.
        ("BEL2020ttl.csv", 472_436.5, 53_827.9, "disagree: a_D69T75"),
    ],
)
def test_published_tables_read_to_their_totals_and_solve(name, value_added, product_taxes, doubt):
    sam = sp.read_oecd(shared(f"public/national/{name}"))
    assert sam.block(["labor", "capital"], ["activity"]).sum() == pytest.approx(
        value_added, abs=0.5
    )
    assert sam.gdp() == pytest.approx(value_added + product_taxes, abs=0.5)
    assert doubt in said(sam, "warning") if doubt else not said(sam, "warning")
    assert sam.year == int(name[3:7])
    assert all(sam.descriptions)
    assert_solves(sam)


def test_sample_keeps_its_cells(sample):
    flows = sample.to_frame()
    assert flows.loc["c_D01T03", "a_D10T12"] == 355 + 53
    assert flows.loc["c_D10T12", "households"] == pytest.approx(1064.9 + 159.1 + 10)
    assert flows.loc["c_D10T12", "world"] == 238 + 12
    assert flows.loc["world", ["c_D28", "c_TXS_IMP_FNL"]].tolist() == pytest.approx([909.9, 31.6])
    for side in ("income", "spending"):
        assert sample.gdp(side) == pytest.approx(9632.8 + 636.3)
    assert sample.relative_gaps().max() < 1e-12


@given(st.integers(0, 999), st.booleans(), st.booleans(), st.sampled_from([",", ";"]))
def test_form_does_not_matter(sample, tmp_path_factory, seed, total, positive, separator):
    rng, frame = np.random.default_rng(seed), as_total(table()) if total else table()
    frame["IMPO"] *= -1 if positive else 1
    frame = frame.iloc[rng.permutation(len(frame)), rng.permutation(frame.shape[1])]
    if seed % 2:
        frame = frame.rename(index=lambda x: f"{x}: a name", columns=lambda x: f" {x.lower()}")
    path = tmp_path_factory.mktemp("oecd") / "table.csv"
    text = frame.to_csv(sep=separator, decimal="," if separator == ";" else ".")
    path.write_text(f"Input-output table\n\n{text}\nSource: invented\n")
    assert_same_flows(sp.read_oecd(path), sample)


def test_labour_share_is_assumed_aloud_or_given(sample):
    def shares(sam):
        wages, rents = sam.block(["labor", "capital"], ["activity"])
        return (wages / (wages + rents)).round(9).tolist()

    assert shares(sample) == [0.55] * 7
    assert "Set `labor_share`" in said(sample, "assumption")
    given = sp.read_oecd(SAMPLE, labor_share={"D28": 0.7, "default": 0.4})
    assert shares(given) == [0.4, 0.4, 0.7, 0.4, 0.4, 0.4, 0.4]
    assert "Set `labor_share`" not in said(given, "assumption")
    for share, message in ((60, "from 0 to 1"), ("half", "from 0 to 1"), ({"D29": 0.5}, "'D28'")):
        with pytest.raises(sp.SampipeError, match=message):
            sp.read_oecd(SAMPLE, labor_share=share)


def test_a_release_with_other_codes_and_a_split_of_value_added(sample, tmp_path):
    frame = table().rename({"TXS_IMP_FNL": "IMP_OTHER"})
    for code, share in (("LABR", 0.5), ("OTXS", 0.1), ("CFC", 0.1), ("NOPS", 0.3)):
        frame.loc[code] = share * frame.loc["VALU"]
    frame = frame.rename(lambda x: x.replace("_28", "_C28")).rename(columns={"D28": "C28"})
    frame.to_csv(tmp_path / "table.csv")
    sam = sp.read_oecd(tmp_path / "table.csv")
    costs = sam.to_frame().loc[["labor", "production_taxes", "capital"], "a_C28"]
    assert costs.tolist() == pytest.approx([0.5 * 1497.4, 0.1 * 1497.4, 0.4 * 1497.4])
    assert sam.gdp() == pytest.approx(sample.gdp())
    assert "labor_share" not in said(sam, "assumption")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x[~x.index.str.startswith("IMP_")], "has DOM_ rows"),
        (lambda x: x.drop("IMP_28"), "'D28' has no IMP_ row"),
        (lambda x: x.drop(columns="D28"), "row 4: 'DOM_28' is not the product"),
        (lambda x: x.drop("OUTPUT"), "has no OUTPUT"),
        (lambda x: x.drop("VALU"), "not one of the OECD's"),
        (lambda x: x.rename({"DOM_84": "DOM_28"}), "cell A8: the code DOM_28 appears twice"),
        (lambda x: x.astype(object).replace(355, "n.a."), "cell C2"),
        (lambda x: as_total(x).drop(columns="IMPO"), "no IMPO column"),
    ],
)
def test_faults_name_their_place(tmp_path, change, message):
    change(table()).to_csv(tmp_path / "table.csv")
    with pytest.raises(sp.SampipeError, match=message):
        sp.read_oecd(tmp_path / "table.csv")


def test_a_doubt_is_issued_and_kept_without_the_folder(tmp_path):
    frame = table()
    frame.loc["VALU", "D28"] += 100
    frame.to_csv(tmp_path / "IOTS_2021_XXX2015dom.csv")
    with pytest.warns(sp.SampipeWarning, match="disagree"):
        sam = sp.read_oecd(tmp_path / "IOTS_2021_XXX2015dom.csv")
    assert said(sam, "warning").startswith("In IOTS_2021_XXX2015dom.csv, supply")
    assert sam.year == 2015


def test_totals_are_found_by_their_arithmetic(sample, tmp_path):
    frame = table().drop(columns="TOTAL", errors="ignore").rename({"OUTPUT": "OUT"})
    frame = frame.rename({"TTL_INT_FNL": "INTERMEDIATE"})
    industries = list(frame.columns[: frame.columns.get_loc("HFCE")])
    frame["ALL"] = frame.sum(axis=1)
    frame.insert(len(industries), "INT", frame[industries].sum(axis=1))
    frame.to_csv(tmp_path / "t.csv")
    assert_same_flows(sp.read_oecd(tmp_path / "t.csv"), sample)
    frame.assign(ALL=frame["ALL"] / 3).to_csv(tmp_path / "t.csv")
    with pytest.raises(sp.InputError, match="the column 'ALL' has no"):
        sp.read_oecd(tmp_path / "t.csv")


def test_no_total_is_checked_against_itself(tmp_path):
    assert assert_each_check_can_fail(tmp_path, sp.read_oecd, {"table": rows_of(SAMPLE)}, 40) == 5


def test_wages_are_listed_when_a_share_replaces_them(tmp_path):
    file = write_rows(tmp_path / "t.csv", [*rows_of(SAMPLE), ["LABR", *[100] * 7]])
    assert sp.read_oecd(file).tie_out.left_out == ()
    (line,) = sp.read_oecd(file, labor_share=0.5).tie_out.left_out
    assert (line.label, line.sum) == ("LABR", 700)
