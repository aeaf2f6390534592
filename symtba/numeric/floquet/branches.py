"""Which logarithm of each multiplier is called sigma_i: the choice with sum zero that lies nearest to some targets.

Doubles make a first choice, which is all that Q_a needs, as every choice with sum zero gives the same Q_a. Then balls
look at each pair of exponents, and shift them or trade their multipliers while that lowers the sum of the
squared distances. In an exact tie the earlier exponent gets the larger real part, or else the larger imaginary part.
"""

from collections.abc import Sequence
from itertools import combinations, permutations
from math import floor
from typing import NamedTuple

import numpy as np
from flint import acb

from symtba.numeric.labels import Judge, Mirrored


class Branch(NamedTuple):
    multiplier: int  # its index
    shift: int  # the integer added to its logarithm


def cheapest(costs: np.ndarray) -> np.ndarray:
    """The column for each row."""
    if len(costs) <= 3:
        return np.array(min(permutations(range(len(costs))), key=lambda order: costs[:, order].trace()))
    from scipy.optimize import linear_sum_assignment  # only here, as each worker of a scan would wait for it

    return linear_sum_assignment(costs)[1]


def first_choice(logarithms: Sequence[acb], targets: Sequence[complex]) -> list[Branch]:
    """`logarithms` are the exponents up to integers, in any order."""
    rough = np.array([complex(x) for x in logarithms])
    gaps = np.array(targets)[:, None] - rough
    shifts = np.round(gaps.real).astype(int)
    costs = abs(gaps - shifts) ** 2
    rows, columns = np.arange(len(rough)), cheapest(costs)
    shifts, left_over = shifts[rows, columns], (gaps - shifts).real[rows, columns]
    excess = round(rough.real.sum() + shifts.sum())
    shifts[np.argsort(np.sign(excess) * left_over)[: abs(excess)]] -= np.sign(excess)  # where that costs least
    return [*map(Branch, columns.tolist(), shifts.tolist())]


def _improved(first: Branch, second: Branch, gap: acb, wanted: acb, judge: Judge) -> tuple[Branch, Branch] | None:
    """A better choice for two exponents, which differ by `gap` where their targets differ by `wanted`."""

    def better(move: acb, halfway: acb) -> bool:
        """Whether the first should move so, and the second the other way; `halfway` is their gap in mid-move."""
        change = judge.sign((move.conjugate() * (halfway - wanted)).real)
        return change < 0 or (change == 0 and judge.direction(move) > 0)

    for m in (1, -1):
        if better(acb(m), gap + m):
            return first._replace(shift=first.shift + m), second._replace(shift=second.shift - m)
    below = floor(float((gap + wanted).real) / 2)
    for m in (below, below + 1):
        if better(m - gap, acb(m)):
            return second._replace(shift=second.shift + m), first._replace(shift=first.shift - m)
    return None


def best_choice(logarithms: Mirrored, targets: Mirrored, judge: Judge) -> list[Branch]:
    """`judge` tells afterwards whether this precision has left the choice open."""
    choice = first_choice(logarithms.balls, [complex(x) for x in targets.balls])
    wanted = {pair: targets.gap(*pair) for pair in combinations(range(len(choice)), 2)}
    for _ in range(len(choice) ** 2):
        before, last_sweep = list(choice), Judge()
        for i, k in wanted:
            gap = logarithms.gap(choice[i].multiplier, choice[k].multiplier) + (choice[i].shift - choice[k].shift)
            if pair := _improved(choice[i], choice[k], gap, wanted[i, k], last_sweep):
                choice[i], choice[k] = pair
        if choice == before:
            break
    judge.open |= last_sweep.open or choice != before
    return choice
