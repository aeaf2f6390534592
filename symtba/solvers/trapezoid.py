"""The trapezoid rule for the integrals of a TBA, when the exact functions are put in.

Its variable is t, with x = t - e^(knee - t), so that the integrands fall double exponentially at both ends.
"""

from math import floor, pi
from typing import NamedTuple

from flint import acb, arb

from symtba.balls.precision import working_bits

_CAUTION = 1.5  # halving the step squares the error, and the estimate counts only on this power


class Rule(NamedTuple):
    step: float
    knee: float
    first: int
    last: int

    def x(self, t: float) -> arb:
        return t - (self.knee - arb(t)).exp()

    def slope(self, t: float) -> arb:
        return 1 + (self.knee - arb(t)).exp()

    def t(self, x: acb) -> acb:
        return x + (self.knee - x).exp().lambertw()

    def halved(self) -> "Rule":
        return Rule(self.step / 2, self.knee, 2 * self.first - 1, 2 * self.last + 1)


def step_for(strip: float, exponent: float) -> float:
    """Return a step for the estimated error e^-exponent, if the integrand is analytic this far from the line."""
    return 2.0**-10 * floor(2**10 * _CAUTION * pi * strip / exponent)


def with_error(fine: acb, coarse: acb, unit: arb, digits: int) -> acb:
    """Estimate the error from the rule with twice the step. Its floor stands for the ends that are cut off."""
    scale = abs(fine).upper().max(unit)
    gap = abs(fine.mid() - coarse.mid()).upper() / scale + arb(2) ** -working_bits()
    error = arb(0, (scale * (gap**_CAUTION + arb(10) ** -(digits + 2) / 2)).upper())
    return fine + acb(error, error)
