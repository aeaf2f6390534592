"""The BPS states of the curve W(x) = Lambda cosh y at strong coupling, and their TBA.

| file | its job |
|---|---|
| `charges.py` | the central charges order by order in hbar, from the periods, and the chamber |
| `rays.py` | the exact pseudoenergies, from Baxter's equation |
| `substitution.py` | the right sides of the TBA, with the exact Y put in |

The TBA is not solved here. For r > 1 the masses do not fix its solution: as in the paper's TBA, the moduli are in the
boundary condition, and an iteration would converge to a wrong solution.
"""
