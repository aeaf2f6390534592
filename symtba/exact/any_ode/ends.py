"""Hadamard's finite part at one end of a path.

Stop short of the end by d, expand the antiderivative in d, and keep the constant term. At infinity d is 1/|y|, or
e^-|y| for exponentials. The expansion has two steps: in the distance tau from the end in x, and then tau in d.
See J. Hadamard, Lectures on Cauchy's Problem in Linear Partial Differential Equations (1923), book III.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache
from math import comb
from typing import NamedTuple

import sympy as sp

from symtba import limits
from symtba.errors import InputError, quote
from symtba.exact.any_ode.field import Fraction
from symtba.exact.any_ode.hermite import HIDDEN_ZERO, local_exponents
from symtba.exact.any_ode.powers import OutsideError
from symtba.exact.any_ode.signs import Signs, vanishes
from symtba.exact.any_ode.substitutions import Factors, Integrand

Series = list[sp.Expr]  # the first coefficients of a power series
Terms = dict[sp.Expr, sp.Expr]  # a sum of powers, as the coefficient of each exponent


def _times(a: Series, b: Series) -> Series:
    return [sp.expand(sp.Add(*(a[j] * b[k - j] for j in range(k + 1)))) for k in range(len(a))]


def _unit_power(series: Series, exponent: sp.Expr) -> Series:
    """Return (series/series[0])^exponent, by J. C. P. Miller's recurrence."""
    ratios = [sp.radsimp(c / series[0]) for c in series]
    power = [sp.S.One]
    for k in range(1, len(series)):
        terms = ((exponent * j + j - k) * ratios[j] * power[k - j] for j in range(1, k + 1))
        power.append(sp.expand(sp.Add(*terms) / k))
    return power


def _first_term(series: Series) -> int:
    return next(k for k, c in enumerate(series) if not vanishes(c))


class _Distance(NamedTuple):
    """The distance from the end in x, as tau = scale d^order (1 + ...). `unit` is a multiple of that last series."""

    scale: sp.Expr
    order: sp.Expr
    unit: Series


