"""What the tie-out lists, and where it is shown. test_wrong_roles.py has what it must catch."""

import json
import re
import warnings
import zipfile

import numpy as np
import pytest
from publishers import write_rows

import sampipe as sp
from sampipe.readers.drafting.inspection import inspect

ROWS = {
    "Imports": "imports",
    "Taxes on products": "sales_tax",
    "Compensation of employees": "labor",
    "Taxes on production": "activity_tax",
    "Operating surplus": "capital",
}
COLUMNS = {
    "Households": "household",
    "Government": "government",
    "Fixed investment": "savings_investment",
    "Exports": "exports",
}
MAKERS = ["sector"]
TARIFF = {"target": "tariff", "add": 0.1}


def table(seed, size=5, by_product=False):
    """A balanced table with its totals. Imports are inputs, or stand below output by product."""
    rng = np.random.default_rng(seed)
    names = [f"S{n}" for n in range(size - 1)] + ["S9"]
    uses = np.hstack([rng.integers(50, 400, (size, size)), rng.integers(900, 4000, (size, 4))])
    costs = rng.integers([200, 50, 900, 30], [700, 150, 1500, 90], (size, 4)).T
    costs = np.vstack([costs, uses.sum(axis=1) - uses[:, :size].sum(axis=0) - costs.sum(axis=0)])
    lines = dict(zip(ROWS, costs, strict=True)) | {"Value added": costs[2:].sum(axis=0)}
    lines["Output"] = uses.sum(axis=1) - by_product * costs[0]
    if by_product:
        lines |= {"Imports": lines.pop("Imports"), "Supply": uses.sum(axis=1)}
    return [
        ["", *names, *COLUMNS, "Total use"],
        *([name, *row, row.sum()] for name, row in zip(names, uses, strict=True)),
        ["Total", *uses.sum(axis=0)],
        *([name, *row] for name, row in lines.items()),
    ]


def read(file, layout):
    with warnings.catch_warnings(record=True, action="always") as heard:
        return sp.read_io(file, layout), " ".join(str(x.message) for x in heard)


def test_a_role_that_contradicts_its_label_can_be_confirmed(tmp_path):
    write_rows(file := tmp_path / "t.csv", table(0))
    layout = {"rows": ROWS, "columns": COLUMNS | {"Government": "household"}}
    assert "`checked: true`" in read(file, layout)[1]
    layout["columns"]["Government"] = {"role": "household", "checked": True}
    assert read(file, layout)[1] == ""


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sampipe.errors.SampipeWarning")
def test_the_tie_out_outlives_balancing_and_storage(tmp_path):
    write_rows(file := tmp_path / "t.csv", table(0))
    sam = sp.read_io(file, {"rows": ROWS | {"Operating surplus": "imports"}, "columns": COLUMNS})
    sp.balance(sam, solver="direct").sam.write(tmp_path / "sam.parquet")
    with pytest.warns(sp.SampipeWarning, match="'Operating surplus'"):
        stored = sp.read_sam(tmp_path / "sam.parquet")
    assert stored.tie_out == sam.tie_out
    report = sp.validate(stored)
    assert sam.tie_out.warning in report.warnings
    assert "Value added" in report.to_html().partition('id="tie-out"')[2]


COMMANDS = """
run; run; validate; sweep; describe; explain duty gdp; compare duty duty; export -o all.gms
export -t welfare -o w.csv; export model/runs/duty -o run.gms; stage ingest; stage balance
inspect t.csv; multipliers t.csv --layout layout.yaml; init other --sam {0}; inspect {0}
convert t.csv --from io --layout layout.yaml --to sam -o c.csv; convert {0} --to sam -o c.csv
describe {0}; validate {0}; balance {0} -o b.csv; aggregate {0} --prefix 2 -o a.csv
multipliers {0}; export {0} -o s.csv; compare {0} model/runs/duty/sam.parquet
"""


