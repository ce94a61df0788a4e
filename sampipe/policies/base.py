"""What all policies share: their dates and size, and the model for which they are written out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, model_validator

from sampipe.errors import InputError, amount, joined
from sampipe.files.documents import Section
from sampipe.models.core.model import Model
from sampipe.models.core.shocks import Elements, Selection, target_called
from sampipe.models.core.symbols import Symbol
from sampipe.policies.fields import MONEY, OF_GDP, PERCENT, POINTS
from sampipe.sam.kinds import share_of
from sampipe.sam.labels import AccountLabels
from sampipe.sam.names import Names

Shock = dict[str, Any]

_LIKELY_A_FRACTION = {POINTS: 0.5, PERCENT: 0.5, OF_GDP: 0.05}  # below this
_LARGE_SUM = 0.25  # of GDP
_NAMED_IN_A_SENTENCE = 5


@dataclass
class Measures:
    """One policy, written out.

    `closure` holds defaults, which the scenario's own closure overrides. `sets` says which rates
    or amounts the policy chooses, by way of paying (a key of `PAID_BY`) and account, since those
    cannot also adjust to pay for it. `spending` is a project's own demand, for multipliers.
    """

    sentence: str
    shocks: list[Shock]
    closure: dict[str, Any] = field(default_factory=dict)
    sets: dict[str, list[str]] = field(default_factory=dict)
    spending: dict[str, float] = field(default_factory=dict)


@dataclass
class Context:
    """The model that a policy is written out for. It collects assumptions and warnings."""

    model: Model
    over_time: bool = False
    where: str = ""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.where}: {fault}")

    def warn(self, note: str) -> None:
        self.warnings.append(f"{self.where[0].upper()}{self.where[1:]}: {note}")

    def symbol(self, target: str) -> Symbol | None:
        """The model's parameter or variable with this name or plain name, if it has one."""
        return target_called(target, self.model.all_symbols)

    def has(self, target: str) -> bool:
        return (symbol := self.symbol(target)) is not None and len(symbol.elements) > 0

    def elements(self, target: str, at: Mapping[str, Any]) -> tuple[Symbol, Elements]:
        """What a shock to a target would touch."""
        if (symbol := self.symbol(target)) is None:
            raise self.error(f"the {self.model.name} model has no {target}. Use the applied model.")
        return self.model.selected(Selection(target=target, at=dict(at)), symbol, self.where)

    def base(self, target: str, at: Mapping[str, Any]) -> np.ndarray:
        symbol, chosen = self.elements(target, at)
        return self.model.base[symbol.name][chosen]

    def members(self, given: Sequence[str] | None, role: str, key: str = "") -> list[str]:
        """The accounts with a role that the user named under `key`, or else all of them."""
        names = Names.of(self.model.sam, (role,), role)
        if given is None:
            return list(names.names)
        return [names.names[i] for i in names.select(given, f"{self.where}, at {key}")]

    def of_kind(self, kind: str, role: str) -> list[str]:
        """The accounts that are mostly of a kind of sector, such as farming."""
        sam = self.model.sam
        return [sam.names[i] for i in sam.at(role) if share_of(sam, kind)[i] > 0.5]

    def account(self, role: str) -> str:
        return self.model.sam.names[self.model.sam.roles.index(role)]

    def named(self, members: Sequence[str], every: str = "") -> str:
        """Accounts for a sentence, or the words `every` if they are all that have their role."""
        sam = self.model.sam
        role = sam.roles[sam.position[members[0]]]
        if every and len(members) == sam.roles.count(role):
            return every
        words = list(map(AccountLabels(sam), members))
        if len(words) > _NAMED_IN_A_SENTENCE:
            others = [sam.names[i] for i in sam.at(role) if sam.names[i] not in members]
            if phrase := _common_phrase(words, list(map(AccountLabels(sam), others))):
                return f"the {AccountLabels(sam).counted(members)} named “{phrase}”"
            words[_NAMED_IN_A_SENTENCE:] = [f"{len(words) - _NAMED_IN_A_SENTENCE:,} more"]
        return joined(words)

    def money(self, value: float) -> str:
        """A sum for a sentence, with its unit and its share of GDP."""
        sam = self.model.sam
        unit = f"{sam.units}; " if sam.units else ""
        return f"{amount(abs(value), 4)} ({unit}{amount(100 * abs(value) / sam.gdp(), 2)}% of GDP)"

    def require_plausible(self, value: float) -> None:
        """A sum as large as the economy is in other units than the table."""
        sam = self.model.sam
        units = f"the table's units ({sam.units})" if sam.units else "the table's units"
        fault = f"the sum is {amount(value)}, and GDP is {amount(sam.gdp())}."
        if abs(value) > sam.gdp():
            raise self.error(f"{fault} Give the sum in {units}.")
        if abs(value) > _LARGE_SUM * sam.gdp():
            self.warn(f"{fault} Check that the sum is in {units}.")


