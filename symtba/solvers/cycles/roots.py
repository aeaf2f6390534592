"""One root w of the curve, followed from a point over a box of y. If that works, the root is analytic in the box."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb

from symtba.balls.enclosures import disc
from symtba.balls.polynomials import Unresolved, simple_roots
from symtba.balls.precision import working_bits
from symtba.exact.any_ode.curve import Curve
from symtba.solvers.coefficients import Coefficients, Function, Point

_MOST_NEWTON_STEPS = 40


class Branch(NamedTuple):
    """A ball that holds the root all over the box, and the function that gives it sharply at a point of the box."""

    enclosure: acb
    at: Callable[[Point], acb]


def _isolating_radius(F: acb_poly, centre: acb, slack: int = 0) -> arb | None:
    """Return a radius within which F has just one root, by Rouche's theorem against its linear term.

    It is not below the precision, less `slack` bits.
    """
    c = F(acb_poly([centre, 1])).coeffs()
    size = c[0].abs_upper().max(arb(2) ** (slack - working_bits()) * c[1].abs_upper() * centre.abs_upper().max(1))
    radius = (2 * size / c[1].abs_lower()).upper()
    rest = sum((x.abs_upper() * radius**k for k, x in enumerate(c[2:], 2)), arb(0))
    return radius if radius.is_finite() and rest < size else None


def _by_newton(F: acb_poly, guess: acb) -> acb:
    """Return a sharp ball that holds a root of F."""
    slope, w = F.derivative(), guess.mid()
    for _ in range(_MOST_NEWTON_STEPS):
        value = F(w)
        if value.contains(0):
            break
        w = (w - value / slope(w)).mid()
    if (radius := _isolating_radius(F, w)) is None:
        raise Unresolved
    return disc(w, radius)


class Roots:
    def __init__(self, curve: Curve, coefficients: Coefficients) -> None:
        self.N, self.coefficients, self.is_radical = curve.N, coefficients, curve.V is not None
        powers = {0: curve.V.base} if curve.V else {k: f for (k, j), f in curve.a.items() if j == 0}
        self._functions = {k: coefficients.function(f) for k, f in powers.items()}

    def value(self, f: Function, point: Point, *, wide: bool = False) -> acb:
        value = f.top.on_a_box(point) if wide else f.top(point)
        for prime, k in f.below.items():
            p = self.coefficients.prime(prime)
            value /= (p.on_a_box(point) if wide else p(point)) ** k
        return value

    def V(self, point: Point) -> acb:
        return self.value(self._functions[0], point)

    def _curve(self, point: Point, *, wide: bool = False) -> acb_poly:
        present = {k: self.value(f, point, wide=wide) for k, f in self._functions.items()}
        return acb_poly([present.get(k, 0) for k in range(self.N + 1)])

    def all(self, point: Point) -> Sequence[acb]:
        """Return disjoint balls with one root in each."""
        if self.is_radical:
            return simple_roots(acb_poly([-self.V(point), *[0] * (self.N - 1), 1]))
        return simple_roots(self._curve(point))

    def over(self, box: Point, start: Point, w: acb) -> Branch | None:
        """Return the branch that is w at the start, which lies in the box; or None if the box is too large."""
        return self._radical(box, start, w) if self.is_radical else self._general(box, w)

    def _radical(self, box: Point, start: Point, w: acb) -> Branch | None:
        inverse = 1 / self.V(start)
        ratio = self.value(self._functions[0], box, wide=True) * inverse
        if not ratio.real > 0:
            return None
        return Branch(w * ratio.root(self.N), lambda point: w * (self.V(point) * inverse).root(self.N))

    def _general(self, box: Point, w: acb) -> Branch | None:
        centre = w.mid()
        radius = _isolating_radius(self._curve(box, wide=True), centre, slack=working_bits() // 2)
        if radius is None:
            return None
        if not abs(w - centre) <= radius:
            raise Unresolved

        def at(point: Point) -> acb:
            root = _by_newton(self._curve(point), centre)
            if not abs(root - centre) <= radius:
                raise Unresolved
            return root

        return Branch(disc(centre, radius), at)
