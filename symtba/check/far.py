"""The WKB series against the ODE at a large theta, which needs no TBA and so works for all moduli."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from math import ceil, log

import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.precision import bits_for, doubling, precision
from symtba.check.coefficients import Exported
from symtba.check.rows import Row, row
from symtba.errors import ConvergenceError
from symtba.exact.integrals import mass_factor
from symtba.exact.notation import log_Q_at
from symtba.number import rounded
from symtba.number.agreement import logarithm
from symtba.numeric.wkb import WKBSeries
from symtba.progress import advance
from symtba.solvers.inputs import Inputs, Theta, as_ball, inputs_of
from symtba.solvers.ode import Q_1
from symtba.solvers.series import ball_coefficients
from symtba.solvers.taylor import taylor_route


def _coefficients(series: Exported, inputs: Inputs, last: int, digits: int) -> dict[int, acb]:
    """Return the exact coefficients under test, then numerical ones up to `last`, all to `digits` digits."""
    guess = bits_for(digits) + 4 * last + 64
    for bits in doubling(guess, 16 * guess):
        with precision(bits):
            q = ball_coefficients(inputs, last) | {n: as_ball(x) for n, x in series.q.items()}
            if all(z.rel_one_accuracy_bits() > bits_for(digits) for z in q.values()):
                return q
    raise ConvergenceError("the WKB series cancels beyond the precision cap; try a lower order")


def _beyond_all_orders(inputs: Inputs, leading: acb) -> arb:
    """Estimate the exponentially small terms, given q_1 e^theta. As a rule they lie far below the series' remainder.

    With an odd Nf they do not: the last Q that follows the series has a second saddle, whose relative size is up
    to exp(-m_1 e^theta/4), times a factor from the masses.
    """
    if len(inputs.masses) % 2 == 0:
        return arb(0)
    mass = leading * as_ball(mass_factor(-1, inputs.n, sp.S.One))
    return (2 * arb.pi() * sum(abs(M.ball().imag) for M in inputs.masses) - abs(mass) / 4).exp()


class FarPoint:
    """A `theta` so large that the series there feels a change of 10^-digits in any coefficient up to its order.

    To see that change, the sum must be compared to more `digits` than the coefficients.
    """

    def __init__(self, series: Exported, inputs: Inputs, digits: int) -> None:
        watched = series.equation.N + 2  # the last terms stand for the remainder; up to N in a row can vanish
        # The coefficients grow factorially: with too few terms to spare, theta would have to be huge.
        last = series.order + max(series.order, 6) + 2 * digits // 3 + watched
        self._q = q = _coefficients(series, inputs, last, digits + 10)
        self.order = last
        self._watched = range(last - watched + 1, last + 1)
        for quarters in count(4):
            x = arb(-quarters / 4).exp()
            smallest_term = min((abs(q[n]).max(1) * x**n).mid() for n in series.q)
            self._felt = smallest_term / arb(10) ** (digits + 2)
            self._remainder = 2 * sum((abs(q[n]) * x**n for n in self._watched), arb(0))
            self._remainder += _beyond_all_orders(inputs, q[-1] / x)
            size = (abs(q[-1]) / x).max(1)  # with 2N - 2 flavours there is no leading term
            self.digits = self.digits_for(size)
            if self._remainder < size / arb(10) ** (self.digits + 3):
                break
        self.theta = Theta(sp.Rational(quarters, 4))

    def digits_for(self, value: acb | arb) -> int:
        """Return the digits to which a sum of this size must be compared."""
        return ceil(float((abs(value).max(1) / self._felt).log_base(10)))

    def require_affordable(self, seconds: float) -> None:
        limits.require_time(seconds, "the check at large theta", "lower the order or the digits, or use smaller moduli")

    def total(self, exact: Mapping[int, sp.Expr], factor: Callable[[int], sp.Expr] = lambda n: sp.S.One) -> acb:
        """Return the sum of a series that has these coefficients, and beyond them those of q_1 times a factor."""
        with precision(bits_for(self.digits) + 128):
            factors = {n: as_ball(factor(n)) for n in self._q.keys() - exact.keys()}
            return self._sum({n: as_ball(x) for n, x in exact.items()}, factors)

    def later_terms(self, factor: Callable[[int], arb]) -> acb:
        """Return the sum without the leading term, of a series whose coefficients are those of q_1 times a factor."""
        return self._sum({}, {n: acb(factor(n)) for n in self._q if n > 0})

    def _sum(self, given: dict[int, acb], factors: dict[int, acb]) -> acb:
        terms = {n: self._q[n] * z for n, z in factors.items()} | given
        total = sum((z * (-n * self.theta.ball()).exp() for n, z in sorted(terms.items())), acb(0))
        largest = max(factors[n].abs_upper() for n in self._watched)
        error = arb(0, (self._remainder * largest).upper())
        return total + (acb(error) if total.imag.is_zero() else acb(error, error))


def far_row(series: Exported, inputs: Inputs, digits: int) -> tuple[Row, sp.Expr]:
    """Return the row for log Q_1 from the series and from the Taylor steps, and its theta."""
    far = FarPoint(series, inputs, digits)
    theta, needed = far.theta, far.digits
    far.require_affordable(taylor_route.estimated_seconds(inputs, theta, needed, 1))
    (Q,) = taylor_route.q_functions(inputs, theta, needed + 1, 1)
    with precision(bits_for(needed) + 128):
        total = -far.total(series.q)
    routes = {"wkb": rounded(total, needed + 1), "ode": logarithm(Q, needed + 1, near=total)}
    found = row(f"log Q_1({theta.exact})", log_Q_at(1, theta.exact), needed, routes)
    return replace(found, _summed_to=far.order), theta.exact


def truncation_errors(series: WKBSeries, far: sp.Expr, points: int = 61) -> tuple[list[float], dict[int, list[float]]]:
    """Return values of theta up to `far`, and there log10 of the error of the WKB series up to each order."""
    inputs, thetas = inputs_of(series.equation), [far * sp.Rational(j, points - 1) for j in range(points)]
    digits = ceil(float(far) * (series.order + inputs.N + 2) / log(10)) + 10
    errors: dict[int, list[float]] = {n: [] for n, q in series.q.items() if q != 0}
    for index, theta in enumerate(thetas):
        advance("Plot", index / points)
        ratio = Q_1(inputs, Theta(theta), digits)
        with precision(bits_for(digits) + 64):
            for n, curve in errors.items():
                ratio *= as_ball(series.q[n] * sp.exp(-n * theta)).exp()
                curve.append(float(abs(ratio.mid().log()).log_base(10)))
    return [float(theta) for theta in thetas], errors
