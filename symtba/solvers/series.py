"""The WKB coefficients as balls, at orders where exact formulas would cost too much."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from flint import acb, acb_poly

from symtba.equation import beta, slope_of_t
from symtba.exact.averages import polynomials
from symtba.exact.cost import faster_recursion
from symtba.exact.flavours import effective_coefficients
from symtba.exact.integrals import potential_integral
from symtba.exact.linear import InBalls, linear_terms
from symtba.exact.recursion import AnyRank, Calculus, FixedRank, average, mathieu_coefficients, riccati_terms
from symtba.solvers.inputs import Inputs, as_ball

_SHORT = 1000  # a numerator or denominator, for each power of a root


def _riccati_in_balls(N: int | acb, c: list[acb], delta: acb, order: int) -> Iterator[tuple[acb, acb]]:
    t, one = acb_poly([0, 1]), acb_poly([1])
    slope = slope_of_t(t, delta)
    calculus = Calculus(lambda f: slope * f.derivative(), t * (1 / acb(N)))
    table = FixedRank(calculus, N, one) if isinstance(N, int) else AnyRank(calculus, N, one)
    for n, T in enumerate(riccati_terms(table, mathieu_coefficients(c, 1 / acb(N)), order)):
        if n:
            yield average(T.coeffs(), n, N, delta)


def _with_flavours(inputs: Inputs, order: int) -> Iterator[tuple[acb, acb]]:
    n, masses = as_ball(inputs.n), [M.ball() for M in inputs.masses]
    c = effective_coefficients(acb(inputs.N), inputs.c(), masses, 1 / n, order + 2)
    return _riccati_in_balls(n, c, acb(0), order)


@lru_cache(maxsize=1)  # callers come back for more precision
def _rational_averages(c: tuple[sp.Expr, ...], b: sp.Expr, order: int) -> dict[int, sp.Expr]:
    return polynomials(len(c) - 1, list(c), beta(b) ** 2, order)


def _is_short(x: sp.Expr, weight: int) -> bool:
    """Tell whether x is a fraction with a short numerator and denominator, for so many powers of a root."""
    return bool(x.is_Rational and max(abs(x.p), x.q) < _SHORT**weight)


def _averages(inputs: Inputs, order: int) -> Iterator[acb]:
    """Return R_1..R_order, the fastest way. Short fractions beat balls; other moduli cost far more than balls do."""
    N, b, c = inputs.N, inputs.coupling.exact, inputs.exact_c
    if inputs.masses:
        return (top / bottom for top, bottom in _with_flavours(inputs, order))
    if all(_is_short(x, weight) for weight, x in enumerate((b, *c), 1)):
        return map(as_ball, _rational_averages(c, b, order).values())
    arguments = N, inputs.c(), as_ball(b - 1 / b), order
    # A ball costs about as much as a short number, whatever exact value it encloses.
    if faster_recursion(N, [sp.S.One] * (N + 1), sp.S.One, order) == "linear":
        terms = linear_terms(InBalls(), *arguments)
    else:
        terms = _riccati_in_balls(*arguments)
    return (top / bottom for top, bottom in terms)


def ball_coefficients(inputs: Inputs, order: int) -> dict[int, acb]:
    """Return q_1^(n) for n = 1..order at the working precision. Any kind of moduli costs about the same."""
    N, b, q = inputs.N, inputs.coupling.exact, {}
    for n, R in enumerate(_averages(inputs, order), 1):
        # Balls alone would never show that a term vanishes.
        vanishes = (n % N == 0 and not inputs.masses) or (n % 2 == 0 and inputs.symmetric)
        q[n] = acb(0) if vanishes else -R * as_ball(potential_integral(n / inputs.n, b))
    return q
