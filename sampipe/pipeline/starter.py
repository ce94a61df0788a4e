"""The first files of a project that starts from the user's own SAM."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sampipe.errors import InputError, listing
from sampipe.files import store
from sampipe.files.text import read_bytes
from sampipe.pipeline.placeholder import SCENARIOS_TEXT
from sampipe.pipeline.project import PARAMS
from sampipe.pipeline.scenarios import SCENARIOS
from sampipe.readers.drafting.account_roles import draft_roles, lacking_roles
from sampipe.readers.drafting.inspection import inspect
from sampipe.readers.intercountry import labels_of_csv
from sampipe.readers.sam import OneSidedError, read_sam
from sampipe.sam import SAM
from sampipe.sam.tie_out import remarks
from sampipe.transforms.pairs import true_pairs

ACCOUNTS, MAPPING = "raw/accounts.csv", "raw/mapping.csv"

_NATIONAL_MODEL = "applied"
_EDITION = "\n  options:\n    edition: 2  # a project that states none has edition 1"

_PARAMS = """\
# One section for each stage. Paths are relative to this file.

ingest:
{ingest}

aggregate:
  mapping: {mapping}  # columns account and group; sectors with the same group are joined

balance:
  solver: auto

validate:

calibrate:
  model: {model}{options}
  elasticities:  # a CSV file; without one, the model's defaults are used, and reported
"""
_REMARKS = {
    "accounts": "  # each account's role and description",
    "units": "  # as reports should name them, such as: billions of shillings",
}


def model_for(ingest: Mapping[str, object]) -> str:
    """The model that suits a source."""
    return {"implan": "regional", "world": "world"}.get(str(ingest.get("source")), _NATIONAL_MODEL)


def settings_files(
    ingest: Mapping[str, object], mapping: str | None = None, model: str | None = None
) -> dict[str, bytes]:
    """A first params.yaml and scenarios file, for any settings of `ingest`."""

    def written(value: object) -> str:
        if value in (None, ""):
            return ""
        plain = isinstance(value, str) and re.fullmatch(r"sam|raw/[\w./-]+", value)
        return str(value) if plain else json.dumps(value, ensure_ascii=False)

    lines = (f"  {key}: {written(x)}{_REMARKS.get(key, '')}".rstrip() for key, x in ingest.items())
    model = model or model_for(ingest)
    params = _PARAMS.format(
        ingest="\n".join(lines),
        mapping=written(mapping),
        model=model,
        options=_EDITION * (model == _NATIONAL_MODEL),
    )
    return {PARAMS: params.encode(), SCENARIOS: SCENARIOS_TEXT.encode()}


def starter_files(file: Path, sheet: str | None) -> tuple[dict[str, bytes], list[str]]:
    """The project's files, and what the user should do next."""
    if labels := labels_of_csv(file):
        world = {"source": "world", "file": f"raw/{file.name}", "tariffs": None}
        steps = [
            f"Name a table of base `tariffs` in {PARAMS}.",
            f"State your policy in {SCENARIOS}.",
        ]
        return {f"raw/{file.name}": read_bytes(file), **settings_files(world)}, [
            f"This is {labels}.",
            *steps,
        ]
    sam, accounts = _drafted(file, sheet)
    copy = f"raw/{file.name}"
    if copy.casefold() in (ACCOUNTS, MAPPING):
        copy = f"raw/sam{file.suffix}"
    ingest = {"source": "sam", "file": copy, "sheet": sheet, "accounts": ACCOUNTS}
    lacking = lacking_roles(sam, sam.roles)
    files = {
        copy: read_bytes(file),
        ACCOUNTS: store.csv_bytes(accounts),
        MAPPING: store.csv_bytes(_mapping(sam)),
        **settings_files({**ingest, "units": sam.units, "year": sam.year}, MAPPING),
    }
    steps = [
        f"Check the roles in {ACCOUNTS}, and fill in those of: {listing(lacking)}."
        if lacking
        else f"Check the accounts' roles in {ACCOUNTS}.",
        *["Check the sectors' kinds there too."] * ("sector_kind" in accounts),
        f"To join sectors, give them the same group in {MAPPING}.",
        f"State your policy in {SCENARIOS}.",
    ]
    return files, [f"{sam!r}.", *remarks(sam), *steps]


def _drafted(file: Path, sheet: str | None) -> tuple[SAM, pd.DataFrame]:
    """The SAM, and its accounts with the roles, descriptions and kinds that `inspect` finds."""
    try:
        sam = read_sam(file, sheet=sheet)
    except OneSidedError as error:
        raise InputError(
            f"{error} If it is an input-output, supply or use table and no SAM, start with "
            f"`--example io`, and run `sampipe inspect` on {file.name} for its settings."
        ) from None
    # A stored SAM has its own roles and descriptions, which `inspect` does not read.
    is_stored = read_bytes(file).startswith(b"PAR1") and any(sam.roles)
    accounts = pd.DataFrame(None if is_stored else inspect(file, sheet).accounts)
    if tuple(accounts.get("account", ())) != sam.names:  # or it takes the file for something else
        accounts = sam.accounts.assign(role=draft_roles(sam))
    roles, descriptions = tuple(accounts["role"]), tuple(accounts["description"])
    return replace(sam, roles=roles, descriptions=descriptions), accounts


def _mapping(sam: SAM) -> pd.DataFrame:
    """Each sector in a group of its own. One row serves an activity and its commodity."""
    pairs = {name: x for name, x in true_pairs(sam).items() if name not in sam.position}
    paired = {name: members[0][0] for name, members in pairs.items()}
    covered = {name for members in pairs.values() for name, _ in members}
    rest = (sam.names[i] for i in sam.at("activity", "commodity", "sector", ""))
    rows = paired | {name: name for name in rest if name not in covered}
    described = [sam.descriptions[sam.position[account]] for account in rows.values()]
    columns = {"account": list(rows), "group": list(rows), "description": described}
    return pd.DataFrame(columns).assign(group_description="")
