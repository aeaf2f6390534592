"""Energy levels: the values of the last modulus at which the equation has a solution of the kind asked for.

With chi_0 = chi - c_N, they are the eigenvalues of

    H = (-1)^a chi_0(d/dy) + e^(N theta) V(y)     on the line, at the node a, where E = -(-1)^a c_N;
    H = chi_0(d/dy) - e^(N theta) V(y)            with a given Floquet exponent, where E = -c_N.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil, inf, log10
from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.precision import bits_for, isolated, precision
from symtba.balls.signs import deciding_bits
from symtba.balls.zeros import TINY
from symtba.equation import (
    Mathieu,
    chi_coefficients,
    is_left_out,
    numerical_hbar,
    paper_sign,
    potential,
    require_exact,
    require_unit_coupling,
    without_scale,
)
from symtba.equation import theta as theta_symbol
from symtba.errors import InputError, quote
from symtba.exact.notation import d_dy
from symtba.number import Number, rounded
from symtba.numeric.arguments import points_of, require_coupling
from symtba.progress import map_with_progress
from symtba.reading.values import Scalar, Scalars, Whole, read_node, read_number, whole
from symtba.result import Result
from symtba.scope import require_scope
from symtba.solvers.inputs import Constant, Inputs, Theta
from symtba.solvers.levels.free import free_levels
from symtba.solvers.levels.line import Line
from symtba.solvers.levels.periodic import Periodic


@dataclass(frozen=True, repr=False)
class SpectrumPoint(Result):
    """The energy levels at one theta.

    Attributes:
        theta: the point, as an exact number.
        levels: the eigenvalues E of H, in their order.
        PN: the value of the last modulus P^N at each level.
        u: likewise the curve's u_N. It is empty unless hbar is a number.
        proved: whether the errors are proved. Otherwise they are estimated.
        labels_open: whether two levels are so near a tie that their order could not be decided.
        first: the number n of levels[0], where the lowest level has n = 0.
    """

    theta: sp.Expr
    levels: tuple[Number, ...]
    PN: tuple[Number, ...]
    u: tuple[Number, ...]
    proved: bool
    labels_open: bool = False
    first: int = 0  # the n of levels[0]


@dataclass(frozen=True, repr=False)
class Spectrum(Result):
    """The energy levels, which `spectrum` returns.

    Attributes:
        equation: the equation that was given.
        digits: the digits that were asked for.
        node: for levels on the line, the a of the Q_a that vanishes at them; otherwise None.
        exponent: for levels with a given Floquet exponent, that exponent; otherwise None.
        points: a `SpectrumPoint` for each theta.
        H: the operator whose levels these are, in the symbol ddy for d/dy.
    """

    equation: Mathieu
    digits: int
    node: int | None
    exponent: sp.Expr | None
    points: tuple[SpectrumPoint, ...]

    @property
    def H(self) -> sp.Expr:
        """The operator, in the symbol ddy for d/dy."""
        N, drive = self.equation.N, sp.exp(self.equation.N * theta_symbol) * potential(self.equation.b)
        chi_0 = sp.Add(*(c * d_dy ** (N - a) for a, c in enumerate(chi_coefficients(self.equation)[:N])))
        return chi_0 - drive if self.node is None else (-1) ** self.node * chi_0 + drive


def _inputs(equation: Mathieu, digits: int) -> Inputs:
    """Return the equation with c_N = 0, once c_N is seen to be the one unknown."""
    require_scope("spectrum", equation)
    *c, _ = chi_coefficients(equation)
    if not is_left_out(equation, equation.N):
        raise InputError(
            f"the last modulus is what the spectrum finds; leave out P, P^{equation.N}, u{equation.N} and roots"
        )
    if missing := sorted(str(name) for value in (*c, equation.b) for name in value.free_symbols):
        raise InputError(
            f"the spectrum needs a number for {', '.join(dict.fromkeys(missing))}, as only the last modulus is "
            f"unknown; give it as in {missing[0]}=1/2"
        )
    require_coupling(equation.b, "the spectrum")
    require_exact(equation, digits)
    return Inputs((*c, sp.S.Zero), equation.b)


class _Levels(NamedTuple):
    """The lowest levels in their order, without those that the search has skipped."""

    balls: list[acb]
    proved: bool
    labels_open: bool


def _in_order(problem: Line | Periodic) -> _Levels:
    found = problem.levels()
    with precision(2 * bits_for(problem.digits) + 128):
        balls, labels_open = problem.order.lowest(found.balls, problem.count - found.skipped)
    return _Levels(balls, found.proved, labels_open)


def _solved(first: Line | Periodic, pose: Callable[[int], Line | Periodic]) -> _Levels:
    """Find the levels, with more digits for as long as their order is open and that is affordable."""

    def seconds(bits: int) -> float:
        try:
            return pose(ceil(bits * log10(2))).seconds
        except InputError:
            return inf

    found = _in_order(first)
    higher = deciding_bits(bits_for(first.digits), seconds)
    while found.labels_open and (bits := next(higher, None)):
        found = _in_order(pose(ceil(bits * log10(2))))
    return found


def _numbers(equation: Mathieu, node: int | None, digits: int, levels: list[acb]) -> list[tuple[Number, ...]]:
    """Return the levels, P^N at each, and u_N if hbar is given."""
    N, hbar = equation.N, numerical_hbar(equation)
    sign = -((-1) ** (node or 0)) * int(paper_sign(equation.r, N))

    def times(factor: acb) -> tuple[Number, ...]:
        floor = arb(10) ** -TINY * abs(factor)
        return tuple(rounded(factor * E, digits, floor) for E in levels)

    with precision(2 * bits_for(digits) + 128):
        u = () if hbar is None else times(sign * Constant(hbar**N).ball())
        return [times(acb(1)), times(acb(sign)), u]


def _node_on_the_line(equation: Mathieu, node: Whole | None, thetas: Sequence[Theta]) -> int:
    a = equation.N // 2 if node is None else read_node(node, equation.r)
    for x in thetas:
        if not x.real:
            raise InputError(f"the levels on the line need a real theta, not {quote(x.exact)}; or give an exponent")
    return a


@isolated
def spectrum(
    equation: Mathieu,
    theta: Scalars = (),
    *,
    levels: Whole = 5,
    first: Whole = 0,
    node: Whole | None = None,
    exponent: Scalar | None = None,
    digits: Whole = 15,
) -> Spectrum:
    """Find the values of the last modulus at which a solution decays at both ends, or has a given Floquet exponent.

    Up to a sign they are the eigenvalues of an operator H. They are listed by rising real and then imaginary part.

    Args:
        equation: with a number for every modulus but the last.
        theta: one point or a list, real unless an exponent is given; Lambda in the equation adds its own.
        levels: how many.
        first: the n of the first. With an exponent, a self-adjoint H and odd r, those below it cost nothing.
        node: the a of the Q_a that vanishes. By default (r + 1)//2, which gives the square-integrable solutions.
        exponent: instead, the levels at which this is a Floquet exponent. For even r they rise in modulus.
        digits: significant ones; a level below 10^-40 counts as that large.

    Returns:
        A `Spectrum`, whose points have the levels.

    Raises:
        InputError: if the last modulus is given or another is missing, if there are flavours, or if the work would take
            too long.
        ConvergenceError: if the search cannot make sure that no level is missing.

    >>> print(spectrum(Mathieu(1, hbar=2, Lambda=-42), exponent="1/2", levels=6).points[0].u[5])  # a_5(21)
    37.46261322602820
    """
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    count = whole(levels, "levels", 1, limits.LEVELS)
    inputs = _inputs(equation, digits)
    start = whole(first, "first", 0, limits.REAL_ROWS // 2)
    end = start + count
    free = exponent is not None and equation.theta == -sp.oo
    if free:
        thetas = points_of(without_scale(equation), theta, digits)
    else:
        thetas = points_of(equation, theta, digits, needed_by="the spectrum")
    if exponent is None:
        a, s = _node_on_the_line(equation, node, thetas), None
    elif node is not None:
        raise InputError("node and exponent pose different problems; give one of them")
    else:
        require_unit_coupling(equation, "an exponent")
        a, s = None, read_number(exponent, "exponent", digits)

    def pose(x: Theta, digits: int) -> Line | Periodic:
        return Periodic(inputs, x, s, start, end, digits) if a is None else Line(inputs, x, a, end, digits)

    def point(x: sp.Expr, found: _Levels) -> SpectrumPoint:
        E, PN, u = _numbers(equation, a, digits, found.balls[-count:])
        return SpectrumPoint(x, E, PN, u, found.proved, found.labels_open, start)

    problems = {x: pose(x, digits) for x in thetas}
    total = sum(problem.seconds for problem in problems.values())
    limits.require_time(total, f"the spectrum at {len(thetas)} points", "take fewer, or ask for fewer levels")
    points = map_with_progress("Levels", lambda x: point(x.exact, _solved(problems[x], partial(pose, x))), thetas)
    if free:
        at_zero = _Levels(free_levels(inputs, s, end, digits), proved=True, labels_open=False)
        points = (point(-sp.oo, at_zero), *points)
    return Spectrum(equation, digits, a, s, points)
