"""The command tba. Real roots go to the paper's TBA, and others to the TBA with zeros.

For the latter, Baxter's equation gives Newton's method its start, and nothing else.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls.precision import isolated, precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError, InputError, quote
from symtba.number import Number, rounded
from symtba.numeric.arguments import points_of, solver_inputs
from symtba.numeric.boundary import boundary_data
from symtba.progress import announce_duration
from symtba.reading.values import Scalar, Scalars, Whole, read_node, read_number, whole
from symtba.result import Frozen, Result
from symtba.scope import require_scope
from symtba.solvers.baxter.cost import estimated_seconds
from symtba.solvers.baxter.monodromy import Monodromy, to_digits
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.tba.grid import Grid, choose_grid
from symtba.solvers.tba.refinement import Chooser, Refined, compared, refined, second_grid, shortfall
from symtba.solvers.tba.solution import OnGrid, Quantities, Request
from symtba.solvers.tba.solver import solve
from symtba.solvers.tba_zeros.grid import choose_wide_grid, estimated_seconds_with_zeros
from symtba.solvers.tba_zeros.solution import listed_zeros
from symtba.solvers.tba_zeros.solver import Solver
from symtba.solvers.tba_zeros.strip import search_ends

_LARGEST_EXPONENT = 10**15  # of a decimal; Python's have room for a thousand times as much
_WIDEST = 0.01  # an epsilon with a larger error gives Y no digit


@dataclass(frozen=True, repr=False)
class TBAPoint(Result):
    """The solution of the TBA at one real theta.

    Each tuple runs over the nodes a = 1..r, so log_Q[0] is log Q_1. The logarithms have imaginary parts in (-pi, pi].

    Attributes:
        theta: the point, as an exact number.
        log_Q: the log Q_a.
        epsilon: the pseudoenergies eps_a = -log Y_a.
        Y: the Y_a.
    """

    theta: sp.Expr
    log_Q: tuple[Number, ...]
    epsilon: tuple[Number, ...]
    Y: tuple[Number, ...]


class _Moments(Frozen[int, Number]):
    """The q or m of a solution, which say where to find an order that they lack."""

    def __getitem__(self, n: int) -> Number:
        if n == -1:
            raise KeyError("the leading term is an input of the TBA, not a result; wkb has it, as q[-1] and m[-1]")
        if n not in self._items:
            raise KeyError(f"this solution has the orders 1 to {len(self)}, and not {n}; ask tba for a higher order")
        return super().__getitem__(n)


@dataclass(frozen=True, repr=False)
class TBASolution(Result):
    """The solution of the TBA, which `tba` returns. Its method `at` gives further points.

    The errors of c_eff, q, m, the points and the zeros are estimates, from the difference between two grids.

    Attributes:
        equation: the equation that was given.
        digits: the digits that were asked for.
        order: the highest n in q and m.
        node: the a of q and m.
        c_eff: the effective central charge.
        q: for n = 1..order, the coefficient q_a^(n) of e^(-n theta) in -log Q_a.
        m: likewise m_a^(n), the coefficient in eps_a.
        points: a `TBAPoint` for each theta that was asked for.
        roots: the N roots of chi, by falling real part.
        h: for a = 1..r, the slope in eps_a ~ h_a theta + 2 C_a as theta -> -infinity.
        C: for a = 1..r, the constant C_a, or None where roots with equal real parts leave it undefined.
        zeros: for a = 1..r, the zeros of Q_a with |Im theta| < pi/N and Re theta > -3, by falling real part.
        labels_open: whether two zeros have the same real part within their errors, so that their order is not decided.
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
        """Return the `TBAPoint` at one more real theta, to the same digits.

        Raises:
            InputError: if theta is not real, or too large.
        """
        thetas = real_points([Theta(read_number(theta, "theta", self.digits))])
        request = Request(self.digits, thetas=thetas)
        coarse, fine = (solution.quantities(request) for solution in self._solutions)
        values = compared(coarse, fine, self.digits)
        if shortfall(values, self.digits) > 0:
            return solution_of(self.equation, self._solutions[0].inputs, request).points[0]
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


def _chooser(inputs: Inputs) -> Chooser:
    return partial(choose_grid if inputs.has_real_roots else choose_wide_grid, inputs)


