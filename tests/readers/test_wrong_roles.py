"""A wrong role or sign that changes a printed total is reported, and a right reading is not.

The tables are made from an invented economy. Whether a mistake changes a total is judged from the
cells of the SAM, which the right reading must first share with that economy.
"""

import copy
import warnings

import numpy as np
import pytest
from publishers import write_rows
from workbooks import from_rows, xlsx

import sampipe as sp
from sampipe.files.sheet import address

ADDED = {
    "Compensation of employees": "labor",
    "Taxes on production": "activity_tax",
    "Operating surplus": "capital",
}
FINAL = {
    "Households": "household",
    "Government": "government",
    "Fixed investment": "savings_investment",
    "Exports": "exports",
}
ROLES = {**ADDED, **FINAL, "Taxes on products": "sales_tax", "Trade margins": "margin"}
ROLES |= {"Imports": "imports", "Domestic output": "output"}
WRONG = {
    "rows": [*ADDED.values(), "imports", "sales_tax"],
    "columns": [*FINAL.values(), "imports", "sales_tax"],
    "supply": ["imports", "sales_tax", "margin", "output"],
}
MEASURES = {"Value added": "value_added", "Output": "output", "Total output": "output"}
MEASURES |= {"Total use": "supply", "Total supply": "supply", "Total final use": "final_use"}
SYMMETRIC = ("inputs", "below output", "column", "negative column", "two rows")
PAIRS = ("make", "no make", "sheets")
SIZE, CODES = 5, ["S1", "S2", "S3", "S4", "S5"]
MAKERS, GOODS = ["sector", "activity"], ["sector", "commodity"]


def unknown(text):
    """A label that is in no language that sampipe knows."""
    return "".join(chr(0x430 + ord(x) % 32) for x in text)


class Sheet:
    """A block of sectors, with named rows below it and columns beside it. A line with no role is a
    total. `copies` are imported rows, with the block's codes."""

    def __init__(self, block, rows=None, columns=None, copies=None):
        self.block, self.rows, self.columns = block, rows or {}, columns or {}
        self.copies = copies

    def cells(self, say):
        heads = [*CODES[: self.block.shape[1]], *map(say, self.columns)]
        body = np.column_stack([self.block, *self.columns.values()]).tolist()
        found = [[code, *row] for code, row in zip(CODES, body, strict=True)]
        if self.copies is not None:
            found += [[code, *row] for code, row in zip(CODES, self.copies.tolist(), strict=True)]
        return [["", *heads], *found, *([say(x), *y.tolist()] for x, y in self.rows.items())]

    def layout(self, say, by_cells):
        found = {
            part: {say(name): ROLES[name] for name in lines if name in ROLES}
            for part, lines in (("rows", self.rows), ("columns", self.columns))
        }
        if self.copies is not None:
            found["rows"][f"rows {SIZE + 2}:{2 * SIZE + 1}"] = "imports"
            found["repeated"] = "add"
        if by_cells:
            found["block"] = f"B2:{address(SIZE, self.block.shape[1] or 1)}"
            totals = [x for x in (*self.rows, *self.columns) if x not in ROLES]
            # In an unknown language, a draft can only say that a line is a sum.
            found["totals"] = {say(x): MEASURES.get(say(x), "sum") for x in totals}
        return found


def economy(form, seed):
    """The sheets of a balanced economy in one form, and its output, value added and final uses."""
    rng = np.random.default_rng(seed)
    inputs, final = rng.integers(50, 400, (SIZE, SIZE)), rng.integers(900, 4000, (SIZE, 4))
    imports, taxes, wages, levies = rng.integers([200, 50, 900, 30], [700, 150, 1500, 90], (5, 4)).T
    use, bought = inputs.sum(axis=1) + final.sum(axis=1), inputs.sum(axis=0)
    columns = dict(zip(FINAL, final.T, strict=True)) | {"Total final use": final.sum(axis=1)}
    columns["Total use"], rows, copies, sheets = use, {"Total inputs": bought}, None, {}
    if form in PAIRS:
        margins = rng.integers(40, 200, SIZE)
        margins[-1] = -margins[:-1].sum()
        made = use - imports - taxes - margins
        make = rng.integers(5, 60, (SIZE, SIZE)) * (form != "no make")
        make += np.diag(made - make.sum(axis=1))
        supply = {"Domestic output" if form == "no make" else "Total output": made}
        supply |= {"Imports": imports, "Total supply at basic prices": made + imports}
        supply |= {"Trade margins": margins, "Taxes on products": taxes, "Total supply": use}
        sheets["supply"] = Sheet(make[:, : SIZE * (form != "no make")], columns=supply)
        output = make.sum(axis=0)
    else:
        output = use - imports * (form not in ("inputs", "two rows"))
        if form == "inputs":
            rows["Imports"] = imports
        elif form == "two rows":
            copies = rng.integers(10, 90, (SIZE, SIZE + 4))
            final, imports = final + copies[:, SIZE:], copies[:, :SIZE].sum(axis=0)
            copies = np.column_stack([copies, copies[:, SIZE:].sum(axis=1), copies.sum(axis=1)])
            rows = {}
        bought = bought + imports * (form in ("inputs", "two rows"))
        rows |= {"Total at basic prices": bought} if form in ("inputs", "two rows") else {}
        rows |= {"Taxes on products": taxes, "Total at buyers' prices": (bought := bought + taxes)}
    added = output - bought
    rows |= dict(zip(ADDED, (wages, levies, added - wages - levies), strict=True))
    rows |= {"Value added": added, "Output": output}
    if form == "below output":
        rows |= {"Imports": imports, "Supply": use}
    elif "column" in form:
        columns |= {"Imports": imports * (1 if form == "column" else -1), "Total output": output}
    if form == "sheets":
        sheets["use"] = Sheet(inputs, rows)
        sheets["final_demand"] = Sheet(inputs[:, :0], columns=columns)
    else:
        sheets["use" if sheets else "table"] = Sheet(inputs, rows, columns, copies)
    return sheets, {"output": output, "value added": added, "each final use": final.sum(axis=0)}


def printed_totals(sam):
    """What the tables print, worked out from the SAM's cells alone."""
    makers = sam.at(*MAKERS)
    goods = [sam.position[x] for x in sam.names if x in CODES or x.startswith("c_")]
    world, buyers = "rest_of_world", ["household", "government", "savings_investment"]
    final = np.array([sam.values[np.ix_(goods, sam.at(x))].sum(axis=1) for x in (*buyers, world)])
    return {
        "output": sam.values[:, makers].sum(axis=0) - sam.block([world], MAKERS).sum(axis=0),
        "value added": sam.block(ADDED.values(), MAKERS).sum(axis=0),
        "imports": sam.block([world], GOODS).sum(),
        "made": sam.block(["activity"], ["commodity"]).sum(axis=0),
        "final use": final.sum(axis=0),
        "each final use": final.sum(axis=1),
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
