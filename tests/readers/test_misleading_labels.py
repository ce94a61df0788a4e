"""Labels and titles whose words point to another role, or another year, than the right one."""

import pytest
from publishers import rows_of, write_rows
from support import reference

import sampipe as sp
from sampipe.readers.drafting.inspection import inspect, inspect_pair

STACKED = reference("cases/stacked-tables/table.csv")
FIRST, SECOND = rows_of(STACKED)[1:9], rows_of(STACKED)[11:19]  # GDP is 303 and 313


@pytest.fixture
def saved(tmp_path):
    def save(rows, names=None):
        write_rows(tmp_path / "t.csv", [[(names or {}).get(x, x) for x in row] for row in rows])
        return tmp_path / "t.csv"

    return save


@pytest.mark.parametrize(
    ("line", "label", "role"),
    [
        ("Government", "Öffentliche Haushalte", "government"),
        ("Government", "Consommation de l'État", "government"),
        ("Households", "Non-government consumption", None),
        ("Households", "Household consumption net of taxes", "household"),
        ("Investment", "P.5", "savings_investment"),
        ("Operating surplus", "Non-labour income", None),
        ("Operating surplus", "Profits after tax", "capital"),
        ("Wages", "Wages net of taxes", "labor"),
        ("Wages", "Wages and payroll taxes", None),
        ("Wages", "Human capital", None),
        ("Imports", "Imports net of duties", "imports"),
        ("Imports", "Imports and duties", None),
        ("Imports", "Importheffingen", None),
        ("Taxes on products", "Taxes net of subsidies on products", "sales_tax"),
    ],
)
def test_a_line_gets_its_role_or_a_blank(saved, line, label, role):
    layout = inspect(saved(FIRST, {line: label})).layout
    assert (layout["rows"] | layout["columns"])[label] == role


def test_those_who_invest_are_not_consumers(saved):
    top = ["", "", "", "", "Consumption", "Capital formation", "", "Exports"]
    names = {"Government": "Public", "Investment": "Private"}
    assert inspect(saved([top, *FIRST], names)).unknown == ["Public", "Private"]


def test_two_columns_of_consumption_are_not_both_households(saved):
    names = dict.fromkeys(["Households", "Government"], "Consumption")
    assert len(inspect(saved(FIRST, names)).unknown) == 2


def test_a_table_with_imports_is_seen_to_be_transposed(saved):
    found = inspect(saved(zip(*FIRST, strict=True)))
    assert (found.layout["transposed"], found.gdp) == (True, 303)


@pytest.mark.parametrize(
    ("account", "name"),
    [
        ("capital", "Non-labour"),
        ("capital", "Capital account"),
        ("labor", "Capital humano"),
        ("hh", "Capital owners"),
        ("gov", "Öffentliche Haushalte"),
        ("dirtax", "Household transfers"),
        ("tariff", "Margins"),
    ],
)
def test_an_account_gets_its_role_or_none(saved, account, name):
    file = reference("cases/role-from-first-letter/right.csv")
    found = sp.read_sam(saved(rows_of(file), {account: name})).roles
    assert all(x in ("", y) for x, y in zip(found, sp.read_sam(file).roles, strict=True))


@pytest.mark.parametrize(
    "rows",
    [
        [*FIRST, ["Table 1: 2020"], [], *SECOND, ["Table 2: 2021"]],
        [["2020 at 2019 prices"], *FIRST, [], ["2021 at 2020 prices"], *SECOND],
        [["2020"], ["A precios de 2015"], *FIRST, [], ["2021"], ["A precios de 2015"], *SECOND],
        [["At 2020 prices"], *FIRST, [], ["At 2021 prices"], *SECOND],
        [["Year 2020"], *FIRST, [], ["Year 2021"], *SECOND, ["Revised in 2023"]],
        [["2020", *[""] * 8, "2021"], *([*a, "", *b] for a, b in zip(FIRST, SECOND, strict=True))],
    ],
    ids=["captions", "last year's prices", "base year", "own prices", "remark", "side by side"],
)
def test_a_year_chooses_its_own_table(saved, rows):
    assert [inspect(saved(rows), year=year).gdp for year in (2020, 2021)] == [303, 313]


