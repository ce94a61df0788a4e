import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from publishers import (
    EXAMPLES,
    assert_each_check_can_fail,
    assert_same_flows,
    assert_solves,
    output,
    rows_of,
    said,
    write_rows,
)
from support import shared

import sampipe as sp

SUPPLY, USE = (EXAMPLES / "bea" / "raw" / name for name in ("supply.csv", "use.csv"))
SUMMARY = ("supply_tables_1997-2020.xlsx", "use_tables_1997-2020.xlsx")
MAKE_USE = tuple(f"IO{x}_Before_Redefinitions_PRO_1997-2020_Summary.xlsx" for x in ("Make", "Use"))
DETAIL = ("Supply_2017_DET.xlsx", "Use_SUT_Framework_2017_DET.xlsx")
SECTOR = ("sector_supply_2023.csv", "sector_use_2023.csv")


def published(names):
    return [shared(f"public/bea/{name}") for name in names]


@pytest.fixture(scope="module")
def sample():
    return sp.read_bea(SUPPLY, USE)


@pytest.mark.parametrize(
    ("files", "year", "industries", "total", "side", "gdp", "gap"),
    [
        (SUMMARY, 2017, 71, 33_738_747, "spending", 19_479_621, 8),
        (MAKE_USE, 2017, 71, 34_436_625, "spending", 19_479_616, 8),
        (DETAIL, None, 402, 33_772_482, "spending", 19_612_103, 21),
        (SECTOR, None, 15, 47_415_268, "income", 27_720_707, 5),
    ],
)
def test_published_tables_read_to_their_totals_and_solve(
    files, year, industries, total, side, gdp, gap
):
    sam = sp.read_bea(*published(files), year=year)
    assert (len(sam.at("activity")), output(sam), sam.gdp(side)) == (industries, total, gdp)
    assert np.abs(sam.gaps()).max() == gap
    assert sam.year == (2023 if files == SECTOR else 2017)
    assert not said(sam, "warning")
    assert_solves(sam)


def test_year_chooses_the_sheet():
    files = published(SUMMARY)
    assert sp.read_bea(*files, year=2019).gdp("spending") == 21_372_576
    assert sp.read_bea(*files, year="latest").year == 2020
    with pytest.raises(sp.SampipeError, match=r"1997 to 2020\. Choose one with `year`"):
        sp.read_bea(*files)
    with pytest.raises(sp.SampipeError, match="no sheet for 1990"):
        sp.read_bea(*files, year=1990)


def test_tables_that_do_not_belong_together_are_refused():
    (supply, use), (make, producers) = published(SUMMARY), published(MAKE_USE)
    for first, second, message in (
        (supply, producers, "goes with a Make table"),
        (make, use, "has imports"),
        (supply, published(DETAIL)[1], "do not list the same industries"),
    ):
        with pytest.raises(sp.SampipeError, match=message):
            sp.read_bea(first, second, 2017)


def test_integrated_accounts_fill_in_the_institutions():
    accounts = shared("public/bea/integrated_macro_accounts.xlsx")
    sam = sp.read_bea(*published(SUMMARY), 2017, sector_accounts=accounts)
    flows = sam.to_frame()
    assert sam.gdp("spending") == 19_479_621
    assert "GDP of 19,519,424" in said(sam, "assumption")
    assert flows.loc["income_taxes", "households"] == 2_045_771
    # The accounts' current account, once their trade balance is swapped for the tables'.
    trade = sam.block(["commodity"], ["rest_of_world"]).sum()
    trade -= sam.block(["rest_of_world"], ["commodity"]).sum()
    current = -flows.loc["investment", "world"] - trade + (2_356_726 - 2_932_062)
    assert current == pytest.approx(-466_589, abs=10)
    # Their gross saving, 1,030,908 + 537,228, within the revision to consumption.
    assert flows.loc["investment", "households"] == pytest.approx(1_568_136, abs=100_000)
    assert_solves(sam)


