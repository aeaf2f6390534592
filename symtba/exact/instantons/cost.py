"""The size of the instanton series in each of its forms, estimated before it is computed.

The numerical factors are fitted to measured runs.
"""

from collections.abc import Sequence
from math import ceil, comb, log2, prod

import sympy as sp

from symtba.exact.cost import monomials

_LARGEST_WEIGHT = 4000  # far over the limit on terms
_MOST_UNKNOWNS = 50  # likewise


def pole_order(k: int, m: int) -> int:
    """Return the power of D_m under the coefficient of z^k."""
    return max(0, 2 * (k // m) - 1)


def growth_by_masses(masses: Sequence[sp.Expr], k: int) -> float:
    """Return the factor by which masses multiply the terms of the order k. Each symbol has a degree up to k."""
    unknowns = sp.Tuple(*masses).atoms(sp.Symbol, sp.NumberSymbol, sp.Function)
    return (k + 1.0) ** min(len(unknowns), _MOST_UNKNOWNS)


def fraction_terms(N: int, k: int) -> float:
    """Estimate the terms in the numerator of F_k, as a polynomial in the power sums.

    F_k falls as sigma^(2 - 2Nk), and is even.
    """
    weight = 2 * comb(N, 2) * sum(pole_order(k, m) for m in range(1, k + 1)) + 2 - 2 * N * k
    if weight > _LARGEST_WEIGHT:
        return float("inf")
    return float(monomials(range(2, N + 1), weight)[::2].sum())


def fraction_size(N: int, k: int) -> float:
    """Estimate how often an exponent appears once the fraction is written out."""
    return fraction_terms(N, k) * N * (N - 1) * 0.7 + 2 * comb(N, 2) * k


def fraction_seconds(N: int, k: int) -> float:
    """Estimate the time for all orders up to k, by a fit to measured runs."""
    return 1.5e-6 * k**3 * fraction_terms(N, k) ** 1.36 * max(1, k / 20)


def sum_size(N: int, k: int) -> float:
    """Estimate the same size for the sum over the exponents: each order multiplies it by about 2N + 3."""
    weights = float(monomials(range(2, N + 1), N - 2).sum())
    return N**2 * (6.0 * (2.0 * N + 3) ** min(k - 1, 100) + weights)


def sum_terms(k: int) -> float:
    """Estimate the terms in rho_k, as it is printed."""
    return 2 * 2.7 ** (k - 1)


def in_square_roots(exponents: Sequence[sp.Expr]) -> bool:
    """Tell whether the exponents hold only i and square roots of rationals, which can leave any denominator."""
    values = sp.Tuple(*exponents)
    simple = all(x.base.is_Rational or (x.exp.is_Integer and x.exp > 0) for x in values.atoms(sp.Pow))
    quadratic = all((2 * x.exp).is_Integer for x in values.atoms(sp.Pow))
    return simple and quadratic and not values.atoms(sp.NumberSymbol, sp.Function, sp.CRootOf)


def seconds_at(exponents: Sequence[sp.Expr], order: int) -> float:
    """Estimate the time for exact exponents.

    The work is order^3/3 products of polynomials, whose numbers and degrees grow with the order.
    """
    N, values = len(exponents), sp.Tuple(*exponents)
    heights = [int(n.q) * max(1, abs(int(n.p))) for n in values.atoms(sp.Rational)]
    bits = 6 + 2 * log2(max(heights, default=1))
    degree = comb(N, 2) * order * log2(2 + order)
    radicals = prod(float(x.exp.q) for x in values.atoms(sp.Pow) if x.exp.is_Rational)
    if values.has(sp.I):
        radicals *= 2
    unknowns = len(values.atoms(sp.NumberSymbol, sp.Function, sp.CRootOf))
    terms = radicals * comb(ceil(degree) + unknowns, unknowns)
    return order**3 * (2e-5 + 1e-8 * (N * terms) ** 2 * (1 + bits * degree / 64) ** 1.3)
