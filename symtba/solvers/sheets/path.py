"""The whole paths of the periods, put together from walks: -1 < c < 1 for the a_i, and c > 1 for the Pi_i."""

from collections.abc import Sequence
from math import inf
from operator import mul

from flint import acb, arb

from symtba.solvers.sheets.curve import detours
from symtba.solvers.sheets.infinity import FarEnd
from symtba.solvers.sheets.quadrature import Integrals, Walk
from symtba.solvers.sheets.series import RADIUS

_CLEARANCE = 1.01  # keeps a rounded point on the safe side of a radius


def _combined(parts: Sequence[Integrals], weights: Sequence[arb | int]) -> Integrals:
    """Add the parts with these weights. A row that is empty in one part stays empty."""
    return [[sum(map(mul, weights, entries)) for entries in zip(*rows)] for rows in zip(*parts)]


def singular_groups(walk: Walk, end: int) -> list[list[int]]:
    """Return the groups of sheets whose corrections diverge at c = +-1. The sum over each group is finite."""
    return walk.meeting(end) if end in walk.curve.special and walk.integrands.fractions else []


def _finite(rows: Integrals, groups: Sequence[Sequence[int]]) -> Integrals:
    """Empty the rows of the sheets in these groups."""
    return [[] if any(i in group for group in groups) else row for i, row in enumerate(rows)]


def _margin(points: Sequence[acb], end: int) -> arb:
    """Return the length of the step that starts at c = +-1."""
    distances = (abs(z - end).lower() for z in points if z != end)
    return (min([arb(1), *distances]) / (_CLEARANCE * RADIUS)).lower()


def _means(start: Walk, corners: Sequence[acb]) -> tuple[Integrals, Walk]:
    """Return the means over phi, and the walk at c = 1."""
    parts, weights = [], []
    for end in (-1, 1):
        on_the_way = [c for c in corners[::end] if 0 < end * c.real < 1]
        near_end = acb(end * (1 - _margin(start.points, end))).mid()
        walk = start.fork().to(*on_the_way, near_end, sign=1)
        last, at_end = walk.from_end(end, 1)
        parts += [walk.sums, _finite(last, singular_groups(walk, end))]
        weights += [end / arb.pi(), -end / arb.pi()]
    return _combined(parts, weights), at_end


def beyond_one(points: Sequence[acb]) -> acb:
    """Return the c at which the first step of the Pi_i ends."""
    return acb(1 + _margin(points, 1)).mid()


def duals(walk: Walk) -> tuple[Integrals, list[acb]]:
    """Return the integrals over all y and the sheets' limits, from a walk that starts `beyond_one`."""
    curve, points = walk.curve, walk.points
    corners = detours(points, -1, inf, other_side=curve.other_side)
    first, _ = walk.from_end(1, -1)
    far = max(arb(1), *(z.abs_upper() for z in points)) * arb(RADIUS) ** curve.N * _CLEARANCE
    walk.to(*(c for c in corners if c.real > 1), acb(far).mid(), sign=-1)
    last, ends = FarEnd(walk).integrals()
    return _combined([first, walk.sums, last], [2, 2, 2]), ends


def integrals(start: Walk, *, dual: bool) -> tuple[Integrals, Integrals, list[acb]]:
    """Return the means as for the a_i, and with `dual` the integrals as for the Pi_i and the sheets' limits."""
    corners = detours(start.points, -1, inf, other_side=start.curve.other_side)
    apex = [c for c in corners if c.real.is_zero()]  # of the detour around c = 0, if that is a branch point
    means, at_one = _means(start.to(*apex), corners)
    if not dual:
        return means, [], []
    round_the_pinch = [acb(1, _margin(start.points, 1))] if 1 in start.curve.special else []
    walk = at_one.fork().to(*round_the_pinch, beyond_one(start.points))
    groups = singular_groups(walk, 1)
    along_y, ends = duals(walk)
    return means, _finite(along_y, groups), ends
