"""The multipliers command."""

from pathlib import Path
from typing import Annotated

import typer

import sampipe as sp
from sampipe.cli.options import AccountsOption, SamArgument, SheetOption, keep_inputs
from sampipe.cli.reading import announced, read_table


def multipliers(
    file: SamArgument,
    accounts: AccountsOption = None,
    sheet: SheetOption = None,
    layout: Annotated[
        Path | None, typer.Option(help="Read FILE as an input-output table with this layout.")
    ] = None,
    kind: Annotated[str, typer.Option(help="type1, type2 or sam.")] = "type1",
    endogenous: Annotated[
        list[str] | None, typer.Option(help="An endogenous account or role. Repeat for more.")
    ] = None,
    constrained: Annotated[
        list[str] | None, typer.Option(help="A sector whose supply is fixed. Repeat for more.")
    ] = None,
    jobs: Annotated[Path | None, typer.Option(help="A table: account, jobs.")] = None,
    footprints: Annotated[
        Path | None, typer.Option(help="A table: account, and amounts such as 'water (m3)'.")
    ] = None,
    household_income: Annotated[
        float | None, typer.Option(help="What to divide household spending by.")
    ] = None,
    impact: Annotated[
        list[str] | None,
        typer.Option(metavar="ACCOUNT=AMOUNT", help="Show the impact of this new spending."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the table here, as CSV.")
    ] = None,
) -> None:
    """Output, value added, income, job and other multipliers, or the impact of new spending."""
    from sampipe.files import store

    keep_inputs(output, file, accounts, layout, jobs, footprints)
    if output and output.suffix.lower() != ".csv":
        raise sp.InputError(f"{output}: the table is written as CSV. End its name with .csv.")
    if layout:
        sam = announced(sp.read_io(file, layout, sheet=sheet))
    else:
        sam = read_table(file, accounts, sheet)
    found = sp.multipliers(
        sam.with_accounts(accounts) if accounts and layout else sam,
        kind,
        endogenous=endogenous,
        constrained=constrained or [],
        jobs=jobs,
        footprints=footprints,
        household_income=household_income,
    )
    table = found.impact(_spending(impact)) if impact else found.to_frame()
    if impact:
        print(found.heading())
    print(table.to_string(index=False, float_format="{:,.3f}".format) if impact else found)
    if output:
        store.write_bytes(output, store.csv_bytes(table))
        print(f"Wrote {output}.")


def _spending(entries: list[str]) -> dict[str, float]:
    spending: dict[str, float] = {}
    for entry in entries:
        try:
            account, amount = entry.rsplit("=", 1)
            spending[account] = spending.get(account, 0.0) + float(amount)
        except ValueError:
            raise sp.InputError(f"--impact {entry}: write it like farming=1500.5.") from None
    return spending


COMMANDS = (multipliers,)
