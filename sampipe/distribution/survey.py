"""Reading a household survey: a row for each household, and what it buys and earns."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from sampipe.distribution.budgets import DIRECT_TAXES, receipts_of
from sampipe.distribution.settings import IncidenceOptions
from sampipe.engine.dual import Array
from sampipe.errors import InputError, amount, listing, unknown
from sampipe.files.grid import NUMBER
from sampipe.files.record_headings import first_rows, heading, is_remark
from sampipe.files.records import Column, Schema, TableLike, read_side_table, table_grid
from sampipe.files.text import key as plain_key
from sampipe.files.text import label, says_total, warn
from sampipe.sam import SAM
from sampipe.sam.roles import FACTORS, GOODS, GOVERNMENTS, OUTSIDE, PRIVATE
from sampipe.sam.side_tables.locate import Locator

SOURCES = (*FACTORS, *PRIVATE, *GOVERNMENTS, *OUTSIDE)
TAX = "direct_tax"

_WELFARE = ("welfare", "consumption", "expenditure", "income")
_ID = re.compile(r"(.*_)?(hh)?id")
# As statistical offices head these columns, in English, Spanish, Portuguese, French and German.
_LOOKS_LIKE = {
    "weight": re.compile(
        r"weigh|wght|wgt|poids|peso(?!s)|gewicht|hochrech|expan|raising|grossing|facpob|"
        r"(^|_)(pond|f_?exp|fa[ck]tor(\d|_hog|$)|"
        r"((hh?|p|pop|s|f|finl?)?(w|wta?)|mult(iplier)?|fex|fac|db090|ha10|gross\d)\d*($|_))"
    ),
    "size": re.compile(
        r"(^|hh?|house(hold)?|fam(ily)?)_?(size|sz)|members$|(^|_)n?_?(persons?|pers|people)$|"
        r"tot_?integ|miembros|mieperho|moradores|taille|personen|tama[nñ]o|tam_?hog|haushaltsgr"
    ),
}
_PER_PERSON = re.compile(r"per_?(cap|person|head|adult)|^pc_?[ceiy]|_pc$")
_MOST_GROUPS = 100
_CODE_FOR_MISSING = re.compile(r"-(1|9*[789]|8+)")
_TRACE = 1e-12
_MOST_UNLISTED = 0.1  # of the model's spending or income, with no column for it


@dataclass(frozen=True, eq=False)
class Items:
    """One side of each record's budget.

    `amounts` has a row for each record and a column for each item. `covers` has a row for each
    item, which says how much of each of the SAM's accounts it stands for.
    """

    amounts: Array
    covers: Array


@dataclass(frozen=True, eq=False)
class Survey:
    """Records, each with its welfare per person and the people that it stands for.

    `household` is its household's position among the model's, or -1 for all together. Without
    `spending`, `income` or `tax_rates`, records have those of that household. `groups` marks the
    records of each group that is reported. `names` is given if the records are whole deciles.
    """

    source: str
    welfare: Array
    people: Array
    household: NDArray[np.intp]
    spending: Items | None = None
    income: Items | None = None
    tax_rates: Array | None = None
    groups: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)
    names: Sequence[str] = ()
    notes: Sequence[str] = ()


class _Columns:
    """The survey's table, and which of its columns have been used."""

    def __init__(self, source: TableLike, welfare: str | None) -> None:
        grid = table_grid(source, Schema("survey", Column(welfare or "welfare")))
        wanted = [heading(welfare)] if welfare else _WELFARE
        heads = first_rows(grid)
        top = max(heads, key=lambda i: (bool({*wanted} & {*heads[i]}), sum(map(bool, heads[i]))))
        texts = [grid.label(top, j) for j, x in enumerate(heads[top]) if x]
        found = [x for x in wanted if x in heads[top]]
        if welfare and not found:
            raise unknown("column", welfare, texts, grid.place(top))
        if len(found) != 1 and "welfare" not in found:
            raise InputError(
                f"{grid.place(top)}: head the column of each household's income or consumption "
                "'welfare', or name it in the settings, as in `columns: {welfare: income}`. The "
                f"survey has: {listing(texts, 12)}."
            )
        self.grid, self.welfare, self.used = grid, found[0], {found[0]}
        schema = Schema("survey", Column(self.welfare, "number"), others="number")
        self.table = table = read_side_table(grid, schema)
        if any(
            says_total(grid.label(i, j)) for i in table.lines[-1:] for j in table.positions.values()
        ):
            table.lines.pop()
        table.require_rows("household")
        self.texts, self.rows, self.columns = table.headings, table.lines, table.positions

    def take(self, given: str | None, usual: str = "") -> str | None:
        """The column that the settings name, or else the usual one if the survey has it."""
        key = heading(given or usual)
        if given and key not in self.table:
            raise unknown("column", given, self.texts.values(), self.grid.source)
        self.used.add(key)
        return key if key in self.table else None

    def amounts(self, keys: Sequence[str]) -> Array:
        """A blank is zero."""
        return self.grid.numbers(self.rows, [self.columns[key] for key in keys])

    def values(self, key: str) -> Array:
        """Numbers that must all be there, and not below zero."""
        values = self.amounts([key])[:, 0]
        stated = np.ones(len(values), dtype=bool)
        for i in np.flatnonzero(values == 0):
            stated[i] = "0" in self.grid.label(self.rows[i], self.columns[key])
        self.table.require(key, stated, "missing")
        self.table.require(key, values >= 0, "negative")
        return values

    def labels(self, key: str) -> NDArray[np.str_]:
        labels = np.array([self.grid.label(i, self.columns[key]) for i in self.rows])
        self.table.require(key, labels != "", "blank")
        return labels


