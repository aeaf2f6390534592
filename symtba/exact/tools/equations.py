"""A linear differential equation, read as sum_kj a_kj(y) hbar^j (hbar d/dy)^k psi = 0."""

from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba import limits
from symtba.errors import InputError, quote
from symtba.exact.tools.arguments import read_formula, require_one_symbol_a_name
from symtba.exact.tools.powers import Sorter, product


class LinearEquation(NamedTuple):
    """The coefficients `a` are by (k, j), where j may still be negative. `ode` is exact, and equal to zero."""

    ode: sp.Expr
    func: AppliedUndef
    y: sp.Symbol
    hbar: sp.Expr
    a: dict[tuple[int, int], sp.Expr]


def _left_side(ode: object) -> sp.Expr:
    sides = ode.args if isinstance(ode, sp.Eq) else (ode, 0)
    left, right = (read_formula(side, "the equation") for side in sides)
    return left - right


def _derivatives(ode: sp.Expr, func: sp.Expr) -> dict[sp.Expr, int]:
    """Return the unknown and those of its derivatives that occur, each with its order."""
    return {func: 0} | {x: int(x.derivative_count) for x in ode.atoms(sp.Derivative) if x.expr == func}


def _is_homogeneous(ode: sp.Expr, func: sp.Expr) -> bool:
    return bool(ode.xreplace(dict.fromkeys(_derivatives(ode, func), sp.S.Zero)) == 0)


def _unknown(ode: sp.Expr, func: object) -> AppliedUndef:
    """Return the one function that is differentiated, or of several the one that stands in every term."""
    differentiated = {x.expr for x in ode.atoms(sp.Derivative) if isinstance(x.expr, AppliedUndef)}
    if not differentiated:
        raise InputError("the equation holds no derivative of a function; write one as in psi(y).diff(y, 2)")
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
    for f in ode.atoms(func.func) - {func}:
        raise InputError(
            f"the equation holds {quote(f)} beside {quote(func)}; give the unknown one argument throughout"
        )
    return variables.pop()


def _small_parameter(ode: sp.Expr, hbar: object, y: sp.Symbol) -> tuple[sp.Expr, sp.Symbol]:
    """Return the small parameter, and the symbol of the equation by which it varies."""
    named = [x for x in ode.free_symbols if x.name == "hbar"]
    if hbar is None and not named:
        raise InputError("the equation has no symbol hbar; name its small parameter, as in hbar=epsilon or hbar=1/k")
    small = named[0] if hbar is None else read_formula(hbar, "hbar")
    require_one_symbol_a_name(ode, small)
    symbols = small.free_symbols & ode.free_symbols
    symbols = symbols & set(named) or symbols
    if len(symbols) != 1 or small.has(y):
        raise InputError(f"hbar={quote(small)} must hold just one parameter of the equation, as in hbar=exp(-theta)")
    return small, symbols.pop()


def _inverse(hbar: sp.Expr, symbol: sp.Symbol, h: sp.Dummy) -> sp.Expr:
    """Return the symbol as a function of h = hbar."""
    if hbar == symbol:
        return h
    plain = sp.Dummy()  # an assumption could rule out the solution
    try:
        return sp.solve(hbar.xreplace({symbol: plain}) - h, plain, check=False)[-1]
    except (NotImplementedError, IndexError):
        raise InputError(f"cannot solve hbar={quote(hbar)} for {symbol}; write the equation in a symbol hbar") from None


def read_equation(ode: object, hbar: object, func: object) -> LinearEquation:
    """Return the coefficients of the equation as the user wrote them, or say which term is not of its form."""
    left = _left_side(ode)
    unknown = _unknown(left, func)
    y = _variable(left, unknown)
    small, symbol = _small_parameter(left, hbar, y)
    orders = {x: sp.Dummy(str(k)) for x, k in _derivatives(left, unknown).items()}
    if sp.ode_order(left, unknown) > limits.RANK + 1:
        raise InputError(f"the equation is of an order over the limit of {limits.RANK + 1}; take a lower one")
    h = sp.Dummy("hbar", positive=True)
    back = {dummy: x for x, dummy in orders.items()} | {h: small}
    in_h = left.xreplace(orders).xreplace({symbol: _inverse(small, symbol, h)})

    def refusal(term: sp.Expr, cause: str) -> InputError:
        return InputError(f"the term {quote(term.xreplace(back))} {cause}")

    not_linear = f"is not linear in {unknown}; only linear equations are taken"
    not_a_power = f"is no whole power of {small}; expand it as a polynomial, or choose another hbar"
    for x in in_h.atoms(sp.Pow, sp.Function):
        is_polynomial = x.is_Pow and x.exp.is_Integer and (x.exp > 0 or x.base == h)
        if x.has(*orders.values()) and not is_polynomial:
            raise refusal(x, not_linear)
        if x.has(h) and not is_polynomial:
            raise refusal(x, not_a_power)

    a = {}
    for weight, coefficient in Sorter(lambda base, _: base in back, whole_powers=True)(in_h).items():
        exponents = dict(weight)
        power = exponents.pop(h, 0)
        if not exponents:
            raise refusal(coefficient * h**power, f"has no {unknown}; only homogeneous equations are taken")
        if sum(exponents.values()) > 1:
            raise refusal(coefficient * product(weight), not_linear)
        k = int(exponents.popitem()[0].name)
        a[k, int(power) - k] = coefficient
    return LinearEquation(left, unknown, y, small, a)
