"""The tables of a study, with scenarios side by side.

No model's names appear here. Output, trade, prices and wages are found by each variable's
unit, dimensions and description, in the order in which its model lists them.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from sampipe.errors import InputError, amount, listing, unknown
from sampipe.reports.study import Study, Variable, common, once
from sampipe.reports.table import NOISE, Table, sentence_case

PERCENT = "% change from the base"
LEVELS = "Levels of activity"
INDICES = ["index1", "index2", "index3"]

_PRODUCERS = ("activity", "sector", "industry")
_GOODS = ("commodity", "good", "sector")
_PEOPLE = ("household", "institution", "consumer")
HEADLINES = {
    "GDPMP": "real GDP",
    "PRVCON": "real private consumption",
    "FIXINV": "real investment",
    "EXPORTS": "real exports",
    "IMPORTS": "real imports",
}


def _column(study: Study, table: str, key: str, column: str) -> pd.DataFrame:
    parts = {run.name: run.tables[table].set_index(key)[column] for run in study.runs}
    return pd.concat(parts, axis=1, sort=False)


def shared_base(study: Study, frame: pd.DataFrame) -> pd.Series | None:
    """The base that the scenarios share: that of the one-year runs, if there are any."""
    static = [column for name, column in frame.items() if name not in study.last_years]
    return common(static or (column for _, column in frame.items()))


def _gdp_items(study: Study) -> dict[str, str]:
    table = study.runs[0].tables["gdp"]
    return dict(zip(table["item"], table["description"], strict=True))


def side_by_side(rows: Mapping[str, pd.DataFrame]) -> list[pd.DataFrame]:
    """The base, value and percent change of each scenario's results."""
    return [
        pd.concat({name: x[column] for name, x in rows.items()}, axis=1, sort=False)
        for column in ("base", "value", "percent_change")
    ]


@once
def gdp(study: Study, valuation: str = "real") -> Table:
    frame = _column(study, "gdp", "item", f"{valuation}_percent_change")
    bases = _column(study, "gdp", "item", "base")
    exists = (bases.abs().max(axis=1) > 0) | (frame != 0).any(axis=1)
    prices = "at base prices" if valuation == "real" else "at current prices"
    amounts = (bases * (1 + frame / 100)).reindex(["GDPMP", "GDPFC", "NETITAX"]).to_numpy()
    apart = abs(amounts[0] - amounts[1] - amounts[2]) > 1e-6 * abs(amounts[0])
    note = (
        "Each item is valued on its own, so GDP at factor cost and net indirect taxes do not add "
        "up to GDP at market prices."
    )
    return Table(
        f"{valuation.capitalize()} GDP and its parts, {prices}",
        study.dated(PERCENT),
        frame[exists],
        _gdp_items(study),
        shared_base(study, bases),
        study.money,
        note=note if apart.any() else "",
    )


def macro(study: Study) -> Table:
    """The few figures that sum up a scenario."""
    table = gdp(study)
    shown = table.only(item for item in HEADLINES if item in table.frame.index)
    title = "Real GDP, spending and trade"
    return replace(shown, title=title, descriptions=HEADLINES, note="", show_codes=False)


@once
def welfare(study: Study, column: str = "EV_percent") -> Table:
    """Equivalent or compensating variation, in money (`EV`) or in percent (`EV_percent`)."""
    frame = _column(study, "welfare", "household", column)
    kind = "equivalent" if column.startswith("EV") else "compensating"
    return Table(
        f"Households' gain or loss: {kind} variation",
        study.dated("% of base spending" if column.endswith("percent") else study.money),
        frame,
        {name: study.describe(name) for name in frame.index},
        shared_base(study, _column(study, "welfare", "household", "base_spending")),
        f"spending, {study.money}",
        column[:2],
    )


def _elements(rows: pd.DataFrame) -> pd.DataFrame:
    """A variable's rows, by their members' names."""
    members = zip(*(rows[index].tolist() for index in INDICES), strict=True)
    return rows.set_axis([", ".join(filter(None, names)) for names in members])


