"""The commands `compare` and `export`."""

from pathlib import Path
from typing import Annotated

import typer

from sampipe.cli.options import AccountsOption, ProjectOption, SheetOption, keep_inputs
from sampipe.cli.progress import working
from sampipe.cli.reading import announce_stored, read_table
from sampipe.errors import InputError


def compare(
    a: Annotated[
        str,
        typer.Argument(
            metavar="A", help="A SAM file; a scenario or run folder; a project or git revision."
        ),
    ],
    b: Annotated[
        str | None,
        typer.Argument(metavar="[B]", help="Another of the same kind. Default: the project now."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write every difference to this .xlsx.")
    ] = None,
    folder: ProjectOption = Path(),
) -> None:
    """Say what changed between two SAMs, runs or git revisions, and what that did.

    \b
    sampipe compare old.csv new.csv
    sampipe compare free_trade dearer_imports
    sampipe compare HEAD~1 HEAD
    """
    if output and output.suffix.lower() != ".xlsx":
        raise InputError(f"{output}: the differences go into a workbook. End the name with .xlsx.")
    with working("Comparing"):
        from sampipe.files import store
        from sampipe.pipeline.compare import compare
        from sampipe.reports.workbook import frames_workbook

        keep_inputs(output, Path(a), Path(b or a))
        found = compare(a, b, project=folder)
        if output:
            names = ("changes", "cells", "headlines", "results")
            store.write_bytes(
                output, frames_workbook({x.title(): getattr(found, x) for x in names})
            )
    print(found)
    if output:
        print(f"\nWrote {output}.")


def export(
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            help="To write: .docx, .xlsx, .csv, .html, .svg, .png, .pdf, .gms, .har.",
        ),
    ],
    source: Annotated[
        Path | None,
        typer.Argument(help="A SAM file, or one run's folder. Default: the whole project."),
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            "--table", "-t", help="Only this: macro, gdp, welfare, sectors, paths or a variable."
        ),
    ] = None,
    format: Annotated[
        str | None, typer.Option(help="pymrio, which writes a folder. Default: the file's ending.")
    ] = None,
    accounts: AccountsOption = None,
    sheet: SheetOption = None,
    folder: ProjectOption = Path(),
) -> None:
    """Write results or a SAM for Word, Excel, a paper, GAMS, GEMPACK or pymrio.

    \b
    sampipe export -o study.xlsx
    sampipe export --table welfare -o welfare.csv
    sampipe export --table QE -o exports.png
    sampipe export processed/balanced.parquet -o sam.gms
    sampipe export -o results.har
    sampipe export --format pymrio -o for_pymrio
    """
    with working("Exporting"):
        from sampipe.pipeline.export import export
        from sampipe.pipeline.project import PARAMS
        from sampipe.pipeline.stages.balance import BALANCED

        source = source or folder
        keep_inputs(output, source, accounts)
        if source.is_dir() and (accounts or sheet):
            raise InputError("--accounts and --sheet go with a SAM file. Name one, or omit them.")
        given = source if source.is_dir() else read_table(source, accounts, sheet)
        export(given, output, table, format=format)
        if source.is_dir():
            announce_stored(source / f"{BALANCED if (source / PARAMS).exists() else 'sam'}.parquet")
    print(f"Wrote {output}.")


COMMANDS = (compare, export)
