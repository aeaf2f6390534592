"""The periods of the user's own equation on a cycle that they name, and their Borel sum."""

from cmath import phase, pi, rect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import log
from typing import Any

import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls.decisions import is_zero, proved_zero
from symtba.balls.enclosures import log_near
from symtba.balls.polynomials import Unresolved
from symtba.balls.precision import bits_for, isolated, precision
from symtba.errors import InputError, quote
from symtba.exact.any_ode.differentials import Differentials
from symtba.exact.any_ode.series import ODESeries
from symtba.exact.any_ode.values import with_values
from symtba.exact.riccati import RiccatiSeries, as_ode_series
from symtba.number import Number, rounded
from symtba.progress import progress_bar
from symtba.reading.values import Scalar, Whole, listed, read_number, whole
from symtba.result import Frozen, Result
from symtba.solvers.coefficients import Coefficients
from symtba.solvers.cycles import loops
from symtba.solvers.cycles.periods import Cycle, Periods
from symtba.solvers.cycles.places import Places, periods_between, places
from symtba.solvers.cycles.roots import Roots
from symtba.solvers.cycles.sums import borel_sums
from symtba.solvers.inputs import as_ball

_ROUGH_BITS = 256
_ON_THE_CUT = 1e-6  # the angle within which V counts as negative, as a corner is rounded
_NEARLY = 1e-6  # a period, that is


@dataclass(frozen=True, repr=False)
class Voros(Result):
    """The periods Pi_n of the S_n on one cycle, which `voros` returns.

    Attributes:
        order: the highest n, which is that of the series.
        digits: the digits that were asked for.
        subs: the values that were put in.
        Pi: for each n, the period with a proved error.
        cycle: "loop" or "figure of eight" for one that was named by two places; "path" for a closed polygon, and
            "period" for one that spans a period of the equation.
        around: the two turning points or poles that were meant. It is empty for a path.
        path: the corners of the polygon that was integrated over, as exact numbers.
        root: the value of S[-1] at its first corner, which names the sheet.
        turning_points: all of them, each once; with an exponential, those of one period. It is empty if the equation
            is rational neither in y nor in one exponential.
        poles: likewise the points at which a coefficient is infinite.
        hbar: the value of the small parameter, or None.
        sum: the Borel sum of all hbar^n Pi_n, whose error is an estimate. It is None without hbar, and on a
            singular ray.
        above: on a singular ray, the lateral sum for an hbar of slightly larger phase. Otherwise None.
        below: likewise that for a slightly smaller phase.
        sum_order: the highest n that went into these, or None.
        terminates: whether the later half of those terms vanish, so that the series was summed as it stands.
    """

    order: int
    digits: int
    subs: Mapping[sp.Expr, sp.Expr]
    Pi: Mapping[int, Number]
    cycle: str
    around: tuple[Number, ...]
    path: tuple[sp.Expr, ...]
    root: Number
    turning_points: tuple[Number, ...]
    poles: tuple[Number, ...]
    _y: sp.Symbol = field(compare=False)
    _V: sp.Expr | None = field(compare=False)  # of a quadratic curve, for the Stokes lines
    _period: complex | None = field(compare=False)
    hbar: sp.Expr | None = None
    sum: Number | None = None
    above: Number | None = None
    below: Number | None = None
    sum_order: int | None = None
    terminates: bool = False


def _rough(value: Scalar, name: str) -> complex:
    return complex(as_ball(read_number(value, name, 1)))


def _principal_phase(z: complex) -> float:
    return pi if phase(z) < _ON_THE_CUT - pi else phase(z)


