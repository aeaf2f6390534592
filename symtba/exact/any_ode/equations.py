"""A linear differential equation, read as sum_kj a_kj(y) hbar^j (hbar d/dy)^k psi = 0.

In a difference equation, psi(y + k step hbar) stands in place of (hbar d/dy)^k psi.
"""

from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba import limits
from symtba.errors import InputError, quote
from symtba.exact.any_ode.arguments import read_formula, require_differentiable, require_one_symbol_a_name
from symtba.exact.any_ode.powers import Sorter, product
from symtba.exact.any_ode.shifts import require_small_shifts, shifted_unknown, whole_shifts
from symtba.exact.any_ode.small_parameter import SmallParameter, h, read_small_parameter

_HIDDEN = sp.Dummy("O")
NO_DIFFERENCES = (
    "this takes no difference equation; use voros for its periods, toda for the levels of the Toda chain, or spectrum "
    "for those of Baxter's equation"
)
Table = dict[tuple[int, int], sp.Expr]


class LinearEquation(NamedTuple):
    """The coefficients `a` are by (k, j), where j may still be negative. `ode` is exact, and equal to zero.

    If the equation holds an O(...), the coefficients are not known from j = `hidden` on. `step` is None unless it is a
    difference equation.
    """

    ode: sp.Expr
    func: AppliedUndef
    y: sp.Symbol
    hbar: sp.Expr
    a: Table
    hidden: int | None
    step: sp.Expr | None = None


def _left_side(ode: object) -> sp.Expr:
    sides = ode.args if isinstance(ode, sp.Eq) else (ode, 0)
    left, right = (read_formula(side, "the equation", with_order=True) for side in sides)
    return left - right


def _derivatives(ode: sp.Expr, func: sp.Expr) -> dict[sp.Expr, int]:
    """Return the unknown and those of its derivatives that occur, each with its order."""
    return {func: 0} | {x: int(x.derivative_count) for x in ode.atoms(sp.Derivative) if x.expr == func}


def _is_homogeneous(ode: sp.Expr, func: sp.Expr) -> bool:
    return bool(ode.xreplace(dict.fromkeys(_derivatives(ode, func), sp.S.Zero)) == 0)


def _unknown(ode: sp.Expr, func: object) -> AppliedUndef:
    """Return the one function that is differentiated, or of several the one that stands in every term."""
    differentiated = {x.expr for x in ode.atoms(sp.Derivative) if isinstance(x.expr, AppliedUndef)}
    if not differentiated and ode.has(sp.Order):
        raise InputError("sympy has let the O(...) swallow every derivative; put it inside a coefficient's bracket")
    if not differentiated:
        raise InputError(
            "the equation holds no derivative of a function, and no shift; write one as in psi(y).diff(y, 2)"
        )
    if func is None:
        candidates = (
            differentiated if len(differentiated) == 1 else {f for f in differentiated if _is_homogeneous(ode, f)}
        )
        if len(candidates) != 1:
            raise InputError("several functions are differentiated; name the unknown, as in func=psi(y)")
        return candidates.pop()
    for f in differentiated:
        if func in (f, f.func):
            return f
    raise InputError(f"the equation holds no derivative of {quote(func)}; name the unknown, as in func=psi(y)")


def _variable(ode: sp.Expr, func: AppliedUndef) -> sp.Symbol:
    variables = {y for x in _derivatives(ode, func) if x != func for y in x.variables}
    if len(variables) > 1:
        raise InputError(f"{quote(func)} is differentiated by several variables; give an ordinary equation")
    return variables.pop()


def _with_marks(ode: sp.Expr, small: SmallParameter) -> sp.Expr:
    """Write each O(hbar^n) as hbar^n times a mark."""
    for x in ode.atoms(sp.Order):
        if x.variables != (small.symbol,) or sp.limit(small.varying, small.symbol, x.point[0]) != 0:
            raise InputError(f"{quote(x)} is no order in {small.hbar}; put an undefined function in its place")
    return ode.replace(sp.Order, lambda order, *_: _HIDDEN * order)


