"""Warnings about a solution of any model that solves its equations but may mislead."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from sampipe.engine.dual import Array
from sampipe.engine.ratios import ratio
from sampipe.errors import amount, listing
from sampipe.models.core.shocks import ShockedValues, ShockRequest
from sampipe.models.core.solution import Solution
from sampipe.models.core.symbols import Symbol
from sampipe.sam import SAM
from sampipe.sam.money import signed_money
from sampipe.sam.roles import ACCUMULATION, GOVERNMENTS, OUTSIDE

# A response is out of proportion beyond this many times the shock, and this many percent.
_LIMITS = {"output": 5.0, "price": 3.0}
_LARGE_PART = 0.5
_LITTLE = 0.1  # of a good's supply and demand, for its price to have no hold on them
_EXPLAINED_INVESTMENT = ("foreign_investment", "public_investment")
_IMPORT_COSTS = {"tariff", "bilateral_tariff", "import_price", "import_cost"}
_NEGLIGIBLE = 1e-5  # of households' spending
_REMAINDER = 0.1  # of households' gains and losses; below it the result is a redistribution
_NO_EFFECT = (
    "The shocks change no payment and no real total. Either they fall on flows that are zero, or "
    "the closure undoes them, as when it adjusts the very rates that were shocked."
)


def solution_warnings(
    solution: Solution, shocked: ShockedValues, stability_advice: str | None
) -> list[str]:
    freed = [name for name, x in solution.symbols.items() if x.topic == "instrument"]
    after = shocked.values | {name: solution.values[name] for name in freed}
    size = shock_size(solution.symbols, solution.base, after, [*shocked.touched, *freed])
    if size and not solution.warnings and _has_no_effect(solution):
        return [_NO_EFFECT]
    wild = () if stability_advice is None else out_of_proportion(solution, size, stability_advice)
    return [*wild, *_unpaid_welfare(solution, shocked.touched)]


def uncompeting_imports(sam: SAM, request: ShockRequest) -> list[str]:
    """A warning for a shock to the cost of imports, where most are goods that nobody makes."""
    symbol = request.symbol
    if sam.is_world or not _IMPORT_COSTS & {symbol.name, *symbol.aliases}:
        return []
    imports = sam.block(OUTSIDE, ["commodity"]).sum(axis=0)
    is_apart = (imports > 0) & ~sam.block(["activity"], ["commodity"]).any(axis=0)
    names = [sam.names[i] for i in sam.at("commodity")[is_apart]]
    shocked = {name for x in symbol.index.labels(request.chosen).values() for name in x}
    if imports[is_apart].sum() <= _LARGE_PART * imports.sum() or shocked.isdisjoint(names):
        return []
    return [
        f"In this SAM, {imports[is_apart].sum() / imports.sum():.0%} of imports are goods that no "
        f"sector makes ({listing(names, 3)}), as when a table has one row of imported inputs. "
        "Their price changes buyers' costs, but industries cannot switch to home goods, so no "
        "sector gains or loses protection. For trade policy, use a table with imports by product."
    ]


def shock_size(
    symbols: Mapping[str, Symbol],
    before: Mapping[str, Array],
    after: Mapping[str, Array],
    names: Iterable[str],
) -> float:
    """The largest relative change in what was shocked or freed. A rate counts as 1 + rate."""
    sizes = [0.0]
    for name in (x for x in names if len(before[x])):
        old, new, symbol = before[name], after[name], symbols.get(name)
        if symbol is not None and symbol.unit == "rate":
            room = 1 - np.maximum(old, new) if symbol.bounds[1] == 1 else 1 + np.minimum(old, new)
            sizes.append(np.max(np.abs(new - old) / np.maximum(room, 1e-9)))
        else:
            smaller = np.where(old * new > 0, np.minimum(np.abs(old), np.abs(new)), 0.0)
            sizes.append(np.max(ratio(np.abs(new - old), smaller, 1.0) * (new != old)))
    return float(max(sizes))


def _has_no_effect(solution: Solution) -> bool:
    def same(before: Array, after: Array) -> bool:
        return np.allclose(after, before, rtol=1e-9, atol=1e-12 * np.abs(before).max())

    gdp, base = solution.tables["gdp"], solution.base_sam
    own = [name for name, symbol in solution.symbols.items() if symbol.topic == "own"]
    return (
        same(gdp["base"].to_numpy(), gdp["real"].to_numpy())
        and base is not None
        and base.names == solution.sam.names
        and same(base.values, solution.sam.values)
        and all(same(solution.base[n], solution.values[n]) for n in own)
    )


def out_of_proportion(solution: Solution, size: float, stability_advice: str) -> Iterator[str]:
    """Outputs and prices that move many times as far as the shock."""
    for topic, limit in _LIMITS.items():
        for symbol in (x for x in solution.symbols.values() if x.topic == topic and size):
            chosen = symbol.elements[solution.base[symbol.name][symbol.elements] > 0]
            grown = solution.values[symbol.name][chosen] / solution.base[symbol.name][chosen]
            with np.errstate(divide="ignore"):
                moves = np.maximum(grown, 1 / np.abs(grown)) - 1
            wild = np.flatnonzero(moves > limit * max(size, 0.01) * (1 - 1e-9))
            if not len(wild):
                continue
            wild = wild[np.argsort(-np.abs(grown[wild] - 1), kind="stable")]
            members = [symbol.index.name_of(i) for i in chosen[wild]]
            cases = (f"{name} {x - 1:+,.1%}" for name, x in zip(members, grown[wild], strict=True))
            yield (
                f"The response is out of proportion to a shock of at most {size:.1%}. The {topic} "
                f"of: {listing(cases, 3, '; ')}. {_cause(solution.base_sam, symbol, members[0])} "
                f"Do not rely on it. {stability_advice} Or join it to a similar sector."
            ).replace("  ", " ")


def _cause(sam: SAM | None, symbol: Symbol, name: str) -> str:
    if sam is None or name not in sam.position:
        return ""
    i, goods, makers = sam.position[name], sam.at("commodity"), sam.at("activity")
    made = sam.values[np.ix_(makers, goods)]
    if symbol.topic == "price":
        if not sam.values[makers, i].any():
            return f"{name} is wholly imported, so its price follows the exchange rate."
        if _part_of_makers_sales(sam.values[makers, i], made) < 0.25:
            return f"{name} is a by-product, so its supply does not answer to its price."
        return f"Little in the supply of {name}, or in the demand for it, answers to its price."
    mix = ratio(sam.values[i, goods], sam.values[i, goods].sum())
    exports = sam.block(["commodity"], OUTSIDE).sum(axis=1)
    imports = sam.block(OUTSIDE, ["commodity"]).sum(axis=0)
    exported = mix @ np.minimum(ratio(exports, made.sum(axis=0)), 1)
    imported = mix @ ratio(imports, imports + np.maximum(made.sum(axis=0) - exports, 0))
    if max(exported, imported) < 0.25:
        return f"{name} trades little, but its buyers' demand swings widely."
    if exported >= imported:
        exposure = f"exports {exported:.0%} of its output"
    else:
        exposure = f"competes with imports that have {imported:.0%} of its market"
    return (
        f"{name} {exposure}, so world prices all but set its own, and a small change in its costs "
        "moves it far."
    )


def _part_of_makers_sales(supplies: Array, make: Array) -> Array:
    """A good's share in its makers' sales, averaged over them. Goods run along the last axis."""
    return ratio(ratio(1.0, make.sum(axis=1)) @ supplies**2, supplies.sum(axis=0), 1.0)


def unpriced_by_products(sam: SAM) -> dict[str, str]:
    """Goods whose price nothing holds if industries' products come in fixed proportions.

    Supply answers to a good's price only as far as it matters to its makers' sales, and demand only
    as far as it is traded or households buy it. Each is given with its main maker's main product.
    """
    goods, make = sam.at("commodity"), sam.block(["activity"], ["commodity"])
    flexible = sam.block(["commodity"], ["household", *OUTSIDE]).sum(axis=1)
    flexible += sam.block(OUTSIDE, ["commodity"]).sum(axis=0)
    answering = _part_of_makers_sales(make, make) + ratio(flexible, sam.values[goods].sum(axis=1))
    is_stuck = answering < _LITTLE
    main = np.where(is_stuck, 0, make)[make.argmax(axis=0)].argmax(axis=1)
    return {
        sam.names[goods[k]]: sam.names[goods[main[k]]]
        for k in np.argsort(answering, kind="stable")[: is_stuck.sum()]
    }


def saving_change(solution: Solution, roles: tuple[str, ...]) -> float:
    """The change in what these accounts save, in the base's money: its share of GDP times GDP."""
    table = solution.tables["gdp"]
    row = table["item"].tolist().index("GDPMP")
    real, nominal = (table[column].to_numpy()[row] for column in ("real", "nominal"))
    if solution.base_sam is None or not nominal:
        return 0.0
    before, after = (
        sam.block(ACCUMULATION, roles).sum() - sam.block(roles, ACCUMULATION).sum()
        for sam in (solution.base_sam, solution.sam)
    )
    return float(after * real / nominal - before)


