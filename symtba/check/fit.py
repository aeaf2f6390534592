"""The q_1^(n) from the exact Q_1 alone: with x = e^-theta, -x log Q_1 is fitted by a polynomial in x.

The points lie close together. That costs only precision, while the cost of Baxter's equation grows as a power of 1/x.
The WKB series only suggests how far out they must be. It has no part in the result or in its error.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import ceil, lgamma, log

import sympy as sp
from flint import acb, acb_poly, arb

from symtba.balls.precision import bits_for, missing_digits, precision
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.baxter.cost import SPARE_BITS
from symtba.solvers.baxter.neighbours import Neighbours
from symtba.solvers.inputs import Inputs, Theta

_SPACING = sp.Rational(1, 128)  # in theta
_DROPPED = 3  # points; the fit without them gives the error
_MOVES = [sp.Rational(k, 4) for k in range(-3, 3)]  # from the far theta; the next is tried if the error is too large
_MOST_SECONDS = 60
_FIRST_RUN = 4  # may take one such part of the time; it shows how dear the others are


def _sharp(points: Sequence[Theta], digits: int, order: int) -> int:
    """Return the digits that Q_1 needs, as the fit divides its errors by the small gaps between the points."""
    size = len(points)
    lost = size * log(4 / _SPACING) - lgamma(size - 1) + order * points[-1].rough.real
    return digits + ceil(lost / log(10))


def _fit(inputs: Inputs, points: Sequence[Theta], digits: int, order: int) -> dict[int, acb]:
    sharp, neighbours, Q = _sharp(points, digits, order), Neighbours(SPARE_BITS), list[acb]()
    for point in reversed(points):
        advance("The fit", len(Q) / len(points))
        ahead = len(points) - len(Q) if Q else _FIRST_RUN
        if ahead * neighbours.seconds(inputs, point, sharp) > _MOST_SECONDS:
            raise ConvergenceError("it would take long; a lower order or fewer digits make it quicker")
        Q += neighbours.run(inputs, point, sharp, lambda run: [run.Q(1)])
    with precision(4 * bits_for(sharp)):
        x = [(-point.ball()).exp() for point in reversed(points)]
        # The fit leaves a constant in log Q_1 free, so only its changes count, and no branch must be chosen.
        log_Q = accumulate(((new / old).log() for old, new in pairwise(Q)), initial=acb(0))
        values = [-x_k * value for x_k, value in zip(x, log_Q)]
        fine = acb_poly.interpolate(x, values, algorithm="newton")
        coarse = acb_poly.interpolate(x[_DROPPED:], values[_DROPPED:], algorithm="newton")
        found = {}
        for n in range(1, order + 1):
            error = arb(0, (fine[n + 1] - coarse[n + 1]).abs_upper())
            found[n] = fine[n + 1] + (acb(error) if inputs.real_moduli else acb(error, error))
    return found


def fitted(inputs: Inputs, digits: int, order: int, far: sp.Expr, terms: int) -> dict[int, acb]:
    """Return q_1^(1)..q_1^(order), with estimated errors. At the theta `far`, the series needs so many `terms`.

    Raises:
        ConvergenceError: if that would take too long, or the fit does not converge.
    """
    size = 4 * terms // 3 + order  # more points may lie less far out, which is cheaper
    for move in _MOVES:
        points = [Theta(far + move + k * _SPACING) for k in range(size)]
        found = _fit(inputs, points, digits, order)
        if max(missing_digits(z, digits, 1) for z in found.values()) <= 0:
            return found
    raise ConvergenceError("it does not converge")
