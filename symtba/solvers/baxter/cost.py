"""The precision and the time that a run of Baxter's equation will need, guessed in doubles."""

from math import exp, inf, log, pi

import numpy as np

from symtba import limits
from symtba.balls.precision import GUARD_DIGITS, bits_for
from symtba.solvers.baxter.arguments import Moduli, Point
from symtba.solvers.baxter.minimal import term_count

SPARE_BITS = 48
_FARTHEST = 50  # Re theta, far beyond the limit on time, and finite as a double's exponent
_LARGEST_SIZE = 1e6  # likewise
_ROUNDS = 20  # of an iteration that comes nearer by at least 1/N of the way in each
_SAME = 1e-12  # numbers this close count as equal


def _coupling_size(inputs: Moduli, theta: Point) -> float:
    """Return about the |x| up to which z M(x) outweighs chi(x)^2. Without flavours that is e^theta."""
    log_size = log_scale = min(theta.rough.real, _FARTHEST)
    heavy = [log(abs(M.rough)) for M in inputs.masses if M.rough]
    light = len(inputs.masses) - len(heavy)
    power = 2 * inputs.N - len(inputs.masses)
    for _ in range(_ROUNDS if heavy else 0):
        of_masses = sum(max(log_size, x) for x in heavy) + light * log_size
        log_size = (power * log_scale + of_masses) / (2 * inputs.N)
    return exp(min(log_size, _FARTHEST))


def series_size(inputs: Moduli, theta: Point) -> float:
    return max(1, inputs.root_size, _coupling_size(inputs, theta))


def _log_chi(roots: np.ndarray, points: np.ndarray) -> float:
    """Return log |chi| summed over the points, without the factors that vanish."""
    factors = abs(points[:, None] - roots)
    return float(np.log(factors[factors > _SAME]).sum())


def _resonance(inputs: Moduli, theta: Point) -> float:
    """Return the logarithm of what roots an integer apart lose at least.

    Only L parts their multipliers, the less the larger chi is between them. Each member of a cluster costs that much.
    """
    roots = np.array(inputs.sharp_roots)
    log_L = (inputs.N - len(inputs.masses) / 2) * theta.rough.real - log(2)
    worst = 0.0
    for i, root in enumerate(roots):
        gaps = np.delete(roots, i) - root
        if whole := [round(gap.real) for gap in gaps if abs(gap - round(gap.real)) < _SAME]:
            gap = min(whole, key=abs)
            path = root + np.sign(gap) * np.arange(max(1, abs(gap)))
            worst = max(worst, len(whole) * (_log_chi(roots, path) - len(path) * log_L))
    return worst


def first_bits(inputs: Moduli, theta: Point, digits: float) -> int:
    """Add a guess at the loss. The multipliers span e^(2 pi |Im sigma|), and Im sigma grows as e^theta."""
    from_theta = (1 + 4 * log(inputs.N)) * inputs.N * _coupling_size(inputs, theta)  # fitted to measured losses
    from_roots = pi * sum(abs(root.imag) for root in inputs.rough_roots)
    lost = (from_theta + from_roots + _resonance(inputs, theta)) / log(10)
    return bits_for(digits + GUARD_DIGITS + lost) + SPARE_BITS


def seconds_at(inputs: Moduli, theta: Point, bits: int) -> float:
    """Estimate the time of one run. The coefficients are fitted to measured ones."""
    N, size = inputs.N, series_size(inputs, theta)
    terms = term_count(bits, N, size)
    steps = 2 * terms + 4 * size  # of one recurrence, which runs 4N times
    products = 4 * N * steps * (2 + N / 16) + 60 * terms + 2 * N**3  # the recurrences, the series and the determinants
    # The product for Q_N runs the recurrence down to each mass.
    products += sum(steps + max(0, -M.rough.real) for M in inputs.masses) * (2 + N / 16)
    return products * 3e-7 * (1 + (bits / 600) ** 1.6) + 2e-3


def estimated_seconds(inputs: Moduli, theta: Point, digits: float) -> float:
    if not abs(theta.rough) <= limits.THETA or series_size(inputs, theta) > _LARGEST_SIZE:
        return inf
    return seconds_at(inputs, theta, first_bits(inputs, theta, digits))
