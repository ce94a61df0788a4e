"""General equilibrium models, and what they share: symbols, shocks, solutions, CES and LES."""
