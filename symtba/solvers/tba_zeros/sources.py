"""The factors Z_a(theta) = prod_z (1 - e^(z - theta)) that carry the zeros of Q_a, and what they do to L.

With Q_a = Z_a Q~_a, the functions log Q~_a and eps~_a obey the equations of the ground state, for

    L~_a = log(1 + Y_a) + S_a,      S_a = log[Z_(a+1) Z_(a-1)/(Z_a^[+1] Z_a^[-1])].

Unless a comment says otherwise, arrays hold balls, by node and point.
"""

from collections.abc import Sequence
from math import pi, prod
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import acb, acb_poly, arb
from numpy.typing import NDArray

from symtba.solvers.tba.tail import geometric
from symtba.solvers.tba_zeros.powers import Powers

Balls: TypeAlias = NDArray[np.object_]
Zeros: TypeAlias = Sequence[Sequence[acb]]  # for each node

midpoints = np.frompyfunc(acb.mid, 1, 1)


def balls(values: Sequence) -> Balls:
    return np.array(values, dtype=object)


def cartan(r: int) -> NDArray:
    return 2 * np.eye(r, dtype=int) - np.eye(r, k=1, dtype=int) - np.eye(r, k=-1, dtype=int)


def on_branch(x: acb, near: float = 0) -> acb:
    """Return x plus the multiple of 2 pi i that brings its imaginary part next to `near`."""
    turns = round((near - float(x.imag)) / (2 * pi))
    return x + acb(0, 2 * turns * arb.pi()) if turns else x


def product_over(roots: Sequence[acb]) -> acb_poly:
    """Return the product of 1 - w x over these w."""
    product = prod((acb_poly([1, -w]) for w in roots), start=acb_poly([1]))
    return acb_poly([c.mid() for c in product.coeffs()])


class Factors(NamedTuple):
    Z: Balls
    shifted: Balls  # Z_a^[+1] Z_a^[-1]

    def times(self, other: "Factors") -> "Factors":
        return Factors(self.Z * other.Z, self.shifted * other.shifted)

    @property
    def sides(self) -> Balls:
        """Return Z_(a+1) Z_(a-1), with Z_0 = Z_N = 1."""
        sides = np.full(self.Z.shape, acb(1))
        sides[1:] = self.Z[:-1]
        sides[:-1] *= self.Z[1:]
        return sides


def factors(zeros: Zeros, points: Powers) -> Factors:
    """Return them on a grid. They are polynomials in e^-theta."""
    turn = (acb(1) / (len(zeros) + 1)).exp_pi_i()
    plain, shifted = [product_over([z.exp() for z in of_node]) for of_node in zeros], []
    for Z in plain:
        turns = midpoints(balls(geometric(acb(1), turn, Z.length())))
        up, down = (acb_poly(list(x * Z.coeffs())) for x in (turns, np.conjugate(turns)))
        shifted.append(acb_poly([c.mid() for c in (up * down).coeffs()]))
    return Factors(points.values(plain), points.values(shifted))


def power_sums(zeros: Zeros, origin: float, sign: int, count: int) -> Balls:
    """Return the sums of e^(sign k (z - origin)) over the zeros, by node and k = 1..count."""
    sums = np.full((len(zeros), count), acb(0))
    for row, of_node in zip(sums, zeros):
        for z in of_node:
            w = (sign * (z - origin)).exp()
            row += geometric(w, w, count)
    return midpoints(sums)


def expansion(tau: Balls) -> Balls:
    """Return the alpha_ak in S_a = sum_k alpha_ak e^(-k theta), right of all zeros, from their power sums tau_ak.

        k alpha_ak = 2 cos(k pi/N) tau_ak - tau_(a+1)k - tau_(a-1)k

    Left of all zeros S_a is a straight line plus the same series, with the signs of theta and z reversed.
    """
    N, k = len(tau) + 1, np.arange(1, tau.shape[1] + 1).astype(object)
    alpha = tau * balls([2 * (arb(x) / N).cos_pi() for x in k])
    alpha[1:] -= tau[:-1]
    alpha[:-1] -= tau[1:]
    return alpha / k


def continuous_log(values: Balls, beyond: NDArray) -> tuple[Balls, NDArray]:
    """Return the logarithms on the branch that is continuous from the right, and the same in doubles.

    `beyond` holds their phases at the next two points to the right. As a phase may turn by more than pi in a step, it
    is followed by its second differences.
    """
    logarithms = np.log(midpoints(values))
    rough = logarithms.astype(complex)
    phases = np.hstack([rough.imag, beyond])[:, ::-1]
    rises = np.unwrap(np.diff(phases), axis=1)
    followed = phases[:, :1] + np.cumsum(rises, axis=1)
    turns = np.rint((followed - phases[:, 1:]) / (2 * pi)).astype(int)[:, :0:-1]
    return logarithms + turns.astype(object) * acb(0, 2 * arb.pi()), rough + 2j * pi * turns
