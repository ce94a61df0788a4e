"""A wrong role or sign that changes a printed total is reported, and a right reading is not.

The tables are made from an invented economy. Whether a mistake changes a total is judged from the
cells of the SAM, which the right reading must first share with that economy.
"""

import copy
import warnings

import numpy as np
import pytest
from printed_tables import ADDED, FINAL, PAIRS, SYMMETRIC, economy, printed_totals, unknown
from publishers import write_rows
from workbooks import from_rows, xlsx

import sampipe as sp

WRONG = {
    "rows": [*ADDED.values(), "imports", "sales_tax"],
    "columns": [*FINAL.values(), "imports", "sales_tax"],
    "supply": ["imports", "sales_tax", "margin", "output"],
}


def mistakes(layout):
    """The layout with one entry's role or sign wrong, or its line left out, in every way."""
    for table in [x for x in ("supply", "use", "final_demand") if x in layout] or [None]:
        for part in ("rows", "columns"):
            for name, role in layout.get(table, layout)[part].items():
                others = [x for x in WRONG["supply" if table == "supply" else part] if x != role]
                for wrong in (*others, {"role": role, "subtract": True}, None):
                    changed = copy.deepcopy(layout)
                    own = changed.get(table, changed)
                    own[part][name] = wrong
                    if wrong is None:
                        del own[part][name]
                        own["ignore"] = [name]
                    yield name, role, wrong, changed


def reader(folder, sheets, say, by_cells):
    """The right layout, and a function that gives the SAM of a layout and what was warned of."""
    layouts = {name: sheet.layout(say, by_cells) for name, sheet in sheets.items()}
    cells = {name: sheet.cells(say) for name, sheet in sheets.items()}
    if "final_demand" in sheets:
        files = [folder / "tables.xlsx"] * 2
        files[0].write_bytes(xlsx({name: from_rows(rows) for name, rows in cells.items()}))
        layouts = {name: layout | {"sheet": name} for name, layout in layouts.items()}
    else:
        files = [write_rows(folder / f"{name}.csv", rows) for name, rows in cells.items()]

    def read(layout):
        with warnings.catch_warnings(record=True, action="always") as heard:
            sam = (sp.read_sut if files[1:] else sp.read_io)(*files, layout)
        return sam, " ".join(str(x.message) for x in heard)

    return layouts.get("table", layouts), read


def check_mistakes(folder, form, say, by_cells, seed, share=1.0):
    """Try a share of the mistakes, and count those that change a total. Each must be named."""
    sheets, truth = economy(form, seed)
    layout, read = reader(folder, sheets, say, by_cells)
    right, warned = read(layout)
    assert (warned, len(right.tie_out.totals) > 5) == ("", True)
    before, rng, caught = printed_totals(right), np.random.default_rng(seed), 0
    assert all(np.array_equal(before[x], truth[x]) for x in truth)
    if say is unknown:  # no sum tells households from government
        del before["each final use"]
    for name, role, wrong, changed in mistakes(layout):
        # Nor does any tell imports from taxes on supply, unless a total stands between them.
        is_alike = {role, str(wrong)} == {"imports", "sales_tax"} and form in SYMMETRIC[1:4]
        if rng.random() > share or (is_alike and say is unknown):
            continue
        try:
            sam, warned = read(changed)
        except sp.InputError:
            continue
        after = printed_totals(sam)
        if not all(np.allclose(after[x], before[x]) for x in before):
            assert f"'{name}' (cell" in warned or f"of the {name}," in warned, (role, wrong)
            caught += 1
    return caught


@pytest.mark.parametrize("say", [str, unknown], ids=["English", "unknown"])
@pytest.mark.parametrize("form", [*SYMMETRIC, *PAIRS])
def test_every_mistake_that_changes_a_total_is_reported(tmp_path, form, say):
    seed = len(form)
    by_cells = say is unknown or form == "two rows" or seed % 2
    assert check_mistakes(tmp_path, form, say, by_cells, seed, share=0.5) > 10


@pytest.mark.parametrize("form", [*SYMMETRIC, *PAIRS])
def test_a_right_reading_of_rounded_figures_is_quiet(tmp_path, form):
    for seed in range(4):
        sheets, _ = economy(form, seed)
        for sheet in sheets.values():
            for lines in (sheet.rows, sheet.columns):
                lines.update({name: (cells / 37).round() for name, cells in lines.items()})
            sheet.block = (sheet.block / 37).round()
            sheet.copies = None if sheet.copies is None else (sheet.copies / 37).round()
        layout, read = reader(tmp_path, sheets, [str, unknown][seed % 2], by_cells=True)
        assert read(layout)[1] == ""


@pytest.mark.parametrize(
    ("total", "parts"), [("Total surplus", [1, 2, 3]), ("Net total", [0, 1, 2])]
)
def test_usual_choices_about_mixed_income_and_depreciation_are_quiet(tmp_path, total, parts):
    sheet = economy("inputs", 0)[0]["table"]
    wages, surplus = (sheet.rows.pop(x) for x in ("Compensation of employees", "Operating surplus"))
    del sheet.rows["Value added"]
    lines = np.array([wages, surplus // 4, surplus - surplus // 4 - surplus // 3, surplus // 3])
    roles = {"Pay": "labor", "Mixed income": "labor", "Profit": "capital", "Wear": "capital"}
    layout = sheet.layout(str, by_cells=False)
    sheet.rows |= {**dict(zip(roles, lines, strict=True)), total: lines[parts].sum(axis=0)}
    layout["rows"] |= roles
    assert sp.read_io(write_rows(tmp_path / "t.csv", sheet.cells(str)), layout).tie_out.ok
