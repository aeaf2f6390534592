"""The order of the levels: by real part and then imaginary part, and before both by modulus if none is lowest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cmp_to_key, partial, reduce
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from symtba.balls.polynomials import groups
from symtba.balls.signs import SignTest


class Found(NamedTuple):
    """What a search returns. Its `balls` hold at least the levels that are wanted, in no order."""

    balls: list[acb]
    proved: bool
    skipped: int = 0  # the number of levels below them


@dataclass(frozen=True)
class Order:
    """Levels tie exactly only where a symmetry of the spectrum maps one to the other."""

    by_modulus: bool = False
    conjugate: bool = False  # with each E, conj(E) is a level
    negative: bool = False  # -E is
    opposite: bool = False  # -conj(E) is

    def key(self, E: acb) -> arb:
        return abs(E) if self.by_modulus else E.real

    def contenders(self, starts: Sequence[acb], count: int) -> tuple[list[acb], int]:
        """Return the balls in a rough order, and how many of the first could hold one of the `count` lowest levels."""
        starts = sorted(starts, key=lambda E: self.key(E).lower())
        highest = max(self.key(E).upper() for E in starts[:count])
        return starts, sum(self.key(E).lower() <= highest for E in starts)

    def _compare(self, signs: SignTest, x: acb, z: acb) -> int:
        """Compare by the first key in which no symmetry makes the two equal."""
        conjugate = self.conjugate and x.conjugate().overlaps(z)
        negative = self.negative and (-x).overlaps(z)
        opposite = self.opposite and (-x.conjugate()).overlaps(z)
        gaps = []
        if self.by_modulus and not (conjugate or negative or opposite):
            gaps.append(abs(x) - abs(z))
        if not conjugate:
            gaps.append(x.real - z.real)
        gaps.append(x.imag - z.imag)
        return next(filter(None, map(signs.of, gaps)), 0)

    def lowest(self, balls: Sequence[acb], count: int) -> tuple[list[acb], bool]:
        """Return the first `count`, and whether these balls leave their order open.

        Levels whose balls overlap all get the one ball that holds them, which is right in either order.
        """
        merged = [(reduce(acb.union, (balls[i] for i in group)), len(group)) for group in groups(balls)]
        key = cmp_to_key(partial(self._compare, SignTest()))
        levels = [ball for ball, size in sorted(merged, key=lambda pair: key(pair[0])) for _ in range(size)]
        signs = SignTest()
        for x, z in pairwise(levels[: count + 1]):
            if x is not z:
                self._compare(signs, x, z)
        return levels[:count], signs.open
