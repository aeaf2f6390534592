"""The terms of an expression, sorted by the powers that they hold.

An integrand is a sum of weights such as V^(-1/2), each times a rational function. Terms whose exponents differ by
whole numbers belong to one weight. Nothing else is expanded, so V stays as the user wrote it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from math import comb

import sympy as sp

from symtba import limits
from symtba.errors import InputError, quote

Power = tuple[sp.Expr, sp.Expr]  # a base and its exponent
Weight = frozenset[Power]
Terms = dict[Weight, sp.Expr]
ONE: Weight = frozenset()


class OutsideError(InputError):
    """The expression is not of the form that one method takes. Another method may take it."""


@lru_cache(maxsize=4096)
def split_exponent(exponent: sp.Expr) -> tuple[sp.Expr, int]:
    """Write an exponent as e + n with a whole n. A rational e lies in (-1, 0], and any other is as short as can be."""
    if not exponent.is_Rational:
        exponent = sp.cancel(exponent)
    if exponent.is_Rational:
        return exponent - sp.ceiling(exponent), int(sp.ceiling(exponent))
    above, below = (sp.expand(part).as_coefficients_dict() for part in sp.fraction(exponent))
    shifts = {int(sp.ceiling(above[monomial] / c)) for monomial, c in below.items()}
    choices = [(sp.factor(exponent - n), n) for n in shifts]
    return min(choices, key=lambda choice: (sp.count_ops(choice[0]), sp.default_sort_key(choice[0])))


def common_unit(multiples: Iterable[sp.Expr]) -> sp.Expr | None:
    """Return the largest g of which all are whole multiples, or None if their ratios are not rational."""
    first, *others = sorted(multiples, key=sp.default_sort_key)
    ratios = [sp.cancel(x / first) for x in others]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    unit = first * reduce(sp.gcd, ratios, sp.S.One)
    return -unit if unit.could_extract_minus_sign() else unit


def product(weight: Weight) -> sp.Expr:
    return sp.Mul(*(base**exponent for base, exponent in weight))


def roots_out_of_denominators(f: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """Undo what `expand` makes of a denominator such as (1 + y)^(3/2), which is sqrt(1 + y) + y sqrt(1 + y)."""
    sort = Sorter(lambda base, exponent: not exponent.is_Integer and base != y and base.has(y))
    gathered = {}
    for x in f.atoms(sp.Pow):
        if x.base.is_Add and x.exp.is_Integer and x.exp < 0 and len(terms := sort(x.base)) == 1 and any(terms):
            ((weight, rational),) = terms.items()
            gathered[x] = (product(weight) * sp.factor_terms(rational)) ** x.exp
    return f.xreplace(gathered)


class Sorter:
    """A way to sort terms: `belongs` tells which powers go into the weights.

    With `whole_powers` the weights keep all of each exponent, as for the powers of hbar.
    """

    def __init__(self, belongs: Callable[[sp.Expr, sp.Expr], bool], *, whole_powers: bool = False) -> None:
        self._belongs, self._whole_powers = belongs, whole_powers
        self._known: dict[sp.Expr, Terms] = {}

    def __call__(self, x: sp.Expr) -> Terms:
        if x not in self._known:
            self._known[x] = self._sort(x)
        return self._known[x]

    def _sort(self, x: sp.Expr) -> Terms:
        base, exponent = x.args if x.is_Pow else (x, sp.S.One)
        if self._belongs(base, exponent):
            return self._sum([([(base, exponent)], sp.S.One)])
        is_power = x.is_Pow and exponent.is_Integer
        parts = [base] if is_power else x.args if x.is_Add or x.is_Mul else []
        if all(self(part) == {ONE: part} for part in parts):
            return {ONE: x}
        if is_power:
            return self._power(base, int(exponent))
        if x.is_Add:
            return self._sum(term for part in parts for term in self(part).items())
        return reduce(self._times, map(self, parts))

    def _sum(self, terms: Iterable[tuple[Iterable[Power], sp.Expr]]) -> Terms:
        """Add up terms, each of which is some powers and a coefficient."""
        gathered: dict[Weight, list[sp.Expr]] = defaultdict(list)
        for powers, coefficient in terms:
            exponents: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
            for base, exponent in powers:
                exponents[base] += exponent
            if not self._whole_powers:
                for base, exponent in exponents.items():
                    exponents[base], whole = split_exponent(exponent)
                    coefficient *= base**whole
            gathered[frozenset(power for power in exponents.items() if power[1] != 0)].append(coefficient)
        return {weight: sp.Add(*coefficients) for weight, coefficients in gathered.items()}

    def _times(self, left: Terms, right: Terms) -> Terms:
        return self._sum(([*v, *w], a * b) for v, a in left.items() for w, b in right.items())

    def _power(self, base: sp.Expr, n: int) -> Terms:
        terms = list(self(base).items())
        if len(terms) == 1:
            multinomials = {(n,): 1}
        elif n < 0:
            raise OutsideError(f"the denominator {quote(base)} adds unlike powers; multiply it out of the expression")
        elif comb(n + len(terms) - 1, n) > limits.VALUE_TERMS:
            raise InputError(f"the power of {quote(base)} has over {limits.VALUE_TERMS} terms; take a lower one")
        else:
            multinomials = sp.multinomial_coefficients(len(terms), n)
        expanded = []
        for counts, multinomial in multinomials.items():
            powers = [(x, k * exponent) for k, (weight, _) in zip(counts, terms) for x, exponent in weight]
            coefficient = sp.Mul(multinomial, *(c**k for k, (_, c) in zip(counts, terms)))
            expanded.append((powers, coefficient))
        return self._sum(expanded)
