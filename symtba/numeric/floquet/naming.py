"""The branch rule as a whole: Bloch's index, else the nearest to the periods, else beyond a wall the slope."""

import numpy as np

from symtba.balls import precision, working_bits
from symtba.numeric.floquet.baxter import Monodromy
from symtba.numeric.floquet.branches import Branch, best_choice, cheapest
from symtba.numeric.floquet.targets import bloch, targets
from symtba.numeric.floquet.walls import shifts_by_slope
from symtba.numeric.inputs import Theta
from symtba.numeric.labels import Judge, Mirrored

_SEMICLASSICAL = 2  # exponents from this size on should follow a series in hbar
_CLOSE, _FAR = 0.1, 0.6  # from its target: closer needs no second opinion; farther than this, nearest means nothing


def named(run: Monodromy, theta: Theta, judge: Judge) -> tuple[list[Branch], bool]:
    """The branches, and whether they stay open at any precision. `judge` hears of what a higher one might decide."""
    if run.N == 2 and run.real and run.z.real > 0 and (index := bloch(run)):
        return best_choice(run.logarithms, index, judge), False
    choice = run.choice
    with precision(2 * working_bits()):  # a tie that the multipliers part at order L, the targets part at L^2
        for found, sharpens in targets(run, theta, judge):
            choice = best_choice(run.logarithms, found, its_judge := Judge())
            if not its_judge.open:
                break
            judge.open |= sharpens
        else:
            return choice, True
    return _checked(run, theta, found, choice)


def _checked(run: Monodromy, theta: Theta, found: Mirrored, choice: list[Branch]) -> tuple[list[Branch], bool]:
    wanted, logarithms = (np.array(x.balls, complex) for x in (found, run.logarithms))
    misfit = max(abs(logarithms[k] + shift - target) for (k, shift), target in zip(choice, wanted))
    doubtful = misfit > (_CLOSE if abs(wanted).max() > _SEMICLASSICAL else _FAR)
    if not doubtful or (shifts := shifts_by_slope(run, theta)) is None:
        return choice, bool(misfit > _FAR)
    if all(shifts[k] == shift for k, shift in choice):
        return choice, False
    order = cheapest(abs(wanted[:, None] - (logarithms + shifts)) ** 2)
    return [Branch(k, shifts[k]) for k in order.tolist()], False
