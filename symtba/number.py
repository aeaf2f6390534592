"""A number with an error bound, rounded once to the digits that the bound supports."""

from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations

import mpmath
import sympy as sp
from flint import acb, arb
from mpmath import libmp

from symtba.balls import bits_for, precision

# A ball must be this many digits sharper than the request, so that rounding dominates the printed error.
GUARD_DIGITS = 2


@dataclass(frozen=True, repr=False)
class Number:
    """`value` (mpf or mpc) is within `error` (mpf) of the truth, and so is the text that str() gives."""

    _re: Decimal
    _im: Decimal | None
    _error: Decimal

    @property
    def value(self) -> mpmath.mpf | mpmath.mpc:
        if self._im is None:
            return mpmath.mp.make_mpf(_binary(self._re))
        return mpmath.mp.make_mpc((_binary(self._re), _binary(self._im)))

    @property
    def error(self) -> mpmath.mpf:
        return mpmath.mp.make_mpf(_binary(self._error))

    def __str__(self) -> str:
        text = strings(self)
        if "im" not in text:
            return text["re"]
        return f"{text['re']} {'-' if text['im'][0] == '-' else '+'} {text['im'].lstrip('-')}i"

    def __repr__(self) -> str:
        return f"{self} +/- {strings(self)['error']}"

    def _repr_latex_(self) -> str:
        text = f"{self} \\pm {strings(self)['error']}".split()
        return "$" + " ".join(map(latex_decimal, text)) + "$"

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    def _mpmath_(self, prec: int, rounding: str) -> mpmath.mpf | mpmath.mpc:
        return self.value

    def _sympy_(self) -> sp.Expr:
        # With two more places the rounding to binary stays within what the error has to spare.
        parts = [sp.Float(mpmath.mp.make_mpf(_binary(x)), _length(x) + 2) if x else 0 for x in (self._re, self._im)]
        return parts[0] + sp.I * parts[1]


def _length(x: Decimal) -> int:
    return len(x.as_tuple().digits)


def _binary(x: Decimal) -> tuple:
    sign, digits, place = x.as_tuple()
    bits = bits_for(len(digits)) + 40
    power = libmp.mpf_pow_int(libmp.from_int(10), int(place), bits + 20)
    return libmp.mpf_mul(libmp.from_int(int(Decimal((sign, digits, 0)))), power, bits, "n")


def _text(x: Decimal) -> str:
    # Decimal goes over to an exponent just where padding zeros would pose as digits.
    return str(x).lower().replace("e+", "e") if x else "0"


def strings(number: Number) -> dict[str, str]:
    """The decimal strings of the JSON form."""
    imaginary = {} if number._im is None else {"im": _text(number._im)}
    return {
        "re": _text(number._re),
        **imaginary,
        "error": f"{number._error:e}".replace("+", "") if number._error else "0",
    }


def as_rational(number: Number) -> sp.Expr:
    """The decimal that a Number prints, exactly."""
    re, im = (sp.Rational(*x.as_integer_ratio()) if x else sp.S.Zero for x in (number._re, number._im))
    return re + sp.I * im


def latex_decimal(text: str) -> str:
    mantissa, _, exponent = text.removesuffix("i").partition("e")
    return mantissa + (rf"\times 10^{{{exponent}}}" if exponent else "") + (r"\,i" if text.endswith("i") else "")


def enclosure(number: Number) -> acb:
    """The ball that a Number stands for, at the working precision."""
    radius = arb(0, arb(str(number._error)).upper())
    return acb(arb(str(number._re)) + radius, 0 if number._im is None else arb(str(number._im)) + radius)


def missing_digits(z: acb, digits: int, floor: int | arb = 0) -> float:
    """By how many digits z falls short of an error of 10^-digits max(floor, |z|); at most 0 if it does not."""
    if z.is_exact():
        return -float(digits)
    scale = z.abs_lower().max(floor)
    if not (z.is_finite() and scale > 0):
        return float("inf")
    return float((z.rad() / scale).log_base(10)) + digits + GUARD_DIGITS


def _decade(x: arb) -> int:
    return int(x.log_base(10).lower().floor().unique_fmpz())


def _decimal(mantissa: arb, place: int) -> Decimal:
    sign, digits, _ = Decimal(int(mantissa.unique_fmpz())).as_tuple()
    return Decimal((sign, digits, place))


def rounded(z: acb, digits: int, floor: int | arb = 0) -> Number:
    """z to an error of 10^-digits max(floor, |z|). A ball too wide for that gives only the digits it has."""
    if z.is_zero():
        return Number(Decimal(0), None, Decimal(0))
    with precision(bits_for(digits) + 128):
        scale = z.abs_lower().max(floor)
        places = [_decade(scale) - digits] if scale > 0 else []
        if not z.is_exact():
            places.append(_decade(3 * z.rad()) + 1)
        place = max(places)
        scaled = z / arb(10) ** place
        re, im = ((part.mid() + 0.5).mid().floor() for part in (scaled.real, scaled.imag))
        # In hundredths of the last digit; the one to spare covers the conversion to binary.
        error = (100 * abs(scaled - acb(re, im))).upper().ceil() + 1
        return Number(
            _decimal(re, place), None if z.imag.is_zero() else _decimal(im, place), _decimal(error, place - 2)
        )


def digits_agreed(numbers: list[Number], most: int, floor: int = 1) -> int:
    """Counted from max(floor, |value|), with the errors against them."""
    with precision(bits_for(most) + 128):
        balls = [enclosure(number) for number in numbers]
        worst = max((x - z).abs_upper() for x, z in combinations(balls, 2)) / balls[0].abs_lower().max(floor)
        if not worst.is_finite():
            return 0
        digits = -float(worst.upper().max(arb(10) ** (-most - 1)).log_base(10))
    return int(min(most, max(0, digits)))


def logarithm(Q: acb, digits: int, near: acb | int = 0) -> Number:
    """log Q, on the branch next to `near`."""
    with precision(bits_for(digits) + 128):
        turn = acb(0, acb(near).imag.mid())
        return rounded((Q * (-turn).exp()).log() + turn, digits, floor=1)


def widened(number: Number, truth: Number) -> Number:
    """The same digits, with an error that reaches `truth` too: for a value that has no accuracy of its own."""
    with precision(bits_for(max(_length(number._re), _length(truth._re))) + 128):
        distance = abs(enclosure(number) - enclosure(truth)).upper()
        place = _decade(distance) - 1 if distance > 0 else 0
        return replace(number, _error=_decimal((distance / arb(10) ** place).upper().ceil(), place))
