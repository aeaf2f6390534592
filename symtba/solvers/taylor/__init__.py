"""Taylor steps along an ODE. `step.py` makes the series of one step, for every equation.

For the Mathieu equation, `subdominant.py` makes the solution that decays, and `taylor_route.py` the Q_a.
For the user's own, `ends.py` starts the solutions, `walk.py` carries them, `poles.py` guards their path, and
`decaying.py` takes one through a chain of points.
"""
