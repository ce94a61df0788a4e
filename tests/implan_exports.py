"""Invented regions of any size, and their exports in each of IMPLAN's layouts.

region = invent_region(546)      # its Cloud CSV has about 100,000 records
sam = sp.read_implan(region.write_cloud(tmp_path / "sam.csv"))
"""

import csv
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

FOREIGN, DOMESTIC = 25001, 28001
HOUSEHOLDS = list(range(10001, 10010))
GOVERNMENTS = [11001, 11002, 11003, 12001, 12002, 12003]
KINDS = {
    15010: "Transfers",
    15037: "Factor trade",
    15050: "Commodity use",
    15051: "Commodity trade",
    15052: "Commodity make",
    15053: "Factor receipts",
}
FILES = "1x2 2x1 3x1 4x2 2x4 4x3 4x4 5x5 1x5 1x6 5x1 6x1 5x3 6x3 4x5 4x6 5x4 6x4"
TRADE_FILES = "1x7 4x7 1x8 4x8 7x1 7x4 8x1 8x4"


def is_commodity(code):
    return 3000 < code < 5000


def block(code):
    return int(np.searchsorted([3000, 5000, 10000, 20000, 28000], code)) + 1


@dataclass
class Region:
    """`records` are (receiver, type, payer, value) in millions, as the single GAMS file has them.

    `sam` is the same region with trade on the commodity accounts.
    """

    records: list
    sam: pd.DataFrame
    gdp: float

    def write_single_file(self, path):
        path.write_text("".join(f"{r}.{k}.{p} {v!r}\n" for r, k, p, v in self.records))
        return path

    def write_26_files(self, folder):
        files = {name: defaultdict(float) for name in f"{FILES} {TRADE_FILES}".split()}
        for receiver, kind, payer, value in self.records:
            row, column = block(receiver), block(payer)
            files[f"{row}x{column}"][receiver, payer] += value
            if is_commodity(kind) and row > 4:
                files[f"{row + 2}x{column}"][kind, payer] += value
            elif is_commodity(kind):
                files[f"{row}x{column + 2}"][receiver, kind] += value
        folder.mkdir(exist_ok=True)
        for name, cells in files.items():
            lines = (f"{r}.{c} {value!r}\n" for (r, c), value in cells.items())
            (folder / f"region {name}.dat").write_text("".join(lines))
        return folder

    def write_cloud(self, path, *, aggregate=False, by_industry=False):
        """In dollars, as the Cloud's exports are."""
        cells = defaultdict(float)
        for receiver, kind, payer, value in self._by_industry() if by_industry else self.records:
            kind = None if aggregate else 15051 if is_commodity(kind) else kind
            cells[payer, receiver, kind] += value * 1e6
        transfer = "" if aggregate else " TransferCode, TransferDescription,"
        with path.open("w", newline="") as file:
            file.write("PayingCode, PayingDescription, ReceivingCode, ReceivingDescription,")
            file.write(f"{transfer} Value\r\n")
            csv.writer(file).writerows(
                (p, describe(p), r, describe(r), *([k, KINDS[k]] if k else []), f"{value:.6f}")
                for (p, r, k), value in cells.items()
            )
        return path

    def _by_industry(self):
        """Buyers pay each commodity's makers directly, by their market shares."""
        makers = defaultdict(dict)
        for receiver, _, payer, value in self.records:
            if is_commodity(payer):
                makers[payer][receiver] = value
        for receiver, kind, payer, value in self.records:
            if is_commodity(receiver):
                total = sum(makers[receiver].values())
                for maker, made in makers[receiver].items():
                    yield maker, kind, payer, value * made / total
            elif not is_commodity(payer):
                yield receiver, kind, payer, value


def describe(code):
    return f"Sector {code % 3000}, invented" if code < 5000 else f"Account {code}"


