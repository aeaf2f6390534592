"""The TBA to the digits asked. The error comes from a second grid, finer and wider."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls import isolated, precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError, InputError, quote
from symtba.number import Number, rounded
from symtba.reading.values import Scalar, read_number
from symtba.result import Frozen, Result
from symtba.solvers.excited import solver as excited_solver
from symtba.solvers.excited.solution import listed_zeros
from symtba.solvers.excited.start import Guide, Start
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.tba.grid import choose_grid
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.newton import Array
from symtba.solvers.tba.refinement import Refined, compared, first_target, refined, shortfall
from symtba.solvers.tba.solution import OnGrid, Quantities, Request, Solution
from symtba.solvers.tba.solver import solve
from symtba.solvers.tba.tail import Ball

_FAR_LEFT, _UNSEEN = -1000, 0.003  # the latter is a share of a picture's height
_POINTS_DRAWN, _FARTHEST_DRAWN = 161, 600  # the latter keeps e^theta a double
_LARGEST_EXPONENT = 10**15  # of a decimal; Python's have room for a thousand times as much
_WIDEST = 0.01  # an epsilon with a larger error gives Y no digit


@dataclass(frozen=True, repr=False)
class TBAPoint(Result):
    """log Q_a, eps_a and Y_a at one theta, for a = 1..r. The logarithms have imaginary parts in (-pi, pi]."""

    theta: sp.Expr
    log_Q: tuple[Number, ...]
    epsilon: tuple[Number, ...]
    Y: tuple[Number, ...]


@dataclass(frozen=True, repr=False)
class TBASolution(Result):
    """c_eff, the moments q[n] and m[n] at a = node for n = 1..order, and the points asked for.

    eps_a tends to h_a theta + 2 C_a as theta -> -infinity; a C_a that is undefined is None.
    `zeros` holds those of each Q_a with |Im theta| < pi/N and Re theta > -3, by falling real part. With `labels_open`,
    two of them have the same real part within their errors, and no symmetry shows that this is a tie.
    """

    equation: Mathieu
    digits: int
    order: int
    node: int
    c_eff: Number
    q: Mapping[int, Number]
    m: Mapping[int, Number]
    points: tuple[TBAPoint, ...]
    _solutions: tuple[OnGrid, ...] = field(compare=False)
    roots: tuple[Number, ...] = ()
    h: tuple[Number, ...] = ()
    C: tuple[Number | None, ...] = ()
    _zeros: tuple[tuple[Number, ...], ...] = ()
    labels_open: bool = False

    @property
    def zeros(self) -> tuple[tuple[Number, ...], ...]:
        return self._zeros or ((),) * self.equation.r

    @isolated
    def at(self, theta: Scalar) -> TBAPoint:
        """The same functions at one more real theta, to the same digits."""
        thetas = real_points([Theta(read_number(theta, "theta", self.digits))])
        request = Request(self.digits, thetas=thetas)
        coarse, fine = (solution.quantities(request) for solution in self._solutions)
        values = compared(coarse, fine, self.digits)
        if shortfall(values, self.digits) > 0:
            inputs, guide = self._solutions[0].inputs, getattr(self._solutions[0], "guide", None)
            return solution_of(self.equation, inputs, request, guide).points[0]
        return point_of(values, thetas[0], self.equation.r, self.digits)


def real_points(thetas: list[Theta]) -> list[Theta]:
    for x in thetas:
        if not x.real:
            raise InputError(f"the TBA needs a real theta, not {quote(x.exact)}; use the ODE for a complex one")
        if not x.within_limit():
            raise InputError(
                f"theta={quote(x.exact)} is over the limit of |theta| = {limits.THETA}; choose a smaller one"
            )
    return thetas


def _Y(Y: acb, epsilon: acb, digits: int) -> Number:
    """Round Y_a. A small one gets as many digits as the error of its logarithm leaves."""
    if not (0 < epsilon.real < _LARGEST_EXPONENT and epsilon.rad() < _WIDEST):
        return rounded(Y, digits, floor=1)
    with precision(epsilon.bits() + 64):
        small = (-epsilon).exp()
    return rounded(acb(small.real) if Y.imag.is_zero() else small, digits)


def point_of(values: Quantities, theta: Theta, r: int, digits: int) -> TBAPoint:
    nodes = range(1, r + 1)
    log_Q = tuple(rounded(values["log_Q", theta, a], digits, floor=1) for a in nodes)
    epsilon = tuple(rounded(values["epsilon", theta, a], digits, floor=1) for a in nodes)
    Y = tuple(_Y(values["Y", theta, a], values["epsilon", theta, a], digits) for a in nodes)
    return TBAPoint(theta.exact, log_Q, epsilon, Y)


def _asymptote(theta: Array, values: Array, near: list[list[Ball]], far: list[list[Ball]]) -> Array:
    """The straight line that the tail is far to the left, if the picture starts on it.

    For roots that are nearly equal it does not. Then the tail itself is drawn, and ends before it bends away.
    """
    tail, (start, onward), height = np.array(near, complex), np.array(far, complex).T, np.ptp(values.real)
    line = start[:, None] + np.outer(onward - start, theta - _FAR_LEFT)
    parted = np.logical_or.accumulate(~(abs((tail - values).real) < _UNSEEN * height), axis=1)
    straight = (abs(line - values)[:, :1] < 4 * _UNSEEN * height) & (abs(values.imag) < 1e-6).all()
    return np.where(straight, line, np.where(parted, np.nan, tail))


def curves(solution: TBASolution) -> tuple[Array, list[tuple[Array, Array, Array]]]:
    """For a picture: theta, and for each of eps, L and log Q its real part and its forms at -infinity and +infinity.

    The range is that of the solution's points. Without one, it is where the curves bend.
    """
    rough = solution._solutions[0]
    inputs, count = rough.inputs, _POINTS_DRAWN if isinstance(rough, Solution) else 3 * _POINTS_DRAWN  # it oscillates
    if isinstance(rough, Solution):
        rough = solve(solution.equation, inputs, choose_grid(inputs, first_target(0), 0))
    ends = sorted({Theta(point.theta).rough.real for point in solution.points})
    with precision(rough.grid.bits + 32):
        q, m = np.array(leading_terms(inputs), float).T
        if len(ends) < 2:
            ends = sorted([-5, np.log((15 + 4 * inputs.root_size) / m[0]), *ends])
        theta, step = np.linspace(ends[0], min(ends[-1], _FARTHEST_DRAWN), count, retstep=True)
        log_Q, epsilon = np.array([rough.at(Theta(sp.Rational(x))) for x in theta], complex).transpose(1, 2, 0)
        near, far = rough.tail.evaluate(arb(theta[0]), step, len(theta)), rough.tail.evaluate(arb(_FAR_LEFT), 1, 2)
        left_Q = _asymptote(theta, log_Q, near.log_Q, far.log_Q)
        left_epsilon = _asymptote(theta, epsilon, *([[-acb(Y).log() for Y in row] for row in x.Y] for x in (near, far)))
    with np.errstate(invalid="ignore"):
        L, left_L = (
            np.log1p(np.exp(np.where(x.real < 0, x, -x))) - np.minimum(x.real, 0) for x in (epsilon, left_epsilon)
        )
    q, m = np.outer(q, np.exp(theta)), np.outer(m, np.exp(theta))
    panels = (epsilon, left_epsilon, m), (L, left_L, np.exp(-m)), (log_Q, left_Q, -q)
    return theta, [(values.real, left.real, right) for values, left, right in panels]


def solved(equation: Mathieu, inputs: Inputs, request: Request, guide: Guide | None) -> Refined:
    """Run the solver that suits the roots. Only non-real ones need the `guide`."""
    if inputs.has_real_roots or guide is None:
        return refined(partial(solve, equation, inputs), inputs, request)
    return refined(partial(excited_solver.solve, equation, Start(inputs, guide)), inputs, request)


def solution_of(equation: Mathieu, inputs: Inputs, request: Request, guide: Guide | None) -> TBASolution:
    values, solutions, doubt = solved(equation, inputs, request, guide)
    if doubt:
        raise ConvergenceError(doubt)
    digits, order, (node,), thetas = request
    number = partial(rounded, digits=digits, floor=1)
    q = Frozen((n, number(values["q", node, n])) for n in range(1, order + 1))
    m = Frozen((n, number(values["m", node, n])) for n in range(1, order + 1))
    points = tuple(point_of(values, x, inputs.r, digits) for x in thetas)
    c_eff = number(values["c_eff",])
    balls, labels_open = listed_zeros(values, inputs)
    zeros = tuple(tuple(map(number, of_node)) for of_node in balls) if any(balls) else ()
    return TBASolution(
        equation, digits, order, node, c_eff, q, m, points, solutions, _zeros=zeros, labels_open=labels_open
    )
