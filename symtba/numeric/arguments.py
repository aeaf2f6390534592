"""What the commands share: their arguments read into the inputs of a solver, and exact numbers rounded."""

import sympy as sp

from symtba import limits
from symtba.balls.decisions import real_sign
from symtba.balls.enclosures import is_real
from symtba.balls.precision import bits_for, precision
from symtba.equation import Mathieu, missing_values, require_exact, supported_digits
from symtba.errors import InputError
from symtba.number import Number, rounded
from symtba.reading.lists import read_thetas
from symtba.reading.values import Scalars, Whole, whole
from symtba.solvers.inputs import Inputs, Theta, as_ball, inputs_of


def evaluate(x: sp.Expr, digits: int) -> Number:
    """Return an exact number to `digits` significant digits; a zero in disguise keeps an absolute bound."""
    with precision(bits_for(digits) + 64):
        return rounded(as_ball(x), digits)


def _within_limits(b: sp.Expr) -> bool:
    return is_real(b) and real_sign(limits.COUPLING * b - 1) >= 0 and real_sign(limits.COUPLING - b) >= 0


def require_coupling(b: sp.Expr, purpose: str) -> None:
    if b.free_symbols or not _within_limits(b):
        raise InputError(f"{purpose} needs a real b within the limits 1/{limits.COUPLING} and {limits.COUPLING}")


def solver_inputs(equation: Mathieu, purpose: str, digits: int) -> Inputs:
    """Return the equation for a solver, which needs numbers throughout and a real coupling."""
    if missing := missing_values(equation):
        raise InputError(f"{purpose} needs a number for {', '.join(missing)}; give it as in {missing[0]}=1/2")
    require_coupling(equation.b, purpose)
    require_exact(equation, digits)
    return inputs_of(equation)


def points_of(equation: Mathieu, theta: Scalars, digits: int, needed_by: str = "") -> list[Theta]:
    """Return the points asked for, after the one that Lambda implies.

    If they are `needed_by` something, at least one.
    """
    if equation.theta is not None and equation.theta.free_symbols:
        raise InputError("Lambda sets theta only with a number for hbar; give it as in hbar=1")
    if equation.theta is not None and equation.theta.is_infinite:
        raise InputError("Lambda=0 puts theta at -infinity, which only spectrum with an exponent takes; give another")
    points = [Theta(x) for x in read_thetas(theta, equation.theta, digits)]
    if needed_by and not points:
        raise InputError(f"{needed_by} needs a point; give theta, as in --theta 0, or Lambda and hbar")
    return points


def digits_or_default(equation: Mathieu, digits: Whole | None, most: int) -> int:
    """Return the digits asked. The default is 15, or fewer if a value came as a rounded float."""
    return supported_digits(equation, 15) if digits is None else whole(digits, "digits", 1, most)
