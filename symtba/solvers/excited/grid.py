"""The grid of the TBA with zeros. Its window must hold every zero that the tail does not describe."""

from math import pi

from symtba import limits
from symtba.errors import InputError
from symtba.solvers.excited.strip import MARGIN, search_ends, tail_holds_until, zero_count
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.grid import Grid, grid_over, needed_extent


def choose_wide_grid(inputs: Inputs, digits: float, order: int) -> Grid:
    extent = needed_extent(inputs, digits, order)
    left = min(extent.left, tail_holds_until(inputs, extent.D, 1), tail_holds_until(inputs))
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
