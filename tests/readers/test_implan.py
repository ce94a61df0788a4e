import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from implan_exports import invent_region
from publishers import EXAMPLES, rows_of, said, write_rows
from support import edit, reference

import sampipe as sp


@pytest.fixture(scope="module")
def region():
    return invent_region(4)


def assert_same(sam, expected, scale=1.0):
    assert list(sam.names) == list(expected.index)
    np.testing.assert_allclose(sam.values / scale, expected.to_numpy(), rtol=1e-9, atol=2e-8)
    assert ((sam.values != 0) == (expected.to_numpy() != 0)).all()


def zipped(target, files):
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"my export/{file.name}")
    return target


@pytest.mark.parametrize("layout", ["26_files", "single_file.gms"])
def test_gams_layouts_give_the_expected_sam(layout):
    expected = pd.read_csv(reference("implan-like/expected_sam.csv"), dtype={"account": str})
    sam = sp.read_implan(reference(f"implan-like/{layout}"))
    assert_same(sam, expected.set_index("account").fillna(0))
    assert not said(sam, "assumption") + said(sam, "warning")


def test_cloud_csv_gives_the_same_gdp_and_says_that_trade_was_allocated():
    exact = sp.read_implan(reference("implan-like/26_files"))
    cloud = sp.read_implan(reference("implan-like/cloud_detail.csv"))
    value_added = exact.to_frame().loc[["5001", "6001", "7001", "8001"]].to_numpy().sum()
    for side in ("income", "spending"):
        assert exact.gdp(side) == pytest.approx(value_added, rel=1e-10)
        assert cloud.gdp(side) == pytest.approx(value_added * 1e6, rel=1e-10)
    assert "allocated" in said(cloud, "assumption")
    assert cloud.descriptions[cloud.position["3003"]] == "Manufacturing, other"
    assert cloud.roles == exact.roles
    transfers = ["rest_of_world", "rest_of_country"], ["household", "government"]
    np.testing.assert_allclose(cloud.block(*transfers) / 1e6, exact.block(*transfers), atol=1e-7)


@given(st.integers(2, 9), st.integers(0, 99), st.booleans())
def test_gams_layouts_round_trip(tmp_path_factory, sectors, seed, packed):
    region, folder = invent_region(sectors, seed), tmp_path_factory.mktemp("implan")
    single, many = region.write_single_file(folder / "r.gms"), region.write_26_files(folder / "26")
    if packed:
        single, many = zipped(folder / "1.zip", [single]), zipped(folder / "2.zip", many.iterdir())
    assert_same(sp.read_implan(single), region.sam)
    assert_same(sp.read_implan(many), region.sam)


@pytest.mark.parametrize("by_industry", [False, True])
@pytest.mark.parametrize("aggregate", [False, True])
def test_every_cloud_export_balances_and_solves(region, tmp_path, aggregate, by_industry):
    file = region.write_cloud(tmp_path / "sam.csv", aggregate=aggregate, by_industry=by_industry)
    sam = sp.read_implan(zipped(tmp_path / "sam.zip", [file]))
    assert list(sam.names) == list(region.sam.index)
    assert sam.relative_gaps().max() < 1e-12
    assert sam.gdp() == pytest.approx(region.gdp * 1e6)
    assert sam.gdp("spending") == pytest.approx(region.gdp * 1e6)
    assert not sam.block(["rest_of_world", "rest_of_country"], ["activity"]).any()
    assert ("cannot be told from transfers" in said(sam, "assumption")) == aggregate
    sp.calibrate(sam, "standard").solve(shocks=[{"target": "pwm", "multiply": 1.1}])


def test_trade_is_allocated_by_use_and_make_shares(tmp_path):
    (tmp_path / "sam.csv").write_text(
        "PayingCode,ReceivingCode,TransferCode,Value\n"
        "3001,1,15052,30\n3002,1,15052,10\n25001,1,15051,8\n25001,2,15051,7\n"
        "1,5001,15053,48\n2,5001,15053,7\n5001,10001,15002,55\n"
        "10001,3001,15050,30\n10001,3002,15050,10\n10001,25001,15051,12\n10001,25001,15010,3\n"
    )
    flows = sp.read_implan(tmp_path / "sam.csv").to_frame()
    assert flows.loc["25001", ["3001", "3002", "10001"]].tolist() == [9, 3, 3]
    # Industry 2 sells nothing locally, so it exports its own commodity.
    assert flows.loc[["3001", "3002"], "25001"].tolist() == [6, 2 + 7]


def test_roles_come_from_ranges(region, tmp_path):
    file = region.write_single_file(tmp_path / "r.gms")
    file.write_text(file.read_text() + "12004.15099.12001 0\n")
    accounts = sp.read_implan(file).accounts.set_index("account")
    expected = {
        **{"4": "activity", "3004": "commodity", "5001": "labor", "6001": "capital"},
        **{"8001": "activity_tax", "11003": "government", "12004": "state_government"},
        **{"14002": "stock_change", "25001": "rest_of_world", "28001": "rest_of_country"},
    }
    assert accounts["role"][list(expected)].to_dict() == expected
    assert "hospitals" in accounts["description"]["12003"]


def test_single_file_may_be_a_gams_program(region, tmp_path):
    lines = [f"  '{r}' . '{k}' . \"{p}\"\t{v:.15E}," for r, k, p, v in region.records]
    (tmp_path / "r.gms").write_text(
        "$title A region\n$ontext\n1.15052.3001 99\n$offtext\nSET i /\n1 'Farms'\n2*4 /;\n"
        f"* 1.15052.3001 99\nPARAMETER sam(*,*,*) / {lines[0]}\n"
        + "\n".join(lines[1:]).rstrip(",")
        + " /;\n",
        encoding="utf-16",
        newline="\r\n",
    )
    assert_same(sp.read_implan(tmp_path / "r.gms"), region.sam)


