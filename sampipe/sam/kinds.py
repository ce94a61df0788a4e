"""What kind of sector each activity and commodity is, as weights over GTAP's sectors.

A *kind* is what the user states, such as `farming`. GTAP's sectors (`wht` is wheat) are the common
list into which kinds and classifications' codes are translated, since published elasticities are
given for them. An account is *matched* if at least half of it has been translated.
docs/reference/elasticities.md says how that is done.
"""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from sampipe.engine.ratios import ratio
from sampipe.errors import listing, unknown
from sampipe.files.text import file_name, label, warn
from sampipe.sam.classifications.descriptions import draft_kinds
from sampipe.sam.classifications.recognise import classify, stated
from sampipe.sam.classifications.tables import Mix
from sampipe.sam.classifications.words import sectors
from sampipe.sam.matrix import SAM
from sampipe.sam.names import Names
from sampipe.sam.origins import weights
from sampipe.sam.roles import SECTORS
from sampipe.sam.sectors import imported_good

Array = NDArray[np.float64]

# Groups of GTAP's sectors that models and policies ask for by name.
GROUPS = {
    "farming": "pdr wht gro v_f osd c_b pfb ocr ctl oap rmk wol",
    "extraction": "coa oil gas oxt frs fsh",
    "mining": "coa oil gas oxt",
    "energy": "coa oil gas p_c ely gdt",
    "fuel": "coa oil gas p_c gdt",
    "refining": "p_c",
    "electricity": "ely",
    "trade": "wholesale retail",
    "retail": "retail",
    "transport": "otp wtp atp whs",
    "local": "cns wtr ely gdt retail afs rsa dwe edu hht ros",  # mostly sold near where it is made
}
_WEIGHTS: WeakKeyDictionary[SAM, dict[str, Array]] = WeakKeyDictionary()  # asked for many times
_KNOWN = 0.5  # an account is matched when this much of it is


def draft_sector_kinds(sam: SAM) -> dict[str, str]:
    """A kind for each activity, commodity and sector, from its description; blank if in doubt."""
    found: dict[str, str] = {}
    for role in SECTORS:
        about = {sam.names[i]: sam.descriptions[i] for i in sam.at(role)}
        # Imports that are commodities of their own run from farming to services a second time.
        imports = {name: about.pop(name) for name in list(about) if imported_good(name)}
        found |= draft_kinds(about, role) | draft_kinds(imports, role)
    return found


def with_sector_kinds(sam: SAM, kinds: Mapping[str, str], where: str = "sector_kinds") -> SAM:
    """The SAM with the kinds that are stated by code. Blank ones are passed over.

    A bare code stands for both its activity and its commodity, unless either has an entry itself.
    """
    names, found, absent = Names.of(sam, SECTORS), dict[str, str](), []
    for code, kind in sorted(kinds.items(), key=lambda entry: entry[0] in sam.position):
        accounts = [names.names[i] for i in names.meanings(label(code), by_code=True)]
        if kind := label(kind):
            stated(kind, f"{where}, at {code}")  # refuses a kind that is not known
            found |= dict.fromkeys(accounts, kind)
            absent += [] if accounts else [label(code)]
        elif code in sam.position:
            found.pop(code, None)
    if absent:  # such as a sector that is empty this year
        said = (
            f"{file_name(where)} gives kinds for what is no sector of the SAM: {listing(absent)}."
        )
        if any(difflib.get_close_matches(x, {*names.names} - {*found}, cutoff=0.7) for x in absent):
            warn(f"{said} Check their spelling.")
        sam = sam.noted("ingest", said)
    return replace(sam, origins=sam.made_of().stating(found)) if found else sam


def share_of(sam: SAM, group: str) -> Array:
    """The share of each account, by value, that is in one of the GROUPS; 0 if it is unmatched."""
    if group not in GROUPS:
        raise unknown("group of sectors", group, GROUPS)
    inside = np.isin(sectors(), GROUPS[group].split())
    shares: Array = np.minimum(sector_weights(sam) @ inside, 1.0)
    return shares.round(14)  # so that an account wholly in the group has exactly 1


def unmatched(sam: SAM) -> list[str]:
    """The activities, commodities and sectors whose kind is not known."""
    known = sector_weights(sam).sum(axis=1)
    return [sam.names[i] for i in sam.at(*SECTORS) if not known[i]]


def average(sam: SAM, values: Mapping[str, float], by: str = "total") -> Array:
    """Each account's mean of values by sector, weighted by a measure; NaN if it is unmatched."""
    plain, mix = sector_weights(sam), sector_weights(sam, by)
    mix = np.where(mix.any(axis=1, keepdims=True), mix, plain) * plain.any(axis=1, keepdims=True)
    total = mix.sum(axis=1)
    sums = mix @ np.array([values[sector] for sector in sectors()])
    return ratio(sums, total, np.nan)


def sector_weights(sam: SAM, by: str = "total") -> Array:
    """A row for each account, and a column for each of `sectors()`.

    A row adds to the share of the account that is matched, or to 0 if that is less than half.
    The original accounts within one are weighted `by` one of `origins.MEASURES`.
    """
    known = _WEIGHTS.setdefault(sam, {})
    if by not in known:
        joined = by != "total" and any(len(x) > 1 for x in sam.made_of().parts.values())
        known[by] = _weights(sam, by) if joined or by == "total" else sector_weights(sam)
        known[by].flags.writeable = False
    return known[by]


def _weights(sam: SAM, by: str) -> Array:
    """`sector_weights`, worked out. A stated kind comes before what a code or name suggests."""
    origins, column = sam.made_of(), {name: j for j, name in enumerate(sectors())}
    recognised = _recognised(sam)
    found = np.zeros((len(sam.names), len(column)))
    is_stated = np.zeros(len(sam.names), dtype=bool)
    for i in sam.at(*SECTORS).tolist():
        if not (sam.names[i] in origins.parts or recognised.get(sam.names[i])):
            continue
        parts = origins.of(sam.names[i])
        is_stated[i] = any(part.kind for part in parts)
        for part, weight in zip(parts, weights(parts, by) if len(parts) != 1 else [1], strict=True):
            mix = stated(part.kind) if part.kind else recognised.get(part.original, {})
            for sector, share in mix.items():
                found[i, column[sector]] += weight * share
    found[found.sum(axis=1) < _KNOWN] = 0
    if is_stated.any():
        _follow_the_make_table(sam, found, is_stated)
    return found


def _recognised(sam: SAM) -> dict[str, Mix]:
    """The sectors of the original accounts. Industries and products may have different codes."""
    accounts, found = sam.made_of().accounts, dict[str, Mix]()
    for role in SECTORS:
        about = {name: text for name, (its, text) in accounts.items() if its == role}
        found |= zip(about, classify(tuple(about), tuple(about.values()), role), strict=True)
    return found


def _follow_the_make_table(sam: SAM, found: Array, is_stated: NDArray[np.bool_]) -> None:
    """Give an unmatched commodity the stated kind of its main maker, and the other way round.

    `found` is changed in place. The maker must supply over half of it.
    """
    activities, goods = sam.at("activity"), sam.at("commodity")
    make = np.maximum(sam.block(["activity"], ["commodity"]), 0)
    for own, others, flows in ((goods, activities, make.T), (activities, goods, make)):
        for i, row in zip(own, flows, strict=True):
            if row.any() and not found[i].any():
                main = others[row.argmax()]
                if is_stated[main] and row.max() > _KNOWN * row.sum():
                    found[i] = found[main]
