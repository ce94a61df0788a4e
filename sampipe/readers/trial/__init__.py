"""A layout that may still have blanks, tried on its tables and shown. Nothing here is guessed."""
