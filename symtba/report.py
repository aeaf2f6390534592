"""Everything about one equation, gathered for a document."""

from dataclasses import dataclass

from symtba import limits
from symtba.balls.precision import isolated
from symtba.check import Check, Plan
from symtba.equation import Mathieu, has_any_rank, missing_values, supported_digits
from symtba.errors import InputError
from symtba.exact.any_ode.series import ODESeries
from symtba.exact.derivation import Derivation, require_derivable
from symtba.exact.instantons import Instantons, instantons
from symtba.exact.riccati import RiccatiSeries, require_paper_form, riccati
from symtba.numeric.derive import derive
from symtba.numeric.periods import Periods, periods
from symtba.numeric.wkb import WKBSeries, wkb
from symtba.reading.values import Whole, whole
from symtba.result import Result
from symtba.scope import require_scope

_HIGHEST_SAMPLED_RANK, _SECONDS_FOR_SAMPLES = 12, 20
_INSTANTON_ORDER, _PERIOD_ORDER = 2, 6
_HIGHEST_OWN_RANK = 4  # above it the instanton series is given for any r, which reads the same


@dataclass(frozen=True, repr=False)
class Report(Result):
    """All that is known about one equation, which `report` returns. Rendered as LaTeX, it is a whole document.

    Attributes:
        equation: the equation that was given.
        derivation: what `derive` returns.
        riccati: what `riccati` returns. With flavours it ends at S_0, and for r = any it is then None.
        wkb: what `wkb` returns.
        check: what `check` returns, or None if that would be refused or take long.
        instantons: the first orders of `instantons`, or None if that does not apply.
        periods: the first operators of `periods`, or None if that does not apply.
    """

    equation: Mathieu
    derivation: Derivation
    riccati: RiccatiSeries | ODESeries | None
    wkb: WKBSeries
    check: Check | None
    instantons: Instantons | None = None
    periods: Periods | None = None


def _first_instantons(equation: Mathieu, order: int) -> Instantons | None:
    if equation.b != 1:
        return None
    keeps_its_rank = has_any_rank(equation) or equation.r <= _HIGHEST_OWN_RANK
    if equation.masses:  # with them there is no series for any rank
        masses = {f"M{j}": M for j, M in enumerate(equation.masses, 1) if M.is_number}
        is_short = keeps_its_rank and not has_any_rank(equation)
        return instantons(Mathieu(equation.r, Nf=len(equation.masses), **masses), 1) if is_short else None
    return instantons(Mathieu(equation.r if keeps_its_rank else "any"), min(order, _INSTANTON_ORDER))


def _first_terms(equation: Mathieu, order: int) -> RiccatiSeries | ODESeries | None:
    """Return the S_n. With flavours they are long, and the coefficients do not come from them, so two will do."""
    if not equation.masses:
        return riccati(equation, order)
    return None if has_any_rank(equation) else riccati(equation, 0)


def _unasked_check(series: WKBSeries) -> Check | None:
    """Run the check, unless it would be refused, or samples would make it slow."""
    equation, sampled = series.equation, bool(missing_values(series.equation))
    if sampled and (series.order if has_any_rank(equation) else equation.r) > _HIGHEST_SAMPLED_RANK:
        return None
    try:
        plan = Plan(equation, supported_digits(equation, 12), series.order, ())
        return None if sampled and plan.seconds > _SECONDS_FOR_SAMPLES else plan.run(series)
    except InputError:
        return None


@isolated
def report(equation: Mathieu, order: Whole = 3, *, digits: Whole | None = None) -> Report:
    """Gather the derivations, the coefficients and their check for one equation.

    Args:
        equation: for a given r or for any; moduli may be symbols.
        order: the highest n.
        digits: of the check (12 by default), and of the coefficients if they are numbers (15).

    Returns:
        A `Report`. `render(result, "latex")` makes the document.

    Raises:
        InputError: if the rank or the order is too high, or if digits are given and the check would take too long.

    >>> report(Mathieu(1)).check.passed
    True
    """
    require_scope("report", equation)
    order = whole(order, "order", 1, limits.ORDER)
    if not equation.masses:
        require_paper_form(equation, order)
    require_derivable(equation)
    plan = None if digits is None else Plan(equation, digits, order, ())
    series = wkb(equation, order, digits=None if missing_values(equation) else digits)
    checked = plan.run(series) if plan else _unasked_check(series)
    operators = periods(Mathieu(equation.r), _PERIOD_ORDER) if equation.b == 1 and not equation.masses else None
    instanton_series = _first_instantons(equation, order)
    return Report(
        equation, derive(equation), _first_terms(equation, order), series, checked, instanton_series, operators
    )
