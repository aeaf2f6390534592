"""The quantisation conditions of the Toda chain of N particles, with the coupling g^N = L = e^(N theta)/2.

The roots of chi are i k_j, with falling real k_j of sum zero. Baxter's equation has z = (-1)^N L^2, and its exponents
are i delta_j, with falling real delta_j too. The phase of the ratio eta_j of its two solutions is

    phi_j = -2 delta_j log L - 2 arg F(i delta_j),

and the state with the labels n_j has phi_j - phi_(j+1) = 2 pi (n_j + 1). The argument is followed from x = +infinity.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import ceil, prod

import numpy as np
import sympy as sp
from flint import acb, arb, arb_poly

from symtba.errors import ConvergenceError
from symtba.solvers.baxter.cost import SPARE_BITS, series_size
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.baxter.neighbours import Neighbours
from symtba.solvers.inputs import Constant, Theta

_FAR = 8  # the continued fraction starts at this many times size^(3/2), where the phase left out is far below 1
_WORST_GUESS = 0.2  # turns


class Coupling(Theta):
    """The theta of Baxter's equation for the chain. For odd N it is shifted, so that z is negative."""

    def __init__(self, theta: Theta, N: int) -> None:
        super().__init__(theta.exact + sp.I * sp.pi * (N % 2) / (2 * N))
        self.N, self.rough = N, theta.rough  # the shift does not change the cost
        self.g = float(np.exp(theta.rough.real - np.log(2) / N))

    def real_exponential(self, k: int) -> bool:
        return k == 2 * self.N or super().real_exponential(k)


class Momenta:
    """The polynomial chi, given by the gaps k_j - k_(j+1). If it is `symmetric`, the gaps read the same backwards."""

    masses: Sequence[Constant] = ()
    alternating = True

    def __init__(self, gaps: Sequence[arb], *, symmetric: bool) -> None:
        self.gaps, self.N = gaps, len(gaps) + 1
        self.symmetric = self.real_moduli = symmetric
        self.rough_roots = self.sharp_roots = [1j * float(k) for k in self.k()]
        self.root_size = max(map(abs, self.rough_roots))

    def k(self) -> list[arb]:
        depths = [arb(0), *accumulate(self.gaps)]
        mean = sum(depths, arb(0)) / self.N
        return [mean - depth for depth in depths]

    def c(self) -> list[acb]:
        """Return c_0..c_N. Those that vanish do so exactly."""
        real = prod((arb_poly([-k, 1]) for k in self.k()), start=arb_poly([1]))
        vanishing = range(1, self.N + 1, 2) if self.symmetric else [1]
        return [acb(0) if a in vanishing else acb(0, 1) ** a * real[self.N - a] for a in range(self.N + 1)]

    def real_Q(self, a: int) -> bool:
        return False


def _rough_rest(run: Monodromy, delta: Sequence[arb], size: float) -> np.ndarray:
    """Return at each exponent the argument of v(x) = F(x) prod_j Gamma(1 + x - i delta_j), which tends to 1.

    By Baxter's equation the ratio w(x) = v(x - 1)/v(x) is A(x) - B(x)/w(x + 1). Each ratio turns by less than pi.
    """
    sigma, roots = 1j * np.array(delta, float), np.array(run.inputs.rough_roots)
    log_z, steps = complex(run.z.log()), ceil(_FAR * (2 + size) ** 1.5)
    w, turned = np.ones(run.N, complex), np.zeros(run.N)
    for m in range(steps, 0, -1):
        x = (sigma + m)[:, None]
        A = ((x - roots) / (x - sigma)).prod(axis=1)
        B = np.exp(log_z - (np.log(x - sigma) + np.log(x + 1 - sigma)).sum(axis=1))
        w = A - B / w
        turned += np.angle(w)
    return turned


def _phases(run: Monodromy, size: float) -> list[acb]:
    """Return the phi_j, or nothing if an exponent has left the imaginary axis."""
    sigma = run.logarithms.balls
    if not all(x.real.is_zero() for x in sigma):
        return []
    delta, phases = sorted((x.imag for x in sigma), key=arb.mid, reverse=True), []
    for delta_j, guess in zip(delta, _rough_rest(run, delta, size)):
        F, _ = run.right.at(acb(0, delta_j))
        log_gammas = sum((acb(1, delta_j - x).lgamma() for x in delta), acb(0))
        miss = (F * (log_gammas - acb(0, guess)).exp()).arg()
        if abs(miss) > 2 * arb.pi() * _WORST_GUESS:
            raise ConvergenceError("the phase of Baxter's solution has lost its branch; this is a bug in symtba")
        arg_F = guess + miss - log_gammas.imag
        phases.append(acb(-2 * delta_j * run.log_L.real - 2 * arg_F))
    return phases


class Conditions:
    """The conditions near one state."""

    def __init__(self, coupling: Coupling) -> None:
        self.coupling, self._neighbours = coupling, Neighbours(SPARE_BITS, absolute=True)

    def quanta(self, momenta: Momenta, decimals: int) -> list[arb]:
        """Return the (phi_j - phi_(j+1))/2 pi - 1, or nothing where no state can lie."""

        def read(run: Monodromy) -> list[acb]:
            phases = _phases(run, series_size(momenta, self.coupling))
            return [(phi - later) / (2 * arb.pi()) - 1 for phi, later in pairwise(phases)]

        return [z.real for z in self._neighbours.run(momenta, self.coupling, decimals, read)]
