"""Figures. The same numbers give the same bytes, whatever the user's matplotlib settings."""

from __future__ import annotations

import base64
import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from sampipe.errors import SampipeWarning
from sampipe.reports.page import signed
from sampipe.reports.table import NOISE, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2430")
RISE, FALL, INK, QUIET, RULE = COLOURS[0], COLOURS[1], "#1c2430", "#5b6776", "#cfd6df"
FORMATS = ("svg", "png", "pdf")

_DASHES = ("-", "--", ":", "-.")
_WIDTH, _ROW, _LETTER = 8.0, 0.27, 0.07  # inches
_FONT = "DejaVu Sans"
_STYLE = {
    "font.size": 9,
    "font.sans-serif": [_FONT, "Verdana"],
    "text.color": INK,
    "text.parse_math": False,  # a name with two dollar signs is no formula
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": QUIET,
    "axes.formatter.useoffset": False,
    "xtick.color": QUIET,
    "ytick.color": QUIET,
    "svg.fonttype": "none",  # text stays text, so the reader's fonts supply other scripts
    "svg.hashsalt": "sampipe",
    "pdf.fonttype": 42,
}
_NO_DATE: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "png": {"Software": None},
    "pdf": dict.fromkeys(["CreationDate", "Creator", "Producer"]),
}


