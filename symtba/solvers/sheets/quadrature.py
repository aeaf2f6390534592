"""Integrals along the sheets, with proved errors: of x, and of the x^j/W'(x) to which every correction reduces.

No branch point lies within 2.5 steps of the start of a step, and there |x| is below a bound on the roots. So a few
Taylor terms, with Cauchy's estimate for the rest, enclose each sheet along the step, and Newton's method on balls
sharpens that. The same bound gives the error of Gauss's rule. At c = +-1 a substitution removes the weight's inverse
square root.
"""

from collections.abc import Sequence
from math import ceil, log2, prod
from typing import NamedTuple

from flint import acb, acb_poly, arb
from sympy.combinatorics import Permutation

from symtba.balls.enclosures import disc
from symtba.balls.polynomials import Unresolved
from symtba.balls.precision import doubling, working_bits
from symtba.progress import advance
from symtba.solvers.sheets.curve import Curve
from symtba.solvers.sheets.integrands import Fraction
from symtba.solvers.sheets.series import INNER, RADIUS, gauss_rule, largest, remainder, root_bound, series_of_root

MOST_STEPS = 20_000
_CAUTION = 0.99  # of the longest step, so that its rounded end is still within reach
_FEWEST_TERMS, _FEWEST_BITS = 16, 8  # of the series that encloses a sheet, and of W' on that enclosure

# For each sheet the integrals of x, of the x^j/W'(x), and of the fractions. The row is empty where they diverge.
Integrals = list[list[acb]]


class Integrands(NamedTuple):
    """Besides x, the x^j/W'(x) for j < `powers` and the `fractions` are integrated."""

    powers: int = 0
    fractions: Sequence[Fraction] = ()

    @property
    def size(self) -> int:
        return 1 + self.powers + len(self.fractions)


