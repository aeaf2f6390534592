"""Which of several numbers comes first: decided by balls, by a symmetry, or else marked as open.

A ball can show that two parts differ, but never that they are equal. Equality comes from a symmetry that maps one
number to the other, or from algebra, and is then written into the ball as an exact part.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cmp_to_key

import sympy as sp
from flint import acb, arb

from symtba.balls import doubling
from symtba.balls.polynomials import partners
from symtba.balls.roots import distinct_roots
from symtba.solvers.inputs import Inputs, as_ball, proved_zero

_MOST_BITS = 2**14
_SECONDS_FOR_A_LABEL, _FACTOR_FOR_A_LABEL = 1, 10  # a decision is worth a run of either length


class Judge:
    """Takes signs, and remembers if a ball left one open."""

    def __init__(self) -> None:
        self.open = False

    def sign(self, x: arb) -> int:
        self.open |= bool(x.contains(0) and not x.is_zero())
        return int(x > 0) - int(x < 0)

    def direction(self, z: acb) -> int:
        """The sign of the real part, or else of the imaginary part."""
        return self.sign(z.real) or self.sign(z.imag)


def deciding_bits(first: int, seconds: Callable[[int], float]) -> Iterator[int]:
    """The precisions at which to try a decision, after `first` has left it open."""
    affordable = max(_SECONDS_FOR_A_LABEL, _FACTOR_FOR_A_LABEL * seconds(first))
    for bits in doubling(2 * first, _MOST_BITS):
        if seconds(bits) > affordable:
            return
        yield bits


def nearest(x: arb, unit: int = 1) -> arb:
    """The exact multiple of 1/unit next to x."""
    return (x.mid() * unit + 0.5).mid().floor() / unit


class Mirrored:
    """Numbers, with the index of each one's image under z -> conj(z) and z -> -conj(z), where that is proved.

    The images may be meant up to an integer, as for exponents. A number that is its own image lies on the mirror.
    """

    def __init__(self, balls: Sequence[acb], conjugate: Sequence[int | None], opposite: Sequence[int | None]) -> None:
        self.conjugate, self.opposite = conjugate, opposite
        self.balls = [
            acb(nearest(z.real, 2) if opposite[i] == i else z.real, 0 if conjugate[i] == i else z.imag)
            for i, z in enumerate(balls)
        ]

    def gap(self, i: int, k: int) -> acb:
        z = self.balls[i] - self.balls[k]
        return acb(
            nearest(z.real) if k in (i, self.conjugate[i]) else z.real, 0 if k in (i, self.opposite[i]) else z.imag
        )

    def falling(self, judge: Judge) -> list[int]:
        """Return the indices by falling real part, and then by falling imaginary part."""

        def compare(i: int, k: int) -> int:
            return judge.direction(self.gap(k, i))

        return sorted(range(len(self.balls)), key=cmp_to_key(compare))


def with_mirrors(balls: Sequence[acb], real: bool, alternating: bool) -> Mirrored:
    """For numbers that have the symmetries of the roots of such moduli."""
    conjugate = partners(balls, acb.conjugate if real else None)
    opposite = partners(balls, (lambda z: -z.conjugate()) if alternating else None)
    return Mirrored(balls, conjugate, opposite)


class Roots:
    """The roots of chi at the working precision, by falling real part and then falling imaginary part."""

    def __init__(self, inputs: Inputs, judge: Judge) -> None:
        self._exact = inputs.exact_roots
        if self._exact:
            self.balls = [*map(as_ball, self._exact)]
            return
        balls, counts = zip(*distinct_roots(inputs.exact_c))
        self._distinct = with_mirrors(balls, inputs.real_moduli, inputs.alternating)
        self._places = [i for i in self._distinct.falling(judge) for _ in range(counts[i])]
        self.balls = [self._distinct.balls[i] for i in self._places]

    def runs(self) -> list[list[int]]:
        """Return the indices, in a group for each distinct root."""
        runs = [[0]]
        for i in range(1, len(self.balls)):
            if not self.gap(i - 1, i).is_zero():
                runs.append([])
            runs[-1].append(i)
        return runs

    def gap(self, i: int, k: int) -> acb:
        """lambda_i - lambda_k. A real part that is proved whole is exact, and so is an imaginary part proved zero."""
        if not self._exact:
            return self._distinct.gap(self._places[i], self._places[k])
        z, exact = self.balls[i] - self.balls[k], self._exact[i] - self._exact[k]
        whole = nearest(z.real)

        def vanishes(x: arb, part: Callable[[sp.Expr], sp.Expr]) -> bool:
            return x.is_zero() or (x.contains(0) and proved_zero(exact - int(whole.unique_fmpz()), part))

        return acb(whole if vanishes(z.real - whole, sp.re) else z.real, 0 if vanishes(z.imag, sp.im) else z.imag)
