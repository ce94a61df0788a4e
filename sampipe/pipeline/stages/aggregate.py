"""Joining accounts by the user's mapping."""

from __future__ import annotations

from collections.abc import Iterator

from sampipe.pipeline.project import File, Project, Stage, StageSettings, both
from sampipe.pipeline.stages.ingest import INGESTED
from sampipe.transforms.aggregate import aggregate

AGGREGATED = "processed/aggregated"


class Settings(StageSettings):
    mapping: File | dict[str, str] | None = None

    def files(self) -> list[str]:
        return [self.mapping] if isinstance(self.mapping, str) else []


def run(project: Project) -> Iterator[str]:
    mapping = project.settings["aggregate"].mapping
    before = sam = project.load_sam(INGESTED)
    if mapping:
        sam = aggregate(sam, project.path(mapping) if isinstance(mapping, str) else mapping)
    project.save_sam(AGGREGATED, sam)
    yield f"{len(before.names)} accounts became {len(sam.names)}." if mapping else "No mapping."


STAGE = Stage("aggregate", Settings, run, [f"{INGESTED}.parquet"], both(AGGREGATED), ["transforms"])
