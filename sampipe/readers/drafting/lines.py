"""Which of the lines round a block of sectors count, settled by sales having to equal costs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sampipe.files import totals
from sampipe.files.signs import best_signs
from sampipe.files.sums import last_digit
from sampipe.files.table import Axis
from sampipe.readers.drafting import line_roles
from sampipe.readers.drafting.line_roles import (
    Side,
    reads_as_memo,
    reads_as_total,
    speaks_of,
    worded,
)
from sampipe.readers.layout import SUPPLY
from sampipe.readers.layout_proof import by_account
from sampipe.readers.marking import Reading
from sampipe.readers.posting import is_reversed, post
from sampipe.readers.proof import NEAR_BALANCE
from sampipe.sam.roles import FACTORS, PRODUCT_TAXES, TAXES

Array = NDArray[np.float64]

# A gap between sales and costs, as a share of what sectors buy from and sell to each other. Beyond
# it, a table holds coefficients or multipliers, or is a use table without its supply table.
FAR_FROM_BALANCE = 0.2

# How unlikely it is (as in `best_signs`) that a line is subtracted, left out or counted.
_COSTS = {
    "has a role": (np.inf, 4, 0),
    "has a role, and may be a deduction": (5, 4, 0),
    "adds up others, and has a role": (np.inf, 3, 0),  # better than parts that have none
    "may be part of another": (2, 0.1, 0),  # such as wages within employees' pay
    "unknown": (1.2, 0.5, 0),
    "workings": (6, 0, 4),
    "all of value added": (np.inf, 0, 0.5),
    "total": (np.inf, 0, 3),
    "no payment": (np.inf, 0, 8),
    "copy": (np.inf, 0, np.inf),
}
# The axes whose lines enter the balance of the accounts of each role.
_BALANCED = {
    "sector": [("table", "rows"), ("table", "columns")],
    "commodity": [("supply", "columns"), ("use", "columns"), ("final_demand", "columns")],
    "activity": [("use", "rows"), ("value_added", "rows")],
}
# The roles of which a model has one account, and the name that it gets.
_JOINED = {"government": "Government", "savings_investment": "Investment", "stock_change": "Stocks"}
_PARTS_JOINED = {"labor": "Labour", "capital": "Capital"}


@dataclass(eq=False)
class GuessedLine:
    """A line that is no sector. `effect` is what it adds to sales less costs, if it counts."""

    axis: Axis
    k: int
    side: Side
    role: str
    effect: Array
    kind: str = "unknown"
    usual: int = 1  # -1 for a subsidy that is printed as a positive number
    sign: int = 0


@dataclass
class LineChoice:
    """Every line with numbers for the sectors, and the gap left, as a share of their purchases."""

    lines: list[GuessedLine] = field(default_factory=list)
    gap: float = 0.0

    @property
    def is_closed(self) -> bool:
        return self.gap < NEAR_BALANCE / 2

    @property
    def counted(self) -> list[GuessedLine]:
        return [line for line in self.lines if line.sign]

    @property
    def roles(self) -> set[str]:
        return {line.role for line in self.counted}

    def entries(self, axis: Axis) -> dict[int, Any]:
        """What a layout says of each line of an axis that counts. A blank role is None."""
        lines, found = sorted((x for x in self.counted if x.axis is axis), key=lambda x: x.k), {}
        roles = [line.role for line in lines]
        parts = {x.role for x in lines if "part" in speaks_of(axis.lines[x.k])}
        joined = _JOINED | {role: name for role, name in _PARTS_JOINED.items() if role in parts}
        is_divided = sum(x in ("value_added", "", *FACTORS) for x in roles) > 1
        for line in lines:
            role = "" if line.role == "value_added" and is_divided else line.role
            entry: dict[str, Any] = {"role": role or None}
            if role in joined and roles.count(role) > 1:
                entry["account"] = joined[role]
            # A column that has to be subtracted is supply, which its role will say.
            if line.sign != line.usual and (role or line.side != "columns"):
                entry["subtract"] = True
            found[line.k] = entry if len(entry) > 1 else entry["role"]
        return found

    def wages_within(self) -> GuessedLine | None:
        """The row of labour's pay that is part of value added, where that counts undivided."""
        whole = sum(x.effect.sum() for x in self.counted if x.role == "value_added")
        labor = (x for x in self.lines if x.role == "labor" and x.side == "rows" and whole)
        pay = [x for x in labor if speaks_of(x.axis.lines[x.k]) & {"compensation", "wages"}]
        line = min(pay, key=lambda x: x.effect.sum(), default=None)
        is_divided = any(x.role in ("", *FACTORS) and x.side == "rows" for x in self.counted)
        is_part = line and not is_divided and 0.1 < line.effect.sum() / whole < 1
        return line if is_part else None


