"""Everything about one equation, gathered for a document."""

from dataclasses import dataclass

from symtba import limits
from symtba.balls import isolated
from symtba.check import Check, check_series, planned
from symtba.equation import ANY_R, Mathieu, missing_values, require_equation, supported_digits
from symtba.exact.derivation import Derivation, derive, require_derivable
from symtba.exact.instantons import Instantons, instantons
from symtba.exact.riccati import RiccatiSeries, require_paper_form, riccati
from symtba.numeric.inputs import solvers_take
from symtba.numeric.wkb import WKBSeries, wkb
from symtba.reading.values import Whole, whole
from symtba.result import Result

_INSTANTON_ORDER = 2
_HIGHEST_OWN_RANK = 4  # above it the instanton series is given for any r, which reads the same


@dataclass(frozen=True, repr=False)
class Report(Result):
    equation: Mathieu
    derivation: Derivation
    riccati: RiccatiSeries
    wkb: WKBSeries
    check: Check | None
    instantons: Instantons | None = None


def _first_instantons(equation: Mathieu, order: int) -> Instantons | None:
    if equation.b != 1:
        return None
    written_out = equation.r != ANY_R and equation.r <= _HIGHEST_OWN_RANK
    return instantons(Mathieu(equation.r if written_out else "any"), min(order, _INSTANTON_ORDER))


@isolated
def report(equation: Mathieu, order: Whole = 3, *, digits: Whole | None = None) -> Report:
    """The derivations, S_n and coefficients, and the check if the moduli are numbers. Its LaTeX is a whole document.

    >>> report(Mathieu(2)).check is None
    True
    """
    require_equation(equation)
    order = whole(order, "order", 1, limits.ORDER)
    require_paper_form(equation, order)
    require_derivable(equation)
    plan = None
    if digits is not None or (not missing_values(equation) and solvers_take(equation.b)):
        plan = planned(equation, supported_digits(equation, 12) if digits is None else digits, order, ())
    series = wkb(equation, order, digits=digits)
    checked = plan and check_series(series, plan[0], plan[1], plan[3])
    return Report(
        equation, derive(equation), riccati(equation, order), series, checked, _first_instantons(equation, order)
    )
