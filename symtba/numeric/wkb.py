"""The WKB coefficients: exact, and as numbers once the moduli are numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import (
    Mathieu,
    missing_values,
    require_equation,
    require_exact,
)
from symtba.errors import InputError
from symtba.exact.averages import integrated
from symtba.exact.integrals import mass_factor, node_factor, potential_integral
from symtba.number import Number
from symtba.numeric.arguments import digits_or_default, evaluate
from symtba.progress import advance
from symtba.reading.values import Whole, read_node, whole
from symtba.result import Frozen, Result


@dataclass(frozen=True, repr=False)
class WKBSeries(Result):
    """These are the series -log Q_a ~ sum_n q[n] e^(-n theta) and eps_a ~ sum_n m[n] e^(-n theta).

    They are taken at a = node, and n runs over -1 and 1..order.
    """

    equation: Mathieu
    order: int
    node: int
    R: Mapping[int, sp.Expr]
    q_numbers: Mapping[int, Number]
    m_numbers: Mapping[int, Number]

    @cached_property
    def q(self) -> Mapping[int, sp.Expr]:
        N, b = self.equation.N, self.equation.b
        q = {}
        for n, R in {-1: 1, **self.R}.items():
            q[n] = sp.Mul(-1, R, node_factor(n, self.node, N), potential_integral(n / sp.S(N), b))
        return Frozen(q)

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
    """Return the large-theta expansions of log Q_a and eps_a, from the integrals of the S_n.

    Args:
        equation: for a given r or for any; moduli may be symbols.
        order: the highest n.
        node: the a of Q_a, from 1 to r.
        digits: of the numbers that come with the formulas when every modulus is a number; 15 by default.

    >>> wkb(Mathieu(2, p2="1/2", P="1/3"), order=2, digits=6).q_numbers[2]  # Table 1 of Peng and Shu
    0.05193267 +/- 7e-10
    """
    require_equation(equation)
    order = whole(order, "order", 0, limits.ORDER)
    node = read_node(node, equation.r)
    missing = missing_values(equation)
    places = digits_or_default(equation, digits, limits.DIGITS)
    if missing and digits is not None:
        raise InputError(f"digits needs a number for {', '.join(missing)}; give one, or leave digits out")
    require_exact(equation, places)
    series = exact_series(equation, order, node)
    return series if missing else with_numbers(series, places)
