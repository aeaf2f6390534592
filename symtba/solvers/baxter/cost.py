"""The precision and the time that a run of Baxter's equation will need, guessed in doubles."""

from math import exp, inf, log, pi

import numpy as np

from symtba.balls import bits_for
from symtba.number import GUARD_DIGITS
from symtba.solvers.baxter.minimal import term_count
from symtba.solvers.inputs import Inputs, Theta

SPARE_BITS = 48
_FARTHEST = 50  # Re theta, far beyond the limit on time, and finite as a double's exponent
_LARGEST_SIZE = 1e6  # likewise
_SAME = 1e-12  # numbers this close count as equal


def series_size(inputs: Inputs, theta: Theta) -> float:
    return max(1, inputs.root_size, exp(min(theta.rough.real, _FARTHEST)))


def _resonance(inputs: Inputs, theta: Theta) -> float:
    """What roots an integer apart lose at least, as a logarithm. Only L parts their multipliers, the less the
    larger chi is between them, and each member of such a cluster costs that much."""
    roots, log_L, worst = np.array(inputs.sharp_roots), inputs.N * theta.rough.real - log(2), 0.0

    def log_chi(x: np.ndarray) -> float:
        """Summed over the points, without the factors that vanish."""
        factors = abs(x[:, None] - roots)
        return float(np.log(factors[factors > _SAME]).sum())

    for i, root in enumerate(roots):
        gaps = np.delete(roots, i) - root
        if whole := [round(gap.real) for gap in gaps if abs(gap - round(gap.real)) < _SAME]:
            gap = min(whole, key=abs)
            path = root + np.sign(gap) * np.arange(max(1, abs(gap)))
            worst = max(worst, len(whole) * (log_chi(path) - len(path) * log_L))
    return worst


def first_bits(inputs: Inputs, theta: Theta, digits: float) -> int:
    """With a guess at the loss: the multipliers span e^(2 pi |Im sigma|), and Im sigma grows as e^theta."""
    from_theta = (1 + 4 * log(inputs.N)) * inputs.N * exp(min(theta.rough.real, _FARTHEST))
    from_roots = pi * sum(abs(root.imag) for root in inputs.rough_roots)
    return (
        bits_for(digits + GUARD_DIGITS + (from_theta + from_roots + _resonance(inputs, theta)) / log(10)) + SPARE_BITS
    )


def seconds_at(inputs: Inputs, theta: Theta, bits: int) -> float:
    """Of one run, fitted to measured ones."""
    N, size = inputs.N, series_size(inputs, theta)
    terms = term_count(bits, N, size)
    steps, product = 2 * terms + 4 * size, 3e-7 * (1 + (bits / 600) ** 1.6)
    return (4 * N * steps * (2 + N / 16) + 60 * terms + 2 * N**3) * product + 2e-3


def estimated_seconds(inputs: Inputs, theta: Theta, digits: float) -> float:
    if not theta.within_limit() or series_size(inputs, theta) > _LARGEST_SIZE:
        return inf
    return seconds_at(inputs, theta, first_bits(inputs, theta, digits))
