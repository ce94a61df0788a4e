"""Large gaps that one slip would explain."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sampipe.errors import amount
from sampipe.sam import SAM

_MOST_SLIPS = 4
_DOMINANCE = 10  # a suspect gap is this many times any that is left without it
_LARGE = 0.02  # and this share of its smaller account
_NOTABLE = 2e-4  # and this share of all flows, unless it is the only gap
_POWERS = (10.0, 100.0, 1e3, 1e6, 1e9)


def suspects(sam: SAM) -> list[str]:
    """A sentence for each slip that would explain the SAM's largest gaps."""
    gaps = sam.gaps()
    if not np.isfinite(gaps).all() or len(gaps) < 3:
        return []
    found = list(_whole_lines(sam, gaps))
    pairs, rest = [], gaps.copy()
    # Any few gaps nearly cancel, so a pair says something only among enough other accounts.
    for _ in range(0 if found else min(_MOST_SLIPS, max(1, len(gaps) // 6))):
        over, under = int(rest.argmax()), int(rest.argmin())
        size = (rest[over] - rest[under]) / 2
        pairs.append((over, under, size))
        rest[over], rest[under] = rest[over] - size, rest[under] + size
        if (noise := np.abs(rest).max()) * _DOMINANCE < size:
            return [_slip(sam, *pair, noise) for pair in pairs if _is_large(sam, *pair, noise)]
    return found


def _is_large(sam: SAM, over: int, under: int, size: float, noise: float) -> bool:
    gross = np.abs(sam.values)
    smaller = min(max(gross[i].sum(), gross[:, i].sum()) for i in (over, under))
    return bool(size > _LARGE * smaller and (size > _NOTABLE * gross.sum() or noise < size / 100))


def _whole_lines(sam: SAM, gaps: np.ndarray) -> Iterator[str]:
    """An account whose row, or column, is a power of ten times the other, in several cells."""
    receipts, payments = sam.values.sum(axis=1), sam.values.sum(axis=0)
    for i in np.argsort(-np.abs(gaps), kind="stable")[:1]:
        for power in _POWERS:
            for high, low in ((receipts[i], payments[i]), (payments[i], receipts[i])):
                if low and abs(high / low / power - 1) < 0.02:
                    # The line at fault is the one whose cells show up in the others' gaps.
                    fits = {}
                    for line, cells, own, sign in (
                        ("row", sam.values[i], receipts[i], 1),
                        ("column", sam.values[:, i], payments[i], -1),
                    ):
                        factor = 1 / power if own == high else power
                        left = np.delete(gaps + sign * cells * (1 - factor), i)
                        if np.count_nonzero(cells) > 1:
                            fits[line, factor] = np.abs(left).max()
                    if fits and min(fits.values()) * _DOMINANCE < abs(gaps[i]):
                        line, factor = min(fits, key=fits.__getitem__)
                        yield (
                            f"{sam.names[i]} receives {amount(receipts[i])} and pays "
                            f"{amount(payments[i])}. Its whole {line} may be in other units: it "
                            f"looks {power:,.0f} times too {'small' if factor > 1 else 'large'}."
                        )


def _slip(sam: SAM, over: int, under: int, size: float, noise: float) -> str:
    """`over` receives `size` too much and `under` too little."""
    first, second, values = sam.names[over], sam.names[under], sam.values
    inward, outward = float(values[over, under]), float(values[under, over])
    paid_in = f"what {second} pays {first} ({amount(inward)})"
    paid_out = f"what {first} pays {second} ({amount(outward)})"
    # Each guess, with the gap that it would close.
    guesses = [
        (2 * (inward - outward), f"{paid_in} and {paid_out} may have been transposed"),
        (2 * inward, f"{paid_in} may have the wrong sign"),
        (-2 * outward, f"{paid_out} may have the wrong sign"),
    ]
    if not inward or not outward:  # a lone cell on the wrong side acts like one of the wrong sign
        guesses = [(guesses[0][0], f"{guesses[0][1]}, or one may have the wrong sign")]
    for cell, effect in ((paid_in, inward), (paid_out, -outward)):
        for power in _POWERS:
            units = f"{cell} may be in other units: it looks {power:,.0f} times too"
            guesses += [(effect * (1 - 1 / power), f"{units} large")] * bool(
                power < 1e6 or not noise
            )
            guesses += [(effect * (1 - power), f"{units} small")]
        guesses.append((effect, f"{cell} may not belong there, or may be in other units"))
    for k in np.flatnonzero((values[over] != 0) & (values[under] == 0)).tolist():
        cell = f"what {sam.names[k]} pays {first} ({amount(values[over, k])})"
        guesses += [(values[over, k], f"{cell} may belong in the row of {second}")] * (k != under)
    for k in np.flatnonzero((values[:, under] != 0) & (values[:, over] == 0)).tolist():
        cell = f"what {second} pays {sam.names[k]} ({amount(values[k, under])})"
        guesses += [(values[k, under], f"{cell} may belong in the column of {first}")] * (k != over)
    closes, guess = min(guesses, key=lambda guess: abs(guess[0] - size))
    if abs(closes - size) > min(2 * noise, 0.02 * size) + 1e-9 * size:
        options = [f"{paid_out} may be too small by that amount"] * bool(outward or not inward)
        options += [f"{paid_in} may be too large by that amount"] * bool(inward)
        guess = ", or ".join(options)
        if not inward and not outward:
            guess = f"a payment of that amount from {first} to {second} may be missing, directly "
            guess += "or through another account"
    return (
        f"{first} receives about {amount(size)} more than it pays, and {second} as much less. "
        f"One slip would explain both: {guess}."
    )
