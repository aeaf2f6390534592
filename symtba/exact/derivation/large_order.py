"""The growth of the WKB coefficients, and the singularities of their Borel transform, from the TBA."""

from collections.abc import Iterator

import sympy as sp

from symtba.equation import Mathieu, theta
from symtba.exact.derivation.steps import Step, a, j, k, n, prove, step, total, x
from symtba.exact.notation import L_at, Y_at, m_a, m_n, q_n, y_ak, zeta_a

_FIRST_TERMS = 2
_LINE = (theta, -sp.oo, sp.oo)


def steps(equation: Mathieu) -> Iterator[Step]:
    r, N = equation.r, equation.N

    def over_nodes(term: sp.Expr) -> sp.Expr:
        return -sp.Sum(sp.sin(sp.pi * a * n / N) * term, (a, 1, r)) / sp.pi

    moment = sp.Integral(sp.exp(n * theta) * L_at(a, theta), _LINE)
    yield step("moments", "The coefficients are moments of the TBA's solution,", q_n(1, n), over_nodes(moment))
    form = sp.exp(-m_a(a) * sp.exp(theta)) * sp.Sum(y_ak(a, k) * sp.exp(-k * theta), (k, 0, sp.oo))
    text = "At large {} they feel only large {}, where {} is"
    yield step("Y_large", text, Y_at(a, theta), form, n, theta, L_at(a, theta), relation="~")
    series = sp.exp(-total(lambda i: m_n(a, i) * x**i, j, 1, _FIRST_TERMS))
    for i in range(_FIRST_TERMS + 1):
        text = "The expansion of the pseudoenergy gives" * (i == 0)
        yield step(f"y_{i}", text, y_ak(a, i), sp.expand(series.diff(x, i).subs(x, 0) / sp.factorial(i)))

    power, mass, u = sp.symbols("power mass u", positive=True)
    euler = sp.powsimp(sp.mellin_transform(sp.exp(-mass * u), u, power)[0])  # with u = e^theta
    terms = sp.Sum(y_ak(a, k) * euler.subs({power: n - k, mass: m_a(a)}), (k, 0, sp.oo))
    yield step("large_order", "Each term is Euler's integral, and so", q_n(1, n), over_nodes(terms), relation="~")

    # Over Gamma(n), times zeta^n, each exponential in the sine makes a geometric series.
    term = euler / sp.gamma(power) * x**power * sp.exp(sp.I * sp.pi * a * power / N)
    ratio = sp.powsimp(sp.expand(term.subs(power, power + 1) / term))
    prove("the first terms are geometric", ratio.diff(power))
    text = "So the Borel transform, the sum of {}, is singular at the following points and their conjugates:"
    borel_term = -q_n(1, n) * x ** (n - 1) / sp.gamma(n)
    yield step("borel_singularity", text, zeta_a(a), (x / ratio).subs(mass, m_a(a)), borel_term)
