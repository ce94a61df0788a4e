"""What a brief says, apart from how it looks. Mappings are by scenario's name."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from sampipe.reports.page import signed
from sampipe.reports.table import ReportTable


@dataclass(frozen=True)
class KeyFigure:
    """One change, for each scenario that has it. `unit` is "%" or words, such as "% of GDP"."""

    key: str
    label: str
    unit: str
    values: Mapping[str, float]
    decimals: int

    @property
    def texts(self) -> dict[str, str]:
        return {name: signed(x, self.decimals) for name, x in self.values.items()}

    def has(self, name: str) -> bool:
        return math.isfinite(self.values.get(name, math.nan))

    def size(self, name: str) -> str:
        """The change without its sign, for a sentence."""
        return self.texts[name].lstrip("+-")


@dataclass(frozen=True, eq=False)
class Topic:
    """A paragraph of the brief.

    `sentences` cover all scenarios, and `each` has the main ones for each scenario alone.
    `table` is drawn as bars, or as lines if `by_year`.
    """

    key: str
    title: str
    sentences: Sequence[str]
    table: ReportTable | None = None
    each: Mapping[str, Sequence[str]] = field(default_factory=dict)
    by_year: bool = False


@dataclass(frozen=True, eq=False)
class Brief:
    """With several scenarios, sentences call them by their numbers, from 1 in `titles`' order.

    `question` is each scenario in words, `done` its rates and sums as a table of text, and `pays`
    a sentence on who pays, or blank. `answer` has three sentences for each scenario, and `overall`
    three for all together. `warnings` gives the scenarios that each warning is about, which are
    none for one about the data or the whole study. `basis` is what the results rest on.
    """

    title: str
    subtitle: str
    titles: Mapping[str, str]
    question: Mapping[str, Sequence[str]]
    done: Mapping[str, pd.DataFrame]
    pays: Mapping[str, str]
    warnings: Mapping[str, Sequence[str]]
    basis: Sequence[str]
    answer: Mapping[str, Sequence[str]] = field(default_factory=dict)
    overall: Sequence[str] = ()
    figures: Sequence[KeyFigure] = ()
    topics: Sequence[Topic] = ()
    only_described: frozenset[str] = frozenset()  # scenarios whose shocks only `done` tells

    @property
    def numbers(self) -> dict[str, str]:
        """Each scenario's heading where there is no room for its title."""
        several = len(self.titles) > 1
        return {
            name: f"Scenario {n}" if several else "Change" for n, name in enumerate(self.titles, 1)
        }

    @property
    def charted(self) -> list[Topic]:
        """The topics that get a chart: three, or two for many scenarios. A path always does."""
        found = [x for x in self.topics if x.table is not None and not x.table.all_zero]
        chosen = sorted(found, key=lambda topic: not topic.by_year)[
            : 3 if len(self.titles) < 4 else 2
        ]
        return [topic for topic in found if topic in chosen]

    def warnings_of(self, name: str) -> list[str]:
        """The warnings about one scenario, and then those about the whole study."""
        own = [text for text, names in self.warnings.items() if name in names]
        return own + [text for text, names in self.warnings.items() if not names]

    def labelled_warnings(self) -> list[str]:
        """Every warning once, with the scenarios that it is about if these are not all."""
        order = list(self.titles)
        return [
            f"{scenarios(order, names).capitalize()}: {text}"
            if 0 < len(names) < len(order)
            else text
            for text, names in self.warnings.items()
        ]

    def findings(self, name: str) -> list[str]:
        """A scenario's answer, and then the main sentences of each topic."""
        return [*self.answer[name], *(x for topic in self.topics for x in topic.each.get(name, ()))]


def scenarios(every: Sequence[str], some: Sequence[str]) -> str:
    """ "scenario 2", "scenarios 1, 2 and 4" or "every scenario"."""
    if len(some) == len(every):
        return "both scenarios" if len(every) == 2 else "every scenario"
    *first, last = (str(every.index(name) + 1) for name in some)
    return f"scenarios {', '.join(first)} and {last}" if first else f"scenario {last}"