@pytest.mark.slow
def test_every_command_says_once_what_was_missed_and_that_imports_compete_with_nothing(
    cli, tmp_path, monkeypatch
):
    rows = table(0)
    rows[-2][2] += 300
    monkeypatch.chdir(tmp_path)
    write_rows(tmp_path / "t.csv", rows)
    (tmp_path / "model").mkdir()
    for name, content in {
        "layout.yaml": {"rows": ROWS, "columns": COLUMNS},
        "params.yaml": {
            "ingest": {"source": "io", "file": "t.csv", "layout": "layout.yaml"},
            "sweep": {"draws": 2, "data_error": 0.01},
        },
        "model/scenarios.yaml": {"scenarios": {"duty": {"shocks": [TARIFF]}}},
    }.items():
        (tmp_path / name).write_text(json.dumps(content))

    def said(printed):
        return printed.count("does not agree with t.csv"), printed.count("compete with nothing")

    for command in re.split("[;\n]", COMMANDS.format("processed/balanced.parquet").strip()):
        code, printed = cli(*command.split())
        assert (code, *said(printed)) == (0, 1, 1), command
    brief = zipfile.ZipFile("model/brief.docx").read("word/document.xml").decode()
    assert (*said(brief), brief.count("no sector makes")) == (1, 1, 1)
    for stage, times in (("balance", 0), ("report", 1)):
        monkeypatch.setenv("DVC_STAGE", stage)
        assert said(cli("stage", stage)[1]) == (times, times)


@pytest.mark.parametrize("by_product", [False, True])
def test_only_a_shock_to_imports_that_compete_with_nothing_is_warned_of(tmp_path, by_product):
    write_rows(file := tmp_path / "t.csv", table(0, by_product=by_product))
    sam, warned = read(file, {"rows": ROWS, "columns": COLUMNS})
    assert warned == ""
    model, dearer = sp.calibrate(sam), {"target": "import_price", "multiply": 1.01}
    for shocks in ([TARIFF, dearer], [dearer], [dearer | {"target": "export_price"}]):
        with warnings.catch_warnings(record=True, action="always") as heard:
            model.solve(shocks)
        times = sum("100% of imports are goods that no sector" in str(x.message) for x in heard)
        assert times == (dearer in shocks and not by_product)


def test_a_draft_reads_next_years_table_with_a_title_and_a_sector_more(tmp_path):
    write_rows(tmp_path / "old.csv", table(1))
    write_rows(tmp_path / "new.csv", [["Next year"], [], *(["", *x] for x in table(2, size=6))])
    layout = inspect(tmp_path / "old.csv").layout
    layout["rows"]["row 12"] = layout["rows"].pop("Operating surplus")
    sam, warned = read(tmp_path / "new.csv", layout)
    assert (sam.roles.count("sector"), warned, sam.gaps().any()) == (6, "", False)
    assert sam.block(["capital"], MAKERS).tolist() == [table(2, size=6)[12][1:]]


@pytest.mark.parametrize("by_cells", [False, True])
def test_what_a_range_cuts_off_is_listed(tmp_path, by_cells):
    rows = table(0)
    rows[0] += ["", "Jobs"]
    for row in rows[1:6]:
        row += ["", 7]
    rows += [["Hours", 1, 2, 3, 4, 5], [], [], [], ["Last year"], *table(1), *table(2)]
    write_rows(file := tmp_path / "t.csv", [["Table", 2020], *rows])
    layout = {"range": "A2:K15", "rows": ROWS, "columns": COLUMNS}
    sam, warned = read(file, layout | ({"block": "B3:F7"} if by_cells else {}))
    found = [(x.label, x.place, x.sum) for x in sam.tie_out.left_out]
    assert found[:2] == [("Jobs", "column M", 35), ("Hours", "row 16", 15)]
    assert ([x[1] for x in found[2:]], warned) == (["rows 22:48"], "")


def test_a_range_does_not_list_the_other_table_of_its_pair(tmp_path):
    supply = [["", "A", "B", "Imports"], ["A", 9, 1, 2], ["B", 0, 20, 4]]
    use = [["", "A", "B", "Households"], ["A", 1, 2, 9], ["B", 3, 4, 17], ["Wages", 5, 15]]
    write_rows(file := tmp_path / "t.csv", [*supply, [], *use, ["Jobs", 3, 4]])
    layout = {
        "supply": {"range": "A1:D3", "columns": {"Imports": "imports"}},
        "use": {"range": "A5:D8", "rows": {"Wages": "labor"}},
    }
    layout["use"]["columns"] = {"Households": "household"}
    left_out = sp.read_sut(file, file, layout).tie_out.left_out
    assert [(x.table, x.label) for x in left_out] == [("use", "Jobs")]
