"""The zeros of a function in a rectangle, from its logarithm in doubles.

They lie in those cells of a fine mesh around which its phase turns. The phase must turn by less than half a turn from
one point of the mesh to the next, except next to a zero.
"""

from collections.abc import Callable, Sequence
from math import ceil, pi

import numpy as np
from numpy.typing import NDArray

Logarithm = Callable[..., NDArray]  # of an array of points, and optionally of the points near which they lie

STRIDE = 8  # cells; the mesh is first followed only along every eighth line
_STRAY = 3  # cells; a zero that is found farther from its guess is not the one that was counted there
_NUDGE = 1e-5  # for the derivative; a step this small is also the last
_MOST_STEPS = 50


def _turns(phases: NDArray, axis: int = -1) -> NDArray:
    """Return the change from each point to the next, in whole turns from -1/2 to 1/2."""
    return (np.diff(phases, axis=axis) / (2 * pi) + 0.5) % 1 - 0.5


def _windings(phases: NDArray) -> NDArray:
    """Return how often the phase turns around each cell. The axes are (row, column)."""
    return np.rint(np.diff(_turns(phases, 0), axis=1) - np.diff(_turns(phases, 1), axis=0)).astype(int)


def guesses(logarithm: Logarithm, x: NDArray, y: NDArray) -> NDArray:
    """Return a point in or next to its cell for each zero. Both sides have a multiple of STRIDE cells."""
    mesh = x + 1j * y[:, None]
    phases = np.zeros(mesh.shape)
    on_a_line = (np.arange(len(y))[:, None] % STRIDE == 0) | (np.arange(len(x)) % STRIDE == 0)
    phases[on_a_line] = logarithm(mesh[on_a_line]).imag
    # The sum of the windings in a block depends on its border alone.
    blocks = _windings(phases).reshape(len(y) // STRIDE, STRIDE, -1, STRIDE).sum(axis=(1, 3))
    occupied = np.kron(blocks > 0, np.ones((STRIDE, STRIDE), bool))
    inside = np.pad(occupied, ((0, 1), (0, 1))) & ~on_a_line
    phases[inside] = logarithm(mesh[inside]).imag
    counts = np.where(occupied, _windings(phases), 0).clip(min=0)
    corners = np.repeat(mesh[:-1, :-1].ravel(), counts.ravel())
    # They are spread around the centres, so that no two are equal, or mirror images that could never become real.
    spread = 0.2 * np.exp(1j * np.arange(1, len(corners) + 1))
    return corners + (x[1] - x[0]) * (0.5 + 0.5j + spread)


def sharpened(logarithm: Logarithm, starts: NDArray, found: Sequence[complex], spacing: float) -> NDArray:
    """Return the zeros to which these guesses lead, by Newton's method with neighbours repelling one another.

    Two zeros next to one edge of the mesh move a count to the cell beside theirs, so a guess may be a cell off, or
    have no zero left to find.
    """
    z, moving = starts.copy(), np.ones(len(starts), bool)
    # Over a cell the function may grow by more than a zero makes it fall. So that growth is measured and divided out.
    east, west, north, south = (logarithm(starts + 2 * spacing * x, starts).real for x in (1, -1, 1j, -1j))
    growth = (east - west - 1j * (north - south)) / (4 * spacing)
    for _ in range(_MOST_STEPS):
        if not moving.any():
            break
        here, near = z[moving], starts[moving]
        slopes = np.expm1(logarithm(here + _NUDGE, near) - logarithm(here, near)) / _NUDGE
        gaps = here[:, None] - np.append(z, found)
        is_neighbour = (gaps != 0) & (abs(gaps) < _STRAY * spacing)
        repulsion = np.divide(1, gaps, out=np.zeros_like(gaps), where=is_neighbour).sum(axis=1)
        steps = 1 / (slopes - growth[moving] - repulsion)
        z[moving] -= steps / np.maximum(1, 2 * abs(steps) / spacing)
        moving[moving] = abs(steps) > _NUDGE
    return z[~moving & (abs(z - starts) < _STRAY * spacing)]


def missing(logarithm: Logarithm, zeros: NDArray, left: float, right: float, height: float, step: float) -> int:
    """Tell by the argument principle how many more zeros than these the rectangle holds."""
    x = np.linspace(left, right, ceil((right - left) / step) + 1)
    y = np.linspace(-height, height, ceil(2 * height / step) + 1)
    path = np.concatenate([x - 1j * height, right + 1j * y, x[::-1] + 1j * height, left - 1j * y])
    phases = logarithm(path).imag
    # Divided out, a zero next to the path cannot turn the phase too fast.
    for z in zeros[(left - 1 < zeros.real) & (zeros.real < right + 1)]:
        phases -= np.angle(path - z)
    return round(_turns(phases).sum())
