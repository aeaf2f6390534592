"""c_eff from the TBA: the dilogarithm at each node, and what the kernel adds at the far left.

The line is cut at theta_0, far to the left. The algebra and the integrals are done here. That the limits may be taken
is assumed, and the text says so.
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from symtba.equation import Mathieu, alpha, theta
from symtba.exact import notation as nt
from symtba.exact.any_ode.integral import integrate
from symtba.exact.derivation.boundary import LINE
from symtba.exact.derivation.fourier import inverse_at_zero
from symtba.exact.derivation.proofs import prove, term_of
from symtba.exact.derivation.steps import Index, Lines, a, omega, s, say, step, x
from symtba.exact.derivation.systems import fourier_symbols, integral_equations
from symtba.exact.notation import C, L_at, a_prime, c_eff, epsilon_at, h, theta_cut, theta_prime

_LINE, _CUT_LINE = (x, -sp.oo, sp.oo), (theta, theta_cut, sp.oo)
_L, _EPSILON, _OTHER_L = L_at(a, theta), epsilon_at(a, theta), L_at(a_prime, theta_prime)
_AT_A_NODE = _L * _EPSILON.diff(theta) - _EPSILON * _L.diff(theta)
_BRACKET = _L * _OTHER_L.diff(theta_prime) - _L.diff(theta) * _OTHER_L
_KERNEL = nt.phi(a, a_prime, theta - theta_prime)
_DRIVE = nt.m_a(a) * sp.exp(theta)


def _over_pairs(term: sp.Expr, r: Index) -> sp.Expr:
    return sp.Sum(term, (a_prime, 1, r), (a, 1, r))


def _share(definition: sp.Expr) -> sp.Expr:
    """Return the factor with which the sum of the D_a and J make c_eff."""
    return term_of(definition) / (2 * _DRIVE * _L)


def _split_steps(equation: Mathieu, definition: sp.Expr) -> Lines:
    r = equation.r
    _, epsilon = integral_equations(equation)
    tba = term_of(epsilon)
    # A derivative of a convolution is the convolution with the derivative.
    differentiated = _DRIVE + (tba - _DRIVE).xreplace({_OTHER_L: _OTHER_L.diff(theta_prime)})
    first, second = _L, -_L.diff(theta)
    prove("the pseudoenergy gives this", first * _EPSILON.diff(theta) + second * _EPSILON - _AT_A_NODE)
    from_drive = 2 * _DRIVE * _L - (_DRIVE * _L).diff(theta)
    prove("the right sides give this", first * differentiated + second * tba + _KERNEL * _BRACKET - from_drive)
    text = (
        "We compute it in two independent ways, and first from the TBA. Multiply the derivative of the equation for {} "
        "by {}, and the equation itself by {}. Add the two, and integrate from a point {} far to the left. The "
        "pseudoenergy gives"
    )
    yield say(text, _EPSILON, first, second, theta_cut)
    yield step("ceff_D", nt.D_node(a), sp.Integral(_AT_A_NODE, _CUT_LINE))
    yield say("and the convolution, summed over the nodes, gives")
    convolution = sp.Integral(_KERNEL * _BRACKET, (theta_prime, -sp.oo, sp.oo), _CUT_LINE)
    yield step("ceff_J", nt.J_cut, _over_pairs(convolution, r))
    text = (
        "The driving term gives {} twice, after an integration by parts. We assume that all slopes {} are positive, "
        "and that {} may be sent to {} under the integrals; other moduli follow by analytic continuation. In that "
        "limit the boundary term vanishes, and"
    )
    yield say(text, _DRIVE * _L, h(a), theta_cut, -sp.oo)
    yield step("ceff_split", c_eff, _share(definition) * (sp.Sum(nt.D_node(a), (a, 1, r)) + nt.J_cut))


@cache
def _node_integrals() -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
    """Return the integrand of D_a in x = eps_a, the weight that is left after parts, its transform, and D_a."""
    in_epsilon = _AT_A_NODE.subs(_L, sp.log(1 + sp.exp(-_EPSILON))).doit() / _EPSILON.diff(theta)
    integrand = sp.log(1 + sp.exp(-x)) + x / (1 + sp.exp(x))
    prove("this is the integrand in epsilon", sp.expand(in_epsilon).subs(_EPSILON, x) - integrand)
    weight = sp.factor(sp.together(-integrand.diff(x) / x))
    prove("the boundary terms vanish", sp.limit(x * integrand, x, sp.oo), sp.limit(x * integrand, x, -sp.oo))
    transform = sp.gammasimp(integrate(sp.exp(s * x) * weight, _LINE))
    return integrand, weight, transform, 2 * sp.series(transform, s, 0, 3).removeO().coeff(s, 2)


def _node_steps() -> Lines:
    integrand, weight, transform, value = _node_integrals()
    yield say("Along the line {} runs over all real values. With it for the variable {},", _EPSILON, x)
    yield step("dilogarithm", nt.D_node(a), sp.Integral(integrand, _LINE))
    yield say("This is an integral for Rogers' dilogarithm. One integration by parts turns it into")
    yield step("dilogarithm_by_parts", nt.D_node(a), sp.Integral(x**2 * weight, _LINE))
    yield say("which is the second derivative at {} of the Beta integral", sp.Eq(s, 0))
    yield step("dilogarithm_beta", sp.Integral(sp.exp(s * x) * weight, _LINE), transform)
    yield say("So every node gives the same number,")
    yield step("dilogarithm_value", nt.D_node(a), value)


def _swapped(term: sp.Expr) -> sp.Expr:
    return term.subs({a: a_prime, a_prime: a, theta: theta_prime, theta_prime: theta}, simultaneous=True)


class _FarLeft(NamedTuple):
    """The part of J from the region where theta' < theta_0 < theta, with each formula that its sentence has."""

    L: sp.Expr
    gap: sp.Eq  # between the two variables
    length: sp.Expr  # of the interval of theta at a given gap
    integrand: sp.Expr  # over the gap
    pair: sp.Expr  # what multiplies phi~''(0)


