"""The open engine: `riccati`, `by_parts`, `integrate` and `picard_fuchs` for the user's own sympy expressions.

| file | its job |
|---|---|
| `arguments.py` | checks what the user passes, and makes its floats exact |
| `powers.py` | sorts the terms of an expression by the powers that they hold |
| `generators.py`, `field.py` | the ring in which all these tools compute, with its derivative |
| `writing.py` | writes an element of that ring in powers of the user's V |
| `equations.py`, `small_parameter.py`, `shifts.py` | read the coefficients off a differential or difference equation |
| `values.py` | puts in the values of its symbols |
| `entire.py` | clears it of its poles, for the Taylor steps |
| `curve.py`, `series.py` | `riccati`: the recursion of `exact/recursion.py` in that ring |
| `substitutions.py` | finds the variable x in which an integrand is rational, up to powers |
| `hermite.py`, `parts.py` | `by_parts`: Hermite's reduction, and its use |
| `integral.py` | `integrate`: cuts the path and the integrand until a substitution suits each piece |
| `finite_part.py` | integrates in one substitution, and collects the divergences |
| `segments.py`, `ends.py`, `signs.py` | a piece of the path, the expansions at its ends, and the signs along it |
| `beta.py`, `euler.py` | turn a term into Euler's integrals, and add these up |
| `differentials.py`, `picard_fuchs.py` | the S_n dy up to total derivatives, and the relations among them |
| `special_cases.py` | finds where a formula is 0/0 |

The words are those of M. Bronstein, Symbolic Integration I (2005), and for Gamma functions of the DLMF, chapter 5.
"""