def test_gap_between_the_trade_accounts_is_a_transfer(region, tmp_path):
    file = region.write_single_file(tmp_path / "r.gms")
    file.write_text(file.read_text() + "25001.15099.14001 5\n14001.15099.28001 5\n")
    sam = sp.read_implan(file)
    assert sam.to_frame().loc["28001", "25001"] == pytest.approx(5)
    assert sam.relative_gaps().max() < 1e-12


def test_only_empty_files_may_be_missing(region, tmp_path):
    folder = region.write_26_files(tmp_path / "26")
    (folder / "region 5x5.dat").unlink()
    (folder / "loader.gms").write_text("$include region 1x2.dat\n")
    assert_same(sp.read_implan(folder), region.sam)
    with pytest.raises(sp.SampipeError, match="Give the folder"):
        sp.read_implan(folder / "region 1x2.dat")
    for name in ("7x4", "4x3"):
        (folder / f"region {name}.dat").unlink()
        with pytest.raises(sp.SampipeError, match=f"lacks .*{name}"):
            sp.read_implan(folder)


def test_cloud_csv_as_a_spreadsheet_saves_it(region, tmp_path):
    file = region.write_cloud(tmp_path / "sam.csv")
    clean, table = sp.read_implan(file), pd.read_csv(file, skipinitialspace=True)
    table.iloc[::-1, ::-1].to_csv(tmp_path / "eu.csv", sep=";", decimal=",", index=False)
    table.to_excel(tmp_path / "sam.xlsx", index=False, startrow=2)
    for name in ("eu.csv", "sam.xlsx"):
        assert_same(sp.read_implan(tmp_path / name), clean.to_frame())

    table.set_axis([*"abcdef", "Amount"], axis=1).to_csv(tmp_path / "pro.csv", index=False)
    with pytest.raises(sp.SampipeError, match="name them under `columns`"):
        sp.read_implan(tmp_path / "pro.csv")
    columns = {"payer": "a", "receiver": "c", "transfer": "e", "value": "amount"}
    assert_same(sp.read_implan(tmp_path / "pro.csv", columns=columns), clean.to_frame())

    edit(file, f"{table['Value'][0]:.6f}", f"{table['Value'][0]:.5E}")
    with pytest.warns(sp.SampipeWarning):
        doubts = said(sp.read_implan(file), "warning")
    assert re.search("cell G2.*lost digits", doubts)
    assert str(file.parent) not in doubts
    assert not said(clean, "warning")


@pytest.mark.parametrize(
    ("name", "line", "message"),
    [
        ("sam.csv", "1,a,9001,b,15050,c,5", r"cell C\d+: 9001 is not the code"),
        ("sam.csv", "Total,,,,,,5", r"cell A\d+: 'Total' is not the code"),
        ("sam.csv", "1,a,3001,b,15050,c,lots", r"cell G\d+: 'lots' is not a number"),
        ("sam.csv", "1,a,3001,b,15050,c,", r"cell G\d+: the value is blank"),
        ("sam.csv", "1,a,3001,b,15050,c,5\n1,a,3001,b,15050,c,5", "repeats row"),
        ("r.gms", "3001.15050.1 5", "is also on line 1"),
        ("r.gms", "3001.15099.1 5,5", r"line \d+: '3001.15099.1 5,5' is not a record"),
        ("r.gms", "3001.15099.1", "is not a record"),
        ("26/region 2x4.dat", "3001.1 5", "code of an institution where this has 1"),
        ("26/other 2x4.dat", "", "two 2x4 files"),
    ],
)
def test_faults_name_their_place(region, tmp_path, name, line, message):
    region.write_cloud(tmp_path / "sam.csv")
    region.write_single_file(tmp_path / "r.gms")
    region.write_26_files(tmp_path / "26")
    with (tmp_path / name).open("a") as file:
        file.write(line + "\n")
    with pytest.raises(sp.SampipeError, match=message):
        sp.read_implan(tmp_path / name.partition("/")[0])


def test_an_export_that_was_cut_short_gets_a_warning(region, tmp_path):
    file = region.write_cloud(tmp_path / "sam.csv")
    file.write_text("\n".join(file.read_text().splitlines()[:-5]))
    with pytest.warns(sp.SampipeWarning, match="Check that the export is whole"):
        doubts = said(sp.read_implan(file), "warning")
    assert f"but in {file.name} account" in doubts


def test_a_folder_of_several_exports_is_refused(region, tmp_path):
    region.write_cloud(tmp_path / "sam.csv")
    region.write_single_file(tmp_path / "r.gms")
    with pytest.raises(sp.SampipeError, match=r"holds r\.gms, sam\.csv"):
        sp.read_implan(tmp_path)


def test_an_export_prints_no_totals_and_the_tie_out_says_so(tmp_path):
    header, *records = rows_of(EXAMPLES / "implan/raw/cloud_detail.csv")
    file = write_rows(tmp_path / "t.csv", [[*header, "Revised"], *([*x, 2] for x in records)])
    sam = sp.read_implan(file)
    assert [(x.label, x.sum) for x in sam.tie_out.left_out] == [("Revised", 2 * len(records))]
    assert "nothing could prove the reading" in sam.tie_out.summary
