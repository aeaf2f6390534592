"""The cost of a run of the recursion, estimated before it starts. It matches measured runs to a factor of about 4.

The counts of terms follow from weights: s_m has weight m, where c_a and the a-th derivative weigh a. The seconds for
each operation are fitted to measured runs.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from math import inf, log2, prod
from typing import NamedTuple

import numpy as np
import sympy as sp

from symtba import limits
from symtba.equation import Rank
from symtba.errors import InputError

_SECONDS_A_TERM = 1e-4  # to convert it to sympy
_LARGEST_FIELD = 1e9  # a degree far over any limit


def monomials(weights: Sequence[int], top: int) -> np.ndarray:
    """Count the monomials of each weight 0..top."""
    counts = np.zeros(top + 1)
    counts[0] = 1
    for weight in weights:
        for m in range(weight, top + 1):
            counts[m] += counts[m - weight]
    return counts


class _Coefficients(NamedTuple):
    """What makes the ring of a run large."""

    weights: list[int]  # of the symbols and transcendental numbers; each weighs as the first c_a that holds it
    radicals: list[float]  # the degree of each
    bits: float  # by which the rational numbers grow from one order to the next
    has_odd_numbers: bool  # without them a symmetry removes most terms


def _coefficients(values: Mapping[int, sp.Expr], *, averages: bool) -> _Coefficients:
    """Measure the `values`, which are the c_a, and delta for a = 1. The averages are even in delta, so it weighs 2."""
    weights: dict[sp.Expr, int] = {}
    radicals: set[sp.Expr] = set()
    bits = 1.0
    for a, x in sorted(values.items())[1:]:
        for atom in x.atoms(sp.Symbol, sp.NumberSymbol, sp.Function, sp.CRootOf):
            weights.setdefault(atom, 2 if averages and atom in values[1].free_symbols else a)
        radicals |= {p for p in x.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q > 1} | x.atoms(type(sp.I))
        bits += sum(log2(int(n.q)) + log2(max(1, abs(int(n.p)))) / 2 for n in x.atoms(sp.Rational)) / a
    degrees = [float(x.exp.q) if x.is_Pow else 2.0 for x in radicals]
    has_odd_numbers = any(x.is_number and x != 0 for a, x in values.items() if a % 2)
    return _Coefficients(list(weights.values()), degrees, bits, has_odd_numbers)


def _linear_seconds(N: int, ring: _Coefficients, size: np.ndarray, words: np.ndarray) -> float:
    """Each order takes a few sums for each of N^2 entries, and N + 1 integrations power by power."""
    if 5 * N**2 * size[-1] * (8 * words[-1] + 40) > limits.RECURSION_BYTES:
        return inf
    a_term, a_power = (1e-6, 5e-6) if ring.weights or ring.radicals else (3e-7, 1e-6)
    sums = N**2 * (1e-5 + size * a_term * (1 + words / 4))
    integrations = (N + 1) * np.arange(len(size)) * a_power
    return float((sums + integrations).sum())


def _riccati_seconds(N: Rank, ring: _Coefficients, size: np.ndarray, words: np.ndarray, *, sparse: bool) -> float:
    """A product costs the pairs of terms, or by dense multiplication about the terms of the result."""
    m = np.arange(len(size))
    variables, rows = len(ring.weights) + len(ring.radicals), N - 1
    if not isinstance(N, int):  # then k and r are variables too, and the one row costs about as much as eight
        variables, rows = variables + 2, 8
    products = np.convolve(size, size)[: len(size)] * (8e-9 + 1.5e-9 * words**1.5)
    if not sparse:
        products = np.minimum(products, m * size * words * 3e-7 * 6.0 ** min(50, variables))
    in_python = m * 4e-6
    slower = min(7, max(1, len(ring.weights)))  # with more symbols, fewer products fall on the same monomial
    return float((products + in_python).sum()) * slower * rows


@lru_cache(maxsize=4)  # the choice between the recursions and the limit ask for the same estimate
def estimate(
    N: Rank, c: tuple[sp.Expr, ...], delta: sp.Expr, order: int, form: str, masses: tuple[sp.Expr, ...] = ()
) -> tuple[float, float]:
    """Return the seconds, and the number of terms in the result.

    `form` is "paper" or "explicit" for the S_n, and "riccati" or "linear" for the R_n by that recursion.
    """
    top, averages = order + 1, form in ("riccati", "linear")
    values = dict(enumerate(c[: top + 1])) | {1: sp.S.Zero if form == "paper" else delta}
    if masses:  # they weigh 1, as delta does in the S_n
        values[1] = sp.Add(*masses, evaluate=False)
    ring = _coefficients(values, averages=averages and not masses)
    if masses:
        ring = ring._replace(has_odd_numbers=True)
    # All arrays are by order. `size` counts the terms of s_m, and `words` the machine words in each.
    m = np.arange(top + 1.0)
    field = min(_LARGEST_FIELD, prod(ring.radicals))
    in_moduli = monomials(ring.weights, top).cumsum() * np.minimum(field, 1 + m**2)
    if form == "paper":
        homogeneous = not any(x.is_number and x != 0 for x in c[2:])
        of_each_weight = np.diff(in_moduli, prepend=0) if homogeneous else in_moduli
        size = np.convolve(of_each_weight, monomials(range(1, top + 1), top))[: top + 1]
    else:
        size = in_moduli.cumsum() / (1 if ring.has_odd_numbers else 3)
    terms = float((in_moduli / 2 if averages else size).sum())
    if not isinstance(N, int):
        terms, size = terms * top, size * (1 + m) ** 2 / 2
    words = 1 + m * (ring.bits + np.log2((2 + m) * (N if isinstance(N, int) else 1))) / 64
    if form == "linear":
        seconds = _linear_seconds(N, ring, size, words)
    else:
        seconds = _riccati_seconds(
            top if masses and isinstance(N, int) else N, ring, size, words, sparse=form == "paper"
        )
    return seconds + _SECONDS_A_TERM * terms, terms


def faster_recursion(N: Rank, c: Sequence[sp.Expr], delta: sp.Expr, order: int) -> str:
    """Name the faster recursion for the R_n. The linear one needs a number for N."""
    if not isinstance(N, int):
        return "riccati"
    return min(("riccati", "linear"), key=lambda form: estimate(N, tuple(c), delta, order, form, ())[0])


def require_affordable(
    N: Rank, c: Sequence[sp.Expr], delta: sp.Expr, order: int, form: str, masses: tuple[sp.Expr, ...] = ()
) -> None:
    seconds, terms = estimate(N, tuple(c), delta, order, form, masses)
    remedy = "lower the order, or give the moduli as plain numbers"
    if not terms <= limits.TERMS:
        raise InputError(f"order {order} would be over the limit of {limits.TERMS} terms; {remedy}")
    limits.require_time(seconds, f"order {order}", remedy)