def _with_its_unknown(left: sp.Expr, func: object) -> tuple[AppliedUndef, sp.Symbol, dict[sp.Expr, int]]:
    """Return the unknown of a differential equation, its variable, and the order of each derivative."""
    unknown = _unknown(left, func)
    orders = _derivatives(left, unknown)
    if max(orders.values()) > limits.RANK + 1:
        raise InputError(f"the equation is of an order over the limit of {limits.RANK + 1}; take a lower one")
    return unknown, _variable(left, unknown), orders


def read_equation(ode: object, hbar: object, func: object) -> LinearEquation:
    """Return the coefficients of the equation as the user wrote them, or say which term is not of its form."""
    left = _left_side(ode)
    if (unknown := shifted_unknown(left, func)) is None:
        unknown, y, orders = _with_its_unknown(left, func)
        return _by_powers(left, unknown, y, read_small_parameter(left, hbar, y), orders)
    (y,) = unknown.args
    require_small_shifts(left, unknown)
    small = read_small_parameter(left, hbar, y)
    step, shifts = whole_shifts(left, unknown, small)
    return _by_powers(left, unknown, y, small, shifts, step)


def read_without_hbar(ode: object, func: object) -> LinearEquation:
    """Likewise for an ODE that needs no small parameter. The coefficient of psi^(k) is then at (k, -k)."""
    left = _left_side(ode)
    if shifted_unknown(left, func) is not None:
        raise InputError(NO_DIFFERENCES)
    unknown, y, orders = _with_its_unknown(left, func)
    require_one_symbol_a_name(read_formula(left, "the equation"))
    return _by_powers(left, unknown, y, SmallParameter(h, h, sp.S.One, h), orders)


def _by_powers(
    left: sp.Expr,
    unknown: AppliedUndef,
    y: sp.Symbol,
    small: SmallParameter,
    places: dict[sp.Expr, int],
    step: sp.Expr | None = None,
) -> LinearEquation:
    """`places` has the k of each derivative or shift of the unknown."""
    require_differentiable(left, y)
    orders = {x: sp.Dummy(str(k)) for x, k in places.items()}
    highest = max(places.values())
    back = {dummy: x for x, dummy in orders.items()} | {h: small.varying}
    in_h = small.in_h(_with_marks(left, small).xreplace(orders))

    def refusal(term: sp.Expr, cause: str) -> InputError:
        return InputError(f"the term {quote(term.xreplace(back).xreplace({_HIDDEN: sp.S.One}))} {cause}")

    not_linear = f"is not linear in {unknown}; only linear equations are taken"
    not_a_power = f"is no whole power of {small.hbar}; expand it as a polynomial, or choose another hbar"
    for x in in_h.atoms(sp.Pow, sp.Function):
        is_polynomial = x.is_Pow and x.exp.is_Integer and (x.exp > 0 or x.base == h)
        if x.has(*orders.values()) and not is_polynomial:
            raise refusal(x, not_linear)
        if x.has(h) and not is_polynomial:
            raise refusal(x, not_a_power)

    a, hidden = Table(), []
    for weight, coefficient in Sorter(lambda base, _: base in back, whole_powers=True)(in_h).items():
        exponents = dict(weight)
        power = int(exponents.pop(h, 0))
        if not exponents and coefficient.xreplace({_HIDDEN: sp.S.Zero}) != 0:
            raise refusal(coefficient * h**power, f"has no {unknown}; only homogeneous equations are taken")
        if sum(exponents.values()) > 1:
            raise refusal(coefficient * product(weight), not_linear)
        # sympy drops the factors of an O(...), so one that stands alone may have had any derivative beside it.
        k = int(exponents.popitem()[0].name) if exponents else highest
        j = power if step else power - k
        if coefficient.has(_HIDDEN):
            hidden.append(j)
        else:  # one shift may be written in two ways
            a[k, j] = a.get((k, j), 0) + coefficient / small.factor**power
    return LinearEquation(left, unknown, y, small.hbar, a, min(hidden, default=None), step)
