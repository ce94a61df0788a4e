"""The brief's paragraphs: who gains, prices, the budget, jobs, the path, the range, the reasons.

Each function takes the scenarios to speak of: one, or all of the study's.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from sampipe.errors import joined, rounded
from sampipe.reports import views
from sampipe.reports.brief.content import Topic, scenarios
from sampipe.reports.brief.key_figures import key_figures
from sampipe.reports.brief.reasons import ranges, reasons
from sampipe.reports.sections import footprints, who_gains
from sampipe.reports.sections.exposure import LEFT_OUT, exposure_tables
from sampipe.reports.sections.prices_and_budget import (
    RELATIVE,
    budget_table,
    main_prices,
    only_dearer,
)
from sampipe.reports.study import Study
from sampipe.reports.table import NOISE, ReportTable, sentence_case
from sampipe.reports.wording import moves
from sampipe.sam.history import INCOME_BY_SPENDING
from sampipe.sam.money import money

Sentences = Callable[[Study, Sequence[str]], Iterator[str]]

_MOST_BARS, _MOST_GROUPS = 8, 10


def topic_of(
    study: Study, key: str, title: str, said: Sentences, table: ReportTable | None, main: int
) -> Topic:
    """The first `main` sentences also go into each scenario's own summary."""
    names = [run.name for run in study.runs]
    overall = list(said(study, names))
    each = {x: list(said(study, [x])) if names[1:] else overall for x in names if main}
    return Topic(key, title, overall, table, {k: x[:main] for k, x in each.items()})


def topics(study: Study) -> list[Topic]:
    topic = partial(topic_of, study)
    most = _MOST_BARS if len(study.runs) < 3 else 6
    sectors = [*footprints.jobs_by_industry(study), *views.output(study), None][0]
    found = [
        topic("who_gains", "Who gains", _who_gains, _welfare_chart(study), 4),
        topic("prices", "Prices", _prices, main_prices(study, most), 1),
        topic("budget", "The budget", _budget, None, 0),
        topic("jobs", "Jobs and industries", _jobs, sectors and few_rows(sectors, most), 2),
        topic("exposure", "Regions", _exposure, None, 1),
        topic("emissions", "Emissions", _emissions, None, 1),
        *_paths(study),
        topic("range", "The range", ranges, None, int(study.sweep is not None)),
        topic("reasons", "The reasons", reasons, None, 0),
    ]
    return [x for x in found if x.sentences]


def few_rows(table: ReportTable, most: int) -> ReportTable:
    """The largest rises and falls, with a unit that says so."""
    count = len(table.frame)
    unit = table.unit + f"; the {most} of {count:,} that move most" * (count > most)
    return replace(table.extremes(most), unit=unit, symbol="", decimals=table.digits)


def _pay(study: Study) -> list[ReportTable]:
    paid = {x.name for x in study.about("factor_price")}
    tables = [x for x in views.incomes(study)[:1] if x.symbol in paid and len(x.frame) > 1]
    return [replace(table, title="Wages and rents") for table in tables]


def _welfare_chart(study: Study) -> ReportTable:
    """By decile or by group. With one household, the gains of labour, capital and land."""
    if (deciles := who_gains.decile_table(study)) is not None:
        return deciles
    if len((table := views.welfare(study)).frame) < 2:
        return next((few_rows(x, _MOST_BARS) for x in _pay(study)), views.macro(study))
    table = table.ranked() if len(table.frame) > _MOST_GROUPS else table
    return replace(few_rows(table, _MOST_GROUPS), title="Households' gain or loss")


def largest_moves(
    study: Study,
    table: ReportTable,
    names: Sequence[str],
    rise: str,
    fall: str,
    units: str | None = None,
) -> list[str]:
    """Phrases for the largest rise and the largest fall that show at the table's decimals.

    `rise` and `fall` have three places: the row's label, the size of its change, and which
    scenario it is in if there are several, as in "output rises most in {} ({}%{})". With `units`,
    that is a sum of money.
    """
    columns = [name for name in names if name in table.frame]
    values, found = np.nan_to_num(table.frame[columns].to_numpy(dtype=float)), []
    for phrase, signed in ((rise, values), (fall, -values)):
        if signed.size and round(signed.max(), table.digits) > 0:
            row, column = divmod(int(signed.argmax()), len(columns))
            size = f"{signed.max():,.{table.digits}f}"
            size = size if units is None else money(signed.max(), units)
            where = f" in {scenarios(names, [columns[column]])}" * (len(names) > 1)
            found.append(phrase.format(table.full_label(table.frame.index[row]), size, where))
    return found


def one_sentence(phrases: Sequence[str]) -> list[str]:
    return [f"{sentence_case(', and '.join(phrases))}."] if phrases else []


