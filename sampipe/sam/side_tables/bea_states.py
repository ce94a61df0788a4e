"""BEA's table of GDP, or of jobs, by state and industry (SAGDP2, SAEMP25), as it is published."""

from __future__ import annotations

import re

import numpy as np

from sampipe.errors import InputError, listing
from sampipe.files.grid import Grid
from sampipe.files.record_headings import first_rows
from sampipe.sam.matrix import SAM
from sampipe.sam.roles import PRODUCERS
from sampipe.sam.side_tables.locate import Array, Locator

# Government has no codes of NAICS there, so its lines get some of our own.
_GOVERNMENT = {
    "government and government enterprises": "92",
    "federal civilian": "921",
    "military": "922",
    "state and local": "923",
}
# The codes of BEA's national tables that do not simply start with their code in NAICS.
_NAICS = {
    r"4A0|4B0.*": "44",
    r"48A.*": "487",
    r"513": "515",
    r"514": "518",
    r"52A.*": "521",
    r"HS|ORE": "531",
    r"FIRE": "52 53",
    r"PROF": "54 55 56",
    r"6": "61 62",
    r"7": "71 72",
    r"G": "92",
    r"GFGN|GFE|491.*|S001.*|S006.*": "921",
    r"GFGD|S005.*": "922",
    r"GSL.*|S002.*|S007.*": "923",
}
_COLUMNS = ("geofips", "geo_name", "industry_classification", "description")
_NATION, _FIRST_GROUP_OF_STATES = 0, 90_000  # FIPS codes


def read(
    grid: Grid, sam: SAM, industries: Locator, value_added: Array
) -> tuple[list[str], Array, bool, list[str]]:
    """The states, their amounts by account, whether those are jobs, and what was assumed.

    Each industry of the national table takes the finest line that covers it and has figures.
    """
    header, heads = next((i, x) for i, x in first_rows(grid).items() if "geofips" in x)
    years = {int(x): j for j, x in enumerate(heads) if re.fullmatch(r"\d{4}", x)}
    if not years or not {*_COLUMNS} <= {*heads}:
        raise InputError(
            f"{grid.source} lacks BEA's columns GeoName, IndustryClassification, Description or a "
            "year. Give the file SAGDP2 for all areas, from BEA's zip of annual GDP by state."
        )
    year = min(years, key=lambda x: (abs(x - (sam.year or max(years))), x))
    fips, name, classification, description = map(heads.index, _COLUMNS)
    states: dict[str, dict[tuple[str, ...], float]] = {}
    nation: dict[tuple[str, ...], float] = {}
    rows = [
        i for i in range(header + 1, len(grid.cells)) if grid.label(i, fips).strip('"').isdigit()
    ]
    for i, value in zip(rows, grid.numbers(rows, [years[year]], strict=False)[:, 0], strict=True):
        area = int(grid.label(i, fips).strip('"'))
        about = re.sub(r" \d+/$", "", grid.label(i, description)).casefold()
        codes = _covered(_GOVERNMENT.get(about) or grid.label(i, classification))
        text = grid.label(i, years[year])
        if text and value != value and not re.fullmatch(r"\(\w+\)", text):
            grid.number(i, years[year])  # raises, naming the cell
        if codes and area < _FIRST_GROUP_OF_STATES:
            lines = (
                nation
                if area == _NATION
                else states.setdefault(grid.label(i, name).strip(" *"), {})
            )
            lines.setdefault(codes, 0.0 if text == "(L)" else value if text else np.nan)
    if len(states) < 2:
        raise InputError(f"{grid.source} has fewer than two states. Give the file for all areas.")
    figures, estimated = _figures(states, nation)
    origins = sam.made_of()
    originals = {
        x.original: grid.source for i in sam.at(*PRODUCERS) for x in origins.of(sam.names[i])
    }
    covers = industries.locate(originals).covers
    by_line: dict[tuple[str, ...], Array] = {}
    for code in originals:
        line = _line_of(code, figures, grid.source)
        by_line[line] = by_line.get(line, 0.0) + covers[code] * np.abs(value_added)
    amounts = sum(np.outer(figures[x], own / (own.sum() or 1.0)) for x, own in by_line.items())
    notes = [f"{grid.name} is read for {year}, without the nation and BEA's groups of states."]
    if withheld := [x[0] for x in by_line if x in estimated]:
        notes.append(
            f"Where BEA withholds a figure (NAICS {listing(withheld)}), what the other states "
            "leave of the nation's is shared by the states' size."
        )
    is_jobs = "unit" in heads and "job" in grid.label(rows[0], heads.index("unit")).casefold()
    return list(states), np.asarray(amounts), is_jobs, notes


def _covered(classification: str) -> tuple[str, ...]:
    """The codes in a line's classification: "487-488, 492" has 487, 488 and 492."""
    runs = re.findall(r"(\d+)(?:-(\d+))?", classification)
    return tuple(str(x) for first, last in runs for x in range(int(first), int(last or first) + 1))


def _figures(
    states: dict[str, dict[tuple[str, ...], float]], nation: dict[tuple[str, ...], float]
) -> tuple[dict[tuple[str, ...], Array], set[tuple[str, ...]]]:
    """Each line's figures by state, and the lines in which some were withheld and are estimated.

    A line that most states lack, as the newest year's details do, is dropped.
    """
    lines = dict.fromkeys(x for own in states.values() for x in own)
    table = np.array([[own.get(x, np.nan) for own in states.values()] for x in lines])
    size, found, estimated = np.nansum(table, axis=0), {}, set()
    for line, values in zip(lines, table, strict=True):
        if (unknown := np.isnan(values)).any():
            if unknown.mean() > 0.5 or np.isnan(
                rest := nation.get(line, np.nan) - np.nansum(values)
            ):
                continue
            values[unknown] = max(rest, 0) * size[unknown] / size[unknown].sum()
            estimated.add(line)
        found[line] = np.maximum(values, 0)
    return found, estimated


def _line_of(account: str, figures: dict[tuple[str, ...], Array], source: str) -> tuple[str, ...]:
    code = re.sub(r"^a[_-]?", "", account, flags=re.IGNORECASE).upper()
    special = (x for pattern, x in _NAICS.items() if re.fullmatch(pattern, code))
    wanted = next(special, re.split(r"\D", code)[0]).split()
    lines = [x for x in figures if wanted and all(one.startswith(x) for one in wanted)]
    if not lines:
        raise InputError(
            f"{source} has no line for the industry '{account}'. BEA's table of states goes with "
            "a SAM from BEA's national tables. For any other, give a table with the columns "
            "region, industry and value_added."
        )
    return min(lines, key=lambda line: (figures[line].sum(), -len(line[0])))
