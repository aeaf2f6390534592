"""Y of a state at a given hbar, from Baxter's equation.

For the state (a, k) it is Y_a of the equation with c_b = w_b/hbar^b, at e^theta = e^(-i pi k/N) Lambda^(1/N)/hbar.
"""

from collections.abc import Sequence
from math import log

from flint import acb, arb

from symtba.balls.enclosures import log_off_the_cut
from symtba.balls.precision import bits_for, missing_digits, precision
from symtba.exact.bps import State
from symtba.solvers.baxter.arguments import BallPoint
from symtba.solvers.baxter.cost import estimated_seconds, first_bits
from symtba.solvers.baxter.monodromy import Monodromy, converged
from symtba.solvers.sheets.curve import Curve


class _ModuliOnRay:
    """The moduli at 1/hbar = e^(theta + i pi k/N)/Lambda^(1/N)."""

    real_moduli = alternating = False  # no use is made of such a symmetry
    masses = ()

    def __init__(self, curve: Curve, k: int, theta: acb) -> None:
        self.curve, self.k, self.theta = curve, k, theta
        self.N, self.symmetric = curve.N, curve.inputs.symmetric
        scale = complex(self._inverse_hbar())
        self.rough_roots = self.sharp_roots = [root * scale for root in curve.inputs.sharp_roots]
        self.root_size = max(map(abs, self.rough_roots))

    def _inverse_hbar(self) -> acb:
        return self.theta.exp() * acb(arb(self.k) / self.N).exp_pi_i() / self.curve.scale_root()

    def c(self) -> list[acb]:
        inverse_hbar = self._inverse_hbar()
        return [w * inverse_hbar**b for b, w in enumerate(self.curve.inputs.c())]

    def real_Q(self, a: int) -> bool:
        return False


class Ray:
    """On a state's ray the leading term Z/hbar of its pseudoenergy is positive. A point of it has Z/hbar = e^x."""

    def __init__(self, curve: Curve, state: State, Z: acb) -> None:
        self.curve, self.state, self.Z = curve, state, Z
        mass = Z * acb(arb(state.k) / curve.N).exp_pi_i() / curve.scale_root()
        self.log_mass = log_off_the_cut(mass)

    def x_at(self, size: arb) -> arb:
        """Return the x at which |hbar| has this size."""
        return (abs(self.Z) / size).log()

    def _arguments(self, theta: acb) -> tuple[_ModuliOnRay, BallPoint]:
        return _ModuliOnRay(self.curve, self.state.k, theta), BallPoint(theta)

    def seconds(self, x: float, digits: float) -> float:
        with precision(64):
            return estimated_seconds(*self._arguments((x - self.log_mass).mid()), digits)

    def _Y(self, theta: acb, digits: int) -> acb:
        inputs, point = self._arguments(theta)
        a, N = self.state.a, self.curve.N

        def read(run: Monodromy) -> list[acb]:
            below, here, above = (run.Q(b) if 0 < b < N else acb(1) for b in (a - 1, a, a + 1))
            return [here * here / (below * above)]

        def shortfall(values: Sequence[acb]) -> float:
            return missing_digits(values[0], digits)

        # Far to the left all exponents are of the size of e^theta, and the gap between each two of them cancels.
        lost = 0.0
        if self.curve.inputs.root_size:
            lost = (N + 1) * (N - 1) * max(0, -point.rough.real) / log(10)
        bits = first_bits(inputs, point, digits) + bits_for(lost / 2)
        (Y,), _ = converged(inputs, point, bits, read, shortfall, guarded=False)
        return Y

    def Y(self, x: acb | arb, digits: int) -> acb:
        """Return Y at the centre of the ball that the central charge leaves for hbar."""
        return self._Y((x - self.log_mass).mid(), digits)

    def epsilon(self, x: arb, digits: int) -> acb:
        """Return -log Y. The central charge gives hbar a radius, and the error has twice the change across it."""
        theta = x - self.log_mass
        at_centre = self._Y(theta.mid(), digits)
        at_edge = self._Y((theta.mid() + theta.rad()).mid(), digits)
        change = arb(0, 2 * abs(at_edge / at_centre - 1).upper())
        return acb(change, change) - log_off_the_cut(at_centre)
