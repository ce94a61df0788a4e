"""A table reads the same when it is stacked, its headings are merged, and its lines renamed."""

import csv
import re

import numpy as np
import pytest
import yaml
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import reference
from workbooks import WRITERS, from_rows

import sampipe as sp
from sampipe.files.sheet import Span
from sampipe.pipeline.stages import ingest
from sampipe.readers.drafting.inspection import inspect, inspect_pair

STACKED = reference("cases/stacked-tables/table.csv")
ROWS = ["imports", "sales_tax", "labor", "activity_tax", "capital"]
COLUMNS = ["household", "government", "savings_investment", "stock_change", "exports"]
# The lines above, then: intermediate use, value added, output, jobs, consumption and final use.
LANGUAGES = {
    "en": "Imports; Taxes less subsidies on products; Compensation of employees; Other net taxes "
    "on production; Gross operating surplus; Households; General government; Gross fixed capital "
    "formation; Changes in inventories; Exports; Total; Gross value added; Output; Employment; "
    "Final consumption; Final demand",
    "es": "Importaciones; Impuestos netos sobre los productos; Remuneración de los asalariados; "
    "Otros impuestos netos sobre la producción; Excedente de explotación bruto; Gasto en consumo "
    "final de los hogares; Gasto en consumo final de las AAPP; Formación bruta de capital fijo; "
    "Variación de existencias; Exportaciones; Total; Valor añadido bruto; Producción a precios "
    "básicos; Puestos de trabajo; Gasto en consumo final; Demanda final",
    "pt": "Importação; Impostos líquidos sobre produtos; Remunerações; Outros impostos sobre a "
    "produção; Excedente operacional bruto; Consumo das famílias; Consumo do governo; Formação "
    "bruta de capital fixo; Variação de estoque; Exportação; Total; Valor adicionado bruto; Valor "
    "da produção; Fator trabalho (ocupações); Consumo final; Demanda final",
    "fr": "Importations; Impôts moins subventions sur les produits; Rémunération des salariés; "
    "Autres impôts sur la production; Excédent brut d'exploitation; Ménages; Administrations "
    "publiques; FBCF; Variations des stocks; Exportations; Total; Valeur ajoutée brute; "
    "Production; Emploi; Dépense de consommation; Emplois finals",
    "de": "Importe; Gütersteuern abzüglich Gütersubventionen; Arbeitnehmerentgelt im Inland; "
    "Sonstige Produktionsabgaben; Bruttobetriebsüberschuss; Konsumausgaben privater Haushalte; "
    "Konsumausgaben des Staates; Anlageinvestitionen; Vorratsveränderungen; Exporte; Zusammen; "
    "Bruttowertschöpfung; Produktionswert; Erwerbstätige; Konsum; Letzte Verwendung",
    "codes": "P7; D21X31; D1; D29X39; B2A3G; P3_S14; P3_S13; P51G; P52; P6; TOTAL; B1G; P1; EMP; "
    "P3; TFU",
    "fi": "Tuonti; Tuoteverot; Palkansaajakorvaukset; Muut tuotantoverot; Toimintaylijäämä; "
    "Kotitaloudet; Julkisyhteisöt; Kiinteä pääoma; Varastojen muutos; Vienti; Yhteensä; "
    "Arvonlisäys; Tuotos; Työlliset; Kulutus; Loppukäyttö",
}
SECTORS = {
    "words": ["Farms", "Import agents", "Land transport", "Government", "Tax advice", "Shops"],
    "codes": ["A01", "B", "C10-12", "D", "P", "T"],
    "numbers": [1, 2, 3, 4, 5, 6],
}
FORMS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10**6),
        "language": st.sampled_from(list(LANGUAGES)),
        "sectors": st.sampled_from(list(SECTORS)),
        "file": st.sampled_from(["csv", *WRITERS]),
        "stack": st.sampled_from(["alone", "below", "beside", "year column", "year titles"]),
        **dict.fromkeys(["totals", "jobs", "merged", "described"], st.booleans()),
    }
)


def flows(seed, size=6):
    """Whole numbers in which each sector's sales equal its costs."""
    rng = np.random.default_rng(seed)
    table = np.zeros((size + 5, size + 5))
    table[:size, :size] = rng.integers(0, 400, (size, size))
    table[:size, size:] = rng.uniform([5000, 0, 0, -50, 0], [9000, 900, 900, 90, 2000], (size, 5))
    table[size:-1, :size] = rng.uniform([99, 9, 999, 1], [900, 90, 1800, 60], (size, 4)).T
    table = table.round()
    table[-1, :size] = table[:size].sum(axis=1) - table[:, :size].sum(axis=0)
    return table


