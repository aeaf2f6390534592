"""One quantity by several routes, and the verdict on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from symtba.balls import bits_for, precision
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


def row(quantity: str, label: sp.Expr, digits: int, routes: Mapping[str, Number]) -> Row:
    agreed = digits_agreed(list(routes.values()), digits + 1)
    with precision(bits_for(digits) + 128):
        # A gap beyond the stated errors is a failure too, however far down it shows.
        within_errors = all(enclosure(x).overlaps(enclosure(z)) for x, z in combinations(routes.values(), 2))
    return Row(quantity, Frozen(routes), agreed, digits, agreed >= digits and within_errors, label)
