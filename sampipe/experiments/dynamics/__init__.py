"""Recursive dynamics: a model solved year after year. See docs/dynamics.md."""
