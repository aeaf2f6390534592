"""The pseudoenergies as theta -> -infinity: the slopes h_a and the constants C_a."""

import sympy as sp

from symtba.equation import Mathieu, beta, theta, y
from symtba.exact.derivation import subtraction
from symtba.exact.derivation.proofs import at_rank, confirm, ranks, term_of
from symtba.exact.derivation.steps import Index, Lines, a, j, k, nodes, quoted, s, say, shift, step, total, x
from symtba.exact.derivation.systems import jacobi, logarithm
from symtba.exact.notation import C, Q_at, chi, epsilon_at, g, h, psi_minus, root

LINE = h(a) * theta + 2 * C(a)  # eps_a far to the left


def _weight(equation: Mathieu) -> sp.Expr:
    """Return the coefficient of a root in log Q_a. It comes from the powers of b^N E/2 and b^-N E/2 at the two ends."""
    N, b = equation.N, equation.b
    return -beta(b) * (N * theta - sp.log(2)) - N * (b - 1 / b) * sp.log(b)


def _pairs_gained(equation: Mathieu, node: Index) -> sp.Expr:
    """From Q_(node-1) to Q_node a root joins the largest: it gains its pairs with the rest and loses the others."""
    gained = total(lambda i: g(root(node) - root(i)), k, node + 1, equation.N)
    lost = total(lambda i: g(root(i) - root(node)), j, 1, node - 1)
    return gained - lost


def slope(equation: Mathieu, node: Index) -> sp.Expr:
    """Return h_a. In eps_a = -log Y_a the shifts of theta cancel, which leaves the second difference of log Q_a."""
    return -_weight(equation).diff(theta) * (root(node) - root(node + 1))


def _constant(equation: Mathieu, node: Index) -> sp.Expr:
    """Return C_a, with g abbreviated."""
    scale = -_weight(equation).subs(theta, 0) / 2
    pairs = _pairs_gained(equation, node + 1) - _pairs_gained(equation, node)
    return sp.Mul(scale, root(node) - root(node + 1)) + pairs / 2


def _laplace_steps(equation: Mathieu) -> Lines:
    N, b = equation.N, equation.b
    scale = (b**N * sp.exp(N * theta) / 2) ** (-b * s)
    factors = sp.Product(sp.gamma(b * (s - root(j))), (j, 1, N))
    # With one exponential left, the equation for the Laplace transform f is chi(s) f(s) = (E/2) f(s + 1/b).
    each_root = term_of(factors.subs(s, s + 1 / b) / factors) / (s - root(j))
    ratio = scale.subs(s, s + 1 / b) / scale * b**N
    confirm("each root gives its factor of chi", each_root, b)
    confirm("the transform solves its recurrence", ratio, 2 * sp.exp(-N * theta))
    text = (
        "Let {} be the roots of {}, ordered by falling real part. We take them to be distinct. As {} goes to {}, the "
        "two exponentials of the potential lie far apart, and each can be treated alone. With one exponential, the "
        "Laplace transform {} of {} obeys a recurrence of the first order, whose solution is"
    )
    yield say(text, root(j), chi(x), theta, -sp.oo, sp.Function("f")(s), psi_minus(y))
    yield quoted(step("laplace", sp.Function("f")(s), scale * factors))


def _confirm_line(equation: Mathieu, log_Q: sp.Expr, lines: dict[Index, sp.Expr]) -> None:
    """Compare the printed form of each eps_a with what the definition of Y_a makes of the printed log Q_a."""
    Y, turn = jacobi(shift(equation)).Y, sp.Dummy()  # pi/N, which drops out
    for rank in ranks(equation):
        at_nodes = [at_rank(log_Q.xreplace({a: sp.S(i)}), rank) for i in range(rank + 2)]
        for i in range(1, rank + 1):

            def term(d: sp.Expr, by: sp.Expr, i: int = i, at_nodes: list = at_nodes) -> sp.Expr:
                return at_nodes[i + d].subs(theta, theta + sp.I * by * turn)

            printed = lines[i] if i in lines else at_rank(lines[a].xreplace({a: sp.S(i)}), rank)
            confirm("this is the second difference", printed, -logarithm(Y, term))


def steps(equation: Mathieu) -> Lines:
    N, b = equation.N, equation.b
    yield from _laplace_steps(equation)
    pair = sp.Lambda(x, sp.log(x * sp.gamma(b * x) * sp.gamma(x / b) / (2 * sp.pi)))
    text = (
        "Between the two exponentials the solution is a sum of the waves {}, whose amplitudes are the residues of this "
        "transform. The same holds for the adjoint solution. In their pairing, two roots at the distance {} bring the "
        "exponential of"
    )
    yield say(text, sp.exp(root(j) * y), x)
    yield quoted(step("g", g(x), pair(x)))

    pairs = sp.Sum(sp.Sum(g(root(j) - root(k)), (k, a + 1, N)), (j, 1, a))
    log_Q = _weight(equation) * sp.Sum(root(j), (j, 1, a)) + pairs
    yield say("In the determinant of size {}, the term with the first {} roots is the largest, so that", a, a)
    yield quoted(step("log_Q", sp.log(Q_at(a, theta)), log_Q.replace(g, pair), relation="~", short=log_Q))

    slopes = {node: slope(equation, node) for node, _ in nodes(equation)}
    constants = {node: _constant(equation, node) for node in slopes}
    lines = {node: LINE.xreplace({h(a): slopes[node], C(a): constants[node]}) for node in slopes}
    _confirm_line(equation, log_Q, lines)
    text = "The pseudoenergy is the second difference of this in {}. So it has a slope {} and a constant {},"
    yield say(text, a, h(a), C(a))
    yield step("epsilon", epsilon_at(a, theta), LINE, relation="~")
    yield say("which rest on that quoted form, and are")
    for node, ending in nodes(equation):
        yield quoted(step(f"h{ending}", h(node), slopes[node]))
    for node, ending in nodes(equation):
        yield quoted(step(f"C{ending}", C(node), constants[node].replace(g, pair), short=constants[node]))
    yield from subtraction.steps(equation, LINE)
