"""Guessing what a table is, once, and writing the guess down as a layout or an accounts file.

Start at `inspection`, which `sampipe inspect` calls. `tables` tells a SAM, whose roles come from
`account_roles`, from the rest, for which `draft` puts a layout together. `alignment` pairs rows
with columns, `shapes` offers blocks of sectors, `line_roles` reads the labels round a block, and
`lines` chooses those that count. `pairs` matches supply with use. Then `trial` tries the draft.
"""
