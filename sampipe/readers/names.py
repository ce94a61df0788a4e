"""Roles from accounts' names, believed only where the flows bear them out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import listing
from sampipe.sam import SAM
from sampipe.sam.matrix import RECOGNISED
from sampipe.sam.roles import (
    ACCUMULATION,
    FACTORS,
    GOVERNMENTS,
    INSTITUTIONS,
    MARGINS,
    OUTSIDE,
    PRIVATE,
    PRODUCERS,
    PRODUCTION,
    TAXES,
)

_MARGIN = r"(trc|trnsc|trnc|margins?|transaction costs?|trade (and )?transport margins?)"
# Matched against a whole name, in lower case and with spaces for punctuation. The first wins.
_NAMES = (
    ("margin_domestic", rf"{_MARGIN} ?(d|dom|domestic)|trcd"),
    ("margin_import", rf"{_MARGIN} ?(m|imp|imports?)"),
    ("margin_export", rf"{_MARGIN} ?(e|x|exp|exports?)"),
    ("margin", _MARGIN),
    (
        "import_tax",
        r"mtax|tm|tar|imptax|(import )?(tariffs?|duties)|import tax(es)?|taxes imports.*",
    ),
    ("export_tax", r"etax|exptax|export (tax(es)?|duties)|taxes exports.*"),
    (
        "sales_tax",
        r"stax|ptx|comtax|(sales|products?|commodity) tax(es)?|taxes (sales|on products).*",
    ),
    (
        "activity_tax",
        r"atax|atx|idt|acttax|(net )?(activity|production) tax(es)?|taxes on production",
    ),
    ("value_added_tax", r"vattax|vatax|value added tax(es)?"),
    ("factor_tax", r"ftax|factax|sstax|(factor|payroll) tax(es)?"),
    ("direct_tax", r"dtax|dtx|ytax|dirtax|instax|(direct|income) tax(es)?|taxes direct.*"),
    ("tax", r"\w*tax|(.* )?(tax(es)?|subsid(y|ies)|vat|excises?)( .*)?"),
    (
        "labor",
        r"f?lab( ?\w{1,2}| .*)?|flab.*|(un)?(sk|skl|skill(ed)?) ?lab|(.* )?(labou?r|wages)( .*)?",
    ),
    ("land", r"f?(lnd|land)( ?\d+| .*)?|(.* )land"),
    (
        "savings_investment",
        r"s ?i|(sav(ings?)?|inv(estments?)?)( (and )?inv(estments?)?)?|accumulation",
    ),
    ("savings_investment", r"cap(ital)? ?(acc|acct|account)"),
    ("capital", r"f?cap( ?\d+| .*)?|fliv( .*)?|(factors? )?capital( .*)?|gos|rents"),
    ("stock_change", r"dstk|stk|(ch(anges?)? in )?(stocks?|inventor(y|ies))( changes?)?"),
    ("household", r"hhd.*|hh( ?\w{0,3}| .*)|hoh|hou|h(urb|rur)|(.* )?households?( .*)?"),
    ("enterprise", r"ent( ?\d+| .*)?|corp|firms?|enterprises?( .*)?|corporations?|companies"),
    ("government", r"govt?|gvt|(general |central |federal )?government"),
    ("rest_of_world", r"row|world|rest of (the )?world|foreign( sector)?|ext"),
    # The transfers of the national accounts, which pass through an account of their own.
    (
        "transfer",
        r"d[4-9]\w{0,2}|soc ?[bc]|trf|(.* )?transfers?"
        r"|property income|social (benefits|contributions)",
    ),
)
_FORMS = [(role, re.compile(form)) for role, form in _NAMES]
_PRODUCTION = re.compile(r"(a|c|act|com)[_.:-]|activit|commodit", re.IGNORECASE)
_MARKS = {"activity": re.compile(r"a|industr"), "commodity": re.compile(r"c|goods|product")}

_SPENDERS = (*INSTITUTIONS, *ACCUMULATION, *OUTSIDE)


def named_role(*texts: str) -> str:
    """The role that the first telling one of these names suggests, if any does."""
    for text in texts:
        words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
        if role := next((role for role, form in _FORMS if form.fullmatch(words)), ""):
            return role
    return ""


def _mark(texts: tuple[str, str, str]) -> str:
    """Whether the group, or else the name's first letter, marks an activity or a commodity."""
    name, _, group = (text.casefold() for text in texts)
    marked = (role for text in (group, name) for role, form in _MARKS.items() if form.match(text))
    return next(marked, "")


def guess_roles(sam: SAM, groups: Mapping[str, str] | None = None) -> list[str]:
    """The SAM's roles, with those that it lacks filled in where names and flows agree.

    `groups` has the upper level of two-level labels. The guess is tried on the transpose too,
    so that a SAM in which rows pay columns is seen for what it is.
    """
    texts = []
    for name, description in zip(sam.names, sam.descriptions, strict=True):
        group = (groups or {}).get(name, "")
        texts.append((name.removeprefix(f"{group}."), description, group))
    hints = [
        role or ("" if any(map(_PRODUCTION.match, own)) else named_role(*own))
        for role, own in zip(sam.roles, texts, strict=True)
    ]
    flows = np.abs(sam.values)
    np.fill_diagonal(flows, 0.0)
    found = _guess(flows, sam.roles, hints, texts)
    if not _complete(sam, found) and _complete(
        sam, other := _guess(flows.T, sam.roles, hints, texts)
    ):
        return other
    return found


