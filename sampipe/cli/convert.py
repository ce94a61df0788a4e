"""The command that changes a table's layout."""

from pathlib import Path
from typing import Annotated

import typer

import sampipe as sp
from sampipe.cli.options import AccountsOption, keep_inputs
from sampipe.cli.reading import announced, read_table
from sampipe.errors import InputError, unknown


def convert(
    file: Annotated[Path, typer.Argument(help="A SAM, an input-output table or a signed matrix.")],
    to: Annotated[str, typer.Option(help="The form to write: sam, io or matrix.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Where to write it.")],
    source: Annotated[str, typer.Option("--from", help="The file's form.")] = "sam",
    layout: Annotated[Path | None, typer.Option(help="An input-output table's layout.")] = None,
    accounts: AccountsOption = None,
) -> None:
    """Convert between a SAM, an input-output table and a signed matrix of markets by sectors."""
    from sampipe.files import store
    from sampipe.models.blocks import convert as forms
    from sampipe.sam.history import READING_REMARK

    keep_inputs(output, file, layout, accounts)
    if source not in forms.FORMS:
        raise unknown("form", source, forms.FORMS, "--from")
    if (source == "io") != (layout is not None):
        raise InputError("--from io and --layout go together. Give both, or neither.")
    if source == "sam":
        result = forms.convert(read_table(file, accounts), to)
    else:
        result = forms.convert(
            announced(sp.read_io(file, layout)) if layout else file, to, accounts
        )
    if isinstance(result, sp.SAM):
        result.write(output)
        for step in result.history:
            if not (step.code == READING_REMARK or (step.tie_out and step.tie_out.missed)):
                print(step.reason)  # those two were said on reading
    elif output.suffix.lower() == ".csv":
        store.write_bytes(output, store.csv_bytes(result.reset_index(allow_duplicates=True)))
    else:
        raise InputError(f"{output}: this form is written as CSV. End the name with .csv.")
    print(f"Wrote {output}.")


COMMANDS = (convert,)
