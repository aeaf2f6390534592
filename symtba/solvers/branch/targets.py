"""What each exponent is to lie nearest to: a_i/hbar, the mean over phi of a root of chi(x) = E (cos phi + i0).

It comes from the cheapest of three sources that is sharp enough: its first term in E^2, doubles, or balls. For the real
Mathieu equation, a count of the band edges gives Bloch's index instead, which is right even next to an edge.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from math import ceil, prod, sqrt

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls import precision, working_bits
from symtba.balls.labels import Judge, Mirrored, Roots, with_mirrors
from symtba.balls.polynomials import Unresolved, disc
from symtba.balls.tridiagonal import count_below
from symtba.solvers import sheets
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.branch.rough import rough_means
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.sheets.curve import Curve, Parting

_WEAK = 0.05  # the first-order shift of a root, as a share of its distance to the others
_ASYMPTOTIC = 0.05  # the term in hbar^2 is used while it is below this share of the classical shift
_APART = 30  # targets in doubles must be this many times their errors apart
_GOAL, _SECONDS = 30, 10  # the bits of a run in balls beyond those that part the exponents, and its longest time


def _mirrored(run: Monodromy, balls: list[acb]) -> Mirrored:
    """Where the path does not bend around their sheets, the targets have the symmetries of the roots."""
    return with_mirrors(balls, run.real, run.alternating)


def bloch(run: Monodromy) -> Mirrored | None:
    """The middle of the band, or a point above the gap, in which -c_2 lies."""
    level, L = -run.inputs.c()[2], run.z.real.sqrt()
    K = ceil(sqrt(float((abs(level) + 4 * L).upper()))) + 2
    for rows in (K + 4, K + working_bits() // 2):
        counts = [count_below([acb(k + s) ** 2 for k in range(-rows, rows + 1)], run.z, level) for s in (0, 0.5)]
        if None not in counts:
            edges = sum(filter(None, counts))
            target = acb(edges / 4, 1 - edges % 2)
            return Mirrored([target, -target], [None] * 2, [None] * 2)
    return None


def _weak(roots: Roots, z: acb) -> list[acb] | None:
    """lambda - z chi''/chi'^3, with room for the next term, if the coupling is weak at every root."""
    targets = []
    for i, root in enumerate(roots.balls):
        gaps = [root - other for k, other in enumerate(roots.balls) if k != i]
        slope, nearness = prod(gaps), sum(1 / abs(gap) for gap in gaps)
        weakness = 2 * abs(z).sqrt() * nearness / abs(slope)
        if not weakness < _WEAK:
            return None
        targets.append(disc(root - 2 * z * sum(1 / gap for gap in gaps) / slope**2, 8 * weakness**4 / nearness))
    return targets


def _with_second_order(classical: acb, second: acb, root: acb) -> acb:
    """With the term in hbar^2 where the series is of use, and then with room for the term in hbar^4."""
    ratio = abs(second.mid()) / abs((classical - root).mid())
    return disc(classical + second, abs(second) * ratio) if ratio < _ASYMPTOTIC else classical


def _in_doubles(run: Monodromy, theta: Theta, roots: Roots, judge: Judge) -> tuple[list[acb], list[acb]] | None:
    """The classical values, and the terms in hbar^2."""
    scale, real = complex(2 * run.log_L.exp()), bool(run.real and run.z.real > 0)
    if len(roots.runs()) < run.N:
        sheets = Curve(run.inputs, sp.exp(run.N * theta.exact)).parting(roots, judge)
    else:
        sheets = [Parting(root, acb(0), 1) for root in roots.balls]
    with np.errstate(all="ignore"):
        found = rough_means(tuple(c.rough for c in run.inputs.moduli), scale.real if real else scale, sheets, real)
    if found is None or not np.isfinite(found).all():
        return None
    distances = abs(found.means[:, None] - found.means) + np.diag([np.inf] * run.N)
    if (distances.min(axis=1) < _APART * found.error).any():
        return None
    means, second, errors = (x.tolist() for x in found)
    return [disc(acb(mean), arb(error)) for mean, error in zip(means, errors)], [*map(acb, second)]


def _in_balls(run: Monodromy, theta: Theta, judge: Judge) -> list[acb] | None:
    closest = min(abs(x - z).lower() for x, z in combinations(run.logarithms.balls, 2))
    goal = _GOAL + max(0, ceil(-float(closest.log_base(2)))) if closest > 0 else _GOAL
    curve = Curve(run.inputs, sp.exp(run.N * theta.exact))
    if run.N > limits.PERIOD_RANK + 1 or sheets.estimated_seconds(curve, goal, corrections=False) > _SECONDS:
        return None
    with precision(sheets.working_bits_for(goal) + working_bits()):
        try:
            found = sheets.values_now(curve, {}, goal, dual=False)
        except Unresolved:
            judge.open = True
            return None
    judge.open |= found.labels_open
    classical = [z for z in found.a[0] if z is not None and z.is_finite()]
    return classical if len(classical) == run.N else None


@lru_cache(maxsize=4)  # a scan in theta asks again
def _roots(inputs: Inputs, bits: int) -> tuple[Roots, bool]:
    with precision(bits):
        return Roots(inputs, judge := Judge()), judge.open


def targets(run: Monodromy, theta: Theta, judge: Judge) -> Iterator[tuple[Mirrored, bool]]:
    """Ever sharper ones, each with whether a higher working precision would sharpen it further."""
    roots, labels_open = _roots(run.inputs, bits := 256 * ceil(working_bits() / 128))
    judge.open |= labels_open
    with precision(bits):
        weak = _weak(roots, run.z)
        mirrored = weak and _mirrored(run, weak)
    if weak and mirrored:
        yield mirrored, True
        if all(z.rel_one_accuracy_bits() > _GOAL + 20 for z in weak):
            return
    if rough := _in_doubles(run, theta, roots, judge):
        classical, second = rough
        with_second = [*map(_with_second_order, classical, second, roots.balls)]
        yield _mirrored(run, with_second), False
        if all(x.rad() > 2 * z.rad() for x, z in zip(with_second, classical)):  # the series limits it, not the doubles
            return
    if sharp := _in_balls(run, theta, judge):
        yield _mirrored(run, [*map(_with_second_order, sharp, second, roots.balls)] if rough else sharp), False
