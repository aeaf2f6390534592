"""The states of the periodic Toda chain, at hbar = 1, from Baxter's equation.

`conditions.py` has the phases that are quantised, `state.py` solves for one state by Newton's method, and `lowest.py`
finds which states are the lowest.
"""
