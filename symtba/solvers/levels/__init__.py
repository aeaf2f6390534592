"""Energy levels: on the line (`line.py`), with a given exponent (`periodic.py`), and so at Lambda = 0 (`free.py`).

`classical.py` says where to look, and `order.py` which level comes first.

The levels of the user's own equation are sought by `nodes.py` or in `discs.py`, and refined by `shooting.py`.
"""
