"""Where Q_a has zeros for non-real roots, and where the tail describes them: guesses in doubles, at b = 1.

The term of a subset I in the tail has about the size exp(-2N Re(l_I theta) - pi sum_{i in I, k not in I} |Im l_ik|).
Zeros lie where the two largest terms are equal.
"""

from collections.abc import Iterator
from itertools import combinations
from math import ceil, log, pi

import numpy as np
from numpy.typing import NDArray

from symtba import limits
from symtba.errors import InputError
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.tail import CUT

MARGIN = 0.5  # zeros are divided out up to |Im theta| = (1 + MARGIN) pi/N, so that L is analytic up to MARGIN pi/N
SEARCHED = 1.6  # they are looked for a little farther, in units of pi/N, so that no cluster is cut
LISTED = -3  # the result lists the zeros to the right of this


def _terms(inputs: Inputs) -> Iterator[tuple[NDArray, NDArray]]:
    """Yield for each node the rates 2N l_I and the logarithms of the weights, by subset."""
    if inputs.r > limits.TBA_COMPLEX_RANK:
        raise InputError(f"with non-real roots the TBA has the limit r = {limits.TBA_COMPLEX_RANK}; use the ODE")
    N, roots = inputs.N, np.array(inputs.rough_roots)
    distances = abs(roots.imag[:, None] - roots.imag)
    for a in range(1, N):
        chosen = np.array([[i in subset for i in range(N)] for subset in combinations(range(N), a)], float)
        yield 2 * N * chosen @ roots, -pi * ((chosen @ distances) * (1 - chosen)).sum(axis=1)


def tail_holds_until(inputs: Inputs, D: float, height: float = 1 + MARGIN) -> float:
    """Return the theta left of which the tail has an error of e^-D for |Im theta| < height pi/N.

    Off the real axis a subset with a large imaginary part can outweigh those that the cut keeps.
    """
    N = inputs.N
    ends = [-D / (2 * N * CUT[0])]
    for rates, weights in _terms(inputs):
        kept = rates.real > rates.real.max() - 2 * N * CUT[0]
        sizes = weights + np.outer(np.linspace(-1, 1, 9) * height * pi / N, rates.imag)
        excess = D + sizes[:, ~kept, None] - sizes[:, None, kept]
        slopes = rates.real[kept] - rates.real[~kept, None]
        ends += [*(-excess / slopes).max(axis=2).ravel()]
    return float(min(ends))


def search_ends(inputs: Inputs) -> float:
    """Return a theta right of all zeros.

    The formula is fitted, and no zero has been seen within 0.3 of it. One beyond it would keep the solution from
    meeting its tail.
    """
    return log(1 + 1.2 * inputs.root_size) + 0.6


def zero_count(inputs: Inputs, left: float) -> int:
    """Estimate the zeros of all Q_a right of `left`, by the turning of the largest term along the two edges."""
    x, step = np.linspace(left, search_ends(inputs), 200, retstep=True)
    edge, turning = 1j * (1 + MARGIN) * pi / inputs.N, 0.0
    for rates, weights in _terms(inputs):
        above, below = ((weights - np.outer(x + y, rates).real).argmax(axis=1) for y in (edge, -edge))
        turning += (rates[above] - rates[below]).imag.sum() * step
    return ceil(turning / (2 * pi))
