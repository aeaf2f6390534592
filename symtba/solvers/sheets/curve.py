"""The sheets x_i(c) of W(x) = Lambda c: their branch points, their labels, and a path that passes these as c + i0 does.

With c = cosh y, the a_i are integrals over -1 < c < 1, and the Pi_i over c > 1.
"""

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from math import prod
from typing import NamedTuple

import sympy as sp
from flint import acb, acb_poly, arb

from symtba.balls.decisions import proved_zero
from symtba.balls.enclosures import log_off_the_cut
from symtba.balls.polynomials import Unresolved, groups, partners, simple_roots
from symtba.balls.roots import distinct_roots, multiple_root
from symtba.balls.signs import SignTest, with_symmetries
from symtba.solvers.inputs import Constant, Inputs
from symtba.solvers.roots import Roots

_MOST_SHRINKINGS = 200
_CLEARLY = 8  # a sheet is recognised if it is this many times nearer to its expected place than the next


def detours(points: Sequence[acb], low: float, high: float, *, other_side: bool = False) -> list[acb]:
    """Return the corners of a path from left to right, which leaves the real axis only to avoid the points near it.

    It passes above those on the axis. Each detour keeps clear of all other points, and of -1, 0 and 1.
    With `other_side`, those beyond c = 1 go round their points the other way.
    """
    corners = []
    for point in sorted(points, key=lambda z: z.real.mid()):
        others = (z for z in (*points, acb(-1), acb(0), acb(1)) if z is not point and not (z.is_exact() and z == point))
        size = (min(abs(point - z).lower() for z in others) / 3).lower()
        if low < point.real.mid() < high and point != 1 and abs(point.imag.mid()) < size / 2:
            middle = point.real.mid()
            below = point.imag > 0
            if other_side and middle > 1:
                below = not below
            corners += [acb(middle - size).mid(), acb(middle, -size if below else size), acb(middle + size).mid()]
    return corners


@cache
def _name(a: int) -> sp.Dummy:
    return sp.Dummy(f"w{a}")


