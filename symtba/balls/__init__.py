"""Exact sympy numbers as FLINT balls, and the one place that touches FLINT's global precision."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, reduce, wraps
from math import ceil, log2, prod
from typing import ParamSpec, TypeVar

import flint
import sympy as sp
from flint import acb, arb, fmpq, fmpz_poly

from symtba.errors import InputError, quote

_P = ParamSpec("_P")
_T = TypeVar("_T")
_FUNCTIONS = {sp.exp, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.acos, sp.asin, sp.gamma}
_DECIDING_BITS = 2**15  # a ball that still holds zero here is handed to algebra
_CANCELLED_BITS = 2**17  # the most that a value may lose

# FLINT's precision belongs to the process, and sympy borrows mpmath's, so threads take turns.
_turn = threading.RLock()


def _new_turn() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):  # a child must not inherit a lock that another thread holds
    os.register_at_fork(after_in_child=_new_turn)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _turn:
        saved, flint.ctx.prec = flint.ctx.prec, bits
        try:
            yield
        finally:
            flint.ctx.prec = saved


def isolated(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Run a public entry point apart from other threads and from the caller's precision.

    Meanwhile Python's limit on the length of printed integers is off: sympy prints them even to sort them.
    """

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with precision(64):
            saved = sys.get_int_max_str_digits()
            sys.set_int_max_str_digits(0)
            try:
                return function(*args, **kwargs)
            finally:
                sys.set_int_max_str_digits(saved)

    return wrapper


def working_bits() -> int:
    return int(flint.ctx.prec)


def bits_for(digits: float) -> int:
    return ceil(digits * log2(10))


def doubling(first: int, cap: int) -> Iterator[int]:
    """Precisions to try in turn."""
    while first < cap:
        yield first
        first *= 2
    yield max(first, cap)


def _no_value(x: sp.Expr) -> acb:
    raise InputError(f"cannot evaluate {quote(x)}; use rationals, radicals, i, pi and elementary functions")


def ball(x: sp.Expr, unknown: Callable[[sp.Expr], acb] = _no_value) -> acb:
    """Enclose the exact number x by arithmetic at the working precision. The ball is wide if x cancels.

    Any part that is no number, such as a symbol, gets its value from `unknown`.
    """
    if x.is_Rational:
        return acb(arb(fmpq(int(x.p), int(x.q))))
    if x.is_Add:
        return sum((ball(term, unknown) for term in x.args), acb(0))
    if x.is_Mul:
        return prod((ball(factor, unknown) for factor in x.args), start=acb(1))
    if x.is_Pow and x.exp.is_Integer:
        return ball(x.base, unknown) ** int(x.exp)
    if x.is_Pow:
        return _off_the_cut(x.base, unknown) ** ball(x.exp, unknown)
    if x.func is sp.log:
        return _off_the_cut(x.args[0], unknown).log()
    if x.func in _FUNCTIONS:
        return getattr(ball(x.args[0], unknown), x.func.__name__)()
    if x is sp.I:
        return acb(0, 1)
    if x is sp.pi:
        return acb.pi()
    if x is sp.E:
        return acb(1).exp()
    if x is sp.GoldenRatio:
        return (acb(5).sqrt() + 1) / 2
    if isinstance(x, sp.CRootOf):
        return _polynomial_root(x)
    return unknown(x)


def _off_the_cut(x: sp.Expr, unknown: Callable[[sp.Expr], acb]) -> acb:
    """x under a logarithm or a root. If x is negative in disguise, no precision would find its side of the cut."""
    z = ball(x, unknown)
    astride = z.real < 0 and z.imag.contains(0) and not z.imag.is_zero()
    return acb(z.real) if astride and x.is_number and is_real(x) else z


