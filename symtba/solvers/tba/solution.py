"""The solution on one grid, and what is read off it by the trapezoid rule.

eps_a = m_a e^theta - sum_b phi_ab * L_b,    -log Q_a = q_a e^theta - sum_b varphi_ab * L_b
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import mul
from typing import Any, NamedTuple

from flint import arb, arb_poly, fmpz, fmpz_poly

from symtba.balls.precision import precision
from symtba.equation import Mathieu
from symtba.progress import advance
from symtba.solvers.inputs import Inputs, Theta, inputs_of
from symtba.solvers.tba.fixed_point import fixed
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.kernels import large_theta_terms, leading_terms, mode_kernels, sine_transform
from symtba.solvers.tba.tail import Ball, Tail

# The keys are ("c_eff",), ("q", a, n), ("m", a, n), and (name, theta, a) for the names log_Q, epsilon and Y.
Quantities = dict[tuple, Ball]

_LARGEST_EPSILON = 10**6  # beyond it Y_a is far below any error, and is not worth computing


class Request(NamedTuple):
    """A request for the coefficients up to `order` at the `nodes`, and for the values at `thetas`."""

    digits: int
    order: int = 0
    nodes: Sequence[int] = (1,)
    thetas: Sequence[Theta] = ()


@dataclass(frozen=True)
class OnGrid:
    """The solution on one grid. `inputs` and the tail follow from the equation, and are not stored."""

    equation: Mathieu
    grid: Grid
    inputs: Inputs = field(kw_only=True, compare=False)
    known_tail: Tail | None = field(default=None, kw_only=True, compare=False)  # if the solver has built it already
    doubt: str = field(default="", kw_only=True)  # why the solver does not trust this solution, if it does not

    def __getstate__(self) -> dict[str, object]:
        return {x.name: getattr(self, x.name) for x in fields(self) if x.name not in ("inputs", "known_tail")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # 0.1.0 stored the tail too, and no release before 0.5.0 the doubt.
        stored = {x.name: state[x.name] for x in fields(self) if x.name in state}
        vars(self).update(stored, inputs=inputs_of(state["equation"]))

    @cached_property
    def tail(self) -> Tail:
        return self.known_tail or Tail(self.inputs, self.grid.bits)

    def moments(self, order: int) -> dict[int, list[Ball]]:
        """Return the integral of e^(n theta) L_a for n = 1..order and each node."""
        raise NotImplementedError

    def at(self, theta: Theta) -> tuple[list[Ball], list[Ball]]:
        """Return log Q_a and epsilon_a for each node."""
        raise NotImplementedError

    def quantities(self, request: Request) -> Quantities:
        with precision(self.grid.bits + 32):
            values = self._coefficients(request)
            for index, theta in enumerate(request.thetas):
                advance("TBA points", index / len(request.thetas))
                for a, (log_Q, epsilon) in enumerate(zip(*self.at(theta)), 1):
                    values["log_Q", theta, a] = log_Q
                    values["epsilon", theta, a] = epsilon
                    values["Y", theta, a] = (-epsilon).exp() if epsilon.real < _LARGEST_EPSILON else arb(0)
        return values

    def _coefficients(self, request: Request) -> Quantities:
        moments = self.moments(max(request.order, 1))
        weighted = (m * I for (_, m), I in zip(leading_terms(self.inputs), moments[1]))
        values: Quantities = {("c_eff",): 6 / arb.pi() ** 2 * sum(weighted)}
        alpha = self.inputs.alpha()
        for n in range(1, request.order + 1):
            q, m = large_theta_terms(self.inputs.N, alpha, n, moments[n])
            for a in request.nodes:
                values["q", a, n] = q[a - 1]
                values["m", a, n] = m[a - 1]
        return values


@dataclass(frozen=True)
class Solution(OnGrid):
    """For real roots this holds L on the tail and the window, and epsilon on the window, both times 2^bits."""

    L: tuple[tuple[fmpz, ...], ...]
    epsilon: tuple[tuple[fmpz, ...], ...]

    @cached_property
    def _modes(self) -> list[list[fmpz]]:
        """Return L on the sine modes, times 2^(2 bits)."""
        L = [fmpz_poly(list(row)) for row in self.L]
        sines = (fixed(row, self.grid.bits) for row in sine_transform(self.equation.N))
        return [sum(map(mul, L, row), fmpz_poly()).coeffs() for row in sines]

    def moments(self, order: int) -> dict[int, list[arb]]:
        grid, unit = self.grid, arb(2) ** -self.grid.bits
        L = []  # as polynomials, so that the trapezoid sum is their value at e^(n step)
        for row, epsilon in zip(self.L, self.epsilon):
            # L is tiny where high moments peak, so there it is taken from epsilon, in floating point.
            turn = next(j for j, x in enumerate(epsilon) if x > 0)
            large = [x * unit for x in row[: grid.reach + turn]]
            small = [(-x * unit).exp().log1p() for x in epsilon[turn:]]
            L.append(arb_poly(large + small))
        start, moments = arb(grid.theta(-grid.reach)), {}
        for n in range(1, order + 1):
            weight, ratio = grid.step * (n * start).exp(), arb(n * grid.step).exp()
            moments[n] = [weight * L_a(ratio) for L_a in L]
        return moments

    def at(self, theta: Theta) -> tuple[list[arb], list[arb]]:
        """Left of the window they come from the tail, and else from the equations by the same trapezoid rule."""
        x = theta.ball().real.upper()
        if x < self.grid.theta(0):
            columns = self.tail.evaluate(x)
            return [row[0] for row in columns.log_Q], [-row[0].log() for row in columns.Y]
        origin = self.grid.theta(-self.grid.reach)
        return integrated(self.inputs, self.grid, origin, self._modes, arb(4) ** -self.grid.bits, x)


def integrated(
    inputs: Inputs, grid: Grid, origin: float, modes: Iterable[Sequence[Ball]], unit: arb, x: arb
) -> tuple[list[Ball], list[Ball]]:
    """Return log Q_a and epsilon_a at a real x. `modes` is L on the sine modes in `unit`s, from the `origin` on."""
    N, alpha = inputs.N, inputs.alpha()
    distance = x - origin
    centre = round(float(distance) / grid.step)
    varphi_L, phi_L = [], []  # by mode
    for k, mode in enumerate(modes, 1):
        first = max(0, centre - grid.reach // k)
        near = mode[first : centre + grid.reach // k]
        varphi, phi = mode_kernels(N, k, alpha, (distance - first * grid.step).mid(), -grid.step, len(near))
        varphi_L.append(sum(map(mul, varphi, near), arb(0)))
        phi_L.append(sum(map(mul, phi, near), arb(0)))
    log_Q, epsilon = [], []
    for (q, m), sines in zip(leading_terms(inputs), sine_transform(N)):
        log_Q.append(grid.step * unit * sum(map(mul, sines, varphi_L)) - q * x.exp())
        epsilon.append(m * x.exp() - grid.step * unit * sum(map(mul, sines, phi_L)))
    return log_Q, epsilon
