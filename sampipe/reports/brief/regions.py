"""The brief of a study of the world model, which is about regions and not households."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sampipe.errors import joined
from sampipe.reports import regions
from sampipe.reports.brief.content import Brief, KeyFigure, Topic, scenarios
from sampipe.reports.brief.reasons import ranges
from sampipe.reports.brief.topics import Sentences, few_rows, largest_moves, one_sentence, topic_of
from sampipe.reports.study import Study
from sampipe.reports.table import NOISE, ReportTable, sentence_case
from sampipe.reports.wording import moves
from sampipe.sam.classifications.countries import with_article
from sampipe.sam.history import BASE_TARIFFS
from sampipe.sam.money import money

_MOST_BARS = 8
_MODEL = (
    "Model: sampipe's world model, after Caliendo and Parro (2015). It compares the world after it "
    "has adjusted with the same world without the change, so the results are not forecasts. Real "
    "income counts all final spending: households', government's and investment."
)


def world_brief(study: Study, opening: Brief) -> Brief:
    names, gains = [run.name for run in study.runs], regions.gains(study)
    output = regions.output_of(study, regions.main_regions(study)[0])
    charts = [few_rows(x, _MOST_BARS) for x in (gains.ranked(), output)]
    parts: list[tuple[str, str, Sentences, ReportTable | None, int]] = [
        ("who_gains", "Who gains", _who_gains, charts[0], 1),
        ("trade", "Trade and revenue", _trade, regions.largest_trade_changes(study, 6), 2),
        ("jobs", "Industries", _industries, charts[1], 1),
        ("range", "The range", ranges, None, int(study.sweep is not None)),
    ]
    units = study.sam.units or "the units of the source table"
    topics: list[Topic] = [topic_of(study, *part) for part in parts]
    return replace(
        opening,
        answer={name: _answer(study, name) for name in names},
        overall=_compared(study, names) if names[1:] else _answer(study, names[0]),
        subtitle=f"The world{f', {study.year}' * bool(study.year)}. Amounts are in {units}.",
        basis=[_data(study), _MODEL, *opening.basis[2:]],
        figures=list(_figures(study)),
        topics=[topic for topic in topics if topic.sentences],
    )


def _data(study: Study) -> str:
    sam, heading = study.sam, study.heading
    size = f"{len(sam.at('household'))} regions by {len(sam.at('commodity'))} sectors"
    data = f"Data: an inter-country input-output table of {size}" + f" for {study.year}" * bool(
        study.year
    )
    data += f", from {joined(heading.sources)}." if heading.sources else "."
    tariffs = (step.reason for step in sam.history if step.code == BASE_TARIFFS)
    return " ".join([data, *tariffs, "The report lists every assumption."])


def _figure(table: ReportTable, code: str, label: str, unit: str = "%") -> KeyFigure:
    values = {str(name): float(column[code]) for name, column in table.frame.items()}
    return KeyFigure(f"{label}, {unit}", label, unit, values, table.digits)


def _figures(study: Study) -> Iterator[KeyFigure]:
    wages, revenue = (regions.variable(study, x) for x in ("real_wage", "tariff_revenue"))
    for code in regions.main_regions(study):
        name = study.describe(code)
        yield _figure(regions.gains(study), code, f"{name}: real income")
        yield _figure(regions.parts_of_gains(study)[0], code, f"{name}: of which, terms of trade")
        yield _figure(wages, code, f"{name}: real wage")
        yield _figure(revenue, code, f"{name}: tariff revenue", study.sam.units or "amount")
    main = regions.headlines(study)
    for words in regions.world_figures(study.runs[0]):
        yield _figure(main, words, sentence_case(words))


def _moves(table: ReportTable, code: str, name: str, *verbs: str) -> str:
    change = float(table.frame[name][code])
    return moves(change, f"{abs(change):,.{table.digits}f}%", *verbs)


def _answer(study: Study, name: str) -> list[str]:
    """On the regions that the scenario is about, the first one's terms of trade, and the world."""
    gains, main = regions.gains(study), regions.headlines(study)
    codes = regions.main_regions(study, [name])
    own = joined(f"{_moves(gains, x, name)} in {regions.called(study, x)}" for x in codes)
    trade, rest = regions.parts_of_gains(study)
    income, _, volume = regions.world_figures(study.run(name))
    return [
        f"Real income {own}.",
        f"In {regions.called(study, codes[0])}, it {_moves(trade, codes[0], name)} through the "
        f"terms of trade, and {_moves(rest, codes[0], name)} for other reasons.",
        f"The world's real income {_moves(main, income, name)}, and its trade "
        f"{_moves(main, volume, name)}.",
    ]


def _compared(study: Study, names: Sequence[str]) -> list[str]:
    main, said = regions.headlines(study), []
    for code in (*regions.main_regions(study), next(iter(regions.world_figures(study.runs[0])))):
        figure, subject = _figure(main, code, ""), f"The change in the {main.label(code)}"
        low, high = (pick(names, key=figure.values.__getitem__) for pick in (min, max))
        ends = [f"{figure.texts[x]}% in {scenarios(names, [x])}" for x in (low, high)]
        if figure.texts[low] == figure.texts[high]:
            said.append(f"{subject} is {figure.texts[low]}% in {scenarios(names, names)}.")
        else:
            said.append(f"{subject} ranges from {ends[0]} to {ends[1]}.")
    return said


def _ends(
    study: Study, table: ReportTable, names: Sequence[str], rise: str, fall: str
) -> list[str]:
    return one_sentence(largest_moves(study, table, names, rise, fall))


def _who_gains(study: Study, names: Sequence[str]) -> Iterator[str]:
    gains, gain = regions.gains(study), "the largest gain is in {}, at {}% of its income{}"
    words = {code: regions.called(study, code) for code in gains.frame.index}
    yield from _ends(
        study, replace(gains, descriptions=words), names, gain, gain.replace("gain", "loss")
    )
    if len(names) == 1:
        up, down = (int((sign * gains.frame[names[0]] > NOISE).sum()) for sign in (1, -1))
        yield (
            f"Of {len(gains.frame)} regions, {up or 'none'} gain{'s' * (up < 2)} and "
            f"{down or 'none'} lose{'s' * (down < 2)}."
        )
    yield "The model cannot tell who gains within a region."


def _trade(study: Study, names: Sequence[str]) -> Iterator[str]:
    rise = "of the large flows, sales from {} rise most ({}%{})"
    flows = regions.largest_trade_changes(study, 6)
    ends = {code: map(with_article, x.split(" to ")) for code, x in flows.descriptions.items()}
    flows = replace(flows, descriptions={code: " to ".join(x) for code, x in ends.items()})
    yield from _ends(study, flows, names, rise, "sales from {} fall most ({}%{})")
    for code in regions.main_regions(study, names) if len(names) == 1 else ():
        change = float(regions.variable(study, "tariff_revenue").frame[names[0]][code])
        if abs(change) > NOISE * (study.size or 1):
            verb = moves(change, money(change, study.sam.units))
            yield f"In {regions.called(study, code)}, tariff revenue {verb}."


def _industries(study: Study, names: Sequence[str]) -> Iterator[str]:
    for code in regions.main_regions(study, names):
        rise = "output rises most in {} ({}%{})"
        table = regions.output_of(study, code)
        if ends := largest_moves(study, table, names, rise, rise.replace("rises", "falls")):
            ends[1:] = [phrase.removeprefix("output ") for phrase in ends[1:]]
            yield f"In {regions.called(study, code)}, {', and '.join(ends)}."
    yield "Total employment is fixed: work only moves between industries."