def draft_roles(sam: SAM, groups: Mapping[str, str] | None = None) -> list[str]:
    """Roles for an accounts file that the user will check. Some may be blank."""
    return ["enterprise" if role == "transfer" else role for role in guess_roles(sam, groups)]


def _guess(
    flows: NDArray[np.float64],
    given: Sequence[str],
    hints: Sequence[str],
    texts: Sequence[tuple[str, str, str]],
) -> list[str]:
    roles = np.array(hints, dtype=object)
    free = np.array([not role for role in given])
    receipts, payments = flows.sum(axis=1), flows.sum(axis=0)

    def having(*wanted: str) -> NDArray[np.bool_]:
        return np.array([role in wanted for role in roles])

    def pays(*wanted: str) -> NDArray[np.float64]:
        return having(*wanted).astype(float) @ flows

    def gets(*wanted: str) -> NDArray[np.float64]:
        return flows @ having(*wanted).astype(float)

    # "Capital" may be the capital account, and "Government" or "Land transport" an industry.
    made = ("", *PRODUCTION)
    roles[free & having("capital") & (gets(*_SPENDERS) > gets(*made)) & (pays(*made) > 0)] = (
        "savings_investment"
    )
    roles[
        free
        & having(*FACTORS, *TAXES, "transfer")
        & (pays(*made) > 0.5 * payments)
        & (pays(*_SPENDERS) == 0)
    ] = ""
    earns = gets(*FACTORS, *TAXES) > 0
    roles[
        free & having(*INSTITUTIONS) & (pays(*FACTORS) > 0) & ~earns & (pays(*ACCUMULATION) == 0)
    ] = ""
    one_maker = flows[having(*made)].max(axis=0, initial=0.0) > 0.8 * payments
    roles[free & having(*INSTITUTIONS) & one_maker & ~earns & (pays(*ACCUMULATION) == 0)] = ""
    roles[free & having(*FACTORS) & (gets(*made) < 0.5 * receipts)] = ""

    rest = free & having("") & ~earns
    marks = np.array([_mark(own) for own in texts])
    makers = rest & (pays(*FACTORS) > 0)
    roles[makers] = "activity"
    # A commodity's account pays its makers. An account that is both is bought by others.
    goods = rest & ~makers
    sold = flows @ (goods | having("commodity")).astype(float)
    separate = sold[makers].sum() > gets(*PRODUCERS, *_SPENDERS)[makers].sum()
    if separate:
        roles[
            goods & (marks == "activity") & (pays("activity") == 0) & (sold >= 0.5 * receipts)
        ] = "activity"
        supplied = (pays("activity") > 0) & (gets(*PRODUCERS, *MARGINS) > 0)
        roles[
            rest
            & having("")
            & ((marks == "commodity") | supplied)
            & (pays(*PRIVATE, *ACCUMULATION) == 0)
        ] = "commodity"
    else:
        roles[makers] = "sector"

    # Textbooks also write TRF for tariffs.
    only_government = pays(*GOVERNMENTS) >= payments * (1 - 1e-9)
    roles[having("transfer") & only_government & (gets(*PRODUCTION) > 0.99 * receipts)] = (
        "import_tax"
    )
    # A tax keeps its kind only if those who pay it could pay that kind.
    for kinds, payers in (
        (("direct_tax", "factor_tax"), (*FACTORS, *_SPENDERS, "transfer")),
        (("activity_tax", "value_added_tax"), (*PRODUCERS, *GOVERNMENTS)),
        (("sales_tax", "import_tax", "export_tax"), ("commodity", "sector", *_SPENDERS)),
    ):
        roles[free & having(*kinds) & (gets(*payers) < (1 - 1e-9) * receipts)] = "tax"
    roles[having("transfer") & (gets(*made) + pays(*made) > 0)] = ""
    if not (pays(*FACTORS)[having(*PRODUCERS)].any() and gets(*FACTORS)[having(*PRIVATE)].any()):
        roles[free & having(*PRODUCTION)] = ""
    return list(roles)


def _complete(sam: SAM, roles: Sequence[str]) -> bool:
    lacking = [i for i, role in enumerate(roles) if not role]
    return not (sam.values[lacking].any() or sam.values[:, lacking].any())


def recognise(sam: SAM, groups: Mapping[str, str] | None = None) -> SAM:
    """Fill in the roles that a SAM lacks, if every account with flows then has one."""
    if all(sam.roles):
        return sam
    found = guess_roles(sam, groups)
    if found == list(sam.roles) or not _complete(sam, found):
        return sam
    by_role: dict[str, list[str]] = {}
    for name, role, given in zip(sam.names, found, sam.roles, strict=True):
        if role and not given:
            by_role.setdefault(role, []).append(name)
    transfers = by_role.pop("transfer", [])
    reason = "; ".join(f"{role}: {listing(names, 4)}" for role, names in by_role.items())
    if transfers:
        reason += (
            f"; enterprise, since they pass on what they receive: the transfer accounts "
            f"{listing(transfers)}"
        )
    roles = tuple("enterprise" if role == "transfer" else role for role in found)
    return replace(sam, roles=roles).noted(
        "ingest",
        f"{RECOGNISED} ({reason.removeprefix('; ')}). An accounts file overrides them.",
        "assumption",
    )
