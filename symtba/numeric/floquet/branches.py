"""Which logarithm of each multiplier is called sigma_i.

1. Multipliers are paired with roots, and shifted by integers, so that sum |sigma_i - lambda_i|^2 is least.
2. If the sum is then not zero, the exponents that it costs least are shifted by one more.
3. Two exponents trade multipliers, with their sum kept, as long as that lowers the sum of squares.

To settle ties the roots are first spread by a little: the earlier a root, the larger its real and imaginary parts.
The choice is one of names: every choice with sum zero gives exponents, and the same Q_a.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from flint import acb
from scipy.optimize import linear_sum_assignment

_SPREAD = 1e-7 * (1 + 0.618j)


def _exchange(sigma: list[acb], targets: Sequence[acb]) -> None:
    """In balls, as doubles cannot see which of two very close multipliers is which."""
    exchanged = True
    while exchanged:
        exchanged = False
        for i, k in combinations(range(len(sigma)), 2):
            gap, wanted = sigma[i] - sigma[k], targets[i] - targets[k]
            whole = round(float((gap + wanted).real) / 2)
            if ((gap - whole).conjugate() * (wanted - whole)).real < 0:  # a quarter of the change in the sum of squares
                sigma[i], sigma[k], exchanged = sigma[k] + whole, sigma[i] - whole, True


def exponents(logarithms: Sequence[acb], roots: Sequence[complex]) -> list[acb]:
    """`logarithms` are the exponents up to integers, in any order."""
    N = len(roots)
    targets = np.array(roots) + _SPREAD * (N - 1 - 2 * np.arange(N))
    gaps = targets[:, None] - np.array([complex(x) for x in logarithms])
    shifts = np.round(gaps.real)
    pairs = zip(*linear_sum_assignment(abs(gaps - shifts) ** 2))
    sigma = [logarithms[k] + int(shifts[i, k]) for i, k in pairs]
    excess = round(float(sum(sigma).real))
    direction = 1 if excess > 0 else -1
    farthest = sorted(range(N), key=lambda i: direction * (targets[i].real - float(sigma[i].real)))
    for i in farthest[: abs(excess)]:
        sigma[i] -= direction
    _exchange(sigma, [acb(x) for x in targets])
    return sigma
