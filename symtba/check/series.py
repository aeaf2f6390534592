"""The rows for the S_n of the user's own equation, at one point and at a tiny hbar.

Both routes start from the equation as it was typed. One puts the sum of the exported terms into it, and corrects the
last by Newton's method. The other walks the equation's own solution to the point, where

    S_n = (psi'/psi - sum_(m<n) hbar^m S_m)/hbar^n + O(hbar).

The error of each is its change between two values of hbar.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from math import log
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, acb_poly, acb_series, arb
from sympy.core.function import AppliedUndef

from symtba.balls.enclosures import widened
from symtba.balls.polynomials import groups, roots_of
from symtba.balls.precision import GUARD_DIGITS, missing_digits, precision, series_length
from symtba.check.rows import Row, row
from symtba.errors import ConvergenceError, InputError
from symtba.exact import notation as nt
from symtba.exact.any_ode.arguments import NOT_FINITE
from symtba.exact.any_ode.entire import in_sines_and_cosines
from symtba.exact.any_ode.equations import read_equation, read_without_hbar
from symtba.exact.any_ode.series import ODESeries
from symtba.exact.any_ode.small_parameter import h, read_small_parameter
from symtba.exact.any_ode.values import put_in, read_subs
from symtba.number import rounded
from symtba.progress import advance
from symtba.solvers.inputs import as_ball
from symtba.solvers.operator import Operator, compiled
from symtba.solvers.taylor.step import state_at
from symtba.solvers.taylor.walk import Walk, working_bits_for

_FINER, _MOST_RUNS = 4, 5  # digits by which the second hbar is smaller
_SMALL = 10  # the digits of a smaller S_n are counted from 10^-this
_POINTS = 6
_EXTRA = 2  # digits, so that rounding cannot fail a row

Values = dict[sp.Expr, sp.Expr]


class Tested(NamedTuple):
    rows: list[Row]
    notes: list[str]
    values: Values


class _Singular(ArithmeticError):
    """The point is a turning point or a pole."""


def _sample(x: sp.Symbol, index: int) -> sp.Expr:
    """Return a generic value that suits what is assumed of the symbol."""
    fraction, whole = sp.Rational(sp.prime(index + 3), sp.prime(index + 5)), sp.S(sp.prime(index + 2))
    for value in (fraction, whole, whole + 1, sp.sqrt(fraction), sp.I * fraction):
        for signed in (value, -value):
            if not sp.failing_assumptions(signed, **x.assumptions0):
                return signed
    raise InputError(f"no sample value suits the assumptions on {x}; give it one in subs")


def _sample_function(f: sp.Expr, index: int) -> sp.Expr:
    """Return a formula whose derivatives obey no short relation."""
    argument = sp.Add(*(x / k for k, x in enumerate(f.args, 1)))
    return sp.exp(argument * sp.Rational(index + 2, index + 3)) + 1 / (argument + index + 2)


def _with_samples(series: ODESeries, y: sp.Symbol, small: sp.Symbol, subs: object, digits: int) -> Values:
    """Return the values that were given, and samples for all else but y and the small parameter."""
    whole = sp.Tuple(series.ode, series.hbar)
    given = read_subs(subs, whole.free_symbols, digits)
    values = {key: x for key, x in given.items() if key not in (small, series.hbar) and whole.has(key)}
    formulas = sp.Tuple(whole, *values.values())
    undefined = sorted(formulas.atoms(AppliedUndef) - {*whole.atoms(series.func.func), *values}, key=str)
    values |= {f: _sample_function(f, index) for index, f in enumerate(undefined)}
    symbols = sorted(formulas.free_symbols - {y, small, *values}, key=str)
    return values | {x: _sample(x, index) for index, x in enumerate(symbols)}


class _Equation:
    """The typed equation and the exported terms, with values for all but y and h, where hbar is a multiple of h.

    `u` stands for the root of the curve, which for a difference equation is e^(step S_(-1)).
    """

    def __init__(self, series: ODESeries, subs: object, digits: int) -> None:
        equation = read_equation(series.ode, series.hbar, series.func)
        self.y, self.step = equation.y, equation.step
        small = read_small_parameter(series.ode, series.hbar, self.y)
        self.values = _with_samples(series, self.y, small.symbol, subs, digits)
        self.point = self.values.pop(self.y, None)
        self.factor = put_in(small.factor, self.values)
        size = sp.Dummy("h")  # to the reader of equations it is a symbol like any other
        ode = small.in_h(series.ode.replace(sp.Order, lambda *_: sp.S.Zero)).xreplace({h: size})
        self.shifts, a = self._terms_of(ode, series.func)
        self.operator = Operator(a, a, self.y, size)
        self.u, self.explicit = sp.Dummy(), series.explicit
        (leading,) = series.curve.lhs.atoms(AppliedUndef) - series.ode.atoms(AppliedUndef)
        in_u = {leading: sp.log(self.u) / self.step if self.step else self.u}
        curve = self._numerical((series.curve.lhs - series.curve.rhs).xreplace(in_u))
        lowest = min(term.as_coeff_exponent(self.u)[1] for term in sp.Add.make_args(curve)) if self.step else 0
        self.curve = sp.Add(*(term / self.u**lowest for term in sp.Add.make_args(curve)))
        self.degree = int(sp.degree(self.curve, self.u))
        self.S = [self._numerical(S.xreplace(in_u)) for S in series.S.values()]
        if sp.Tuple(*a, *self.S).has(*NOT_FINITE) or self.factor == 0 or a[-1] == 0:
            raise InputError("these values make the series infinite or the equation degenerate; choose others")

    def _terms_of(self, ode: sp.Expr, func: sp.Expr) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """Return the shifts if there are any, and what multiplies each of them or else each derivative."""
        if self.step:
            calls = {f: sp.Dummy() for f in ode.atoms(func.func)}
            a = [self._numerical(ode.xreplace(calls).diff(x)) for x in calls.values()]
            return [self._numerical(sp.expand(f.args[0] - self.y)) for f in calls], a
        typed = {k: self._numerical(f) for (k, _), f in read_without_hbar(ode, func).a.items()}
        return [], [typed.get(k, sp.S.Zero) for k in range(max(typed) + 1)]

    @property
    def without_the_ode(self) -> str:
        """Say why there is no second route, if so."""
        if self.step:
            return "A difference equation is tested by substitution alone."
        if self.degree < self.operator.N:
            return "The ODE is left out, because its order is higher than the degree of its curve."
        return ""

    def _numerical(self, f: sp.Expr) -> sp.Expr:
        """Put in the values. Each derivative is worked out once, as a long term holds it often."""
        atoms = f.atoms(sp.Derivative, AppliedUndef, sp.Symbol)
        return in_sines_and_cosines(f.xreplace({x: put_in(x, self.values) for x in atoms}))

    def points(self) -> Iterator[sp.Expr]:
        if self.point is not None:
            yield self.point
        else:
            yield from (_sample(self.y, len(self.values) + index) for index in range(_POINTS))


def _logarithm(u: acb_series) -> acb_series:
    """Return a logarithm whose cut is far from u."""
    return (-u).log() + acb(0, arb.pi()) if u[0].real < 0 else u.log()


class _Run:
    """The routes at one point, and at h = 10^-d."""

    def __init__(self, equation: _Equation, point: sp.Expr, d: int) -> None:
        self.equation, self.y, self.h = equation, as_ball(point).mid(), (acb(10) ** -d).mid()
        self.hbar = self.h * as_ball(equation.factor)
        self.D = d * (len(equation.S) + 1) * log(10)
        self.terms = len(equation.S) + 2 if equation.step else equation.operator.N + 1
        self.roots = self._roots()
        with series_length(self.terms):
            near = acb_series([self.y, 1])
            values = {equation.y: near}
            if not equation.explicit:
                values[equation.u] = root = self._root_near(near)
            if equation.step and not equation.explicit:
                values[sp.log(equation.u)] = _logarithm(root)
            S = [acb_series(compiled(f, [*values])([*values.values()])) for f in equation.S]
        self.S = [acb_poly(f.coeffs()) for f in S]
        if not all(f[0].is_finite() for f in self.S):
            raise _Singular

    def _roots(self) -> list[acb]:
        equation = self.equation
        coefficients = sp.Poly(equation.curve, equation.u).all_coeffs()[::-1]
        curve = acb_poly([compiled(f, (equation.y,))((self.y,)) for f in coefficients])
        if curve[equation.degree].contains(0) or not all(c.is_finite() for c in curve.coeffs()):
            raise _Singular
        roots = roots_of(curve)
        if len(groups(roots)) < len(roots):
            raise _Singular
        return roots

    def _root_near(self, near: acb_series) -> acb_series:
        """Return the series of the root that is farthest from the others, and so a corner of their convex hull."""
        equation, centre = self.equation, sum(self.roots) / len(self.roots)
        F, F_u = (compiled(f, (equation.y, equation.u)) for f in (equation.curve, equation.curve.diff(equation.u)))
        # Rounding keeps the choice among equally far roots the same in every run.
        root = max(self.roots, key=lambda u: (f"{abs(complex(u - centre)):030.9f}", round(np.angle(complex(u)), 6)))
        u = acb_series([root])
        for _ in range(self.terms.bit_length()):
            u -= F((near, u)) / F_u((near, u))
        return u

    def _sum(self, terms: int) -> acb_poly:
        return sum((f * self.hbar**n for n, f in enumerate(self.S[:terms], -1)), acb_poly())

    def _residual(self, S: acb_poly) -> acb:
        """Return what the equation makes of the psi with psi'/psi = S, over psi."""
        if self.equation.step:
            shifts = (self.equation.operator.value(x, self.y, self.h) for x in self.equation.shifts)
            return self._operator_on([S.integral()(x).exp() for x in shifts])
        with series_length(self.terms):
            psi = acb_poly(acb_series(S.integral().coeffs()).exp().coeffs())
        return self._operator_on(state_at(psi, acb(0), self.terms))

    def _operator_on(self, values: Sequence[acb]) -> acb:
        operator = self.equation.operator
        return sum((operator.value(f, self.y, self.h) * x for f, x in zip(operator.a, values)), acb(0))

    def by_substitution(self) -> Iterator[acb]:
        for n, term in enumerate(self.S, -1):
            S, nudge = self._sum(n + 2), self.hbar ** (n + 1)
            residual = self._residual(S)
            yield term[0] - residual / (self._residual(S + nudge) - residual) * self.hbar

    def by_the_ode(self) -> list[acb]:
        """Walk in along a direction in which the root of the series dominates."""
        own = min(self.roots, key=lambda u: abs(u - self.S[0][0]).mid())
        others = [(own - u) / self.hbar for u in self.roots if u is not own]
        operator, start = self.equation.operator, self.y
        if others:
            outward = (own - sum(self.roots) / len(self.roots)) / self.hbar
            direction = outward.conjugate() / abs(outward)
            start -= direction * self.D / min((gap * direction).real.mid() for gap in others)
        wall = [acb(k == operator.N - 1) for k in range(operator.N)]
        (state,) = Walk(operator, self.h, self.D).along([wall], start, self.y)
        if operator.N == 1:
            state.append(-operator.value(operator.a[0] / operator.a[1], self.y, self.h) * state[0])
        return [(state[1] / state[0] - self._sum(n + 1)[0]) / self.hbar**n for n in range(-1, len(self.S) - 1)]

    def routes(self) -> dict[str, list[acb]]:
        found = {"wkb": [f[0] for f in self.S], "substitution": [*self.by_substitution()]}
        if not self.equation.without_the_ode:
            found["ode"] = self.by_the_ode()
        return found


