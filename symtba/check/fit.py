"""The q_1^(n) from the exact Q_1 alone: with x = e^-theta, -x log Q_1 is fitted by a polynomial in x.

The points lie close together. That costs only precision, while the cost of Baxter's equation grows as a power of 1/x.
The WKB series says how far out they must be, and has no part in the result or in its error.
"""

from collections.abc import Sequence
from itertools import count
from math import ceil, comb, lgamma, log

import sympy as sp
from flint import acb, acb_poly, arb

from symtba.balls.precision import bits_for, missing_digits, precision
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.baxter.cost import SPARE_BITS, estimated_seconds
from symtba.solvers.baxter.neighbours import Neighbours
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.series import ball_coefficients

_SPACING = sp.Rational(1, 128)  # in theta
_DROPPED = 3  # points; the fit without them gives the error
_MOVE, _MOST_MOVES = sp.Rational(1, 4), 3  # of theta, if the error is too large
_MOST_SECONDS = 60


def _first_theta(inputs: Inputs, size: int, digits: int, order: int) -> sp.Expr:
    """Return a theta at which the terms that the smaller fit lacks do not reach the digits of any coefficient."""
    lacking = range(size - _DROPPED - 1, size + 1)
    with precision(bits_for(digits) + 8 * size):
        q = ball_coefficients(inputs, size)
        for sixteenths in count(16):
            x = arb(-sixteenths / 16).exp()
            orders = range(1, order + 1)
            errors = (q[k].abs_upper() * comb(k + 1, n + 1) * x ** (k - n) for k in lacking for n in orders)
            if max(error.upper() for error in errors) < arb(10) ** -(digits + 3):
                break
    return sp.Rational(sixteenths, 16)


def _sharp(points: Sequence[Theta], digits: int, order: int) -> int:
    """Return the digits that Q_1 needs, as the fit divides its errors by the small gaps between the points."""
    size = len(points)
    lost = size * log(4 / _SPACING) - lgamma(size) + order * points[-1].rough.real
    return digits + ceil(lost / log(10))


def _fit(inputs: Inputs, points: Sequence[Theta], digits: int, order: int) -> dict[int, acb]:
    sharp, neighbours, Q = _sharp(points, digits, order), Neighbours(SPARE_BITS), list[acb]()
    for point in reversed(points):
        advance("The fit", len(Q) / len(points))
        Q += neighbours.run(inputs, point, sharp, lambda run: [run.Q(1)])
    with precision(4 * bits_for(sharp)):
        x = [(-point.ball()).exp() for point in reversed(points)]
        # Whichever branch the logarithm has, it adds only a constant, which the fit leaves free.
        turn = Q[0] / abs(Q[0])
        values = [-x_k * (Q_k / turn.mid()).log() for x_k, Q_k in zip(x, Q)]
        fine = acb_poly.interpolate(x, values, algorithm="newton")
        coarse = acb_poly.interpolate(x[_DROPPED:], values[_DROPPED:], algorithm="newton")
        found = {}
        for n in range(1, order + 1):
            error = arb(0, (fine[n + 1] - coarse[n + 1]).abs_upper())
            found[n] = fine[n + 1] + (acb(error) if inputs.real_moduli else acb(error, error))
    return found


def fitted(inputs: Inputs, digits: int, order: int) -> dict[int, acb]:
    """Return q_1^(1)..q_1^(order), with estimated errors.

    Raises:
        ConvergenceError: if that would take too long.
    """
    size = order + ceil(1.3 * (digits + order)) + 8  # more points may lie less far out; this many were fastest
    start = _first_theta(inputs, size, digits, order)
    for move in range(_MOST_MOVES + 1):
        points = [Theta(start + move * _MOVE + k * _SPACING) for k in range(size)]
        if sum(estimated_seconds(inputs, x, _sharp(points, digits, order)) for x in points) > _MOST_SECONDS:
            break
        found = _fit(inputs, points, digits, order)
        if max(missing_digits(z, digits, 1) for z in found.values()) <= 0:
            return found
    raise ConvergenceError("it would take long; a lower order or fewer digits make it quicker")
