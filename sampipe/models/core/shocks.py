"""Shocks: what a scenario changes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pandas.api.types import is_list_like
from pydantic import Field, field_validator, model_validator

from sampipe.engine.dual import Array
from sampipe.errors import InputError, amount, listing, unknown
from sampipe.files.documents import Section, checked
from sampipe.models.core.closure import ResolvedClosure
from sampipe.models.core.sharing import ShareBy
from sampipe.models.core.symbols import Symbol

Elements = NDArray[np.intp]

NEAR_ONE = 0.005  # a base price this near 1 misleads nobody
_LIKELY_PERCENT = {"add": 1.0, "set": 2.0, "multiply": 5.0}  # from here, more likely a percentage
_LIKELY_A_RISE = 0.2  # a price multiplied by this or less
_UNSHOCKABLE = {
    "variable": (
        "worked out by the model under this closure",
        "Shock a parameter instead, or fix it with a swap.",
    ),
    "calibrated": (
        "set when the model is calibrated",
        "Shock a parameter instead, or give an elasticity in the elasticities table.",
    ),
}


class Selection(Section):
    """A parameter or a variable, everywhere or `at` some members."""

    target: str
    at: dict[str, list[str]] = Field(default_factory=dict)

    @field_validator("at", mode="before")
    @classmethod
    def _one_or_many(cls, at: Any) -> Any:
        if not isinstance(at, Mapping):
            return {} if at is None else at
        return {key: list(x) if is_list_like(x) else [x] for key, x in at.items()}

    def scope(self, symbol: Symbol) -> str:
        """The members in words, such as ", for commodity food"."""
        scope = "; ".join(f"{key} {listing(members)}" for key, members in self.at.items())
        if not scope and symbol.index.codes:
            scope = "every " + " and ".join(d.name for d in symbol.index.dimensions)
        return f", for {scope}" if scope else ""


class Shock(Selection):
    """One change to a parameter or a fixed variable. With a `unit`, the change is a total."""

    multiply: float | None = None
    add: float | None = None
    set: float | None = None
    unit: Literal["money", "share_of_gdp"] | None = None
    share_by: ShareBy | None = None

    @field_validator("multiply", "add", "set", mode="before")
    @classmethod
    def _no_yes_or_no(cls, number: Any) -> Any:
        if isinstance(number, bool):
            raise ValueError(f"expected a number, but found {number}.")
        return number

    @model_validator(mode="after")
    def _one_operation(self) -> Shock:
        if [self.multiply, self.add, self.set].count(None) != 2:
            raise ValueError("a shock needs exactly one of multiply, add and set.")
        if self.unit and self.multiply is not None:
            raise ValueError("`unit` is for an amount. Use it with add or set.")
        if self.share_by is not None and not self.unit:
            raise ValueError("`share_by` shares out a sum. Add `unit: money`.")
        return self

    @property
    def amount(self) -> float:
        return self.add or self.set or 0.0

    def applied_to(self, values: Array) -> Array:
        if self.multiply is not None:
            return values * self.multiply
        return values + self.add if self.add is not None else np.full_like(values, self.set)

    def in_words(self, symbol: Symbol) -> str:
        size = abs(self.amount) if self.add is not None else self.amount
        said = {
            "share_of_gdp": f"{amount(100 * size)}% of GDP",
            "money": f"{amount(size)} in money",
        }
        figure = (
            said[self.unit] + " in all" * bool(symbol.index.codes) if self.unit else amount(size)
        )
        if self.multiply is not None:
            verb = f"multiplied by {amount(self.multiply)}"
        elif self.add is not None:
            verb = f"{'lowered' if self.add < 0 else 'raised'} by {figure}"
        else:
            verb = f"set to {figure}"
        subject = symbol.description[0].upper() + symbol.description[1:]
        return f"{subject} ({symbol.name}) {verb}{self.scope(symbol)}."


@dataclass(frozen=True)
class ShockRequest:
    """A shock about to be applied to `values`, and the elements that it names.

    A swap tries its instrument with a small `add`, which may stand for a move `in_proportion`.
    """

    where: str
    shock: Shock
    symbol: Symbol
    chosen: Elements
    values: Any
    closure: ResolvedClosure
    calibration: Any = None
    in_proportion: bool = False
    was_typed: bool = True


@dataclass(frozen=True)
class ShockedValues:
    """A model's given values after the shocks, which elements they named, and how to say so."""

    values: dict[str, Array]
    touched: dict[str, NDArray[np.bool_]]
    words: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def then(self, later: ShockedValues) -> ShockedValues:
        """These shocks and some more, which were applied to these values."""
        touched = dict(self.touched)
        for name, elements in later.touched.items():
            touched[name] = elements | touched.get(name, False)
        warnings = tuple(dict.fromkeys(self.warnings + later.warnings))
        return ShockedValues(later.values, touched, self.words + later.words, warnings)


