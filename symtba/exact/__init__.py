"""Formulas: the Riccati recursion, its integrals, and the derivations."""
