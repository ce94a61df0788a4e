"""The errors sampipe raises, and the phrases that its messages share."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable


class SampipeError(Exception):
    """A fault that the user can mend. The message gives the place, the cause and the remedy."""

    exit_code = 2


class InputError(SampipeError):
    """A file, setting or argument cannot be read or makes no sense."""


class DataError(SampipeError):
    """The data were read, but cannot be balanced, fail validation or do not fit the model."""

    exit_code = 1


class SolveError(SampipeError):
    """No solution was found that passes the solver's own checks."""

    exit_code = 1


class SampipeWarning(UserWarning):
    """Something the user should know before trusting a result."""


def listing(items: Iterable[object], most: int = 8, separator: str = ", ") -> str:
    """Join items for a message, and count those that do not fit."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return separator.join(texts[:most]) + more


def joined(phrases: Iterable[str]) -> str:
    """ "a, b and c", with semicolons if the phrases have commas or "and" themselves."""
    *first, last = items = list(phrases)
    comma = "; " if first[1:] and any(", " in x or " and " in x for x in items) else ", "
    return f"{comma.join(first)}{comma.strip(', ')} and {last}" if first else last


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them when none is near."""
    choices = list(dict.fromkeys(known))
    folded = {choice.casefold(): choice for choice in reversed(choices)}
    near = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.5)
    if not choices:
        return "There are none to choose from."
    options = f"Choose from: {listing(choices, 12)}."
    if not near:
        return options
    return f"Did you mean '{folded[near[0]]}'?" + (f" {options}" if len(choices) <= 8 else "")


def unknown(what: str, name: object, known: Iterable[str], where: str = "") -> InputError:
    """The error for a misspelt name."""
    prefix = f"{where}: " if where else ""
    return InputError(f"{prefix}unknown {what} '{name}'. {suggestion(name, known)}")


def amount(value: float, digits: int = 6) -> str:
    """A number as a message shows it: a few significant digits, and whole when it is large."""
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{value + 0.0:,.{digits}g}"


def rounded(value: float) -> str:
    """A model's result as a sentence shows it, with three digits: 0.0123, 33.1 or 12,300."""
    if not value or not math.isfinite(value):
        return f"{value + 0.0:.0f}"
    value = float(f"{value:.3g}")
    return f"{value:,.{max(2 - math.floor(math.log10(abs(value))), 0)}f}"


def percent(value: float) -> str:
    """A percent change with its sign: three decimals, or more if it would look like none."""
    if not abs(value) >= 1e-8:
        return "undefined" if math.isnan(value) else "0.000%"
    return f"{value:+,.{max(3, 1 - math.floor(math.log10(min(abs(value), 1))))}f}%"