@contextlib.contextmanager
def style() -> Iterator[None]:
    import matplotlib

    settings: Any = {k: x for k, x in matplotlib.rcParamsDefault.items() if k != "backend"}
    with matplotlib.rc_context(settings | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def canvas(title: str, unit: str, height: float) -> Figure:
    """An empty figure with its heading, which takes the top 0.6 inches. Call it in `style()`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(_WIDTH, height))
    left = 0.1 / _WIDTH
    figure.text(left, 1 - 0.24 / height, short(title, 78), size=11, weight="bold")
    figure.text(left, 1 - 0.44 / height, short(unit, 125), color=QUIET)
    # Jupyter shows a figure that pyplot did not make only if it offers a picture.
    figure._repr_html_ = lambda: str(image(to_bytes(figure, "svg"), title))  # type: ignore[method-assign]
    return figure


def short(text: str, most: int) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}\N{HORIZONTAL ELLIPSIS}"


def _panel(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes at a place given in inches from the top left."""
    tall = figure.get_figheight()
    return figure.add_axes(
        (left / _WIDTH, 1 - (top + height) / tall, width / _WIDTH, height / tall)
    )


def _heading(table: Table) -> str:
    return f"{table.title} ({table.symbol})" if table.symbol else table.title


def bars(table: Table, most: int = 24) -> Figure:
    """A panel of bars for each column, all on one scale. A long table shows its extremes."""
    shown = table.extremes(most)
    frame, unit = shown.frame, table.unit
    if len(frame) < len(table.frame):
        unit += f"; the {len(frame)} of {len(table.frame):,} that rise or fall most in a scenario"
    names = (short(table.full_label(code), 200) for code in frame.index)
    labels = [
        textwrap.wrap(x, 40, max_lines=2, placeholder="\N{HORIZONTAL ELLIPSIS}") for x in names
    ]
    margin = 0.25 + _LETTER * max((len(line) for label in labels for line in label), default=0)
    count = frame.shape[1]
    tiers = math.ceil(count / (4 if margin < 2 else 3))
    across = math.ceil(count / tiers)
    width = (_WIDTH - margin - 0.05) / across
    heads = [
        textwrap.wrap(short(str(x).replace("_", " "), 80), int(width / 0.09)) for x in frame.columns
    ]
    head = 0.15 + 0.16 * max(map(len, heads))
    tier = head + _ROW * max(len(frame), 1) + 0.1
    values = np.nan_to_num(frame.to_numpy(dtype=float), posinf=0, neginf=0)
    values[np.abs(values) < NOISE] = 0
    low, high = values.min(initial=0), values.max(initial=0)
    digits = shown.digits
    texts = frame.map(lambda x: signed(x, digits).lstrip("" if table.changes else "+")).to_numpy()
    # Each number stands on the free side of the zero line, where no bar can hide it.
    room = min(0.12 + 0.068 * max(map(len, texts.ravel()), default=0), 0.4 * width)
    scale = _scale(low, high, width - 0.2, room)
    limits = (min(low, -room / scale), max(high, room / scale if low < 0 else 0))
    with style():
        figure = canvas(_heading(table), unit, 0.6 + tiers * tier)
        rows = np.arange(len(frame))
        for number in range(count):
            down, along = divmod(number, across)
            top = 0.55 + down * tier + head
            axes = _panel(figure, margin + along * width, top, width - 0.2, tier - head - 0.1)
            axes.set_axis_off()
            axes.set(xlim=limits, ylim=(len(frame) - 0.5, -0.5))
            column = values[:, number]
            axes.hlines(rows[:-1] + 0.5, *limits, color="#eef1f5", linewidth=0.6)
            axes.barh(rows, column, 0.68, color=np.where(column < 0, FALL, RISE).tolist())
            axes.axvline(0, color=QUIET, linewidth=0.7)
            edge = axes.get_yaxis_transform()
            title = "\n".join(heads[number])
            axes.text(0.5, -0.8, title, transform=edge, ha="center", va="bottom", weight="bold")
            for row, value in enumerate(column):
                x, side = (0.05, "left") if value < 0 else (-0.05, "right")
                axes.text(x / scale, row, texts[row, number], ha=side, va="center", size=8)
                if not along:
                    x = -0.1 / (width - 0.2)
                    label = axes.text(
                        x, row, "\n".join(labels[row]), transform=edge, ha="right", va="center"
                    )
                    if len(labels[row]) > 1:
                        label.set(size=8, linespacing=0.95)
    return figure


def _scale(low: float, high: float, width: float, room: float) -> float:
    """Inches per unit, such that the bars fit and so do the numbers opposite them."""
    if low == high:
        return 1.0
    fits = [width / (high - low), *((width - room) / x for x in (-low, high) if x > 0)]
    return float(min(fits))


def lines(tables: Sequence[Table], title: str, unit: str = "", x_label: str = "") -> Figure:
    """A panel for each table, with a line for each column. The rows' names are numbers."""
    from matplotlib.ticker import MaxNLocator

    names = list(dict.fromkeys(name for table in tables for name in table.frame.columns))
    across = 2 if len(tables) == 4 else min(len(tables), 3)
    tiers, width = math.ceil(len(tables) / across), _WIDTH / across
    tier = (2.3 if across > 1 else 3.2) + 0.2 * bool(x_label)
    keys = 2 if max(len(str(name)) for name in names) > 22 else 4
    legend = 0.1 + 0.2 * math.ceil(len(names) / keys)
    with style():
        figure = canvas(title, unit, 0.6 + tiers * tier + legend)
        drawn = {}
        for number, table in enumerate(tables):
            down, along = divmod(number, across)
            top, height = 1.05 + down * tier, tier - 0.75 - 0.2 * bool(x_label)
            axes = _panel(figure, along * width + 0.7, top, width - 0.9, height)
            heading = textwrap.wrap(short(_heading(table), 200), int((width - 0.8) / 0.072))
            axes.set_title("\n".join(heading[:2]), size=9, loc="left")
            x = table.frame.index.astype(float)
            for name, column in table.frame.items():
                n = names.index(str(name)) if str(name) in names else 0
                look: Any = {
                    "color": COLOURS[n % len(COLOURS)],
                    "linestyle": _DASHES[n % len(_DASHES)],
                }
                y = column.mask(column.abs() < NOISE, 0.0)
                (drawn[name],) = axes.plot(x, y, marker="o" if len(x) == 1 else "", **look)
            if table.changes:
                axes.axhline(0, color=RULE, linewidth=0.7, zorder=0)
            axes.xaxis.set_major_locator(
                MaxNLocator(4, steps=[1, 2, 5, 10], integer=bool((x % 1 == 0).all()))
            )
            axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axes.tick_params(labelsize=8)
            axes.set_xlabel(short(x_label, 40), color=QUIET, size=8)
        labels = [short(str(name).replace("_", " "), 45) for name in drawn]
        figure.legend(drawn.values(), labels, loc="lower center", ncols=keys, frameon=False)
    return figure


def to_bytes(figure: Figure, form: str) -> bytes:
    out = io.BytesIO()
    with style(), _fonts_for(figure) if form != "svg" else contextlib.nullcontext():
        figure.savefig(out, format=form, dpi=200, metadata=_NO_DATE[form])
    return out.getvalue()


def files(name: str, figure: Figure, forms: Sequence[str] = ("svg", "png")) -> dict[str, bytes]:
    """A stored figure: SVG and PNG."""
    return {f"{name}.{form}": to_bytes(figure, form) for form in forms}


def image(svg: bytes, description: str) -> Markup:
    """A figure inside a page. As an image, it can neither run nor fetch anything."""
    tag = Markup('<img class="figure" alt="{}" src="data:image/svg+xml;base64,{}">')
    return tag.format(description, base64.b64encode(svg).decode())


@cache
def _letters(font_file: str) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(map(chr, FT2Font(font_file).get_charmap()))
    except (OSError, RuntimeError):
        return frozenset()


@contextlib.contextmanager
def _fonts_for(figure: Figure) -> Iterator[None]:
    """Lend installed fonts to text in a script that the usual font lacks."""
    from matplotlib.font_manager import findfont, fontManager
    from matplotlib.text import Text

    usual = _letters(str(findfont(_FONT))) | {"\n"}
    every = [*figure.texts, *(text for legend in figure.legends for text in legend.findobj(Text))]
    for axes in figure.axes:  # searching hidden axes would build their ticks, which is slow
        every += axes.findobj(Text) if axes.axison else axes.texts
    texts = [text for text in every if not usual.issuperset(text.get_text())]
    missing = {letter for text in texts for letter in text.get_text()} - usual
    families = [_FONT]
    for font in sorted(fontManager.ttflist if missing else [], key=lambda x: (x.name, x.fname)):
        if missing and "Last Resort" not in font.name and missing & _letters(font.fname):
            families.append(font.name)
            missing -= _letters(font.fname)
    if missing:
        warnings.warn(
            f"No installed font has the letters {''.join(sorted(missing)[:8])}, so PNG and PDF "
            "figures show boxes for them. Use the SVG figures, or install a font for that script.",
            SampipeWarning,
            stacklevel=1,
        )
    before = [text.get_fontfamily() for text in texts]
    for text in texts:
        text.set_fontfamily(families)
    try:
        yield
    finally:
        for text, family in zip(texts, before, strict=True):
            text.set_fontfamily(family)
