"""The rows for an equation with flavours. Baxter's equation tests the series and itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp
from flint import acb

from symtba.balls.precision import bits_for, precision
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
from symtba.solvers.baxter.cost import estimated_seconds
from symtba.solvers.baxter.monodromy import Monodromy, q_values, to_digits
from symtba.solvers.inputs import Inputs, Theta

NO_TBA = "We have a TBA only for one flavour, so Baxter's equation alone checks the WKB series."
_SPARE_DIGITS = 10  # for what may cancel between the two terms of the Q-system


def point_rows(inputs: Inputs, theta: Theta, digits: int) -> Iterator[Row]:
    """Yield the rows of the Q-system, each from runs at three points, and those of Q_N and T_N."""
    N, x, sharp = inputs.N, theta.exact, digits + _SPARE_DIGITS

    def read(run: Monodromy) -> list[acb]:
        return [*map(run.Q, range(1, N + 1)), run.T[N], run.Q_N_by_product()]

    *Q, by_exponents, T_N, by_product = acb(1), *to_digits(inputs, theta, sharp, read, guarded=False, floor=1)
    Q.append(by_product)
    points = x + sp.I * sp.pi / inputs.n, x - sp.I * sp.pi / inputs.n
    above, below = (q_values(inputs, Theta(point), sharp, N - 1) for point in points)
    for a in range(1, N):
        with precision(bits_for(sharp) + 64):
            sides = {"formula": Q[a] ** 2 + Q[a + 1] * Q[a - 1], "floquet": above[a] * below[a]}
        label = sp.Mul(*(nt.Q_at(a, point) for point in points))
        yield row(f"Q_system_{a}({x})", label, digits, {k: rounded(z, digits + 1, floor=1) for k, z in sides.items()})
    tops = {"formula": by_product, "floquet": by_exponents}
    yield row(f"Q_{N}({x})", nt.Q_at(N, x), digits, {k: rounded(z, digits + 1, floor=1) for k, z in tops.items()})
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
