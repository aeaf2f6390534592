"""Q_a to about five digits all over the strip, for the start of Newton's method.

On the left that is the tail. On the right it is one polynomial through a few values that a guide hands in. Both are
given as the logarithm of Q_a e^(q_a e^theta + 2 N l_a theta), where l_a is the sum of the first a roots. That function
is free of the two leading exponentials, so that its phase turns slowly.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from math import ceil, pi
from typing import TypeAlias

import numpy as np
import sympy as sp
from flint import acb, acb_poly, arb
from numpy.typing import NDArray

from symtba.balls.precision import precision
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.kernels import leading_terms
from symtba.solvers.tba.tail import Tail
from symtba.solvers.tba_zeros.strip import SEARCHED

# From (inputs, theta, bits) to Q_1..Q_r at theta - i pi/N, at theta and at theta + i pi/N.
Guide: TypeAlias = Callable[[Inputs, sp.Expr, int], Sequence[acb]]
Sample: TypeAlias = tuple[acb, list[acb]]  # a point, and there the value for each node

REMEDY = "move the moduli a little, or use the ODE"
_CANCELLED = 1e-7  # a sum in doubles that is smaller than this, in units of its largest term, is taken again in balls
_OFFSET = 0.3  # of the guide's points from the axis, in units of pi/N; with their shifts they then cover the strip
_GRAIN = 1024  # those points are multiples of its inverse
_PROBES = 8  # in each of four rows, at which the change of the polynomial is measured
_CANDIDATES = 400  # for the next point, in the width of the region


class TailSum:
    """Q_a over its leading exponential, as the sum over subsets at b = 1."""

    terms: list[tuple[acb, acb]]  # each weight with its rate

    def __init__(self, tail: Tail, a: int) -> None:
        with precision(tail.scale + 64):  # large terms are poles, which cancel
            largest = max(float(abs(weight).log_base(2)) for weight, _ in tail.terms(a))
        self.bits = tail.bits_needed(a) + max(0, ceil(largest))
        with precision(self.bits):
            self.terms = [(acb(weight).mid(), acb(2 * tail.N * rate).mid()) for weight, rate in tail.terms(a)]
            self.log_weights = np.array([weight.log() for weight, _ in self.terms], complex)
        self.rates = np.array([rate for _, rate in self.terms], complex)

    def with_slope(self, theta: acb) -> tuple[acb, acb]:
        """Return the value and the derivative."""
        with precision(self.bits):
            parts = [weight * (rate * theta).exp() for weight, rate in self.terms]
            slopes = [part * rate for part, (_, rate) in zip(parts, self.terms)]
            return acb(sum(parts)).mid(), acb(sum(slopes)).mid()

    def logarithm(self, theta: NDArray) -> NDArray:
        """Return it in doubles, which do except where the poles of nearly equal roots cancel."""
        exponents = self.log_weights + theta[:, None] * self.rates  # by point and term
        largest = exponents.real.max(axis=1)
        sums = np.exp(exponents - largest[:, None]).sum(axis=1)
        cancelled = abs(sums) < _CANCELLED
        found = largest + np.log(np.where(cancelled, 1, sums))
        found[cancelled] = [complex(self.with_slope(acb(x))[0].log()) for x in theta[cancelled]]
        return found


class Interpolant:
    """Polynomials in Newton's form through the guide's values between `begin` and `end`.

    Each run of the guide gives three points, and for real moduli their mirror images too. The next run is where the
    product of the distances to all points so far is largest (Leja's choice). The polynomial is done once a run
    changes it by less than the `tolerance` all over the region, in units of its own size there.
    """

    def __init__(self, inputs: Inputs, guide: Guide, begin: float, end: float, tolerance: float) -> None:
        self.inputs, self.guide, self.begin, self.end = inputs, guide, begin, end
        self.centre = (begin + end) / 2
        degree = expected_degree(inputs, end - begin)
        # Points inside the region amplify the errors of their values, by about half a bit each.
        self.sample_bits = ceil(16 - 2 * np.log2(tolerance) + degree / 2)
        self.bits = self.sample_bits + degree
        with precision(self.bits):
            self.q = [q.mid() for q, _ in leading_terms(inputs)]
            self.slopes = [arb(0)] * inputs.r
            self.polynomials = [acb_poly() for _ in self.q]
            self._fit(tolerance, most_runs=degree)

    def _run(self, theta: complex) -> list[Sample]:
        """Return the values of Q_a e^(q_a e^theta)."""
        r, samples = self.inputs.r, []
        exact = (round(theta.real * _GRAIN) + sp.I * round(theta.imag * _GRAIN)) / sp.S(_GRAIN)
        Q = self.guide(self.inputs, exact, self.sample_bits)
        for row in range(3):
            point = (acb(theta) + acb(0, (row - 1) * arb.pi() / self.inputs.N)).mid()
            values = [(x.mid() * (q * point.exp()).exp()).mid() for x, q in zip(Q[row * r :], self.q)]
            samples.append((point, values))
            if self.inputs.real_moduli:
                samples.append((point.conjugate(), [x.conjugate() for x in values]))
        return samples

    def _runs(self) -> Iterator[list[Sample]]:
        """Yield the samples of one run after another, from the two ends of the region on."""
        side = pi / self.inputs.N
        x = np.linspace(self.begin, self.end, _CANDIDATES)
        candidates = np.round(_GRAIN * np.concatenate([x + 1j * _OFFSET * side, x - 1j * _OFFSET * side])) / _GRAIN
        points = candidates[:, None] + 1j * side * np.arange(-1, 2)  # by candidate and shift
        remoteness = np.zeros(len(candidates))
        best = 0
        while True:
            samples = self._run(candidates[best])
            yield samples
            for point, _ in samples:
                remoteness += np.log(abs(points - complex(point)) + 1e-300).sum(axis=1)
            best = int(remoteness.argmax())

    def _level(self, left: list[Sample], right: list[Sample]) -> None:
        """Choose the factor e^(slope theta) that makes both ends equally large. It spares many points."""
        for a in range(self.inputs.r):
            sizes = [np.mean([float(abs(values[a]).log()) for _, values in run]) for run in (left, right)]
            self.slopes[a] = arb((sizes[0] - sizes[1]) / (self.end - self.begin))

    def _fit(self, tolerance: float, most_runs: int) -> None:
        runs = self._runs()
        ends = list(islice(runs, 2))
        self._level(*ends)
        vanishing = acb_poly([1])  # at all points so far
        x, y = np.linspace(self.begin, self.end, _PROBES), np.linspace(-1, 1, 4) * SEARCHED * pi / self.inputs.N
        probes, before = (x + 1j * y[:, None]).ravel(), None
        for count, run in enumerate(islice(chain(ends, runs), most_runs)):
            advance("The TBA's start", count / (count + most_runs / 4))
            for point, values in run:
                z = (point - self.centre).mid()
                unit = 1 / vanishing(z).mid()
                for a, value in enumerate(self._levelled(point, values)):
                    self.polynomials[a] += vanishing * ((value - self.polynomials[a](z)) * unit).mid()
                vanishing *= acb_poly([-z, 1])
            now = np.array([self.logarithm(a, probes) for a in range(1, self.inputs.N)])
            if before is not None and _agree(now, before, tolerance):
                return
            before = now
        raise ConvergenceError(f"the search for the zeros of Q_a did not converge; {REMEDY}")

    def _levelled(self, point: acb, values: list[acb]) -> list[acb]:
        return [(value * (slope * point).exp()).mid() for value, slope in zip(values, self.slopes)]

    def logarithm(self, a: int, theta: NDArray) -> NDArray:
        """Return the logarithm of Q_a e^(q_a e^theta)."""
        with precision(self.bits):
            values = [*map(self.polynomials[a - 1], map(acb, theta - self.centre))]
        with precision(53):
            return np.array([x.mid().log() for x in values], complex) - float(self.slopes[a - 1]) * theta


def _agree(first: NDArray, second: NDArray, tolerance: float) -> bool:
    """Tell whether these logarithms are those of nearly the same numbers."""
    gap = first - second
    return bool(abs(gap.real).max() < tolerance and abs(np.exp(1j * gap.imag) - 1).max() < tolerance)


def expected_degree(inputs: Inputs, width: float) -> int:
    """Guess the degree of the interpolant, by a fit. N times the sum of the roots' sizes is about the type of Q_a."""
    return ceil(60 + 0.75 * inputs.N * sum(map(abs, inputs.rough_roots)) * (width + 3 * pi / inputs.N))


class RoughQ:
    def __init__(self, inputs: Inputs, guide: Guide, begin: float, end: float, tolerance: float) -> None:
        self.begin = begin
        tail = Tail(inputs, 64)
        self.left = [TailSum(tail, a) for a in range(1, inputs.N)]
        self.right = Interpolant(inputs, guide, begin, end, tolerance)
        self.q = np.array(self.right.q, float)
        self.rates = np.array([2 * inputs.N * tail.top(a) for a in range(1, inputs.N)], complex)

    def logarithm(self, a: int, theta: NDArray, near: NDArray | None = None) -> NDArray:
        """Return the logarithm of Q_a without its leading exponentials, in the form that holds `near` each point."""
        on_the_left = (theta if near is None else near).real < self.begin
        left, right = theta[on_the_left], theta[~on_the_left]
        found = np.empty(theta.shape, complex)
        found[on_the_left] = self.left[a - 1].logarithm(left) + self.q[a - 1] * np.exp(left)
        found[~on_the_left] = self.right.logarithm(a, right) + self.rates[a - 1] * right
        return found

    def of_node(self, a: int) -> Callable[..., NDArray]:
        return partial(self.logarithm, a)

    def log_Q(self, a: int, theta: NDArray) -> NDArray:
        return self.logarithm(a, theta) - self.q[a - 1] * np.exp(theta) - self.rates[a - 1] * theta
