"""The linear equation (1 + K) x = b of a Newton step, without its matrix.

K ends in a convolution, so all that it gives on the window is smooth, and a few cosines nearly span it. The equation
is solved directly on those cosines and the zeros. That is the preconditioner for GMRES, and its size does not grow
with the grid's resolution.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.sparse.linalg import LinearOperator, gmres

TOLERANCE = 1e-13  # about all that doubles give
_MOST_ITERATIONS = 60
_COLUMNS = 64  # of the small matrix are built at a time, which bounds the memory


class Krylov:
    """A vector holds the values on the window, node by node, and then the zeros. K acts on each row of an array."""

    def __init__(self, K: Callable[[NDArray], NDArray], shape: tuple[int, int], zeros: int, cosines: int) -> None:
        self.K, (self.nodes, self.size), self.cosines = K, shape, min(cosines, shape[1])
        small = np.eye(self.nodes * self.cosines + zeros, dtype=complex)
        for first in range(0, len(small), _COLUMNS):
            rows = small[first : first + _COLUMNS]
            rows += self._reduced(K(self._expanded(rows)))
        self.inverse = np.linalg.inv(small.T)

    def _reduced(self, x: NDArray) -> NDArray:
        window, zeros = np.split(x, [self.nodes * self.size], axis=1)
        spectrum = fft.dct(window.reshape(len(x), self.nodes, -1), norm="ortho")[:, :, : self.cosines]
        return np.hstack([spectrum.reshape(len(x), -1), zeros])

    def _expanded(self, x: NDArray) -> NDArray:
        spectrum, zeros = np.split(x, [self.nodes * self.cosines], axis=1)
        window = fft.idct(spectrum.reshape(len(x), self.nodes, -1), n=self.size, norm="ortho")
        return np.hstack([window.reshape(len(x), -1), zeros])

    def _nearly_solved(self, b: NDArray) -> NDArray:
        smooth = self.inverse @ self._reduced(self.K(b[None]))[0]
        return b - self._expanded(smooth[None])[0]

    def solve(self, b: NDArray) -> NDArray:
        """Return x. If GMRES falls short, so does Newton's step, and the next one shows it."""

        def product(y: NDArray) -> NDArray:
            x = self._nearly_solved(y)
            return x + self.K(x[None])[0]

        scale = abs(b).max() or 1  # at many digits the squares of the residual would underflow
        matrix = LinearOperator((len(b), len(b)), product, dtype=complex)
        y, _ = gmres(matrix, b / scale, rtol=TOLERANCE, restart=_MOST_ITERATIONS, maxiter=1)
        return scale * self._nearly_solved(y)
