"""The Bethe equations: Y_a(p) = -1 at p = z - i pi s/N for each zero z of Q_a, where s is the sign of Im z.

At p the kernel has a pole at theta' = z, which may lie next to the grid. The trapezoid rule then needs its residue:

    log Y_a(p) = y - omega R,      omega = 1/(e^(-2 pi i s z/h) - 1),      R = sum_b C_ab L~_b(z).

Here y is what the plain sum gives, and C is the Cartan matrix. As Z_a(z) = 0, both are linear in eps~ and the log Z:

    y = -eps~_a(p) + D(p),      R = eps~_(a+1)(z) + eps~_(a-1)(z) - D(p) - D(2 z - p),      D = sum_b C_ab log Z_b.

With the other sign s the same formula continues Y_a beyond the pole, which the zeros of a cluster make use of.
"""

from math import pi
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from symtba.solvers.tba_zeros.clusters import String, pairs, strings
from symtba.solvers.tba_zeros.convolution import Convolution, Far
from symtba.solvers.tba_zeros.sources import Balls, Zeros, balls, cartan, midpoints, on_branch, product_over
from symtba.solvers.tba_zeros.strip import MARGIN

# What a condition depends on. These label the second axis of its derivative, whose third runs over the zeros.
Y, RESIDUE, SIDES, PLACE = range(4)  # y, R, log[Z_(a+1) Z_(a-1)](p), and z itself


class Conditions(NamedTuple):
    residual: NDArray  # for each zero
    derivative: NDArray  # by condition, by what it depends on, and by zero


