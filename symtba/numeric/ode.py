"""Q_a and Y_a straight from the ODE."""

from dataclasses import dataclass

import sympy as sp

from symtba import limits
from symtba.balls import isolated
from symtba.equation import Mathieu
from symtba.number import Number, rounded
from symtba.numeric import taylor
from symtba.numeric.inputs import Inputs, Theta, points_of, solver_inputs
from symtba.reading.values import Scalars, Whole, whole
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


def _point(inputs: Inputs, theta: Theta, digits: int) -> ODEPoint:
    values = [rounded(z, digits) for z in taylor.q_and_y(inputs, theta, digits)]
    return ODEPoint(theta.exact, tuple(values[: inputs.r]), tuple(values[inputs.r :]))


@isolated
def ode(equation: Mathieu, theta: Scalars = (), *, digits: Whole = 15) -> ODESolution:
    """Q_a and Y_a, for any complex moduli.

    Args:
        equation: with a number for every modulus.
        theta: one complex point or a list; Lambda in the equation adds its own.
        digits: significant ones, for each number.

    >>> ode(Mathieu(1, P="1/5"), "-1/2", digits=10).points[0].Q
    (0.32284556111 +/- 4e-13,)
    """
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    inputs = solver_inputs(equation, "the ODE", digits)
    thetas = points_of(equation, theta, digits, needed_by="the ODE")
    for x in thetas:  # refuse before any work is done
        taylor.require_affordable(inputs, x, digits, inputs.r)
    return ODESolution(equation, digits, tuple(_point(inputs, x, digits) for x in thetas))
