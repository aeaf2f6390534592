"""The start of Newton's method: the zeros of Q_a and eps~_a, to a few digits. It leaves no trace in the solution."""

from collections.abc import Sequence
from math import ceil, log, pi

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from symtba.balls.precision import precision
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba_zeros import search
from symtba.solvers.tba_zeros.rough import REMEDY, Guide, RoughQ, TailSum
from symtba.solvers.tba_zeros.sources import cartan
from symtba.solvers.tba_zeros.strip import SEARCHED, search_ends, tail_holds_until

_USUAL_ERROR, _SHARP_ERROR = 1e-5, 1e-11
_BLOCK = 64 * search.STRIDE  # columns of the mesh that are searched at a time
_COUNTED = 1.25  # the height of the rectangle for the argument principle, in units of pi/N
_MOST_STEPS = 60


def polished(f: TailSum, z: complex, bits: int, neighbours: Sequence[acb]) -> acb:
    """Return the zero of the tail next to z, other than its `neighbours`, by Newton's method."""
    zero = acb(z)
    with precision(f.bits):
        last_step = arb(2) ** -(bits // 2 + 8)  # the error is then about its square
        for _ in range(_MOST_STEPS):
            value, slope = f.with_slope(zero)
            step = (value / (slope - sum(value / (zero - other) for other in neighbours))).mid()
            zero = (zero - step).mid()
            if abs(step) < last_step:
                return zero
    raise ConvergenceError(f"a zero of Q_a did not converge; {REMEDY}")


class Start:
    """A `sharp` one has more digits and a finer mesh, for moduli at which the usual one leads astray."""

    def __init__(self, inputs: Inputs, guide: Guide, *, sharp: bool = False) -> None:
        self.inputs, self.end, self.sharp = inputs, search_ends(inputs), sharp
        error = _SHARP_ERROR if sharp else _USUAL_ERROR
        # A run that changes the polynomial by 100 times the error leaves it within that.
        self.Q = RoughQ(inputs, guide, tail_holds_until(inputs, -log(error)), self.end, 100 * error)
        self.spacing = 1.5 / (inputs.N * (2 + sum(map(abs, inputs.rough_roots))))  # for less than half a turn
        if sharp:
            self.spacing /= 2
        self._zeros: list[list[complex]] = [[] for _ in range(inputs.r)]
        self._searched = [self.end] * inputs.r

    def zeros(self, a: int, left: float) -> list[complex]:
        """Return those to the right of `left`, by falling real part, and then falling imaginary part."""
        found, logarithm = self._zeros[a - 1], self.Q.of_node(a)
        height = SEARCHED * pi / self.inputs.N
        rows = search.STRIDE * ceil(2 * height / self.spacing / search.STRIDE)
        # It is a little lopsided, so that no line lies on the axis, where zeros gather.
        y = np.linspace(-height, height + 0.7 * self.spacing, rows + 1)
        while (right := self._searched[a - 1]) > left:
            advance("The TBA's zeros", (a - 1) / self.inputs.r)
            columns = min(_BLOCK, search.STRIDE * ceil((right - left) / self.spacing / search.STRIDE))
            x = right + self.spacing * np.arange(-columns, 1)
            found += search.sharpened(logarithm, search.guesses(logarithm, x, y), found, self.spacing).tolist()
            self._searched[a - 1] = x[0]
        return sorted((z for z in found if z.real > left), key=lambda z: (-round(z.real, 3), -z.imag))

    def missing(self, a: int, zeros: Sequence[complex], left: float, right: float) -> int:
        """Tell by the argument principle how many more zeros Q_a has in this part of the strip than these."""
        height = _COUNTED * pi / self.inputs.N
        return search.missing(self.Q.of_node(a), np.array(zeros), left, right, height, self.spacing / 2)

    def epsilon(self, theta: NDArray, zeros: Sequence[Sequence[complex]]) -> NDArray:
        """Return eps~ up to multiples of 2 pi i, by node and point. The points must lie left of the `end`."""
        log_quotients = []
        for a, of_node in enumerate(zeros, 1):
            log_Z = np.log(-np.expm1(np.array(of_node, complex)[:, None] - theta)).sum(axis=0)
            log_quotients.append(self.Q.log_Q(a, theta + 0j) - log_Z)
        return -cartan(self.inputs.r) @ log_quotients
