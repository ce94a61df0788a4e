"""The models by name."""

from __future__ import annotations

import importlib
import inspect
from pathlib import Path
from typing import Any

from sampipe.errors import unknown
from sampipe.models.model import Model
from sampipe.sam import SAM

# A model is a subpackage whose model.py has `calibrate(sam, *, side data by keyword) -> Model`.
MODELS = {
    file.parent.name: f"sampipe.models.{file.parent.name}.model"
    for file in sorted(Path(__file__).parent.glob("*/model.py"))
}


def calibrate(sam: SAM, name: str, **data: Any) -> Model:
    if name not in MODELS:
        raise unknown("model", name, MODELS)
    function = importlib.import_module(MODELS[name]).calibrate
    accepted = list(inspect.signature(function).parameters)[1:]
    given = {key: value for key, value in data.items() if value is not None}
    for key in given:
        if key not in accepted:
            raise unknown(f"input of the {name} model", key, accepted)
    model: Model = function(sam, **given)
    return model
