"""c_eff three times over: from the kernel, from the roots, and from the WKB coefficient."""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from symtba.equation import ANY_R, Mathieu, alpha, theta
from symtba.exact import notation as nt
from symtba.exact.averages import integrated
from symtba.exact.derivation.boundary import slope
from symtba.exact.derivation.kernels import inverse_at_zero
from symtba.exact.derivation.steps import Step, a, j, numbered, prove, step, total, x
from symtba.exact.derivation.systems import fourier_symbols
from symtba.exact.integrals import effective_central_charge, mass_factor, potential_integral, sin_pi
from symtba.exact.notation import a_prime, c_eff, h, root


def _reflected(product: sp.Expr) -> sp.Expr:
    """With each pair Gamma(z) Gamma(1-z) or Gamma(z) Gamma(-z) replaced by its sine."""
    product = product.replace(sp.gamma, lambda z: sp.gamma(sp.cancel(z)))
    for first, second in combinations(sorted(product.atoms(sp.gamma), key=sp.default_sort_key), 2):
        z, both = first.args[0], sp.expand(first.args[0] + second.args[0])
        if both in (0, 1):
            product = product.subs(second, sp.pi / (sp.sin(sp.pi * z) * first * (1 if both else -z)))
    return product


def _wkb_factor(general: bool) -> sp.Expr:
    """-6 m_1 q_1^(1)/(pi sin(pi/N)) over N R_1, for every N at once. The unknowns p, q are the Beta function's."""
    p, q = sp.symbols("p q", positive=True)
    s, b = (p + q, sp.sqrt(q / p)) if general else (2 * p, sp.S.One)
    mass = mass_factor(1, 1 / s, b).replace(sp.cos, lambda z: sp.cos(sp.cancel(z)))
    product = _reflected(potential_integral(-s, b) * potential_integral(s, b))
    factor = -6 * s * mass * sp.powsimp(product) / (sp.pi * sp.sin(sp.pi * s))
    return sp.simplify(sp.factor(sp.expand_trig(sp.expand(factor))))


def _sum_of_squares(equation: Mathieu, form: sp.Expr, scale: sp.Expr) -> sp.Expr:
    """The number by which the quadratic form in the h_a is a multiple of sum lambda_i^2."""
    if equation.r == ANY_R:
        # With partial sums L_a of the roots, h is a multiple of the Cartan matrix on L, and the form telescopes.
        L = sp.Function("L")
        gap, edge = (L(a) - L(a - 1)) - (L(a + 1) - L(a)), sp.Lambda(j, L(j) * (L(j) - L(j + 1)))
        prove("the form telescopes", L(a) * gap - (L(a) - L(a - 1)) ** 2 - edge(a) + edge(a - 1))
        return sp.factor(scale * slope(equation, a).diff(root(a)) ** 2)
    roots = [root(i) for i in range(1, equation.N)]
    last = {root(equation.N): -sum(roots)}
    unit = slope(equation, 1).diff(root(1))
    gaps = {h(i): (root(i) - root(i + 1)).subs(last) for i in range(1, equation.N)}
    in_roots, squares = (sp.Poly(f, *roots) for f in (form.xreplace(gaps), sum(z**2 for z in [*roots, -sum(roots)])))
    prove("the form is the sum of squares", (in_roots * squares.LC() - squares * in_roots.LC()).as_expr())
    return sp.simplify(scale * unit**2 * in_roots.LC() / squares.LC())


def steps(equation: Mathieu) -> Iterator[Step]:
    r, N, b = equation.r, equation.N, equation.b
    integral = sp.Integral(nt.m_a(a) * sp.exp(theta) * nt.L_at(a, theta), (theta, -sp.oo, sp.oo))
    yield step("ceff_definition", "By definition", c_eff, 6 / sp.pi**2 * sp.Sum(integral, (a, 1, r)))

    # The kernel is 1 + (B - A)/A, and B - A starts at x^2.
    A, B = fourier_symbols(alpha(b))
    curvature = sp.factor(sp.radsimp((B - A).diff(x, 2).subs(x, 0))) * (sp.pi / N) ** 2
    inverse = inverse_at_zero(N)
    text = "First, from the kernel. Its second moment is, for {},"
    yield step("second_moment", text, nt.phi_second(a, a_prime), curvature * inverse, a <= a_prime)

    def row(i: sp.Expr) -> sp.Expr:
        entry = sp.Lambda(a_prime, inverse.subs(a, i))
        return entry(i) * h(i) ** 2 + total(lambda m: 2 * entry(m) * h(i) * h(m), a_prime, i + 1, r)

    form, scale = total(row, a, 1, r), -3 * curvature / (2 * sp.pi**2)
    per_node = 6 / sp.pi**2 * sp.expand_func(sp.polylog(2, 1))  # Rogers' dilogarithm at 1, where Y_a is infinite
    text = "Each node adds {} by the dilogarithm, and the slopes add {} times the form of that matrix:"
    shaped = per_node * r + sp.factor_terms(numbered(scale * form))  # the form stays in its brackets
    yield step("ceff_kernel", text, c_eff, per_node * r + scale * form, per_node, -3 / (2 * sp.pi**2), short=shaped)

    multiple = _sum_of_squares(equation, form, scale)
    squares = total(lambda i: root(i) ** 2, j, 1, N)
    text = "Second, from the roots, which sum to zero. Put in the {}:"
    yield step("ceff_roots", text, c_eff, per_node * r + multiple * squares, h(a))
    from_roots = per_node * r + multiple * (equation.coefficient(1) ** 2 - 2 * equation.coefficient(2))
    yield step("ceff_moduli", "By Newton's identity for {} this is", c_eff, sp.expand(from_roots), nt.chi(x))

    text = "Third, from the WKB side. The masses are proportional to the weights of the first moment, so"
    relation = -sp.pi * sin_pi(1 / sp.S(N)) * c_eff / (6 * nt.m_a(1))
    yield step("ceff_moment", text, nt.q_n(1, 1), relation, relation="==")
    R_1 = integrated(equation, 1)[1]
    from_wkb = sp.expand(sp.cancel(_wkb_factor(b != 1) * N * R_1))
    prove("the three values of c_eff agree", from_wkb - from_roots, from_wkb - effective_central_charge(equation))
    text = "The Gamma functions in {} cancel by the reflection formula, and {} gives the same value:"
    yield step("ceff_wkb", text, c_eff, from_wkb, nt.m_a(1) * nt.q_n(1, 1), sp.Eq(nt.R_n(1), R_1))
