"""The Multipliers page: the output, income and jobs that a project supports at fixed prices."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from flask import Blueprint, Response, render_template, request

from sampipe.app.settings import Key, save_settings, setting
from sampipe.app.web import FAULTS, answer, labels, message, workspace
from sampipe.app.workspace import Workspace, collected_warnings
from sampipe.errors import InputError
from sampipe.impacts.multipliers import Multipliers
from sampipe.pipeline.stages.multipliers import Settings
from sampipe.reports.charts.layout import bar_layout
from sampipe.reports.table import ReportTable, sentence_case
from sampipe.sam.roles import ACCUMULATION, OUTSIDE
from sampipe.sam.tie_out import remarks, repeat_warnings

pages = Blueprint("multipliers", __name__, url_prefix="/multipliers")

SHARED_TABLES = ("jobs", "footprints")  # the model's side tables that multipliers take too

_KINDS = {
    "type1": "Suppliers only (Type I)",
    "type2": "Suppliers, and workers' spending (Type II)",
    "sam": "Suppliers, and spending from all income (SAM)",
}
_MEASURES = {"output": "Output", "value_added": "Value added", "income": "Labour income"}
_EFFECTS = {
    "direct": "Direct: the project itself",
    "indirect": "Indirect: its suppliers",
    "induced": "Induced: spending the new income",
    "total": "Total",
}


def _first_settings(space: Workspace) -> dict[str, Any]:
    """What the section `multipliers` starts from, in a project that has none.

    If no income is taxed, saved or spent outside, the rounds of spending it never end.
    """
    data, sam = space.project.settings["calibrate"].data, space.balanced().sam
    leaks = sam.values[sam.at(*OUTSIDE, *ACCUMULATION)].any()
    return {"kind": "sam" if leaks else "type1"} | {
        name: data[name] for name in SHARED_TABLES if name in data
    }


def _settings(space: Workspace) -> Settings:
    return space.project.settings.get("multipliers") or Settings(**_first_settings(space))


def multipliers_of(space: Workspace) -> Multipliers:
    settings = _settings(space)
    files = (getattr(settings, name) for name in SHARED_TABLES)
    jobs, footprints = (space.project.path(file) if file else None for file in files)
    with collected_warnings():  # the heading repeats what matters
        return Multipliers(space.balanced().sam, settings, jobs, footprints)


def impact_table(
    found: Multipliers, title: str, spending: Mapping[str, float], money: str
) -> ReportTable:
    """A row for each round of effects, and a column for output, income, jobs and so on."""
    frame = found.impact(spending).set_index("effect")
    frame = frame.rename(columns=lambda x: _MEASURES.get(x) or sentence_case(x))
    unit = f"money in {money or 'the units of the table'}"
    return ReportTable(title, unit, frame, _EFFECTS, measure="level", show_codes=False)


def _called(rows: pd.DataFrame) -> dict[str, str]:
    """Multipliers split a `sector` in two, so its activity is not among the SAM's accounts."""
    sam = workspace().balanced().sam
    described = zip(rows.index, rows["description"], strict=True)
    return {x: labels(sam)(x) if x in sam.position else text for x, text in described}


def _by_industry(found: Multipliers, spending: Mapping[str, float], money: str) -> ReportTable:
    rows = found.impact(spending, by_industry=True).query("effect == 'total'").set_index("account")
    measure = "jobs" if "jobs" in rows else "value_added"
    return ReportTable(
        f"{_MEASURES.get(measure, 'Jobs')} by industry",
        "total effect" + (f", {money}" if money and measure != "jobs" else ""),
        rows[[measure]],
        _called(rows),
        measure="change",
    ).ranked()


@pages.get("")
def page() -> str:
    space = workspace()
    settings, sam = _settings(space), space.balanced().sam
    shown: dict[str, Any] = {"fault": "", "impacts": [], "table": None}
    try:
        found = multipliers_of(space)
        industries = found.to_frame().query("role == 'activity'").set_index("account")
        measures = [x for x in (*_MEASURES, "jobs") if x in industries]
        shown["table"] = ReportTable(
            "Effects of one more unit of an industry's output",
            "per unit",
            industries[measures].rename(columns=_MEASURES | {"jobs": "Jobs"}),
            _called(industries),
            note=found.heading(),
            measure="level",
            decimals=3,
        )
        with collected_warnings() as said:
            repeat_warnings(sam)
            for name, spending in settings.impacts.items():
                chart = bar_layout(_by_industry(found, spending, sam.units), 10)
                shown["impacts"].append((impact_table(found, name, spending, sam.units), chart))
        shown["warnings"], shown["remarks"] = said, remarks(sam)
    except FAULTS as error:
        shown["fault"] = message(error)
    return render_template(
        "multipliers.html",
        settings=settings,
        kinds=_KINDS,
        industries={sam.names[i]: labels(sam)(sam.names[i]) for i in sam.at("activity", "sector")},
        money=sam.units,
        **shown,
    )


@pages.post("")
def change() -> Response:
    """Choose the kind of multiplier, or add or remove a project's spending on one industry."""
    space, form = workspace(), request.form
    changes: dict[Key, Any] = {}
    if "multipliers" not in space.project.settings:
        changes["multipliers",] = _first_settings(space)
    if "kind" in form:
        changes["multipliers", "kind"] = form["kind"]
    elif "remove" in form:
        rest = setting(space, "multipliers", "impacts") or {}
        changes["multipliers", "impacts"] = {k: x for k, x in rest.items() if k != form["remove"]}
    else:
        amount = form.get("amount", math.nan, type=float)
        if not math.isfinite(amount):
            raise InputError("The project has no amount. Type its output in a year, such as 25.")
        name = " ".join(form["name"].split()) or "The project"
        changes["multipliers", "impacts", name, form["industry"]] = f"{amount:.15g}"

    def work_out() -> None:
        found = multipliers_of(space)
        with collected_warnings():
            for spending in _settings(space).impacts.values():
                found.impact(spending)

    save_settings(space, changes, check=(lambda: None) if "remove" in form else work_out)
    return answer(saved=True, reload=True)
