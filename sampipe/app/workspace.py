"""The pipeline's steps in memory. Each is kept until a setting or a file behind it changes."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from sampipe import api
from sampipe.app.consent import Consent
from sampipe.app.folder import Folder
from sampipe.balancing.balance import Balanced, balance
from sampipe.errors import DataError, InputError, SampipeError, SampipeWarning, SolveError, listing
from sampipe.experiments.scenarios import solve_scenario
from sampipe.files import usage
from sampipe.files.documents import read_yaml
from sampipe.files.hashes import digest, file_hash
from sampipe.models.core.model import Model
from sampipe.models.core.solution import Solution
from sampipe.pipeline import fingerprint
from sampipe.pipeline.fingerprint import Fingerprint
from sampipe.pipeline.project import PARAMS, Project
from sampipe.pipeline.runner import Runner
from sampipe.pipeline.scenarios import SCENARIOS, Scenario
from sampipe.pipeline.stages import aggregate, calibrate, ingest, open_project, validate
from sampipe.pipeline.stages import balance as balance_stage
from sampipe.readers.drafting.inspection import inspect, inspect_pair
from sampipe.readers.trial.findings import Inspection
from sampipe.reports.validation import ValidationReport
from sampipe.sam import SAM

T = TypeVar("T")

_STEPS = ("ingest", "aggregate", "balance", "validate", "calibrate")
_KEPT_SOLUTIONS = 8


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A list that, on leaving, holds the warnings that were meant for the user."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SampipeWarning)
        yield texts
    texts += dict.fromkeys(str(x.message) for x in caught if x.category is SampipeWarning)


@dataclass(frozen=True)
class _KeptStep:
    """A step's value, with what it was made from and the warnings that it gave."""

    value: Any
    made_from: Fingerprint
    watch: usage.Watch
    warnings: list[str]