def test_margins_taxes_and_governments_stay_apart(sample):
    flows = sample.to_frame()
    paid = flows["c_111CA"]
    charges = ["world", "trade_margins", "transport_margins", "tariffs", "product_taxes"]
    assert paid[[*charges, "product_subsidies"]].tolist() == [140, 170, 70, 4, 6, -40]
    assert flows.loc["c_42", "trade_margins"] == 1470
    assert flows.loc["world", "c_484"] == 90 - 30
    assert flows.loc["c_GSLG", ["federal", "state_local"]].tolist() == [700, 1180]
    assert flows.loc["federal", "tariffs"] == 46
    assert not sample.gaps().any()
    assert sample.gdp() == sample.gdp("spending") == 9587
    assert (sample.year, sample.units) == (2020, "millions of dollars")
    assert sample.descriptions[sample.position["a_333"]] == "Machinery"


def disturbed(path, target, rng, names_first, ending):
    """The same table, as another release or another user's spreadsheet would have it."""
    cells = np.array(rows_of(path), dtype=object)
    title, table = cells[: rng.integers(0, 5)].tolist(), cells[4:]
    for k, line in enumerate(table[2:, 0], 2):
        if line == "T00SUB" and rng.random() < 0.5:
            table[k, 2:] = [x.lstrip("-") for x in table[k, 2:]]
    table = table[[0, 1, *rng.permutation(range(2, len(table)))]]
    table = table[:, [0, 1, *rng.permutation(range(2, table.shape[1]))]]
    table[table == "..."] = rng.choice(["...", "---", "", "0"])
    table[0, 2:] = [rng.choice([x.lower(), f"{x} ", x.upper()]) for x in table[0, 2:]]
    if names_first:
        table = table[[1, 0, *range(2, len(table))]]
    rows = [*title, *table.tolist(), [], ["Note. Detail may not add to total in 2020."]]
    if ending == "csv":
        delimiter, encoding = rng.choice([",", ";", "\t"]), rng.choice(["utf-8-sig", "utf-16"])
        return write_rows(target.with_suffix(".csv"), rows, encoding, delimiter=delimiter)
    with xlsxwriter.Workbook(target.with_suffix(".xlsx"), {"strings_to_numbers": True}) as book:
        book.add_worksheet("NAICS Codes").write(0, 0, "Codes")
        sheet = book.add_worksheet("2020")
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
    return target.with_suffix(".xlsx")


@given(st.integers(0, 999), st.booleans(), st.sampled_from(["csv", "xlsx"]))
def test_form_does_not_matter(sample, tmp_path_factory, seed, names_first, ending):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("bea")
    files = [disturbed(x, folder / x.stem, rng, names_first, ending) for x in (SUPPLY, USE)]
    assert_same_flows(sp.read_bea(*rng.permutation(files)), sample)


def test_thousands_separators_and_brackets(sample, tmp_path):
    def shown(text):
        if not text.lstrip("-").isdecimal():
            return text
        return f"({-10 * int(text):,})" if int(text) < 0 else f"{10 * int(text):,}"

    files = []
    for path in (SUPPLY, USE):
        rows = rows_of(path)
        rows[6:] = [[*row[:2], *map(shown, row[2:])] for row in rows[6:]]
        files.append(write_rows(tmp_path / path.name, rows))
    assert (sp.read_bea(*files).values == 10 * sample.values).all()


def test_make_and_use_with_totals_that_have_no_code(tmp_path):
    (tmp_path / "make.csv").write_text(
        ",,Farms,Goods,Total Industry Output\nIOCode,Name,11,31G,\n"
        "11,Farms,90,10,100\n31G,Goods,...,200,200\n,Total Commodity Output,90,210,300\n"
    )
    (tmp_path / "use.csv").write_text(
        ",,Farms,Goods,Total Intermediate,Consumption,Exports,Imports\n"
        "IOCode,Name,11,31G,,F010,F040,F050\n"
        "11,Farms,10,40,50,35,20,-15\n31G,Goods,30,50,80,150,10,-30\nOther,Other /1/,0,5,5,0,0,-5\n"
        "V001,Wages,30,60,,,,\nV002,Taxes,-2,5,,,,\nV003,Surplus,32,40,,,,\n"
    )
    sam = sp.read_bea(tmp_path / "make.csv", tmp_path / "use.csv")
    flows = sam.to_frame()
    assert flows.loc["a_11", "c_31G"] == 10
    assert flows.loc["world", ["c_11", "c_31G", "c_Other"]].tolist() == [15, 30, 5]
    assert sam.gdp() == 165
    assert not sam.gaps().any()


