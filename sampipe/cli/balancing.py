"""Commands that check and balance one SAM."""

from pathlib import Path
from typing import Annotated

import typer

import sampipe as sp
from sampipe.cli.options import (
    AccountsOption,
    OutputOption,
    ProjectOption,
    SamArgument,
    SheetOption,
    keep_inputs,
)
from sampipe.cli.reading import announce_stored, read_table
from sampipe.errors import InputError


def validate(
    file: Annotated[
        Path | None,
        typer.Argument(help="A SAM: CSV, xlsx or Parquet. Default: the project's balanced SAM."),
    ] = None,
    accounts: AccountsOption = None,
    sheet: SheetOption = None,
    html: Annotated[Path | None, typer.Option(help="Write the report here.")] = None,
    json: Annotated[Path | None, typer.Option(help="Write the findings here.")] = None,
    expectations: Annotated[
        Path | None, typer.Option(help="Checks of your own: a table, or YAML.")
    ] = None,
    adjustment_limit: Annotated[
        str, typer.Option(help="The most that balancing may have changed a cell.")
    ] = "100%",
    cells_suite: Annotated[
        Path | None, typer.Option(help="A Great Expectations suite (JSON) over the cells.")
    ] = None,
    accounts_suite: Annotated[
        Path | None, typer.Option(help="A Great Expectations suite (JSON) over the accounts.")
    ] = None,
    gx: Annotated[
        Path | None,
        typer.Option(
            help="Write Great Expectations' suites, results and Data Docs to this folder."
        ),
    ] = None,
    folder: ProjectOption = Path(),
) -> None:
    """Check a SAM. The exit code is 1 if it has errors."""
    from sampipe.balancing.statements import read_statements

    own = read_statements(expectations, read=sp.read_sam)
    for output in (html, json):
        keep_inputs(output, file, accounts, expectations, *(x for s in own for x in s.files))
        keep_inputs(output, cells_suite, accounts_suite)
    if file:
        sam = read_table(file, accounts, sheet)
        suites = {"cells": cells_suite, "accounts": accounts_suite}
        report = sp.validate(
            sam, expectations=own, adjustment_limit=adjustment_limit, suites=suites
        )
    elif any((accounts, sheet, own, cells_suite, accounts_suite, adjustment_limit != "100%")):
        raise InputError(
            "A project's checks are set in params.yaml. Name a SAM file to use these options."
        )
    else:
        from sampipe.pipeline.runner import Runner
        from sampipe.pipeline.stages import open_project
        from sampipe.pipeline.stages.ingest import INGESTED
        from sampipe.pipeline.stages.validate import findings

        list(Runner(project := open_project(folder)).stages(["ingest", "aggregate", "balance"]))
        announce_stored(folder / f"{INGESTED}.parquet")
        report = findings(project)
    if html:
        report.to_html(html)
    if json:
        report.to_json(json)
    print(report.after_reading)
    if gx:
        print(f"The Data Docs are {report.to_great_expectations(gx)}.")
    raise typer.Exit(0 if report.ok else 1)


def balance(
    file: SamArgument,
    output: OutputOption,
    accounts: AccountsOption = None,
    sheet: SheetOption = None,
    constraints: Annotated[
        Path | None, typer.Option("--constraints", "-c", help="What is known: a table, or YAML.")
    ] = None,
    method: Annotated[
        str, typer.Option(help="entropy, coefficients, ras, gras or least_squares.")
    ] = "entropy",
    solver: Annotated[str, typer.Option(help="auto, cvxpy or direct.")] = "auto",
) -> None:
    """Balance a SAM with the least change, and list the changes beside it."""
    from sampipe.balancing.statements import read_statements
    from sampipe.files import store

    changes, controls = (
        output.parent / f"{output.stem}_{x}.csv" for x in ("adjustments", "controls")
    )
    known = read_statements(constraints, read=sp.read_sam)
    for written in (output, changes, controls):
        keep_inputs(written, file, accounts, constraints, *(x for s in known for x in s.files))
    result = sp.balance(read_table(file, accounts, sheet), known, solver, method=method)
    result.sam.write(output)
    store.write_bytes(changes, store.csv_bytes(result.adjustments))
    print(result)
    if len(result.controls):
        store.write_bytes(controls, store.csv_bytes(result.controls))
    print(f"Wrote {output}{f', {controls}' if len(result.controls) else ''} and {changes}.")


COMMANDS = (validate, balance)
