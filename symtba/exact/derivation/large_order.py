"""The growth of the WKB coefficients, and the singularities of their Borel transform, from the TBA."""

import sympy as sp

from symtba.equation import Mathieu, theta
from symtba.exact.derivation.moments import moment_integrand
from symtba.exact.derivation.proofs import confirm, prove, term_of
from symtba.exact.derivation.steps import ALL_THETA, Lines, a, j, k, n, quoted, say, step, total, x
from symtba.exact.notation import L_at, Y_at, a_prime, m_a, m_n, q_n, y_ak, zeta_a

_FIRST_TERMS = 2


def steps(equation: Mathieu) -> Lines:
    r, N = equation.r, equation.N
    moment = sp.Integral(sp.exp(n * theta) * L_at(a, theta), ALL_THETA)
    moments = -sp.Sum(sp.sin(sp.pi * a * n / N) * moment, (a, 1, r)) / sp.pi
    confirm("this is the moment in log Q", term_of(moments), moment_integrand(equation).subs(a_prime, a))
    yield say(
        "Expanding the first kernel at large {} gives the WKB coefficients as moments of the TBA's solution,", theta
    )
    yield step("moments", q_n(1, n), moments)

    corrections = sp.Sum(y_ak(a, k) * sp.exp(-k * theta), (k, 0, sp.oo))
    Y_large = sp.exp(-m_a(a) * sp.exp(theta)) * corrections
    yield say(
        "At large {} the integral comes from large {}. There {} is close to {}, which has an expansion with "
        "coefficients {},",
        n,
        theta,
        L_at(a, theta),
        Y_at(a, theta),
        y_ak(a, k),
    )
    yield quoted(step("Y_large", Y_at(a, theta), Y_large, relation="~"))
    series = sp.exp(-total(lambda i: m_n(a, i) * x**i, j, 1, _FIRST_TERMS))
    yield say("They follow from the expansion of the pseudoenergy. The first are")
    for i in range(_FIRST_TERMS + 1):
        yield step(f"y_{i}", y_ak(a, i), sp.expand(series.diff(x, i).subs(x, 0) / sp.factorial(i)))

    # With u = e^theta, the moment of each term of that form is a Mellin transform.
    power, mass, u = sp.symbols("power mass u", positive=True)
    euler = sp.powsimp(sp.mellin_transform(sp.exp(-mass * u), u, power)[0])
    integrand = y_ak(a, k) * sp.exp(-mass * u) * u**power
    meanings = {power: n - k, mass: m_a(a), u: sp.exp(theta)}
    from_form = term_of(moment).subs(L_at(a, theta), term_of(Y_large))
    confirm("each term is Euler's", integrand.xreplace(meanings), from_form)
    terms = sp.Sum(y_ak(a, k) * euler.xreplace(meanings), (k, 0, sp.oo))
    yield say("The moment of each term is Euler's integral for the Gamma function, and so")
    yield step("large_order", q_n(1, n), moments.xreplace({moment: terms}), relation="~")

    # Over Gamma(n), times zeta^n, each exponential in the sine makes a geometric series.
    term = euler / sp.gamma(power) * x**power * sp.exp(sp.I * sp.pi * a * power / N)
    ratio = sp.powsimp(sp.expand(term.subs(power, power + 1) / term))
    singularity = x / ratio
    prove("the first terms are geometric", ratio.diff(power), ratio.subs(x, singularity) - 1)
    text = (
        "The Borel transform is the sum of the terms {}. By this growth it is singular where {} is one of the "
        "following points, or its complex conjugate:"
    )
    yield say(text, -q_n(1, n) * x ** (n - 1) / sp.gamma(n), x)
    yield step("borel_singularity", zeta_a(a), singularity.subs(mass, m_a(a)))
