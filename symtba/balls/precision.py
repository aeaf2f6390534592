"""The one place that touches FLINT's global precision, and the count of bits and digits."""

import decimal
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from math import ceil, log2
from typing import ParamSpec, TypeVar

import flint
import numpy as np
from flint import acb, arb

# A ball must be this many digits sharper than the request, so that rounding dominates the printed error.
GUARD_DIGITS = 2
_P = ParamSpec("_P")
_T = TypeVar("_T")
# FLINT's precision belongs to the process, and sympy borrows mpmath's, so threads take turns.
_turn = threading.RLock()
_NUMPY_DEFAULTS: dict = {"divide": "warn", "over": "warn", "under": "ignore", "invalid": "warn"}
_DECIMAL_DEFAULTS = decimal.DefaultContext.copy()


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


@contextmanager
def series_length(terms: int) -> Iterator[None]:
    """Let FLINT's series have so many terms. They silently stop at a global cap, which is 10."""
    with _turn:
        saved, flint.ctx.cap = flint.ctx.cap, terms
        try:
            yield
        finally:
            flint.ctx.cap = saved


def isolated(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Run a public entry point apart from other threads, from the caller's precision, and from its numerical traps.

    Meanwhile Python's limit on the length of printed integers is off: sympy prints them even to sort them.
    """

    @wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with precision(64), np.errstate(**_NUMPY_DEFAULTS), decimal.localcontext(_DECIMAL_DEFAULTS):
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
    """Yield precisions to try in turn."""
    while first < cap:
        yield first
        first *= 2
    yield max(first, cap)


def missing_digits(z: acb, digits: int, floor: int | arb = 0) -> float:
    """Return by how many digits z falls short of an error of 10^-digits max(floor, |z|); at most 0 if it does not."""
    if z.is_exact():
        return -float(digits)
    scale = z.abs_lower().max(floor)
    if not (z.is_finite() and scale > 0):
        return float("inf")
    return float((z.rad() / scale).log_base(10)) + digits + GUARD_DIGITS


def bits_between(large: arb, small: arb) -> int:
    return max(0, ceil(float((large / small).log_base(2))))
