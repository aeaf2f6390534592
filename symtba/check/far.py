"""The WKB series against the ODE at a large theta, which needs no TBA and so works for all moduli."""

from itertools import count
from math import ceil, log

import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.precision import bits_for, doubling, precision
from symtba.check.rows import Row, row
from symtba.errors import ConvergenceError
from symtba.exact.notation import log_Q_at
from symtba.number import rounded
from symtba.number.agreement import logarithm
from symtba.numeric.wkb import WKBSeries
from symtba.progress import advance
from symtba.solvers import taylor
from symtba.solvers.inputs import Inputs, Theta, as_ball, inputs_of
from symtba.solvers.series import ball_coefficients


def _coefficients(series: WKBSeries, inputs: Inputs, last: int, digits: int) -> dict[int, acb]:
    """Return the exact coefficients under test, then numerical ones up to `last`, all to `digits` digits."""
    guess = bits_for(digits) + 4 * last + 64
    for bits in doubling(guess, 16 * guess):
        with precision(bits):
            q = ball_coefficients(inputs, last) | {n: as_ball(x) for n, x in series.q.items()}
            if all(z.rel_one_accuracy_bits() > bits_for(digits) for z in q.values()):
                return q
    raise ConvergenceError("the WKB series cancels beyond the precision cap; try a lower order")


def _large_theta(series: WKBSeries, inputs: Inputs, digits: int) -> tuple[Theta, acb, int]:
    """Return a theta so large that the series there feels a change of 10^-digits in any coefficient up to its order.

    Returns it, the sum of the series for log Q_1, and the digits of that sum which this takes.
    """
    watched = series.equation.N + 2  # the last terms stand for the remainder; up to N in a row can vanish
    # The coefficients grow factorially: with too few terms to spare, theta would have to be huge.
    last = series.order + max(series.order, 6) + 2 * digits // 3 + watched
    q = _coefficients(series, inputs, last, digits + 10)
    for quarters in count(4):
        x = arb(-quarters / 4).exp()
        smallest_term = min((abs(q[n]).max(1) * x**n).mid() for n in series.q)
        felt = smallest_term / arb(10) ** (digits + 2)
        remainder = 2 * sum((abs(q[n]) * x**n for n in range(last - watched + 1, last + 1)), arb(0))
        needed = ceil(float((abs(q[-1]) / x / felt).log_base(10)))
        if remainder < abs(q[-1]) / x / arb(10) ** (needed + 3):
            break
    theta = Theta(sp.Rational(quarters, 4))
    remedy = "lower the order or the digits, or use smaller moduli"
    limits.require_time(taylor.estimated_seconds(inputs, theta, needed, 1), "the check at large theta", remedy)
    with precision(bits_for(needed) + 128):
        q = q | {n: as_ball(x) for n, x in series.q.items()}
        total = -sum((z * (-n * theta.ball()).exp() for n, z in q.items()), acb(0))
        error = arb(0, remainder.upper())
        return theta, total + (acb(error) if total.imag.is_zero() else acb(error, error)), needed


def far_row(series: WKBSeries, inputs: Inputs, digits: int) -> tuple[Row, sp.Expr]:
    """Return the row, and its theta."""
    theta, total, needed = _large_theta(series, inputs, digits)
    (Q,) = taylor.q_functions(inputs, theta, needed + 1, 1)
    routes = {"wkb": rounded(total, needed + 1), "ode": logarithm(Q, needed + 1, near=total)}
    return row(f"log Q_1({theta.exact})", log_Q_at(1, theta.exact), needed, routes), theta.exact


def truncation_errors(series: WKBSeries, far: sp.Expr, points: int = 61) -> tuple[list[float], dict[int, list[float]]]:
    """Return values of theta up to `far`, and there log10 of the error of the WKB series up to each order."""
    inputs, thetas = inputs_of(series.equation), [far * sp.Rational(j, points - 1) for j in range(points)]
    digits = ceil(float(far) * (series.order + inputs.N + 2) / log(10)) + 10
    errors: dict[int, list[float]] = {n: [] for n, q in series.q.items() if q != 0}
    for index, theta in enumerate(thetas):
        advance("Plot", index / points)
        (ratio,) = taylor.q_functions(inputs, Theta(theta), digits, 1)
        with precision(bits_for(digits) + 64):
            for n, curve in errors.items():
                ratio *= as_ball(series.q[n] * sp.exp(-n * theta)).exp()
                curve.append(float(abs(ratio.mid().log()).log_base(10)))
    return [float(theta) for theta in thetas], errors
