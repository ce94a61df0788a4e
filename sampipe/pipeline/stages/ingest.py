"""From the user's table to a SAM."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from pydantic import model_validator

from sampipe.pipeline.project import File, Project, Stage, StageSettings, both
from sampipe.readers.io import read_io
from sampipe.readers.sam import read_sam

INGESTED = "processed/ingested"


class Settings(StageSettings):
    source: Literal["sam", "io"] = "sam"
    file: File
    sheet: str | None = None
    accounts: File | None = None
    layout: File | None = None
    institutions: File | None = None
    units: str | None = None
    year: int | None = None

    @model_validator(mode="after")
    def _fits_the_source(self) -> Settings:
        if self.source == "io" and not self.layout:
            raise ValueError("an input-output table needs a `layout` file.")
        if self.source == "sam" and (self.layout or self.institutions):
            raise ValueError("`layout` and `institutions` go with `source: io`. Remove them.")
        return self

    def files(self) -> list[str]:
        return [file for file in (self.file, self.accounts, self.layout, self.institutions) if file]


def run(project: Project) -> Iterator[str]:
    settings: Settings = project.settings["ingest"]
    file = project.path(settings.file)
    if settings.layout:
        institutions = project.optional(settings.institutions)
        sam = read_io(file, project.path(settings.layout), institutions, sheet=settings.sheet)
    else:
        sam = read_sam(file, sheet=settings.sheet)
    if settings.accounts:
        sam = sam.with_accounts(project.path(settings.accounts))
    sam = replace(sam, units=settings.units or sam.units, year=settings.year or sam.year)
    project.save_sam(INGESTED, sam)
    yield repr(sam)
    yield from (f"Warning: {step.reason}" for step in sam.history if step.kind == "warning")


STAGE = Stage(
    "ingest", Settings, run, [], both(INGESTED), ["readers", "transforms"], ["python-calamine"]
)
