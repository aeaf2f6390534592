"""The series in hbar beside the exact values from Baxter's equation."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba.equation import HBAR
from symtba.exact import notation as nt
from symtba.number import Number, enclosure, rounded
from symtba.number.agreement import digits_agreed, logarithm, widened
from symtba.numeric import sheets
from symtba.numeric.floquet import FloquetPoint
from symtba.numeric.floquet.branches import cheapest
from symtba.numeric.inputs import as_ball
from symtba.numeric.periods.cycles import followed
from symtba.result import Frozen


@dataclass(frozen=True)
class Comparison:
    """A series in hbar, summed up to the order, beside the exact value. The sum's error is its distance from that.

    `series` says which one it is, in the symbols ai(j) and Pii(j). It `fits` unless the exact value follows none.
    """

    series: sp.Expr
    sum: Number
    exact: Number
    digits_agreed: int
    fits: bool
    errors: Mapping[int, float]  # log10 of the distance after each order


def _compared(series: sp.Expr, terms: Mapping[int, acb], exact: Number, digits: int, fits: bool = True) -> Comparison:
    sums = dict(zip(terms, np.cumsum(np.array([*terms.values()], object))))
    errors = {
        k: float(abs(total - enclosure(exact)).upper().max(arb(10) ** -digits).log_base(10))
        for k, total in sums.items()
    }
    total = rounded(sums[max(sums)], digits, floor=1)
    return Comparison(series, widened(total, exact), exact, digits_agreed([exact, total], digits), fits, Frozen(errors))


def with_exponents(values: sheets.Values, point: FloquetPoint, hbar: acb, digits: int) -> tuple[Comparison, ...]:
    a, Pi = ({k: [hbar**k * x for x in row] for k, row in table.items()} for table in (values.a, values.Pi))
    rough_a, rough_Pi = (np.array([*table.values()], complex) for table in (a, Pi))
    # The sums are cut at their smallest term, which then says how near they can come.
    sizes = np.maximum(abs(rough_a), abs(rough_Pi)).max(axis=1)
    sizes = np.maximum(sizes, np.roll(sizes, 1))[1:] if len(sizes) > 2 else sizes[1:]
    last = 1 + sizes.argmin() if len(sizes) else 0
    size = abs(complex(hbar))
    slack = max(10 * sizes.min() if len(sizes) else size**2, 0.01 * size)
    sums = rough_a[: last + 1].sum(axis=0), rough_Pi[: last + 1].sum(axis=0)
    order = cheapest(abs(sums[0][:, None] - np.array(point.periods, complex)) ** 2)  # a complex hbar turns the labels
    found = []
    for i, exact in enumerate(point.periods[k] for k in order):
        cycle = followed(complex(exact), i, *sums, size, slack)
        n, m = cycle or ([int(j == i) for j in range(len(order))], [0] * len(order))
        dual = sp.Add(*(c * nt.Pi_i(j) for j, c in enumerate(m, 1)))
        series = sp.Add(*(c * nt.a_i(j) for j, c in enumerate(n, 1))) + sp.Mul(dual, 1 / (2 * sp.pi * sp.I))
        turn = acb(0, 2 * arb.pi())
        terms = {k: sum(c * x for c, x in zip(n, a[k])) + sum(c * x / turn for c, x in zip(m, Pi[k]) if c) for k in a}
        found.append(_compared(series, terms, exact, digits, fits=cycle is not None))
    return tuple(found)


def with_log_Q(values: sheets.Values, point: FloquetPoint, hbar: acb, digits: int) -> Comparison:
    """On the sheet that ends at x/hbar = e^theta cosh(y)^(1/N)."""
    end = hbar * as_ball(point.theta).exp()
    i = min(range(len(values.limits)), key=lambda i: abs(values.limits[i] - end).mid())
    terms = {k: hbar ** (k - 1) * row[i] for k, row in values.Pi.items()}
    exact = logarithm(enclosure(point.Q[0]), digits, near=terms[0])
    return _compared(nt.Pi_i(i + 1) / HBAR, terms, exact, digits)
