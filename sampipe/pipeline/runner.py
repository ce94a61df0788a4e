"""Running stages in this process."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from sampipe.errors import InputError, SampipeError, SampipeWarning, SolveError, listing, unknown
from sampipe.files import store, usage
from sampipe.files.hashes import ABSENT, bytes_hash, file_hash
from sampipe.files.text import read_bytes, warn
from sampipe.pipeline import dvc, fingerprint, outputs, records, runs
from sampipe.pipeline.fingerprint import SAVED_MEANWHILE, Fingerprint
from sampipe.pipeline.project import Output, Project
from sampipe.pipeline.scenarios import SCENARIOS, Scenario, read_scenarios
from sampipe.pipeline.stages import ingest, report, solve, sweep, validate
from sampipe.pipeline.stages.report import REPORT
from sampipe.sam.storage import recall_reading
from sampipe.validation import background, suites

OUTPUTS = {
    "Brief:": report.BRIEF,
    "Report:": REPORT,
    "Workbook:": report.WORKBOOK,
    "Figures:": report.FIGURES,
    "Tables:": runs.RUNS,
    "Checks:": validate.PAGE,
}

StageMessage = tuple[str, str | None]  # the stage, and what it says: None as it starts
Progress = Callable[[str, int, int], None]  # the stage, its scenarios or cases done, and in all

_WARNING = "Warning: "


class Runner:
    """Runs stages and stores their outputs. One scenario with no solution stops no other.

    `failures` says why each such scenario has none. `only` limits the solve stage to one.
    What is current is skipped, unless `force` is set. `workers` and `scheduler` are a sweep's.
    """

    def __init__(
        self,
        project: Project,
        only: str | None = None,
        force: bool = False,
        progress: Progress | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self.project, self._only, self._force = project, only, force
        self._progress = progress or (lambda stage, done, total: None)
        self._cluster = workers, scheduler
        self._current: set[str] = set()  # the scenarios that it has solved, or found up to date
        self._reports: Mapping[str, bytes] = {}
        self.failures: dict[str, str] = {}
        self.postponed: list[Callable[[], None]] | None = None  # validation's record, if a list
        self._finished: set[str] = set()

    def stages(self, names: Iterable[str]) -> Iterator[StageMessage]:
        outputs.clear_leftovers(self.project)
        for name in names:
            yield name, None
            for line in self._stage(name):
                yield name, line
            self._finished.add(name)

    def has_run(self, stage: str) -> bool:
        return stage in self._finished

    def all_stages(self, last: str = "report") -> Iterator[StageMessage]:
        """The project's stages in order, up to `last`."""
        project, names = self.project, list(self.project.stages)
        _ = project.settings, read_scenarios(project)  # faults in these come out before any writing
        dvc.sync(project)
        try:
            yield from self.stages(x for x in names[: names.index(last) + 1] if x in project.active)
            self.raise_failures()
        except SampipeError as error:
            if self.has_run("report"):
                error.add_note(f"{REPORT} is up to date, with every scenario that has a solution.")
            elif project.path(REPORT).exists():
                error.add_note(f"{REPORT} and model/runs still hold the results of an earlier run.")
            raise

    def will_validate(self) -> bool:
        """Whether validation or a stage before it is out of date."""
        names = list(self.project.stages)
        return any(
            self._warnings_if_skipped(name, fingerprint.of_task(self.project, name)) is None
            for name in names[: names.index("validate") + 1]
        )

    def raise_failures(self) -> None:
        if self.failures:
            raise SolveError("\n".join(f"Scenario {x}: {why}" for x, why in self.failures.items()))

    def report_file(self, name: str) -> bytes:
        """One of the report stage's files, once it has run.

        These are the bytes that it made, since the disk keeps the old ones while Excel or Word
        has the file open. If the stage was skipped, the disk is known to have the right ones.
        """
        return self._reports.get(name) or read_bytes(self.project.made(name))

    def _stage(self, name: str) -> Iterator[str]:
        project = self.project
        if name == "report":
            yield from self._report()
        elif name == "sweep":
            progress = partial(self._progress, name)
            run = partial(sweep.run, project, self._force, progress, *self._cluster)
            yield from self._task(name, run)
        elif make := project.stages[name].run:
            yield from self._task(name, partial(make, project))
        else:
            yield from self._solve(self._chosen())
        if name == "calibrate":  # DVC needs the folder even if no scenario has a stage of its own
            project.path(runs.RUNS).mkdir(exist_ok=True)

    def _task(self, name: str, make: Callable[[], Output], also: object = None) -> Iterator[str]:
        """`also` is whatever the output depends on that is no setting and no file."""
        before = fingerprint.of_task(self.project, name)
        if (repeated := self._warnings_if_skipped(name, before, also)) is not None:
            yield from ("Up to date, so skipped.", *repeated)
            return
        output = self._run(name, make, before, self._watch(), also=also)
        yield from output.lines
        if output.error:
            raise output.error

    def _watch(self) -> usage.Watch:
        return usage.Watch(Path(usage.key_of(self.project.root)))

    def _warnings_if_skipped(
        self, task: str, now: Fingerprint, also: object = None
    ) -> list[str] | None:
        if self._force or not now.is_complete:
            return None
        key = records.skip_key(self.project, task, now, also)
        return records.warnings_if_current(self.project, task, key)

    def _run(
        self,
        task: str,
        make: Callable[[], Output],
        before: Fingerprint,
        watch: usage.Watch,
        scenario: Scenario | None = None,
        also: object = None,
    ) -> Output:
        """Make a task's output, and store it with its manifest and its record."""
        project = self.project
        try:
            with (
                warnings.catch_warnings(record=True) as heard,
                usage.watching(watch, bool(project.settings["calibrate"].components)),
            ):
                warnings.simplefilter("always", SampipeWarning)
                output = make()
        finally:
            for warning in heard:
                warnings.warn(warning.message, stacklevel=2)
        made = fingerprint.as_run(project, task, before, watch, scenario)
        files = {name: bytes_hash(data) for name, data in output.files.items()}
        files |= {name: file_hash(project.path(name)) for name in output.stored}
        if (path := fingerprint.manifest_path(project, task)) and files:
            output = self._with_manifest(task, output, path, made, files)
            files[path] = bytes_hash(output.files[path])
        elif task == "report":
            self._reports, made = output.files, replace(made, used={})
        outputs.store(project, output)
        if saved := [name for name, state in made.inputs.items() if state == SAVED_MEANWHILE]:
            warn(f"{listing(saved)} changed during the run, so its results may be old. Run again.")
        if not output.error:
            repeated = [f"{_WARNING}{x.message}" for x in heard if x.category is SampipeWarning]
            lines = (part.strip() for line in output.lines for part in line.splitlines())
            repeated += [line for line in lines if line.startswith(_WARNING)]
            repeated += output.lasting
            key = records.skip_key(project, task, made, also)
            left = dict.fromkeys(output.obsolete, ABSENT) | files
            keep = partial(records.keep, project, task, key, left, list(dict.fromkeys(repeated)))
            if task == "validate" and self.postponed is not None:
                records.forget(project, task)
                self.postponed.append(keep)
            else:
                keep()
        if made.used.keys() != before.used.keys() or (made.used and not scenario):
            dvc.sync(project)  # so that DVC watches these files too
        return output

    def _with_manifest(
        self, task: str, output: Output, path: str, made: Fingerprint, files: Mapping[str, str]
    ) -> Output:
        """The manifest is written last, and lists the outputs that sampipe reads back."""
        stage = self.project.stages[task.partition("@")[0]]
        manifest = {**made.manifest(stage, output.results), **output.about}
        if stage.name != "solve":  # a run loses its manifest first, and its folder may be copied
            manifest["outputs"] = {k: x for k, x in files.items() if k.endswith(".parquet")}
        return replace(output, files={**output.files, path: store.json_bytes(manifest)})

    def _chosen(self) -> dict[str, Scenario]:
        scenarios = read_scenarios(self.project)
        if self._only is None:
            return scenarios
        if self._only not in scenarios:
            raise unknown("scenario", self._only, scenarios, SCENARIOS)
        return {self._only: scenarios[self._only]}

    def _solve(self, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
        project, waiting, watch = self.project, {}, self._watch()
        runs.respell_folders(project, scenarios)
        for name, scenario in scenarios.items():
            before = fingerprint.of_task(project, f"solve@{name}", scenario)
            if (repeated := self._warnings_if_skipped(f"solve@{name}", before)) is None:
                waiting[name] = before
            else:
                yield from (f"{name}: up to date, so skipped.", *repeated)
        solved = solve.run_each(project, {name: scenarios[name] for name in waiting})
        for done, (name, before) in enumerate(waiting.items()):
            self._progress("solve", done, len(waiting))
            make = partial(next, solved)
            output = self._run(f"solve@{name}", make, before, watch, scenarios[name])
            if output.error:
                self.failures[name] = str(output.error)
                outputs.store(project, Output(obsolete=report.every_file()))  # with its old results
            yield from output.lines
        self._current |= set(scenarios)

    def _report(self) -> Iterator[str]:
        """The report never shows a run that other inputs made, so it solves those first."""
        project, scenarios = self.project, read_scenarios(self.project)
        unchecked = {name: x for name, x in scenarios.items() if name not in self._current}
        if old := {k: x for k, x in unchecked.items() if not solve.has_results(project, k)}:
            yield from self._solve(old)
        yield from self._task("report", partial(report.run, project, self.failures), self.failures)
        project.path(report.FIGURES).mkdir(exist_ok=True)  # DVC needs it even if empty
        for name in runs.unlisted_runs(project, scenarios):
            yield f"{runs.RUNS}/{name} is from a scenario that is no longer listed."


def run_all(
    project: Project, force: bool = False, progress: Progress | None = None
) -> Iterator[StageMessage]:
    """Every stage. If validation is due, Great Expectations loads and judges meanwhile."""
    runner = Runner(project, force=force, progress=progress)
    own_suites = project.settings["validate"].suites  # only the library can judge those
    if own_suites or not background.is_worthwhile() or not runner.will_validate():
        yield from runner.all_stages()
        return
    fault = None
    with contextlib.closing(background.BackgroundJudge()) as judge:
        token = suites.JUDGE.set(judge)
        runner.postponed = []
        try:
            yield from runner.all_stages()
        except SampipeError as error:
            fault = error
        finally:
            suites.JUDGE.reset(token)
        yield "validate", None
        agrees = judge.agrees()
    if not agrees:
        yield from Runner(project, progress=progress).all_stages()
        return
    for keep in runner.postponed:
        keep()
    if fault:
        raise fault


def run_stage(
    project: Project, name: str, scenario: str | None = None, progress: Progress | None = None
) -> Iterator[StageMessage]:
    """One stage, whether or not it is current. A sweep goes on from where it stopped."""
    if name not in (names := [dvc.SOFTWARE, *project.stages]):
        raise unknown("stage", name, names)
    if name != dvc.SOFTWARE and name not in project.active:
        raise InputError(f"params.yaml has no `{name}:` section. Add one to run that stage.")
    # DVC names the stage in the environment, so a scenario's name never passes through a shell.
    called, _, member = os.environ.get("DVC_STAGE", "").partition("@")
    scenario = scenario or (member if called.endswith(name) and member else None)
    if called or name == dvc.SOFTWARE:
        dvc.sync(project)
    if name != dvc.SOFTWARE:
        fingerprint.require_current(project, name)
        # Of the stages that one `dvc repro` runs, the last is enough to repeat what ingest said.
        if name != "ingest" and (name == "report" or not called):
            said = recall_reading(project.path(f"{ingest.INGESTED}.parquet"))
            yield from ((name, line) for line in said)
        runner = Runner(project, scenario, name != "sweep", progress)
        yield from runner.stages([name])
        runner.raise_failures()