def _compared(now: Mapping[str, Sequence[acb]], before: Mapping[str, Sequence[acb]]) -> dict[str, list[acb]]:
    estimated = {name: [widened(x.mid(), z) for x, z in zip(now[name], before[name])] for name in now}
    return estimated | {"wkb": list(now["wkb"])}


def _lacking(routes: Mapping[str, Sequence[acb]], digits: int) -> float:
    """Return the digits that the terms lack, up to the first that is wrong. The later ones then grow as 1/hbar."""
    lacking = 0.0
    for term in zip(*routes.values()):
        lacking = max(lacking, *(missing_digits(x, digits, arb(10) ** -_SMALL) for x in term))
        if lacking > 0 or not all(term[0].overlaps(x) for x in term):
            break
    return lacking


def _rows(routes: Mapping[str, Sequence[acb]], digits: int) -> Iterator[Row]:
    for n, term in enumerate(zip(*routes.values()), -1):
        numbers = {name: rounded(x, digits + _EXTRA, arb(10) ** -_SMALL) for name, x in zip(routes, term)}
        yield row(f"S_{n}", nt.S_n(n), digits, numbers)


def _at(equation: _Equation, point: sp.Expr, digits: int) -> tuple[list[Row], int]:
    """Return the rows, and the d of the last run."""
    d, before = digits + _EXTRA + GUARD_DIGITS + _FINER, dict[str, list[acb]]()
    for run in range(_MOST_RUNS):
        advance("Check", run / (run + 2))
        with precision(working_bits_for(d * (len(equation.S) + equation.operator.N + 1) * log(10))):
            now = _Run(equation, point, d).routes()
            routes = _compared(now, before or now)
            lacking = _lacking(routes, digits + _EXTRA)
            if before and lacking <= 0:
                return [*_rows(routes, digits)], d
        before, d = now, d + _FINER + round(min(lacking, 3 * d))
    raise ConvergenceError("the terms grow too fast for a tiny hbar to tell them apart; choose other values in subs")


def tested(series: ODESeries, subs: object, digits: int) -> Tested:
    """Return a row for each term, the notes on them, and all values that were put in."""
    equation = _Equation(series, subs, digits)
    for point in equation.points():
        with suppress(_Singular, ZeroDivisionError):
            rows, d = _at(equation, point, digits)
            break
    else:
        raise InputError(f"{equation.y} = {point} is a turning point or a pole; give other values in subs")
    notes = [equation.without_the_ode] if equation.without_the_ode else []
    root = "" if equation.explicit else " They are taken on the root of the curve that the first row shows."
    notes.append(f"The terms are tested at a small parameter of size 1e-{d}, with estimated errors.{root}")
    if not all(x.passed for x in rows[:-1]):
        notes.append("A wrong term spoils the test of all later ones, so look at the first that fails.")
    return Tested(rows, notes, {equation.y: point} | equation.values)
