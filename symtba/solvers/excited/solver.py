"""The TBA with zeros on one grid: Newton's method for eps~ and the zeros together.

The residual has the full precision. The derivative is in doubles, and is kept once the steps are small, so that each
further one gains five to ten digits.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import ceil, pi

import numpy as np
from flint import acb, arb, fmpz_poly
from numpy.typing import NDArray
from scipy import linalg

from symtba.balls.precision import precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.excited.bethe import Bethe, has_strings, on_branch
from symtba.solvers.excited.jacobian import factorised
from symtba.solvers.excited.solution import Excited, stored
from symtba.solvers.excited.sources import Balls, Factors, balls, continuous, exponentials, midpoints, neighbours
from symtba.solvers.excited.start import REMEDY, Start, polished, tail_function
from symtba.solvers.tba.convolution import Convolution
from symtba.solvers.tba.fixed_point import fixed
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.tail import Tail

_MOST_STEPS = 30
_LONGEST_MOVE = 0.25  # of a zero in one step; after a longer one it would be another zero, or leave the grid
_SEAM = 1e-4  # a solution that misses its tail by more is another one


def _miscount(counters: Sequence[Callable[[Sequence[complex]], int]], zeros: Sequence[Sequence[acb]]) -> str:
    """Say what the argument principle has against these zeros, if anything."""
    for a, (counter, node) in enumerate(zip(counters, zeros), 1):
        if missing := counter([*map(complex, node)]):
            many = f"{abs(missing)} {'more' if missing > 0 else 'fewer'}"
            return f"by the argument principle Q_{a} has {many} zeros than the TBA found; {REMEDY}"
    return ""


class _Equations:
    """eps~ on the window, the zeros, and the L~ and Y that they give."""

    def __init__(self, start: Start, grid: Grid, tail: Tail) -> None:
        inputs, self.grid, self.window = start.inputs, grid, slice(grid.reach, grid.reach + grid.size)
        found = [start.zeros(a, grid.theta(-grid.reach) - 1) for a in range(1, inputs.N)]
        known = [
            [polished(f, acb(z), grid.bits + 32, start.spacing) for z in node if z.real < grid.theta(0)]
            for node, f in zip(found, map(partial(tail_function, tail), range(1, inputs.N)))
        ]
        self.bethe = Bethe(inputs, grid, known, [[z for z in node if z.real >= grid.theta(0)] for node in found])
        self.x = exponentials(grid, -1)
        self.known = self.bethe.of_known(self.x)
        self.masses = balls([m for _, m in leading_terms(inputs)])
        self.drive = np.outer(self.masses, 1 / self.x[self.window])
        self.convolution = Convolution(inputs, replace(grid, size=len(self.x)))
        self.tail_Y = balls(tail.evaluate(arb(grid.theta(-grid.reach)), grid.step, grid.reach + 1, logs=False).Y)
        self.epsilon = self._first_guess(start)

    def _first_guess(self, start: Start) -> Balls:
        """Beyond the start's last point Y is so small that the driving term will do."""
        grid = self.grid
        count = ceil((start.end - grid.theta(0)) / grid.step)
        Q = balls([start.line(a, grid.theta(0), grid.step, count) for a in range(1, start.inputs.N)])
        Q *= np.exp(-np.outer(start.rates, balls([arb(grid.theta(j)) for j in range(count)])))
        Z = self._factors(slice(grid.reach, grid.reach + count)).Z
        return np.hstack([np.log(midpoints(neighbours(Q / Z) * (Z / Q) ** 2)), self.drive[:, count:]])

    def _factors(self, points: slice = slice(None)) -> Factors:
        return Factors(*(x[:, points] for x in self.known)).times(self.bethe.of_unknown(self.x[points]))

    def _convolved(self) -> Balls:
        bits, parts = self.grid.bits, []
        for part in (lambda z: z.real, lambda z: z.imag):
            rows = self.convolution.on_window([fmpz_poly(fixed(map(part, row), bits)) for row in self.L])
            parts.append([[row[j] for j in range(self.window.start, self.window.stop)] for row in rows])
        return balls([[*map(acb, *rows)] for rows in zip(*parts)]) * arb(2) ** -bits

    def _residual(self) -> NDArray:
        """It sets L~ and Y anew. Only e^(-eps~) matters, so multiples of 2 pi i do not count."""
        Z, shifted = self._factors()
        sides = neighbours(Z)
        self.Y = midpoints(Z[:, self.window] ** 2 * np.exp(-self.epsilon) / sides[:, self.window])
        sides[:, : self.window.stop] *= np.hstack([self.tail_Y[:, :-1], self.Y]) + 1
        self.L, self.rough_L = continuous(midpoints(np.log(midpoints(sides / shifted))))
        return np.array([*map(on_branch, (self.epsilon + self._convolved() - self.drive).ravel())], complex)

    def _step(self, anew: bool) -> tuple[NDArray, NDArray, NDArray]:
        """The changes of eps~ and of the zeros, and Y/(1 + Y). The derivative is the last one, unless `anew`."""
        residual, filling = self._residual(), (self.Y / (self.Y + 1)).astype(complex)
        at = self.bethe.conditions(self.L, self.rough_L, self.masses, anew) if len(self.bethe.z) else None
        if anew:
            self.lu: tuple = ()  # its memory is needed for the next
            self.lu = factorised(self.convolution, self.bethe, at, filling)
        step = -linalg.lu_solve(self.lu, np.append(residual, at.residual if at else []), check_finite=False)
        return step[: filling.size].reshape(filling.shape), step[filling.size :], filling

    def solve(self) -> None:
        tolerance, last = 2.0 ** -(self.grid.tolerance + 4), 1.0
        for _ in range(_MOST_STEPS):
            rise, moves, filling = self._step(anew=last > max(1e-14, tolerance**0.5))
            if abs(np.append(rise, moves)).max() < tolerance:
                return
            # Where Y is small, a change of eps~ does not change the derivative.
            last = abs(np.append(rise * np.minimum(1, abs(filling)), moves)).max()
            if not (last < 10 and abs(moves).max(initial=0) < _LONGEST_MOVE):
                break
            advance("TBA with zeros", min(1, np.log(min(last, 1) + tolerance) / np.log(tolerance)))
            self.epsilon = midpoints(self.epsilon + rise.astype(object))
            self.bethe.move(moves.astype(object))
        cause = "Newton's method failed on the TBA's zeros, as two conditions may nearly coincide"
        raise ConvergenceError(f"{cause}; {REMEDY}")


