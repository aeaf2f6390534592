"""The WKB coefficients: exact, and as numbers once the moduli are numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import sympy as sp
from flint import acb, acb_poly

from symtba import limits
from symtba.balls import isolated
from symtba.equation import (
    Mathieu,
    beta,
    missing_values,
    require_equation,
    require_exact,
    supported_digits,
)
from symtba.errors import InputError
from symtba.exact.averages import integrated, polynomials
from symtba.exact.integrals import mass_factor, node_factor, potential_integral
from symtba.exact.linear import InBalls, linear_terms
from symtba.exact.recursion import Calculus, FixedRank, average, riccati_terms
from symtba.number import Number
from symtba.progress import advance
from symtba.reading.values import Whole, read_node, whole
from symtba.result import Frozen, Result
from symtba.solvers.inputs import Inputs, as_ball, evaluate

_SHORT = 1000  # a numerator or denominator, for each power of a root
_LINEAR_FROM = 4  # on balls the linear recursion is the faster above this many times N orders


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


def exact_series(equation: Mathieu, order: int, node: int = 1) -> WKBSeries:
    return WKBSeries(equation, order, node, Frozen(integrated(equation, order)), Frozen(), Frozen())


def with_numbers(series: WKBSeries, digits: int) -> WKBSeries:
    q, m = {}, {}
    for n in series.q:
        advance("WKB numbers", max(n, 0) / (series.order + 1))
        q[n], m[n] = evaluate(series.q[n], digits), evaluate(series.m[n], digits)
    twin = replace(series, q_numbers=Frozen(q), m_numbers=Frozen(m))
    vars(twin).update(q=series.q, m=series.m)  # or they would be built again
    return twin


@isolated
def wkb(equation: Mathieu, order: Whole = 3, *, node: Whole = 1, digits: Whole | None = None) -> WKBSeries:
    """The large-theta expansions of log Q_a and eps_a, from the integrals of the S_n.

    Args:
        equation: for a given r or for any; moduli may be symbols.
        order: the highest n.
        node: the a of Q_a, from 1 to r.
        digits: of the numbers that come with the formulas when every modulus is a number; 15 by default.

    >>> wkb(Mathieu(2, p2="1/2", P="1/3"), order=2, digits=6).q_numbers[2]  # Table 1 of Peng and Shu
    0.05193267 +/- 7e-10
    """
    require_equation(equation)
    order, node = whole(order, "order", 0, limits.ORDER), read_node(node, equation.r)
    missing = missing_values(equation)
    places = supported_digits(equation, 15) if digits is None else whole(digits, "digits", 1, limits.DIGITS)
    if missing and digits is not None:
        raise InputError(f"digits needs a number for {', '.join(missing)}; give one, or leave digits out")
    require_exact(equation, places)
    series = exact_series(equation, order, node)
    return series if missing else with_numbers(series, places)


def _riccati_in_balls(N: int, c: list[acb], delta: acb, order: int) -> Iterator[tuple[acb, acb]]:
    slope = acb_poly([1, delta, -1])
    calculus = Calculus(lambda f: slope * f.derivative(), acb_poly([0, 1]) * (1 / acb(N)), 1 / acb(N))
    constants = [acb_poly([c_a]) for c_a in c]
    for n, T in enumerate(riccati_terms(FixedRank(calculus, N, constants[0]), constants, order)):
        if n:
            yield average(T.coeffs(), n, N, delta)


@lru_cache(maxsize=1)  # callers come back for more precision
def _rational_averages(c: tuple[sp.Expr, ...], b: sp.Expr, order: int) -> dict[int, sp.Expr]:
    return polynomials(len(c) - 1, list(c), beta(b) ** 2, order)


def _averages(inputs: Inputs, order: int) -> Iterator[acb]:
    """R_1..R_order, the fastest way. Short fractions beat balls; other moduli cost far more than balls do."""
    N, b, c = inputs.N, inputs.coupling.exact, inputs.exact_c
    if all(x.is_Rational and max(abs(x.p), x.q) < _SHORT**a for a, x in enumerate((b, *c), 1)):
        return map(as_ball, _rational_averages(c, b, order).values())
    arguments = N, inputs.c(), as_ball(b - 1 / b), order
    linear = order > _LINEAR_FROM * N
    return (
        top / bottom
        for top, bottom in (linear_terms(InBalls(), *arguments) if linear else _riccati_in_balls(*arguments))
    )


def ball_coefficients(inputs: Inputs, order: int) -> dict[int, acb]:
    """q_1^(n) for n = 1..order at the working precision, at a cost that does not grow with the kind of moduli."""
    N, b, q = inputs.N, inputs.coupling.exact, {}
    for n, R in enumerate(_averages(inputs, order), 1):
        vanishes = n % N == 0 or (n % 2 == 0 and inputs.symmetric)  # balls alone would never show it
        q[n] = acb(0) if vanishes else -R * as_ball(potential_integral(sp.Rational(n, N), b))
    return q
