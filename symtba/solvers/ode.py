"""The choice between the two routes through the ODE: Baxter's equation where it is affordable, else Taylor steps."""

from collections.abc import Sequence
from math import inf

from flint import acb

from symtba import limits
from symtba.balls.precision import bits_for, precision
from symtba.solvers.baxter import cost, monodromy
from symtba.solvers.baxter.monodromy import OutOfReach
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.taylor import taylor_route

# A proof is worth a run of this many seconds, or of this many times the Taylor route's.
_SECONDS_FOR_A_PROOF, _FACTOR_FOR_A_PROOF = 2, 5


class RouteChoice:
    """The choice of a route to Q_1..Q_nodes at one point, with an estimate of the `seconds` that it takes."""

    def __init__(self, inputs: Inputs, theta: Theta, digits: int, nodes: int) -> None:
        self.job = inputs, theta, digits
        by_steps = inf if inputs.masses else taylor_route.estimated_seconds(*self.job, nodes)
        by_baxter = cost.estimated_seconds(*self.job) if inputs.unit_coupling else inf
        self._allowed = min(limits.allowed_seconds(), max(_SECONDS_FOR_A_PROOF, _FACTOR_FOR_A_PROOF * by_steps))
        self.takes_baxter = by_baxter <= self._allowed or bool(inputs.masses)  # the Taylor steps know no flavours
        self.seconds = by_baxter if self.takes_baxter else by_steps

    def by_baxter(self, *, guarded: bool = True) -> Sequence[acb] | None:
        """Return Q_1..Q_N and T_N, unless b is not 1 or the Taylor steps are much cheaper."""
        inputs, _, _ = self.job
        try:
            if self.takes_baxter:
                return monodromy.q_functions(*self.job, seconds=self._allowed, guarded=guarded)
        except OutOfReach:
            if inputs.masses:
                raise
        return None


def Q_1(inputs: Inputs, theta: Theta, digits: int) -> acb:
    return (RouteChoice(inputs, theta, digits, 1).by_baxter() or taylor_route.q_functions(inputs, theta, digits, 1))[0]


def y_functions(Q: Sequence[acb], digits: int, Q_N: acb | int = 1) -> list[acb]:
    """Return Y_1..Y_r from Q_1..Q_r, at b = 1."""
    Q = [acb(1), *Q, acb(Q_N)]
    with precision(bits_for(digits) + 64):
        return [Q[a] ** 2 / (Q[a - 1] * Q[a + 1]) for a in range(1, len(Q) - 1)]
