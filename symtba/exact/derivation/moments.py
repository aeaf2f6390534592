"""The kernels at large theta, and with them the WKB coefficients as moments of the TBA's solution."""

from functools import partial

import sympy as sp

from symtba.equation import Mathieu, alpha, has_any_rank, theta
from symtba.exact import notation as nt
from symtba.exact.derivation import fourier
from symtba.exact.derivation.fourier import ANY_N
from symtba.exact.derivation.proofs import confirm, term_of
from symtba.exact.derivation.steps import ALL_THETA, Index, Lines, a, n, omega, say, step, total, x
from symtba.exact.derivation.systems import fourier_symbols, integral_equations
from symtba.exact.integrals import mass_factor, node_factor, sin_pi
from symtba.exact.notation import a_prime

DEFAULT_ORDER = 3
_HIGHEST_IN_FULL = 4  # above this rank the moments at the other nodes are shown as multiples of the first


def B_at_order(equation: Mathieu, order: Index) -> sp.Expr:
    """Return the ratio of the terms e^(-order theta) in phi and in varphi, which is B at the pole on its mode."""
    angle = sp.pi * order / equation.N
    _, B = fourier_symbols(alpha(equation.b))
    return fourier.on_mode(B.subs(x, sp.I * angle), angle)


def _integrand(equation: Mathieu, coefficient: sp.Expr) -> sp.Expr:
    """Return the term of the node a' in the integrand of q^(n), if the kernel of log Q has this coefficient."""
    minus_log_Q, _ = integral_equations(equation)
    convolution = term_of(minus_log_Q).subs(nt.q_a(a), 0)
    expanded = convolution.replace(nt.varphi, lambda _, __, z: coefficient * sp.exp(-n * z))
    integrand = sp.powsimp(expanded * sp.exp(n * theta)).replace(sp.exp, lambda z: sp.exp(sp.expand(z)))
    return integrand.subs({nt.theta_prime: theta, ANY_N: equation.N})


def moment_integrand(equation: Mathieu) -> sp.Expr:
    """Return the term of the node a' in the integrand of q_1^(n), from the equation for -log Q_1 at large theta."""
    return _integrand(equation, fourier.first_row())


def _moment(equation: Mathieu, order: Index) -> sp.Expr:
    """Return q_1^(order) in the form for print."""
    r, N = equation.r, equation.N
    front = sp.S.One
    weights = total(lambda i: sin_pi(sp.S(i * order) / N) * nt.L_at(i, theta), a_prime, 1, r)
    if not has_any_rank(equation):
        front, weights = sp.factor_terms(weights).as_independent(theta, as_Add=False)
    return -front * sp.Integral(sp.exp(order * theta) * weights, ALL_THETA) / sp.pi


def _with_first_weight_one(moment: sp.Expr) -> sp.Expr:
    """Return the moment with the weight of L_1 before the integral, if the weights are radicals."""
    front, integral = moment.as_independent(sp.Integral, as_Add=False)
    if not isinstance(integral, sp.Integral) or integral.has(sp.sin):
        return moment
    (power,) = integral.atoms(sp.exp)
    weights = sp.expand(integral.function / power)
    first = weights.coeff(nt.L_at(1, theta))
    return _times(first, front * sp.Integral(power * sp.expand(weights / first), ALL_THETA))


def _times(factor: sp.Expr, moment: sp.Expr) -> sp.Expr:
    """Return the product, with the radicals before the integral multiplied out."""
    front, integral = moment.as_independent(sp.Integral, as_Add=False)
    if not moment.has(sp.Integral) or factor.has(sp.cos, sp.sin) or front.has(sp.sin):
        return factor * moment
    return sp.factor_terms(sp.expand(factor * front)) * integral


def _moment_steps(equation: Mathieu, order: Index, integrands: tuple[sp.Expr, sp.Expr]) -> Lines:
    """Yield one order at each node. `integrands` has the term of a' for the first node, and for any."""
    r, N = equation.r, equation.N
    first = _moment(equation, order)
    factors = {1: sp.S.One, a: sp.sin(a * order * sp.pi / N) / sp.sin(order * sp.pi / N)}
    if not has_any_rank(equation):
        factors = {i: node_factor(order, i, N) for i in range(1, N if order % N else 2)}
    for node, in_q in factors.items():
        integrand = sp.Lambda((n, a_prime), integrands[node != 1].subs(a, node))
        derived = term_of(total(partial(integrand, order), a_prime, 1, r))
        in_m = mass_factor(order, N, equation.b)
        q, m = (first, in_m * first) if node == 1 else (_times(in_q, first), _times(in_q * in_m, first))
        confirm("this is the moment in log Q", term_of(q), derived)
        confirm("this is the moment in epsilon", term_of(m), B_at_order(equation, order) * derived)
        ending = f"{order}" if node == 1 else f"{node}_{order}"
        in_full = node == 1 or has_any_rank(equation) or r <= _HIGHEST_IN_FULL
        for letter, name, moment in (("q", nt.q_n, q), ("m", nt.m_n, m)):
            short = _with_first_weight_one(moment) if in_full else in_q * name(1, order)
            if in_full and short != moment:
                confirm("this is the same moment", term_of(short), term_of(moment))
            yield step(f"{letter}_moment_{ending}", name(node, order), moment, short=short)


def steps(equation: Mathieu, order: int = DEFAULT_ORDER) -> Lines:
    N, b = equation.N, equation.b
    in_varphi = fourier.large_theta_term(fourier.inverse_entry()).subs(ANY_N, N)
    in_phi = mass_factor(n, N, b) * in_varphi
    confirm("B multiplies each residue", in_phi, B_at_order(equation, n) * in_varphi)
    text = (
        "At large {} each kernel is a series in {}. The coefficient of {} comes from the residue at {}. It is zero if "
        "{} divides {}, and otherwise"
    )
    yield say(text, theta, sp.exp(-theta), sp.exp(-n * theta), sp.Eq(omega, sp.I * n), N, n)
    yield step("varphi_expansion", nt.varphi_n(a, a_prime, n), in_varphi)
    yield step("phi_expansion", nt.phi_n(a, a_prime, n), in_phi)

    integrands = moment_integrand(equation), _integrand(equation, in_varphi)
    yield say("In the integral equations, these series give the WKB coefficients as moments of {}.", nt.L_at(a, theta))
    if has_any_rank(equation):
        yield say("At the first node, and at any other if {} does not divide {}, they are", N, n)
    else:
        yield say("Where {} divides {} they vanish at every node. The first are", N, n)
    for i in [n] if has_any_rank(equation) else range(1, order + 1):
        yield from _moment_steps(equation, i, integrands)
