"""The three routes side by side: the WKB series, the TBA, and the ODE."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, count
from math import ceil, log
from typing import Any

import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls import ball, bits_for, doubling, is_real, isolated, precision
from symtba.equation import Mathieu, as_exact, require_numbers
from symtba.errors import ConvergenceError
from symtba.exact.integrals import effective_central_charge, leading
from symtba.exact.notation import Q_at, c_eff, q_n
from symtba.number import Number, enclosure, rounded
from symtba.numeric.taylor import estimated_seconds, q_functions, require_affordable
from symtba.numeric.tba import TBASolution, applies, tba
from symtba.numeric.wkb import WKBSeries, ball_coefficients, evaluate, wkb
from symtba.progress import advance
from symtba.reading.values import read_thetas, whole
from symtba.result import Frozen, Result


@dataclass(frozen=True)
class Row:
    """One quantity by several routes. Digits count from max(1, |value|), and the routes' errors count against them."""

    quantity: str
    routes: Mapping[str, Number]
    digits_agreed: int
    digits_required: int
    passed: bool
    _label: sp.Expr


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


def _row(quantity: str, label: sp.Expr, digits: int, **routes: Number) -> Row:
    with precision(bits_for(digits) + 128):
        balls = [enclosure(number) for number in routes.values()]
        gaps = [x - z for x, z in combinations(balls, 2)]
        worst = max((gap.abs_upper() / balls[0].abs_lower().max(1)).upper() for gap in gaps)
        agreed = int(min(digits + 1, max(0, -float(worst.max(arb(10) ** (-digits - 2)).log_base(10)))))
        # A gap beyond the stated errors is a failure too, however far down it shows.
        passed = agreed >= digits and all(gap.contains(0) for gap in gaps)
    return Row(quantity, Frozen(routes), agreed, digits, passed, label)


def _log(Q: acb, digits: int, near: acb | int = 0) -> Number:
    """log Q, on the branch next to `near`."""
    with precision(bits_for(digits) + 128):
        turn = acb(0, acb(near).imag.mid())
        return rounded((Q * (-turn).exp()).log() + turn, digits, floor=1)


def _far_coefficients(series: WKBSeries, last: int, digits: int) -> dict[int, acb]:
    """The exact coefficients under test, then numerical ones up to `last`, all to `digits` digits."""
    guess = bits_for(digits) + 4 * last + 64
    for bits in doubling(guess, 16 * guess):
        with precision(bits):
            q = ball_coefficients(series.equation, last) | {n: ball(x) for n, x in series.q.items()}
            if all(z.rel_one_accuracy_bits() > bits_for(digits) for z in q.values()):
                return q
    raise ConvergenceError("the WKB series cancels beyond the precision cap; try a lower order")


def _large_theta(series: WKBSeries, digits: int) -> tuple[sp.Rational, acb, int]:
    """A theta so large that the series there feels a change of 10^-digits in any coefficient up to its order.

    Returns it, the sum of the series for log Q_1, and the digits of that sum which this takes.
    """
    watched = series.equation.N + 2  # the last terms stand for the remainder; up to N in a row can vanish
    # The coefficients grow factorially: with too few terms to spare, theta would have to be huge.
    last = series.order + max(series.order, 6) + 2 * digits // 3 + watched
    q = _far_coefficients(series, last, digits + 10)
    for quarters in count(4):
        x = arb(-quarters / 4).exp()
        felt = min((abs(q[n]).max(1) * x**n).mid() for n in series.q) / arb(10) ** (digits + 2)
        remainder = 2 * sum((abs(q[n]) * x**n for n in range(last - watched + 1, last + 1)), arb(0))
        needed = ceil(float((abs(q[-1]) / x / felt).log_base(10)))
        if remainder < abs(q[-1]) / x / arb(10) ** (needed + 3):
            break
    theta = sp.Rational(quarters, 4)
    remedy = "lower the order or the digits, or use smaller moduli"
    limits.require_time(estimated_seconds(series.equation, theta, needed, 0), "the check at large theta", remedy)
    with precision(bits_for(needed) + 128):
        q = q | _far_coefficients(series, series.order, needed + 10)
        total = -sum((z * (-n * ball(theta)).exp() for n, z in q.items()), acb(0))
        error = arb(0, remainder.upper())
        return theta, total + (acb(error) if total.imag.is_zero() else acb(error, error)), needed


