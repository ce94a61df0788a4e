"""Joining accounts by the user's mapping, then splitting others by shares."""

from __future__ import annotations

from collections.abc import Iterator

from pydantic import Field, PositiveInt

from sampipe.pipeline.project import File, Project, Stage, StageSettings, both
from sampipe.pipeline.stages.ingest import INGESTED
from sampipe.transforms.aggregate import aggregate
from sampipe.transforms.split import split

AGGREGATED = "processed/aggregated"


class Settings(StageSettings):
    mapping: File | dict[str, str | list[str]] | None = None
    level: str | None = None
    prefix: PositiveInt | None = None
    split: dict[str, File | dict[str, float]] = Field(default_factory=dict)

    def files(self) -> list[str]:
        return [file for file in (self.mapping, *self.split.values()) if isinstance(file, str)]


def run(project: Project) -> Iterator[str]:
    settings = project.settings["aggregate"]
    before = sam = project.load_sam(INGESTED)
    mapping = settings.mapping or None
    if mapping or settings.prefix or settings.level:
        mapping = project.path(mapping) if isinstance(mapping, str) else mapping
        sam = aggregate(sam, mapping, level=settings.level, prefix=settings.prefix)
    for account, shares in settings.split.items():
        sam = split(sam, account, project.path(shares) if isinstance(shares, str) else shares)
    project.save_sam(AGGREGATED, sam)
    steps = sam.history[len(before.history) :]
    yield f"{len(before.names)} accounts became {len(sam.names)}." if steps else "No mapping."
    yield from (f"Assumption: {step.reason}" for step in steps if step.kind == "assumption")


STAGE = Stage("aggregate", Settings, run, [f"{INGESTED}.parquet"], both(AGGREGATED), ["transforms"])
