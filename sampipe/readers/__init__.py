"""Published tables as SAMs."""
