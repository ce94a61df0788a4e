"""An invented economy, in each form in which offices print their tables."""

import numpy as np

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
