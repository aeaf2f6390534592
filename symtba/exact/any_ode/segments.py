"""A piece of the path in the variable x, and the real zeros at which it must be cut."""

from collections.abc import Iterable
from functools import cached_property, cmp_to_key
from itertools import pairwise

import sympy as sp

from symtba.errors import quote
from symtba.exact.any_ode.ends import End
from symtba.exact.any_ode.field import Fraction
from symtba.exact.any_ode.powers import OutsideError
from symtba.exact.any_ode.signs import Signs, vanishes
from symtba.exact.any_ode.substitutions import Integrand

Place = tuple[sp.Expr, sp.Expr]  # a point of the path, as y and as x
_RATIO = "the ratio of two terms in a sum"


class Segment:
    """The path from the end `start` to the end `stop`."""

    def __init__(self, integrand: Integrand, signs: Signs, first: Place, last: Place) -> None:
        self.integrand, self.field, self.signs = integrand, integrand.field, signs
        self.start = End(integrand, signs, *first, side=lambda: self.direction)
        self.stop = End(integrand, signs, *last, side=lambda: -self.direction)
        self.ends = self.start, self.stop

    @cached_property
    def direction(self) -> int:
        """The sign of dx."""
        return self._compare(self.stop.x, self.start.x, "the length of the path")

    def _compare(self, x: sp.Expr, other: sp.Expr, role: str) -> int:
        if x.is_infinite or other.is_infinite:
            return int(sp.sign(x if x.is_infinite else -other))
        return self.signs.of(x - other, role)

    def sign(self, f: Fraction) -> int:
        """Return the sign of an f that has no zero and no pole between the ends."""
        for end in self.ends:
            _, coefficient = end.starts_as(f)
            if sign := self.signs.known(coefficient):
                return sign
        if not (self.start.is_infinite or self.stop.is_infinite):
            middle = {self.field.generators.meanings[self.integrand.x]: (self.start.x + self.stop.x) / 2}
            coefficient = sp.expand(self.field.to_sympy(f).xreplace(middle))
        return self.signs.of(coefficient, "a value on the path")

    def _real_zeros(self, prime: int) -> list[sp.Expr]:
        """Return the real zeros of a prime. Those that cannot lie between the ends may be left out."""
        polynomial = self.field.product({prime: 1})
        exact = self.field.coefficients(polynomial, self.integrand.x)
        *c, _ = (self.field.to_sympy(c_j / exact[-1]) for c_j in exact)
        n, positive = len(c), self.integrand.substitution.is_positive
        at_ends = sum(end.leading(prime)[0] > 0 for end in self.ends)
        if at_ends == n or (at_ends and positive and not any(c[1:])):
            return []
        if not any(c[1:]):
            if n == 1 and not positive and self.signs.is_real(c[0]):
                return [-c[0]]
            sign = self.signs.of(-c[0], _RATIO)
            root = self.signs.power(-sign * c[0], sp.Rational(1, n))
            return [sign * root] if n % 2 else [-root, root] * (sign > 0)
        if positive and all(self.signs.known(c_j) > 0 for c_j in c if c_j != 0):
            return []
        if n == 2 and all(map(self.signs.is_real, c)):
            square = c[1] ** 2 / 4 - c[0]
            is_real = self.signs.of(square, "a discriminant") > 0
            return [-c[1] / 2 - sp.sqrt(square), -c[1] / 2 + sp.sqrt(square)] * is_real
        if all(c_j.is_Rational for c_j in c):
            return sp.real_roots(sp.Poly([1, *c[::-1]], sp.Dummy()))
        written = self.integrand.in_y(self.field.to_sympy(polynomial))
        raise OutsideError(f"cannot tell where {quote(written)} vanishes; put real numbers for its coefficients")

    def _is_inside(self, x: sp.Expr) -> bool:
        if self.integrand.substitution.is_positive and self.signs.of(x, _RATIO) <= 0:
            return False
        if any(not end.is_infinite and vanishes(x - end.x) for end in self.ends):
            return False
        before, after = (self._compare(x, end.x, "the distance of a zero from an end") for end in self.ends)
        return before != after

    def cut(self, primes: Iterable[int]) -> list["Segment"]:
        """Return the pieces between the zeros of these primes."""
        zeros = [x for prime in sorted(set(primes)) for x in self._real_zeros(prime) if self._is_inside(x)]
        if not zeros:
            return [self]
        zeros.sort(key=cmp_to_key(lambda x, z: self.direction * self._compare(x, z, "the distance of two zeros")))
        distinct = [zeros[0], *(z for x, z in pairwise(zeros) if not vanishes(z - x))]
        first, last = ((end.point, end.x) for end in self.ends)
        places = first, *((self.integrand.y_at(x), x) for x in distinct), last
        return [Segment(self.integrand, self.signs, *pair) for pair in pairwise(places)]
