"""Q_a as theta -> -infinity: the TBA's boundary data, and all that it knows of the moduli.

    Q_a ~ sum_I (b^N E/2)^(-b l_I) (b^-N E/2)^(-l_I/b) prod_{i in I, k not in I} l_ik Gamma(b l_ik) Gamma(l_ik/b)/(2 pi)

over the a-element subsets I of the roots l_i, with E = e^(N theta), l_ik = l_i - l_k and l_I the sum over I.
A subset whose l_I falls short of the largest by d, its deficit, is smaller by E^(beta d).
At b = 1 the roots may be complex; they are then ordered, and the sum is cut, by real parts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from math import isqrt, log2, prod
from typing import Any, NamedTuple

from flint import acb, acb_mat, arb, arb_mat

from symtba import limits
from symtba.balls import doubling, log_off_the_cut, precision
from symtba.errors import ConvergenceError, InputError
from symtba.progress import advance
from symtba.solvers.inputs import Inputs

# Gamma meets its first pole, and the formula its own error, at a deficit of min(b, 1/b). In that unit the
# sum is cut somewhere in this range, so that its relative error is E^(beta min(b, 1/b) CUT[0]) at most.
CUT = (0.75, 0.9)

Ball = Any  # an arb for real roots, and else an acb


class Columns(NamedTuple):
    """For each node, the values at successive points."""

    log_Q: list[list[Ball]]
    Y: list[list[Ball]]


class Tail:
    def __init__(self, inputs: Inputs, bits: int) -> None:
        self.N, self.inputs, self.bits = inputs.N, inputs, bits
        # Integers, so that equal deficits merge. Equal roots give poles that cancel in the sum: they are
        # split far below the tolerance, and the precision rises to pay for it.
        self.scale = bits + 32
        self.real = inputs.has_real_roots
        roots = [*map(acb, inputs.real_roots(self.scale) or inputs.complex_roots(self.scale))]
        with precision(self.scale + 128):
            nearest = sorted(((self._whole(z.real), self._whole(z.imag)) for z in roots), reverse=True)
        self.roots = [x + self.N - 1 - 2 * i for i, (x, _) in enumerate(nearest)]
        self.imaginary = [y for _, y in nearest]
        reach = min(inputs.rough_b, 1 / inputs.rough_b)
        self.subsets = [self._kept(a, reach) for a in range(1, self.N)]

    def _whole(self, x: arb) -> int:
        return 1024 * int((x * 2 ** (self.scale - 10) + 0.5).mid().floor().unique_fmpz())

    def _ball(self, x: int, y: int) -> Ball:
        return (arb(x) if self.real else acb(x, y)) * arb(2) ** -self.scale

    def top(self, a: int) -> Ball:
        """The sum of the first a roots."""
        return self._ball(sum(self.roots[:a]), sum(self.imaginary[:a]))

    def _kept(self, a: int, reach: float) -> list[tuple[tuple[int, ...], int]]:
        """The a-element subsets below the cut, each with its deficit."""
        low, high = (int(cut * reach * 2**30) << (self.scale - 30) for cut in CUT)

        def extend(chosen: tuple[int, ...], deficit: int) -> Iterator[tuple[tuple[int, ...], int]]:
            j = len(chosen)
            if j == a:
                yield chosen, deficit
                return
            for i in range(chosen[-1] + 1 if chosen else 0, self.N - a + j + 1):
                least = deficit + sum(self.roots[j:a]) - sum(self.roots[i : i + a - j])
                if least >= high:
                    break
                yield from extend((*chosen, i), deficit + self.roots[j] - self.roots[i])

        found = []
        for subset in extend((), 0):
            found.append(subset)
            if len(found) > limits.TBA_SUBSETS:
                raise InputError(
                    f"so many close roots put the TBA's tail over the limit of {limits.TBA_SUBSETS} terms; use the ODE"
                )
        # Cut in the widest gap: terms that cancel one another must stay or go together.
        edges = sorted({low, high, *(deficit for _, deficit in found if deficit > low)})
        cut = max(pairwise(edges), key=lambda gap: gap[1] - gap[0])[0]
        return [subset for subset in found if subset[1] <= cut]

    def bits_needed(self, a: int) -> int:
        """With a guess at the loss in Q_a: the poles between roots on either side of the a-th gap."""
        x, y = self.roots, self.imaginary
        gaps = (x[i] - x[k] + abs(y[i] - y[k]) for i in range(a) for k in range(a, self.N))
        return self.scale + 64 + int(sum(max(0, self.scale - log2(gap)) for gap in gaps))

    def terms(self, a: int) -> list[tuple[Ball, Ball]]:
        """The weights and deficits in Q_a ~ E^(-beta top) sum weight E^(beta deficit), at the working precision."""
        b, N, x, y = self.inputs.b(), self.N, self.roots, self.imaginary

        @cache
        def factor(real: int, imaginary: int) -> Ball:
            gap = self._ball(real, imaginary)
            gamma = (b * gap).gamma()
            return gap * gamma * (gamma if self.inputs.unit_coupling else (gap / b).gamma()) / (2 * arb.pi())

        pair = cache(lambda i, k: factor(x[i] - x[k], y[i] - y[k]))
        weights: dict[tuple[int, int], Ball] = defaultdict(arb)
        for chosen, deficit in self.subsets[a - 1]:
            others = set(range(N)).difference(chosen)
            key = deficit, sum(y[:a]) - sum(y[i] for i in chosen)
            weights[key] += prod(pair(i, k) for i in chosen for k in others)
        log_scale, top = N * (b - 1 / b) * b.log() - (b + 1 / b) * arb(2).log(), self.top(a)
        deficits = (self._ball(*key) for key in weights)
        return [(w * ((d - top) * log_scale).exp(), d) for w, d in zip(weights.values(), deficits)]

    def function(self, a: int) -> Callable[[acb], acb]:
        """Q_a over its leading exponential at b = 1, for the search for its zeros."""
        with precision(self.scale + 64):
            sizes = [float(abs(weight).log_base(2)) for weight, _ in self.terms(a)]
        with precision(bits := self.bits_needed(a) + int(max(0, *sizes))):  # large terms are poles, which cancel
            terms = [(weight, 2 * self.N * deficit) for weight, deficit in self.terms(a)]

        def value(theta: acb) -> acb:
            with precision(bits):
                return sum((weight * (rate * theta).exp() for weight, rate in terms), acb(0)).mid()

        return value

    def _sums(self, a: int, first: Ball, step: float, count: int) -> list[list[Ball]]:
        """Q_a over its leading exponential, then the real and imaginary parts of that at theta + i pi alpha/N."""
        b, matrix = self.inputs.b(), arb_mat if self.real else acb_mat
        # Point number i + width j: all the sums at once are one product of matrices, by i and by j.
        width = isqrt(count - 1) + 1
        inner, outer, turns = [], [], []
        for weight, deficit in self.terms(a):
            rate = self.N * (b + 1 / b) * deficit
            inner.append(geometric(weight * (rate * first).exp(), (rate * step).exp(), width))
            outer.append(geometric(arb(1), (rate * step * width).exp(), -(-count // width)))
            turns.append((deficit * (1 / b - b)).sin_cos_pi()[::-1])
        rows = (
            [inner]
            if self.inputs.unit_coupling
            else [inner, *([[x * t[i] for x in row] for row, t in zip(inner, turns)] for i in (0, 1))]
        )
        return [(matrix(outer).transpose() * matrix(row)).entries()[:count] for row in rows]

    def sums(self, a: int, first: Ball, step: float, count: int) -> list[list[Ball]]:
        advance("TBA tail", a / self.N)
        guess = self.bits_needed(a)
        for bits in doubling(guess, 4 * guess):
            with precision(bits):
                sums = self._sums(a, first, step, count)
            if all(Q.rel_accuracy_bits() > self.bits for Q in sums[0]):
                return sums
        raise ConvergenceError("the TBA's boundary data cancel beyond the precision cap; try fewer digits")

    def evaluate(self, first: arb, step: float = 0, count: int = 1, logs: bool = True) -> Columns:
        """At theta = first + j step for j < count, at the working precision."""
        b = self.inputs.b()
        rate = self.N * (b + 1 / b)
        sums = [self.sums(a, first, step, count) for a in range(1, self.N)]
        Q = [[1] * count, *(parts[0] for parts in sums), [1] * count]
        columns = Columns([], [])
        for a, parts in enumerate(sums, 1):
            h = rate * self._ball(self.roots[a - 1] - self.roots[a], self.imaginary[a - 1] - self.imaginary[a])
            shifted = (
                [x * x for x in Q[a]] if self.inputs.unit_coupling else [x * x + z * z for x, z in zip(*parts[1:])]
            )
            lead = geometric((-h * first).exp(), (-h * step).exp(), count)
            columns.Y.append([e * x / (below * above) for e, x, below, above in zip(lead, shifted, Q[a - 1], Q[a + 1])])
            if logs:
                slope, log = rate * self.top(a), arb.log if self.real else log_off_the_cut
                columns.log_Q.append([log(x) - slope * (first + j * step) for j, x in enumerate(Q[a])])
        return columns


def geometric(start: Ball, ratio: Ball, count: int) -> list[Ball]:
    """By doubling, since the radius of a complex ball grows by a factor with each product."""
    terms = [start]
    while len(terms) < count:
        terms += [x * ratio for x in terms[: count - len(terms)]]
        ratio = ratio * ratio
    return terms