class Bethe:
    """The unknown zeros `z`, whose `nodes` count from 0. The others are `known` from the tail."""

    def __init__(self, convolution: Convolution, known: Zeros, rough: NDArray, nodes: NDArray) -> None:
        self.convolution, self.N, self.known, self.nodes = convolution, convolution.N, known, nodes
        self.z = balls([*map(acb, rough)])
        self.cartan_rows = cartan(self.N - 1)[nodes]  # by zero and node
        self._known_Z = [product_over([z.exp() for z in of_node]) for of_node in known]
        self.strings = strings(rough, nodes, self.N)
        self.in_a_string = {i for string in self.strings for i in string.members}
        self.pairs = pairs(rough, nodes, self.in_a_string)
        self.signs = np.where(rough.imag < 0, -1, 1)
        self.needs_residue = abs(rough.imag) < MARGIN * pi / self.N  # farther off, omega is below the grid's error
        self.divided_out = np.zeros((len(rough),) * 2, bool)  # whether the factor of a zero is left out of D at a p
        for i, k in self.pairs:
            self.signs[k] = self.signs[i]
            self.needs_residue[[i, k]] = self.needs_residue[[i, k]].any()
        for inner, outer in self.strings:
            towards = 1 if rough[inner[0]].imag > rough[outer[0]].imag else -1
            self.signs[[*inner]], self.signs[[*outer]] = towards, -towards
            self.needs_residue[[*inner]], self.needs_residue[[*outer]] = True, False
            self.divided_out[np.ix_(inner, outer)] = self.divided_out[np.ix_(outer, inner)] = True

    def unknown(self) -> list[list[acb]]:
        return [list(self.z[self.nodes == a]) for a in range(self.N - 1)]

    @property
    def shifts(self) -> Balls:
        """Return z - p."""
        return self.signs.astype(object) * acb(0, arb.pi() / self.N)

    def move(self, steps: NDArray) -> None:
        """Take a step of Newton's method. A pair takes it in the square of its distance."""
        moved = self.z + steps.astype(object)
        for i, k in self.pairs:
            centre, before, after = (moved[i] + moved[k]) / 2, self.z[i] - self.z[k], moved[i] - moved[k]
            distance = before * (2 * after / before - 1).mid().sqrt()
            moved[i], moved[k] = centre + distance / 2, centre - distance / 2
        self.z = midpoints(moved)

    def _D(self, points: Balls, divided_out: NDArray | None = None) -> Balls:
        """Return D at one point for each zero. A factor that is divided out loses only its theta - z."""
        x = midpoints(np.exp(-points))
        each = acb(1) - np.outer(x, midpoints(np.exp(self.z)))  # by point and zero
        for i, k in np.argwhere(divided_out) if divided_out is not None else ():
            distance = (points[i] - self.z[k]).mid()
            each[i, k] = acb(1) if distance.is_zero() else -(-distance).expm1() / distance
        Z = balls([[*map(p, x)] for p in self._known_Z])
        for b in range(self.N - 1):
            Z[b] *= each[:, self.nodes == b].prod(axis=1)
        return np.log(midpoints((midpoints(Z).T ** self.cartan_rows.astype(object)).prod(axis=1)))

    def _foreseen(self, rough_L: NDArray, i: int) -> float:
        """Return the phase of R roughly, from a polynomial through the grid's values. It settles the branch."""
        core = self.convolution.core
        place = (complex(self.z[i]) - core.left) / core.step
        offsets = np.arange(-2, 3) * max(1, round(abs(place.imag) / 2))
        values = self.cartan_rows[i] @ rough_L[:, round(place.real) + offsets]
        return float(np.polyval(np.polyfit(offsets, values, 4), place - round(place.real)).imag)

    def nearest(self) -> NDArray:
        """Return the index in the core of the point next to each zero."""
        core = self.convolution.core
        return np.rint((self.z.astype(complex).real - core.left) / core.step).astype(int)

    def _from_nearest(self, L: Balls, i: int, j: int, shift: acb, omega: acb) -> acb:
        """Return what the grid's nearest point adds to the derivative of y - omega R along z.

        Its pole cancels that of omega, which doubles could not follow. They leave this term out.
        """
        convolution, a = self.convolution, self.nodes[i]
        x = self.z[i] - convolution.core.theta[j]
        at_z = convolution.slope_of_term(L[:, j], x)
        at_p = convolution.slope_of_term(L[:, j], x - shift)
        return at_p[a] + omega * sum(at_z[self.cartan_rows[i] == -1], acb(0))

    def _y_and_R(self, L: Balls, far: Far, masses: Balls) -> tuple[Balls, Balls]:
        z, p = self.z, self.z - self.shifts
        points = np.stack([z, p], axis=1)
        epsilon = np.exp(points)[:, :, None] * masses - self.convolution.at(L, far, points)  # by zero, point and node
        D = self._D(p, self.divided_out)
        y = D - epsilon[np.arange(len(z)), 1, self.nodes]
        beside = (epsilon[:, 0] * (self.cartan_rows == -1).astype(int).astype(object)).sum(axis=1)
        return midpoints(y), midpoints(beside - D - self._D(2 * z - p))

    def conditions(self, L: Balls, rough_L: NDArray, far: Far, masses: Balls) -> Conditions:
        """Return log(-Y_a(p)) for each zero, or what takes its place."""
        count = len(self.z)
        y, R = self._y_and_R(L, far, masses)
        found = Conditions(y - acb(0, arb.pi()), np.zeros((count, 4, count), complex))
        found.derivative[:, Y] = np.eye(count)
        quotients = Conditions(np.full(count, acb(0)), np.zeros_like(found.derivative))
        for string in self.strings:
            self._tie(string, y, found, quotients)
        self._add_residues(found, R, quotients, L, rough_L)
        outer = {i for string in self.strings for i in string.outer}
        in_a_cluster = self.in_a_string.union(*self.pairs)
        for i in set(range(count)) - outer:
            found.residual[i] = on_branch(found.residual[i])
        for i in set(range(count)) - in_a_cluster:
            # This is the step for Z_(a+1) Z_(a-1) (1 + Y_a) = 0, which stays linear where p nearly meets their zeros.
            found.residual[i] = -(-found.residual[i]).expm1()
            found.derivative[i, SIDES, i] = complex(found.residual[i])
        for pair in self.pairs:
            self._combine(*pair, found)
        return found._replace(residual=found.residual.astype(complex))

    def _add_residues(self, found: Conditions, R: Balls, quotients: Conditions, L: Balls, rough_L: NDArray) -> None:
        """Subtract omega R. A string's quotient is a part of R, and of log Y_a(p) itself."""
        nearest, shifts = self.nearest(), self.shifts
        for i in np.flatnonzero(self.needs_residue).tolist():
            rate = -2 * int(self.signs[i]) / arb(self.convolution.core.step)
            omega = 1 / ((rate * self.z[i]).exp_pi_i() - 1)
            whole_R = on_branch(R[i] + quotients.residual[i], self._foreseen(rough_L, i))
            found.residual[i] -= omega * whole_R + quotients.residual[i]
            found.derivative[i] -= complex(omega + 1) * quotients.derivative[i]
            found.derivative[i, RESIDUE, i] -= complex(omega)
            from_omega = acb(0, arb.pi()) * rate * omega * (omega + 1) * whole_R
            found.derivative[i, PLACE, i] += complex(
                from_omega + self._from_nearest(L, i, nearest[i], shifts[i], omega)
            )

    def _combine(self, i: int, k: int, found: Conditions) -> None:
        """Replace the conditions of a pair by their sum, and by their divided difference times their distance."""
        residual, derivative = found
        difference = residual[i] - residual[k]
        residual[i], residual[k] = residual[i] + residual[k], difference
        derivative[i], derivative[k] = derivative[i] + derivative[k], derivative[i] - derivative[k]
        divided = complex(difference / (self.z[i] - self.z[k]))
        derivative[k, PLACE, i] -= divided
        derivative[k, PLACE, k] += divided

    def _tie(self, string: String, y: Balls, found: Conditions, quotients: Conditions) -> None:
        """Write the conditions of a string's outer zeros, and the logarithms of the quotients at its inner ones.

        With p_1, p_2 the points of the outer zeros, c_i = e^(y_i), and the gaps v_i = p_i - z_i to the inner zeros,

            p_1 - z_2 + c_1 v_1^2 = 0.

        That gives the quotient 0/0 in the condition of z_1 the finite value c_2 (1 + c_1 v_1)^2/(1 + c_2 v_2)^2.
        """
        logarithms, their_derivatives = [], []  # of 1 + c v
        for own, other, outer in zip(string.inner, string.inner[::-1], string.outer):
            p = self.z[outer] - self.shifts[outer]
            c, v = y[outer].exp(), p - self.z[own]
            dy, dv, d_gap = np.zeros((3, *found.derivative.shape[1:]), complex)
            dy[Y, outer] = 1
            dv[PLACE, [outer, own]] = d_gap[PLACE, [outer, other]] = 1, -1
            found.residual[outer] = p - self.z[other] + c * v**2
            found.derivative[outer] = d_gap + complex(c * v) * (complex(v) * dy + 2 * dv)
            logarithms.append((c * v).mid().log1p())
            their_derivatives.append(complex(c / (1 + c * v)) * (complex(v) * dy + dv))
        for inner, own, other in zip(string.inner, (0, 1), (1, 0)):
            quotients.residual[inner] = y[string.outer[other]] + 2 * (logarithms[own] - logarithms[other])
            quotients.derivative[inner] = 2 * (their_derivatives[own] - their_derivatives[other])
            quotients.derivative[inner, Y, string.outer[other]] += 1
