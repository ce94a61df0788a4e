"""Drafted layouts: no role is wrong, and the draft reads the table."""

import re

import pytest
import yaml
from support import reference

import sampipe as sp
from sampipe.readers.drafting.inspection import inspect, inspect_pair

ROLES = ["imports", "sales_tax", "labor", "capital"]
BUYERS = ["household", "government", "savings_investment", "exports"]


def case(name, file="table.csv"):
    return reference(f"cases/{name}/{file}")


def edited(tmp_path, name, *changes, file="table.csv"):
    text = case(name, file).read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / file).write_text(text, encoding="utf-8")
    return tmp_path / file


def drafted(*files):
    """The layout as the user gets it: from the draft's text."""
    found = inspect_pair(*files, (None, None)) if len(files) == 2 else inspect(*files)
    layout = yaml.safe_load(found.draft)
    assert layout == found.layout
    return layout


def spending(sam, role):
    return sam.block(["sector", "commodity"], [role]).sum()


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("Import Duty", "import_tax"),
        ("Derechos de importación", "import_tax"),
        ("Imposto de importação", "import_tax"),
        ("Droits de douane", "import_tax"),
        ("Einfuhrzölle", "import_tax"),
        ("Importabgaben", "import_tax"),
        ("D.212", "import_tax"),
        ("Importheffingen", None),
        ("Dazi sulle importazioni", None),
    ],
)
def test_a_duty_is_not_drafted_as_imports(tmp_path, name, role):
    file = edited(tmp_path, "draft-duty-as-imports", ("Import Duty", name))
    layout = drafted(file)
    assert layout["rows"][name] == role
    layout["rows"][name] = "import_tax"
    assert sp.read_io(file, layout).gdp() == pytest.approx(303)


@pytest.mark.parametrize("sign", ["", "-"])
def test_nor_is_a_column_of_duties(tmp_path, sign):
    (tmp_path / "t.csv").write_text(
        ",a,b,c,Households,Imports,Import duties\n"
        f"a,11,32,7,85,{sign}13,{sign}2\nb,17,26,21,190,{sign}37,{sign}7\n"
        f"c,8,19,14,164,{sign}12,{sign}3\nWages,84,133,148,,,\n"
    )
    layout = drafted(tmp_path / "t.csv")
    assert layout["columns"]["Import duties"] == "import_tax"
    sam = sp.read_io(tmp_path / "t.csv", layout)
    assert sam.gdp() == sam.gdp("spending") == 377


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("Consumo de gobierno", "government"),
        ("Consumo do governo", "government"),
        ("Consommation finale des APU", "government"),
        ("Konsumausgaben des Staates", "government"),
        ("P3_S13", "government"),
        ("Consumi pubblici", None),
        ("Consumption", None),
        ("Government spending for households", None),
    ],
)
def test_government_is_not_drafted_as_a_household(tmp_path, name, role):
    file = edited(tmp_path, "draft-government-as-household", ("Consumo de gobierno", name))
    layout = drafted(file)
    assert layout["columns"][name] == role
    layout["columns"][name] = "government"
    sam = sp.read_io(file, layout)
    assert (spending(sam, "government"), spending(sam, "household")) == (47, 200)


def test_a_name_needs_the_numbers_to_fit_it(tmp_path):
    file = edited(tmp_path, "draft-duty-as-imports", ("Wages,41,53,84", "Wages,-41,53,-84"))
    assert drafted(file)["rows"]["Wages"] is None


def test_a_heading_over_several_columns_does_not_hide_the_first_ones_name():
    file = case("group-heading-hides-name")
    layout = drafted(file)
    assert list(layout["columns"]) == ["Households", "Government", "Investment", "Exports"]
    assert sp.read_io(file, layout).gdp() == 303
    # The release drafted the wider heading, and its layouts are still about.
    layout["columns"]["Final demand"] = layout["columns"].pop("Households")
    assert sp.read_io(file, layout).gdp() == 303


