"""How a command reads the SAM that it is given."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sampipe.sam import SAM


def read_table(file: Path, accounts: Path | None = None, sheet: str | None = None) -> SAM:
    """A SAM or a world. It says so if roles were guessed, now or before the SAM was stored."""
    from sampipe.readers.intercountry import labels_of_csv
    from sampipe.readers.sam import read_sam
    from sampipe.world.read import read_world

    sam = None if labels_of_csv(file) else read_sam(file, accounts, sheet=sheet)
    if sam is None or sam.is_world:
        sam = read_world(file, sheet=sheet)
        sam = sam.with_accounts(accounts) if accounts else sam
    return announced(sam)


def announced(sam: SAM) -> SAM:
    """The SAM, after saying whether its roles were guessed, and what its table's form implies."""
    from sampipe.sam.history import READING_REMARK, ROLES_RECOGNISED

    for step in sam.history:
        if step.code in (ROLES_RECOGNISED, READING_REMARK):
            print(f"Assumption: {step.reason}", file=sys.stderr)
    return sam


def announce_stored(file: Path) -> None:
    """Say again what the reading of a stored SAM missed or implies."""
    from sampipe.sam.storage import recall_reading

    for line in recall_reading(file):
        print(line, file=sys.stderr)
