"""Integrals along the sheets, with proved errors: of x, and of the x^j/W'(x) to which every correction reduces.

Each step expands the sheets in a Taylor series, and integrates term by term. No branch point lies within 2.5 steps,
and there |x| is below a bound on the roots, so Cauchy's estimate bounds the terms that are left out. The series at
c = +-1 takes the weight's inverse square root exactly, and that at infinity gives the continuation of growing terms.
"""

from collections.abc import Sequence
from math import ceil, inf, log2

from flint import acb, acb_poly, arb

from symtba.numeric.polynomials import Unresolved, disc
from symtba.numeric.sheets.curve import Curve, detours
from symtba.progress import advance

RADIUS, _INNER = 2.5, 2.25  # in steps: that free of singularities, and that on which the integrands are bounded
MOST_STEPS = 20_000
_PINCH_BITS = 16  # by which the series stay sharper than the distance of two sheets that are about to meet

Integrals = list[list[acb]]  # for each sheet: of x, and then of x^j/W'(x) for j = 0..2N-2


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


def _inverse_root(constant: acb, slope: acb, terms: int) -> acb_poly:
    """(constant + slope u)^(-1/2)."""
    series, ratio = [constant.rsqrt()], -slope / constant
    for n in range(1, terms):
        series.append(series[-1] * ratio * (2 * n - 1) / (2 * n))
    return acb_poly(series)


class Walk:
    """All sheets together, from one point c to the next. `sums` gathers the integrals on the way."""

    def __init__(self, curve: Curve, points: Sequence[acb], c: acb, x: Sequence[acb], count: int, goal: int) -> None:
        """`count` is the number of integrands, and `goal` the bits to which each series is summed."""
        self.curve, self.points, self.c, self.x, self.count = curve, points, c, list(x), count
        self.w, self.scale, self.steps = [acb_poly([w]) for w in curve.inputs.c()], curve.scale.ball(), 0
        self.goal, self.terms = goal, ceil(goal / log2(_INNER)) + 2 * curve.N
        self.tail = arb(_INNER) ** -self.terms / (1 - 1 / arb(_INNER))  # of a series that is at most 1 on that radius
        self.sums: Integrals = [[acb(0)] * count for _ in x]

    def fork(self) -> "Walk":
        return Walk(self.curve, self.points, self.c, self.x, self.count, self.goal)

    def _integrands(self, x: acb_poly, bound: arb, per_u: acb) -> list[tuple[acb_poly, arb]]:
        """Each with its bound on the inner radius. With C = Lambda c, x^(j-1)/W' is d(x^j)/dC over j."""
        found, power = [(x, bound)], acb_poly([1])
        for j in range(1, self.count):
            power = _times(power, x, self.terms + 1)
            found.append((power.derivative() * (1 / (j * per_u)), bound**j / abs(per_u) / (RADIUS - _INNER)))
        return found

    def _step(self, step: acb, sign: int) -> None:
        """The weight is (sign (1 - c^2))^(-1/2); for sign 0 nothing is added. A step may start at c = +-1."""
        if (steps := self.steps + 1) > MOST_STEPS:
            raise Unresolved
        advance("Periods", steps / (steps + 30))
        C = acb_poly([self.scale * self.c, self.scale * step])
        coefficients, terms = [*self.w[:-1], self.w[-1] - C], self.terms
        bound, weight, most, singular = _root_bound(coefficients), acb_poly([step]), abs(step), False
        for constant, slope in ((sign * (1 - self.c), -sign * step), (1 + self.c, step)) if sign else ():
            if constant.is_zero():
                constant, slope, singular = slope, acb(0), True
            weight = _times(weight, _inverse_root(constant, slope, terms), terms)
            most /= (abs(constant) - _INNER * abs(slope)).sqrt()
        W, self.c, self.steps = self.curve.W(), self.c + step, steps
        for i, x0 in enumerate(self.x):
            x = _solved(coefficients, x0, terms + 1)
            for j, (f, size) in enumerate(self._integrands(x, bound, self.scale * step) if sign else ()):
                f = _times(f, weight, terms)
                total = sum(c / (n + 0.5) for n, c in enumerate(f.coeffs())) if singular else f.integral()(acb(1))
                self.sums[i][j] += disc(acb(total), size * most * self.tail)
            rough = disc(x(acb(1)), bound * self.tail)
            self.x[i] = rough.mid() - (W(rough.mid()) - self.scale * self.c) / W.derivative()(
                rough
            )  # Newton, on a ball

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

    def from_end(self, end: int, sign: int) -> tuple[Integrals, "Walk"]:
        """The integrals from c = +-1 to here, which is at most a step from there; and the walk at that end."""
        if end in self.curve.special:  # x has no series there. Come so close that the rest is negligible.
            inward = self.fork().to((end + (self.c - end) * arb(2) ** (2 * (_PINCH_BITS - self.goal))).mid(), sign=sign)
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
        N, terms, C = self.curve.N, self.terms, self.scale * self.c
        coefficients = [w.left_shift(a) - C * (a == N) for a, w in enumerate(self.w)]
        bound, weight = _root_bound(coefficients), _inverse_root(acb(1), -1 / self.c**2, terms // (2 * N) + 1)
        weight = acb_poly([c * N for term in weight.coeffs() for c in (term, *[acb(0)] * (2 * N - 1))])
        branches = [_solved(coefficients, C.root(N) * acb(arb(2 * k) / N).exp_pi_i(), terms + 1) for k in range(N)]
        integrals, limits = [], []
        for x in self.x:
            X, *others = [X for X in branches if disc(X(acb(1)), bound * self.tail).overlaps(x)] or [None]
            if X is None or others:
                raise Unresolved
            series, power = [(X, bound, -1)], acb_poly([1])  # each times a power of v
            for j in range(1, self.count):
                power = _times(power, X, terms)
                f = (power * j - power.derivative().left_shift(1)) * (1 / (j * N * C))
                series.append((f, 12 * bound**j / abs(C), N - j))
            integrals.append([self._finite_part(_times(f, weight, terms), 2 * N * size, p) for f, size, p in series])
            limits.append(X[0] / self.c.root(N))
        return integrals, limits

    def _finite_part(self, f: acb_poly, size: arb, lowest: int) -> acb:
        """Of the integral of v^(lowest - 1) f(v) from v(y) to 1: the term free of y and e^y, as y grows."""
        logarithm = -(2 * self.c).log() / self.curve.N
        total = sum(c / p if p else c * logarithm for p, c in enumerate(f.coeffs(), lowest))
        return disc(acb(total), size * self.tail)


def integrals(curve: Curve, points: Sequence[acb], start: Walk, dual: bool) -> tuple[Integrals, Integrals, list[acb]]:
    """The means as for the a_i. With `dual`, the integrals over all y as for the Pi_i, and the sheets' limits."""
    corners = detours(points, -1, inf)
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
