"""The TBA on its window in double precision: Newton's method, and the linear solves that refine it.

The equation is epsilon + phi * L = source. As phi integrates to 1, its Jacobian acts like a Laplacian wherever Y is
large: fixed-point iteration would diffuse, and conjugate gradients need the Fourier preconditioner below.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import expit

from symtba.errors import ConvergenceError
from symtba.progress import advance

Array = NDArray[np.float64]  # by node or mode, and then by point of the grid

_MOST_STEPS, _MOST_HALVINGS, _MOST_ITERATIONS = 200, 12, 300
_LINEAR_TOLERANCE = 1e-6  # of one step's linear equation
_LAST_STEP = 1e-5  # after a step this small the error is its square, which is all that doubles can give
_ALLOWED_GROWTH = 4  # of the residual in one step; insisting on a fall would make the steps needlessly short


class Window:
    """The kernel phi between the points of the window, as a product in Fourier space."""

    def __init__(self, sines: Array, kernels: list[Array], size: int) -> None:
        """`sines` is the matrix between nodes and modes, and `kernels` holds step * phi_k(j step) for j = 0, 1, ..."""
        self.sines, self.size = sines, size
        self.length = fft.next_fast_len(size + min(size, len(kernels[0])), real=True)
        within = np.zeros((len(kernels), self.length))  # the kernels at the distances that occur in the window
        periodic = np.zeros_like(within)  # the whole kernels, wound round the circle
        for k, kernel in enumerate(kernels):
            offsets = np.arange(1 - len(kernel), len(kernel))
            near = offsets[abs(offsets) < size]
            within[k, near] = kernel[abs(near)]
            np.add.at(periodic[k], offsets % self.length, kernel[abs(offsets)])
        self.symbol = fft.rfft(within).real
        # This is phi/(1 - phi) on the whole line. The longest wave that fits the window keeps it finite.
        gap = 1 - fft.rfft(periodic).real
        self.inverse = (1 - gap) / (abs(gap) + abs(gap[:, 1:2]) + 1e-12)

    def convolved(self, symbol: Array, f: Array) -> Array:
        spectrum = fft.rfft(self.sines @ f, self.length)
        modes = fft.irfft(symbol * spectrum, self.length)
        return self.sines @ modes[:, : self.size]

    def correction(self, epsilon: Array, residual: Array, tolerance: float) -> Array:
        """Solve (1 - phi n) x = residual with n = Y/(1 + Y), in the symmetric form that sqrt(n) x obeys."""
        root = np.sqrt(expit(-epsilon))

        def one_plus(symbol: Array) -> LinearOperator:
            def product(x: Array) -> Array:
                return x + (root * self.convolved(symbol, root * x.reshape(root.shape))).ravel()

            return LinearOperator((root.size, root.size), product, dtype=float)

        matrix, preconditioner = one_plus(-self.symbol), one_plus(self.inverse)
        x, _ = cg(matrix, (root * residual).ravel(), rtol=tolerance, maxiter=_MOST_ITERATIONS, M=preconditioner)
        return residual + self.convolved(self.symbol, root * x.reshape(root.shape))

    def solve(self, source: Array, epsilon: Array) -> Array:
        """Run Newton's method from the guess `epsilon`. A step that makes the residual much worse is halved."""

        def residual(epsilon: Array) -> Array:
            L = np.logaddexp(0, -epsilon)
            return source - epsilon - self.convolved(self.symbol, L)

        for count in range(_MOST_STEPS):
            advance("TBA Newton", count / (count + 5))
            now = residual(epsilon)
            step = self.correction(epsilon, now, _LINEAR_TOLERANCE)
            if abs(step).max() < _LAST_STEP:
                return epsilon + step
            for halvings in range(_MOST_HALVINGS):
                trial = epsilon + step / 2**halvings
                if np.linalg.norm(residual(trial)) < _ALLOWED_GROWTH * np.linalg.norm(now):
                    break
            epsilon = trial
        raise ConvergenceError("Newton's method did not converge on the TBA; try the ODE for these moduli")
