"""The grid theta_j = j step of the TBA, chosen for the digits asked.

The trapezoid rule converges as exp(-2 pi d/step), d being the distance to the nearest singularity.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, cos, floor, frexp, ldexp, log, pi
from typing import NamedTuple

from symtba import limits
from symtba.balls.precision import bits_for, precision
from symtba.errors import InputError
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.tail import CUT

_DECAY_STRIP = 1.2  # L decays up to |Im theta| = pi/2, but ever more slowly towards it
_STEEPEST = 1e5  # a slope h_a far over the limit on the grid's size, and finite
_GUARD_BITS = 50
_PLAIN_BITS = 400  # longer values count for more than one against the limit


@dataclass(frozen=True)
class Grid:
    """The unknowns lie at j = first..first+size-1, and the tail gives the `reach` points before them."""

    step: float
    first: int
    size: int
    reach: int
    bits: int

    @property
    def tolerance(self) -> int:
        """Return the bits to which the discretisation is meant to be good."""
        return self.bits - _GUARD_BITS

    def theta(self, j: int) -> float:
        return (self.first + j) * self.step  # exact: the step has a short mantissa


class Extent(NamedTuple):
    """What a grid must resolve and cover, for an error of e^-D."""

    D: float
    strip: float  # the distance from the real axis to the nearest singularity of the integrands
    left: float  # the ends of the window
    right: float
    reach: float  # how far the kernels feel to the left of it


def needed_extent(inputs: Inputs, digits: float, order: int) -> Extent:
    """Guess what `digits` digits take. A second grid then tests the guess."""
    N, b, D = inputs.N, inputs.rough_b, digits * log(10)
    roots = inputs.real_roots(64) or inputs.rough_roots
    widest_gap = max(float(abs(x - z)) for x, z in pairwise(roots))
    h = min(_STEEPEST, N * (b + 1 / b) * widest_gap)

    kernel_pole = pi * (1 - abs(1 - b * b) / (1 + b * b)) / N
    singularity_of_L = pi / (h + 1)  # it is measured to lie at pi/h, as in the tail
    strip = min(kernel_pole, _DECAY_STRIP, singularity_of_L)

    tail_rate = CUT[0] * N * (1 + min(b, 1 / b) ** 2)  # at which the tail's error falls to the left
    left = -D / tail_rate - 2 - abs(log(b))  # the last two terms are for the factor before that error

    with precision(64):
        _, mass = leading_terms(inputs)[0]
    last_epsilon = 1.3 * D + 3 * order + 10  # there L is negligible, even in the highest moment
    spread = min(_STEEPEST, max(float(abs(roots[0] - z)) for z in roots))  # large roots delay the rise of epsilon
    right = log(last_epsilon / float(mass) + 2 * spread)

    reach = D + log(10 + h * D)  # the kernels fall as e^-|x|, and L grows as h |x|
    return Extent(D, strip, left, right, reach)


def _step(extent: Extent, order: int) -> float:
    """Return a step with a mantissa of 8 bits, so that all points of the grid are exact doubles."""
    growth = 5 - order * log(cos(extent.strip))  # the logarithm of the highest moment's growth across the strip
    mantissa, exponent = frexp(2 * pi * extent.strip / (extent.D + growth))
    return ldexp(floor(mantissa * 2**8), exponent - 8)


def grid_over(extent: Extent, r: int, digits: float, order: int) -> Grid:
    """Lay out the points, or refuse if they are too many."""
    step = _step(extent, order)
    first = floor(extent.left / step)
    size = ceil((extent.right - extent.left) / step)
    grid = Grid(step, first, size, reach=ceil(extent.reach / step), bits=bits_for(digits) + _GUARD_BITS)
    values = r * (grid.size + grid.reach) * max(1, grid.bits / _PLAIN_BITS)
    if not values <= limits.TBA_VALUES:
        raise InputError(
            f"the TBA's grid would be over the limit of {limits.TBA_VALUES} values; "
            "ask for fewer digits or smaller gaps between the roots, or use the ODE"
        )
    return grid


def choose_grid(inputs: Inputs, digits: float, order: int) -> Grid:
    return grid_over(needed_extent(inputs, digits, order), inputs.r, digits, order)