def read_survey(table: TableLike, sam: SAM, options: IncidenceOptions) -> Survey:
    survey = _Columns(table, options.columns.welfare)
    welfare, ones = survey.values(survey.welfare), np.ones(len(survey.rows))
    weights = survey.values(key) if (key := survey.take(options.columns.weight, "weight")) else ones
    notes = [] if key else ["The survey has no weights, so every row counts alike."]
    sizes = ones
    if key := survey.take(options.columns.size, "size"):
        survey.table.require(key, (sizes := survey.values(key)) > 0, "zero")
        if _PER_PERSON.search(survey.welfare):
            warn(
                f"{survey.grid.source}: '{survey.texts[survey.welfare]}' looks like an amount per "
                f"person, but is divided by '{survey.texts[key]}' as a household's total. If it is "
                "per person, multiply it by the size."
            )
    if not weights @ welfare > 0:
        raise InputError(f"{survey.grid.source}: welfare or the weight is zero in every row.")
    household = _households(survey, sam, options)
    groups: dict[str, NDArray[np.bool_]] = {}
    for key in filter(None, map(survey.take, options.by or [])):
        groups |= _groups(survey, key)
    tax = survey.take(None, TAX) if TAX not in map(heading, options.items) else None
    spending, income, taxes = _budget_columns(survey, sam, options, notes)
    taxes += [tax] if tax else []
    rates = _tax_rates(survey, taxes, income) if taxes else None
    if not spending and not income:
        notes.append(
            "The survey says neither what households buy nor where their income comes from. So "
            "each has the same percent change as the model's household that it belongs to."
        )
    unused = [
        text
        for key, text in survey.texts.items()
        if key not in survey.used and not is_remark(key) and not _ID.fullmatch(key)
        if (survey.grid.kinds[survey.rows, survey.columns[key]] == NUMBER).any()
    ]
    for name in ("weight", "size"):
        _refuse_lookalikes(survey, name, getattr(options.columns, name), unused)
    if unused:
        notes.append(f"These columns of the survey are not used: {listing(unused)}.")
        warn(
            f"{survey.grid.source}: the columns {listing(unused)} are not used. Say what they are "
            "under `columns` or `items`, or begin their headings with 'note'."
        )
    source, people = survey.grid.name, weights * sizes
    return Survey(
        source, welfare / sizes, people, household, spending, income, rates, groups, (), notes
    )