class Workspace:
    """What the pages know of a project. One request at a time may use it."""

    def __init__(self, root: Path) -> None:
        self.folder = Folder(root)
        self.consent = Consent(self.folder.root)
        self._project = "", open_project(self.folder.root)
        self._kept: dict[str, _KeptStep] = {}
        self._first_seen: dict[str, str] = {}  # what steps have used, though no setting names it
        self._solved: tuple[Model | None, dict[str, Solution]] = None, {}

    @property
    def started(self) -> bool:
        return (self.folder.root / PARAMS).exists()

    @property
    def project(self) -> Project:
        if (now := file_hash(self.folder.root / PARAMS)) != self._project[0]:
            self._project = now, open_project(self.folder.root)
        return self._project[1]

    def version(self) -> str:
        """A hash that changes with any file that the user's numbers come from.

        A component's own files are known only once it has run. They count when they differ from
        what it first found, so that learning of them does not outdate the page being drawn.
        """
        project, seen = self.project, self._first_seen
        parts: list[object] = [fingerprint.hashes(project, [PARAMS, SCENARIOS])]
        with contextlib.suppress(SampipeError):
            parts.append(fingerprint.of_stages(project, list(project.active.values())))
        now = fingerprint.states(project, seen)
        return digest([parts, {name: x for name, x in now.items() if x != seen[name]}])[:20]

    def _step(self, name: str, make: Callable[[Project], T], last: str = "") -> T:
        """A value that depends on the stages up to `last`, by default the one of its name."""
        project = self.project
        steps = _STEPS[: _STEPS.index(last or name) + 1]
        now = fingerprint.of_stages(project, [project.stages[step] for step in steps])
        self._forget_what_has_changed()
        if name not in self._kept or self._kept[name].made_from != now:
            watch = usage.Watch(self.folder.root)
            with collected_warnings() as said, self._watching(watch):
                value = make(project)
            self._kept[name] = _KeptStep(value, now, watch, said)
        kept: T = self._kept[name].value
        return kept

    @contextlib.contextmanager
    def _watching(self, watch: usage.Watch) -> Iterator[None]:
        project = self.project
        try:
            with usage.watching(watch, bool(project.settings["calibrate"].components)):
                yield
        finally:
            self._first_seen = fingerprint.unnamed_usage(project, watch) | self._first_seen

    def _forget_what_has_changed(self) -> None:
        """Forget a step that used something which has since changed, and the steps after it."""
        project, changed = self.project, False
        for name in ("inspection", *_STEPS):
            if not changed and name in self._kept:
                used = fingerprint.unnamed_usage(project, self._kept[name].watch)
                changed = fingerprint.states(project, used) != used
            if changed:
                self._kept.pop(name, None)

    def warnings(self, *steps: str) -> list[str]:
        """What some steps warned of, once they have been asked for."""
        texts = (text for step in steps for text in self._kept[step].warnings)
        return list(dict.fromkeys(map(self.folder.shortened, texts)))

    def ingested(self) -> SAM:
        return self._step("ingest", lambda x: ingest.read(x.settings["ingest"], x.path))

    def inspection(self) -> Inspection:
        """The project's table, row by row and column by column, even if roles are blank."""

        def look(project: Project) -> Inspection:
            given = project.settings["ingest"]
            file = project.path(given.file)
            if not given.layout:
                return inspect(file, given.sheet, cells=given.range, year=given.year)
            layout = read_yaml(project.path(given.layout))
            layout |= {"sheet": given.sheet} if given.sheet else {}
            layout |= {"year": int(x)} if (x := str(layout.get("year"))).isdecimal() else {}
            if given.use:
                return inspect_pair(file, project.path(given.use), (None, None), layout=layout)
            return inspect(file, layout=layout)

        return self._step("inspection", look, "ingest")

    def aggregated(self) -> SAM:
        return self._step(
            "aggregate",
            lambda x: aggregate.regroup(self.ingested(), x.settings["aggregate"], x.path),
        )

    def balanced(self) -> Balanced:
        return self._step(
            "balance", lambda x: balance(self.aggregated(), **balance_stage.options(x))
        )

    def findings(self) -> ValidationReport:
        def check(project: Project) -> ValidationReport:
            result = self.balanced()
            return api.validate(result.sam, controls=result.controls, **validate.options(project))

        return self._step("validate", check)

    def model(self) -> Model:
        def calibrated(project: Project) -> Model:
            if not (report := self.findings()).ok:
                raise DataError(repr(report))
            return calibrate.calibrate(report.sam, project.settings["calibrate"], project.path)

        self._require_consent()
        return self._step("calibrate", calibrated)

    def _require_consent(self) -> None:
        if files := self.consent.waiting(self.project):
            raise InputError(
                f"This needs the project's own Python ({listing(files)}), which you have not yet "
                "allowed to run. Open the Model page, which asks."
            )

    def solved(self, scenario: Scenario) -> Solution:
        """The last few solutions are kept, since comparing and explaining ask for them again."""
        model, key = self.model(), scenario.model_dump_json(exclude={"description"})
        if self._solved[0] is not model:
            self._solved = model, {}
        solutions = self._solved[1]
        if key not in solutions:
            with (
                collected_warnings(),
                self._watching(self._kept["calibrate"].watch),
            ):  # it lists its own warnings
                solutions[key] = solve_scenario(model, scenario)
        solutions[key] = solutions.pop(key)
        if len(solutions) > _KEPT_SOLUTIONS:
            del solutions[next(iter(solutions))]
        return solutions[key]

    def run(self, last: str = "report") -> Runner:
        """Bring the stored stages up to date, as `sampipe run` does, and stop after the `last`.

        A scenario with no solution is no error once the report is written, which names it.
        """
        project = self.project
        self._require_consent()
        self.folder.require_inside(*(x for name in project.active for x in project.outputs(name)))
        runner = Runner(project)
        with collected_warnings():
            try:
                list(runner.all_stages(last))
            except SolveError:
                if not runner.has_run(last):
                    raise
        return runner
