"""One state of the Toda chain, by Newton's method for the gaps between the momenta.

The start is a dilated Chebyshev polynomial, which is a motion of the classical chain. The labels are the actions of
such a motion, and these fill a convex set. So Newton's steps lead to the state if they are damped.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, cos, e, log, log2, pi

from flint import acb, arb, arb_mat

from symtba.balls.precision import bits_for, missing_digits, precision
from symtba.balls.zeros import TINY
from symtba.errors import ConvergenceError
from symtba.solvers.baxter.cost import estimated_seconds
from symtba.solvers.toda.conditions import Conditions, Coupling, Momenta

Labels = tuple[int, ...]
_SPARE = 6  # digits
_DAMPED = 3  # until the gaps have so many decimals, a step must lower the misfit
_MOST_STEPS, _MOST_HALVINGS = 100, 20
_FIRST_STEPS = 6  # about so many give the first decimals
_STUCK = "Newton's method does not find this state of the chain; choose a milder coupling, or lower labels"


def _largest(values: Sequence[arb]) -> arb:
    return max(x.abs_upper() for x in values)


class State:
    """The state with these labels. If they read the same backwards, only half of the gaps are unknown."""

    def __init__(self, n: Labels, coupling: Coupling) -> None:
        self.n, self.coupling, self.symmetric = n, coupling, n == n[::-1]
        N, self._conditions = coupling.N, Conditions(coupling)
        width = 2 * coupling.g + 1 + 2 * sum(n) / (N * log(e + sum(n)))  # high momenta grow as n/log n
        nodes = [width * cos(pi * (j + 0.5) / N) for j in range(N)]
        gaps = [arb(k - later) for k, later in pairwise(nodes)]
        self._unknowns = gaps[: N // 2] if self.symmetric else gaps
        self._error, self._decimals = arb.pos_inf(), 0  # the last step, and what that leaves right
        self._slopes = arb_mat(0, 0)

    def _momenta(self, unknowns: Sequence[arb]) -> Momenta:
        mirrored = unknowns[: len(self.n) - len(unknowns)][::-1]
        return Momenta([*unknowns, *mirrored], symmetric=self.symmetric)

    def _misfits(self, unknowns: Sequence[arb], decimals: int) -> list[arb]:
        """Return nothing where no state can lie."""
        if not all(gap > 0 for gap in unknowns):
            return []
        found = self._conditions.quanta(self._momenta(unknowns), decimals)
        return [x - n_j for x, n_j in zip(found[: len(unknowns)], self.n)]

    def _jacobian(self, misfits: Sequence[arb], decimals: int) -> arb_mat:
        h, columns = (arb(10) ** -decimals).mid(), []
        for j in range(len(misfits)):
            moved = [(gap + h * (i == j)).mid() for i, gap in enumerate(self._unknowns)]
            columns.append([((x - z) / h).mid() for x, z in zip(self._misfits(moved, 2 * decimals), misfits)])
        if not all(columns):
            raise ConvergenceError(_STUCK)
        return arb_mat(columns).transpose()

    def _moved(self, step: Sequence[arb], misfit: arb) -> list[arb]:
        for _ in range(_MOST_HALVINGS):
            unknowns = [(gap - change).mid() for gap, change in zip(self._unknowns, step)]
            if _largest(step) < 10**-_DAMPED:
                return unknowns
            if (misfits := self._misfits(unknowns, _SPARE)) and _largest(misfits) < misfit:
                return unknowns
            step = [change / 2 for change in step]
        raise ConvergenceError(_STUCK)

    def _improve(self, goal: int) -> None:
        """Take one step, which about doubles the decimals, up to `goal`."""
        gain = max(0, min(self._decimals, goal - self._decimals)) + _SPARE
        decimals = max(min(self._decimals, goal), gain) + gain
        with precision(bits_for(decimals) + 128):
            if not (misfits := self._misfits(self._unknowns, decimals)):
                raise ConvergenceError(_STUCK)
            if self._decimals < goal:  # otherwise this step only measures the error
                self._slopes = self._jacobian(misfits, gain)
            step = self._slopes.solve(arb_mat([[x] for x in misfits])).entries()
            self._unknowns, self._error = self._moved(step, _largest(misfits)), 2 * _largest(step)
            before = max(0, int(-float(self._error.log_base(10))))
        self._decimals = min(2 * before, before + gain)

    def c(self) -> list[acb]:
        """Return c_0..c_N. Their errors are those of Newton's last step but one."""
        with precision(bits_for(self._decimals) + 128):
            return self._momenta([arb(gap, self._error) for gap in self._unknowns]).c()

    @property
    def E(self) -> arb:
        return self.c()[2].real

    def refine(self, digits: int) -> "State":
        """Return the same state, with so many digits of each c_a."""
        goal = digits + _SPARE
        for _ in range(_MOST_STEPS):
            lacking = max(missing_digits(c_a, digits, self.floor(a)) for a, c_a in enumerate(self.c()))
            if lacking <= 0:
                return self
            if self._error < arb(10) ** -goal:  # a c_a is small beside its terms
                goal += ceil(min(lacking, TINY))
            self._improve(goal)
        raise ConvergenceError(_STUCK)

    def floor(self, a: int) -> arb:
        """Return the size from which the digits of a smaller c_a are counted."""
        return (sum(self._unknowns, arb(0)) ** a / arb(10) ** (TINY + a)).lower()

    def seconds(self, digits: int) -> float:
        """Estimate the time for so many digits."""
        momenta, runs = self._momenta(self._unknowns), len(self._unknowns) + 2
        rough, full = (estimated_seconds(momenta, self.coupling, x) for x in (2 * _SPARE, digits))
        return runs * ((_FIRST_STEPS + log2(digits)) * rough + full)
