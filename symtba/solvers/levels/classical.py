"""H with a number p for the derivative: its minimum, and Weyl's count of its levels. These only place the discs."""

from math import exp, log, pi, sin

import numpy as np
from scipy.optimize import brentq

from symtba.solvers.inputs import Inputs, Theta


class Classical:
    def __init__(self, inputs: Inputs, theta: Theta, node: int) -> None:
        N, b = inputs.N, inputs.rough_b
        self.N, self.size = N, inputs.root_size
        self.chi = (-1) ** node * np.polynomial.Polynomial([c.rough for c in inputs.moduli[::-1]])
        self.ray = np.exp(1j * pi * node / N)  # along which (-1)^a x^N is positive
        self.weight = (b + 1 / b) * sin(pi * node / N) / (2 * pi)  # of the area in phase space
        share = b * b / (1 + b * b)
        least_V = (b ** (-2 * share) + b ** (2 / (1 + b * b))) / 2
        self.log_well = N * theta.rough.real + log(least_V)
        self.stationary = self.chi(self.chi.deriv().roots())
        self.least_kinetic = min(self._least_along(ray) for ray in (self.ray, self.ray.conjugate()))
        self.bottom = self.least_kinetic + exp(self.log_well)

    def _least_along(self, ray: complex) -> float:
        along = np.polynomial.Polynomial((self.chi.coef * ray ** np.arange(self.N + 1)).real)
        candidates = np.append(np.maximum(along.deriv().roots().real, 0), 0)
        return float(along(candidates).min())

    def count(self, height: float) -> float:
        """Return Weyl's estimate of the number of levels up to `height` above the bottom."""
        p, step = np.linspace(0, 2 * self.size + (2 * height) ** (1 / self.N), 4000, retstep=True)
        kinetic = np.concatenate([self.chi(p * ray).real for ray in (self.ray, self.ray.conjugate())])
        # The potential may rise by `room` above its well, on a stretch of y of half-width arccosh(1 + room/well).
        room = np.maximum(height + self.least_kinetic - kinetic, 1e-300)
        wide = np.logaddexp(0, np.log(2 * room) - self.log_well)
        narrow = np.sqrt(2 * np.exp(np.minimum(np.log(room) - self.log_well, 0)))
        return float(self.weight * step * np.maximum(wide, narrow)[room > 1e-300].sum())

    def height(self, count: float) -> float:
        return exp(brentq(lambda x: self.count(exp(x)) - count, -600, 600, xtol=1e-3))

    def guesses(self, low: float, high: float) -> list[float]:
        """Return Weyl's estimates of the levels between two energies."""
        momenta = np.linspace(max(low - self.bottom, 0) ** (1 / self.N), (high - self.bottom) ** (1 / self.N), 8)
        heights = momenta**self.N
        counts = [self.count(height) for height in heights]
        return list(self.bottom + np.interp(np.arange(counts[0] + 0.5, counts[-1]), counts, heights))
