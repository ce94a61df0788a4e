"""What the model benchmarks share: the reference data, clocks and an invented SAM of any size."""

from __future__ import annotations

import resource
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import sampipe as sp

SHARED = Path(__file__).resolve().parents[2] / "shared"
PUBLIC = SHARED / "public"

BEA_DETAIL = (PUBLIC / "bea/Supply_2017_DET.xlsx", PUBLIC / "bea/Use_SUT_Framework_2017_DET.xlsx")
BEA_SUMMARY = (
    PUBLIC / "bea/supply_tables_1997-2020.xlsx",
    PUBLIC / "bea/use_tables_1997-2020.xlsx",
)


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median CPU time of some work."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def peak_megabytes() -> float:
    """This process's largest resident size so far, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def invented_sam(sectors: int, seed: int = 0) -> sp.SAM:
    """A balanced open economy in which each sector buys from three in ten of the others."""
    rng = np.random.default_rng(seed)
    output = rng.lognormal(3, 1, sectors)
    use = (rng.random((sectors, sectors)) < 0.3) * rng.random((sectors, sectors)) * output[:, None]
    use *= 0.4 * output / use.sum(axis=0)
    names = [f"s{i}" for i in range(sectors)]
    roles = {"lab": "labor", "cap": "capital", "home": "household", "gov": "government"}
    roles |= {"tariff": "import_tax", "s_i": "savings_investment", "row": "rest_of_world"}
    roles = dict.fromkeys(names, "sector") | roles
    frame = pd.DataFrame(0.0, list(roles), list(roles))
    frame.loc[names, names] = use
    wage_share, imports = rng.uniform(0.3, 0.8, sectors), output * rng.uniform(0.1, 0.4, sectors)
    frame.loc["lab", names], frame.loc["cap", names] = 0.6 * output * [wage_share, 1 - wage_share]
    frame.loc["row", names], frame.loc["tariff", names] = imports, 0.1 * imports
    frame.loc[names, "row"] = output * rng.uniform(0.1, 0.3, sectors)
    left = frame[names].sum() - frame.loc[names].sum(axis=1)
    frame.loc[names, ["home", "gov", "s_i"]] = np.outer(left, [0.75, 0.05, 0.2])
    frame.loc["home", ["lab", "cap"]] = frame.loc[["lab", "cap"]].sum(axis=1)
    frame.loc["gov", "tariff"] = frame.loc["tariff"].sum()
    for saver in ("home", "gov", "row"):
        frame.loc["s_i", saver] = frame.loc[saver].sum() - frame[saver].sum()
    return sp.SAM.from_frame(frame, roles)
