"""Intervals, agreement in sign, and what drives the spread."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from sampipe.engine.dual import Array
from sampipe.experiments.sweeps.work import OUTCOME

GROUP = ["input", "point", "scenario"]
REST = "data and interactions"

_HELD = 2_000_000  # numbers in memory at once; more outcomes take more passes over the results
NO_CHANGE = 1e-9  # percent
_MOST_DRIVERS = 8


def summarise(
    results: Callable[[], Iterator[pd.DataFrame]],
    cases: pd.DataFrame,
    uncertain: Sequence[str],
    interval: float,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summary and the drivers of one source. `results` streams its results, in pieces."""
    summaries, drivers = [], []
    keys = ["scenario", *OUTCOME]
    outcomes = pd.DataFrame(columns=keys)
    for piece in results():
        found = piece[keys].drop_duplicates()
        outcomes = pd.concat([outcomes, found]).drop_duplicates() if len(outcomes) else found
    first, count = int(cases["case"].min()), cases["case"].nunique()
    width = max(1, _HELD // count)
    for start in range(0, len(outcomes), width):
        chosen = outcomes.iloc[start : start + width].reset_index(drop=True)
        index, values = pd.MultiIndex.from_frame(chosen), np.full((count, len(chosen)), np.nan)
        for piece in results():
            column = index.get_indexer(pd.MultiIndex.from_frame(piece[keys]))
            row = piece["case"].to_numpy() - first
            values[row[column >= 0], column[column >= 0]] = piece["value"].to_numpy()[column >= 0]
        for key, group in cases.groupby(GROUP, sort=False):
            labels = dict(zip(GROUP, key, strict=True))
            solved, mine = group[group["solved"]], (chosen["scenario"] == key[2]).to_numpy()
            block = values[np.ix_(solved["case"].to_numpy() - first, mine)]
            defined = np.isfinite(block).all(axis=0) & (len(solved) > 0)
            block, names = block[:, defined], chosen[mine][defined].assign(**labels)
            if block.size:
                names = names[[*GROUP, *OUTCOME]].reset_index(drop=True)
                tally = {"solved": len(solved), "failed": len(group) - len(solved)}
                summaries.append(names.assign(**tally, **_spread(block, interval)))
                drivers += _drivers(names, block, solved[list(uncertain)])
    return _joined(summaries, _SUMMARY), _joined(drivers, {"driver": "str", "share": "float64"})


_SUMMARY = {
    **dict.fromkeys(["solved", "failed"], "int64"),
    **dict.fromkeys(["mean", "sd", "low", "median", "high", "same_sign"], "float64"),
}


def _joined(tables: list[pd.DataFrame], numbers: dict[str, str]) -> pd.DataFrame:
    kinds = dict.fromkeys([*GROUP, *OUTCOME], "str") | numbers
    return pd.concat(tables or [pd.DataFrame(columns=list(kinds))], ignore_index=True).astype(kinds)


def _spread(block: Array, interval: float) -> dict[str, Array]:
    low, median, high = np.quantile(block, [(1 - interval) / 2, 0.5, (1 + interval) / 2], axis=0)

    def sign(x: Array) -> Array:
        return np.sign(x) * (np.abs(x) > NO_CHANGE)

    return {
        "mean": block.mean(axis=0),
        "sd": block.std(axis=0, ddof=1) if len(block) > 1 else np.full(block.shape[1], np.nan),
        "low": low,
        "median": median,
        "high": high,
        "same_sign": (sign(block) == sign(median)).mean(axis=0),
    }


def _drivers(names: pd.DataFrame, block: Array, inputs: pd.DataFrame) -> list[pd.DataFrame]:
    """Each input's share of each outcome's variance, from an additive quadratic regression.

    A share is the variance of the input's terms less what chance alone would give them. What
    is left belongs to the data's draws and to interactions.
    """
    draws, count = inputs.shape
    varied = block.std(axis=0) > NO_CHANGE
    if not count or draws < 4 * count + 4 or not varied.any():
        return []
    x = ((inputs - inputs.mean()) / inputs.std()).to_numpy()
    terms = np.stack([x, x**2 - (x**2).mean(axis=0)], axis=2)
    y = (block[:, varied] - block[:, varied].mean(axis=0)) / block[:, varied].std(axis=0)
    flat = terms.reshape(draws, -1)
    slopes = np.linalg.lstsq(flat, y, rcond=None)[0]
    chance = 2 * ((y - flat @ slopes) ** 2).mean(axis=0) / (draws - 2 * count - 1)
    fitted = [(terms[:, k] @ slopes[2 * k : 2 * k + 2]).var(axis=0) for k in range(count)]
    explained = np.maximum(np.array(fitted) - chance, 0)
    rest = ((y - flat @ slopes) ** 2).sum(axis=0) / (draws - 2 * count - 1)
    shares = np.vstack([explained, rest])
    shares /= shares.sum(axis=0)
    top = np.argsort(-shares, axis=0, kind="stable")[:_MOST_DRIVERS]
    table = names[varied].iloc[np.repeat(np.arange(shares.shape[1]), len(top))]
    labels = np.array([*inputs.columns, REST], dtype=object)
    return [
        table.assign(
            driver=labels[top.T.ravel()], share=np.take_along_axis(shares, top, 0).T.ravel()
        )
    ]