class _Start:
    """The roots of the curve at the first corner of a path."""

    def __init__(self, differentials: Differentials, corner: sp.Expr) -> None:
        coefficients, curve = Coefficients(differentials), differentials.curve
        self.roots, self.step = Roots(curve, coefficients), curve.step
        self.point = coefficients.at(as_ball(corner))
        try:
            self.w = self.roots.all(self.point)
        except (Unresolved, ValueError):
            raise InputError(
                f"the path starts at the turning point or pole {quote(corner)}; move that corner"
            ) from None
        self.shift = self.roots.value(coefficients.function(curve.shift), self.point)

    def _logarithm(self, index: int, near: complex | None = None) -> complex:
        """Return about step S_(-1) for a difference equation: the principal value, or the one next to `near`."""
        x = complex(self.w[index] + self.shift)
        if not x:
            raise InputError("the path starts where S_(-1) is infinite; move that corner")
        principal = complex(log(abs(x)), _principal_phase(x))
        return principal if near is None else principal + 2j * pi * round((near - principal).imag / (2 * pi))

    def named(self, series: ODESeries, root: Scalar | None) -> tuple[acb, complex]:
        """Return the w that the user names, or else the series' own; and its logarithm for a `Cycle`."""
        leading, rough = [complex(w + self.shift) for w in self.w], None if root is None else _rough(root, "root")
        logarithms = [0j] * len(leading)
        if self.step:
            step = complex(as_ball(self.step))
            logarithms = [self._logarithm(i, None if rough is None else step * rough) for i in range(len(leading))]
            leading = [x / step for x in logarithms]
        if rough is not None:
            index = loops.nearest(leading, rough, "root")
        elif series.explicit and self.roots.is_radical:
            V, N = complex(self.roots.V(self.point)), self.roots.N
            own = rect(abs(V) ** (1 / N), (_principal_phase(V) + 2 * pi * series.sheet) / N)
            index = loops.nearest([complex(w) for w in self.w], own, "root")
        else:
            choices = ", ".join(map(loops.show, leading))
            raise InputError(f"this series holds for every root of the curve; name one as root=, from {choices}")
        return self.w[index], logarithms[index]

    def leading(self, cycle: Cycle) -> acb:
        """Return S_(-1) here."""
        if not self.step:
            return cycle.root + self.shift
        return log_near(cycle.root + self.shift, acb(cycle.logarithm)) / as_ball(self.step)


def _spans_a_period(differentials: Differentials, shift: sp.Expr) -> bool:
    """Tell whether every function of y in the equation comes back after this shift."""
    meanings, y = differentials.field.generators.meanings, differentials.y
    rates = [sp.cancel(meanings[x].diff(y) / meanings[x]) for x in differentials.varying]
    if any(rate.has(y) for rate in rates):
        return False
    turns = [rate * shift / (2 * sp.pi * sp.I) for rate in rates]
    nearest = [round(complex(as_ball(x)).real) for x in turns]
    if not all(k and abs(complex(as_ball(x)) - k) < _NEARLY for x, k in zip(turns, nearest)):
        return False
    if not all(proved_zero(x - k) for x, k in zip(turns, nearest)):
        raise InputError("the path spans nearly a period, but not exactly; write its ends with sympy's pi")
    return True


def _along(path: object, differentials: Differentials) -> dict[str, list[sp.Expr]]:
    """Return the polygon under the name of its kind. Unless it spans a period, it goes back to its first corner."""
    corners = [read_number(x, "a corner of path", 1) for x in listed(path, "path", limits.LIST_LENGTH)]
    if len(corners) > 1 and is_zero(corners[-1] - corners[0]):
        corners.pop()
    elif len(corners) > 1 and _spans_a_period(differentials, corners[-1] - corners[0]):
        return {"period": corners}
    if len(corners) < 3:
        raise InputError("the path does not close; give at least three corners, or two ends that are a period apart")
    return {"path": [*corners, corners[0]]}


def _about(around: object, differentials: Differentials, known: Places) -> loops.Loops:
    rough = [_rough(x, "a place of around") for x in listed(around, "around", limits.LIST_LENGTH)]
    if len(rough) != 2:
        raise InputError("around takes two places, as in around=(-1, 1); name any other cycle by its path")
    if differentials.x is None:
        raise InputError("the turning points of this equation cannot all be listed; name the cycle by its path")
    return loops.around(known, (rough[0], rough[1]))


def _exactly(z: complex, known: Places) -> acb:
    """Return the ball of the turning point or pole that is about z."""
    balls = [*known.turning_points, *known.poles]
    if known.period is not None:
        balls = [x + known.period * periods_between(complex(x), z, complex(known.period)) for x in balls]
    return min(balls, key=lambda x: abs(complex(x) - z))


def _with_sums(result: Voros, periods: Periods, cycle: Cycle) -> Voros:
    assert result.hbar is not None
    sums = borel_sums(periods, cycle, result.hbar, result.digits, result.order)
    with precision(bits_for(result.digits) + _ROUGH_BITS):
        first, *other = (rounded(z, result.digits, floor=1) for z in sums.values)
    result = replace(result, sum_order=sums.order, terminates=sums.ends)
    return replace(result, above=first, below=other[0]) if other else replace(result, sum=first)


