"""The invented region and the helpers that the regional model's tests share."""

from functools import cache

import pandas as pd
from support import KEYS, ROOT

import sampipe as sp

SNAP = ROOT / "sampipe" / "examples" / "snap"
POOR, OTHERS = ["10001", "10002", "10003"], [str(code) for code in range(10004, 10010)]
INCOME_ELASTICITIES = pd.DataFrame(
    {"parameter": "ine", "commodity": range(3001, 3006), "value": [0.57, 0.53, 0.87, 1.16, 1.19]}
)


@cache
def region():
    return sp.read_implan(SNAP / "raw" / "invented_region.gms")


@cache
def regional():
    return sp.calibrate(region(), "regional", INCOME_ELASTICITIES)


def results(solution, column="value"):
    return solution.to_frame().set_index(KEYS)[column].sort_index()