def test_a_table_in_another_language_is_drafted_from_its_structure(cli, tmp_path):
    file = case("io-table-taken-for-sam")
    code, printed = cli("inspect", file, "-o", tmp_path / "layout.yaml")
    assert (code, "3 sectors" in printed, "sampipe inspect" in printed) == (0, True, False)
    layout = yaml.safe_load((tmp_path / "layout.yaml").read_bytes())
    assert [*layout["rows"].values(), *layout["columns"].values()] == [None] * 8
    for part, roles in (("rows", ROLES), ("columns", BUYERS)):
        layout[part] = dict(zip(layout[part], roles, strict=True))
    assert sp.read_io(file, layout).gdp() == 303
    assert inspect(file, layout=layout).gdp == 303


def test_a_faulty_sam_is_not_sent_back_to_inspect(cli, tmp_path, zimbabwe):
    frame = zimbabwe.to_frame().rename(index={"gov": "甲", "row": "乙"})
    frame.to_csv(tmp_path / "sam.csv")
    code, printed = cli("inspect", tmp_path / "sam.csv")
    assert (code, "only in the rows: '甲'" in printed) == (2, True)
    assert "inspect" not in printed.replace(str(tmp_path), "")


def test_a_column_that_is_only_called_a_total_is_kept(tmp_path):
    file = case("real-column-dropped")
    bare = tmp_path / "no totals.csv"
    bare.write_text("\n".join(x.rsplit(",", 1)[0] for x in file.read_text().splitlines()))
    for table in (file, bare):
        layout = drafted(table)
        sam = sp.read_io(table, layout)
        assert ("ignore" in layout, spending(sam, "household"), sam.gdp()) == (False, 200, 291)


def test_rows_with_a_description_and_no_code():
    file = case("rows-without-code")
    for layout in (drafted(file), case("rows-without-code", "layout.yaml")):
        sam = sp.read_io(file, layout)
        assert (sam.block(["rest_of_world"], ["commodity"]).sum(), sam.gdp()) == (62, 303)


def test_the_balance_tells_costs_from_the_rows_beside_them(tmp_path):
    rows = "Subsidies,3,1,4,,,,\nmisc,3,1,4,,,,\n従業者数,70,15,31,,,,\nWages"
    file = edited(tmp_path, "draft-duty-as-imports", ("Wages", rows))
    layout = drafted(file)
    assert layout["ignore"] == ["従業者数"]
    assert layout["rows"]["Subsidies"] == {"role": "activity_tax", "subtract": True}
    assert layout["rows"]["misc"] is None


def test_output_is_no_sector_though_it_heads_a_row_and_a_column(tmp_path):
    (tmp_path / "t.csv").write_text(
        ",a,b,c,d,Households,Imports,生産額\na,1,2,7,3,47,10,50\nb,4,3,5,9,79,30,70\n"
        "c,2,8,1,6,78,5,90\nd,5,1,2,2,31,1,40\nWages,38,56,75,20,,,\n生産額,50,70,90,40,,,\n",
        encoding="utf-8",
    )
    sam = sp.read_io(tmp_path / "t.csv", drafted(tmp_path / "t.csv"))
    assert (sam.roles.count("sector"), sam.gdp(), sam.gdp("spending")) == (4, 189, 189)


def test_what_was_found_is_also_given_as_values():
    found = inspect(case("real-column-dropped"))
    lines = {line.name: line for line in found.lines if line.axis == "columns"}
    assert (found.kind, found.gdp, found.unknown, found.error) == ("io", 291, [], "")
    assert [
        (x.status, x.role, x.cell, x.sum) for x in map(lines.get, ("Exports", "Total use"))
    ] == [
        ("stated", "exports", "I1", 74),
        ("total", "supply", "J1", 520),
    ]
    assert (lines["mill"].status, lines["mill"].index) == ("sector", 2)


def pair(name):
    return case(name, "supply.csv"), case(name, "use.csv")