def _rows_of(study: Study, names: Sequence[str]) -> dict[str, pd.DataFrame]:
    results = {run.name: run.tables["results"] for run in study.runs}
    return {name: table[table["variable"].isin(names)] for name, table in results.items()}


def unit_of(study: Study, variable: Variable) -> str:
    return {
        "money": study.money,
        "quantity": "quantity",
        "foreign": "foreign currency",
        "rate": "%",
    }.get(variable.unit, variable.unit)


def variable_table(study: Study, variable: Variable) -> Table:
    """A variable's changes: in percent, or in points if it is a rate."""
    return _changes(study, variable, _rows_of(study, [variable.name]))


def _changes(study: Study, variable: Variable, results: Mapping[str, pd.DataFrame]) -> Table:
    rows = {name: _elements(x) for name, x in results.items()}
    base, value, change = side_by_side(rows)
    members = pd.concat(rows.values())[INDICES]
    words = {code: study.describe(*names) for code, *names in members.itertuples()}
    notes = []
    if variable.unit == "rate":
        change, base = 100 * (value - base), 100 * base
    else:
        if opened := [
            f"{words[code] or variable.name} to {amount(x)} in {name}"
            for name in value
            for code, x in value[name][(base[name] == 0) & (value[name].abs() > NOISE)].items()
        ]:
            notes.append(f"From a base of zero, so with no percentage: {listing(opened, 8, '; ')}.")
        if (base < 0).any(axis=None):
            notes.append("Where the base is negative, a rise means that it becomes more negative.")
    return Table(
        sentence_case(variable.description),
        study.dated("change in percentage points" if variable.unit == "rate" else PERCENT),
        change,
        words | {"": variable.description},
        shared_base(study, base),
        unit_of(study, variable),
        variable.name,
        " ".join(notes),
    )


@once
def scalars(study: Study) -> Table:
    """The levels of economy-wide prices, balances and rates. Percentages would mislead here."""
    chosen = {x.name: x for x in study.variables if not x.dimensions and x.name != "WALRAS"}
    rows = {name: x.set_index("variable") for name, x in _rows_of(study, list(chosen)).items()}
    base, value, _ = side_by_side(rows)
    scale = pd.Series({name: 100 if chosen[name].unit == "rate" else 1 for name in value.index})
    used = (value.abs().max(axis=1) > NOISE) | (base.abs().max(axis=1) > NOISE)
    for name, year in study.last_years.items():
        value.insert(
            list(value).index(name), f"baseline, {year}", base[name], allow_duplicates=True
        )
    return Table(
        "Prices, budgets and balances",
        study.dated("levels"),
        value.mul(scale, axis=0)[used],
        {
            name: x.description + ("" if x.unit in ("price", "index") else f", {unit_of(study, x)}")
            for name, x in chosen.items()
        },
        None
        if len(study.last_years) == len(study.runs)
        else shared_base(study, base.mul(scale, axis=0)),
        changes=False,
    )


def _by(study: Study, dimensions: Sequence[str], *units: str, about: str = "") -> list[Variable]:
    return [
        variable
        for variable in study.variables
        if len(variable.dimensions) == 1
        and variable.dimensions[0] in dimensions
        and variable.unit in units
        and re.search(about, variable.description, re.IGNORECASE)
    ]


def output_variable(study: Study) -> Variable | None:
    found = _by(study, _PRODUCERS, "quantity") or _by(study, _PRODUCERS, "index")
    return next(iter(found or _by(study, _GOODS, "quantity")), None)


def _tables(study: Study, variables: Iterable[Variable | None]) -> list[Table]:
    tables = (_existing(variable_table(study, x)) for x in dict.fromkeys(variables) if x)
    return [table for table in tables if len(table.frame)]


def _existing(table: Table) -> Table:
    """Without the rows that are zero before and after, such as exports of what is not traded."""
    if table.base is None:
        return table
    absent = (table.base == 0) & (table.frame == 0).all(axis=1)
    return table.only(table.frame.index[~absent])


