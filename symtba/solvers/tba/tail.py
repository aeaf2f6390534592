"""Q_a as theta -> -infinity: the TBA's boundary data, and all that it knows of the moduli.

    Q_a ~ sum_I (b^N E/2)^(-b l_I) (b^-N E/2)^(-l_I/b) prod_{i in I, k not in I} l_ik Gamma(b l_ik) Gamma(l_ik/b)/(2 pi)

over the a-element subsets I of the roots l_i, with E = e^(N theta), l_ik = l_i - l_k and l_I the sum over I.
A subset whose l_I falls short of the largest by d, its deficit, is smaller by E^(beta d).
At b = 1 the roots may be complex; they are then ordered, and the sum is cut, by real parts.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import islice, pairwise
from math import ceil, isqrt, log2, prod
from typing import NamedTuple, TypeAlias

from flint import acb, acb_mat, arb, arb_mat

from symtba import limits
from symtba.balls.enclosures import log_off_the_cut
from symtba.balls.precision import doubling, precision
from symtba.balls.signs import nearest
from symtba.errors import ConvergenceError, InputError
from symtba.progress import advance
from symtba.solvers.inputs import Inputs

# Gamma meets its first pole, and the formula its own error, at a deficit of min(b, 1/b). In that unit the
# sum is cut somewhere in this range, so that its relative error is E^(beta min(b, 1/b) CUT[0]) at most.
CUT = (0.75, 0.9)

Ball: TypeAlias = arb | acb  # the latter for non-real roots
Subset = tuple[int, ...]  # of the indices of the roots

_ROOM = 10  # low bits of a root that are cleared, to leave room for the split of equal ones


class Columns(NamedTuple):
    """For each node, the values at successive points."""

    log_Q: list[list[Ball]]
    Y: list[list[Ball]]


class Tail:
    """The sums over subsets, good to `bits` bits.

    The roots are kept as integers in units of 2^-scale, so that equal deficits merge. Equal roots give poles that
    cancel in the sum: they are split far below the tolerance, and the precision rises to pay for it.
    """

    def __init__(self, inputs: Inputs, bits: int) -> None:
        self.N, self.inputs, self.bits = inputs.N, inputs, bits
        self.scale = bits + 32
        self.real = inputs.has_real_roots
        roots = map(acb, inputs.real_roots(self.scale) or inputs.complex_roots(self.scale))
        with precision(self.scale + 128):
            whole = sorted(((self._whole(z.real), self._whole(z.imag)) for z in roots), reverse=True)
        splits = range(self.N - 1, -self.N, -2)  # they sum to zero
        self.roots = [x + split for (x, _), split in zip(whole, splits)]
        self.imaginary = [y for _, y in whole]
        self.subsets = [self._kept(a) for a in range(1, self.N)]

    def _whole(self, x: arb) -> int:
        return int(nearest(x * 2 ** (self.scale - _ROOM)).unique_fmpz()) << _ROOM

    def _ball(self, x: int, y: int) -> Ball:
        return (arb(x) if self.real else acb(x, y)) * arb(2) ** -self.scale

    def top(self, a: int) -> Ball:
        """Return the sum of the first a roots."""
        return self._ball(sum(self.roots[:a]), sum(self.imaginary[:a]))

    def _below(self, limit: int, a: int, chosen: Subset = (), deficit: int = 0) -> Iterator[tuple[Subset, int]]:
        """Yield each a-element subset that starts with `chosen`, with its deficit, if that is below the limit."""
        j, roots = len(chosen), self.roots
        if j == a:
            yield chosen, deficit
            return
        for i in range(chosen[-1] + 1 if chosen else 0, self.N - a + j + 1):
            least = deficit + sum(roots[j:a]) - sum(roots[i : i + a - j])
            if least >= limit:
                break
            yield from self._below(limit, a, (*chosen, i), deficit + roots[j] - roots[i])

    def _kept(self, a: int) -> list[tuple[Subset, int]]:
        """Return the a-element subsets below the cut, each with its deficit."""
        first_pole = min(self.inputs.rough_b, 1 / self.inputs.rough_b)
        low, high = (int(cut * first_pole * 2**30) << (self.scale - 30) for cut in CUT)
        found = list(islice(self._below(high, a), limits.TBA_SUBSETS + 1))
        if len(found) > limits.TBA_SUBSETS:
            raise InputError(
                f"so many close roots put the TBA's tail over the limit of {limits.TBA_SUBSETS} terms; use the ODE"
            )
        # Cut in the widest gap: terms that cancel one another must stay or go together.
        edges = sorted({low, high, *(deficit for _, deficit in found if deficit > low)})
        cut, _ = max(pairwise(edges), key=lambda gap: gap[1] - gap[0])
        return [(subset, deficit) for subset, deficit in found if deficit <= cut]

    def bits_needed(self, a: int) -> int:
        """Return the working bits for Q_a.

        They include a guess at the loss from the poles between roots on either side of the a-th gap.
        """
        x, y = self.roots, self.imaginary
        gaps = (x[i] - x[k] + abs(y[i] - y[k]) for i in range(a) for k in range(a, self.N))
        return self.scale + 64 + int(sum(max(0, self.scale - log2(gap)) for gap in gaps))

    def terms(self, a: int) -> list[tuple[Ball, Ball]]:
        """Return the weights and deficits in Q_a ~ E^(-beta top) sum weight E^(beta deficit)."""
        b, N, x, y = self.inputs.b(), self.N, self.roots, self.imaginary

        @cache  # equal gaps are common
        def factor(real: int, imaginary: int) -> Ball:
            gap = self._ball(real, imaginary)
            first = (b * gap).gamma()
            second = first if self.inputs.unit_coupling else (gap / b).gamma()
            return gap * first * second / (2 * arb.pi())

        @cache
        def pair(i: int, k: int) -> Ball:
            return factor(x[i] - x[k], y[i] - y[k])

        weights: dict[tuple[int, int], Ball] = defaultdict(arb)  # by the two parts of the deficit
        for chosen, deficit in self.subsets[a - 1]:
            others = set(range(N)).difference(chosen)
            imaginary = sum(y[:a]) - sum(y[i] for i in chosen)
            weights[deficit, imaginary] += prod(pair(i, k) for i in chosen for k in others)
        log_scale = N * (b - 1 / b) * b.log() - (b + 1 / b) * arb(2).log()
        top, terms = self.top(a), []
        for parts, weight in weights.items():
            deficit = self._ball(*parts)
            terms.append((weight * ((deficit - top) * log_scale).exp(), deficit))
        return terms

    def _sums(self, a: int, first: Ball, step: float, count: int) -> list[list[Ball]]:
        b = self.inputs.b()
        matrix = arb_mat if self.real else acb_mat
        # The point number i + width j needs a product of two powers. So all sums are one product of matrices.
        width = isqrt(count - 1) + 1
        inner, outer, turns = [], [], []  # by term, and then by i or by j
        for weight, deficit in self.terms(a):
            rate = self.N * (b + 1 / b) * deficit
            inner.append(geometric(weight * (rate * first).exp(), (rate * step).exp(), width))
            outer.append(geometric(arb(1), (rate * step * width).exp(), ceil(count / width)))
            turns.append((deficit * (1 / b - b)).sin_cos_pi())
        parts = [inner]
        if not self.inputs.unit_coupling:
            parts.append([[x * cosine for x in row] for row, (_, cosine) in zip(inner, turns)])
            parts.append([[x * sine for x in row] for row, (sine, _) in zip(inner, turns)])
        by_j = matrix(outer).transpose()
        return [(by_j * matrix(part)).entries()[:count] for part in parts]

    def sums(self, a: int, first: Ball, step: float, count: int) -> list[list[Ball]]:
        """Return Q_a over its leading exponential at theta = first + j step for j < count.

        Unless b is 1, two more rows hold the real and imaginary parts of the same at theta + i pi alpha/N.
        """
        advance("TBA tail", a / self.N)
        guess = self.bits_needed(a)
        for bits in doubling(guess, 4 * guess):
            with precision(bits):
                sums = self._sums(a, first, step, count)
            if all(Q.rel_accuracy_bits() > self.bits for Q in sums[0]):
                return sums
        raise ConvergenceError("the TBA's boundary data cancel beyond the precision cap; try fewer digits")

    def evaluate(self, first: arb, step: float = 0, count: int = 1, *, logs: bool = True) -> Columns:
        """Return Y_a, and with `logs` log Q_a, at theta = first + j step for j < count, at the working precision."""
        b = self.inputs.b()
        rate = self.N * (b + 1 / b)
        sums = [self.sums(a, first, step, count) for a in range(1, self.N)]
        Q = [[1] * count, *(rows[0] for rows in sums), [1] * count]
        logarithm = arb.log if self.real else log_off_the_cut
        columns = Columns([], [])
        for a, (_, *shifted) in enumerate(sums, 1):
            h = rate * self._ball(self.roots[a - 1] - self.roots[a], self.imaginary[a - 1] - self.imaginary[a])
            leading = geometric((-h * first).exp(), (-h * step).exp(), count)
            tops = [x * x + z * z for x, z in zip(*shifted)] if shifted else [x * x for x in Q[a]]
            columns.Y.append([e * top / (low * high) for e, top, low, high in zip(leading, tops, Q[a - 1], Q[a + 1])])
            if logs:
                slope = rate * self.top(a)
                columns.log_Q.append([logarithm(x) - slope * (first + j * step) for j, x in enumerate(Q[a])])
        return columns


def geometric(start: Ball, ratio: Ball, count: int) -> list[Ball]:
    """Return the geometric sequence.

    It is built by doubling, since the radius of a complex ball grows by a factor with each product.
    """
    terms = [start]
    while len(terms) < count:
        terms += [x * ratio for x in terms[: count - len(terms)]]
        ratio = ratio * ratio
    return terms
