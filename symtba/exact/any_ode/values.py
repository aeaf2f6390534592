"""The user's equation with values put in for its symbols."""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.balls.decisions import is_zero
from symtba.balls.enclosures import agree_at_samples
from symtba.errors import InputError, quote
from symtba.exact.any_ode.arguments import NOT_FINITE, read_formula
from symtba.exact.any_ode.equations import LinearEquation, Table, read_equation
from symtba.exact.any_ode.series import ODESeries
from symtba.reading.values import read_number


class WithValues(NamedTuple):
    """The equation, the value of its small parameter if it has one, and all that was put in."""

    equation: LinearEquation
    hbar: sp.Expr | None
    values: dict[sp.Expr, sp.Expr]


def read_subs(subs: object, symbols: set[sp.Symbol], digits: int) -> dict[sp.Expr, sp.Expr]:
    """Return it with the equation's own symbols for keys of the same name, and with exact values."""
    try:
        pairs = dict(subs.items() if isinstance(subs, Mapping) else subs or ())  # type: ignore[call-overload]
    except (TypeError, ValueError):
        raise InputError("subs must map symbols to values, as in subs={E: 1}") from None
    by_name, values = {x.name: x for x in symbols}, {}
    for key, value in pairs.items():
        if isinstance(key, str | sp.Symbol):
            key = by_name.get(str(key), sp.Symbol(str(key)))
        key = read_formula(key, "a key of subs")
        is_formula = isinstance(value, sp.Expr) and (value.free_symbols or isinstance(key, AppliedUndef))
        values[key] = read_formula(value, f"the value of {key}") if is_formula else read_number(value, str(key), digits)
    return values


def put_in(f: sp.Expr, values: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Substitute the functions and formulas first, as they may hold symbols that have values too."""
    formulas = {key: x for key, x in values.items() if x.free_symbols or not key.is_Symbol}
    return f.subs(formulas).doit().subs({key: x for key, x in values.items() if key not in formulas})


def coefficients_at(equation: LinearEquation, values: dict[sp.Expr, sp.Expr], *open_symbols: sp.Symbol) -> Table:
    """Put in the values, and refuse coefficients that are left with a further symbol or an undefined function."""
    if equation.y in values:
        raise InputError(f"{equation.y} is the variable of the equation; leave it out of subs")
    a = {key: put_in(f, values) for key, f in equation.a.items()}
    whole = sp.Tuple(*a.values())
    for f in sorted(whole.atoms(AppliedUndef), key=str):
        raise InputError(f"the function {quote(f)} is undefined; give its formula, as in subs={{{f}: {equation.y}**4}}")
    if missing := sorted(map(str, whole.free_symbols - {equation.y, *open_symbols})):
        raise InputError(f"{', '.join(missing)} has no value; give one, as in subs={{{missing[0]}: 1}}")
    if whole.has(*NOT_FINITE):
        raise InputError("these values make a coefficient of the equation infinite; choose others")
    return a


def with_values(series: ODESeries, subs: object, digits: int) -> WithValues:
    """Return the equation of a series, with numbers for all but y and perhaps the small parameter."""
    equation = read_equation(series.ode, series.hbar, series.func)
    values = read_subs(subs, equation.ode.free_symbols | equation.hbar.free_symbols, digits)
    a = coefficients_at(equation, values)
    lowest = min(j for (_, j), f in equation.a.items() if not agree_at_samples(f, sp.S.Zero))
    if all(agree_at_samples(f, sp.S.Zero) for (_, j), f in a.items() if j == lowest):
        raise InputError("these values make the whole curve vanish; put them in before you call riccati")
    hbar = put_in(equation.hbar, values)
    if not hbar.free_symbols and (hbar.has(*NOT_FINITE) or is_zero(hbar)):
        raise InputError(f"{quote(equation.hbar)} must be finite and not zero; give another value, or leave it out")
    return WithValues(equation._replace(a=a), None if hbar.free_symbols else hbar, values)
