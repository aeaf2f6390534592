"""The TBA to the digits asked. The error comes from a second grid, finer and wider."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls import ball, is_real, isolated, precision, rough
from symtba.equation import Mathieu, read_node, require_numbers
from symtba.errors import ConvergenceError, InputError, quote
from symtba.exact.integrals import mass_factor, node_factor
from symtba.number import GUARD_DIGITS, Number, missing_digits, rounded
from symtba.numeric.roots import real_roots
from symtba.numeric.tba.discrete import Solution, choose_grid, leading_terms, solve
from symtba.numeric.tba.newton import Array
from symtba.progress import advance
from symtba.reading.values import read_thetas, whole
from symtba.result import Frozen, Result

_FINER = 4  # digits by which each grid is to beat the one before
_MOST_GRIDS = 5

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
    """c_eff, the moments q[n] and m[n] at a = node for n = 1..order, and the points asked for."""

    equation: Mathieu
    digits: int
    order: int
    node: int
    c_eff: Number
    q: Mapping[int, Number]
    m: Mapping[int, Number]
    points: tuple[TBAPoint, ...]
    _solutions: tuple[Solution, Solution] = field(compare=False)

    @isolated
    def at(self, theta: Any) -> TBAPoint:
        """The same functions at one more real theta, to the same digits."""
        thetas = _real_thetas([theta], None, self.digits)
        coarse, fine = (_measure(solution, 0, 1, thetas) for solution in self._solutions)
        values = _compare(coarse, fine, self.digits)
        if _shortfall(values, self.digits) > 0:
            return tba(self.equation, digits=self.digits, order=0, theta=thetas).points[-1]
        return _point(values, thetas[0], self.equation.r, self.digits)


def _real_thetas(theta: Any, implied: sp.Expr | None, digits: int) -> list[sp.Expr]:
    thetas = read_thetas(theta, implied, digits)
    for x in thetas:
        if not is_real(x):
            raise InputError(f"the TBA needs a real theta, not {quote(x)}; use the ODE for a complex one")
        if not abs(rough(x)) <= limits.THETA:
            raise InputError(f"theta={quote(x)} is over the limit of |theta| = {limits.THETA}; choose a smaller one")
    return thetas


def _measure(solution: Solution, order: int, node: int, thetas: list[sp.Expr]) -> Quantities:
    equation, N = solution.equation, solution.equation.N
    with precision(solution.grid.bits + 32):
        moments = solution.moments(max(order, 1))
        values: Quantities = {}
        values["c_eff",] = 6 / arb.pi() ** 2 * sum(m * I for (_, m), I in zip(leading_terms(equation), moments[1]))
        for n in range(1, order + 1):  # from the kernel's expansion at large theta
            q_1 = -sum((arb(a * n) / N).sin_pi() * I for a, I in enumerate(moments[n], 1)) / arb.pi()
            values["q", n] = q_1 * ball(node_factor(n, node, N)).real
            values["m", n] = values["q", n] * ball(mass_factor(n, N, equation.b)).real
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


def _point(values: dict[tuple, acb], theta: sp.Expr, r: int, digits: int) -> TBAPoint:
    columns = (
        tuple(rounded(values[name, theta, a], digits, floor=1) for a in range(r)) for name in ("log_Q", "epsilon", "Y")
    )
    return TBAPoint(theta, *columns)


def curves(solution: TBASolution, points: int = 300) -> tuple[Array, list[tuple[Array, Array, Array]]]:
    """For a picture: theta, and for each of eps, L and log Q its values and its forms at -infinity and +infinity."""
    coarse = solution._solutions[0]
    with precision(coarse.grid.bits + 32):
        theta, epsilon, log_Q = coarse.curves()
        shown = np.flatnonzero((theta > -5) & (epsilon[0] < 15))
        stride = 1 + len(shown) // points
        theta, epsilon, log_Q = (x[..., shown[::stride]] for x in (theta, epsilon, log_Q))
        tail = coarse.tail.evaluate(arb(theta[0]), stride * coarse.grid.step, len(theta))
        left_Q = np.array(tail.log_Q, float)  # not a number once the tail has run into a zero
        left_epsilon = np.array([[-Y.log() for Y in row] for row in tail.Y], float)
        left_L = np.array([[Y.log1p() for Y in row] for row in tail.Y], float)
        q, m = (np.outer(x, np.exp(theta)) for x in np.array(leading_terms(solution.equation), float).T)
    ended = np.logical_or.accumulate(np.isnan(left_Q).any(axis=0))
    left_Q[:, ended] = left_epsilon[:, ended] = left_L[:, ended] = np.nan
    return theta, [(epsilon, left_epsilon, m), (np.logaddexp(0, -epsilon), left_L, np.exp(-m)), (log_Q, left_Q, -q)]


def applies(equation: Mathieu) -> bool:
    return real_roots(equation, 64) is not None


@isolated
def tba(equation: Mathieu, *, digits: Any = 12, order: Any = 3, node: Any = 1, theta: Any = ()) -> TBASolution:
    """Solve the TBA for real roots; every number has an error of at most 10^-digits max(1, |value|).

    >>> tba(Mathieu(2, p2="1/2", P="1/3")).c_eff  # Peng and Shu's grid gives 13.999866
    14.00000000000 +/- 2e-13
    """
    digits, order = whole(digits, "digits", 1, limits.SOLVER_DIGITS), whole(order, "order", 0, limits.SOLVER_ORDER)
    require_numbers(equation, "the TBA", digits)
    node, thetas = read_node(node, equation), _real_thetas(theta, equation.theta, digits)
    if not applies(equation):
        raise InputError("the TBA needs real roots, and these moduli give non-real ones; use ode or check instead")
    target = float(max(digits, 4) + GUARD_DIGITS + 2)
    choose_grid(equation, target + _FINER, order)  # refuse before any work is done
    grids: list[tuple[Solution, Quantities]] = []
    for _ in range(_MOST_GRIDS):
        solution = solve(equation, choose_grid(equation, target, order))
        grids = [*grids[-1:], (solution, _measure(solution, order, node, thetas))]
        shortfall = 0.0
        if len(grids) == 2:
            values = _compare(grids[0][1], grids[1][1], digits)
            if (shortfall := _shortfall(values, digits)) <= 0:
                break
        target += _FINER + min(max(shortfall - _FINER, 0) * 1.2, target)
    else:
        raise ConvergenceError(f"the TBA fell {shortfall:.1f} digits short on its finest grid; lower digits or order")
    q, m = (Frozen((n, rounded(values[name, n], digits, floor=1)) for n in range(1, order + 1)) for name in "qm")
    points = tuple(_point(values, x, equation.r, digits) for x in thetas)
    c_eff = rounded(values["c_eff",], digits, floor=1)
    return TBASolution(equation, digits, order, node, c_eff, q, m, points, (grids[0][0], grids[1][0]))
