"""c_eff in two independent ways: from the TBA with its slopes far to the left, and from the WKB coefficient."""

import sympy as sp

from symtba.equation import Mathieu, theta
from symtba.exact import notation as nt
from symtba.exact.any_ode.euler import with_sines
from symtba.exact.averages import average_polynomials
from symtba.exact.derivation import dilogarithm
from symtba.exact.derivation.boundary import slope
from symtba.exact.derivation.moments import B_at_order, moment_integrand
from symtba.exact.derivation.proofs import at_rank, confirm, prove, ranks, term_of
from symtba.exact.derivation.steps import ALL_THETA, Index, Lines, a, j, n, nodes, numbered, quoted, say, step, total, x
from symtba.exact.integrals import effective_central_charge, mass_factor, potential_integral, sin_pi
from symtba.exact.notation import a_prime, c_eff, h, root


def _wkb_factor(*, general: bool) -> sp.Expr:
    """Return -6 m_1 q_1^(1)/(pi sin(pi/N)) over N R_1, for every N at once.

    The unknowns p and q are the arguments of the Beta function.
    """
    p, q = sp.symbols("p q", positive=True)
    s, b = (p + q, sp.sqrt(q / p)) if general else (2 * p, sp.S.One)
    mass = mass_factor(1, 1 / s, b).replace(sp.cos, lambda z: sp.cos(sp.cancel(z)))
    product = potential_integral(-s, b) * potential_integral(s, b)
    product = with_sines(product.replace(sp.gamma, lambda z: sp.gamma(sp.cancel(z))))
    factor = -6 * s * mass * sp.powsimp(product) / (sp.pi * sp.sin(sp.pi * s))
    return sp.simplify(sp.factor(sp.expand_trig(sp.expand(factor))))


def _sum_of_squares(form: sp.Expr, rank: int) -> sp.Expr:
    """Return the number by which the quadratic form in the h_a is a multiple of the sum of the squared roots."""
    roots = [root(i) for i in range(1, rank + 1)]
    last = -sum(roots)
    gaps = {h(i): (root(i) - root(i + 1)).subs(root(rank + 1), last) for i in range(1, rank + 1)}
    in_roots = sp.Poly(at_rank(form, rank).xreplace(gaps), *roots)
    squares = sp.Poly(sum(z**2 for z in [*roots, last]), *roots)
    return in_roots.LC() / squares.LC()


def _quadratic_form(r: Index, upper_entry: sp.Expr) -> sp.Expr:
    """Return the form in the h_a of a symmetric matrix, given its entry for a <= a'."""

    def row(i: Index) -> sp.Expr:
        entry = sp.Lambda(a_prime, upper_entry.subs(a, i))
        return entry(i) * h(i) ** 2 + total(lambda m: 2 * entry(m) * h(i) * h(m), a_prime, i + 1, r)

    return total(row, a, 1, r)


def _confirm_roots(equation: Mathieu, in_slopes: sp.Expr, in_roots: sp.Expr) -> None:
    for rank in ranks(equation):
        last = {root(rank + 1): -sum(root(i) for i in range(1, rank + 1))}
        derived = at_rank(at_rank(in_slopes, rank).replace(h, lambda i: slope(equation, i)), rank)
        confirm("the slopes give the sum of squares", at_rank(in_roots, rank).xreplace(last), derived.xreplace(last))


def _confirm_newton(equation: Mathieu, squares: sp.Expr) -> None:
    """Compare with the logarithm of chi/x^N, in which the sum of the squared roots stands beside -1/(2 x^2)."""
    v = sp.Dummy()  # 1/x
    reversed_chi = sp.Add(*(equation.coefficient(i) * v**i for i in range(3)))
    confirm("this is the sum of the squares", squares, -sp.log(reversed_chi).diff(v, 2).subs(v, 0))


