"""The derivative of the equations with zeros, in doubles.

On the window it is a convolution, and so a product of FFTs. The zeros add a border: a column each for how they move
L~, and a row each for their conditions.
"""

from math import ceil, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg

from symtba.solvers.tba_zeros.bethe import PLACE, RESIDUE, SIDES, Bethe, Y
from symtba.solvers.tba_zeros.convolution import Far
from symtba.solvers.tba_zeros.krylov import Krylov

_FLAT = 40  # beyond this distance from its zero, the slope of a factor is constant in doubles
_SMALL = 1e-4  # a distance below it is taken from the balls, and a series replaces a formula that cancels
_HIGHEST_WAVE = 2.5  # times N; there the kernel's Fourier transform has fallen to about 1e-3


def _slope(x: NDArray) -> NDArray:
    """Return d/dtheta log(1 - e^(z - theta)) at x = theta - z."""
    return 1 / np.expm1(np.clip(x.real, -_FLAT, _FLAT) + 1j * x.imag)


def _slope_without_pole(x: NDArray) -> NDArray:
    small = abs(x) < _SMALL
    away = np.where(small, 1, x)
    return np.where(small, x / 12 - 0.5, _slope(away) - 1 / away)


def _kernels(N: int, x: NDArray, shifts: NDArray) -> tuple[NDArray, NDArray]:
    """Return phi_k and its derivative at x - shifts, where each shift is a multiple of i pi/N. The first axis is k."""
    sign = np.where(x.real < 0, -1, 1)
    E = np.exp(-sign * (x - shifts))
    powers = np.cumprod(np.broadcast_to(E, (2 * N - 1, *x.shape)), axis=0)  # E to E^(2N-1)
    k = np.arange(1, N).reshape(-1, 1, 1)
    low, high = powers[: N - 1], powers[: N - 1 : -1]
    denominator = -np.expm1(-2 * N * sign * x)  # without the shift, which would blur its zero
    norm = N * np.tan(k * pi / (2 * N)) / pi / denominator
    phi = norm * (low - high)
    return phi, sign * (norm * ((2 * N - k) * high - k * low) - phi * 2 * N * (1 / denominator - 1))


class Step(NamedTuple):
    rise: NDArray  # of eps~, by node and point
    moves: NDArray  # of the zeros
    size: float  # in which a rise counts less where Y is small, as the equation is linear there


