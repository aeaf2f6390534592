"""From the trace of exp(-t H) to the operators that give the quantum periods."""

import sympy as sp
from flint import fmpq_mpoly

from symtba.equation import HBAR, Mathieu, chi_coefficients, has_any_rank, y
from symtba.exact import notation as nt
from symtba.exact.averages import average_polynomials
from symtba.exact.derivation.proofs import at_rank, confirm, prove, ranks
from symtba.exact.derivation.steps import Index, Lines, a, j, k, l, n, numbered, say, step, total, x
from symtba.exact.operators import HeatKernel, averages, change, formula, operators
from symtba.exact.rings import fraction_of

CREDIT = (
    "The method is that of A. Mironov and A. Morozov (arXiv:0910.5670 and 0911.2396); these operators were derived "
    "anew, and have not been compared with theirs."
)
DERIVED_ORDER = 4  # of the operators that are shown
_LISTED = 8  # the highest N whose D_l are written one by one
t, A, B = sp.symbols("t A B")
W = nt.W_of


def curve_polynomial(N: Index) -> sp.Expr:
    """Return W(x)."""
    return x**N - total(lambda i: (-1) ** i * nt.u_a(i) * x ** (N - i), a, 2, N)


def changes(equation: Mathieu) -> list[tuple[str, sp.Expr, sp.Expr]]:
    """Return the name of the step, the symbol and the formula for each D_l."""
    N = equation.N
    if not has_any_rank(equation) and N <= _LISTED:
        return [(f"D_{i}", sp.Symbol(f"D{i}"), change(i, N)) for i in range(2, N + 1)]

    def count(i: Index) -> sp.Expr:
        return sp.factorial(N - i) / sp.factorial(N - i - l)

    rest = sp.Sum(count(a) * nt.u_a(a) * nt.d_du_at(a + l), (a, 2, N - l))
    return [("D_l", nt.D_m(l), sp.Mul((-1) ** l, rest - count(0) * nt.d_du_at(l)))]


def _confirm_changes(equation: Mathieu, printed: dict[str, sp.Expr]) -> None:
    """Apply each D_l to W."""
    for rank in ranks(equation):
        curve = numbered(curve_polynomial(rank + 1))
        slopes = {i: curve.diff(sp.Symbol(f"u{i}")) for i in range(2, rank + 2)}
        derivatives = {d(i): slope for i, slope in slopes.items() for d in (nt.d_du, nt.d_du_at)}
        for i in slopes:
            D = printed.get(f"D_{i}") or numbered(at_rank(printed["D_l"].xreplace({l: sp.S(i)}), rank))
            confirm("D_l changes W by its derivative", D.xreplace(derivatives), curve.diff(x, i))


def _in_symbols(G: fmpq_mpoly) -> sp.Expr:
    names = sp.S.One, A, B, nt.p_l(1), nt.p_l(2)
    terms = []
    for powers, c in G.terms():
        monomial = sp.Mul(*(name ** int(power) for name, power in zip(names, powers)))
        terms.append(fraction_of(c) * monomial)
    return sp.factor(sum(terms))


def _classical_steps(N: Index) -> Lines:
    text = (
        "We now keep the moduli {} and the scale {} of the Seiberg-Witten curve fixed, and expand in Planck's constant "
        "{}. In these variables {} applied to {} gives {}, with"
    )
    yield say(text, nt.u_a(a), nt.Lambda, HBAR, W(HBAR * nt.d_dy), nt.psi(y), nt.Lambda * sp.cosh(y) * nt.psi(y))
    yield step("W", W(x), curve_polynomial(N))
    text = (
        "The roots of {} are the sheets {} of the curve. Each has a classical period and a dual one, whose growing "
        "part is integrated by analytic continuation:"
    )
    yield say(text, W(x) - nt.Lambda * sp.cosh(y), nt.sheet(j, y))
    yield step("period", nt.a_k(j, 0), sp.Integral(nt.sheet(j, sp.I * y), (y, 0, sp.pi)) / sp.pi)
    yield step("dual_period", nt.Pi_k(j, 0), sp.Integral(nt.sheet(j, y), (y, -sp.oo, sp.oo)))


def _heat_kernel_steps() -> Lines:
    kernel = HeatKernel(2)
    first, second = kernel.terms(2)
    text = (
        "The quantum corrections follow from the trace of the exponential of {} times the operator {}, with a "
        "parameter {}. Put {} and {}, and let {} be {} times the derivative of order {} of {}. On a plane wave with "
        "the momentum {}, that exponential is {} times the sum of the terms {}. Its heat equation gives, order by "
        "order,"
    )
    H = W(HBAR * nt.d_dy) - nt.Lambda * sp.cosh(y)
    rising = sp.Eq(A, t * nt.Lambda * sp.exp(y) / 2)
    falling = sp.Eq(B, t * nt.Lambda * sp.exp(-y) / 2)
    leading, term = sp.exp(A + B - t * W(x)), HBAR**n * nt.G_n(n)
    yield say(text, -t, H, t, rising, falling, nt.p_l(l), -t, l, W(x), x, leading, term)
    yield step("G_1", nt.G_n(1), _in_symbols(first))
    yield step("G_2", nt.G_n(2), _in_symbols(second))
    yield say("The trace is an integral over {}. Under it, integration by parts removes {} and leaves", x, nt.p_l(1))
    yield step("G_2_by_parts", nt.G_n(2), _in_symbols(kernel.by_parts(second)), relation="~")


def _operator_steps(equation: Mathieu) -> Lines:
    found = changes(equation)
    _confirm_changes(equation, {name: D for name, _, D in found})
    text = (
        "Each factor can now be traded for a derivative by the moduli, which comes out of the trace. A factor {} is "
        "made by the operator {} that changes {} by its derivative of order {}. With {} for the derivative by {},"
    )
    yield say(text, nt.p_l(l), nt.D_m(l), W(x), l, nt.d_du_at(a), nt.u_a(a))
    for name, symbol, D in found:
        yield step(name, symbol, D)

    text = (
        "In the same way, {} is made by the product of two falling factorials of {}, of the lengths {} and {}. Here "
        "{}. The odd orders drop out. So the coefficient of {} in any period is an operator {} applied to its "
        "classical value. In a product of operators all derivatives act first. "
    )
    Theta = sp.Eq(nt.Theta, nt.Lambda * nt.d_dLambda)
    yield say(f"{text}{CREDIT} The first two are", A**j * B**k, nt.Theta / 2, j, k, Theta, HBAR**k, nt.O_k(k))
    highest_change = DERIVED_ORDER if has_any_rank(equation) else equation.N
    for order, O in operators(highest_change, DERIVED_ORDER).items():
        yield step(f"O_{order}", nt.O_k(order), formula(O))


def steps(equation: Mathieu) -> Lines:
    N = equation.N
    yield from _classical_steps(N)
    yield from _heat_kernel_steps()
    yield from _operator_steps(equation)
    if not has_any_rank(equation):
        R_1 = averages(chi_coefficients(equation), 1)[1]
        prove("the operators give the WKB coefficient", R_1 - average_polynomials(equation, 1)[1])
        text = (
            "As a check, the operators also give the WKB coefficients, which are polynomials {} times Beta functions. "
            "Apply their sum to {}, with {}. The coefficient of {} at large {} is {}. In agreement with the Riccati "
            "recursion, this gives"
        )
        yield say(text, nt.R_n(n), nt.chi(x) ** (n / N), sp.Eq(nt.Theta, -n / N), 1 / x, x, -n * nt.R_n(n))
        yield step("R_1_by_operators", nt.R_n(1), R_1)
