"""Whatever a Python caller passes as a value or an option, made exact and checked."""

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from math import inf, prod
from typing import Any, NamedTuple, SupportsComplex, SupportsFloat, SupportsIndex

import sympy as sp
from flint import acb, arb, fmpq, fmpz
from mpmath import libmp

from symtba import limits
from symtba.balls.decisions import is_zero, same_branch
from symtba.balls.enclosures import ball
from symtba.balls.precision import doubling, precision
from symtba.errors import InputError, quote
from symtba.number import Number, as_rational, enclosure, rounded
from symtba.number.operands import as_binary, short_decimal
from symtba.reading.parser import parse
from symtba.reading.symbols import require_free
from symtba.reading.text import plain, split_list
from symtba.sympy_state import precision_of

# What the public functions take: text, or a number of Python, sympy, mpmath, numpy, FLINT or this package.
Scalar = str | complex | SupportsFloat | SupportsComplex
Scalars = Scalar | Iterable[Scalar]
Whole = SupportsIndex | str


_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,4})?"


class Value(NamedTuple):
    exact: sp.Expr
    digits: int | None = None  # how far to trust a value that came from a rounded float or Number
    decimal: str = ""  # the value as it was typed, if that was a decimal


def read(value: Any, name: str) -> Value:
    """Read one finite value as a sympy expression without floats."""
    if isinstance(value, arb | acb) and not value.is_exact():
        if not value.is_finite():
            raise InputError(f"{name} is not finite; give a finite number")
        value = rounded(acb(value), limits.SOLVER_DIGITS)
    if isinstance(value, sp.Basic | str | Decimal | Number) or not hasattr(value, "imag"):
        result = _read_part(value, name)
    else:
        real, imaginary = _read_part(value.real, name), _read_part(value.imag, name)
        result = Value(real.exact + sp.I * imaginary.exact, trusted_digits([real, imaginary]))
    if isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value}")
    _validate(result.exact, name)
    return result._replace(decimal=_as_typed(value, result))


def _as_typed(value: object, read_as: Value) -> str:
    """Return the text of a real or complex decimal, and nothing for any other value."""
    if not isinstance(value, str | Decimal | float | complex) or (read_as.digits and not isinstance(value, float)):
        return ""
    text = str(value).strip("() ") if isinstance(value, complex) else plain(str(value)).strip()
    text = re.sub(r" *([-+]) *", r"\1", re.sub(r"[ *]*[IJj]$|[ *]+i$", "i", text)).replace("E", "e").removeprefix("+")
    is_decimal = re.fullmatch(rf"-?{_DECIMAL}|(-?{_DECIMAL}[-+]|-?)({_DECIMAL})?i", text) and re.search("[.e]", text)
    return text if is_decimal else ""


def listed(values: Any, name: str, most: int) -> list[Any]:
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        return [values]
    if len(values := list(islice(values, most + 1))) > most:
        raise InputError(f"{name} is over the limit of {most} values; give fewer")
    return values


def read_many(values: Any, name: str) -> list[Value]:
    """Read a list, an array, one value, or text with commas."""
    items = split_list(values) if isinstance(values, str) else values
    return [read(value, name) for value in listed(items, name, limits.LIST_LENGTH)]


def trusted_digits(values: Iterable[Value]) -> int | None:
    return min((value.digits for value in values if value.digits), default=None)


def require_digits(trusted: int | None, digits: int) -> None:
    if trusted is not None and digits > trusted:
        raise InputError(
            f"a value came as a rounded float, good to {trusted} digits, but {digits} are asked; "
            'pass it exactly, as in "1/3" or Fraction(1, 3)'
        )


def read_number(value: Scalar, name: str, digits: int) -> sp.Expr:
    exact, trusted, _ = read(value, name)
    require_digits(trusted, digits)
    if exact.free_symbols:
        raise InputError(f"{name}={quote(exact)} has a symbol; give a number")
    return exact


