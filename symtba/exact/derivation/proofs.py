"""Two ways to stop a derivation that has gone wrong. Both are to be given the very formula that is printed."""

import sympy as sp

from symtba.balls.enclosures import ball, sample
from symtba.balls.precision import precision
from symtba.equation import Mathieu, has_any_rank
from symtba.errors import ConvergenceError
from symtba.reading.settings import ANY_R

_BITS = 256
_SAMPLE_RANKS = 4, 5  # an even and an odd one, each with nodes that are not at an end


def _failure(claim: str) -> ConvergenceError:
    return ConvergenceError(f"the derivation could not show that {claim}; this is a bug in symtba")


def prove(claim: str, *differences: sp.Expr) -> None:
    """Stop unless algebra shows that each difference vanishes identically."""
    for difference in differences:
        numerator, _ = sp.together(sp.S(difference).rewrite(sp.exp)).as_numer_denom()
        if sp.expand(numerator) != 0 and sp.simplify(difference) != 0:
            raise _failure(claim)


def confirm(claim: str, printed: sp.Expr, derived: sp.Expr) -> None:
    """Stop unless the two have the same value, to about 70 digits, when each unknown gets a sample value.

    This guards a formula that is rewritten for print, as when sines become radicals, where algebra would be slow.
    """
    with precision(_BITS):
        if not ball(sp.S(printed), sample).overlaps(ball(sp.S(derived), sample)):
            raise _failure(claim)


def term_of(formula: sp.Expr) -> sp.Expr:
    """Drop the signs of the sums, products and integrals, for a proof that goes term by term."""
    return formula.replace(lambda f: isinstance(f, sp.Sum | sp.Product | sp.Integral), lambda f: f.function)


def ranks(equation: Mathieu) -> tuple[int, ...]:
    """Return the ranks at which to confirm a formula that holds sums over the nodes."""
    return _SAMPLE_RANKS if has_any_rank(equation) else (equation.r,)


def at_rank(formula: sp.Expr, r: int) -> sp.Expr:
    """Put in the rank, and write out every sum."""
    formula = formula.xreplace({ANY_R: sp.S(r)})
    sums = {f for f in formula.atoms(sp.Sum) if sp.Tuple(*f.limits[-1][1:]).free_symbols == set()}
    written = {}
    for f in sums:
        *inner, (index, low, high) = f.limits
        body = sp.Sum(f.function, *inner) if inner else f.function
        written[f] = sp.Add(*(at_rank(body.xreplace({index: sp.S(i)}), r) for i in range(low, high + 1)))
    return formula.xreplace(written)
