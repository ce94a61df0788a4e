"""A project folder, its settings, and the shape that every stage has."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from sampipe.errors import InputError, SampipeError, unknown
from sampipe.files import store
from sampipe.files.documents import Section, checked, read_yaml
from sampipe.sam import SAM
from sampipe.sam.storage import restore_sam
from sampipe.world.accounts import restore_world

PARAMS = "params.yaml"
LOCAL = ".sampipe"  # what holds for this machine only, and can be deleted at any time


def _as_path(typed: str) -> str:
    if any(letter < " " for letter in typed.strip()):
        raise ValueError(
            "between double quotes, \\ and a letter stand for a tab or the like. Write the path "
            "with /."
        )
    return typed.strip().replace("\\", "/")


# A path in the settings, relative to the project. Windows' backslashes work everywhere.
File = Annotated[str, AfterValidator(_as_path)]
Files = Annotated[list[File], BeforeValidator(lambda x: [x] if isinstance(x, str) else x or [])]

# Finds a file that the settings name: `project.path`, or a worker's copies of the files.
Locate = Callable[[str], Path]


class StageSettings(Section):
    """One section of params.yaml."""

    def files(self) -> list[str]:
        """The user's files that these settings name."""
        return []

    def order_matters(self) -> bool:
        """Whether the same entries in another order could give other numbers."""
        return False


@dataclass(frozen=True)
class Output:
    """What a stage made. The stage writes nothing: the runner stores this.

    `files` are by path within the project, and are written in order, after the `obsolete` ones
    are removed. `lines` are for the user. An `error` is raised once the files are stored.
    Only a sweep, which must be able to resume, writes for itself, and lists that as `stored`.
    `about` is added to the manifest, and `results` to what its id is a hash of.
    `lasting` are those of the lines that are repeated, like warnings, when the stage is skipped.
    """

    files: Mapping[str, bytes] = field(default_factory=dict)
    lines: Sequence[str] = ()
    obsolete: Sequence[str] = ()
    error: SampipeError | None = None
    stored: Sequence[str] = ()
    about: Mapping[str, Any] = field(default_factory=dict)
    results: object = None
    lasting: Sequence[str] = ()


@dataclass(frozen=True)
class Stage:
    """One step of the pipeline.

    `run` reads the project and returns an `Output`; the solve stage has none, since it gives one
    for each scenario. `reads` and `writes` are the pipeline's own files.
    `depends_on` names earlier stages whose settings, files and code count as its own, and a stage
    that `reads_everything` counts those of all. `further_inputs` gives, by name, the hashes of
    what else it depends on. The runner stores all that in the file `manifest`. An `optional` stage
    runs only if params.yaml has a section for it.
    """

    name: str
    settings: type[StageSettings]
    run: Callable[[Project], Output] | None
    reads: Sequence[str]
    writes: Sequence[str]
    manifest: str | None
    depends_on: Sequence[str] = ()
    reads_everything: bool = False
    further_inputs: Callable[[Project], Mapping[str, str]] | None = None
    metrics: Sequence[str] = ()
    optional: bool = False


@dataclass(frozen=True)
class Project:
    """A folder, with its settings as they were when first asked for."""

    root: Path
    stages: Mapping[str, Stage]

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
        """The stages whose settings count for this one: those that it depends on, and itself."""
        return [self.stages[other] for other in (*self.stages[name].depends_on, name)]

    def files(self, name: str) -> list[str]:
        """The user's files on which a stage depends."""
        named = (file for stage in self.basis(name) for file in self.settings[stage.name].files())
        return list(dict.fromkeys(named))

    def outputs(self, name: str) -> list[str]:
        """The files that a stage writes, but for its metrics."""
        stage = self.stages[name]
        return [*stage.writes, *filter(None, [stage.manifest])]

    @cached_property
    def known(self) -> list[str]:
        """The files that settings name, and the files and folders that sampipe itself writes."""
        found = [PARAMS, LOCAL, ".dvc", "processed"]
        for name, stage in self.active.items():
            own = (*stage.reads, *self.outputs(name), *stage.metrics)
            found += [*self.settings[name].files(), *("/".join(x.split("/")[:2]) for x in own)]
        return list(dict.fromkeys(found))

    def path(self, name: str) -> Path:
        return self.root / name

    def local(self, name: str) -> Path:
        """A folder within `LOCAL`, which hides itself from git."""
        if not (ignore := self.path(f"{LOCAL}/.gitignore")).exists():
            store.write_text(ignore, "*\n")
        return self.path(f"{LOCAL}/{name}")

    def made(self, name: str) -> Path:
        """The path of an earlier stage's output, or an error that says to run that stage."""
        if not self.path(name).exists():
            raise InputError(f"{name} has not been made yet. Run `sampipe run` or `dvc repro`.")
        return self.path(name)

    def load_sam(self, name: str) -> SAM:
        cells, about = store.read_parquet(self.made(f"{name}.parquet"))
        sam = restore_sam(cells, about)
        return restore_world(sam, about["world"]) if "world" in about else sam


def parquet_and_csv(*names: str) -> list[str]:
    """The two files of each stored table."""
    return [f"{name}.{ending}" for name in names for ending in ("parquet", "csv")]


def manifest_of(stage: str) -> str:
    """The usual place of a stage's manifest."""
    return f"processed/manifest-{stage}.json"


def within(folder: str, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Files by their names in a folder, as files by their paths in the project."""
    return {f"{folder}/{name}": content for name, content in files.items()}
