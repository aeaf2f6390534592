"""Whatever a Python caller passes as a value or an option, made exact and checked."""

import keyword
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import sympy as sp
from mpmath import libmp

from symtba import limits
from symtba.balls import ball, doubling, is_zero, precision
from symtba.errors import InputError, quote
from symtba.reading.parser import parse, split_list

# Letters that the formulas and their exports use for something else.
_TAKEN = re.compile(
    r"[mqrtuy]|theta|alpha|omega|hbar|order|digits|node|equation|explicit|formulas|charges|(lambda|u|h)\d+"
)


class Value(NamedTuple):
    exact: sp.Expr
    digits: int | None = None  # how far to trust a value that came from a rounded binary float


def read(value: Any, name: str) -> Value:
    """One finite value as a sympy expression without floats."""
    if isinstance(value, sp.Basic | str | Decimal) or not hasattr(value, "imag"):
        result = _read_part(value, name)
    else:
        real, imaginary = _read_part(value.real, name), _read_part(value.imag, name)
        result = Value(real.exact + sp.I * imaginary.exact, trusted_digits([real, imaginary]))
    if isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value}")
    _validate(result.exact, name)
    return result


def read_many(values: Any, name: str) -> list[Value]:
    """A list, an array, one value, or text with commas."""
    if isinstance(values, str):
        values = split_list(values)
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        values = [values]
    values = list(values)
    if len(values) > limits.LIST_LENGTH:
        raise InputError(f"{name} is over the limit of {limits.LIST_LENGTH} values; give fewer")
    return [read(value, name) for value in values]


def trusted_digits(values: Iterable[Value]) -> int | None:
    return min((value.digits for value in values if value.digits), default=None)


def require_digits(trusted: int | None, digits: int) -> None:
    if trusted is not None and digits > trusted:
        raise InputError(
            f"a value came as a rounded float, good to {trusted} digits, but {digits} are asked; "
            'pass it exactly, as in "1/3" or Fraction(1, 3)'
        )


def read_thetas(thetas: Any, implied: sp.Expr | None, digits: int) -> list[sp.Expr]:
    """The points asked for, after the one that Lambda implies. A string is one point: its comma may be decimal."""
    values = read_many([thetas] if isinstance(thetas, str) else thetas, "theta")
    require_digits(trusted_digits(values), digits)
    for value in values:
        if value.exact.free_symbols:
            raise InputError(f"theta={quote(value.exact)} has a symbol; give a number")
    return ([] if implied is None else [implied]) + [value.exact for value in values]


def whole(value: Any, name: str, least: int, most: int) -> int:
    """An integer option within its limits."""
    number = read(value, name).exact
    if not number.is_Integer or number < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {quote(value)}")
    if number > most:
        raise InputError(f"{name}={quote(value)} is over the limit of {most}; choose a smaller one")
    return int(number)


def _read_part(value: Any, name: str) -> Value:
    if isinstance(value, str | Decimal):
        return Value(parse(str(value), name))
    if isinstance(value, sp.Expr):
        floats = {x: _from_binary(x._mpf_, x._prec, name) for x in value.atoms(sp.Float)}
        value = value.as_expr() if isinstance(value, sp.AlgebraicNumber) else value
        return Value(value.xreplace({x: v.exact for x, v in floats.items()}), trusted_digits(floats.values()))
    if isinstance(value, numbers.Rational):
        return Value(sp.Rational(int(value.numerator), int(value.denominator)))
    if hasattr(value, "_mpf_"):  # an mpf does not record its precision; its mantissa shows it
        return _from_binary(value._mpf_, max(53, value._mpf_[3]), name)
    if isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio"):
        if value != value or abs(value) == float("inf"):
            raise InputError(f"{name}={value} is not finite; give a finite number")
        bits = {2: 11, 4: 24, 16: 64}.get(getattr(value, "itemsize", 8), 53)  # numpy's other floats
        return _from_binary(libmp.from_rational(*map(int, value.as_integer_ratio()), 128), bits, name)
    if getattr(value, "ndim", None) == 0 and value[()] is not value and not isinstance(value[()], type(value)):
        return read(value[()], name)
    raise InputError(f"{name} must be a number or text, not of type {type(value).__name__}")


def _from_binary(x: tuple, bits: int, name: str) -> Value:
    """A float that a short decimal rounds to, like 0.1, is that decimal. Any other is marked as rounded."""
    digits = libmp.prec_to_dps(bits)
    short = parse(libmp.to_str(x, max(digits - 3, min(digits, 4))), name)
    if libmp.from_rational(int(short.p), int(short.q), bits, "n") == x:
        return Value(short)
    return Value(parse(libmp.to_str(x, digits + 2), name), digits)


def _validate(x: sp.Expr, name: str) -> None:
    if x.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
        raise InputError(f"{name} is not finite; give a finite number")
    if any(max(abs(n.p), n.q).bit_length() > 3.33 * limits.VALUE_DIGITS for n in x.atoms(sp.Rational)):
        raise InputError(f"{name} is over the limit of {limits.VALUE_DIGITS} digits for a value; use a smaller number")
    for symbol in x.free_symbols:
        text = str(symbol)
        legal = re.fullmatch("P|[a-z][A-Za-z0-9]*", text) and not keyword.iskeyword(text)
        if not legal or _TAKEN.fullmatch(text) or hasattr(sp, text):
            raise InputError(f"the symbol {quote(text)} in {name} would clash in the output; use one like x or a1")
    if x.free_symbols or x.is_Rational:
        return
    for bits in doubling(128, 2**14):
        with precision(bits):
            z = ball(x)
            if z.is_finite() and z.rel_accuracy_bits() > 60:
                return
    if not (z.is_finite() and is_zero(x)):
        raise InputError(f"{name}={quote(x)} lies on a pole or a branch cut; simplify it")


def _terms(x: sp.Expr) -> float:
    """An upper bound on the number of terms in x multiplied out."""
    counts = [_terms(part) for part in x.args]
    if x.is_Pow and x.exp.is_Rational:
        return min(1e9, float(sp.binomial(int(counts[0] + abs(x.exp)) - 1, int(counts[0]) - 1)))
    return min(1e9, sum(counts) if x.is_Add else float(sp.prod(counts)))


def expanded(x: sp.Expr) -> sp.Expr:
    if _terms(x) > limits.VALUE_TERMS:
        raise InputError(
            f"a modulus is over the limit of {limits.VALUE_TERMS} terms multiplied out; simplify the values"
        )
    return sp.expand(x)
