"""What the tools take: exact, finite sympy expressions, and never text."""

from collections import Counter
from numbers import Number

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.errors import InputError, quote
from symtba.number.operands import as_fraction

NOT_FINITE = sp.oo, -sp.oo, sp.zoo, sp.nan


def _worked_out(formula: sp.Expr) -> sp.Expr:
    formula = formula.xreplace({x: as_fraction(x) for x in formula.atoms(sp.Float)})
    return formula.xreplace({x: x.doit() for x in formula.atoms(sp.Derivative, sp.Subs, sp.UnevaluatedExpr)})


def read_formula(value: object, name: str, *, infinite: bool = False, with_order: bool = False) -> sp.Expr:
    """Return the value with its floats made exact and its derivatives done.

    With `infinite` it may be oo or -oo, and `with_order` it may hold an O(...).
    """
    if isinstance(value, str | bytes):
        raise InputError(f"{name} must be a sympy expression, and text is not taken; build it from sympy's symbols")
    if isinstance(value, Number) and not isinstance(value, bool):
        value = sp.S(value)
    if isinstance(value, sp.Poly):
        value = value.as_expr()
    if not isinstance(value, sp.Expr) or value.is_commutative is False or value.is_Matrix:
        raise InputError(f"{name} must be a sympy expression in commuting symbols, not {quote(value)}")
    if value.has(sp.Order) and not with_order:
        raise InputError(f"{name} holds an O(...), which hides a part of it; drop that with removeO()")
    for x in value.atoms(sp.Derivative):
        if not sp.S(x.derivative_count).is_Integer:
            raise InputError(f"the order of {quote(x)} is a symbol; put a whole number for it")
    visible = value.xreplace({x: x.expr for x in value.atoms(sp.Order)})
    if visible.has(*NOT_FINITE) and not (infinite and value in (sp.oo, -sp.oo)):
        raise InputError(f"{name} {quote(value)} is not finite; look for a division by zero")
    return _worked_out(value)


def read_variable(value: object) -> sp.Symbol:
    if not isinstance(value, sp.Symbol):
        raise InputError(f"the variable must be a sympy symbol, not {quote(value)}; make one with Symbol('y')")
    return value


def require_one_symbol_a_name(*formulas: sp.Basic) -> None:
    """Refuse a plain y beside a positive one, say. To sympy they differ, so one of them would pass for a constant."""
    names = Counter(str(symbol) for symbol in sp.Tuple(*formulas).free_symbols if not symbol.is_Dummy)
    for name, count in sorted(names.items()):
        if count > 1:
            raise InputError(f"two symbols named {quote(name)} differ in their assumptions; use one of them throughout")


def require_differentiable(formula: sp.Expr, y: sp.Symbol) -> None:
    for x in formula.atoms(sp.Pow):
        if x.exp.has(y) and sp.expand(x.base) == 0:
            raise InputError(f"{quote(x)} is 0 or infinite, and has no derivative; write its value in its place")


def functions_of(formula: sp.Basic, y: sp.Symbol) -> list[AppliedUndef]:
    """Return the undefined functions of y in the formula, in a fixed order."""
    return sorted((f for f in formula.atoms(AppliedUndef) if f.has(y)), key=sp.default_sort_key)
