"""The user's equation with values put in, and multiplied through until its coefficients have no poles."""

from functools import reduce
from typing import NamedTuple

import sympy as sp

from symtba import limits
from symtba.balls.enclosures import agree_at_samples
from symtba.errors import InputError, quote
from symtba.exact.any_ode.equations import read_without_hbar
from symtba.exact.any_ode.generators import COSINE, TRIGONOMETRIC
from symtba.exact.any_ode.values import coefficients_at, read_subs

_ENTIRE = sp.exp, *COSINE, *COSINE.values()


class EntireEquation(NamedTuple):
    """The equation sum_k a[k] psi^(k) = 0. `ratios` are the a[k]/a[N] as the user wrote them, which cancel less."""

    y: sp.Symbol
    E: sp.Symbol
    a: list[sp.Expr]
    ratios: list[sp.Expr]
    func: sp.Expr
    values: dict[sp.Expr, sp.Expr]


def in_sines_and_cosines(f: sp.Expr) -> sp.Expr:
    def quotient(x: sp.Expr) -> sp.Expr:
        sine, i, j = TRIGONOMETRIC[x.func]
        return sine(x.args[0]) ** i * COSINE[sine](x.args[0]) ** j

    return f.replace(lambda x: x.func in TRIGONOMETRIC and x.free_symbols, quotient)


def _require_entire(f: sp.Expr, y: sp.Symbol) -> None:
    if f.is_Symbol or not f.free_symbols:
        return
    if f.is_Pow and f.base.free_symbols:
        allowed = f.exp.is_Integer and f.exp > 0
    else:
        allowed = f.is_Add or f.is_Mul or f.is_Pow or f.func in _ENTIRE
    if not allowed:
        remedy = "change the variable" if f.has(y) else "take it for the unknown level, as a symbol of its own"
        raise InputError(f"{quote(f)} is not polynomial, rational, exponential or trigonometric; {remedy}")
    for part in f.args:
        _require_entire(part, y)


def _without_poles(ratios: list[sp.Expr], y: sp.Symbol) -> list[sp.Expr]:
    """Multiply by the least common denominator. Exponentials have no zeros, and so are no denominators."""
    whole = sp.Tuple(*ratios)
    for x in whole.atoms(sp.Pow):
        if x.exp.is_Integer and abs(x.exp) > limits.DEGREE and x.base.free_symbols:
            raise InputError(f"{quote(x)} is of a degree over {limits.DEGREE}; use lower powers")
    hidden = {x: sp.Dummy() for x in whole.atoms(sp.Function, sp.Pow) if not (x.is_Pow and x.exp.is_Integer)}
    plain = [f.xreplace(hidden) for f in ratios]
    if any(sp.denom(sp.together(f)).free_symbols for f in plain):
        fractions = [sp.fraction(sp.cancel(f)) for f in plain]
        common = reduce(sp.lcm, (below for _, below in fractions))
        plain = [sp.factor(above * sp.cancel(common / below)) for above, below in fractions]
    a = [f.xreplace({dummy: x for x, dummy in hidden.items()}) for f in plain]
    for f in a:
        _require_entire(f, y)
    return a


def _the_level(E: object, symbols: set[sp.Symbol]) -> sp.Symbol:
    for x in symbols:
        if isinstance(E, str | sp.Symbol) and x.name == str(E):
            return x
    if E is sp.E:
        raise InputError("E is here sympy's number e = 2.718...; make a symbol with Symbol('E')")
    raise InputError(f"{quote(E)} is no parameter of the equation; name the symbol whose levels you want")


def entire_equation(ode: object, func: object, subs: object, digits: int, *level: object) -> EntireEquation:
    """Return the equation with numbers for all symbols but y, and but the one that is named as its `level`."""
    equation = read_without_hbar(ode, func)
    y, symbols = equation.y, equation.ode.free_symbols
    E = _the_level(level[0], symbols - {y}) if level else sp.Dummy("E")
    values = read_subs(subs, symbols, digits)
    if E in values:
        raise InputError(f"{E} is the level that is sought; leave it out of subs")
    given = {k: f for (k, _), f in coefficients_at(equation, values, E).items() if not agree_at_samples(f, sp.S.Zero)}
    N = max(given, default=0)
    if not N:
        raise InputError("these values make every derivative drop out of the equation; choose others")
    ratios = [in_sines_and_cosines(given.get(k, sp.S.Zero) / given[N]) for k in range(N + 1)]
    a = _without_poles(ratios, y)
    if level and not any(sp.cancel(f / a[N]).has(E) for f in a):
        raise InputError(f"{E} drops out of the equation, which so has no levels; choose other values")
    return EntireEquation(y, E, a, ratios, equation.func, values)
