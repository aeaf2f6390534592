"""The quantum periods of W(x) = Lambda cosh y, order by order in hbar, and beside them the exact ones.

    W(x) = hbar^N chi(x/hbar),      a_i = (1/pi) int_0^pi x_i(i phi) dphi,      Pi_i = int x_i(y) dy,

for the sheets x_i. Each period is the sum of hbar^k O_k applied to its classical value.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.precision import bits_for, isolated, precision
from symtba.balls.signs import SignTest
from symtba.equation import (
    Mathieu,
    assumed_symbols,
    chi_coefficients,
    given,
    has_any_rank,
    hbar_of,
    numerical_hbar,
    require_exact,
    supported_digits,
)
from symtba.errors import ConvergenceError, InputError
from symtba.exact.operators import Operator, formula, operators, written_out
from symtba.number import Number, enclosure, rounded
from symtba.numeric.arguments import digits_or_default
from symtba.numeric.floquet import floquet
from symtba.numeric.periods.comparison import Comparison, with_exponents, with_log_Q
from symtba.reading.settings import names_itself
from symtba.reading.values import Whole, expanded, whole
from symtba.result import Frozen, Numbers, Result
from symtba.scope import require_scope
from symtba.solvers.baxter.cost import estimated_seconds
from symtba.solvers.inputs import Constant, Inputs, Theta, as_ball, inputs_of
from symtba.solvers.roots import Roots
from symtba.solvers.sheets import sheet_periods
from symtba.solvers.sheets.curve import Curve, Parting

_BITS_FOR_EQUAL_ROOTS = 512  # from here on, roots that balls cannot tell apart are tested by algebra
_PINCHED = (
    "These moduli lie on the discriminant: a branch point pinches the path. The series in hbar is singular "
    "on the sheets that meet there, so their corrections are left out."
)
_ONLY_CLASSICAL = "On the discriminant these corrections in hbar would take too long; lower the order."
TOO_DEAR = "Baxter's equation would take too long at this hbar, so there are no exact values; choose a larger one."


@dataclass(frozen=True, repr=False)
class Periods(Result):
    """The quantum periods order by order in hbar, which `periods` returns.

    The fields from `digits` on need numbers for the moduli.

    Attributes:
        equation: the equation that was given.
        order: the highest power of hbar.
        operators: for each even k > 0, the operator O_k that turns a classical period into its coefficient of hbar^k.
            It is written in Theta = Lambda d/dLambda and in D2, D3, ...
        written: at a given r, the same operators in the u_a and Lambda, with Du2, ... and DLambda for the derivatives.
        digits: the digits that were asked for.
        a: for each even k, the coefficients of hbar^k in the periods a_1..a_N, with proved errors. On the discriminant
            one that is singular is None, and an order in which all are singular is left out.
        Pi: likewise for the dual periods Pi_1..Pi_N.
        exponents: if hbar is a number, a `Comparison` with each exact period hbar sigma_j.
        log_Q: if hbar is a number, a `Comparison` with log Q_1.
        labels_open: whether the order or a branch of some values could not be decided. Their digits hold all the same.
        notes: sentences that say why something is left out.
    """

    equation: Mathieu
    order: int
    operators: Mapping[int, sp.Expr]
    digits: int | None = None
    a: Mapping[int, tuple[Number | None, ...]] = Frozen()
    Pi: Mapping[int, tuple[Number | None, ...]] = Frozen()
    exponents: tuple[Comparison, ...] = ()
    log_Q: Comparison | None = None
    labels_open: bool = False
    notes: tuple[str, ...] = ()

    @cached_property
    @isolated
    def written(self) -> Mapping[int, sp.Expr]:
        """At a given r, these are the O_k in the u_a and Lambda, as far as they stay within the limit on terms."""
        if has_any_rank(self.equation):
            return Frozen()
        N, assumed = self.equation.N, assumed_symbols(self.equation)
        return Frozen((k, O.xreplace(assumed)) for k, O in written_out(operators(N, self.order), N).items())


def curve_of(equation: Mathieu) -> Curve | None:
    """Return the curve, or None if no value is given.

    Some values without the others would be dropped in silence, and are refused.
    """
    values = {name: x for name, x in given(equation).items() if name not in ("b", "hbar") and not names_itself(name, x)}
    if not values:
        return None
    if has_any_rank(equation) or equation.r > limits.PERIOD_RANK:
        raise InputError(f"numbers for the periods need an r up to the limit of {limits.PERIOD_RANK}; give one")
    hbar = hbar_of(equation)
    w = tuple(expanded(c * hbar**a) for a, c in enumerate(chi_coefficients(equation)))
    missing = sorted(map(str, sp.Tuple(*w).free_symbols))
    if "Lambda" not in values:
        missing.append("Lambda")
    if missing:
        raise InputError(
            f"the periods need a number for {', '.join(missing)}; give all the u_a and Lambda, or for formulas none"
        )
    if equation.theta == -sp.oo:
        raise InputError("at Lambda=0 the dual periods are infinite; give another")
    roots = equation.roots if hbar.is_Rational and hbar > 0 else None
    return Curve(Inputs(w, sp.S.One, roots and tuple(hbar * root for root in roots)), values["Lambda"])


def _exponent_of_each_sheet(curve: Curve, equation: Mathieu, theta: sp.Expr, hbar: acb) -> list[int]:
    """Return the index of the exponent that belongs to each sheet.

    The sheets are in the order of the x and the exponents in that of the x/hbar, which differs unless hbar is positive.
    """
    if hbar.imag.is_zero() and hbar.real > 0:
        return list(range(curve.N))
    over_hbar = Curve(inputs_of(equation), sp.exp(curve.N * theta))
    own, scaled = (x.parting(Roots(x.inputs, SignTest()), SignTest()) for x in (curve, over_hbar))

    def distance(sheet: Parting, k: int) -> tuple[arb, arb]:
        return abs(scaled[k].root - sheet.root / hbar).abs_lower(), abs(scaled[k].move - sheet.move / hbar).mid()

    return [min(range(curve.N), key=partial(distance, sheet)) for sheet in own]


def _with_exact_values(
    result: Periods, curve: Curve, values: sheet_periods.Values, hbar: sp.Expr, digits: int
) -> Periods:
    equation = result.equation
    if not estimated_seconds(inputs_of(equation), Theta(equation.theta), digits) <= limits.allowed_seconds():
        return replace(result, notes=(*result.notes, TOO_DEAR))
    (point,) = floquet(equation, digits=supported_digits(equation, min(digits + 2, limits.SOLVER_DIGITS))).points
    other_side = None
    _, corners = sheet_periods.paths(curve)
    if (corners.real > 1).any():
        mirrored = Curve(curve.inputs, curve.scale.exact, other_side=True)
        other_side = sheet_periods.values(mirrored, operators(curve.N, max(values.Pi)), digits)
    with precision(bits_for(digits) + _BITS_FOR_EQUAL_ROOTS):
        h = Constant(hbar).ball()
        exact = [point.periods[k] for k in _exponent_of_each_sheet(curve, equation, point.theta, h)]
        exponents = with_exponents(values, exact, h, digits)
        log_Q = with_log_Q(values, other_side, enclosure(point.Q[0]), h * as_ball(point.theta).exp(), h, digits)
    return replace(result, exponents=exponents, log_Q=log_Q, labels_open=result.labels_open or point.labels_open)


def _rounded_table(curve: Curve, table: sheet_periods.Table, digits: int) -> Mapping[int, tuple[Number | None, ...]]:
    rows = {}
    for k, row in table.items():
        floor = sheet_periods.floor_of(curve, k, row)
        rows[k] = Numbers(None if z is None else rounded(z, digits, floor) for z in row)
    return Frozen(rows)


def _values(curve: Curve, found: Mapping[int, Operator], digits: int) -> tuple[sheet_periods.Values, tuple[str, ...]]:
    """Return the periods, and the notes on those that are missing."""
    if not (curve.pinched and found):
        return sheet_periods.values(curve, found, digits), ()
    try:
        return sheet_periods.values(curve, found, digits), (_PINCHED,)
    except ConvergenceError:
        return sheet_periods.values(curve, {}, digits), (_ONLY_CLASSICAL,)


@isolated
def periods(equation: Mathieu, order: Whole = 4, *, digits: Whole | None = None) -> Periods:
    """Return the operators O_k, and with numbers the periods a_i and Pi_i at each order in hbar.

    Args:
        equation: at b = 1, for a given r or for any. Numbers for all the u_a and Lambda give the periods, and a
            number for hbar adds their sums beside the exact values from Baxter's equation.
        order: the highest power of hbar. Only even ones occur.
        digits: of the periods, counted from the largest of each order, or from 1 if that is larger; 15 by default.

    Returns:
        A `Periods`, with the operators, and with numbers also a[k] and Pi[k].

    Raises:
        InputError: if b is not 1, if there are flavours, if only some of the u_a and Lambda are numbers, or if the work
            would take too long.
        ConvergenceError: if the quadrature does not reach the digits.

    >>> periods(Mathieu("any"), 2).operators[2]
    D2*Theta/24
    >>> print(periods(Mathieu(1, u2=3, Lambda=1), digits=8).a[0][0])
    1.71969320
    """
    require_scope("periods", equation)
    order = whole(order, "order", 0, limits.ORDER)
    curve = curve_of(equation)
    places = digits_or_default(equation, digits, limits.SOLVER_DIGITS)
    if curve is None and digits is not None:
        raise InputError("digits needs numbers for the u_a and Lambda; give them, or leave digits out")
    if curve is not None:
        require_exact(equation, places)
        seconds = sheet_periods.estimated_seconds(
            curve, sheet_periods.first_goal(order, places), corrections=not curve.pinched
        )
        limits.require_time(seconds, "the periods", "ask for fewer digits or a lower order")
    found = operators(order if has_any_rank(equation) else equation.N, order)
    result = Periods(equation, order, Frozen((k, formula(O)) for k, O in found.items()))
    if curve is None:
        return result
    values, notes = _values(curve, found, places)
    a, Pi = _rounded_table(curve, values.a, places), _rounded_table(curve, values.Pi, places)
    result = replace(result, digits=places, a=a, Pi=Pi, labels_open=values.labels_open, notes=notes)
    hbar = numerical_hbar(equation)
    return result if hbar is None else _with_exact_values(result, curve, values, hbar, places)