def _periods(series: ODESeries, around: object, path: object, root: Scalar | None, subs: object, digits: int) -> Voros:
    equation, hbar, values = with_values(series, subs, digits)
    differentials = Differentials(equation)
    curve, periods, known = differentials.curve, Periods(differentials), places(differentials)
    ends: tuple[complex, ...] = ()
    if around is None:
        polygons = _along(path, differentials)
    else:
        ends, loop, eight = _about(around, differentials, known)
        polygons = {"loop": loop, "figure of eight": eight}
    start = _Start(differentials, next(iter(polygons.values()))[0])
    w, logarithm = start.named(series, root)
    kind = next((kind for kind, corners in polygons.items() if periods.closes(Cycle(corners, w))), None)
    if kind is None and ends:
        raise InputError("neither the loop nor the figure of eight about these places closes on the curve; give a path")
    if kind is None:
        remedy = "go round again, or round a further turning point"
        raise InputError(f"the path does not close on the curve, as it ends on another sheet; {remedy}")
    cycle = Cycle(polygons[kind], w, logarithm)
    if ends and curve.step and periods.winds(cycle):
        raise InputError("this cycle closes in exp(u) alone, so its leading period depends on its start; give a path")
    periods.extend(series.order)

    def numbers(balls: Iterable[acb]) -> tuple[Number, ...]:
        return tuple(rounded(z, digits, floor=0 if not z.contains(0) else 1) for z in balls)

    Pi = Frozen((n, rounded(x.value, digits, x.floor)) for n, x in periods.on(cycle, digits).items())
    meant = numbers(_exactly(z, known) for z in ends)
    (leading,) = numbers([start.leading(cycle)])
    named_cycle = kind, meant, tuple(cycle.corners), leading
    V = curve.V.written if curve.V and curve.N == 2 and not curve.step else None
    period = None if known.period is None else complex(known.period)
    singular = numbers(known.turning_points), numbers(known.poles)
    result = Voros(series.order, digits, Frozen(values), Pi, *named_cycle, *singular, equation.y, V, period, hbar)
    return result if hbar is None else _with_sums(result, periods, cycle)


@isolated
def voros(
    series: ODESeries | RiccatiSeries,
    *,
    around: Sequence[Scalar] | None = None,
    path: Sequence[Scalar] | None = None,
    root: Scalar | None = None,
    subs: Mapping[Any, Any] | None = None,
    digits: Whole = 15,
) -> Voros:
    """Compute the period of each S_n on a closed cycle of the curve, and with a value of hbar their Borel sum.

    Args:
        series: what `riccati` returned, for any curve.
        around: the rough places (a, b) of two turning points or poles. The cycle is the counterclockwise loop about
            them whose leg from a to b lies on `root`. If that does not close, it is the figure of eight with that leg,
            counterclockwise about b and clockwise about a.
        path: in place of `around`, the corners of a polygon that closes on the curve, or spans a period. For a
            difference equation it need close in exp(S[-1]) alone, and Pi[-1] then depends on its first corner.
        root: a rough value of S[-1] midway between a and b, or at the first corner. By default it is the series' own.
        subs: a value for each symbol, real or complex, and a formula for each undefined function. With a value for the
            small parameter, the series is summed.
        digits: significant ones, for each period. A sum has as many of them as it can reach.

    Returns:
        A `Voros`. Its Pi[n] have proved errors, and its `sum` an estimated one.

    Raises:
        InputError: if a symbol has no value, if the cycle does not close or runs through a singular point, if a rough
            value fits two, or if the work would take too long.
        ConvergenceError: if the Borel sum settles on no digit.

    >>> import symtba
    >>> y, hbar = sp.symbols("y hbar")
    >>> psi = sp.Function("psi")(y)
    >>> series = symtba.riccati(hbar**2 * psi.diff(y, 2) - (y**3 - y) * psi)
    >>> print(voros(series, around=(-1, 0), digits=8).Pi[1].real)
    -0.327757194
    """
    own, digits = as_ode_series(series, "voros"), whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    if (around is None) == (path is None):
        raise InputError("name the cycle in one way, as in around=(-1, 1) or path=[2, 2*I, -2, -2*I]")
    with progress_bar(), precision(2 * bits_for(digits) + _ROUGH_BITS):
        return _periods(own, around, path, root, subs, digits)
