"""The roots of a polynomial with ball coefficients, however tightly they cluster.

Aberth's iteration finds them, but creeps towards a cluster as towards a multiple root, as FLINT's own root finder
does. So the members of a cluster are started anew at the scale that the Taylor coefficients at its centre show.
With any distinct points z_i, the discs of radius n |p(z_i)/(p_n prod (z_i - z_k))| around them hold all n roots,
and m discs that touch no others hold exactly m (Smith, J. ACM 17, 1970).
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import chain, pairwise
from math import factorial, prod

from flint import acb, acb_poly, arb

from symtba.balls.enclosures import disc
from symtba.balls.precision import precision, working_bits

_SWEEPS = 6  # between two looks for clusters
_MOST_ROUNDS = 60
_TILT = 0.7  # radians; it keeps the starting points off any line of symmetry, which the iteration could not leave
_TIGHTER = 8  # a cluster is started anew if its true size is this many times below its present one
_LOW_BITS = 64  # enough for products and sums of differences, which do not cancel


class Unresolved(ArithmeticError):
    """A signal that the working precision does not tell the roots apart."""


def groups(items: Sequence[acb], near: Callable[[acb, acb], bool] = acb.overlaps) -> list[list[int]]:
    """Return the indices of the items, in the classes that chains of near ones form."""
    found: list[list[int]] = []
    for i, item in enumerate(items):
        joined = [group for group in found if any(near(item, items[k]) for k in group)]
        found = [group for group in found if group not in joined]
        found.append([*chain.from_iterable(joined), i])
    return found


def _upper_hull(points: Sequence[tuple[int, float]]) -> list[tuple[int, float]]:
    hull: list[tuple[int, float]] = []
    for k, height in points:
        while len(hull) > 1:
            (i, first), (j, second) = hull[-2:]
            if (second - first) * (k - i) > (height - first) * (j - i):
                break
            hull.pop()
        hull.append((k, height))
    return hull


def _scattered(coefficients: Sequence[acb]) -> list[acb]:
    """Return points on the circles where the roots lie, from the upper hull of log |coefficient| (Newton's polygon)."""
    with precision(_LOW_BITS):
        heights = [(k, float(c.abs_upper().log())) for k, c in enumerate(coefficients) if not c.is_zero()]
    lowest_power, its_height = heights[0]
    if lowest_power:  # roots at zero start far inside all others
        heights.insert(0, (0, its_height - lowest_power * working_bits()))
    points = []
    for (i, low), (k, high) in pairwise(_upper_hull(heights)):
        count = k - i
        for j in range(count):
            angle = 6.283 * j / count + i + _TILT
            points.append(acb((low - high) / count, angle).exp().mid())
    return points


def _sweep(p: acb_poly, slope: acb_poly, z: list[acb], moving: list[int], tolerance: arb) -> list[int]:
    """Take one step of Aberth's iteration, in place, and return the points that have yet to settle."""
    unsettled, one, last_bit = [], acb(1), arb(2) ** -working_bits()
    for i in moving:
        x = z[i]
        value = p(x)
        if value.is_zero() or value.rel_accuracy_bits() < 0:  # only noise is left
            continue
        with precision(_LOW_BITS):
            repulsion = sum([one / (x - other) for other in z[:i] + z[i + 1 :]])
        step = value.mid() / (slope(x) - value * repulsion).mid()
        if step.is_finite():
            z[i] = (x - step).mid()
        if step.abs_upper() > tolerance and not step.abs_upper() < last_bit * x.abs_upper():
            unsettled.append(i)
    return unsettled


def _discs(p: acb_poly, z: list[acb]) -> list[acb]:
    """Return Smith's disc around each point."""
    n, values = len(z), [p(x) for x in z]
    radii = []
    with precision(_LOW_BITS):
        for i, x in enumerate(z):
            distances = (abs(x - other) for other in z[:i] + z[i + 1 :])
            radii.append(n * values[i].abs_upper() / prod(distances, start=abs(p[n])))
    return list(map(disc, z, radii))


def _restarted(p: acb_poly, members: list[acb]) -> list[acb]:
    """Return better points for a cluster of m roots. Its centre is a simple root of the derivative of order m - 1."""
    derivatives = [p]
    for _ in members:
        derivatives.append(derivatives[-1].derivative())
    centre = (sum(members, acb(0)) / len(members)).mid()
    for _ in range(working_bits().bit_length()):
        centre = (centre - derivatives[-2](centre) / derivatives[-1](centre)).mid()
    taylor = [f(centre) / factorial(k) for k, f in enumerate(derivatives)]
    if not centre.is_finite() or taylor[-1].contains(0):
        return members
    offsets = _scattered(taylor)
    spread = max((x - members[0]).abs_upper() for x in members)
    tighter = _TIGHTER * max(x.abs_upper() for x in offsets) < spread and abs(centre - members[0]) < 2 * spread
    least = centre.abs_upper() * arb(2) ** (8 - working_bits())  # or the points would round to one
    return [(centre + x * (least / abs(x)).max(1)).mid() for x in offsets] if tighter else members


def roots_of(p: acb_poly, tolerance: arb | int = 0, start: Sequence[acb] = ()) -> list[acb]:
    """Return a ball for each root, as sharp as the coefficients and `tolerance` allow.

    Roots that this does not tell apart all get the one ball that holds them. `start` may hold distinct guesses
    at the smallest roots.
    """
    z, slope = [*start, *_scattered(p.coeffs())[len(start) :]][: p.degree()], p.derivative()
    moving = list(range(len(z)))
    for _ in range(_MOST_ROUNDS):
        for _ in range(_SWEEPS):
            moving = _sweep(p, slope, z, moving, arb(tolerance))
        discs = _discs(p, z)
        clusters = groups(discs)
        if not moving:
            break
        for cluster in clusters:
            if len(cluster) > 1 and set(cluster) & set(moving):
                for i, x in zip(cluster, _restarted(p, [z[i] for i in cluster])):
                    z[i] = x
                moving = sorted({*moving, *cluster})
    return [reduce(acb.union, (discs[i] for i in cluster)) for cluster in clusters for _ in cluster]


def simple_roots(p: acb_poly) -> list[acb]:
    """Return disjoint balls, with one root in each."""
    if p[p.degree()].contains(0) or len(groups(roots := roots_of(p))) < p.degree():
        raise Unresolved
    return roots


def partners(roots: Sequence[acb], symmetry: Callable[[acb], acb] | None) -> list[int | None]:
    """Return the index of each root's image under a map that permutes them.

    It is proved where only one ball can hold it.
    """
    if symmetry is None:
        return [None] * len(roots)
    meetings = ([k for k, other in enumerate(roots) if other.overlaps(image)] for image in map(symmetry, roots))
    return [met[0] if len(met) == 1 else None for met in meetings]
