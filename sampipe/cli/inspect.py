"""The command that says what a table file is."""

from pathlib import Path
from typing import Annotated

import typer

from sampipe.cli.options import Sheet
from sampipe.errors import InputError


def inspect(
    file: Annotated[Path, typer.Argument(help="A SAM, an input-output table or a supply table.")],
    use: Annotated[Path | None, typer.Argument(help="The use table, after a supply table.")] = None,
    sheet: Sheet = None,
    use_sheet: Annotated[str | None, typer.Option(help="The sheet of the use table.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A new file to write the draft to.")
    ] = None,
) -> None:
    """Say what is in a table file, and draft its layout or accounts file."""
    import yaml

    from sampipe.files import store
    from sampipe.readers import inspection

    if output and output.exists():
        raise InputError(f"{output} exists, and may hold your corrections. Name a new file.")
    if use or use_sheet:
        result = inspection.inspect_pair(file, use or file, (sheet, use_sheet))
    else:
        result = inspection.inspect(file, sheet)
    print(f"{file}:", *result.found, sep="\n")
    if not result.draft:
        if output:
            raise InputError(f"There is no draft to write to {output}. See above.")
        return
    name = output or ("layout.yaml" if result.draft_kind == "layout" else "accounts.csv")
    settings = {"ingest": result.settings | {result.draft_kind: str(name)}}
    print("\nIn params.yaml:\n\n" + yaml.safe_dump(settings, sort_keys=False, allow_unicode=True))
    if output:
        store.write_bytes(output, result.draft)
        print(f"Wrote the draft to {output}. Check every role before you use it.")
    else:
        print(f"A draft of {name} (-o {name} writes it):\n\n{result.draft.decode('utf-8-sig')}")


COMMANDS = (inspect,)
