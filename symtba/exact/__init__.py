"""The engine: everything that is a formula.

| file | its job |
|---|---|
| `recursion.py` | the Riccati recursion, for any ring; `rings.py` makes such rings of exact values |
| `riccati.py` | the command riccati: that recursion, set up for an equation |
| `linear.py` | a second recursion for the integrals, which shares no step with the first |
| `averages.py` | the polynomials R_n, by the one that `cost.py` finds faster |
| `integrals.py` | the Gamma functions and the factors that turn R_n into q_a^(n) and m_a^(n) |
| `flavours.py` | the effective coefficients with which that recursion gives the R_n with flavours |
| `any_ode/` | riccati, by_parts and integrate for the user's own equation |
| `charges.py`, `instantons/` | the commands of these names |
| `operators.py` | the operators of the quantum periods |
| `bps.py` | the BPS states, and their pairing |
| `derivation/` | the topics of the command derive |
| `notation.py` | the named quantities that formulas mention |
"""