def _who_gains(study: Study, names: Sequence[str]) -> Iterator[str]:
    table = views.welfare(study)
    if len(table.frame) > 1:
        count = _count_of_gainers(table, names)
        if len(names) == 1 and len(table.frame) > _MOST_GROUPS:  # too many for the chart to show
            count += gainers_and_losers(study.run(names[0]).tables["welfare"], study.sam.units)
        yield count
        gain = "the largest gain is for {}, at {}% of its spending{}"
        yield from one_sentence(
            largest_moves(study, table, names, gain, gain.replace("gain", "loss"))
        )
        if study.sam.has_step(INCOME_BY_SPENDING):
            yield (
                "The data do not say who earns what, so these groups differ only in what they buy."
            )
    if len(names) == 1:
        yield from who_gains.findings(study, names[0])
        welfare = study.run(names[0]).tables["welfare"]
        if "EV_per_person" in welfare and (people := welfare["population"].sum()):
            each = (welfare["EV_per_person"] * welfare["population"]).sum() / people
            outcome = "gains" if each > 0 else "loses"
            yield f"The average person {outcome} {money(each, study.sam.units)}."
    if len(table.frame) == 1:
        for pay in _pay(study):
            rise = "the wage or rent that rises most is for {} ({}%{})"
            yield from one_sentence(
                largest_moves(study, pay, names, rise, rise.replace("rises", "falls"))
            )
        if who_gains.decile_table(study) is None:
            yield "The data have one group of households, so they cannot tell rich from poor."


def gainers_and_losers(welfare: pd.DataFrame, units: str) -> str:
    """A sentence, after a space, on each side's total. It is empty unless there are both."""
    share, sums = 100 * welfare["EV"] / welfare["base_spending"], []
    for side in (welfare[share > NOISE], welfare[share < -NOISE]):
        if side.empty:
            return ""
        total = side["EV"].sum()
        percent = rounded(abs(100 * total / side["base_spending"].sum()))
        sums.append(f"{money(total, units)} ({percent}% of their spending)")
    return f" Together, the gainers gain {sums[0]}, and the losers lose {sums[1]}."


def _count_of_gainers(table: ReportTable, names: Sequence[str]) -> str:
    count, frame = len(table.frame), table.frame[list(names)]
    up, down = (frame > NOISE).sum(), (frame < -NOISE).sum()
    if len(names) == 1:
        gain, lose = int(up.iloc[0]), int(down.iloc[0])
        if count in (gain, lose):
            whole = "Both" if count == 2 else f"All {count}"
            return f"{whole} groups of households {'gain' if gain else 'lose'}."
        if not (gain or lose):
            return "No group of households gains or loses."
        return (
            f"Of {count} groups of households, {gain or 'none'} gain{'s' * (gain < 2)} and "
            f"{lose or 'none'} lose{'s' * (lose < 2)}."
        )
    groups = {
        "every group gains": up == count,
        "every group loses": down == count,
        "some gain and others lose": (up > 0) & (down > 0),
    }
    parts = [
        f"{words} in {scenarios(names, list(true.index[true]))}"
        for words, true in groups.items()
        if true.any()
    ]
    return f"Of {count} groups of households, {'; '.join(parts) or 'some are not affected'}."


def _prices(study: Study, names: Sequence[str]) -> Iterator[str]:
    if (table := main_prices(study, _MOST_BARS if len(study.runs) < 3 else 6)) is not None:
        opening = "Of the prices that matter most to households, with every tax,"
    elif older := [x for topic in ("consumer_price", "price") for x in study.about(topic)]:
        table, opening = views.variable_table(study, older[0]), f"By the {older[0].description},"
    else:
        return
    rise = "the largest rise is for {} ({}%{})"
    if not (ends := largest_moves(study, table, names, rise, rise.replace("rise", "fall"))):
        yield "Relative prices hardly change."
        return
    yield f"{opening} {', and '.join(ends)}."
    yield RELATIVE


def _budget(study: Study, names: Sequence[str]) -> Iterator[str]:
    if (table := budget_table(study)) is None:
        return
    items, units = (
        table.only(x for x in table.frame.index if x not in table.totals),
        study.sam.units,
    )
    if table.base is not None:
        revenue, spending = (money(table.base[x], units) for x in ("revenue", "spending"))
        start = "In the baseline" if len(study.last_years) == len(study.runs) else "To start with"
        yield f"{start}, government's revenue is {revenue} and its current spending {spending}."
        if not any(table.base.get(x, 0) for x in ("household_taxes", "factor_income")):
            yield "The data show no income tax on households, so this is not the whole budget."
        if (on_trade := table.base.get("trade_taxes", 0)) < 0:
            yield (
                f"Taxes on trade start below zero: the data's subsidies or refunds on trade exceed "
                f"the duties that they show apart, by {money(on_trade, units)}."
            )
    if len(names) > 1:
        rise = "the largest rise is in {} ({}{})"
        ends = largest_moves(study, items, names, rise, rise.replace("rise", "fall"), units)
        yield from one_sentence(ends)
        yield _at_new_prices(study, names)
        return
    change = items.frame[names[0]]
    largest = change[change.abs() > 0.05 * change.abs().max()].abs().nlargest(3).index
    parts = [
        f"{items.label(x)} ({'up' if change[x] > 0 else 'down'} {money(change[x], units)})"
        for x in largest
    ]
    yield f"The largest changes are in {joined(parts)}." if parts else "No item changes."
    yield from [_at_new_prices(study, names)] if parts else ()


