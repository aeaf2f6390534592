"""The rows for c_eff and for the coefficients at large theta."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.decisions import looks_zero
from symtba.balls.precision import bits_for, precision
from symtba.check.rows import Row, row
from symtba.check.samples import Sample
from symtba.equation import Mathieu, chi_coefficients
from symtba.exact import notation as nt
from symtba.exact.integrals import effective_central_charge
from symtba.exact.operators import averages
from symtba.number import Number, rounded
from symtba.numeric.arguments import evaluate
from symtba.numeric.wkb import WKBSeries
from symtba.solvers.inputs import Inputs, as_ball
from symtba.solvers.tba.kernels import large_theta_terms, leading_terms
from symtba.solvers.tba.solution import Quantities

_LISTED = ("q", 1), ("m", 1), ("m", 2)  # by default; of the others only a failed row is listed


class Exported(NamedTuple):
    """The very formulas that `wkb` exports at one node, with the sample values put in for their symbols."""

    equation: Mathieu
    order: int
    R: Mapping[int, sp.Expr]
    q: Mapping[int, sp.Expr]
    m: Mapping[int, sp.Expr]


def at_sample(series: WKBSeries, sample: Sample) -> Exported:
    tables = series.R, series.q, series.m
    R, q, m = ({n: x.xreplace(sample.values) for n, x in table.items()} for table in tables)
    return Exported(sample.equation, series.order, R, q, m)


class Formulas(NamedTuple):
    """The exported formulas at each node, and the series of the other recursion at the first node."""

    exported: Sequence[Exported]
    second: WKBSeries
    nodes: Sequence[int] = ()  # those whose rows the user wants to see


def central_charge_row(series: Exported, digits: int, from_tba: Quantities) -> Row:
    from_wkb = -6 * series.m[-1] * series.q[1] / (sp.pi * sp.sin(sp.pi / series.equation.N))
    routes = {
        "formula": evaluate(effective_central_charge(series.equation), digits + 1),
        "wkb": evaluate(from_wkb, digits + 1),
    }
    if from_tba:
        routes["tba"] = rounded(from_tba["c_eff",], digits + 1, floor=1)
    return row("c_eff", nt.c_eff, digits, routes)


def _from_kernels(inputs: Inputs, q_1: Mapping[int, sp.Expr], digits: int) -> Quantities:
    """Return the coefficients at every node, from the q_1^(n) and the TBA's kernels. Nothing is solved for this."""
    values: Quantities = {}
    at_first_node = [arb(1), *(arb(0) for _ in range(2, inputs.N))]
    with precision(bits_for(digits) + 128):
        for a, (q_a, m_a) in enumerate(leading_terms(inputs), 1):
            values["q", a, -1] = acb(q_a)
            values["m", a, -1] = acb(m_a)
        for n in q_1.keys() - {-1}:
            q, m = large_theta_terms(inputs.N, inputs.alpha(), n, at_first_node)
            scale = acb(0) if n % inputs.N == 0 else as_ball(q_1[n]) / q[0]
            for a in range(1, inputs.N):
                values["q", a, n] = scale * q[a - 1]
                values["m", a, n] = scale * m[a - 1]
    return values


def coefficient_row(key: tuple[str, int, int], digits: int, routes: Mapping[str, Number], *, equal: bool = True) -> Row:
    letter, a, n = key
    quantity = f"{letter}_{a}" if n == -1 else f"{letter}_{a}^({n})"
    return row(quantity, nt.coefficient(*key), digits, routes, equal=equal)


def coefficient_rows(formulas: Formulas, inputs: Inputs, digits: int, from_tba: Quantities) -> Iterator[Row]:
    """Compare every q_a^(n) and m_a^(n). If the TBA is not solved, its kernels still test the factors in them."""
    exported, second, nodes = formulas
    from_kernels = _from_kernels(inputs, second.q, digits)
    listed = list(product("qm", nodes)) or _LISTED

    def compare(letter: str, a: int, n: int) -> Row:
        key = letter, a, n
        routes = {"wkb": evaluate(getattr(exported[a - 1], letter)[n], digits + 1)}
        equal = True
        if a == 1 and n > 0:
            routes["recursion"] = evaluate(getattr(second, letter)[n], digits + 1)
            equal = looks_zero(exported[0].R[n] - second.R[n])
        if key in from_tba:
            routes["tba"] = rounded(from_tba[key], digits + 1, floor=1)
        elif (letter, a) != ("q", 1) or n == -1:
            routes["kernel"] = rounded(from_kernels[key], digits + 1, floor=1)
        return coefficient_row(key, digits, routes, equal=equal)

    for a in range(1, inputs.N):
        for letter in "qm":
            for n in second.q:
                found = compare(letter, a, n)
                if not found.passed or (n > 0 and (letter, a) in listed):
                    yield found


def operator_rows(series: Exported, digits: int) -> Iterator[Row]:
    """Compare the R_n with those from the operators of the quantum periods, which exist at b = 1."""
    if series.equation.b != 1:
        return
    order = min(series.order, limits.CHECKED_BY_OPERATORS)
    for n, R in averages(chi_coefficients(series.equation), order).items():
        routes = {"wkb": evaluate(series.R[n], digits + 1), "operators": evaluate(R, digits + 1)}
        yield row(f"R_{n}", nt.R_n(n), digits, routes, equal=looks_zero(R - series.R[n]))
