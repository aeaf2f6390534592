"""The Picard-Fuchs equations of the periods, by Hermite's reduction and linear algebra.

The derivatives of a differential by E are reduced until they are dependent. That relation is the equation of its
period. A later S_n is a combination of these derivatives, or else starts a family of its own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

import sympy as sp
from flint import acb

from symtba.balls.enclosures import agree, ball, sample
from symtba.balls.precision import isolated
from symtba.errors import ConvergenceError, InputError, quote
from symtba.exact.any_ode.arguments import functions_of, read_variable, require_one_symbol_a_name
from symtba.exact.any_ode.curve import Curve
from symtba.exact.any_ode.differentials import Coordinates, Differentials, Parts, Reduced
from symtba.exact.any_ode.equations import NO_DIFFERENCES, LinearEquation, read_equation
from symtba.exact.any_ode.field import Fraction
from symtba.exact.any_ode.parts import Certificate
from symtba.exact.any_ode.series import ODESeries, ode_series
from symtba.exact.any_ode.writing import in_powers
from symtba.exact.riccati import RiccatiSeries, as_ode_series
from symtba.progress import advance, progress_bar
from symtba.result import Frozen, Result

Key = tuple[int, int]  # (n, k), for the derivative of order k of the period n
Combination = dict[Key, Fraction]


@dataclass(frozen=True, repr=False)
class PicardFuchs(Result):
    """The differential equations of the periods, which `picard_fuchs` returns. They hold on every closed cycle.

    Attributes:
        E: the symbol by which they differentiate.
        order: the highest n.
        Pi: for each n, the period of S_n as an undefined function of E.
        equations: for the n of each basic period, its homogeneous equation of the least order, as a sympy Eq.
        operators: for each n, the period through the derivatives of the basic ones.
    """

    E: sp.Symbol
    order: int
    Pi: Mapping[int, sp.Expr]
    equations: Mapping[int, sp.Eq]
    operators: Mapping[int, sp.Expr]


def _less(vector: dict[Any, Fraction], factor: Fraction, other: dict[Any, Fraction]) -> dict[Any, Fraction]:
    """Return the vector less a multiple of the other, without its zeros."""
    entries = {key: (vector.get(key, 0 * factor) - factor * x).cancelled() for key, x in other.items()}
    return {key: x for key, x in (vector | entries).items() if x}


class _Span:
    """Gauss's elimination, which remembers of which named vectors each of its rows is a combination."""

    def __init__(self) -> None:
        self._rows: list[tuple[tuple[int, int], Coordinates, Combination]] = []

    def relation(self, name: Key, vector: Coordinates, one: Fraction) -> Combination | None:
        """Return the combination of this vector and the earlier ones that vanishes. If there is none, keep it."""
        combination = {name: one}
        for pivot, row, made_of in self._rows:
            if pivot in vector:
                factor = (vector[pivot] / row[pivot]).cancelled()
                vector, combination = _less(vector, factor, row), _less(combination, factor, made_of)
        if not vector:
            return combination
        self._rows.append((min(vector, key=lambda key: len(vector[key].top)), vector, combination))
        return None


class _Periods:
    """The reduced derivatives of the differentials, and the relations among them."""

    def __init__(self, differentials: Differentials, E: sp.Symbol) -> None:
        self.differentials, self.field = differentials, differentials.field
        self.E, self.one = self.field.symbol(E), differentials.curve.w**0
        self.reduced: dict[Key, Reduced] = {}
        self.span = _Span()

    def _by_E(self, parts: Parts) -> Parts:
        curve = self.differentials.curve
        assert curve.V is not None
        log_slope = self.field.partial(curve.V.base, self.E) / curve.V.base / curve.N  # of w
        return [(self.field.partial(f, self.E) + j * f * log_slope).cancelled() for j, f in enumerate(parts)]

    def _equation(self, n: int, parts: Parts) -> Combination:
        """Return the first relation among the derivatives of a basic period. They all join the span."""
        own = _Span()
        for k in count():
            if k:
                parts = self._by_E(parts)
                self.reduced[n, k] = self.differentials.reduce(parts)
                self.span.relation((n, k), self.reduced[n, k].coordinates, self.one)
            if relation := own.relation((n, k), self.reduced[n, k].coordinates, self.one):
                return relation
        raise AssertionError

    def relation(self, n: int, term: Fraction) -> Combination:
        """Return the relation of a period with the basic ones, or if there is none, its own equation."""
        parts = self.differentials.curve.by_root(term)
        self.reduced[n, 0] = self.differentials.reduce(parts)
        relation = self.span.relation((n, 0), self.reduced[n, 0].coordinates, self.one)
        return relation or self._without_denominators(self._equation(n, parts))

    def _without_denominators(self, equation: Combination) -> Combination:
        """Return it with polynomial coefficients, of which the highest has whole numbers and starts positive."""
        below = {prime: max(f.below[prime] for f in equation.values()) for x in equation.values() for prime in x.below}
        return {key: (f * self.field.product(below)).cancelled() for key, f in equation.items()}

    def confirm(
        self, printed: sp.Expr, relation: Combination, result: Mapping[int, sp.Expr], series: ODESeries, V: sp.Expr
    ) -> None:
        """Stop unless the printed relation, with each S_n for its period, is the derivative of the certificates."""
        y, N = self.differentials.y, self.differentials.curve.N
        integrand = printed.xreplace({result[n]: series.S[n] for n, _ in relation})
        integrand = integrand.replace(sp.Derivative, lambda f, *variables: f.diff(*variables))
        weights = [V ** sp.Rational(j, N) for j in range(N)]
        certificates = []
        for key, f in relation.items():
            parts = zip(self.reduced[key].certificate, weights)
            certificates += [(f, Certificate(g, weight)) for g, weight in parts if g]

        def sides() -> tuple[acb, acb]:
            terms = (ball(self.field.to_sympy(f), sample) * x.derivative(y) for f, x in certificates)
            return ball(integrand, sample), sum(terms, acb(0))

        if not agree(sides):
            raise ConvergenceError(
                "picard_fuchs could not confirm an equation by its certificate; this is a bug in symtba"
            )


