"""The periods of the user's own equation, on a cycle of its curve.

`periods.py` is the way in. `places.py` finds the turning points and the poles, and `loops.py` lays a cycle around two
of them. `roots.py` follows a root of the curve, `walk.py` integrates with it, and `sums.py` makes the Borel sums.
"""
