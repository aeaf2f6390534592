"""The shape in which every format prints a formula: polynomials in a steady order over a common denominator,
followed by their Gamma functions."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache, reduce
from math import gcd, inf, lcm
from operator import or_
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef

from symtba.balls import real_sign
from symtba.equation import ANY_R, HBAR
from symtba.errors import InputError
from symtba.exact import notation as nt


class Factor(NamedTuple):
    base: Any  # a sympy expression, or a Sum
    exponent: sp.Expr


class Product(NamedTuple):
    """numerator * top / (denominator * bottom); the sign is the numerator's."""

    numerator: int
    denominator: int
    top: tuple[Factor, ...]
    bottom: tuple[Factor, ...]

    def split_gammas(self) -> tuple["Product", "Product | None"]:
        """The Gamma functions, with sqrt(pi) before them, form a fraction of their own."""
        if not any(isinstance(f.base, sp.gamma) for f in self.top):
            return self, None
        last = [[f for f in side if isinstance(f.base, sp.gamma) or f == (sp.pi, sp.S.Half)] for side in self[2:]]
        top, bottom = (tuple(f for f in side if f not in taken) for side, taken in zip(self[2:], last))
        return self._replace(top=top, bottom=bottom), Product(1, 1, *map(tuple, last))


class Sum(tuple[Product, ...]):
    __slots__ = ()


def digits(n: int) -> str:
    return str(fmpz(n))  # str(int) refuses more than 4300 digits


# Parameters come before the variables that they multiply, as in m_a e^theta or sin(pi a k/N).
_SYMBOLS = {"Delta": 0, "P": 2, "c": 3, "r": 4} | dict.fromkeys(["a", "aprime", *"jkln"], 5)
_VARIABLES = {"theta", "thetaprime", "omega", "ddy", *"pstxy"}
_PARAMETERS = {nt.q_a, nt.m_a, nt.h, nt.p_a, nt.u_a, nt.c_a, nt.root, nt.R_n, nt.s_a, nt.sigma_j}
LARGE = sp.Integral | sp.Sum | sp.Product


@lru_cache(maxsize=4096, typed=True)
def _rank(base: Any) -> tuple:
    """The place of a factor: numbers, parameters, sums, variables, functions, derivatives, integrals."""
    if isinstance(base, Sum):
        return 3, len(base), [([(_rank(f.base), str(f.exponent)) for f in p.top], p.numerator) for p in base]
    name = [int(part) if part.isdigit() else part for part in re.split(r"(\d{1,9})", sp.srepr(base))]
    if re.fullmatch(r"Du?\d+|DLambda|ddu", getattr(base, "name", "")):  # operators act on what is to their right
        return 6, 0, name
    if base.is_Symbol:
        return (4, 0, name) if base.name in _VARIABLES else (2, _SYMBOLS.get(base.name, 1), name)
    if base.func in _PARAMETERS:
        return 2, 1, name
    if base.is_Atom:
        return 0, [base.is_Rational, base is sp.I, True].index(True), name
    if isinstance(base, sp.Derivative):
        return 6, int(base.derivative_count) if base.derivative_count.is_Integer else 0, name
    if isinstance(base, LARGE):
        return 7, 0, name
    if isinstance(base, AppliedUndef):
        return 5, 1 + (base.func in (nt.L_at, nt.psi)), name
    return (1 if base.is_number and not isinstance(base, sp.gamma) else 5), -isinstance(base, sp.exp), name


def _product(term: sp.Expr) -> Product:
    coefficient, top, bottom = sp.S.One, [], []
    for factor in sp.Mul.make_args(term):
        if factor.is_Rational:
            coefficient *= factor
            continue
        if factor.is_Float and factor < 0:
            coefficient, factor = -coefficient, -factor
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if base.is_Add:
            base = layout(base)
            if exponent.is_Integer:  # a sum gives up its sign and its numerical content
                if len(base) == 1:
                    bottom += [Factor(f.base, f.exponent * exponent) for f in base[0].bottom if exponent > 0]
                    top += [Factor(f.base, -f.exponent * exponent) for f in base[0].bottom if exponent < 0]
                    content, base = sp.Rational(*base[0][:2]), base[0].top[0].base
                else:
                    content, base = _content(base, factor.args[0] if factor.is_Pow else factor)
                coefficient *= content**exponent
        if exponent.is_Rational and exponent < 0:
            bottom.append(Factor(base, -exponent))
        else:
            top.append(Factor(base, exponent))
    return Product(int(coefficient.p), int(coefficient.q), _ordered(top), _ordered(bottom))


