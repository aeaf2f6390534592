"""The differentials S_n dy on the curve, and their coordinates up to total derivatives.

Let the curve be w^N = V, with all coefficients rational in x = y or in one exponential x. Then Hermite's reduction
turns each differential into a combination of the few x^k w^j dx/D_j, where D_j is a fixed product of primes.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple, TypeAlias

import sympy as sp

from symtba.errors import InputError
from symtba.exact.any_ode.curve import Curve
from symtba.exact.any_ode.equations import LinearEquation
from symtba.exact.any_ode.field import Fraction
from symtba.exact.any_ode.generators import TRIGONOMETRIC
from symtba.exact.any_ode.hermite import HIDDEN_ZERO, local_exponents, reduce_by_parts

Coordinates: TypeAlias = dict[tuple[int, int], Fraction]  # by (j, k)
Parts: TypeAlias = list[Fraction]  # what multiplies each w^j


class Reduced(NamedTuple):
    """A differential, as its coordinates and the function whose derivative has been taken off."""

    coordinates: Coordinates
    certificate: Parts


def _in_exponentials(f: sp.Expr, y: sp.Symbol) -> sp.Expr:
    return f.replace(lambda x: x.func in TRIGONOMETRIC and x.has(y), lambda x: x.rewrite(sp.exp))


class Differentials:
    """The curve of an equation. `varying` lists the functions of y that it holds. `x` is None unless it is rational."""

    def __init__(self, equation: LinearEquation) -> None:
        self.y = y = equation.y
        a = {key: _in_exponentials(f, y) for key, f in equation.a.items()}
        self.curve = curve = Curve(equation._replace(a=a), 0, explicit=True)
        self.field = field = curve.field
        meanings = field.generators.meanings
        self.varying = [x for x in meanings if x != curve.root and meanings[x].has(y) and self._holds(x)]
        self.varying = self.varying or [field.symbol(y)]
        self.x: sp.Dummy | None = None
        meaning = meanings[self.varying[0]]
        self.rate = sp.S.Zero if meaning == y else sp.cancel(meaning.diff(y) / meaning)  # x is e^(rate y)
        if len(self.varying) == 1 and not self.rate.has(y):
            self.x = self.varying[0]
        else:  # a derivative may bring in the others
            self.varying = [x for x in meanings if x != curve.root and meanings[x].has(y)]

    def _holds(self, x: sp.Dummy) -> bool:
        return any(self.field.degree(f, x) > 0 or self.field.holding(f.below, x) for f in self.curve.a.values())

    @property
    def reduces(self) -> bool:
        return self.x is not None and self.curve.V is not None

    def _primes(self, fractions: Iterable[Fraction]) -> set[int]:
        return {prime for f in fractions for prime in self.field.holding(self.field.factors(f)[1], *self.varying)}

    @cached_property
    def poles(self) -> set[int]:
        """The primes at which a coefficient is infinite, once the equation is divided by the curve's leading one."""
        below = (prime for f in self.curve.a.values() for prime in f.below)
        return self._primes([self.curve.a[self.curve.N, 0]]) | set(self.field.holding(below, *self.varying))

    @cached_property
    def turning_points(self) -> set[int]:
        """The primes of the discriminant that are no poles."""
        curve, field = self.curve, self.field
        if curve.V is not None:
            return self._primes([curve.V.base]) - self.poles
        place = field.ring.index(curve.root)
        resultant = curve.F.top.resultant(curve.F.top.derivative(place), place)
        return self._primes([Fraction(field, resultant)]) - self.poles

    @cached_property
    def _slope(self) -> Fraction:
        """The derivative of x by y."""
        assert self.x is not None
        return self.field.derive(self.field.lift(self.field.generators.meanings[self.x]))

    def _exponents(self, j: int) -> dict[int, sp.Expr]:
        """Return those of the primes in w^j."""
        assert self.curve.V is not None
        return local_exponents(self.field, [(self.curve.V.base, sp.Rational(j, self.curve.N))])

    def _denominator(self, j: int) -> Fraction:
        """Return D_j. The reduction leaves a power above -1 at a branch point, and a simple pole elsewhere."""
        exponents = self._exponents(j)
        primes = self.poles | self.turning_points | self._primes([self._slope])
        return self.field.product({prime: int(sp.floor(exponents.get(prime, 0))) + 1 for prime in primes})

    def _as_polynomial(self, f: Fraction) -> Fraction:
        """Divide out the denominator in x. With i or sqrt(2) in a prime, trial division has missed it."""
        assert self.x is not None
        field = self.field
        poles = Counter({prime: f.below[prime] for prime in field.holding(f.below, self.x)})
        if not poles:
            return f
        quotient, remainder = field.divide(Fraction(field, f.top, f.below - poles), field.product(poles), self.x)
        if remainder:
            raise InputError(HIDDEN_ZERO)
        return quotient

    def reduce(self, parts: Parts) -> Reduced:
        assert self.x is not None
        field, coordinates, certificate = self.field, Coordinates(), Parts()
        for j, f in enumerate(parts):
            g, h = reduce_by_parts(f / self._slope, self._exponents(j), self.x) if f else (f, f)
            certificate.append(g)
            polynomial = self._as_polynomial((h * self._denominator(j)).cancelled())
            coefficients = field.coefficients(polynomial, self.x) if polynomial else []
            coordinates |= {(j, k): c.cancelled() for k, c in enumerate(coefficients) if c}
        return Reduced(coordinates, certificate)

    def basis(self, j: int, k: int) -> Fraction:
        """Return the integrand in y that has the one coordinate (j, k)."""
        assert self.x is not None
        x = self.field.lift(self.field.generators.meanings[self.x])
        return (x**k * self.curve.w**j * self._slope / self._denominator(j)).cancelled()
