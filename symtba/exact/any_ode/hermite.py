"""Hermite's reduction of f W dx, where f is rational in x and W is a product of powers of polynomials p.

The derivative of g W is (g' + g W'/W) W. With g = a/p^(m-1) that has a pole of order m at p, with the factor e - m + 1
for the exponent e of p in W. So a pole of f goes if this factor does not vanish. With g a polynomial the degree of f
falls in the same way. What is left is as few integrals as can be, as long as the symbols have no special values.
For W = 1 this is the reduction in chapter 2 of Bronstein's book.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

import sympy as sp

from symtba import limits
from symtba.errors import InputError, quote
from symtba.exact.any_ode.field import Field, Fraction
from symtba.progress import advance

HIDDEN_ZERO = "a root or a denominator has a repeated zero that its form hides; factor it first"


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
        raise InputError(HIDDEN_ZERO)
    return (current[1] / current[0]).cancelled()


class _Reduction:
    """The integrand f W on its way down, with each g for which (g W)' has been taken off it."""

    def __init__(self, f: Fraction, exponents: dict[int, sp.Expr], x: sp.Dummy) -> None:
        self.field, self.x = f.field, x
        self.f, self.g = f.cancelled(), list[Fraction]()
        self.exponents = {prime: self.field.lift(e) for prime, e in exponents.items()}
        logarithms = (self._slope(prime) * e * self.field.product({prime: -1}) for prime, e in self.exponents.items())
        self.log_slope = self.field.sum(logarithms)

    def _slope(self, prime: int) -> Fraction:
        return self.field.partial(self.field.product({prime: 1}), self.x)

    def _derivative(self, g: Fraction) -> Fraction:
        return self.field.partial(g, self.x) + g * self.log_slope

    def _subtract(self, g: Fraction) -> None:
        self.f = (self.f - self._derivative(g)).cancelled()
        self.g.append(g)
        if len(self.f.top) > limits.TERMS:
            raise InputError(f"the result would have over {limits.TERMS} terms; put numbers for some symbols")

    def _numerator(self, f: Fraction) -> tuple[Fraction, Fraction]:
        """Return f as a polynomial in x, and the product of its poles by which that is to be multiplied."""
        poles = Counter({prime: f.below[prime] for prime in self.field.holding(f.below, self.x)})
        return Fraction(self.field, f.top, f.below - poles), Fraction(self.field, f.top**0, poles)

    def lower_pole(self, prime: int) -> None:
        field, x = self.field, self.x
        lowest = 0 if prime in self.exponents else 1  # a simple pole has a residue, unless W branches there
        if (highest := self.f.below[prime]) <= lowest:
            return
        p = field.product({prime: 1})
        poles = field.holding(self.f.below, x)
        others = field.product(dict.fromkeys({*self.exponents, *poles} - {prime}, 1))  # spares their poles
        if highest > limits.DEGREE and len((p * others).top) > 1:  # mere powers of x go in one step
            raise InputError(f"a pole of the order {highest} is over the limit of {limits.DEGREE}; take a lower one")
        inverse = _inverse(others * self._slope(prime), p, x)
        while (m := self.f.below[prime]) > lowest:
            advance("Integrating by parts", 1 - m / highest)
            top, singular = self._numerator(self.f)
            _, at_pole = field.divide(top, p, x)
            _, a = field.divide(at_pole * inverse, p, x)
            factor = self.exponents.get(prime, 0 * p) + (1 - m)
            self._subtract((a * others * p * singular / factor).cancelled())
            if self.f.below[prime] == m:  # with sqrt(2) or i in p, trial division misses the common factor
                top, singular = self._numerator(self.f)
                quotient, remainder = field.divide(top, p, x)
                self.f = (quotient * (p * singular).cancelled() + remainder * singular).cancelled()
            if self.f.below[prime] >= m:
                raise InputError(HIDDEN_ZERO)

    def _polynomial_part(self, f: Fraction) -> Fraction:
        top, singular = self._numerator(f)
        return self.field.divide(top, self.field.product(singular.below), self.x)[0] if singular.below else top

    def lower_degree(self) -> None:
        field, x = self.field, self.x
        branches = field.product(dict.fromkeys(self.exponents, 1))
        variable = field.lift(field.generators.meanings[x])
        if field.degree(self.f, x) > limits.DEGREE:
            raise InputError(f"{quote(field.to_sympy(self.f))} is of a degree over {limits.DEGREE}; use lower powers")
        highest, lowest = field.degree(self._polynomial_part(self.f), x), field.degree(branches, x) - 1
        for degree in reversed(range(max(0, lowest), highest + 1)):
            advance("Integrating by parts", 1 - degree / (highest + 1))
            if not (present := field.coefficient(self._polynomial_part(self.f), x, degree)):
                continue
            g = variable ** (degree - lowest) * branches
            # Where the leading term of the derivative vanishes, there is a residue at infinity, and it stays.
            if removed := field.coefficient(self._polynomial_part(self._derivative(g).cancelled()), x, degree):
                self._subtract((g * present / removed).cancelled())


