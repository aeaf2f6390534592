"""The minimal solution of Baxter's equation, with a proved error.

    chi(x) F(x) = F(x-1) + z F(x+1),      F(x) = h(x)/Gamma(1+x)^N,      h -> 1 as x -> +infinity,

    h(x-1) = A h(x) - B h(x+1),      A = chi(x)/x^N,      B = z/(x (x+1))^N.

h has an asymptotic series in 1/x. It is summed far to the right, and the recurrence runs down from there, which is
its stable direction. Cutting the series is the one approximation; docs/methods.md proves the bound on it.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil, sqrt
from operator import mul

from flint import acb, acb_poly, arb, arb_poly

from symtba.balls.precision import precision, working_bits

_BITS_A_TERM = 5  # more terms shorten the recurrence; this many bits for each is the fastest, by trial
_BOUND_BITS = 64
_DIRECTLY = 16  # so few terms of the series are not worth halving


def term_count(bits: float, N: int, size: float) -> int:
    """Return how many terms of the series to sum.

    `size` is that of the roots of chi, or of z^(1/2N) if that is larger, as the terms grow at first.
    """
    return ceil(bits / _BITS_A_TERM + size * sqrt(N)) + 2


def series(c: Sequence[acb], z: acb, count: int) -> list[acb]:
    """Return h_0..h_(count-1) of h = sum h_j x^-j. The order x^-(j+1) of the equation gives

        j h_j = sum_a c_a h_(j+1-a) - j! sum_{0<i<j} h_i/((i-1)! (j+1-i)!) - z (j-N)! sum_i h_i (-1)^d/((i+N-1)! d!),

    with d = j+1-2N-i >= 0. The last two sums are convolutions, which halving turns into products of polynomials.
    """
    N, factorials = len(c) - 1, [arb(1)]
    for k in range(1, count + N + 1):
        factorials.append(factorials[-1] * k)
    inverses = [1 / x for x in factorials]
    from_below = acb_poly([0, *inverses[2 : count + 1]])
    from_above = acb_poly([-x if d % 2 else x for d, x in enumerate(inverses[:count])]).left_shift(2 * N - 1)
    h, below, above = [acb(1)], [acb(0)], [acb(inverses[N - 1])]

    def extend(first: int, size: int, down: acb_poly, up: acb_poly) -> None:
        """Add terms. `down` and `up` hold what those before `first` add to the two convolutions from there on."""
        if size > _DIRECTLY:
            half = size // 2
            extend(first, half, down.truncate(half), up.truncate(half))
            down += acb_poly(below[first:]) * from_below.truncate(size)
            up += acb_poly(above[first:]) * from_above.truncate(size)
            extend(
                first + half, size - half, down.truncate(size).right_shift(half), up.truncate(size).right_shift(half)
            )
            return
        for j in range(first, first + size):
            if j:
                total = sum(map(mul, c[2:], reversed(h))) - factorials[j] * down[0]
                h.append((total - z * factorials[j - N] * up[0] if j >= N else total) / j)
                below.append(h[j] * inverses[j - 1])
                above.append(h[j] * inverses[j + N - 1])
            left = first + size - j
            down = (down + from_below.truncate(left) * below[j]).right_shift(1)
            up = (up + from_above.truncate(left) * above[j]).right_shift(1)

    extend(0, count, acb_poly(), acb_poly())
    return h


class Bound:
    """This bounds the error of the series cut after J terms, anywhere in Re x >= X. Use it at a low precision."""

    def __init__(self, c: Sequence[acb], z: acb, h: Sequence[acb]) -> None:
        self.N, self.J = len(c) - 1, len(h)
        self.c, self.z = [c_a.abs_upper() for c_a in c], z.abs_upper()
        self.majorant = arb_poly([h_j.abs_upper() for h_j in h])
        self.R = 2
        while self._residual(2 * self.R) < self._residual(self.R):
            self.R *= 2
        self.K = self._residual(self.R)

    def _residual(self, R: int) -> arb:
        """Return K such that the residual is at most K/|x|^(J+1) for |x| >= R.

        By Schwarz's lemma that follows from its size on |x| = R.
        """
        A, B = arb_poly(self.c)(1 / arb(R)), self.z / arb(R * (R - 1)) ** self.N
        return self.majorant(1 / arb(R - 1)) * (1 + A + B) * arb(R) ** (self.J + 1)

    def at(self, X: int) -> arb:
        """Return the bound for X >= R. Each sum over x + 1, x + 2, ... is bounded by its integral from X."""
        x, N = arb(X), self.N
        growth = sum(self.c[a] * x ** (1 - a) / (a - 1) for a in range(2, N + 1))
        growth += self.z * x ** (1 - 2 * N) / (2 * N - 1)
        return (growth.exp() * self.K * x**-self.J / self.J).upper()


@lru_cache(maxsize=16)
def _whole_numbers(top: int) -> list[acb]:
    """Return the integers from the top down to 1. Converting each anew would take a third of the recurrence's time."""
    return [*map(acb, range(top, 0, -1))]


class Minimal:
    """This evaluates the minimal solution F, at the working precision."""

    def __init__(self, c: Sequence[acb], z: acb, size: float) -> None:
        self.N, self.z, self.chi = len(c) - 1, z, acb_poly(list(c[::-1]))
        self.real = z.imag.is_zero() and all(c_a.imag.is_zero() for c_a in c)
        h = series(c, z, term_count(working_bits(), self.N, size))
        self.h, self.start, self.error = acb_poly(h), *starting_point(c, z, h)

    def _h(self, x: acb) -> acb:
        error = arb(0, self.error)
        return self.h(1 / x) + acb(error, 0 if self.real and x.imag.is_zero() else error)

    def at(self, x: acb) -> tuple[acb, acb]:
        """Return F(x) and F(x+1)."""
        steps = max(0, int((self.start - x.real).upper().ceil().unique_fmpz()))
        far = x + steps
        here, above = self._h(far), self._h(far + 1) / (far + 1) ** self.N
        chi, z = self.chi(acb_poly([x, 1])), self.z  # as a polynomial in the step, its points are short integers
        for value in map(chi, _whole_numbers(steps)):
            here, above = value * here - z * above, here
        scale = (far + 1).rgamma() ** self.N
        return here * scale, above * scale


def starting_point(c: Sequence[acb], z: acb, h: Sequence[acb]) -> tuple[int, arb]:
    """Return an X from which on the series is as good as the working precision, and the bound on its error there."""
    tolerance = arb(2) ** -working_bits()
    with precision(_BOUND_BITS):
        bound = Bound(c, z, h)
        X = max(bound.R, int(float((bound.K / tolerance).root(bound.J))))
        while (error := bound.at(X)) > tolerance:
            X += 1 + X // 16
    return X, error
