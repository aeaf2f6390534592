"""Baxter's equation at b = 1, which gives the Floquet exponents and Q_a with proved errors.

`minimal.py` has the minimal solution and the bound on it, and `monodromy.py` what follows from two such solutions.
`cost.py` guesses the precision and the time. `branches.py` takes some logarithm of each multiplier, which is all that
Q_a needs. `arguments.py` lists what a run needs to know of the equation.
"""
