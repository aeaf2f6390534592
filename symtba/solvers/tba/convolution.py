"""The kernel phi applied to vectors in fixed point.

A product costs in proportion to its bits, so each takes only as many of the kernel's as its result can show.
"""

from math import ceil, log
from operator import mul

from flint import arb, fmpz, fmpz_poly

from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.fixed_point import Vectors, fixed, floats, height, section, shifted
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import mode_kernels, sine_transform
from symtba.solvers.tba.newton import Array


class Convolution:
    """The convolution on one grid. Its results are on the window, in the units of the vectors that it is given."""

    def __init__(self, inputs: Inputs, grid: Grid) -> None:
        N, alpha = inputs.N, inputs.alpha()
        self.grid = grid
        self.sines = sine_transform(N)
        self._sines = [fixed(row, grid.bits) for row in self.sines]
        self.halves = []  # for each mode, the step times the kernel at j step, for j >= 0
        self._whole = []  # the same for both signs of j, as far as the window is wide
        for k in range(1, N):
            _, phi = mode_kernels(N, k, alpha, arb(0), grid.step, grid.reach // k + 2, weight=grid.step)
            half = fixed(phi, grid.bits)
            self.halves.append(half)
            self._whole.append(fmpz_poly([*half[grid.size - 1 : 0 : -1], *half[: grid.size]]))
        self._guard = grid.size.bit_length() + 2  # bits for the rounding of so many terms

    def rough_halves(self) -> list[Array]:
        """Return the halves of the kernels in doubles, as far as those can show them."""
        halves = [half[: self._reach(k, 64)] for k, half in enumerate(self.halves, 1)]
        return [floats([fmpz_poly(half)], len(half), self.grid.bits)[0] for half in halves]

    def _reach(self, k: int, bits: int) -> int:
        """Return the steps in which the k-th mode falls by so many bits."""
        return ceil((bits * log(2) + 3) / (k * self.grid.step))

    def _transform(self, vectors: Vectors, bits: int) -> Vectors:
        """Go from nodes to modes or back, with sines of so many bits."""
        transformed = []
        for row in self._sines:
            sines = [x >> (self.grid.bits - bits) for x in row]
            transformed.append(shifted(sum(map(mul, vectors, sines)), -bits))
        return transformed

    def on_window(self, L: Vectors) -> Vectors:
        """Convolve vectors that live on the window."""
        grid, modes = self.grid, []
        bits = min(grid.bits, height(L) + self._guard)
        for k, mode in enumerate(self._transform(L, bits), 1):
            centre = min(len(self.halves[k - 1]), grid.size) - 1
            reach = min(centre, self._reach(k, bits))
            kernel = section(self._whole[k - 1], centre - reach, centre + reach + 1)
            product = shifted(kernel, bits - grid.bits).mul_low(mode, reach + grid.size)
            modes.append(shifted(product.right_shift(reach), -bits))
        return self._transform(modes, bits)

    def _from_block(self, half: list[fmpz], mode: fmpz_poly, gap: int) -> fmpz_poly:
        """Convolve the block of the tail that ends `gap` points before the window. Far blocks need fewer bits."""
        grid = self.grid
        length = min(grid.size, grid.reach - gap)
        kernel = fmpz_poly(half[gap + 1 : gap + length + grid.size])
        idle = max(0, grid.bits - kernel.height_bits() - self._guard)
        block = shifted(section(mode, grid.reach - gap - length, grid.reach - gap), -idle)
        product = kernel.mul_low(block, length - 1 + grid.size)
        return shifted(product.right_shift(length - 1), idle - grid.bits)

    def from_tail(self, L: Vectors) -> Vectors:
        """Convolve vectors that live on the tail."""
        grid, modes = self.grid, []
        for half, mode in zip(self.halves, self._transform(L, grid.bits)):
            gaps = range(0, min(len(half) - 1, grid.reach), grid.size)
            modes.append(sum((self._from_block(half, mode, gap) for gap in gaps), fmpz_poly()))
        return self._transform(modes, grid.bits)
