"""The values of a symbol at which a formula is 0/0, as (2^k - 1)/k is at k = 0."""

from collections.abc import Iterator

import sympy as sp
from flint import acb, arb

from symtba.balls.enclosures import ball, sample
from symtba.balls.precision import precision
from symtba.exact.any_ode.arguments import NOT_FINITE
from symtba.exact.any_ode.field import SAMPLE_BITS

_NEAR, _NEARER = 40, 120  # distances from a singularity, in bits


def _singular_factors(formula: sp.Expr, poles: int) -> Iterator[sp.Expr]:
    """Yield what vanishes where the formula is singular: in a denominator, or at the first poles of Gamma."""
    for part in sorted(formula.atoms(sp.Pow, sp.gamma), key=sp.default_sort_key):
        if part.is_Pow and part.exp.is_negative and part.base.free_symbols and not part.base.is_Function:
            yield from (factor.as_base_exp()[0] for factor in sp.Mul.make_args(sp.factor(part.base)))
        elif part.func is sp.gamma and part.free_symbols:
            yield from (part.args[0] + j for j in range(poles))


def _grows(formula: sp.Expr, symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Tell whether the formula is seen to grow as the symbol nears this value."""

    def size(bits: int) -> arb:
        near = ball(value, sample) + acb(2) ** -bits
        return abs(ball(formula, lambda x: near if x == symbol else sample(x)))

    with precision(SAMPLE_BITS):
        return bool(size(_NEARER) > 2**_NEAR * size(_NEAR))


def removable_singularities(formula: sp.Expr, poles: int) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Yield each symbol with a value at which the formula has none, but stays bounded.

    Of each Gamma function the first `poles` are tried.
    """
    for zero in dict.fromkeys(_singular_factors(formula, poles)):
        linear = [x for x in zero.free_symbols if zero.is_polynomial(x) and sp.degree(zero, x) == 1]
        if not linear or zero.is_nonzero:
            continue
        symbol = min(linear, key=lambda x: (not zero.diff(x).is_number, str(x)))
        value = sp.cancel(symbol - zero / zero.diff(symbol))
        if sp.Eq(symbol, value) == sp.false or _grows(formula, symbol, value):
            continue
        if formula.subs(symbol, value).has(*NOT_FINITE):
            yield symbol, value