def _common_phrase(labels: Sequence[str], others: Sequence[str]) -> str:
    """The longest run of whole words that is in all the labels and in none of the others."""
    words = labels[0].split()
    runs = (" ".join(words[i:j]) for i, j in combinations(range(len(words) + 1), 2))
    telling = [
        run
        for run in runs
        if run[0].isalpha()
        and run[-1].isalnum()
        and all(f" {run} " in f" {x} " for x in labels)
        and not any(f" {run} " in f" {x} " for x in others)
    ]
    return max(telling, key=len, default="") if others else ""


def points_in_words(change: float) -> str:
    """A change in a rate, for a sentence: "rises by 2 points"."""
    return f"{moves(change)} by {amount(abs(change))} point{'s' * (abs(change) != 1)}"


def moves(change: float, plural: bool = False) -> str:
    return ("fall" if change < 0 else "rise") + "s" * (not plural)


def within(dimension: str, members: Sequence[str], stated: object) -> dict[str, list[str]]:
    """A shock's `at`, which is empty if the user named no members."""
    return {} if stated is None else {dimension: list(members)}


def shock(target: str, at: Mapping[str, Any] | None = None, **change: Any) -> Shock:
    return {"target": target, **({"at": dict(at)} if at else {}), **change}


class Policy(Section):
    """A kind of policy. `title` and `question` introduce it, and `models` can answer it."""

    title: ClassVar[str]
    question: ClassVar[str]
    models: ClassVar[tuple[str, ...]] = ("applied", "standard", "usda", "regional", "gama")

    kind: str
    first: int | None = Field(None, alias="from")
    until: int | None = None
    phase_in: int | None = None

    @classmethod
    def details(cls) -> dict[str, dict[str, Any]]:
        """What fields.py says of each of the policy's own settings."""
        fields = cls.model_fields.items()
        return {k: x.json_schema_extra for k, x in fields if isinstance(x.json_schema_extra, dict)}

    @classmethod
    def inputs_for(cls, model: Model) -> dict[str, dict[str, Any]]:
        """The `details` of the settings that a form should offer for this model."""
        return cls.details()

    @model_validator(mode="after")
    def _is_complete(self) -> Policy:
        details, fields = self.details(), type(self).model_fields
        for key, about in details.items():
            if about.get("required") and getattr(self, key) is None:
                raise ValueError(f"add `{key}`: {str(fields[key].title).lower()}.")
            if getattr(self, key) is None and fields[key].default is not None:
                raise ValueError(f"`{key}` is blank. Fill it in or delete the line.")
        sizes = [key for key, about in details.items() if about.get("is_size")]
        if sum(getattr(self, key) is not None for key in sizes) != 1:
            ways = (f"`{key}` ({str(fields[key].title).lower()})" for key in sizes)
            raise ValueError(f"say how large it is, with exactly one of: {'; '.join(ways)}.")
        return self

    @property
    def dates(self) -> dict[str, int]:
        stated = {"from": self.first, "until": self.until, "phase_in": self.phase_in}
        return {key: year for key, year in stated.items() if year is not None}

    def check_units(self, context: Context) -> None:
        """Shocks take fractions and policies percentages, so one is easily typed for the other."""
        for key, about in self.details().items():
            value, unit = getattr(self, key), about.get("unit", "")
            if value and unit == MONEY:
                context.require_plausible(value)
            elif value and unit in _LIKELY_A_FRACTION and abs(value) < _LIKELY_A_FRACTION[unit]:
                context.warn(
                    f"`{key}: {amount(value)}` means {amount(value)}%. If you meant "
                    f"{amount(100 * value)}%, write {amount(100 * value)}."
                )

    def measures(self, context: Context) -> Measures:
        raise NotImplementedError
