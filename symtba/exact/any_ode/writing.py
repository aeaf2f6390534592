"""An element of the field as a physicist writes it: in powers of V, with one term for each product of derivatives."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symtba.exact.any_ode.field import Fraction

_FEWEST_FACTORED, _MOST_FACTORED = 3, 60  # terms of a numerator


class Root(NamedTuple):
    """A power whose base is known both as the user wrote it and as an element of the field."""

    written: sp.Expr
    base: Fraction
    exponent: sp.Expr


def _stays_whole(root: Root, left: list[int]) -> bool:
    """Tell whether a whole power of the base hides no factor that would cancel. `left` has what it leaves of each."""
    return not any(left) or (root.written.is_Add and root.written.has(sp.exp))


def _with_common_factors_out(f: Fraction) -> list[sp.Expr]:
    """Return the factors of f, with those of its numerator if that saves terms."""
    field = f.field
    if _FEWEST_FACTORED <= len(f.top) <= _MOST_FACTORED:
        _, factors = f.top.factor()
        if 0 < sum(len(x) for x, _ in factors if len(x) > 1) < len(f.top):
            return [field.factored(f)]
    return field.written(f)


def _times_roots(f: Fraction, roots: Sequence[Root]) -> list[sp.Expr]:
    """Return the factors of f times the roots, whose exponents take up what they can of its denominator."""
    field, factors = f.field, []
    for root in roots:
        f = f.cancelled()
        content, exponents = field.factors(root.base)
        k = max((-(-f.below[prime] // m) for prime, m in (+exponents).items()), default=0)
        left = {prime: k * exponents[prime] - f.below[prime] for prime in {*exponents, *f.below}}
        if root.exponent.is_Integer and not _stays_whole(root, [left[prime] for prime in exponents]):
            f = (f * root.base ** int(root.exponent)).cancelled()
            continue
        f = Fraction(field, f.top) * field.product(left) * field.lift(content**k)
        factors.append(root.written ** (root.exponent - k))
    return [*factors, *_with_common_factors_out(f)]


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