def test_a_table_of_another_year_is_not_read_in_silence(saved):
    file = saved([["Flows in 2020"], *FIRST])
    found = inspect(file, year=2019)
    assert "headed 'Flows in 2020'" in found.found[-1]
    with pytest.warns(sp.SampipeWarning, match="set to 2019, but the table is headed"):
        sp.read_io(file, found.layout)
    for title in ("Flows in 2019", "Flows in 2018-19", "Flows at 2015 prices"):
        assert "Warning" not in " ".join(inspect(saved([[title], *FIRST]), year=2019).found)


@pytest.mark.filterwarnings("error::sampipe.errors.SampipeWarning")
def test_the_column_of_years_in_a_long_sam_is_not_called_unused(saved):
    rows = [[year, *pair, year - 2015] for year in (2020, 2021) for pair in ("ab", "bc", "ca")]
    file = saved([["year", "row", "column", "value"], *rows])
    assert sp.read_sam(file, year=2020).values.sum() == 15


@pytest.mark.parametrize("label", ["Wages", "of which: compensation of employees"])
def test_wages_within_value_added_give_labours_share(saved, label):
    file = saved([*FIRST[:6], ["Value added", 69, 89, 133], [label, 41, 53, 84]])
    sam = sp.read_io(file, inspect(file).layout)
    assert sam.block(["labor"], ["sector"])[0] == pytest.approx([41, 53, 84], abs=1e-4)


def test_a_count_of_workers_gives_no_share(saved):
    file = saved([*FIRST[:6], ["Value added", 69, 89, 133], ["Employees", 41, 53, 84]])
    assert "labor_share" not in inspect(file).layout


def test_a_use_table_given_before_a_supply_table_with_no_make_matrix():
    folder = reference("cases/supply-without-make-matrix")
    with pytest.raises(sp.InputError, match="Give the supply table first"):
        inspect_pair(folder / "use.csv", folder / "supply.csv", (None, None))


SMALL = [["", "a", "b", "Households", "Exports"], ["a", 10, 30, 40, 20], ["b", 20, 50, 90, 40]]


@pytest.mark.parametrize(
    ("label", "paid", "role"),
    [
        ("Taxes on production and products", 15, "sales_tax"),
        ("Net taxes", 15, "sales_tax"),
        ("Net taxes", "", "activity_tax"),
        ("Non-product taxes less subsidies", "", "activity_tax"),
        ("Custom duties", 15, "import_tax"),
    ],
)
def test_a_tax_that_final_buyers_pay_is_on_products(saved, label, paid, role):
    found = inspect(saved([*SMALL, [label, 3, 7, paid], ["Wages", 67, 113]]))
    assert (found.layout["rows"][label], found.gdp) == (role, 190 + (paid or 0))


def test_the_parts_of_value_added_may_stand_below_output(saved):
    parts = [["Compensation of employees", 40, 70], ["Operating surplus", 30, 50]]
    layout = inspect(saved([*SMALL, ["Value added", 70, 120], ["Output", 100, 200], *parts])).layout
    assert list(layout["rows"].values()) == ["labor", "capital"]


def test_a_total_whose_code_is_a_tax_in_french_does_not_replace_its_parts(saved):
    rows = [["劳动者报酬", 40, 70], ["营业盈余", 30, 50], ["TVA", 70, 120]]
    assert inspect(saved([*SMALL, *rows])).unknown == ["劳动者报酬", "营业盈余"]


def test_a_table_with_no_value_added_is_no_faulty_sam(saved):
    assert inspect(saved(SMALL)).gdp == 190


def test_a_supply_table_alone_is_not_said_to_agree(saved):
    file = saved(
        [["", "a", "b", "Imports", "Total"], ["a", 100, 5, 20, 125], ["b", 10, 200, 60, 270]]
    )
    with pytest.raises(sp.InputError, match="needs its use table"):
        inspect(file)
    with pytest.warns(sp.SampipeWarning, match="sales, against its costs"):
        sp.read_io(file, {"columns": {"Imports": "imports"}})


def test_dots_between_numbers_are_not_implans(saved):
    rows = [["", 1, 2, "Households"], [1, ".", 17.5, 30], [2, 4, 6, 40], ["Wages", 43.5, 26.5]]
    assert inspect(saved(rows)).kind == "io"


def test_adjustments_that_a_total_needs_are_named_in_the_tie_out(saved):
    rows = [
        ["Purchases by visitors", "", "", -9, 9],
        ["Wages", 70, 120],
        ["Output", 100, 200, 121, 69],
    ]
    titles = [total.title for total in inspect(saved([*SMALL, *rows])).tie_out.totals]
    assert "Exports, once the adjustments that are left out are added" in titles