def invent_region(sectors=5, seed=0, density=0.3):
    """A balanced region. `density` is the share of commodities that an industry buys."""
    rng = np.random.default_rng(seed)
    n = sectors
    industries, goods = list(range(1, n + 1)), list(range(3001, 3001 + n))
    buyers, sellers = [*HOUSEHOLDS, *GOVERNMENTS, 14001, 14002], [12001, 14002]
    others = [5001, 6001, 7001, 8001, *HOUSEHOLDS, *GOVERNMENTS, 13001, 14001, 14002]
    codes = [*industries, *goods, *others, FOREIGN, DOMESTIC]
    at = {code: i for i, code in enumerate(codes)}
    sam, records = np.zeros((len(codes), len(codes))), []

    def shares(*shape):
        weights = rng.uniform(0.3, 1, shape)
        return weights / weights.sum(axis=0)

    def record(receivers, kind, payers, values):
        values = np.reshape(values, (len(receivers), len(payers)))
        kinds = np.broadcast_to(kind, values.shape)
        records.extend(
            (receivers[i], int(kinds[i, j]), payers[j], float(values[i, j]))
            for i, j in np.argwhere(values)
        )

    def enter(receivers, payers, values):
        cells = np.ix_([at[x] for x in receivers], [at[x] for x in payers])
        sam[cells] += np.reshape(values, (len(receivers), len(payers)))

    def pay(receivers, kind, payers, values):
        record(receivers, kind, payers, values)
        enter(receivers, payers, values)

    def left(code):
        return sam[at[code]].sum() - sam[:, at[code]].sum()

    inputs = shares(n, n) * ((rng.random((n, n)) < density) | np.eye(n, dtype=bool))
    inputs *= rng.uniform(0.3, 0.55, n) / inputs.sum(axis=0)
    groups = np.arange(4, 13) / np.arange(4, 13).sum()
    budgets = 1000 * n * np.array([*0.66 * groups, *0.18 * shares(6), 0.15, 0.01])
    final = shares(n, len(buyers)) * rng.lognormal(0, 0.5, (n, 1))
    final *= budgets / final.sum(axis=0)
    imported, exported = rng.uniform(0.03, 0.2, (2, n)), rng.uniform(0.03, 0.25, (2, n))
    local = 1 - imported.sum(axis=0)
    sold = np.where(rng.random((2, n)) < 0.3, 0.01, 0.0)
    sold[:, 0] = 0.01
    make = 0.05 * np.roll(np.eye(n), 1, axis=0) + np.diag(0.95 - sold.sum(axis=0))
    reach = make * local * (1 + exported.sum(axis=0))
    output = np.linalg.solve(np.eye(n) - reach @ inputs, reach @ final.sum(axis=1))

    users, makers = [*industries, *buyers], [*industries, *sellers]
    use = np.hstack([inputs * output, final])
    sales = np.vstack([make, sold]) * local * use.sum(axis=1)
    record(goods, 15050, users, use * local[:, None])
    record(makers, 15052, goods, sales)
    enter(goods, users, use)
    enter(makers, goods, sales * (1 + exported.sum(axis=0)))
    for partner, bought, shipped in zip((FOREIGN, DOMESTIC), imported, exported, strict=True):
        record([partner] * n, np.array(goods)[:, None], users, use * bought[:, None])
        record(makers, np.array(goods), [partner] * n, sales * shipped)
        enter([partner], goods, use.sum(axis=1) * bought)
        enter(goods, [partner], sales.sum(axis=0) * shipped)

    added = output * (1 - inputs.sum(axis=0))
    split = shares(4, n) * np.array([[0.55], [0.08], [0.3], [0.07]])
    pay([5001, 6001, 7001, 8001], 15053, industries, added * split / split.sum(axis=0))
    pay([DOMESTIC], 15037, [5001], 0.02 * left(5001))
    pay([FOREIGN, DOMESTIC], 15037, [7001], 0.03 * shares(2) * left(7001))
    pay([*HOUSEHOLDS, 11001], 15010, [5001], left(5001) * np.array([*0.88 * groups, 0.12]))
    pay(HOUSEHOLDS, 15010, [6001], left(6001) * groups)
    property_shares = np.array([*0.35 * groups, 0.35, 0.3])
    pay([*HOUSEHOLDS, 13001, 14001], 15010, [7001], left(7001) * property_shares)
    pay([11001, 12001], 15010, [8001], left(8001) * np.array([0.2, 0.8]))
    profit_shares = np.array([*0.5 * groups, 0.2, 0.05, 0.25])
    pay([*HOUSEHOLDS, 11001, 12001, 14001], 15010, [13001], left(13001) * profit_shares)
    pay(HOUSEHOLDS, 15010, [11001, 12001], np.outer(budgets[:9], [0.09, 0.02]))
    pay([11001, 12001, FOREIGN], 15010, HOUSEHOLDS, np.outer([0.08, 0.03, 0.005], budgets[:9]))
    for code in (11002, 11003, 12002, 12003):
        pay([code], 15010, [code // 1000 * 1000 + 1], -left(code))
    for code in (*HOUSEHOLDS, 11001, 12001, 14002, FOREIGN, DOMESTIC):
        receiver, payer = (14001, code) if left(code) > 0 else (code, 14001)
        pay([receiver], 15010, [payer], abs(left(code)))
    names = [str(code) for code in codes]
    return Region(records, pd.DataFrame(sam, names, names), float(added.sum()))
