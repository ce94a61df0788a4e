"""Calibration. Its files are for reading: a solve calibrates again, which takes a moment."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from typing import Any

from pydantic import Field

from sampipe.errors import DataError, InputError
from sampipe.files import store
from sampipe.models import registry
from sampipe.models.model import Model
from sampipe.pipeline.manifest import provenance
from sampipe.pipeline.project import PARAMS, File, Project, Stage, StageSettings, both
from sampipe.pipeline.runs import MANIFEST, RUNS
from sampipe.pipeline.stages.balance import BALANCED
from sampipe.pipeline.stages.validate import FINDINGS, PAGE
from sampipe.sam.history import adjustments
from sampipe.sam.storage import sam_files

CALIBRATION = "model/calibration"


class Settings(StageSettings):
    """`data` names files of side data, and `options` holds a model's other inputs."""

    model: str = "standard"
    elasticities: File | None = None
    data: dict[str, File] = Field(default_factory=dict)
    options: dict[str, Any] = Field(default_factory=dict)

    def files(self) -> list[str]:
        return [file for file in (self.elasticities, *self.data.values()) if file]


def calibrated(project: Project) -> Model:
    """The project's model, calibrated once in a process."""
    if "model" not in project.memory:
        if not store.read_json(project.made(FINDINGS))["ok"]:
            raise DataError(f"The SAM failed validation. Mend the errors that {PAGE} lists.")
        settings: Settings = project.settings["calibrate"]
        for name, value in settings.options.items():
            # Only files under `data` are watched, and a change to another would go unseen.
            if isinstance(value, str) and os.path.isfile(project.path(value)):  # noqa: PTH113
                raise InputError(
                    f"{PARAMS}, under calibrate: `{name}` names a file. Move it from `options` "
                    "to `data`."
                )
        inputs = {name: project.path(file) for name, file in settings.data.items()}
        given = {"elasticities": project.optional(settings.elasticities), **settings.options}
        sam = project.load_sam(BALANCED)
        with warnings.catch_warnings(record=True) as heard:
            project.memory["model"] = registry.calibrate(sam, settings.model, **given | inputs)
        listed = {step.reason for step in project.memory["model"].sam.history}  # by `run`
        for warning in heard:
            if str(warning.message) not in listed:
                warnings.warn(warning.message, stacklevel=2)
    model: Model = project.memory["model"]
    return model


def run(project: Project) -> Iterator[str]:
    model = calibrated(project)
    own_steps = [step for step in model.sam.history if step.stage == "calibrate"]
    files = {
        **sam_files("sam", model.sam),
        **store.table_files("parameters", model.to_frame()),
        **store.table_files("names", model.describe()),
        **store.table_files("adjustments", adjustments(own_steps)),
        MANIFEST: store.json_bytes(provenance(project, "calibrate")),
    }
    store.write_files(project.path(CALIBRATION), files)
    project.path(RUNS).mkdir(exist_ok=True)
    yield f"The {model.name} model, on {len(model.sam.names)} accounts."
    for step in own_steps:
        if step.kind in ("assumption", "warning"):
            yield f"{step.kind.capitalize()}: {step.reason}"


STAGE = Stage(
    "calibrate",
    Settings,
    run,
    [f"{BALANCED}.parquet", FINDINGS],
    [f"{CALIBRATION}/{x}" for x in (*both("sam", "parameters", "names", "adjustments"), MANIFEST)],
    ["models", "engine"],
    rests_on=["ingest", "aggregate", "balance"],
)
