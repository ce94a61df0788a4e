"""A SAM in a notebook."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from sampipe.errors import amount

if TYPE_CHECKING:
    from sampipe.sam.matrix import SAM

_MOST_ACCOUNTS = 40


def notebook_html(*parts: str | pd.DataFrame, index: bool = True) -> str:
    """Paragraphs and tables. The classes keep Jupyter from reading dollar signs as formulas."""
    shown = (
        f"<p>{escape(part)}</p>"
        if isinstance(part, str)
        else part.to_html(float_format=amount, na_rep="", border=0, index=index)
        for part in parts
    )
    style = 'class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto"'
    return f"<div {style}>{''.join(shown)}</div>"


def sam_html(sam: SAM) -> str:
    """The flows; for a large SAM, their sums by role, or else its largest accounts."""
    frame, about = sam.to_frame(), "The column pays the row."
    if len(frame) > _MOST_ACCOUNTS and all(sam.roles):
        roles = pd.Index(sam.roles)
        frame = frame.groupby(roles, sort=False).sum().T.groupby(roles, sort=False).sum().T
        about += " Accounts are added up by role; to_frame() has them all."
    elif len(frame) > _MOST_ACCOUNTS:
        kept = frame.index.isin(frame.abs().sum(axis=1).nlargest(_MOST_ACCOUNTS).index)
        frame = frame.loc[kept, kept]
        about += f" These are the {_MOST_ACCOUNTS} largest accounts; to_frame() has them all."
    return notebook_html(f"{sam!r}. {about}", frame.mask(frame == 0).rename_axis(index=None))
