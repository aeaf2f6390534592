"""Q_a and Y_a straight from the ODE: by Baxter's equation where that is affordable, else by Taylor steps."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf

import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls import bits_for, isolated, precision
from symtba.equation import Mathieu
from symtba.number import Number, rounded
from symtba.numeric import floquet
from symtba.progress import each
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Result
from symtba.solvers import taylor
from symtba.solvers.baxter import cost
from symtba.solvers.baxter import monodromy as baxter
from symtba.solvers.inputs import Inputs, Theta, points_of, require_affordable, solver_inputs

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


class Choice:
    """Between the two routes, for Q_1..Q_nodes at one point."""

    def __init__(self, inputs: Inputs, theta: Theta, digits: int, nodes: int) -> None:
        self.job = inputs, theta, digits
        by_steps = taylor.estimated_seconds(*self.job, nodes)
        by_baxter = cost.estimated_seconds(*self.job) if inputs.unit_coupling else inf
        self._allowed = min(limits.SECONDS, max(_SECONDS_FOR_A_PROOF, _FACTOR_FOR_A_PROOF * by_steps))
        self.takes_baxter = by_baxter <= self._allowed
        self.seconds = by_baxter if self.takes_baxter else by_steps

    def by_baxter(self, guarded: bool = True) -> Sequence[acb] | None:
        """Q_1..Q_N and T_N, unless b is not 1 or the Taylor steps are much cheaper."""
        if self.takes_baxter:
            with suppress(baxter.OutOfReach):
                return floquet.q_functions(*self.job, self._allowed, guarded)
        return None


def Q_1(inputs: Inputs, theta: Theta, digits: int) -> acb:
    return (Choice(inputs, theta, digits, 1).by_baxter() or taylor.q_functions(inputs, theta, digits, 1))[0]


def y_functions(Q: Sequence[acb], digits: int) -> list[acb]:
    """Return Y_1..Y_r from Q_1..Q_r, at b = 1."""
    Q = [acb(1), *Q, acb(1)]
    with precision(bits_for(digits) + 64):
        return [Q[a] ** 2 / (Q[a - 1] * Q[a + 1]) for a in range(1, len(Q) - 1)]


def _point(inputs: Inputs, theta: Theta, digits: int, choice: Choice) -> ODEPoint:
    if proved := choice.by_baxter():
        Q = list(proved[: inputs.r])
        Y = y_functions(Q, digits)
    else:
        Q, Y = taylor.q_and_y(inputs, theta, digits, inputs.r)
    number = partial(rounded, digits=digits)
    return ODEPoint(theta.exact, tuple(map(number, Q)), tuple(map(number, Y)), proved=bool(proved))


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
    choices = {x: Choice(inputs, x, digits + 1, inputs.r) for x in thetas}  # Y_a adds up four errors
    require_affordable("the ODE", thetas, lambda x: choices[x].seconds)
    return ODESolution(equation, digits, each("Q_a and Y_a", lambda x: _point(inputs, x, digits, choices[x]), thetas))
