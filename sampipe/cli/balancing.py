"""Commands that check and balance one SAM."""

from pathlib import Path
from typing import Annotated

import typer

import sampipe as sp
from sampipe.cli.options import Accounts, Output, SamFile, Sheet, keep_inputs


def validate(
    file: SamFile,
    accounts: Accounts = None,
    sheet: Sheet = None,
    html: Annotated[Path | None, typer.Option(help="Write the report here.")] = None,
    json: Annotated[Path | None, typer.Option(help="Write the findings here.")] = None,
) -> None:
    """Check a SAM. The exit code is 1 if it has errors."""
    for output in (html, json):
        keep_inputs(output, file, accounts)
    report = sp.validate(sp.read_sam(file, accounts, sheet=sheet))
    if html:
        report.to_html(html)
    if json:
        report.to_json(json)
    print(report)
    raise typer.Exit(0 if report.ok else 1)


def balance(
    file: SamFile,
    output: Output,
    accounts: Accounts = None,
    sheet: Sheet = None,
    solver: Annotated[str, typer.Option(help="auto, cvxpy or direct.")] = "auto",
) -> None:
    """Balance a SAM by cross-entropy, and list the changes beside it."""
    from sampipe.files import store

    changes = output.with_name(f"{output.stem}_adjustments.csv")
    for written in (output, changes):
        keep_inputs(written, file, accounts)
    result = sp.balance(sp.read_sam(file, accounts, sheet=sheet), solver=solver)
    result.sam.write(output)
    store.write_bytes(changes, store.csv_bytes(result.adjustments))
    print(result)
    print(f"Wrote {output} and {changes}.")


COMMANDS = (validate, balance)
