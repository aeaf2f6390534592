"""The TBA on one grid, solved to full precision.

    eps_a = m_a e^theta - sum_b phi_ab * L_b,    L = log(1 + e^-eps)

Newton's method runs first in doubles, and then at a precision that doubles with each step. Only the start of a step
takes logarithms. Its linear equation is solved in doubles, about twelve digits a round, on a residual that is kept in
fixed point and grows shorter, and so cheaper, with each round.
"""

from math import exp
from operator import mul

import numpy as np
from flint import arb, fmpz, fmpz_poly

from symtba.balls import precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.convolution import Convolution, Vectors, fixed, floats, mantissas, shifted
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.newton import Array, Window
from symtba.solvers.tba.solution import Solution
from symtba.solvers.tba.tail import Tail, geometric

_NOISE = 32  # bits of a residual that are rounding
_AMPLIFICATION = 14  # bits by which the error of epsilon may exceed its residual
_FIRST_BITS = 112  # the precision of a step that starts from doubles
_MOST_STEPS = 20


def _first_guess(grid: Grid, masses: list[arb], Y: list[list[arb]]) -> Array:
    """The tail's epsilon carried on as a straight line, which gives way to m e^theta where it nears zero."""
    before, last = (np.array([[float(row[j].log())] for row in Y]) for j in (-2, -1))
    j = np.arange(grid.size)
    drive = np.outer([float(m) for m in masses], exp(grid.theta(0)) * np.exp(j * grid.step))
    return drive - np.logaddexp(0, last + (last - before) * (j + 1))


def _height(vectors: Vectors) -> int:
    return int(max(row.height_bits() for row in vectors))


class _Refinement:
    """epsilon and L on the window, times 2^bits."""

    def __init__(self, convolution: Convolution, source: Vectors, guess: Array) -> None:
        self.convolution, self.source, self.grid = convolution, source, convolution.grid
        self.window = Window(np.array(convolution.sines, float), convolution.rough_halves(), self.grid.size)
        self.rough = self.window.solve(floats(source, self.grid.size, self.grid.bits), guess)
        self.bits = 64
        rows, shift = mantissas(self.rough, self.bits)
        self.epsilon, self.L = [shifted(fmpz_poly(row), shift) for row in rows], Vectors()

    def _linearise(self, bits: int) -> tuple[Vectors, list[list[fmpz]]]:
        """L anew at this precision. Returns the residual, and -dL/d epsilon to as many bits as that has."""
        self.epsilon, self.bits = [shifted(row, bits - self.bits) for row in self.epsilon], bits
        with precision(bits + 16):
            unit = -(arb(2) ** -bits)
            Y = [[(row[j] * unit).exp() for j in range(self.grid.size)] for row in self.epsilon]
            self.L = [fmpz_poly(fixed((x.log1p() for x in row), bits)) for row in Y]
        parts = zip(self.source, self.epsilon, self.convolution.on_window(self.L))
        residual = [shifted(source, bits - self.grid.bits) - epsilon - phi_L for source, epsilon, phi_L in parts]
        slope_bits = _height(residual) + _NOISE
        with precision(slope_bits + 16):
            return residual, [fixed((x / (1 + x) for x in row), slope_bits) for row in Y]

    def step(self, bits: int) -> int:
        """One step of Newton's method. Returns the height in bits of the residual that it leaves."""
        residual, slopes = self._linearise(bits)
        height = _height(residual)
        slope_bits, neglected = height + _NOISE, 0
        while height > max(_NOISE, neglected):
            advance("TBA refinement", ((bits - height) / self.grid.bits) ** 2)
            correction = self.window.correction(self.rough, floats(residual, self.grid.size, height), 1e-13)
            self.rough = self.rough + np.ldexp(correction, height - bits)
            rows, shift = mantissas(correction, height)
            rise = [shifted(fmpz_poly(row), shift) for row in rows]
            fall = [shifted(fmpz_poly([*map(mul, n, row)]), shift - slope_bits) for n, row in zip(slopes, rows)]
            self.epsilon = [x + change for x, change in zip(self.epsilon, rise)]
            self.L = [x - change for x, change in zip(self.L, fall)]
            residual = [x - up + down for x, up, down in zip(residual, rise, self.convolution.on_window(fall))]
            neglected = max(neglected, 2 * _height(rise) - bits)  # the term of second order
            before, height = height, _height(residual)
            if height > before - 2:
                raise ConvergenceError("the TBA's refinement stalled; try the ODE for these moduli")
        return max(height, neglected)

    def run(self) -> None:
        ladder = [self.grid.bits]  # a step at each precision leaves enough for one at the precision above it
        while ladder[-1] > _FIRST_BITS:
            ladder.append((ladder[-1] + _NOISE) // 2 + _AMPLIFICATION + 2)
        bits = ladder[-1]
        for _ in range(_MOST_STEPS):
            left = self.step(bits)
            if bits == self.grid.bits and left <= _NOISE:
                return
            correct = bits - left - _AMPLIFICATION
            above = [rung for rung in ladder if rung > bits] or [bits]
            bits = max([above[-1], *(rung for rung in above if rung <= 2 * correct + _NOISE)])
        raise ConvergenceError("the TBA's refinement stalled; try the ODE for these moduli")


def _rows(vectors: Vectors, length: int) -> list[list[fmpz]]:
    return [[vector[j] for j in range(length)] for vector in vectors]


def solve(equation: Mathieu, inputs: Inputs, grid: Grid) -> Solution:
    bits, size = grid.bits, grid.size
    with precision(bits + 32):
        tail = Tail(inputs, bits)
        Y = tail.evaluate(arb(grid.theta(-grid.reach)), grid.step, grid.reach, logs=False).Y
        if not all(row[-1] > 0 for row in Y):
            raise ConvergenceError("the TBA's window starts before its tail is valid; ask for more digits")
        L_tail = [fixed((x.log1p() for x in row), bits) for row in Y]
        masses = [m for _, m in leading_terms(inputs)]
        guess = _first_guess(grid, masses, Y)
        del Y
        convolution = Convolution(inputs, grid)
        growth = geometric(arb(grid.theta(0)).exp(), arb(grid.step).exp(), size)
        drives = [fmpz_poly(fixed((m * x for x in growth), bits)) for m in masses]
    from_tail = convolution.from_tail([fmpz_poly(row) for row in L_tail])
    refinement = _Refinement(convolution, [drive - part for drive, part in zip(drives, from_tail)], guess)
    refinement.run()
    L = tuple((*left, *right) for left, right in zip(L_tail, _rows(refinement.L, size)))
    solution = Solution(equation, grid, L, tuple(map(tuple, _rows(refinement.epsilon, size))))
    vars(solution).update(inputs=inputs, tail=tail)  # or they would be built again
    return solution
