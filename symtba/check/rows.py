"""One quantity by several routes, and the verdict on it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from symtba.balls.precision import bits_for, precision
from symtba.number import Number, enclosure
from symtba.number.agreement import digits_agreed
from symtba.result import Frozen


@dataclass(frozen=True)
class Row:
    """One quantity by several routes. Digits count from max(1, |value|), and the routes' errors count against them."""

    quantity: str
    routes: Mapping[str, Number]
    digits_agreed: int
    digits_required: int
    passed: bool
    _label: sp.Expr
    sample: int | None = None


def within_errors(numbers: Iterable[Number], digits: int) -> bool:
    """Tell whether each number is within the stated errors of every other."""
    with precision(bits_for(digits) + 128):
        return all(x.overlaps(z) for x, z in combinations(map(enclosure, numbers), 2))


def row(quantity: str, label: sp.Expr, digits: int, routes: Mapping[str, Number], equal: bool = True) -> Row:
    """Compare the routes. A gap beyond their errors is a failure too, however far down it shows.

    Exact routes must also be `equal` as formulas, so that even the smallest term of a long one counts.
    """
    agreed = digits_agreed(list(routes.values()), digits + 1)
    passed = equal and agreed >= digits and within_errors(routes.values(), digits)
    return Row(quantity, Frozen(routes), agreed, digits, passed, label)
