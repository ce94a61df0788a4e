"""The search for the lines of a table that add up to another, within rounding."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Positions = NDArray[np.intp]

_PROBES = 5  # the cells by which runs of lines are first compared with a line
_TRIED = 8  # the nearest runs, which are compared in full


class Sums:
    """Finds a line's parts among the `data` lines, by its cells in the lines `across`.

    A line's few largest cells are tried first, and only the filled cells are kept, so that a search
    is quick in a large table. `shared` says which of the lines across are sectors.
    """

    def __init__(
        self, values: Array, data: Sequence[int], across: Sequence[int], shared: Sequence[bool]
    ) -> None:
        self._values, self._across = values, np.array(across, dtype=np.intp)
        self._shared = np.array(shared, dtype=bool)
        self._is_data = np.isin(np.arange(len(values)), data)
        filled = ((values > 0) | (values < 0))[:, self._across]
        self._filled_at, self._has_cells = np.ascontiguousarray(filled.T), filled.any(axis=1)
        self._i, self._j = np.nonzero(filled)
        self._cells = values[self._i, self._across[self._j]]
        self._sizes = np.bincount(self._i, self._cells, len(values))

    def remove(self, k: int) -> None:
        """Take a line out of the data, once it is known for a total."""
        self._is_data[k] = False

    def parts(self, k: int, named: bool) -> list[int] | None:
        """The lines just before line k, or just after, or all the others, that add up to it.

        Its cells may stop where the sectors end. Less is asked of a line `named` as a total.
        """
        at, cells = self._line(k)
        if len(at) < (1 if named else 2):
            return None
        largest = np.argpartition(-np.abs(cells), min(_PROBES, len(cells)) - 1)[:_PROBES]
        probes, sought = at[largest], cells[largest]
        if not self._runs(k, np.flatnonzero(self._filled_at[probes].any(axis=0)), probes, sought):
            return None
        runs = self._runs(k, np.arange(len(self._values)), probes, sought)
        if not (runs := [run for run in runs if named or self._could_be(k, run, probes, sought)]):
            return None
        line = np.zeros(len(self._across))
        line[at] = cells
        found = self._best(k, line, runs, named, True)
        if found is None and not self._shared.all() and self._shared[at].all():
            found = self._best(k, line, runs, named, self._shared)
        return found

    def is_exact(self, k: int, parts: Sequence[int]) -> bool:
        """Whether every number of line k is the sum of these lines, but for rounding."""
        (at, cells), chosen = self._line(k), np.zeros(len(self._values), dtype=bool)
        chosen[list(parts)] = True
        return bool((np.abs(cells - self._total(chosen)[at]) <= tolerance(cells, len(parts))).all())

    def _line(self, k: int) -> tuple[Positions, Array]:
        """Where a line has numbers, and those numbers."""
        own = slice(*np.searchsorted(self._i, [k, k + 1]))
        return self._j[own], self._cells[own]

    def _runs(
        self, k: int, lines: Positions, probes: Positions, sought: Array
    ) -> list[tuple[int, int]]:
        """The runs (start, stop) of these lines that come nearest to line k at the probes."""
        cells = self._values[lines[:, None], self._across[probes]]
        cells[np.isnan(cells) | ~(self._is_data[lines] & (lines != k))[:, None]] = 0.0
        own = int(np.searchsorted(lines, k))
        runs = _run_sums(cells, own)
        errors = np.minimum(np.abs(runs / sought - 1), 0.1).sum(axis=1)
        near = np.flatnonzero(errors < 0.07 * len(probes))
        # Where the probes are mostly blank, many runs tie, and the lines' own sums must decide.
        if len(near) > _TRIED:
            whole = _run_sums((self._sizes * self._is_data)[lines] * (lines != k), own)
            near = near[np.argsort(np.abs(whole[near] - self._sizes[k]), kind="stable")]
        return [
            (n, k) if n < own else (k, n + 2) if n < len(runs) - 1 else (0, len(self._values))
            for n in near[np.argsort(errors[near].round(9), kind="stable")][:_TRIED].tolist()
        ]

    def _could_be(self, k: int, run: tuple[int, int], probes: Positions, sought: Array) -> bool:
        """Whether a run is all the data, or gives one of the probes but for rounding."""
        lines = run[0] + np.flatnonzero(self._is_data[slice(*run)])
        lines = lines[lines != k]
        if len(lines) >= np.count_nonzero(self._is_data) - 1:
            return True
        cells = np.nansum(self._values[lines[:, None], self._across[probes]], axis=0)
        return bool((np.abs(cells - sought) <= tolerance(sought, len(lines))).any())

    def _total(self, chosen: NDArray[np.bool_]) -> Array:
        return np.bincount(self._j, self._cells * chosen[self._i], len(self._across)).astype(float)

    def _best(
        self,
        k: int,
        line: Array,
        runs: list[tuple[int, int]],
        named: bool,
        on: NDArray[np.bool_] | bool,
    ) -> list[int] | None:
        fits, size, filled = [], np.abs(line).sum(), np.count_nonzero(line)
        for start, stop in runs:
            chosen = self._is_data.copy()
            chosen[:start] = chosen[stop:] = chosen[k] = False
            parts, count = int(chosen.sum()), (chosen & self._has_cells).sum()
            if count < (1 if named else 2):
                continue
            expected = self._total(chosen) * on
            # In a small table, one or two lines can nearly add up to another by chance.
            weak = count < (2 if named else 3) and filled < 6
            if weak and np.abs(line - expected).sum() > 0.02 * size:
                continue
            error = float(np.abs(line - expected)[line != 0].sum())
            # A total that was pasted as values goes stale when the cells are edited.
            covers = filled >= max(3, 0.9 * np.count_nonzero(expected) - 1)
            whole = parts >= self._is_data.sum() - 1 and parts > 3
            stale = covers and error < 0.1 * size and (named or whole)
            if stale or agrees(line, expected, parts, named, 1 if named else 2):
                fits.append((error, np.flatnonzero(chosen).tolist()))
        return min(fits)[1] if fits else None


def _run_sums(cells: Array, own: int) -> Array:
    """The sums of each run that ends before line `own`, of each that starts after, and of all."""
    sums = np.zeros((len(cells) + 1, *cells.shape[1:]))
    np.cumsum(cells, axis=0, out=sums[1:])
    return np.concatenate([sums[own] - sums[:own], sums[own + 2 :] - sums[own], sums[-1:]])


def last_digit(cells: Array) -> float:
    """The unit to which some numbers are rounded: 1 for whole ones, and 1e-7 at the least."""
    rest = cells[(cells != 0) & (np.abs(cells) < 1e15)]
    return 10.0 ** -next((d for d in range(7) if np.array_equal(rest, rest.round(d))), 7)


def tolerance(line: Array, parts: int, unit: float = 0.0) -> Array:
    """How far rounding can put a total from the sum of its parts, which are rounded to `unit`."""
    unit = max(unit, last_digit(line))
    return unit * (0.501 + min(parts / 2, math.sqrt(parts))) + 1e-5 * np.abs(line)


def agrees(line: Array, expected: Array, parts: int, named: bool, least: int) -> bool:
    """Whether most cells agree but for rounding. The corner of a table is often blank."""
    errors, most = np.abs(line - expected), tolerance(line, parts)
    close = (errors <= most) & (line != 0)
    off = (errors > most).sum() - (line[np.abs(expected).argmax()] == 0)
    if close.sum() < least or off > 0.3 * (close.sum() + off):
        return False
    return bool(errors[close].sum() <= (0.1 if named else 0.02) * np.abs(line[close]).sum())
