"""Validation. Errors stop the pipeline, after the report is written."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_validator

from sampipe.api import validate
from sampipe.balancing.statements import named_files
from sampipe.errors import DataError
from sampipe.files import store
from sampipe.pipeline.project import (
    PARAMS,
    Files,
    Output,
    Project,
    Stage,
    StageSettings,
    manifest_of,
)
from sampipe.pipeline.stages.balance import BALANCED, CONTROLS, statements
from sampipe.validation.changes import LIMIT, read_limit
from sampipe.validation.team_suites import read_suites

if TYPE_CHECKING:
    from sampipe.reports.validation import ValidationReport

FINDINGS = "processed/validation.json"
PAGE = "processed/validation.html"
METRICS = "processed/metrics.json"

_WHERE = f"{PARAMS}, under validate, expectations"


class Settings(StageSettings):
    """`expectations` is a file, or a list of entries and files. `suites` are JSON files."""

    adjustment_limit: Annotated[float, BeforeValidator(read_limit)] = LIMIT
    expectations: Any = None
    suites: dict[Literal["cells", "accounts"], Files] = Field(default_factory=dict)

    @field_validator("expectations")
    @classmethod
    def _check_entries(cls, given: Any) -> Any:
        named_files(given, _WHERE)
        return given

    def files(self) -> list[str]:
        return [*named_files(self.expectations, _WHERE), *chain(*self.suites.values())]


def options(project: Project) -> dict[str, Any]:
    """The project's keyword arguments for `validate`. They can be pickled, and need no files."""
    typed = project.params.get("validate") or {}  # 500% is surely meant, and 5 may not be
    suites = project.settings["validate"].suites.items()
    return {
        "suites": read_suites({table: list(map(project.path, files)) for table, files in suites}),
        "expectations": statements(project, "validate", "expectations"),
        "adjustment_limit": typed.get("adjustment_limit", LIMIT),
    }


def findings(project: Project) -> ValidationReport:
    """The validation of the project's stored, balanced SAM."""
    controls = store.read_parquet(project.made(f"{CONTROLS}.parquet"))[0]
    return validate(project.load_sam(BALANCED), controls=controls, **options(project))


def metrics(report: ValidationReport) -> dict[str, float]:
    """The figures by which `dvc metrics diff` shows that a new table is better or worse.

    The gap is between an account's receipts and payments before balancing. The adjustments are
    what balancing then did to the cells, without their signs.
    """
    sam, before = report.sam, report.unbalanced or report.sam
    moved, flows = np.abs(sam.values - before.values), np.abs(before.values).sum()
    has_gdp = any(check.name == "gdp" and check.status != "skipped" for check in report.checks)
    amounts = {
        "gdp": sam.gdp() if has_gdp else np.nan,
        "largest_gap": np.abs(before.gaps()).max(initial=0),
        "total_adjustment": moved.sum(),
        "total_adjustment_percent": 100 * moved.sum() / flows if flows else np.nan,
        "largest_adjustment": moved.max(initial=0),
    }
    return {
        "accounts": len(sam.names),
        **{name: float(f"{round(x, 9):.10g}") for name, x in amounts.items() if np.isfinite(x)},
        "errors": len(report.errors),
        "warnings": len(report.warnings),
    }


def run(project: Project) -> Output:
    report = findings(project)
    files = {PAGE: report.to_html().encode(), FINDINGS: store.json_bytes(report.to_dict())}
    files[METRICS] = store.json_bytes(metrics(report))
    if not report.ok:
        return Output(files, error=DataError(f"{report.after_reading}\nThe full report is {PAGE}."))
    return Output(files, [report.after_reading])


STAGE = Stage(
    "validate",
    Settings,
    run,
    [f"{BALANCED}.parquet", f"{CONTROLS}.parquet"],
    [FINDINGS, PAGE],
    manifest_of("validate"),
    metrics=[METRICS],
)
