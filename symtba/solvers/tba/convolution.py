"""The kernels applied to vectors in fixed point. A vector is an integer polynomial, so that this is one FLINT product.

A product costs in proportion to its bits, so each takes only as many of the kernel's as its result can show.
"""

from collections.abc import Iterable
from math import ceil, frexp, log
from operator import mul

import numpy as np
from flint import arb, fmpz, fmpz_poly

from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import mode_kernels, sine_transform
from symtba.solvers.tba.newton import Array

Vectors = list[fmpz_poly]  # one for each node, or each mode


def fixed(values: Iterable[arb], bits: int) -> list[fmpz]:
    unit = arb(2) ** bits
    return [(x * unit).mid().floor().unique_fmpz() for x in values]


def shifted(vector: fmpz_poly, bits: int) -> fmpz_poly:
    """The vector times 2^bits, rounded down."""
    return vector * fmpz(2) ** bits if bits >= 0 else vector // fmpz(2) ** -bits


def floats(vectors: Vectors, size: int, exponent: int) -> Array:
    """The vectors times 2^-exponent."""
    array, drop = np.zeros((len(vectors), size)), max(0, exponent - 60)
    for row, vector in zip(array, vectors):
        short = shifted(vector, -drop).coeffs()
        row[: len(short)] = [*map(int, short)]
    return np.ldexp(array, drop - exponent)


def mantissas(array: Array, exponent: int) -> tuple[list[list[int]], int]:
    """The array times 2^exponent, to double precision: short integers, and the bits by which to shift them."""
    keep = min(exponent, 60 - frexp(abs(array).max())[1])
    return np.ldexp(array, keep).astype(np.int64).tolist(), exponent - keep


class Convolution:
    """With phi. Results are on the window, in the units of the vectors."""

    def __init__(self, inputs: Inputs, grid: Grid) -> None:
        N, alpha, self.grid = inputs.N, inputs.alpha(), grid
        self.sines = sine_transform(N)
        self._sines = [fixed(row, grid.bits) for row in self.sines]
        self.halves = []  # step times the kernel at j step, for j >= 0
        for k in range(1, N):
            _, phi = mode_kernels(N, k, alpha, arb(0), grid.step, grid.reach // k + 2, weight=grid.step)
            self.halves.append(fixed(phi, grid.bits))
        self._whole = [fmpz_poly([*half[grid.size - 1 : 0 : -1], *half[: grid.size]]) for half in self.halves]
        self._guard = grid.size.bit_length() + 2  # for the rounding of so many terms

    def rough_halves(self) -> list[Array]:
        """In doubles, as far as those can show them."""
        halves = [half[: self._reach(k, 64)] for k, half in enumerate(self.halves, 1)]
        return [floats([fmpz_poly(half)], len(half), self.grid.bits)[0] for half in halves]

    def _reach(self, k: int, bits: int) -> int:
        """The steps in which the k-th mode falls by so many bits."""
        return ceil((bits * log(2) + 3) / (k * self.grid.step))

    def _transform(self, vectors: Vectors, bits: int) -> Vectors:
        rows = ([x >> (self.grid.bits - bits) for x in row] for row in self._sines)
        return [shifted(sum(map(mul, vectors, row)), -bits) for row in rows]

    def on_window(self, L: Vectors) -> Vectors:
        """For vectors on the window."""
        grid, modes = self.grid, []
        bits = min(grid.bits, max(row.height_bits() for row in L) + self._guard)
        for k, mode in enumerate(self._transform(L, bits), 1):
            centre = min(len(self.halves[k - 1]), grid.size) - 1
            reach = min(centre, self._reach(k, bits))
            kernel = self._whole[k - 1].truncate(centre + reach + 1).right_shift(centre - reach)
            product = shifted(kernel, bits - grid.bits).mul_low(mode, reach + grid.size)
            modes.append(shifted(product.right_shift(reach), -bits))
        return self._transform(modes, bits)

    def from_tail(self, L: Vectors) -> Vectors:
        """For vectors on the tail. It is taken in blocks, as the kernel has fewer bits for the far ones."""
        grid, modes = self.grid, []
        for half, mode in zip(self.halves, self._transform(L, grid.bits)):
            total = fmpz_poly()
            for gap in range(0, min(len(half) - 1, grid.reach), grid.size):
                length = min(grid.size, grid.reach - gap)
                kernel = fmpz_poly(half[gap + 1 : gap + length + grid.size])
                idle = max(0, grid.bits - kernel.height_bits() - self._guard)  # of the block's bits
                block = shifted(mode.truncate(grid.reach - gap).right_shift(grid.reach - gap - length), -idle)
                total += shifted(
                    kernel.mul_low(block, length - 1 + grid.size).right_shift(length - 1), idle - grid.bits
                )
            modes.append(total)
        return self._transform(modes, grid.bits)
