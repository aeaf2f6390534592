"""The central charges, and the margin by which their rays keep the order that they have at u = 0.

P_j is the period Pi of the sheet of W(x) = (-1)^j Lambda cosh y that ends at x = e^(-i pi j/N) (Lambda cosh y)^(1/N).
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from flint import acb, arb

from symtba.balls.precision import bits_for, precision
from symtba.exact.bps import State, in_periods, listed, states
from symtba.solvers.sheets import sheet_periods
from symtba.solvers.sheets.curve import Curve
from symtba.solvers.sheets.reduction import Operator

Pairing = Sequence[Sequence[int]]
SPARE_BITS = 256  # more than the periods have beyond their digits


class Charges(NamedTuple):
    Z: dict[int, list[acb | None]]  # by the power of hbar, and then by state; None where it is singular
    branch_points: list[acb]  # in cosh y
    sides_open: bool  # whether a branch point is too near the path to tell its side


class Chamber(NamedTuple):
    margin: arb
    nearest: tuple[int, int] | None  # the two states that have this margin
    massless: list[int]
    points_inside: bool | None  # whether all branch points have |cosh y| < 1; None if the balls cannot tell

    @property
    def inside(self) -> bool:
        return bool(self.margin > 0 and self.points_inside)


def mirror_image(curve: Curve, state: State) -> State | None:
    """Return the state whose Y is the complex conjugate of this one's, if the curve has that symmetry."""
    if not (curve.real and curve.scale.ball().real > 0):
        return None
    _, image = listed(curve.N, state.a, -state.k)
    return image


class _Periods(NamedTuple):
    P: dict[int, dict]  # by j, and then by the power of hbar
    groups: list[list[int]]  # of the j whose sheets meet at a pinch, where only the sum of the corrections is finite
    branch_points: list[acb]
    sides_open: bool


def _index(curve: Curve, limit: acb) -> int:
    """Return the j of the sheet on which x/cosh(y)^(1/N) has this limit."""
    with precision(64):
        turn = complex(limit / curve.scale_root())
        return min(range(2 * curve.N), key=lambda j: abs(turn - complex(acb(arb(-j) / curve.N).exp_pi_i())))


def _periods(curve: Curve, operators: Mapping[int, Operator], digits: int) -> _Periods:
    P, groups = {}, []
    runs = [sheet_periods.values(x, operators, digits, only_dual=True) for x in (curve, curve.opposite())]
    for run in runs:
        indices = [_index(curve, limit) for limit in run.limits]
        for i, j in enumerate(indices):
            P[j] = {order: row[i] for order, row in run.Pi.items()}
        groups += [[indices[i] for i in group] for group in run.groups]
    return _Periods(P, groups, runs[0].branch_points, any(run.labels_open for run in runs))


def central_charges(curve: Curve, operators: Mapping[int, Operator], digits: int) -> Charges:
    """Return the terms of each state's Z.

    On the discriminant its corrections are finite just if it takes the sheets that meet with equal weights.
    """
    P, groups, points, sides_open = _periods(curve, operators, digits)
    Z: dict[int, list[acb | None]] = {order: [] for order in (0, *operators)}
    with precision(bits_for(digits) + SPARE_BITS):
        # A branch point on the path would break the symmetry, as the path passes above it.
        is_clear = all(not (z.imag.contains(0) and abs(z.real) > 1) for z in points)
        for state in states(curve.N):
            is_real = is_clear and state.k == 0 and mirror_image(curve, state) is not None
            weights = in_periods(curve.N, state)
            is_singular = any(weights[j] != weights[group[0]] for group in groups for j in group)
            for order, row in Z.items():
                total = acb(sum(weight * P[j][order] for j, weight in enumerate(weights) if weight))
                if is_real:
                    total = acb(total.real)
                row.append(None if order and is_singular else total)
    return Charges(Z, points, sides_open)


def chamber(curve: Curve, Z: Sequence[acb], branch_points: Sequence[acb], pairing: Pairing) -> Chamber:
    """Measure the angles between states that are paired.

    At u = 0 the rays turn clockwise with k. The margin is the least angle by which two could turn before they are
    parallel or opposite, and it is negative once they have passed that point. A massless state has no ray, and
    leaves no margin.
    """
    every = states(curve.N)
    massless = [i for i, z in enumerate(Z) if curve.pinched and z.contains(0)]
    margins: dict[tuple[int, int] | None, arb] = {None: arb(0)} if massless else {}
    for i, row in enumerate(pairing):
        for j, p in enumerate(row):
            if p and every[j].k < every[i].k and i not in massless and j not in massless:
                ratio = Z[j] / Z[i]
                margins[j, i] = arb.atan2(ratio.imag, abs(ratio.real))
    nearest = min(margins, key=lambda pair: margins[pair].mid())
    points_inside: bool | None = all(abs(z) < 1 for z in branch_points)
    if not points_inside and not any(abs(z) >= 1 for z in branch_points):
        points_inside = None
    return Chamber(reduce(arb.min, margins.values()), nearest, massless, points_inside)
