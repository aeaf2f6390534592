"""One quantity by several routes, and the verdict on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import sympy as sp
from flint import acb, arb

from symtba.balls import bits_for, precision
from symtba.number import Number, enclosure, rounded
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


def digits_agreed(numbers: list[Number], most: int) -> int:
    """Counted from max(1, |value|), with the errors against them."""
    with precision(bits_for(most) + 128):
        balls = [enclosure(number) for number in numbers]
        worst = max((x - z).abs_upper() for x, z in combinations(balls, 2)) / balls[0].abs_lower().max(1)
        digits = -float(worst.upper().max(arb(10) ** (-most - 1)).log_base(10))
    return int(min(most, max(0, digits)))


def row(quantity: str, label: sp.Expr, digits: int, routes: Mapping[str, Number]) -> Row:
    agreed = digits_agreed(list(routes.values()), digits + 1)
    with precision(bits_for(digits) + 128):
        # A gap beyond the stated errors is a failure too, however far down it shows.
        within_errors = all(enclosure(x).overlaps(enclosure(z)) for x, z in combinations(routes.values(), 2))
    return Row(quantity, Frozen(routes), agreed, digits, agreed >= digits and within_errors, label)


def logarithm(Q: acb, digits: int, near: acb | int = 0) -> Number:
    """log Q, on the branch next to `near`."""
    with precision(bits_for(digits) + 128):
        turn = acb(0, acb(near).imag.mid())
        return rounded((Q * (-turn).exp()).log() + turn, digits, floor=1)
