"""Python's and mpmath's numbers as the other side of a Number's arithmetic and comparisons."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

Part = Decimal | Fraction | float  # these compare exactly with one another
Box = tuple[tuple[int, int], ...]  # a ball, as mantissa and exponent of each midpoint and radius


def _part(x: Any) -> Part | None:
    if isinstance(x, numbers.Rational):
        return Fraction(int(x.numerator), int(x.denominator))
    if isinstance(x, Decimal):
        return x if x.is_finite() else float(x)
    if hasattr(x, "_mpf_"):
        sign, mantissa, exponent, _ = x._mpf_
        return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent) if mantissa else float(x)
    return float(x) if isinstance(x, numbers.Real) else None


def parts_of(x: object) -> tuple[Part, Part] | None:
    """The real and imaginary parts. None for anything else, and for sympy's objects, which have their own rules."""
    if isinstance(x, sp.Basic) or not isinstance(x, numbers.Number):
        return None
    real, imaginary = (_part(getattr(x, name, None)) for name in ("real", "imag"))
    return None if real is None or imaginary is None else (real, imaginary)


def _real_ball(x: Part) -> arb:
    if isinstance(x, Fraction):
        return arb(fmpq(x.numerator, x.denominator))
    if isinstance(x, Decimal):
        return arb(str(x))
    # As for any input, a float that a short decimal rounds to is that decimal. Any other is good to its last bit.
    return arb(short) if float(short := f"{x:.12g}") == x else arb(x, abs(x) * 2.0**-53)


def ball_of(parts: tuple[Part, Part]) -> acb:
    return acb(*map(_real_ball, parts))


def boxed(z: acb) -> Box:
    exact = (x for part in (z.real, z.imag) for x in (part.mid(), part.rad()))
    return tuple((int(mantissa), int(exponent)) for mantissa, exponent in map(arb.man_exp, exact))


def unboxed(box: Box) -> acb:
    return acb(arb(box[0], box[1]), arb(box[2], box[3]))
