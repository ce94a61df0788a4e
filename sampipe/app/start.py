"""Starting a study: taking in a table, and choosing the part of it to read."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, render_template, request, url_for

from sampipe.app import uploads
from sampipe.app.folder import RAW
from sampipe.app.layout_edits import is_transposed
from sampipe.app.roles import ACCOUNTS, LAYOUT
from sampipe.app.settings import Key, save_settings, setting
from sampipe.app.sheet import Marks, ShownSheet, line_marks, shown_sheet, whole_sheet
from sampipe.app.web import FAULTS, answer, message, workspace
from sampipe.app.workspace import collected_warnings
from sampipe.errors import InputError, unknown
from sampipe.files.grid import sheet_names
from sampipe.pipeline import scaffold, starter
from sampipe.pipeline.scenarios import SCENARIOS
from sampipe.readers.drafting.inspection import inspect, inspect_pair, redraft
from sampipe.readers.trial.findings import Inspection

pages = Blueprint("start", __name__, url_prefix="/start")

_CHOICES = ("file", "sheet", "range", "year", "use", "use_sheet")
_APART = ("final_demand", "value_added")  # parts of a use table that have sheets of their own
_FURTHER_CHOICES = ("sector_accounts", "country", "block", "use_block", *_APART)
_OF_THE_OLD_TABLE = (
    *(("aggregate", name) for name in ("mapping", "level", "prefix")),
    *(("report", name) for name in ("country", "names")),
)
_NO_SCENARIOS = b"# The Policy page of `sampipe app` saves its scenarios here.\nscenarios:\n"


@pages.get("")
def page() -> str:
    return render_template(
        "start.html",
        files=workspace().folder.raw_files(),
        examples={name: _title(name) for name in scaffold.examples()},
        default=scaffold.DEFAULT,
    )


def _title(example: str) -> str:
    """The heading of the example's notes on its data."""
    notes = scaffold.example_folder(example) / RAW / "README.md"
    heading = notes.read_text("utf-8").partition("\n")[0] if notes.is_file() else ""
    return heading.removeprefix("# ").strip() or example


@pages.post("/example")
def example() -> Response:
    folder = workspace().folder
    folder.require_inside(RAW)
    scaffold.init(folder.root, request.form["example"])
    return answer(saved=True, go=url_for("policy.page"))


@pages.post("/upload")
def upload() -> Response:
    space, sent = workspace(), request.files.getlist("tables")
    if not sent:
        raise InputError("No file was chosen. Choose a table, or drop it on the page.")
    kept = [space.folder.add_raw(file.filename or "", file.read()) for file in sent]
    names = list(dict.fromkeys(x for name in kept for x in uploads.unpacked(space.folder, name)))
    chosen = uploads.as_settings(space.folder, names)
    try:
        found = _inspected(chosen)
        rivals = any(block.repeats for block in found.blocks) or len(names) > len(chosen)
        choices = found.sheets or rivals or "year" in found.settings or _several(found)
        plain = not (space.started or choices or found.needs)
        chosen["sheet"] = _likely_sheet(found)
    except FAULTS:
        plain = False  # the next page says why
    if plain:
        return _adopt(found)
    filled: dict[str, Any] = {name: x for name, x in chosen.items() if x}
    return answer(go=url_for(".choose", **filled))


def _likely_sheet(found: Inspection) -> str:
    """The one sheet of several that reads as a table, if there is one."""
    return str((found.layout or found.settings).get("sheet") or "") if found.sheets else ""


def _path(name: str) -> Path:
    folder = workspace().folder
    if name not in (files := folder.raw_files()):
        raise unknown("table", name, files)
    return folder.path(name)


def _sheets(name: str) -> list[str]:
    try:
        return sheet_names(_path(name)) if name else []
    except FAULTS:
        return []


def _inspected(chosen: Mapping[str, str]) -> Inspection:
    file, tab, cells, year, use, use_tab = (chosen.get(x) or None for x in _CHOICES)
    if year and not (year.isdecimal() and len(year) == 4):
        raise InputError(f"'{year}' is not a year. Write it like 2023, or leave it blank.")
    number = int(year) if year else None
    with collected_warnings():
        if chosen.get("block") and bool(use) == bool(chosen.get("use_block")):
            return _from_dragged_blocks(chosen, number)
        if not use:
            return inspect(_path(file or ""), tab, cells=cells, year=number)
        files = _path(file or ""), _path(use)
        apart = {name: chosen.get(name) or None for name in _APART}
        found = inspect_pair(*files, (tab, use_tab), cells=(cells, None), year=number, apart=apart)
    if found.settings.get("source") == "eurostat":
        if accounts := chosen.get("sector_accounts"):
            found.settings["sector_accounts"] = str(_path(accounts))
        if country := chosen.get("country"):
            found.settings["country"] = country
    return found


def _from_dragged_blocks(chosen: Mapping[str, str], year: int | None) -> Inspection:
    """A table whose block of sectors the user has pointed to. The rest is guessed round it."""

    def part(prefix: str) -> dict[str, str]:
        return {key: x for key in ("sheet", "block") if (x := chosen.get(prefix + key))}

    file, dated = _path(chosen["file"]), {"year": year} if year else {}
    if not chosen.get("use"):
        return redraft(file, dated | part(""))
    return redraft(file, dated | {"supply": part(""), "use": part("use_")}, _path(chosen["use"]))


