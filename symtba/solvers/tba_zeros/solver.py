"""The TBA with zeros from its start to its solution: which zeros are divided out, the first guess, and the guards."""

from math import ceil, pi

import numpy as np
from flint import acb
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline

from symtba.balls.precision import precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError
from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.grid import Grid
from symtba.solvers.tba.tail import Tail
from symtba.solvers.tba_zeros import clusters
from symtba.solvers.tba_zeros.equations import Equations
from symtba.solvers.tba_zeros.rough import REMEDY, Guide, TailSum
from symtba.solvers.tba_zeros.solution import Excited, stored
from symtba.solvers.tba_zeros.sources import balls, midpoints
from symtba.solvers.tba_zeros.start import Start, polished
from symtba.solvers.tba_zeros.strip import MARGIN

_GUARD_BITS = 40
_BITS_A_DENSITY = 12  # measured, for one zero in each unit of theta
_SEAM = 1e-4  # a solution that misses its tail by more is another one
_SPLINE = 11  # the degree by which a solution is carried over to the next grid


def _divided_out(z: NDArray, nodes: NDArray, N: int, left: float) -> tuple[NDArray, NDArray]:
    """Tell which zeros are divided out, and which of these lie in the window. A cluster goes as one."""
    kept = abs(z.imag) < (1 + MARGIN) * pi / N
    unknown = z.real >= left
    near = np.flatnonzero(z.real > left - 1)
    strings = [near[string.members] for string in clusters.strings(z[near], nodes[near], N)]
    for members in strings + [near[[*pair]] for pair in clusters.pairs(z[near], nodes[near], set())]:
        kept[members] = kept[members].any()
        unknown[members] = unknown[members].any()
    return kept, kept & unknown


class Solver:
    """A solver for one grid after another, which starts each from the solution on the one before."""

    def __init__(self, equation: Mathieu, inputs: Inputs, guide: Guide) -> None:
        self.equation, self.inputs, self.guide = equation, inputs, guide
        self.start: Start | None = None
        self.last: Equations | None = None

    def __call__(self, grid: Grid) -> Excited:
        """Solve, and if that fails try once more from a sharper start."""
        try:
            self.start = self.start or Start(self.inputs, self.guide)
            return self._solve(self.start, grid)
        except ConvergenceError:
            if self.start and self.start.sharp:
                raise
        self.start, self.last = Start(self.inputs, self.guide, sharp=True), None
        return self._solve(self.start, grid)

    def _counted_zeros(self, start: Start, grid: Grid) -> list[list[complex]]:
        far_end = grid.theta(-grid.reach)
        counted_until = self.last.grid.theta(-self.last.grid.reach) if self.last else start.end
        found = [start.zeros(a, far_end - 1) for a in range(1, self.inputs.N)]
        for a, of_node in enumerate(found, 1):
            if missing := start.missing(a, of_node, far_end, counted_until):
                many = f"{missing} more" if missing > 0 else f"{-missing} fewer"
                raise ConvergenceError(f"by the argument principle Q_{a} has {many} zeros than the TBA found; {REMEDY}")
        return found

    def _known(self, start: Start, tail: Tail, a: int, rough: NDArray) -> list[acb]:
        f, zeros = TailSum(tail, a), list[acb]()
        for i, z in enumerate(rough):
            neighbours = [zeros[k] for k in np.flatnonzero(abs(rough[:i] - z) < start.spacing)]
            zeros.append(polished(f, z, tail.bits, neighbours))
        return zeros

    def _first_guess(self, start: Start, equations: Equations) -> None:
        """Set eps~ and the zeros. Beyond the start's last point Y is so small that the driving term will do."""
        bethe, theta = equations.bethe, equations.core.theta[equations.core.window]
        zeros = [[*map(complex, right + list(left))] for right, left in zip(bethe.unknown(), bethe.known)]
        epsilon = equations.drive.astype(complex)
        from_start = theta < start.end
        if last := self.last:
            old = last.core.theta[last.core.window]
            covered = (old[0] <= theta) & (theta <= old[-1])
            spline = make_interp_spline(old, last.convolved.astype(complex), _SPLINE, axis=1)
            epsilon[:, covered] -= spline(theta[covered])
            from_start &= ~covered
            for a in range(self.inputs.r):
                solved = last.bethe.z[last.bethe.nodes == a]
                bethe.z[np.flatnonzero(bethe.nodes == a)[: len(solved)]] = solved
                zeros[a][: len(solved)] = map(complex, solved)
        epsilon[:, from_start] = start.epsilon(theta[from_start], zeros)
        equations.epsilon = balls([[*map(acb, row)] for row in epsilon])

    def _solve(self, start: Start, grid: Grid) -> Excited:
        inputs, found = self.inputs, self._counted_zeros(start, grid)
        z = np.array([x for of_node in found for x in of_node], complex)
        nodes = np.array([a for a, of_node in enumerate(found) for _ in of_node], int)
        kept, unknown = _divided_out(z, nodes, inputs.N, grid.theta(0))
        # Z_a is a polynomial whose terms cancel, the more the denser its zeros are.
        density = inputs.N * sum(abs(root.imag) for root in inputs.rough_roots) / pi
        with precision(grid.tolerance + _GUARD_BITS + ceil(_BITS_A_DENSITY * density)):
            tail = Tail(inputs, grid.tolerance + _GUARD_BITS // 2)
            known = [self._known(start, tail, a + 1, z[kept & ~unknown & (nodes == a)]) for a in range(inputs.r)]
            equations = Equations(inputs, grid, tail, known, z[unknown], nodes[unknown])
            self._first_guess(start, equations)
            equations.solve()
            self.last = equations
            zeros = [right + left for right, left in zip(equations.bethe.unknown(), known)]
            arrays = equations.L, equations.far.left, np.log(midpoints(equations.Y)), zeros
            doubt = _doubt(equations, z[unknown], start.spacing)
            return Excited(
                self.equation, grid, *(stored(rows, grid.bits) for rows in arrays), inputs=inputs, doubt=doubt
            )


def _doubt(equations: Equations, counted: NDArray, spacing: float) -> str:
    """Say why the solution may be another one than that of the ODE, if it may."""
    if not all(abs(x / z - 1) < _SEAM for x, z in zip(equations.Y[:, 0], equations.seam_Y)):
        return f"the TBA's solution does not meet its tail, so a zero may be missing; {REMEDY}"
    if (abs(equations.bethe.z.astype(complex) - counted) > spacing).any():
        return f"the TBA's zeros are not those that were counted; {REMEDY}"
    return ""
