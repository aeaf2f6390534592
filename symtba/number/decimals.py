"""Decimals whose last place means something: to binary, from balls, and as text."""

import re
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal, localcontext

from flint import arb
from mpmath import libmp

from symtba.balls.precision import bits_for
from symtba.errors import InputError

EXACT = Context(MAX_PREC, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX)  # in place of the caller's
_SPEC = re.compile(
    r"(?P<align>.?[<>=^])?(?P<sign>[-+ ]?)(?P<zero>0?)(?P<width>\d*)(?P<group>,?)"
    r"(?:\.(?P<precision>\d+))?(?P<type>[eEfFgG%]?)"
)


def length(x: Decimal) -> int:
    return len(x.as_tuple().digits)


def binary(x: Decimal) -> tuple:
    sign, digits, place = x.as_tuple()
    bits = bits_for(len(digits)) + 64
    power = libmp.mpf_pow_int(libmp.from_int(10), int(place), bits + 20)
    return libmp.mpf_mul(libmp.from_int(int(Decimal((sign, digits, 0)))), power, bits, "n")


def plain_text(x: Decimal) -> str:
    # Decimal goes over to an exponent just where padding zeros would pose as digits.
    return str(x).lower().replace("e+", "e") if x else "0"


def decade(x: arb) -> int:
    return int(x.log_base(10).lower().floor().unique_fmpz())


def to_decimal(mantissa: arb, place: int) -> Decimal:
    if abs(place) > MAX_EMAX // 2:
        size = "large" if place > 0 else "small"
        raise InputError(f"a result is too {size} to write, as its exponent has over 17 digits; choose smaller values")
    sign, digits, _ = Decimal(int(mantissa.unique_fmpz())).as_tuple()
    return Decimal((sign, digits, place))


def place_of(x: Decimal) -> int:
    return int(x.as_tuple().exponent)


def _cut(x: Decimal, kind: str, precision: str | None, *, exact: bool) -> str:
    """Return the precision and type of a format spec, such that no digit is shown that x lacks."""
    if exact:
        return f".{precision}{kind}" if precision else kind
    places = -place_of(x) - (2 if kind == "%" else 0)
    if kind in ("f", "F", "%") and places < 0:  # it would be padded with zeros
        return "e"
    has = places if kind in ("f", "F", "%") else length(x) - (1 if kind in ("e", "E") else 0)
    return f".{has if precision is None else min(has, int(precision))}{kind or 'g'}"


def formatted(real: Decimal, imaginary: Decimal | None, spec: str, *, exact: bool) -> str:
    if not (parts := _SPEC.fullmatch(spec)):
        raise ValueError(f"a Number has no format {spec!r}; use one such as .20f, .5e or >30")
    align, sign, zero, width, group, precision, kind = parts.groups()

    def part(x: Decimal, sign: str) -> str:
        cut = _cut(x, kind, precision, exact=exact)
        if kind == "%" and cut == "e":
            return format(x.scaleb(2), f"{sign}e") + "%"
        return format(x, f"{sign}{group}{cut}")

    with localcontext(EXACT):
        if imaginary is not None:
            second = part(imaginary, "+")
            text = f"{part(real, sign)} {second[0]} {second[1:]}i"
        elif (text := part(real, sign)).endswith("%") and "e" in text:
            text = text.zfill(int(width)) if zero and width else text
        else:
            return format(real, f"{align or ''}{sign}{zero}{width}{group}{_cut(real, kind, precision, exact=exact)}")
    return format(text, f"{(align or '>').replace('=', '>')}{width}")
