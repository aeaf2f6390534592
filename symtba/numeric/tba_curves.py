"""The curves in the picture of a TBA's solution, with their forms at both ends."""

from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba.balls.precision import precision
from symtba.numeric.tba import TBASolution
from symtba.solvers.inputs import Theta
from symtba.solvers.tba.grid import choose_grid
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.newton import Array
from symtba.solvers.tba.refinement import first_target
from symtba.solvers.tba.solver import solve
from symtba.solvers.tba.tail import Ball, Columns

_FAR_LEFT = -1000
_UNSEEN = 0.003  # a share of a picture's height
_APART = 0.08  # likewise; an asymptote ends at this distance from its curve
_POINTS = 161  # three times as many are drawn of a solution with zeros, which oscillates
_LEFT_END, _LAST_EPSILON = -5, 15  # by default the picture runs from this theta until epsilon has about this size
_FARTHEST = 600  # this keeps e^theta a double


class Panel(NamedTuple):
    """The real parts of one function and of its forms at -infinity and +infinity, by node and point."""

    values: Array
    left: Array
    right: Array

    def asymptotes(self) -> tuple[Array, Array]:
        """Return the two forms, each with nan from where it has left its curve."""
        gap = _APART * np.ptp(self.values)

        def cut(form: Array, values: Array) -> Array:
            return np.where(np.logical_or.accumulate(abs(form - values) > gap, axis=1), np.nan, form)

        return cut(self.left, self.values), cut(self.right[:, ::-1], self.values[:, ::-1])[:, ::-1]


def _asymptote(theta: Array, values: Array, near: list[list[Ball]], far: list[list[Ball]]) -> Array:
    """Return the straight line that the tail is far to the left, if the picture starts on it.

    For roots that are nearly equal it does not. Then the tail itself is drawn, and ends before it bends away.
    """
    unseen = _UNSEEN * np.ptp(values.real)
    start, onward = np.array(far, complex).T
    line = start[:, None] + np.outer(onward - start, theta - _FAR_LEFT)
    starts_on_it = (abs(line - values)[:, :1] < 4 * unseen) & (abs(values.imag) < 1e-6).all()
    tail = np.array(near, complex)
    parted = np.logical_or.accumulate(~(abs((tail - values).real) < unseen), axis=1)
    return np.where(starts_on_it, line, np.where(parted, np.nan, tail))


def _L(epsilon: Array) -> Array:
    """Return log(1 + e^-epsilon), without overflow."""
    with np.errstate(invalid="ignore"):
        smaller = np.exp(np.where(epsilon.real < 0, epsilon, -epsilon))
        return np.log1p(smaller) - np.minimum(epsilon.real, 0)


def _epsilon(columns: Columns) -> list[list[acb]]:
    return [[-acb(Y).log() for Y in row] for row in columns.Y]


def curves(solution: TBASolution) -> tuple[Array, dict[str, Panel]]:
    """Return the values of theta, and the panels for eps, L and log Q.

    The range is that of the solution's points. Without one, it is where the curves bend.
    """
    rough, count = solution._solutions[0], 3 * _POINTS
    inputs = rough.inputs
    if inputs.has_real_roots:  # a coarser grid is quicker to read
        rough, count = solve(solution.equation, inputs, choose_grid(inputs, first_target(0), 0)), _POINTS
    ends = sorted({Theta(point.theta).rough.real for point in solution.points})
    with precision(rough.grid.bits + 32):
        q, m = np.array(leading_terms(inputs), float).T
        if len(ends) < 2:
            ends = sorted([_LEFT_END, np.log((_LAST_EPSILON + 4 * inputs.root_size) / m[0]), *ends])
        theta, step = np.linspace(ends[0], min(ends[-1], _FARTHEST), count, retstep=True)
        at_points = np.array([rough.at(Theta(sp.Rational(*float(x).as_integer_ratio()))) for x in theta], complex)
        log_Q, epsilon = at_points.transpose(1, 2, 0)
        near = rough.tail.evaluate(arb(theta[0]), step, len(theta))
        far = rough.tail.evaluate(arb(_FAR_LEFT), 1, 2)
        left_log_Q = _asymptote(theta, log_Q, near.log_Q, far.log_Q)
        left_epsilon = _asymptote(theta, epsilon, _epsilon(near), _epsilon(far))
    drive = np.outer(m, np.exp(theta))
    of_epsilon = Panel(epsilon.real, left_epsilon.real, drive)
    of_L = Panel(_L(epsilon).real, _L(left_epsilon).real, np.exp(-drive))
    of_log_Q = Panel(log_Q.real, left_log_Q.real, -np.outer(q, np.exp(theta)))
    return theta, {"epsilon": of_epsilon, "L": of_L, "log_Q": of_log_Q}
