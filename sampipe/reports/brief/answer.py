"""The answer in three sentences: on GDP, on households, and on the budget."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sampipe.errors import joined
from sampipe.reports import views
from sampipe.reports.brief.content import KeyFigure, scenarios
from sampipe.reports.brief.key_figures import key_figures
from sampipe.reports.sections.prices_and_budget import budget_table, only_dearer
from sampipe.reports.study import Study
from sampipe.reports.table import NOISE, sentence_case
from sampipe.reports.wording import moves
from sampipe.sam.money import money

Figures = Mapping[str, KeyFigure]


def answer(study: Study, names: Sequence[str]) -> list[str]:
    """For one scenario, or comparing several. Without a budget, the third is on output."""
    figures = key_figures(study)
    if len(names) > 1:
        return _compared(study, figures, names)
    (name,) = names
    last = _budget(study, figures, name) or _output(study, name)
    return [_gdp(study, figures, name), _households(study, figures, name), last]


def _gdp(study: Study, figures: Figures, name: str) -> str:
    if "GDPMP" not in figures or not figures["GDPMP"].has(name):
        return "The model gives no figure for real GDP."
    gdp = figures["GDPMP"]
    said = f"real GDP {moves(gdp.values[name], f'{gdp.size(name)}%')}"
    if name in study.last_years:
        return f"In {study.year_in_words(name)}, against a baseline without the change, {said}."
    return f"{sentence_case(said)}."


def _households(study: Study, figures: Figures, name: str) -> str:
    if "EV" not in figures or not figures["EV"].has(name):
        return "The model gives no figure for households' welfare."
    share, gain = figures["EV"], figures["EV_money"].values[name]
    if not round(share.values[name], share.decimals):
        said = f"The welfare of all households together {moves(share.values[name], '0')}"
        if abs(share.values[name]) > NOISE:
            said += f", with a {'gain' if gain > 0 else 'loss'} of {money(gain, study.sam.units)}"
    else:
        said = (
            f"Households together {'gain' if gain > 0 else 'lose'} {share.size(name)}% of their "
            f"spending, or {money(gain, study.sam.units)}"
        )
    gains = views.welfare(study).frame[name] * (1 if gain > 0 else -1)
    if against := int((gains < -NOISE).sum()):
        verb = ("lose" if gain > 0 else "gain") + "s" * (against == 1)
        said += f", though {against} of the {len(gains)} groups {verb}"
    if (trade := figures.get("terms_of_trade")) and trade.has(name):
        rest = share.values[name] - trade.values[name]
        if abs(round(trade.values[name], share.decimals)) > 0.1 * abs(share.values[name]):
            size = f"{abs(rest):,.{share.decimals}f}%"
            outcome = f"{'gain' if rest > 0 else 'lose'} {size}"
            outcome = outcome if round(rest, share.decimals) else "hardly gain or lose"
            said += f"; without the change in the terms of trade, households would {outcome}"
    if (each := figures.get("EV_percent_per_person")) and each.has(name):
        verb = moves(each.values[name], f"{each.size(name)}%")
        said += f"; with newcomers counted, welfare per person {verb}"
    count = len(study.run(name).manifest["warnings"])
    return said + f" (but see the warning{'s' * (count > 1)})" * bool(count) + "."


def _budget(study: Study, figures: Figures, name: str) -> str:
    if "saving" not in figures or not figures["saving"].has(name):
        return ""
    revenue, spending, saving = (figures[x].values[name] for x in ("revenue", "spending", "saving"))
    if not (revenue or spending):
        return "Government's revenue and spending do not change."

    def verb(change: float, *words: str) -> str:
        shows = round(change, figures["saving"].decimals)
        return moves(change, money(change, study.sam.units) if shows else "0", *words)

    # A rise in VAT lowers prices before tax against the CPI, and so government's costs.
    table = budget_table(study)
    cost = table.frame[name].get("consumption", 0.0) if table else 0.0
    is_all = only_dearer(study, name) and abs(cost - spending) < 0.01 * abs(cost)
    by_prices = " (through prices alone)" if is_all else ""
    if not saving:
        both = verb(revenue, "rise", "fall").replace("changes", "change")
        both += by_prices
        return f"Government's revenue and spending both {both}, so its balance does not change."
    return (
        f"Government's revenue {verb(revenue)} and its spending {verb(spending)}{by_prices}, so "
        f"its balance {verb(saving, 'improves', 'worsens')}."
    )


def _output(study: Study, name: str) -> str:
    for table in views.output(study):
        change = table.frame[name]
        up, down = int((change > NOISE).sum()), int((change < -NOISE).sum())
        if up or down:
            rises = f"Output rises in {up or 'none'} of {len(change)} sectors"
            return f"{rises}, and falls in {down or 'none'}."
    return "No sector's output changes."


def _compared(study: Study, figures: Figures, names: Sequence[str]) -> list[str]:
    def called(name: str) -> str:
        title = f"\N{LEFT DOUBLE QUOTATION MARK}{study.title(name)}\N{RIGHT DOUBLE QUOTATION MARK}"
        when = f", in {study.year_in_words(name)}" if name in study.last_years else ""
        warned = "; see its warning" * bool(study.run(name).manifest["warnings"])
        return f"{scenarios(names, [name])} ({title}{when}{warned})"

    def span(key: str, subject: str, unit: str = "%") -> str:
        own = [x for x in names if key in figures and figures[key].has(x)]
        if not own:
            return f"The model gives no figure for {subject}."
        figure = figures[key]
        low, high = (pick(own, key=figure.values.__getitem__) for pick in (min, max))
        if figure.texts[low] == figure.texts[high]:
            return (
                f"The change in {subject} is {figure.texts[low]}{unit} in {scenarios(names, own)}."
            )
        return (
            f"The change in {subject} ranges from {figure.texts[low]}{unit} in {called(low)} to "
            f"{figure.texts[high]}% in {called(high)}."
        )

    said = [span("GDPMP", "real GDP"), span("EV", "households' welfare", "% of their spending")]
    if (saving := figures.get("saving")) is None:
        return [*said, span("EXPORTS", "real exports")]
    verbs = {1: "improves", -1: "worsens", 0: "is unchanged"}
    signs = {name: (x > 0) - (x < 0) for name, x in saving.values.items() if saving.has(name)}
    groups = {verb: [x for x in signs if signs[x] == sign] for sign, verb in verbs.items()}
    parts = (f"{verb} in {scenarios(names, some)}" for verb, some in groups.items() if some)
    return [*said, f"Government's balance {joined(parts)}."]