class LabelledShock(dict[str, Any]):
    """A shock that the user did not write, such as a policy's. Messages call it by its `label`."""

    def __init__(self, shock: Mapping[str, Any] | None = None, label: str = "") -> None:
        super().__init__(shock or {})
        self.label = label


class ComputedLabel(str):
    """The label of a shock whose number nobody typed, and so nobody can have mistyped."""


def label_of(shock: object, number: int, kind: str = "shock") -> str:
    return shock.label if isinstance(shock, LabelledShock) else f"{kind} {number}"


def labelled_shocks(shocks: object) -> list[tuple[str, Shock]]:
    """Each shock, checked, and what messages call it."""
    if shocks is None:
        return []
    if isinstance(shocks, Mapping | Shock):
        shocks = [shocks]
    if not isinstance(shocks, Sequence) or isinstance(shocks, str):
        raise InputError("Give shocks as a list, such as [{'target': 'tariff', 'multiply': 0.5}].")
    labels = [label_of(shock, number) for number, shock in enumerate(shocks, 1)]
    return [(label, checked(Shock, x, label)) for label, x in zip(labels, shocks, strict=True)]


def parse_shocks(shocks: object) -> list[Shock]:
    return [shock for _, shock in labelled_shocks(shocks)]


def require_given(request: ShockRequest) -> None:
    """Refuse a shock to what the model works out."""
    symbol, chosen = request.symbol, request.chosen
    if symbol.kind != "parameter" and not (held := request.closure.holds(symbol)[chosen]).all():
        why, remedy = _UNSHOCKABLE[symbol.kind]
        raise InputError(
            f"{request.where}: {symbol.name_of(chosen[~held][0])}, {symbol.description}, is {why}, "
            f"so it cannot be shocked. {request.closure.hints.get(symbol.name, remedy)}"
        )
    for swap in request.closure.swaps:
        freed = swap.instrument.name == symbol.name and not swap.is_common
        if freed and len(both := np.intersect1d(chosen, swap.freed)):
            raise InputError(
                f"{request.where}: {symbol.name_of(both[0])} is freed by {swap.label}, so the "
                f"model works it out. Shock {swap.target.name}, or use `at` to name other members."
            )


def shocked_level(
    request: ShockRequest, units_per_total: Array | None, shares: Array | None = None
) -> Array:
    """The target after the shock. `units_per_total` turns the shock's unit into each element's.

    Without `shares`, a total is shared in proportion to size, or equally if all are zero.
    """
    shock, chosen = request.shock, request.chosen
    level = request.values[request.symbol.name].copy()
    if units_per_total is None:
        level[chosen] = shock.applied_to(level[chosen])
    else:
        weights = np.abs(level / units_per_total)[chosen] if shares is None else shares
        weights = weights / weights.sum() if weights.any() else 1 / len(chosen)
        change = shock.amount * weights * units_per_total[chosen]
        level[chosen] = change + (level[chosen] if shock.add is not None else 0.0)
    _check_bounds(request.symbol, level, chosen, request.where)
    return level


def likely_mistakes(request: ShockRequest, base: Array) -> Iterator[str]:
    """How the model would take a shock in another sense than its author probably meant."""
    if not request.was_typed:
        return
    shock, symbol, chosen = request.shock, request.symbol, request.chosen
    size, now = shock.amount, request.values[symbol.name][chosen]
    verb = "multiply" if shock.multiply is not None else "add" if shock.set is None else "set"
    if shock.multiply is not None:
        if not now.any():
            yield "multiplies zero, so it changes nothing. Use add or set."
        elif shock.multiply >= _LIKELY_PERCENT[verb] and symbol.name != request.closure.numeraire:
            yield (
                f"is a rise of {amount(100 * (shock.multiply - 1))}%. If you meant "
                f"{amount(shock.multiply)}%, multiply by {amount(1 + shock.multiply / 100)}."
            )
        elif 0 < shock.multiply <= _LIKELY_A_RISE and symbol.unit in ("price", "index"):
            yield (
                f"is a cut of {amount(100 * (1 - shock.multiply))}%. If you meant a rise of "
                f"{amount(100 * shock.multiply)}%, multiply by {amount(1 + shock.multiply)}."
            )
    elif shock.unit == "share_of_gdp":
        if abs(size) >= 0.5:
            yield f"is {amount(100 * size)}% of GDP. Shares are fractions: write 1% as 0.01."
    elif symbol.unit == "rate":
        if shock.set == 0 and not now.any():
            yield "sets to zero a rate that is zero already, so it changes nothing."
        if abs(size) >= _LIKELY_PERCENT[verb]:
            yield (
                f"is a rate of {amount(100 * size)}%. Rates are fractions: write "
                f"{amount(size)}% as {amount(size / 100)}."
            )
    elif symbol.unit in ("index", "price") and not shock.unit and now.all():
        times = abs(size) / np.abs(now).max()
        if times >= _LIKELY_PERCENT["add" if verb == "add" else "multiply"] and abs(size) >= 1:
            yield (
                f"is {amount(100 * times)}% of the base. For a change of {amount(size)}%, "
                f"multiply by {amount(1 + size / 100)}."
            )
    sets_a_price = verb == "set" and symbol.unit == "price" and symbol.kind == "parameter"
    if sets_a_price and base[chosen].all() and (i := furthest_from_one(base, chosen)) is not None:
        yield (
            f"sets a price whose base is not 1: {symbol.name_of(i)} is {amount(base[i])}. "
            "For a percentage change, use multiply."
        )


