"""What each scenario comes to, in a few figures and sentences."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import pandas as pd

from sampipe.reports import views
from sampipe.reports.study import Run, Study
from sampipe.reports.table import NOISE, Table

_WELFARE = "households' welfare, % of spending"
_SMALLEST = 5e-5  # percent; a change below this is not worth a sentence


def _total_welfare(run: Run) -> tuple[float, float]:
    """All households' equivalent variation, in money and as a percentage of their spending."""
    table = run.tables["welfare"]
    gain, spending = table["EV"].sum(skipna=False), table["base_spending"].sum()
    return gain, 100 * gain / spending if spending else math.nan


def main_figures(run: Run) -> pd.Series:
    """One run's percent changes, by description."""
    real = run.tables["gdp"].set_index("item")["real_percent_change"]
    figures = {words: real.get(item, math.nan) for item, words in views.HEADLINES.items()}
    return pd.Series({**figures, _WELFARE: _total_welfare(run)[1]}, dtype=float)


def headlines(study: Study) -> Table:
    macro = views.macro(study)
    total = pd.DataFrame({run.name: [_total_welfare(run)[1]] for run in study.runs}, index=["EV"])
    return replace(
        macro,
        title="Main results",
        frame=pd.concat([macro.frame, total]),
        descriptions={**macro.descriptions, "EV": _WELFARE},
        base=None,
    )


def rounded(value: float, digits: int = 3) -> str:
    """A size with a few significant digits, and never an exponent."""
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{abs(value):,.{max(decimals, 0)}f}"


def _money(value: float, study: Study) -> str:
    units, plain = re.subn(r"^(thousand|[mb]illion|trillion)s? (of )?", r"\1 ", study.money)
    return f"{rounded(value)} {units}" if plain else f"{rounded(value)} (in {units})"


def _extremes(table: Table, name: str, rise: str, fall: str) -> list[str]:
    column = table.frame[name].dropna()
    if len(column) < 2:
        return []
    ends = [(rise, column.idxmax(), column.max()), (fall, column.idxmin(), -column.min())]
    said = " ".join(
        phrase.format(table.full_label(str(code)), rounded(size, 2))
        for phrase, code, size in ends
        if size >= _SMALLEST
    )
    return [said] if said else []


def findings(study: Study) -> dict[str, list[str]]:
    """Sentences for each scenario."""
    gdp, welfare, output = views.gdp(study), views.welfare(study), views.output(study)
    found = {}
    for run in study.runs:
        said = []
        if math.isfinite(change := gdp.frame[run.name].get("GDPMP", math.nan)):
            verb = f"{'rises' if change > 0 else 'falls'} by {rounded(change, 2)}%"
            said.append(f"Real GDP {verb if abs(change) >= _SMALLEST else _still(change)}.")
        gain, percent = _total_welfare(run)
        if abs(percent) >= _SMALLEST:
            said.append(
                f"Households together {'gain' if gain > 0 else 'lose'} {rounded(percent, 2)}% of "
                f"their spending, or {_money(gain, study)}."
            )
        elif math.isfinite(percent):
            said.append(f"The welfare of all households together {_still(percent)}.")
        rise = "Largest gain: {} ({}% of spending)."
        said += _extremes(welfare, run.name, rise, rise.replace("gain", "loss"))
        for table in output:
            what = "Activity" if table.title == views.LEVELS else "Output"
            rise = f"{what} rises most in {{}} ({{}}%)."
            said += _extremes(table, run.name, rise, rise.replace("rises", "falls"))
        found[run.name] = said
    return found


def _still(change: float) -> str:
    return "does not change" if abs(change) < NOISE else "hardly changes"
