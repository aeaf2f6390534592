"""The cost of a run of the recursion, estimated before it starts. It matches measured runs to a factor of about 4."""

from collections.abc import Sequence
from functools import lru_cache
from math import log2, prod
from typing import Any

import numpy as np
import sympy as sp

from symtba import limits
from symtba.errors import InputError

_SECONDS_A_TERM = 1e-4  # to convert it to sympy


def monomials(weights: Sequence[int], top: int) -> np.ndarray:
    """How many monomials there are of each weight 0..top."""
    counts = np.zeros(top + 1)
    counts[0] = 1
    for weight in weights:
        for m in range(weight, top + 1):
            counts[m] += counts[m - weight]
    return counts


@lru_cache(maxsize=4)  # the choice between the recursions and the limit ask for the same estimate
def estimate(N: Any, c: tuple[sp.Expr, ...], delta: sp.Expr, order: int, form: str) -> tuple[float, float]:
    """Seconds, and the number of terms in the result.

    `form` is "paper" or "explicit" for the S_n, and "riccati" or "linear" for the R_n by that recursion.
    """
    top, symbolic, averages = order + 1, not isinstance(N, int), form in ("riccati", "linear")
    values = {**dict(enumerate(c[: top + 1])), 1: sp.S.Zero if form == "paper" else delta}
    # s_m has weight m, where c_a and the a-th derivative weigh a. A symbol or a pi weighs as its first carrier.
    weights: dict[sp.Expr, int] = {}
    radicals: set[sp.Expr] = set()
    bits = 1.0
    for a, x in sorted(values.items())[1:]:
        for atom in x.atoms(sp.Symbol, sp.NumberSymbol, sp.Function, sp.CRootOf):
            weights.setdefault(atom, 2 if atom in values[1].free_symbols and averages else a)
        radicals |= {p for p in x.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q > 1} | x.atoms(type(sp.I))
        bits += sum(log2(int(n.q)) + log2(max(1, abs(int(n.p)))) / 2 for n in x.atoms(sp.Rational)) / a
    field = min(1e9, prod(float(x.exp.q) if x.is_Pow else 2.0 for x in radicals))
    m = np.arange(top + 1.0)
    in_moduli = monomials(list(weights.values()), top).cumsum() * np.minimum(field, 1 + m**2)
    if form == "paper":
        derivatives = monomials(range(1, top + 1), top)
        numeric = any(x.is_number and x != 0 for x in c[2:])
        size = np.convolve(in_moduli if numeric else np.diff(in_moduli, prepend=0), derivatives)[: top + 1]
    else:
        odd = any(x.is_number and x != 0 for a, x in values.items() if a % 2)
        size = in_moduli.cumsum() / (1 if odd else 3)
    terms = float((in_moduli / 2 if averages else size).sum()) * (top if symbolic else 1)
    if symbolic:
        size = size * (1 + m) ** 2 / 2
    words = 1 + m * (bits + np.log2((2 + m) * (1 if symbolic else N))) / 64
    if form == "linear":  # a few sums for each of N^2 entries, and N + 1 integrations power by power
        a_term, a_power = (1e-6, 5e-6) if weights or radicals else (3e-7, 1e-6)
        each_order = N**2 * (1e-5 + size * a_term * (1 + words / 4)) + (N + 1) * m * a_power
        if 5 * N**2 * size[-1] * (8 * words[-1] + 40) > limits.RECURSION_BYTES:
            return float("inf"), terms
        return float(each_order.sum()) + _SECONDS_A_TERM * terms, terms
    # A product costs the pairs of terms, or, by dense multiplication, about the terms of the result.
    pairs = np.convolve(size, size)[: top + 1] * (8e-9 + 1.5e-9 * words**1.5)
    dense = m * size * words * 3e-7 * 6.0 ** min(50, len(weights) + len(radicals) + 2 * symbolic)
    products = pairs if form == "paper" else np.minimum(pairs, dense)
    slower = min(7, max(1, len(weights)))  # with more symbols, fewer products fall on the same monomial
    products = products + m * 4e-6  # Python's own share
    return float(products.sum()) * slower * (8 if symbolic else N - 1) + _SECONDS_A_TERM * terms, terms


def faster_recursion(N: Any, c: Sequence[sp.Expr], delta: sp.Expr, order: int) -> str:
    """For the R_n. The linear one needs a number for N."""
    if not isinstance(N, int):
        return "riccati"
    return min(("riccati", "linear"), key=lambda form: estimate(N, tuple(c), delta, order, form)[0])


def require_affordable(N: Any, c: Sequence[sp.Expr], delta: sp.Expr, order: int, form: str) -> None:
    seconds, terms = estimate(N, tuple(c), delta, order, form)
    remedy = "lower the order, or give the moduli as plain numbers"
    if not terms <= limits.TERMS:
        raise InputError(f"order {order} would be over the limit of {limits.TERMS} terms; {remedy}")
    limits.require_time(seconds, f"order {order}", remedy)
