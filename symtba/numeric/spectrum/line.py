"""The levels on the line: the zeros of Q_a as a function of the last modulus, E = -(-1)^a c_N."""

from functools import cached_property
from itertools import pairwise
from math import ceil, exp, log, log10, pi, sin

import numpy as np
from flint import acb, arb
from scipy.optimize import brentq

from symtba import limits
from symtba.balls import precision
from symtba.errors import ConvergenceError, quote
from symtba.numeric import taylor
from symtba.numeric.floquet import baxter
from symtba.numeric.inputs import Inputs, Theta
from symtba.numeric.ode import time_for_a_proof
from symtba.numeric.spectrum.zeros import Entire, Refinement, Zero, zeros_in

_SHARPNESS = 56  # bits of the starting values
_IN_A_DISC = 12  # levels, when discs follow one another along the real axis
_TRUSTED = 0.9  # of a disc's radius
_PARTING_BITS = 2000  # a doublet narrower than this is listed without a proof
_EVALUATIONS = 10  # for each level, in the estimate of the time
_CUBED_SECONDS = 5e-5  # for the roots in one disc, times the cube of their number
_MOST_WIDENINGS = 12


class Classical:
    """H with a number p for the derivative. In doubles: it only places the discs."""

    def __init__(self, inputs: Inputs, theta: Theta, node: int) -> None:
        N, b = inputs.N, inputs.rough_b
        self.chi = (-1) ** node * np.polynomial.Polynomial([c.rough for c in inputs.moduli[::-1]])
        self.ray = np.exp(1j * pi * node / N)  # along which (-1)^a x^N is positive
        self.N, self.size = N, inputs.root_size
        self.weight = (b + 1 / b) * sin(pi * node / N) / (2 * pi)
        least_V = (b ** (-2 * b * b / (1 + b * b)) + b ** (2 / (1 + b * b))) / 2
        self.log_well = N * theta.rough.real + log(least_V)
        self.stationary = self.chi(self.chi.deriv().roots())
        self.least_kinetic = min(self._least_along(ray) for ray in (self.ray, self.ray.conjugate()))
        self.bottom = self.least_kinetic + exp(self.log_well)

    def _least_along(self, ray: complex) -> float:
        along = np.polynomial.Polynomial((self.chi.coef * ray ** np.arange(self.N + 1)).real)
        return float(along(np.append(np.maximum(along.deriv().roots().real, 0), 0)).min())

    def count(self, height: float) -> float:
        """Weyl's estimate of the number of levels up to `height` above the bottom."""
        p, step = np.linspace(0, 2 * self.size + (2 * height) ** (1 / self.N), 4000, retstep=True)
        kinetic = np.concatenate([self.chi(p * ray).real for ray in (self.ray, self.ray.conjugate())])
        room = np.maximum(height + self.least_kinetic - kinetic, 1e-300)
        half_widths = np.logaddexp(0, np.log(2 * room) - self.log_well)  # arccosh(1 + room/well), where that is large
        narrow = np.sqrt(2 * np.exp(np.minimum(np.log(room) - self.log_well, 0)))
        return float(self.weight * step * np.maximum(half_widths, narrow)[room > 1e-300].sum())

    def height(self, count: float) -> float:
        return exp(brentq(lambda x: self.count(exp(x)) - count, -600, 600, xtol=1e-3))


