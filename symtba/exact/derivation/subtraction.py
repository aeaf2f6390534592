"""Why the boundary condition suits the TBA, and Zamolodchikov's subtraction, which imposes it."""

import sympy as sp

from symtba.equation import Mathieu, theta
from symtba.exact import notation as nt
from symtba.exact.derivation.fourier import sum_rules
from symtba.exact.derivation.proofs import confirm, prove, term_of
from symtba.exact.derivation.steps import Lines, a, say, step, x
from symtba.exact.derivation.systems import convolved, integral_equations
from symtba.exact.notation import a_prime, theta_prime


def _on_a_line(equation: Mathieu, term: sp.Expr) -> sp.Expr:
    """Return the sum and integral of the kernel times a straight line in theta', by the two sum rules."""
    line = sp.Poly(sp.expand(term / nt.phi(a, a_prime, theta - theta_prime)).subs(theta_prime, theta - x), x)
    return sp.Add(*(c * sum_rules(equation)[power] for (power,), c in line.terms())).subs(a_prime, a)


def steps(equation: Mathieu, line: sp.Expr) -> Lines:
    """Yield the steps for the boundary condition eps_a ~ line."""
    r, (_, tba) = equation.r, integral_equations(equation)

    def elsewhere(f: sp.Expr) -> sp.Expr:
        return f.subs({a: a_prime, theta: theta_prime})

    far_left = convolved(nt.phi, r, elsewhere(line))
    prove("the kernel keeps a straight line", _on_a_line(equation, term_of(far_left)) - line)
    in_the_tba = term_of(tba).subs({nt.m_a(a): 0, elsewhere(nt.L_at(a, theta)): -elsewhere(line)})
    prove("this is the TBA far to the left", in_the_tba - term_of(far_left))
    text = (
        "The moduli do not appear in the TBA, and enter through this boundary condition alone. The TBA allows it with "
        "any slopes and constants. For far to the left the driving term vanishes, and {} is {}. The kernel integrates "
        "to the unit matrix, and its first moment is zero, so it keeps a straight line:"
    )
    yield say(text, nt.L_at(a, theta), -nt.epsilon_at(a, theta))
    yield step("boundary_consistent", far_left, line, relation="==")

    L_0 = nt.h(a) * sp.log(1 + sp.exp(-2 * theta)) / 2
    slope, with_unit_slope = -line.diff(theta), L_0.subs(nt.h(a), 1)
    prove("L_0 has the slope of L", sp.limit(with_unit_slope - slope.subs(nt.h(a), 1) * theta, theta, -sp.oo))
    prove("L_0 vanishes on the right", sp.limit(with_unit_slope, theta, sp.oo))
    yield say("To impose the slopes, Zamolodchikov subtracts from {} a function that has them,", nt.L_at(a, theta))
    yield step("L_0", nt.L_zero(a, theta), L_0)
    f_0 = convolved(nt.phi, r, elsewhere(nt.L_zero(a, theta)))
    yield say("and adds its convolution separately:")
    yield step("f_0", nt.f_zero(a, theta), f_0)

    difference = elsewhere(nt.L_at(a, theta) - nt.L_zero(a, theta))
    subtracted = nt.m_a(a) * sp.exp(theta) - nt.f_zero(a, theta) - convolved(nt.phi, r, difference)
    confirm("this is the TBA", term_of(subtracted.xreplace({nt.f_zero(a, theta): f_0})), term_of(tba))
    yield say("What is left under the integral is bounded. The TBA takes the form in which Peng and Shu solve it,")
    yield step("TBA_subtracted", nt.epsilon_at(a, theta), subtracted, relation="==")
    limit = _on_a_line(equation, term_of(f_0).replace(nt.L_zero, lambda i, z: slope.subs(a, i) * z))
    yield say("By the same two rules, the slope far to the left is now that of")
    yield step("f_0_far_left", nt.f_zero(a, theta), limit, relation="~")