def _polynomial_root(x: sp.CRootOf) -> acb:
    roots = [z for z, _ in fmpz_poly([int(c) for c in reversed(x.poly.all_coeffs())]).complex_roots()]
    real = sorted((z for z in roots if z.imag.is_zero()), key=lambda z: z.real.mid())
    if x.index < len(real):  # sympy counts the real roots first, from the left
        return real[x.index]
    digits = 20 + flint.ctx.dps
    near = acb(*(str(part) for part in x.eval_approx(digits).as_real_imag()))
    distances = [abs(z - near) for z in roots]
    reach = min(d.upper() for d in distances) + abs(near) / arb(10) ** (digits - 10)
    return reduce(acb.union, (z for z, d in zip(roots, distances) if not d > reach))  # wide, if several could be meant


def enclose(x: sp.Expr) -> acb:
    """x to the working precision relative to its own size, however its terms cancel.

    A zero in disguise comes as a ball around zero, far below that precision.
    """
    wanted = working_bits()
    for bits in doubling(wanted + 16, wanted + _CANCELLED_BITS):
        with precision(bits):
            z = ball(x)
        if z.is_finite() and z.rel_accuracy_bits() >= wanted:
            return z
    if z.is_finite() and z.contains(0) and z.rad() < arb(2) ** -(wanted + _DECIDING_BITS):
        return z
    raise InputError(f"{quote(x)} cancels beyond the precision cap, or lies on a pole; simplify it")


def rough(x: sp.Expr) -> complex:
    """x in double precision, for choosing grids and limits."""
    for bits in doubling(128, _CANCELLED_BITS):
        with precision(bits):
            z = ball(x)
            if z.rel_one_accuracy_bits() > 60:
                break
    return complex(z)


def _balls(x: sp.Expr) -> Iterator[acb]:
    """Ever sharper enclosures, for a decision."""
    for bits in doubling(128, _DECIDING_BITS):
        with precision(bits):
            z = ball(x)
        yield z


def _vanishes(x: sp.Expr) -> bool:
    """By algebra, for a number that no ball has told from zero."""
    x = sp.expand(x)
    if x == 0:
        return True
    try:
        return bool(sp.minimal_polynomial(x).is_Symbol)
    except (sp.polys.polyerrors.NotAlgebraic, NotImplementedError):
        if sp.simplify(x) == 0:
            return True
    raise InputError(f"cannot decide whether {quote(x)} is zero; simplify the values")


def looks_zero(x: sp.Expr) -> bool:
    """Whether no ball, to thousands of digits, tells the number x from zero."""
    return bool(x == 0) if x.is_Rational else all(z.contains(0) for z in _balls(x))


def is_zero(x: sp.Expr) -> bool:
    """Decided exactly: a ball proves that x is not zero, algebra proves that it is."""
    if x.free_symbols:
        return bool(sp.expand(x) == 0)
    return looks_zero(x) and _vanishes(x)


@lru_cache(maxsize=1024)
def is_real(x: sp.Expr) -> bool:
    for z in _balls(x):
        if z.imag.is_zero() or not z.imag.contains(0):
            return bool(z.imag.is_zero())
    return _vanishes(sp.im(x))


def real_sign(x: sp.Expr) -> int:
    """-1, 0 or 1: the sign of the real part, decided exactly."""
    for z in _balls(x):
        if z.real.is_zero() or not z.real.contains(0):
            return int(z.real > 0) - int(z.real < 0)
    if _vanishes(sp.re(x)):
        return 0
    raise InputError(f"cannot decide the sign of {quote(x)}; simplify the values")


def log_off_the_cut(z: acb) -> acb:
    """A logarithm that is sharp even for a ball across the negative axis: there, the one continued from above."""
    return (-z).log() + acb(0, arb.pi()) if z.real < 0 and z.imag.contains(0) else z.log()


def same_branch(rewritten: sp.Expr, typed: sp.Expr) -> sp.Expr:
    """`rewritten`, which sympy made of `typed`, once it is seen to be the same number.

    sympy takes signs out of logarithms and roots by floating point, and misjudges a value that cancels.
    """
    if rewritten != typed and not typed.free_symbols:
        for x, z in zip(_balls(rewritten), _balls(typed)):
            if not x.overlaps(z):
                raise InputError(f"{quote(typed)} cancels so heavily that its branch is lost; simplify it")
            if min(x.rel_accuracy_bits(), z.rel_accuracy_bits()) > 60:
                break
    return rewritten
