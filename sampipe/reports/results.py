"""The results report, which sets scenarios side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sampipe.reports.page import render
from sampipe.sam import SAM

_MOST_ROWS = 40


@dataclass(frozen=True, eq=False)
class Run:
    """A stored scenario: its manifest, and its tables by name (`results`, `gdp`, `welfare`)."""

    name: str
    manifest: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]


def results_page(
    sam: SAM, symbols: pd.DataFrame, runs: Sequence[Run], failures: Mapping[str, str]
) -> str:
    """`sam` is the model's base, `symbols` its `describe()`, `failures` the unsolved scenarios."""
    described = dict(zip(sam.names, sam.descriptions, strict=True))

    def across(table: str, key: str, column: str, variable: str = "") -> pd.DataFrame:
        parts = {}
        for run in runs:
            frame = run.tables[table]
            frame = frame[frame["variable"] == variable] if variable else frame
            parts[run.name] = frame.set_index(key)[column]
        found = pd.DataFrame(parts)
        if len(found) > _MOST_ROWS:
            found = found.loc[found.abs().max(axis=1).nlargest(_MOST_ROWS).index]
        return found.rename(index=lambda x: f"{described[x]} ({x})" if described.get(x) else x)

    tables = [
        ("Real GDP and its parts, % change", across("gdp", "description", "real_percent_change")),
        (
            "Welfare: equivalent variation, % of base spending",
            across("welfare", "household", "EV_percent"),
        ),
    ]
    meanings = symbols.set_index("name")["description"]
    for name in ("EXR", "WF", "QA", "QE", "QM", "PQ"):
        if name in meanings:
            title = f"{meanings[name].capitalize()} ({name}), % change"
            tables.append((title, across("results", "index1", "percent_change", name)))
    return render(
        "results.html", sam=sam, runs=runs, failures=failures, tables=tables, most=_MOST_ROWS
    )
