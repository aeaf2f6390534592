"""Q_a and Y_a straight from the ODE."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls import isolated
from symtba.equation import Mathieu, require_numbers
from symtba.errors import InputError
from symtba.number import Number, rounded
from symtba.numeric.taylor import Minor, converged, require_affordable
from symtba.reading.values import read_thetas, whole
from symtba.result import Result


@dataclass(frozen=True, repr=False)
class ODEPoint(Result):
    """Q_a and Y_a at one theta, for a = 1..r."""

    theta: sp.Expr
    Q: tuple[Number, ...]
    Y: tuple[Number, ...]


@dataclass(frozen=True, repr=False)
class ODESolution(Result):
    equation: Mathieu
    digits: int
    points: tuple[ODEPoint, ...]


def _point(equation: Mathieu, theta: sp.Expr, digits: int) -> ODEPoint:
    r, shifted = equation.r, int(equation.b != 1)

    def read(minor: Minor) -> list[acb]:
        Q = [*(minor(a, 0) for a in range(r + 1)), acb(1)]
        Y = [minor(a, shifted) * minor(a, -shifted) / (Q[a + 1] * Q[a - 1]) for a in range(1, r + 1)]
        return Q[1:-1] + ([acb(x.real) for x in Y] if Q[1].imag.is_zero() else Y)

    values = [rounded(z, digits) for z in converged(equation, theta, digits, r - 1 + shifted, read)]
    return ODEPoint(theta, tuple(values[:r]), tuple(values[r:]))


@isolated
def ode(equation: Mathieu, theta: Any = (), *, digits: Any = 15) -> ODESolution:
    """Q_a and Y_a at one complex theta or a list of them, to `digits` significant digits.

    >>> ode(Mathieu(1, P="1/5"), "-1/2", digits=10).points[0].Q
    (0.32284556111 +/- 4e-13,)
    """
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    require_numbers(equation, "the ODE", digits)
    thetas = read_thetas(theta, equation.theta, digits)
    if not thetas:
        raise InputError("the ODE needs a point; give theta, as in --theta 0, or Lambda and hbar")
    for x in thetas:  # refuse before any work is done
        require_affordable(equation, x, digits, equation.r - 1)
    return ODESolution(equation, digits, tuple(_point(equation, x, digits) for x in thetas))
