"""An operator applied to a sheet, as one fraction in x. This serves on the discriminant, where `reduction.py` fails.

With C = W(x), a product of m of the D_l turns x into (-1)^m (d/dC)^(m-1) (prod W^(l)/W'), by Lagrange's formula,
and Theta is C d/dC.
"""

from math import prod
from typing import NamedTuple

from flint import acb, acb_poly

from symtba.solvers.sheets.reduction import Operator, all_derivatives


class Fraction(NamedTuple):
    """The fraction numerator(x)/W'(x)^power."""

    numerator: acb_poly
    power: int


def _sum(f: Fraction, g: Fraction, slope: acb_poly) -> Fraction:
    power = max(f.power, g.power)
    return Fraction(f.numerator * slope ** (power - f.power) + g.numerator * slope ** (power - g.power), power)


def _d_dC(f: Fraction, slope: acb_poly) -> Fraction:
    return Fraction(f.numerator.derivative() * slope - f.numerator * slope.derivative() * f.power, f.power + 2)


def applied(operator: Operator, W: acb_poly) -> Fraction:
    derivatives = all_derivatives(W)
    slope, zero = derivatives[1], Fraction(acb_poly(), 0)
    by_power_of_theta = [zero] * max(len(in_theta) for in_theta in operator.values())
    for product, in_theta in operator.items():
        term = Fraction(prod(-derivatives[l] for l in product), 1)
        for _ in product[1:]:
            term = _d_dC(term, slope)
        for j, c in enumerate(in_theta.coeffs()):
            by_power_of_theta[j] = _sum(by_power_of_theta[j], Fraction(term.numerator * acb(c), term.power), slope)
    total = by_power_of_theta.pop()
    for coefficient in reversed(by_power_of_theta):  # Horner's rule in Theta
        derivative = _d_dC(total, slope)
        total = _sum(Fraction(W * derivative.numerator, derivative.power), coefficient, slope)
    return total
