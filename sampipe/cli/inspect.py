"""The command that says what a table file is."""

from pathlib import Path
from typing import Annotated

import typer

from sampipe.cli.options import SheetOption
from sampipe.cli.reading import announce_stored
from sampipe.errors import InputError


def inspect(
    file: Annotated[Path, typer.Argument(help="A SAM, an input-output table or a supply table.")],
    use: Annotated[Path | None, typer.Argument(help="The use table, after a supply table.")] = None,
    sheet: SheetOption = None,
    use_sheet: Annotated[str | None, typer.Option(help="The sheet of the use table.")] = None,
    year: Annotated[int | None, typer.Option(help="The year, if the file has several.")] = None,
    cells: Annotated[
        str | None, typer.Option("--range", help="The table's cells, such as A5:BX120.")
    ] = None,
    use_range: Annotated[str | None, typer.Option(help="The use table's cells.")] = None,
    final_demand_sheet: Annotated[
        str | None, typer.Option(help="The sheet of final demand, if the use table lacks it.")
    ] = None,
    value_added_sheet: Annotated[
        str | None, typer.Option(help="The sheet of value added, if the use table lacks it.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A new file to write the draft to.")
    ] = None,
) -> None:
    """Say what is in a table file, and draft its layout or accounts file."""
    import yaml

    from sampipe.files import store
    from sampipe.readers.drafting import inspection

    if output and output.exists():
        raise InputError(f"{output} exists, and may hold your corrections. Name a new file.")
    apart = {"final_demand": final_demand_sheet, "value_added": value_added_sheet}
    if use or use_sheet or use_range:
        sheets = sheet, use_sheet or (None if use else sheet)
        result = inspection.inspect_pair(
            file, use or file, sheets, cells=(cells, use_range), year=year, apart=apart
        )
    elif any(apart.values()):
        raise InputError(
            "A sheet of final demand or value added goes with a use table. Add --use-sheet."
        )
    else:
        result = inspection.inspect(file, sheet, cells=cells, year=year)
    print(f"{file}:", *result.found, sep="\n")
    if file.suffix.lower() == ".parquet":  # a stored SAM remembers how it was first read
        announce_stored(file)
    name = output or ("layout.yaml" if result.draft_kind == "layout" else "accounts.csv")
    if settings := result.settings | ({result.draft_kind: str(name)} if result.draft else {}):
        text = yaml.safe_dump({"ingest": settings}, sort_keys=False, allow_unicode=True)
        print(f"\nIn params.yaml:\n\n{text}")
    if not result.draft:
        if output:
            raise InputError(f"There is no draft to write to {output}. See above.")
    elif output:
        store.write_bytes(output, result.draft)
        print(f"Wrote the draft to {output}. Check every role before you use it.")
    else:
        print(f"A draft of {name} (-o {name} writes it):\n\n{result.draft.decode('utf-8-sig')}")


COMMANDS = (inspect,)