@cache
def _far_left() -> _FarLeft:
    prove("the bracket changes its sign", _BRACKET + _swapped(_BRACKET))
    L, gap = -LINE, sp.Eq(x, theta - theta_prime)
    prove("L is this line", sp.limit(sp.log(1 + sp.exp(-x)) - L.subs(h(a), (x - 2 * C(a)) / theta), x, -sp.oo))
    (other,) = sp.solve(gap, theta_prime)
    (last,) = sp.solve(other - theta_cut, theta)
    length, kernel = last - theta_cut, _KERNEL.subs(theta_prime, other)
    prove("the kernel depends on the gap alone", kernel - nt.phi(a, a_prime, x))
    bracket = sp.expand(_BRACKET.subs({_L: L, _OTHER_L: _swapped(L)}).doit().subs(theta_prime, other))
    constant = bracket.subs(x, 0)
    prove("the constants cancel in the sum", constant + _swapped(constant), bracket.diff(theta))
    # Half of the second moment lies on the half-line, and each x is d/d omega of the Fourier transform, times i.
    fourier_factor = sp.exp(-sp.I * omega * x).diff(omega, 2).subs(omega, 0)
    pair = sp.cancel(length * (bracket - constant) / (2 * fourier_factor))
    return _FarLeft(L, gap, length, length * kernel * bracket, pair)


def _kernel_steps(r: Index) -> Lines:
    L, gap, length, integrand, pair = _far_left()
    text = (
        "The integrand of {} changes its sign when the two nodes and the two variables are swapped. So only the region "
        "with {} to the left of {} is left. There {} is {}. The points with a given {} fill an interval of length {}, "
        "and so"
    )
    yield say(text, nt.J_cut, theta_prime, theta_cut, _L, L, gap, length)
    half_line = sp.Integral(integrand, (x, 0, sp.oo))
    yield step("ceff_J_far_left", nt.J_cut, _over_pairs(half_line, r))
    text = (
        "The terms with the constants {} are odd under the swap of the nodes, and cancel in the sum. What remains is "
        "half the second moment of the kernel. Write {} for the second derivative of its Fourier transform at {}. Then"
    )
    yield say(text, C(a), nt.phi_second(a, a_prime), sp.Eq(omega, 0))
    yield step("ceff_J_moment", nt.J_cut, _over_pairs(pair * nt.phi_second(a, a_prime), r))


def second_moment(equation: Mathieu) -> tuple[sp.Expr, sp.Expr]:
    """Return a number and the inverse of the Cartan matrix for a <= a', whose product is phi~''(0)."""
    A, B = fourier_symbols(alpha(equation.b))
    prove("the kernel is 1 + (B - A)/A, and B - A starts at x^2", (B - A).subs(x, 0), (B - A).diff(x).subs(x, 0))
    curvature = sp.factor(sp.radsimp((B - A).diff(x, 2).subs(x, 0))) * (sp.pi / equation.N) ** 2
    return curvature, inverse_at_zero(equation.N)


def contributions(definition: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return what each node adds to c_eff, and what multiplies the form of phi~''(0) in the slopes."""
    share = _share(definition)
    return share * _node_integrals()[-1], share * _far_left().pair / (h(a) * h(a_prime))


def steps(equation: Mathieu, definition: sp.Expr) -> Lines:
    """Yield the way from the definition of c_eff to the second moment of the kernel."""
    yield from _split_steps(equation, definition)
    yield from _node_steps()
    yield from _kernel_steps(equation.r)
    curvature, inverse = second_moment(equation)
    text = "Expanding {} at small {} gives a multiple of the inverse of the Cartan matrix {}. For {} it is"
    yield say(text, nt.phi_tilde(omega), omega, nt.A_matrix(0), a <= a_prime)
    yield step("second_moment", nt.phi_second(a, a_prime), curvature * inverse)
