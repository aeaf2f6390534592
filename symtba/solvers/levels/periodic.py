"""The levels with a given Floquet exponent s, at b = 1.

On the solutions e^(sy) times a periodic function, H = chi_0(d/dy) - e^(N theta) cosh y is the tridiagonal matrix with
d_k = chi_0(s + k) on the diagonal and -L beside it, and its eigenvalues are -c_N.
"""

from collections.abc import Sequence
from functools import cache, partial
from math import ceil, exp, log, prod

import numpy as np
import sympy as sp
from flint import acb, acb_poly, arb
from scipy.linalg import eigvalsh_tridiagonal

from symtba import limits
from symtba.balls.decisions import proved_zero
from symtba.balls.enclosures import disc
from symtba.balls.polynomials import groups, roots_of
from symtba.balls.precision import doubling, precision, working_bits
from symtba.balls.tridiagonal import count_below, pivots
from symtba.balls.zeros import TINY, Entire, Refinement, Zero
from symtba.errors import ConvergenceError, InputError
from symtba.solvers.inputs import Constant, Inputs, Theta
from symtba.solvers.levels.order import Found, Order

_START_DIGITS = 18  # of the starting values, where doubles will not do
_DOUBLE_ERROR = 1e-13  # of LAPACK's bisection, relative to |E| + |L|
_MOST_BITS = 2**16
_HUGE = 1e12  # a size of L^(1/N), the exponent or the roots that is far over the limit


