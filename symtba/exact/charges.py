"""Vacuum eigenvalues of the local integrals of motion of the W_N algebra: the R_n at a general coupling."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import (
    Mathieu,
    beta,
    given,
    in_curve_variables,
    is_left_out,
    rename_clashing_symbols,
    restore_symbols,
)
from symtba.exact.averages import polynomials
from symtba.reading.values import Whole, whole
from symtba.result import Frozen, Result
from symtba.scope import require_scope

c, Delta = sp.symbols("c Delta")


@dataclass(frozen=True, repr=False)
class Charges(Result):
    """The vacuum eigenvalues of the local integrals of motion of the W_N algebra, which `charges` returns.

    Attributes:
        equation: the equation that was given.
        order: the highest spin.
        central_charge: c, in terms of the coupling.
        I: for each spin n = 1..order, the eigenvalue I_n. It is zero if r + 1 divides n.
    """

    equation: Mathieu
    order: int
    central_charge: sp.Expr
    I: Mapping[int, sp.Expr]


def collected(I: sp.Expr) -> sp.Expr:
    """Write a charge as it is usually printed: each monomial with its factored polynomial in c."""
    variables = sorted(I.free_symbols - {c}, key=str)
    if not variables or not I.is_polynomial(*variables):
        return I
    polynomial = sp.Poly(I, *variables)
    common = sp.Mul(*map(pow, variables, polynomial.terms_gcd()[0]))
    if I.has(Delta) and I.is_Add and common != 1:
        return common * collected(sp.expand(I / common))
    terms = []
    for powers, in_c in polynomial.terms():
        terms.append(sp.Mul(*sp.Mul.make_args(sp.factor(in_c)), *map(pow, variables, powers)))
    return sp.Add(*terms)


def _leading_coefficient(n: int, N: int) -> sp.Expr:
    """Return the coefficient of c_2^((n+1)/2) in R_n, or of c_2^(n/2-1) c_3, or 1 if R_n vanishes.

    Terms of top weight have no derivatives, so they are those of the inverse function of chi^(1/N).
    By Lagrange's formula that is -1/n times the residue of chi^(n/N).
    """
    if n % N == 0:
        return sp.S.One
    factors = (n + 1) // 2
    return -sp.binomial(sp.Rational(n, N), factors) * (1 if n % 2 else factors) / n


def _in_charges_symbols(equation: Mathieu, a: int, charge: sp.Expr, *, delta: bool) -> sp.Expr:
    """Return c_a. One that is left out becomes the symbol c_a, or for a = 2 it may give way to Delta."""
    plain = not in_curve_variables(equation)
    if is_left_out(equation, a) and a == 2 and (delta or (equation.r == 1 and plain)):
        return Delta - (charge - equation.r) / 24
    return sp.Symbol(f"c{a}") if is_left_out(equation, a) and plain else equation.coefficient(a)


@isolated
def charges(equation: Mathieu, order: Whole = 3, *, delta: bool = False) -> Charges:
    """Return the I_n as polynomials in c = r (1 + N (N+1) (b + 1/b)^2) and the c_a; for r = 1 in Delta and c.

    The highest power of c_2 (of Delta) has coefficient 1, so I_1 = Delta - c/24. A b or moduli that the
    equation gives are put in.

    Args:
        equation: at a given r.
        order: the highest spin n.
        delta: write c_2 in the conformal weight Delta = c_2 + (c - r)/24, as is always done for r = 1.

    Returns:
        A `Charges`, with the eigenvalues I[n].

    Raises:
        InputError: if r is a symbol, if there are flavours, or if the order is too high.

    >>> charges(Mathieu(1), order=1).I
    {1: Delta - c/24}
    """
    require_scope("charges", equation)
    order = whole(order, "order", 1, limits.ORDER)
    r, N = equation.r, equation.N
    apart, renamed = rename_clashing_symbols(equation, ["c", *(f"c{a}" for a in range(2, N + 1))])
    b = apart.b if "b" in given(equation) else sp.Symbol("b")
    central = r * (1 + N * (N + 1) * beta(b) ** 2)
    charge = c if b.free_symbols else sp.expand(sp.radsimp(central))
    coefficients = [sp.S.One, sp.S.Zero, *(_in_charges_symbols(apart, a, charge, delta=delta) for a in range(2, N + 1))]
    beta_squared = (charge - r) / (r * N * (N + 1))
    I = polynomials(N, coefficients, beta_squared, order, unit=lambda n: _leading_coefficient(n, N))
    I = {n: restore_symbols(x, renamed, "the charges") for n, x in I.items()}
    return Charges(equation, order, (central if b.free_symbols else charge).xreplace(renamed), Frozen(I))
