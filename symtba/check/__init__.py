"""The routes side by side: the exported WKB formulas, a second recursion, the TBA, and the ODE in two ways.

`samples.py` finds numbers for the symbols. `coefficients.py`, `points.py`, `leading.py` and `far.py` each make one kind
of row. `flavours.py` makes those for an equation with flavours, with the help of `fit.py`, and `one_flavour.py` those
for its closed Q-system and TBA. `series.py` makes the rows for the terms S_n, and `rows.py` judges a row.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter
from typing import Any

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.check import flavours, leading, one_flavour
from symtba.check.coefficients import Exported, Formulas, at_sample, central_charge_row, coefficient_rows, operator_rows
from symtba.check.far import FarPoint, far_row
from symtba.check.points import Point
from symtba.check.rows import Row
from symtba.check.samples import Sample, samples
from symtba.check.series import tested
from symtba.equation import Mathieu, require_exact, with_theta
from symtba.errors import ConvergenceError, InputError
from symtba.exact.any_ode.series import ODESeries
from symtba.exact.averages import RECURSIONS, faster_recursion
from symtba.exact.flavours import holds_for_Q
from symtba.exact.riccati import RiccatiSeries, as_ode_series, written_out
from symtba.number.agreement import within_errors
from symtba.numeric.arguments import points_of, solver_inputs
from symtba.numeric.tba import require_tba, solved
from symtba.numeric.wkb import WKBSeries, exact_series, nodes_with_series
from symtba.progress import map_with_progress, progress_bar
from symtba.reading.lists import Nodes
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Frozen, Result
from symtba.scope import require_scope
from symtba.solvers.baxter import cost
from symtba.solvers.inputs import Inputs, Theta, require_affordable
from symtba.solvers.taylor import taylor_route
from symtba.solvers.tba.solution import Quantities, Request

_SECONDS_FOR_ZEROS = 30
THE_LAST_ROW = "The last row"  # a note with these words, stored ones too, explains it; others tell of a route left out


@dataclass(frozen=True, repr=False)
class Check(Result):
    """The comparison of the routes, which `check` returns.

    Attributes:
        equation: the equation that was given, or None for a series of your own equation.
        digits: the digits that were asked for.
        order: the highest n of the coefficients that were tested.
        rows: a `Row` for each quantity.
        notes: sentences that say which routes were left out and why, and what the last row tests.
        samples: the values that were put in for the symbols, by name. There is one set, or for r = any one for each of
            several ranks. For a series it has the point too, and a formula for each undefined function.
        passed: whether every row passed.
    """

    equation: Mathieu | None
    digits: int
    order: int
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    _large_theta: sp.Expr
    samples: tuple[Mapping[str, sp.Expr], ...] = ()
    _last_sample: Mathieu | None = field(default=None, compare=False)
    _own: tuple[sp.Expr, ...] = ()  # for a series, the symbols and functions that its sample names

    @property
    def passed(self) -> bool:
        return all(row.passed for row in self.rows)


def _by_tba(equation: Mathieu, inputs: Inputs, request: Request) -> tuple[Quantities, str]:
    """Return the TBA's values, if it has any, and the note for the case that they must be left out."""
    if not inputs.has_real_roots and not inputs.unit_coupling:
        reason = "b is not 1 and the roots are not all real"
        return {}, f"The TBA does not apply, because {reason}; the ODE checks the WKB series."
    try:
        seconds = require_tba(inputs, request.digits, request.order)
    except InputError:
        return {}, "The TBA is left out, because its grid would be over the limit; the ODE checks the WKB series."
    if seconds > _SECONDS_FOR_ZEROS:
        return {}, "The TBA is left out, because its zeros would take long; the command tba solves it on its own."
    try:
        values, _, doubt = solved(equation, inputs, request)
    except (ConvergenceError, InputError) as error:
        values, doubt = {}, str(error)
    cause, _, _ = doubt.partition(";")
    return values, cause and f"The TBA is left out, because {cause}."


def _contradiction(rows: Iterable[Row]) -> bool:
    """Tell whether the TBA is farther from another route than its errors allow."""
    return any(not within_errors(x.routes.values(), x.digits_required) for x in rows if "tba" in x.routes)


