"""The TBA on one grid: choose the grid, solve to full precision, and read results off the solution.

    eps_a = m_a e^theta - sum_b phi_ab * L_b,    -log Q_a = q_a e^theta - sum_b varphi_ab * L_b,    L = log(1 + e^-eps)

The trapezoid rule on theta_j = j step converges as exp(-2 pi d/step), d the distance to the nearest singularity.
Vectors are integer polynomials in fixed point, so that a convolution is one FLINT product.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil, cos, exp, floor, frexp, ldexp, log, pi
from operator import mul

import numpy as np
import sympy as sp
from flint import arb, arb_poly, fmpz, fmpz_poly

from symtba import limits
from symtba.balls import ball, bits_for, precision, rough
from symtba.equation import Mathieu, alpha, beta
from symtba.errors import ConvergenceError, InputError
from symtba.exact.integrals import leading
from symtba.numeric.roots import real_roots
from symtba.numeric.tba.kernels import mode_kernels, sine_transform
from symtba.numeric.tba.newton import Array, Window
from symtba.numeric.tba.tail import CUT, Tail, geometric
from symtba.progress import advance


@dataclass(frozen=True)
class Grid:
    """Unknowns at j = first..first+size-1; the tail gives the `reach` points before them."""

    step: float
    first: int
    size: int
    reach: int
    bits: int

    def theta(self, j: int) -> float:
        return (self.first + j) * self.step  # exact: the step has a short mantissa


def choose_grid(equation: Mathieu, digits: float, order: int) -> Grid:
    """A grid that should give `digits` digits. It is a guess, which a second grid then tests."""
    N, b, D = equation.N, rough(equation.b).real, digits * log(10)
    roots = real_roots(equation, 64) or []
    h = N * rough(beta(equation.b)).real * max(float(x - z) for x, z in pairwise(roots))
    if not h < 1e5:
        h = 1e5  # far over the limit below, and finite
    mass = rough(leading(1, N, equation.b)[1]).real
    # The kernel's poles, the end of L's decay, and the zeros of 1 + Y.
    d = min(pi * (1 - abs(rough(alpha(equation.b)))) / N, 1.2, pi / (h + 4))
    mantissa, exponent = frexp(2 * pi * d / (D + 3 - order * log(cos(d))))
    step = ldexp(floor(mantissa * 256), exponent - 8)
    left = -D / (CUT[0] * N * (1 + min(b, 1 / b) ** 2)) - 2 - abs(log(b))
    right = log((1.3 * D + 3 * order + 10) / mass + 2 * float(roots[0] - roots[-1]))
    reach = D + log(10 + h * D)
    grid = Grid(step, floor(left / step), ceil((right - left) / step), ceil(reach / step), bits_for(digits) + 50)
    values = equation.r * (grid.size + grid.reach)
    if not values * max(1, grid.bits / 400) <= limits.TBA_VALUES:
        raise InputError(
            f"the TBA's grid would be over the limit of {limits.TBA_VALUES} values; "
            "ask for fewer digits or smaller gaps between the roots, or use the ODE"
        )
    return grid


def _fixed(values: list[arb], bits: int) -> list[fmpz]:
    unit = arb(2) ** bits
    return [(x * unit).mid().floor().unique_fmpz() for x in values]


def _floats(vectors: list[fmpz_poly], size: int, exponent: int) -> Array:
    """The vectors times 2^-exponent."""
    array, drop = np.zeros((len(vectors), size)), max(0, exponent - 80)
    for row, vector in zip(array, vectors):
        row[: len(vector)] = [int(x) >> drop for x in vector.coeffs()]
    return np.ldexp(array, drop - exponent)


def _integers(array: Array, exponent: int) -> list[fmpz_poly]:
    """The array times 2^exponent, to double precision."""
    keep = min(exponent, 60 - frexp(abs(array).max())[1])
    return [fmpz_poly(row.tolist()) * 2 ** (exponent - keep) for row in np.ldexp(array, keep).astype(np.int64)]


class Convolution:
    """The two kernels on a grid, in fixed point."""

    def __init__(self, equation: Mathieu, grid: Grid) -> None:
        self.grid, self.unit, N = grid, fmpz(2) ** grid.bits, equation.N
        self.sines = sine_transform(N)
        self._sines = [_fixed(row, grid.bits) for row in self.sines]
        shift = ball(alpha(equation.b)).real
        pairs = [
            mode_kernels(N, k, shift, (arb(j * grid.step) for j in range(grid.reach // k + 2))) for k in range(1, N)
        ]
        self.varphi, self.phi = ([[x * grid.step for x in pair[i]] for pair in pairs] for i in (0, 1))

    def table(self, kernels: list[list[arb]], most: int | None = None) -> list[fmpz_poly]:
        halves = [_fixed(kernel[:most], self.grid.bits) for kernel in kernels]
        return [fmpz_poly([1, *half[:0:-1], *half, 1]) for half in halves]  # the 1s keep the length, and the centre

    def _transform(self, vectors: list[fmpz_poly]) -> list[fmpz_poly]:
        return [sum(map(mul, vectors, row)) // self.unit for row in self._sines]

    def apply(self, table: list[fmpz_poly], L: list[fmpz_poly], skip: int = 0) -> list[fmpz_poly]:
        """The convolution on the window, for vectors L that start `skip` points before it."""
        modes = []
        for kernel, mode in zip(table, self._transform(L)):
            unseen = max(0, skip - len(kernel) // 2)
            start = len(kernel) // 2 + skip - unseen
            modes.append(
                kernel.mul_low(mode.right_shift(unseen), start + self.grid.size).right_shift(start) // self.unit
            )
        return self._transform(modes)


@dataclass(frozen=True)
class Solution:
    """The solution on one grid: L on tail and window, epsilon on the window, both times 2^bits."""

    equation: Mathieu
    grid: Grid
    tail: Tail
    L: tuple[tuple[fmpz, ...], ...]
    epsilon: tuple[tuple[fmpz, ...], ...]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_modes"}

    @cached_property
    def _modes(self) -> list[list[fmpz]]:
        """L on the sine modes, times 2^(2 bits)."""
        L = [fmpz_poly(list(row)) for row in self.L]
        sines = (_fixed(row, self.grid.bits) for row in sine_transform(self.equation.N))
        return [sum(map(mul, L, row), fmpz_poly()).coeffs() for row in sines]

    def moments(self, order: int) -> dict[int, list[arb]]:
        """int e^(n theta) L_a dtheta for n = 1..order and each a."""
        grid, unit = self.grid, arb(2) ** -self.grid.bits
        # L is tiny where high moments peak, so there it is taken from epsilon, in floating point.
        L = [
            arb_poly([*(x * unit for x in tail[: grid.reach]), *((-x * unit).exp().log1p() for x in epsilon)])
            for tail, epsilon in zip(self.L, self.epsilon)
        ]
        start = arb(grid.theta(-grid.reach))
        return {
            n: [grid.step * (n * start).exp() * L_a(arb(n * grid.step).exp()) for L_a in L] for n in range(1, order + 1)
        }

    def at(self, theta: sp.Expr) -> tuple[list[arb], list[arb]]:
        """log Q_a and epsilon_a: from the tail, or from the equations themselves by the same trapezoid rule."""
        grid, N, x = self.grid, self.equation.N, ball(theta).real.mid()
        if x < grid.theta(0):
            columns = self.tail.evaluate(x)
            return [row[0] for row in columns.log_Q], [-row[0].log() for row in columns.Y]
        shift, start = ball(alpha(self.equation.b)).real, x - grid.theta(-grid.reach)
        centre, sums = round(float(start) / grid.step), []
        for k, mode in enumerate(self._modes, 1):
            near = range(max(0, centre - grid.reach // k), min(len(mode), centre + grid.reach // k))
            kernels = mode_kernels(N, k, shift, ((start - j * grid.step).mid() for j in near))
            sums.append([sum(map(mul, kernel, mode[near.start :]), arb(0)) for kernel in kernels])
        log_Q, epsilon, weight = [], [], grid.step * arb(4) ** -grid.bits
        for (q, m), row in zip(leading_terms(self.equation), sine_transform(N)):
            varphi_L, phi_L = (weight * sum(map(mul, row, column)) for column in zip(*sums))
            log_Q.append(varphi_L - q * x.exp())
            epsilon.append(m * x.exp() - phi_L)
        return log_Q, epsilon

    def curves(self) -> tuple[Array, Array, Array]:
        """theta, epsilon and log Q over the window, in double precision."""
        grid, convolution = self.grid, Convolution(self.equation, self.grid)
        theta = np.array([grid.theta(j) for j in range(grid.size)])
        varphi_L = convolution.apply(
            convolution.table(convolution.varphi), [fmpz_poly(list(L)) for L in self.L], grid.reach
        )
        drive = np.outer([float(q) for q, _ in leading_terms(self.equation)], np.exp(theta))
        epsilon = _floats([fmpz_poly(list(row)) for row in self.epsilon], grid.size, grid.bits)
        return theta, epsilon, _floats(varphi_L, grid.size, grid.bits) - drive


def leading_terms(equation: Mathieu) -> list[tuple[arb, ...]]:
    """q_a and m_a: with the tail, the only inputs of the TBA."""
    return [tuple(ball(x).real for x in leading(a, equation.N, equation.b)) for a in range(1, equation.N)]


def _first_guess(grid: Grid, masses: list[arb], Y: list[list[arb]]) -> Array:
    """The tail's epsilon carried on as a straight line, which gives way to m e^theta where it nears zero."""
    before, last = (np.array([[float(row[j].log())] for row in Y]) for j in (-2, -1))
    j = np.arange(grid.size)
    drive = np.outer([float(m) for m in masses], exp(grid.theta(0)) * np.exp(j * grid.step))
    return drive - np.logaddexp(0, last + (last - before) * (j + 1))


