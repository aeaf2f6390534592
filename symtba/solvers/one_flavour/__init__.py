"""The TBA of one flavour, which is tested by putting the exact functions in, and is not solved.

| file | its job |
|---|---|
| `strip.py` | Q_a and R_a from Baxter's equation, their phases along a path, and the count of their zeros |
| `substitution.py` | integrals over the exact L_a |
"""
