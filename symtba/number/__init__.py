"""A number with an error bound, rounded once to the digits that the bound supports."""

import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from typing import Any, SupportsIndex

import mpmath
import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls.precision import bits_for, precision
from symtba.number.decimals import EXACT, binary, decade, formatted, length, place_of, plain_text, to_decimal
from symtba.number.operands import Box, Part, ball_of, boxed, parts_of, unboxed

_EXACT_DIGITS = 30  # shown of a result of arithmetic that has no error at all


def _arithmetic(
    operation: Callable[[acb, acb], acb], *, reflected: bool = False
) -> Callable[["Number", Any], "Number"]:
    def method(self: "Number", other: Any) -> "Number":
        with precision(max(x._bits for x in (self, other) if isinstance(x, Number))):
            operands = self._ball(), other._ball() if isinstance(other, Number) else ball_of(other)
            if operands[1] is None:
                return NotImplemented
            return _result(operation(*(operands[::-1] if reflected else operands)))

    return method


def _function(function: Callable[[acb], acb]) -> Callable[["Number"], "Number"]:
    return lambda self: self._mapped(function)


def _ordering(relation: Callable[[Any, Any], bool]) -> Callable[["Number", Any], bool]:
    def method(self: "Number", other: Any) -> bool:
        if (parts := _parts(other)) is None:
            return NotImplemented
        if self._im or parts[1]:
            raise TypeError("complex numbers have no order; compare their real parts or their abs")
        return relation(self._re, Decimal.from_float(parts[0]) if isinstance(parts[0], float) else parts[0])

    return method


class Number:
    """A number with a bound on its error, rounded to the digits that this bound supports.

    The functions of this package return these; there is no need to make one. Arithmetic carries the error along,
    whatever mpmath's precision. Comparisons go by the decimal that is shown. `float`, `complex`, mpmath and sympy all
    take a Number.

    Attributes:
        value: an mpmath mpf or mpc with all its digits.
        error: an mpf. Both the value and the printed decimal lie within this distance of the truth.
        real: its real part, as a Number.
        imag: its imaginary part, as a Number.

    >>> import symtba
    >>> q = symtba.wkb(symtba.Mathieu(1, P=0), order=0, digits=5).q_numbers[-1]
    >>> q, float(q)
    (2.39628 +/- 6e-7, 2.39628)
    """

    _re: Decimal
    _im: Decimal | None
    _error: Decimal
    _box: Box | None = None  # the ball behind a result of arithmetic, so that roundings do not pile up

    # It is no dataclass, as pandas would then take it apart.
    def __init__(self, re: Decimal, im: Decimal | None, error: Decimal, box: Box | None = None) -> None:
        vars(self).update(_re=re, _im=im, _error=error, _box=box)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Number is immutable")

    @property
    def value(self) -> mpmath.mpf | mpmath.mpc:
        if self._im is None:
            return mpmath.mp.make_mpf(binary(self._re))
        return mpmath.mp.make_mpc((binary(self._re), binary(self._im)))

    @property
    def error(self) -> mpmath.mpf:
        return mpmath.mp.make_mpf(binary(self._error))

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

    def __format__(self, spec: str) -> str:
        return formatted(self._re, self._im, spec, exact=not self._error) if spec else str(self)

    def __eq__(self, other: object) -> bool:
        return NotImplemented if (parts := _parts(other)) is None else _parts(self) == parts

    def __hash__(self) -> int:
        # That of Python's own numbers, which wraps around for a complex one.
        half = 2 ** (sys.hash_info.width - 1)
        return (hash(self._re) + sys.hash_info.imag * hash(self._im or 0) + half) % (2 * half) - half

    def __bool__(self) -> bool:
        return bool(self._re or self._im)

    __lt__, __le__, __gt__, __ge__ = map(_ordering, (operator.lt, operator.le, operator.gt, operator.ge))
    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, reflected=True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, reflected=True)
    # numpy's functions call the methods of their names. The branches are the principal ones.
    exp, log, sqrt = map(_function, (acb.exp, acb.log, acb.sqrt))

    @property
    def _bits(self) -> int:
        return bits_for(max(length(self._re), length(self._im or self._re), _EXACT_DIGITS)) + 64

    def _ball(self) -> acb:
        return unboxed(self._box) if self._box else enclosure(self)

    def _mapped(self, function: Callable[[acb], acb | arb]) -> "Number":
        with precision(self._bits):
            return _result(acb(function(self._ball())))

    def __pos__(self) -> "Number":
        return self

    def __neg__(self) -> "Number":
        box = self._box and self._mapped(operator.neg)._box
        return Number(EXACT.minus(self._re), self._im and EXACT.minus(self._im), self._error, box)

    def __abs__(self) -> "Number":
        if self._im is not None or not self._re:  # a 0 that is shown hides the sign of the ball behind it
            return self._mapped(abs)
        return -self if self._re < 0 else self

    @property
    def real(self) -> "Number":
        return self if self._im is None else Number(self._re, None, self._error)

    @property
    def imag(self) -> "Number":
        return _ZERO if self._im is None else Number(self._im, None, self._error)

    def conjugate(self) -> "Number":
        return self if self._im is None else Number(self._re, EXACT.minus(self._im), self._error)

    def __round__(self, places: SupportsIndex | None = None) -> Any:
        if places is None:
            return int(self._real_part().to_integral_value(context=EXACT))
        place = -operator.index(places)
        if place <= place_of(self._re) or not self._error:
            return self
        with precision(self._bits):
            return _at_place(self._ball(), place)

    def rint(self) -> "Number":
        """Round to an integer, as numpy's round asks."""
        return round(self, 0)

    def __int__(self) -> int:
        return int(self._real_part())

    def _real_part(self) -> Decimal:
        if self._im:
            raise TypeError("a complex Number is no integer; take its real part or its abs")
        return self._re

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    def _mpmath_(self, prec: int, rounding: str) -> mpmath.mpf | mpmath.mpc:
        return self.value

    def _sympy_(self) -> sp.Expr:
        # With two more places the rounding to binary stays within what the error has to spare.
        parts = [sp.Float(mpmath.mp.make_mpf(binary(x)), length(x) + 2) if x else 0 for x in (self._re, self._im)]
        return parts[0] + sp.I * parts[1]


