"""Projects: the only layer that knows about folders."""
