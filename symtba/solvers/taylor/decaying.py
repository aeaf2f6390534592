"""The solution of the user's own equation that decays fastest towards an end, at a chain of points."""

from collections.abc import Sequence
from itertools import pairwise
from math import log

import numpy as np
from flint import acb, arb

from symtba.balls.enclosures import widened
from symtba.balls.precision import GUARD_DIGITS, missing_digits, precision
from symtba.errors import ConvergenceError, InputError
from symtba.progress import advance
from symtba.solvers.inputs import Constant, corner_of
from symtba.solvers.operator import Operator
from symtba.solvers.taylor.ends import End, Leg, Profile, Start, require_affordable
from symtba.solvers.taylor.poles import require_regular
from symtba.solvers.taylor.walk import State, Walk, working_bits_for

_SPARE, _FINER = 5, 8  # digits: that the first run has beyond the request, and the second beyond the first
_MOST_RUNS, _PATH_BITS = 6, 256
_A_NODE = "the solution has a node at the first point, where it is to be 1; begin with another"
SMALL = 20  # a value that is so many digits below the other derivatives at its point may be given as zero
_LOOKS = 200  # at the size of the coefficients between two points


def floor_of(state: State) -> arb:
    """Return the size from which the digits of a smaller entry are counted."""
    return max(x.abs_lower() for x in state) / arb(10) ** SMALL


class Decaying:
    """A ray is left at the distance of the first point, so that only what lies beyond it must be regular."""

    def __init__(self, operator: Operator, end: End, points: Sequence[Constant], digits: int) -> None:
        self.operator, self.points, self.digits = operator, points, digits
        first, place = points[0].rough, Constant(end.exact).rough
        self.leg = Leg(operator, end, place / abs(place) * abs(first) if end.is_ray else first)
        with precision(_PATH_BITS):
            for before, after in pairwise(self._corners()):
                require_regular(operator, before, after, acb(0))
        if not self.leg.arm:
            raise InputError(_A_NODE)
        self.profile = Profile(self.leg, 0, 1)

    def _corners(self) -> list[acb]:
        """Return the inner point of the leg, and then the points."""
        corners = [corner_of(x.ball()) for x in self.points]
        return [acb(self.leg.inner) if self.leg.end.is_ray else corners[0], *corners]

    def _radians(self, D: float) -> float:
        operator, radians = self.operator, self.profile.radians(D)
        for first, last in pairwise([self.leg.inner, *(x.rough for x in self.points)]):
            y = np.linspace(first, last, _LOOKS)
            roots = [abs(operator.rough(f, y, 0)) ** (1 / (operator.N - k)) for k, f in enumerate(operator.ratios[:-1])]
            fastest = np.nan_to_num(np.max(roots, axis=0), nan=np.inf)
            radians += abs(last - first) * float(np.median(fastest))
        return radians

    def _run(self, digits: float) -> list[State]:
        """Return the states at the points, in any normalisation."""
        D, E = digits * log(10), acb(0)
        y, *corners = self._corners()
        start, walk = Start(self.profile, D), Walk(self.operator, E, D)
        require_regular(self.operator, y, start.place(), E, open_end=start.x is None)
        require_affordable(self._radians(D), round(digits), "take points nearer to the end, or fewer digits")
        states = start.walked(walk, y)
        for index, (first, last) in enumerate(pairwise([y, *corners])):
            advance(f"Solution at {digits:.0f} digits", index / len(corners))
            states += walk.along(states[-1:], first, last)
        return states[1:]

    def states(self) -> list[State]:
        """Return the states with psi = 1 at the first point. The error is the change between two runs."""
        working, before = float(self.digits + GUARD_DIGITS + _SPARE), list[State]()
        for _ in range(_MOST_RUNS):
            with precision(working_bits_for(working * log(10))):
                now = self._run(working)
                at_first = now[0]
                if at_first[0].is_zero():
                    break
                now = [[(x / at_first[0]).mid() for x in state] for state in now]
                states = [[*map(widened, *pair)] for pair in zip(now, before)]
                lacking = max((missing_digits(x, self.digits, floor_of(s)) for s in states for x in s), default=0)
            if before and lacking <= 0:
                return [[acb(1), *states[0][1:]], *states[1:]]
            before, working = now, working + _FINER + min(max(lacking, 0), working)
        with precision(64):
            if abs(at_first[0]) < floor_of(at_first) or at_first[0].is_zero():
                raise InputError(_A_NODE)
        raise ConvergenceError("the solution cancels beyond the precision cap; take a path along which it grows")
