"""The conditions on the zeros: Y_a(p) = -1 at p = z - i pi s/N, where s is the sign of Im z.

At p the kernel has a pole at theta' = z, which may lie next to the grid. The trapezoid rule then needs its residue:

    (phi * L~)_a(p) = plain sum - omega sum_b C_ab L~_b(z),      omega = 1/(e^(-2 pi i s z/h) - 1).

For even r, with each root's negative a root too, the two middle Q_a are equal. Then each of their zeros has a partner
i pi/N away, where Y_a vanishes instead. Such a string is one unknown, and Y_a' has opposite values at its two ends.
"""

from collections.abc import Sequence
from math import pi
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from symtba.solvers.excited.sources import Balls, PlainSum, balls, cartan, factors_of, midpoints, neighbours
from symtba.solvers.excited.strip import MARGIN
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.grid import Grid

_SAME = 1e-5  # starting values this close to a string are one


class Conditions(NamedTuple):
    """1 + 1/Y_a(p) for each zero, or on a string a difference of logarithms, and what their derivatives need."""

    residual: NDArray
    distances: NDArray  # from each p to each zero, unknown or known; doubles would lose the smallest
    omega: NDArray
    slope: NDArray  # under a shift of all zeros together, at a fixed L~
    filling: NDArray  # Y_b/(1 + Y_b) at z, by node and zero


def on_branch(x: acb, near: float = 0) -> acb:
    """x plus the multiple of 2 pi i that brings its imaginary part next to `near`."""
    return x + acb(0, 2 * arb.pi()) * round((near - float(x.imag)) / (2 * pi))


def has_strings(inputs: Inputs) -> bool:
    return inputs.symmetric and inputs.N % 2 == 1


class Bethe:
    """The zeros `known` from the tail, and the unknown ones `z` in the window, whose `nodes` count from 0."""

    def __init__(
        self, inputs: Inputs, grid: Grid, known: list[list[acb]], guesses: Sequence[Sequence[complex]]
    ) -> None:
        self.N, self.grid, self.known, self.sum = inputs.N, grid, known, PlainSum(grid, inputs.N)
        self.of_known = factors_of(known)
        self.nodes = np.array([a for a, node in enumerate(guesses) for _ in node], int)
        rough = np.array([z for node in guesses for z in node], complex)
        self.z = balls([*map(acb, rough)])
        self.signs = np.where(rough.imag < 0, -1, 1)
        self.near_grid = abs(rough.imag) < MARGIN * pi / self.N  # farther off, omega is below the grid's error
        self.combinations = np.eye(len(rough))  # of the conditions, that are to vanish
        self.ties: dict[int, tuple[int, int]] = {}  # z[i] = z[leader] + i pi k/N
        if has_strings(inputs):
            self._tie(rough)
        self.strings = {*self.ties, *(leader for leader, _ in self.ties.values())}
        self.move(self.z * 0)

    def _tie(self, rough: NDArray) -> None:
        """The member next to the real axis leads each string."""
        members = np.flatnonzero(abs(2 * self.nodes + 2 - self.N) == 1).tolist()
        for leader in sorted(members, key=lambda i: abs(rough[i].imag)):
            for i in members if leader not in self.ties else ():
                k = round((rough[i] - rough[leader]).imag * self.N / pi)
                if i != leader and abs(k) < 2 and abs(rough[i] - rough[leader] - 1j * pi * k / self.N) < _SAME:
                    self.ties[i], self.combinations[i, i] = (leader, k), 0
                    if k == -self.signs[leader] and self.nodes[i] == self.nodes[leader]:
                        self.combinations[leader, i], self.signs[i] = -1, k

    def move(self, steps: Balls) -> None:
        self.z = midpoints(self.z + steps)
        for i, (leader, k) in self.ties.items():
            self.z[i] = (self.z[leader] + acb(0, k * arb.pi() / self.N)).mid()
        self.of_unknown = factors_of(self.unknown())

    def unknown(self) -> list[list[acb]]:
        return [[*self.z[self.nodes == a]] for a in range(self.N - 1)]

    def zeros(self) -> list[list[acb]]:
        return [right + left for right, left in zip(self.unknown(), self.known)]

    def _foreseen(self, L: NDArray, z: complex) -> float:
        """The phase at z, roughly, from a polynomial through the grid's values. It settles the branch."""
        grid = self.grid
        place = (z - grid.theta(-grid.reach)) / grid.step
        j = round(place.real) + np.arange(-2, 3) * max(1, round(abs(place.imag) / 2))
        return float(np.polyval(np.polyfit(j - j[2], L[j], 4), place - j[2]).imag)

    def conditions(self, L: Balls, rough_L: NDArray, masses: Balls, sloped: bool) -> Conditions:
        """The slope is left zero unless it is asked for."""
        z = self.z + (arb(2) ** -self.grid.bits if self.ties else 0)  # on a string, both sides are limits
        p = z - self.signs.astype(object) * acb(0, arb.pi() / self.N)
        factors = self.of_known(x := midpoints(np.exp(-np.concatenate([z, p])))).times(self.of_unknown(x))
        sides, C, count = neighbours(factors.Z), cartan(self.N - 1), len(z)
        phases = {i: self._foreseen(C[self.nodes[i]] @ rough_L, complex(z[i])) for i in np.flatnonzero(self.near_grid)}

        def shifted(shift: arb) -> tuple[Balls, Balls, Balls]:
            """With the points and all zeros shifted together, which leaves every Z_a as it is."""
            sums = plain([*zip(z + shift, p + shift)]).T.reshape(self.N - 1, -1)
            drive = np.outer(masses, np.exp(np.concatenate([z, p]) + shift))
            Y = midpoints(factors.Z**2 * np.exp(sums - drive) / sides)
            residual, omega = np.log(-Y[self.nodes, count + np.arange(count)]), z * 0
            for i, phase in phases.items():
                omega[i] = 1 / ((-2 * int(self.signs[i]) * (z[i] + shift) / self.grid.step).exp_pi_i() - 1)
                L_at = np.log(midpoints((Y[:, i] + 1) * sides[:, i] / factors.shifted[:, i]))
                residual[i] -= omega[i] * on_branch(C[self.nodes[i]].astype(object) @ L_at, phase)
            return midpoints(residual), omega, Y[:, :count]

        plain, small = self.sum.of(L), arb(2) ** -44
        residual, omega, Y = shifted(arb(0))
        # At the full precision, since the pole's residue cancels the terms of the grid points next to it.
        change = shifted(small)[0] - residual if sloped else z * 0
        slope = balls([*map(on_branch, change)]) / small
        for i, (leader, _) in self.ties.items():
            residual[leader] += self.combinations[leader, i] * (residual[i] + acb(0, arb.pi()))
            residual[i] = acb(0)
        residual = balls([on_branch(x) if i in self.strings else -(-x).expm1() for i, x in enumerate(residual)])
        every = [*self.z, *(x for node in self.known for x in node)]
        distances = p.astype(complex)[:, None] - np.array(every, complex)
        for i, k in np.argwhere(abs(distances) < _SAME):
            distance = complex(p[i] - every[k])
            distances[i, k] = distance if abs(distance) > 2.0**-self.grid.tolerance / 1e9 else 0  # within a string
        arrays = residual, distances, omega, slope, Y / (Y + 1)
        return Conditions(*(x.astype(complex) for x in arrays))
