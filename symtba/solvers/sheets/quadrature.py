"""Integrals along the sheets, with proved errors: of x, and of the x^j/W'(x) to which every correction reduces.

No branch point lies within 2.5 steps of the start of a step, and there |x| is below a bound on the roots. So a few
Taylor terms, with Cauchy's estimate for the rest, enclose each sheet along the step, and Newton's method on balls
sharpens that. The same bound gives the error of Gauss's rule. At c = +-1 a substitution removes the weight's inverse
square root, and at infinity a whole series is integrated term by term, which gives the continuation of growing terms.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil, inf, log2, prod
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly

from symtba.balls import doubling, working_bits
from symtba.balls.polynomials import Unresolved, disc
from symtba.progress import advance
from symtba.solvers.sheets.curve import Curve, detours
from symtba.solvers.sheets.integrands import Fraction

RADIUS, _INNER = 2.5, 2.25  # in steps: that free of singularities, and that on which the integrands are bounded
MOST_STEPS = 20_000
_FEWEST_TERMS, _FEWEST_BITS = 16, 8  # of the series that encloses a sheet, and of W' on that enclosure

# For each sheet the integrals of x, of the x^j/W'(x), and of the fractions. The row is empty where they diverge.
Integrals = list[list[acb]]


class Integrands(NamedTuple):
    """What is integrated besides x: the x^j/W'(x) for j < `powers`, and the `fractions`."""

    powers: int = 0
    fractions: Sequence[Fraction] = ()

    @property
    def size(self) -> int:
        return 1 + self.powers + len(self.fractions)


def _times(f: acb_poly, g: acb_poly, terms: int) -> acb_poly:
    return (f.truncate(terms) * g.truncate(terms)).truncate(terms)


