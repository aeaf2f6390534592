"""The WKB series at high orders: its Borel plane, its growth, and its sum beside the ODE.

Neither the sum nor the TBA's prediction has an accuracy of its own. Each is given with its distance from the truth.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import ceil, log
from typing import NamedTuple

import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls.decisions import real_sign
from symtba.balls.polynomials import Unresolved
from symtba.balls.precision import bits_for, doubling, isolated, missing_digits, precision
from symtba.equation import Mathieu, supported_digits
from symtba.errors import ConvergenceError, InputError, quote
from symtba.exact.integrals import leading
from symtba.number import Number, rounded
from symtba.number.agreement import digits_agreed, logarithm, widened
from symtba.numeric.arguments import points_of, solver_inputs
from symtba.progress import advance, map_with_progress
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Frozen, Result
from symtba.scope import require_scope
from symtba.solvers.borel import large_order
from symtba.solvers.borel.pade import Pade
from symtba.solvers.inputs import Inputs, Theta, as_ball, require_affordable
from symtba.solvers.ode import Q_1, RouteChoice
from symtba.solvers.series import ball_coefficients

_POLE_DIGITS = 8
_BITS_AN_ORDER = 6  # what the recursion, the linear system and the roots lose together, by trial
_MOST_GROWTH = 8  # of the precision


@dataclass(frozen=True)
class Prediction:
    """One WKB coefficient beside what the TBA predicts for large orders.

    Attributes:
        exact: q_1^(n), from the recursion.
        predicted: the prediction. Its error is its distance from the exact value.
        digits_agreed: the significant digits on which the two agree.
    """

    exact: Number
    predicted: Number
    digits_agreed: int


@dataclass(frozen=True, repr=False)
class BorelPoint(Result):
    """The Borel sum beside the true value, at one real theta.

    Attributes:
        theta: the point, as an exact number.
        sum: the Borel-Pade sum of the series for log Q_1. Its error is its distance from log_Q.
        log_Q: log Q_1, from the differential equation.
        digits_agreed: the digits on which the two agree, counted from max(1, |log Q_1|).
        left_of_zero: whether theta lies left of a real zero of Q_1, where the sum means nothing.
    """

    theta: sp.Expr
    sum: Number
    log_Q: Number
    digits_agreed: int
    left_of_zero: bool  # of Q_1, where the sum means nothing


@dataclass(frozen=True, repr=False)
class BorelSum(Result):
    """The WKB series at high orders, which `borel` returns.

    Attributes:
        equation: the equation that was given.
        order: the highest n.
        digits: the digits to which things were compared.
        poles: the poles of the Pade approximant in the Borel plane, by rising modulus.
        singularities: where the TBA puts the singularities: m_a e^(i pi a/N) and its conjugate, for each a.
        poles_on_ray: those poles that lie on the positive axis. The sum is a principal value across them.
        coefficients: a `Prediction` for each n at which there is one.
        points: a `BorelPoint` for each theta.
    """

    equation: Mathieu
    order: int
    digits: int
    poles: tuple[Number, ...]
    singularities: tuple[Number, ...]
    poles_on_ray: tuple[Number, ...]
    coefficients: Mapping[int, Prediction]
    points: tuple[BorelPoint, ...]


class _Resummed(NamedTuple):
    q: dict[int, acb]
    pade: Pade
    sums: list[acb]  # for log Q_1 at each point
    bits: int  # the precision that they took


def _resummed(inputs: Inputs, order: int, thetas: list[Theta], digits: int) -> _Resummed:
    q_1, _ = leading(1, inputs.N, inputs.coupling.exact)
    first = bits_for(digits) + _BITS_AN_ORDER * order + 128
    for bits in doubling(first, _MOST_GROWTH * first):
        with precision(bits):
            q = ball_coefficients(inputs, order)
            advance("Pade approximant", 0.5)
            try:
                pade = Pade(q, large_order.masses(inputs)[0], 2 if inputs.symmetric else 1)
            except Unresolved:
                continue
            scales = [theta.ball().real.exp() for theta in thetas]
            sums = [pade.laplace(x) - as_ball(q_1) * x for x in scales]
            short = [missing_digits(z, _POLE_DIGITS) for z in pade.poles]
            short += [missing_digits(z, digits, floor=1) for z in (*sums, *q.values())]
        if max(short) <= 0:
            return _Resummed(q, pade, sums, bits)
    raise ConvergenceError(f"the Pade approximant of order {order} is singular, or nearly so; try another order")


def _last_zero(inputs: Inputs, leftmost: float) -> Theta | None:
    """Return the first point, coming from the right, at which Q_1 is negative, if there is one down to `leftmost`."""
    if not inputs.real_Q(1):  # then its zeros lie off the axis
        return None
    with suppress(InputError):  # roots too close to decide cost only the scan
        if inputs.has_real_roots:  # then the TBA shows that Q_1 is positive
            return None
    size, b = max(0.5, inputs.root_size), inputs.rough_b
    per_unit = ceil(2 * inputs.N * (b + 1 / b) * size)  # its phase turns by half a radian a step at most
    start = ceil(per_unit * (log(2 * size) + 0.5))  # from here on the potential outweighs chi
    for step in range(start, ceil(per_unit * leftmost) - 1, -1):
        advance("Zeros of Q", (start - step) / (start - per_unit * leftmost + 1))
        if Q_1(inputs, point := Theta(sp.Rational(step, per_unit)), 2).real < 0:
            return point
    return None


def _point(inputs: Inputs, theta: Theta, total: acb, digits: int, zero: Theta | None) -> BorelPoint:
    Q = Q_1(inputs, theta, digits + 1)
    negative = bool(Q.imag.is_zero() and Q.real < 0)
    log_Q = logarithm(Q, digits, near=acb(0, 1) if negative else total)
    summed = rounded(total, digits, floor=1)
    left = negative or (zero is not None and real_sign(zero.exact - theta.exact) >= 0)
    return BorelPoint(theta.exact, widened(summed, log_Q), log_Q, digits_agreed([log_Q, summed], digits), left)


def _by_modulus(poles: Sequence[acb]) -> tuple[Number, ...]:
    numbers = (rounded(z, _POLE_DIGITS) for z in poles)
    return tuple(sorted(numbers, key=lambda x: (abs(complex(x)), -complex(x).imag)))


def _prediction(exact: acb, predicted: acb, digits: int) -> Prediction:
    truth, guess = rounded(exact, digits), rounded(predicted, digits)
    return Prediction(truth, widened(guess, truth), digits_agreed([truth, guess], digits, floor=0))


def _require_affordable(inputs: Inputs, order: int, thetas: list[Theta], digits: int) -> None:
    for x in thetas:
        if not x.real:
            raise InputError(f"the Borel sum needs a real theta, not {quote(x.exact)}; use the ODE for a complex one")
    require_affordable("the ODE", thetas, lambda x: RouteChoice(inputs, x, digits + 1, 1).seconds)
    # The recursion, and then the linear system and the roots. The coefficients are fitted to measured runs.
    seconds = (2e-6 * inputs.N**2 * order**2 + 3e-7 * order**3) * (1 + (order + digits / 2) / 200) ** 1.6
    limits.require_time(seconds, f"order {order}", "lower the order")


@isolated
def borel(equation: Mathieu, order: Whole = 60, *, theta: Scalars = (), digits: Whole | None = None) -> BorelSum:
    """Compute the Pade poles in the Borel plane, the large-order relation, and the Borel-Pade sum of log Q_1.

    Args:
        equation: with any complex numbers for the moduli.
        order: the highest n of the q_1^(n) that are used.
        theta: real points at which to sum; Lambda in the equation adds its own.
        digits: to which things are compared; by default 15 + order/3, enough to show where they part.

    Returns:
        A `BorelSum`, with the poles, the predictions and the sums.

    Raises:
        InputError: if a modulus is a symbol, if there are flavours, if a theta is not real, or if the order is too
            high.
        ConvergenceError: if the Pade approximant of this order is singular.

    >>> borel(Mathieu(1, P="1/5"), 40, theta=0).points[0].digits_agreed
    12
    """
    order = whole(order, "order", 4, limits.ORDER)
    require_scope("borel", equation)
    wanted = supported_digits(equation, 15 + order // 3) if digits is None else digits
    digits = whole(wanted, "digits", 1, limits.SOLVER_DIGITS)
    inputs = solver_inputs(equation, "the Borel sum", digits)
    thetas = points_of(equation, theta, digits)
    _require_affordable(inputs, order, thetas, digits)
    q, pade, sums, bits = _resummed(inputs, order, thetas, digits)
    with precision(bits):
        predicted = large_order.predictions(inputs, q)
        coefficients = Frozen((n, _prediction(q[n], x, digits)) for n, x in predicted.items())
        expected = tuple(rounded(z, _POLE_DIGITS) for z in large_order.singularities(inputs))
    poles, on_ray = _by_modulus(pade.poles), _by_modulus(pade.on_the_ray())
    zero = _last_zero(inputs, min(x.rough.real for x in thetas)) if thetas else None
    points = map_with_progress(
        "Q from the ODE", lambda pair: _point(inputs, *pair, digits, zero), list(zip(thetas, sums))
    )
    return BorelSum(equation, order, digits, poles, expected, on_ray, coefficients, points)