def _refuse_lookalikes(survey: _Columns, name: str, given: str | None, unused: list[str]) -> None:
    """Stop if the survey lacks its weight or size, and an unused column looks like it."""
    if given or name in survey.table:
        return
    for text in unused:
        key = heading(text)
        if _LOOKS_LIKE[name].search(key) or difflib.get_close_matches(key, [name], cutoff=0.8):
            raise InputError(
                f"{survey.grid.source}: the column '{text}' looks like each household's {name}, "
                f"and the results would be wrong without it. Head it '{name}', or name it in the "
                f"settings, as in `columns: {{{name}: {text}}}`. If it is something else, begin "
                "its heading with 'note'."
            )


def _groups(survey: _Columns, column: str) -> dict[str, NDArray[np.bool_]]:
    """The records with each value of a column. `Urban` and `urban.` are one value."""
    labels, which, counts = np.unique(survey.labels(column), False, True, True)
    spellings: dict[str, list[int]] = {}
    for i in np.argsort(-counts, kind="stable").tolist():
        spellings.setdefault(plain_key(str(labels[i])).rstrip("."), []).append(i)
    if len(spellings) > _MOST_GROUPS:
        raise InputError(
            f"{survey.grid.source}: '{survey.texts[column]}' has {len(spellings):,} values, and "
            f"`by` takes at most {_MOST_GROUPS}. Give it a column of broader groups."
        )
    order = sorted(spellings, key=lambda x: x.zfill(12) if x.isdecimal() else x)
    return {
        f"{survey.texts[column]}: {labels[spellings[x][0]]}": np.isin(which, spellings[x])
        for x in order
    }


def _households(survey: _Columns, sam: SAM, options: IncidenceOptions) -> NDArray[np.intp]:
    if not (key := survey.take(options.columns.household, "household")):
        return np.full(len(survey.rows), -1)
    codes, first, which = np.unique(survey.labels(key), return_index=True, return_inverse=True)
    places = {
        str(code): survey.grid.place(survey.rows[i], survey.columns[key])
        for code, i in zip(codes, first, strict=True)
    }
    try:
        shares = Locator(sam, ["household"], "household").locate(places).shares
    except InputError as error:
        hint = "If the column only numbers the survey's households, head it 'id'."
        raise InputError(f"{error} {hint}") from None
    homes = [np.flatnonzero(shares[code][sam.at("household")]) for code in places]
    return np.array([x[0] if len(x) == 1 else -1 for x in homes])[which]


def _budget_columns(
    survey: _Columns, sam: SAM, options: IncidenceOptions, notes: list[str]
) -> tuple[Items | None, Items | None, list[str]]:
    """The columns of spending and of income, and the headings of those of direct taxes."""
    goods = Locator(sam, GOODS, "commodity", "consumption")
    sources = Locator(sam, SOURCES, "source of income")
    direct = Locator(sam, [x for x in DIRECT_TAXES if x not in GOVERNMENTS], "tax")

    def side(name: str) -> str:
        if name == TAX or direct.knows(name):
            return TAX
        if name in SOURCES or sources.knows(name):
            return "income"
        return "spending" if goods.knows(name) else ""

    meant = {str(survey.take(text)): names for text, names in options.items.items()}
    rests = {
        "spending": survey.take(None, "other_spending"),
        "income": survey.take(None, "other_income"),
    }
    meant |= {k: [x] for k, x in survey.texts.items() if k not in survey.used and side(x)}
    survey.used |= set(meant)
    sides: dict[str, dict[str, list[str]]] = {"spending": {}, "income": {}, TAX: {}}
    for key, names in meant.items():
        where = f"`items`, under {survey.texts[key]}"
        for name in (name for name in names if not side(name)):
            known = [*goods.names, *sources.names, *SOURCES, TAX]
            raise unknown("commodity or source of income", name, known, where)
        if len(set(map(side, names))) > 1:
            raise InputError(f"{where}: a column holds spending, income or tax, but only one.")
        sides[side(names[0])][key] = names

    bought = np.zeros(len(sam.names))
    market = sam.at(*GOODS, "activity")
    bought[market] = sam.values[np.ix_(market, sam.at("household"))].sum(axis=1)
    found = []
    for what, locator, base in (
        ("spending", goods, bought),
        ("income", sources, receipts_of(sam)[:, -1]),
    ):
        covers = {
            key: np.max([_cover(sam, locator, name, survey.grid.source) for name in names], axis=0)
            for key, names in sides[what].items()
        }
        found.append(
            _items(survey, sam, what, covers, rests[what], base, notes) if covers else None
        )
    return found[0], found[1], list(sides[TAX])


