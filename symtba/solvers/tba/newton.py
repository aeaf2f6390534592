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

Array = NDArray[np.float64]  # nodes (or modes) by grid points


class Window:
    def __init__(self, sines: Array, kernels: list[Array], size: int) -> None:
        """`kernels` holds step * phi_k(j step) for j = 0, 1, ..."""
        self.sines, self.size = sines, size
        self.length = fft.next_fast_len(size + min(size, len(kernels[0])), real=True)
        wrapped, whole = np.zeros((2, len(kernels), self.length))
        for row, total, kernel in zip(wrapped, whole, kernels):
            offsets = np.arange(1 - len(kernel), len(kernel))
            near = offsets[abs(offsets) < size]
            row[near] = kernel[abs(near)]
            np.add.at(total, offsets % self.length, kernel[abs(offsets)])
        self.symbol = fft.rfft(wrapped).real
        # 1/(1 - phi) on the whole line, with the longest wave that fits the window in place of the zero mode.
        gap = 1 - fft.rfft(whole).real
        self.inverse = (1 - gap) / (abs(gap) + abs(gap[:, 1:2]) + 1e-12)

    def _apply(self, symbol: Array, f: Array) -> Array:
        return self.sines @ fft.irfft(symbol * fft.rfft(self.sines @ f, self.length), self.length)[:, : self.size]

    def correction(self, epsilon: Array, residual: Array, tolerance: float) -> Array:
        """Solve (1 - phi n) x = residual, n = Y/(1+Y), in the symmetric form that sqrt(n) x obeys."""
        root, shape = np.sqrt(expit(-epsilon)), (epsilon.size, epsilon.size)

        def sandwich(symbol: Array) -> LinearOperator:
            def product(x: Array) -> Array:
                return x + (root * self._apply(symbol, root * x.reshape(root.shape))).ravel()

            return LinearOperator(shape, product, dtype=float)

        x, _ = cg(
            sandwich(-self.symbol), (root * residual).ravel(), rtol=tolerance, maxiter=300, M=sandwich(self.inverse)
        )
        return residual + self._apply(self.symbol, root * x.reshape(root.shape))

    def solve(self, source: Array, epsilon: Array) -> Array:
        """Newton's method from the guess `epsilon`; a step is halved while it would quadruple the residual."""

        def residual(epsilon: Array) -> Array:
            return source - epsilon - self._apply(self.symbol, np.logaddexp(0, -epsilon))

        for count in range(200):
            advance("TBA Newton", count / (count + 5))
            now = residual(epsilon)
            step = self.correction(epsilon, now, 1e-6)
            if abs(step).max() < 1e-5:
                return epsilon + step
            for halvings in range(12):
                trial = epsilon + step / 2**halvings
                if np.linalg.norm(residual(trial)) < 4 * np.linalg.norm(now):
                    break
            epsilon = trial
        raise ConvergenceError("Newton's method did not converge on the TBA; try the ODE for these moduli")