def _sum(value: float, units: str) -> str:
    return signed_money(value, units) if units else amount(value)


def gain_from_less_investment(solution: Solution) -> Iterator[str]:
    """For a year of a dynamic run, where investment is meant to move."""
    table, welfare = solution.tables["gdp"].set_index("item"), solution.tables["welfare"]
    change, gain = table["real"] - table["base"], welfare["EV"].sum()
    units = solution.sam.units
    given_up = -change[["FIXINV", "GOVCON"]].sum()
    if given_up > gain > _NEGLIGIBLE * welfare["base_spending"].sum() and change["ABSORP"] < 0:
        yield (
            f"In the last year households gain {_sum(gain, units)}, but real investment and "
            f"government consumption fall by {_sum(given_up, units)}, which the welfare figure "
            f"leaves out. Report real absorption too, which changes by "
            f"{_sum(change['ABSORP'], units)}."
        )


def _unpaid_welfare(solution: Solution, shocked: Iterable[str]) -> Iterator[str]:
    """Welfare counts today's private consumption, and not what was given up for it."""
    table, welfare = solution.tables["gdp"], solution.tables["welfare"]
    moves = table["real"].to_numpy() - table["base"].to_numpy()
    change = dict(zip(table["item"].tolist(), moves, strict=True))
    if "FIXINV" not in change:  # the model does not divide final spending
        return
    gains, spending = (welfare[column].to_numpy() for column in ("EV", "base_spending"))
    gain, units = float(gains.sum()), solution.sam.units
    if not abs(gain) > max(_NEGLIGIBLE * spending.sum(), _REMAINDER * np.abs(gains).sum()):
        return
    parts = {"investment": change["FIXINV"], "government consumption": change["GOVCON"]}
    # Leave out investment that foreigners or a shock pay for, and newcomers' services.
    for name in (n for n, x in solution.symbols.items() if x.topic in _EXPLAINED_INVESTMENT):
        parts["investment"] -= float((solution.values[name] / solution.values["CPI"]).sum())
    if "population_percent" in welfare and "POP" in solution.symbols:
        del parts["government consumption"]
    offset = -sum(parts.values()) / gain
    if offset > (_LARGE_PART if gain > 0 else 1.0) and (gain > 0 or change["ABSORP"] > 0):
        moved = " and ".join(
            f"real {what} {'falls' if x < 0 else 'rises'} by {_sum(abs(x), units)}"
            for what, x in parts.items()
            if abs(x) > 0.05 * abs(gain)
        )
        public = saving_change(solution, GOVERNMENTS)
        deficit = ""
        if gain * change["ABSORP"] < 0 and ratio(public, change["FIXINV"]) > _LARGE_PART:
            deficit = (
                f" Government saving changes by {_sum(public, units)}, and the sign of "
                "households' result rests on that change in the deficit."
            )
        yield (
            f"Households {'gain' if gain > 0 else 'lose'} {_sum(abs(gain), units)}, but {moved}, "
            "which the welfare figure leaves out. Real absorption, which counts them all, changes "
            f"by {_sum(change['ABSORP'], units)}.{deficit} For the policy's own effect, "
            "hold the budget, investment and government consumption."
        )
    foreign = [n for n, x in solution.symbols.items() if "foreign_savings" in x.aliases]
    adjusts = any(not np.allclose(solution.values[n], solution.base[n]) for n in foreign)
    debt = saving_change(solution, OUTSIDE) if adjusts and not {*foreign} & {*shocked} else 0.0
    if debt / gain > _LARGE_PART:
        rests = " The sign of the result rests on that change in the deficit." * (debt / gain > 1)
        yield (
            f"Households {'gain' if gain > 0 else 'lose'} {_sum(abs(gain), units)}, but borrowing "
            f"from outside {'rises' if debt > 0 else 'falls'} by {_sum(abs(debt), units)}, which "
            f"the welfare figure leaves out.{rests} For the policy's own effect, fix foreign "
            "saving."
        )