class Plan:
    """A check whose arguments have been read, and found affordable."""

    def __init__(
        self, equation: Mathieu, digits: Whole, order: Whole, theta: Scalars, node: Nodes | None = None
    ) -> None:
        require_scope("check", equation)
        self.equation = equation
        self.digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
        self.order = whole(order, "order", 1, limits.SOLVER_ORDER)
        require_exact(equation, self.digits)
        (self.second_recursion,) = RECURSIONS.keys() - {faster_recursion(equation, self.order)}
        self.samples = samples(equation, self.order)
        implied = equation.theta and equation.theta.xreplace(self.samples[0].values)  # hbar may be a symbol
        self.thetas = points_of(with_theta(equation, implied), theta, self.digits) or [Theta(sp.S.Zero)]
        self.inputs = [solver_inputs(sample.equation, "the check", self.digits) for sample in self.samples]
        highest = max((sample.equation for sample in self.samples), key=attrgetter("r"))
        self.nodes = [] if node is None else nodes_with_series(highest, node)
        self.seconds = 0.0
        for inputs in self.inputs:
            seconds = partial(taylor_route.estimated_seconds, inputs, digits=self.digits, nodes=inputs.N)
            if inputs.masses:
                seconds = partial(cost.estimated_seconds, inputs, digits=self.digits)
            self.seconds += require_affordable("the ODE", self.thetas, seconds)

    def _one(self, exported: Sequence[WKBSeries], sample: Sample, inputs: Inputs) -> Check:
        """Check at one sample. Each route spends one more digit than asked, so that rounding cannot fail a row."""
        at_nodes = [
            at_sample(series, sample) for series in exported[: inputs.r] if holds_for_Q(sample.equation, series.node)
        ]
        if inputs.masses:
            last_rows, far_point = flavours.far_rows(at_nodes, inputs, self.digits)
            rows, notes = self._with_flavours(at_nodes[0], inputs, far_point)
            far = far_point.theta.exact
        else:
            rows, notes = self._without_flavours(at_nodes, inputs)
            last, far = far_row(at_nodes[0], inputs, self.digits)
            last_rows = [last]
        if nodes := [a for a in self.nodes or [1] if a <= len(at_nodes)]:
            of_leading_terms = leading.rows(at_nodes, inputs, self.digits, nodes)
            rows += of_leading_terms
            notes += [] if of_leading_terms else [leading.LEFT_OUT]
        required = [row.digits_required for row in last_rows]
        least, most = min(required), max(required)
        needed = f"{most}" if least == most else f"between {least} and {most}"
        subject = f"{THE_LAST_ROW} sums" if len(last_rows) == 1 else f"{THE_LAST_ROW}s sum"
        notes.append(
            f"{subject} the WKB series at a large theta. The comparison is to {needed} digits, "
            f"so that an error in the first {self.digits} digits of any coefficient up to order {self.order} would "
            "show."
        )
        return Check(self.equation, self.digits, self.order, (*rows, *last_rows), tuple(notes), far)

    def _with_flavours(self, series: Exported, inputs: Inputs, far: FarPoint) -> tuple[list[Row], list[str]]:
        """Return all rows but the last ones, and the notes on the routes that are left out."""
        digits, equation = self.digits, series.equation
        rows = [row for x in self.thetas for row in flavours.point_rows(inputs, x, digits)]
        tba = one_flavour.ByTBA(notes=[flavours.NO_TBA])
        if len(inputs.masses) == 1:
            rows += [row for x in self.thetas for row in one_flavour.system_rows(equation, inputs, x, digits)]
            tba = one_flavour.by_tba(equation, inputs, self.thetas, digits, self.order)
        of_coefficients, notes = flavours.coefficient_rows(series, inputs, digits, far, tba.moments)
        return [*rows, *tba.rows, *of_coefficients], [*tba.notes, *notes]

    def _without_flavours(self, at_nodes: list[Exported], inputs: Inputs) -> tuple[list[Row], list[str]]:
        """Return all rows but the last, and the notes on the routes that are left out."""
        series, digits, order = at_nodes[0], self.digits, self.order
        equation = series.equation
        second = exact_series(equation, order, by=self.second_recursion)
        real = [x for x in self.thetas if x.real]
        from_tba, left_out = _by_tba(equation, inputs, Request(digits + 1, order, range(1, inputs.N), real))
        points = [Point(inputs, x, digits, with_Y=bool(from_tba) and x.real) for x in self.thetas]

        def all_rows(from_tba: Quantities) -> Iterator[Row]:
            yield central_charge_row(series, digits, from_tba)
            yield from coefficient_rows(Formulas(at_nodes, second, self.nodes), inputs, digits, from_tba)
            yield from operator_rows(series, digits)
            for point in points:
                yield from point.rows(from_tba)

        rows = list(all_rows(from_tba))
        if _contradiction(rows):  # even a solution that its solver doubts must then be shown
            left_out = ""
        elif left_out and from_tba:
            rows = list(all_rows({}))
        notes = [left_out] if left_out else []
        notes += [note for point in points for note in point.notes(with_tba=not left_out)]
        return rows, notes

    def run(self, exported: WKBSeries) -> Check:
        highest_rank = max(inputs.r for inputs in self.inputs)
        at_nodes = [exported, *(replace(exported, node=a) for a in range(2, highest_rank + 1))]
        checks = map_with_progress(
            "Check", lambda pair: self._one(at_nodes, *pair), list(zip(self.samples, self.inputs))
        )
        if not self.samples[0].values:
            return checks[0]
        rows, notes, values = [], [], []
        for index, (sample, one) in enumerate(zip(self.samples, checks)):
            values.append(Frozen((str(name), x) for name, x in sample.values.items()))
            rows += [replace(row, sample=index) for row in one.rows]
            rank = f"r = {sample.equation.r}: " if len(checks) > 1 else ""
            notes += [rank + note for note in one.notes]
        last = self.samples[-1].equation
        return replace(checks[-1], rows=tuple(rows), notes=tuple(notes), samples=tuple(values), _last_sample=last)


