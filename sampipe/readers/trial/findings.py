"""What `inspect` finds, as values."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from sampipe.files.blocks import Block
from sampipe.files.grid import Grid
from sampipe.sam.tie_out import TieOut

Status = Literal["sector", "stated", "total", "ignored", "unmentioned"]

_DELIMITERS = {";": ", with semicolons between them.", "\t": ", with tabs between them."}


@dataclass(frozen=True)
class Finding:
    """What one row or column is taken for. `index` counts the rows or columns of the grid from 0.

    `name` is what the layout calls it, and `sum` adds up its numbers for the sectors. The `role` of
    a total is what it is the total of.
    """

    table: str
    axis: str
    index: int
    name: str
    description: str
    cell: str
    status: Status
    role: str
    sum: float


@dataclass
class Inspection:
    """What a file holds, and a draft of the layout or accounts file that the user must supply.

    `found` says it in sentences. `settings` are those of the ingest stage, and `needs` the ones
    that only the user can give. `unknown` has the names whose roles are blank, and `error` says
    why the draft does not read the table. `gap` is the share of the flows between sectors by which
    their sales and costs differ.
    """

    kind: Literal["sam", "io", "sut", "publisher", "sheets"]
    found: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    needs: dict[str, str] = field(default_factory=dict)
    sheets: dict[str, str] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    layout: dict[str, Any] | None = None
    accounts: list[dict[str, str]] | None = None
    draft: bytes = b""
    unknown: list[str] = field(default_factory=list)
    gdp: float | None = None
    error: str = ""
    gap: float = 0.0
    tie_out: TieOut | None = None
    grids: dict[str, Grid] = field(default_factory=dict)
    lines: list[Finding] = field(default_factory=list)

    @property
    def draft_kind(self) -> str:
        """The setting that names the drafted file."""
        return "layout" if self.layout is not None else "accounts" if self.accounts else ""


def size_of(grid: Grid) -> str:
    rows, columns = (int(grid.filled.any(axis=axis).sum()) for axis in (1, 0))
    return f"{rows:,} rows and {columns:,} columns{_DELIMITERS.get(grid.delimiter, '.')}"
