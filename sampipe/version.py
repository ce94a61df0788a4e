"""The release of sampipe."""

__version__ = "0.1.0"
