"""The branch rule as a whole.

1. For the real Mathieu equation the exponent is half of Bloch's index.
2. Otherwise the exponents are the choice that lies nearest to the classical periods.
3. If that choice lies far from them, and the exponents follow some other cycle, their slopes settle the integers.
"""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from flint import acb

from symtba.balls.precision import precision, working_bits
from symtba.balls.signs import SignTest, SymmetricBalls
from symtba.solvers.baxter.branches import Branch
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.exponents.matching import Matching, Symmetry
from symtba.solvers.exponents.slopes import shifts_by_slope
from symtba.solvers.exponents.targets import bloch, targets
from symtba.solvers.inputs import Theta

_SEMICLASSICAL = 2  # exponents from this size on should follow a series in hbar
_CLOSE, _FAR = 0.1, 0.6  # from its target: closer needs no second opinion; farther than this, nearest means nothing


def _symmetries(run: Monodromy) -> list[Symmetry]:
    """Return the maps that take the set of the exponents to itself."""
    maps: list[Symmetry] = []
    if run.real:
        maps.append(acb.conjugate)
    if run.alternating:
        maps.append(lambda z: -z.conjugate())
    if run.inputs.symmetric:
        maps.append(lambda z: -z)
    return maps


def _misfit(run: Monodromy, choice: Sequence[Branch], wanted: np.ndarray) -> float:
    exponents = [complex(run.logarithms.balls[k]) + shift for k, shift in choice]
    return float(abs(exponents - wanted).max())


def _nearest(run: Monodromy, found: SymmetricBalls, shifts: Sequence[int] = ()) -> tuple[list[Branch], bool]:
    """Return the nearest choice, and whether these balls leave it open."""
    signs = SignTest()
    with precision(2 * working_bits()):  # a tie that the multipliers part at order L, the targets part at L^2
        choice = Matching(run.logarithms, found, _symmetries(run), shifts).best(signs)
    return choice, signs.open


def choose_branches(run: Monodromy, theta: Theta, signs: SignTest) -> tuple[list[Branch], bool]:
    """Return the branches, and whether they stay open. `signs` hears of what a higher precision might decide."""
    if run.N == 2 and run.real and run.z.real > 0 and (index := bloch(run)):
        return Matching(run.logarithms, index, ()).best(signs), False
    by_slope = cache(partial(shifts_by_slope, run, theta))
    choice, sharpens = None, False
    for found, sharpens in targets(run, theta, signs):  # noqa: B007
        wanted = np.array(found.balls, complex)
        choice, is_open = _nearest(run, found)
        misfit = _misfit(run, choice, wanted)
        is_doubtful = misfit > (_CLOSE if abs(wanted).max() > _SEMICLASSICAL else _FAR)
        shifts = by_slope() if is_doubtful else None
        if shifts and any(shifts[k] != shift for k, shift in choice):
            choice, is_open = _nearest(run, found, shifts)
        if not is_open:
            return choice, misfit > _FAR and not shifts
    signs.open |= sharpens
    return choice or run.choice, True
