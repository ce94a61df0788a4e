"""A draft finds the same table in each form, however it is labelled and laid out."""

import numpy as np
import pytest
from printed_tables import CODES, PAIRS, ROLES, SIZE, SYMMETRIC, economy, printed_totals, unknown
from publishers import write_rows

import sampipe as sp
from sampipe.readers.drafting.inspection import inspect, inspect_pair

pytestmark = pytest.mark.filterwarnings("error::sampipe.errors.SampipeWarning")

NAMES = dict(zip(CODES, ["Farms", "Mines", "Mills", "Shops", "Schools"], strict=True))


def other_headings(rows, table):
    """No column has its row's name, nor in a pair the name that it has in the other table."""
    return [[f"{table[0]}{NAMES[x][:3]}." if x in CODES else x for x in rows[0]], *rows[1:]]


def misspelt(*codes):
    def dress(rows, table):
        return [[f"{x}b" if x in codes and table != "supply" else x for x in rows[0]], *rows[1:]]

    dress.__name__ = f"misspelt {' '.join(codes)}"
    return dress


def numbered(rows, table):
    """The numbers go on past the sectors, so that wages and households can have the same one."""
    top = [["", "", *(NAMES.get(x, x) for x in rows[0][1:])], ["", "", *range(1, len(rows[0]))]]
    return top + [[n, NAMES.get(x[0], x[0]), *x[1:]] for n, x in enumerate(rows[1:], 1)]


def year_and_serial_number(rows, table):
    return [["Year", "No", *rows[0]], *([2019, n, *x] for n, x in enumerate(rows[1:], 1))]


def titles_and_notes(rows, table):
    units = ["", *["million"] * (len(rows[0]) - 1)]
    body = [["Goods"], *rows[1:4], ["Services"], *rows[4:]]
    return [[f"The {table}"], ["Rate", 7.45], [], rows[0], units, *body, [], ["Source: invented"]]


def coefficients(rows, table):
    shares = np.random.default_rng(0).random((3, SIZE)).round(3).tolist()
    return rows + [
        [f"Step {x}", *y] for x, y in zip("abc", shares, strict=True) if table != "supply"
    ]


def shuffled(rows, table):
    order = [0, 3, 1, 5, 2, 4] if rows[0][1] in CODES else []
    return [[*(x[j] for j in order), *x[len(order) :]] for x in rows]


def total_first(rows, table):
    """The last column, which is a total, stands before the sectors."""
    width = len(rows[0])
    return [[x[0], x[-1] if len(x) == width else "", *x[1 : width - 1]] for x in rows]


def turned(rows, table):
    full = (x + [""] * (len(rows[0]) - len(x)) for x in rows)
    return rows if table == "use" else list(zip(*full, strict=True))


DRESSES = [other_headings, misspelt("S1"), misspelt("S3", "S5"), numbered, year_and_serial_number]
DRESSES += [titles_and_notes, coefficients, shuffled, total_first, turned]
# With no make matrix, only their names can pair industries with products.
CASES = [
    pytest.param(form, dress, id=f"{form}, {dress.__name__}")
    for form in (*SYMMETRIC[:4], *PAIRS[:2])
    for dress in DRESSES
    if (form, dress) != ("no make", other_headings)
]


@pytest.mark.parametrize(("form", "dress"), CASES)
def test_the_draft_reads_the_economy(tmp_path, form, dress):
    seed = DRESSES.index(dress) + len(form)
    # Only words can show which way round a table is, and which column is output.
    say = str if seed % 2 or dress is turned or form == "no make" else unknown
    sheets, truth = economy(form, seed)
    files = [write_rows(tmp_path / f"{x}.csv", dress(y.cells(say), x)) for x, y in sheets.items()]
    layout = (inspect_pair(*files, (None, None)) if files[1:] else inspect(*files)).layout
    right = {say(name): role for name, role in ROLES.items()}
    for part in (layout.get(table, layout) for table in sheets):
        for entries in (part.get("rows", {}), part.get("columns", {})):
            for name, entry in entries.items():
                entry = entry if isinstance(entry, dict) else {"role": entry}
                assert entry["role"] == (right[name] if say is str else None)
                entries[name] = entry | {"role": right[name]}
    sam = (sp.read_sut if files[1:] else sp.read_io)(*files, layout)
    assert (len(sam.at("sector", "activity")), sam.gaps().any()) == (SIZE, False)
    read = printed_totals(sam)
    for measure in ("output", "value added"):
        assert sorted(read[measure]) == sorted(truth[measure])
    assert sam.block(["sector", "commodity"], ["household"]).sum() == truth["each final use"][0]


@pytest.mark.parametrize("seed", range(30))
def test_a_sheet_of_anything_is_described_or_refused(tmp_path, seed):
    rng = np.random.default_rng(seed)
    stock = ["", "", 0, 1, 2, 3, 17.5, -4, "-", ".", "a", "b", "Total", "Wages", "Exports", "1 a"]
    files = []
    for name in ("one.csv", "other.csv"):
        cells = rng.choice(np.array(stock, dtype=object), rng.integers(1, 8, 2))
        cells[1:, 1:] = np.where(
            rng.random() < 0.5, cells[1:, 1:], rng.integers(0, 9, cells[1:, 1:].shape)
        )
        files.append(write_rows(tmp_path / name, cells.tolist()))
    for look in (lambda: inspect(files[0]), lambda: inspect_pair(*files, (None, None))):
        try:
            said = " ".join(look().found)
        except sp.InputError as refusal:
            said = str(refusal)
        assert any(x in said for x in ("SAM", "table", ".csv")), said