def _cover(sam: SAM, locator: Locator, name: str, place: str) -> Array:
    if locator.knows(name):
        found = locator.locate({name: place})
        # A good that the SAM's households do not buy has no weight in its group, but has its price.
        return found.covers[name] if found.covers[name].any() else _TRACE * found.shares[name]
    return np.array([role == name for role in sam.roles], dtype=float)


def _items(
    survey: _Columns,
    sam: SAM,
    what: str,
    covers: dict[str, Array],
    rest: str | None,
    base: Array,
    notes: list[str],
) -> Items:
    """`base` is the model's households' spending or income, by account."""
    for key in (key for key, cover in covers.items() if not cover.any()):
        raise InputError(
            f"{survey.grid.source}: the model has no account for the column '{survey.texts[key]}'. "
            f"Add it to the column other_{what}, or give it another account under `items`."
        )
    unlisted = np.clip(1 - np.sum(list(covers.values()), axis=0), 0, 1)
    missing = unlisted * np.abs(base) / np.abs(base).sum()
    names = listing(sam.names[i] for i in np.argsort(-missing) if missing[i] > 1e-9)
    said = f"{names}, which is {missing.sum():.1%} of households' {what} in the SAM"
    if rest:
        covers[rest] = unlisted if names else np.ones(len(base))
    elif missing.sum() > _MOST_UNLISTED:
        raise InputError(
            f"{survey.grid.source} has no column for {said}. Add a column 'other_{what}' for all "
            "the rest, or say under `items` which columns include these."
        )
    elif names:
        notes.append(
            f"The survey has no column for {said}. Every record has the SAM's share of it."
        )
    amounts = survey.amounts(list(covers))
    for key, column in zip(covers, amounts.T, strict=True):
        _check_negatives(survey, key, column, what)
    sums = amounts.sum(axis=1)
    # Shares of a total near zero, such as a loss that cancels a wage, would be enormous.
    if (unknowable := sums <= 0.1 * np.abs(amounts).sum(axis=1)).any():
        notes.append(
            f"In {unknowable.sum():,} of {len(sums):,} records, the columns of {what} add to "
            f"nothing, or losses nearly cancel them. These have the SAM's shares of {what}."
        )
        amounts[unknowable] = 0
    return Items(amounts, np.array(list(covers.values())))


def _check_negatives(survey: _Columns, key: str, values: Array, what: str) -> None:
    """Refuse codes for a missing answer, such as -999, and warn of other negative spending.

    Income may be a loss, so there only codes of three digits or more count.
    """
    negative, is_code = np.flatnonzero(values < 0), np.zeros(len(values), dtype=bool)
    is_code[negative] = [
        bool(_CODE_FOR_MISSING.fullmatch(label(x))) for x in values[negative].tolist()
    ]
    is_code &= (values < -100) | (what == "spending")
    survey.table.require(key, ~is_code, "negative, and looks like a code for a missing answer")
    if what == "spending" and len(negative):
        cells = listing(
            (survey.grid.address(survey.rows[i], survey.columns[key]) for i in negative), 4
        )
        warn(
            f"{survey.grid.source}, {cells}: spending on '{survey.texts[key]}' is negative, so the "
            "household gains when it gets dearer. Correct it, unless it sells more than it buys."
        )


def _tax_rates(survey: _Columns, keys: list[str], income: Items | None) -> Array:
    """Each record's direct tax over its income. It is NaN where the income is not known."""
    if income is None:
        raise InputError(
            f"{survey.grid.source} has direct taxes but no columns of income by source, so tax "
            f"rates cannot be worked out. Add those, or head '{survey.texts[keys[0]]}' 'note'."
        )
    paid, gross = survey.amounts(keys).sum(axis=1), income.amounts.sum(axis=1)
    rates = np.divide(paid, gross, out=np.full(len(paid), np.nan), where=gross > 0)
    worst = amount(100 * np.nanmax(rates, initial=0))
    survey.table.require(
        keys[0], ~(rates >= 1), f"all of the household's income or more (up to {worst}%)"
    )
    return np.asarray(rates)
