"""Q_a as theta -> -infinity: the TBA's boundary data, and all that it knows of the moduli.

    Q_a ~ sum_I (b^N E/2)^(-b l_I) (b^-N E/2)^(-l_I/b) prod_{i in I, k not in I} l_ik Gamma(b l_ik) Gamma(l_ik/b)/(2 pi)

over the a-element subsets I of the roots l_i, with E = e^(N theta), l_ik = l_i - l_k and l_I the sum over I.
A subset whose l_I falls short of the largest by d, its deficit, is smaller by E^(beta d).
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from math import isqrt, log2, prod
from typing import NamedTuple

from flint import arb, arb_mat

from symtba import limits
from symtba.balls import doubling, precision
from symtba.errors import ConvergenceError, InputError
from symtba.numeric.inputs import Inputs
from symtba.progress import advance

# Gamma meets its first pole, and the formula its own error, at a deficit of min(b, 1/b). In that unit the
# sum is cut somewhere in this range, so that its relative error is E^(beta min(b, 1/b) CUT[0]) at most.
CUT = (0.75, 0.9)


class Columns(NamedTuple):
    """For each node, the values at successive points."""

    log_Q: list[list[arb]]
    Y: list[list[arb]]


class Tail:
    def __init__(self, inputs: Inputs, bits: int) -> None:
        self.N, self.inputs, self.bits = inputs.N, inputs, bits
        # Integers, so that equal deficits merge. Equal roots give poles that cancel in the sum: they are
        # split far below the tolerance, and the precision rises to pay for it.
        self.scale = bits + 32
        roots = inputs.real_roots(self.scale) or []
        with precision(self.scale + 128):
            nearest = [int((root * 2 ** (self.scale - 10) + 0.5).mid().floor().unique_fmpz()) for root in roots]
        self.roots = [1024 * root + self.N - 1 - 2 * i for i, root in enumerate(sorted(nearest, reverse=True))]
        reach = min(inputs.rough_b, 1 / inputs.rough_b)
        self.subsets = [self._kept(a, reach) for a in range(1, self.N)]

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

    def _cancelled_bits(self, a: int) -> int:
        """A guess at the loss in Q_a: the poles between roots on either side of the a-th gap."""
        return int(sum(max(0, self.scale - log2(x - z)) for x in self.roots[:a] for z in self.roots[a:]))

    def _sums(self, a: int, first: arb, step: float, count: int) -> list[list[arb]]:
        """Q_a over its leading exponential, then the real and imaginary parts of that at theta + i pi alpha/N."""
        b, unit = self.inputs.b(), arb(2) ** -self.scale
        beta, N = b + 1 / b, self.N

        @cache
        def factor(gap: int) -> arb:
            x = gap * unit
            gamma = (b * x).gamma()
            return x * gamma * (gamma if self.inputs.unit_coupling else (x / b).gamma()) / (2 * arb.pi())

        pair = cache(lambda i, k: factor(self.roots[i] - self.roots[k]))
        weights: dict[int, arb] = defaultdict(arb)
        for chosen, deficit in self.subsets[a - 1]:
            others = set(range(N)).difference(chosen)
            weights[deficit] += prod(pair(i, k) for i in chosen for k in others)
        # Point number i + width j: all the sums at once are one product of matrices, by i and by j.
        width = isqrt(count - 1) + 1
        log_scale, top = N * (b - 1 / b) * b.log() - beta * arb(2).log(), sum(self.roots[:a])
        inner, outer, turns = [], [], []
        for deficit, weight in weights.items():
            rate = N * beta * deficit * unit
            start = weight * (rate * first + (deficit - top) * unit * log_scale).exp()
            inner.append(geometric(start, (rate * step).exp(), width))
            outer.append(geometric(arb(1), (rate * step * width).exp(), -(-count // width)))
            turns.append((deficit * unit * (1 / b - b)).sin_cos_pi()[::-1])
        rows = (
            [inner]
            if self.inputs.unit_coupling
            else [inner, *([[x * t[i] for x in row] for row, t in zip(inner, turns)] for i in (0, 1))]
        )
        return [(arb_mat(outer).transpose() * arb_mat(row)).entries()[:count] for row in rows]

    def _settled(self, a: int, first: arb, step: float, count: int) -> list[list[arb]]:
        advance("TBA tail", a / self.N)
        guess = self.scale + 64 + self._cancelled_bits(a)
        for bits in doubling(guess, 4 * guess):
            with precision(bits):
                sums = self._sums(a, first, step, count)
            if all(Q.rel_accuracy_bits() > self.bits for Q in sums[0]):
                return sums
        raise ConvergenceError("the TBA's boundary data cancel beyond the precision cap; try fewer digits")

    def evaluate(self, first: arb, step: float = 0, count: int = 1, logs: bool = True) -> Columns:
        """At theta = first + j step for j < count, at the working precision."""
        b = self.inputs.b()
        rate = self.N * (b + 1 / b) * arb(2) ** -self.scale
        sums = [self._settled(a, first, step, count) for a in range(1, self.N)]
        Q = [[1] * count, *(parts[0] for parts in sums), [1] * count]
        columns = Columns([], [])
        for a, parts in enumerate(sums, 1):
            h = rate * (self.roots[a - 1] - self.roots[a])
            shifted = (
                [x * x for x in Q[a]] if self.inputs.unit_coupling else [x * x + z * z for x, z in zip(*parts[1:])]
            )
            lead = geometric((-h * first).exp(), (-h * step).exp(), count)
            columns.Y.append([e * x / (below * above) for e, x, below, above in zip(lead, shifted, Q[a - 1], Q[a + 1])])
            if logs:
                slope = rate * sum(self.roots[:a])
                columns.log_Q.append([x.log() - slope * (first + j * step) for j, x in enumerate(Q[a])])
        return columns


def geometric(start: arb, ratio: arb, count: int) -> list[arb]:
    terms = [start]
    for _ in range(count - 1):
        terms.append(terms[-1] * ratio)
    return terms
