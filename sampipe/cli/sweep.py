"""The sweep command."""

from pathlib import Path
from typing import Annotated

import typer

from sampipe.cli.options import ProjectOption
from sampipe.cli.progress import working
from sampipe.cli.reading import announce_stored
from sampipe.errors import InputError


def sweep(
    folder: ProjectOption = Path(),
    workers: Annotated[
        int | None, typer.Option(min=1, help="How many cores to use. The default is all.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="A Dask scheduler's address, to use its cluster.")
    ] = None,
) -> None:
    """Solve the scenarios over the grids, draws or inputs under `sweep:` in params.yaml."""
    from sampipe.experiments.sweeps.run import read_sweep
    from sampipe.pipeline.runner import Runner
    from sampipe.pipeline.stages import open_project
    from sampipe.pipeline.stages.ingest import INGESTED
    from sampipe.pipeline.stages.sweep import FOLDER

    project = open_project(folder)
    if "sweep" not in project.settings:
        raise InputError(
            "params.yaml has no `sweep:` section. Add one, such as\n"
            "sweep:\n  draws: 200\n  data_error: 0.05\n  vary:\n"
            "    - {target: sigma_armington, multiply: {uniform: [0.5, 1.5]}}"
        )
    with working("Preparing the data") as doing:
        if not project.settings["sweep"].inputs:
            list(Runner(project).stages(["ingest", "aggregate", "balance", "validate"]))
            announce_stored(folder / f"{INGESTED}.parquet")
        runner = Runner(
            project,
            progress=lambda _, n, total: doing(f"{n:,} of {total:,} cases done"),
            workers=workers,
            scheduler=scheduler,
        )
        list(runner.stages(["sweep"]))
    print(read_sweep(project.path(FOLDER)))
    print(f"Wrote {folder / FOLDER}. `sampipe run` draws it in the report.")


COMMANDS = (sweep,)
