"""The quantum periods as integrals over the sheets of the curve.

`sheet_periods.py` is the way in. `curve.py` has the branch points and the labels of the sheets. `path.py` puts the
paths together from the walks of `quadrature.py` and the end in `infinity.py`, which both use `series.py`. The
corrections in hbar come from `reduction.py`, or on the discriminant from `integrands.py`.
"""