def assumptions(sam):
    return " ".join(step.reason for step in sam.history if step.kind == "assumption")


def test_with_no_make_matrix_each_industry_makes_its_own_product():
    files = pair("supply-without-make-matrix")
    layout = drafted(*files)
    sam = sp.read_sut(*files, layout)
    make = sam.block(["activity"], ["commodity"])
    assert make.tolist() == [[120.5, 0, 0], [0, 210, 0], [0, 0, 190]]
    assert (sam.gdp(), sam.gaps().any()) == (390, False)
    assert "no make matrix" in assumptions(sam)
    del layout["supply"]["columns"]["Domestic output"]
    with pytest.raises(sp.InputError, match=r"no make matrix.*role output"):
        sp.read_sut(*files, layout)


def test_an_industry_that_is_larger_than_its_product_makes_others_too(tmp_path):
    name = "supply-without-make-matrix"
    use = edited(tmp_path, name, ("Wages,51,83,94", "Wages,45,93,90"), file="use.csv")
    sam = sp.read_sut(pair(name)[0], use, drafted(pair(name)[0], use))
    make = sam.block(["activity"], ["commodity"])
    assert make.tolist() == [[114.5, 0, 0], [6, 210, 4], [0, 0, 186]]
    assert not sam.gaps().any()


def test_with_no_value_added_it_is_output_less_inputs():
    files = pair("use-table-without-value-added")
    layout = drafted(*files)
    sam = sp.read_sut(*files, layout)
    assert sam.block(["labor", "capital"], ["activity"]).sum(axis=0) == pytest.approx([68, 122])
    assert sam.gdp() == pytest.approx(215)
    assert "output less its costs" in assumptions(sam)
    assert "0.55" in assumptions(sam)
    sam = sp.read_sut(*files, layout | {"labor_share": {"Farming": 0.25, "default": 0.5}})
    assert sam.block(["labor"], ["activity"]).tolist() == [[17, 61]]
    with pytest.raises(sp.InputError, match="from 0 to 1"):
        sp.read_sut(*files, layout | {"labor_share": 55})


def test_one_row_of_value_added_is_divided(tmp_path):
    name = "use-table-without-value-added"
    use = edited(tmp_path, name, (",1,2", ",1,2\nValeur ajoutée,68,122,,,"), file="use.csv")
    layout = drafted(pair(name)[0], use)
    assert layout["use"]["rows"] == {"Valeur ajoutée": "value_added"}
    sam = sp.read_sut(pair(name)[0], use, layout | {"labor_share": 0.5})
    assert sam.block(["labor", "capital"], ["activity"]).tolist() == [[34, 61], [34, 61]]


def test_a_labour_share_that_would_do_nothing_is_refused():
    file = case("rows-without-code")
    with pytest.raises(sp.InputError, match="rows already do"):
        sp.read_io(file, drafted(file) | {"labor_share": 0.6})


def test_a_tax_that_only_final_buyers_pay_is_not_left_out(tmp_path):
    file = edited(tmp_path, "draft-duty-as-imports", ("Wages", "VAT,,,,20,,4,\nWages"))
    assert sp.read_io(file, drafted(file)).gdp() == pytest.approx(303 + 24)


FLOWS = ",a,b,c,Households,Exports\na,11,32,7,47,23\nb,17,26,21,104,42\nc,8,19,14,140,9\n"
COSTS = "Wages,56,97,99\nSurplus,28,36,49\n"
TURNED = (
    ",a,b,c,Wages,Surplus\na,11,17,8,56,28\nb,32,26,19,97,36\nc,7,21,14,99,49\n"
    "Households,47,104,140\nExports,23,42,9\n"
)