def _coefficient_rows(series: WKBSeries, digits: int, solution: TBASolution | None) -> Iterator[Row]:
    equation = series.equation
    from_wkb = -6 * leading(1, equation.N, equation.b)[1] * series.q[1] / (sp.pi * sp.sin(sp.pi / equation.N))
    exact = {"formula": evaluate(effective_central_charge(equation), digits + 1), "wkb": evaluate(from_wkb, digits + 1)}
    yield _row("c_eff", c_eff, digits, **exact, **({"tba": solution.c_eff} if solution else {}))
    for n, from_tba in solution.q.items() if solution else ():
        yield _row(f"q_1^({n})", q_n(1, n), digits, wkb=series.q_numbers[n], tba=from_tba)


@isolated
def check(equation: Mathieu, *, digits: Any = 12, order: Any = 3, theta: Any = ()) -> Check:
    """Compare every route that applies. Q_a is compared at `theta`, or at 0 if neither it nor Lambda is given.

    >>> check(Mathieu(2, p2="1/2", P="1/3")).passed
    True
    """
    digits, order = whole(digits, "digits", 1, limits.SOLVER_DIGITS), whole(order, "order", 1, limits.SOLVER_ORDER)
    require_numbers(equation, "the check", digits)
    N, thetas = equation.N, read_thetas(theta, equation.theta, digits) or [sp.S.Zero]
    for x in thetas:
        require_affordable(equation, x, digits, N - 1)
    notes, solution = [], None
    # From here on the equation is taken as exact: one more digit is spent so that rounding cannot fail a row.
    exact = as_exact(equation)
    if applies(exact):
        extra = [x for x in thetas if is_real(x) and x != equation.theta]
        solution = tba(exact, digits=digits + 1, order=order, theta=extra)
    else:
        notes.append("The TBA does not apply, because the roots are not all real; the ODE checks the WKB series.")
    series = wkb(exact, order, digits=digits + 1)
    rows = list(_coefficient_rows(series, digits, solution))
    points = {point.theta: point for point in solution.points} if solution else {}
    for x in thetas:
        *Q, top = q_functions(exact, x, digits + 1, N)
        for a, (from_tba, Q_a) in enumerate(zip(points[x].log_Q, Q) if x in points else (), 1):
            rows.append(_row(f"log Q_{a}({x})", sp.log(Q_at(a, x)), digits, tba=from_tba, ode=_log(Q_a, digits + 1)))
        one = evaluate(sp.S.One, digits + 1)
        rows.append(_row(f"Q_{N}({x})", Q_at(N, x), digits, formula=one, ode=rounded(top, digits + 1)))
    far, total, needed = _large_theta(series, digits)
    routes = {
        "wkb": rounded(total, needed + 1),
        "ode": _log(q_functions(exact, far, needed + 1, 1)[0], needed + 1, total),
    }
    rows.append(_row(f"log Q_1({far})", sp.log(Q_at(1, far)), needed, **routes))
    notes.append(f"The last row needs {needed} digits to test {digits} of each WKB coefficient up to order {order}.")
    return Check(equation, digits, order, tuple(rows), tuple(notes), far)


def truncation_errors(result: Check, points: int = 21) -> tuple[list[float], dict[int, list[float]]]:
    """Values of theta, and log10 |log Q_1 - WKB series up to order n| there, with Q_1 from the ODE."""
    series = wkb(result.equation, result.order)
    thetas = [result._large_theta * sp.Rational(j, points - 1) for j in range(points)]
    digits = ceil(float(result._large_theta) * (result.order + result.equation.N + 2) / log(10)) + 10
    errors: dict[int, list[float]] = {n: [] for n, q in series.q.items() if q != 0}
    for index, theta in enumerate(thetas):
        advance("Plot", index / points)
        (ratio,) = q_functions(result.equation, theta, digits, 1)
        with precision(bits_for(digits) + 64):
            for n, curve in errors.items():
                ratio *= ball(series.q[n] * sp.exp(-n * theta)).exp()
                curve.append(float(abs(ratio.mid().log()).log_base(10)))
    return [float(theta) for theta in thetas], errors
