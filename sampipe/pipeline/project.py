"""A project folder, its settings, and the shape that every stage has."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator

from sampipe.errors import InputError, unknown
from sampipe.files import store
from sampipe.files.documents import Section, checked, read_yaml
from sampipe.sam import SAM
from sampipe.sam.storage import restore_sam, sam_files

PARAMS = "params.yaml"

# A path in the settings, relative to the project. Windows' backslashes work everywhere.
File = Annotated[str, AfterValidator(lambda path: path.strip().replace("\\", "/"))]


class StageSettings(Section):
    """One section of params.yaml."""

    def files(self) -> list[str]:
        """The user's files that these settings name."""
        return []


@dataclass(frozen=True)
class Stage:
    """One step of the pipeline.

    `run` yields lines for the user. `reads` and `writes` are the pipeline's own files. `code`
    and `libraries` are the subpackages and the libraries whose change should rerun it.
    `rests_on` names earlier stages whose settings, files and code count as its own. An
    `optional` stage runs only if params.yaml has a section for it.
    """

    name: str
    settings: type[StageSettings]
    run: Callable[[Project], Iterator[str]]
    reads: Sequence[str]
    writes: Sequence[str]
    code: Sequence[str] = ()
    libraries: Sequence[str] = ()
    rests_on: Sequence[str] = ()
    metrics: Sequence[str] = ()
    plots: Sequence[str] = ()
    optional: bool = False


@dataclass
class Project:
    """`scenario` limits the solve stage to one. `memory` holds what stages of one run share."""

    root: Path
    stages: Mapping[str, Stage]
    scenario: str | None = None
    memory: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def params(self) -> dict[str, Any]:
        if not self.path(PARAMS).is_file():
            raise InputError(
                f"There is no {PARAMS} in {self.root.resolve()}. Go to a project's folder, or "
                "make one with `sampipe init FOLDER`."
            )
        params = read_yaml(self.path(PARAMS))
        for name in params:
            if name not in self.stages:
                raise unknown("section", name, self.stages, PARAMS)
        return params

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Each stage's settings. All are checked together, before any stage writes."""
        return {
            name: checked(stage.settings, self.params.get(name) or {}, f"{PARAMS}, under {name}")
            for name, stage in self.active.items()
        }

    @property
    def active(self) -> dict[str, Stage]:
        """The stages that this project runs."""
        return {n: s for n, s in self.stages.items() if not s.optional or n in self.params}

    def basis(self, name: str) -> list[Stage]:
        """A stage, after those that it rests on."""
        return [self.stages[other] for other in (*self.stages[name].rests_on, name)]

    def files(self, name: str) -> list[str]:
        """The user's files on which a stage depends."""
        named = (file for stage in self.basis(name) for file in self.settings[stage.name].files())
        return list(dict.fromkeys(named))

    def path(self, name: str) -> Path:
        return self.root / name

    def optional(self, name: str | None) -> Path | None:
        return self.path(name) if name else None

    def made(self, name: str) -> Path:
        """A file that an earlier stage writes."""
        if not self.path(name).exists():
            raise InputError(f"{name} has not been made yet. Run `sampipe run` or `dvc repro`.")
        return self.path(name)

    def load_sam(self, name: str) -> SAM:
        return restore_sam(*store.read_parquet(self.made(f"{name}.parquet")))

    def save_sam(self, name: str, sam: SAM) -> None:
        for file, content in sam_files(name, sam).items():
            store.write_bytes(self.path(file), content)


def both(*names: str) -> list[str]:
    """The two files of each stored table."""
    return [f"{name}.{ending}" for name in names for ending in ("parquet", "csv")]