def solve(equation: Mathieu, grid: Grid) -> Solution:
    """Newton in double precision; then residuals at full precision and corrections in double, ten digits a round."""
    bits, size = grid.bits, grid.size
    with precision(bits + 32):
        tail = Tail(real_roots(equation, bits + 32) or [], equation.b, bits)
        Y = tail.evaluate(arb(grid.theta(-grid.reach)), grid.step, grid.reach, logs=False).Y
        if not all(row[-1] > 0 for row in Y):
            raise ConvergenceError("the TBA's window starts before its tail is valid; ask for more digits")
        L_tail = [_fixed([x.log1p() for x in row], bits) for row in Y]
        masses = [m for _, m in leading_terms(equation)]
        guess = _first_guess(grid, masses, Y)
        del Y

        convolution = Convolution(equation, grid)
        growth = geometric(arb(grid.theta(0)).exp(), arb(grid.step).exp(), size)
        from_tail = convolution.apply(convolution.table(convolution.phi), [fmpz_poly(L) for L in L_tail], grid.reach)
        source = [fmpz_poly(_fixed([m * e for e in growth], bits)) - part for m, part in zip(masses, from_tail)]
        table = convolution.table(convolution.phi, size)
        window = Window(np.array(convolution.sines, float), [np.array(k, float) for k in convolution.phi], size)
        rough_epsilon = window.solve(_floats(source, size, bits), guess)

        epsilon, unit, previous = _integers(rough_epsilon, bits), -(arb(2) ** -bits), float("inf")
        while True:
            L = [_fixed([(x * unit).exp().log1p() for x in row.coeffs()], bits) for row in epsilon]
            phi_L = convolution.apply(table, [fmpz_poly(row) for row in L])
            residual = [s - e - p for s, e, p in zip(source, epsilon, phi_L)]
            height = max(row.height_bits() for row in residual)
            advance("TBA refinement", min(1, 1 - height / bits))
            if height <= 32:
                rows = tuple((*left, *right) for left, right in zip(L_tail, L))
                return Solution(equation, grid, tail, rows, tuple(tuple(row.coeffs()) for row in epsilon))
            if height > previous - 2:
                raise ConvergenceError("the TBA's refinement stalled; try the ODE for these moduli")
            step = window.correction(rough_epsilon, _floats(residual, size, height), 1e-13)
            rough_epsilon = rough_epsilon + np.ldexp(step, height - bits)
            epsilon, previous = [e + d for e, d in zip(epsilon, _integers(step, height))], height
