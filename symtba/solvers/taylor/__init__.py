"""Taylor steps along the ODE. `subdominant.py` makes the solution that decays, and `taylor_route.py` the Q_a."""
