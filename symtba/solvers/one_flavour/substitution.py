"""Integrals over the L_a = log(1 + Y_a) of both signs, with the exact

    Y_a = e^(+-i pi M N/n) Q_a^[-+1/4] R_a^[+-1/4]/(Q_(a-1)^[-+1/4] R_(a+1)^[+-1/4]).

The integrands come from the caller, so that they can be the formulas that are printed.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import ceil, cos, floor, log, pi
from typing import NamedTuple

from flint import acb, arb

from symtba.balls.enclosures import log_near
from symtba.balls.precision import missing_digits
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.inputs import Inputs
from symtba.solvers.one_flavour.strip import Strip
from symtba.solvers.trapezoid import Rule, step_for, with_error

_MOST_HALVINGS = 2
_SPARE_DIGITS = 2  # of the Q-functions
_STRIDE = 4  # of the points with which the count of zeros starts
_STRIP = 0.8  # of the distance to the poles of the kernels, as those of L may be a little nearer


class Node(NamedTuple):
    a: int
    sign: int


Weight = Callable[[Node, acb], acb]  # the factor of an L at some theta in an integrand


class Substitution:
    """The integrals to some digits, for moments up to an order, and for kernels that lie right of `leftmost`.

    The TBA's mass only plans the grid. Build it and use it at one working precision.
    """

    def __init__(self, inputs: Inputs, digits: int, order: int, leftmost: float, mass: float) -> None:
        self.inputs, self.digits, self.order = inputs, digits, order
        self.nodes = [Node(a, sign) for a in range(1, inputs.N) for sign in (1, -1)]
        n, decay = float(inputs.n), (digits + 3) * log(10)
        knee = floor(min(0, leftmost)) - 2
        step = step_for(_STRIP * pi / (2 * n), decay + order)
        slowest = mass * cos(pi * (inputs.N / 2 - 1) / n)  # the outer nodes have complex masses
        right = max(log(decay / slowest), log(1 + inputs.root_size + abs(inputs.masses[0].rough)))
        self.rule = Rule(step, knee, floor((knee - log(decay + 2)) / step), ceil(right / step))
        self.strip = Strip(inputs, self.rule, digits + _SPARE_DIGITS)
        self.Y = cache(self._exact_Y)

    def _exact_Y(self, t: float) -> list[acb]:
        found = []
        twist = self.inputs.masses[0].ball() * self.inputs.N / self.strip.n
        for a, sign in self.nodes:
            Q, R = self.strip.Q(complex(t, -sign / 4)), self.strip.R(complex(t, sign / 4))
            found.append((sign * twist).exp_pi_i() * Q[a] * R[a] / (Q[a - 1] * R[a + 1]))
        return found

    def points(self) -> list[float]:
        return [j * self.rule.step for j in range(self.rule.first, self.rule.last + 1)]

    def seconds(self) -> float:
        return self.strip.seconds(self.points())

    def reach_the_right_end(self) -> None:
        """Lengthen the rule until every Y is negligible, also in the highest moment."""
        while True:
            t = self.rule.last * self.rule.step
            largest = max(Y.abs_upper() for Y in self.Y(t))
            if largest * (self.order * self.rule.x(t)).exp() < arb(10) ** -(self.digits + 2):
                return
            self.rule = self.rule._replace(last=self.rule.last + 1)

    def zeros(self, q_1: float) -> dict[str, int]:
        """Count the zeros of each Q_a and R_a between the ends of the rule."""
        *others, last = self.points()
        return self.strip.zeros([*others[::_STRIDE], last], q_1)

    def _L(self) -> dict[float, list[acb]]:
        """Return the L at each point, on the branches that vanish far to the right."""
        points = self.points()[::-1]
        for done, t in enumerate(points):
            advance("The TBA's integrals", done / len(points))
            self.Y(t)
        phases = self.strip.phases(lambda place: [1 + Y for Y in self.Y(place.real)], points)
        return {t: [*map(_log_one_plus, self.Y(t), row)] for t, row in zip(points, phases)}

    def _integral(self, weight: Weight, L: dict[float, list[acb]]) -> acb:
        rule, sums = self.rule, [acb(0), acb(0)]  # over the even and the odd points
        for t, values in L.items():
            theta = acb(rule.x(t))
            integrand = sum(weight(node, theta) * value for node, value in zip(self.nodes, values))
            sums[round(t / rule.step) % 2] += integrand * rule.slope(t) * rule.step
        even, odd = sums
        return with_error(even + odd, 2 * even, arb(1), self.digits)

    def integrals(self, weights: Sequence[Weight], seconds: float) -> list[acb]:
        """Return the integral of each weight times L, summed over the nodes. No rule that takes longer is tried."""
        for _ in range(_MOST_HALVINGS + 1):
            if self.seconds() > seconds:
                break
            L = self._L()
            found = [self._integral(weight, L) for weight in weights]
            if max(missing_digits(z, self.digits, 1) for z in found) <= 0:
                return found
            self.rule = self.rule.halved()
        raise ConvergenceError("its integrals converge too slowly, as they do if a zero lies next to the strip")


def _log_one_plus(Y: acb, phase: float) -> acb:
    return log_near(1 + Y, acb(0, phase))