class Walk:
    """A walk of all sheets together, from one point c to the next. `sums` gathers the integrals on the way."""

    def __init__(
        self, curve: Curve, points: Sequence[acb], c: acb, x: Sequence[acb], integrands: Integrands, goal: int
    ) -> None:
        """`goal` is the number of bits to which each step is integrated."""
        self.curve, self.points, self.integrands, self.goal = curve, points, integrands, goal
        self.c, self.x = c, list(x)
        self.W, self.scale, self.steps = curve.W(), curve.scale.ball(), 0
        self.w, self.slope = [acb_poly([w]) for w in self.W.coeffs()[::-1]], self.W.derivative()
        self.sums: Integrals = [[acb(0)] * integrands.size for _ in x]

    def fork(self) -> "Walk":
        return Walk(self.curve, self.points, self.c, self.x, self.integrands, self.goal)

    def _enclosing(self, coefficients: Sequence[acb_poly], bound: arb, x0: acb) -> tuple[acb_poly, acb, int]:
        """Return a short series, the ball of its error, and the steps of Newton's method that then reach the goal."""
        for terms in doubling(_FEWEST_TERMS, 2 * working_bits()):
            series, error = series_of_root(coefficients, x0, terms), disc(acb(0), bound * remainder(terms))
            slopes = [self.slope(series(acb(u)) + error) for u in (0, 1)]
            if (bits := min(slope.rel_accuracy_bits() for slope in slopes)) >= _FEWEST_BITS:
                return series, error, ceil(log2(1 + (self.goal + _FEWEST_BITS) / (bits - 2)))
        raise Unresolved

    def _sharp(self, x: acb, C: acb, rounds: int) -> acb:
        for _ in range(rounds):
            middle = x.mid()
            x = middle - (self.W(middle) - C) / self.slope(x)
        return x

    def _rule(self, step: acb, sign: int) -> tuple[list[tuple[acb, acb]], arb]:
        """Return Gauss's rule with the weight (sign (1 - c^2))^(-1/2) in it, and its error. A step may start at +-1."""
        factors = [(sign * (1 - self.c), -sign * step), (1 + self.c, step)]  # each is constant + slope u
        singular = any(constant.is_zero() for constant, _ in factors)
        factors = [(slope, acb(0)) if constant.is_zero() else (constant, slope) for constant, slope in factors]
        nodes, error = gauss_rule(self.goal, working_bits(), singular=singular)
        (a, da), (b, db) = factors
        weighted = [(acb(u), w * step * (a + da * u).rsqrt() * (b + db * u).rsqrt()) for u, w in nodes]
        least = prod((abs(constant) - INNER * abs(slope)).sqrt() for constant, slope in factors)
        return weighted, error * abs(step) / least

    def _add(self, sums: list[acb], x: acb, weight: acb) -> None:
        """Add the terms of one node to the sums of one sheet."""
        powers, fractions = self.integrands
        slope = self.slope(x)
        sums[0] += weight * x
        term = weight / slope
        for j in range(1, powers + 1):
            sums[j] += term
            term *= x
        for j, f in enumerate(fractions, powers + 1):
            sums[j] += weight * f.numerator(x) / slope**f.power

    def _sizes(self, bound: arb, stride: arb) -> list[arb]:
        """Bound each integrand on the inner radius. With C = Lambda c, x^(j-1)/W' is d(x^j)/dC over j."""
        powers, fractions = self.integrands
        inverse_slope = bound / ((RADIUS - INNER) * stride)  # by Cauchy's estimate
        of_powers = [inverse_slope * bound**j / (j + 1) for j in range(powers)]
        of_fractions = [largest(f.numerator, bound) * inverse_slope**f.power for f in fractions]
        return [bound, *of_powers, *of_fractions]

    def _step(self, step: acb, sign: int) -> None:
        """Move all sheets on. For sign 0 nothing is added to the sums."""
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise Unresolved
        advance("Periods", self.steps / (self.steps + 30))
        C = acb_poly([self.scale * self.c, self.scale * step])
        coefficients = [*self.w[:-1], self.w[-1] - C]
        bound = root_bound(coefficients)
        nodes, error = self._rule(step, sign) if sign else ([], arb(0))
        sizes = self._sizes(bound, abs(C[1]))
        for i, x0 in enumerate(self.x):
            series, spread, rounds = self._enclosing(coefficients, bound, x0)
            self.sums[i] = [disc(total, size * error) for total, size in zip(self.sums[i], sizes)]
            for u, weight in nodes:
                self._add(self.sums[i], self._sharp(series(u) + spread, C(u), rounds), weight)
            self.x[i] = self._sharp(series(acb(1)) + spread, C(acb(1)), rounds + 1)
        self.c += step

    def _reach(self, *, weighted: bool) -> arb:
        """Return the longest step from here."""
        poles = [z for z in (acb(-1), acb(1)) if weighted and z != self.c]
        return (min(abs(self.c - z).lower() for z in (*self.points, *poles)) / RADIUS).lower()

    def to(self, *corners: acb, sign: int = 0) -> "Walk":
        for corner in corners:
            while self.c != corner:
                left, reach = corner - self.c, self._reach(weighted=sign != 0)
                if not reach > 0:
                    raise Unresolved
                share = (_CAUTION * reach / abs(left)).min(1)
                ahead = corner if abs(left) < reach else (self.c + left * share).mid()
                self._step(ahead - self.c, sign)
                self.c = ahead
        return self

    def _halfway_round(self, end: int, sign: int) -> list["Walk"]:
        """Return the walks from here to the far side of c = +-1, above that point and below it."""
        radius = self.c - end
        sides = (acb(end, side * radius.real) for side in (1, -1))
        return [self.fork().to(side, end - radius, sign=sign) for side in sides]

    def meeting(self, end: int) -> list[list[int]]:
        """Return the groups of sheets that meet at c = +-1, which is at most a step from here.

        A turn around that point permutes each group in a cycle.
        """
        above, below = self._halfway_round(end, 0)
        turned = []
        for arrived in above.x:
            met = [i for i, x in enumerate(below.x) if x.overlaps(arrived)]
            if len(met) != 1:
                raise Unresolved
            turned += met
        return Permutation(turned).cyclic_form

    def _round_pinch(self, end: int, sign: int) -> Integrals:
        """Return the integrals from a pinch to here, as half of those around it.

        That is right for any function that is analytic there, as the weight changes its sign on a turn. So it holds
        for a sheet that meets no other, and for the sum over a group that meets, but not for one of its members.
        """
        above, below = self._halfway_round(end, sign)
        return [[-(x + z) / 2 for x, z in zip(*rows)] for rows in zip(above.sums, below.sums)]

    def _into_pinch(self, end: int, sign: int) -> Integrals:
        """Return the integral of x from a pinch to here. The walk comes so close that the rest is negligible."""
        close = end + (self.c - end) * arb(2) ** (2 * (_FEWEST_BITS - self.goal))
        inward = self.fork().to(close.mid(), sign=sign)
        bound = root_bound([*self.w[:-1], acb_poly([2 * abs(self.scale) + abs(self.w[-1][0])])])
        rest = 2 * bound * abs(inward.c - end).sqrt()
        return [[disc(-x, rest) for x in row] for row in inward.sums]

    def from_end(self, end: int, sign: int) -> tuple[Integrals, "Walk"]:
        """Return the integrals from c = +-1 to here, which is at most a step from there, and the walk at that end."""
        if end in self.curve.special:
            integrate = self._round_pinch if self.integrands.fractions else self._into_pinch
            return integrate(end, sign), self
        at_end = self.fork().to(acb(end))
        outward = at_end.fork()
        outward._step(self.c - end, sign)
        return outward.sums, at_end
