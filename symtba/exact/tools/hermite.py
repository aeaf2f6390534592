"""Hermite's reduction of f W dx, where f is rational in x and W is a product of powers of polynomials p.

The derivative of g W is (g' + g W'/W) W. With g = a/p^(m-1) that has a pole of order m at p, with the factor e - m + 1
for the exponent e of p in W. So a pole of f goes if this factor does not vanish. With g a polynomial the degree of f
falls in the same way. What is left is as few integrals as can be, as long as the symbols have no special values.
"""

from collections import defaultdict
from collections.abc import Iterable

import sympy as sp

from symtba import limits
from symtba.errors import InputError, quote
from symtba.exact.tools.field import Field, Fraction
from symtba.progress import advance


def local_exponents(field: Field, factors: Iterable[tuple[Fraction, sp.Expr]]) -> dict[int, sp.Expr]:
    """Return the exponent of each prime in a product of powers."""
    exponents: dict[int, sp.Expr] = defaultdict(int)
    for base, exponent in factors:
        for prime, k in field.factors(base)[1].items():
            exponents[prime] += k * exponent
    return {prime: sp.cancel(exponent) for prime, exponent in exponents.items()}


def _inverse(f: Fraction, p: Fraction, x: sp.Dummy) -> Fraction:
    """Return the polynomial a in x with a f = 1 modulo p, by Euclid's algorithm."""
    field = f.field
    previous, current = (p, 0 * p), (field.divide(f, p, x)[1], p**0)  # each a remainder, and its multiple of f
    while field.degree(current[0], x) > 0:
        quotient, remainder = field.divide(previous[0], current[0], x)
        previous, current = current, (remainder, (previous[1] - quotient * current[1]).cancelled())
    if not current[0]:
        raise InputError("a root or a denominator has a repeated zero that its form hides; factor it first")
    return (current[1] / current[0]).cancelled()


class _Reduction:
    """The integrand f W on its way down, with the g for which (g W)' has been taken off it."""

    def __init__(self, f: Fraction, exponents: dict[int, sp.Expr], x: sp.Dummy) -> None:
        self.field, self.x = f.field, x
        self.f, self.g = f.cancelled(), 0 * f
        self.exponents = {prime: self.field.lift(e) for prime, e in exponents.items()}
        logarithms = (self._slope(prime) * e * self.field.product({prime: -1}) for prime, e in self.exponents.items())
        self.log_slope = self.field.sum(logarithms)

    def _slope(self, prime: int) -> Fraction:
        return self.field.partial(self.field.product({prime: 1}), self.x)

    def _derivative(self, g: Fraction) -> Fraction:
        return self.field.partial(g, self.x) + g * self.log_slope

    def _subtract(self, g: Fraction) -> None:
        self.f = (self.f - self._derivative(g)).cancelled()
        self.g += g
        if len(self.f.top) > limits.TERMS:
            raise InputError(f"the result would have over {limits.TERMS} terms; put numbers for some symbols")

    def _poles(self) -> dict[int, int]:
        return {prime: self.f.below[prime] for prime in self.field.holding(self.f.below, self.x)}

    def lower_pole(self, prime: int) -> None:
        field, x = self.field, self.x
        lowest = 0 if prime in self.exponents else 1  # a simple pole has a residue, unless W branches there
        if (highest := self.f.below[prime]) <= lowest:
            return
        p = field.product({prime: 1})
        others = field.product(dict.fromkeys({*self.exponents, *self._poles()} - {prime}, 1))  # spares their poles
        inverse = _inverse(others * self._slope(prime), p, x)
        for m in range(highest, lowest, -1):
            advance("Integrating by parts", 1 - m / highest)
            if self.f.below[prime] < m:
                continue
            denominator = field.product(self._poles())
            _, at_pole = field.divide((self.f * denominator).cancelled(), p, x)
            _, a = field.divide(at_pole * inverse, p, x)
            factor = self.exponents.get(prime, 0 * p) + (1 - m)
            self._subtract((a * others * p / (denominator * factor)).cancelled())
            if self.f.below[prime] == m:  # with sqrt(2) or i in p, trial division misses the common factor
                denominator = field.product(self._poles())
                quotient, remainder = field.divide((self.f * denominator).cancelled(), p, x)
                self.f = (quotient * (p / denominator).cancelled() + remainder / denominator).cancelled()

    def lower_degree(self) -> None:
        field, x = self.field, self.x
        branches = field.product(dict.fromkeys(self.exponents, 1))
        variable = field.lift(field.generators.meanings[x])

        def polynomial_part(f: Fraction) -> list[Fraction]:
            denominator = field.product({prime: f.below[prime] for prime in field.holding(f.below, x)})
            return field.coefficients(field.divide((f * denominator).cancelled(), denominator, x)[0], x)

        if field.degree(self.f, x) > limits.DEGREE:
            raise InputError(f"{quote(field.to_sympy(self.f))} is of a degree over {limits.DEGREE}; use lower powers")
        highest = len(polynomial_part(self.f)) - 1
        for degree in range(highest, max(0, field.degree(branches, x) - 1) - 1, -1):
            g = variable ** (degree + 1 - field.degree(branches, x)) * branches
            present, removed = polynomial_part(self.f), polynomial_part(self._derivative(g).cancelled())
            # Where the leading term of the derivative vanishes, there is a residue at infinity, and it stays.
            if degree < min(len(present), len(removed)) and present[degree] and removed[degree]:
                self._subtract((g * present[degree] / removed[degree]).cancelled())


def reduce_by_parts(f: Fraction, exponents: dict[int, sp.Expr], x: sp.Dummy) -> tuple[Fraction, Fraction]:
    """Return g and the shortest h with f W = d(g W)/dx + h W, where W has these exponents at the field's primes."""
    field = f.field
    exponents = {prime: exponents[prime] for prime in field.holding(exponents, x)}
    # With exponents in (-1, 0] the integrals that are left converge at the zeros of W.
    shifts = {prime: int(sp.ceiling(e)) if e.is_Rational else 0 for prime, e in exponents.items()}
    branching = {prime: e - shifts[prime] for prime, e in exponents.items() if e != shifts[prime]}
    moved = field.product(shifts)
    reduction = _Reduction(f * moved, branching, x)
    for prime in field.holding(reduction.f.below, x):
        reduction.lower_pole(prime)
    reduction.lower_degree()
    return (reduction.g / moved).cancelled(), (reduction.f / moved).cancelled()