class Jacobian:
    """`filling` is Y/(1 + Y) on the window, and `mixing` the derivative of the conditions by what they depend on."""

    def __init__(self, bethe: Bethe, L: NDArray, filling: NDArray, far: Far, masses: NDArray, mixing: NDArray) -> None:
        convolution = bethe.convolution
        self.bethe, self.core, self.N = bethe, convolution.core, bethe.N
        self.L, self.filling, self.masses = L, filling, masses
        self.z = bethe.z.astype(complex)
        rounding = (bethe.z - self.z.astype(object)).astype(complex)  # it matters next to a point of the grid
        self.distances = (self.z[:, None] - self.core.theta) + rounding[:, None]  # by zero and point
        self.sines, self.series = convolution.sines.astype(float), convolution.series.astype(float)
        self.far = [self.series * (self.sines @ moments.astype(complex)) for moments in far]  # by mode and n
        self.halves = np.array(convolution.halves, float)
        self.n = np.arange(1, self.core.terms + 1)
        self.L_slopes, self.far_slopes = self._L_slopes(), self._far_slopes()
        self.columns, self.rows, self.scales = self._columns(), *self._rows(mixing)
        self.symbol = self._symbol(filling.shape[1])
        waves = ceil(_HIGHEST_WAVE * self.N * filling.shape[1] * self.core.step / pi)
        self.krylov = Krylov(self._K, (self.N - 1, filling.shape[1]), len(self.z), waves)

    def _symbol(self, size: int) -> NDArray:
        """Return the Fourier transform of the kernel for so many points, by mode."""
        return 2 * fft.fft(self.halves[:, :size], fft.next_fast_len(2 * size)).real - self.halves[:, :1]

    def _convolved(self, symbol: NDArray, f: NDArray) -> NDArray:
        """Convolve along the last axis. The one before it is the node."""
        spectrum = fft.fft(self.sines @ f, symbol.shape[1])
        return self.sines @ fft.ifft(symbol * spectrum, overwrite_x=True)[..., : f.shape[-1]]

    def _L_slopes(self) -> NDArray:
        """Return dL~/dz at a fixed eps~, by zero, node and point of the core."""
        x, turn = -self.distances, 1j * pi / self.N
        filling = np.pad(self.filling, ((0, 0), (self.core.margin,) * 2))
        own = np.eye(self.N - 1)[self.bethe.nodes][:, :, None]
        C = self.bethe.cartan_rows[:, :, None]
        shifted = _slope(x + turn) + _slope(x - turn)
        return own * shifted[:, None] - (C * filling + 2 * own - C) * _slope(x)[:, None]

    def _far_slopes(self) -> list[NDArray]:
        """Return for each end how a zero changes the series from beyond it, by zero, mode and n."""
        sums = np.array(self.bethe.convolution.geometric_sums, float)
        hankel = linalg.hankel(sums[1 : len(self.n) + 1], sums[len(self.n) :])
        own = np.eye(self.N - 1)[self.bethe.nodes][:, :, None]
        C = self.bethe.cartan_rows[:, :, None]
        factors = C + own * (2 * np.cos(self.n * pi / self.N) - 2)
        left = -(factors * np.exp(np.outer(self.core.left - self.z, self.n))[:, None]) @ hankel
        left -= C * sums[: len(self.n)]  # the straight line
        right = (factors * np.exp(np.outer(self.z - self.core.right, self.n))[:, None]) @ hankel
        return [self.series * (self.sines @ moments) for moments in (left, right)]

    def _decays(self, theta: NDArray) -> list[NDArray]:
        """Return e^(-n x) for the distance x from each end, by n and point."""
        return [np.exp(-np.outer(self.n, x)) for x in (theta - self.core.left, self.core.right - theta)]

    def _columns(self) -> NDArray:
        """Return d(phi * L~)/dz on the window, by zero and value."""
        core = self.core
        near = self._convolved(self._symbol(len(core.theta)), self.L_slopes)[:, :, core.window]
        from_afar = sum(x @ decay for x, decay in zip(self.far_slopes, self._decays(core.theta[core.window])))
        return (near + self.sines @ from_afar).reshape(len(self.z), self.filling.size)

    def _of_epsilon(self, shifts: NDArray, weights: NDArray) -> NDArray:
        """Return the derivative by eps~ and by the zeros of sum_b weights_ib eps~_b(z_i - shifts_i)."""
        core, count, points = self.core, len(self.z), self.z - shifts
        on_modes = weights @ self.sines
        phi, slope = _kernels(self.N, self.distances, shifts[:, None])  # by mode, zero and point
        slope[:, self.bethe.needs_residue, self.bethe.nearest()[self.bethe.needs_residue]] = 0  # `mixing` has these
        by_L = -core.step * self.sines @ (on_modes[:, :, None] * phi.transpose(1, 0, 2))  # by zero, node and point
        by_z = by_L.reshape(count, -1) @ self.L_slopes.reshape(count, -1).T
        along = weights @ self.masses * np.exp(points)
        along -= core.step * np.einsum("ik,kij,kj->i", on_modes, slope, self.sines @ self.L)
        for series, slopes, decay, sign in zip(self.far, self.far_slopes, self._decays(points), (-1, 1)):
            terms = on_modes[:, :, None] * decay.T[:, None]  # by zero, mode and n
            by_z -= terms.reshape(count, -1) @ slopes.reshape(count, -1).T
            along -= sign * (terms * series * self.n).sum(axis=(1, 2))
        by_epsilon = -(by_L[:, :, core.window] * self.filling).reshape(count, -1)
        return np.hstack([by_epsilon, by_z + np.diag(along)])

    def _of_factors(self, shifts: NDArray, weights: NDArray, divided_out: NDArray | None = None) -> NDArray:
        """Return the derivative by the zeros of sum_b weights_ib log Z_b(z_i - shifts_i)."""
        bethe, count = self.bethe, len(self.z)
        every = [*bethe.z, *(z for of_node in bethe.known for z in of_node)]
        nodes = [*bethe.nodes, *(a for a, of_node in enumerate(bethe.known) for _ in of_node)]
        points = bethe.z - shifts
        distances = points.astype(complex)[:, None] - np.array(every, complex)
        for i, k in np.argwhere(abs(distances) < _SMALL):
            distances[i, k] = complex(points[i] - every[k])
        without_pole = np.zeros(distances.shape, bool)
        if divided_out is not None:
            without_pole[:, :count] = divided_out
        slopes = _slope(np.where(without_pole | (weights[:, nodes] == 0), 1, distances))
        slopes[without_pole] = _slope_without_pole(distances[without_pole])
        slopes *= weights[:, nodes]
        return np.diag(slopes.sum(axis=1)) - slopes[:, :count]

    def _rows(self, mixing: NDArray) -> tuple[NDArray, NDArray]:
        """Return the derivatives of the conditions by eps~ and by the zeros, and what each was divided by."""
        bethe, count = self.bethe, len(self.z)
        if not count:
            return np.zeros((0, self.filling.size)), np.zeros(0)
        C, own = bethe.cartan_rows, np.eye(self.N - 1)[bethe.nodes]
        beside, shifts = 2 * own - C, bethe.shifts.astype(complex)
        rows = mixing[:, RESIDUE] @ self._of_epsilon(0 * shifts, beside) - mixing[:, Y] @ self._of_epsilon(shifts, own)
        by_z = rows[:, -count:]
        by_z += (mixing[:, Y] - mixing[:, RESIDUE]) @ self._of_factors(bethe.shifts, C, bethe.divided_out)
        by_z -= mixing[:, RESIDUE] @ self._of_factors(-bethe.shifts, C)
        by_z += mixing[:, SIDES] @ self._of_factors(bethe.shifts, beside, bethe.divided_out) + mixing[:, PLACE]
        scales = abs(by_z).max(axis=1)
        return rows / scales[:, None], scales

    def _K(self, x: NDArray) -> NDArray:
        """Apply the derivative, less the identity, to each row."""
        rise, moves = np.split(x, [self.filling.size], axis=1)
        change = -self._convolved(self.symbol, self.filling * rise.reshape(len(x), *self.filling.shape))
        return np.hstack([change.reshape(len(x), -1) + moves @ self.columns, x @ self.rows.T - moves])

    def step(self, residual: NDArray, conditions: NDArray) -> Step:
        """Return the changes of eps~ and of the zeros that remove these residuals to first order."""
        x = -self.krylov.solve(np.append(residual, conditions / self.scales))
        rise, moves = x[: residual.size].reshape(residual.shape), x[residual.size :]
        weighted = rise * np.minimum(1, abs(self.filling))
        return Step(rise, moves, float(abs(np.append(weighted, moves)).max()))
