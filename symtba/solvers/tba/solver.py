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

from symtba.balls.precision import precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.convolution import Convolution
from symtba.solvers.tba.fixed_point import Vectors, fixed, floats, height, mantissas, shifted
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.newton import Array, Window
from symtba.solvers.tba.solution import Solution
from symtba.solvers.tba.tail import Tail, geometric

_NOISE = 32  # bits of a residual that are rounding
_AMPLIFICATION = 14  # bits by which the error of epsilon may exceed its residual
_FIRST_BITS = 112  # the precision of a step that starts from doubles
_MOST_STEPS = 20
_LINEAR_TOLERANCE = 1e-13  # about all that doubles give
_STALLED = "the TBA's refinement stalled; try the ODE for these moduli"


def _first_guess(grid: Grid, masses: list[arb], Y: list[list[arb]]) -> Array:
    """Carry the tail's epsilon on as a straight line, which gives way to m e^theta where it changes sign."""
    before, last = (np.array([[float(row[j].log())] for row in Y]) for j in (-2, -1))
    j = np.arange(grid.size)
    line = last + (last - before) * (j + 1)
    drive = np.outer([float(m) for m in masses], exp(grid.theta(0)) * np.exp(j * grid.step))
    return drive - np.logaddexp(0, line)


def _ladder(bits: int) -> list[int]:
    """Return rising precisions, such that a step at each leaves enough digits for a step at the next."""
    rungs = [bits]
    while rungs[0] > _FIRST_BITS:
        rungs.insert(0, (rungs[0] + _NOISE) // 2 + _AMPLIFICATION + 2)
    return rungs


class _Refinement:
    """The values of epsilon and L on the window, times 2^bits, and `rough`, which is epsilon in doubles."""

    def __init__(self, convolution: Convolution, source: Vectors, guess: Array) -> None:
        self.convolution, self.source, self.grid = convolution, source, convolution.grid
        self.window = Window(np.array(convolution.sines, float), convolution.rough_halves(), self.grid.size)
        self.rough = self.window.solve(floats(source, self.grid.size, self.grid.bits), guess)
        self.bits = 64
        rows, shift = mantissas(self.rough, self.bits)
        self.epsilon = [shifted(fmpz_poly(row), shift) for row in rows]
        self.L: Vectors = []

    def _linearise(self, bits: int) -> tuple[Vectors, list[list[fmpz]]]:
        """Compute L anew at this precision. Return the residual, and Y/(1 + Y) to as many bits as that has."""
        self.epsilon = [shifted(row, bits - self.bits) for row in self.epsilon]
        self.bits = bits
        with precision(bits + 16):
            unit = -(arb(2) ** -bits)
            Y = [[(row[j] * unit).exp() for j in range(self.grid.size)] for row in self.epsilon]
            self.L = [fmpz_poly(fixed(map(arb.log1p, row), bits)) for row in Y]
        residual = []
        for source, epsilon, phi_L in zip(self.source, self.epsilon, self.convolution.on_window(self.L)):
            residual.append(shifted(source, bits - self.grid.bits) - epsilon - phi_L)
        slope_bits = height(residual) + _NOISE
        with precision(slope_bits + 16):
            return residual, [fixed((x / (1 + x) for x in row), slope_bits) for row in Y]

    def _round(self, residual: Vectors, slopes: list[list[fmpz]], slope_bits: int) -> tuple[Vectors, Vectors]:
        """Solve the linear equation in doubles, and apply that. Return the new residual and the rise of epsilon."""
        scale = height(residual)
        correction = self.window.correction(self.rough, floats(residual, self.grid.size, scale), _LINEAR_TOLERANCE)
        self.rough = self.rough + np.ldexp(correction, scale - self.bits)
        rows, shift = mantissas(correction, scale)
        rise = [shifted(fmpz_poly(row), shift) for row in rows]
        fall = [shifted(fmpz_poly([*map(mul, n, row)]), shift - slope_bits) for n, row in zip(slopes, rows)]
        self.epsilon = [x + change for x, change in zip(self.epsilon, rise)]
        self.L = [x - change for x, change in zip(self.L, fall)]
        convolved = self.convolution.on_window(fall)
        return [x - up + down for x, up, down in zip(residual, rise, convolved)], rise

    def step(self, bits: int) -> int:
        """Take one step of Newton's method, and return the height in bits of the residual that it leaves."""
        residual, slopes = self._linearise(bits)
        left = height(residual)
        slope_bits = left + _NOISE
        second_order = 0  # the height of what the linear equation neglects
        while left > max(_NOISE, second_order):
            advance("TBA refinement", ((bits - left) / self.grid.bits) ** 2)
            residual, rise = self._round(residual, slopes, slope_bits)
            second_order = max(second_order, 2 * height(rise) - bits)
            before, left = left, height(residual)
            if left > before - 2:
                raise ConvergenceError(_STALLED)
        return max(left, second_order)

    def run(self) -> None:
        """Climb the ladder of precisions, and skip a rung where a step has done better than expected."""
        ladder = _ladder(self.grid.bits)
        bits = ladder[0]
        for _ in range(_MOST_STEPS):
            left = self.step(bits)
            if bits == self.grid.bits and left <= _NOISE:
                return
            correct = bits - left - _AMPLIFICATION
            above = [rung for rung in ladder if rung > bits] or [bits]
            bits = max((rung for rung in above if rung <= 2 * correct + _NOISE), default=above[0])
        raise ConvergenceError(_STALLED)


def _rows(vectors: Vectors, length: int) -> list[list[fmpz]]:
    return [[vector[j] for j in range(length)] for vector in vectors]


def solve(equation: Mathieu, inputs: Inputs, grid: Grid) -> Solution:
    """Solve on one grid. The tail is known, so its part of the convolution joins the driving term in the source."""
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
    source = [drive - part for drive, part in zip(drives, from_tail)]
    refinement = _Refinement(convolution, source, guess)
    refinement.run()
    L = tuple((*left, *right) for left, right in zip(L_tail, _rows(refinement.L, size)))
    epsilon = tuple(map(tuple, _rows(refinement.epsilon, size)))
    return Solution(equation, grid, L, epsilon, inputs=inputs, known_tail=tail)
