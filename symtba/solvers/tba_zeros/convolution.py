"""The trapezoid sum h sum_j phi(theta - theta_j) L~(theta_j), on the sine modes, where the kernel is diagonal.

    phi_k(x) = c_k sinh((N - k) x)/sinh(N x),      c_k = N tan(k pi/2N)/pi

Only the core, which is the window with a margin on each side, is summed point by point. From farther away the kernel
is a series in e^(-n |x|), so that the rest of the line enters through its moments alone. That rest is most of the
points, and what the zeros add to L~ there is itself a series.
"""

from math import ceil, log, sqrt
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_poly, arb

from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import mode_kernels, sine_transform
from symtba.solvers.tba_zeros.powers import Powers, exponentials
from symtba.solvers.tba_zeros.sources import Balls, balls, midpoints

_MARGIN = 1.5  # in theta; a wider one costs more points, and a narrower one more terms
_CLEAR = 1.4  # of it is free of zeros, as one may lie a little outside the window
_SPARE_BITS = 12


class Core:
    """The points of the window and its margins."""

    def __init__(self, grid: Grid) -> None:
        self.step, self.margin = grid.step, ceil(_MARGIN / grid.step)
        self.theta = np.array([grid.theta(j) for j in range(-self.margin, grid.size + self.margin)])
        self.window = slice(self.margin, self.margin + grid.size)
        self.left, self.right = float(self.theta[0]), float(self.theta[-1])
        self.bits = grid.tolerance + _SPARE_BITS
        self.terms = ceil(self.bits * log(2) / _CLEAR)  # of each series

    def exponentials(self, rate: int) -> Balls:
        return exponentials(rate, self.left, self.step, len(self.theta))

    def moments(self, L: Balls) -> Balls:
        """Return h sum_j e^(-n j h) L_j for n = 1..terms, where j = 1, 2, ... counts outwards from an end."""
        moments = np.empty((len(L), self.terms), object)
        polynomials = [acb_poly([0, *row]) for row in L]
        for n in range(1, self.terms + 1):
            felt = 2 * ceil(self.bits * log(2) / (n * self.step))  # twice, for the growth of L
            ratio = acb(-n * self.step).exp()
            moments[:, n - 1] = [p.truncate(felt)(ratio) * self.step for p in polynomials]
        return moments


class Far(NamedTuple):
    """The moments of L~ beyond each end of the core, by node and n."""

    left: Balls
    right: Balls


def kernel_series(N: int, count: int) -> Balls:
    """Return the coefficient of e^(-n x) in phi_k(x), by mode k and n = 1..count."""
    series = np.full((N - 1, count), arb(0))
    for k in range(1, N):
        c_k = N * (arb(k) / (2 * N)).tan_pi() / arb.pi()
        series[k - 1, k - 1 :: 2 * N] = c_k
        series[k - 1, 2 * N - k - 1 :: 2 * N] = -c_k
    return series