@pytest.mark.parametrize(
    "text",
    [
        TURNED,
        re.sub(r"\n([abc]),", r"\nCPA_\1,", FLOWS) + COSTS,
        re.sub(r"\n([abc]1),", r"\n\1 - Branch \1,", re.sub(r"\b([abc]),", r"\g<1>1,", FLOWS))
        + COSTS,
        FLOWS + "\n" + FLOWS.splitlines()[0] + "\n" + COSTS,
        FLOWS + COSTS + "\nJobs\n,Men,Women\na,5,6\nb,7,8\nc,1,2\n",
        FLOWS + COSTS + "\nCoefficients\n,a,b,c\na,.1,.2,.1\nb,.1,.1,.2\nc,.3,.1,.1\n",
        FLOWS + "Compensation of employees,56,97,99\nWages,44,80,71\nDepreciation,8,9,11\n"
        "Net surplus,20,27,38\nGross surplus,28,36,49\nCapital formation,4,5,9\n",
    ],
    ids=["turned", "prefixed", "code and name", "paged", "jobs", "coefficients", "parts"],
)
def test_other_ways_to_print_one_table(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    sam = sp.read_io(tmp_path / "t.csv", drafted(tmp_path / "t.csv"))
    assert sam.block(["sector"], ["sector"]).tolist() == [[11, 32, 7], [17, 26, 21], [8, 19, 14]]
    assert sam.block(["labor"], ["sector"]).tolist() == [[56, 97, 99]]
    assert (sam.gdp(), sam.gaps().any()) == (365, False)


SUPPLY = """\
Product,Farming,Making,Total output,Imports,Taxes on products,Total supply
crops,100,4,104,20,6,130
goods,3,190,193,45,17,255
services,7,56,63,0,2,65
Total output,110,250,360,65,25,450
"""
MAKE = ",crops,goods,services\nFarming,100,3,7\nMaking,4,190,56\nImports,20,45,0\nTaxes,6,17,2\n"
USE = """\
Product,Farming,Making,Total output,Households,Investment,Exports,Total supply
crops,12,48,60,51,0,19,130
goods,21,63,84,92,41,38,255
services,9,17,26,36,1,2,65
Wages,40,70,110
Surplus,28,52,80
Total output,110,250,360
"""


@pytest.mark.parametrize("supply", [SUPPLY, MAKE], ids=["supply", "make"])
def test_supply_and_use_with_totals_of_one_name(tmp_path, supply):
    files = tmp_path / "supply.csv", tmp_path / "use.csv"
    for file, text in zip(files, (supply, USE), strict=True):
        file.write_text(text + "Source: invented\n")
    assert "2 industries" in " ".join(inspect_pair(*files, (None, None)).found)
    sam = sp.read_sut(*files, drafted(*files))
    assert sam.block(["activity"], ["commodity"]).tolist() == [[100, 3, 7], [4, 190, 56]]
    assert (sam.gdp(), sam.gaps().any()) == (215, False)
    if supply is SUPPLY:
        with pytest.raises(sp.InputError, match="supply table first"):
            drafted(*files[::-1])


@pytest.mark.parametrize("sector", "abc")
def test_a_sector_that_is_spelt_in_two_ways_is_paired_by_position(tmp_path, sector):
    text = FLOWS.replace(f",{sector},", ",Government,").replace(f"\n{sector},", "\nCapital goods,")
    (tmp_path / "t.csv").write_text(text + COSTS)
    layout = drafted(tmp_path / "t.csv")
    sam = sp.read_io(tmp_path / "t.csv", layout)
    assert sam.block(["sector"], ["sector"]).tolist() == [[11, 32, 7], [17, 26, 21], [8, 19, 14]]
    said = " ".join(inspect(tmp_path / "t.csv").found)
    assert re.search(
        r"Only their position pairs 'Capital goods' \(cell A.\) with 'Government'\.", said
    )
    with pytest.raises(sp.InputError, match=r"'Capital goods'.*`paired: position`"):
        sp.read_io(tmp_path / "t.csv", layout | {"paired": "code"})


def test_a_bad_cell_is_named_before_any_blank_is_filled(tmp_path):
    file = edited(tmp_path, "io-table-taken-for-sam", (",26,", ",n/a,"))
    assert "cell C3" in inspect(file).error
