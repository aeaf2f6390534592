"""The levels on the line: the zeros of Q_a as a function of the last modulus, E = -(-1)^a c_N."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from math import ceil, log10, pi

from flint import acb, arb

from symtba import limits
from symtba.balls.zeros import Entire, Refinement, zeros_in
from symtba.errors import ConvergenceError, quote
from symtba.solvers.baxter.cost import first_bits
from symtba.solvers.baxter.monodromy import Monodromy, converged
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.levels.classical import Classical
from symtba.solvers.levels.order import Found, Order
from symtba.solvers.ode import RouteChoice
from symtba.solvers.taylor import taylor_route

_SHARPNESS = 56  # bits of the starting values
_IN_A_DISC = 12  # levels, when discs follow one another along the real axis
_TRUSTED = 0.9  # of the radius of such a disc
_CUT_FROM = 0.85  # the share of its stretch of the axis after which that may end
_INSIDE = 0.97  # of the radius of a single disc, within which the levels asked for must lie
_BEYOND_STATIONARY = 1.5  # how much farther than the stationary values that disc reaches
_PARTING_BITS = 2000  # a doublet narrower than this is listed without a proof
_EVALUATIONS = 10  # for each level, in the estimate of the time
_CUBED_SECONDS = 5e-5  # for the roots in one disc, times the cube of their number
_MOST_WIDENINGS = 12


class Line:
    def __init__(self, inputs: Inputs, theta: Theta, node: int, count: int, digits: int) -> None:
        """`inputs` has c_N = 0. What would take too long is refused at once."""
        self.inputs, self.theta, self.node, self.count, self.digits = inputs, theta, node, count, digits
        self.self_adjoint = 2 * node == inputs.N and inputs.self_adjoint
        self.order = Order(conjugate=inputs.real_Q(node))
        self.lost_bits = 0  # in the last value of Q_a
        limits.require_levels(count)
        task = f"the spectrum at theta={quote(theta.exact)}"
        remedy = "ask for fewer levels or digits, or choose a smaller |theta| or smaller moduli"
        # At any c_N that is not special, and before doubles could overflow.
        limits.require_time(self._seconds(self._at_level(acb(1 / pi)), digits), task, remedy)
        self.classical = Classical(inputs, theta, node)
        top = self._at_level(acb(self.classical.bottom + self._reach))
        self.by_baxter = RouteChoice(top, theta, digits, node).takes_baxter
        self.seconds = self._total_seconds(top)
        limits.require_time(self.seconds, task, remedy)

    def _seconds(self, inputs: Inputs, digits: float) -> float:
        return RouteChoice(inputs, self.theta, ceil(digits), self.node).seconds

    @cached_property
    def _reach(self) -> float:
        """Return how far from the bottom the search must look.

        Complex levels gather at the stationary values of chi.
        """
        wanted = self.classical.height(1.05 * self.count + 1)
        if self.self_adjoint:
            return wanted
        farthest = float(abs(self.classical.stationary - self.classical.least_kinetic).max())
        return max(wanted, _BEYOND_STATIONARY * farthest)

    def _at_level(self, E: acb) -> Inputs:
        return self.inputs.with_last(E, sign=1 if self.node % 2 else -1)

    def _Q(self, E: acb, bits: int, hidden: int) -> acb:
        inputs = self._at_level(E)
        if not self.by_baxter:
            Q = taylor_route.q_functions(inputs, self.theta, ceil(bits * log10(2)), self.node)[-1]
            return acb(Q.real) if inputs.real_Q(self.node) else Q

        def read(run: Monodromy) -> list[acb]:
            return [run.Q(self.node)]

        lost = self.lost_bits or first_bits(inputs, self.theta, 0)
        (Q,), working = converged(inputs, self.theta, bits + hidden + lost, read, lambda Q: _digits_short(Q[0], bits))
        # The next point is near, and will lose about as much.
        self.lost_bits = max(0, working - Q.rel_accuracy_bits() - hidden) + 32
        return Q

    @cached_property
    def f(self) -> Entire:
        return Entire(self._Q, self.inputs.real_Q(self.node))

    def _disc(self, centre: float, radius: float) -> list[acb]:
        guesses = self.classical.guesses(centre - _TRUSTED * radius, centre + _TRUSTED * radius)
        found = zeros_in(self.f, acb(centre), arb(radius), _SHARPNESS, guesses=guesses)
        return sorted(found, key=lambda z: z.real.mid())

    def _total_seconds(self, top: Inputs) -> float:
        """Estimate the search and the refinement, from the cost of Q_a at the highest level."""
        searched, search_digits, for_roots = self.count + 1.0, 30.0, 0.0
        if not self.self_adjoint:  # one disc holds them all, and its polynomial needs more digits
            searched = max(searched, self.classical.count(self._reach))
            search_digits += 2 * searched
            for_roots = _CUBED_SECONDS * searched**3
        one_each = searched * self._seconds(top, search_digits) + self.count * self._seconds(top, self.digits)
        return _EVALUATIONS * one_each + for_roots

    def _along_the_axis(self) -> list[acb]:
        """All levels of a self-adjoint H are real and above the bottom, so a chain of discs holds them."""
        classical, found = self.classical, list[acb]()
        left = classical.bottom
        while len(found) < self.count:
            expected = min(_IN_A_DISC, self.count - len(found) + 1)
            below = classical.count(left - classical.bottom + 1e-300)
            right = classical.bottom + classical.height(below + expected)
            inside = self._disc((left + right) / 2, (right - left) / (2 * _TRUSTED))
            end = _widest_gap(inside, left + _CUT_FROM * (right - left), right)  # so that no level is in two discs
            found += [z for z in inside if left <= z.real.mid() < end]
            left = end
            if below > 2 * len(found) + 2 * _IN_A_DISC:  # or the chain would never end
                raise ConvergenceError("far fewer levels were found than Weyl's law gives; this is a bug in symtba")
        return found + [z for z in inside if z.real.mid() >= left]

    def _in_one_disc(self) -> list[acb]:
        """Levels may lie anywhere. The disc grows until it reaches well beyond those asked for."""
        bottom, radius = self.classical.bottom, self._reach
        for _ in range(_MOST_WIDENINGS):
            expected = self.classical.count(radius)
            found = self._disc(bottom, radius)
            if len(found) >= self.count and all(abs(z - bottom) < _INSIDE * radius for z in found[: self.count]):
                return found
            radius = self.classical.height(expected + max(2, expected / 4, self.count - len(found)))
        raise ConvergenceError("the search cannot show that no level is missing; ask for fewer levels")

    def levels(self) -> Found:
        starts = self._along_the_axis() if self.self_adjoint else self._in_one_disc()
        provable = self.self_adjoint and self.by_baxter
        spacing = arb(self.classical.height(2) - self.classical.height(1))
        refinement = Refinement(self.f, self.digits, spacing, _PARTING_BITS if provable else 0)
        zeros = refinement.first(*self.order.contenders(starts, self.count))
        return Found([zero.ball for zero in zeros], proved=provable and all(zero.changes_sign for zero in zeros))


def _digits_short(z: acb, bits: int) -> float:
    return float("inf") if z.contains(0) else (bits - z.rel_accuracy_bits()) * log10(2)


def _widest_gap(levels: Sequence[acb], low: float, high: float) -> float:
    """Return the middle of the widest stretch from low to high that has no level."""
    marks = [low, *(float(z.real) for z in levels if low < z.real < high), high]
    return sum(max(pairwise(marks), key=lambda gap: gap[1] - gap[0])) / 2