def _of_series(series: ODESeries | RiccatiSeries, subs: object, digits: Whole) -> Check:
    digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
    own = as_ode_series(series, "check")
    if isinstance(series, RiccatiSeries):
        own = replace(own, S=written_out(series))
    with progress_bar():
        rows, notes, values = tested(own, subs, digits)
    sample = Frozen((str(key), x) for key, x in values.items())
    numbered = tuple(replace(row, sample=0) for row in rows)
    return Check(None, digits, own.order, numbered, tuple(notes), sp.oo, (sample,), _own=tuple(values))


@isolated
def check(
    equation: Mathieu | ODESeries | RiccatiSeries,
    *,
    digits: Whole = 12,
    order: Whole = 3,
    theta: Scalars = (),
    node: Nodes | None = None,
    subs: Mapping[Any, Any] | None = None,
) -> Check:
    """Compare the formulas of `wkb` with every other route that applies, or test the terms of a series.

    Args:
        equation: a `Mathieu`, whose symbols (moduli, masses, b or r) get sample values, which the result lists. Or what
            `riccati` returned: each S_n is then tested by substitution, and against the equation's own solution.
        digits: to which the routes must agree, counted from max(1, |value|).
        order: the highest n of the coefficients under test. A series is tested to its own order.
        theta: the points at which Q_a is compared; 0 if neither this nor Lambda is given.
        node: the a whose q_a^(n) and m_a^(n) are listed; or several, or "all". Those of every node are tested.
        subs: for a series, values for its symbols and its variable, and formulas for its undefined functions. What is
            left open gets a sample.

    Returns:
        A `Check`. A disagreement raises nothing, so read its `passed`.

    Raises:
        InputError: if the check would take too long, or if the point is singular.
        ConvergenceError: if a route that is needed does not reach the digits.

    >>> check(Mathieu(2)).passed
    True
    """
    if isinstance(equation, ODESeries | RiccatiSeries):
        if node is not None or not isinstance(theta, tuple) or theta:
            raise InputError("theta and node are for a Mathieu equation; give the values for a series in subs")
        return _of_series(equation, subs, digits)
    if subs is not None:
        raise InputError("subs is for a series; give the values to the equation, as in Mathieu(2, p2=1)")
    plan = Plan(equation, digits, order, theta, node)
    return plan.run(exact_series(equation, plan.order))