def solve(equation: Mathieu, start: Start, grid: Grid) -> Excited:
    inputs = start.inputs
    counters = [start.counter(a, grid.theta(-grid.reach)) for a in range(1, inputs.N)]
    # Z_a is a polynomial whose terms cancel, the more the denser its zeros are. On a string it is taken next to one.
    density = inputs.N * sum(abs(root.imag) for root in inputs.rough_roots) / pi
    with precision(grid.bits * (1 + has_strings(inputs)) + ceil(12 * density) + 16):
        equations = _Equations(start, grid, tail := Tail(inputs, grid.bits))
        if doubt := _miscount(counters, equations.bethe.zeros()):
            raise ConvergenceError(doubt)
        equations.solve()
        zeros = equations.bethe.zeros()
        doubt = _miscount(counters, zeros)
        if not all(abs(x / z - 1) < _SEAM for x, z in zip(equations.Y[:, 0], equations.tail_Y[:, -1])):
            doubt = f"the TBA's solution does not meet its tail, so a zero may be missing; {REMEDY}"
        arrays = (stored(rows, grid.bits) for rows in (equations.L, np.log(equations.Y), zeros))
        solution = Excited(equation, grid, start.guide, *arrays)
    vars(solution).update(inputs=inputs, tail=tail, doubt=doubt)  # the first two would be built again
    return solution
