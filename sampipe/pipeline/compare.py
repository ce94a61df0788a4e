"""Finding the two things that a user asks to compare."""

from __future__ import annotations

import contextlib
import os
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

from sampipe.errors import InputError, SampipeError, SampipeWarning, suggestion
from sampipe.files import store
from sampipe.files.hashes import file_hash
from sampipe.files.text import PathLike, read_text
from sampipe.models.core.solution import Solution
from sampipe.pipeline import revisions, runs, stored
from sampipe.pipeline.project import PARAMS, Project
from sampipe.pipeline.stages import open_project
from sampipe.readers.sam import read_sam
from sampipe.reports.comparison import Comparison, Side, comparison
from sampipe.reports.study import study_of
from sampipe.sam import SAM
from sampipe.sam.history import ROLES_RECOGNISED
from sampipe.sam.storage import recall_reading
from sampipe.sam.tie_out import remarks

Comparable = SAM | Solution | PathLike

_TEXT = (".csv", ".tsv", ".txt", ".yaml", ".yml")
_MOST_BYTES = 300_000  # of a file whose changed lines are listed


def compare(a: Comparable, b: Comparable | None = None, *, project: PathLike = ".") -> Comparison:
    """What differs between two SAMs, two runs or two versions of a project.

    Each is a SAM or its file; a solution, a scenario's name or a run's folder; or a project's
    folder or a git revision. Names and revisions are those of `project`, which is also the
    default for `b`. The result has `same`, `changes`, `cells`, `headlines` and `results`.
    """
    root = Path(project)
    first, second = _side(a, root), _side(root if b is None else b, root)
    if bool(first.runs) != bool(second.runs):
        sam, results = (second, first) if first.runs else (first, second)
        raise InputError(
            f"{sam.label} is a SAM and {results.label} holds results, so they cannot be compared. "
            "Give two of a kind. A run's SAM is the sam.parquet in its folder."
        )
    said = [y for x in (first, second) for y in (*x.notes, *(remarks(x.sam) if x.sam else ()))]
    return comparison(replace(first, notes=list(dict.fromkeys(said))), replace(second, notes=()))


def _side(given: Comparable, root: Path) -> Side:
    """What an argument means. A text is tried as a path, then as a scenario or a git revision."""
    if isinstance(given, SAM):
        return Side(repr(given), given)
    if isinstance(given, Solution):
        study = study_of({"solved in Python": given})
        label = " ".join(given.scenario.shocks_in_words) or "No shock."
        return Side(label, None, study.runs, study.variables, single=True)
    if not isinstance(given, str | os.PathLike):
        kind = type(given).__name__
        raise InputError(f"Expected a SAM, a solution, a path or a git revision, but got a {kind}.")
    path, name = Path(given), os.fspath(given)
    if path.is_file():
        sam = read_sam(path)
        return Side(f"{name} (roles guessed)" if sam.has_step(ROLES_RECOGNISED) else name, sam)
    if (path / PARAMS).is_file():
        return _of_project(f"the project in {path.resolve()}", open_project(path))
    if (path / "results.parquet").is_file():
        return _of_run(path)
    scenarios = stored.stored_scenarios(open_project(root))
    commit = revisions.commit_of(root, name)
    if name in scenarios and commit:
        raise InputError(
            f"'{name}' is both a scenario and a git revision. Write {runs.RUNS}/{name} for the "
            f"scenario, or {name}~0 for the revision."
        )
    if name in scenarios:
        return _of_run(root / runs.RUNS / name)
    if commit:
        return _of_revision(name, commit, root)
    raise InputError(
        f"'{name}' is not a SAM file, a project's or run's folder, a solved scenario or a git "
        f"revision. {suggestion(name, scenarios) if scenarios else 'Check the path.'}"
    )


def _of_project(label: str, project: Project, only: tuple[str, ...] = ()) -> Side:
    study = stored.open_study(project, only)
    texts = {}
    for name, digest in study.runs[0].manifest["inputs"].items():
        file = project.path(name)
        small = file.is_file() and file.stat().st_size <= _MOST_BYTES
        if small and file.suffix.lower() in _TEXT and file_hash(file) == digest:
            with contextlib.suppress(InputError):
                texts[name] = read_text(file)
    return Side(label, study.sam, study.runs, study.variables, texts, single=bool(only))


def _of_run(folder: Path) -> Side:
    """One run as a side of a comparison.

    It has its project's base SAM and names, unless the folder was copied out of the project, or the
    project has since been calibrated to other data.
    """
    label = f"{folder} (run {store.read_json(folder / runs.MANIFEST)['run_id']})"
    if root := stored.project_of(folder):
        with contextlib.suppress(InputError):
            return _of_project(label, open_project(root), (folder.resolve().name,))
    stored.warn_if_run_is_old(folder)
    said = recall_reading(folder / "sam.parquet")
    return Side(label, None, [runs.read_run(folder)], single=True, notes=said)


def _of_revision(name: str, commit: str, root: Path) -> Side:
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", SampipeWarning)  # they are about the past
        try:
            project, notes = revisions.unpack(root, commit, Path(scratch))
            side = _of_project(f"{name} ({revisions.subject(root, commit)})", project)
        except SampipeError as error:
            message = str(error).replace(f"{Path(scratch) / 'files'}{os.sep}", "")
            raise type(error)(f"At revision {name}: {message}") from None
    if side.sam and side.sam.tie_out and side.sam.tie_out.missed:
        notes = [*notes, side.sam.tie_out.summary]
    return replace(side, notes=[f"{name}: {note}" for note in notes])
