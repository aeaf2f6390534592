"""The solution of the user's own equation that decays fastest towards an end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symtba import limits
from symtba.balls.precision import bits_for, isolated, precision
from symtba.errors import InputError
from symtba.number import Number, rounded
from symtba.numeric.own import Equation, own_equation, read_end
from symtba.progress import progress_bar
from symtba.reading.values import Scalar, Whole, listed, read_number, whole
from symtba.result import Frozen, Result
from symtba.solvers.inputs import Constant
from symtba.solvers.taylor.decaying import Decaying, floor_of


@dataclass(frozen=True, repr=False)
class Subdominant(Result):
    """The solution that decays fastest towards an end, which `subdominant` returns.

    Attributes:
        func: the unknown of the equation, such as psi(y).
        digits: the digits that were asked for.
        subs: the values that were put in.
        end: the finite place, or the ray as its direction times oo.
        points: the points, as exact numbers.
        psi: psi[i][k] is the k-th derivative at points[i], for each k below the order of the equation.
            psi[0][0] is 1.
        proved: False, as the errors are estimates: the change between two runs from different starts.
    """

    func: sp.Expr
    digits: int
    subs: Mapping[sp.Expr, sp.Expr]
    end: sp.Expr
    points: tuple[sp.Expr, ...]
    psi: tuple[tuple[Number, ...], ...]
    proved: bool = False


@isolated
def subdominant(
    ode: Equation,
    end: Scalar,
    points: Scalar | Sequence[Scalar],
    *,
    subs: Mapping[Any, Any] | None = None,
    digits: Whole = 15,
    func: sp.Expr | None = None,
) -> Subdominant:
    """Compute the solution that decays fastest towards an end, and its derivatives, at complex points.

    Args:
        ode: a linear equation of any order, or a series that `riccati` made of one. Its coefficients are rational in
            the variable and in exponential and trigonometric functions.
        end: oo, -oo, a ray such as exp(2*pi*I/5)*oo, or a finite place. At a regular or regular singular place the
            solution is the one of the highest power. A ray is followed in to the distance of the first point.
        points: the solution is continued along the straight line from each to the next. It is 1 at the first.
        subs: a value for each symbol, and a formula for each undefined function.
        digits: significant ones. A value 10^20 times below the other derivatives at its point counts as that large.
        func: the unknown, such as psi(y). By default it is the function that is differentiated.

    Returns:
        A `Subdominant`, whose psi[i][k] is the k-th derivative at points[i]. The errors are estimates.

    Raises:
        InputError: if a symbol has no value, if no solution decays fastest, if the path runs through a singular point,
            if the first point is a node, or if the request is too large.
        ConvergenceError: if the solution falls so far along the path that its digits cannot be kept.

    >>> y = sp.Symbol("y")
    >>> psi = sp.Function("psi")(y)
    >>> print(subdominant(psi.diff(y, 2) - y * psi, sp.oo, [0, 1]).psi[1][0])  # Ai(1)/Ai(0)
    0.3810752835764114
    """
    digits = whole(digits, "digits", 1, limits.DIGITS)
    equation, operator = own_equation("subdominant", ode, func, subs, digits)
    towards = read_end(end, digits)
    exact = tuple(read_number(x, "a point", digits) for x in listed(points, "points", limits.SCAN_LENGTH))
    if not exact:
        raise InputError("there is no point; give them as in points=[0, 1]")
    with progress_bar():
        states = Decaying(operator, towards, [*map(Constant, exact)], digits).states()
    with precision(bits_for(digits) + 128):
        psi = tuple(tuple(rounded(x, digits, floor_of(state)) for x in state) for state in states)
    return Subdominant(equation.func, digits, Frozen(equation.values), towards.written, exact, psi)
