"""The shape in which every format prints a formula: polynomials in a steady order over a common denominator,
followed by their Gamma functions.

Only sums, products and powers in sympy's evaluated form are rearranged. One that a user has kept unevaluated keeps its
parts, and any other node is a factor that is left to sympy's printer. The printers bracket such a factor where needed.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from enum import IntEnum
from functools import lru_cache, reduce
from math import gcd, inf, lcm
from operator import or_
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef
from sympy.printing.precedence import PRECEDENCE

from symtba.balls.decisions import real_sign
from symtba.errors import InputError
from symtba.exact import notation as nt
from symtba.reading.settings import names_itself


class Factor(NamedTuple):
    base: "Base"
    exponent: sp.Expr


class Product(NamedTuple):
    """The product front * numerator * top / (denominator * bottom). The sign is the numerator's."""

    numerator: int
    denominator: int
    top: tuple[Factor, ...]
    bottom: tuple[Factor, ...]
    front: Factor | None = None  # in a series, the power that stands before its coefficient

    def split_gammas(self) -> tuple["Product", "Product | None"]:
        """The Gamma functions, with sqrt(pi) before them, form a fraction of their own."""
        if not any(isinstance(f.base, sp.gamma) for f in self.top):
            return self, None
        sides = self.top, self.bottom
        last = [tuple(f for f in side if isinstance(f.base, sp.gamma) or f == (sp.pi, sp.S.Half)) for side in sides]
        top, bottom = (tuple(f for f in side if f not in taken) for side, taken in zip(sides, last))
        return self._replace(top=top, bottom=bottom), Product(1, 1, last[0], last[1])


class Sum(tuple[Product, ...]):
    __slots__ = ()


class FixedSum(Sum):
    """Terms whose order has a meaning."""

    __slots__ = ()


class InPowers(sp.Expr):
    """A series for display. Its arguments are the pairs of a power and its coefficient, in the order to print."""

    is_commutative = True
    precedence = PRECEDENCE["Add"]


class Typed(sp.Symbol):
    """A decimal for display. Its name is the text that the user typed."""

    UNBROKEN = 24  # characters; in a sentence a longer one may break


Base: TypeAlias = sp.Expr | Sum


def is_arithmetic(x: object) -> bool:
    """Tell whether `layout` takes x apart."""
    return isinstance(x, sp.Add | sp.Mul | sp.Pow | sp.Rational | InPowers) and not x.is_Matrix


def is_natural(x: object) -> bool:
    return isinstance(x, sp.Integer) and x >= 0


def digits(n: int) -> str:
    return str(fmpz(n))  # str(int) refuses more than 4300 digits


# Parameters come before the variables that they multiply, as in m_a e^theta or sin(pi a k/N).
_SYMBOLS = {"Delta": 0, "P": 2, "c": 3, "r": 4} | dict.fromkeys(["a", "aprime", *"jkln"], 5)
_VARIABLES = {"theta", "thetaprime", "omega", "ddy", *"pstxy"}
_PARAMETERS = {nt.q_a, nt.m_a, nt.h, nt.p_a, nt.u_a, nt.c_a, nt.root, nt.R_n, nt.s_a, nt.sigma_j}
LARGE = sp.Integral | sp.Sum | sp.Product


class _Place(IntEnum):
    """The kinds of factor, in the order in which they stand in a product."""

    NUMBER = 0
    VALUE = 1  # of a function, as cos(pi/8) is
    PARAMETER = 2
    BRACKET = 3
    VARIABLE = 4
    FUNCTION = 5
    DERIVATIVE = 6
    LARGE = 7
    NONE = 9


def _number_rank(x: sp.Expr) -> int:
    if x.is_Rational:
        return 0
    return 1 if x is sp.I else 2


