"""The polygons about two places. Doubles choose their corners, which are then exact."""

from cmath import exp, pi
from math import floor, log2
from typing import NamedTuple

import sympy as sp

from symtba.errors import InputError
from symtba.solvers.cycles.places import Places

_CLEARLY_NEARER = 1.5  # than the next candidate
_RADIUS = 0.45  # of a turn, in distances to the next place
_CORNERS = 6  # of a turn
_BITS = 24  # of a corner, relative to the smaller turn
_CLOSEST = 2**-20  # two places, relative to their size, for which doubles still lay a path


class Loops(NamedTuple):
    """The two places, and the corners of the loop and of the figure of eight. Both start midway."""

    ends: tuple[complex, complex]
    loop: list[sp.Expr]
    eight: list[sp.Expr]


def show(z: complex) -> str:
    size = abs(z)
    real, imaginary = (part if abs(part) > 1e-9 * size else 0 for part in (z.real, z.imag))
    return f"{real:.6g}{imaginary:+.6g}i".removesuffix("+0i") if real or not imaginary else f"{imaginary:.6g}i"


def nearest(candidates: list[complex], rough: complex, what: str) -> int:
    """Return the index of the one that is meant, or refuse a rough value that fits two."""
    first, *others = sorted(range(len(candidates)), key=lambda i: abs(candidates[i] - rough))
    if others and abs(candidates[others[0]] - rough) <= _CLEARLY_NEARER * abs(candidates[first] - rough):
        both = " and ".join(show(candidates[i]) for i in (first, others[0]))
        raise InputError(f"the {what} {show(rough)} fits both {both}; give it more closely")
    return first


def _meant(places: Places, rough: complex) -> complex:
    candidates = places.near(rough)
    if not candidates:
        raise InputError("the curve has no turning point and no pole; name a cycle by its path")
    return candidates[nearest(candidates, rough, "place")]


def around(places: Places, rough: tuple[complex, complex]) -> Loops:
    a, b = (_meant(places, z) for z in rough)
    if abs(b - a) <= _CLOSEST * 2**-20 * max(abs(a), abs(b)):
        raise InputError(f"both places are the point {show(a)}; if two turning points coincide there, change a value")
    radii = [_RADIUS * min(abs(z - end) for z in places.near(end)[1:]) for end in (a, b)]
    if min(radii) < _CLOSEST * max(abs(a), abs(b)):
        raise InputError("two turning points or poles nearly coincide at an end of the cycle; name it by its path")
    unit, direction = sp.S(2) ** (floor(log2(min(radii))) - _BITS), (b - a) / abs(b - a)

    def exact(z: complex) -> sp.Expr:
        return unit * round(z.real / float(unit)) + sp.I * unit * round(z.imag / float(unit))

    def turn(centre: complex, arm: complex, sense: int) -> list[sp.Expr]:
        return [exact(centre + arm * exp(2j * pi * sense * (k % _CORNERS) / _CORNERS)) for k in range(_CORNERS + 1)]

    middle, about_b = exact((a + b) / 2), turn(b, -radii[1] * direction, 1)
    loop, eight = ([middle, *about_b, middle, *turn(a, radii[0] * direction, sense), middle] for sense in (1, -1))
    for z in places.near((a + b) / 2):
        along = (z - a) / (b - a)
        if _CLOSEST < along.real < 1 - _CLOSEST and abs(along.imag) < _CLOSEST:
            raise InputError(f"the turning point or pole {show(z)} lies between the two; name the cycle by its path")
    return Loops((a, b), loop, eight)