def printed(table, form):
    """The rows of headings, the rows under them, and the columns that a heading spans."""
    words, sectors = LANGUAGES[form["language"]].split("; "), SECTORS[form["sectors"]]
    (total, added, output, jobs, consumption, final), n = words[10:], len(sectors)
    rows = [(name, [i]) for i, name in enumerate([*sectors, *words[:5]])]
    columns = [(name, [j]) for j, name in enumerate([*sectors, *words[5:10]])]
    if form["totals"]:
        rows[n + 2 : n + 2] = [(added, range(n + 2, n + 5))]
        rows = [*rows[:n], (total, range(n)), *rows[n:], (output, range(n + 5))]
        columns[n + 2 : n + 2] = [(consumption, [n, n + 1])]
        columns = [*columns[:n], (total, range(n)), *columns[n:], (output, range(n + 5))]
    lead = 1 + form["described"]

    def named(name, lines):
        return [name, f"Branch {'uvwxyz'[lines[0]]}" if name in sectors else ""][:lead]

    body = [
        named(name, i) + [table[np.ix_(i, j)].sum().item() or "" for _, j in columns]
        for name, i in rows
    ]
    body += [named(jobs, [0]) + [17 + 31 * j * j for j in range(n)]] * form["jobs"]
    heads = [[""] * lead + [name for name, _ in columns]]
    first = lead + n + form["totals"]
    if form["merged"]:
        heads.insert(0, [""] * first + [final])
    return heads, body, (first, first + 5 + form["totals"])


def sheet(form):
    """The cells of a sheet in which the table of 2020 stands among those of other years."""
    cells, top, left = {}, 0, 0
    years = [2020] if form["stack"] == "alone" else [2019, 2020, 2021]
    for year in years:
        heads, body, span = printed(flows(form["seed"] + year), form)
        title, shift = [[f"Flows in {year}, at 2015 prices"]], 0
        if form["stack"] == "year column":
            title, shift = [], 1
            heads, body = [["", *row] for row in heads], [[year, *row] for row in body]
        if form["stack"] == "year titles":
            title, body = [], [[year], *body]
        if form["stack"].startswith("year") and year > years[0]:
            heads = []
        rows = title + heads + body
        cells |= from_rows(rows, top, left)
        if form["merged"] and heads and form["file"] != "csv":
            row, start, stop = top + len(title), *(left + shift + j for j in span)
            merged = str(Span(row, start, row + 1, stop))
            cells[merged] = cells.pop(merged.split(":")[0])
        if form["stack"] == "beside":
            left += max(map(len, rows)) + 1
        else:
            top += len(rows) + (form["stack"] == "below")
    return cells


def save(cells, kind, path):
    if kind != "csv":
        path.write_bytes(WRITERS[kind]({"Table": cells}))
        return path
    spans = {Span.parse(key): value for key, value in cells.items()}
    rows = np.full((max(x.bottom for x in spans), max(x.right for x in spans)), "", dtype=object)
    for span, value in spans.items():
        rows[span.top, span.left] = value
    with path.open("w", newline="", encoding="utf-8") as out:
        csv.writer(out).writerows(rows.tolist())
    return path


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("sheets") / "table"


@pytest.mark.filterwarnings("error::sampipe.errors.SampipeWarning")
@pytest.mark.slow
@settings(max_examples=30, phases=[Phase.generate])
@given(FORMS)
def test_a_drafted_table_is_the_same_in_any_dress(path, form):
    found = inspect(save(sheet(form), form["file"], path), year=2020)
    layout, words = yaml.safe_load(found.draft), LANGUAGES[form["language"]].split("; ")
    right = {
        "rows": dict(zip(words[:5], ROWS, strict=True)),
        "columns": dict(zip(words[5:10], COLUMNS, strict=True)),
    }
    for part, roles in right.items():
        assert layout[part] == (dict.fromkeys(roles) if form["language"] == "fi" else roles)
    sam, table = sp.read_io(path, layout | right), flows(form["seed"] + 2020)
    sectors = [str(name) for name in SECTORS[form["sectors"]]]
    read = sam.to_frame().loc[[*sectors, *words[:5]], [*sectors, *words[5:9], "ROW"]]
    assert read.to_numpy()[:, :6].tolist() == table[:, :6].tolist()
    assert read.to_numpy()[:6].tolist() == table[:6].tolist()
    assert sam.roles.count("sector") == 6
    assert len(found.blocks) == (0 if form["stack"] == "alone" else 3)
    if found.blocks:
        with pytest.raises(sp.InputError, match=re.escape(found.blocks[1].range)):
            sp.read_io(path, right)
        earlier = sp.read_io(path, layout | right | {"year": 2019}).block(["sector"], ["sector"])
        assert earlier.tolist() == flows(form["seed"] + 2019)[:6, :6].tolist()


