"""The grid theta_j = j step of the TBA, chosen for the digits asked.

The trapezoid rule converges as exp(-2 pi d/step), d being the distance to the nearest singularity.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, cos, floor, frexp, ldexp, log, pi

from symtba import limits
from symtba.balls import bits_for, precision
from symtba.errors import InputError
from symtba.solvers.excited.strip import MARGIN, search_ends, tail_holds_until, zero_count
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.tail import CUT

_DECAY_STRIP = 1.2  # L decays up to |Im theta| = pi/2, but ever more slowly towards it
_STEEPEST = 1e5  # a slope h_a far over the limit on the grid's size, and finite
_GUARD_BITS = 50
_PLAIN_BITS = 400  # longer values count for more than one against the limit


@dataclass(frozen=True)
class Grid:
    """Unknowns at j = first..first+size-1; the tail gives the `reach` points before them."""

    step: float
    first: int
    size: int
    reach: int
    bits: int

    @property
    def tolerance(self) -> int:
        """The bits to which the discretisation is meant to be good."""
        return self.bits - _GUARD_BITS

    def theta(self, j: int) -> float:
        return (self.first + j) * self.step  # exact: the step has a short mantissa


def _step(inputs: Inputs, D: float, order: int, h: float) -> float:
    b = inputs.rough_b
    kernel_pole = pi * (1 - abs(1 - b * b) / (1 + b * b)) / inputs.N
    zero_of_one_plus_Y = pi / (h + 1)  # measured to lie at pi/h, the tail's own
    nearest_zero = zero_of_one_plus_Y if inputs.has_real_roots else MARGIN * pi / inputs.N
    d = min(kernel_pole, _DECAY_STRIP, nearest_zero)
    growth = 5 - order * log(cos(d))  # of the highest moment's integrand, across the strip
    mantissa, exponent = frexp(2 * pi * d / (D + growth))
    return ldexp(floor(mantissa * 256), exponent - 8)


def choose_grid(inputs: Inputs, digits: float, order: int) -> Grid:
    """A grid that should give `digits` digits, an error of e^-D. It is a guess, which a second grid then tests."""
    N, b, D = inputs.N, inputs.rough_b, digits * log(10)
    roots = inputs.real_roots(64) or inputs.rough_roots
    h = min(_STEEPEST, N * (b + 1 / b) * max(float(abs(x - z)) for x, z in pairwise(roots)))
    with precision(64):
        mass = float(leading_terms(inputs)[0][1])
    step = _step(inputs, D, order, h)
    tail_rate = CUT[0] * N * (1 + min(b, 1 / b) ** 2)  # at which the tail's error falls to the left
    left = -D / tail_rate - 2 - abs(log(b))
    last_epsilon = 1.3 * D + 3 * order + 10  # where L is negligible, even in the highest moment
    right = log(last_epsilon / mass + 2 * min(_STEEPEST, max(float(abs(roots[0] - z)) for z in roots)))
    reach = D + log(10 + h * D)  # the kernels fall as e^-|x|, and L grows as h |x|
    if not inputs.has_real_roots:
        left = min(left, tail_holds_until(inputs, D, 1), tail_holds_until(inputs))
        right = max(right, search_ends(inputs) + 1)
    grid = Grid(
        step, floor(left / step), ceil((right - left) / step), ceil(reach / step), bits_for(digits) + _GUARD_BITS
    )
    values = inputs.r * (grid.size + grid.reach)
    if not values * max(1, grid.bits / _PLAIN_BITS) <= limits.TBA_VALUES:
        raise InputError(
            f"the TBA's grid would be over the limit of {limits.TBA_VALUES} values; "
            "ask for fewer digits or smaller gaps between the roots, or use the ODE"
        )
    if not inputs.has_real_roots:
        _require_few_zeros(inputs, grid)
    return grid


def _require_few_zeros(inputs: Inputs, grid: Grid) -> None:
    remedy = "ask for fewer digits or smaller moduli, or use the ODE"
    if (count := zero_count(inputs, grid.theta(-grid.reach))) > limits.TBA_ZEROS:
        raise InputError(f"the TBA would need about {count} zeros, over the limit of {limits.TBA_ZEROS}; {remedy}")
    if inputs.r * grid.size + zero_count(inputs, grid.theta(0)) > limits.TBA_UNKNOWNS:
        raise InputError(
            f"with non-real roots the TBA's grid would be over the limit of {limits.TBA_UNKNOWNS} unknowns; {remedy}"
        )
