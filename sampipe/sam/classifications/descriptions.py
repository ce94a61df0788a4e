"""Drafting each sector's kind from its description, for the user to check.

A description is read as a list: `Manufacture of food, beverages and tobacco` has three items. Each
item has one main term, which is its last in English and German (`paper machinery`) and its first
in the other languages or before `of` (`muebles de madera`). Many terms name both a raw good and a
processed one. The words beside them decide which (`growing of tobacco`), or else the other items,
or else the sector's place in a table that runs from farming to services.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sampipe.sam.classifications.recognise import classify, stated
from sampipe.sam.classifications.tables import Mix
from sampipe.sam.classifications.vocabulary import (
    DOUBTFUL,
    LANGUAGES,
    STAGES,
    Term,
    Vocabulary,
    spelt_out,
    vocabulary,
)
from sampipe.sam.classifications.words import kind_names, sectors_of
from sampipe.sam.sectors import imported_good, split_prefix

# The broad divisions of an economy, in the order of most tables.
_FARMS, _MINES, _FACTORIES, _UTILITIES, _SERVICES = range(5)
_DIVISIONS = (
    "farming, forestry, fishing",
    "mining",
    "food, refining, manufacturing",
    "utilities, construction",
)
_OF_STAGE = {"growing": {_FARMS}, "mining": {_MINES}, "making": {_FACTORIES}}
# What "other ..." means in a table that has so many narrower sectors of a broad kind.
_REMAINDERS = {
    "crops": ("other crops", 3),
    "mining": ("other mining", 0),
    "foodstuffs": ("other food", 2),
    "manufacturing": ("other goods", 8),
}
_BROAD = (*_REMAINDERS, "farming", "energy", "services")
_SAMPLE = 25  # descriptions, from which the language is told
_MOST_NAMES = 4  # in one kind, beyond which a user could not check it
_MOST_UNSURE = 2  # kinds in a description of which some words are not known
_IN_ORDER = 0.9  # of the sectors, for a table's order to count as evidence
_AGREEING = 1 / 3  # of a kind, which must lie within what its code covers
_LONG = 20  # sectors in order, among which one that is out of place was probably misread


@dataclass(frozen=True)
class _Item:
    """One item of a description: its possible kinds, and the one meant if nothing says which."""

    kinds: tuple[str, ...]
    usual: str


@dataclass(frozen=True)
class _Reading:
    items: tuple[_Item, ...] = ()
    excluded: frozenset[str] = frozenset()  # GTAP's sectors
    is_rest: bool = False  # it says "other"
    is_whole: bool = False  # every word is known


def draft_kinds(descriptions: Mapping[str, str], role: str = "sector") -> dict[str, str]:
    """A kind for each code, such as `farming, forestry`, or a blank if there is any doubt.

    Give a table's industries or its products, not both, in the table's order. A code with no
    description is read as one. A kind that its code contradicts is left blank.
    """
    texts = [text or _as_words(code, role) for code, text in descriptions.items()]
    readings, coded = _read_all(texts), classify(tuple(descriptions), ("?",) * len(texts), role)
    sure = {
        k: x for k, reading in enumerate(readings) if (x := _division(reading.items)) is not None
    }
    ordered = _in_order({k: x for k, x in sure.items() if x != _UTILITIES})
    found = []
    for k, reading in enumerate(readings):
        before = max((x for at, x in ordered.items() if at < k), default=_FARMS)
        after = min((x for at, x in ordered.items() if at > k), default=_SERVICES)
        if mix := coded[k]:  # a known code says more than the table's order does
            main = max(mix, key=mix.__getitem__)
            before = after = _division_of_sectors(frozenset([main]))
        is_misread = k in sure and len(ordered) >= _LONG and not before <= sure[k] <= after
        if is_misread and sure[k] == _UTILITIES:  # which tables put in various places
            is_mixed = reading.is_rest and after == _FACTORIES  # as in "recycling and other"
            is_misread = before == after and (is_mixed or not reading.is_whole)
        found.append([] if is_misread else _settle(reading, before, after))
    covered = {sectors_of(", ".join(kinds)) for kinds in found if kinds}
    drafts = [", ".join(_narrowed(*pair, covered)) for pair in zip(found, readings, strict=True)]
    return dict(zip(descriptions, map(_agreeing, drafts, coded), strict=True))


def _as_words(code: str, role: str) -> str:
    parts = split_prefix(code, role)
    bare = parts[1] if parts and len(parts[0]) > 1 else re.sub(r"^[A-Z]\.", "", code)  # J.AGR
    return spelt_out(next(iter(imported_good(bare)), bare))


def _read_all(texts: Sequence[str]) -> list[_Reading]:
    """Each text in the table's language or, failing that, in another that has all its words."""
    sample = texts[:: len(texts) // _SAMPLE + 1]
    scores: dict[str, float] = {}
    for language in LANGUAGES:
        readings = [_read(text, vocabulary(language)) for text in sample]
        scores[language] = sum(bool(x.items) + x.is_whole for x in readings) / (
            2 * len(sample) or 1
        )
        if scores[language] > 0.75:
            break
    best = max(scores, key=scores.__getitem__)

    def read(text: str) -> _Reading:
        if scores[best] > 0.25 and (own := _read(text, vocabulary(best))).items:
            return own
        others = (_read(text, vocabulary(x)) for x in scores if scores[best] <= 0.75)
        whole = {x.items: x for x in others if x.is_whole}
        return whole.popitem()[1] if len(whole) == 1 else _Reading()

    return [read(text) for text in texts]


def _read(text: str, words: Vocabulary) -> _Reading:
    main, asides, excluded = words.clauses(text)
    if any(x.kinds == (DOUBTFUL,) for clause in main for x in words.terms(clause)):
        return _Reading()
    for clauses in (main, asides):
        found = [x for clause in clauses for x in _items(clause, words)]
        if items := [item for item, _ in found if item]:
            break
    else:
        return _Reading()
    # "Services" beside another item is only the noun that they share.
    specific = [x for x in items if x.usual != "services"]
    unknown = len(found) - len(items)
    if unknown > len(specific) + (len(specific) > 1):
        return _Reading()
    items = specific or items
    divisions = {_division([x]) for x in items} - {None}
    items = [_within(x, divisions) or x for x in items]
    included = (x for clause in asides for x, whole in _items(clause, words) if x and whole)
    items += [x for item in included if (x := _within(item, divisions)) and x.usual not in _BROAD]
    left_out = [x for clause in excluded for x, _ in _items(clause, words) if x]
    return _Reading(
        tuple(dict.fromkeys(items)),
        frozenset().union(*(sectors_of(kind) for x in left_out for kind in x.kinds)),
        any(words.has("other", clause) for clause in main),
        all(whole for _, whole in found),
    )


def _items(clause: str, words: Vocabulary) -> Iterator[tuple[_Item | None, bool]]:
    """Each item that says something, if it is understood, and whether all its words are known."""
    terms = [x for x in words.terms(clause) if x.kinds != (DOUBTFUL,)]
    rest, around = _without(clause, terms), _without(clause, [x for x in terms if not x.weak])
    spans = [x.span() for x in re.finditer(r"[^&]+", rest)]
    stages = [next((x for x in STAGES if words.has(x, around[a:b])), "") for a, b in spans]
    leading = ""  # the stage in "manufacture of", which holds for the items after it
    for k, (a, b) in enumerate(spans):
        own, whole = [x for x in terms if a <= x.start < b], not words.unknown(rest[a:b])
        if stages[k] not in ("", "processed"):
            leading = stages[k] if " of " in clause[a:b] else ""
        stage = stages[k] if stages[k] in _OF_STAGE else leading or stages[k]
        items = {x: item for x in own if (item := _at_stage(x, stage))}
        specific = [x for x in items if not x.weak]
        weak = list(items) if whole and len(items) == len(own) else []
        is_bare = len(clause[a:b].split()) == 1 and stages[k] in _OF_STAGE
        if is_bare and " of " in "".join(clause[x:y] for x, y in spans[k + 1 : k + 2]):
            leading = stages[k]  # as in "mining and agglomeration of coal"
            if not words.terms(clause[b:].partition(" of ")[0]):
                continue
            leading = ""
        # Of "mining services" or "food manufacturing", the more telling word counts.
        telling = [x for x in weak if x.usual not in ("services", "manufacturing")]
        if candidates := specific or telling or weak:
            item = items[_main_term(candidates, rest, words.language)]
            later = next((x for x in stages[k + 1 :] if x), "")  # as in "coal and ore mining"
            if not stage and (later in _OF_STAGE or not item.usual) and len(item.kinds) > 1:
                item = (
                    _at_stage(item, later) or item
                    if later != "processed"
                    else replace(item, usual=item.kinds[1])
                )
            yield item, whole
        elif own or not (whole or _has_object(clause[b:], words)):
            yield None, False


def _without(clause: str, terms: Sequence[Term]) -> str:
    for term in terms:
        clause = clause[: term.start] + " " * (term.end - term.start) + clause[term.end :]
    return clause


def _has_object(rest: str, words: Vocabulary) -> bool:
    """Whether unknown words are only things done to a later term: `capture and supply of water`."""
    return bool(terms := words.terms(rest)) and rest[: terms[0].start].endswith(" of ")


def _main_term(terms: Sequence[Term], rest: str, language: str) -> Term:
    if language not in ("en", "de"):
        return terms[0]
    return [x for x in terms if "of" not in rest[terms[0].end : x.start].split()][-1]


def _at_stage(term: Term | _Item, stage: str) -> _Item | None:
    """A term beside a word such as `growing`, or None if it only qualifies another."""
    item = _Item(term.kinds, term.usual)
    if len(term.kinds) > 1 and (stage == "making" or (stage == "processed" and not term.usual)):
        return _Item(term.kinds[1:], term.kinds[1])
    if len(term.kinds) > 1 and stage == "extracting":
        return _Item(term.kinds[:1], term.kinds[0])
    if stage not in _OF_STAGE or term.usual in ("water", "communication", "gas supply"):
        return item  # waste and data are processed too
    return _within(item, _OF_STAGE[stage])


def _division_of(kind: str) -> int:
    return _division_of_sectors(sectors_of(kind))


def _division_of_sectors(own: frozenset[str]) -> int:
    return next((k for k, x in enumerate(_DIVISIONS) if own & sectors_of(x)), _SERVICES)


def _division(items: Sequence[_Item]) -> int | None:
    """The one division that the items are sure to be in, if there is one."""
    found = {_division_of(kind) for item in items for kind in item.kinds}
    return found.pop() if len(found) == 1 else None


def _within(item: _Item, divisions: set[int] | set[int | None]) -> _Item | None:
    kinds = [kind for kind in item.kinds if _division_of(kind) in divisions]
    return _Item((kinds[0],), kinds[0]) if len(kinds) == 1 else None


def _in_order(divisions: Mapping[int, int]) -> dict[int, int]:
    """The longest run of sectors whose divisions never go back; none if it is not nearly all."""
    runs: list[dict[int, int]] = [{} for _ in range(_SERVICES + 1)]
    for k, division in divisions.items():
        runs[division] = max(runs[: division + 1], key=len) | {k: division}
    longest = max(runs, key=len)
    return longest if len(longest) >= max(2, _IN_ORDER * len(divisions)) else {}


def _settle(reading: _Reading, before: int, after: int) -> list[str]:
    """A description's kinds, given the divisions of the sure sectors before and after it."""
    between = set(range(before, after + 1))
    kinds = [(_within(item, between) or item).usual for item in reading.items]
    if not all(kinds):
        return []
    if before == after != _FARMS:  # as in "water, pipeline and other transport"
        kinds = [x for x in kinds if _division_of(x) == before] or kinds
    divisions = {_division_of(kind) for kind in kinds}
    if _SERVICES in divisions and min(divisions) < _UTILITIES:
        return []  # goods beside services are more likely what is sold, hired or repaired
    if len(set(kinds)) > _MOST_UNSURE and not reading.is_whole:
        return []  # a long list names uses and materials too: "footwear of rubber, textiles, wood"
    return list(dict.fromkeys(kinds))


def _narrowed(kinds: list[str], reading: _Reading, covered: set[frozenset[str]]) -> list[str]:
    """Kinds without what the description excludes, or what the table's other sectors cover.

    `Other mining` has no oil. Nor has `Mining`, beside a sector for oil: that matters, since with
    oil in it an account counts as energy. `Gas and steam` beside `Electricity` is gas alone.
    """
    whole = own = sectors_of(", ".join(kinds))
    narrower = [x for x in covered if x < own]
    found = []
    for kind in kinds:
        remainder, fewest = _REMAINDERS.get(kind, (kind, 0))
        parts = sum(x < sectors_of(kind) for x in covered)
        found.append(remainder if reading.is_rest and parts >= fewest else kind)
    narrowed = found != kinds
    kinds = [
        x for x in dict.fromkeys(found) if not any(sectors_of(x) < sectors_of(y) for y in found)
    ]
    if narrowed:
        return kinds
    if kinds == ["mining"]:
        own = own.difference(*narrower) | sectors_of("other mining")
    elif kinds == ["services"] and reading.is_rest:
        own = own.difference(*(x for x in covered if x != own)) | sectors_of("personal services")
        if sectors_of("education") in covered:  # so fine a table has government, under some name
            own -= sectors_of("government")
    elif kinds and all(_division_of(x) == _UTILITIES for x in kinds):
        minor = ["water"] if kinds == ["utilities"] else kinds[1:]
        own = own.difference(*(sectors_of(x) for x in minor if sectors_of(x) in narrower))
    elif kinds == ["manufacturing"] and not any(x & sectors_of("food") for x in covered):
        own |= sectors_of("food")
    if not own & sectors_of("farming"):  # whose kinds are too coarse to leave one out
        own = own - reading.excluded or own
    if own == whole and len(kinds) <= _MOST_NAMES:
        return kinds
    names = kind_names(own)
    return names if 0 < len(names) <= _MOST_NAMES else kinds


def _agreeing(kind: str, coded: Mix) -> str:
    """The kind, or a blank if the sector's code says otherwise, so that the code counts."""
    if not (kind and coded):
        return kind
    return kind * (sum(x for sector, x in stated(kind).items() if sector in coded) >= _AGREEING)
