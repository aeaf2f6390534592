"""The routes side by side: the WKB series, the TBA, and the ODE by Taylor steps and by Baxter's equation."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from symtba import limits
from symtba.balls import isolated
from symtba.check.far import far_row
from symtba.check.rows import Row, logarithm, row
from symtba.equation import Mathieu
from symtba.errors import InputError
from symtba.exact.integrals import effective_central_charge, leading
from symtba.exact.notation import Q_at, T_at, c_eff, log_Q_at, q_n
from symtba.number import rounded
from symtba.numeric import taylor
from symtba.numeric.inputs import Inputs, Theta, evaluate, points_of, solver_inputs
from symtba.numeric.ode import by_baxter
from symtba.numeric.tba import TBAPoint, TBASolution, require_grid, solution_of
from symtba.numeric.wkb import WKBSeries, exact_series
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Result


@dataclass(frozen=True, repr=False)
class Check(Result):
    equation: Mathieu
    digits: int
    order: int
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    _large_theta: sp.Expr

    @property
    def passed(self) -> bool:
        return all(row.passed for row in self.rows)


def _coefficient_rows(series: WKBSeries, digits: int, solution: TBASolution | None) -> Iterator[Row]:
    equation = series.equation
    from_wkb = -6 * leading(1, equation.N, equation.b)[1] * series.q[1] / (sp.pi * sp.sin(sp.pi / equation.N))
    exact = {"formula": evaluate(effective_central_charge(equation), digits + 1), "wkb": evaluate(from_wkb, digits + 1)}
    yield row("c_eff", c_eff, digits, exact | ({"tba": solution.c_eff} if solution else {}))
    for n, from_tba in solution.q.items() if solution else ():
        yield row(f"q_1^({n})", q_n(1, n), digits, {"wkb": evaluate(series.q[n], digits + 1), "tba": from_tba})


def _point_rows(inputs: Inputs, theta: Theta, digits: int, from_tba: TBAPoint | None) -> Iterator[Row]:
    """log Q_a by each route that reaches the point, and the two quantities that must be 1."""
    N, x, one = inputs.N, theta.exact, {"formula": evaluate(sp.S.One, digits + 1)}
    balls = {"ode": taylor.q_functions(inputs, theta, digits + 1, N)}
    if proved := by_baxter(inputs, theta, digits + 1, N):
        balls["floquet"] = list(proved)
    for a in range(1, N) if from_tba or proved else ():
        branch = balls["ode"][a - 1].mid().log()
        routes = {"tba": from_tba.log_Q[a - 1]} if from_tba else {}
        routes |= {name: logarithm(Q[a - 1], digits + 1, branch) for name, Q in balls.items()}
        yield row(f"log Q_{a}({x})", log_Q_at(a, x), digits, routes)
    tops = {name: rounded(Q[N - 1], digits + 1) for name, Q in balls.items()}
    yield row(f"Q_{N}({x})", Q_at(N, x), digits, one | tops)
    if proved:
        yield row(f"T_{N}({x})", T_at(N, x), digits, one | {"floquet": rounded(proved[N], digits + 1)})


def _without_tba(inputs: Inputs, digits: int, order: int) -> str:
    """Why the TBA cannot take part, if it cannot."""
    if not inputs.has_real_roots:
        return "The TBA does not apply, because the roots are not all real; the ODE checks the WKB series."
    try:
        require_grid(inputs, digits + 1, order)
    except InputError:
        return "The TBA is left out, because its grid would be over the limit; the ODE checks the WKB series."
    return ""


def check_series(series: WKBSeries, inputs: Inputs, digits: int, thetas: list[Theta]) -> Check:
    """Each route spends one more digit than asked, so that rounding cannot fail a row."""
    equation, order = series.equation, series.order
    notes, solution = [], None
    if reason := _without_tba(inputs, digits, order):
        notes.append(reason)
    else:
        solution = solution_of(equation, inputs, digits + 1, order, 1, [x for x in thetas if x.real])
    rows = list(_coefficient_rows(series, digits, solution))
    from_tba = {point.theta: point for point in solution.points} if solution else {}
    for x in thetas:
        rows += _point_rows(inputs, x, digits, from_tba.get(x.exact))
    last, far = far_row(series, inputs, digits)
    needed = last.digits_required
    notes.append(f"The last row needs {needed} digits to test {digits} of each WKB coefficient up to order {order}.")
    return Check(equation, digits, order, (*rows, last), tuple(notes), far)


def planned(equation: Mathieu, digits: Whole, order: Whole, theta: Scalars) -> tuple[Inputs, int, int, list[Theta]]:
    """The arguments, read and found affordable."""
    digits, order = whole(digits, "digits", 1, limits.SOLVER_DIGITS), whole(order, "order", 1, limits.SOLVER_ORDER)
    inputs = solver_inputs(equation, "the check", digits)
    thetas = points_of(equation, theta, digits) or [Theta(sp.S.Zero)]
    for x in thetas:
        taylor.require_affordable(inputs, x, digits, inputs.N)
    return inputs, digits, order, thetas


@isolated
def check(equation: Mathieu, *, digits: Whole = 12, order: Whole = 3, theta: Scalars = ()) -> Check:
    """Compare every route that applies.

    >>> check(Mathieu(2, p2="1/2", P="1/3")).passed
    True
    """
    inputs, digits, order, thetas = planned(equation, digits, order, theta)
    return check_series(exact_series(equation, order), inputs, digits, thetas)
