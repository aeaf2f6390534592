"""From the trace of exp(-t H) to the operators that give the quantum periods."""

from collections.abc import Iterator

import sympy as sp
from flint import fmpq_mpoly

from symtba.equation import ANY_R, HBAR, Mathieu, chi_coefficients, y
from symtba.exact import notation as nt
from symtba.exact.averages import integrated
from symtba.exact.derivation.steps import Step, a, j, k, l, n, prove, step, total, x
from symtba.exact.operators import HeatKernel, averages, change, formula, operators

CREDIT = (
    "The method is that of A. Mironov and A. Morozov (arXiv:0910.5670 and 0911.2396); these operators were derived "
    "anew, and have not been compared with theirs."
)
DERIVED_ORDER, _LISTED = 4, 8  # of the operators shown, and the highest N whose D_l are written one by one
t, A, B = sp.symbols("t A B")


def changes(equation: Mathieu) -> list[tuple[str, sp.Expr, sp.Expr]]:
    """The D_l, each with its name."""
    N = equation.N
    if equation.r != ANY_R and N <= _LISTED:
        return [(f"D_{i}", sp.Symbol(f"D{i}"), change(i, N)) for i in range(2, N + 1)]

    def count(i: sp.Expr) -> sp.Expr:
        return sp.factorial(N - i) / sp.factorial(N - i - l)

    rest = sp.Sum(count(a) * nt.u_a(a) * nt.d_du_at(a + l), (a, 2, N - l))
    return [("D_l", nt.D_m(l), sp.Mul((-1) ** l, rest - count(0) * nt.d_du_at(l)))]


def _in_symbols(G: fmpq_mpoly) -> sp.Expr:
    names = [sp.S.One, A, B, *(nt.p_l(i) for i in (1, 2))]
    return sp.factor(
        sum(sp.Rational(int(c.p), int(c.q)) * sp.Mul(*map(pow, names, map(int, powers))) for powers, c in G.terms())
    )


def steps(equation: Mathieu) -> Iterator[Step]:
    N, W = equation.N, nt.W_of
    curve = x**N - total(lambda i: (-1) ** i * nt.u_a(i) * x ** (N - i), a, 2, N)
    text = "At fixed moduli of the curve, the equation is that {} gives {} times the solution, with"
    yield step("W", text, W(x), curve, W(HBAR * nt.d_dy), nt.Lambda * sp.cosh(y))
    text = "The roots of {} are the sheets {}, and the classical periods are"
    mean = sp.Integral(nt.sheet(j, sp.I * y), (y, 0, sp.pi)) / sp.pi
    yield step("period", text, nt.a_k(j, 0), mean, W(x) - nt.Lambda * sp.cosh(y), nt.sheet(j, y))
    yield step("dual_period", "", nt.Pi_k(j, 0), sp.Integral(nt.sheet(j, y), (y, -sp.oo, sp.oo)))

    kernel = HeatKernel(2)
    first, second = kernel.terms(2)
    text = (
        "Their corrections follow from the trace of the exponential of {} times {}. Put {} and {}, and let {} be {} "
        "times the derivative of order {} of {}. The symbol of that exponential is {} times the sum of the {}, and "
        "its heat equation gives"
    )
    sides = (sp.Eq(name, t * nt.Lambda * sp.exp(sign * y) / 2) for name, sign in ((A, 1), (B, -1)))
    mentions = -t, W(x) - nt.Lambda * sp.cosh(y), *sides, nt.p_l(l), -t, l, W(x), sp.exp(A + B - t * W(x))
    yield step("G_1", text, nt.G_n(1), _in_symbols(first), *mentions, HBAR**n * nt.G_n(n))
    yield step("G_2", "", nt.G_n(2), _in_symbols(second))
    text = "Under the trace, integration by parts in {} removes {}, and leaves"
    yield step("G_2_by_parts", text, nt.G_n(2), _in_symbols(kernel.by_parts(second)), x, nt.p_l(1), relation="~")

    text = "A factor {} is what the change of {} by its derivative of order {} makes of the exponential. That change is"
    for index, (name, left, right) in enumerate(changes(equation)):
        yield step(name, text * (index == 0), left, right, *(nt.p_l(l), W(x), l) * (index == 0))
    text = (
        "Likewise {} becomes the product of the falling factorials of {} of lengths {} and {}, where {}. Odd orders "
        "drop out, and with all derivatives to the right of all moduli the coefficient of {} in any period is {} "
        "applied to its classical value. "
    )
    mentions = A**j * B**k, nt.Theta / 2, j, k, sp.Eq(nt.Theta, nt.Lambda * nt.d_dLambda), HBAR**k, nt.O_k(k)
    for order, O in operators(DERIVED_ORDER if equation.r == ANY_R else N, DERIVED_ORDER).items():
        yield step(f"O_{order}", (text + CREDIT) * (order == 2), nt.O_k(order), formula(O), *mentions * (order == 2))

    if equation.r != ANY_R:
        R_1 = averages(chi_coefficients(equation), 1)[1]
        prove("the operators give the WKB coefficient", R_1 - integrated(equation, 1)[1])
        text = "On {} at {} the operators give {} times {} as the coefficient of {}, in agreement with the recursion:"
        mentions = nt.chi(x) ** (n / N), sp.Eq(nt.Theta, -n / N), -n, nt.R_n(n), 1 / x
        yield step("R_1_by_operators", text, nt.R_n(1), R_1, *mentions)
