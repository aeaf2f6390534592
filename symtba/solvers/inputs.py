"""The one door from exact values to numbers.

A solver gets an Inputs for the equation and a Theta for each point. They give balls as accurate as the working
precision, however the typed values cancel, and hold the yes-or-no facts, decided exactly and once. Their doubles,
the `rough` values, choose grids and steps, and never a formula.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import prod, sin

import numpy as np
import sympy as sp
from flint import acb, acb_poly, arb

from symtba import limits
from symtba.balls.decisions import is_zero, proved_zero
from symtba.balls.enclosures import enclose, is_real, midpoint, rough
from symtba.balls.polynomials import roots_of
from symtba.balls.precision import bits_for, precision
from symtba.balls.roots import complex_roots, exact_roots, real_roots
from symtba.equation import Mathieu, alpha, chi_coefficients
from symtba.errors import quote

_HUGE = 1e250  # beyond this a double cannot even plan
_ABSURD_ROOT = 1e9  # stands for the roots of such moduli, and is over every limit
_SHARP_BITS = 64


def as_ball(x: sp.Expr) -> acb:
    """Return an exact number at the working precision. Each factor gets the precision that its cancellation needs."""
    return prod(map(enclose, sp.Mul.make_args(x)), start=acb(1))


def corner_of(z: acb) -> acb:
    """Return a corner of the ball, for a solver that keeps only midpoints.

    Its two runs have balls of different radii, so their difference then shows what the radius does to the result.
    Their centres could be the same number.
    """
    return acb(z.real.upper(), z.imag.upper())


class Constant:
    """One exact number, which gives its ball at any precision."""

    def __init__(self, exact: sp.Expr) -> None:
        self.exact = exact
        self.zero = is_zero(exact)
        self.real = self.zero or is_real(exact)

    def ball(self) -> acb:
        z = acb(0) if self.zero else enclose(self.exact)
        return acb(z.real) if self.real else z

    def nearest_integer(self) -> int:
        """Return the integer nearest to the real part, or one next to that."""
        with precision(bits_for(limits.VALUE_DIGITS) + 64):
            return int((self.ball().real + 0.5).mid().floor().unique_fmpz())

    @cached_property
    def rough(self) -> complex:
        return rough(self.exact)


class Theta(Constant):
    """One exact value of theta."""

    def within_limit(self) -> bool:
        return abs(self.rough) <= limits.THETA

    def real_exponential(self, k: int) -> bool:
        """Tell whether e^(k theta) is proved to be real, as z is for a real Lambda of either sign."""
        if self.real:
            return True
        if abs(sin(k * self.rough.imag)) > 1e-6:  # far more than the rounding of a double, so algebra is spared
            return False
        return proved_zero(sp.im(sp.exp(k * self.exact)))


class Inputs:
    """The equation, with numbers for all its moduli."""

    def __init__(
        self,
        c: tuple[sp.Expr, ...],
        b: sp.Expr,
        roots: tuple[sp.Expr, ...] | None = None,
        masses: tuple[sp.Expr, ...] = (),
    ) -> None:
        """`c` holds c_0..c_N, and `roots` the roots if they were given."""
        self.N = len(c) - 1
        self.r = self.N - 1
        self.moduli = [Constant(c_a) for c_a in c]
        self.masses = [Constant(M) for M in masses]
        self.n = self.N - sp.Rational(len(masses), 2)
        self.coupling = Constant(b)
        self._roots = roots
        self.exact_c = tuple(sp.S.Zero if x.zero else x.exact for x in self.moduli)
        self.unit_coupling = b == 1  # the equation has decided that
        self.real_moduli = all(x.real for x in (*self.moduli, *self.masses))
        # With each root its negative. No use is made of the symmetries that masses may leave.
        self.symmetric = not masses and all(c_a.zero for c_a in self.moduli[1::2])

    @cached_property
    def alternating(self) -> bool:
        """Tell whether the c_a are real and imaginary by turns, so that with each root -conj(root) is one."""
        even, odd = self.moduli[::2], self.moduli[1::2]
        return not self.masses and all(x.real for x in even) and all(x.zero or proved_zero(x.exact, sp.re) for x in odd)

    @property
    def self_adjoint(self) -> bool:
        """Tell whether chi(d/dy) is self-adjoint on the line."""
        return self.N % 2 == 0 and self.alternating

    def real_Q(self, a: int) -> bool:
        """Tell whether Q_a is real at a real theta."""
        return self.real_moduli or (2 * a == self.N and self.self_adjoint)

    def c(self) -> list[acb]:
        """Return c_0..c_N."""
        return [c_a.ball() for c_a in self.moduli]

    def with_last(self, z: acb, sign: int) -> "Inputs":
        """Return the same inputs with c_N exactly the sign times the midpoint of a ball."""
        return Inputs((*(c.exact for c in self.moduli[:-1]), sign * midpoint(z)), self.coupling.exact)

    @cached_property
    def mirrored(self) -> "Inputs":
        """The inputs with the opposite roots and masses."""
        c = tuple((-1) ** a * c_a.exact for a, c_a in enumerate(self.moduli))
        roots = self._roots and tuple(-root for root in reversed(self._roots))
        return Inputs(c, self.coupling.exact, roots, tuple(-M.exact for M in self.masses))

    def b(self) -> arb:
        return self.coupling.ball().real

    def alpha(self) -> arb:
        return as_ball(alpha(self.coupling.exact)).real

    def real_roots(self, bits: int) -> list[arb] | None:
        """Return the roots in falling order, each within 2^-bits; None if one of them is not real."""
        return real_roots(self.exact_c, self._roots, bits)

    def complex_roots(self, bits: int) -> list[acb]:
        return complex_roots(self.exact_c, self._roots, bits)

    @cached_property
    def exact_roots(self) -> tuple[sp.Expr, ...] | None:
        return self._roots or exact_roots(self.exact_c)

    @cached_property
    def has_real_roots(self) -> bool:
        return self.real_roots(64) is not None

    @property
    def rough_b(self) -> float:
        return self.coupling.rough.real

    @cached_property
    def rough_roots(self) -> list[complex]:
        """Return rough roots by falling real part. Absurd sizes are capped."""
        c = [c_a.rough for c_a in self.moduli]
        if not (np.abs(c) < _HUGE).all():
            return [complex(_ABSURD_ROOT)] * self.r + [complex(-_ABSURD_ROOT)]
        return sorted(map(complex, np.roots(c)), key=lambda z: -z.real)

    @cached_property
    def sharp_roots(self) -> list[complex]:
        """Return the roots in no order. Unlike the rough ones, they are good to a double even if they are equal."""
        with precision(_SHARP_BITS * (self.N + 1)):
            if self._roots:
                return [complex(enclose(root)) for root in self._roots]
            chi = acb_poly(self.c()[::-1])
            return [*map(complex, roots_of(chi, tolerance=arb(2) ** -_SHARP_BITS))]

    @property
    def root_size(self) -> float:
        return max(map(abs, self.rough_roots))


def inputs_of(equation: Mathieu) -> Inputs:
    return Inputs(chi_coefficients(equation), equation.b, equation.roots, equation.masses)


def require_affordable(task: str, points: Sequence[Theta], seconds: Callable[[Theta], float]) -> float:
    """Return the seconds for all points.

    They are refused before any work is done if they, or those for one point, are too many.
    """
    times, allowed = [seconds(x) for x in points], limits.allowed_seconds()
    for x, time in zip(points, times):
        if not time <= allowed:  # only then, as printing theta is slow
            remedy = "choose a smaller |theta|, smaller moduli or fewer digits"
            limits.require_time(time, f"{task} at theta={quote(x.exact)}", remedy)
    limits.require_time(sum(times), f"{task} at {len(points)} points", "take fewer, or ask for fewer digits")
    return sum(times)
