"""What each exponent is to lie nearest to: a_i/hbar, the mean over phi of a root of chi(x) = E (cos phi + i0).

It comes from the first of three sources that is sharp enough.

1. The first term in E^2 holds at weak coupling. It alone can part two choices that differ by a high power of a small E.
2. A quadrature in doubles serves most other points, and makes a scan about five times faster than balls would.
3. The proved quadrature in balls decides the near ties that are left.

For the real Mathieu equation, a count of the band edges gives Bloch's index instead, which holds next to an edge too.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from math import ceil, prod, sqrt
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.enclosures import disc
from symtba.balls.polynomials import Unresolved
from symtba.balls.precision import precision, working_bits
from symtba.balls.signs import SignTest, SymmetricBalls, with_symmetries
from symtba.balls.tridiagonal import count_below
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.exponents.rough import rough_means
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.roots import Roots
from symtba.solvers.sheets import sheet_periods
from symtba.solvers.sheets.curve import Curve, Parting

_WEAK = 0.05  # the first-order shift of a root, as a share of its distance to the others
_ASYMPTOTIC = 0.05  # the term in hbar^2 is used while it is below this share of the classical shift
_APART = 30  # targets in doubles must be this many times their errors apart
_GOAL, _SECONDS = 30, 10  # the bits of a run in balls beyond those that part the exponents, and its longest time


def _mirrored(run: Monodromy, balls: list[acb]) -> SymmetricBalls:
    """Give the targets the symmetries of the roots, where the path does not bend around their sheets."""
    return with_symmetries(balls, real=run.real, alternating=run.alternating)


def bloch(run: Monodromy) -> SymmetricBalls | None:
    """Return the middle of the band in which -c_2 lies, or a point above its gap."""
    level, L = -run.inputs.c()[2], run.z.real.sqrt()
    definite_from = ceil(sqrt(float((abs(level) + 4 * L).upper()))) + 2  # the row from which Sturm's count is sure

    def edges_below(rows: int, exponent: float) -> int | None:
        return count_below([acb(k + exponent) ** 2 for k in range(-rows, rows + 1)], run.z, level)

    for rows in (definite_from + 4, definite_from + working_bits() // 2):  # the second is for a level next to an edge
        periodic, antiperiodic = edges_below(rows, 0), edges_below(rows, 0.5)
        if periodic is not None and antiperiodic is not None:
            edges = periodic + antiperiodic
            target = acb(edges / 4, 0 if edges % 2 else 1)
            return SymmetricBalls([target, -target], [None] * 2, [None] * 2)
    return None


def _weak(roots: Roots, z: acb) -> list[acb] | None:
    """Return lambda - z chi''/chi'^3, with room for the next term, if the coupling is weak at every root."""
    targets = []
    for i, root in enumerate(roots.balls):
        gaps = [root - other for k, other in enumerate(roots.balls) if k != i]
        slope, nearness = prod(gaps), sum(1 / abs(gap) for gap in gaps)
        weakness = 2 * abs(z).sqrt() * nearness / abs(slope)
        if not weakness < _WEAK:
            return None
        first_order = -2 * z * sum(1 / gap for gap in gaps) / slope**2
        targets.append(disc(root + first_order, 8 * weakness**4 / nearness))
    return targets


def _with_second_order(classical: acb, second: acb, root: acb) -> acb:
    """Add the term in hbar^2 where the series is of use, and then room for the term in hbar^4."""
    ratio = abs(second.mid()) / abs((classical - root).mid())
    return disc(classical + second, abs(second) * ratio) if ratio < _ASYMPTOTIC else classical


def _in_doubles(run: Monodromy, theta: Theta, roots: Roots, signs: SignTest) -> tuple[list[acb], list[acb]] | None:
    """Return the classical values, and the terms in hbar^2."""
    scale = complex(2 * run.log_L.exp())
    real = bool(run.real and run.z.real > 0)
    W = tuple(c.rough for c in run.inputs.moduli)
    if len(roots.runs()) < run.N:
        sheets = Curve(run.inputs, sp.exp(run.N * theta.exact)).parting(roots, signs)
    else:
        sheets = [Parting(root, acb(0), 1) for root in roots.balls]
    with np.errstate(all="ignore"):
        found = rough_means(W, scale.real if real else scale, sheets, real=real)
    if found is None or not np.isfinite(found).all():
        return None
    distances = abs(found.means[:, None] - found.means) + np.diag([np.inf] * run.N)
    if (distances.min(axis=1) < _APART * found.error).any():
        return None
    means, second, errors = (x.tolist() for x in found)
    return [disc(acb(mean), arb(error)) for mean, error in zip(means, errors)], [*map(acb, second)]


def _in_balls(run: Monodromy, theta: Theta, signs: SignTest) -> list[acb] | None:
    """Return the classical values by the proved quadrature, if that is affordable."""
    closest = min(abs(x - z).lower() for x, z in combinations(run.logarithms.balls, 2))
    goal = _GOAL
    if closest > 0:
        goal += max(0, ceil(-float(closest.log_base(2))))
    curve = Curve(run.inputs, sp.exp(run.N * theta.exact))
    if run.N > limits.PERIOD_RANK + 1 or sheet_periods.estimated_seconds(curve, goal, corrections=False) > _SECONDS:
        return None
    with precision(sheet_periods.working_bits_for(goal) + working_bits()):
        try:
            found = sheet_periods.values_now(curve, {}, goal, dual=False)
        except Unresolved:
            signs.open = True
            return None
    signs.open |= found.labels_open
    classical = [z for z in found.a[0] if z is not None and z.is_finite()]
    return classical if len(classical) == run.N else None


@lru_cache(maxsize=4)  # a scan in theta asks again
def _roots(inputs: Inputs, bits: int) -> tuple[Roots, bool]:
    signs = SignTest()
    with precision(bits):
        return Roots(inputs, signs), signs.open


class Targets(NamedTuple):
    balls: SymmetricBalls
    sharpens: bool  # whether a higher working precision would make them sharper


def targets(run: Monodromy, theta: Theta, signs: SignTest) -> Iterator[Targets]:
    """Yield ever sharper targets, for as long as sharper ones can be had."""
    bits = 256 * ceil(working_bits() / 128)  # twice the working precision, in steps that the cache meets again
    roots, labels_open = _roots(run.inputs, bits)
    signs.open |= labels_open
    with precision(bits):
        weak = _weak(roots, run.z)
        mirrored = _mirrored(run, weak) if weak else None
    if mirrored:
        yield Targets(mirrored, sharpens=True)
        if all(z.rel_one_accuracy_bits() > _GOAL + 20 for z in mirrored.balls):  # no quadrature would beat these
            return
    second = [acb(0)] * run.N
    if rough := _in_doubles(run, theta, roots, signs):
        classical, second = rough
        with_second = [*map(_with_second_order, classical, second, roots.balls)]
        yield Targets(_mirrored(run, with_second), sharpens=False)
        if all(x.rad() > 2 * z.rad() for x, z in zip(with_second, classical)):  # the series limits it, not the doubles
            return
    if sharp := _in_balls(run, theta, signs):
        yield Targets(_mirrored(run, [*map(_with_second_order, sharp, second, roots.balls)]), sharpens=False)