@lru_cache(maxsize=4096, typed=True)
def _rank(base: Base) -> tuple:
    """Return the key by which factors are sorted: their kind, their place within it, and their name."""
    if isinstance(base, Sum):
        terms = [([(_rank(f.base), str(f.exponent)) for f in p.top], p.numerator) for p in base]
        return _Place.BRACKET, len(base), terms
    name = [int(part) if part.isdigit() else part for part in re.split(r"(\d{1,9})", sp.srepr(base))]
    if re.fullmatch(r"Du?\d+|DLambda|ddu", getattr(base, "name", "")):  # operators act on what is to their right
        return _Place.DERIVATIVE, 0, name
    if base.is_Symbol and base.name in _VARIABLES:
        return _Place.VARIABLE, 0, name
    if base.is_Symbol or base.func in _PARAMETERS:
        return _Place.PARAMETER, _SYMBOLS.get(base.name, 1), name
    if base.is_Atom:
        return _Place.NUMBER, _number_rank(base), name
    if isinstance(base, sp.Derivative):
        return _Place.DERIVATIVE, int(base.derivative_count) if base.derivative_count.is_Integer else 0, name
    if isinstance(base, LARGE):
        return _Place.LARGE, 0, name
    if isinstance(base, AppliedUndef):
        return _Place.FUNCTION, 2 if base.func in (nt.L_at, nt.psi) else 1, name
    place = _Place.VALUE if base.is_number and not isinstance(base, sp.gamma) else _Place.FUNCTION
    return place, -1 if isinstance(base, sp.exp) else 0, name


def _is_evaluated_sum(x: sp.Expr) -> bool:
    """Tell whether x is a sum whose terms may be reordered and put over one denominator."""
    if not x.is_Add or any(term.is_Add or term.is_Order or term == 0 for term in x.args):
        return False
    return sum(term.is_Rational for term in x.args) < 2


def _powers_of_sum(base: sp.Expr, exponent: sp.Expr) -> tuple[sp.Rational, list[Factor]]:
    """Write a power of a sum as a rational times factors. Under a whole power the sum gives up its content."""
    terms = layout(base)
    if not (exponent.is_Integer and _is_evaluated_sum(base)):
        return sp.S.One, [Factor(terms, exponent)]
    if len(terms) > 1:
        content, whole = _content(terms, base)
        return content**exponent, [Factor(whole, exponent)]
    (fraction,) = terms  # the sum has come over one denominator
    content = sp.Rational(fraction.numerator, fraction.denominator)
    above = [Factor(f.base, exponent) for f in fraction.top]
    below = [Factor(f.base, -f.exponent * exponent) for f in fraction.bottom]
    return content**exponent, below + above


def _product(term: sp.Expr) -> Product:
    if term.is_Rational:
        return Product(int(term.p), int(term.q), (), ())
    coefficient, factors = sp.S.One, []
    parts = list(sp.Mul.make_args(term))
    if parts[0].is_Rational and parts[0] != 0:
        coefficient = parts.pop(0)
    for part in parts:
        if part.is_Float and part < 0:
            coefficient, part = -coefficient, -part
        base, exponent = part.args if part.is_Pow else (part, sp.S.One)
        if base.is_Add:
            content, powers = _powers_of_sum(base, exponent)
            coefficient *= content
            factors += powers
        else:
            while isinstance(base, sp.UnevaluatedExpr):
                (base,) = base.args
            factors.append(Factor(layout(base) if base.is_Add else base, exponent))
    top, bottom = [], []
    for base, exponent in factors:
        if exponent.is_Rational and exponent < 0:
            bottom.append(Factor(base, -exponent))
        else:
            top.append(Factor(base, exponent))
    return Product(int(coefficient.p), int(coefficient.q), _ordered(top), _ordered(bottom))


def _ordered(factors: Iterable[Factor]) -> tuple[Factor, ...]:
    return tuple(sorted(factors, key=lambda f: _rank(f.base)))


