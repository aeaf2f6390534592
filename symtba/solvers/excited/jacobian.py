"""The derivative of the equations with zeros, as one dense matrix of doubles.

The unknowns are eps~ on the window, node by node, and then the zeros. The equations are in the same order.
"""

from math import pi

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg

from symtba.solvers.excited.bethe import Bethe, Conditions
from symtba.solvers.excited.sources import cartan
from symtba.solvers.tba.convolution import Convolution

_REACH = 40  # beyond it the kernels are below a double's precision


def _slope(x: NDArray, least: float = 1e-12) -> NDArray:
    """d/dz log(1 - e^(z - theta)) at x = theta - z. At x = 0 point and zero move together, and it is left out."""
    x = np.clip(x.real, -_REACH, _REACH) + 1j * x.imag
    return np.divide(-1, np.expm1(x), out=np.zeros_like(x), where=abs(x) > least)


def _L_slopes(theta: NDArray, filling: NDArray, z: NDArray, nodes: NDArray) -> NDArray:
    """d L~_a(theta)/dz, by node, point and zero."""
    r, x = len(filling), theta[:, None] - z
    C, own, turn = cartan(r)[:, None, nodes], np.eye(r)[:, None, nodes], 1j * pi / (r + 1)
    return (C * filling[:, :, None] + 2 * own - C) * _slope(x) - own * (_slope(x + turn) + _slope(x - turn))


def _kernels(N: int, x: NDArray) -> NDArray:
    """phi_k(x), by mode."""
    k, x = np.arange(1, N)[:, None], np.clip(x.real, -_REACH, _REACH) + 1j * x.imag
    return N * np.tan(k * pi / (2 * N)) / pi * np.sinh((N - k) * x) / np.sinh(N * x)


def _condition_rows(bethe: Bethe, at: Conditions, theta: NDArray) -> tuple[NDArray, NDArray]:
    """The derivatives of the conditions by L~ on the grid, and by the zeros at a fixed L~."""
    N, sines = bethe.N, bethe.sum.sines.astype(float)
    z, C = bethe.z.astype(complex), cartan(N - 1)[bethe.nodes]
    p, weights = z - 1j * pi * bethe.signs / N, -(at.omega[:, None] * C * at.filling.T) @ sines
    by_L = np.zeros((len(z), N - 1, len(theta)), complex)
    for i, a in enumerate(bethe.nodes):
        modes = sines[a, :, None] * _kernels(N, p[i] - theta) + weights[i, :, None] * _kernels(N, z[i] - theta)
        by_L[i] = bethe.grid.step * sines @ modes
    every = np.array([*z, *(complex(x) for node in bethe.known for x in node)])
    nodes = np.array([*bethe.nodes, *(a for a, node in enumerate(bethe.known) for _ in node)])
    # The step is that for Z_(a+1) Z_(a-1) (1 + Y_a) = 0, which stays linear where p nearly meets a neighbour's zero.
    off = np.array([0 if i in bethe.strings else x for i, x in enumerate(at.residual)])
    by_z = (C + off[:, None] * (C == -1))[:, nodes] * _slope(at.distances, 0)
    by_z -= np.einsum("i,ib,bik->ik", at.omega, C, _L_slopes(z, at.filling, every, nodes))
    return by_L, by_z[:, : len(z)] + np.diag(at.slope - by_z.sum(axis=1))


def factorised(
    convolution: Convolution, bethe: Bethe, at: Conditions | None, filling: NDArray
) -> tuple[NDArray, NDArray]:
    """The LU factors. `filling` is Y/(1 + Y) on the window."""
    grid, sines, r = bethe.grid, np.array(convolution.sines, float), len(filling)
    size, total = grid.size, r * grid.size
    halves = np.array([np.pad(half, (0, convolution.grid.size - len(half))) for half in convolution.rough_halves()])
    J = np.zeros((total + len(bethe.z),) * 2, complex, order="F")
    for a, b in np.ndindex(r, r):
        phi = linalg.toeplitz((sines[a] * sines[b]) @ halves[:, :size])
        J[a * size : (a + 1) * size, b * size : (b + 1) * size] = -phi * filling[b]
    J[range(total), range(total)] += 1
    if at:
        left, right = (min(count, round(_REACH / grid.step)) for count in (grid.reach, grid.reach // 2))
        j, window = np.arange(-left, size + right), slice(left, left + size)
        theta = grid.theta(0) + j * grid.step
        slopes = _L_slopes(theta, np.pad(filling, ((0, 0), (left, right))), bethe.z.astype(complex), bethe.nodes)
        length = fft.next_fast_len(2 * len(j))
        symbols = 2 * fft.fft(halves[:, : len(j)], length).real - halves[:, :1]
        modes = fft.ifft(symbols[:, :, None] * fft.fft(np.tensordot(sines, slopes, 1), length, axis=1), axis=1)
        J[:total, total:] = np.tensordot(sines, modes[:, window], 1).reshape(total, -1)
        by_L, by_z = _condition_rows(bethe, at, theta)
        rows = np.hstack([-(by_L[:, :, window] * filling).reshape(-1, total), by_z + np.tensordot(by_L, slopes, 2)])
        J[total:] = bethe.combinations @ rows
        for i, (leader, _) in bethe.ties.items():
            J[total + i, [total + i, total + leader]] = 1, -1
    return linalg.lu_factor(J, overwrite_a=True, check_finite=False)