def solved(equation: Mathieu, inputs: Inputs, request: Request) -> Refined:
    """Run the solver that suits the roots."""
    if inputs.has_real_roots:
        return refined(_chooser(inputs), partial(solve, equation, inputs), request)
    with announce_duration(_seconds_for_zeros(inputs, second_grid(_chooser(inputs), request.digits, request.order))):
        return refined(_chooser(inputs), Solver(equation, inputs, by_baxter), request)


def solution_of(equation: Mathieu, inputs: Inputs, request: Request) -> TBASolution:
    values, solutions, doubt = solved(equation, inputs, request)
    if doubt:
        raise ConvergenceError(doubt)
    digits, order, (node,), thetas = request
    number = partial(rounded, digits=digits, floor=1)
    q = _Moments((n, number(values["q", node, n])) for n in range(1, order + 1))
    m = _Moments((n, number(values["m", node, n])) for n in range(1, order + 1))
    points = tuple(point_of(values, x, inputs.r, digits) for x in thetas)
    c_eff = number(values["c_eff",])
    balls, labels_open = listed_zeros(values, inputs)
    zeros = tuple(tuple(map(number, of_node)) for of_node in balls) if any(balls) else ()
    return TBASolution(
        equation, digits, order, node, c_eff, q, m, points, solutions, _zeros=zeros, labels_open=labels_open
    )


def by_baxter(inputs: Inputs, theta: sp.Expr, bits: int) -> Sequence[acb]:
    """Return Q_1..Q_r at theta - i pi/N, at theta and at theta + i pi/N, from one run.

    Stored solutions name this function.
    """

    def read(run: Monodromy) -> list[acb]:
        return [x.Q(a) for x in map(run.shifted, (-1, 0, 1)) for a in range(1, inputs.N)]

    return to_digits(inputs, Theta(theta), bits * 3 // 10, read, guarded=False)


def _seconds_for_zeros(inputs: Inputs, grid: Grid) -> float:
    dearest = Theta(sp.Rational(round(64 * search_ends(inputs)), 64))
    return estimated_seconds_with_zeros(inputs, grid, estimated_seconds(inputs, dearest, 20))


def require_tba(inputs: Inputs, digits: int, order: int) -> float:
    """Refuse before any work what the TBA cannot do. Return about the seconds that its zeros will add."""
    if not inputs.has_real_roots and not inputs.unit_coupling:
        rough = np.round(inputs.rough_roots, 12) + 0  # adding 0 turns -0 into 0
        roots = ", ".join(f"{z.real:.4g}{z.imag:+.4g}i".removesuffix("+0i") for z in rough)
        raise InputError(f"the TBA takes non-real roots only at b=1, and the roots here are {roots}; use ode or check")
    grid = second_grid(_chooser(inputs), digits, order)
    if inputs.has_real_roots:
        return 0
    seconds = _seconds_for_zeros(inputs, grid)
    limits.require_time(seconds, "the TBA's search for its zeros", "choose smaller moduli, or use the ODE")
    return seconds


@isolated
def tba(
    equation: Mathieu, *, digits: Whole = 12, order: Whole = 3, node: Whole = 1, theta: Scalars = ()
) -> TBASolution:
    """Solve the TBA equations eps_a = m_a e^theta - sum_b phi_ab * log(1 + e^(-eps_b)) numerically.

    Args:
        equation: with numbers for the moduli. At b = 1 they may be any; at another b the roots must be real.
        digits: every number has an error of at most 10^-digits max(1, |value|).
        order: the highest n of the moments q_a^(n) and m_a^(n).
        node: their a, from 1 to r.
        theta: real points at which to give log Q_a, eps_a and Y_a; Lambda in the equation adds its own.

    Returns:
        A `TBASolution`, with c_eff, the coefficients q[n] and m[n], the zeros and the points.

    Raises:
        InputError: if a modulus is a symbol, if there are flavours, if a theta is not real, or if the grid would be too
            large.
        ConvergenceError: if the solver does not reach the digits.

    >>> tba(Mathieu(2, p2="1/2", P="1/3")).c_eff  # Peng and Shu's grid gives 13.999866
    14.00000000000 +/- 2e-13
    """
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    order = whole(order, "order", 0, limits.SOLVER_ORDER)
    require_scope("tba", equation)
    inputs = solver_inputs(equation, "the TBA", digits)
    node = read_node(node, equation.r)
    thetas = real_points(points_of(equation, theta, digits))
    require_tba(inputs, digits, order)
    solution = solution_of(equation, inputs, Request(digits, order, [node], thetas))
    return replace(solution, **boundary_data(inputs, digits)._asdict())
