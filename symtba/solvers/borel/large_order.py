"""What the TBA predicts for the high orders from the low ones. At large n its moments feel only Y_a at large theta:

    q_1^(n) ~ -(1/pi) sum_a sin(a n pi/N) sum_{k<K} y_ak Gamma(n-k)/m_a^(n-k),

where sum_k y_ak x^k = exp(-sum_j m_a^(j) x^j).
"""

from collections.abc import Mapping
from math import factorial

from flint import acb, arb

from symtba.exact.integrals import leading, mass_factor, node_factor
from symtba.exact.recursion import exponential
from symtba.solvers.inputs import Inputs, as_ball


def _terms(n: int) -> int:
    """Return the number K of terms.

    More would gain nothing, as Y_a^2 and the growth of the y_ak then matter, at 2^-n.
    """
    return max(1, 3 * n // 8)


def masses(inputs: Inputs) -> list[arb]:
    return [as_ball(leading(a, inputs.N, inputs.coupling.exact)[1]).real for a in range(1, inputs.N)]


def singularities(inputs: Inputs) -> list[acb]:
    """Return the singularities of the Borel transform, m_a e^(+-i pi a/N), node by node."""
    return [m * (acb(sign * a) / inputs.N).exp_pi_i() for a, m in enumerate(masses(inputs), 1) for sign in (1, -1)]


def predictions(inputs: Inputs, q: Mapping[int, acb]) -> dict[int, acb]:
    """Predict each q_1^(n) that does not vanish."""
    N, K = inputs.N, _terms(len(q))
    m_1 = {j: q[j] * as_ball(mass_factor(j, N, inputs.coupling.exact)) for j in range(1, K)}
    total = {n: acb(0) for n, x in q.items() if not x.is_zero()}
    for a, mass in enumerate(masses(inputs), 1):
        y = exponential([0, *(-x * as_ball(node_factor(j, a, N)) for j, x in m_1.items())], acb(1))
        euler = {n: factorial(n - 1) / mass**n for n in q}
        for n in total:
            moment = sum(y[k] * euler[n - k] for k in range(_terms(n)))
            total[n] -= (arb(a * n) / N).sin_pi() / arb.pi() * moment
    return total
