"""The TBA to the digits asked. The error of each value is its change from one grid to a finer and wider one."""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb

from symtba.balls.precision import GUARD_DIGITS, missing_digits, precision
from symtba.errors import InputError
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.solution import OnGrid, Quantities, Request

_FINER = 4  # digits by which each grid is to beat the one before
_MOST_GRIDS = 5
_CAUTION = 1.2  # a grid may gain somewhat fewer digits than it is built for


Chooser = Callable[[float, int], Grid]  # from the digits and the highest order


class Refined(NamedTuple):
    """The values with their errors, and the last two grids. A `doubt` says why not to trust the values."""

    values: Quantities
    solutions: tuple[OnGrid, ...]
    doubt: str


def first_target(digits: int) -> float:
    """Return the digits for which the first grid is built."""
    return float(max(digits, 4) + GUARD_DIGITS + 2)


def second_grid(choose: Chooser, digits: int, order: int) -> Grid:
    """Return the second grid, so that one over the limit is refused before the first is solved."""
    return choose(first_target(digits) + _FINER, order)


def compared(coarse: Quantities, fine: Quantities, digits: int) -> Quantities:
    """Return the finer values, with the whole difference as their error, and a floor in case it is small by chance."""
    floor = arb(10) ** -(digits + GUARD_DIGITS + 1)
    values = {}
    with precision(max(value.bits() for value in fine.values()) + 64):
        for key, x in fine.items():
            distance = abs(x - coarse.get(key, 0)) + floor * abs(x).max(1)
            error = arb(0, distance.upper())
            values[key] = x + acb(error, error if isinstance(x, acb) else 0)
    return values


def shortfall(values: Quantities, digits: int) -> float:
    """Return the digits that the worst value lacks; at most 0 if none does."""
    return max(missing_digits(z, digits, floor=1) for z in values.values())


def refined(choose: Chooser, solve: Callable[[Grid], OnGrid], request: Request) -> Refined:
    """Solve on ever finer grids, until the last two agree or there is a reason to give up."""
    grid = second_grid(choose, request.digits, request.order)
    target = first_target(request.digits)
    fine = solve(choose(target, request.order))
    now = fine.quantities(request)
    for _ in range(_MOST_GRIDS - 1):
        target += _FINER
        coarse, before = fine, now
        fine = solve(grid)
        now = fine.quantities(request)
        values = compared(before, now, request.digits)
        missing = shortfall(values, request.digits)
        if missing <= 0 or fine.doubt:
            return Refined(values, (coarse, fine), fine.doubt or coarse.doubt)
        # The fine grid has gained _FINER of the missing digits already, and the next makes up the rest.
        target += min(_CAUTION * max(missing - _FINER, 0), target)
        try:
            grid = choose(target + _FINER, request.order)
        except InputError:
            break
    doubt = f"the TBA fell {missing:.1f} digits short on its finest grid; lower digits or order"
    return Refined(values, (coarse, fine), doubt)