def _whole_parts(field: Field, exponents: dict[int, sp.Expr], x: sp.Dummy) -> dict[int, int]:
    """Return the whole numbers to take off the exponents, so that the integrals that are left diverge the least.

    A rational exponent comes to lie in (-1, 0]. If symbols cancel at infinity, W is made to fall as 1/x there.
    """
    parts = {prime: int(sp.ceiling(e)) if e.is_Rational else 0 for prime, e in exponents.items()}
    degrees = {prime: field.degree(field.product({prime: 1}), x) for prime in exponents}
    growth = sp.cancel(sp.Add(*((e - parts[prime]) * degrees[prime] for prime, e in exponents.items())))
    symbolic = [prime for prime, e in exponents.items() if not e.is_Rational and degrees[prime] == 1]
    if symbolic and growth.is_Integer:
        parts[symbolic[-1]] = int(growth) + 1
    return parts


def reduce_by_parts(f: Fraction, exponents: dict[int, sp.Expr], x: sp.Dummy) -> tuple[Fraction, Fraction]:
    """Return g and the shortest h with f W = d(g W)/dx + h W, where W has these exponents at the field's primes."""
    field = f.field
    exponents = {prime: exponents[prime] for prime in field.holding(exponents, x)}
    shifts = _whole_parts(field, exponents, x)
    branching = {prime: e - shifts[prime] for prime, e in exponents.items() if e != shifts[prime]}
    moved = field.product(shifts)
    reduction = _Reduction(f * moved, branching, x)
    for prime in field.holding(reduction.f.below, x):
        reduction.lower_pole(prime)
    reduction.lower_degree()
    back = field.product({prime: -n for prime, n in shifts.items()})
    return (field.sum(reduction.g) * back).cancelled(), (reduction.f * back).cancelled()


def partial_fractions(h: Fraction, exponents: dict[int, sp.Expr], x: sp.Dummy) -> list[Fraction]:
    """Split what `reduce_by_parts` has left into a part for each of its simple poles, and the rest."""
    field = h.field
    moved = field.product(_whole_parts(field, {prime: exponents[prime] for prime in field.holding(exponents, x)}, x))
    rest = (h * moved).cancelled()
    poles = field.holding(rest.below, x)
    top = (rest * field.product(dict.fromkeys(poles, 1))).cancelled()
    parts = []
    for prime in poles:
        p, others = field.product({prime: 1}), field.product(dict.fromkeys(set(poles) - {prime}, 1))
        _, residue = field.divide(top * _inverse(others, p, x), p, x)
        parts.append(residue / p)
    parts.append(field.divide(top, field.product(dict.fromkeys(poles, 1)), x)[0])
    return [(part / moved).cancelled() for part in parts if part]