def choose_lines(reading: Reading) -> LineChoice:
    """Guess a role for each line that the reading leaves open, and choose those that count.

    Words and sums say how likely each line is to count. `best_signs` then finds the likeliest
    choice under which each sector's sales equal its costs, in whatever language the labels are.
    """
    ledger, choice, use = post(reading).ledger, LineChoice(), reading.use
    size = 2 * float(np.abs(use.rows.sums(use.rows.shared)[use.columns.data]).sum()) or 1.0
    output: dict[str, float] = {}
    for role in ("sector",) if reading.is_symmetric else ("commodity", "activity"):
        accounts = [ledger.names[i] for i in ledger.at(role)]
        axes = [x for x in reading.axes() if x[:2] in _BALANCED[role]]
        lines = [line for x in axes for line in _open_lines(reading, *x, accounts, size)]
        sales, costs = (ledger.values.sum(axis=n)[ledger.at(role)] for n in (1, 0))
        sales += [output.get(name[2:], 0) for name in accounts]
        effects = np.array([line.effect for line in lines]).reshape(len(lines), len(accounts))
        odds = np.array([_COSTS[line.kind] for line in lines], dtype=float).reshape(-1, 3)
        for weight in (1, 5):  # in a table that is wrong in another way, words count for more
            signs = best_signs(effects, costs - sales, weight * odds, last_digit(effects))
            if (gaps := np.abs(signs @ effects + sales - costs)).sum() <= NEAR_BALANCE * size:
                break
        for line, sign in zip(lines, signs.tolist(), strict=True):
            line.sign = int(sign)
        choice.lines += lines
        if role == "commodity" and not reading.has_make:  # an industry makes about its own product
            made = (-x.effect for x in choice.counted if x.side == "supply")
            output = dict(
                zip((x[2:] for x in accounts), max(made, key=np.sum, default=sales), strict=True)
            )
        is_paid = any(x.sign and x.role in ("", "value_added", *FACTORS) for x in lines)
        if role != "activity" or (reading.has_make and is_paid):
            choice.gap = max(choice.gap, float(gaps.sum()) / size)
    # Final buyers pay no tax on production, so a tax that they pay is on products.
    final = [x.k for x in choice.counted if x.axis is use.columns]
    for line in (
        x for x in choice.lines if x.role in ("tax", "activity_tax") and x.axis is use.rows
    ):
        is_open = line.role == "tax" or "production" not in speaks_of(use.rows.lines[line.k])
        if is_open and np.nan_to_num(use.rows.values[line.k, final]).any():
            line.role = "sales_tax"
    choice.lines += _final_only(reading, choice)
    return choice


