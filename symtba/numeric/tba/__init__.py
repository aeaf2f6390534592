"""The TBA to the digits asked. The error comes from a second grid, finer and wider."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from math import pi

import numpy as np
import sympy as sp
from flint import acb, arb

from symtba import limits
from symtba.balls import isolated, precision
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError, InputError, quote
from symtba.exact.integrals import mass_factor, node_factor
from symtba.number import GUARD_DIGITS, Number, missing_digits, rounded
from symtba.numeric.inputs import Inputs, Theta, as_ball
from symtba.numeric.tba import excited_solver
from symtba.numeric.tba.bethe import on_branch
from symtba.numeric.tba.discrete import Solution, leading_terms
from symtba.numeric.tba.excited import Excited
from symtba.numeric.tba.grid import Grid, choose_grid
from symtba.numeric.tba.newton import Array
from symtba.numeric.tba.solver import solve
from symtba.numeric.tba.start import Guide, Start
from symtba.numeric.tba.strip import LISTED
from symtba.numeric.tba.tail import Ball
from symtba.progress import advance
from symtba.reading.values import Scalar, read_number
from symtba.result import Frozen, Result

_FINER = 4  # digits by which each grid is to beat the one before
_MOST_GRIDS = 5
_FAR_LEFT, _UNSEEN = -1000, 0.003  # the latter is a share of a picture's height
_POINTS_DRAWN, _FARTHEST_DRAWN = 161, 600  # the latter keeps e^theta a double

Quantities = dict[tuple, Ball]


@dataclass(frozen=True, repr=False)
class TBAPoint(Result):
    """log Q_a, eps_a and Y_a at one theta, for a = 1..r. The logarithms have imaginary parts in (-pi, pi]."""

    theta: sp.Expr
    log_Q: tuple[Number, ...]
    epsilon: tuple[Number, ...]
    Y: tuple[Number, ...]


@dataclass(frozen=True, repr=False)
class TBASolution(Result):
    """c_eff, the moments q[n] and m[n] at a = node for n = 1..order, and the points asked for.

    eps_a tends to h_a theta + 2 C_a as theta -> -infinity; a C_a that is undefined is None.
    `zeros` holds those of each Q_a with |Im theta| < pi/N and Re theta > -3, by falling real part.
    """

    equation: Mathieu
    digits: int
    order: int
    node: int
    c_eff: Number
    q: Mapping[int, Number]
    m: Mapping[int, Number]
    points: tuple[TBAPoint, ...]
    _solutions: tuple[Solution | Excited, ...] = field(compare=False)
    roots: tuple[Number, ...] = ()
    h: tuple[Number, ...] = ()
    C: tuple[Number | None, ...] = ()
    _zeros: tuple[tuple[Number, ...], ...] = ()

    @property
    def zeros(self) -> tuple[tuple[Number, ...], ...]:
        return self._zeros or ((),) * self.equation.r

    @isolated
    def at(self, theta: Scalar) -> TBAPoint:
        """The same functions at one more real theta, to the same digits."""
        thetas = real_points([Theta(read_number(theta, "theta", self.digits))])
        coarse, fine = (_measure(solution, 0, 1, thetas, self.digits) for solution in self._solutions)
        values = _compare(coarse, fine, self.digits)
        if _shortfall(values, self.digits) > 0:
            inputs, guide = self._solutions[0].inputs, getattr(self._solutions[0], "guide", None)
            return solution_of(self.equation, inputs, self.digits, 0, 1, thetas, guide).points[0]
        return _point(values, thetas[0], self.equation.r, self.digits)


def real_points(thetas: list[Theta]) -> list[Theta]:
    for x in thetas:
        if not x.real:
            raise InputError(f"the TBA needs a real theta, not {quote(x.exact)}; use the ODE for a complex one")
        if not x.within_limit():
            raise InputError(
                f"theta={quote(x.exact)} is over the limit of |theta| = {limits.THETA}; choose a smaller one"
            )
    return thetas


def _principal(x: Ball, real: bool, digits: int) -> Ball:
    """The logarithm x on the principal branch. That of a number which is negative within its error has +i pi."""
    if isinstance(x, arb):
        return x
    x = on_branch(x)
    if real:
        return x.real if abs(x.imag) < 1 else acb(x.real, arb.pi())
    return x + acb(0, 2 * arb.pi()) if x.imag + arb.pi() < arb(10) ** -(digits + GUARD_DIGITS) else x


def _measure(solution: Solution | Excited, order: int, node: int, thetas: list[Theta], digits: int) -> Quantities:
    inputs, N = solution.inputs, solution.inputs.N
    with precision(solution.grid.bits + 32):
        moments: dict[int, list[Ball]] = solution.moments(max(order, 1))
        if inputs.real_moduli:
            moments = {n: [I.real for I in row] for n, row in moments.items()}
        values: Quantities = {}
        values["c_eff",] = 6 / arb.pi() ** 2 * sum(m * I for (_, m), I in zip(leading_terms(inputs), moments[1]))
        for n in range(1, order + 1):  # from the kernel's expansion at large theta
            q_1 = -sum((arb(a * n) / N).sin_pi() * I for a, I in enumerate(moments[n], 1)) / arb.pi()
            values["q", n] = q_1 * as_ball(node_factor(n, node, N)).real
            values["m", n] = values["q", n] * as_ball(mass_factor(n, N, inputs.coupling.exact)).real
        for index, theta in enumerate(thetas):
            advance("TBA points", index / len(thetas))
            for a, (log_Q, epsilon) in enumerate(zip(*solution.at(theta))):
                real = inputs.real_Q(a + 1)
                values["log_Q", theta, a] = _principal(log_Q, real, digits)
                values["epsilon", theta, a] = _principal(epsilon, real, digits)
                Y = (-epsilon).exp() if epsilon.real < 10**6 else arb(0)
                values["Y", theta, a] = Y.real if real else Y
        return values


def _listed(solution: Solution | Excited) -> Quantities:
    """The zeros that may belong into the result. A real Q_a has a real zero where no other can be its conjugate."""
    values = {}
    for a, node in enumerate(solution.zeros if isinstance(solution, Excited) else ()):
        for i, z in enumerate(node):
            if z.real > LISTED - 0.1 and abs(z.imag) < 1.1 * pi / solution.inputs.N:
                mirrored = min(node, key=lambda x: abs(complex(x) - complex(z).conjugate()))
                values["zero", a, i] = z.real if solution.inputs.real_Q(a + 1) and mirrored is z else z
    return values


def _compare(coarse: Quantities, fine: Quantities, digits: int) -> dict[tuple, acb]:
    """The finer values, with the whole difference as their error, and a floor in case it is small by chance."""
    floor, values = arb(10) ** -(digits + GUARD_DIGITS + 1), {}
    with precision(max(value.bits() for value in fine.values()) + 64):
        for key, x in fine.items():
            error = arb(0, (abs(x - coarse.get(key, 0)) + floor * abs(x).max(1)).upper())
            values[key] = x + acb(error, error if isinstance(x, acb) else 0)
    return values


def _zeros(values: dict[tuple, acb], N: int, digits: int) -> tuple[tuple[Number, ...], ...]:
    """One that is on the border within its error counts as inside."""
    with precision(max(z.bits() for z in values.values()) + 64):
        zeros = {key[1:]: z for key, z in values.items() if key[0] == "zero"}
        inside = [(a, z) for (a, _), z in zeros.items() if not (z.real < LISTED or N * abs(z.imag) > arb.pi())]
    nodes = tuple(tuple(rounded(z, digits, floor=1) for a, z in inside if a == node) for node in range(N - 1))
    return nodes if inside else ()


def _shortfall(values: dict[tuple, acb], digits: int) -> float:
    return max(missing_digits(z, digits, floor=1) for z in values.values())


def _point(values: dict[tuple, acb], theta: Theta, r: int, digits: int) -> TBAPoint:
    columns = (
        tuple(rounded(values[name, theta, a], digits, floor=1) for a in range(r)) for name in ("log_Q", "epsilon", "Y")
    )
    return TBAPoint(theta.exact, *columns)


def _asymptote(theta: Array, values: Array, near: list[list[Ball]], far: list[list[Ball]]) -> Array:
    """The straight line that the tail is far to the left, if the picture starts on it.

    For roots that are nearly equal it does not. Then the tail itself is drawn, and ends before it bends away.
    """
    tail, (start, onward), height = np.array(near, complex), np.array(far, complex).T, np.ptp(values.real)
    line = start[:, None] + np.outer(onward - start, theta - _FAR_LEFT)
    parted = np.logical_or.accumulate(~(abs((tail - values).real) < _UNSEEN * height), axis=1)
    straight = (abs(line - values)[:, :1] < 4 * _UNSEEN * height) & (abs(values.imag) < 1e-6).all()
    return np.where(straight, line, np.where(parted, np.nan, tail))


def curves(solution: TBASolution) -> tuple[Array, list[tuple[Array, Array, Array]]]:
    """For a picture: theta, and for each of eps, L and log Q its real part and its forms at -infinity and +infinity.

    The range is that of the solution's points. Without one, it is where the curves bend.
    """
    rough = solution._solutions[0]
    inputs, count = rough.inputs, _POINTS_DRAWN if isinstance(rough, Solution) else 3 * _POINTS_DRAWN  # it oscillates
    if isinstance(rough, Solution):
        rough = solve(solution.equation, inputs, choose_grid(inputs, _first_target(0), 0))
    ends = sorted({Theta(point.theta).rough.real for point in solution.points})
    with precision(rough.grid.bits + 32):
        q, m = np.array(leading_terms(inputs), float).T
        if len(ends) < 2:
            ends = sorted([-5, np.log((15 + 4 * inputs.root_size) / m[0]), *ends])
        theta, step = np.linspace(ends[0], min(ends[-1], _FARTHEST_DRAWN), count, retstep=True)
        log_Q, epsilon = np.array([rough.at(Theta(sp.Rational(x))) for x in theta], complex).transpose(1, 2, 0)
        near, far = rough.tail.evaluate(arb(theta[0]), step, len(theta)), rough.tail.evaluate(arb(_FAR_LEFT), 1, 2)
        left_Q = _asymptote(theta, log_Q, near.log_Q, far.log_Q)
        left_epsilon = _asymptote(theta, epsilon, *([[-acb(Y).log() for Y in row] for row in x.Y] for x in (near, far)))
    with np.errstate(invalid="ignore"):
        L, left_L = (
            np.log1p(np.exp(np.where(x.real < 0, x, -x))) - np.minimum(x.real, 0) for x in (epsilon, left_epsilon)
        )
    q, m = np.outer(q, np.exp(theta)), np.outer(m, np.exp(theta))
    panels = (epsilon, left_epsilon, m), (L, left_L, np.exp(-m)), (log_Q, left_Q, -q)
    return theta, [(values.real, left.real, right) for values, left, right in panels]


def _first_target(digits: int) -> float:
    return float(max(digits, 4) + GUARD_DIGITS + 2)


def require_grid(inputs: Inputs, digits: int, order: int) -> Grid:
    return choose_grid(inputs, _first_target(digits) + _FINER, order)


def _solver(equation: Mathieu, inputs: Inputs, guide: Guide | None) -> Callable[[Grid], Solution | Excited]:
    if inputs.has_real_roots or guide is None:
        return partial(solve, equation, inputs)
    return partial(excited_solver.solve, equation, Start(inputs, guide))


def solution_of(
    equation: Mathieu, inputs: Inputs, digits: int, order: int, node: int, thetas: list[Theta], guide: Guide | None
) -> TBASolution:
    """Ever finer grids, until the last two agree. Only non-real roots need the `guide`."""
    require_grid(inputs, digits, order)
    target, on = _first_target(digits), _solver(equation, inputs, guide)
    coarse = on(choose_grid(inputs, target, order))
    before = _measure(coarse, order, node, thetas, digits) | _listed(coarse)
    for _ in range(_MOST_GRIDS - 1):
        target += _FINER
        fine = on(choose_grid(inputs, target, order))
        now = _measure(fine, order, node, thetas, digits) | _listed(fine)
        values = _compare(before, now, digits)
        if (shortfall := _shortfall(values, digits)) <= 0:
            break
        # The fine grid has gained _FINER digits of the shortfall already; the next makes up the rest, with a margin.
        target += min(1.2 * max(shortfall - _FINER, 0), target)
        coarse, before = fine, now
    else:
        raise ConvergenceError(f"the TBA fell {shortfall:.1f} digits short on its finest grid; lower digits or order")
    q, m = (Frozen((n, rounded(values[name, n], digits, floor=1)) for n in range(1, order + 1)) for name in "qm")
    points = tuple(_point(values, x, inputs.r, digits) for x in thetas)
    c_eff = rounded(values["c_eff",], digits, floor=1)
    return TBASolution(
        equation, digits, order, node, c_eff, q, m, points, (coarse, fine), _zeros=_zeros(values, inputs.N, digits)
    )
