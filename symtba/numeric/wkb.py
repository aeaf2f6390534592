"""The WKB coefficients: exact, and as numbers once the moduli are numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import (
    Mathieu,
    effective_order,
    missing_values,
    require_exact,
    require_unused,
    theta,
)
from symtba.errors import InputError
from symtba.exact import flavours
from symtba.exact.averages import average_polynomials, in_power_sums
from symtba.exact.flavours import holds_for_epsilon, holds_for_Q
from symtba.exact.integrals import mass_factor, node_factor, potential_integral
from symtba.number import Number
from symtba.numeric.arguments import digits_or_default, evaluate
from symtba.progress import map_with_progress
from symtba.reading.lists import Nodes, is_all, is_several, read_nodes
from symtba.reading.values import Whole, whole
from symtba.result import Frozen, Result
from symtba.scope import require_scope


@dataclass(frozen=True, repr=False)
class WKBSeries(Result):
    """The expansions at large theta, which `wkb` returns.

    They are -log Q_a ~ sum_n q[n] e^(-n theta) and eps_a ~ sum_n m[n] e^(-n theta). The index n runs over -1 and
    1..order, so q[-1] is q_a, and m[-1] is the mass m_a.

    Attributes:
        equation: the equation that was given.
        order: the highest n.
        node: the a of Q_a and eps_a.
        R: for n = 1..order, the polynomial R_n in the moduli. It gives q_1^(n) = -R_n times the integral of V^(-n/N)
            over the line. With flavours, N - Nf/2 takes the place of N.
        q: for each n, q_a^(n) as a formula.
        m: for each n, m_a^(n) as a formula. With flavours it is empty from the node N - Nf/2 on.
        q_numbers: the same q as Numbers with proved errors. It is empty if the equation has symbols.
        m_numbers: likewise the m.
        log_Q: the sum for log Q_a up to that order, as a formula in the symbol theta.
        epsilon: likewise that for eps_a, or None if m is empty.
        series: whether it shows itself as these two sums.
        power_sums: if they were asked for, what each of the symbols s1, s2, ... stands for. Otherwise it is empty.
        nodes: for each node that was asked for, the result at that node alone. All above is that of the first.
    """

    equation: Mathieu
    order: int
    node: int
    R: Mapping[int, sp.Expr]
    q_numbers: Mapping[int, Number]
    m_numbers: Mapping[int, Number]
    series: bool = False
    power_sums: Mapping[sp.Symbol, sp.Expr] = Frozen()
    _nodes: tuple["WKBSeries", ...] = ()  # empty unless a list of nodes was asked for

    @property
    def nodes(self) -> Mapping[int, "WKBSeries"]:
        return Frozen((x.node, x) for x in self._nodes or [self])

    @cached_property
    def log_Q(self) -> sp.Expr:
        return sp.Add(*(-q * sp.exp(-n * theta) for n, q in self.q.items()))

    @cached_property
    def epsilon(self) -> sp.Expr | None:
        return sp.Add(*(m * sp.exp(-n * theta) for n, m in self.m.items())) if self.m else None

    @cached_property
    def q(self) -> Mapping[int, sp.Expr]:
        N, b = effective_order(self.equation), self.equation.b
        q = {}
        for n, R in {-1: 1, **self.R}.items():
            q[n] = sp.Mul(-1, R, node_factor(n, self.node, N), potential_integral(n / sp.S(N), b))
        return Frozen(q)

    @cached_property
    def m(self) -> Mapping[int, sp.Expr]:
        N, b = effective_order(self.equation), self.equation.b
        if not holds_for_epsilon(self.equation, self.node):
            return Frozen()
        return Frozen((n, mass_factor(n, N, b) * q) for n, q in self.q.items())


def exact_series(equation: Mathieu, order: int, node: int = 1, by: str | None = None) -> WKBSeries:
    """Return the series without numbers. `by` names the recursion; by default it is the faster one."""
    return WKBSeries(equation, order, node, Frozen(average_polynomials(equation, order, by)), Frozen(), Frozen())


def _in_power_sums(equation: Mathieu, order: int) -> WKBSeries:
    if not equation.masses:
        raise InputError("power sums are those of the masses of flavours; give Nf, or leave them out")
    if not any(M.free_symbols for M in equation.masses):
        return exact_series(equation, order)
    sums = flavours.power_sums(equation, order + 1)
    require_unused(equation, map(str, sums), "the power sums")
    R = Frozen(in_power_sums(equation, order))
    return WKBSeries(equation, order, 1, R, Frozen(), Frozen(), power_sums=Frozen(sums))


def with_numbers(series: WKBSeries, digits: int) -> WKBSeries:
    def numbers(formulas: Mapping[int, sp.Expr]) -> Mapping[int, Number]:
        return Frozen(
            zip(formulas, map_with_progress("WKB numbers", partial(evaluate, digits=digits), list(formulas.values())))
        )

    return replace(series, q_numbers=numbers(series.q), m_numbers=numbers(series.m))


def nodes_with_series(equation: Mathieu, node: Nodes) -> list[int]:
    """Read the nodes. With flavours, "all" are those that follow the series, and any other is refused."""
    nodes = read_nodes(node, equation.r)
    beyond = [a for a in nodes if not holds_for_Q(equation, a)]
    if beyond and not is_all(node):
        last = sp.ceiling(effective_order(equation))
        cause = f"with these flavours Q_{beyond[0]} does not follow the WKB series"
        raise InputError(f"{cause}; choose a node up to {last}")
    return [a for a in nodes if a not in beyond]


@isolated
def wkb(
    equation: Mathieu,
    order: Whole = 3,
    *,
    node: Nodes = 1,
    digits: Whole | None = None,
    series: bool = False,
    power_sums: bool = False,
) -> WKBSeries:
    """Return the large-theta expansions of log Q_a and eps_a, from the integrals of the S_n.

    Args:
        equation: for a given r or for any; moduli may be symbols.
        order: the highest n.
        node: the a of Q_a, from 1 to r; or a list of them, or "all".
        digits: of the numbers that come with the formulas when every modulus is a number; 15 by default.
        series: to show the sums for log Q_a and eps_a, in place of a list of their coefficients.
        power_sums: to write symbolic masses of flavours in the sums s1, s2, ... of their powers, which is far shorter.

    Returns:
        A `WKBSeries`. Its q[n] and m[n] are the coefficients, and R[n] the polynomials in them.

    Raises:
        InputError: if the node does not exist, if digits are asked of symbols, or if the order is too high.

    >>> wkb(Mathieu(2, p2="1/2", P="1/3"), order=2, digits=6).q_numbers[2]  # Table 1 of Peng and Shu
    0.05193267 +/- 7e-10
    """
    require_scope("wkb", equation)
    order = whole(order, "order", 0, limits.ORDER)
    nodes = nodes_with_series(equation, node)
    missing = missing_values(equation)
    places = digits_or_default(equation, digits, limits.DIGITS)
    if missing and digits is not None:
        raise InputError(f"digits needs a number for {', '.join(missing)}; give one, or leave digits out")
    require_exact(equation, places)
    exact = _in_power_sums(equation, order) if power_sums else exact_series(equation, order)
    found = [replace(exact, node=a, series=bool(series)) for a in nodes]
    if not missing:
        found = [with_numbers(x, places) for x in found]
    return replace(found[0], _nodes=tuple(found)) if is_several(node) else found[0]
