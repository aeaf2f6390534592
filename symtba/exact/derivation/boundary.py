"""The pseudoenergies as theta -> -infinity: the slopes h_a and the constants C_a."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symtba.equation import Mathieu, beta, theta
from symtba.exact.derivation.steps import Step, a, j, k, nodes, s, step, total, x
from symtba.exact.notation import C, Q_at, chi, epsilon_at, g, h, psi_minus, root


def _weight(equation: Mathieu) -> sp.Expr:
    """The coefficient of a root in log Q_a: from the powers of b^N E/2 and b^-N E/2 that the two ends give."""
    N, b = equation.N, equation.b
    return -beta(b) * (N * theta - sp.log(2)) - N * (b - 1 / b) * sp.log(b)


def _pairs_gained(equation: Mathieu, node: Any) -> sp.Expr:
    """From Q_(node-1) to Q_node a root joins the largest: it gains its pairs with the rest and loses the others."""
    gained = total(lambda i: g(root(node) - root(i)), k, node + 1, equation.N)
    return gained - total(lambda i: g(root(i) - root(node)), j, 1, node - 1)


def slope(equation: Mathieu, node: Any) -> sp.Expr:
    """h_a. In eps_a = -log Y_a the shifts of theta cancel, which leaves the second difference of log Q_a."""
    return -_weight(equation).diff(theta) * (root(node) - root(node + 1))


def steps(equation: Mathieu) -> Iterator[Step]:
    N, b = equation.N, equation.b
    # With one exponential left, the equation for the Laplace transform f is chi(s) f(s) = (E/2) f(s + 1/b).
    scale = (b**N * sp.exp(N * theta) / 2) ** (-b * s)
    transform = scale * sp.Product(sp.gamma(b * (s - root(j))), (j, 1, N))
    text = (
        "Let {} be the roots of {} by falling real part, taken as distinct. As {} goes to {}, the two exponentials of "
        "the potential lie far apart, and the Laplace transform of {} is"
    )
    mentions = root(j), chi(x), theta, -sp.oo, psi_minus(sp.Symbol("y"))
    yield step("laplace", text, sp.Function("f")(s), transform, *mentions)
    pair = sp.Lambda(x, sp.log(x * sp.gamma(b * x) * sp.gamma(x / b) / (2 * sp.pi)))
    text = "Its residues, those of the adjoint solution and their pairing give a term for each pair of roots,"
    yield step("g", text, g(x), pair(x))

    def written(name: str, text: str, left: sp.Expr, right: sp.Expr, *mentions: Any, relation: str = "=") -> Step:
        return step(name, text, left, right.replace(g, pair), *mentions, relation=relation, short=right)

    pairs = sp.Sum(sp.Sum(g(root(j) - root(k)), (k, a + 1, N)), (j, 1, a))
    log_Q = _weight(equation) * sp.Sum(root(j), (j, 1, a)) + pairs
    text = "In the determinant the {} largest roots dominate:"
    yield written("log_Q", text, sp.log(Q_at(a, theta)), log_Q, a, relation="~")
    text = "The second difference in {} is the pseudoenergy,"
    yield step("epsilon", text, epsilon_at(a, theta), h(a) * theta + 2 * C(a), a, relation="~")
    for node, ending in nodes(equation):
        yield step(f"h{ending}", "with" if node in (a, 1) else "", h(node), slope(equation, node))
    for node, ending in nodes(equation):
        pairs = _pairs_gained(equation, node + 1) - _pairs_gained(equation, node)
        scale = -_weight(equation).subs(theta, 0) / 2
        yield written(f"C{ending}", "", C(node), sp.Mul(scale, root(node) - root(node + 1)) + pairs / 2)
