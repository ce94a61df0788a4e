"""The project's layout on the Table page: its sheets to drag over, and saving each correction."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from flask import current_app

from sampipe.app import layout_edits as edits
from sampipe.app import roles, sheet
from sampipe.app.layout_edits import LABELS, SECTOR, Part
from sampipe.app.settings import save_settings, with_value
from sampipe.app.web import FAULTS
from sampipe.app.workspace import Workspace, collected_warnings
from sampipe.errors import InputError
from sampipe.files.text import read_bytes
from sampipe.readers.drafting.inspection import redraft
from sampipe.readers.trial.findings import Finding
from sampipe.sam.tie_out import TieOut

BLOCK = "block"

_SUPPLY_AND_USE = ("supply", "use", "final_demand", "value_added")


@dataclass
class TableSession:
    """The folds that the user has opened, and the layout before and after each correction."""

    unfolded: set[str] = field(default_factory=set)
    corrections: list[tuple[bytes, bytes]] = field(default_factory=list)


def session() -> TableSession:
    return current_app.extensions.setdefault("table", TableSession())


class ProjectLayout:
    """The layout as its file has it. Corrections change `content`, until it is saved."""

    def __init__(self, space: Workspace) -> None:
        self.space, self.settings = space, space.project.settings["ingest"]
        self.content: dict[str, Any] = space.folder.read(self.settings.layout)
        try:
            self.lines = space.inspection().lines
        except FAULTS:
            self.lines = []  # the page says why, and the sheet can still be corrected

    @property
    def tables(self) -> list[str]:
        if not self.settings.use:
            return ["table"]
        return [x for x in _SUPPLY_AND_USE if x in _SUPPLY_AND_USE[:2] or self.content.get(x)]

    def part(self, table: str) -> Part:
        if table not in self.tables:
            raise InputError(f"The layout has no table called '{table}'. Reload the page.")
        return self.content if table == "table" else self.content.get(table) or {}

    def _put(self, table: str, part: Part) -> None:
        self.content = part if table == "table" else self.content | {table: part}

    def _lines(self, table: str) -> list[Finding]:
        return [line for line in self.lines if line.table == table]

    def sheets(self, tie_out: TieOut | None) -> list[tuple[sheet.ShownSheet, dict[str, Any]]]:
        """Each table's sheet, with what its rows and its columns can be said to be."""
        found = []
        for table in self.tables:
            part, totals = self.part(table), tie_out.missed if tie_out else []
            file = self.settings.file if table in ("table", "supply") else self.settings.use
            tab = self.settings.sheet or part.get("sheet")
            with collected_warnings():
                grid = sheet.whole_sheet(
                    self.space.project.path(file), tab, self.content.get("year")
                )
            labels = edits.label_lines(part).items()
            marks = replace(
                sheet.line_marks(self.lines, table, edits.is_transposed(part)),
                labels={(LABELS[key][0], k) for key, at in labels if key != "headings" for k in at},
                missed={x.cell for total in totals if total.table == table for x in total.worst},
            )
            choices = {
                kind: roles.meanings(table, edits.side_of(part, kind)) | {SECTOR: "Sectors"}
                for kind in ("row", "column")
            }
            found.append((sheet.shown_sheet(grid, marks, table, session().unfolded), choices))
        return found

    def say_lines_are(self, table: str, kind: str, lines: Any, meaning: str) -> None:
        places, part = {(kind, int(k)) for k in lines}, self.part(table)
        block = edits.block_of(part, self._lines(table)).get(kind)
        if meaning == SECTOR and block and part.get(BLOCK):  # the block grows to hold them
            ends = [block[0], block[-1], *(k for _, k in places)]
            part = edits.with_block(
                part, {kind: range(min(ends), max(ends) + 1)}, self._lines(table)
            )
        self._put(table, edits.with_meaning(part, places, meaning, self._lines(table)))

    def say_cells_are(self, table: str, chosen: dict[str, range], what: str) -> None:
        """`what` is the block or a key of `LABELS`. A block moved far gets its roles guessed."""
        old = edits.block_of(self.part(table), self._lines(table))
        self._state_every_block()
        if what != BLOCK:
            self._put(table, edits.with_labels(self.part(table), what, chosen, self._lines(table)))
            return
        self._put(table, edits.with_block(self.part(table), chosen, self._lines(table)))
        if not all({*at} & {*old.get(kind, ())} for kind, at in chosen.items()):
            self.guess_roles()

    def say(self, settings: Mapping[tuple[str, ...], str]) -> None:
        """Change settings such as ("paired",). A blank removes one."""
        for key, value in settings.items():
            if key == ("paired",) and value:
                self._state_every_block()
            self.content = with_value(self.content, key, value)

    def say_kind_is(self, accounts: list[str], kind: str) -> None:
        """A bare code in `sector_kinds` stands for an industry and its product: 1 for a_1, c_1."""
        kinds = dict(self.content.get("sector_kinds") or {})
        for account in accounts:
            code = account[2:]
            is_pair = {f"a_{code}", f"c_{code}"} <= {*accounts} and code in kinds
            kinds[code if is_pair and account not in kinds else account] = kind or None
        self.content = self.content | {"sector_kinds": kinds}

    def _state_every_block(self) -> None:
        """A layout that names no cells gets the blocks that were found, which cells depend on."""
        for table in self.tables:
            part, lines = self.part(table), self._lines(table)
            if not part.get(BLOCK) and len(edits.block_of(part, lines)) == 2:
                self._put(table, edits.with_block(part, {}, lines))

    def guess_roles(self) -> None:
        """Keep the cells and the sectors' kinds, and guess what every other line is."""
        self._state_every_block()
        paths = [self.space.project.path(x) for x in (self.settings.file, self.settings.use) if x]
        kinds = self.content.get("sector_kinds") or {}
        with collected_warnings():
            self.content = redraft(paths[0], self.content, *paths[1:]).layout or self.content
        if guessed := self.content.get("sector_kinds"):
            self.content["sector_kinds"] = {code: kinds.get(code, x) for code, x in guessed.items()}

    def save(self) -> None:
        """A layout in raw/ is left as it is, and a copy is changed."""
        folder, named = self.space.folder, self.settings.layout
        before, after = read_bytes(folder.path(named)), folder.changed(named, self.content)
        if after != before:
            file = folder.editable(named, roles.LAYOUT)
            save_settings(self.space, {("ingest", "layout"): file}, {file: after})
            session().corrections.append((before, after))

    @property
    def can_undo(self) -> bool:
        """Not if the file has been edited by other means since the last correction."""
        done, now = session().corrections, read_bytes(self.space.folder.path(self.settings.layout))
        return bool(done) and done[-1][1] == now

    def undo(self) -> None:
        if self.can_undo:
            save_settings(self.space, {}, {self.settings.layout: session().corrections.pop()[0]})
