"""What a float stands for, and other libraries' numbers as the other side of a Number's arithmetic."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath
import sympy as sp
from flint import acb, arb, fmpq
from mpmath import libmp

from symtba.balls.precision import working_bits
from symtba.sympy_state import precision_of

Part = Decimal | Fraction | float  # these compare exactly with one another; a float is infinite or not a number
Box = tuple[tuple[int, int], ...]  # a ball, as mantissa and exponent of each midpoint and radius
_DOUBLE_BITS = 53
_SIMPLE_DENOMINATOR = 10_000
_NUMPY_BITS = {2: 11, 4: 24, 16: 64}  # of its other floats, by their bytes
_FEWEST_BITS = 10  # a shorter mantissa is that of a round number, and no sign of a low precision


def as_binary(x: Any) -> tuple[tuple, int]:
    """Return a finite float of Python, numpy or mpmath as mpmath's tuple, with the bits to which it was rounded."""
    if hasattr(x, "_mpf_"):  # an mpf does not record its precision; its mantissa shows it
        return x._mpf_, max(_DOUBLE_BITS, x._mpf_[3])
    exact = libmp.from_rational(*map(int, x.as_integer_ratio()), 128)
    return exact, _NUMPY_BITS.get(getattr(x, "itemsize", 8), _DOUBLE_BITS)


def short_decimal(x: tuple, bits: int) -> str | None:
    """Return the short decimal that rounds to this float, as 0.1 does, if there is one.

    The float then stands for it.
    """
    digits = libmp.prec_to_dps(bits)
    text = libmp.to_str(x, max(digits - 3, min(digits, 4)))
    return text if libmp.from_str(text, bits, "n") == x else None


def as_fraction(x: sp.Float) -> sp.Rational:
    """Return the simple fraction that rounds to a float, such as 1/3, or else the decimal that it prints as.

    This is the rule inside a user's formula, which has no error to carry the rounding.
    """
    simple = sp.Rational(x).limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if sp.Float(simple, precision=precision_of(x)) == x else sp.Rational(str(x))


def _is_float(x: Any) -> bool:
    return not isinstance(x, numbers.Rational | Decimal)


def _part(x: Any) -> Part:
    if isinstance(x, Decimal):
        return x if x.is_finite() else float(x)
    if not _is_float(x):
        return Fraction(int(x.numerator), int(x.denominator))
    return Fraction(*map(int, libmp.to_rational(as_binary(x)[0]))) if x - x == 0 else float(x)


def _real_and_imaginary(x: object) -> tuple[Any, Any] | None:
    """Return both parts; None for anything but a number, and for sympy's objects, which have their own rules."""
    if isinstance(x, sp.Basic) or not isinstance(x, numbers.Number):
        return None
    real, imaginary = (getattr(x, name, None) for name in ("real", "imag"))
    return (real, imaginary) if all(isinstance(part, numbers.Real | Decimal) for part in (real, imaginary)) else None


def parts_of(x: object) -> tuple[Part, Part] | None:
    """Return both parts exactly, for a comparison."""
    return (parts := _real_and_imaginary(x)) and (_part(parts[0]), _part(parts[1]))


def _real_ball(x: Any) -> arb:
    if isinstance(x, mpmath.mp.constant):  # such as mpmath.pi, which knows all its digits
        x = mpmath.mp.make_mpf(x.func(working_bits() + 8, "n"))
    if not isinstance(exact := _part(x), Fraction):
        return arb(str(exact)) if isinstance(exact, Decimal) else arb(exact)
    value = arb(fmpq(exact.numerator, exact.denominator))
    if not _is_float(x):
        return value
    binary, bits = as_binary(x)
    if short := short_decimal(binary, bits):
        return arb(short)
    if hasattr(x, "_mpf_") and binary[3] >= _FEWEST_BITS:  # mpmath may have run below a double's precision
        bits = binary[3]
    return value * (1 + arb(0, arb(2) ** -bits))


def ball_of(x: object) -> acb | None:
    """Return a ball for arithmetic, in which a rounded float is good to its last bit."""
    return (parts := _real_and_imaginary(x)) and acb(*map(_real_ball, parts))


def boxed(z: acb) -> Box:
    exact = (x for part in (z.real, z.imag) for x in (part.mid(), part.rad()))
    return tuple((int(mantissa), int(exponent)) for mantissa, exponent in map(arb.man_exp, exact))


def unboxed(box: Box) -> acb:
    return acb(arb(box[0], box[1]), arb(box[2], box[3]))
