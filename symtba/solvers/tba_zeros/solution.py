"""The solution on one grid for non-real roots, and what is read off it. See sources.py for Z_a and L~_a."""

from dataclasses import dataclass
from functools import cached_property, cmp_to_key, partial
from itertools import pairwise
from math import ceil, log, pi
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, fmpz

from symtba.balls.enclosures import log_off_the_cut
from symtba.balls.precision import GUARD_DIGITS, precision
from symtba.balls.signs import SignTest
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.tba.fixed_point import fixed
from symtba.solvers.tba.kernels import large_theta_terms, sine_transform
from symtba.solvers.tba.solution import OnGrid, Quantities, Request, integrated
from symtba.solvers.tba.tail import CUT, Ball
from symtba.solvers.tba_zeros.convolution import Core
from symtba.solvers.tba_zeros.powers import Powers
from symtba.solvers.tba_zeros.sources import (
    Balls,
    Zeros,
    balls,
    cartan,
    expansion,
    on_branch,
    power_sums,
)
from symtba.solvers.tba_zeros.strip import LISTED

Stored = tuple[tuple[tuple[fmpz, fmpz], ...], ...]  # for each node, real and imaginary parts times 2^bits

_CLEAR = 0.7  # this far to the right of all zeros, log Z_a is summed as a series
_NEARLY = 0.1  # far more than the error of any zero


def stored(rows: Zeros | Balls, bits: int) -> Stored:
    return tuple(tuple(zip(fixed((z.real for z in row), bits), fixed((z.imag for z in row), bits))) for row in rows)


@dataclass(frozen=True)
class Excited(OnGrid):
    """The solution with zeros: L~ on the core, its moments left of that, log Y on the window, and the zeros."""

    _L: Stored
    _left_moments: Stored
    _log_Y: Stored
    _zeros: Stored

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_left_moments" not in state:  # 0.3.0 stored L~ on the whole grid
            vars(self)["grid"] = grid = state["grid"]
            first = grid.reach - self._core.margin
            with precision(grid.bits):
                moments = self._core.moments(balls(self._read(state["_L"]))[:, first - 1 :: -1])
                state = state | {"_left_moments": stored(moments, grid.bits)}
            state["_L"] = tuple(row[first : first + len(self._core.theta)] for row in state["_L"])
        super().__setstate__(state)

    @cached_property
    def _core(self) -> Core:
        return Core(self.grid)

    def _read(self, rows: Stored) -> list[list[acb]]:
        with precision(self.grid.bits + 64):
            unit = arb(2) ** -self.grid.bits
            return [[acb(*parts) * unit for parts in row] for row in rows]

    @cached_property
    def zeros(self) -> list[list[acb]]:
        return self._read(self._zeros)

    @cached_property
    def _modes(self) -> Balls:
        """Return L~ on the sine modes, on the core and half a reach beyond, over which it falls only as e^-theta."""
        core = self._core
        alpha = expansion(power_sums(self.zeros, core.right, 1, core.terms))
        beyond = Powers(core.step, core.step, self.grid.reach // 2).values([acb_poly([0, *row]) for row in alpha])
        return balls(sine_transform(self.equation.N)) @ np.hstack([balls(self._read(self._L)), beyond])

    def moments(self, order: int) -> dict[int, list[Ball]]:
        """Return what takes the place of int e^(n theta) L_a dtheta, in the sum over the nodes with sin(a n pi/N).

        On the right L~_a = log(1 + Y_a) + sum_k alpha_ak e^(-k theta). There the sum over the grid is continued as a
        geometric series; the term k = n drops out of the sum over the nodes.
        """
        grid, core, N = self.grid, self._core, self.equation.N
        L, far_left, log_Y = self._read(self._L), self._read(self._left_moments), self._read(self._log_Y)
        last_zero = max([grid.theta(0), *(float(z.real) for of_node in self.zeros for z in of_node)])
        large_Y = [j + 1 for row in log_Y for j, x in enumerate(row) if x.real > -1]
        split = max([ceil((last_zero + _CLEAR - grid.theta(0)) / grid.step), *large_Y])
        X = grid.theta(split)
        count = order + ceil(core.bits * log(2) / (X - last_zero))
        tau = power_sums(self.zeros, X, 1, count)
        alpha = expansion(tau)
        rows = []  # as polynomials, so that the trapezoid sum is their value at e^(n step)
        for row, logarithms in zip(L, log_Y):
            rows.append(acb_poly(row[: core.margin + split] + [x.exp().log1p() for x in logarithms[split:]]))
        moments = {}
        for n in range(1, order + 1):
            near = balls([row(acb(n * grid.step).exp()) for row in rows]) * grid.step
            if n <= core.terms:  # a later one is far below the error
                near += [row[n - 1] for row in far_left]
            sums = [-grid.step / arb((n - k) * grid.step).expm1() if k != n else arb(0) for k in range(1, count + 1)]
            poles = tau[:, n - 1] * (2 * arb.pi() * (arb(n) / N).sin_pi() / (N * n))
            moments[n] = list(near * arb(n * core.left).exp() + (alpha @ balls(sums) - poles) * arb(n * X).exp())
        if self.inputs.real_moduli:
            return {n: [I.real for I in row] for n, row in moments.items()}
        return moments

    def _from_far_left(self, x: arb) -> tuple[Balls, Balls]:
        """Return what L~ left of the core adds to log Q~_a and to eps~_a."""
        log_Q = epsilon = np.full(self.equation.r, acb(0))
        for n, moments in enumerate(zip(*self._read(self._left_moments)), 1):
            q, m = large_theta_terms(self.equation.N, arb(0), n, moments)
            decay = (n * (self._core.left - x)).exp()
            log_Q, epsilon = log_Q - balls(q) * decay, epsilon + balls(m) * decay
        return log_Q, epsilon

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
        """Return log Q_a and epsilon_a, up to multiples of 2 pi i."""
        x = theta.ball().real.upper()
        if x < self.grid.theta(0):
            logarithms = self._from_tail(x)
            return [*logarithms], [*-(cartan(self.equation.r).astype(object) @ logarithms)]
        near_log_Q, near_epsilon = integrated(self.inputs, self.grid, self._core.left, self._modes, arb(1), x)
        far_log_Q, far_epsilon = self._from_far_left(x)
        log_Z = balls([sum((log_off_the_cut(-(z - x).expm1()) for z in node), acb(0)) for node in self.zeros])
        sources = cartan(self.equation.r).astype(object) @ log_Z
        return list(log_Z + near_log_Q + far_log_Q), list(far_epsilon + near_epsilon - sources)

    def quantities(self, request: Request) -> Quantities:
        """The logarithms are on the principal branch, and the keys ("zero", a, i) hold the zeros next to the strip."""
        values = super().quantities(request)
        with precision(self.grid.bits + 32):
            for theta in request.thetas:
                for a in range(1, self.inputs.N):
                    real = self.inputs.real_Q(a)
                    for name in ("log_Q", "epsilon"):
                        values[name, theta, a] = _principal(values[name, theta, a], request.digits, real=real)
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


def _principal(x: acb, digits: int, *, real: bool) -> Ball:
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
    has_strings = inputs.symmetric and inputs.N % 2 == 1  # the two middle Q_a are then equal
    on_a_string = has_strings and gap.real.contains(0) and abs(inputs.N * gap.imag).overlaps(arb.pi())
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
