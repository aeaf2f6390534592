"""Zeros that nearly meet, and conditions that stay independent when they do.

A *string* is four zeros: Q_a and Q_(a+1) each have one next to a point z, and one next to z + i pi/N. The Q-system then
has Y_a = c (theta - own)^2/(theta - other) at both levels, where `own` is the zero of Q_a there. If the two Q are
equal, as the middle ones are for symmetric roots, the four conditions Y = -1 hold for a string anywhere. Its place is
fixed by what remains of them once their common factor, the square of the gap between the two Q, is divided out.

A *pair* is two zeros of one Q_a that nearly coincide. Their conditions are replaced by their sum and their divided
difference, and their unknowns by their centre and the square of their distance.
"""

from math import pi
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtba.solvers.tba_zeros.strip import MARGIN

_STRING = 0.04  # the largest gap in one, in units of pi/N; far above the error of the start, as its square must be
_PAIR = 0.02  # the largest distance in one


class String(NamedTuple):
    """The indices of the zeros in a string. Each level has first that of Q_a, and then that of Q_(a+1)."""

    inner: tuple[int, int]  # the level that is nearer to the real axis
    outer: tuple[int, int]

    @property
    def members(self) -> list[int]:
        return [*self.inner, *self.outer]


def _next_to(point: complex, node: int, z: NDArray, nodes: NDArray, gap: float) -> int | None:
    distances = np.where(nodes == node, abs(z - point), np.inf)
    nearest = int(distances.argmin())
    return nearest if distances[nearest] < gap else None


def strings(z: NDArray, nodes: NDArray, N: int) -> list[String]:
    """Find them among rough zeros, whose nodes count from 0."""
    side, found, taken = pi / N, [], set[int]()
    for first in np.argsort(abs(z.imag)).tolist():
        a = nodes[first]
        second = _next_to(z[first], a + 1, z, nodes, _STRING * side)
        if second is None or abs(z[first].imag) > (MARGIN + _STRING / 2) * side:
            continue
        for partner in (z[first] + 1j * side, z[first] - 1j * side):
            third, fourth = (_next_to(partner, b, z, nodes, _STRING * side) for b in (a, a + 1))
            if third is not None and fourth is not None and taken.isdisjoint((first, second, third, fourth)):
                found.append(String((first, second), (third, fourth)))
                taken |= {first, second, third, fourth}
    return found


def pairs(z: NDArray, nodes: NDArray, taken: set[int]) -> list[tuple[int, int]]:
    """Find them among those rough zeros that are not `taken` by a string."""
    close = (abs(z[:, None] - z) < _PAIR) & (nodes[:, None] == nodes)
    found, taken = [], set(taken)
    for i, k in np.argwhere(np.triu(close, 1)).tolist():
        if taken.isdisjoint((i, k)):
            found.append((i, k))
            taken |= {i, k}
    return found
