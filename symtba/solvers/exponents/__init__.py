"""The branch rule: which logarithm of which multiplier is called sigma_i.

`rule.py` states it. `targets.py` gives the classical periods to which the exponents are to lie nearest, in most cases
by the quadrature in doubles of `rough.py`. `matching.py` finds the nearest choice. `slopes.py` settles the branch of an
exponent that follows another cycle. With flavours there are no periods, and `weak.py` names the exponents by the roots.
"""
