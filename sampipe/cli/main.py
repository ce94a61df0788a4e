"""The `sampipe` command."""

from __future__ import annotations

import importlib
import pkgutil
import sys
import warnings
from typing import Annotated

import typer

import sampipe
from sampipe import cli
from sampipe.errors import SampipeError, SampipeWarning

app = typer.Typer(
    help="From an input-output table to a balanced SAM and solved policy scenarios.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

for found in pkgutil.iter_modules(cli.__path__):
    module = importlib.import_module(f"sampipe.cli.{found.name}")
    for command in getattr(module, "COMMANDS", ()):
        app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"sampipe {sampipe.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 1 when data fail or a solve does, and 2 for a bad call or file."""
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", SampipeWarning)
            warnings.showwarning = lambda message, *_, **__: print(
                f"Warning: {message}", file=sys.stderr
            )
            app(arguments, prog_name="sampipe")
    except SampipeError as error:
        print(f"Error: {error}", *getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
        sys.exit(error.exit_code)