def _require_in_class(equation: LinearEquation, E: sp.Symbol) -> Differentials:
    require_one_symbol_a_name(equation.ode, E)
    if equation.y == E or equation.hbar.has(E) or not any(f.has(E) for f in equation.a.values()):
        raise InputError(f"{quote(E)} is no parameter of the equation; name a symbol such as its energy")
    for f in functions_of(sp.Tuple(*equation.a.values()), equation.y):
        raise InputError(f"{quote(f)} is undefined, and has no periods; put a formula in its place")
    differentials = Differentials(equation)
    curve, meanings = differentials.curve, differentials.field.generators.meanings
    remedy = "voros gives its periods as numbers"
    if curve.V is None:
        raise InputError(f"the curve {quote(curve.shown.lhs)} = 0 is neither quadratic nor u^N = V; {remedy}")
    if differentials.x is None:
        held = ", ".join(quote(meanings[x]) for x in differentials.varying)
        cause = f"the equation holds {held}, and is not rational in {equation.y} or in one exponential"
        raise InputError(f"{cause}; {remedy}")
    for meaning in meanings.values():
        if meaning != E and meaning.has(E):
            raise InputError(
                f"the equation holds {quote(meaning)}, and is not rational in {E}; write it in a new symbol"
            )
    return differentials


def _functions(equation: LinearEquation, E: sp.Symbol, order: int) -> dict[int, sp.Expr]:
    """Name the periods Pi_m1, Pi_0, Pi_1 and so on."""
    names = {n: f"Pi_{n}".replace("-", "m") for n in range(-1, order + 1)}
    for x in equation.ode.free_symbols:
        if x.name in names.values():
            raise InputError(f"the name {quote(x)} is that of a period; rename your symbol")
    return {n: sp.Function(name)(E) for n, name in names.items()}


def _terms(curve: Curve, order: int) -> Iterator[tuple[int, Fraction]]:
    yield -1, curve.u
    yield from enumerate(curve.terms(order))


@isolated
def picard_fuchs(series: ODESeries | RiccatiSeries, E: sp.Symbol) -> PicardFuchs:
    """Derive the differential equations of the leading periods, and the operators that give the others from them.

    Each equation and each operator is confirmed by the function whose derivative it drops. Residues are kept.

    Args:
        series: what `riccati` returned. Its curve must be quadratic or u^N = V, and its equation rational in y or in
            one exponential, sine or cosine. It may hold further symbols.
        E: the symbol by which to differentiate, such as the energy.

    Returns:
        A `PicardFuchs`, with the `equations` of the basic periods and the `operators` for all.

    Raises:
        InputError: if the equation is outside that class, or E is none of its parameters.

    >>> import symtba
    >>> y, hbar, E = sp.symbols("y hbar E")
    >>> psi = sp.Function("psi")(y)
    >>> picard_fuchs(symtba.riccati(hbar**2 * psi.diff(y, 2) - (y**3 - y - E) * psi, 1), E).operators[1]
    -45*E*Pi_m1(E)/(16*(27*E**2 - 4)) + Derivative(Pi_m1(E), E)/8
    """
    series, E = as_ode_series(series, "picard_fuchs"), read_variable(E)
    equation = read_equation(series.ode, series.hbar, series.func)
    differentials = _require_in_class(equation, E)
    periods, Pi = _Periods(differentials, E), _functions(equation, E, series.order)
    if equation.step:
        raise InputError(NO_DIFFERENCES)
    V = Curve(equation, -1, explicit=True).V
    assert V is not None
    equations, operators = {}, {}

    def written(combination: Combination) -> sp.Expr:
        return sp.Add(*(in_powers(f, []) * Pi[n].diff(E, k) for (n, k), f in combination.items()))

    with progress_bar():
        if series.sheet or not series.explicit or series.order not in series.S:
            series = ode_series(series.ode, series.order, series.hbar, series.func, explicit=True)
        for n, term in _terms(differentials.curve, series.order):
            advance("Picard-Fuchs equations", (n + 1) / (series.order + 2))
            relation = periods.relation(n, term)
            if any(m == n and k for m, k in relation):
                operators[n], equations[n] = Pi[n], sp.Eq(written(relation), 0, evaluate=False)
                periods.confirm(equations[n].lhs, relation, Pi, series, V.written)
            else:
                operators[n] = written({key: -f for key, f in relation.items() if key != (n, 0)})
                periods.confirm(Pi[n] - operators[n], relation, Pi, series, V.written)
    return PicardFuchs(E, series.order, Frozen(Pi), Frozen(equations), Frozen(operators))
