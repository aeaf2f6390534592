"""Numbers side by side."""

from collections.abc import Iterable
from itertools import combinations

from flint import acb, arb

from symtba.balls.enclosures import log_near
from symtba.balls.precision import bits_for, precision
from symtba.number import Number, enclosure, rounded
from symtba.number.decimals import decade, length, to_decimal

_WHOLE_DIGITS = 12  # more than a logarithm has before its decimal point


def digits_agreed(numbers: list[Number], most: int, floor: int | arb = 1) -> int:
    """Count the digits that agree from max(floor, |value|), with the errors against them."""
    with precision(bits_for(most) + 128):
        balls = [enclosure(number) for number in numbers]
        worst = max((x - z).abs_upper() for x, z in combinations(balls, 2)) / balls[0].abs_lower().max(floor)
        if not worst.is_finite():
            return 0
        digits = -float(worst.upper().max(arb(10) ** (-most - 1)).log_base(10))
    return int(min(most, max(0, digits)))


def within_errors(numbers: Iterable[Number], digits: int) -> bool:
    """Tell whether each number is within the stated errors of every other."""
    with precision(bits_for(digits) + 128):
        return all(x.overlaps(z) for x, z in combinations(map(enclosure, numbers), 2))


def logarithm(Q: acb, digits: int, near: acb | int = 0) -> Number:
    """Return log Q, on the branch next to `near`."""
    with precision(bits_for(digits) + 128):
        turn = acb(0, acb(near).imag.mid())
        return rounded(log_near(Q, turn), digits, floor=1)


def logarithm_shown(number: Number) -> Number | None:
    """Return the logarithm with all the digits that it has, or None if the number may be zero.

    Its imaginary part is the phase of the decimal shown, from -pi to pi.
    """
    digits = max(length(number._re), length(number._im or number._re)) + _WHOLE_DIGITS
    with precision(bits_for(digits) + 128):
        z = enclosure(number)
        if z.contains(0):
            return None
        return rounded(z.log(), digits, floor=1) if z.imag.is_zero() else logarithm(z, digits, z.mid().log())


def widened(number: Number, truth: Number) -> Number:
    """Return the same digits, with an error that reaches `truth` too: for a value that has no accuracy of its own."""
    with precision(bits_for(max(length(number._re), length(truth._re))) + 128):
        gap = abs(enclosure(number) - enclosure(truth)).upper()
        place = decade(gap) - 1 if gap > 0 else 0
        return Number(number._re, number._im, to_decimal((gap / arb(10) ** place).upper().ceil(), place))
