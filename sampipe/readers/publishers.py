"""Telling the files that have a reader of their own by how they start."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sampipe.errors import InputError
from sampipe.files import archive
from sampipe.files.grid import Grid, read_grid, sheet_names
from sampipe.files.text import label, read_bytes
from sampipe.readers import intercountry
from sampipe.readers.trial.findings import Inspection


@dataclass(frozen=True)
class Publisher:
    """A `source`, what marks the start of its files, and the further settings that it needs."""

    source: str
    what: str
    mark: str
    needs: Mapping[str, str] = field(default_factory=dict)

    def inspection(
        self, path: Path, use: Path | None, year: int | None, years: Sequence[int] = ()
    ) -> Inspection:
        """The settings that read a file, whose `years` are otherwise those of its sheets."""
        found = [f"This looks like {self.what}. Set `source: {self.source}`; it needs no layout."]
        settings: dict[str, object] = {"source": self.source, "file": str(path)}
        settings |= {"use": str(use)} if use and "use" in self.needs else {}
        years = years or ([] if path.is_dir() else [*filter(None, map(year_of, sheet_names(path)))])
        settings |= {"year": year or max(years)} if year or years[1:] else {}
        found += [f"It has the years {min(years)} to {max(years)}."] if years[1:] else []
        needs = {name: what for name, what in self.needs.items() if name not in settings}
        found += [f"It also needs `{name}`: {what}." for name, what in needs.items()]
        return Inspection("publisher", found, settings, needs)


_USE = {"use": "the use table; `file` is the supply or make table"}
_PUBLISHERS = (
    Publisher(
        "implan",
        "an IMPLAN export",
        r"Paying ?Code|\b[1-8]x[1-8]\w*\.dat\b|^[ \"']*\d+([ \"']*\.[ \"']*\d+){2}[\"']?[ \t]+-?\d",
    ),
    Publisher(
        "eurostat", "a Eurostat table", r'"class": ?"dataset"|ESTAT:|"source": ?"ESTAT"', _USE
    ),
    Publisher("oecd", "an OECD input-output table", r"\bHFCE\b.*\bNPISH\b.*\bGGFC\b"),
    Publisher("wiod", "a WIOD national table", r"\bCONS_h\b.*\bCONS_np\b"),
    Publisher("bea", "a US BEA table", r"\bMCIF\b|\bF010(00)?\b.*\bF02|\b111CA\b.*\b113FF\b", _USE),
)


def of_file(path: Path) -> Publisher | None:
    """By the first characters of a text file, or of each file in a folder or zip."""
    if not path.is_dir() and (labels := intercountry.labels_of_csv(path)):
        return _of_the_world(labels)
    if not path.is_dir() and not archive.is_archive(data := read_bytes(path), str(path)):
        return _marked(data[:5000].decode("latin-1"))
    files = archive.members(path)
    return _marked("\n".join(f"{name}\n{x[:500].decode('latin-1')}" for name, x in files.items()))


def of_grid(grid: Grid) -> Publisher | None:
    if found := intercountry.find_labels(grid):
        return _of_the_world(found[2])
    return _marked("\n".join(" | ".join(map(label, row)) for row in grid.cells[:10]))


def of_workbook(path: Path) -> Publisher | None:
    """By its last sheet, since the first are often notes."""
    with contextlib.suppress(InputError):
        return of_grid(read_grid(path, sheet_names(path)[-1]))
    return None


def year_of(sheet: str | None) -> int | None:
    return int(sheet) if sheet and re.fullmatch(r"(19|20)\d\d", sheet) else None


def _of_the_world(labels: intercountry.WorldLabels) -> Publisher:
    return Publisher("world", f"{labels}, which is for the world model", "")


def _marked(text: str) -> Publisher | None:
    return next((x for x in _PUBLISHERS if re.search(x.mark, text, re.MULTILINE)), None)