def _at_new_prices(study: Study, names: Sequence[str]) -> str:
    said = "Sums are at the new prices, relative to the model's fixed price index"
    if not (same := [name for name in names if only_dearer(study, name)]):
        return f"{said}."
    where = f" in {scenarios(names, same)}" * (len(names) > 1)
    return f"{said};{where} government buys as much as before, and only its cost changes."


def _jobs(study: Study, names: Sequence[str]) -> Iterator[str]:
    by_industry, employment = (
        footprints.jobs_by_industry(study),
        key_figures(study).get("employment"),
    )
    if len(names) == 1:
        yield from footprints.findings(study, names[0], "Jobs")
    for table in views.output(study):
        rise = f"{'output' if study.about('output') else 'activity'} rises most in {{}} ({{}}%{{}})"
        ends = largest_moves(study, table, names, rise, rise.replace("rises", "falls"))
        ends[1:] = [phrase.partition(" ")[2] for phrase in ends[1:]]
        yield from one_sentence(ends) or ["Output hardly changes."]
    for table in by_industry:
        rise = "most jobs are added in {} ({}{})"
        yield from one_sentence(
            largest_moves(study, table, names, rise, rise.replace("added", "lost"))
        )
    if employment and (fixed := [x for x in names if employment.values.get(x) == 0]):
        where = f"In {scenarios(names, fixed)}, the" if len(names) > 1 else "The"
        yield f"{where} labour employed is fixed in total: work only moves between industries."
    elif employment and len(names) == 1 and employment.has(name := names[0]):
        yield f"Labour employed {moves(employment.values[name], f'{employment.size(name)}%')}."
    for variable in study.about("unemployment")[:1]:
        rise = "unemployment rises most for {} ({} points{})"
        table = views.variable_table(study, variable)
        if variable.unit == "rate":
            yield from one_sentence(
                largest_moves(study, table, names, rise, rise.replace("rises", "falls"))
            )
    if not by_industry:
        yield "The study has no counts of jobs by industry."


def _exposure(study: Study, names: Sequence[str]) -> Iterator[str]:
    for table in exposure_tables(study)[:1]:
        rise = "the largest rise is in {} ({}%{})"
        if ends := largest_moves(study, table, names, rise, rise.replace("rise", "fall")):
            yield f"In {table.title.partition(': ')[2]} by region, {', and '.join(ends)}."
        yield LEFT_OUT


def _emissions(study: Study, names: Sequence[str]) -> Iterator[str]:
    for name in names:
        where = f"In {scenarios(names, [name])}, " if len(names) > 1 else ""
        for said in footprints.findings(study, name, "Emissions"):
            yield where + said[0].lower() + said[1:] if where else said


def _paths(study: Study) -> Iterator[Topic]:
    """Real GDP by year, and the debt that is left."""
    names, figures = [run.name for run in study.runs], key_figures(study)
    for table in views.paths(study, ["GDPMP"]):
        said, each = [], dict[str, list[str]]()
        for name, column in table.frame.items():
            known = column.dropna()
            peak = known.abs().round(9).idxmax()
            first = (known.abs() > NOISE).idxmax()
            years = dict.fromkeys([first, peak, known.index[-1]])
            unnamed = "year " * (int(known.index[0]) < 1000)
            steps = (f"{table.text(known[str(x)], table.digits)}% in {unnamed}{x}" for x in years)
            own = each[str(name)] = [f"the change in real GDP is {joined(steps)}."]
            for debt in (figures[x] for x in ("public_debt", "foreign_debt") if x in figures):
                if debt.has(str(name)) and round(value := debt.values[str(name)], debt.decimals):
                    own.append(
                        f"{debt.label} ends {'higher' if value > 0 else 'lower'} by "
                        f"{debt.size(str(name))}% of GDP."
                    )
            where = f"In {scenarios(names, [str(name)])}, " * (len(names) > 1)
            said += [sentence_case(where + own[0]), *own[1:]]
            own[0] = sentence_case(own[0])
        yield Topic("paths", "Over time", said, replace(table, symbol=""), each, by_year=True)
