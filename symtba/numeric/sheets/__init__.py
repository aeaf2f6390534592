"""The a_i and Pi_i at each order in hbar, as balls, at a precision that rises until they are sharp."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from math import inf
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from symtba import limits
from symtba.balls import bits_for, doubling, precision
from symtba.errors import ConvergenceError
from symtba.number import missing_digits
from symtba.numeric.labels import Judge
from symtba.numeric.polynomials import Unresolved
from symtba.numeric.sheets.curve import Curve, detours
from symtba.numeric.sheets.quadrature import Walk, integrals
from symtba.numeric.sheets.reduction import Operator, Reduction

_MOST_GROWTH = 16  # of the precision
_SPARE_FOR_A_LABEL, _MOST_SPARE_BITS = 2000, 2**15  # more bits, to tell branch points from one another and the path
_NEGLIGIBLE = 20  # digits below its natural size, where an order counts as zero


class Values(NamedTuple):
    a: dict[int, list[acb]]
    Pi: dict[int, list[acb]]
    limits: list[acb]  # of x_i/cosh(y)^(1/N)
    labels_open: bool


def values_now(curve: Curve, operators: Mapping[int, Operator], goal: int, dual: bool = True) -> Values:
    """At the working precision, with series summed to `goal` bits. Without `dual`, only the a_i."""
    judge = Judge()
    points = curve.branch_points(judge)
    c, x = curve.start(points, judge)
    means, duals, ends = integrals(
        curve, points, Walk(curve, points, c, x, 2 * curve.N if operators else 1, goal), dual
    )
    a, Pi = {0: [row[0] for row in means]}, {0: [row[0] for row in duals]}
    reduction = Reduction(curve.W(), curve.scale.ball()) if operators else None
    for k, (weights, boundary) in ((k, reduction(O)) for k, O in operators.items()) if reduction else ():
        a[k] = [sum(map(mul, weights, row[1:])) for row in means]
        Pi[k] = [sum(map(mul, weights, row[1:])) + boundary for row in duals]
    for table, low, high in ((a, -1, 1), (Pi, 0, inf)):
        real = [c.is_zero() and curve.stays_real(root, low, high) for root in x]
        table.update({k: [acb(z.real) if is_real else z for z, is_real in zip(row, real)] for k, row in table.items()})
    return Values(a, Pi, ends, judge.open)


def floor_of(curve: Curve, k: int, row: list[acb]) -> arb:
    """The size from which the digits of one order count: its largest entry, but at most 1."""
    scale = abs(curve.scale.ball())
    size = max([scale.root(curve.N).mid(), *(abs(w).mid().root(a) for a, w in enumerate(curve.inputs.c()[2:], 2))])
    natural = size ** (1 - k) * (scale / size**curve.N) ** 2
    return max((natural / arb(10) ** _NEGLIGIBLE).mid(), *(z.abs_lower() for z in row)).min(1)


def estimated_seconds(curve: Curve, goal: int, corrections: bool) -> float:
    """Fitted to measured runs. The steps grow in number with the distance to the branch points, and at a pinch."""
    with precision(64):
        sizes = (abs(w).mid().root(a) ** curve.N for a, w in enumerate(curve.inputs.c()[2:], 2))
        distance = max(float((size / abs(curve.scale.ball()) + 1).log()) for size in sizes)
    steps = 20 + 4 * curve.N + 6 * distance + 8 * goal * len(curve.special - {0})
    return 2e-6 * (1 + corrections) * steps * curve.N**1.5 * goal * (1 + (goal / 800) ** 1.6)


def first_goal(order: int, digits: int) -> int:
    return bits_for(digits) + 32 + 2 * order


def working_bits_for(goal: int, order: int = 0) -> int:
    """The path comes within 4^-goal of a pinch, and the balls of the reduction spread by some bits an order."""
    return 2 * goal + 5 * order + 64


def values(curve: Curve, operators: Mapping[int, Operator], digits: int) -> Values:
    order = max(operators, default=0)
    first = goal = first_goal(order, digits)
    seconds, spare = partial(estimated_seconds, curve, corrections=bool(operators)), 0
    while goal <= _MOST_GROWTH * first and spare <= _MOST_SPARE_BITS and seconds(goal) <= limits.SECONDS:
        with precision(working_bits_for(goal, order) + spare):
            try:
                found = values_now(curve, operators, goal)
            except Unresolved:
                spare = 2 * spare + 256
                continue
            rows = [(k, row) for table in (found.a, found.Pi) for k, row in table.items()]
            missing = max(missing_digits(z, digits, floor_of(curve, k, row)) for k, row in rows for z in row)
        if missing > 0:
            goal += bits_for(missing) + 16 if missing < inf else goal // 2
        elif found.labels_open and spare < _SPARE_FOR_A_LABEL:
            spare = 4 * spare + 512
        else:
            return found
    raise ConvergenceError("the periods cancel beyond the precision cap; lower the order, or move off the discriminant")


def paths(curve: Curve) -> tuple[np.ndarray, np.ndarray]:
    """For a picture: the branch points in c, and the corners of the path."""
    for bits in doubling(256, _MOST_SPARE_BITS):
        with precision(bits), suppress(Unresolved):
            points = curve.branch_points(Judge())
            return np.array(points, complex), np.array(detours(points, -1, inf), complex)
    raise ConvergenceError("the branch points cannot be told apart; leave the plot out")