@once
def output(study: Study) -> list[Table]:
    """Output by sector, sorted by change, if the model has sectors."""
    if not (variable := output_variable(study)):
        levels = [x for x in study.variables if x.description.startswith("level of")]
        return _together(study, levels, LEVELS)
    # Activities that are measured by an index include trade and welfare, which are not output.
    title = LEVELS if variable.unit == "index" else "Output by sector"
    return [replace(table.ranked(), title=title) for table in _tables(study, [variable])]


def _together(study: Study, variables: Sequence[Variable], title: str) -> list[Table]:
    """One table for a model that gives each sector or price a variable of its own."""
    if not variables:
        return []
    rows = _rows_of(study, [x.name for x in variables])
    for name, table in rows.items():  # the variable becomes the first member
        shifted = table[["variable", *INDICES[:2]]].set_axis(INDICES, axis=1)
        rows[name] = table.assign(**dict(shifted.items()))  # type: ignore[arg-type]
    whole = Variable("", title, variables[0].unit, ())
    return [_changes(study, whole, rows).ranked()]


@once
def trade_and_prices(study: Study) -> list[Table]:
    trade = _by(study, _GOODS, "quantity", about=r"^(\w+ )?(ex|im)ports\b")
    prices = _by(study, _GOODS, "price", about="buyers|composite|consumer|purchaser")
    chosen = [*trade, *(prices or _by(study, _GOODS, "price"))[:1]]
    if not (main := output_variable(study)):
        return _together(study, [x for x in study.variables if x.unit == "price"], "Prices")
    return [table.ranked() for table in _tables(study, (x for x in chosen if x != main))]


@once
def incomes(study: Study) -> list[Table]:
    """Wages and rents, employment, and the incomes of factors and households."""
    factors = [_by(study, ["factor"], unit) for unit in ("price", "quantity", "money")]
    people = _by(study, _PEOPLE, "money", about="income") or _by(study, _PEOPLE, "money")
    wages = [_paid(study, table) for table in _tables(study, factors[0][:1])]
    return [*wages, *_tables(study, (x for found in (*factors[1:], people) for x in found[:1]))]


def _paid(study: Study, wages: Table) -> Table:
    """With the average over activities where a factor's economy-wide price is not what it earns.

    A closure that fixes a factor in each activity also fixes that price, and moves the others.
    """
    jobs = [x for x in study.variables if x.dimensions == ("factor", "activity")]
    price, use = ([x.name for x in jobs if x.unit == unit][:1] for unit in ("price", "quantity"))
    if not price or not use:
        return wages
    frame, averaged, uses = wages.frame.copy(), [], _rows_of(study, use)
    for name, rows in _rows_of(study, price).items():
        weights = uses[name].set_index(INDICES)["base"]
        bill = rows.set_index(INDICES)[["base", "value"]].mul(weights, axis=0)
        bill = bill.groupby(level=0).sum().reindex(frame.index)
        change = 100 * (bill["value"] / bill["base"] - 1)
        if (differs := (change - frame[name]).abs() > 100 * NOISE).any():
            frame[name] = frame[name].mask(differs, change)
            averaged.append(f"{', '.join(frame.index[differs])} in {name}")
    if not averaged:
        return wages
    note = (
        f"Pay changes differently in each activity ({price[0]}) for {listing(averaged, 8, '; ')}. "
        f"There the table has its average, weighted by base payments, and not {wages.symbol}."
    )
    return replace(wages, frame=frame, note=f"{wages.note} {note}".strip())


def _words(name: str) -> str:
    words = name.replace("_", " ").replace("percent", "%")
    return re.sub(r"\b(gdp|gnp|cpi)\b", lambda found: found.group().upper(), words)


