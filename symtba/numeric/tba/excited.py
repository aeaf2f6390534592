"""The solution on one grid for non-real roots, and what is read off it. See sources.py for Z_a and L~_a."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, log

import numpy as np
from flint import acb, acb_poly, arb, fmpz

from symtba.balls import log_off_the_cut, precision
from symtba.numeric.inputs import Theta
from symtba.numeric.tba.convolution import fixed
from symtba.numeric.tba.discrete import OnGrid, integrated
from symtba.numeric.tba.kernels import sine_transform
from symtba.numeric.tba.sources import Balls, Zeros, balls, cartan
from symtba.numeric.tba.start import Guide
from symtba.numeric.tba.tail import geometric

Stored = tuple[tuple[tuple[fmpz, fmpz], ...], ...]  # for each node, real and imaginary parts times 2^bits

_CLEAR = 0.7  # this far to the right of all zeros, log Z_a is summed as a series


def stored(rows: Zeros | Balls, bits: int) -> Stored:
    return tuple(tuple(zip(fixed((z.real for z in row), bits), fixed((z.imag for z in row), bits))) for row in rows)


@dataclass(frozen=True)
class Excited(OnGrid):
    """L~ on the whole grid, log Y on the window, and the zeros. `guide` can start a finer grid."""

    guide: Guide
    _L: Stored
    _log_Y: Stored
    _zeros: Stored

    def _read(self, rows: Stored) -> list[list[acb]]:
        with precision(self.grid.bits + 64):
            unit = arb(2) ** -self.grid.bits
            return [[acb(*parts) * unit for parts in row] for row in rows]

    @cached_property
    def zeros(self) -> list[list[acb]]:
        return self._read(self._zeros)

    @cached_property
    def _modes(self) -> Balls:
        return balls(sine_transform(self.equation.N)) @ balls(self._read(self._L))

    def moments(self, order: int) -> dict[int, list[acb]]:
        """What takes the place of int e^(n theta) L_a dtheta, in the sum over the nodes with sin(a n pi/N).

        On the right L~_a = log(1 + Y_a) + sum_k alpha_ak e^(-k theta), with the power sums p_ak of the e^z in
        k alpha_ak = 2 cos(k pi/N) p_ak - p_(a+1)k - p_(a-1)k. There the sum over the grid is continued as a
        geometric series; the term k = n drops out of the sum over the nodes.
        """
        grid, N, L, log_Y = self.grid, self.equation.N, self._read(self._L), self._read(self._log_Y)
        last = max([grid.theta(0), *(float(node[0].real) for node in self.zeros if node)])
        large = [j for row in log_Y for j, x in enumerate(row) if x.real > -1]
        split = max([ceil((last + _CLEAR - grid.theta(0)) / grid.step), *(j + 1 for j in large)])
        start, X = arb(grid.theta(-grid.reach)), arb(grid.theta(split))
        k = np.arange(1, order + ceil(grid.bits * log(2) / (float(X) - last))).astype(object)
        # The power sums in units of e^(k X).
        p = np.full((N - 1, len(k)), acb(0))
        for p_a, node in zip(p, self.zeros):
            p_a += sum(balls(geometric(w, w, len(k))) for w in np.exp(balls(node) - X))
        alpha = (cartan(N - 1).astype(object) @ p + p * balls([2 * (arb(x) / N).cos_pi() - 2 for x in k])) / k
        rows = [
            acb_poly(row[: grid.reach + split] + [x.exp().log1p() for x in logs[split:]]) for row, logs in zip(L, log_Y)
        ]
        moments = {}
        for n in range(1, order + 1):
            series = balls([-grid.step / arb((n - x) * grid.step).expm1() if x != n else arb(0) for x in k])
            poles = p[:, n - 1] * (2 * arb.pi() * (arb(n) / N).sin_pi() / (N * n))
            sums = balls([row(acb(n * grid.step).exp()) for row in rows]) * (grid.step * (n * start).exp())
            moments[n] = [*(sums + (alpha @ series - poles) * (n * X).exp())]
        return moments

    def at(self, theta: Theta) -> tuple[list[acb], list[acb]]:
        """log Q_a and epsilon_a, up to multiples of 2 pi i."""
        x = theta.ball().real.upper()
        if x < self.grid.theta(0):
            columns = self.tail.evaluate(x)
            return [row[0] for row in columns.log_Q], [-log_off_the_cut(row[0]) for row in columns.Y]
        log_Q, epsilon = integrated(self.inputs, self.grid, self._modes, arb(1), x)
        log_Z = balls([sum((log_off_the_cut(-(z - x).expm1()) for z in node), acb(0)) for node in self.zeros])
        return [*(log_Z + log_Q)], [*(balls(epsilon) - cartan(self.equation.r).astype(object) @ log_Z)]
