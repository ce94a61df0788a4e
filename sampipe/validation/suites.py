"""Running rules through Great Expectations, offline."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sampipe.validation.findings import Check, Severity

_MOST_PROBLEMS = 200


@dataclass(frozen=True)
class Rule:
    """Each of `values` must be a number from `low` to `high`. None skips the rule.

    `title` is what passing means, and `fault` what failing does.
    `say` describes the case at a position, and `weight` orders the failures.
    """

    name: str
    title: str
    fault: str
    severity: Severity
    remedy: str
    values: NDArray[np.float64] | None = None
    say: Callable[[int], str] = str
    low: float | None = None
    high: float | None = None
    weight: NDArray[np.float64] | None = None


def nothing_found(name: str, title: str, fault: str, remedy: str, found: Sequence[str]) -> Rule:
    """A rule that warns of each sentence in `found`."""
    return Rule(
        name,
        title,
        fault,
        "warning",
        remedy,
        np.ones(len(found)),
        lambda k: found[k].rstrip("."),
        high=0,
    )


def run(rules: Sequence[Rule]) -> tuple[Check, ...]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations as gx

        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = {"globally": False}
        asset = context.data_sources.add_pandas("sam").add_dataframe_asset("values")
        batches = asset.add_batch_definition_whole_dataframe("whole")
        return tuple(_check(rule, gx, batches) for rule in rules)


def _check(rule: Rule, gx: Any, batches: Any) -> Check:
    about = (rule.name, rule.title, rule.fault, rule.severity)
    if rule.values is None:
        return Check(*about, "skipped", rule.remedy)
    if not len(rule.values):
        return Check(*about, "passed", rule.remedy)
    # A range expectation passes on NaN, so the suite has a not-null expectation too.
    suite = gx.ExpectationSuite(
        name=rule.name,
        expectations=[
            gx.expectations.ExpectColumnValuesToNotBeNull(column="value"),
            gx.expectations.ExpectColumnValuesToBeBetween(
                column="value", min_value=rule.low, max_value=rule.high
            ),
        ],
    )
    batch = batches.get_batch({"dataframe": pd.DataFrame({"value": rule.values})})
    outcome = batch.validate(suite, result_format="COMPLETE")
    if outcome.success:
        return Check(*about, "passed", rule.remedy)
    failed = sorted({i for part in outcome.results for i in part.result["unexpected_index_list"]})
    weight = np.abs(rule.values if rule.weight is None else rule.weight)
    failed.sort(key=lambda i: -np.nan_to_num(weight[i], nan=np.inf))
    problems = tuple(rule.say(i) for i in failed[:_MOST_PROBLEMS])
    return Check(*about, "failed", rule.remedy, len(failed), problems)
