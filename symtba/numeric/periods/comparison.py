"""The series in hbar beside the exact values from Baxter's equation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba.balls.enclosures import log_off_the_cut
from symtba.equation import HBAR
from symtba.exact import notation as nt
from symtba.number import Number, enclosure, rounded
from symtba.number.agreement import digits_agreed, logarithm, widened
from symtba.numeric.periods.cycles import Cycle, followed
from symtba.result import Frozen
from symtba.solvers.sheets import sheet_periods

_FAR_MORE = 10  # an asymptotic series should come within about its last term
_CLEARLY_NEARER = 2  # a sum of two terms must beat a single one by this factor
_LEAST_SLACK = 0.01  # in units of hbar, for the terms that no series has


@dataclass(frozen=True)
class Comparison:
    """A series in hbar, summed up to the order, beside the exact value from Baxter's equation.

    Attributes:
        series: which combination of periods is summed. In it ai(j), Pii(j) and Pibar(j) stand for a_j, Pi_j and the
            dual period that passes a branch point on its other side.
        sum: its sum. The error is the distance from the exact value.
        exact: the exact value.
        digits_agreed: the digits on which the two agree.
        fits: whether the exact value follows this series. If not, no combination was found that it follows.
        errors: for each power of hbar, log10 of the distance when the series is cut there.
        misses: whether the sum is farther from the exact value than ten times its last term.
    """

    series: sp.Expr
    sum: Number
    exact: Number
    digits_agreed: int
    fits: bool
    errors: Mapping[int, float]  # log10 of the distance after each order
    misses: bool = False


class _Series(NamedTuple):
    formula: sp.Expr
    sums: dict[int, acb]  # up to each order
    last_term: arb  # the size of the last that is not zero

    @property
    def total(self) -> acb:
        return self.sums[max(self.sums)]


def _summed(formula: sp.Expr, terms: Mapping[int, acb]) -> _Series:
    sizes = [abs(term) for term in terms.values() if not term.contains(0)]
    return _Series(formula, dict(zip(terms, accumulate(terms.values()))), sizes[-1] if sizes else arb(0))


def _compared(series: _Series, exact: Number, digits: int, *, fits: bool | None = None) -> Comparison:
    """If nothing else says whether the series `fits`, it does unless it misses."""
    truth = enclosure(exact)
    least = truth.abs_upper().max(1) / arb(10) ** digits
    distances = {k: abs(total - truth) for k, total in series.sums.items()}
    errors = Frozen((k, float(x.upper().max(arb(10) ** -digits).log_base(10))) for k, x in distances.items())
    misses = bool(distances[max(distances)] > _FAR_MORE * (series.last_term + least))
    total = rounded(series.total, digits, floor=1)
    agreed = digits_agreed([exact, total], digits)
    fits = not misses if fits is None else fits
    return Comparison(series.formula, widened(total, exact), exact, agreed, fits, errors, misses)


def _terms(table: sheet_periods.Table, sheet: int, hbar: acb) -> dict[int, acb]:
    """Return the terms of one period, as far as they are finite."""
    entries = ((k, row[sheet]) for k, row in table.items())
    return {k: hbar**k * x for k, x in entries if x is not None}


def _cycle(exact: Number, i: int, a: list[dict[int, acb]], Pi: list[dict[int, acb]], hbar: float) -> Cycle | None:
    """Find the cycle that the exponent follows. The sums stop at their smallest term, which gives their accuracy."""
    terms = np.array([[complex(period.get(k, 0)) for period in (*a, *Pi)] for k in a[i]])  # by order and period
    sizes = abs(terms).max(axis=1)
    if len(sizes) > 2:  # a single order may vanish by a symmetry
        sizes = np.maximum(sizes, np.roll(sizes, 1))
    last = 1 + sizes[1:].argmin() if len(sizes) > 1 else 0
    accuracy = _FAR_MORE * sizes[last] if last else hbar**2
    a_sums, Pi_sums = np.split(terms[: last + 1].sum(axis=0), 2)
    return followed(complex(exact), i, a_sums, Pi_sums, hbar, max(accuracy, _LEAST_SLACK * hbar))


def with_exponents(
    values: sheet_periods.Values, periods: Sequence[Number], hbar: acb, digits: int
) -> tuple[Comparison, ...]:
    """Compare the exact periods, which come in the order of the sheets, with the series that they follow."""
    N, turn = len(periods), acb(0, 2 * arb.pi())
    a = [_terms(values.a, i, hbar) for i in range(N)]
    Pi = [_terms(values.Pi, i, hbar) for i in range(N)]
    found = []
    for i, exact in enumerate(periods):
        cycle = _cycle(exact, i, a, Pi, abs(complex(hbar)))
        n, m = cycle or Cycle.own(i, N)
        dual = sp.Add(*(c * nt.Pi_i(j) for j, c in enumerate(m, 1)))
        formula = sp.Add(*(c * nt.a_i(j) for j, c in enumerate(n, 1))) + sp.Mul(dual, 1 / (2 * sp.pi * sp.I))
        parts = [(acb(c), terms) for c, terms in zip(n, a) if c] + [(c / turn, terms) for c, terms in zip(m, Pi) if c]
        orders = [k for k in a[i] if all(k in terms for _, terms in parts)]
        series = _summed(formula, {k: sum((c * terms[k] for c, terms in parts), acb(0)) for k in orders})
        found.append(_compared(series, exact, digits, fits=cycle is not None))
    return tuple(found)


def _on_the_last_sheet(values: sheet_periods.Values, name: sp.FunctionClass, end: acb, hbar: acb) -> _Series:
    """Return the dual period over hbar, on the sheet that ends at x = `end` cosh(y)^(1/N)."""
    i = min(range(len(values.limits)), key=lambda i: abs(values.limits[i] - end).mid())
    return _summed(name(i + 1) / HBAR, {k: term / hbar for k, term in _terms(values.Pi, i, hbar).items()})


def _both(first: _Series, second: _Series, *, real: bool) -> _Series:
    """Return the logarithm of the sum of their exponentials."""
    sums = {}
    for k in first.sums.keys() & second.sums.keys():
        Q = first.sums[k].exp() + second.sums[k].exp()
        sums[k] = log_off_the_cut(acb(Q.real) if real and Q.imag.contains(0) else Q)
    last_term = sum(x.last_term * (x.total - sums[max(sums)]).real.exp() for x in (first, second))
    formula = sp.log(sp.exp(first.formula) + sp.exp(second.formula), evaluate=False)
    return _Series(formula, dict(sorted(sums.items())), last_term)


def with_log_Q(
    values: sheet_periods.Values, other_side: sheet_periods.Values | None, Q: acb, end: acb, hbar: acb, digits: int
) -> Comparison:
    """Compare log Q_1 with the period of the sheet that ends at x = `end` cosh(y)^(1/N).

    At a branch point next to the path that sheet forks. Q_1 then holds the term of either way round, or of both,
    and the exact value decides which is summed.
    """

    def distance(series: _Series) -> arb:
        return abs((Q * (-series.total).exp()).mid().log()).mid()

    series = _on_the_last_sheet(values, nt.Pi_i, end, hbar)
    if other_side:
        second = _on_the_last_sheet(other_side, nt.Pi_bar, end, hbar)
        for rival in (second, _both(series, second, real=Q.imag.is_zero())):
            if _CLEARLY_NEARER * distance(rival) < distance(series):
                series = rival
    return _compared(series, logarithm(Q, digits, near=series.total), digits)
