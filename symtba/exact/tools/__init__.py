"""The open engine: `riccati`, `by_parts` and `integrate` for the user's own sympy expressions.

| file | its job |
|---|---|
| `arguments.py` | checks what the user passes, and makes its floats exact |
| `powers.py` | sorts the terms of an expression by the powers that they hold |
| `generators.py`, `field.py` | the ring in which all three tools compute, with its derivative |
| `writing.py` | writes an element of that ring in powers of the user's V |
| `equations.py` | reads the coefficients off a differential equation |
| `series.py` | `riccati`: the recursion of `exact/recursion.py` in that ring |
| `charts.py` | finds the variable x in which an integrand is rational, up to powers |
| `hermite.py`, `parts.py` | `by_parts`: Hermite's reduction, and its use |
| `euler.py`, `beta.py` | `integrate`: sums of Euler's integrals, and the way to them |
"""
