"""The door from the user's own equation to the solvers: elements of its field, as functions on balls."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import prod

import sympy as sp
from flint import acb, acb_poly, fmpq_mpoly

from symtba.balls.enclosures import ball
from symtba.exact.any_ode.differentials import Differentials
from symtba.exact.any_ode.field import Fraction
from symtba.solvers.inputs import as_ball

Point = Sequence[acb]  # the value of each function of y that the equation holds, and last that of the root w


class Polynomial:
    """A polynomial in the entries of a point. For each product of the others, `terms` has a polynomial in the first."""

    def __init__(self, terms: dict[tuple[int, ...], acb_poly]) -> None:
        self.terms = terms

    def __call__(self, point: Point) -> acb:
        total = acb(0)
        for powers, polynomial in self.terms.items():
            term = polynomial(point[0])
            for x, k in zip(point[1:], powers):
                if k:
                    term *= x**k
            total += term
        return total

    def on_a_box(self, point: Point) -> acb:
        """Evaluate it about the centre of the first entry, which overstates the range far less."""
        centre = point[0].mid()
        shifted = {powers: f(acb_poly([centre, 1])) for powers, f in self.terms.items()}
        return Polynomial(shifted)([point[0] - centre, *point[1:]])


class Function:
    """A polynomial over powers of primes."""

    def __init__(self, top: Polynomial, below: dict[int, int]) -> None:
        self.top, self.below = top, below

    def __call__(self, point: Point, inverses: dict[int, acb]) -> acb:
        """Return its value. `inverses` has that of 1/p for each prime."""
        value = self.top(point)
        for prime, k in self.below.items():
            value *= inverses[prime] ** k
        return value


class Coefficients:
    """The field of an equation that has no symbols left, at the working precision."""

    def __init__(self, differentials: Differentials) -> None:
        self.field = field = differentials.field
        meanings = field.generators.meanings
        self.y, self._meanings = differentials.y, [meanings[x] for x in differentials.varying]
        self._places = [field.ring.index(x) for x in (*differentials.varying, differentials.curve.root)]
        constants = {field.ring.index(x): as_ball(meaning) for x, meaning in meanings.items() if meaning.is_number}
        self._power = cache(lambda place, k: constants[place] ** k)
        self.prime = cache(lambda prime: self.polynomial(field.primes[prime]))
        cut = (x for f in self._meanings for x in f.atoms(sp.Pow, sp.log) if x.func is sp.log or not x.exp.is_Integer)
        self._under_a_cut = [x.args[0] for x in cut if x.args[0].has(self.y)]

    def polynomial(self, f: fmpq_mpoly) -> Polynomial:
        terms: dict[tuple[int, ...], dict[int, acb]] = defaultdict(lambda: defaultdict(acb))
        for exponents, c in f.terms():
            first, *others = (int(exponents[place]) for place in self._places)
            factors = (self._power(i, int(k)) for i, k in enumerate(exponents) if k and i not in self._places)
            terms[tuple(others)][first] += prod(factors, start=acb(c))
        return Polynomial({key: acb_poly([x[k] for k in range(max(x) + 1)]) for key, x in terms.items()})

    def function(self, f: Fraction) -> Function:
        return Function(self.polynomial(f.top), dict(f.below))

    def constant(self, f: Fraction) -> acb:
        """Return an element that does not depend on y."""
        anywhere = [acb(0)] * len(self._places)
        return self.function(f)(anywhere, {prime: 1 / self.prime(prime)(anywhere) for prime in f.below})

    def at(self, y: acb) -> list[acb]:
        """Return the point at y, with 0 for a w that is yet to be found. Roots and logarithms are principal."""
        functions = [y if meaning == self.y else ball(meaning, lambda _: y) for meaning in self._meanings]
        return [*functions, acb(0)]

    def are_analytic(self, y: acb) -> bool:
        """Tell whether no cut of these functions meets the ball."""
        bases = (ball(base, lambda _: y) for base in self._under_a_cut)
        return all(z.real > 0 or (z.is_finite() and not z.imag.contains(0)) for z in bases)
