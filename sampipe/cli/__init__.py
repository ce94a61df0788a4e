"""The command line. Its modules import the rest of sampipe only inside commands."""
