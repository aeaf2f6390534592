"""The Borel-Pade sum of the series of periods. Its error is an estimate, from several approximants."""

from cmath import phase
from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import factorial, gcd
from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from symtba.balls.enclosures import disc
from symtba.balls.polynomials import Unresolved
from symtba.balls.precision import bits_for, missing_digits, precision
from symtba.errors import ConvergenceError
from symtba.solvers.borel.pade import Pade
from symtba.solvers.cycles.periods import Cycle, Periods
from symtba.solvers.inputs import as_ball

_ORDERS = 20, 40, 64, 96, 128
_MOST_TERMS = 5000  # in all the S_n together, beyond which the order is not raised if each must be integrated
_FEWEST_COEFFICIENTS = 6
_CAUTION = 10  # times the spread of the approximants
_WIDEST, _LATERAL, _NARROW, _ON_THE_RAY = 0.75, 0.05, 0.005, 1e-9  # angles from the ray of hbar
_SHARES = 0.3, 0.6, 0.9  # of a free sector, at which a ray is tried
_SAME_POLE = 0.08  # the relative distance within which a pole of one approximant is that of another

Ray = tuple[float, ...]  # its angle, and those of any others that cannot be told from it


class Sums(NamedTuple):
    """The sum, or on a singular ray the sums above and below it; and the order that was summed."""

    values: tuple[acb, ...]
    order: int
    ends: bool = False

    @property
    def error(self) -> arb:
        return max(z.rad() for z in self.values)


def _approximants(terms: Mapping[int, acb], present: Sequence[int]) -> list[Pade]:
    """Return that of all the terms, its next three neighbours, and one that is well below."""
    stride = gcd(*(n - present[0] for n in present)) or 1
    first, last = (present[0] - 1) % stride, present[-1]
    unit = (factorial(last - 1) / abs(terms[last])).root(max(1, last - 1)).mid()
    count = (last - 1) // stride + 1
    found = []
    for fewer in sorted({0, 1, 2, 3, max(4, count // 7)}) if count >= _FEWEST_COEFFICIENTS else ():
        q = {n: -terms[n].mid() if n in present else acb(0) for n in range(1, last - stride * fewer + 1)}
        with suppress(Unresolved):
            found.append(Pade(q, unit, stride, first))
    return found


def _singular_angles(approximants: Sequence[Pade]) -> list[tuple[float, float]]:
    """Return the angle and its spread of each pole near the ray that all approximants have, the nearest first."""
    best, *others = ([complex(p) for p in x.poles] for x in approximants)
    found = []
    for pole in sorted(best, key=abs):
        twins = [min(poles, key=lambda p: abs(p - pole)) for poles in others]
        if abs(phase(pole)) < _WIDEST and all(abs(p / pole - 1) < _SAME_POLE for p in twins):
            found.append((phase(pole), max(abs(phase(p / pole)) for p in twins)))
    return found


def _rays(singular: list[tuple[float, float]]) -> list[list[Ray]]:
    """Return the rays that would do for the sum, or for each lateral sum. No singularity lies between those of one.

    A ray far from the cuts is the best, as the poles that make up a cut stray from it.
    """
    angles = [angle for angle, _ in singular]
    angle, spread = next((x for x in singular if abs(x[0]) < _LATERAL), (1, 0))
    if abs(angle) > 4 * spread + _ON_THE_RAY:
        edges = [side * min([_WIDEST, *(side * x for x in angles if side * x > 0)]) for side in (1, -1)]
        return [[(_ON_THE_RAY, -_ON_THE_RAY), *((share * edge,) for edge in edges for share in _SHARES)]]
    found = []
    for side in (1, -1):
        edge = min([_WIDEST, *(side * x for x in angles if side * x > _LATERAL)])
        in_doubt = [side * _NARROW] if any(_NARROW < side * x <= _LATERAL for x in angles) else []
        found.append([(side * (_LATERAL + share * (edge - _LATERAL)), *in_doubt) for share in (0, *_SHARES)])
    return found


def _estimate(approximants: Sequence[Pade], rays: Sequence[Ray]) -> acb:
    """Return the sum along the ray on which the approximants agree best."""
    angles = [angle for ray in rays for angle in ray]
    values = [dict(zip(angles, x.along_rays(angles))) for x in approximants]

    def on(ray: Ray) -> acb:
        best = values[0][ray[0]]
        spread = max((of_one[angle] - best).abs_upper() for of_one in values for angle in ray)
        return disc(best.mid(), _CAUTION * spread)

    return min(map(on, rays), key=acb.rad)


def _summed(Pi: Mapping[int, acb], hbar: acb) -> Sums | None:
    order = max(Pi)
    terms = {n: x * hbar**n for n, x in Pi.items()}
    present = [n for n, x in Pi.items() if n > 0 and not x.contains(0)]
    if not present or present[-1] <= order // 2:
        return Sums((sum((terms[n] for n in (-1, 0, *present)), acb(0)),), order, ends=True)
    approximants = _approximants(terms, present)
    if len(approximants) < 3:
        return None
    sums = (_estimate(approximants, rays) for rays in _rays(_singular_angles(approximants)))
    return Sums(tuple(terms[-1] + terms[0] + z for z in sums), order)


def borel_sums(periods: Periods, cycle: Cycle, hbar: sp.Expr, digits: int, least: int) -> Sums:
    """Raise the order, from at least this one, until the sum has the digits or gains no more."""
    best = None
    least = max(least, 2 * max(j for _, j in periods.differentials.curve.a) + 2)  # a late term may yet enter
    for order in sorted({max(least, order) for order in _ORDERS}):
        periods.extend(order)
        sharp = digits + order + 10  # a Pade table is badly conditioned
        Pi = {n: x.value for n, x in periods.on(cycle, sharp).items()}
        with precision(2 * bits_for(sharp)):
            found = _summed(Pi, as_ball(hbar))
        if found and best and not found.error < best.error / 2:
            best = found if found.error < best.error else best
            break
        best = found or best
        is_large = not periods.reduces and sum(len(x.top) for x in periods.terms) > _MOST_TERMS
        if best and (is_large or all(missing_digits(z, digits - 1, floor=1) <= 0 for z in best.values)):
            break
    if not best or not all(z.rad() < abs(z).max(1) / 10 for z in best.values):
        raise ConvergenceError(
            "the Borel sum does not settle on any digit; take a smaller hbar, or leave its value out"
        )
    return best
