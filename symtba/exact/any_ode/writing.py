"""An element of the field as a physicist writes it: in powers of V, with one term for each product of derivatives."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symtba.exact.any_ode.field import Fraction


class Root(NamedTuple):
    """A power whose base is known both as the user wrote it and as an element of the field."""

    written: sp.Expr
    base: Fraction
    exponent: sp.Expr


def _times_roots(f: Fraction, roots: Sequence[Root]) -> list[sp.Expr]:
    """Return the factors of f times the roots, whose exponents take up what they can of its denominator."""
    field, factors = f.field, []
    for root in roots:
        f = f.cancelled()
        content, exponents = field.factors(root.base)
        k = max((-(-f.below[prime] // m) for prime, m in (+exponents).items()), default=0)
        left = {prime: k * exponents[prime] - f.below[prime] for prime in {*exponents, *f.below}}
        f = Fraction(field, f.top) * field.product(left) * field.lift(content**k)
        factors.append(root.written ** (root.exponent - k))
    return [*factors, *field.written(f)]


def in_powers(f: Fraction, roots: Sequence[Root]) -> sp.Expr:
    """Return f times the roots, in the user's symbols."""
    field, f = f.field, f.cancelled()
    primes = [*f.below, *(prime for root in roots for prime in field.factors(root.base)[1])]
    functions = [x for symbols in field.generators.derivatives.values() for x in symbols]
    terms = []
    for monomial, coefficient in field.by_monomials(f, [x for x in functions if not field.holding(primes, x)]):
        powers = [field.generators.meanings[x] ** k for x, k in monomial.items()]
        terms.append(sp.Mul(*powers, *_times_roots(coefficient, roots)))
    return sp.Add(*terms)