def _content(terms: Sum | list[Product], value: sp.Expr | None = None) -> tuple[sp.Rational, Sum]:
    """Split the terms into a rational and whole coefficients. The first term is positive, or for a number the sum."""
    numerator, denominator = gcd(*(p.numerator for p in terms)), lcm(*(p.denominator for p in terms))
    sign = terms[0].numerator
    if value is not None and value.is_number and not value.has(sp.I):
        with suppress(InputError):
            sign = real_sign(value)
    numerator = -numerator if sign < 0 else numerator
    whole = [
        p._replace(numerator=p.numerator * denominator // p.denominator // numerator, denominator=1) for p in terms
    ]
    return sp.Rational(numerator, denominator), _positive_first(whole)


def _positive_first(terms: list[Product]) -> Sum:
    return Sum(terms[::-1] if len(terms) == 2 and terms[0].numerator < 0 < terms[1].numerator else terms)


def _degree(p: Product) -> float:
    """Return the degree in the main variable of an equation: x, p, or the derivative of psi."""
    for base, exponent in p.top:
        if isinstance(base, sp.Derivative) and base.expr.func == nt.psi:
            exponent = base.derivative_count
        elif not isinstance(base, sp.Symbol) or base.name not in ("x", "p"):
            continue
        return float(exponent) if exponent.is_Rational else inf
    return 0


def _term_order(p: Product) -> tuple:
    """Sort lexicographically, highest powers first. Among numbers the rational comes first."""
    powers = [(_rank(f.base), -float(f.exponent) if f.exponent.is_Rational else 0.0) for f in p.top]
    numbers = [(rank, power) for rank, power in powers if rank[0] < _Place.PARAMETER]
    rest = [(rank, power) for rank, power in powers if rank[0] >= _Place.PARAMETER]
    has_large = any(rank[0] == _Place.LARGE for rank, _ in rest)
    return has_large, -_degree(p), [*rest, ((_Place.NONE,), 0.0)], numbers


def _is_common(f: Factor) -> bool:
    """Tell whether f is a whole power of hbar or of a polynomial in the rank: these make a common denominator."""
    if not isinstance(f.base, Sum):
        return bool(names_itself("hbar", f.base) and f.exponent.is_Integer)
    in_r = all(not p.bottom and all(names_itself("r", g.base) for g in p.top) for p in f.base)
    return bool(in_r and f.exponent.is_Integer)


def _common_powers(factors: Iterable[Factor]) -> Counter:
    powers: Counter = Counter()
    for f in filter(_is_common, factors):
        powers[f.base] += int(f.exponent)
    return powers


def _uncommon(factors: Iterable[Factor]) -> tuple[Factor, ...]:
    return tuple(f for f in factors if not _is_common(f))


def _one_fraction(terms: list[Product], bottom: tuple[Factor, ...], value: sp.Expr | None) -> Product:
    """Put terms that share the factors `bottom` over the least common multiple of their other denominators."""
    common: Counter = reduce(or_, (_common_powers(p.bottom) for p in terms))
    numerators = []
    for p in terms:
        powers = common - _common_powers(p.bottom) + _common_powers(p.top)
        top = [*_uncommon(p.top), *(Factor(base, sp.S(k)) for base, k in powers.items())]
        numerators.append(p._replace(top=_ordered(top), bottom=()))
    content, whole = _content(numerators, value)
    below = [*bottom, *(Factor(base, sp.S(k)) for base, k in common.items())]
    return Product(int(content.p), int(content.q), (Factor(whole, sp.S.One),), _ordered(below))


def _reads_better_as_one(terms: list[Product], bottom: tuple[Factor, ...]) -> bool:
    """Tell whether terms read better as one fraction.

    Those with brackets or sums of their own stay apart, unless they share a power of hbar.
    """
    fractions = sum(p.denominator != 1 or bool(p.bottom) for p in terms)
    shaped = any(isinstance(f.base, Sum | LARGE) for p in terms for f in _uncommon(p.top))
    over_common = sum(p.bottom != bottom for p in terms)
    return fractions > 1 and (over_common > 1 or not shaped)


def _terms_of_power(power: sp.Expr, coefficient: sp.Expr) -> Sum:
    """Set the power before its coefficient, unless that is a mere monomial."""
    if power == 1:
        return layout(coefficient)
    p = _product(coefficient)
    if not any(isinstance(f.base, Sum | sp.gamma | LARGE) for f in (*p.top, *p.bottom)):
        return Sum([_product(power * coefficient)])
    front = Factor(*power.args) if power.is_Pow else Factor(power, sp.S.One)
    return Sum([p._replace(front=front)])


def layout(x: sp.Expr) -> Sum:
    """Write x as a sum of products. Monomials that share a denominator are put over it; other sums keep their shape."""
    if isinstance(x, InPowers):
        return FixedSum(p for pair in x.args for p in _terms_of_power(*pair))
    if not x.is_Add:
        return Sum([_product(x)])
    if not _is_evaluated_sum(x):
        is_series = any(term.is_Order for term in x.args)
        return Sum(map(_product, x.as_ordered_terms() if is_series else x.args))
    groups: dict[tuple[Factor, ...], list[Product]] = defaultdict(list)
    for p in map(_product, x.args):
        groups[_uncommon(p.bottom)].append(p)
    result = []
    for bottom in sorted(groups, key=lambda key: [(_rank(f.base), f.exponent) for f in key]):
        terms = sorted(groups[bottom], key=lambda p: _term_order(p._replace(top=_uncommon(p.top))))
        if _reads_better_as_one(terms, bottom):
            is_all = len(groups) == 1 and not bottom
            result.append(_one_fraction(terms, bottom, x if is_all else None))
        else:
            result += terms
    return _positive_first(result)
