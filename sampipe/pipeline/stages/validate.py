"""Validation. Errors stop the pipeline, after the report is written."""

from __future__ import annotations

from collections.abc import Iterator

from sampipe.api import validate
from sampipe.errors import DataError
from sampipe.pipeline.project import Project, Stage, StageSettings
from sampipe.pipeline.stages.balance import BALANCED

FINDINGS = "processed/validation.json"
PAGE = "processed/validation.html"


class Settings(StageSettings):
    pass


def run(project: Project) -> Iterator[str]:
    report = validate(project.load_sam(BALANCED))
    report.to_html(project.path(PAGE))
    report.to_json(project.path(FINDINGS))
    if not report.ok:
        raise DataError(f"{report!r}\nThe full report is {PAGE}.")
    yield repr(report)


STAGE = Stage(
    "validate",
    Settings,
    run,
    [f"{BALANCED}.parquet"],
    [FINDINGS, PAGE],
    ["validation", "reports"],
    ["great-expectations", "jinja2", "matplotlib"],
)
