"""The ODE from the Seiberg-Witten curve, and its subdominant solutions."""

from collections.abc import Iterator

import sympy as sp

from symtba.equation import ANY_R, Mathieu, paper_sign, potential, theta, y
from symtba.exact.derivation.steps import Step, a, prove, step, total, x
from symtba.exact.notation import Lambda, S_n, V, c_a, chi, d_dy, p_a, psi, psi_minus, psi_plus, u, u_a
from symtba.exact.riccati import riccati

hbar, p, P = sp.symbols("hbar p P")


def _derivative(order: sp.Expr) -> sp.Expr:
    return sp.Derivative(psi(y), (y, order)) if order != 0 else psi(y)


def polynomial(equation: Mathieu, x: sp.Symbol = x) -> sp.Expr:
    """chi(x)."""
    N = equation.N
    return x**N + total(lambda i: (c_a(i) if equation.r == ANY_R else equation.coefficient(i)) * x ** (N - i), a, 2, N)


def equation_steps(equation: Mathieu) -> Iterator[Step]:
    r, N, b = equation.r, equation.N, equation.b
    source = "Peng and Shu start from" if b == 1 else "With a general coupling in its potential, start from"
    curve = p**N - total(lambda i: u_a(i) * p ** (N - i), a, 2, N)
    yield step("curve", f"{source} the Seiberg-Witten curve", Lambda * potential(b), curve, relation="==")

    def quantised(coefficient: sp.Expr, order: sp.Expr) -> sp.Expr:
        """What a term of the curve puts before the derivative, once all is moved left and divided by hbar^N."""
        return sp.powsimp(-coefficient * sp.S.NegativeOne**order * hbar ** sp.expand(order - N))

    text = "Put {} in place of {} and divide by {}. The coefficients define the parameters"
    yield step("scale", text, sp.exp(N * theta), Lambda / hbar**N, -hbar * d_dy, p, hbar**N)
    for i in [a] if r == ANY_R else range(2, N):
        yield step(f"p_{i}", "", p_a(i), -quantised(-u_a(i), N - i))
    yield step("P", "", P**N, quantised(-u_a(N), sp.S.Zero))
    top, drive = quantised(sp.S.One, N), sp.exp(N * theta) * potential(b) * psi(y)
    operator = top * _derivative(N) - total(lambda i: p_a(i) * _derivative(N - i), a, 2, r) + P**N * psi(y)
    yield step("ode", "and the higher-order Mathieu equation is", operator + drive, 0, relation="==")

    for i, coefficient in ((a, -1), (N, 1)):  # of p_a and of P^N in the operator
        prove("the signs of the c_a hold", sp.powsimp(coefficient / top * paper_sign(r, i)) - 1)
    text = "Make the operator monic, and for even {} shift {} by {}. Then {} applied to {} gives {}, with"
    mentions = ANY_R, theta, sp.I * sp.pi / N, chi(d_dy), psi(y), sp.exp(N * theta) * V(y) * psi(y)
    yield step("chi", text, chi(x), polynomial(equation), *mentions)
    if r == ANY_R:
        yield step("c_a", "where for {}", c_a(a), paper_sign(r, a) * p_a(a), a <= r)
        yield step("c_N", "", c_a(N), paper_sign(r, N) * P**N)
    yield step("potential", "The potential is", V(y), potential(b))


def asymptotic_steps(equation: Mathieu) -> Iterator[Step]:
    S, N = riccati(equation, 0).S, equation.N
    yield step("S_leading", "The first two orders of the Riccati equation give", u(y), S[-1])
    yield step("S_zero", "", S_n(0), S[0])
    sides = ("psi_minus", psi_minus, -1 / equation.b, -1), ("psi_plus", psi_plus, equation.b, 1)
    for name, solution, rate, side in sides:
        # Far out V is one exponential, and so is S_(-1), which is then its own integral up to a factor.
        leading = sp.exp(rate * y / N) / 2 ** (1 / sp.S(N))
        exponent = -side * sp.exp(theta) * leading**2 / leading.diff(y)
        power = sp.cancel(S[0].subs(u(y), leading).doit()) * N / rate
        form = sp.exp(sp.factor(power) * (theta + rate * y / N)) * sp.exp(sp.powsimp(exponent))
        text = "The solution that decays fastest as {} goes to {} is, up to a constant,"
        yield step(name, text, solution(y), form, y, side * sp.oo, relation="~")
