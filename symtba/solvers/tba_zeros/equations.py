"""The equations with zeros on one grid, and Newton's method for eps~ and the zeros together.

The residual has the full precision. The derivative is in doubles, so that a step gains about ten digits.
"""

from collections.abc import Sequence
from math import log, pi

import numpy as np
from flint import acb, acb_poly, arb
from numpy.typing import NDArray

from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.tail import Tail
from symtba.solvers.tba_zeros import krylov
from symtba.solvers.tba_zeros.bethe import Bethe, Conditions
from symtba.solvers.tba_zeros.convolution import Convolution, Core, Far
from symtba.solvers.tba_zeros.jacobian import Jacobian
from symtba.solvers.tba_zeros.powers import Powers
from symtba.solvers.tba_zeros.rough import REMEDY
from symtba.solvers.tba_zeros.sources import (
    Balls,
    Zeros,
    balls,
    continuous_log,
    expansion,
    factors,
    midpoints,
    power_sums,
)

_MOST_STEPS = 60  # enough for the most digits that the limits allow
_LONGEST_MOVE = 0.25  # of a zero in one step; after a longer one it would be another zero, or leave the grid
_LONGEST_STEP = 10  # in eps~
_CAUTION = 3  # in guessing the next step from the last two
_UNMOVED = 1e-11  # over this distance the derivative changes by less than its own error
_USUAL_GAIN = 1e-6  # a new derivative is assumed to be this good; it mostly has ten digits
_LINEAR_ERROR = 100 * krylov.TOLERANCE  # of a step, relative to its size


class Equations:
    """The unknowns eps~ on the window and the zeros, with the L~ and Y that they give."""

    def __init__(self, inputs: Inputs, grid: Grid, tail: Tail, known: Zeros, z: NDArray, nodes: NDArray) -> None:
        self.grid, self.core = grid, Core(grid)
        self.convolution = Convolution(inputs.N, self.core)
        self.bethe = Bethe(self.convolution, known, z, nodes)
        self.masses = balls([m for _, m in leading_terms(inputs)])
        self.x = Powers(self.core.left, grid.step, len(self.core.theta))
        self.drive = np.outer(self.masses, self.core.exponentials(1)[self.core.window])
        self.epsilon = self.drive
        self.known = factors(known, self.x)
        self.known_sums = power_sums(known, self.core.right, 1, self.core.terms)
        self._read_the_tail(tail, known)

    def _read_the_tail(self, tail: Tail, known: Zeros) -> None:
        """Take Y on the left margin from it, and beyond that the part of L~ that no unknown changes."""
        grid, margin = self.grid, self.core.margin
        Y = midpoints(balls(tail.evaluate(arb(grid.theta(-grid.reach)), grid.step, grid.reach + 1, logs=False).Y))
        self.margin_Y, self.seam_Y = Y[:, -margin - 1 : -1], Y[:, -1]
        count = grid.reach - margin + 2  # the last two lie in the core
        far = factors(known, Powers(grid.theta(-grid.reach), grid.step, count))
        values = midpoints((Y[:, :count] + 1) * far.sides / far.shifted)
        # Its branch does not matter, as a straight line is fitted to the core's later.
        last = np.log(values[:, -2:]).astype(complex).imag
        fixed, _ = continuous_log(values[:, :-2], last)
        self.fixed_moments = self.core.moments(fixed[:, ::-1])
        self.fixed_ends = np.log(values[:, -2:])

    def _far_left(self) -> Balls:
        """Return the moments left of the core, where the unknown zeros add a straight line and a series to L~."""
        core = self.core
        alpha = expansion(power_sums(self.bethe.unknown(), core.left, -1, core.terms))
        line = self.L[:, :2] - self.fixed_ends - _series_at(alpha, [acb(1), acb(core.step).exp()])
        from_line = self.convolution.moments_of_line(line[:, 0], line[:, 0] - line[:, 1])
        return self.fixed_moments + from_line + self.convolution.moments_of_series(alpha)

    def update(self) -> None:
        """Compute Y, L~ and its moments from eps~ and the zeros."""
        core, unknown = self.core, self.bethe.unknown()
        now = self.known.times(factors(unknown, self.x))
        sides = now.sides
        self.Y = now.Z[:, core.window] ** 2 * np.exp(-self.epsilon) / sides[:, core.window]
        sides[:, : core.window.stop] *= np.hstack([self.margin_Y, self.Y]) + 1
        alpha = expansion(self.known_sums + power_sums(unknown, core.right, 1, core.terms))
        beyond = _series_at(alpha, [acb(-j * core.step).exp() for j in (1, 2)]).astype(complex).imag
        L, self.rough_L = continuous_log(sides / now.shifted, beyond)
        self.L = midpoints(L)
        self.far = Far(midpoints(self._far_left()), midpoints(self.convolution.moments_of_series(alpha)))

    def _residuals(self) -> tuple[NDArray, Conditions]:
        """Only e^(-eps~) matters, so eps~ is first moved to the branch of the right side."""
        self.convolved = self.convolution.on_window(self.L, self.far)
        residual = self.epsilon + self.convolved - self.drive
        rough = residual.astype(complex)
        if (turns := np.rint(rough.imag / (2 * pi)).astype(int)).any():
            shift = turns.astype(object) * acb(0, 2 * arb.pi())
            self.epsilon, rough = self.epsilon - shift, (residual - shift).astype(complex)
        if not len(self.bethe.z):
            return rough, Conditions(np.zeros(0), np.zeros((0, 4, 0)))
        return rough, self.bethe.conditions(self.L, self.rough_L, self.far, self.masses)

    def _jacobian(self, conditions: Conditions) -> Jacobian:
        filling = (self.Y / (self.Y + 1)).astype(complex)
        return Jacobian(self.bethe, self.rough_L, filling, self.far, self.masses.astype(float), conditions.derivative)

    def solve(self) -> None:
        """Step until the error that is left is below the grid's.

        A step is smaller than the last by about the error of the derivative, and the next will be so again. The
        derivative is taken anew only if the solution has moved since, and that would spare a step.
        """
        tolerance = 2.0**-self.grid.tolerance
        jacobian, last_size, moved = None, 1.0, 0.0
        self.update()
        for _ in range(_MOST_STEPS):
            residual, conditions = self._residuals()
            is_old = jacobian is not None
            jacobian = jacobian or self._jacobian(conditions)
            step = jacobian.step(residual, conditions.residual)
            gain = min(1, _CAUTION * step.size / last_size)
            if moved > _UNMOVED and gain * step.size > tolerance:
                jacobian, moved = self._jacobian(conditions), 0
                step = jacobian.step(residual, conditions.residual)
                gain = min(1, max(_CAUTION * step.size, gain * step.size / last_size, _USUAL_GAIN))
            if not (step.size < _LONGEST_STEP and abs(step.moves).max(initial=0) < _LONGEST_MOVE):
                break
            self.epsilon = midpoints(self.epsilon + step.rise.astype(object))
            self.bethe.move(step.moves)
            self.update()
            if is_old and max(gain * step.size, _LINEAR_ERROR * abs(step.rise).max()) < tolerance:
                return
            last_size, moved = step.size or 1, moved + step.size
            advance("TBA with zeros", min(1, max(0, log(last_size) / log(tolerance))))
        raise ConvergenceError(f"Newton's method failed on the TBA's zeros; {REMEDY}")


def _series_at(alpha: Balls, points: Sequence[acb]) -> Balls:
    return balls([[acb_poly([0, *row])(x) for x in points] for row in alpha])