class End:
    """An end of a piece of the path, at the `point` y and at `x`.

    `side` gives the direction in x in which the piece lies. It is asked only if it matters, as it may not be known.
    """

    def __init__(self, integrand: Integrand, signs: Signs, point: sp.Expr, x: sp.Expr, side: Callable[[], int]) -> None:
        self.integrand, self.field, self.signs = integrand, integrand.field, signs
        self.point, self.x, self.side = point, x, side
        self.is_infinite = bool(x.is_infinite)
        self.is_exponential = bool(point.is_infinite) and integrand.substitution.is_exponential
        self.leading, self._distance = cache(self._leading), cache(self._in_terms_of_d)

    # In powers of tau, which is |x - x_0|, or 1/|x| at infinity.

    def _series(self, polynomial: Fraction, count: int) -> Series:
        """Return the series of a polynomial in x. At infinity its highest power is taken out."""
        exact = self.field.coefficients(polynomial, self.integrand.x)
        if self.is_infinite or self.x == 0:
            sign = sp.sign(self.x) or (self.side() if count > 1 else 1)
            first = [*enumerate(exact)][:: -1 if self.is_infinite else 1][:count]
            return [sign**j * self.field.to_sympy(c) for j, c in first] + [sp.S.Zero] * (count - len(first))
        c = [*map(self.field.to_sympy, exact)]
        series = []
        for k in range(count):
            terms = (comb(j, k) * c[j] * self.x ** (j - k) for j in range(k, len(c)))
            series.append(sp.expand(sp.Add(*terms)) * (self.side() ** k if k else 1))
        return series

    def _leading(self, prime: int) -> tuple[int, sp.Expr]:
        """Return the power of tau with which a prime starts, and its coefficient."""
        polynomial = self.field.product({prime: 1})
        (value,) = self._series(polynomial, 1)
        if self.is_infinite:
            return -self.field.degree(polynomial, self.integrand.x), value
        if not vanishes(value):
            return 0, value
        _, slope = self._series(polynomial, 2)
        if vanishes(slope):
            raise InputError(HIDDEN_ZERO)
        return 1, slope

    def starts_as(self, f: Fraction) -> tuple[int, sp.Expr]:
        """Return the power of tau with which f starts, and its coefficient."""
        coefficient, exponents = self.field.factors(f)
        order = 0
        for prime, k in exponents.items():
            order += k * self.leading(prime)[0]
            coefficient *= self.leading(prime)[1] ** k
        return order, coefficient

    def _lowest_exponent(self, exponents: dict[int, sp.Expr], top: Fraction) -> sp.Expr:
        lowest = sp.Add(*(exponent * self.leading(prime)[0] for prime, exponent in exponents.items()))
        return sp.cancel(lowest - self.is_infinite * self.field.degree(top, self.integrand.x))

    def _terms(self, weight: Factors, f: Fraction, raised: int) -> Terms:
        """Return the terms of tau^raised f W whose exponents are not positive, if any is a whole power of d."""
        top, factors = Fraction(self.field, f.top), [*weight, (Fraction(self.field, f.top**0, f.below), sp.S.One)]
        exponents = local_exponents(self.field, factors)
        lowest = self._lowest_exponent(exponents, top) + raised
        if not lowest.is_Rational:
            return self._symbolic_pole(lowest, exponents)
        if lowest < -limits.DEGREE:
            raise InputError(f"the pole at {quote(self.point)} is of an order over {limits.DEGREE}; use lower powers")
        powers = [lowest + k for k in range(sp.floor(-lowest) + 1)]
        if not any(power == 0 or (power * self._distance(1).order).is_Integer for power in powers):
            return {}
        series = self._series(top, len(powers))
        for prime, exponent in exponents.items():
            zeros = max(0, self.leading(prime)[0])
            of_prime = self._series(self.field.product({prime: 1}), len(powers) + zeros)[zeros:]
            series = _times(series, _unit_power(of_prime, exponent))
        front = sp.Mul(*(self.signs.power(self.starts_as(base)[1], exponent) for base, exponent in factors))
        return {power: front * (sp.factor(c) if c.free_symbols else c) for power, c in zip(powers, series)}

    def _symbolic_pole(self, lowest: sp.Expr, exponents: dict[int, sp.Expr]) -> Terms:
        """Return a mark for a power that the assumptions make a pole. It must be plain that it leaves no constant."""
        if not (lowest.is_nonpositive and (lowest * self._distance(1).order).is_integer):
            return {}
        others = [exponents[p] for p in self.field.holding(exponents, self.integrand.x) if not self.leading(p)[0]]
        is_polynomial = all(k.is_Integer and k >= 0 for k in others) and not self.is_infinite
        is_power = len(self.field.holding(exponents, self.integrand.x)) == 1
        _, odd, even = self._distance(3).unit
        if (lowest.is_integer and not ((is_polynomial or is_power) and odd == even == 0)) or odd != 0:
            raise OutsideError(f"the order of the pole at {quote(self.point)} is a symbol; put a number for it")
        return {lowest: sp.Dummy()}

    # In powers of d.

    def _in_terms_of_d(self, count: int) -> _Distance:
        """Return tau as a series in d. For exponentials at infinity d is any power of e^-|y| that suits."""
        substitution, step = self.integrand.substitution, self.integrand.step
        if self.point.is_infinite:
            w = substitution.at_infinity(count)
            order = sp.S.One if self.is_exponential and not any(w[1:]) else step
            return _Distance(w[0] ** -step, order, _unit_power(w, -step))
        side = self.side() * substitution.direction
        w = [side**k * c for k, c in enumerate(substitution.near(self.point, count + 2))]
        if self.x == 0:
            first = _first_term(w)
            return _Distance(self.side() * w[first] ** step, first * step, _unit_power(w[first:], step)[:count])
        tau = [self.side() * self.x * c for c in _unit_power(w, step)[1:]]
        first = _first_term(tau)
        return _Distance(tau[first], sp.S(first + 1), tau[first:][:count])

    def _in_distance(self, terms: Terms) -> Terms:
        """Return the whole powers of d in a sum of powers of tau, up to the constant."""
        found: Counter = Counter()
        for exponent, c in terms.items():
            if exponent == 0 or not exponent.is_Rational:
                found[exponent] += c
            elif (lowest := exponent * self._distance(1).order).is_Integer:
                scale, _, unit = self._distance(1 - lowest)
                front = c * self.signs.power(scale, exponent)
                for k, coefficient in enumerate(_unit_power(unit, exponent)):
                    found[lowest + k] += front * coefficient
        return dict(found)

    # What the integral needs.

    def value(self, weight: Factors, f: Fraction) -> sp.Expr:
        """Return the constant term of f W."""
        return self._in_distance(self._terms(weight, f, 0)).get(sp.S.Zero, sp.S.Zero)

    def logarithm(self, f: Fraction) -> sp.Expr:
        """Return the constant term of log f, for an f that is positive next to the end."""
        order, coefficient = self.starts_as(f)
        return sp.log(coefficient) + (order * sp.log(self._distance(1).scale) if order else 0)

    def divergence(self, weight: Factors, f: Fraction) -> tuple[Terms, sp.Expr]:
        """Return how the antiderivative of f W dx diverges, and the constant that its negative powers of tau hold.

        The first has the coefficient of each whole power of d, and under the exponent 0 that of log d.
        For exponentials at infinity it has only the term in |y| = 1/d.
        """
        terms = self._terms(weight, f, -1 if self.is_infinite else 1)
        if not terms:
            return {}, sp.S.Zero
        terms = {exponent: self.side() * c for exponent, c in terms.items()}  # dx is side dtau, or that over tau^2
        residue = terms.pop(sp.S.Zero, sp.S.Zero)
        poles = self._in_distance({exponent: c / exponent for exponent, c in terms.items()})
        constant = poles.pop(sp.S.Zero, sp.S.Zero)
        if self.is_exponential:
            return {sp.S.NegativeOne: -residue * self.integrand.step * self.integrand.substitution.rate}, constant
        return poles | {sp.S.Zero: residue * self._distance(1).order}, constant
