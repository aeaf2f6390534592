"""Q_a and Y_a straight from the ODE: by Baxter's equation where that is affordable, else by Taylor steps."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls import bits_for, isolated, precision
from symtba.equation import Mathieu
from symtba.number import Number, rounded
from symtba.numeric import floquet, taylor
from symtba.numeric.floquet import baxter, cost
from symtba.numeric.inputs import Inputs, Theta, points_of, require_affordable, solver_inputs
from symtba.progress import each
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Result

# A proof is worth a run of this many seconds, or of this many times the Taylor route's.
_SECONDS_FOR_A_PROOF, _FACTOR_FOR_A_PROOF = 2, 5


@dataclass(frozen=True, repr=False)
class ODEPoint(Result):
    """Q_a and Y_a at one theta, for a = 1..r. Their errors are `proved`, or else estimated."""

    theta: sp.Expr
    Q: tuple[Number, ...]
    Y: tuple[Number, ...]
    proved: bool = False


@dataclass(frozen=True, repr=False)
class ODESolution(Result):
    equation: Mathieu
    digits: int
    points: tuple[ODEPoint, ...]


def _time_for_a_proof(inputs: Inputs, theta: Theta, digits: int, nodes: int) -> float:
    """The seconds that a run of Baxter's equation may take before the Taylor steps are much cheaper."""
    by_steps = taylor.estimated_seconds(inputs, theta, digits, nodes)
    return min(limits.SECONDS, max(_SECONDS_FOR_A_PROOF, _FACTOR_FOR_A_PROOF * by_steps))


def takes_baxter(inputs: Inputs, theta: Theta, digits: int, nodes: int) -> bool:
    return inputs.unit_coupling and cost.estimated_seconds(inputs, theta, digits) <= _time_for_a_proof(
        inputs, theta, digits, nodes
    )


def estimated_seconds(inputs: Inputs, theta: Theta, digits: int, nodes: int) -> float:
    """For Q_1..Q_nodes, by the route that will be taken."""
    if takes_baxter(inputs, theta, digits, nodes):
        return cost.estimated_seconds(inputs, theta, digits)
    return taylor.estimated_seconds(inputs, theta, digits, nodes)


def by_baxter(inputs: Inputs, theta: Theta, digits: int, nodes: int) -> Sequence[acb] | None:
    """Q_1..Q_N and T_N, unless b is not 1 or the Taylor steps for Q_1..Q_nodes are much cheaper."""
    if takes_baxter(inputs, theta, digits, nodes):
        with suppress(baxter.OutOfReach):
            return floquet.q_functions(inputs, theta, digits, _time_for_a_proof(inputs, theta, digits, nodes))
    return None


def Q_1(inputs: Inputs, theta: Theta, digits: int) -> acb:
    return (by_baxter(inputs, theta, digits, 1) or taylor.q_functions(inputs, theta, digits, 1))[0]


def _point(inputs: Inputs, theta: Theta, digits: int) -> ODEPoint:
    r = inputs.r
    if proved := by_baxter(inputs, theta, digits + 1, r):  # Y_a adds up four errors
        baxter.require_one(proved[r], "Q_N")
        baxter.require_one(proved[r + 1], "T_N")
        Q = [acb(1), *proved[:r], acb(1)]
        with precision(bits_for(digits) + 64):
            values = Q[1:-1] + [Q[a] ** 2 / (Q[a - 1] * Q[a + 1]) for a in range(1, r + 1)]
    else:
        values = taylor.q_and_y(inputs, theta, digits)
    numbers = [rounded(z, digits) for z in values]
    return ODEPoint(theta.exact, tuple(numbers[:r]), tuple(numbers[r:]), proved=bool(proved))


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
    require_affordable("the ODE", thetas, lambda x: estimated_seconds(inputs, x, digits + 1, inputs.r))
    return ODESolution(equation, digits, each("Q_a and Y_a", lambda x: _point(inputs, x, digits), thetas))
