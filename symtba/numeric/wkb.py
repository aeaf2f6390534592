"""The WKB coefficients: exact, and as numbers once the moduli are numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any

import sympy as sp
from flint import acb, acb_poly

from symtba import limits
from symtba.balls import ball, bits_for, doubling, isolated, precision
from symtba.equation import (
    Mathieu,
    chi_coefficients,
    missing_values,
    read_node,
    require_equation,
    require_exact,
    supported_digits,
)
from symtba.errors import ConvergenceError, InputError
from symtba.exact.integrals import mass_factor, node_factor, potential_integral
from symtba.exact.recursion import Calculus, FixedRank, average, riccati_terms
from symtba.exact.riccati import integrated
from symtba.number import Number, missing_digits, rounded
from symtba.progress import advance
from symtba.reading.values import whole
from symtba.result import Frozen, Result

_MOST_CANCELLED_BITS = 2**17


@dataclass(frozen=True, repr=False)
class WKBSeries(Result):
    """-log Q_a ~ sum_n q[n] e^(-n theta) and eps_a ~ sum_n m[n] e^(-n theta) at a = node, for n = -1, 1..order."""

    equation: Mathieu
    order: int
    node: int
    R: Mapping[int, sp.Expr]
    q_numbers: Mapping[int, Number]
    m_numbers: Mapping[int, Number]

    @cached_property
    def q(self) -> Mapping[int, sp.Expr]:
        N, b = self.equation.N, self.equation.b
        return Frozen(
            (n, sp.Mul(-1, R, node_factor(n, self.node, N), potential_integral(n / sp.S(N), b)))
            for n, R in {-1: 1, **self.R}.items()
        )

    @cached_property
    def m(self) -> Mapping[int, sp.Expr]:
        return Frozen((n, mass_factor(n, self.equation.N, self.equation.b) * q) for n, q in self.q.items())


def evaluate(x: sp.Expr, digits: int) -> Number:
    """An exact number to `digits` significant digits. Each factor gets the precision that its cancellation needs."""
    factors = []
    for factor in sp.Mul.make_args(x):
        for bits in doubling(bits_for(digits) + 64, bits_for(digits) + _MOST_CANCELLED_BITS):
            with precision(bits):
                z = ball(factor)
            if missing_digits(z, digits + 2) <= 0:
                break
        else:  # a zero in disguise keeps an absolute bound
            if not (z.is_finite() and z.contains(0)):
                raise ConvergenceError("a coefficient cancels beyond the precision cap; simplify the moduli")
        factors.append(z)
    with precision(bits_for(digits) + 64):
        value = prod(factors, start=acb(1))
    return rounded(value, digits)


@isolated
def wkb(equation: Mathieu, order: Any = 3, *, node: Any = 1, digits: Any = None) -> WKBSeries:
    """The large-theta expansions of log Q_a and eps_a, from the integrals of the S_n.

    Numbers come with them, to 15 digits unless `digits` says otherwise, when every modulus is a number.

    >>> wkb(Mathieu(2, p2="1/2", P="1/3"), order=2, digits=6).q_numbers[2]  # Table 1 of Peng and Shu
    0.05193267 +/- 7e-10
    """
    require_equation(equation)
    order = whole(order, "order", 0, limits.ORDER)
    node = read_node(node, equation)
    missing = missing_values(equation)
    if digits is not None:
        digits = whole(digits, "digits", 1, limits.DIGITS)
        if missing:
            raise InputError(f"digits needs a number for {', '.join(missing)}; give one, or leave digits out")
        require_exact(equation, digits)
    series = WKBSeries(equation, order, node, Frozen(integrated(equation, order)), Frozen(), Frozen())
    if missing:
        return series
    digits = digits or supported_digits(equation, 15)
    q, m = {}, {}
    for n in series.q:
        advance("WKB numbers", max(n, 0) / (order + 1))
        q[n], m[n] = evaluate(series.q[n], digits), evaluate(series.m[n], digits)
    return replace(series, q_numbers=Frozen(q), m_numbers=Frozen(m))


def ball_coefficients(equation: Mathieu, order: int) -> dict[int, acb]:
    """q_1^(n) for n = 1..order by the same recursion on balls, whose cost does not grow with the kind of moduli."""
    N, b = equation.N, ball(equation.b)
    delta, one_over_N = b - 1 / b, 1 / acb(N)
    slope = acb_poly([1, delta, -1])
    calculus = Calculus(lambda f: slope * f.derivative(), acb_poly([0, one_over_N]), one_over_N)
    c = [acb_poly([ball(c_a)]) for c_a in chi_coefficients(equation)]
    q = {}
    for n, T in enumerate(riccati_terms(FixedRank(calculus, N, c[0]), c, order)):
        if n:
            numerator, denominator = average(T.coeffs(), n, N, delta)
            q[n] = -numerator / denominator * ball(potential_integral(sp.Rational(n, N), equation.b))
    return q