@settings(max_examples=10)
@given(st.sampled_from(["csv", *WRITERS]), st.booleans(), st.integers(0, 3))
def test_a_sam_among_other_years(path, zimbabwe, kind, beside, gap):
    cells, size = {}, len(zimbabwe.names) + 2 + gap
    for n, year in enumerate((1990, 1991)):
        rows = [[x, *row] for x, row in zip(zimbabwe.names, zimbabwe.values * (2 - n), strict=True)]
        rows = [[f"SAM for {year}"], ["", *zimbabwe.names], *np.array(rows, object).tolist()]
        cells |= from_rows(rows, n * size * (not beside), n * size * beside)
    cells = {key: float(x) if isinstance(x, float) else x for key, x in cells.items()}
    found = inspect(save(cells, kind, path))
    assert found.settings["year"] == 1991
    for choice in ({"year": 1991}, {"range": found.blocks[1].range}):
        assert np.array_equal(sp.read_sam(path, **choice).values, zimbabwe.values)
    with pytest.raises(sp.InputError, match=f"2 tables: {found.blocks[0].range}"):
        sp.read_sam(path)


def test_a_layout_chooses_among_stacked_tables(cli):
    layout = yaml.safe_load(STACKED.with_name("layout.yaml").read_text())
    assert sp.read_io(STACKED, layout).gdp() == 313
    assert sp.read_io(STACKED, layout | {"year": 2020}).gdp() == 303
    assert sp.read_io(STACKED, layout | {"range": "a2:$h$9"}).gdp() == 303
    printed = cli("inspect", STACKED)[1]
    assert "A1:H9 (Flows in 2020)\n  A11:H19 (Flows in 2021)" in printed
    assert "GDP is 303" in cli("inspect", STACKED, "--year", 2020)[1]
    assert "GDP is 303" in cli("inspect", STACKED, "--range", "A1:H9")[1]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"year": 2019}, "none is of 2019: A1:H9"),
        ({"year": None, "repeated": "add"}, "holds 2 tables"),
        ({"range": "top"}, "like A5:BX120"),
        ({"range": "K1:Z9"}, "nothing in the range K1:Z9"),
    ],
)
def test_a_choice_that_names_no_table(choice, message):
    layout = yaml.safe_load(STACKED.with_name("layout.yaml").read_text())
    with pytest.raises(sp.InputError, match=message):
        sp.read_io(STACKED, layout | choice)


def test_a_small_table_above_the_real_one(tmp_path):
    text = "Key figures\n,Level,Growth\nGDP,303,2\nJobs,41,1\n\n" + STACKED.read_text()
    (tmp_path / "t.csv").write_text(text.split("\n\nFlows in 2021")[0])
    assert inspect(tmp_path / "t.csv").gdp == 303


HEAD = ",a,b,c,Households,Exports\n"
HOME = "a,11,32,7,47,23\nb,17,26,21,104,42\nc,8,19,14,140,9\n"
FOREIGN = "a,3,9,1,5,0\nb,6,20,4,31,0\nc,4,8,7,2,0\n"
COSTS = "Wages,43,60,87,,\nSurplus,28,36,49,,\n"


