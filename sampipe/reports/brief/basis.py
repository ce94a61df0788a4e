"""The parts of a brief that every model has: its heading, question, warnings and basis."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from sampipe.errors import joined
from sampipe.models.core.swaps import OVERRIDDEN
from sampipe.reports.brief.closure import in_plain_words
from sampipe.reports.brief.content import Brief, scenarios
from sampipe.reports.done import POLICY, done_table, who_pays
from sampipe.reports.sections.who_gains import incidences
from sampipe.reports.study import RunResults, Study
from sampipe.reports.table import sentence_case
from sampipe.reports.wording import as_sentence, in_words, shared_and_own, with_fewer_digits
from sampipe.sam.history import OWN_COMPONENTS, READING_REMARK, ROLES_RECOGNISED

_COUNTS = dict(enumerate(["Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine"], 2))
_MOST_DONE = 13  # rows: ten groups of households, and what pays for them
_BALANCE_KEPT, _BORROWS = "The budget's balance is kept", "Government borrows"
# In the blocks model, what a consumer values is for its author to say.
_LEFT_OUT = ", which leaves out public services and debts left to the future"
_RULES_CODE = re.compile(r"[A-Z]{2,}[A-Z -]*\d")  # such as GOV-2


def opening(study: Study) -> Brief:
    """A brief without results. A model whose results are of another kind adds its own."""
    heading, titles = study.heading, {run.name: study.title(run.name) for run in study.runs}
    only = next(iter(titles.values())) if len(titles) == 1 else ""
    several = f"{_COUNTS.get(len(titles), len(titles))} scenarios" if titles else "Scenario results"
    several += f" for {study.country}" * bool(study.country)
    place = sentence_case(study.country) or ", ".join(heading.sources[:1])
    about = [
        ", ".join(filter(None, [place, str(study.year or "")])),
        f"Amounts are in {study.sam.units or 'the units of the source table'}",
    ]
    most = _MOST_DONE if only else 4
    return Brief(
        heading.title or {"Scenario": "Scenario results"}.get(only, only) or several,
        ". ".join(filter(None, about)) + ".",
        titles,
        {run.name: _question(study, run) for run in study.runs},
        {run.name: done_table(run.further, study.describe, most) for run in study.runs},
        {run.name: _pays(study, run) for run in study.runs},
        _warnings(study),
        list(_basis(study)) if study.runs else [],
        only_described=frozenset(run.name for run in study.runs if _is_only_described(run)),
    )


def _is_only_described(run: RunResults) -> bool:
    """Whether the user's description and the table of what was done leave no shock to tell.

    The table has no dates, and nothing about a target that the results lack.
    """
    asked, done = run.manifest["scenario"], run.further.get(POLICY)
    if done is None or "year" in done or asked.get("policy_in_words"):
        return False
    shown = done["target"][done["part"] == "policy"].nunique()
    is_all_shown = 0 < len({shock["target"] for shock in asked["shocks"]}) <= shown
    return is_all_shown and bool(run.manifest.get("description"))


def _question(study: Study, run: RunResults) -> list[str]:
    """The user's description, and then the policy as it was understood, or else the shocks."""
    asked = run.manifest["scenario"]
    stated = asked.get("policy_in_words") or asked["shocks_in_words"] or ["Nothing is changed."]
    is_paid = POLICY in run.further and (run.further[POLICY]["part"] == "paid_by").any()
    repeats = _BALANCE_KEPT if is_paid else _BORROWS
    if asked.get("policy_in_words") and _pays(study, run) and stated[-1].startswith(repeats):
        stated = stated[:-1]  # `who_pays` says the same, with its numbers
    description = as_sentence(run.manifest.get("description") or "")
    if description and _is_only_described(run):
        return [description]
    return [*filter(None, [description]), *(_plain(study, line, 8) for line in stated)]


def _pays(study: Study, run: RunResults) -> str:
    said = who_pays(run.further, study.describe, study.sam.units)
    if run.name not in study.last_years:
        return said
    return f"{said} These figures are for {study.year_in_words(run.name)}.".strip()


def _plain(study: Study, sentence: str, most: int) -> str:
    """Without the codes in brackets that are for modellers: "tariff rate (tm)" or "(GOV-2)"."""
    symbols = {*study.meanings, *(x.name for x in study.variables)}

    def kept(found: re.Match[str]) -> str:
        code, rest = found.groups()
        is_code = code in symbols or _RULES_CODE.fullmatch(code)
        return found.group() if not is_code else "" if rest == ")" else " ("

    return study.describe.in_words(re.sub(r" \(([\w -]+)(\)|, )", kept, sentence), most)


