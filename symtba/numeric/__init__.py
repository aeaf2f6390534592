"""The commands that give numbers, each under its name.

A module here reads the arguments, refuses what is over a limit, chooses a route in `solvers/`, and rounds its balls
into a result. `arguments.py` and `boundary.py` are shared by several of them.
"""
