"""The brief's sentences on how sure the results are, and on why they come about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import pandas as pd

from sampipe.errors import joined
from sampipe.reports.brief.content import scenarios
from sampipe.reports.brief.key_figures import key_figures
from sampipe.reports.page import signed
from sampipe.reports.regions import main_regions
from sampipe.reports.sections.why import causes_of
from sampipe.reports.study import RunResults, Study
from sampipe.reports.table import NOISE, sentence_case
from sampipe.reports.wording import moves
from sampipe.sam.money import money

_OUTCOMES = {"GDPMP": "real GDP", "EV": "households' welfare"}
_MINOR = 0.1  # a part below this share of the largest is not worth a mention
# For each part of the nation's gain, what it is when it adds to welfare and when it takes away.
_SOURCES = {
    "terms of trade": ("better terms of trade", "worse terms of trade"),
    "efficiency": ("a more efficient use of resources", "a less efficient use of resources"),
    "endowments": ("more labour and capital at work", "less labour and capital at work"),
    "technology": ("higher productivity", "lower productivity"),
    "foreign saving": ("more borrowing from outside", "less borrowing from outside"),
    "income from abroad": ("more net income from outside", "less net income from outside"),
    "investment": ("less investment", "more investment"),
    "government consumption": ("less government consumption", "more government consumption"),
    "leisure": ("more leisure", "less leisure"),
    "remainder": ("effects that the split cannot place",) * 2,
}


def ranges(study: Study, names: Sequence[str]) -> Iterator[str]:
    """From the study's sweep: the middle of its draws, or the ends of its grid and inputs."""
    if study.sweep is None:
        yield (
            "No range has been worked out. These are single estimates, and other elasticities or "
            "data would give other figures."
        )
        return
    summary, about = _of_outcomes(study, study.sweep.summary), study.sweep.about
    if covered := [name for name in names if name in set(summary["scenario"])]:
        cases = len(summary[["input", "point"]].drop_duplicates())
        varied = [f"{cases} settings of {joined(_settings(study))}"] if cases > 1 else []
        if about["draws"]:
            drawn = ["elasticities"] * bool(about["vary"]) + ["data"] * bool(about["data_error"])
            middle = f"the middle {about['interval']:.0%} of {about['draws']:,} draws"
            varied.append(f"{middle} of the {joined(drawn or ['inputs'])}")
        opening = f"Over {joined(varied or ['the one case of the sweep'])}"
        spans = {name: _spans(study, summary[summary["scenario"] == name]) for name in covered}
        if len(names) == 1:
            yield f"{opening}, the change is {spans[covered[0]]}."
        else:
            parts = (f"in {scenarios(names, [name])}, {span}" for name, span in spans.items())
            yield f"{opening}, the change is: {'; '.join(parts)}."
        yield from _signs(study, summary, names, covered)
        yield from _driver(study, covered[0]) if len(names) == 1 else ()
        yield "The ranges reflect only what was varied."
    if left := [name for name in names if name not in covered]:
        yield f"No range has been worked out{f' for {scenarios(names, left)}' * (len(names) > 1)}."


def _outcomes(study: Study) -> dict[str, str]:
    """What ranges are given for, in words. The world model's are its main regions' incomes."""
    if not study.sam.is_world:
        return _OUTCOMES
    return {code: f"real income in {study.describe(code)}" for code in main_regions(study)}


