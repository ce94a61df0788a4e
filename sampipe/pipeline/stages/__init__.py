"""The stages, in order. Each module has its section of params.yaml and a `STAGE`."""

from pathlib import Path

from sampipe.pipeline.project import Project
from sampipe.pipeline.stages import (
    aggregate,
    balance,
    calibrate,
    ingest,
    multipliers,
    report,
    solve,
    sweep,
    validate,
)

STAGES = {
    module.STAGE.name: module.STAGE
    for module in (
        ingest,
        aggregate,
        balance,
        validate,
        multipliers,
        calibrate,
        solve,
        sweep,
        report,
    )
}


def open_project(root: Path) -> Project:
    return Project(root, STAGES)
