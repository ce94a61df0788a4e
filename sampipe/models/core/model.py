"""What every calibrated model offers, and the one path that a scenario takes through it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from sampipe.engine.dual import Array
from sampipe.errors import InputError, listing
from sampipe.files.text import warn
from sampipe.models.core import plausibility, sharing, shocks
from sampipe.models.core.closure import Choice, ResolvedClosure
from sampipe.models.core.closure import Closure as Closure
from sampipe.models.core.shocks import (
    Elements,
    Selection,
    Shock,
    ShockedValues,
    ShockRequest,
    parse_shocks,
)
from sampipe.models.core.solution import Scenario, Solution
from sampipe.models.core.symbols import UNITS, Symbol, long_table
from sampipe.sam import SAM

Shocks = Sequence[Mapping[str, Any]] | None


class ElasticityTable(Protocol):
    def to_frame(self) -> pd.DataFrame: ...

    def members(self) -> dict[tuple[str, str], list[str]]: ...


@dataclass(frozen=True)
class Equilibrium:
    """What a model's solver found. `symbols` and `base` are any that differ from the model's."""

    values: Mapping[str, Array]
    sam: SAM
    tables: Mapping[str, pd.DataFrame]
    checks: Mapping[str, float]
    warnings: Sequence[str] = ()
    symbols: Mapping[str, Symbol] = field(default_factory=dict)
    base: Mapping[str, Array] = field(default_factory=dict)


class Model(ABC):
    """A calibrated model. `sam` is its base, with the steps that gave it the model's form.

    Each of `extra_tables` gives further tables of a solution, such as jobs. `stability_advice`
    ends the warning about a response that is out of proportion to its shock. It is None if the
    model cannot judge that. `absent_targets` says, for a shock that it lacks, how to get it.
    """

    name: str
    stability_advice: str | None = ""
    solution_type = Solution

    def __init__(
        self,
        sam: SAM,
        symbols: Sequence[Symbol],
        base: Mapping[str, Array],
        elasticities: ElasticityTable | None = None,
    ) -> None:
        self.sam, self.elasticity_table = sam, elasticities
        self.symbols = {symbol.name: symbol for symbol in symbols}
        self.base = base
        self.population: Mapping[str, float] = {}  # by household, if it was given
        self.absent_targets: Mapping[str, str] = {}
        self.extra_tables: list[Callable[[Solution], Mapping[str, pd.DataFrame]]] = []

    @abstractmethod
    def close(self, closure: Closure) -> ResolvedClosure:
        """The closure, checked and with its defaults filled in."""

    @abstractmethod
    def equilibrium(self, shocked: ShockedValues, closure: ResolvedClosure) -> Equilibrium:
        """Raises `SolveError` if there is none that passes the checks."""

    def solve(self, shocks: Shocks = None, closure: Closure = None) -> Solution:
        """The equilibrium after the shocks. Raises `SolveError` if none passes the checks."""
        resolved = self.close(closure)
        shocked = self.shock(shocks, resolved)
        found = self.equilibrium(shocked, resolved)
        stated = tuple(shock.model_dump(exclude_defaults=True) for shock in parse_shocks(shocks))
        said = " ".join(shocked.words) or "No shock."
        solution = self.solution_type(
            self.name,
            Scenario(resolved.settings, stated, resolved.words, shocked.words),
            found.sam.noted("solve", f"Solved with the {self.name} model. {said}"),
            found.tables,
            found.checks,
            (*shocked.warnings, *found.warnings),
            {**self.symbols, **found.symbols},
            {**self.base, **found.base},
            found.values,
            self.sam,
        )
        notes = plausibility.solution_warnings(solution, shocked, self.stability_advice)
        solution = self.with_extra_tables(replace(solution, warnings=(*solution.warnings, *notes)))
        for note in solution.warnings:
            warn(note)
        return solution

    def with_extra_tables(self, solution: Solution) -> Solution:
        for make in self.extra_tables:
            solution = replace(solution, tables={**solution.tables, **make(solution)})
        return solution

    def check(self, shocks: Shocks, closure: Closure) -> None:
        """Raise the error that `solve` would for a scenario that makes no sense."""
        self.shock(shocks, self.close(closure))

    def choices(self, closure: Closure = None) -> list[Choice]:
        """The settings of a closure, each with the default that it has beside those stated."""
        return []

    def targets(self, closure: Closure = None) -> list[Symbol]:
        """What shocks can change under a closure."""
        resolved = self.close(closure)
        return [
            symbol
            for symbol in self.all_symbols.values()
            if (resolved.holds(symbol) | (symbol.kind == "parameter"))[symbol.elements].any()
        ]

    @property
    def all_symbols(self) -> Mapping[str, Symbol]:
        """Every name that a shock or a swap can use."""
        return self.symbols

    def shock(self, stated: Shocks, closure: ResolvedClosure) -> ShockedValues:
        """The given values after the shocks, which apply in order."""
        done = ShockedValues(dict(self.base), {})
        for label, shock in shocks.labelled_shocks(stated):
            done = done.then(self.shock_once(shock, label, done.values, closure))
        return done

    def shock_once(
        self, shock: Shock, label: str, values: Mapping[str, Array], closure: ResolvedClosure
    ) -> ShockedValues:
        """One shock to the given values. Messages call it by `label`, such as "shock 3"."""
        # A variable that a swap fixes comes before the same word as a plain name of a parameter.
        swapped = {swap.target.name: swap.target for swap in closure.swaps}
        symbol = swapped.get(shock.target) or shocks.find_target(
            shock.target, self.all_symbols, label, self.absent_targets
        )
        symbol = shocks.in_detail(symbol, shock, self.all_symbols)
        where = f"{label} ({shock.target})"
        shock = self.resolve_selection(shock, symbol)
        chosen, absent = shocks.elements_and_absent(shock, symbol, where)
        if symbol.name in swapped and symbol.unit == "quantity":
            # A swap passes over flows that do not exist, and so does a shock to them all.
            exists = closure.holds(symbol)[chosen] | (self.base[symbol.name][chosen] != 0)
            chosen = chosen[exists] if exists.any() else chosen
        typed = not isinstance(label, shocks.ComputedLabel)
        request = ShockRequest(where, shock, symbol, chosen, values, closure, was_typed=typed)
        shocks.require_given(request)
        done = self.apply_shock(request)
        if notes := plausibility.uncompeting_imports(self.sam, request):
            done = replace(done, warnings=(*done.warnings, *notes))
        if not absent:
            return done
        note = f"passes over {listing(absent)}, for which this economy has no {symbol.description}."
        words = (f"{done.words[0]} It {note}", *done.words[1:])
        return replace(done, words=words, warnings=(*done.warnings, f"{where} {note}"))

    def resolve_selection(self, selection: Any, symbol: Symbol) -> Any:
        """A `Selection` with `at` as its symbol needs it. A role stands for its accounts."""
        at = dict(selection.at)
        for dimension in symbol.index.dimensions:
            for key in {dimension.name, *dimension.parts} & {*at}:
                at[key] = [name for x in at[key] for name in dimension.members_called(x, self.sam)]
        return selection.model_copy(update={"at": at})

    def selected(
        self, selection: Selection, symbol: Symbol, where: str = ""
    ) -> tuple[Symbol, Elements]:
        """The symbol and the elements that a shock to `symbol` would change, given its `at`."""
        symbol = shocks.in_detail(symbol, selection, self.all_symbols)
        return symbol, shocks.elements_of(self.resolve_selection(selection, symbol), symbol, where)

    def apply_shock(self, request: ShockRequest) -> ShockedValues:
        name, units = request.symbol.name, self._units_per_total(request)
        shares, shared, left_out = self._shares_of_a_sum(request)
        level = shocks.shocked_level(request, units, shares)
        notes = (*shocks.likely_mistakes(request, self.base[name]), *left_out)
        touched = np.zeros(len(level), dtype=bool)
        touched[request.chosen] = True
        return ShockedValues(
            {**request.values, name: level},
            {name: touched},
            (request.shock.in_words(request.symbol) + shared,),
            tuple(f"{request.where} {x}" for x in notes),
        )

    def _shares_of_a_sum(self, request: ShockRequest) -> tuple[Array | None, str, list[str]]:
        """Each member's share where their own sizes will not do, a sentence, and any warning."""
        shock, symbol, chosen = request.shock, request.symbol, request.chosen
        if not shock.unit or len(chosen) < 2:
            return None, "", []
        if shock.share_by is None and not sharing.is_net(self, symbol, chosen):
            return None, "", []
        shares, rule = sharing.shares(self, symbol, chosen, shock.share_by, request.where)
        notes = []
        if shock.share_by is None and not shares.all():
            names = listing(map(symbol.index.name_of, chosen[shares == 0]), separator="; ")
            notes.append(
                f"is shared {rule}, so none goes to: {names}. Set share_by to change that."
            )
        return shares, f" It is shared {rule}.", notes

    def money_per_unit(self, symbol: Symbol) -> Array | None:
        """The money that one unit of each element costs in the base, if it has a price."""
        return np.ones(len(symbol.index)) if symbol.unit in ("money", "foreign") else None

    def _units_per_total(self, request: ShockRequest) -> Array | None:
        if not request.shock.unit:
            return None
        money_per_unit = self.money_per_unit(request.symbol)
        if money_per_unit is None or not money_per_unit[request.chosen].all():
            raise InputError(
                f"{request.where}: {request.symbol.description} has no value in money here. Remove "
                f"`unit`, and state the change in its own unit ({UNITS[request.symbol.unit]})."
            )
        total = self.sam.gdp() if request.shock.unit == "share_of_gdp" else 1.0
        return total / np.where(money_per_unit == 0, 1.0, money_per_unit)

    def to_frame(self) -> pd.DataFrame:
        """The calibration: every parameter, and the base of every variable."""
        table = long_table(self.symbols.values(), {"value": self.base})
        return table.rename(columns={"variable": "name"})

    @property
    def elasticities(self) -> pd.DataFrame | None:
        """The elasticities in use and their sources, as a table that `calibrate` reads back."""
        return None if self.elasticity_table is None else self.elasticity_table.to_frame()

    def describe(self) -> pd.DataFrame:
        """What each name means: name, kind, description, unit, dimensions, also_called,
        topic and equation."""
        return pd.DataFrame(
            {
                "name": symbol.name,
                "kind": symbol.kind,
                "description": symbol.description,
                "unit": UNITS[symbol.unit],
                "dimensions": ", ".join(dimension.name for dimension in symbol.index.dimensions),
                "also_called": ", ".join(symbol.aliases),
                "topic": symbol.topic,
                "equation": symbol.equation,
            }
            for symbol in self.symbols.values()
        )

    def __repr__(self) -> str:
        return f"The {self.name} model, calibrated to a {self.sam!r}"
