"""The WKB series psi'/psi = sum_n hbar^n S_n of any linear equation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.equation import Mathieu
from symtba.errors import InputError
from symtba.exact.any_ode.curve import Curve
from symtba.exact.any_ode.equations import read_equation
from symtba.progress import map_with_progress
from symtba.result import Frozen, Result


@dataclass(frozen=True, repr=False)
class ODESeries(Result):
    """The WKB series psi'/psi = sum_n hbar^n S[n] of a linear differential or difference equation.

    Attributes:
        ode: the equation, as an expression that vanishes. Its floats have been made exact.
        func: its unknown, such as psi(y).
        hbar: its small parameter.
        order: the highest n. The lowest is -1.
        curve: the algebraic equation that the leading term obeys, as a sympy Eq in an undefined function u(y).
            That function has another name if the equation itself holds a u. For a difference equation it is algebraic
            in an exponential of u.
        S: for each n, the term S_n. If the curve is u^N = V, or is quadratic and was solved, then all are explicit.
            Otherwise S[-1] is u(y), which stands for any root of the curve, and the others hold it but not its
            derivatives.
        explicit: whether the terms are written out, and hold no u.
        sheet: which root of the curve an explicit series takes. It is 0 for the principal one.
        equation: the `Mathieu` equation with flavours that was given, or None for an equation of your own.
    """

    ode: sp.Expr
    func: sp.Expr
    hbar: sp.Expr
    order: int
    curve: sp.Eq
    S: Mapping[int, sp.Expr]
    equation: Mathieu | None = None
    sheet: int = 0

    @property
    def explicit(self) -> bool:
        return not (isinstance(self.S[-1], AppliedUndef) and self.curve.lhs.has(self.S[-1]))


def ode_series(
    ode: object, order: int, hbar: object, func: object, *, explicit: bool = False, sheet: int = 0
) -> ODESeries:
    """Return the WKB series of the user's equation."""
    equation = read_equation(ode, hbar, func)
    curve = Curve(equation, order, explicit=explicit)
    if sheet and curve.V is None:
        remedy = "pass explicit=True too" if curve.N == 2 else "leave it out"
        raise InputError(f"sheet needs explicit terms, and these hold for every root u of the curve; {remedy}")
    if sheet >= curve.N:
        raise InputError(f"the curve has no sheet {sheet}; choose one from 0 to {curve.N - 1}")
    terms = list(curve.terms(order))  # all of them first, so that a refusal comes before the slow way back to sympy
    S = {-1: curve.written_leading(sheet)}
    S.update(enumerate(map_with_progress("Writing the terms", partial(curve.written, sheet=sheet), terms)))
    return ODESeries(equation.ode, equation.func, equation.hbar, order, curve.shown, Frozen(S), sheet=sheet)
