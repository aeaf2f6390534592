"""The turning points and the poles of an equation that is rational in y or in one exponential."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from flint import acb, arb

from symtba.balls.enclosures import log_off_the_cut
from symtba.balls.polynomials import groups, roots_of
from symtba.exact.any_ode.differentials import Differentials
from symtba.solvers.coefficients import Coefficients
from symtba.solvers.inputs import as_ball


def periods_between(z: complex, y: complex, period: complex) -> int:
    """Return the number of periods that takes z nearest to y."""
    return round(((y - z) / period).real)


def images(points: Iterable[complex], y: complex, period: complex) -> list[complex]:
    """Return the image of each point that is nearest to y, and its two neighbours."""
    return [z + (periods_between(z, y, period) + k) * period for z in points for k in (-1, 0, 1)]


class Places(NamedTuple):
    """The points, each once. With an exponential they are those of one `period`, and repeat with it."""

    turning_points: list[acb]
    poles: list[acb]
    period: acb | None

    def near(self, y: complex) -> list[complex]:
        """Return the places, with their next images if they repeat, by their distance from y."""
        found = [complex(z) for z in (*self.turning_points, *self.poles)]
        if self.period is not None:
            found = images(found, y, complex(self.period))
        return sorted(found, key=lambda z: abs(z - y))


def _zeros(primes: Iterable[int], coefficients: Coefficients, rate: acb | None) -> list[acb]:
    zeros = []
    for prime in sorted(primes):
        (polynomial,) = coefficients.prime(prime).terms.values()
        if rate is None:
            zeros += roots_of(polynomial) if not polynomial[0].is_zero() else [acb(0)]
        elif not polynomial[0].is_zero():  # an exponential has no zero
            zeros += [log_off_the_cut(x) / rate for x in roots_of(polynomial)]
    distinct = [reduce(acb.union, (zeros[i] for i in group)) for group in groups(zeros)]
    return sorted(distinct, key=lambda z: (round(float(z.real), 9), float(z.imag)))


def places(differentials: Differentials) -> Places:
    """Return them at the working precision. For an equation that is not rational none is known."""
    if differentials.x is None:
        return Places([], [], None)
    coefficients = Coefficients(differentials)
    rate = None if differentials.rate == 0 else as_ball(differentials.rate)
    found = (_zeros(primes, coefficients, rate) for primes in (differentials.turning_points, differentials.poles))
    turning_points, poles = found
    return Places(turning_points, poles, None if rate is None else acb(0, 2 * arb.pi()) / rate)
