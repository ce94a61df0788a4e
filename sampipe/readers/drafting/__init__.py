"""Guessing what a table is, once, and writing the guess down as a layout or an accounts file.

Start at `inspection`, which `sampipe inspect` calls. For a SAM, `account_roles` guesses the roles.
For other tables, `draft` puts a layout together: `shapes` offers blocks of sectors, `line_roles`
reads the labels of the rows and columns round a block, and `lines` chooses those that count.
`pairs` matches supply with use. The package `trial` then tries the draft and writes it out.
"""