def _ordered(factors: Iterable[Factor]) -> tuple[Factor, ...]:
    return tuple(sorted(factors, key=lambda f: _rank(f.base)))


def _content(terms: Sum | list[Product], value: sp.Expr | None = None) -> tuple[sp.Rational, Sum]:
    """The terms as a rational times whole coefficients. The first term is positive, or for a number the sum."""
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
    """In the main variable of an equation: x, p, or the derivative of psi."""
    for base, exponent in p.top:
        if isinstance(base, sp.Derivative) and base.expr.func == nt.psi:
            exponent = base.derivative_count
        elif getattr(base, "name", "") not in ("x", "p") or not base.is_Symbol:
            continue
        return float(exponent) if exponent.is_Rational else inf
    return 0


def _term_order(p: Product) -> tuple:
    """Lexicographic, highest powers first; among numbers the rational comes first."""
    powers = [(_rank(f.base), -float(f.exponent) if f.exponent.is_Rational else 0.0) for f in p.top]
    numbers = [power for power in powers if power[0][0] < 2]
    rest = [power for power in powers if power[0][0] >= 2]
    return any(rank[0] == 7 for rank, _ in rest), -_degree(p), [*rest, ((9,), 0.0)], numbers


def _is_common(f: Factor) -> bool:
    """Whether f is a whole power of hbar or of a polynomial in the rank: these make a common denominator."""
    polynomial = isinstance(f.base, Sum) and all(not p.bottom and all(g.base == ANY_R for g in p.top) for p in f.base)
    return bool((polynomial or f.base == HBAR) and f.exponent.is_Integer)


def _over_common(terms: list[Product]) -> tuple[list[Product], list[Factor]]:
    """The numerators over the least common multiple of such denominators, and that multiple."""
    below = [Counter({f.base: int(f.exponent) for f in p.bottom if _is_common(f)}) for p in terms]
    common: Counter = reduce(or_, below)
    numerators = []
    for p, own in zip(terms, below):
        powers = common - own + Counter({f.base: int(f.exponent) for f in p.top if _is_common(f)})
        top = [*(f for f in p.top if not _is_common(f)), *(Factor(base, sp.S(k)) for base, k in powers.items())]
        numerators.append(p._replace(top=_ordered(top), bottom=()))
    return numerators, [Factor(base, sp.S(k)) for base, k in common.items()]


def layout(x: sp.Expr) -> Sum:
    """x as a sum of products. Monomials that share a denominator are put over it; other sums keep their shape."""
    if not x.is_Add:
        return Sum([_product(x)])
    groups: dict[tuple[Factor, ...], list[Product]] = defaultdict(list)
    for p in map(_product, x.args):
        groups[tuple(f for f in p.bottom if not _is_common(f))].append(p)
    result = []
    for bottom in sorted(groups, key=lambda key: [(_rank(f.base), f.exponent) for f in key]):
        terms = sorted(
            groups[bottom], key=lambda p: _term_order(p._replace(top=tuple(f for f in p.top if not _is_common(f))))
        )
        shaped = any(isinstance(f.base, Sum | LARGE) and not _is_common(f) for p in terms for f in p.top)
        over_common = sum(p.bottom != bottom for p in terms)
        fractions = sum(p.denominator != 1 or bool(p.bottom) for p in terms)
        if fractions < 2 or (shaped and over_common < 2):
            result += terms
        else:
            numerators, common = _over_common(terms)
            content, whole = _content(numerators, x if len(groups) == 1 and not bottom else None)
            result.append(
                Product(int(content.p), int(content.q), (Factor(whole, sp.S.One),), _ordered([*bottom, *common]))
            )
    return _positive_first(result)
