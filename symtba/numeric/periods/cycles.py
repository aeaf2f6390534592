"""Which period an exponent follows: its own a_i, or else a combination of the a_j and Pi_j/(2 pi i)."""

from itertools import combinations_with_replacement, permutations
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

_CLEARLY = 0.1  # a combination must fit this much better than a_i does, and than hbar
_LARGEST_FOR_TWO = 6  # N, up to which two differences of each kind are tried


class Cycle(NamedTuple):
    """The period sum_j n_j a_j + sum_j m_j Pi_j/(2 pi i)."""

    n: tuple[int, ...]
    m: tuple[int, ...]

    @classmethod
    def own(cls, i: int, N: int) -> "Cycle":
        return cls(tuple(1 if j == i else 0 for j in range(N)), (0,) * N)


def _differences(N: int) -> np.ndarray:
    """Return the sums of up to two differences e_j - e_k; for a large N of one."""
    unit = np.eye(N, dtype=int)
    roots = [0 * unit[0], *(x - z for x, z in permutations(unit, 2))]
    count = 2 if N <= _LARGEST_FOR_TWO else 1
    return np.unique([sum(chosen) for chosen in combinations_with_replacement(roots, count)], axis=0)


def _candidates(i: int, N: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the vectors n and the vectors m that are tried for the exponent i."""
    m = _differences(N)
    n = np.vstack([m + c * np.eye(N, dtype=int)[i] for c in (-1, 0, 1, 2)])
    if N == 2:  # a_2 is -a_1, and Pi_1 alone is a period, being half of Pi_1 - Pi_2
        return n - n[:, [1 - i]], np.arange(-4, 5)[:, None] * [1, 0]
    return n - np.sort(n)[:, [(N - 1) // 2]], m  # the a_j sum to zero, so take the shortest form


def followed(exact: complex, i: int, a: np.ndarray, Pi: np.ndarray, hbar: float, slack: float) -> Cycle | None:
    """Return the simplest cycle that comes within `slack`, the accuracy of the sums, of the exact period."""
    missed = abs(exact - a[i])
    if missed <= min(slack, hbar * _CLEARLY):
        return Cycle.own(i, len(a))
    n, m = _candidates(i, len(a))
    duals, rests = m @ Pi / (2j * np.pi), exact - n @ a
    tree = KDTree(np.c_[duals.real, duals.imag])
    near = tree.query_ball_point(np.c_[rests.real, rests.imag], min(slack, _CLEARLY * min(missed, hbar)))
    fits = [Cycle(tuple(n[j].tolist()), tuple(m[k].tolist())) for j, found in enumerate(near) for k in found]
    return min(fits, key=lambda cycle: (np.abs(cycle).sum(), cycle), default=None)
