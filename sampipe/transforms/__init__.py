"""Changes of form that keep a SAM's totals."""
