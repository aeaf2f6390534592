"""The roots and the boundary data h_a and C_a as numbers, for the commands tba and derive."""

from functools import partial
from typing import NamedTuple

from symtba.balls.precision import bits_for, doubling, missing_digits, precision
from symtba.balls.signs import SignTest
from symtba.number import Number, rounded
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.boundary import boundary_balls

_MORE_BITS = 2**14


class Boundary(NamedTuple):
    """A C_a is None where equal real parts leave it undefined. All are empty if the order of the roots is open."""

    roots: tuple[Number, ...] = ()
    h: tuple[Number, ...] = ()
    C: tuple[Number | None, ...] = ()


def boundary_data(inputs: Inputs, digits: int) -> Boundary:
    """Return each with a proved error of at most 10^-digits max(1, |value|)."""
    number = partial(rounded, digits=digits, floor=1)
    first = bits_for(digits) + 64
    for bits in doubling(first, first + _MORE_BITS):
        signs = SignTest()
        with precision(bits):
            roots, h, C = boundary_balls(inputs, signs)
            defined = [z for z in (*roots, *h, *C) if z is not None]
            if not signs.open and all(missing_digits(z, digits, floor=1) <= 0 for z in defined):
                constants = tuple(None if z is None else number(z) for z in C)
                return Boundary(tuple(map(number, roots)), tuple(map(number, h)), constants)
    return Boundary()
