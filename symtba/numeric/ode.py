"""Q_a and Y_a straight from the ODE: by Baxter's equation where that is affordable, else by Taylor steps."""

from dataclasses import dataclass
from functools import partial

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import Mathieu
from symtba.number import Number, rounded
from symtba.numeric.arguments import points_of, solver_inputs
from symtba.progress import map_with_progress
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Result
from symtba.scope import require_scope
from symtba.solvers.inputs import Inputs, Theta, require_affordable
from symtba.solvers.ode import RouteChoice, y_functions
from symtba.solvers.taylor import taylor_route


@dataclass(frozen=True, repr=False)
class ODEPoint(Result):
    """The Q-functions and Y-functions at one theta.

    Attributes:
        theta: the point, as an exact number.
        Q: the Q_a for a = 1..r, so that Q[0] is Q_1.
        Y: likewise the Y_a.
        proved: whether the errors are proved. Otherwise they are estimated from two runs.
    """

    theta: sp.Expr
    Q: tuple[Number, ...]
    Y: tuple[Number, ...]
    proved: bool = False


@dataclass(frozen=True, repr=False)
class ODESolution(Result):
    """The values from the differential equation, which `ode` returns.

    Attributes:
        equation: the equation that was given.
        digits: the digits that were asked for.
        points: an `ODEPoint` for each theta.
    """

    equation: Mathieu
    digits: int
    points: tuple[ODEPoint, ...]


def _point(inputs: Inputs, theta: Theta, digits: int, choice: RouteChoice) -> ODEPoint:
    if proved := choice.by_baxter():
        Q = list(proved[: inputs.r])
        Y = y_functions(Q, digits, proved[inputs.r] if inputs.masses else 1)
    else:
        Q, Y = taylor_route.q_and_y(inputs, theta, digits, inputs.r)
    number = partial(rounded, digits=digits)
    return ODEPoint(theta.exact, tuple(map(number, Q)), tuple(map(number, Y)), proved=bool(proved))


@isolated
def ode(equation: Mathieu, theta: Scalars = (), *, digits: Whole = 15) -> ODESolution:
    """Compute Q_a and Y_a from the differential equation, at any complex moduli and theta.

    Args:
        equation: with a number for every modulus and mass.
        theta: one complex point or a list; Lambda in the equation adds its own.
        digits: significant ones, for each number.

    Returns:
        An `ODESolution`, whose points have Q and Y.

    Raises:
        InputError: if a modulus or a mass is a symbol, if there is no point, or if the work would take too long.
        ConvergenceError: if more digits cancel than the limit on time allows for.

    >>> ode(Mathieu(1, P="1/5"), "-1/2", digits=10).points[0].Q
    (0.32284556111 +/- 4e-13,)
    """
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    require_scope("ode", equation)
    inputs = solver_inputs(equation, "the ODE", digits)
    thetas = points_of(equation, theta, digits, needed_by="the ODE")
    choices = {x: RouteChoice(inputs, x, digits + 1, inputs.r) for x in thetas}  # Y_a adds up four errors
    require_affordable("the ODE", thetas, lambda x: choices[x].seconds)
    return ODESolution(
        equation, digits, map_with_progress("Q_a and Y_a", lambda x: _point(inputs, x, digits, choices[x]), thetas)
    )
