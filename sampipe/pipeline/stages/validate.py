"""Validation. Errors stop the pipeline, after the report is written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, field_validator

from sampipe.api import validate
from sampipe.balancing.statements import named_files
from sampipe.errors import DataError
from sampipe.files import store
from sampipe.pipeline.project import PARAMS, Project, Stage, StageSettings
from sampipe.pipeline.stages.balance import BALANCED, CONTROLS, statements
from sampipe.reports.validation import ValidationReport
from sampipe.validation.changes import LIMIT, read_limit

FINDINGS = "processed/validation.json"
PAGE = "processed/validation.html"

_WHERE = f"{PARAMS}, under validate, expectations"


class Settings(StageSettings):
    """`expectations` is a file, or a list of entries and files."""

    adjustment_limit: Annotated[float, BeforeValidator(read_limit)] = LIMIT
    expectations: Any = None

    @field_validator("expectations")
    @classmethod
    def _check_entries(cls, given: Any) -> Any:
        named_files(given, _WHERE)
        return given

    def files(self) -> list[str]:
        return named_files(self.expectations, _WHERE)


def findings(project: Project) -> ValidationReport:
    return validate(
        project.load_sam(BALANCED),
        expectations=statements(project, "validate", "expectations"),
        adjustment_limit=project.settings["validate"].adjustment_limit,
        controls=store.read_parquet(project.made(f"{CONTROLS}.parquet"))[0],
    )


def run(project: Project) -> Iterator[str]:
    report = findings(project)
    report.to_html(project.path(PAGE))
    report.to_json(project.path(FINDINGS))
    if not report.ok:
        raise DataError(f"{report!r}\nThe full report is {PAGE}.")
    yield repr(report)


STAGE = Stage(
    "validate",
    Settings,
    run,
    [f"{BALANCED}.parquet", f"{CONTROLS}.parquet"],
    [FINDINGS, PAGE],
    ["validation", "balancing", "reports"],
    ["great-expectations", "jinja2", "matplotlib"],
)