@lru_cache(maxsize=16)  # a scan of complex moduli asks again
def _critical_values(coefficients: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
    """Return the coefficients of the monic polynomial whose roots are the critical values of this one."""
    x, value = sp.symbols("x value", cls=sp.Dummy)
    discriminant = (sp.Poly(coefficients, x) - value).discriminant()
    found = sp.Poly(discriminant, value).all_coeffs()
    return tuple(f / found[0] for f in found)


class Parting(NamedTuple):
    """At c = i t, for a small t > 0, a sheet lies next to root + move t^(1/multiplicity)."""

    root: acb
    move: acb
    multiplicity: int

    def at(self, t: arb) -> acb:
        return self.root + self.move * t.root(self.multiplicity)


class Curve:
    """W is the chi of `inputs`. The exact part is kept; each method works at the precision at which it is called."""

    def __init__(self, inputs: Inputs, scale: sp.Expr, *, other_side: bool = False) -> None:
        self.other_side = other_side  # see `detours`
        self.inputs, self.N, self.scale = inputs, inputs.N, Constant(scale)
        self.real = inputs.real_moduli and self.scale.real

    def W(self) -> acb_poly:
        return acb_poly(self.inputs.c()[::-1])

    def opposite(self) -> "Curve":
        """Return the curve at -Lambda."""
        other = Curve(self.inputs, -self.scale.exact)
        other._discriminant = tuple(-f if j % 2 else f for j, f in enumerate(self._discriminant))
        other.special = {-c for c in self.special}
        return other

    def scale_root(self) -> acb:
        """Return the principal Lambda^(1/N)."""
        return (log_off_the_cut(self.scale.ball()) / self.N).exp()

    @cached_property
    def _discriminant(self) -> tuple[sp.Expr, ...]:
        """Return the coefficients of the monic polynomial in c whose roots are the branch points."""
        # sympy is slow with radicals, so it gets names for all but the fractions.
        named = tuple(w if w.is_Rational else _name(a) for a, w in enumerate(self.inputs.exact_c))
        values = {_name(a): w for a, w in enumerate(self.inputs.exact_c)}
        return tuple(sp.expand(f.xreplace(values) / self.scale.exact**j) for j, f in enumerate(_critical_values(named)))

    @cached_property
    def special(self) -> set[int]:
        """Return those of c = -1, 0, 1 that are branch points.

        At -1 and 1 the path is pinched: that is the discriminant.
        """
        from_below = self._discriminant[::-1]
        return {c for c in (-1, 0, 1) if proved_zero(sp.Add(*(f * c**j for j, f in enumerate(from_below))))}

    @property
    def pinched(self) -> bool:
        return bool(self.special - {0})

    def _onto_the_axis(self, points: Sequence[acb]) -> list[acb]:
        """Make each point real that is proved to be its own conjugate, as a root of a real polynomial."""
        exact = sp.Poly(self._discriminant, sp.Dummy())
        conjugate = sp.Poly([c.conjugate() for c in self._discriminant], exact.gen)
        real = exact if self.real else exact * conjugate
        roots = [z for z, _ in distinct_roots(tuple(map(sp.expand, real.all_coeffs())))]
        images = partners(roots, acb.conjugate)

        def is_on_axis(z: acb) -> bool:
            met = [i for i, root in enumerate(roots) if z.overlaps(root)]
            return len(met) == 1 and images[met[0]] == met[0]

        return [acb(z.real) if is_on_axis(z) else z for z in points]

    def branch_points(self, signs: SignTest, beyond: int = -1) -> list[acb]:
        """Return the distinct ones, for a path that starts at c = `beyond`.

        A special one is exact, and one next to the path that is proved to be real has no imaginary part.
        """
        points = [z for z, _ in distinct_roots(self._discriminant)]
        if len(groups(points)) < len(points):
            raise Unresolved
        for c in (-1, 0, 1):
            met = [i for i, z in enumerate(points) if z.contains(c)]
            if len(met) != (1 if c in self.special else 0):
                raise Unresolved
            for i in met:
                points[i] = acb(c)
        if any(z.imag.contains(0) and not (z.imag.is_zero() or z.real < beyond) for z in points):
            points = self._onto_the_axis(points)
        for z in points:
            if not z.real < beyond:
                signs.of(z.imag)  # its side of the path
        return points

    def _parts_symmetrically(self, near: acb, multiplicity: int) -> bool:
        """Tell whether algebra shows that the moves of this multiple root come in conjugate pairs."""
        root = multiple_root(self.inputs.exact_c, near)
        if root is None:
            return False
        x = sp.Dummy()
        derivative = sp.Poly(self.inputs.exact_c, x).as_expr().diff(x, multiplicity).subs(x, root)
        return proved_zero(sp.expand(self.scale.exact * derivative.conjugate()), sp.re)

    def _moves(self, roots: Roots, members: list[int], signs: SignTest) -> list[acb]:
        """Return the directions in which equal roots part, by falling real and then imaginary part."""
        first, count = members[0], len(members)
        others = prod((roots.gap(first, k) for k in range(self.N) if k not in members), start=acb(1))
        power = acb(0, 1) * self.scale.ball() / others  # of every move
        real = power.imag.is_zero() or (power.imag.contains(0) and self._parts_symmetrically(roots.balls[first], count))
        step = (log_off_the_cut(power) / count).exp()
        moves = with_symmetries(
            [step * acb(arb(2 * j) / count).exp_pi_i() for j in range(count)], real=real, alternating=False
        )
        return [moves.balls[i] for i in moves.falling(signs)]

    def parting(self, roots: Roots, signs: SignTest) -> list[Parting]:
        """Return the sheets next to c = 0, in their order."""
        sheets = []
        for members in roots.runs():
            moves = self._moves(roots, members, signs) if len(members) > 1 else [acb(0)]
            sheets += [Parting(roots.balls[members[0]], move, len(members)) for move in moves]
        return sheets

    def start(self, points: Sequence[acb], signs: SignTest) -> tuple[acb, list[acb]]:
        """Return c = 0, or if roots meet there a point just above it; and there the sheets, in their order."""
        roots = Roots(self.inputs, signs)
        if 0 not in self.special:
            return acb(0), roots.balls
        c = acb(0, min([arb(1), *(z.abs_lower() for z in points if not z.is_zero())]) / 4)
        sheets = self.parting(roots, signs)
        for _ in range(_MOST_SHRINKINGS):
            found = simple_roots(self.W() - self.scale.ball() * c)
            expected = [sheet.at(c.imag) for sheet in sheets]
            nearest = [sorted((abs(x - guess).mid(), i) for i, x in enumerate(found)) for guess in expected]
            if all(_CLEARLY * row[0][0] < row[1][0] for row in nearest):
                return c, [found[row[0][1]] for row in nearest]
            c /= 4
        raise Unresolved

    def stays_real(self, x: acb, low: float, high: float) -> bool:
        """Tell whether the sheet that is x at c = 0 is real for all low <= c <= high.

        It is if no turning point of W stops it.
        """
        if not (self.real and x.imag.is_zero()):
            return False
        slope = tuple(sp.Rational(self.N - a, self.N) * w for a, w in enumerate(self.inputs.exact_c[:-1]))
        turns = sorted((z.real for z, _ in distinct_roots(slope) if z.imag.contains(0)), key=arb.mid)
        left, right = [z for z in turns if not z > x.real], [z for z in turns if z > x.real]
        values = [(self.W()(acb(z)) / self.scale.ball()).real for z in left[-1:] + right[:1]]
        return all(c < low or c > high for c in values)