_ZERO = Number(Decimal(0), None, Decimal(0))


def _parts(x: object) -> tuple[Part, Part] | None:
    return (x._re, x._im or Decimal(0)) if isinstance(x, Number) else parts_of(x)


def strings(number: Number) -> dict[str, str]:
    """Return the decimal strings of the JSON form."""
    imaginary = {} if number._im is None else {"im": plain_text(number._im)}
    return {
        "re": plain_text(number._re),
        **imaginary,
        "error": f"{number._error:e}".replace("+", "") if number._error else "0",
    }


def without_error(number: Number) -> str:
    """Return the digits alone, for a table, without an imaginary part of 0.

    A number that is only smaller than its error is given as that bound.
    """
    if number._im == 0 and number._re:
        return strings(number)["re"]
    return str(number) if number or not number._error else "<" + strings(number)["error"]


def last_place(number: Number) -> int:
    """Return the power of ten of the last digit that is shown."""
    return place_of(number._re)


def leading_place(number: Number) -> int:
    """Return the power of ten of the first digit."""
    return max((part.adjusted() for part in (number._re, number._im) if part), default=last_place(number))


def as_rational(number: Number) -> sp.Expr:
    """Return the decimal that a Number prints, exactly."""
    re, im = (sp.Rational(*x.as_integer_ratio()) if x else sp.S.Zero for x in (number._re, number._im))
    return re + sp.I * im


def latex_decimal(text: str) -> str:
    mantissa, _, exponent = text.removesuffix("i").partition("e")
    return mantissa + (rf"\times 10^{{{exponent}}}" if exponent else "") + (r"\,i" if text.endswith("i") else "")


def enclosure(number: Number) -> acb:
    """Return the ball that a Number stands for, at the working precision."""
    radius = arb(0, arb(str(number._error)).upper())
    return acb(arb(str(number._re)) + radius, 0 if number._im is None else arb(str(number._im)) + radius)


def _at_place(z: acb, place: int, box: Box | None = None) -> Number:
    scaled = z / arb(10) ** place
    re, im = ((part.mid() + 0.5).mid().floor() for part in (scaled.real, scaled.imag))
    # In hundredths of the last digit; the one to spare covers the conversion to binary.
    error = (100 * abs(scaled - acb(re, im))).upper().ceil() + 1
    imaginary = None if z.imag.is_zero() else to_decimal(im, place)
    return Number(to_decimal(re, place), imaginary, to_decimal(error, place - 2), box)


def rounded(z: acb, digits: int, floor: int | arb = 0) -> Number:
    """Round z to an error of 10^-digits max(floor, |z|). A ball too wide for that gives only the digits it has."""
    if z.is_zero():
        return _ZERO
    with precision(bits_for(digits) + 128):
        scale = z.abs_lower().max(floor)
        places = [decade(scale) - digits] if scale > 0 else []
        if not z.is_exact():
            places.append(decade(3 * z.rad()) + 1)
        return _at_place(z, max(places))


def _result(z: acb) -> Number:
    """Round a result of arithmetic down to the last place whose unit is no smaller than the radius."""
    if not z.is_finite():
        raise ZeroDivisionError("the result is not finite: an operand is not, or is zero within its error")
    if z.is_exact():
        return rounded(z, _EXACT_DIGITS)
    # One part can be exact and far larger than the other, as in 2^400 + ix.
    top = decade(z.abs_upper())
    place = max(decade(z.real.rad().max(z.imag.rad())) + 1, top - 2 * limits.DIGITS)
    with precision(bits_for(max(top - place, 0)) + 64):
        return _at_place(z, place, boxed(z))
