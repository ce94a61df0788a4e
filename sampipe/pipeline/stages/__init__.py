"""The stages. Each module has its section of params.yaml and a `STAGE`."""

from importlib import import_module
from pathlib import Path

from sampipe.pipeline.project import Project

_ORDER = "ingest aggregate balance validate multipliers calibrate solve sweep report"


def open_project(root: Path) -> Project:
    # Imported here, so that a sweep's worker can import any module of the pipeline first.
    return Project(root, {x: import_module(f"{__name__}.{x}").STAGE for x in _ORDER.split()})
