"""The checks that every SAM gets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from sampipe.balancing.balance import STAGE, SUSPECT
from sampipe.balancing.statements import ConstraintsLike, read_statements
from sampipe.errors import InputError, amount, unknown
from sampipe.sam import SAM, tie_out
from sampipe.sam.gdp import government_sells
from sampipe.sam.matrix import BALANCE_TOLERANCE
from sampipe.sam.roles import ACCUMULATION, FACTORS, GOODS, GOVERNMENTS, OUTSIDE, PRIVATE, PRODUCERS
from sampipe.validation.changes import (
    LIMIT,
    adjustment_rules,
    before_balancing,
    read_limit,
    warn_of_a_plain_percentage,
)
from sampipe.validation.expectations import expected
from sampipe.validation.findings import Findings
from sampipe.validation.payments import SENSIBLE, USUALLY_POSITIVE, cells_in
from sampipe.validation.suites import Rule, nothing_found, run
from sampipe.validation.team_suites import read_suites, run_suites
from sampipe.validation.world import world_rules
from sampipe.world.accounts import World

_LARGEST = float(np.finfo(float).max)

# What is paid, by whom, on what base, and the range that raises no warning.
_RATES: Sequence[tuple[str, Sequence[str], Sequence[str], str, float, float]] = (
    ("activity tax", ("activity_tax", "value_added_tax"), PRODUCERS, "output", -0.5, 0.5),
    ("sales tax", ("sales_tax",), GOODS, "supply", -0.5, 0.7),
    ("tariff", ("import_tax",), GOODS, "imports", -0.1, 1.5),
    ("export tax", ("export_tax",), GOODS, "exports", -0.5, 0.5),
    ("direct tax", ("direct_tax", "factor_tax"), (*PRIVATE, *FACTORS), "income", -0.2, 0.6),
    ("saving", ("savings_investment",), ("household",), "income", -0.3, 0.6),
)


def validate(
    sam: SAM,
    *,
    expectations: ConstraintsLike = None,
    adjustment_limit: float | str = LIMIT,
    controls: pd.DataFrame | None = None,
    suites: object = None,
    **others: object,
) -> Findings:
    """Check a SAM, and what balancing did to it. `controls` is `Balanced.controls`."""
    for option in others:
        raise unknown(
            "option", option, ["expectations", "adjustment_limit", "controls", "suites"], "validate"
        )
    if not (controls is None or (isinstance(controls, pd.DataFrame) and "pull" in controls)):
        raise InputError("`controls` is the table `controls` of the result of balance.")
    warn_of_a_plain_percentage(adjustment_limit)
    statements, before = read_statements(expectations, "expectations"), before_balancing(sam)
    with np.errstate(all="ignore"):
        own = list(expected(sam, statements))
        changes = adjustment_rules(sam, read_limit(adjustment_limit))
        economics = world_rules(sam) if isinstance(sam, World) else _economics(sam)
        rules = [*_arithmetic(sam), *economics, *_tie_out(sam), _sources(sam)]
        rules += [*changes, *own]
        earlier = []
        if before is not None:
            earlier = [*_arithmetic(before), *_economics(before)]
            with suppress(InputError):  # the cells to check may have been empty until balancing
                earlier += list(expected(before, statements))
    theirs = list(run_suites(sam, read_suites(suites)))
    done = run(rules + earlier)
    now, then = done[: len(rules)], done[len(rules) :]
    return Findings(
        sam,
        (*(check for check, _ in now), *(check for _, checks in theirs for check in checks)),
        before,
        tuple(check for check, _ in then),
        controls,
        (*(suite for _, suite in now if suite), *(suite for suite, _ in theirs)),
    )


def _cell(sam: SAM, row: int, column: int) -> str:
    payer, receiver = (
        f"{sam.names[i]} ({sam.roles[i]})" if sam.roles[i] else sam.names[i] for i in (column, row)
    )
    return f"{payer} pays {receiver} {amount(sam.values[row, column])}"


def _arithmetic(sam: SAM) -> Iterator[Rule]:
    rows, columns = np.nonzero(sam.values)
    receipts, payments, gaps = sam.values.sum(axis=1), sam.values.sum(axis=0), sam.gaps()
    yield Rule(
        "has_flows",
        "The SAM has flows",
        "The SAM is empty",
        "error",
        "Check that the right file and sheet were read.",
        np.array([float(len(rows))]),
        lambda _: "Every cell is zero",
        low=1,
    )
    yield Rule(
        "finite",
        "Every cell is a finite number",
        "Some cells are not finite numbers",
        "error",
        "Correct these cells.",
        sam.values[rows, columns],
        lambda k: _cell(sam, rows[k], columns[k]),
        -_LARGEST,
        _LARGEST,
    )
    yield Rule(
        "balanced",
        "Every account's receipts equal its payments",
        "Receipts and payments differ",
        "error",
        "Correct the cells, or balance the SAM.",
        sam.relative_gaps(),
        lambda i: (
            f"{sam.names[i]} receives {amount(receipts[i])} and pays {amount(payments[i])}, "
            f"a gap of {amount(gaps[i])}"
        ),
        high=BALANCE_TOLERANCE,
        weight=gaps,
    )


def _economics(sam: SAM) -> Iterator[Rule]:
    """The checks that need roles. They are skipped unless every account with flows has one."""
    active = sam.values.any(axis=0) | sam.values.any(axis=1)
    lacking = active & (np.array(sam.roles) == "")
    yield Rule(
        "roles",
        "Every account has a role",
        "Some accounts have no role",
        "warning",
        "Give an accounts file; without roles only the arithmetic can be checked.",
        1.0 * lacking,
        lambda i: f"{sam.names[i]} has none",
        high=0,
    )
    for rule in (*_payments(sam), *_gdp(sam, not lacking.any()), *_rates(sam)):
        yield replace(rule, values=None) if lacking.any() else rule


def _payments(sam: SAM) -> Iterator[Rule]:
    rows, columns = np.nonzero(sam.values)
    sensible = cells_in(sam, SENSIBLE)[rows, columns] | (rows == columns)
    yield Rule(
        "payments",
        "Payments run only between roles where they make sense",
        "Some payments make no sense for the accounts' roles",
        "error",
        "Check the accounts' roles, and that columns pay rows.",
        np.where(sensible, 0.0, np.abs(sam.values[rows, columns])),
        lambda k: _cell(sam, rows[k], columns[k]),
        high=0,
    )
    earners = sam.at(*PRODUCERS, "labor", "household")
    receipts = sam.values[earners].sum(axis=1)
    yield Rule(
        "totals",
        "No industry, labour or household account has a negative total",
        "Some accounts have negative totals",
        "error",
        "Check the signs in its row.",
        receipts,
        lambda k: f"{sam.names[earners[k]]} receives {amount(receipts[k])}",
        low=0,
    )
    yield Rule(
        "signs",
        "Output, purchases, trade and factor payments are not negative",
        "Some flows that are usually positive are negative",
        "warning",
        "Check that the source means these to be negative.",
        np.where(cells_in(sam, USUALLY_POSITIVE)[rows, columns], sam.values[rows, columns], 0.0),
        lambda k: _cell(sam, rows[k], columns[k]),
        low=0,
    )


def _gdp(sam: SAM, known: bool) -> Iterator[Rule]:
    income, spending = (sam.gdp("income"), sam.gdp("spending")) if known else (0.0, 0.0)
    yield Rule(
        "gdp",
        "GDP is the same from the income and spending sides",
        "The two sides of GDP differ",
        "error",
        "Balance the SAM, and check the accounts' roles.",
        np.array([abs(income - spending) / (max(abs(income), abs(spending)) or 1.0)]),
        lambda _: f"Income gives {amount(income)} and spending {amount(spending)}",
        high=BALANCE_TOLERANCE,
    )


def _rates(sam: SAM) -> Iterator[Rule]:
    bases = {
        "imports": sam.values[sam.at(*OUTSIDE)].sum(axis=0),
        "exports": sam.values[:, sam.at(*OUTSIDE)].sum(axis=1),
    }
    excess, cases = [], []
    for what, receivers, payers, of, low, high in _RATES:
        paid = sam.values[sam.at(*receivers)].sum(axis=0)
        base = bases.get(of, sam.values.sum(axis=1))
        for i in sam.at(*payers):
            if paid[i]:
                rate = paid[i] / base[i]
                excess.append(min(max(rate - high, low - rate), _LARGEST))
                cases.append(
                    f"{sam.names[i]}: {what} of {amount(paid[i])} on {of} of {amount(base[i])} "
                    f"is {rate:.0%}, outside {low:.0%} to {high:.0%}"
                )
    yield Rule(
        "rates",
        "Tax and saving rates are plausible",
        "Some tax or saving rates are implausible",
        "warning",
        "Check the cells and their units.",
        np.array(excess),
        cases.__getitem__,
        high=0,
    )


def _tie_out(sam: SAM) -> Iterator[Rule]:
    if sam.tie_out and sam.tie_out.totals:
        yield nothing_found(
            "tie_out",
            "The SAM, as it was read, agrees with the totals that its table prints",
            # These make the reader's own warning, so that a page which has both shows one.
            sam.tie_out.fault,
            tie_out.REMEDY,
            [sam.tie_out.causes] if sam.tie_out.missed else [],
        )


def _sources(sam: SAM) -> Rule:
    """The warnings that were given while the SAM was made, apart from those with own checks."""
    warned = (x for x in sam.history if x.kind == "warning" and not x.tie_out)
    problems = [x.reason for x in warned if x.stage not in (STAGE, SUSPECT)]
    if government_sells(sam) and not sam.block((*PRIVATE, *ACCUMULATION), ["commodity"]).any():
        problems.append(
            f"Commodities pay governments {amount(sam.block(GOVERNMENTS, ['commodity']).sum())}, "
            "which is taken to be for goods that they sell, as in IMPLAN's SAMs. If it is tax, GDP "
            "is that much too low: pass it through an account with the role sales_tax"
        )
    return nothing_found(
        "sources",
        "The sources were read without doubts",
        "There are doubts about the sources",
        "Check the source and its settings.",
        problems,
    )