@once
def own_tables(study: Study) -> dict[str, list[Table]]:
    """The further tables that a model reports, one for each column, percent changes first."""
    joined = pd.concat([run.tables["tables"].assign(run=run.name) for run in study.runs])
    found: dict[str, list[Table]] = {}
    for name, cells in joined.groupby("table", sort=False):
        again = cells.groupby(["run", "column", "row"]).cumcount()
        rows = [f"{x} ({n + 1})" if n else x for x, n in zip(cells["row"], again, strict=True)]
        frames = {
            str(column): pd.concat(
                {run: x.set_index("row")["value"] for run, x in part.groupby("run", sort=False)},
                axis=1,
                sort=False,
            )
            for column, part in cells.assign(row=rows).groupby("column", sort=False)
        }
        base = shared_base(study, frames["base"]) if "base" in frames and len(frames) > 1 else None
        words = {row: study.describe(*row.split(", ")) for row in set(rows)}
        found[str(name)] = [
            Table(
                sentence_case(_words(str(name))),
                study.dated(_words(column)),
                frame,
                words,
                base if "change" in column or not study.last_years else None,
                changes="change" in column,
            )
            for column, frame in frames.items()
            if column != "base" or base is None or study.last_years
        ]
        found[str(name)].sort(key=lambda x: not (x.changes and x.unit.startswith("%")))
    return found


def paths(study: Study, names: Sequence[str] = (), most: int | None = 6) -> list[Table]:
    """Years by scenario, for some variables of dynamic runs: by default, the main ones."""
    dynamic = [run for run in study.runs if len(run.tables["paths"])]
    if not dynamic:
        return []
    joined = pd.concat([run.tables["paths"].assign(run=run.name) for run in dynamic])
    known = {variable.name: variable.description for variable in study.variables}
    items = _gdp_items(study)
    main = output_variable(study)
    wanted = names or [*HEADLINES, *([main.name] if main else [])]
    chosen = _elements(joined[joined["variable"].isin(wanted)])
    found = []
    for name in wanted:
        rows = chosen[chosen["variable"] == name]
        moved = rows["percent_change"].abs().groupby(level=0, sort=False).max()
        for code in moved.sort_values(ascending=False, kind="stable").index:
            part = rows.loc[[code]]
            frame = part.pivot(index="year", columns="run", values="percent_change")
            frame = frame.reindex(columns=list(dict.fromkeys(part["run"]))).rename(index=str)
            subject = HEADLINES.get(name) or known.get(name) or items.get(name, name)
            member = study.describe(*part[INDICES].iloc[0])
            title = sentence_case(f"{subject}: {member}" if member else subject)
            found.append(Table(title, "% change from the baseline", frame, symbol=name))
    return found[:most]


def several(study: Study, name: str) -> list[Table]:
    """The tables that a user asks for: a topic, a model's own table, or any variable."""
    variables = {variable.name: variable for variable in study.variables}
    topics: dict[str, Callable[[], list[Table]]] = {
        "macro": lambda: [macro(study)],
        "gdp": lambda: [gdp(study)],
        "welfare": lambda: [welfare(study), welfare(study, "EV")],
        "sectors": lambda: output(study),
        "paths": lambda: paths(study),
    }
    if not isinstance(name, str):
        raise InputError(f"Name one table or variable, such as 'welfare', and not {name!r}.")
    if name in variables:
        found = [variable_table(study, variables[name])]
    elif name.startswith("paths:"):
        found = paths(study, [name.removeprefix("paths:")], most=None)
    elif name in topics:
        found = topics[name]()
    elif name in (own := own_tables(study)):
        found = own[name]
    else:
        raise unknown("table or variable", name, [*topics, *own, *variables])
    if not found or found[0].frame.empty:
        raise InputError(f"These results have nothing to show for '{name}'. Choose another table.")
    return found


def stacked(tables: Sequence[Table]) -> pd.DataFrame:
    """Tables as one, for a CSV file. Every row says what it measures, and in which unit."""
    frames = [table.to_frame() for table in tables]
    for table, frame in zip(tables, frames, strict=True):
        frame.insert(frame.shape[1], "measure", f"{table.title}, {table.unit}", True)
    return pd.concat(frames) if len(frames) > 1 else frames[0]
