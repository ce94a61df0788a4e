"""Commands that read and reshape one table."""

from pathlib import Path
from typing import Annotated

import typer

import sampipe as sp
from sampipe.cli.options import Accounts, Output, SamFile, Sheet, keep_inputs


def aggregate(
    file: SamFile,
    mapping: Annotated[Path, typer.Argument(help="A table with the columns account and group.")],
    output: Output,
    accounts: Accounts = None,
    sheet: Sheet = None,
) -> None:
    """Join a SAM's accounts into groups."""
    keep_inputs(output, file, mapping, accounts)
    sam = sp.read_sam(file, accounts, sheet=sheet)
    small = sp.aggregate(sam, mapping)
    small.write(output)
    print(*(step.reason for step in small.history[len(sam.history) :]), sep="\n")
    print(f"Wrote {output}.")


COMMANDS = (aggregate,)
