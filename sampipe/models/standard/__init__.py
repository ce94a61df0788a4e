"""The IFPRI standard model (Lofgren, Harris and Robinson 2002). See docs/model-standard.md."""
