"""The USDA/ERS model of Robinson, Kilkenny and Hanson (1990)."""
