"""Sums of money in a table's own units, as a sentence gives them."""

from __future__ import annotations

import re

from sampipe.errors import rounded

_SCALES = ("", "thousand", "million", "billion", "trillion")
_SCALED = re.compile(r"(thousand|[mb]illion|trillion)s?\b\s*(?:of\b)?\s*(.*)", re.IGNORECASE)


def _scale_first(units: str) -> str:
    """ "1000 DKK" and "DKK thousands" both become "thousand DKK"."""
    if _SCALED.match(units):
        return units
    if not _SCALED.search(units):
        return re.sub(r"^(?:1[,. ]?|')000 (?=[^\s\d]+$)", "thousand ", units)
    return re.sub(r"(?i)^([^\s\d,]+),? (thousand|[mb]illion|trillion)s?$", r"\2 \1", units)


def money(value: float, units: str) -> str:
    """The size of a sum, for a sentence: -12,345 in "millions of euros" is "12.3 billion euros".

    Units that open with no scale are quoted as they are, in brackets unless they are one word.
    """
    size, scaled = abs(value), _SCALED.fullmatch(_scale_first(units))
    if not scaled:
        return rounded(size) + (f" (in {units})" if " " in units else f" {units}".rstrip())
    scale = _SCALES.index(scaled.group(1).lower())
    while size >= 999.5 and scale < len(_SCALES) - 1:
        size, scale = size / 1000, scale + 1
    while 0 < size < 0.9995 and scale:
        size, scale = size * 1000, scale - 1
    return " ".join(filter(None, (rounded(size), _SCALES[scale], scaled.group(2))))


def signed_money(value: float, units: str) -> str:
    return "-" * bool(value < 0) + money(value, units)