class Periodic:
    def __init__(self, inputs: Inputs, theta: Theta, exponent: sp.Expr, first: int, count: int, digits: int) -> None:
        """`inputs` has c_N = 0. Of the `count` lowest levels, those from `first` on are wanted.

        What would take too long is refused at once.
        """
        self.inputs, self.count, self.digits, self.N = inputs, count, digits, inputs.N
        self.s = Constant(exponent - Constant(exponent).nearest_integer())
        if not theta.within_limit():
            raise InputError(f"theta is over the limit of |theta| = {limits.THETA}; choose a smaller one")
        self.z = Constant(sp.exp(2 * self.N * theta.exact) / 4)
        self.real = inputs.real_moduli and self.s.real and self.z.real
        self.self_adjoint = self.real and self.z.ball().real > 0
        self.order = self._order()
        self.first = first if self.self_adjoint and self.N % 2 == 0 else 0  # only there does a count give the index
        limits.require_levels(count - self.first)
        scale = exp(min(theta.rough.real, log(_HUGE)))
        self._require_rows(max(scale, abs(self.s.rough), inputs.root_size))
        self.L = np.exp(self.N * theta.rough) / 2
        self.chi = np.polynomial.Polynomial([c.rough for c in inputs.moduli[::-1]])
        self.largest = self._largest_level()
        self._require_rows(self._half_size(2 * (digits + TINY)))
        self._entries = cache(self._entries_now)

    def _largest_level(self) -> float:
        """Return a bound on the levels that are wanted. They lie within 2|L| of the d_k."""
        reach = self.count + ceil(self.inputs.root_size + abs(self.s.rough))
        lowest = sorted(self._diagonal(reach), key=self.key)[: self.count + 2]
        return float(np.abs(lowest).max()) + 2 * abs(self.L)

    def _order(self) -> Order:
        """Each symmetry comes from a map of the diagonal onto itself: k -> k, or k -> -k - 2 Re s."""
        inputs, odd = self.inputs, self.N % 2 == 1
        reflected = any(proved_zero(2 * self.s.exact - k, sp.re) for k in (-1, 0, 1))
        mirror = reflected and self.z.real and inputs.alternating  # conj(d_k) is (-1)^N times another entry
        return Order(
            by_modulus=odd,
            conjugate=self.real or (mirror and not odd),
            negative=reflected and self.s.real and inputs.symmetric and odd,
            opposite=mirror and odd,
        )

    def key(self, E: complex) -> float:
        """Return what the levels are sorted by. For odd N there is no lowest level, so that it is the modulus."""
        return abs(E) if self.N % 2 else E.real

    def _require_rows(self, half_size: float) -> None:
        most = limits.REAL_ROWS if self.self_adjoint else limits.COMPLEX_ROWS
        if not (2 * half_size <= most and self.N * log(2 + half_size) < 600):  # the entries must be doubles
            raise InputError(
                f"the matrix would be over the limit of {most} rows; ask for fewer levels, or choose a smaller theta"
            )
        self.seconds = 3e-5 * (self.count - self.first) * half_size * (1 + (self.digits / 100) ** 1.6)  # a fit
        limits.require_time(self.seconds, "the spectrum", "ask for fewer levels or digits")

    def _diagonal(self, K: int) -> np.ndarray:
        return self.chi(self.s.rough + np.arange(-K, K + 1))

    def _half_size(self, digits: float) -> int:
        """Return a K such that the rows beyond |k| = K move the wanted levels by about 10^-digits."""
        edge = self.largest + 4 * abs(self.L) + 1
        K = ceil(max(abs((self.chi + sign * edge).roots()).max() for sign in (1, -1)) + abs(self.s.rough))
        gained = 0.0
        while gained < digits * log(10):  # an eigenvector falls by L/(d_k - E) a row, and its square counts
            K += 1
            distance = min(abs(self.chi(self.s.rough + k)) for k in (K, -K)) - self.largest
            gained += 2 * log(max(distance / max(abs(self.L), 1e-200) - 1, 2))
        return K

    def _entries_now(self, K: int, bits: int) -> tuple[list[acb], acb]:
        chi, s = acb_poly(self.inputs.c()[::-1]), self.s.ball()
        return [chi(s + k) for k in range(-K, K + 1)], self.z.ball()

    def _determinant(self, K: int, E: acb, bits: int, hidden: int) -> acb:
        for working in doubling(128 * (2 + (bits + hidden) // 128), _MOST_BITS):
            with precision(working):
                value = prod(pivots(*self._entries(K, working), E), start=acb(1))
            if value.rel_accuracy_bits() >= bits:
                return value
        raise ConvergenceError("the determinant cancels beyond the precision cap; move theta a little")

    @property
    def _lowest_start(self) -> int:
        return max(0, self.first - self.N - 8)

    def _real_starts(self) -> list[acb]:
        diagonal = self._diagonal(self._half_size(_START_DIGITS)).real
        beside, window = np.full(len(diagonal) - 1, abs(self.L)), 1.01 * self.largest + 1
        if self.N % 2:
            levels = eigvalsh_tridiagonal(diagonal, beside, "v", (-window, window), tol=1e-300)
        else:
            last = min(self.count + self.N + 8, len(beside))  # up to N levels can lie together
            levels = eigvalsh_tridiagonal(diagonal, beside, "i", (self._lowest_start, last), tol=1e-300)
        floor = abs(self.L) + self.inputs.root_size**self.N + 1e-3
        return [disc(acb(E), arb(_DOUBLE_ERROR * (abs(E) + floor))) for E in sorted(levels, key=self.key)]

    def _characteristic_polynomial(self, K: int, bits: int) -> acb_poly:
        diagonal, z = self._entries(K, bits)
        before, minor = acb_poly(), acb_poly([1])
        for d in diagonal:
            before, minor = minor, acb_poly([d, -1]) * minor - z * before
        return minor

    def _complex_starts(self) -> list[acb]:
        """Doubles can be far off for a matrix that is not normal, so they only start the search for its roots."""
        K = self._half_size(2 * _START_DIGITS + 4)
        beside = np.full(2 * K, self.L)
        rough = np.linalg.eigvals(np.diag(self._diagonal(K)) + np.diag(beside, 1) + np.diag(beside, -1))
        start = [acb(E + 1e-9 * (abs(E) + 1) * np.exp(1j * k)) for k, E in enumerate(rough)]  # all distinct
        error = arb(abs(self.L) + 1) / 10**_START_DIGITS
        for bits in doubling(256 + 8 * K, _MOST_BITS):
            with precision(bits):
                roots = roots_of(self._characteristic_polynomial(K, bits), error / (100 * K), start)
                if all(E.rad() < error for E in roots):
                    return sorted((disc(E, error) for E in roots), key=lambda E: self.key(complex(E)))
        raise ConvergenceError("the search cannot show that no level is missing; ask for fewer levels")

    def _below(self, K: int, E: arb) -> int:
        """Return Sturm's count of the levels below E, for the infinite matrix; for odd N, up to a constant."""
        chi, s, L = acb_poly(self.inputs.c()[::-1]), self.s.ball(), self.z.ball().real.sqrt()
        for side in (1, -1):
            outside = side**self.N * (chi(acb_poly([s + side * (K + 1), side])) - E) - 2 * L
            if not all(c.real > 0 for c in outside.coeffs()):
                raise ConvergenceError("the count of the levels could not be proved; this is a bug in symtba")
        if (count := count_below(*self._entries(K, working_bits()), acb(E))) is None:
            raise ConvergenceError("the count of the levels could not be proved; this is a bug in symtba")
        return count

    def _prove(self, K: int, balls: Sequence[acb], skipped: int) -> None:
        """Each ball, or chain of balls, holds as many levels as it stands for, and no wanted level lies elsewhere."""
        spans = []  # the two ends of each chain, and its number of levels
        for group in groups(balls):
            members = [balls[i].real for i in group]
            spans.append((min(map(arb.lower, members)), max(map(arb.upper, members)), len(members)))
        spans.sort()
        expected = skipped
        if self.N % 2:  # nothing may lie outside them, yet closer to zero than the last one wanted
            R = sorted(x.abs_upper() for x in balls)[self.count - 1]
            if spans[0][0] > -R:
                spans.insert(0, (-R, -R, 0))
            if spans[-1][1] < R:
                spans.append((R, R, 0))
            expected = self._below(K, spans[0][0])
        for low, high, size in spans:
            if (self._below(K, low), self._below(K, high)) != (expected, expected + size):
                raise ConvergenceError("a count shows that a level is missing from the list; this is a bug in symtba")
            expected += size

    def levels(self) -> Found:
        def refined(K: int, starts: Sequence[acb]) -> list[Zero]:
            f = Entire(partial(self._determinant, K), self.real)
            return Refinement(f, self.digits, spacing).first(*self.order.contenders(starts, self.count - skipped))

        starts = self._real_starts() if self.self_adjoint else self._complex_starts()
        skipped = self._lowest_start
        if skipped:  # begin at the widest gap, so that no cluster is cut
            cut = max(range(1, self.first - skipped + 1), key=lambda i: (starts[i] - starts[i - 1]).real.mid())
            starts, skipped = starts[cut:], skipped + cut
        spacing = arb(max(1, abs(self.L) ** 0.5)) / 4
        K = self._half_size(2 * (self.digits + TINY))  # twice, for two levels that nearly meet
        zeros = refined(K, starts)
        with precision(8 * self.digits + 512):
            if self.self_adjoint:
                balls = [acb(disc(zero.ball, zero.ball.rad()).real) for zero in zeros]
                self._prove(K, balls, skipped)
                return Found(balls, proved=True, skipped=skipped)
            # The error of cutting the matrix: a larger one must have its levels in the same places.
            again = refined(K + 2 + K // 8, [zero.ball for zero in zeros])
            if not all(any(x.ball.overlaps(z.ball) for z in zeros) for x in again):
                raise ConvergenceError("the levels move with the size of the matrix; this is a bug in symtba")
        return Found([zero.ball for zero in again], proved=False)
