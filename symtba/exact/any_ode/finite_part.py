"""The finite part of an integral in one substitution, and the divergences that it leaves out."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import sympy as sp

from symtba.errors import quote
from symtba.exact.any_ode.beta import beta_integral
from symtba.exact.any_ode.field import Fraction
from symtba.exact.any_ode.hermite import local_exponents, partial_fractions, reduce_by_parts
from symtba.exact.any_ode.powers import OutsideError
from symtba.exact.any_ode.segments import Segment
from symtba.exact.any_ode.signs import Signs, vanishes
from symtba.exact.any_ode.substitutions import Factors, Integrand, Substitution, bases, step_of


class Divergence(NamedTuple):
    """The term coefficient * d^power of the antiderivative, at the distance d to one side of a point.

    The power 0 stands for log d.
    """

    point: sp.Expr
    side: int
    power: sp.Expr
    coefficient: sp.Expr


class FinitePart(NamedTuple):
    value: sp.Expr
    divergences: list[Divergence]


def total(parts: Iterable[FinitePart]) -> FinitePart:
    values, divergences = [], []
    for part in parts:
        values.append(part.value)
        divergences += part.divergences
    return FinitePart(sp.Add(*values), divergences)


def is_same_point(y: sp.Expr, other: sp.Expr) -> bool:
    return bool(y == other or (not (y.is_infinite or other.is_infinite) and vanishes(y - other)))


def _is_alike(first: Divergence, second: Divergence) -> bool:
    return first.side == second.side and first.power == second.power and is_same_point(first.point, second.point)


def surviving(divergences: list[Divergence]) -> Iterator[Divergence]:
    """Yield the divergences that do not cancel between the terms."""
    while divergences:
        first = divergences[0]
        alike, divergences = sp.sift(divergences, partial(_is_alike, first), binary=True)
        if not vanishes(sp.Add(*(x.coefficient for x in alike))):
            yield first


def _by_reduction(segment: Segment, weight: Factors, f: Fraction) -> sp.Expr:
    """Integrate by parts, and then what is left: as it stands, or else in partial fractions."""
    x, exponents = segment.integrand.x, local_exponents(segment.field, weight)
    g, left = reduce_by_parts(f, exponents, x)
    boundary = segment.stop.value(weight, g) - segment.start.value(weight, g) if g else sp.S.Zero
    if not left:
        return boundary
    try:
        return boundary + beta_integral(segment, weight, left)
    except OutsideError:
        parts = partial_fractions(left, exponents, x)
        if len(parts) == 1:
            raise
    return sp.Add(boundary, *(beta_integral(segment, weight, part) for part in parts))


def _value(segment: Segment, weight: Factors, f: Fraction) -> sp.Expr:
    try:
        return beta_integral(segment, weight, f)
    except OutsideError:
        return _by_reduction(segment, weight, f)


def _divergences(segment: Segment, weight: Factors, f: Fraction) -> Iterator[Divergence]:
    for end in segment.ends:
        for power, coefficient in end.divergence(weight, f)[0].items():
            yield Divergence(end.point, end.side() * segment.integrand.substitution.direction, power, coefficient)


def _require_real(segment: Segment, weight: Factors) -> None:
    """Refuse a base whose phase could change along the path, as its power would then cross the cut."""
    field, integrand = segment.field, segment.integrand
    for prime in field.holding(local_exponents(field, weight), integrand.x):
        polynomial = field.product({prime: 1})
        coefficients = field.coefficients(polynomial, integrand.x)
        values = [field.to_sympy(c / coefficients[-1]) for c in coefficients]
        for value in (*values, *(end.x for end in segment.ends if not end.is_infinite)):
            if not segment.signs.is_real(value):
                segment.signs.of(value, "a coefficient under a root, or an end")


def _of_term(path: Segment, weight: Factors, f: Fraction) -> FinitePart:
    """Integrate between the points where the root of a square turns, and look for divergences at the poles too."""
    _require_real(path, weight)
    field, x = path.field, path.integrand.x
    exponents = local_exponents(field, weight)
    turning = [prime for prime in field.holding(exponents, x) if exponents[prime].is_integer]
    poles = [prime for prime in field.holding(f.below, x) if prime not in exponents]
    divergences = [found for segment in path.cut(turning + poles) for found in _divergences(segment, weight, f)]
    return FinitePart(sp.Add(*(_value(segment, weight, f) for segment in path.cut(turning))), divergences)


def _require_real_exponents(integrand: Integrand) -> None:
    """Refuse a base with a complex power of x, whose phase would wind along the path."""
    for base in {base for term in integrand.terms for base, _ in term.written}:
        if not all(exponent.is_real for _, exponent in integrand.factors_of(base)):
            raise OutsideError(f"an exponent in {quote(base)} may be complex; make its symbols real or positive")


def _positive_values(ends: Iterable[sp.Expr]) -> Iterator[sp.Expr]:
    """Yield what must be positive if these ends are real, and so are their parts."""
    for end in ends:
        if all(symbol.is_real for symbol in end.free_symbols):
            parts = sorted(end.atoms(sp.Pow, sp.Function), key=lambda part: (sp.count_ops(part), str(part)))
            for part in parts:
                if part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer:
                    yield part.base
                elif part.func is sp.log:
                    yield part.args[0]
                elif part.func is sp.acosh:
                    yield from (part.args[0] - 1, part)
                elif part.func in (sp.asin, sp.acos, sp.atanh):
                    yield from (1 - part.args[0], 1 - part.args[0] ** 2)


def signs_on(ends: Iterable[sp.Expr]) -> Signs:
    """Return the signs that follow if the path between these ends is real."""
    return Signs(_positive_values(ends))


def by_substitution(f: sp.Expr, substitution: Substitution, start: sp.Expr, stop: sp.Expr, signs: Signs) -> FinitePart:
    """Return the finite part of the integral of f, along which the substitution's w is monotonic."""
    step = step_of(substitution, bases(f, substitution.y)) if substitution.is_positive else sp.S.One
    if step.has(sp.I):
        raise OutsideError(f"{quote(f)} oscillates under a root or in a denominator; take real exponentials there")
    integrand = Integrand(f, substitution, step * signs.of(step, "the step between the exponents"))
    _require_real_exponents(integrand)
    path = Segment(integrand, signs, *((y, integrand.x_at(y)) for y in (start, stop)))
    for end in path.ends if substitution.is_positive else ():
        signs.learn(end.x)
    return total(_of_term(path, integrand.weight(term), term.f) for term in integrand.terms)
