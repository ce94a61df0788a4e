"""From the user's table to a SAM."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

from pydantic import field_validator, model_validator

import sampipe
from sampipe.errors import InputError, listing
from sampipe.files.text import warn
from sampipe.pipeline.project import (
    File,
    Locate,
    Output,
    Project,
    Stage,
    StageSettings,
    manifest_of,
    parquet_and_csv,
)
from sampipe.readers.economy import Year, checked_year
from sampipe.sam import SAM
from sampipe.sam.storage import sam_files
from sampipe.sam.tie_out import remarks

INGESTED = "processed/ingested"

# For each source: the files that `sp.read_SOURCE` needs after `file`, and its options.
_SOURCES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "sam": ((), ("sheet", "range")),
    "io": (("layout",), ("institutions", "sheet")),
    "sut": (("use", "layout"), ("institutions",)),
    "bea": (("use",), ("year", "sector_accounts", "institutions", "labor_share")),
    "implan": ((), ("columns",)),
    "oecd": ((), ("labor_share", "institutions")),
    "wiod": ((), ("year", "labor_share", "institutions")),
    "eurostat": (("use",), ("year", "country", "sector_accounts", "institutions")),
    "world": ((), ("tariffs", "sheet")),
}
_FOR_EVERY_SOURCE = ("source", "file", "accounts", "units", "year", "country")
FILES = ("file", "use", "accounts", "layout", "sector_accounts", "institutions", "tariffs")


class Settings(StageSettings):
    source: Literal["sam", "io", "sut", "bea", "implan", "oecd", "eurostat", "wiod", "world"] = (
        "sam"
    )
    file: File
    use: File | None = None
    sheet: str | None = None
    range: str | None = None
    accounts: File | None = None
    layout: File | None = None
    sector_accounts: File | None = None
    institutions: File | None = None
    tariffs: File | None = None
    country: str | None = None
    labor_share: float | dict[str, float] | None = None
    columns: dict[str, str] | None = None
    units: str | None = None
    year: Year = None

    @field_validator("year", mode="before")
    @classmethod
    def _year(cls, year: object) -> Year:
        try:
            return checked_year(year)
        except InputError as error:
            raise ValueError(str(error)) from None

    @model_validator(mode="after")
    def _fits_the_source(self) -> Settings:
        needed, options = _SOURCES[self.source]
        for name in needed:
            if not getattr(self, name):
                raise ValueError(f"`source: {self.source}` needs a `{name}` file.")
        if self.country and self.source in ("bea", "world"):
            raise ValueError(f"`country` does not go with `source: {self.source}`. Remove it.")
        for name, value in self:
            free = name in _FOR_EVERY_SOURCE and (name, value) != ("year", "latest")
            if value is not None and not free and name not in (*needed, *options):
                takers = [key for key, (a, b) in _SOURCES.items() if name in (*a, *b)]
                setting = "year: latest" if name == "year" else name
                if "layout" in needed and name in ("range", "labor_share"):
                    raise ValueError(f"with `source: {self.source}`, `{name}` goes in the layout.")
                raise ValueError(
                    f"`{setting}` does not go with `source: {self.source}`, only with "
                    f"{listing(takers)}. Remove it, or change the source."
                )
        return self

    def files(self) -> list[str]:
        return [file for name in FILES if (file := getattr(self, name))]


def read(settings: Settings, locate: Locate) -> SAM:
    def argument(name: str) -> Any:
        value = getattr(settings, name)
        return (locate(value) if value else None) if name in FILES else value

    needed, options = _SOURCES[settings.source]
    reader = getattr(sampipe, f"read_{settings.source}")  # which imports it only now
    given, accounts = {x: argument(x) for x in options}, argument("accounts")
    if settings.source == "sam":  # its reader recognises the roles that the file leaves out
        given["accounts"], accounts = accounts, None
        given["year"] = settings.year
    sam: SAM = reader(*map(argument, ("file", *needed)), **given)
    if accounts:
        sam = sam.with_accounts(accounts)
    year = settings.year if isinstance(settings.year, int) else sam.year
    if settings.layout and sam.year not in (None, year):
        warn(
            f"The layout reads the table of {sam.year}, but `ingest.year` calls it {year}. "
            "To read another year, change `year` in the layout."
        )
    return replace(sam, units=settings.units or sam.units, year=year)


def run(project: Project) -> Output:
    sam = read(project.settings["ingest"], project.path)
    # The readers issue their warnings themselves.
    assumed = [f"Assumption: {step.reason}" for step in sam.history if step.kind == "assumption"]
    return Output(sam_files(INGESTED, sam), [repr(sam), *assumed], lasting=remarks(sam))


STAGE = Stage(
    "ingest",
    Settings,
    run,
    [],
    parquet_and_csv(INGESTED),
    manifest_of("ingest"),
)
