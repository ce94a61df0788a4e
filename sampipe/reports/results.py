"""The results report, which sets scenarios side by side, and its figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from sampipe.files import store
from sampipe.reports import figures, views
from sampipe.reports.page import render
from sampipe.reports.study import Run, Study
from sampipe.reports.summary import findings, headlines
from sampipe.reports.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Run", "figure", "figure_files", "results_page", "table_html"]

FIGURES = ("macro", "welfare", "sectors", "paths")

_CHECKS = {
    "largest_residual": "largest error in an equation",
    "walras": "Walras' law: the market left out, as a share of the largest account",
    "sam_gap": "largest gap in the new SAM, as a share of its account",
    "iterations": "solver steps",
}


def figure(study: Study, name: str) -> Figure:
    """One of `FIGURES`, or the changes in any variable."""
    tables = views.several(study, name)
    if name.partition(":")[0] == "paths":
        return figures.lines(tables[:9], "Paths over time", tables[0].unit)
    table = tables[0]
    return figures.bars(table.ranked() if table.symbol == name else table)


def figure_files(study: Study, forms: Sequence[str] = ("svg", "png")) -> dict[str, bytes]:
    """Those of `FIGURES` for which the study has results, and each bar chart's numbers."""
    if not study.runs:
        return {}
    tables = {"macro": views.macro(study), "welfare": views.welfare(study)}
    if output := views.output(study):
        tables["sectors"] = output[0]
    files = figures.files("paths", figure(study, "paths"), forms) if views.paths(study) else {}
    for name, table in tables.items():
        if len(table.frame):
            files |= figures.files(name, figures.bars(table), forms)
            files[f"{name}.csv"] = store.csv_bytes(table.to_long())
    return files


def table_html(table: Table) -> Markup:
    """A table in the report's style, for a further section."""
    return Markup(render("table.html", table=table))


def results_page(
    study: Study,
    drawn: Mapping[str, bytes] | None = None,
    sections: Sequence[tuple[str, Markup]] = (),
) -> str:
    """The page. `drawn` holds the `figure_files`, if they have been made already.

    `sections` are further titles and contents. Join these from `table_html` and `figures.image`;
    plain text among them is escaped.
    """
    files = figure_files(study, ["svg"]) if drawn is None else drawn

    def picture(name: str, description: str) -> str:
        svg = files.get(f"{name}.svg")
        return figures.image(svg, description) if svg else ""

    return render(
        "results.html",
        study=study,
        sections=sections,
        picture=picture,
        show=table_html,
        **(_contents(study) if study.runs else {}),
    )


def _fold(tables: list[Table]) -> tuple[list[Table], list[Table]]:
    """A model's own table: the columns to show, and the levels that its changes make needless."""
    needless = [x for x in tables if x.unit.startswith(("base", "value", "change"))]
    if not tables[0].unit.startswith("% change"):
        needless = []
    return [x for x in tables if x not in needless], needless


def _contents(study: Study) -> dict[str, Any]:
    checks = dict.fromkeys(name for run in study.runs for name in run.manifest["checks"])
    return {
        "headlines": headlines(study),
        "findings": findings(study),
        "gdp": views.gdp(study),
        "nominal": views.gdp(study, "nominal"),
        "scalars": views.scalars(study),
        "welfare": [views.welfare(study), views.welfare(study, "EV")],
        "incomes": views.incomes(study),
        "sectors": [*views.output(study), *views.trade_and_prices(study)],
        "paths": views.paths(study),
        "own": [_fold(tables) for tables in views.own_tables(study).values()],
        "checks": {name: _CHECKS.get(name, name.replace("_", " ")) for name in checks},
    }
