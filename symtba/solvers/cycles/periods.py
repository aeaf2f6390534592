"""The periods on one cycle, to so many digits.

Where Hermite's reduction applies, all orders are exact combinations of a few integrals. Elsewhere each S_n is
integrated.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import sympy as sp
from flint import acb, arb

from symtba.balls.polynomials import Unresolved
from symtba.balls.precision import bits_for, missing_digits, precision, working_bits
from symtba.errors import ConvergenceError, InputError
from symtba.exact.any_ode.differentials import Coordinates, Differentials
from symtba.exact.any_ode.field import Fraction
from symtba.progress import advance
from symtba.solvers.coefficients import Coefficients
from symtba.solvers.cycles.roots import Roots
from symtba.solvers.cycles.walk import Logarithm, Walk
from symtba.solvers.inputs import as_ball

_GUARD_BITS = 64
_SMALL = 10  # a period that is so many digits below its terms, and two more for each order, may be given as zero
_MOST_RUNS = 6
_T = TypeVar("_T")


class Cycle(NamedTuple):
    """A polygon, and a ball that tells the root w at its first corner from the others.

    For a difference equation, `logarithm` is about step S_(-1) there, which names its branch.
    """

    corners: Sequence[sp.Expr]
    root: acb
    logarithm: complex = 0


class Period(NamedTuple):
    value: acb
    floor: arb  # the size from which its digits are counted, if it is smaller


def _which(roots: Sequence[acb], root: acb) -> int:
    met = [i for i, x in enumerate(roots) if x.overlaps(root)]
    if len(met) != 1:
        raise Unresolved
    return met[0]


def _with_enough_bits(first: int, attempt: Callable[[], tuple[_T, float]]) -> _T:
    """Return the first result that lacks no digits, as the precision rises. An attempt gives both."""
    bits = first
    for _ in range(_MOST_RUNS):
        lacking = float("inf")
        with precision(bits), suppress(Unresolved):
            result, lacking = attempt()
        if lacking <= 0:
            return result
        bits += min(bits_for(min(lacking, bits)) + _GUARD_BITS // 2, 2 * bits)
    raise ConvergenceError("the periods cancel beyond the precision cap; keep the path farther from the turning points")


class Periods:
    """The terms of an equation that has no symbols left, each as coordinates in some integrands."""

    def __init__(self, differentials: Differentials) -> None:
        self.differentials, self.reduces = differentials, differentials.reduces
        curve = differentials.curve
        self.terms: list[Fraction] = [0 * curve.u if curve.step else curve.u]  # a logarithm is integrated apart
        self._coordinates: list[Coordinates] = []

    def extend(self, order: int) -> None:
        curve = self.differentials.curve
        self.terms = [self.terms[0], *curve.terms(order)]
        try:
            for term in self.terms[len(self._coordinates) :] if self.reduces else ():
                advance("Integrating by parts", (len(self._coordinates) / len(self.terms)) ** 3)
                self._coordinates.append(self.differentials.reduce(curve.by_root(term)).coordinates)
        except InputError:  # as for a repeated zero that the form of V hides
            self.reduces = False

    def _walk(
        self, cycle: Cycle, integrands: Sequence[Fraction], goal: int, *, with_logarithm: bool = False
    ) -> tuple[Walk, bool]:
        """Return the finished walk, and whether it has come back to its root."""
        curve, coefficients = self.differentials.curve, Coefficients(self.differentials)
        roots, corners = Roots(curve, coefficients), [*map(as_ball, cycle.corners)]
        point = coefficients.at(corners[0])
        at_start = roots.all(point)
        sheet = _which(at_start, cycle.root)
        point[-1] = at_start[sheet]
        logarithms = (
            [Logarithm(roots, coefficients.function(curve.u), point, cycle.logarithm)] if with_logarithm else []
        )
        walk = Walk(roots, [*map(coefficients.function, integrands)], self.differentials.poles, goal, logarithms)
        return walk, _which(at_start, walk.along(corners, at_start[sheet])) == sheet

    def winds(self, cycle: Cycle) -> bool:
        """Tell whether S_(-1) of a difference equation ends on another branch of its logarithm."""
        with precision(3 * _GUARD_BITS):
            walk, _ = self._walk(cycle, [], _GUARD_BITS, with_logarithm=True)
            return bool(abs(walk.logarithms[0].value - cycle.logarithm) > 1)

    def closes(self, cycle: Cycle) -> bool:
        _, closed = _with_enough_bits(3 * _GUARD_BITS, lambda: (self._walk(cycle, [], _GUARD_BITS), 0))
        return closed

    def _once(self, cycle: Cycle, goal: int) -> list[Period]:
        if not self.reduces:
            walk, _ = self._walk(cycle, self.terms, goal)
            sums, sizes = walk.sums, walk.sizes
        else:
            keys = sorted({key for coordinates in self._coordinates for key in coordinates})
            walk, _ = self._walk(cycle, [self.differentials.basis(*key) for key in keys], goal)
            sums, sizes = [], []
            for coordinates in self._coordinates:
                weights = [walk.coefficients.constant(coordinates[key]) if key in coordinates else 0 for key in keys]
                sums.append(sum((c * x for c, x in zip(weights, walk.sums)), acb(0)))
                sizes.append(sum((abs(c) * x for c, x in zip(weights, walk.sizes)), arb(0)))
        if step := self.differentials.curve.step:
            walk, _ = self._walk(cycle, [], goal, with_logarithm=True)
            sums[0], sizes[0] = walk.sums[0] / as_ball(step), walk.sizes[0] / abs(as_ball(step))
        floors = ((size / arb(10) ** (_SMALL + 2 * i)).min(1).lower() for i, size in enumerate(sizes))
        return [*map(Period, sums, floors)]

    def on(self, cycle: Cycle, digits: int) -> dict[int, Period]:
        """Return the periods of the terms so far, on a cycle that closes."""

        def attempt() -> tuple[dict[int, Period], float]:
            found = dict(enumerate(self._once(cycle, working_bits() - _GUARD_BITS // 2), -1))
            return found, max(missing_digits(x.value, digits, x.floor) for x in found.values())

        cancelled_bits = (2 if self.reduces else 8) * len(self.terms)
        return _with_enough_bits(bits_for(digits + _SMALL) + _GUARD_BITS + cancelled_bits, attempt)
