"""Commands for a whole project."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from sampipe.cli.options import Folder


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")],
    example: Annotated[
        str, typer.Option(help="The example to copy. An unknown name lists them.")
    ] = "usa-1982",
) -> None:
    """Start a project from an example."""
    from sampipe.pipeline import scaffold

    scaffold.init(folder, example)
    print(f"Made {folder}. Go there and run `sampipe run`, or `dvc repro`.")


def _show(lines: Iterable[tuple[str, str]]) -> None:
    last = ""
    for name, line in lines:
        print(f"{name if name != last else '':<12}" + line.replace("\n", "\n" + " " * 12))
        last = name


def run(folder: Folder = Path()) -> None:
    """Run every stage, from the raw tables to the report."""
    from sampipe.pipeline.runner import run_all
    from sampipe.pipeline.stages import open_project

    _show(run_all(open_project(folder)))
    print(f"\nResults:    {folder / 'model' / 'report.html'}, and {folder / 'model' / 'runs'}")
    print(f"Validation: {folder / 'processed' / 'validation.html'}")


def stage(
    name: Annotated[str, typer.Argument(help="A stage, such as ingest, balance or solve.")],
    scenario: Annotated[str | None, typer.Option(help="Solve only this scenario.")] = None,
    folder: Folder = Path(),
) -> None:
    """Run one stage. This is what DVC calls."""
    from sampipe.pipeline.runner import run_stage
    from sampipe.pipeline.stages import open_project

    _show(run_stage(open_project(folder), name, scenario))


def sync(folder: Folder = Path()) -> None:
    """Update dvc.yaml after naming other files in params.yaml, or moving the environment."""
    from sampipe.pipeline import dvc
    from sampipe.pipeline.stages import open_project

    project = open_project(folder)
    _ = project.settings
    dvc.sync(project)


COMMANDS = (init, run, stage, sync)
