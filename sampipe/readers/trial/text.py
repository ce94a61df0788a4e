"""A layout written out as YAML, with comments by which to check it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import yaml

from sampipe.errors import amount
from sampipe.readers.layout import COLUMN_ROLES, ROW_ROLES, SUPPLY_ROLES
from sampipe.readers.trial.content import TABLES, Content, blanks
from sampipe.readers.trial.findings import Finding


def layout_text(content: Content, lines: list[Finding]) -> str:
    """The layout as YAML. Beside each line stand its sum and its description, to check it by."""
    head = ["A draft. The roles and kinds are guesses: check each, and fill in any blank role."]
    if any(blanks(content)):
        head += [f"Roles of rows: {', '.join(ROW_ROLES)}."]
        head += [f"Roles of columns: {', '.join(COLUMN_ROLES)}."]
        head += [f"Roles in supply: {', '.join(SUPPLY_ROLES)}."] * ("supply" in content)
    return "\n".join([*(f"# {text}" for text in head), *_written(content, "table", lines)]) + "\n"


def _written(part: Content, table: str, lines: list[Finding]) -> Iterator[str]:
    for name, value in part.items():
        if name in TABLES and table == "table":
            yield f"{name}:"
            yield from (f"  {text}" for text in _written(value, name, lines))
        elif name in ("rows", "columns", "totals", "ignore", "sector_kinds") and value:
            yield f"{name}:"
            for entry in value:
                first, *rest = _yaml([entry] if name == "ignore" else {entry: value[entry]})
                about = _comment(entry, name, table, part, lines)
                yield from (f"  {text}" for text in (first + (about and f"  # {about}"), *rest))
        else:
            yield from _yaml({name: value}, inline=isinstance(value, list))


def _comment(entry: str, key: str, table: str, part: Content, lines: list[Finding]) -> str:
    if key == "sector_kinds":
        side = {"a_": "columns", "c_": "rows"}.get(entry[:2], "") if "use" in part else ""
        code = entry[2:] if side else entry
        own = [x for x in lines if x.status == "sector" and x.name == code and side in ("", x.axis)]
        given = str((part.get("descriptions") or {}).get(code, ""))
        return given or next((x.description for x in own if x.description), "")
    own = [x for x in lines if (x.table, x.name) == (table, entry) and x.status != "sector"]
    own = [x for x in own if key in (x.axis, "totals", "ignore")]
    total = sum(x.sum for x in own)
    texts = [amount(round(total, 6))] * bool(own) + [x.description for x in own if len(own) == 1]
    return ", ".join(filter(None, texts))


def _yaml(content: Any, inline: bool = False) -> list[str]:
    style = None if inline else False
    text = yaml.safe_dump(
        content, sort_keys=False, allow_unicode=True, width=10**6, default_flow_style=style
    )
    return re.sub(r": null$", ":", text, flags=re.MULTILINE).splitlines()
