"""The Toda chain as a matrix in the oscillators of its normal modes, at hbar = 1 and in doubles."""

from itertools import product

import numpy as np
from scipy.linalg import eigh, expm


def toda_levels(N, g, quanta, count):
    """The lowest levels, among the states with at most so many quanta."""
    bonds = np.eye(N) - np.roll(np.eye(N), 1, axis=1)
    stiffness, modes = (x[..., 1:] for x in np.linalg.eigh(bonds.T @ bonds))  # without the centre of mass
    states = np.array([n for n in product(range(quanta + 1), repeat=N - 1) if sum(n) <= quanta])
    lower = np.diag(np.sqrt(np.arange(1, 2 * quanta + 40)), 1)
    omegas = (g + 0.5) * np.sqrt(stiffness)  # at weak coupling the walls are steeper than the well's bottom

    def matrix(factors):
        return np.prod([f[np.ix_(n, n)] for f, n in zip(factors, states.T)], axis=0)

    H = 0
    for m, omega in enumerate(omegas):
        kinetic = -omega / 4 * (lower - lower.T) @ (lower - lower.T)
        H += matrix([kinetic if k == m else np.eye(quanta + 1) for k in range(N - 1)])
    for stretches in bonds @ modes:
        H += g**2 * matrix([expm(a * (lower + lower.T) / np.sqrt(2 * omega)) for a, omega in zip(stretches, omegas)])
    return eigh(H, eigvals_only=True, subset_by_index=(0, count - 1))