def _open_lines(
    reading: Reading, table: str, part: str, axis: Axis, accounts: list[str], size: float
) -> list[GuessedLine]:
    """The lines of an axis that have numbers for these accounts, each with a role and a kind."""
    side: Side = "supply" if table == "supply" else "rows" if part == "rows" else "columns"
    across = reading.accounts(table, "columns" if part == "rows" else "rows")
    free = sorted({*axis.others, *axis.ignored})
    every = (by_account(np.nan_to_num(axis.values[k]), across, accounts) for k in free)
    cells = {k: x for k, x in zip(free, every, strict=True) if x.any()}
    sums = totals.totals_among(axis, [k for k in cells if not reads_as_memo(axis.lines[k], side)])
    roles = line_roles.guess_lines({k: axis.lines[k] for k in cells}, cells, side, size, sums)
    is_deducted = side != "rows" and sum(cells[k].sum() for k in cells if roles[k] == "imports") < 0
    found, is_below = list[GuessedLine](), False
    for k, own in cells.items():
        labels, role = axis.lines[k], roles[k]
        is_subsidy = role in TAXES and speaks_of(labels) & {"subsidy", "tax"} == {"subsidy"}
        usual = -1 if is_subsidy and own.sum() > 0 else 1
        is_sale = side == "columns" and role not in SUPPLY
        is_sale |= bool(is_deducted and is_reversed(role, own.sum()))
        line = GuessedLine(axis, k, side, role, (usual if is_sale else -usual) * own, usual=usual)
        is_output = line_roles.measure_named(labels) == "output"
        # Checks and coefficients are tiny, and some choice of them would close what rounding left.
        is_tiny = not role and np.abs(own).sum() < 1e-3 * size
        is_idle = (not role and _is_numbering(axis, k)) or (is_tiny and not worded(labels))
        earlier = [x for x in found if x.kind not in ("copy", "no payment")]
        twins = (cells[x.k] for x in earlier if x.usual == usual and (x.role or not role))
        if (is_output and (side != "supply" or reading.has_make)) or reads_as_memo(labels, side):
            line.kind = "no payment"
        elif is_idle or any(np.allclose(x, own, 1e-6, 0) for x in twins):
            line.kind = "copy"
        elif is_below or (is_tiny and np.abs(own).max() < 1):
            line.kind = "workings"
        else:
            line.kind = _kind(axis, k, roles, sums)
        is_below |= is_output and any(x.role in FACTORS for x in earlier)
        found.append(line)
    return found


def _is_numbering(axis: Axis, k: int) -> bool:
    """Whether a line only has the sectors' codes, serial numbers or year."""
    cells = np.abs(axis.values[k, sorted(axis.across.shared)])
    steps, is_first = np.diff(cells), k < min(axis.shared, default=0)
    is_count = len(steps) > 1 and (steps >= 0).all() and (is_first or np.median(steps) <= 1)
    return bool(is_count and not (cells % 1).any())


def _kind(axis: Axis, k: int, roles: dict[int, str], sums: dict[int, list[int]]) -> str:
    """A line's key in `_COSTS`, from all lines' `roles`, and the parts of those that are `sums`."""
    role, parts = roles[k], {i for i in roles if "part" in speaks_of(axis.lines[i])}
    wholes = {i: roles[i] for i in roles.keys() - parts}
    is_total = k in sums or reads_as_total(axis.lines[k])
    if role == "value_added":
        return "all of value added"
    is_unknown = not (role or is_total or line_roles.role_labelled(axis.lines[k], "rows"))
    if k in parts and (is_unknown or (role in FACTORS and role in wholes.values())):
        return "may be part of another"
    if is_total and role != "output":
        # It stands for its parts, unless they have roles and a line that is whole has this one.
        finer = [x for i, x in wholes.items() if not (i in sums or reads_as_total(axis.lines[i]))]
        is_spare = (
            k in wholes and role in finer and all(roles.get(i, True) for i in sums.get(k, ()))
        )
        return "total" if is_spare or not role else "adds up others, and has a role"
    if not role:
        return "unknown"
    return "has a role, and may be a deduction" if role in (*SUPPLY, *TAXES) else "has a role"


def _final_only(reading: Reading, choice: LineChoice) -> list[GuessedLine]:
    """The taxes and imports that only final buyers pay, and the exports only of imports.

    No sector's balance shows these, but GDP or trade would be short without them.
    """
    found, taken = [], {(line.axis, line.k) for line in choice.lines}
    sides: list[tuple[Axis, Side, tuple[str, ...]]] = [
        (reading.use.rows, "rows", (*PRODUCT_TAXES, *["imports"] * reading.is_symmetric)),
        (reading.use.columns, "columns", ("exports",)),
    ]
    for axis, side, wanted in sides:
        corner = [line.k for line in choice.counted if line.axis is axis.across]
        cells = {k: np.nan_to_num(axis.values[k, corner]) for k in axis.others}
        lines = {k: axis.lines[k] for k in cells if cells[k].any() and (axis, k) not in taken}
        lines = {
            k: x for k, x in lines.items() if not (reads_as_total(x) or reads_as_memo(x, side))
        }
        for k, role in line_roles.guess_lines(lines, cells, side, np.inf).items():
            if role in wanted and not speaks_of(lines[k]) >= {"imports", "exports"}:
                found.append(GuessedLine(axis, k, side, role, np.zeros(0), sign=1))
    return found
