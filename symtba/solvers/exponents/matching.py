"""Which logarithm of each multiplier is called sigma_i: the choice with sum zero that lies nearest to some targets.

Doubles make a first choice. Then balls look at each pair of exponents, and shift them or trade their multipliers while
that lowers the sum of the squared distances. Choices that differ in more places and are about as near are compared as
wholes. In an exact tie the earlier exponent gets the larger real part, or else the larger imaginary part.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from math import floor

import numpy as np
from flint import acb

from symtba.balls.polynomials import partners
from symtba.balls.signs import SignTest, SymmetricBalls
from symtba.solvers.baxter.branches import Branch, cheapest, first_choice

Symmetry = Callable[[acb], acb]
_ROUNDING = 1e-14  # of the doubles, relative to the numbers


class Matching:
    """The search for the best choice. With `shifts` the integers are settled, and only the labels are left."""

    def __init__(
        self,
        logarithms: SymmetricBalls,
        targets: SymmetricBalls,
        symmetries: Sequence[Symmetry],
        shifts: Sequence[int] = (),
    ) -> None:
        self.logarithms, self.targets, self.symmetries, self.shifts = logarithms, targets, symmetries, shifts
        self.N = len(targets.balls)
        self.wanted = {pair: targets.gap(*pair) for pair in combinations(range(self.N), 2)}
        self.rough_targets = np.array(targets.balls, complex)

    def _values(self, choice: Sequence[Branch]) -> list[acb]:
        return [self.logarithms.balls[k] + shift for k, shift in choice]

    def _gap(self, first: Branch, second: Branch) -> acb:
        return self.logarithms.gap(first.multiplier, second.multiplier) + (first.shift - second.shift)

    def _costs(self, choice: Sequence[Branch]) -> np.ndarray:
        """Return the squared distances, by target and exponent."""
        return abs(self.rough_targets[:, None] - np.array(self._values(choice), complex)) ** 2

    def _better_pair(self, first: Branch, second: Branch, wanted: acb, signs: SignTest) -> tuple[Branch, Branch] | None:
        """Return a better choice for two exponents whose targets differ by `wanted`, if there is one."""
        gap = self._gap(first, second)

        def better(move: acb, halfway: acb) -> bool:
            """Tell whether the first should move so and the second the other way. Midway their gap is `halfway`."""
            change = signs.of((move.conjugate() * (halfway - wanted)).real)
            return change < 0 or (change == 0 and signs.direction(move) > 0)

        if self.shifts:
            return (second, first) if better(-gap, acb(0)) else None
        for m in (1, -1):
            if better(acb(m), gap + m):
                return first._replace(shift=first.shift + m), second._replace(shift=second.shift - m)
        below = floor(float((gap + wanted).real) / 2)
        for m in (below, below + 1):
            if better(m - gap, acb(m)):
                return second._replace(shift=second.shift + m), first._replace(shift=first.shift - m)
        return None

    def _by_pairs(self, choice: Sequence[Branch]) -> tuple[list[Branch], bool]:
        """Improve pairs until none can be. Returns the choice, and whether a pair was left open."""
        choice = list(choice)
        for _ in range(self.N**2):
            before, signs = list(choice), SignTest()
            for (i, k), wanted in self.wanted.items():
                if pair := self._better_pair(choice[i], choice[k], wanted, signs):
                    choice[i], choice[k] = pair
            if choice == before:
                return choice, signs.open
        return choice, True

    def _rivals(self, choice: Sequence[Branch]) -> Iterator[list[Branch]]:
        """Yield the orders of these exponents that differ in more than a pair, and that doubles cannot rule out."""
        costs = self._costs(choice)
        error = max(float(z.rad()) for z in self.targets.balls) + _ROUNDING * abs(self.rough_targets).max()
        margin = 4 * self.N * error * costs.max() ** 0.5
        contested = (costs < costs.diagonal()[:, None] + margin).sum(axis=1) > 1
        for i in range(self.N) if contested.any() else ():
            barred = costs.copy()
            barred[i, i] = costs.sum() + 1
            order = cheapest(barred)
            if (order != np.arange(self.N)).sum() > 2 and costs[:, order].trace() < costs.trace() + margin:
                yield [choice[k] for k in order]

    def _is_mirror_image(self, rival: Sequence[Branch], choice: Sequence[Branch], places: list[int]) -> bool:
        """Tell whether a symmetry maps one to the other where they differ, so that they tie exactly."""
        for symmetry in self.symmetries:
            targets, exponents = (partners(balls, symmetry) for balls in (self.targets.balls, self._values(choice)))
            images = [(targets[i], exponents[i]) for i in places]
            if all(j in places and k is not None and rival[j] == choice[k] for j, k in images):
                return True
        return False

    def _beats(self, rival: Sequence[Branch], choice: Sequence[Branch], signs: SignTest) -> bool:
        places = [i for i in range(self.N) if rival[i] != choice[i]]
        if not places:
            return False
        moves = [self._gap(rival[i], choice[i]) for i in places]
        before, targets = self._values(choice), self.targets.balls
        change = sum((move.conjugate() * (before[i] + move / 2 - targets[i])).real for i, move in zip(places, moves))
        sign = 0 if self._is_mirror_image(rival, choice, places) else signs.of(change)
        return sign < 0 or (sign == 0 and signs.direction(moves[0]) > 0)

    def best(self, signs: SignTest) -> list[Branch]:
        """Return the best choice. `signs` tells afterwards whether this precision has left it open."""
        if self.shifts:
            settled = [*map(Branch, range(self.N), self.shifts)]
            start = [settled[k] for k in cheapest(self._costs(settled))]
        else:
            start = first_choice(self.logarithms.balls, self.rough_targets)
        choice, pair_open = self._by_pairs(start)
        for rival in list(self._rivals(choice)) if self.N > 2 else ():
            polished, its_pair_open = self._by_pairs(rival)
            if self._beats(polished, choice, signs):
                choice, pair_open = polished, its_pair_open
        signs.open |= pair_open
        return choice