def _solved(coefficients: Sequence[acb_poly], x0: acb, terms: int) -> acb_poly:
    """The series x that starts with x0 and makes sum coefficients[a] x^(N-a) vanish, by Newton's doubling."""
    x, inverse, known = acb_poly([x0]), acb_poly(), 1
    while known < terms:
        wanted, value, slope = min(2 * known, terms), coefficients[0], acb_poly()
        for c in coefficients[1:]:
            slope, value = _times(slope, x, known) + value, _times(value, x, wanted) + c
        if known == 1:
            inverse = acb_poly([1 / slope[0]])
        else:  # the terms that are known to cancel are dropped, so that their balls do not spread
            excess = _times(slope, inverse, known).right_shift(known // 2)
            inverse -= _times(inverse, excess, known // 2).left_shift(known // 2)
        x -= _times(value.right_shift(known), inverse, wanted - known).left_shift(known)
        known = wanted
    return x


def _root_bound(coefficients: Sequence[acb_poly]) -> arb:
    """Fujiwara's, for all values of the series' variable within the radius."""
    sizes = (sum(abs(c) * RADIUS**n for n, c in enumerate(f.coeffs())) for f in coefficients[1:])
    return 2 * max(arb(size).upper().root(a).upper() for a, size in enumerate(sizes, 1) if size != 0)


def _largest(f: acb_poly, radius: arb) -> arb:
    """Return a bound on f for |x| <= radius."""
    return arb_poly([c.abs_upper() for c in f.coeffs()])(radius)


def _tail(terms: int) -> arb:
    """What follows so many terms of a series that is at most 1 on the inner radius."""
    return arb(_INNER) ** -terms / (1 - 1 / arb(_INNER))


def _inverse_root(constant: acb, slope: acb, terms: int) -> acb_poly:
    """(constant + slope u)^(-1/2)."""
    series, ratio = [constant.rsqrt()], -slope / constant
    for n in range(1, terms):
        series.append(series[-1] * ratio * (2 * n - 1) / (2 * n))
    return acb_poly(series)


@lru_cache(maxsize=8)
def _gauss(goal: int, bits: int, singular: bool) -> tuple[list[tuple[arb, arb]], arb]:
    """Nodes and weights on 0 < u < 1, for the weight 1 or u^(-1/2); and the error if |f| <= 1 on the inner radius.

    That holds an ellipse of this parameter, and the error is below 5 rho^(-2n) (Trefethen, SIAM Review 50, 2008).
    """
    rho = 2.6 if singular else 6.8
    n = 2 * ceil(goal / (4 * log2(rho)))
    rule = [arb.legendre_p_root(n, k, weight=True) for k in range(n)]
    nodes = [(t * t, 2 * w) for t, w in rule[: n // 2]] if singular else [((1 + t) / 2, w / 2) for t, w in rule]
    return nodes, 5 * arb(rho) ** (-2 * n)


class Walk:
    """All sheets together, from one point c to the next. `sums` gathers the integrals on the way."""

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
        """A short series, the ball of its error, and the steps of Newton's method that then reach the goal."""
        for terms in doubling(_FEWEST_TERMS, 2 * working_bits()):
            series, error = _solved(coefficients, x0, terms), disc(acb(0), bound * _tail(terms))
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
        """Gauss's, with the weight (sign (1 - c^2))^(-1/2) in it. A step may start at c = +-1."""
        factors = [(sign * (1 - self.c), -sign * step), (1 + self.c, step)]
        singular = any(constant.is_zero() for constant, _ in factors)
        (a, da), (b, db) = factors = [(slope, acb(0)) if x.is_zero() else (x, slope) for x, slope in factors]
        nodes, error = _gauss(self.goal, working_bits(), singular)
        most = abs(step) / prod((abs(constant) - _INNER * abs(slope)).sqrt() for constant, slope in factors)
        return [(acb(u), w * step * (a + da * u).rsqrt() * (b + db * u).rsqrt()) for u, w in nodes], error * most

    def _step(self, step: acb, sign: int) -> None:
        """For sign 0 nothing is added to the sums."""
        if (steps := self.steps + 1) > MOST_STEPS:
            raise Unresolved
        advance("Periods", steps / (steps + 30))
        C = acb_poly([self.scale * self.c, self.scale * step])
        coefficients = [*self.w[:-1], self.w[-1] - C]
        bound, (nodes, error) = _root_bound(coefficients), self._rule(step, sign) if sign else ([], arb(0))
        # With C = Lambda c, x^(j-1)/W' is d(x^j)/dC over j, which Cauchy's estimate bounds.
        powers, fractions = self.integrands
        inverse_slope = bound / ((RADIUS - _INNER) * abs(C[1]))
        sizes = [bound, *(inverse_slope * bound**j / (j + 1) for j in range(powers))]
        sizes += [_largest(f.numerator, bound) * inverse_slope**f.power for f in fractions]
        for i, x0 in enumerate(self.x):
            series, spread, rounds = self._enclosing(coefficients, bound, x0)
            sums = [disc(total, size * error) for total, size in zip(self.sums[i], sizes)]
            for u, weight in nodes:
                x = self._sharp(series(u) + spread, C(u), rounds)
                sums[0] += weight * x
                slope = self.slope(x)
                term = weight / slope
                for j in range(1, powers + 1):
                    sums[j] += term
                    term *= x
                for j, f in enumerate(fractions, powers + 1):
                    sums[j] += weight * f.numerator(x) / slope**f.power
            self.sums[i], self.x[i] = sums, self._sharp(series(acb(1)) + spread, C(acb(1)), rounds + 1)
        self.c, self.steps = self.c + step, steps

    def _reach(self, weighted: bool) -> arb:
        """The longest step from here."""
        poles = [z for z in (acb(-1), acb(1)) if weighted and z != self.c]
        return (min(abs(self.c - z).lower() for z in (*self.points, *poles)) / RADIUS).lower()

    def to(self, *corners: acb, sign: int = 0) -> "Walk":
        for corner in corners:
            while self.c != corner:
                left, reach = corner - self.c, self._reach(sign != 0)
                if not reach > 0:
                    raise Unresolved
                goal = corner if abs(left) < reach else (self.c + left * (0.99 * reach / abs(left)).min(1)).mid()
                self._step(goal - self.c, sign)
                self.c = goal
        return self

    def _from_pinch(self, end: int, sign: int) -> Integrals:
        """Return the integrals from a pinch to here, on the sheets that meet no other there."""
        outward = Walk(self.curve, self.points, acb(end), self.curve.simple_roots_at(end), self.integrands, self.goal)
        outward._step(self.c - end, sign)
        rows: Integrals = [[] for _ in self.x]
        for arrived, sums in zip(outward.x, outward.sums):
            met = [i for i, x in enumerate(self.x) if x.overlaps(arrived)]
            if len(met) != 1:
                raise Unresolved
            rows[met[0]] = sums
        return rows

    def from_end(self, end: int, sign: int) -> tuple[Integrals, "Walk"]:
        """The integrals from c = +-1 to here, which is at most a step from there; and the walk at that end."""
        if end in self.curve.special and self.integrands.fractions:
            return self._from_pinch(end, sign), self
        if end in self.curve.special:  # x has no series there. Come so close that the rest is negligible.
            inward = self.fork().to(
                (end + (self.c - end) * arb(2) ** (2 * (_FEWEST_BITS - self.goal))).mid(), sign=sign
            )
            bound = _root_bound([*self.w[:-1], acb_poly([2 * abs(self.scale) + abs(self.w[-1][0])])])
            rest = 2 * bound * abs(inward.c - end).sqrt()
            return [[disc(-x, rest) for x in row] for row in inward.sums], self
        at_end = self.fork().to(acb(end))
        outward = at_end.fork()
        outward._step(self.c - end, sign)
        return outward.sums, at_end

    def to_infinity(self) -> tuple[Integrals, list[acb]]:
        """The finite parts of the integrals from here on, and for each sheet the limit of x/c^(1/N).

        With v = (c/self.c)^(-1/N), x = X(v)/v and dy = N dv/v (1 - v^(2N)/self.c^2)^(-1/2).
        """
        N, C = self.curve.N, self.scale * self.c
        terms = ceil(self.goal / log2(_INNER)) + 2 * N
        tail = _tail(terms)
        coefficients = [w.left_shift(a) - C * (a == N) for a, w in enumerate(self.w)]
        bound, weight = _root_bound(coefficients), _inverse_root(acb(1), -1 / self.c**2, terms // (2 * N) + 1)
        weight = acb_poly([c * N for term in weight.coeffs() for c in (term, *[acb(0)] * (2 * N - 1))])
        first, turns = (
            _solved(coefficients, C.root(N), terms + 1).coeffs(),
            [acb(arb(2 * k) / N).exp_pi_i() for k in range(N)],
        )
        branches = [acb_poly([c * turns[k * (1 - n) % N] for n, c in enumerate(first)]) for k in range(N)]
        integrals, limits = [], []
        for x in self.x:
            X, *others = [X for X in branches if disc(X(acb(1)), bound * tail).overlaps(x)] or [None]
            if X is None or others:
                raise Unresolved
            series, power = [(X, bound, -1)], acb_poly([1])  # each times a power of v
            for j in range(1, self.integrands.powers + 1):
                power = _times(power, X, terms)
                f = (power * j - power.derivative().left_shift(1)) * (1 / (j * N * C))
                series.append((f, 12 * bound**j / abs(C), N - j))
            series += [self._far_out(f, X, bound, terms) for f in self.integrands.fractions]
            integrals.append(
                [self._finite_part(_times(f, weight, terms), 2 * N * size * tail, p) for f, size, p in series]
            )
            limits.append(X[0] / self.c.root(N))
        return integrals, limits

    def _far_out(self, f: Fraction, X: acb_poly, bound: arb, terms: int) -> tuple[acb_poly, arb, int]:
        """Return a fraction as a series in v, a bound on that, and the power of v that multiplies it."""
        N, C, degree = self.curve.N, self.scale * self.c, f.numerator.degree()
        series = acb_poly()
        for j, c in enumerate(reversed(f.numerator.coeffs())):
            series = _times(series, X, terms) + acb_poly([c]).left_shift(j)
        inverse_slope = (X - X.derivative().left_shift(1)) * (1 / (N * C))
        for _ in range(f.power):
            series = _times(series, inverse_slope, terms)
        size = _largest(f.numerator, bound / _INNER) * arb(_INNER) ** degree * (12 * bound / abs(C)) ** f.power
        return series, size, f.power * (N - 1) - degree

    def _finite_part(self, f: acb_poly, error: arb, lowest: int) -> acb:
        """Of the integral of v^(lowest - 1) f(v) from v(y) to 1: the term free of y and e^y, as y grows."""
        logarithm = -(2 * self.c).log() / self.curve.N
        total = sum(c / p if p else c * logarithm for p, c in enumerate(f.coeffs(), lowest))
        return disc(acb(total), error)


def integrals(curve: Curve, points: Sequence[acb], start: Walk, dual: bool) -> tuple[Integrals, Integrals, list[acb]]:
    """The means as for the a_i. With `dual`, the integrals over all y as for the Pi_i, and the sheets' limits."""
    corners = detours(points, -1, inf, curve.other_side)
    apex = [c for c in corners if c.real.is_zero()]  # of the detour around c = 0, if that is a branch point
    start.to(*apex)

    def margin(end: int) -> arb:
        return (min([arb(1), *(abs(z - end).lower() for z in points if z != end)]) / (1.01 * RADIUS)).lower()

    halves = []
    for end in (-1, 1):
        on_the_way = [c for c in corners[::end] if 0 < end * c.real < 1]
        walk = start.fork().to(*on_the_way, acb(end * (1 - margin(end))).mid(), sign=1)
        last, at_end = walk.from_end(end, 1)
        halves.append([[end * (x - z) for x, z in zip(*rows)] for rows in zip(walk.sums, last)])
    means = [[(x + z) / arb.pi() for x, z in zip(*rows)] for rows in zip(*halves)]
    if not dual:
        return means, [], []
    around = [acb(1, margin(1))] * (1 in curve.special)
    walk = at_end.fork().to(*around, acb(1 + margin(1)).mid())
    first, _ = walk.from_end(1, -1)
    far = max(arb(1), *(z.abs_upper() for z in points)) * arb(RADIUS) ** curve.N * 1.01
    walk.to(*(c for c in corners if c.real > 1), acb(far).mid(), sign=-1)
    last, limits = walk.to_infinity()
    return means, [[2 * sum(parts) for parts in zip(*rows)] for rows in zip(first, walk.sums, last)], limits
