"""The rows for an equation with flavours. Baxter's equation tests the series and itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp
from flint import acb

from symtba.balls.precision import bits_for, missing_digits, precision
from symtba.check.coefficients import Exported, coefficient_row
from symtba.check.far import FarPoint
from symtba.check.fit import fitted
from symtba.check.rows import Row, row
from symtba.errors import ConvergenceError
from symtba.exact import notation as nt
from symtba.exact.flavours import holds_for_epsilon
from symtba.exact.integrals import mass_factor, node_factor
from symtba.number import Number, rounded
from symtba.number.agreement import logarithm
from symtba.numeric.arguments import evaluate
from symtba.solvers.baxter.cost import estimated_seconds, first_bits
from symtba.solvers.baxter.monodromy import Monodromy, converged, q_values
from symtba.solvers.inputs import Inputs, Theta

NO_TBA = "We have a TBA only for one flavour, so Baxter's equation alone checks the WKB series."
_SPARE_DIGITS = 10  # for what may cancel between the two terms of the Q-system


def _at_the_point(inputs: Inputs, theta: Theta, digits: int) -> Sequence[acb]:
    """Return T_N, Q_1..Q_r, and Q_N by the exponents and by its product, in significant digits."""
    N = inputs.N

    def read(run: Monodromy) -> list[acb]:
        return [run.T[N], *map(run.Q, range(1, N + 1)), run.Q_N_by_product()]

    def shortfall(values: Sequence[acb]) -> float:
        # At the root of a Higgs branch Q_N is zero, and has no significant digit.
        floors = [0] * N + [int(values[-1].contains(0))] * 2
        return max(missing_digits(z, digits, floor) for z, floor in zip(values, floors))

    values, _ = converged(inputs, theta, first_bits(inputs, theta, digits), read, shortfall, guarded=False)
    return values


def point_rows(inputs: Inputs, theta: Theta, digits: int) -> Iterator[Row]:
    """Yield the rows of the Q-system, each from runs at three points, and those of Q_N and T_N.

    The values keep their significant digits however small they are, and must agree within those.
    """
    N, x, sharp = inputs.N, theta.exact, digits + _SPARE_DIGITS
    T_N, *lower, by_exponents, by_product = _at_the_point(inputs, theta, sharp)
    Q = [acb(1), *lower, by_product]
    points = x + sp.I * sp.pi / inputs.n, x - sp.I * sp.pi / inputs.n
    above, below = (q_values(inputs, Theta(point), sharp, N - 1) for point in points)

    def compared(quantity: str, label: sp.Expr, formula: acb, floquet: acb) -> Row:
        floor = int(formula.contains(0))
        routes = {"formula": rounded(formula, digits + 1, floor), "floquet": rounded(floquet, digits + 1, floor)}
        return row(quantity, label, digits, routes)

    for a in range(1, N):
        with precision(bits_for(sharp) + 64):
            sides = Q[a] ** 2 + Q[a + 1] * Q[a - 1], above[a] * below[a]
        label = sp.Mul(*(nt.Q_at(a, point) for point in points))
        yield compared(f"Q_system_{a}({x})", label, *sides)
    yield compared(f"Q_{N}({x})", nt.Q_at(N, x), by_product, by_exponents)
    traces = {"formula": evaluate(sp.S.One, digits + 1), "floquet": rounded(T_N, digits + 1)}
    yield row(f"T_{N}({x})", nt.T_at(N, x), digits, traces)


def coefficient_rows(
    series: Exported, inputs: Inputs, digits: int, far: FarPoint, moments: Mapping[int, Number]
) -> tuple[list[Row], list[str]]:
    """Return a row for each q_1^(n), with a fit to log Q_1 and with the TBA's moment, and a note if there is no fit."""
    try:
        by_fit, notes = fitted(inputs, digits, series.order, far.theta.exact, far.order), []
    except ConvergenceError as error:
        by_fit, notes = {}, [f"The fit of the q_1^(n) is left out, because {error}."]
    rows = []
    for n in sorted(by_fit.keys() | moments.keys()):
        routes = {"wkb": evaluate(series.q[n], digits + 1)}
        if by_fit:
            routes["fit"] = rounded(by_fit[n], digits + 1, floor=1)
        if n in moments:
            routes["tba"] = moments[n]
        rows.append(coefficient_row(("q", 1, n), digits, routes))
    return rows, notes


def _in_epsilon(k: int, a: int, N: sp.Expr) -> sp.Expr:
    """Return m_a^(k)/q_1^(k)."""
    return node_factor(k, a, N) * mass_factor(k, N, sp.S.One)


def far_rows(exported: Sequence[Exported], inputs: Inputs, digits: int) -> tuple[list[Row], FarPoint]:
    """Return a row for each series that `wkb` exports at these nodes, and their point."""
    far, n = FarPoint(exported[0], inputs, digits), inputs.n
    far.require_affordable(estimated_seconds(inputs, far.theta, far.digits))
    x, Q = far.theta.exact, q_values(inputs, far.theta, far.digits + 2, int(sp.ceiling(n)))

    def compared(quantity: str, label: sp.Expr, total: acb, function: acb) -> Row:
        needed = far.digits_for(total)
        routes = {"wkb": rounded(total, needed + 1, floor=1), "floquet": logarithm(function, needed + 1, total)}
        return replace(row(quantity, label, needed, routes), _summed_to=far.order)

    rows = []
    with precision(bits_for(far.digits) + 128):
        for a, series in enumerate(exported, 1):
            if holds_for_epsilon(series.equation, a):
                total = far.total(series.m, partial(_in_epsilon, a=a, N=n))
                rows.append(compared(f"epsilon_{a}({x})", nt.epsilon_at(a, x), total, Q[a + 1] * Q[a - 1] / Q[a] ** 2))
        for a, series in enumerate(exported, 1):
            total = -far.total(series.q, partial(node_factor, a=a, N=n))
            rows.append(compared(f"log Q_{a}({x})", nt.log_Q_at(a, x), total, Q[a]))
    return rows, far