def _warnings(study: Study) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name, reason in study.failures.items():
        found[f"{study.title(name)} has no results. {reason.splitlines()[0]}"] = []
    for run in study.runs:
        incidence = incidences(study).get(run.name)
        for text in (*run.manifest["warnings"], *(incidence.warnings if incidence else ())):
            names = found.setdefault(with_fewer_digits(in_words(study, text)), [])
            names += [run.name] * (run.name not in names)
    steps = (x for x in study.sam.history if x.kind == "warning" or x.code == READING_REMARK)
    general = [*study.warnings, *(step.reason for step in steps)]
    if study.sam.has_step(ROLES_RECOGNISED):
        general.append("The accounts' roles were guessed from their names and flows. Check them.")
    if study.sweep:
        general += study.sweep.cautions
        if failed := len(study.sweep.failures):
            general.append(
                f"{failed:,} of the {len(study.sweep.cases):,} solves behind the ranges failed. "
                "The ranges leave them out, and so may be too narrow."
            )
    return found | {in_words(study, text): [] for text in general}


def _basis(study: Study) -> Iterator[str]:
    first, sam, heading = study.runs[0].manifest, study.sam, study.heading
    parts = [[sam.names[i] for i in sam.at(*x)] for x in (["activity", "sector"], ["household"])]
    sizes = [study.describe.counted(names) for names in parts if len(names) > 1]
    data = "Data: a social accounting matrix" + f" of {study.country}" * bool(study.country)
    data += f" for {study.year}" * bool(study.year) + (f", with {joined(sizes)}" if sizes else "")
    data += f", from {joined(heading.sources)}." if heading.sources else "."
    if assumed := sum(step.kind == "assumption" for step in sam.history):
        data += (
            f" Preparing it took {assumed} assumption{'s' * (assumed > 1)}, listed in the report."
        )
    yield f"{data} {heading.note}".strip()
    edition = first.get("settings", {}).get("calibrate", {}).get("options", {}).get("edition")
    edition = edition if first["model"] == "applied" else None  # the others pass over it
    model = f"Model: sampipe's {first['model']} model" + f", edition {edition}" * bool(edition)
    if named := [step.reason for step in sam.history if step.code == OWN_COMPONENTS]:
        model += f". {named[-1].removesuffix('.')}"
    elif components := first.get("settings", {}).get("calibrate", {}).get("components"):
        model += f", with the study's own components in {joined(map(str, components))}"
    yield (
        f"{model}. It compares the whole economy after it has adjusted with the same economy "
        "without the change, so the results are not forecasts. A gain or loss is the equivalent "
        f"variation{_LEFT_OUT * (first['model'] != 'blocks')}."
    )
    plainly = partial(in_plain_words, labels=set(map(study.describe, sam.names)))
    yield from _said_once(study, "closure_in_words", "How the economy responds", plainly)
    yield from _said_once(study, "policy_assumptions", "What is assumed")
    if study.elasticities is not None and len(study.elasticities):
        kinds = Counter(x.partition(":")[0] for x in study.elasticities["source"])
        counts = (f"{count:,} {kind}" for kind, count in kinds.most_common(4))
        yield f"Elasticities, by source: {joined(counts)}. The SAM cannot tell these."
    if "run_id" in first:
        ids = ", ".join(run.manifest["run_id"] for run in study.runs)
        yield f"Made by sampipe {first['software']['sampipe']}. Run id: {ids}."


def _said_once(
    study: Study, part: str, opening: str, reworded: Callable[[str], str] = str
) -> Iterator[str]:
    """Some sentences of each scenario, grouped by the scenarios that share them."""
    stated = {run.name: run.manifest["scenario"].get(part, ()) for run in study.runs}
    lines = {
        name: [
            said
            for x in texts
            if not x.endswith(OVERRIDDEN) and (said := reworded(_plain(study, x, 3)))
        ]
        for name, texts in stated.items()
    }
    shared, own = shared_and_own(lines)
    groups: dict[tuple[str, ...], list[str]] = {tuple(lines): shared}
    for text in dict.fromkeys(x for texts in own.values() for x in texts):
        groups.setdefault(tuple(name for name in own if text in own[name]), []).append(text)
    for names, texts in groups.items():
        where = f" in {scenarios(list(lines), names)}" * (len(lines) > 1)
        yield from [f"{opening}{where}: {' '.join(texts)}"] * bool(texts)
