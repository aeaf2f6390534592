"""The start of Newton's method for non-real roots: Q_a to about ten digits all over the strip, and its zeros.

On the left that is the tail. On the right it is Taylor polynomials on three rows of discs, from values that a guide
hands in. The zeros lie in those cells of a fine mesh around which the phase of Q_a turns.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from math import ceil, floor, pi, prod

import numpy as np
import sympy as sp
from flint import acb, arb
from numpy.typing import NDArray

from symtba.balls.enclosures import midpoint
from symtba.balls.precision import bits_between, precision
from symtba.balls.zeros import Circle, Entire
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.excited.strip import MARGIN, search_ends, tail_holds_until
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.tail import Tail

# (inputs, theta, bits) -> Q_1..Q_r at theta - i pi/N, at theta and at theta + i pi/N
Guide = Callable[[Inputs, sp.Expr, int], Sequence[acb]]

_RADIUS = 0.75  # of a disc, which serves for a square of side 1; in units of pi/N
_SHARPNESS = 20  # the bits of a Taylor polynomial on its rim; in its square it has about twice as many
_FIRST_BITS, _BITS = 56, 128  # of the samples, and of the arithmetic
_BLOCK = 256  # columns of the mesh that are searched at a time
_STRAY = 2  # cells; a zero that Newton's method finds farther from its start may be one of the Taylor polynomial alone
REMEDY = "move the moduli a little, or use the ODE"


def polished(f: Callable[[acb], acb], z: acb, bits: int, stride: float, found: Sequence[complex] = ()) -> acb:
    """A zero next to z, other than those `found`: Newton's method, in steps no longer than `stride`."""

    def deflated(x: acb) -> acb:
        return f(x) / prod((x - other for other in found), start=acb(1))

    with precision(2 * bits):
        small = arb(2) ** -(bits // 2 + 8)
        for _ in range(60):
            value = deflated(z)
            step = (small * value / (deflated((z + small).mid()) - value)).mid()
            z = (z - step / (abs(step) / stride).max(1)).mid()
            if abs(step) < small * 2**4:
                return z
    raise ConvergenceError(f"a zero of Q_a did not converge; {REMEDY}")


def tail_function(tail: Tail, a: int) -> Callable[[acb], acb]:
    """Q_a over its leading exponential at b = 1, for the search for its zeros."""
    with precision(tail.scale + 64):
        sizes = [float(abs(weight).log_base(2)) for weight, _ in tail.terms(a)]
    with precision(bits := tail.bits_needed(a) + int(max(0, *sizes))):  # large terms are poles, which cancel
        terms = [(weight, 2 * tail.N * deficit) for weight, deficit in tail.terms(a)]

    def value(theta: acb) -> acb:
        with precision(bits):
            return sum((weight * (rate * theta).exp() for weight, rate in terms), acb(0)).mid()

    return value


def _turns(phases: NDArray, axis: int = -1) -> NDArray:
    """From each point to the next, in whole turns from -1/2 to 1/2."""
    return (np.diff(phases, axis=axis) / (2 * pi) + 0.5) % 1 - 0.5


def guide_calls(inputs: Inputs) -> float:
    """About how many points the guide is asked for."""
    discs = (search_ends(inputs) - tail_holds_until(inputs)) * inputs.N / pi + 1
    return discs * (32 + 8 * sum(map(abs, inputs.rough_roots))) / (1 + inputs.real_moduli)


class Start:
    """Its values are Q_a over the tail's leading exponential."""

    def __init__(self, inputs: Inputs, guide: Guide) -> None:
        self.inputs, self.guide, self.side = inputs, guide, pi / inputs.N
        self.begin, self.end = tail_holds_until(inputs), search_ends(inputs)
        self.spacing = 1.5 / (inputs.N * (2 + sum(map(abs, inputs.rough_roots))))  # for less than half a turn
        self.tail = Tail(inputs, 64)
        with precision(_BITS):
            self.q = [q for q, _ in leading_terms(inputs)]
            self.rates = [2 * inputs.N * self.tail.top(a) for a in range(1, inputs.N)]
        self._from_tail = [tail_function(self.tail, a) for a in range(1, inputs.N)]
        self._guided, self._disc = cache(partial(guide, inputs)), cache(self._taylor)
        self._zeros: list[list[complex]] = [[] for _ in self.q]
        self._searched = [self.end] * inputs.r

    def _taylor(self, a: int, column: int, row: int) -> Callable[[acb], acb]:
        """Of Q_a e^(q e^theta + slope theta), which needs far fewer samples if the slope makes it level."""
        on_axis, radius = acb(self.end - (column + 0.5) * self.side), arb(_RADIUS * self.side)
        with precision(_BITS):
            shift, q = acb(0, row * arb.pi() / self.inputs.N).mid(), self.q[a - 1].mid()

        def sample(slope: float, z: acb, bits: int, _: int = 0) -> acb:
            Q = self._guided(midpoint(z), bits)[(row + 1) * self.inputs.r + a - 1]
            with precision(bits + 32):
                return Q * (q * (z + shift).exp() + slope * (z + shift)).exp()

        try:
            left, right = (abs(sample(0, on_axis + x, _FIRST_BITS)).log() for x in (-radius, radius))
            slope = float((left - right) / (2 * radius))
            circle = Circle(
                Entire(partial(sample, slope), real=False, task="The TBA's start"), on_axis, radius, hidden=1
            )
            p, error = circle.polynomial(_SHARPNESS, 16, _FIRST_BITS)
        except ConvergenceError:
            raise ConvergenceError(f"the search for the zeros of Q_{a} did not converge; {REMEDY}") from None
        bits, rate = _BITS + bits_between(max(map(acb.abs_upper, p.coeffs())), error), self.rates[a - 1].mid()

        def value(theta: acb) -> acb:
            with precision(bits):
                return p((theta - on_axis - shift) / radius) * ((rate - slope) * theta - q * theta.exp()).exp()

        return value

    def _piece(self, a: int, z: complex) -> Callable[[acb], acb]:
        """The form that holds around z."""
        if z.real < self.begin:
            return self._from_tail[a - 1]
        column, row = max(0, floor((self.end - z.real) / self.side)), max(-1, min(1, round(z.imag / self.side)))
        return self._disc(a, column, row)

    def value(self, a: int, theta: acb) -> acb:
        return self._piece(a, complex(theta))(theta).mid()

    def line(self, a: int, first: complex, step: float, count: int) -> list[acb]:
        """At theta = first + j step."""
        split = max(0, min(count, ceil((self.begin - first.real) / step)))
        left = self.tail.sums(a, acb(first), step, split)[0] if split else []
        with precision(_BITS):
            return left + [self.value(a, acb(first) + j * step) for j in range(split, count)]

    def _phases(self, a: int, values: Sequence[acb], theta: NDArray) -> NDArray:
        """Without that of e^(-q e^theta), which turns fast."""
        with precision(32):
            return np.array([float(z.mid().arg()) for z in values]) + (float(self.q[a - 1]) * np.exp(theta)).imag

    def _along(self, a: int, theta: NDArray, step: float) -> NDArray:
        return self._phases(a, self.line(a, complex(theta[0]), step, len(theta)), theta)

    def _clear_until(self, a: int) -> float:
        """Left of this the first term of the tail outweighs all others, so that there is no zero."""
        with precision(self.tail.bits_needed(a)):
            (first, _), *others = self.tail.terms(a)
            sizes = [float(abs(acb(2 * len(others) * weight / first)).log()) for weight, _ in others]
        rates = [2 * self.inputs.N * complex(deficit) for _, deficit in others]
        height = (1 + MARGIN) * self.side
        ends = (-(size + abs(rate.imag) * height) / max(rate.real, 1e-9) for size, rate in zip(sizes, rates))
        return min([self.begin, *ends])

    def _zero_next_to(self, a: int, guess: complex) -> list[complex]:
        """Return a new zero in or next to a cell, if there is one.

        Two zeros next to one edge of the mesh turn the phase along it by more than half a turn. Their count then
        moves to the cell beside them, and a cell may be counted that has no zero left to find.
        """
        known = [z for z in self._zeros[a - 1] if abs(z - guess) < 2 * _STRAY * self.spacing]
        try:
            zero = complex(polished(self._piece(a, guess), acb(guess), 64, self.spacing / 2, known))
        except ConvergenceError:
            return []
        return [zero] if abs(zero - guess) < _STRAY * self.spacing else []

    def zeros(self, a: int, left: float) -> list[complex]:
        """To the right of `left`, by falling real part, and then falling imaginary part."""
        found, height, last = self._zeros[a - 1], (1 + MARGIN) * self.side, max(left, self._clear_until(a))
        y = np.linspace(-height, height, 2 * ceil(height / self.spacing))  # none on the axis, where zeros gather
        while (right := self._searched[a - 1]) > last:
            advance("The TBA's zeros", (a - 1) / self.inputs.r)
            x = right + self.spacing * np.arange(-min(_BLOCK, ceil((right - last) / self.spacing)), 1)
            phases = np.array([self._along(a, x + 1j * level, self.spacing) for level in y])
            windings = np.diff(_turns(phases, 0), axis=1) - np.diff(_turns(phases, 1), axis=0)
            for i, j in np.argwhere(windings > 0.5):
                guess = complex(x[j], y[i]) + (0.47 + 0.41j) * self.spacing
                for _ in range(round(windings[i, j])):
                    found += self._zero_next_to(a, guess)
            self._searched[a - 1] = x[0]
        return sorted((z for z in found if z.real > left), key=lambda z: (-round(z.real, 6), -z.imag))

    def counter(self, a: int, left: float) -> Callable[[Sequence[complex]], int]:
        """By the argument principle: how many more zeros Q_a has around the strip than a list has."""
        height, step = (1 + MARGIN / 2) * self.side, self.spacing / 2
        x = self.end + step * np.arange(-ceil((self.end - left) / step), 1)
        y = np.linspace(-height, height, ceil(2 * height / step) + 1)
        below, above, up, down = x - 1j * height, x + 1j * height, x[-1] + 1j * y, x[0] - 1j * y
        with precision(_BITS):
            right, back = (self._phases(a, [self.value(a, acb(z)) for z in side], side) for side in (up, down))
        phases = np.concatenate([self._along(a, below, step), right, self._along(a, above, step)[::-1], back])
        path = np.concatenate([below, up, above[::-1], down])
        return lambda zeros: round(_turns(phases - sum(np.angle(path - z) for z in zeros)).sum())
