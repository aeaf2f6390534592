"""The rows of one equation with numbers: a function for each kind."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symtba import limits
from symtba.balls import looks_zero
from symtba.check.rows import Row, row
from symtba.equation import chi_coefficients
from symtba.errors import InputError
from symtba.exact.integrals import effective_central_charge
from symtba.exact.notation import Q_at, R_n, T_at, c_eff, log_Q_at, m_n, q_n
from symtba.exact.operators import averages
from symtba.number import Number, enclosure, rounded
from symtba.number.agreement import logarithm
from symtba.numeric import taylor
from symtba.numeric.guided import require_tba
from symtba.numeric.inputs import Inputs, Theta, evaluate
from symtba.numeric.ode import Choice
from symtba.numeric.tba import TBAPoint, TBASolution
from symtba.numeric.wkb import WKBSeries

_SECONDS_FOR_ZEROS = 30


def central_charge_row(series: WKBSeries, digits: int, solution: TBASolution | None) -> Row:
    from_wkb = -6 * series.m[-1] * series.q[1] / (sp.pi * sp.sin(sp.pi / series.equation.N))
    exact = {"formula": effective_central_charge(series.equation), "wkb": from_wkb}
    routes = {name: evaluate(x, digits + 1) for name, x in exact.items()}
    return row("c_eff", c_eff, digits, routes | ({"tba": solution.c_eff} if solution else {}))


def coefficient_rows(
    series: WKBSeries, second: WKBSeries, digits: int, solution: TBASolution | None, masses: bool
) -> Iterator[Row]:
    """The q_1^(n), and the m_1^(n) if `masses`, by the two recursions and the TBA."""

    def rows(letter: str, name: sp.FunctionClass) -> Iterator[Row]:
        from_tba: Mapping[int, Number] = getattr(solution, letter, {})
        for n, R in series.R.items():
            exact = {"wkb": getattr(series, letter)[n], "recursion": getattr(second, letter)[n]}
            routes = {route: evaluate(x, digits + 1) for route, x in exact.items()}
            found = row(f"{letter}_1^({n})", name(1, n), digits, routes | ({"tba": from_tba[n]} if solution else {}))
            # Two exact routes must be equal, so that even the smallest term of a long formula counts.
            yield found if looks_zero(R - second.R[n]) else replace(found, passed=False)

    yield from rows("q", q_n)
    if masses:
        yield from rows("m", m_n)


def operator_rows(series: WKBSeries, digits: int) -> Iterator[Row]:
    """The R_n from the operators of the quantum periods, which exist at b = 1. They too must agree exactly."""
    order = min(series.order, limits.CHECKED_BY_OPERATORS)
    for n, R in averages(chi_coefficients(series.equation), order).items() if series.equation.b == 1 else ():
        routes = {"wkb": evaluate(series.R[n], digits + 1), "operators": evaluate(R, digits + 1)}
        found = row(f"R_{n}", R_n(n), digits, routes)
        yield found if looks_zero(R - series.R[n]) else replace(found, passed=False)


def point_rows(inputs: Inputs, theta: Theta, digits: int, from_tba: TBAPoint | None) -> Iterator[Row]:
    """log Q_a by each route that reaches the point, and the two quantities that must be 1."""
    N, x, one = inputs.N, theta.exact, {"formula": evaluate(sp.S.One, digits + 1)}
    balls = {"ode": taylor.q_functions(inputs, theta, digits + 1, N)}
    if proved := Choice(inputs, theta, digits + 1, N).by_baxter(guarded=False):
        balls["floquet"] = list(proved)
    for a in range(1, N) if from_tba or proved else ():
        branch = enclosure(from_tba.log_Q[a - 1]) if from_tba else balls["ode"][a - 1].mid().log()
        routes = {"tba": from_tba.log_Q[a - 1]} if from_tba else {}
        routes |= {name: logarithm(Q[a - 1], digits + 1, branch) for name, Q in balls.items()}
        yield row(f"log Q_{a}({x})", log_Q_at(a, x), digits, routes)
    tops = {name: rounded(Q[N - 1], digits + 1) for name, Q in balls.items()}
    yield row(f"Q_{N}({x})", Q_at(N, x), digits, one | tops)
    if proved:
        yield row(f"T_{N}({x})", T_at(N, x), digits, one | {"floquet": rounded(proved[N], digits + 1)})


def without_baxter(inputs: Inputs, theta: Theta, rows: Sequence[Row]) -> str:
    """What the rows of a point lack at b = 1, if Baxter's equation took no part in them."""
    if not inputs.unit_coupling or any("floquet" in row.routes for row in rows):
        return ""
    alone = "" if any("tba" in row.routes for row in rows) else ", so no second route checks log Q_a there"
    return f"Baxter's equation is left out at theta = {theta.exact}, where it would take too long{alone}."


def without_tba(inputs: Inputs, digits: int, order: int) -> str:
    """Why the TBA cannot take part, if it cannot."""
    if not inputs.has_real_roots and not inputs.unit_coupling:
        return (
            "The TBA does not apply, because b is not 1 and the roots are not all real; the ODE checks the WKB series."
        )
    try:
        if require_tba(inputs, digits + 1, order) > _SECONDS_FOR_ZEROS:
            return "The TBA is left out, because its zeros would take long; the command tba solves it on its own."
    except InputError:
        return "The TBA is left out, because its grid would be over the limit; the ODE checks the WKB series."
    return ""
