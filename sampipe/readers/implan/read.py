"""IMPLAN's exports of a region's SAM."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from sampipe.errors import InputError, amount, listing
from sampipe.files.archive import ZIP_STARTS, members
from sampipe.files.grid import parse_grid
from sampipe.files.text import PathLike, check_accounts, decode, file_name, warn
from sampipe.readers.implan import gams, trade
from sampipe.readers.implan.cloud import read_cloud
from sampipe.readers.implan.codes import COMMODITY_BASE, describe, role_of
from sampipe.readers.implan.export import Export, has_role
from sampipe.readers.proof import with_tie_out
from sampipe.sam import SAM, Ledger
from sampipe.sam.tie_out import TieOut

# Gaps that come to more than this share of all flows are not rounding.
_ROUNDING = 1e-5
_TABLES = (".csv", ".xlsx", ".xls", ".gms")
_BINARY = (*ZIP_STARTS, b"\xd0\xcf\x11\xe0", b"PAR1")


def read_implan(path: PathLike, *, columns: Mapping[str, str] | None = None) -> SAM:
    """Read a Cloud CSV, the single GAMS file, or the folder of 26 files; or a zip of any of them.

    Accounts are named by IMPLAN's codes, and trade is moved onto the commodity accounts.
    `columns` names the headings of a table that has its own: payer, receiver, value, transfer.
    """
    export = _read(path, columns)
    cells = export.cells
    codes = np.union1d(cells.receivers, cells.payers)
    industries = codes[has_role(codes, "activity")]
    if not len(industries) or not has_role(codes, "household").any():
        raise InputError(
            f"{export.source} has no {'households' if len(industries) else 'industries'}, so it "
            "is not a whole SAM. Export the region's SAM again."
        )
    by_industry = not has_role(codes, "commodity").any()
    stated = None if by_industry or export.trade is None else export.trade.commodities
    if export.trade is not None and stated is not None and len(stated):
        accounts = np.unique([*codes, *stated, *export.trade.receivers, *export.trade.payers])
    else:
        # An industry that only exports has no record of what it makes.
        sells = has_role(cells.payers, "commodity") & (cells.values > 0)
        unmade = np.setdiff1d(industries, cells.receivers[sells])
        stated, accounts = None, np.union1d(codes, unmade + COMMODITY_BASE)
        _require_commodities(export.source, unmade.tolist())

    ledger = _ledger(export, accounts.tolist())
    if by_industry:
        trade.add_commodities(ledger)
    if export.trade is not None and stated is not None:
        trade.move_stated_trade(ledger, export.trade)
    else:
        trade.allocate_trade(ledger, export.trade)
    trade.settle_trade_accounts(ledger)
    sam = ledger.finish()
    gaps, total = np.abs(sam.gaps()), np.abs(sam.values).sum()
    if gaps.sum() > _ROUNDING * total:
        worst = int(gaps.argmax())
        warning = (
            f"IMPLAN's SAMs balance, but in {file_name(export.source.rstrip('/'))} account "
            f"{sam.names[worst]} is out by {amount(gaps[worst])}. Check that the export is whole, "
            "and was not filtered or cut."
        )
        sam = sam.noted("ingest", warning, "warning")
    for step in sam.history:
        if step.kind == "warning":
            warn(step.reason)
    # No export prints totals, which the reports should say.
    found = TieOut(file_name(export.source.rstrip("/")), left_out=export.left_out)
    return with_tie_out(sam, found, even_if_empty=True)


def _require_commodities(source: str, industries: list[int]) -> None:
    if strange := [code for code in industries if role_of(code + COMMODITY_BASE) != "commodity"]:
        raise InputError(
            f"{source}: {strange[0]} makes no commodity, and is too large to be the code of an "
            "IMPLAN industry. Correct it."
        )


def _ledger(export: Export, codes: list[int]) -> Ledger:
    check_accounts(len(codes), export.source)
    cells, given = export.cells, export.descriptions
    flows = np.zeros((len(codes), len(codes)))
    at = (np.searchsorted(codes, cells.receivers), np.searchsorted(codes, cells.payers))
    np.add.at(flows, at, cells.values)
    roles = tuple(map(role_of, codes))
    descriptions = tuple(
        given.get(code)
        or (given.get(code - COMMODITY_BASE, "") if role == "commodity" else describe(code, codes))
        for code, role in zip(codes, roles, strict=True)
    )
    ledger = Ledger(SAM(flows, tuple(map(str, codes)), roles, descriptions, export.units), "ingest")
    for warning in export.warnings:
        ledger.note(warning, "warning")
    return ledger


def _read(path: PathLike, columns: Mapping[str, str] | None) -> Export:
    """Whichever layout is at the path."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of an export, but got a {type(path).__name__}.")
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError("`columns` must be a dict such as {'payer': 'From', 'receiver': 'To'}.")
    files = members(path)
    alone = list(files) == [Path(path).name]
    files = {str(path) if alone else f"{path}/{name}": data for name, data in files.items()}
    blocks = [name for name in files if gams.block_of(name) and not name.lower().endswith(_TABLES)]
    tables = [name for name in files if name.lower().endswith(_TABLES)]
    if blocks and alone:
        raise InputError(f"{path} is one of IMPLAN's 26 files. Give the folder or zip of them all.")
    # The 26 files often come with a program that loads them, or a list of sectors.
    if blocks and not any(_is_export(name, files[name]) for name in tables):
        return gams.read_26_files(str(path), {name: decode(files[name], name) for name in blocks})
    found = list(files) if len(files) == 1 else tables
    if len(found) > 1 or blocks:
        found = [name for name in found if _is_export(name, files[name])] or found
    if len(found) != 1 or blocks:
        held = [*(Path(name).name for name in found), *(["the 26 files"] if blocks else [])]
        raise InputError(
            f"{path} holds {listing(held) or 'no IMPLAN export'}. Give the path of one export: a "
            "CSV file, a .gms file, or a folder of the 26 files."
        )
    name, data = found[0], files[found[0]]
    if not name.lower().endswith(".csv") and gams.is_single_file(text := _text(name, data)):
        return gams.read_single_file(name, text)
    if name.lower().endswith(".gms"):
        raise InputError(
            f"{name} has no lines like `3001.15050.1 5.5` (receiver.type.payer value), so it is "
            "not IMPLAN's single GAMS file. Export that, or give the folder of the 26 files."
        )
    return read_cloud(parse_grid(data, name), columns)


def _text(name: str, data: bytes) -> str:
    return "" if data.startswith(_BINARY) else decode(data, name)


def _is_export(name: str, data: bytes) -> bool:
    text = _text(name, data)
    if name.lower().endswith(".gms"):
        return gams.is_single_file(text)
    return "payingcode" in text[:5000].casefold().replace(" ", "")
