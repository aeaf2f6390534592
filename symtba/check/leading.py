"""The leading terms q_a and m_a from the ODE, which unlike the TBA does not take them as input.

At a large theta, -log Q_a less the later terms of its series is q_a e^theta, and likewise for eps_a. The routes share
none of the factors: those of the later terms are computed here.
"""

from collections.abc import Sequence
from math import inf

from flint import acb, arb

from symtba.balls.precision import bits_for, precision
from symtba.check.coefficients import Exported, coefficient_row
from symtba.check.far import FarPoint
from symtba.check.rows import Row
from symtba.errors import ConvergenceError, InputError
from symtba.number import enclosure, rounded
from symtba.number.agreement import logarithm
from symtba.numeric.arguments import evaluate
from symtba.solvers.baxter import cost
from symtba.solvers.inputs import Inputs, Theta, as_ball
from symtba.solvers.ode import RouteChoice, y_functions
from symtba.solvers.taylor import taylor_route

LEFT_OUT = "The ODE is left out for the leading q_a and m_a, where it would take too long."
_MOST_SECONDS = 20


def _functions(inputs: Inputs, theta: Theta, digits: int, last: int) -> tuple[Sequence[acb], Sequence[acb]]:
    """Return the Q_a and Y_a, at least up to the node `last`."""
    count = min(last + 1, inputs.r) if inputs.unit_coupling else inputs.r
    by_steps = inf if inputs.masses else taylor_route.estimated_seconds(inputs, theta, digits, count)
    by_baxter = cost.estimated_seconds(inputs, theta, digits) if inputs.unit_coupling else inf
    if min(by_steps, by_baxter) > _MOST_SECONDS:
        return (), ()
    if not inputs.unit_coupling:
        return taylor_route.q_and_y(inputs, theta, digits, count)
    Q = RouteChoice(inputs, theta, digits, count).by_baxter(guarded=False) if by_baxter < by_steps else None
    Q = Q or taylor_route.q_functions(inputs, theta, digits, count)
    return Q, y_functions(Q[: inputs.r], digits, Q[inputs.r] if inputs.masses else 1)


def _factors(inputs: Inputs, a: int, n: int) -> dict[str, arb]:
    """Return q_a^(n) and m_a^(n) over q_1^(n)."""
    x = n / as_ball(inputs.n).real
    of_node = x.cos_pi().chebyshev_u(a - 1)
    return {"q": of_node, "m": 2 * of_node * ((inputs.alpha() * x).cos_pi() - x.cos_pi())}


def rows(exported: Sequence[Exported], inputs: Inputs, digits: int, nodes: Sequence[int]) -> list[Row]:
    """Return the rows for q_a and m_a at these nodes, or none if that would take too long."""
    first = exported[0]
    far = FarPoint(first._replace(order=0, q={-1: first.q[-1]}), inputs, digits + 2)
    sharp = far.digits + 2
    try:
        Q, Y = _functions(inputs, far.theta, sharp, max(nodes))
    except (ConvergenceError, InputError):
        return []

    def compare(letter: str, a: int) -> Row:
        with precision(bits_for(sharp) + 128):
            later = far.later_terms(lambda n: _factors(inputs, a, n)[letter])
            whole = -enclosure(logarithm({"q": Q, "m": Y}[letter][a - 1], sharp, near=-later))
            by_ode = rounded((whole - later) / far.theta.ball().exp(), digits + 1, floor=1)
        by_wkb = evaluate(getattr(exported[a - 1], letter)[-1], digits + 1)
        return coefficient_row((letter, a, -1), digits, {"wkb": by_wkb, "floquet" if inputs.masses else "ode": by_ode})

    return [compare(letter, a) for a in nodes for letter in "qm" if Q and getattr(exported[a - 1], letter)]
