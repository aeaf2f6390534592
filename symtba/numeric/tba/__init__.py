"""The TBA to the digits asked. The error comes from a second grid, finer and wider."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls import isolated, precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError, InputError, quote
from symtba.exact.integrals import mass_factor, node_factor
from symtba.number import GUARD_DIGITS, Number, missing_digits, rounded
from symtba.numeric.boundary import boundary_data
from symtba.numeric.inputs import Inputs, Theta, as_ball, points_of, solver_inputs
from symtba.numeric.tba.discrete import Solution, leading_terms
from symtba.numeric.tba.grid import choose_grid
from symtba.numeric.tba.newton import Array
from symtba.numeric.tba.solver import solve
from symtba.progress import advance
from symtba.reading.values import Scalar, Scalars, Whole, read_node, read_number, whole
from symtba.result import Frozen, Result

_FINER = 4  # digits by which each grid is to beat the one before
_MOST_GRIDS = 5
_FAR_LEFT, _UNSEEN = -1000, 0.003  # the latter is a share of a picture's height
_POINTS_DRAWN, _FARTHEST_DRAWN = 161, 600  # the latter keeps e^theta a double

Quantities = dict[tuple, arb]


@dataclass(frozen=True, repr=False)
class TBAPoint(Result):
    """log Q_a, eps_a and Y_a at one theta, for a = 1..r."""

    theta: sp.Expr
    log_Q: tuple[Number, ...]
    epsilon: tuple[Number, ...]
    Y: tuple[Number, ...]


@dataclass(frozen=True, repr=False)
class TBASolution(Result):
    """c_eff, the moments q[n] and m[n] at a = node for n = 1..order, and the points asked for.

    eps_a tends to h_a theta + 2 C_a as theta -> -infinity; a C_a that is undefined is None.
    """

    equation: Mathieu
    digits: int
    order: int
    node: int
    c_eff: Number
    q: Mapping[int, Number]
    m: Mapping[int, Number]
    points: tuple[TBAPoint, ...]
    _solutions: tuple[Solution, Solution] = field(compare=False)
    roots: tuple[Number, ...] = ()
    h: tuple[Number, ...] = ()
    C: tuple[Number | None, ...] = ()

    @isolated
    def at(self, theta: Scalar) -> TBAPoint:
        """The same functions at one more real theta, to the same digits."""
        thetas = _real([Theta(read_number(theta, "theta", self.digits))])
        coarse, fine = (_measure(solution, 0, 1, thetas) for solution in self._solutions)
        values = _compare(coarse, fine, self.digits)
        if _shortfall(values, self.digits) > 0:
            return solution_of(self.equation, self._solutions[0].inputs, self.digits, 0, 1, thetas).points[0]
        return _point(values, thetas[0], self.equation.r, self.digits)


def _real(thetas: list[Theta]) -> list[Theta]:
    for x in thetas:
        if not x.real:
            raise InputError(f"the TBA needs a real theta, not {quote(x.exact)}; use the ODE for a complex one")
        if not x.within_limit():
            raise InputError(
                f"theta={quote(x.exact)} is over the limit of |theta| = {limits.THETA}; choose a smaller one"
            )
    return thetas


def _measure(solution: Solution, order: int, node: int, thetas: list[Theta]) -> Quantities:
    inputs, N = solution.inputs, solution.inputs.N
    with precision(solution.grid.bits + 32):
        moments = solution.moments(max(order, 1))
        values: Quantities = {}
        values["c_eff",] = 6 / arb.pi() ** 2 * sum(m * I for (_, m), I in zip(leading_terms(inputs), moments[1]))
        for n in range(1, order + 1):  # from the kernel's expansion at large theta
            q_1 = -sum((arb(a * n) / N).sin_pi() * I for a, I in enumerate(moments[n], 1)) / arb.pi()
            values["q", n] = q_1 * as_ball(node_factor(n, node, N)).real
            values["m", n] = values["q", n] * as_ball(mass_factor(n, N, inputs.coupling.exact)).real
        for index, theta in enumerate(thetas):
            advance("TBA points", index / len(thetas))
            for a, (log_Q, epsilon) in enumerate(zip(*solution.at(theta))):
                values["log_Q", theta, a], values["epsilon", theta, a] = log_Q, epsilon
                values["Y", theta, a] = (-epsilon).exp() if epsilon < 10**6 else arb(0)
        return values


def _compare(coarse: Quantities, fine: Quantities, digits: int) -> dict[tuple, acb]:
    """The finer values, with the whole difference as their error, and a floor in case it is small by chance."""
    floor = arb(10) ** -(digits + GUARD_DIGITS + 1)
    with precision(max(value.bits() for value in fine.values()) + 64):
        return {key: acb(x + arb(0, (abs(x - coarse[key]) + floor * abs(x).max(1)).upper())) for key, x in fine.items()}


def _shortfall(values: dict[tuple, acb], digits: int) -> float:
    return max(missing_digits(z, digits, floor=1) for z in values.values())


def _point(values: dict[tuple, acb], theta: Theta, r: int, digits: int) -> TBAPoint:
    columns = (
        tuple(rounded(values[name, theta, a], digits, floor=1) for a in range(r)) for name in ("log_Q", "epsilon", "Y")
    )
    return TBAPoint(theta.exact, *columns)


def _asymptote(theta: Array, values: Array, near: list[list[arb]], far: list[list[arb]]) -> Array:
    """The straight line that the tail is far to the left, if the picture starts on it.

    For roots that are nearly equal it does not. Then the tail itself is drawn, and ends before it bends away.
    """
    tail, (start, onward), height = np.array(near, float), np.array(far, float).T, np.ptp(values)
    line = start[:, None] + np.outer(onward - start, theta - _FAR_LEFT)
    parted = np.logical_or.accumulate(~(abs(tail - values) < _UNSEEN * height), axis=1)
    return np.where(abs(line - values)[:, :1] < 4 * _UNSEEN * height, line, np.where(parted, np.nan, tail))


def curves(solution: TBASolution) -> tuple[Array, list[tuple[Array, Array, Array]]]:
    """For a picture: theta, and for each of eps, L and log Q its values and its forms at -infinity and +infinity.

    The range is that of the solution's points. Without one, it is where the curves bend.
    """
    inputs = solution._solutions[0].inputs
    rough = solve(solution.equation, inputs, choose_grid(inputs, _first_target(0), 0))
    ends = sorted({Theta(point.theta).rough.real for point in solution.points})
    with precision(rough.grid.bits + 32):
        q, m = np.array(leading_terms(inputs), float).T
        if len(ends) < 2:
            ends = sorted([-5, np.log((15 + 4 * inputs.root_size) / m[0]), *ends])
        theta, step = np.linspace(ends[0], min(ends[-1], _FARTHEST_DRAWN), _POINTS_DRAWN, retstep=True)
        log_Q, epsilon = np.array([rough.at(Theta(sp.Rational(x))) for x in theta], float).transpose(1, 2, 0)
        near, far = rough.tail.evaluate(arb(theta[0]), step, len(theta)), rough.tail.evaluate(arb(_FAR_LEFT), 1, 2)
        left_Q = _asymptote(theta, log_Q, near.log_Q, far.log_Q)
        left_epsilon = _asymptote(theta, epsilon, *([[-Y.log() for Y in row] for row in x.Y] for x in (near, far)))
    with np.errstate(invalid="ignore"):
        L, left_L = np.logaddexp(0, -epsilon), np.logaddexp(0, -left_epsilon)
    q, m = np.outer(q, np.exp(theta)), np.outer(m, np.exp(theta))
    return theta, [(epsilon, left_epsilon, m), (L, left_L, np.exp(-m)), (log_Q, left_Q, -q)]


def _first_target(digits: int) -> float:
    return float(max(digits, 4) + GUARD_DIGITS + 2)


def require_grid(inputs: Inputs, digits: int, order: int) -> None:
    choose_grid(inputs, _first_target(digits) + _FINER, order)


def solution_of(
    equation: Mathieu, inputs: Inputs, digits: int, order: int, node: int, thetas: list[Theta]
) -> TBASolution:
    """Ever finer grids, until the last two agree."""
    require_grid(inputs, digits, order)
    target = _first_target(digits)
    coarse = solve(equation, inputs, choose_grid(inputs, target, order))
    before = _measure(coarse, order, node, thetas)
    for _ in range(_MOST_GRIDS - 1):
        target += _FINER
        fine = solve(equation, inputs, choose_grid(inputs, target, order))
        now = _measure(fine, order, node, thetas)
        values = _compare(before, now, digits)
        if (shortfall := _shortfall(values, digits)) <= 0:
            break
        # The fine grid has gained _FINER digits of the shortfall already; the next makes up the rest, with a margin.
        target += min(1.2 * max(shortfall - _FINER, 0), target)
        coarse, before = fine, now
    else:
        raise ConvergenceError(f"the TBA fell {shortfall:.1f} digits short on its finest grid; lower digits or order")
    q, m = (Frozen((n, rounded(values[name, n], digits, floor=1)) for n in range(1, order + 1)) for name in "qm")
    points = tuple(_point(values, x, inputs.r, digits) for x in thetas)
    c_eff = rounded(values["c_eff",], digits, floor=1)
    return TBASolution(equation, digits, order, node, c_eff, q, m, points, (coarse, fine))


@isolated
def tba(
    equation: Mathieu, *, digits: Whole = 12, order: Whole = 3, node: Whole = 1, theta: Scalars = ()
) -> TBASolution:
    """Solve the TBA.

    Args:
        equation: with numbers for the moduli, such that the roots are real.
        digits: every number has an error of at most 10^-digits max(1, |value|).
        order: the highest n of the moments q_a^(n) and m_a^(n).
        node: their a, from 1 to r.
        theta: real points at which to give log Q_a, eps_a and Y_a; Lambda in the equation adds its own.

    >>> tba(Mathieu(2, p2="1/2", P="1/3")).c_eff  # Peng and Shu's grid gives 13.999866
    14.00000000000 +/- 2e-13
    """
    digits, order = whole(digits, "digits", 1, limits.SOLVER_DIGITS), whole(order, "order", 0, limits.SOLVER_ORDER)
    inputs = solver_inputs(equation, "the TBA", digits)
    node, thetas = read_node(node, equation.r), _real(points_of(equation, theta, digits))
    if not inputs.has_real_roots:
        raise InputError("the TBA needs real roots, and these moduli give non-real ones; use ode or check instead")
    solution = solution_of(equation, inputs, digits, order, node, thetas)
    return replace(solution, **boundary_data(inputs, digits)._asdict())
