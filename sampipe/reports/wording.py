"""Phrases for the report, the brief and the command line: names, changes and warnings."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from sampipe.errors import rounded
from sampipe.reports.table import NOISE

if TYPE_CHECKING:
    from sampipe.reports.study import Study

_DECIMAL = re.compile(r"(?<![\w.,\[])(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+\.\d+)(?![\w\]]|\.\d)")


def in_words(study: Study, sentence: str) -> str:
    """A stored sentence, such as a warning, with accounts' labels in place of their codes."""
    return study.describe.in_words(sentence)


def with_fewer_digits(warning: str) -> str:
    """A solution's warning as it is shown: "gain 539.996" becomes "gain 540".

    Only numbers of five digits or more are touched, and only those with a point or a comma.
    """

    def shortened(found: re.Match[str]) -> str:
        digits = re.sub(r"\D", "", number := found.group()).lstrip("0")
        return rounded(float(number.replace(",", ""))) if len(digits) > 4 else number

    return _DECIMAL.sub(shortened, warning)


def moves(change: float, size: str, up: str = "rises", down: str = "falls") -> str:
    """ "rises by 0.3%", given that size in words. A size of only zeros is hardly a change."""
    if abs(change) <= NOISE:
        return "does not change"
    if not re.match(r"[0.,]*[1-9]", size):
        return "hardly changes"
    return f"{up if change > 0 else down} by {size}"


def as_sentence(text: str) -> str:
    """A user's text on one line, with a full stop if it lacks one."""
    text = " ".join(text.split())
    return text + "." * bool(text and text[-1] not in ".?!\N{IDEOGRAPHIC FULL STOP}")


def shared_and_own(lines: Mapping[str, Sequence[str]]) -> tuple[list[str], dict[str, list[str]]]:
    """The sentences that several scenarios all have, and each scenario's others."""
    first, *others = lines.values()
    shared = [line for line in first if others and all(line in x for x in others)]
    return shared, {name: [x for x in own if x not in shared] for name, own in lines.items()}
