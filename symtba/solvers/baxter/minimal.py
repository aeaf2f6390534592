"""The minimal solution of Baxter's equation, with a proved error.

    chi(x) F(x) = F(x-1) + Z(x) F(x+1),      F(x) = h(x)/Gamma(1+x)^N,      h -> 1 as x -> +infinity,

    h(x-1) = A h(x) - B h(x+1),      A = chi(x)/x^N,      B = Z(x)/(x (x+1))^N.

Z(x) = z M(x + 1/2) is a polynomial of a degree Nf <= 2N - 2, and without flavours the constant z.

h has an asymptotic series in 1/x. It is summed far to the right, and the recurrence runs down from there, which is
its stable direction. Cutting the series is the one approximation; docs/methods.md proves the bound on it.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat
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


def series(c: Sequence[acb], Z: acb_poly, count: int) -> list[acb]:
    """Return h_0..h_(count-1) of h = sum h_j x^-j. The order x^-(j+1) of the equation gives

        j h_j = sum_a c_a h_(j+1-a) - j! sum_{0<i<j} h_i/((i-1)! (j+1-i)!) - sum_k Z_k U_(j+1+k),
        U_l = (l-1-N)! sum_i h_i (-1)^d/((i+N-1)! d!),      d = l-2N-i >= 0.

    The two sums over i are convolutions, which halving turns into products of polynomials.
    """
    N, Nf, factorials = len(c) - 1, Z.degree(), [arb(1)]
    for k in range(1, count + N + 1):
        factorials.append(factorials[-1] * k)
    inverses = [1 / x for x in factorials]
    from_below = acb_poly([0, *inverses[2 : count + 1]])
    from_above = acb_poly([-x if d % 2 else x for d, x in enumerate(inverses[:count])]).left_shift(2 * N - 1 - Nf)
    falling, U = Z.coeffs()[::-1], list[acb]()  # U ends with U_(j+1+Nf)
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
                U.append(factorials[max(0, j + Nf - N)] * up[0])
                h.append((total - sum(map(mul, falling, reversed(U)))) / j)
                below.append(h[j] * inverses[j - 1])
                above.append(h[j] * inverses[j + N - 1])
            left = first + size - j
            down = (down + from_below.truncate(left) * below[j]).right_shift(1)
            up = (up + from_above.truncate(left) * above[j]).right_shift(1)

    extend(0, count, acb_poly(), acb_poly())
    return h


class Bound:
    """A bound on the error of the series cut after J terms, anywhere in Re x >= X. Use it at a low precision."""

    def __init__(self, c: Sequence[acb], Z: acb_poly, h: Sequence[acb]) -> None:
        self.N, self.J = len(c) - 1, len(h)
        self.c, self.Z = [c_a.abs_upper() for c_a in c], [Z_k.abs_upper() for Z_k in Z.coeffs()]
        self.majorant = arb_poly([h_j.abs_upper() for h_j in h])
        self.R = 2
        while self._residual(2 * self.R) < self._residual(self.R):
            self.R *= 2
        self.K = self._residual(self.R)

    def _residual(self, R: int) -> arb:
        """Return K such that the residual is at most K/|x|^(J+1) for |x| >= R.

        By Schwarz's lemma that follows from its size on |x| = R.
        """
        A, B = arb_poly(self.c)(1 / arb(R)), arb_poly(self.Z)(arb(R)) / arb(R * (R - 1)) ** self.N
        return self.majorant(1 / arb(R - 1)) * (1 + A + B) * arb(R) ** (self.J + 1)

    def at(self, X: int) -> arb:
        """Return the bound for X >= R. Each sum over x + 1, x + 2, ... is bounded by its integral from X."""
        x, N = arb(X), self.N
        growth = sum((self.c[a] * x ** (1 - a) / (a - 1) for a in range(2, N + 1)), arb(0))
        growth += sum(Z_k * x ** (k + 1 - 2 * N) / (2 * N - 1 - k) for k, Z_k in enumerate(self.Z))
        return (growth.exp() * self.K * x**-self.J / self.J).upper()


@lru_cache(maxsize=16)
def _whole_numbers(top: int) -> list[acb]:
    """Return the integers from the top down to 1. Converting each anew would take a third of the recurrence's time."""
    return [*map(acb, range(top, 0, -1))]


class Minimal:
    """The minimal solution F, at the working precision."""

    def __init__(self, c: Sequence[acb], Z: acb_poly, size: float) -> None:
        self.N, self.Z, self.chi = len(c) - 1, Z, acb_poly(list(c[::-1]))
        self.real = all(x.imag.is_zero() for x in (*c, *Z.coeffs()))
        h = series(c, Z, term_count(working_bits(), self.N, size))
        self.h, self.start, self.error = acb_poly(h), *starting_point(c, Z, h)

    def _h(self, x: acb) -> acb:
        error = arb(0, self.error)
        return self.h(1 / x) + acb(error, 0 if self.real and x.imag.is_zero() else error)

    def at(self, x: acb) -> tuple[acb, acb]:
        """Return F(x) and F(x+1)."""
        steps = max(0, int((self.start - x.real).upper().ceil().unique_fmpz()))
        far = x + steps
        here, above = self._h(far), self._h(far + 1) / (far + 1) ** self.N
        chi, Z = (f(acb_poly([x, 1])) for f in (self.chi, self.Z))  # as polynomials in the step, at short integers
        points = _whole_numbers(steps)
        for value, factor in zip(map(chi, points), map(Z, points) if Z.degree() else repeat(Z[0])):
            here, above = value * here - factor * above, here
        scale = (far + 1).rgamma() ** self.N
        return here * scale, above * scale


def starting_point(c: Sequence[acb], Z: acb_poly, h: Sequence[acb]) -> tuple[int, arb]:
    """Return an X from which on the series is as good as the working precision, and the bound on its error there."""
    tolerance = arb(2) ** -working_bits()
    with precision(_BOUND_BITS):
        bound = Bound(c, Z, h)
        X = max(bound.R, int(float((bound.K / tolerance).root(bound.J))))
        while (error := bound.at(X)) > tolerance:
            X += 1 + X // 16
    return X, error
