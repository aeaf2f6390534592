"""One quantity by several routes, and the verdict on it."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symtba.number import Number
from symtba.number.agreement import digits_agreed, within_errors
from symtba.result import Frozen


@dataclass(frozen=True)
class Row:
    """One quantity, as several independent routes give it.

    Attributes:
        quantity: its name, such as "q_1^(2)" or "log Q_1(0)".
        routes: its value by each route. These are "formula", "wkb", "recursion", "operators", "kernel", "tba", "ode",
            "floquet", "fit" and "substitution".
        digits_agreed: the digits on which all routes agree, counted from max(1, |value|). Their errors count against
            this.
        digits_required: the digits that the row needs to pass.
        passed: whether the routes agree to those digits, and within their errors.
        sample: the place of its values in `Check.samples`, or None if the equation has no symbols.
    """

    quantity: str
    routes: Mapping[str, Number]
    digits_agreed: int
    digits_required: int
    passed: bool
    _label: sp.Expr
    sample: int | None = None
    _summed_to: int | None = None  # the order of the last term, if its first route sums a series


def row(quantity: str, label: sp.Expr, digits: int, routes: Mapping[str, Number], *, equal: bool = True) -> Row:
    """Compare the routes. A gap beyond their errors is a failure too, however far down it shows.

    Exact routes must also be `equal` as formulas, so that even the smallest term of a long one counts.
    """
    agreed = digits_agreed(list(routes.values()), digits + 1)
    passed = equal and agreed >= digits and within_errors(routes.values(), digits)
    return Row(quantity, Frozen(routes), agreed, digits, passed, label)
