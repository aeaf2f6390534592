"""What `subdominant` and `eigenvalues` share: the user's own equation and its ends, read for the solvers."""

from typing import TypeAlias

import sympy as sp

from symtba.balls.decisions import is_zero
from symtba.equation import Mathieu
from symtba.errors import InputError, quote
from symtba.exact.any_ode.arguments import NOT_FINITE
from symtba.exact.any_ode.entire import EntireEquation, entire_equation
from symtba.exact.any_ode.series import ODESeries
from symtba.exact.riccati import RiccatiSeries
from symtba.reading.values import read_number
from symtba.solvers.operator import Operator
from symtba.solvers.taylor.ends import End

Equation: TypeAlias = sp.Expr | sp.Eq | ODESeries | RiccatiSeries
_INFINITE = {"oo": 1, "+oo": 1, "inf": 1, "+inf": 1, "-oo": -1, "-inf": -1}


def own_equation(
    function: str, ode: object, func: object, subs: object, digits: int, *level: object
) -> tuple[EntireEquation, Operator]:
    """Return the equation, or that of a series, with numbers for all symbols but the one that is its `level`."""
    if isinstance(ode, Mathieu):
        command = "spectrum" if level else "ode"
        raise InputError(f"{function} is for your own equation; use {command}, or pass its differential_equation")
    if isinstance(ode, RiccatiSeries):
        ode = ode.equation.differential_equation
    if isinstance(ode, ODESeries):
        func, ode = ode.func, ode.ode
    equation = entire_equation(ode, func, subs, digits, *level)
    return equation, Operator(equation.a, equation.ratios, equation.y, equation.E)


def read_end(end: object, digits: int) -> End:
    if isinstance(end, float | str) and str(end).strip() in _INFINITE:
        return End(sp.S(_INFINITE[str(end).strip()]), is_ray=True)
    if not (isinstance(end, sp.Expr) and end.has(*NOT_FINITE)):
        return End(read_number(end, "an end", digits), is_ray=False)  # type: ignore[arg-type]
    factors = sp.Mul.make_args(end)
    direction = sp.Mul(*({sp.oo: 1, -sp.oo: -1}.get(x, x) for x in factors))
    if direction.has(*NOT_FINITE) or direction.free_symbols or is_zero(direction):
        raise InputError(f"the end {quote(end)} has no direction; write a ray as in exp(2*pi*I/5)*oo")
    return End(direction, is_ray=True)
