"""The TBA on one grid: solve to full precision, and read results off the solution.

    eps_a = m_a e^theta - sum_b phi_ab * L_b,    -log Q_a = q_a e^theta - sum_b varphi_ab * L_b,    L = log(1 + e^-eps)

Vectors are integer polynomials in fixed point, so that a convolution is one FLINT product.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from math import exp, frexp
from operator import mul

import numpy as np
from flint import arb, arb_poly, fmpz, fmpz_poly

from symtba.balls import precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError
from symtba.exact.integrals import leading
from symtba.numeric.inputs import Inputs, Theta, as_ball, inputs_of
from symtba.numeric.tba.grid import Grid
from symtba.numeric.tba.kernels import mode_kernels, sine_transform
from symtba.numeric.tba.newton import Array, Window
from symtba.numeric.tba.tail import Tail, geometric
from symtba.progress import advance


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

    def __init__(self, inputs: Inputs, grid: Grid) -> None:
        self.grid, self.unit, N = grid, fmpz(2) ** grid.bits, inputs.N
        self.sines = sine_transform(N)
        self._sines = [_fixed(row, grid.bits) for row in self.sines]
        shift = inputs.alpha()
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
    L: tuple[tuple[fmpz, ...], ...]
    epsilon: tuple[tuple[fmpz, ...], ...]

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({field.name: state[field.name] for field in fields(self)})  # 0.1.0 stored the tail too

    @cached_property
    def inputs(self) -> Inputs:
        return inputs_of(self.equation)

    @cached_property
    def tail(self) -> Tail:
        return Tail(self.inputs, self.grid.bits)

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

    def at(self, theta: Theta) -> tuple[list[arb], list[arb]]:
        """log Q_a and epsilon_a: from the tail, or from the equations themselves by the same trapezoid rule."""
        grid, N, x = self.grid, self.equation.N, theta.ball().real.upper()
        if x < grid.theta(0):
            columns = self.tail.evaluate(x)
            return [row[0] for row in columns.log_Q], [-row[0].log() for row in columns.Y]
        shift, start = self.inputs.alpha(), x - grid.theta(-grid.reach)
        centre, sums = round(float(start) / grid.step), []
        for k, mode in enumerate(self._modes, 1):
            near = range(max(0, centre - grid.reach // k), min(len(mode), centre + grid.reach // k))
            kernels = mode_kernels(N, k, shift, ((start - j * grid.step).mid() for j in near))
            sums.append([sum(map(mul, kernel, mode[near.start :]), arb(0)) for kernel in kernels])
        log_Q, epsilon, weight = [], [], grid.step * arb(4) ** -grid.bits
        for (q, m), row in zip(leading_terms(self.inputs), sine_transform(N)):
            varphi_L, phi_L = (weight * sum(map(mul, row, column)) for column in zip(*sums))
            log_Q.append(varphi_L - q * x.exp())
            epsilon.append(m * x.exp() - phi_L)
        return log_Q, epsilon

    def curves(self) -> tuple[Array, Array, Array]:
        """theta, epsilon and log Q over the window, in double precision."""
        grid, convolution = self.grid, Convolution(self.inputs, self.grid)
        theta = np.array([grid.theta(j) for j in range(grid.size)])
        varphi_L = convolution.apply(
            convolution.table(convolution.varphi), [fmpz_poly(list(L)) for L in self.L], grid.reach
        )
        drive = np.outer([float(q) for q, _ in leading_terms(self.inputs)], np.exp(theta))
        epsilon = _floats([fmpz_poly(list(row)) for row in self.epsilon], grid.size, grid.bits)
        return theta, epsilon, _floats(varphi_L, grid.size, grid.bits) - drive


def leading_terms(inputs: Inputs) -> list[tuple[arb, ...]]:
    """q_a and m_a: with the tail, the only inputs of the TBA."""
    N, b = inputs.N, inputs.coupling.exact
    return [tuple(as_ball(x).real for x in leading(a, N, b)) for a in range(1, N)]


def _first_guess(grid: Grid, masses: list[arb], Y: list[list[arb]]) -> Array:
    """The tail's epsilon carried on as a straight line, which gives way to m e^theta where it nears zero."""
    before, last = (np.array([[float(row[j].log())] for row in Y]) for j in (-2, -1))
    j = np.arange(grid.size)
    drive = np.outer([float(m) for m in masses], exp(grid.theta(0)) * np.exp(j * grid.step))
    return drive - np.logaddexp(0, last + (last - before) * (j + 1))


def solve(equation: Mathieu, inputs: Inputs, grid: Grid) -> Solution:
    """Newton in double precision; then residuals at full precision and corrections in double, ten digits a round."""
    bits, size = grid.bits, grid.size
    with precision(bits + 32):
        tail = Tail(inputs, bits)
        Y = tail.evaluate(arb(grid.theta(-grid.reach)), grid.step, grid.reach, logs=False).Y
        if not all(row[-1] > 0 for row in Y):
            raise ConvergenceError("the TBA's window starts before its tail is valid; ask for more digits")
        L_tail = [_fixed([x.log1p() for x in row], bits) for row in Y]
        masses = [m for _, m in leading_terms(inputs)]
        guess = _first_guess(grid, masses, Y)
        del Y

        convolution = Convolution(inputs, grid)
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
                solution = Solution(equation, grid, rows, tuple(tuple(row.coeffs()) for row in epsilon))
                vars(solution).update(inputs=inputs, tail=tail)  # or they would be built again
                return solution
            if height > previous - 2:
                raise ConvergenceError("the TBA's refinement stalled; try the ODE for these moduli")
            step = window.correction(rough_epsilon, _floats(residual, size, height), 1e-13)
            rough_epsilon = rough_epsilon + np.ldexp(step, height - bits)
            epsilon, previous = [e + d for e, d in zip(epsilon, _integers(step, height))], height
