"""The factors Z_a(theta) = prod_z (1 - e^(z - theta)) that carry the zeros of Q_a, and what they do to L.

With Q_a = Z_a Q~_a, the functions log Q~_a and eps~_a obey the equations of the ground state, for

    L~_a = log[(Z_(a+1) Z_(a-1) + Z_a^2 e^(-eps~_a))/(Z_a^[+1] Z_a^[-1])].

Arrays here hold balls, by node and point.
"""

from collections.abc import Callable, Sequence
from math import log, pi
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_poly, arb
from numpy.typing import NDArray

from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import sine_transform
from symtba.solvers.tba.tail import geometric

Balls = NDArray[np.object_]
Zeros = Sequence[Sequence[acb]]  # for each node

midpoints = np.frompyfunc(acb.mid, 1, 1)


def balls(values: Sequence) -> Balls:
    return np.array(values, dtype=object)


def cartan(r: int) -> NDArray:
    return 2 * np.eye(r, dtype=int) - np.eye(r, k=1, dtype=int) - np.eye(r, k=-1, dtype=int)


def exponentials(grid: Grid, rate: int) -> Balls:
    """e^(rate theta) on the tail, the window, and half a reach beyond it, over which L~ falls only as e^-theta."""
    first, ratio = acb(rate * grid.theta(-grid.reach)).exp(), acb(rate * grid.step).exp()
    return midpoints(balls(geometric(first, ratio, grid.reach + grid.size + grid.reach // 2)))


class Factors(NamedTuple):
    Z: Balls
    shifted: Balls  # Z_a^[+1] Z_a^[-1]

    def times(self, other: "Factors") -> "Factors":
        return Factors(self.Z * other.Z, self.shifted * other.shifted)


def neighbours(Z: Balls) -> Balls:
    """Z_(a+1) Z_(a-1), with Z_0 = Z_N = 1."""
    one = balls([[acb(1)] * Z.shape[1]])
    return np.vstack([one, Z[:-1]]) * np.vstack([Z[1:], one])


def factors_of(zeros: Zeros) -> Callable[[Balls], Factors]:
    """As a function of the points x = e^-theta, in which they are polynomials."""
    turn, nodes = (acb(1) / (len(zeros) + 1)).exp_pi_i(), [[z.exp() for z in node] for node in zeros]
    turned = [[w * t for w in node for t in (turn, 1 / turn)] for node in nodes]
    products = [acb_poly([c.mid() for c in acb_poly.from_roots(roots).coeffs()[::-1]]) for roots in nodes + turned]
    return lambda x: Factors(*np.split(balls([[p(point).mid() for point in x] for p in products]), 2))


def continuous(L: Balls) -> tuple[Balls, NDArray]:
    """Logarithms on the branch that is continuous from the right, and the same in doubles.

    Their phase may turn by more than pi in a step, so it is followed by its second differences.
    """
    rough = L.astype(complex)
    phases = rough.imag[:, ::-1]
    rises = np.unwrap(np.diff(phases, prepend=0), axis=1)
    turns = np.rint((np.cumsum(rises, axis=1) - phases) / (2 * pi)).astype(int)[:, ::-1]
    return L + turns.astype(object) * acb(0, 2 * arb.pi()), rough + 2j * pi * turns


class PlainSum:
    """h sum_j sum_b phi_ab(theta - theta_j) L_b(theta_j) at complex points. With s = e^theta and t = e^theta_j,

        phi_k = N tan(k pi/2N)/pi (s^(2N-k) t^k - s^k t^(2N-k))/(s^2N - t^2N),

    so that one row of denominators serves all modes, and all points that are i pi/N apart.
    """

    def __init__(self, grid: Grid, N: int) -> None:
        self.grid, self.N, self.sines = grid, N, balls(sine_transform(N))
        self.powers = balls([exponentials(grid, k) for k in (*range(1, N), *range(2 * N - 1, N, -1))])
        self.poles = exponentials(grid, 2 * N)
        self.norms = [grid.step * N * (arb(k) / (2 * N)).tan_pi() / arb.pi() for k in range(1, N)]

    def of(self, L: Balls) -> Callable[[Sequence[Sequence[acb]]], Balls]:
        """A function of groups of points that are i pi/N apart. Its values are by group, point and node."""
        grid, N, one, modes = self.grid, self.N, acb(1), self.sines @ L
        terms = (np.vstack([modes, modes]) * self.powers).T
        # Far from theta one term of the denominator is all of it, and running sums will do.
        left, right = np.cumsum(terms, axis=0), np.cumsum((terms / self.poles[:, None])[::-1], axis=0)[::-1]
        near, rows = round((grid.tolerance + 24) * log(2) / ((2 * N + 1) * grid.step)), terms.tolist()

        def at(group: Sequence[acb]) -> list[Balls]:
            j = round((float(group[0].real) - grid.theta(-grid.reach)) / grid.step)
            low, high, u = max(1, j - near), min(len(rows) - 1, j + near), (2 * N * group[0]).exp().mid()
            product = acb_mat([[one / (u - pole) for pole in self.poles[low:high]]]) * acb_mat(rows[low:high])
            first, second = (balls(product.entries()) + left[low - 1] / u - right[high]).reshape(2, -1)
            powers = (balls(geometric(s, s, N - 1)) for s in map(acb.exp, group))
            return [self.sines @ ((first * u / s_k - second * s_k) * self.norms) for s_k in powers]

        return lambda groups: midpoints(balls([*map(at, groups)]))