class Convolution:
    def __init__(self, N: int, core: Core) -> None:
        self.N, self.core, self.sines = N, core, balls(sine_transform(N))
        self.series = kernel_series(N, core.terms)
        self.halves = []  # for each mode, h phi_k(j h) for j >= 0
        for k in range(1, N):
            _, phi = mode_kernels(N, k, arb(0), arb(0), core.step, len(core.theta), weight=core.step)
            self.halves.append([x.mid() for x in phi])
        span = len(core.theta) - core.margin  # the farthest that a point of the window is from one of the core
        self._kernels = [acb_poly([*half[span - 1 : 0 : -1], *half[:span]]) for half in self.halves]
        # h sum_j e^(-n j h) over j >= 1, for n = 1, 2, ...
        self.geometric_sums = [core.step / arb(n * core.step).expm1() for n in range(1, 2 * core.terms + 1)]
        self._hankel = acb_mat([self.geometric_sums[m : m + core.terms] for m in range(1, core.terms + 1)])
        self._powers = balls([core.exponentials(k) for k in (*range(1, N), *range(2 * N - 1, N, -1))])
        self._poles = core.exponentials(2 * N)
        self._from_an_end = Powers(core.margin * core.step, core.step, len(core.theta) - 2 * core.margin)
        # Beyond `_near` points from a zero, 1/(s^2N - t^2N) is a series of so many `_terms`. More terms cost every
        # point of the core, and a wider range every zero.
        self._terms = ceil(sqrt(core.bits) / 3)
        self._near = ceil(core.bits * log(2) / ((2 * N * self._terms + 1) * core.step))
        self._inverse_poles = 1 / self._poles

    def moments_of_series(self, alpha: Balls) -> Balls:
        """Return the moments of sum_m alpha_m e^(-m j h), where j counts outwards from an end."""
        return balls((acb_mat(alpha.tolist()) * self._hankel).tolist())

    def moments_of_line(self, value: Balls, rise: Balls) -> Balls:
        """Return the moments of value + j rise."""
        sums = balls(self.geometric_sums[: self.core.terms])
        return np.outer(value, sums) + np.outer(rise, sums * (1 + sums / self.core.step))

    def _far_polynomials(self, moments: Balls) -> list[acb_poly]:
        """Return for each mode what these moments give, as a polynomial in e^-x at the distance x from their end."""
        return [acb_poly([0, *row]) for row in midpoints(self.series * (self.sines @ moments))]

    def on_window(self, L: Balls, far: Far) -> Balls:
        core, modes = self.core, []
        first, size = len(core.theta) - 1, self._from_an_end.count
        for kernel, mode in zip(self._kernels, self.sines @ L):
            product = kernel * acb_poly(list(mode))
            modes.append(product.right_shift(first).truncate(size).coeffs())
        from_left = self._from_an_end.values(self._far_polynomials(far.left))
        from_right = self._from_an_end.values(self._far_polynomials(far.right))[:, ::-1]
        return self.sines @ (balls(modes) + from_left + from_right)

    def slope_of_term(self, L: Balls, x: acb) -> Balls:
        """Return the derivative of h phi(x) L, for the L of one point."""
        N, slopes = self.N, []
        sinh, cosh = (N * x).sinh_cosh()
        for k, c_k in enumerate(self.series.diagonal(), 1):
            its_sinh, its_cosh = ((N - k) * x).sinh_cosh()
            slopes.append(c_k * ((N - k) * its_cosh - N * its_sinh * cosh / sinh) / sinh)
        return self.sines @ (balls(slopes) * (self.sines @ L)) * self.core.step

    def _over_denominators(self, numerators: Balls, rows: Balls) -> Balls:
        """Return sum_j numerators_j/(s^2N - t_j^2N), by zero and numerator. The numerators are by point first."""
        core, one, as_lists = self.core, acb(1), numerators.tolist()
        u = midpoints(np.exp(2 * self.N * rows))
        centres = np.rint((rows.astype(complex).real - core.left) / core.step).astype(int)
        low, high = np.maximum(centres - self._near, 0), np.minimum(centres + self._near + 1, len(core.theta))
        sums = np.empty((len(rows), numerators.shape[1]), object)
        for i, (first, last) in enumerate(zip(low, high)):
            reciprocals = acb_mat(1, last - first, [one / (u[i] - pole) for pole in self._poles[first:last]])
            sums[i] = (reciprocals * acb_mat(as_lists[first:last])).entries()
        # The rest are running sums from each end, which start with an empty one.
        empty = np.full((1, numerators.shape[1]), acb(0))
        left, right = numerators[: low.max()], numerators[high.min() :][::-1]
        poles, inverse_poles = self._poles[: len(left), None], self._inverse_poles[::-1][: len(right), None]
        for m in range(self._terms):
            right = right * inverse_poles
            sums += np.vstack([empty, left]).cumsum(axis=0)[low] * u[:, None] ** (-m - 1)
            sums -= np.vstack([empty, right]).cumsum(axis=0)[len(core.theta) - high] * u[:, None] ** m
            left = left * poles
        return sums

    def at(self, L: Balls, far: Far, points: Balls) -> Balls:
        """Return the sum at complex points, by row of points, point in the row, and node.

        The points of a row are i pi/N apart. With s = e^theta and t = e^theta_j,

            phi_k = c_k (s^(2N-k) t^k - s^k t^(2N-k))/(s^2N - t^2N),

        so that they share their denominators, as do all modes.
        """
        N, core, modes = self.N, self.core, self.sines @ L
        numerators = (np.vstack([modes, modes]) * self._powers).T
        first, second = np.split(self._over_denominators(numerators, points[:, 0])[:, None], 2, axis=2)
        s_k = midpoints(np.exp(points[:, :, None] * np.arange(1, N).astype(object)))
        u = np.exp(2 * N * points[:, :1, None])
        sums = (first * u / s_k - second * s_k) * (self.series.diagonal() * core.step)
        for moments, x in zip(far, (points - core.left, core.right - points)):
            decay = midpoints(np.exp(-x))
            for k, polynomial in enumerate(self._far_polynomials(moments)):
                sums[:, :, k] += np.frompyfunc(polynomial, 1, 1)(decay)
        return midpoints(sums @ self.sines)
