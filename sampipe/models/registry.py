"""The models by name."""

from __future__ import annotations

import importlib
import inspect
import warnings
from pathlib import Path
from typing import Any

from sampipe.errors import SampipeWarning, listing, unknown
from sampipe.models.model import Model
from sampipe.sam import SAM

# A model is a subpackage whose model.py has `calibrate(sam, *, side data by keyword) -> Model`.
MODELS = {
    file.parent.name: f"sampipe.models.{file.parent.name}.model"
    for file in sorted(Path(__file__).parent.glob("*/model.py"))
}


def _inputs(name: str) -> list[str]:
    return list(inspect.signature(importlib.import_module(MODELS[name]).calibrate).parameters)[1:]


def calibrate(sam: SAM, name: str, **data: Any) -> Model:
    """Another model's inputs are set aside with a warning, so that one project can try each."""
    if name not in MODELS:
        raise unknown("model", name, MODELS)
    accepted = _inputs(name)
    given = {key: value for key, value in data.items() if value is not None}
    if unused := [key for key in given if key not in accepted]:
        for key in unused:
            if not any(key in _inputs(other) for other in MODELS):
                raise unknown(f"input of the {name} model", key, accepted)
        note = f"The {name} model does not use {listing(unused)}."
        warnings.warn(note, SampipeWarning, stacklevel=3)
        sam = sam.noted("calibrate", note, "assumption")
    function = importlib.import_module(MODELS[name]).calibrate
    model: Model = function(sam, **{key: given[key] for key in given if key in accepted})
    return model
