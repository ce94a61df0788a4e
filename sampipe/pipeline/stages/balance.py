"""Balancing, and the list of every change made so far."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from sampipe.balancing.balance import balance
from sampipe.files import store
from sampipe.pipeline.project import Project, Stage, StageSettings, both
from sampipe.pipeline.stages.aggregate import AGGREGATED
from sampipe.sam.history import adjustments

BALANCED = "processed/balanced"


class Settings(StageSettings):
    solver: Literal["auto", "cvxpy", "direct"] = "auto"


def run(project: Project) -> Iterator[str]:
    result = balance(project.load_sam(AGGREGATED), None, project.settings["balance"].solver)
    changes = store.table_files("adjustments", adjustments(result.sam.history))
    project.save_sam(BALANCED, result.sam)
    store.write_files(project.path("processed"), changes)
    yield repr(result)


STAGE = Stage(
    "balance",
    Settings,
    run,
    [f"{AGGREGATED}.parquet"],
    both(BALANCED, "processed/adjustments"),
    ["balancing"],
    ["cvxpy", "clarabel"],
)
