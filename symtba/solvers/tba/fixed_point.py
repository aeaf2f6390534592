"""Vectors in fixed point. Each is an integer polynomial, so that FLINT adds, scales and convolves it in one call."""

from collections.abc import Iterable
from math import frexp

import numpy as np
from flint import arb, fmpz, fmpz_poly

from symtba.solvers.tba.newton import Array

Vectors = list[fmpz_poly]  # one for each node, or each mode
_DOUBLE_BITS = 60  # a little more than a double holds, and less than a machine integer


def fixed(values: Iterable[arb], bits: int) -> list[fmpz]:
    """Return the values times 2^bits, rounded down."""
    unit = arb(2) ** bits
    return [(x * unit).mid().floor().unique_fmpz() for x in values]


def shifted(vector: fmpz_poly, bits: int) -> fmpz_poly:
    """Return the vector times 2^bits, rounded down."""
    return vector * fmpz(2) ** bits if bits >= 0 else vector // fmpz(2) ** -bits


def floats(vectors: Vectors, size: int, exponent: int) -> Array:
    """Return the vectors times 2^-exponent, as doubles."""
    array = np.zeros((len(vectors), size))
    dropped = max(0, exponent - _DOUBLE_BITS)
    for row, vector in zip(array, vectors):
        short = shifted(vector, -dropped).coeffs()
        row[: len(short)] = [*map(int, short)]
    return np.ldexp(array, dropped - exponent)


def mantissas(array: Array, exponent: int) -> tuple[list[list[int]], int]:
    """Return the array times 2^exponent to double precision, as short integers and the bits by which to shift them."""
    _, size = frexp(abs(array).max())
    kept = min(exponent, _DOUBLE_BITS - size)
    return np.ldexp(array, kept).astype(np.int64).tolist(), exponent - kept


def height(vectors: Vectors) -> int:
    """Return the number of bits of the largest entry."""
    return int(max(row.height_bits() for row in vectors))


def section(vector: fmpz_poly, start: int, stop: int) -> fmpz_poly:
    return vector.truncate(stop).right_shift(start)
