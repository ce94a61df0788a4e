"""IMPLAN's two layouts for GAMS: the 26 files, and the single file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sampipe.errors import InputError, listing
from sampipe.readers.implan.codes import DOMESTIC, FOREIGN
from sampipe.readers.implan.export import Codes, Export, Payments, has_role, require_accounts
from sampipe.sam.roles import ACCUMULATION, FACTORS, INSTITUTIONS, OUTSIDE

_BLOCKS = {
    "1": ("an industry", ("activity",)),
    "2": ("a commodity", ("commodity",)),
    "3": ("a factor", (*FACTORS, "activity_tax")),
    "4": ("an institution", (*INSTITUTIONS, *ACCUMULATION)),
    "5": ("a trade account", OUTSIDE),
    "6": ("a trade account", OUTSIDE),
    "7": ("a commodity", ("commodity",)),
    "8": ("a commodity", ("commodity",)),
}
_LOCAL_FILES = ("1x2", "2x1", "3x1", "4x2", "2x4", "4x3", "4x4")
_OUTSIDE_FILES = ("1x5", "1x6", "5x1", "6x1", "5x3", "6x3", "4x5", "4x6", "5x4", "6x4", "5x5")
# Each file of trade by commodity, and the file of the SAM that it breaks down.
_TRADE_FILES = {
    **{"1x7": "1x5", "4x7": "4x5", "1x8": "1x6", "4x8": "4x6"},
    **{"7x1": "5x1", "7x4": "5x4", "8x1": "6x1", "8x4": "6x4"},
}

_BLOCK_IN_NAME = re.compile(r"(?<!\d)([1-8]) ?[x\u00d7] ?([1-8])(?!\d)", re.IGNORECASE)
_CODE = r"""['"]?(\d{1,9})['"]?"""
_VALUE = r"""['"]?([+-]?(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d{1,2})?|eps)['"]?"""
_DECLARATION = re.compile(r"(sets?|parameters?|scalars?|alias|display|options?)\b", re.IGNORECASE)
_LIKE_A_RECORD = re.compile(r"""['"]?\d|\S+\.\S+\s+[+-]?[\d.]""")


def block_of(name: str) -> str:
    """The RxC in the name of one of the 26 files; blank for any other name."""
    found = _BLOCK_IN_NAME.findall(re.split(r"[/\\]", name)[-1])
    return "x".join(found[-1]) if found else ""


def is_single_file(text: str) -> bool:
    return any(_record(3).fullmatch(_data(line)) for line in text[:200_000].splitlines())


def read_single_file(source: str, text: str) -> Export:
    """Lines of `receiver.type.payer value`. On trade, the type is the commodity."""
    codes, values, lines = _records(source, text, "receiver.type.payer")
    receivers, types, payers = codes.T
    for side in (receivers, payers):
        require_accounts(side, lambda k: f"{source}, line {lines[k]}")
    crosses = has_role(receivers, *OUTSIDE) != has_role(payers, *OUTSIDE)
    agents = (*_BLOCKS["1"][1], *_BLOCKS["4"][1])
    crosses &= has_role(receivers, *agents) | has_role(payers, *agents)
    trade = Payments(receivers, payers, values, types).where(crosses & has_role(types, "commodity"))
    return Export(source, Payments(receivers, payers, values), trade)


def read_26_files(source: str, texts: Mapping[str, str]) -> Export:
    """`texts` holds each file's text, by the name that messages give it."""
    blocks: dict[str, Payments] = {}
    names: dict[str, str] = {}
    for name, text in texts.items():
        block = block_of(name)
        if block in names:
            raise InputError(
                f"{source} has two {block} files: {names[block]} and {name}. "
                "Keep each region's files in a folder or archive of their own."
            )
        names[block], blocks[block] = name, _read_block(name, text, block)
    parts = [block for name, block in blocks.items() if name not in _TRADE_FILES]
    _require_complete(source, blocks, parts)
    trade = []
    for name in [name for name in _TRADE_FILES if name in blocks]:
        part = blocks[name]
        partner = np.full(len(part.values), FOREIGN if "7" in name else DOMESTIC)
        if name[0] in "78":
            trade.append(Payments(partner, part.payers, part.values, part.receivers))
        else:
            trade.append(Payments(part.receivers, partner, part.values, part.payers))
    return Export(source, _joined(parts), _joined(trade))


def _require_complete(source: str, blocks: Mapping[str, Payments], parts: list[Payments]) -> None:
    """Copying often loses empty files, so a file may be absent if the others show it was empty."""
    missing = [name for name in (*_LOCAL_FILES, *_OUTSIDE_FILES) if name not in blocks]
    cells = _joined(parts)
    codes, index = np.unique(np.concatenate([cells.receivers, cells.payers]), return_inverse=True)
    gaps = np.bincount(index, np.concatenate([cells.values, -cells.values]), len(codes))
    inside = ~has_role(codes, *OUTSIDE)
    if len(codes) and np.abs(gaps[inside]).sum() <= 1e-6 * np.abs(cells.values).sum():
        missing = []
    for name, whole in _TRADE_FILES.items():
        if name not in blocks and (whole in missing or (whole in blocks and _any(blocks[whole]))):
            missing.append(name)
    if missing:
        raise InputError(
            f"{source} lacks {len(missing)} of IMPLAN's 26 files: {listing(missing, 26)}. Put them "
            "all in one folder or zip file, the empty ones too, and give its path."
        )


def _any(block: Payments) -> bool:
    return bool(block.values.any())


def _joined(parts: list[Payments]) -> Payments:
    none = np.zeros(0, dtype=np.int64)
    return Payments(
        np.concatenate([none, *(part.receivers for part in parts)]),
        np.concatenate([none, *(part.payers for part in parts)]),
        np.concatenate([np.zeros(0), *(part.values for part in parts)]),
        np.concatenate([none, *(p.commodities for p in parts if p.commodities is not None)]),
    )


def _read_block(source: str, text: str, block: str) -> Payments:
    codes, values, lines = _records(source, text, "row.column")
    if len(values) and {"7", "8"} & set(block) and block not in _TRADE_FILES:
        raise InputError(f"{source}: {block} is not one of IMPLAN's 26 files. Move it elsewhere.")
    for side, digit in zip(codes.T, block[::2], strict=True):
        what, roles = _BLOCKS[digit]
        if not (fits := has_role(side, *roles)).all():
            k = int(fits.argmin())
            raise InputError(
                f"{source}, line {lines[k]}: a {block} file has the code of {what} where this has "
                f"{side[k]}. Check the file's name, and that it was not saved from a spreadsheet, "
                "which turns 3001.10 into 3001.1."
            )
    return Payments(codes[:, 0], codes[:, 1], values)


@cache
def _record(labels: int) -> re.Pattern[str]:
    codes = r"(?:\s*[.,;]\s*|\s+)".join([_CODE] * labels)
    return re.compile(rf"{codes}[\s,;=]+{_VALUE}", re.IGNORECASE)


def _data(line: str) -> str:
    """A line without the punctuation of a GAMS list, or the declaration that opens one."""
    line = line.strip().rstrip(",/; \t\x1a")
    if line[:1].isalpha() and "/" in line:
        line = line.rpartition("/")[2]
    return line.lstrip("/ \t")


def _records(source: str, text: str, form: str) -> tuple[Codes, NDArray[np.float64], list[int]]:
    """The codes, value and line number of each record."""
    labels = form.count(".") + 1
    pattern = _record(labels)
    found: list[tuple[str, ...]] = []
    lines: list[int] = []
    in_comment = in_set = False
    for number, line in enumerate(text.splitlines(), 1):
        start = line.lstrip()
        if start.startswith(("$", "*")) or in_comment:
            word = start[:8].casefold()
            in_comment = word != "$offtext" and (in_comment or word.startswith("$ontext"))
            continue
        if start[:1].isalpha() and (declared := _DECLARATION.match(start)):
            in_set = declared.group().casefold().startswith("set")
        data = "" if in_set else _data(line)
        in_set = in_set and not start.rstrip().endswith(";")
        match = pattern.fullmatch(data)
        several = [match] if match else [pattern.fullmatch(p.strip()) for p in data.split(",")]
        if all(several):
            found += [one.groups() for one in several if one]
            lines += [number] * len(several)
        elif _LIKE_A_RECORD.match(data):
            raise InputError(
                f"{source}, line {number}: '{data[:60]}' is not a record. Write it as "
                f"`{form} value`, with a value like 1234.5."
            )
    keys = [tuple(map(int, record[:-1])) for record in found]
    if len(set(keys)) < len(keys):
        twice = Counter(keys).most_common(1)[0][0]
        first, second, *_ = (line for line, key in zip(lines, keys, strict=True) if key == twice)
        raise InputError(
            f"{source}, line {second}: {'.'.join(map(str, twice))} is also on line {first}. "
            "Delete one, or export the file again."
        )
    texts = (record[-1].casefold().replace("eps", "0").replace("d", "e") for record in found)
    values = np.array([float(value) for value in texts])
    return np.array(keys, dtype=np.int64).reshape(-1, labels), values, lines