def _of_outcomes(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    """A sweep's rows for the outcomes, each under its key as the `variable`."""
    if study.sam.is_world:
        table = table[table["variable"] == "EV_household"]
        table = table.assign(variable=table["index1"], index1="")
    return table[table["variable"].isin(_outcomes(study)) & (table["index1"] == "")]


def _settings(study: Study) -> list[str]:
    assert study.sweep is not None
    grid = [name.replace("_", " ") for name in study.sweep.about.get("grid") or ()]
    return grid + ["the input table"] * (study.sweep.summary["input"].nunique() > 1) or [
        "the sweep"
    ]


def _spans(study: Study, rows: pd.DataFrame) -> str:
    figures, found = key_figures(study), []
    for key, words in _outcomes(study).items():
        if len(own := rows[rows["variable"] == key]):
            digits = figures[key].decimals if key in figures else 2
            low, high = (signed(x, digits) for x in (own["low"].min(), own["high"].max()))
            found.append(f"{low}% to {high}% for {words}")
    return " and ".join(found)


def _signs(
    study: Study, summary: pd.DataFrame, names: Sequence[str], covered: Sequence[str]
) -> Iterator[str]:
    for key, words in _outcomes(study).items():
        rows = summary[summary["variable"] == key].groupby("scenario")
        both = (rows["low"].min() < -NOISE) & (rows["high"].max() > NOISE)
        if unsure := [name for name in covered if both.get(name, False)]:
            where = f"In {scenarios(names, unsure)}, " * (len(names) > 1)
            yield sentence_case(f"{where}{words} could rise or fall.")


def _driver(study: Study, name: str) -> Iterator[str]:
    """The input that explains most of the spread in welfare, if the sweep has one case."""
    from sampipe.experiments.sweeps.summary import REST  # sweeps are slow to import

    assert study.sweep is not None
    rows = _of_outcomes(study, study.sweep.drivers)
    welfare = main_regions(study)[0] if study.sam.is_world else "EV"
    rows = rows[(rows["scenario"] == name) & (rows["variable"] == welfare)]
    if len(rows) and len(rows[["input", "point"]].drop_duplicates()) == 1:
        first = rows.nlargest(1, "share").to_dict("records")[0]
        symbol, _, members = first["driver"].removesuffix("]").partition("[")
        what = f"the {study.meanings.get(symbol, f'elasticity {symbol}')}"
        what += study.describe.in_words(f" for: {members}").replace(":", "", 1) * bool(members)
        what = "the data, with interactions" if first["driver"] == REST else what
        yield f"What matters most for welfare is {what}, at {first['share']:.0%} of its variance."


def reasons(study: Study, names: Sequence[str]) -> Iterator[str]:
    """The sources of households' gain, and for one scenario the causes of its largest changes."""
    if len(names) > 1:
        groups: dict[str, list[str]] = {}
        for name in names:
            if sources := _sources(study.run(name)):
                groups.setdefault(next(iter(sources)), []).append(name)
        if parts := [f"{words} in {scenarios(names, some)}" for words, some in groups.items()]:
            yield f"What weighs most on households' result is {'; '.join(parts)}."
        yield from _gdp_parts(study, names) if not groups else ()
        return
    run = study.run(names[0])
    if sources := _sources(run):
        lead, opening = 1 if run.tables["welfare"]["EV"].sum() > 0 else -1, "Households"
        for sign in (lead, -lead):
            if own := [
                f"{k} ({money(x, study.sam.units)})" for k, x in sources.items() if sign * x > 0
            ]:
                yield f"{opening} {'gain' if sign > 0 else 'lose'} from {joined(own)}."
                opening = "Against that, they"
    explained = list(_largest_movers(study, run))
    yield from explained or ([] if sources else _gdp_parts(study, names))


def _main(parts: dict[str, float], most: int) -> dict[str, float]:
    """The largest parts, in order."""
    least = max(_MINOR * max(map(abs, parts.values()), default=0), NOISE)
    order = sorted(parts, key=lambda name: -abs(parts[name]))[:most]
    return {name: parts[name] for name in order if abs(parts[name]) >= least}


def _sources(run: RunResults) -> dict[str, float]:
    if (table := run.further.get("welfare_split")) is None:
        return {}
    parts = zip(table["part"], table["value"], strict=True)
    return _main({_SOURCES.get(part, (part, part))[int(x < 0)]: x for part, x in parts}, 4)


def _points(parts: dict[str, float], digits: int) -> str:
    return joined(f"{name} ({signed(x, digits)} points)" for name, x in parts.items())


def _largest_movers(study: Study, run: RunResults) -> Iterator[str]:
    """The main causes for the household, and for the industry, that change most."""
    several = len(run.tables["welfare"]) > 1
    wanted = {"EV": "welfare"} if several else {}
    wanted |= {x.name: "output" for x in study.about("output")[:1]}
    causes = causes_of(study, run)
    for variable, kind in wanted.items():
        for table in causes.get(variable, [])[:1]:
            parts = dict(zip(table.frame.index, table.frame.iloc[:, 0].tolist(), strict=True))
            total, member = sum(parts.values()), table.descriptions[""]
            parts = {k: x for k, x in parts.items() if x * total > 0 and k != "all else"}
            if round(total, table.digits) and (main := _main(parts, 3)):
                verb = moves(total, f"{abs(total):,.{table.digits}f}%")
                through = _points(main, table.digits)
                yield f"The {kind} of {member} {verb}, most of all through {through}."


def _gdp_parts(study: Study, names: Sequence[str]) -> Iterator[str]:
    """For a model that explains nothing else: the items of spending behind real GDP."""
    for name in names:
        table = study.run(name).tables["gdp"].set_index("item")
        if "GDPMP" not in key_figures(study) or not table["base"].get("GDPMP"):
            return
        items = table.reindex(["PRVCON", "GOVCON", "FIXINV", "EXPORTS", "IMPORTS"]).dropna(
            how="all"
        )
        points = 100 * (items["real"] - items["base"]) / table["base"]["GDPMP"]
        labels = items["description"].str.removesuffix(" (negative)")
        if main := _main(dict(zip(labels, points, strict=True)), 3):
            where = f"In {scenarios(names, [name])}, " * (len(names) > 1)
            parts = _points(main, key_figures(study)["GDPMP"].decimals)
            yield sentence_case(f"{where}the change in real GDP comes from {parts}.")
