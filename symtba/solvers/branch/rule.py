"""The branch rule as a whole: Bloch's index, else the nearest to the periods, else beyond a wall the slope."""

from functools import cache, partial

import numpy as np
from flint import acb

from symtba.balls import precision, working_bits
from symtba.balls.labels import Judge
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.branch.matching import Branch, Matching, Symmetry
from symtba.solvers.branch.slopes import shifts_by_slope
from symtba.solvers.branch.targets import bloch, targets
from symtba.solvers.inputs import Theta

_SEMICLASSICAL = 2  # exponents from this size on should follow a series in hbar
_CLOSE, _FAR = 0.1, 0.6  # from its target: closer needs no second opinion; farther than this, nearest means nothing


def _symmetries(run: Monodromy) -> list[Symmetry]:
    """Return the maps that take the set of the exponents to itself."""
    maps: list[tuple[bool, Symmetry]] = [
        (run.real, acb.conjugate),
        (run.alternating, lambda z: -z.conjugate()),
        (run.inputs.symmetric, lambda z: -z),
    ]
    return [symmetry for holds, symmetry in maps if holds]


def named(run: Monodromy, theta: Theta, judge: Judge) -> tuple[list[Branch], bool]:
    """The branches, and whether they stay open at any precision. `judge` hears of what a higher one might decide."""
    if run.N == 2 and run.real and run.z.real > 0 and (index := bloch(run)):
        return Matching(run.logarithms, index, ()).best(judge), False
    choice, last_sharpens, slope = None, False, cache(partial(shifts_by_slope, run, theta))
    for found, sharpens in targets(run, theta, judge):
        with precision(2 * working_bits()):  # a tie that the multipliers part at order L, the targets part at L^2
            choice = Matching(run.logarithms, found, _symmetries(run)).best(its_judge := Judge())
        wanted, logarithms = (np.array(x.balls, complex) for x in (found, run.logarithms))
        misfit = max(abs(logarithms[k] + shift - target) for (k, shift), target in zip(choice, wanted))
        doubtful = misfit > (_CLOSE if abs(wanted).max() > _SEMICLASSICAL else _FAR)
        if doubtful and (shifts := slope()) and any(shifts[k] != shift for k, shift in choice):
            with precision(2 * working_bits()):
                choice = Matching(run.logarithms, found, _symmetries(run), shifts).best(its_judge := Judge())
        if not its_judge.open:
            return choice, bool(misfit > _FAR and not slope())
        last_sharpens = sharpens
    judge.open |= last_sharpens
    return choice or run.choice, True
