"""The quantum periods of W(x) = Lambda cosh y, order by order in hbar, and beside them the exact ones.

    W(x) = hbar^N chi(x/hbar),      a_i = (1/pi) int_0^pi x_i(i phi) dphi,      Pi_i = int x_i(y) dy,

for the sheets x_i. Each period is the sum of hbar^k O_k applied to its classical value.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symtba import limits
from symtba.balls import bits_for, isolated, precision
from symtba.equation import (
    ANY_R,
    HBAR,
    Mathieu,
    chi_coefficients,
    given,
    numerical_hbar,
    require_exact,
    require_unit_coupling,
    supported_digits,
)
from symtba.errors import InputError
from symtba.exact.operators import formula, operators, written_out
from symtba.number import Number, rounded
from symtba.numeric import sheets
from symtba.numeric.floquet import floquet
from symtba.numeric.floquet.cost import estimated_seconds
from symtba.numeric.inputs import Inputs, Theta, as_ball, inputs_of
from symtba.numeric.periods.comparison import Comparison, with_exponents, with_log_Q
from symtba.numeric.sheets.curve import Curve
from symtba.reading.values import Whole, expanded, whole
from symtba.result import Frozen, Numbers, Result

_PINCHED = (
    "These moduli lie on the discriminant: a branch point pinches the path, so the corrections in hbar are infinite, "
    "and only the classical periods are given."
)
_TOO_DEAR = "Baxter's equation would take too long at this hbar, so there are no exact values; choose a larger one."


@dataclass(frozen=True, repr=False)
class Periods(Result):
    """operators[k] is O_k. With numbers, a[k] and Pi[k] hold the coefficients of hbar^k for i = 1..N, proved.

    With a number for hbar, `exponents` compares with each hbar sigma_i, and `log_Q` with log Q_1.
    """

    equation: Mathieu
    order: int
    operators: Mapping[int, sp.Expr]
    digits: int | None = None
    a: Mapping[int, tuple[Number, ...]] = Frozen()
    Pi: Mapping[int, tuple[Number, ...]] = Frozen()
    exponents: tuple[Comparison, ...] = ()
    log_Q: Comparison | None = None
    labels_open: bool = False
    notes: tuple[str, ...] = ()

    @cached_property
    @isolated
    def written(self) -> Mapping[int, sp.Expr]:
        """At a given r, the O_k in the u_a and Lambda, as far as they stay within the limit on terms."""
        N = self.equation.N
        return Frozen() if self.equation.r == ANY_R else Frozen(written_out(operators(N, self.order), N))


def curve_of(equation: Mathieu) -> Curve | None:
    """None if no value is given. Some values without the others would be dropped in silence, and are refused."""
    values = {name: x for name, x in given(equation).items() if name not in ("b", "hbar") and x != sp.Symbol(name)}
    if not values:
        return None
    if equation.r == ANY_R or equation.r > limits.PERIOD_RANK:
        raise InputError(f"numbers for the periods need an r up to the limit of {limits.PERIOD_RANK}; give one")
    hbar = given(equation).get("hbar", HBAR)
    w = tuple(expanded(c * hbar**a) for a, c in enumerate(chi_coefficients(equation)))
    if missing := [*sorted(map(str, sp.Tuple(*w).free_symbols)), *["Lambda"] * ("Lambda" not in values)]:
        raise InputError(
            f"the periods need a number for {', '.join(missing)}; give all the u_a and Lambda, or for formulas none"
        )
    if equation.theta == -sp.oo:
        raise InputError("at Lambda=0 the dual periods are infinite; give another")
    roots = equation.roots if hbar.is_Rational and hbar > 0 else None
    return Curve(Inputs(w, sp.S.One, roots and tuple(hbar * root for root in roots)), values["Lambda"])


def _with_exact_values(result: Periods, values: sheets.Values, hbar: sp.Expr, digits: int) -> Periods:
    equation = result.equation
    if not estimated_seconds(inputs_of(equation), Theta(equation.theta), digits) <= limits.SECONDS:
        return replace(result, notes=(*result.notes, _TOO_DEAR))
    (point,) = floquet(equation, digits=supported_digits(equation, min(digits + 2, limits.SOLVER_DIGITS))).points
    with precision(bits_for(digits) + 128):
        job = values, point, as_ball(hbar), digits
        exponents, log_Q = with_exponents(*job), with_log_Q(*job)
    return replace(result, exponents=exponents, log_Q=log_Q, labels_open=result.labels_open or point.labels_open)


@isolated
def periods(equation: Mathieu, order: Whole = 4, *, digits: Whole | None = None) -> Periods:
    """The operators O_k, and with numbers the periods a_i and Pi_i at each order in hbar.

    Args:
        equation: at b = 1, for a given r or for any. Numbers for all the u_a and Lambda give the periods, and a
            number for hbar adds their sums beside the exact values from Baxter's equation.
        order: the highest power of hbar. Only even ones occur.
        digits: of the periods, counted from the largest of each order, or from 1 if that is larger; 15 by default.

    >>> periods(Mathieu("any"), 2).operators[2]
    D2*Theta/24
    >>> print(periods(Mathieu(1, u2=3, Lambda=1), digits=8).a[0][0])
    1.71969320
    """
    require_unit_coupling(equation, "periods")
    order, curve = whole(order, "order", 0, limits.ORDER), curve_of(equation)
    places = supported_digits(equation, 15) if digits is None else whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    if curve is None and digits is not None:
        raise InputError("digits needs numbers for the u_a and Lambda; give them, or leave digits out")
    if curve is not None:
        require_exact(equation, places)
        seconds = sheets.estimated_seconds(curve, sheets.first_goal(order, places), corrections=True)
        limits.require_time(seconds, "the periods", "ask for fewer digits or a lower order")
    found = operators(order if equation.r == ANY_R else equation.N, order)
    result = Periods(equation, order, Frozen((k, formula(O)) for k, O in found.items()))
    if curve is None:
        return result
    pinched = bool(curve.special - {0})
    values = sheets.values(curve, {} if pinched else found, places)
    with precision(64):
        a, Pi = (
            Frozen(
                (k, Numbers(rounded(z, places, sheets.floor_of(curve, k, row)) for z in row))
                for k, row in table.items()
            )
            for table in (values.a, values.Pi)
        )
    result = replace(result, digits=places, a=a, Pi=Pi, labels_open=values.labels_open, notes=(_PINCHED,) * pinched)
    hbar = numerical_hbar(equation)
    return result if hbar is None else _with_exact_values(result, values, hbar, places)
