"""A layout as it stands in YAML, where roles may be blank."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from copy import deepcopy
from typing import Any

from sampipe.files.documents import read_document
from sampipe.readers.layout import Entry, InputOutputLayout, Layout, SupplyUseLayout

Content = dict[str, Any]  # a whole layout, or its keys that are about one table

WHERE = "the layout"
TABLES = ("supply", "use", "final_demand", "value_added")
_BLANK = "blank: "  # starts the account of a line whose role is blank, in a trial


def part_of(content: Content, table: str) -> Content:
    """The part of a layout that is about one table."""
    return content if table == "table" else content.get(table) or {}


def blanks(content: Content) -> Iterator[tuple[str, str, str]]:
    """The table, the side and the name of each entry whose role is blank."""
    for table in ("table", *TABLES):
        for side in ("rows", "columns"):
            for name, entry in (part_of(content, table).get(side) or {}).items():
                if not (entry.get("role") if isinstance(entry, Mapping) else entry):
                    yield table, side, name


def filled(content: Content, supply: Container[str] = ()) -> Layout:
    """The layout with a stand-in for each blank role, so that its tables can be marked.

    Blank columns are taken for final uses, but for those that are named in `supply`.
    """
    content = deepcopy(content)
    for table, side, name in list(blanks(content)):
        is_supply = table == "supply" or name in supply
        role = "capital" if side == "rows" else "sales_tax" if is_supply else "household"
        entries = part_of(content, table)[side]
        entries[name] = {**(entries[name] or {}), "role": role, "account": _BLANK + role}
    kind = SupplyUseLayout if content.keys() & TABLES else InputOutputLayout
    return read_document(kind, content, "layout")


def is_blank(entry: Entry) -> bool:
    """Whether an entry is one of the stand-ins of `filled`."""
    return (entry.account or "").startswith(_BLANK)
