"""The classical a_i in double precision, quickly: along the same path, by Gauss's rule in phi, where c = cos(phi)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import acb
from numpy.typing import NDArray

from symtba.numeric.labels import Judge, Roots
from symtba.numeric.sheets.curve import detours, split

Complex = NDArray[np.complex128]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PANEL, _LONGEST = 0.5, 0.8  # of the distance to the nearest branch point; and in phi
_GAUSS_ERROR = 1e-5  # of such a panel, as a share of the sheet's variation
_ROUNDING, _SAME = 1e-14, 1e-12
_LEAST, _SHORT_OF_A_PINCH = (
    1e-5,
    3e-3,
)  # how near the path comes to a branch point at c = 0, and in phi to one at its end
_CLOSE = 1e-6  # branch points nearer than this to one another, or to the path, are left to the balls
_MOST_PANELS = 150


class Rough(NamedTuple):
    means: Complex
    second: Complex  # the terms of order hbar^2, at hbar = 1
    error: NDArray[np.float64]  # an estimate


def _distinct(points: Complex, real: bool) -> list[acb] | None:
    """None if doubles cannot tell on which side of the path they lie. For real data, those at the axis lie on it."""
    kept: list[complex] = []
    for z in points:
        on_axis = abs(z.imag) < _CLOSE * abs(z) and abs(z.real) < 1
        if on_axis and (not real or abs(z.imag) > _SAME * abs(z)):
            return None
        z = z.real if on_axis else z
        if all(abs(z - other) > _SAME * abs(z) for other in kept):
            kept.append(z)
    return [*map(acb, kept)]


def _panels(corners: Sequence[complex], singular: Complex) -> Complex | None:
    """The ends of panels in phi, from each corner to the next."""
    ends = [corners[0]]
    for corner in corners[1:]:
        while ends[-1] != corner and len(ends) <= _MOST_PANELS:
            left, reach = corner - ends[-1], min(_LONGEST, _PANEL * abs(singular - ends[-1]).min())
            ends.append(corner if abs(left) <= reach else ends[-1] + left * reach / abs(left))
    return np.array(ends) if len(ends) <= _MOST_PANELS else None


def _followed(roots: Complex, start: Sequence[complex]) -> Complex | None:
    """The roots at successive points, each in the order that continues the one before."""
    N = len(start)
    nearest = abs(np.vstack([start, roots[:-1]])[:, :, None] - roots[:, None, :]).argmin(axis=2)
    if (np.sort(nearest) != np.arange(N)).any():
        return None
    order, orders = list(range(N)), []
    for step in nearest.tolist():
        orders.append(order := [step[i] for i in order])
    return np.take_along_axis(roots, np.array(orders), axis=1)


def _sheets(W: Sequence[complex], C: NDArray, start: Sequence[complex]) -> Complex | None:
    companions = np.tile(np.eye(len(start), k=-1, dtype=complex), (len(C), 1, 1))
    companions[:, 0] = np.negative(W[1:])
    companions[:, 0, -1] += C
    return _followed(np.linalg.eigvals(companions), start)


def rough_means(W: Sequence[complex], scale: complex, roots: Roots, real: bool, judge: Judge) -> Rough | None:
    """For the monic W, with its coefficients from the top. None where doubles fail."""
    N, points = len(W) - 1, (np.polyval(W, np.roots(np.polyder(W))) / scale).astype(complex)
    meetings = sum(roots.gap(i, i + 1).is_zero() for i in range(N - 1))  # each is a branch point at c = 0
    points = points[np.argsort(abs(points))]
    if not np.isfinite(points).all() or (abs(points) < _CLOSE).sum() != meetings:
        return None
    points[:meetings] = 0
    pinches = {end: abs(points - end) < _CLOSE for end in (-1, 1)}
    if (distinct := _distinct(points[~(pinches[-1] | pinches[1])], real)) is None:
        return None
    corners, angles = [complex(z) for z in detours(distinct, -1, 1)], np.arccos(points)
    singular, sums = np.concatenate([angles, -angles, 2 * np.pi - angles]), np.zeros((3, N), complex)
    first = next((c for c in corners if c.real == 0), 0j)
    start = (
        [*map(complex, split(roots, acb(scale * first * _LEAST), judge))] if meetings else [*map(complex, roots.balls)]
    )
    if meetings:  # up from just above c = 0, where the roots have barely parted
        climb = _sheets(W, scale * first * np.geomspace(_LEAST, 1, 40), start)
        if climb is None:
            return None
        start = list(climb[-1])
    for end in (-1, 1):
        short = _SHORT_OF_A_PINCH * pinches[end].any()
        path = np.arccos([first, *(c for c in corners[::end] if end * c.real > 0), end * np.cos(short)])
        if (ends := _panels(path.tolist(), singular)) is None:
            return None
        half = np.diff(ends)[:, None] / 2
        C, weights = scale * np.cos(ends[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel() / -end
        weights[-1] += short
        if (x := _sheets(W, C, start)) is None:
            return None
        slope, bend, third = (np.polyval(np.polyder(W, n), x) for n in (1, 2, 3))
        noise = _ROUNDING * np.polyval(np.abs(W), abs(x)) / abs(slope)
        sums[:2] += weights @ np.array([x, C[:, None] * (bend**2 - slope * third) / (24 * slope**3)])
        sums[2] += abs(weights) @ ((_GAUSS_ERROR + short / 10) * abs(x - start) + noise)
    return Rough(sums[0] / np.pi, sums[1] / np.pi, sums[2].real / np.pi)
