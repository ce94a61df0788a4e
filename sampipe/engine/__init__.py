"""Derivatives and equation solving. Nothing here knows any economics."""
