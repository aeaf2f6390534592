"""Whether an exact number is zero or positive. A ball proves a difference, and algebra an equality."""

from collections.abc import Callable

import sympy as sp

from symtba.balls.enclosures import sharper_enclosures, vanishes
from symtba.balls.signs import sign_of
from symtba.errors import InputError, quote


def looks_zero(x: sp.Expr) -> bool:
    """Tell whether no ball, to thousands of digits, tells the number x from zero."""
    return bool(x == 0) if x.is_Rational else all(z.contains(0) for z in sharper_enclosures(x))


def is_zero(x: sp.Expr) -> bool:
    """Tell exactly whether x is zero: a ball proves that it is not, algebra proves that it is."""
    if x.free_symbols:
        return bool(sp.expand(x) == 0)
    return looks_zero(x) and vanishes(x)


def real_sign(x: sp.Expr) -> int:
    """Return the sign of the real part as -1, 0 or 1. It is decided exactly."""
    for z in sharper_enclosures(x):
        if z.real.is_zero() or not z.real.contains(0):
            return sign_of(z.real)
    if vanishes(sp.re(x)):
        return 0
    raise InputError(f"cannot decide the sign of {quote(x)}; simplify the values")


def same_branch(rewritten: sp.Expr, typed: sp.Expr) -> sp.Expr:
    """Return `rewritten`, which sympy made of `typed`, once it is seen to be the same number.

    sympy takes signs out of logarithms and roots by floating point, and misjudges a value that cancels.
    """
    if rewritten != typed and not typed.free_symbols:
        for x, z in zip(sharper_enclosures(rewritten), sharper_enclosures(typed)):
            if not x.overlaps(z):
                raise InputError(f"{quote(typed)} cancels so heavily that its branch is lost; simplify it")
            if min(x.rel_accuracy_bits(), z.rel_accuracy_bits()) > 60:
                break
    return rewritten


def proved_zero(x: sp.Expr, part: Callable[[sp.Expr], sp.Expr] | None = None) -> bool:
    """Tell whether algebra shows that x vanishes, or its `part` sp.re or sp.im. Where it cannot tell, say no."""
    try:
        if part is None:
            return is_zero(x)
        return real_sign(x if part is sp.re else x / sp.I) == 0
    except InputError:
        return False
