"""Q_a and R_a in the strip |Im theta| <= 3 pi/4n. R_a is Q_(N-a) of the mirrored equation, from runs of its own.

A place in the strip is t + i s. It has the real part x(t) of the trapezoid rule, and the shift s in units of i pi/n.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from math import floor, log, pi

import numpy as np
from flint import acb, arb

from symtba.balls.precision import bits_for, precision
from symtba.errors import ConvergenceError
from symtba.solvers.baxter.arguments import BallPoint
from symtba.solvers.baxter.cost import estimated_seconds
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.baxter.neighbours import Neighbours
from symtba.solvers.inputs import Inputs
from symtba.solvers.trapezoid import Rule

BORDER = 3 / 4
_MOST_TURN = 1.0  # of a phase from one place to the next
_MOST_UNSEEN = 3.0  # and of its bound, so that no whole turn is missed
_MOST_HALVINGS = 16  # of a segment
_SPARE_BITS, _LEAST_DIGITS = 10, 3
_HEAVY = 3  # up to this far left of the knee, a point gets all digits
_DEARER = 3  # than the estimate, which is for a real theta and for no shift
Functions = Callable[[complex], Sequence[acb]]


class Strip:
    """The functions of one equation and its mirror image, to these digits. Only the rule's x(t) is used."""

    def __init__(self, inputs: Inputs, rule: Rule, digits: int) -> None:
        self.inputs, self.rule, self.digits = inputs, rule, digits
        self.n, self.mass = float(inputs.n), inputs.masses[0].rough
        self._neighbours = Neighbours(_SPARE_BITS)
        self._run = cache(self._new_run)

    def theta(self, place: complex) -> acb:
        with precision(bits_for(self.digits) + 64):
            return acb(self.rule.x(place.real), arb.pi() * place.imag / self.n).mid()

    def seconds(self, points: Sequence[float]) -> float:
        """Estimate the time for the Y-functions at these t, and between them as far as their phases need it."""
        runs, total = 2 if self.inputs.real_moduli else 4, 0.0
        for start, end in pairwise(points):
            places = max(1, self._unseen(start, end) / _MOST_TURN)
            total += places * estimated_seconds(self.inputs, BallPoint(self.theta(end)), self.digits)
        return _DEARER * runs * total

    def _new_run(self, equation: Inputs, place: complex) -> dict[float, list[acb]]:
        """Return Q_0..Q_r at this place, and a whole shift away if that is in the strip too, by their shifts."""
        steps = [k for k in (-1, 0, 1) if abs(place.imag + k) <= BORDER]
        r = self.inputs.r

        def read(run: Monodromy) -> list[acb]:
            runs = [run.shifted(k) if k else run for k in steps]
            return [shifted.Q(a) for shifted in runs for a in range(1, r + 1)]

        theta = BallPoint(self.theta(place))
        # A point far to the left counts little.
        unweighed = max(0, self.rule.knee - theta.rough.real - _HEAVY) / log(10)
        digits = max(_LEAST_DIGITS, self.digits - floor(unweighed))
        values = self._neighbours.run(equation, theta, digits, read)
        return {place.imag + k: [acb(1), *values[i * r : (i + 1) * r]] for i, k in enumerate(steps)}

    def _functions(self, equation: Inputs, place: complex) -> list[acb]:
        nearest = complex(place.real, place.imag - round(place.imag))
        if self.inputs.real_moduli and nearest.imag < 0:
            return [Q.conjugate() for Q in self._run(equation, nearest.conjugate())[-place.imag]]
        return self._run(equation, nearest)[place.imag]

    def Q(self, place: complex) -> dict[int, acb]:
        """Return Q_0..Q_r."""
        return dict(enumerate(self._functions(self.inputs, place)))

    def R(self, place: complex) -> dict[int, acb]:
        """Return R_1..R_N."""
        return {self.inputs.N - a: Q for a, Q in enumerate(self._functions(self.inputs.mirrored, place))}

    def _unseen(self, start: complex, end: complex) -> float:
        """Return how far a phase may turn along a segment, if it meets no zero.

        Far to the left each function is a sum of powers of e^theta, whose exponents are sums of the terms below.
        """
        terms = np.array([*(self.n * root for root in self.inputs.rough_roots), self.inputs.N * self.mass])
        step = complex(self.theta(end) - self.theta(start))
        return float(abs((terms * step).imag if start.real < self.rule.knee else terms * step).sum())

    def _turn(self, functions: Functions, start: complex, end: complex, halvings: int = 0) -> np.ndarray:
        """Return the change of each function's phase along a segment."""
        if self._unseen(start, end) <= _MOST_UNSEEN:
            turn = np.array([float((new / old).mid().arg()) for old, new in zip(functions(start), functions(end))])
            if abs(turn).max() <= _MOST_TURN:
                return turn
        if halvings == _MOST_HALVINGS:
            raise ConvergenceError("a zero of a Q_a or R_a lies next to the border of its strip")
        middle = (start + end) / 2
        return self._turn(functions, start, middle, halvings + 1) + self._turn(functions, middle, end, halvings + 1)

    def phases(self, functions: Functions, path: Sequence[complex]) -> np.ndarray:
        """Return the phases of the functions at each place of a path, followed from the principal ones at its start."""
        first = [float(z.mid().arg()) for z in functions(path[0])]
        return np.cumsum([first, *(self._turn(functions, *segment) for segment in pairwise(path))], axis=0)

    def zeros(self, points: Sequence[float], q_1: float) -> dict[str, int]:
        """Count the zeros of each function between the first and the last of these rising t, by their names."""
        nodes = range(1, self.inputs.N)
        names = [f"{letter}_{a}" for letter in "QR" for a in nodes]
        # Without its leading term, which has no zero, a function turns slowly on the right too.
        q = q_1 * np.sin(pi * np.array([*nodes, *reversed(nodes)]) / self.n) / np.sin(pi / self.n)

        def functions(place: complex) -> list[acb]:
            Q, R, scale = self.Q(place), self.R(place), self.theta(place).exp()
            values = [f[a] for f in (Q, R) for a in nodes]
            return [value * (q_a * scale).exp() for value, q_a in zip(values, q)]

        def side(t: float) -> list[complex]:
            return [complex(t, shift / 4) for shift in range(-2, 3)]

        top = [complex(t, BORDER) for t in reversed(points)]
        bottom = [complex(t, -BORDER) for t in points]
        phases = self.phases(functions, [*top, *reversed(side(points[0])), *bottom, *side(points[-1]), top[0]])
        return {name: round(turn / (2 * pi)) for name, turn in zip(names, phases[-1] - phases[0])}
