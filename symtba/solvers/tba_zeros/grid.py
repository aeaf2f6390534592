"""The grid of the TBA with zeros. Its window must hold every zero that the tail does not describe."""

from math import pi

from symtba import limits
from symtba.errors import InputError
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.grid import Grid, grid_over, needed_extent
from symtba.solvers.tba_zeros.rough import expected_degree
from symtba.solvers.tba_zeros.strip import LISTED, MARGIN, search_ends, tail_holds_until, zero_count

_ROUGH = 14  # zeros are taken from the tail only where its error is below e^-14 in the whole strip


def choose_wide_grid(inputs: Inputs, digits: float, order: int) -> Grid:
    extent = needed_extent(inputs, digits, order)
    left = min(extent.left, tail_holds_until(inputs, extent.D, 1), tail_holds_until(inputs, _ROUGH), LISTED - 0.5)
    right = max(extent.right, search_ends(inputs) + 1)
    extent = extent._replace(strip=MARGIN * pi / inputs.N, left=left, right=right)
    grid = grid_over(extent, inputs.r, digits, order)
    remedy = "ask for fewer digits or smaller moduli, or use the ODE"
    if (count := zero_count(inputs, grid.theta(-grid.reach))) > limits.TBA_ZEROS:
        raise InputError(f"the TBA would need about {count} zeros, over the limit of {limits.TBA_ZEROS}; {remedy}")
    if inputs.r * grid.size + zero_count(inputs, grid.theta(0)) > limits.TBA_UNKNOWNS:
        raise InputError(
            f"with non-real roots the TBA's grid would be over the limit of {limits.TBA_UNKNOWNS} unknowns; {remedy}"
        )
    return grid


def estimated_seconds_with_zeros(inputs: Inputs, grid: Grid, seconds_a_run: float) -> float:
    """Estimate the time of the start and of two grids, given that of a run of the guide. The rates are fitted."""
    degree = expected_degree(inputs, search_ends(inputs) - tail_holds_until(inputs, _ROUGH))
    start = degree / (8 if inputs.real_moduli else 4) * seconds_a_run + 3e-8 * inputs.r * degree**3 / 4
    unknown, every = (zero_count(inputs, grid.theta(j)) for j in (0, -grid.reach))
    steps = 1 + grid.tolerance / 32
    a_step = grid.size * (inputs.r * (60 + 4 * inputs.r) + 1.5 * unknown) + 6 * unknown**2
    the_tail = grid.reach * (20 * inputs.r + 0.3 * every)
    long_numbers = 1 + ((grid.tolerance + 24 * every / (grid.step * grid.reach * inputs.r)) / 400) ** 1.5
    return start + 1.7e-6 * (steps * a_step + the_tail) * long_numbers