class Line:
    def __init__(self, inputs: Inputs, theta: Theta, node: int, count: int, digits: int) -> None:
        """`inputs` has c_N = 0. Refuses at once what would take too long."""
        self.inputs, self.theta, self.node, self.count, self.digits = inputs, theta, node, count, digits
        self.self_adjoint = 2 * node == inputs.N and inputs.self_adjoint
        self.lost_bits = 0
        task = f"the spectrum at theta={quote(theta.exact)}"
        remedy = "ask for fewer levels or digits, or choose a smaller |theta| or smaller moduli"
        limits.require_time(self._seconds(inputs, digits), task, remedy)  # before doubles could overflow
        self.classical = Classical(inputs, theta, node)
        top = self._at_level(acb(self.classical.bottom + self._reach))
        self.by_baxter = self._baxter_seconds(top, digits) <= time_for_a_proof(top, theta, digits, node)
        searched = count + 1 if self.self_adjoint else max(count + 1, self.classical.count(self._reach))
        search_digits = 30 if self.self_adjoint else 30 + 2 * searched
        seconds = searched * self._seconds(top, search_digits) + count * self._seconds(top, digits)
        for_roots = 0 if self.self_adjoint else _CUBED_SECONDS * searched**3
        self.seconds = _EVALUATIONS * seconds + for_roots
        limits.require_time(self.seconds, task, remedy)

    def _baxter_seconds(self, inputs: Inputs, digits: float) -> float:
        return baxter.estimated_seconds(inputs, self.theta, digits) if inputs.unit_coupling else float("inf")

    def _seconds(self, inputs: Inputs, digits: float) -> float:
        by_steps = taylor.estimated_seconds(inputs, self.theta, ceil(digits), self.node)
        return min(self._baxter_seconds(inputs, digits), by_steps)

    @cached_property
    def _reach(self) -> float:
        """How far from the bottom the search must look. Complex levels gather at the stationary values of chi."""
        wanted = self.classical.height(1.05 * self.count + 1)
        if self.self_adjoint:
            return wanted
        return max(wanted, 1.5 * float(abs(self.classical.stationary - self.classical.least_kinetic).max()))

    def _at_level(self, E: acb) -> Inputs:
        return self.inputs.with_last(E if self.node % 2 else -E)

    def _Q(self, E: acb, bits: int, hidden: int) -> acb:
        with precision(max(64, E.real.bits(), E.imag.bits())):
            inputs = self._at_level(E)
        if not self.by_baxter:
            Q = taylor.q_functions(inputs, self.theta, ceil(bits * log10(2)), self.node)[-1]
            return acb(Q.real) if inputs.real_Q(self.node) else Q
        (Q,), working = baxter.converged(
            inputs,
            self.theta,
            bits + hidden + (self.lost_bits or baxter.first_bits(inputs, self.theta, 0)),
            read=lambda run: [run.Q(self.node)],
            shortfall=lambda values: _digits_short(values[0], bits),
        )
        # The next point is near, and will lose about as much.
        self.lost_bits = max(0, working - Q.rel_accuracy_bits() - hidden) + 32
        return Q

    @cached_property
    def f(self) -> Entire:
        return Entire(self._Q, self.inputs.real_Q(self.node))

    def _disc(self, centre: float, radius: float, first: float, last: float) -> list[acb]:
        """`first` and `last` are Weyl's counts at its two ends."""
        guesses = [self.classical.bottom + self.classical.height(n) for n in np.arange(first + 0.5, last)]
        found = zeros_in(self.f, acb(centre), arb(radius), _SHARPNESS, guesses=guesses)
        return sorted(found, key=lambda z: z.real.mid())

    def _along_the_axis(self) -> list[acb]:
        """All levels of a self-adjoint H are real and above the bottom, so a chain of discs holds them."""
        classical, found, left = self.classical, list[acb](), self.classical.bottom
        while len(found) < self.count:
            expected = min(_IN_A_DISC, self.count - len(found) + 1)
            below = classical.count(left - classical.bottom + 1e-300)
            right = classical.bottom + classical.height(below + expected)
            inside = self._disc((left + right) / 2, (right - left) / (2 * _TRUSTED), below, below + expected)
            # End this stretch in the widest gap near its end, so that no level is counted in two discs.
            marks = [left + 0.85 * (right - left), right]
            marks[1:1] = [float(z.real) for z in inside if marks[0] < z.real < right]
            end = sum(max(pairwise(marks), key=lambda gap: gap[1] - gap[0])) / 2
            kept = [z for z in inside if left <= z.real.mid() < end]
            beyond = [z for z in inside if z.real.mid() >= end]
            found, left = found + kept, end
        return found + beyond

    def _in_one_disc(self) -> list[acb]:
        """Levels may lie anywhere. The disc grows until it reaches well beyond those asked for."""
        bottom, radius = self.classical.bottom, self._reach
        for _ in range(_MOST_WIDENINGS):
            expected = self.classical.count(radius)
            found = self._disc(bottom, radius, 0, expected)
            if len(found) >= self.count and all(abs(z - bottom) < 0.97 * radius for z in found[: self.count]):
                return found
            radius = self.classical.height(expected + max(2, expected / 4, self.count - len(found)))
        raise ConvergenceError("the search cannot show that no level is missing; ask for fewer levels")

    def levels(self) -> tuple[list[Zero], bool]:
        """At least `count` of the lowest, and whether their balls are proved."""
        starts = self._along_the_axis() if self.self_adjoint else self._in_one_disc()
        provable = self.self_adjoint and self.by_baxter
        spacing = arb(self.classical.height(2) - self.classical.height(1))
        refinement = Refinement(self.f, self.digits, spacing, _PARTING_BITS if provable else 0)
        zeros = refinement.first(self.count + (not self.self_adjoint), starts)
        return zeros, provable and all(zero.changes_sign for zero in zeros)


def _digits_short(z: acb, bits: int) -> float:
    return float("inf") if z.contains(0) else (bits - z.rel_accuracy_bits()) * log10(2)
