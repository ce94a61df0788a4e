"""Update BEA's 2017 SAM to 2019's totals by each method, and compare with the real 2019 table.

python benchmarks/update_bea.py [SUPPLY USE]
"""

from __future__ import annotations

import sys

import numpy as np
import pandas as pd
from common import BEA_SUMMARY

import sampipe as sp
from sampipe.sam.gdp import gdp_parts


def errors(estimate: pd.DataFrame, real: sp.SAM) -> str:
    """The mean absolute error of all cells and of intermediate use, and the worst cell's."""
    actual = real.to_frame()
    miss = (estimate - actual).abs().loc[actual.index, actual.columns].to_numpy()
    inputs = np.ix_(real.at("commodity"), real.at("activity"))
    shares = (miss[at].sum() / np.abs(real.values[at]).sum() for at in (..., inputs))
    return " | ".join([*(f"{100 * share:.2f}" for share in shares), f"{miss.max():,.0f}"])


def main() -> None:
    tables = sys.argv[1:] or BEA_SUMMARY
    old, real = (sp.balance(sp.read_bea(*tables, year=year)).sam for year in (2017, 2019))
    totals = [
        {"kind": "total", "account": name, "value": total}
        for name, total in real.to_frame().sum(axis=1).items()
    ]
    spending = gdp_parts(real)["spending"]
    aggregates = [{"kind": "gdp", "value": real.gdp()}] + [
        {"kind": name, "value": abs(spending[name])}
        for name in ("private consumption", "fixed investment", "exports", "imports")
    ]
    print("| Known of 2019 | Method | All cells, % | Intermediate use, % | Worst cell |")
    print("|---|---|---|---|---|")
    print(f"| nothing | 2017 as it is | {errors(old.to_frame(), real)} |")
    scaled = sp.SAM.from_frame(old.to_frame() * real.gdp() / old.gdp(), old.accounts)
    print(f"| GDP | 2017 scaled up | {errors(scaled.to_frame(), real)} |")
    for known, start, constraints, methods in (
        ("GDP and four of its parts", old, aggregates, ["entropy"]),
        ("the same, after scaling up", scaled, aggregates, ["entropy"]),
        ("every total", old, totals, ["entropy", "gras", "least_squares", "coefficients", "ras"]),
    ):
        for method in methods:
            try:
                found = errors(sp.balance(start, constraints, method=method).sam.to_frame(), real)
            except sp.DataError as error:
                found = f"{error} | |"
            print(f"| {known} | `{method}` | {found} |")


if __name__ == "__main__":
    main()
