"""Sums that are series, in the order of their terms' size: falling powers of e^theta, or rising ones of hbar."""

from collections import defaultdict
from collections.abc import Mapping

import sympy as sp

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.export.formulas.shape import InPowers
from symtba.reading.settings import names_itself


def asymptotic_series(coefficients: Mapping[int, sp.Expr]) -> InPowers:
    """Return the sum of the coefficients times e^(-n theta), with dots for the rest."""
    pairs = [sp.Tuple(sp.exp(-n * theta), x) for n, x in coefficients.items() if x != 0]
    return InPowers(*pairs, sp.Tuple(1, nt.and_so_on))


def _order(power: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """Return the n of e^(-n theta) or of hbar^n, or None for any other function of the variable."""
    if power == 1:
        return sp.S.Zero
    base, exponent = power.as_base_exp()
    if variable.name == "theta":
        n = -exponent / variable if base is sp.E else sp.nan
    else:
        n = exponent if base == variable else sp.nan
    return n if n.is_Rational else None


def _in_powers_of(x: sp.Expr, variable: sp.Symbol) -> InPowers | None:
    terms: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    for term in x.args:
        coefficient, power = term.as_independent(variable, as_Add=False)
        terms[power].append(coefficient)
    orders = {power: n for power in terms if (n := _order(power, variable)) is not None}
    if len(terms) < 2 or len(orders) < len(terms):
        return None
    return InPowers(*(sp.Tuple(power, sp.Add(*terms[power])) for power in sorted(orders, key=orders.__getitem__)))


def in_powers(x: sp.Basic) -> sp.Basic:
    """Return x for display: as a series if it is one, and otherwise as it is. A differential equation is none."""
    if not isinstance(x, sp.Add) or x.has(sp.Order, nt.psi) or sp.Add(*x.args) != x:
        return x
    for name in ("theta", "hbar"):
        variables = [symbol for symbol in x.free_symbols if names_itself(name, symbol)]
        if len(variables) == 1 and (series := _in_powers_of(x, *variables)) is not None:
            return series
    return x
