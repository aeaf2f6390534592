"""The classical a_i in double precision, quickly: along the same path, by Gauss's rule in phi, where c = cos(phi)."""

from cmath import acos
from collections.abc import Sequence
from functools import lru_cache
from math import cos, pi
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from symtba.solvers.sheets.curve import Parting, detours

Complex = NDArray[np.complex128]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_PANEL, _LONGEST = 0.5, 0.8  # of the distance to the nearest branch point; and in phi
_GAUSS_ERROR = 2e-4  # of such a panel, as a share of the sheet's variation
_ROUNDING = 1e-14  # of a polynomial's value, relative to its terms
_SAME = 1e-12  # branch points this close are one
_LEAST = 1e-5  # how near the path comes to a branch point at c = 0, as a share of its detour
_SHORT_OF_A_PINCH = 3e-3  # how near it comes in phi to one at its end
_CLOSE = 1e-6  # branch points nearer than this to one another, or to the path, are left to the balls
_MOST_PANELS = 150


class Rough(NamedTuple):
    means: Complex
    second: Complex  # the terms of order hbar^2, at hbar = 1
    error: NDArray[np.float64]  # an estimate


def _distinct(points: Sequence[complex], *, real: bool) -> list[acb] | None:
    """Return the branch points, or None if doubles cannot tell on which side of the path they lie.

    For real data, those at the axis lie on it.
    """
    kept: list[complex] = []
    for z in points:
        on_axis = abs(z.imag) < _CLOSE * abs(z) and abs(z.real) < 1
        if on_axis and (not real or abs(z.imag) > _SAME * abs(z)):
            return None
        z = z.real if on_axis else z
        if all(abs(z - other) > _SAME * abs(z) for other in kept):
            kept.append(z)
    return [*map(acb, kept)]


def _panels(corners: Sequence[complex], singular: Sequence[complex]) -> Complex | None:
    """Return the ends of panels in phi, from each corner to the next."""
    ends = [corners[0]]
    for corner in corners[1:]:
        while ends[-1] != corner and len(ends) <= _MOST_PANELS:
            left, reach = corner - ends[-1], min(_LONGEST, _PANEL * min(abs(z - ends[-1]) for z in singular))
            ends.append(corner if abs(left) <= reach else ends[-1] + left * reach / abs(left))
    return np.array(ends) if len(ends) <= _MOST_PANELS else None


def _followed(roots: Complex, start: Sequence[complex]) -> Complex | None:
    """Put the roots at each of some successive points in the order that continues the point before."""
    N = len(start)
    before = np.vstack([start, roots[:-1]])
    successors = abs(before[:, :, None] - roots[:, None, :]).argmin(axis=2)  # by point and root
    if (np.sort(successors) != np.arange(N)).any():
        return None
    order, orders = list(range(N)), []
    for step in successors.tolist():
        order = [step[i] for i in order]
        orders.append(order)
    return np.take_along_axis(roots, np.array(orders), axis=1)


@lru_cache(maxsize=16)  # a scan in theta asks again
def _shape(W: tuple[complex, ...]) -> tuple[Complex, Complex, Complex]:
    """Return the companion matrix, the critical values by rising size, and W with three derivatives, from x^0 up."""
    companion = np.eye(len(W) - 1, k=-1, dtype=complex)
    companion[0] = np.negative(W[1:])
    derivatives = np.array([np.pad(np.polyder(W, n), (min(n, len(W)), 0))[::-1] for n in range(4)], complex)
    values = np.polyval(W, np.roots(np.polyder(W))).astype(complex)
    return companion, values[np.argsort(abs(values))], derivatives


def _roots_at(companion: Complex, C: NDArray) -> Complex:
    companions = np.repeat(companion[None], len(C), axis=0)
    companions[:, 0, -1] += C
    return np.asarray(np.linalg.eigvals(companions), complex)


def _nodes(path: Sequence[complex], singular: Sequence[complex]) -> tuple[Complex, Complex] | None:
    """Return the values of c and the weights in phi, along a path through these corners in c."""
    ends = _panels([*map(acos, path)], singular)
    if ends is None:
        return None
    half = np.diff(ends)[:, None] / 2
    return np.cos(ends[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def _means(derivatives: Complex, C: Complex, x: Complex, weights: Complex, errors: NDArray) -> Rough:
    """Sum over the nodes. `x` and the `errors` of the rule are by node and sheet."""
    powers = x[..., None] ** np.arange(derivatives.shape[1])
    slope, bend, third = (powers @ derivatives[1:].T).transpose(2, 0, 1)
    noise = _ROUNDING * (abs(powers) @ abs(derivatives[0])) / abs(slope)
    second = C[:, None] * (bend * bend - slope * third) / (24 * slope**3)  # O_2 applied to x
    return Rough(weights @ x, weights @ second, abs(weights) @ (errors + noise))


def rough_means(W: tuple[complex, ...], scale: complex, sheets: Sequence[Parting], *, real: bool) -> Rough | None:
    """Integrate for the monic W, whose coefficients are given from the top. Return None where doubles fail."""
    companion, values, derivatives = _shape(W)
    points = values / scale
    meetings = round(sum(1 - 1 / sheet.multiplicity for sheet in sheets))  # m equal roots are m - 1 branch points
    if not np.isfinite(points).all() or (abs(points) < _CLOSE).sum() != meetings:
        return None
    points[:meetings] = 0
    distinct = _distinct([z for z in points.tolist() if abs(z * z - 1) > _CLOSE], real=real)
    if distinct is None:
        return None
    corners = [complex(z) for z in detours(distinct, -1, 1)]
    singular = [x for angle in np.arccos(points).tolist() for x in (angle, -angle, 2 * pi - angle)]
    first = next((c for c in corners if c.real == 0), 0j)
    start = [complex(sheet.root) for sheet in sheets]
    if meetings:  # climb up from just above c = 0, where the roots have barely parted
        parted = [complex(sheet.at(arb(first.imag * _LEAST))) for sheet in sheets]
        climb = _followed(_roots_at(companion, scale * first * np.geomspace(_LEAST, 1, 40)), parted)
        if climb is None:
            return None
        start = list(climb[-1])
    halves = []
    for end in (-1, 1):
        is_pinched = any(abs(z - end) < _CLOSE for z in points.tolist())
        short = _SHORT_OF_A_PINCH if is_pinched else 0
        on_the_way = [c for c in corners[::end] if end * c.real > 0]
        if (rule := _nodes([first, *on_the_way, end * cos(short)], singular)) is None:
            return None
        C, weights = scale * rule[0], rule[1] / -end
        weights[-1] += short
        if (x := _followed(_roots_at(companion, C), start)) is None:
            return None
        halves.append((C, x, weights / pi, (_GAUSS_ERROR + short / 10) * abs(x - start)))
    return _means(derivatives, *map(np.concatenate, zip(*halves)))