def _previews(chosen: Mapping[str, str], found: Inspection | None) -> list[tuple[ShownSheet, str]]:
    """The sheets, also of a table that does not read, each with the field that a drag fills in."""
    if found and found.kind in ("sheets", "publisher"):
        return []
    if found and found.kind == "sut" and not chosen["use"]:  # a pair that was found in a workbook
        pair = (
            (name, grid, line_marks(found.lines, name, grid.flipped))
            for name, grid in found.grids.items()
        )
        return [
            (shown_sheet(x, marks, name, request.args.getlist("unfold")), "")
            for name, x, marks in pair
        ]
    tables = {"supply": "", "use": "use_"} if chosen["use"] else {"table": ""}
    previews, layout = [], (found and found.layout) or {}
    for table, prefix in tables.items():
        part = layout.get(table) or layout
        with (
            contextlib.suppress(*FAULTS),
            collected_warnings(),
        ):  # the page says why a file cannot be opened
            path = _path(chosen["use" if prefix else "file"])
            grid = whole_sheet(path, chosen[f"{prefix}sheet"] or part.get("sheet"), chosen["year"])
            marks = line_marks(found.lines, table, is_transposed(part)) if found else Marks()
            shown = shown_sheet(grid, marks, table, request.args.getlist("unfold"))
            previews.append((shown, f"{prefix}block"))
    return previews


def _offers(file: str, found: Inspection) -> list[tuple[str, str, str]]:
    """Each sheet of a workbook: its name, what it holds, and the address that chooses it.

    `inspect` describes a sheet of a supply and use pair by the flags that choose the whole pair.
    """
    offers = []
    for name, about in found.sheets.items():
        words, _, flags = about.partition(": --")
        stated = re.findall(r"--([a-z-]+) '(.*?)'(?= --|$)", f"--{flags}")
        choice: dict[str, Any] = {"file": file, "sheet": name} | ({"use": file} if stated else {})
        for flag, sheet in stated:
            key = flag.replace("-", "_")
            choice[key if key in _CHOICES else key.removesuffix("_sheet")] = sheet
        offers.append((name, words.replace(" with --year", ""), url_for(".choose", **choice)))
    return offers


def _several(found: Inspection) -> dict[str, list[str]]:
    """The countries and years to choose from, if Eurostat's files hold more than one."""
    is_eurostat = found.settings.get("source") == "eurostat"
    return uploads.eurostat_choices(Path(found.settings["file"])) if is_eurostat else {}


@pages.get("/choose")
def choose() -> str:
    chosen = {name: request.args.get(name, "").strip() for name in (*_CHOICES, *_FURTHER_CHOICES)}
    sheets = {
        "sheet": _sheets(chosen["file"]),
        **dict.fromkeys(("use_sheet", *_APART), _sheets(chosen["use"])),
    }
    # A sheet that was chosen for another file does not carry over.
    chosen |= {name: "" for name, names in sheets.items() if chosen[name] not in names}
    found, fault, several = None, "", {}
    try:
        found = _inspected(chosen)
        several = _several(found)
        if likely := _likely_sheet(found):
            found = _inspected(chosen := chosen | {"sheet": likely})
    except FAULTS as error:
        fault = message(error)
    files = workspace().folder.raw_files()
    return render_template(
        "choose.html",
        chosen=chosen,
        files=files,
        sheets=sheets,
        found=found,
        fault=fault,
        several=several,
        offers=_offers(chosen["file"], found) if found else [],
        previews=_previews(chosen, found),
    )


@pages.post("/choose")
def read() -> Response:
    found = _inspected(request.form)
    if found.kind == "sheets" or found.needs:
        raise InputError("Choose the sheet, and any second table that is needed, first.")
    if open_choices := sorted(_several(found).keys() - found.settings.keys()):
        raise InputError(f"The files have several. Choose the {' and '.join(open_choices)} first.")
    return _adopt(found)


def _adopt(found: Inspection) -> Response:
    """Make the table the project's, with a first draft of its roles."""
    space, files = workspace(), {}
    ingest: dict[str, Any] = dict(found.settings)
    for name in {"file", "use", "sector_accounts"} & ingest.keys():
        ingest[name] = Path(ingest[name]).relative_to(space.folder.root).as_posix()
    if kind := found.draft_kind:
        ingest[kind] = space.folder.unused(LAYOUT if kind == "layout" else ACCOUNTS)
        files[ingest[kind]] = found.draft
    if space.started:
        changes: dict[Key, Any] = {("ingest", name): x for name, x in ingest.items()}
        if (ingest["source"] == "world") != (setting(space, "ingest", "source") == "world"):
            changes["calibrate", "model"] = starter.model_for(ingest)
        old = (("ingest", name) for name in setting(space, "ingest") or ())
        outdated = [key for key in (*old, *_OF_THE_OLD_TABLE) if key not in changes]
        save_settings(space, changes | dict.fromkeys(outdated), files)
    else:
        space.folder.require_inside()
        files |= starter.settings_files(ingest) | {SCENARIOS: _NO_SCENARIOS}
        scaffold.create(space.folder.root, files)
    return answer(saved=True, go=url_for("table.page"))
