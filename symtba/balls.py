"""Exact sympy numbers as FLINT balls, and the one place that touches FLINT's global precision."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from math import ceil, log2, prod
from typing import ParamSpec, TypeVar

import flint
import sympy as sp
from flint import acb, arb, fmpq, fmpz_poly

from symtba.errors import InputError, quote

_P = ParamSpec("_P")
_T = TypeVar("_T")
_FUNCTIONS = {sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.acos, sp.asin, sp.gamma}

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
    """Run a public entry point apart from other threads and from the caller's precision."""

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with precision(64):
            return function(*args, **kwargs)

    return wrapper


def bits_for(digits: float) -> int:
    return ceil(digits * log2(10))


def doubling(first: int, cap: int) -> Iterator[int]:
    """Precisions to try in turn."""
    while first < cap:
        yield first
        first *= 2
    yield max(first, cap)


def ball(x: sp.Expr) -> acb:
    """An enclosure of the exact number x at the working precision."""
    if x.is_Rational:
        return acb(arb(fmpq(int(x.p), int(x.q))))
    if x.is_Add:
        return sum(map(ball, x.args), acb(0))
    if x.is_Mul:
        return prod(map(ball, x.args), start=acb(1))
    if x.is_Pow:
        return ball(x.base) ** (int(x.exp) if x.exp.is_Integer else ball(x.exp))
    if x.func in _FUNCTIONS:
        return getattr(ball(x.args[0]), x.func.__name__)()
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
    raise InputError(f"cannot evaluate {quote(x)}; use rationals, radicals, i, pi and elementary functions")


def _polynomial_root(x: sp.CRootOf) -> acb:
    roots = [z for z, _ in fmpz_poly([int(c) for c in reversed(x.poly.all_coeffs())]).complex_roots()]
    real = sorted((z for z in roots if z.imag.is_zero()), key=lambda z: z.real.mid())
    if x.index < len(real):  # sympy counts the real roots first, from the left
        return real[x.index]
    near = acb(*(str(part) for part in x.eval_approx(50).as_real_imag()))
    return min(roots, key=lambda z: abs(z - near).mid())


def rough(x: sp.Expr) -> complex:
    """x in double precision, for choosing grids and limits."""
    for bits in doubling(128, 2**15):
        with precision(bits):
            z = ball(x)
            if z.rel_one_accuracy_bits() > 60:
                break
    return complex(z)


def is_zero(x: sp.Expr) -> bool:
    """Decided exactly: a ball proves that x is not zero, algebra proves that it is."""
    if x.is_Rational or x.free_symbols:
        return bool(sp.expand(x) == 0)
    for bits in doubling(128, 2**15):
        with precision(bits):
            if not ball(x).contains(0):
                return False
    x = sp.expand(x)
    if x == 0:
        return True
    try:
        return bool(sp.minimal_polynomial(x).is_Symbol)
    except (sp.polys.polyerrors.NotAlgebraic, NotImplementedError):
        if sp.simplify(x) == 0:
            return True
    raise InputError(f"cannot decide whether {quote(x)} is zero; simplify the values")


def is_real(x: sp.Expr) -> bool:
    with precision(128):
        imaginary = ball(x).imag
    return imaginary.is_zero() or (imaginary.contains(0) and is_zero(sp.im(x)))
