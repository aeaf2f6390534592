"""Two ways to stop a derivation that has gone wrong, and their tools.

Both are to be given the very formula that is printed, and must start from an equation or a definition as it is printed.
"""

import sympy as sp

from symtba.balls.enclosures import agree_at_samples
from symtba.equation import Mathieu, has_any_rank, y
from symtba.errors import ConvergenceError
from symtba.reading.settings import ANY_R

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
    """Stop unless the two have the same finite value, to 65 digits, when each unknown gets a sample value.

    This guards a formula that is rewritten for print, as when sines become radicals, where algebra would be slow.
    """
    if not agree_at_samples(sp.S(printed), sp.S(derived)):
        raise _failure(claim)


def highest_orders(S: sp.Expr, large: sp.Symbol, N: int, count: int) -> list[sp.Expr]:
    """Return psi^(k)/psi for k = 0..N, each with its `count` highest powers of `large`. S is psi'/psi."""
    ratios = [sp.S.One]
    for k in range(1, N + 1):
        ratio = sp.expand(ratios[-1].diff(y) + S * ratios[-1])
        ratios.append(sp.Add(*(ratio.coeff(large, i) * large**i for i in range(k - count + 1, k + 1))))
    return ratios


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
