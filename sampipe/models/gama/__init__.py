"""GAMA: general equilibrium as a linear program (Norton, Scandizzo and Zimmerman)."""
