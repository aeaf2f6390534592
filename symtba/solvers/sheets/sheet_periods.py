"""The a_i and Pi_i at each order in hbar, as balls, at a precision that rises until they are sharp."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from math import inf
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from symtba import limits
from symtba.balls.polynomials import Unresolved, simple_roots
from symtba.balls.precision import bits_for, doubling, missing_digits, precision
from symtba.balls.signs import SignTest
from symtba.errors import ConvergenceError
from symtba.solvers.sheets.curve import Curve, detours
from symtba.solvers.sheets.integrands import applied
from symtba.solvers.sheets.path import beyond_one, duals, integrals, singular_groups
from symtba.solvers.sheets.quadrature import Integrals, Integrands, Walk
from symtba.solvers.sheets.reduction import Operator, Reduction

_MOST_GROWTH = 16  # of the precision
_SPARE_FOR_A_LABEL, _MOST_SPARE_BITS = 2000, 2**15  # more bits, to tell branch points from one another and the path
_NEGLIGIBLE = 20  # digits below its natural size, where an order counts as zero


Table = dict[int, list[acb | None]]  # by the power of hbar, and then by sheet; None where the integral diverges


class Values(NamedTuple):
    a: Table
    Pi: Table
    limits: list[acb]  # of x_i/cosh(y)^(1/N)
    labels_open: bool
    branch_points: list[acb]
    groups: Sequence[Sequence[int]] = ()  # of sheets whose corrections in Pi mean something only in their sum


def _columns(integrals: Integrals, orders: Iterable[int]) -> Table:
    """Return the first columns as the given orders. One that diverges on every sheet is left out."""
    if not any(integrals):
        return {}
    return {k: [row[j] if row else None for row in integrals] for j, k in enumerate(orders)}


def values_now(
    curve: Curve, operators: Mapping[int, Operator], goal: int, *, dual: bool = True, only_dual: bool = False
) -> Values:
    """Integrate at the working precision, with series summed to `goal` bits.

    Without `dual` there are only the a_i. With `only_dual` there are only the Pi_i, the sheets are in no order, and
    those that meet at a pinch are listed in `groups`.
    """
    signs = SignTest()
    points = curve.branch_points(signs, beyond=1 if only_dual else -1)
    reduced = bool(operators) and not curve.pinched
    if reduced:
        integrands = Integrands(powers=2 * curve.N - 1)
    else:
        integrands = Integrands(fractions=[applied(O, curve.W()) for O in operators.values()])
    groups = []
    if only_dual:
        c = beyond_one(points)
        x = simple_roots(curve.W() - curve.scale.ball() * c)
        if not curve.pinched:
            x = x[:-1]  # the sheets sum to zero, and so do their periods
        walk = Walk(curve, points, c, x, integrands, goal)
        groups = singular_groups(walk, 1)
        means = list[list[acb]]()
        along_y, ends = duals(walk)
    else:
        c, x = curve.start(points, signs)
        means, along_y, ends = integrals(Walk(curve, points, c, x, integrands, goal), dual=dual)
    orders = [0] if reduced else [0, *operators]
    a, Pi = _columns(means, orders), _columns(along_y, orders)
    if reduced:
        reduction = Reduction(curve.W(), curve.scale.ball())
        for k, operator in operators.items():
            weights, boundary = reduction(operator)
            a[k] = [sum(map(mul, weights, row[1:])) for row in means]
            Pi[k] = [sum(map(mul, weights, row[1:])) + boundary for row in along_y]
    if len(x) < curve.N:
        ends.append(-sum(ends))
        for row in Pi.values():
            row.append(-sum(z for z in row if z is not None))
        return Values(a, Pi, ends, signs.open, points)
    for table, low, high in ((a, -1, 1), (Pi, 0, inf)):
        real = [c.is_zero() and curve.stays_real(root, low, high) for root in x]
        for row in table.values():
            row[:] = [acb(z.real) if is_real and z is not None else z for z, is_real in zip(row, real)]
    return Values(a, Pi, ends, signs.open, points, groups)


def size_of(curve: Curve) -> arb:
    """Return about the size of the sheets at c = 1."""
    weighted = [(curve.scale.ball(), curve.N), *((w, a) for a, w in enumerate(curve.inputs.c()) if a)]
    return max(w.abs_upper().root(a).mid() for w, a in weighted if not w.is_zero())  # FLINT has no odd root of 0


def floor_of(curve: Curve, k: int, row: Sequence[acb | None]) -> arb:
    """Return the size from which the digits of one order count: its largest entry, but at most 1."""
    size = size_of(curve)
    natural = size ** (1 - k) * (abs(curve.scale.ball()) / size**curve.N) ** 2
    entries = (z.abs_lower() for z in row if z is not None)
    return max((natural / arb(10) ** _NEGLIGIBLE).mid(), *entries).min(1)


def estimated_seconds(curve: Curve, goal: int, *, corrections: bool) -> float:
    """Estimate the time, by a fit to measured runs. The steps grow in number with the distance to the branch points.

    Only the classical periods are integrated into a pinch, which takes many more.
    """
    with precision(64):
        distance = float((size_of(curve) ** curve.N / abs(curve.scale.ball())).log())
    steps = 20 + 4 * curve.N + 6 * distance
    if not corrections:
        steps += 8 * goal * len(curve.special - {0})
    a_step = 4e-6 if corrections else 2e-6
    return a_step * steps * curve.N**1.5 * goal * (1 + (goal / 800) ** 1.6)


def first_goal(order: int, digits: int) -> int:
    return bits_for(digits) + 32 + 2 * order


def working_bits_for(goal: int, order: int = 0) -> int:
    """Return the precision for a goal.

    The path comes within 4^-goal of a pinch, and the balls of the reduction spread by some bits an order.
    """
    return 2 * goal + 5 * order + 64


def _converged(curve: Curve, operators: Mapping[int, Operator], digits: int, *, only_dual: bool) -> Values:
    order = max(operators, default=0)
    first = goal = first_goal(order, digits)
    seconds, spare = partial(estimated_seconds, curve, corrections=bool(operators)), 0
    while goal <= _MOST_GROWTH * first and spare <= _MOST_SPARE_BITS and seconds(goal) <= limits.allowed_seconds():
        idle = goal if only_dual and not curve.pinched else 0  # these bits are for a pinch, and a map has many points
        with precision(working_bits_for(goal, order) - idle + spare):
            try:
                found = values_now(curve, operators, goal, only_dual=only_dual)
            except Unresolved:
                spare = 2 * spare + 256
                continue
            rows = [(k, row) for table in (found.a, found.Pi) for k, row in table.items()]
            entries = [(z, floor_of(curve, k, row)) for k, row in rows for z in row if z is not None]
            missing = max((missing_digits(z, digits, floor) for z, floor in entries), default=0)
        if missing > 0:
            goal += bits_for(missing) + 16 if missing < inf else goal // 2
        elif found.labels_open and spare < _SPARE_FOR_A_LABEL:
            spare = 4 * spare + 512
        else:
            return found
    raise ConvergenceError("the periods cancel beyond the precision cap; lower the order, or move off the discriminant")


def values(curve: Curve, operators: Mapping[int, Operator], digits: int, *, only_dual: bool = False) -> Values:
    """Return every order that is finite. On the discriminant the classical periods need a run of their own."""
    run = partial(_converged, curve, digits=digits, only_dual=only_dual)
    if not (curve.pinched and operators):
        return run(operators)
    classical, corrections = run({}), run(operators)
    if only_dual:  # each run has its own order of the sheets
        places = [_nearest(limit, corrections.limits) for limit in classical.limits]
        corrections.Pi.update({k: [row[i] for i in places] for k, row in corrections.Pi.items()})
        classical = classical._replace(groups=[[*map(places.index, group)] for group in corrections.groups])
    return classical._replace(a=corrections.a | classical.a, Pi=corrections.Pi | classical.Pi)


def _nearest(z: acb, others: Sequence[acb]) -> int:
    return min(range(len(others)), key=lambda i: abs(z - others[i]).mid())


def paths(curve: Curve) -> tuple[np.ndarray, np.ndarray]:
    """Return the branch points in c and the corners of the path, for a picture."""
    for bits in doubling(256, _MOST_SPARE_BITS):
        with precision(bits), suppress(Unresolved):
            points = curve.branch_points(SignTest())
            return np.array(points, complex), np.array(detours(points, -1, inf), complex)
    raise ConvergenceError("the branch points cannot be told apart; leave the plot out")
