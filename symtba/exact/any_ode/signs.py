"""Zeros and signs of real values with symbols.

A sign follows from the symbols' assumptions, or from the premise that the path is real. If it ends at sqrt(a - b), then
a - b is positive, although sympy has no way to state that.
"""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from symtba.balls.decisions import is_zero, real_sign
from symtba.balls.enclosures import ball, is_real, sample
from symtba.balls.precision import precision
from symtba.errors import InputError, quote
from symtba.exact.any_ode.field import SAMPLE_BITS
from symtba.exact.any_ode.powers import OutsideError, Power


def vanishes(value: sp.Expr) -> bool:
    """Tell whether the value is zero whatever its symbols are. A ball proves that it is not, and algebra that it is."""
    if value.is_Atom:
        return bool(value == 0)
    with precision(SAMPLE_BITS):
        if not ball(value, sample).contains(0):
            return False
    if value.is_number:
        return is_zero(value)
    if sp.expand(sp.numer(sp.together(value))) == 0 or sp.simplify(value) == 0:
        return True
    raise InputError(f"cannot decide whether {quote(value)} is zero; simplify the expression")


@lru_cache(maxsize=1024)
def _powers(value: sp.Expr) -> tuple[Power, ...]:
    factored = value if value.is_number else sp.factor(value)
    return tuple(x.args if x.is_Pow else (x, sp.S.One) for x in sp.Mul.make_args(factored))


class Signs:
    """The signs of values, given some that are known to be positive."""

    def __init__(self, positive: Iterable[sp.Expr] = ()) -> None:
        self._learnt: dict[sp.Expr, int] = {}
        for value in positive:
            self.learn(value)

    def learn(self, positive: sp.Expr) -> None:
        """Take the value to be positive. That settles the sign of one factor, if those of the others are known."""
        if positive.is_number:
            return
        sign, unknown = self._split(positive)
        if len(unknown) == 1 and unknown[0][1].is_odd:
            base = unknown[0][0]
            self._learnt |= {base: sign, -base: -sign}
            if squared := self._without_root(base):
                self.learn(sign * squared)

    def _split(self, value: sp.Expr) -> tuple[int, list[Power]]:
        """Return the sign of the factors that have a known one, and the other factors."""
        sign, unknown = 1, []
        for base, exponent in _powers(value):
            if known := self._of_power(base, exponent):
                sign *= known
            else:
                unknown.append((base, exponent))
        return sign, unknown

    def _of_power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        """Return 1 or -1, or 0 if the sign is not known."""
        if (base**exponent).is_number:
            return real_sign(base**exponent) if is_real(base**exponent) else 0
        sign = self._of_factor(base)
        if exponent.is_even and (sign or base.is_real):
            return 1
        if exponent.is_odd:
            return sign
        return int(sign > 0 and bool(exponent.is_real))

    def _of_factor(self, base: sp.Expr) -> int:
        if base.is_positive or base.is_negative:
            return 1 if base.is_positive else -1
        if base in self._learnt:
            return self._learnt[base]
        if base.is_Add:
            signs = set(map(self.known, base.args))
            if len(signs) == 1:
                return signs.pop()
            return self.known(squared) if (squared := self._without_root(base)) else 0
        return self.known(base) if base.is_Mul else 0

    def _without_root(self, value: sp.Expr) -> sp.Expr | None:
        """Return a value of the sign of u - v, where u and v are positive and one holds a root: it is u^2 - v^2."""
        roots = [x for x in value.atoms(sp.Pow) if x.exp.is_Rational and x.exp.q == 2 and x.free_symbols]
        terms = sp.sift(value.args, self.known)
        if not (value.is_Add and roots and set(terms) == {1, -1}):
            return None
        difference = sp.expand(sp.Add(*terms[1]) ** 2 - sp.Add(*terms[-1]) ** 2)
        return None if difference.has(*roots) else difference

    def is_real(self, value: sp.Expr) -> bool:
        return all(part.is_real or self.known(part) for part in sp.fraction(sp.together(value)))

    def known(self, value: sp.Expr) -> int:
        """Return the sign of a value that is not zero, or 0 if it is not known."""
        sign, unknown = self._split(value)
        return 0 if unknown else sign

    def of(self, value: sp.Expr, role: str) -> int:
        """Return -1, 0 or 1, or refuse a value whose sign is not known. `role` says what the value is."""
        if value.is_infinite:
            return int(sp.sign(value))
        if vanishes(value):
            return 0
        if sign := self.known(value) or self.known(sp.expand(value)):
            return sign
        if value.is_number:
            raise OutsideError(f"{quote(value)}, {role}, is not real; only real ones are taken")
        open_symbols = {x for x in value.free_symbols if not x.is_positive}
        if not open_symbols:
            remedy = "put numbers, or write one symbol as the sum of another and a positive one"
        else:
            remedy = f"state it, as in Symbol({min(map(str, open_symbols))!r}, positive=True)"
        raise OutsideError(f"the sign of {quote(value)}, {role}, is not known; {remedy}")

    def power(self, value: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """Return the principal power, with each factor of a known sign under a root of its own."""
        if value == 1 or exponent.is_Integer:
            return value**exponent
        apart, rest = sp.S.One, sp.S.One
        for base, k in _powers(value):
            sign = self._of_power(base, sp.S.One)
            if sign and (k.is_Integer or (sign > 0 and k.is_real)):
                apart *= (sign * base) ** (k * exponent)
                rest *= sign**k
            else:
                rest *= base**k
        return apart * rest**exponent
