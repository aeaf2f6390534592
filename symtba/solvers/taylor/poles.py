"""The test that a path keeps off the singular points, which are the zeros of the leading coefficient."""

import sympy as sp
from flint import acb

from symtba.balls.precision import precision
from symtba.errors import InputError
from symtba.solvers.operator import Operator

_BITS, _HALVINGS = 200, 100  # a point that is 2^-100 of the length away counts as on the path
_MOST_PIECES = 5000  # far out on a ray the Taylor steps are left to notice


class OnThePath(InputError):
    """A path runs through a singular point."""


def _zero_on(operator: Operator, factor: sp.Expr, first: acb, last: acb, E: acb, *, open_end: bool) -> acb | None:
    """Return a place on the segment at which no ball tells the factor from zero."""
    pending = [(first, last, 0)]
    for _ in range(_MOST_PIECES):
        if not pending:
            break
        low, high, depth = pending.pop()
        if not operator.value(factor, low.union(high), E).contains(0):
            continue
        if depth < _HALVINGS:
            middle = ((low + high) / 2).mid()
            pending += [(middle, high, depth + 1), (low, middle, depth + 1)]
        elif not (open_end and abs(high - last) < abs(first - last) / 2 ** (_HALVINGS // 2)):
            return low
    return None


def require_regular(operator: Operator, first: acb, last: acb, E: acb, *, open_end: bool = False) -> None:
    """Refuse a segment with a singular point for some E in the ball. With `open_end`, `last` may be one."""
    with precision(_BITS):
        for power in sp.Mul.make_args(operator.a[-1]):
            factor = power.base if power.is_Pow and power.exp.is_Integer else power
            if factor.free_symbols and factor.func is not sp.exp:
                place = _zero_on(operator, factor, first, last, E, open_end=open_end)
                if place is not None:
                    z = complex(round(float(place.real), 6), round(float(place.imag), 6))
                    shown = f"{z.real + 0:g}" if not z.imag else f"{z + 0:g}".replace("j", "i")
                    remedy = "let it end there, or go round it"
                    raise OnThePath(f"the path runs through the singular point {operator.y} = {shown}; {remedy}")
