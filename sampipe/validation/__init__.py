"""Checks of a SAM, run as Great Expectations suites. See docs/validation.md."""
