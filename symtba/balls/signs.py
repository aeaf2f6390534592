"""Which of several numbers comes first: decided by balls, by a symmetry, or else marked as open.

A ball can show that two parts differ, but never that they are equal. Equality comes from a symmetry that maps one
number to the other, or from algebra, and is then written into the ball as an exact part.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cmp_to_key

from flint import acb, arb

from symtba.balls.polynomials import partners
from symtba.balls.precision import doubling

_MOST_BITS = 2**14
_SECONDS_FOR_A_LABEL, _FACTOR_FOR_A_LABEL = 1, 10  # a decision is worth a run of either length


def sign_of(x: arb) -> int:
    """Return 1 or -1 if the whole ball has that sign, and else 0."""
    if x > 0:
        return 1
    return -1 if x < 0 else 0


class SignTest:
    """A taker of signs, which remembers if a ball has left one open."""

    def __init__(self) -> None:
        self.open = False

    def of(self, x: arb) -> int:
        if x.contains(0) and not x.is_zero():
            self.open = True
        return sign_of(x)

    def direction(self, z: acb) -> int:
        """Return the sign of the real part, or if that is zero the sign of the imaginary part."""
        return self.of(z.real) or self.of(z.imag)


def deciding_bits(first: int, seconds: Callable[[int], float]) -> Iterator[int]:
    """Return the precisions at which to try a decision, after `first` has left it open."""
    affordable = max(_SECONDS_FOR_A_LABEL, _FACTOR_FOR_A_LABEL * seconds(first))
    for bits in doubling(2 * first, _MOST_BITS):
        if seconds(bits) > affordable:
            return
        yield bits


def nearest(x: arb, unit: int = 1) -> arb:
    """Return the exact multiple of 1/unit next to x."""
    return (x.mid() * unit + 0.5).mid().floor() / unit


class SymmetricBalls:
    """Numbers with the index of each one's image under z -> conj(z) and z -> -conj(z), where that is proved.

    The images may be meant up to an integer, as for exponents. A number that is its own image lies on the mirror.
    """

    def __init__(self, balls: Sequence[acb], conjugate: Sequence[int | None], opposite: Sequence[int | None]) -> None:
        self.conjugate, self.opposite = conjugate, opposite
        self.balls = []
        for i, z in enumerate(balls):
            real = nearest(z.real, 2) if opposite[i] == i else z.real
            imaginary = 0 if conjugate[i] == i else z.imag
            self.balls.append(acb(real, imaginary))

    def gap(self, i: int, k: int) -> acb:
        """Return the difference of two of them. A part that a symmetry fixes is exact."""
        z = self.balls[i] - self.balls[k]
        real = nearest(z.real) if k in (i, self.conjugate[i]) else z.real
        imaginary = 0 if k in (i, self.opposite[i]) else z.imag
        return acb(real, imaginary)

    def falling(self, signs: SignTest) -> list[int]:
        """Return the indices by falling real part, and then by falling imaginary part."""

        def compare(i: int, k: int) -> int:
            return signs.direction(self.gap(k, i))

        return sorted(range(len(self.balls)), key=cmp_to_key(compare))


def with_symmetries(balls: Sequence[acb], *, real: bool, alternating: bool) -> SymmetricBalls:
    """Find the mirror images among numbers that have the symmetries of the roots of such moduli."""
    conjugate = partners(balls, acb.conjugate if real else None)
    opposite = partners(balls, (lambda z: -z.conjugate()) if alternating else None)
    return SymmetricBalls(balls, conjugate, opposite)