def led(text, first, rest=None):
    lines = text.splitlines(keepends=True)
    return f"{first},{lines[0]}" + "".join(
        f"{first if rest is None else rest},{x}" for x in lines[1:]
    )


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}Domestic\n{HOME}Imports\n{FOREIGN}{COSTS}",
        f"Domestic\n{HEAD}{HOME}\nImports\n{HEAD}{FOREIGN}{COSTS}",
        f",{HEAD}{led(HOME, 'Domestic')}{led(FOREIGN, 'Imports')}{led(COSTS, '')}",
        f",{HEAD}{led(HOME, 'Domestic', '')}{led(FOREIGN, 'Imports', '')}{led(COSTS, '')}",
    ],
    ids=["sections", "headed twice", "origin column", "merged origin"],
)
def test_a_domestic_and_an_imported_row_for_each_code(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    layout = inspect(tmp_path / "t.csv").layout
    assert (layout["repeated"], layout["rows"]["Imports"]) == ("add", "imports")
    sam = sp.read_io(tmp_path / "t.csv", layout)
    assert sam.block(["rest_of_world"], ["sector"]).tolist() == [[18, 61, 21]]
    assert sam.to_frame().loc["b", "a"] == 17 + 6
    assert (sam.gdp(), sam.gaps().any()) == (303, False)
    with pytest.raises(sp.InputError):
        sp.read_io(tmp_path / "t.csv", layout | {"repeated": None})


def test_imported_rows_under_a_heading_in_another_language(tmp_path):
    (tmp_path / "t.csv").write_text(f"{HEAD}Kotimaiset\n{HOME}Tuonti\n{FOREIGN}{COSTS}")
    layout = inspect(tmp_path / "t.csv").layout
    assert layout["rows"]["rows 7:9"] == "imports"
    assert sp.read_io(tmp_path / "t.csv", layout).gdp("spending") == 303


def test_codes_that_come_once_for_each_kind_of_owner_are_added_up(tmp_path):
    (tmp_path / "t.csv").write_text(
        ",a,b,a,b,Households\na,1,2,3,4,30\nb,5,6,7,8,24\na,2,0,1,3,54\nb,4,1,0,2,63\n"
        "Wages,28,41,49,53,\n"
    )
    layout = inspect(tmp_path / "t.csv").layout
    sam = sp.read_io(tmp_path / "t.csv", layout)
    assert sam.block(["sector", "labor"], ["sector"]).tolist() == [[7, 9], [16, 17], [77, 94]]
    with pytest.raises(sp.InputError, match=r"cell A2, cell A4.*`repeated: add`"):
        sp.read_io(tmp_path / "t.csv", layout | {"repeated": None})


SUPPLY = [["", "Farming", "Making", "Imports"], ["crops", 100, 4, 20], ["goods", 3, 190, 45]]
INPUTS = [["", "Farming", "Making"], ["crops", 12, 48], ["goods", 21, 63]]
FINAL = [["", "Households", "Exports", "Total"], ["goods", 116, 38, 154], ["crops", 45, 19, 64]]
ADDED = [["", "Making", "Farming"], ["Wages", 50, 30], ["Surplus", 33, 40], ["Total", 83, 70]]


def test_final_demand_and_value_added_on_sheets_of_their_own(cli, tmp_path):
    file, layout = tmp_path / "t.xlsx", tmp_path / "layout.yaml"
    sheets = {"S": SUPPLY, "U": INPUTS, "F": FINAL, "V": ADDED}
    file.write_bytes(WRITERS["xlsx"]({name: from_rows(x) for name, x in sheets.items()}))
    words = ["inspect", file, "--sheet", "S", "--use-sheet", "U"]
    assert "under `final_demand`" in cli(*words)[1]
    code, printed = cli(
        *words, "--final-demand-sheet", "F", "--value-added-sheet", "V", "-o", layout
    )
    assert code == 0, printed
    sam = sp.read_sut(file, file, layout)
    assert sam.to_frame().loc[
        ["c_crops", "Wages"], ["a_Farming", "Households"]
    ].values.tolist() == [
        [12, 45],
        [30, 0],
    ]
    assert (sam.gdp(), sam.gaps().any()) == (153, False)


def test_supply_and_use_on_one_sheet(tmp_path):
    use = [[*INPUTS[0], "Households"], [*INPUTS[1], 64], [*INPUTS[2], 154], ["Wages", 70, 83]]
    file = save(from_rows([["Supply"], *SUPPLY, [], ["Use"], *use]), "csv", tmp_path / "t.csv")
    assert (inspect(file).gdp, inspect(file).layout["use"]["range"]) == (153, "A6:D10")
    assert inspect_pair(file, file, (None, None), cells=("A1:D4", "A6:D10")).gdp == 153


def test_the_date_of_printing_is_not_the_tables_year(tmp_path):
    text = STACKED.read_text().replace(
        "2020\n", "2020\nExported 2022-05-15\nSource: survey, 2023\n"
    )
    (tmp_path / "t.csv").write_text(text)
    assert [block.year for block in inspect(tmp_path / "t.csv").blocks] == [2020, 2021]


def test_the_ingest_stage_chooses_a_table(tmp_path):
    (tmp_path / "sam.csv").write_text("2020\n,a,b\na,0,5\nb,5,0\n\n2021\n,a,b\na,0,7\nb,7,0\n")
    for choice, total in (({"year": 2020}, 10), ({"range": "A7:C9"}, 14)):
        chosen = ingest.Settings(file="sam.csv", **choice)
        assert ingest.read(chosen, tmp_path.joinpath).values.sum() == total
    relabelled = ingest.Settings(source="io", file="table.csv", layout="layout.yaml", year=2020)
    with pytest.warns(UserWarning, match="reads the table of 2021"):
        ingest.read(relabelled, STACKED.with_name)