def test_an_institutions_table_replaces_assumptions(sample):
    table = pd.DataFrame(
        [
            ("enterprises", "capital", 2000),
            ("households", "enterprises", 700),
            ("income_taxes", "households", 900),
            ("state_local", "income_taxes", 200),
            ("federal", "product_taxes", 100),
        ],
        columns=["receiver", "payer", "value"],
    )
    sam = sp.read_bea(SUPPLY, USE, institutions=table)
    flows, before = sam.to_frame(), sample.to_frame()
    assert flows.loc["households", "capital"] == before.loc["households", "capital"] - 2000
    assert flows.loc["investment", "enterprises"] == 1300
    assert flows.loc["federal", "income_taxes"] == 700
    assert flows.loc["state_local", "product_taxes"] == 526 - 100
    assert not sam.gaps().any()
    assert "no income taxes" in said(sample, "assumption")
    assert "no income taxes" not in said(sam, "assumption")
    with pytest.raises(sp.SampipeError, match="Did you mean 'households'"):
        sp.read_bea(SUPPLY, USE, institutions=table.replace("households", "household"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Farms,120,", "Farms,(D),", "cell C7: '\\(D\\)'.*suppressed"),
        ("\n333,", "\n42,", "cell A10: the code 42 appears twice"),
        ("\n333,", "\n,", "cell A9: there are numbers but no code"),
        ("\n333,", "\n334,", "same commodities: only .* has 333; only .* has 334"),
        ("F040", "F990", "same industries: only .* has F990"),
        ("V003", "T099", "has no row V003"),
        ("\n2020,", "\n2019,", "is for 2020, but .* is for 2019"),
        ("Farms,120,", "Farms,1200,", "supply and use disagree: a_111CA"),
    ],
)
def test_faults_name_their_place(tmp_path, old, new, message):
    assert old in USE.read_text()
    (tmp_path / "use.csv").write_text(USE.read_text().replace(old, new))
    with pytest.raises(sp.SampipeError, match=message):
        sp.read_bea(SUPPLY, tmp_path / "use.csv")


def test_wrong_files_and_years_are_refused():
    for arguments, message in (
        ((SUPPLY, SUPPLY), "is a Use table"),
        ((SUPPLY, USE, 2017), "is for 2020, not 2017"),
        ((SUPPLY, USE, "soon"), "must be a year"),
        ((EXAMPLES / "zimbabwe-1991/raw/sam.csv", USE), "not one of BEA's"),
    ):
        with pytest.raises(sp.SampipeError, match=message):
            sp.read_bea(*arguments)


def test_two_sheets_for_one_year_are_not_chosen_between(tmp_path):
    with pd.ExcelWriter(tmp_path / "supply.xlsx", engine="xlsxwriter") as book:
        for sheet in ("2017", "2017 (2)"):
            pd.DataFrame([[1]]).to_excel(book, sheet_name=sheet)
    with pytest.raises(sp.InputError, match="several sheets for 2017"):
        sp.read_bea(tmp_path / "supply.xlsx", tmp_path / "use.xlsx")


def test_the_historical_tables_read_to_their_gdp_and_solve():
    files = (shared(f"public/more/bea_{name}_6396.xlsx") for name in ("make", "use"))
    sam = sp.read_bea(*files, 1996)
    assert sam.gdp("spending") == pytest.approx(8_073_120, abs=0.5)
    assert_solves(sam)


def test_a_labour_share_cannot_replace_published_wages():
    with pytest.raises(sp.InputError, match="labor_share"):
        sp.read_bea(*sorted((EXAMPLES / "bea" / "raw").glob("*[Uu][sp][ep]*")), labor_share=0.5)


def test_no_total_is_checked_against_itself(tmp_path):
    tables = {"supply": rows_of(SUPPLY), "use": rows_of(USE)}
    assert assert_each_check_can_fail(tmp_path, sp.read_bea, tables, 20) == 12