def whole(value: Any, name: str, least: int, most: int) -> int:
    """Read an integer option within its limits."""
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
        floats = {x: _from_binary(x._mpf_, precision_of(x), name) for x in value.atoms(sp.Float)}
        value = value.as_expr() if isinstance(value, sp.AlgebraicNumber) else value
        return Value(value.xreplace({x: v.exact for x, v in floats.items()}), trusted_digits(floats.values()))
    if isinstance(value, Number):
        return _from_number(value, name)
    if isinstance(value, numbers.Rational | fmpq | fmpz):
        return Value(sp.Rational(int(value.numerator), int(value.denominator)))
    if hasattr(value, "_mpf_") or (isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio")):
        if value != value or abs(value) == float("inf"):
            raise InputError(f"{name}={value} is not finite; give a finite number")
        return _from_binary(*as_binary(value), name)
    if getattr(value, "ndim", None) == 0 and value[()] is not value and not isinstance(value[()], type(value)):
        return read(value[()], name)
    raise InputError(f"{name} must be a number or text, not of type {type(value).__name__}")


def _from_number(number: Number, name: str) -> Value:
    """Return its decimal, trusted as far as its error allows."""
    z = enclosure(number)
    size = abs(z.mid()) if not z.mid().is_zero() else arb(1)
    if abs(size.log_base(10)) > limits.VALUE_DIGITS:
        raise InputError(f"{name} is over the limit of {limits.VALUE_DIGITS} digits for a value; use a smaller number")
    if not number.error:
        return Value(as_rational(number))
    digits = int(float((size / arb(number.error)).log_base(10)))
    if digits < 1:
        raise InputError(f"{name}={quote(repr(number))} has no certain digit; give a sharper number")
    return Value(as_rational(number), digits)


def _from_binary(x: tuple, bits: int, name: str) -> Value:
    """A float that a short decimal rounds to, like 0.1, is that decimal. Any other is marked as rounded."""
    if short := short_decimal(x, bits):
        return Value(parse(short, name))
    digits = libmp.prec_to_dps(bits)
    return Value(parse(libmp.to_str(x, digits + 2), name), digits)


def _validate(x: sp.Expr, name: str) -> None:
    if x.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
        raise InputError(f"{name} is not finite; give a finite number")
    if any(max(abs(n.p), n.q).bit_length() > 3.33 * limits.VALUE_DIGITS for n in x.atoms(sp.Rational)):
        raise InputError(f"{name} is over the limit of {limits.VALUE_DIGITS} digits for a value; use a smaller number")
    for symbol in x.free_symbols:
        require_free(str(symbol), name)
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
    """Return an upper bound on the number of terms in x multiplied out; infinite if any part is over the limit."""
    counts = [_terms(part) for part in x.args]
    if inf in counts:
        return inf
    if x.is_Pow and x.exp.is_Rational:
        count = sp.binomial(int(counts[0] + abs(x.exp)) - 1, int(counts[0]) - 1)
    else:
        count = sum(counts) if x.is_Add else prod(counts)
    return inf if count > limits.VALUE_TERMS else min(int(count), _degree(x))


def _degree(x: sp.Expr) -> float:
    """Bound the terms that are left once the radicals of x have merged, as those of (sqrt(2) - 1)^100 do."""
    radicals = {power for power in x.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)}
    plain = all(power.base.is_Rational and power.exp.is_Rational for power in radicals)
    if not plain or x.atoms(sp.Symbol, sp.NumberSymbol, sp.Function, sp.CRootOf):
        return inf
    return prod(int(power.exp.q) for power in radicals) * (2 if x.has(sp.I) else 1)


def expanded(x: sp.Expr) -> sp.Expr:
    if _terms(x) > limits.VALUE_TERMS:
        raise InputError(
            f"a modulus is over the limit of {limits.VALUE_TERMS} terms multiplied out; simplify the values"
        )
    return same_branch(sp.expand(x), x)


def read_node(node: Whole, r: int | sp.Symbol) -> int:
    a = whole(node, "node", 1, limits.RANK)
    if isinstance(r, int) and a > r:
        raise InputError(f"r={r} has no node {a}; choose one from 1 to {r}")
    return a
