"""Exact numbers as decimals: for CSV, and for a theta that is too long to show."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp

from symtba.export.formulas.line import Text
from symtba.number import strings
from symtba.numeric.arguments import evaluate

_LONGEST = 12  # characters of a theta that is shown as it is
_FEWEST_DIGITS, _DIGITS_IN_A_COLUMN, _MOST_DIGITS = 6, 12, 18


@lru_cache(maxsize=1024)  # the values of a grid come again and again
def decimal_parts(x: sp.Expr, digits: int) -> tuple[str, str]:
    """Return the real and imaginary parts to about `digits` digits of the modulus, without trailing zeros."""
    if x.is_infinite:  # the theta of Lambda = 0
        return "-inf", "0"
    parts = strings(evaluate(x, digits - 1))
    real, imaginary = (parts.get(key, "0").partition("e") for key in ("re", "im"))
    return _trimmed(*real), _trimmed(*imaginary)


def _trimmed(mantissa: str, e: str, exponent: str) -> str:
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + e + exponent


def is_long(x: sp.Expr) -> bool:
    return len(Text()(x)) > _LONGEST


def _short(x: sp.Expr, digits: int) -> tuple[str, bool]:
    if x.is_infinite:
        return "", True  # it has no decimals, and is short as it is
    real, imaginary = decimal_parts(x, digits)
    text = real if imaginary == "0" else f"{real} {'-' if imaginary[0] == '-' else '+'} {imaginary.lstrip('-')}i"
    return text, sp.expand(x) != sp.Rational(real) + sp.I * sp.Rational(imaginary)


def shortened(points: Sequence[sp.Expr]) -> list[tuple[str, bool]]:
    """Write the points with as few digits as tell them apart, and tell for each whether it is rounded.

    Decimals, as a user types them, are written whole. A column has less room for them than a sentence.
    """
    texts = [_short(x, _MOST_DIGITS if len(points) == 1 else _DIGITS_IN_A_COLUMN) for x in points]
    if not any(rounded for _, rounded in texts):
        return texts
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1, 3):
        texts = [_short(x, digits) for x in points]
        if len({text for text, _ in texts}) == len(set(points)):
            break
    return texts
