"""The routes side by side: the exported WKB formulas, a second recursion, the TBA, and the ODE in two ways."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import sympy as sp

from symtba import limits
from symtba.balls import isolated
from symtba.check import routes
from symtba.check.far import far_row
from symtba.check.rows import Row
from symtba.check.samples import Sample, samples
from symtba.equation import Mathieu, require_equation, require_exact, with_theta
from symtba.errors import InputError
from symtba.exact.averages import RECURSIONS, faster_recursion, integrated
from symtba.numeric import taylor
from symtba.numeric.guided import by_baxter
from symtba.numeric.inputs import Inputs, Theta, points_of, require_affordable, solver_inputs
from symtba.numeric.tba import solution_of
from symtba.numeric.tba.start import Unsolved
from symtba.numeric.wkb import WKBSeries, exact_series
from symtba.progress import each
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Frozen, Result


@dataclass(frozen=True, repr=False)
class Check(Result):
    """`samples` holds the values that were put in for the symbols; each row says which of them it is for."""

    equation: Mathieu
    digits: int
    order: int
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    _large_theta: sp.Expr
    samples: tuple[Mapping[str, sp.Expr], ...] = ()
    _last_sample: Mathieu | None = field(default=None, compare=False)

    @property
    def passed(self) -> bool:
        return all(row.passed for row in self.rows)


def _put_in(series: WKBSeries, sample: Sample) -> WKBSeries:
    """The very formulas that are exported, at the sample."""

    def at_sample(formulas: Mapping[int, sp.Expr]) -> Mapping[int, sp.Expr]:
        return Frozen((n, x.xreplace(sample.values)) for n, x in formulas.items())

    numerical = replace(series, equation=sample.equation, R=at_sample(series.R))
    vars(numerical).update(q=at_sample(series.q), m=at_sample(series.m))
    return numerical


class Plan:
    """A check whose arguments have been read, and found affordable."""

    def __init__(self, equation: Mathieu, digits: Whole, order: Whole, theta: Scalars) -> None:
        require_equation(equation)
        self.digits = whole(digits, "digits", 1, limits.SOLVER_DIGITS)
        self.order = whole(order, "order", 1, limits.SOLVER_ORDER)
        require_exact(equation, self.digits)
        (self.second_recursion,) = RECURSIONS.keys() - {faster_recursion(equation, self.order)}
        self.samples = samples(equation, self.order)
        implied = equation.theta and equation.theta.xreplace(self.samples[0].values)  # hbar may be a symbol
        self.thetas = points_of(with_theta(equation, implied), theta, self.digits) or [Theta(sp.S.Zero)]
        self.inputs = [solver_inputs(sample.equation, "the check", self.digits) for sample in self.samples]
        self.seconds = 0.0
        for inputs in self.inputs:
            seconds = partial(taylor.estimated_seconds, inputs, digits=self.digits, nodes=inputs.N)
            self.seconds += require_affordable("the ODE", self.thetas, seconds)

    def _one(self, exported: WKBSeries, sample: Sample, inputs: Inputs) -> Check:
        """Each route spends one more digit than asked, so that rounding cannot fail a row."""
        equation, digits, order, series = sample.equation, self.digits, self.order, _put_in(exported, sample)
        second = replace(series, R=Frozen(integrated(equation, order, by=self.second_recursion)))
        notes, solution = [], None
        if reason := routes.without_tba(inputs, digits, order):
            notes.append(reason)
        else:
            real = [x for x in self.thetas if x.real]
            try:
                solution = solution_of(equation, inputs, digits + 1, order, 1, real, by_baxter)
            except (Unsolved, InputError) as error:  # the latter, if a third grid is over the limit
                notes.append(f"The TBA is left out, because {str(error).partition(';')[0]}.")
        rows = [routes.central_charge_row(series, digits, solution)]
        rows += routes.coefficient_rows(series, second, digits, solution, masses=bool(sample.values))
        rows += routes.operator_rows(series, digits)
        from_tba = {point.theta: point for point in solution.points} if solution else {}
        for x in self.thetas:
            at_x = list(routes.point_rows(inputs, x, digits, from_tba.get(x.exact)))
            rows += at_x
            notes += filter(None, [routes.without_baxter(inputs, x, at_x)])
        last, far = far_row(series, inputs, digits)
        needed = last.digits_required
        notes.append(
            f"The last row sums the WKB series at a large theta. It is compared to {needed} digits, so that an error "
            f"in the first {digits} digits of any coefficient up to order {order} would show."
        )
        return Check(exported.equation, digits, order, (*rows, last), tuple(notes), far)

    def run(self, exported: WKBSeries) -> Check:
        checks = each("Check", lambda pair: self._one(exported, *pair), list(zip(self.samples, self.inputs)))
        if not self.samples[0].values:
            return checks[0]
        values = tuple(Frozen((str(name), x) for name, x in sample.values.items()) for sample in self.samples)
        rows = (replace(row, sample=index) for index, one in enumerate(checks) for row in one.rows)
        ranks = [f"r = {sample.equation.r}: " * (len(checks) > 1) for sample in self.samples]
        notes = (rank + note for rank, one in zip(ranks, checks) for note in one.notes)
        return replace(
            checks[-1], rows=tuple(rows), notes=tuple(notes), samples=values, _last_sample=self.samples[-1].equation
        )


@isolated
def check(equation: Mathieu, *, digits: Whole = 12, order: Whole = 3, theta: Scalars = ()) -> Check:
    """Compare the formulas of `wkb` with every other route that applies.

    Args:
        equation: its symbols (moduli, b or r) get sample values, which the result lists.
        digits: to which the routes must agree, counted from max(1, |value|).
        order: the highest n of the coefficients under test.
        theta: the points at which Q_a is compared; 0 if neither this nor Lambda is given.

    >>> check(Mathieu(2)).passed
    True
    """
    plan = Plan(equation, digits, order, theta)
    return plan.run(exact_series(equation, plan.order))
