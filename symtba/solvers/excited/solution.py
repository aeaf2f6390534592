"""The solution on one grid for non-real roots, and what is read off it. See sources.py for Z_a and L~_a."""

from dataclasses import dataclass
from functools import cached_property, cmp_to_key, partial
from itertools import pairwise
from math import ceil, log, pi

import numpy as np
from flint import acb, acb_poly, arb, fmpz

from symtba.balls.enclosures import log_off_the_cut
from symtba.balls.precision import GUARD_DIGITS, precision
from symtba.balls.signs import SignTest
from symtba.solvers.excited.bethe import has_strings, on_branch
from symtba.solvers.excited.sources import Balls, Zeros, balls, cartan
from symtba.solvers.excited.start import Guide
from symtba.solvers.excited.strip import LISTED
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.tba.fixed_point import fixed
from symtba.solvers.tba.kernels import sine_transform
from symtba.solvers.tba.solution import OnGrid, Quantities, Request, integrated
from symtba.solvers.tba.tail import CUT, Ball, geometric

Stored = tuple[tuple[tuple[fmpz, fmpz], ...], ...]  # for each node, real and imaginary parts times 2^bits

_CLEAR = 0.7  # this far to the right of all zeros, log Z_a is summed as a series
_NEARLY = 0.1  # far more than the error of any zero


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

    def moments(self, order: int) -> dict[int, list[Ball]]:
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
        if self.inputs.real_moduli:
            return {n: [I.real for I in row] for n, row in moments.items()}
        return moments

    def _from_tail(self, x: arb) -> Balls:
        """Return log Q_a left of the window, with each Q_a moved by about the error of the tail.

        All grids share the tail, so their difference would not show that error, which next to a zero is all of Q_a.
        It is the grid's own at the window's end. To the left it is taken to fall half as fast as it does.
        """
        grid, N = self.grid, self.equation.N
        error = arb(2) ** -grid.tolerance * (CUT[0] * N * (x - grid.theta(0))).exp()
        log_Q = []
        for a in range(1, N):
            ((before, here, after),) = self.tail.sums(a, x - grid.step, grid.step, 3)
            moved = here + error * (abs(before) + abs(after))
            log_Q.append(log_off_the_cut(moved) - 2 * N * self.tail.top(a) * x)
        return balls(log_Q)

    def at(self, theta: Theta) -> tuple[list[acb], list[acb]]:
        """log Q_a and epsilon_a, up to multiples of 2 pi i."""
        x = theta.ball().real.upper()
        if x < self.grid.theta(0):
            logarithms = self._from_tail(x)
            return [*logarithms], [*-(cartan(self.equation.r).astype(object) @ logarithms)]
        log_Q, epsilon = integrated(self.inputs, self.grid, self._modes, arb(1), x)
        log_Z = balls([sum((log_off_the_cut(-(z - x).expm1()) for z in node), acb(0)) for node in self.zeros])
        return [*(log_Z + log_Q)], [*(balls(epsilon) - cartan(self.equation.r).astype(object) @ log_Z)]

    def quantities(self, request: Request) -> Quantities:
        """The logarithms are on the principal branch, and the keys ("zero", a, i) hold the zeros next to the strip."""
        values = super().quantities(request)
        with precision(self.grid.bits + 32):
            for theta in request.thetas:
                for a in range(1, self.inputs.N):
                    real = self.inputs.real_Q(a)
                    for name in ("log_Q", "epsilon"):
                        values[name, theta, a] = _principal(values[name, theta, a], real, request.digits)
                    if real:
                        values["Y", theta, a] = values["Y", theta, a].real
        return values | self._nearly_listed()

    def _nearly_listed(self) -> Quantities:
        """Return the zeros that may belong into the result once their errors are known."""
        values = {}
        for a, node in enumerate(self.zeros, 1):
            for i, z in enumerate(node):
                if z.real > LISTED - _NEARLY and abs(z.imag) < (1 + _NEARLY) * pi / self.inputs.N:
                    # A zero of a real Q_a is real if no other can be its conjugate.
                    mirrored = min(node, key=lambda x: abs(complex(x) - complex(z).conjugate()))
                    values["zero", a, i] = z.real if self.inputs.real_Q(a) and mirrored is z else z
        return values


def _principal(x: acb, real: bool, digits: int) -> Ball:
    """Put the logarithm x on the principal branch. That of a number which is negative within its error has +i pi."""
    x = on_branch(x)
    if real:
        return x.real if abs(x.imag) < 1 else acb(x.real, arb.pi())
    on_the_cut = x.imag + arb.pi() < arb(10) ** -(digits + GUARD_DIGITS)
    return x + acb(0, 2 * arb.pi()) if on_the_cut else x


def _falling(inputs: Inputs, a: int, signs: SignTest, x: acb, z: acb) -> int:
    """Compare two zeros of Q_a by their real parts, and if a symmetry makes these equal by their imaginary parts."""
    gap = z - x
    conjugate = inputs.real_Q(a) and x.conjugate().overlaps(z)
    on_a_string = has_strings(inputs) and gap.real.contains(0) and abs(inputs.N * gap.imag).overlaps(arb.pi())
    return signs.of(gap.imag) if conjugate or on_a_string else signs.direction(gap)


def listed_zeros(values: Quantities, inputs: Inputs) -> tuple[list[list[acb]], bool]:
    """Return the zeros of each Q_a in their order, and whether their errors leave that order open.

    A zero that is on the border within its error counts as inside.
    """
    signs = SignTest()
    listed = []
    with precision(max(z.bits() for z in values.values()) + 64):
        for a in range(1, inputs.N):
            found = [z for key, z in values.items() if key[:2] == ("zero", a)]
            inside = [z for z in found if not (z.real < LISTED or inputs.N * abs(z.imag) > arb.pi())]
            inside.sort(key=cmp_to_key(partial(_falling, inputs, a, SignTest())))
            for pair in pairwise(inside):
                _falling(inputs, a, signs, *pair)
            listed.append(inside)
    return listed, signs.open