def furthest_from_one(prices: Array, chosen: Elements) -> int | None:
    gaps = np.abs(prices[chosen] - 1)
    return int(chosen[gaps.argmax()]) if gaps.max() > NEAR_ONE else None


def target_called(name: str, symbols: Mapping[str, Symbol]) -> Symbol | None:
    """The symbol with this alias, such as `tariff`, or else with this name, such as `tm`."""
    return next((x for x in reversed([*symbols.values()]) if name in x.aliases), symbols.get(name))


def find_target(
    name: str, symbols: Mapping[str, Symbol], where: str, elsewhere: Mapping[str, str] | None = None
) -> Symbol:
    """As `target_called`, but absence is an error. `elsewhere` says how to get an absent one."""
    if symbol := target_called(name, symbols):
        return symbol
    if elsewhere and name in elsewhere:  # the nearest name would be another policy altogether
        raise InputError(f"{where}: this model has no {name}. {elsewhere[name]}")
    parameters = [x.name for x in symbols.values() if x.kind == "parameter"]
    aliases = [alias for x in symbols.values() for alias in x.aliases]
    raise unknown("target", name, [*parameters, *aliases, *symbols], where)


def in_detail(symbol: Symbol, selection: Selection, symbols: Mapping[str, Symbol]) -> Symbol:
    """The symbol to shock: this one, or its finer `detail` if `at` needs that.

    A `tariff` is by commodity. With `at: {partner: China}` the shock goes to the tariff by
    commodity and partner.
    """
    finer = symbols.get(symbol.detail, symbol)
    own, more = ({x.name for x in one.index.dimensions} for one in (symbol, finer))
    return finer if (more - own) & {*selection.at} else symbol


def elements_of(selection: Selection, symbol: Symbol, where: str) -> Elements:
    return elements_and_absent(selection, symbol, where)[0]


def elements_and_absent(
    selection: Selection, symbol: Symbol, where: str, strict: bool = False
) -> tuple[Elements, list[str]]:
    """The elements that `at` names, and the members in it that have no such flow.

    Those are an error if no member has the flow, or if the selection is `strict`.
    """
    index = symbol.index
    axes = {dimension.name: k for k, dimension in enumerate(index.dimensions)}
    others = {part: k for k, dimension in enumerate(index.dimensions) for part in dimension.parts}
    if "institution" in axes:
        others["household"] = axes["institution"]
    chosen = symbol.elements
    named: list[tuple[int, int, str]] = []
    for key, members in selection.at.items():
        if not axes:
            raise InputError(f"{where}: {symbol.name} is a single number. Remove `at`.")
        if (axis := axes.get(key, others.get(key))) is None:
            raise unknown(f"dimension of {symbol.name}", key, axes, where)
        wanted = [index.dimensions[axis].find(member, where) for member in members]
        chosen = chosen[np.isin(index.codes[axis][chosen], wanted)]
        named += [(axis, code, member) for code, member in zip(wanted, members, strict=True)]
    missed = [member for axis, code, member in named if code not in index.codes[axis][chosen]]
    if (missed and strict) or not len(chosen):
        present = listing((index.name_of(i) for i in symbol.elements), separator="; ")
        raise InputError(
            f"{where}: this economy has no {symbol.description} ({symbol.name})"
            + (f" for {listing(missed)}" if missed else " there")
            + (f". It has one for: {present}." if len(symbol.elements) else ". Remove the shock.")
        )
    return chosen, missed


def _check_bounds(symbol: Symbol, level: Array, chosen: NDArray[np.intp], where: str) -> None:
    low, high = symbol.bounds
    outside = chosen[~((level[chosen] > low) & (level[chosen] < high))]
    if len(outside):
        value = level[outside[0]]
        limit = f"above {amount(low)}" if value <= low else f"below {amount(high)}"
        if value <= low and low == -np.finfo(float).tiny:
            limit = "at zero or above"
        hint = " Rates are fractions: write 5% as 0.05." if symbol.unit == "rate" else ""
        raise InputError(
            f"{where}: {symbol.name_of(outside[0])} would be {amount(value)}, "
            f"but must stay {limit}.{hint}"
        )