def _kernel_steps(equation: Mathieu, definition: sp.Expr) -> Lines:
    r, N = equation.r, equation.N
    per_node, weight = dilogarithm.contributions(definition)
    curvature, inverse = dilogarithm.second_moment(equation)
    scale = weight * curvature
    form = _quadratic_form(r, inverse)
    in_slopes = per_node * r + scale * form
    in_brackets = per_node * r + sp.factor_terms(numbered(scale * form))
    yield say("Together, each node adds {}, and the kernel adds a quadratic form in the slopes:", per_node)
    yield step("ceff_kernel", c_eff, in_slopes, short=in_brackets)

    unit = slope(equation, a).diff(root(a))
    multiple = sp.simplify(scale * unit**2 * _sum_of_squares(form, ranks(equation)[0]))
    in_roots = per_node * r + multiple * total(lambda i: root(i) ** 2, j, 1, N)
    _confirm_roots(equation, in_slopes, in_roots)
    yield say("We write this in the roots. The Q-functions far to the left give the slopes as")
    for node, ending in nodes(equation):
        yield quoted(step(f"ceff_h{ending}", h(node), slope(equation, node)))
    yield say("As the roots sum to zero, the form becomes a sum of squares,")
    yield step("ceff_roots", c_eff, in_roots)

    squares = equation.coefficient(1) ** 2 - 2 * equation.coefficient(2)
    in_moduli = sp.expand(per_node * r + multiple * squares)
    _confirm_newton(equation, squares)
    prove("this is the c_eff of the other commands", in_moduli - effective_central_charge(equation))
    yield say("By Newton's identity for {}, the squares of its roots sum to {}, and so", nt.chi(x), squares)
    yield step("ceff_moduli", c_eff, in_moduli)


def _wkb_steps(equation: Mathieu, definition: sp.Expr) -> Lines:
    N, b = sp.S(equation.N), equation.b
    first_moment = -sp.pi * sin_pi(1 / N) * c_eff / (6 * nt.m_a(1))
    front, integrand, weight = -1 / sp.pi, sp.exp(theta) * nt.L_at(a, theta), sp.sin(sp.pi * a / N)
    moment = front * integrand * weight
    confirm("this is the first moment", moment, moment_integrand(equation).subs({n: 1, a_prime: a}))
    mass = nt.m_a(1) * weight / weight.subs(a, 1)
    confirm("c_eff is the first moment", first_moment.subs(c_eff, term_of(definition).subs(nt.m_a(a), mass)), moment)
    text = (
        "The second way uses the WKB series, and not the slopes. Expanding the kernel at large {} gives {} as {} times "
        "the integral of {}, summed over the nodes with the weights {}. The masses are proportional to the same "
        "weights, so that"
    )
    yield say(text, theta, nt.q_n(1, 1), front, integrand, weight)
    yield step("ceff_moment", nt.q_n(1, 1), first_moment, relation="==")
    front, rest = first_moment.as_independent(c_eff, nt.m_a, as_Add=False)
    front *= mass_factor(1, N, b)
    in_epsilon = (front if front.has(sp.sin, sp.cos) else sp.factor_terms(sp.expand(front))) * rest
    confirm("this is the moment in epsilon", in_epsilon, B_at_order(equation, 1) * first_moment)
    yield say("In the pseudoenergy the same moment gives")
    yield step("ceff_m_moment", nt.m_n(1, 1), in_epsilon, relation="==")

    R_1 = average_polynomials(equation, 1)[1]
    from_wkb = sp.expand(sp.cancel(_wkb_factor(general=b != 1) * N * R_1))
    m_1 = -mass_factor(-1, N, b) * potential_integral(-1 / N, b)
    q_1 = -R_1 * potential_integral(1 / N, b)
    prove("the two values of c_eff agree", from_wkb - effective_central_charge(equation))
    confirm("the Gamma functions cancel", first_moment.xreplace({c_eff: from_wkb, nt.m_a(1): m_1}), q_1)
    yield say("The WKB integrals give the mass and the first coefficient in closed form,")
    yield step("ceff_m_1", nt.m_a(1), m_1)
    yield step("ceff_q_1", nt.q_n(1, 1), q_1)
    yield say(
        "In their product the Gamma functions cancel by the reflection formula, and we find the same value again:"
    )
    yield step("ceff_wkb", c_eff, from_wkb)


def steps(equation: Mathieu) -> Lines:
    integral = sp.Integral(nt.m_a(a) * sp.exp(theta) * nt.L_at(a, theta), ALL_THETA)
    definition = 6 / sp.pi**2 * sp.Sum(integral, (a, 1, equation.r))
    yield say("The effective central charge is defined by")
    yield step("ceff_definition", c_eff, definition)
    yield from dilogarithm.steps(equation, definition)
    yield from _kernel_steps(equation, definition)
    yield from _wkb_steps(equation, definition)
