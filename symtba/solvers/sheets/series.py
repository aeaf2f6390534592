"""Power series of the sheets, and the bounds that Cauchy's estimate takes from them."""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil, log2

from flint import acb, acb_poly, arb, arb_poly

RADIUS, INNER = 2.5, 2.25  # in steps: that free of singularities, and that on which the integrands are bounded


def times(f: acb_poly, g: acb_poly, terms: int) -> acb_poly:
    return (f.truncate(terms) * g.truncate(terms)).truncate(terms)


def series_of_root(coefficients: Sequence[acb_poly], x0: acb, terms: int) -> acb_poly:
    """Return the series x that starts with x0 and makes sum coefficients[a] x^(N-a) vanish, by Newton's doubling."""
    x, known = acb_poly([x0]), 1
    inverse = acb_poly()  # of the slope
    while known < terms:
        wanted = min(2 * known, terms)
        value, slope = coefficients[0], acb_poly()
        for c in coefficients[1:]:
            slope = times(slope, x, known) + value
            value = times(value, x, wanted) + c
        if known == 1:
            inverse = acb_poly([1 / slope[0]])
        else:  # the terms that are known to cancel are dropped, so that their balls do not spread
            excess = times(slope, inverse, known).right_shift(known // 2)
            inverse -= times(inverse, excess, known // 2).left_shift(known // 2)
        x -= times(value.right_shift(known), inverse, wanted - known).left_shift(known)
        known = wanted
    return x


def root_bound(coefficients: Sequence[acb_poly]) -> arb:
    """Return Fujiwara's bound on the roots, for all values of the series' variable within the radius."""
    sizes = (sum(abs(c) * RADIUS**n for n, c in enumerate(f.coeffs())) for f in coefficients[1:])
    return 2 * max(arb(size).upper().root(a).upper() for a, size in enumerate(sizes, 1) if size != 0)


def largest(f: acb_poly, radius: arb) -> arb:
    """Return a bound on f for |x| <= radius."""
    return arb_poly([c.abs_upper() for c in f.coeffs()])(radius)


def remainder(terms: int) -> arb:
    """Bound what follows so many terms of a series that is at most 1 on the inner radius."""
    return arb(INNER) ** -terms / (1 - 1 / arb(INNER))


def inverse_root(constant: acb, slope: acb, terms: int) -> acb_poly:
    """Return (constant + slope u)^(-1/2)."""
    series, ratio = [constant.rsqrt()], -slope / constant
    for n in range(1, terms):
        series.append(series[-1] * ratio * (2 * n - 1) / (2 * n))
    return acb_poly(series)


@lru_cache(maxsize=8)
def gauss_rule(goal: int, bits: int, *, singular: bool) -> tuple[list[tuple[arb, arb]], arb]:
    """Return the rule on 0 < u < 1 for the weight 1 or u^(-1/2), and its error if |f| <= 1 on the inner radius.

    That disc holds an ellipse of parameter rho, and the error is below 5 rho^(-2n) (Trefethen, SIAM Review 50, 2008).
    """
    rho = 2.6 if singular else 6.8
    n = 2 * ceil(goal / (4 * log2(rho)))
    rule = [arb.legendre_p_root(n, k, weight=True) for k in range(n)]
    if singular:  # with u = t^2 the integrand is even in t
        nodes = [(t * t, 2 * w) for t, w in rule[: n // 2]]
    else:
        nodes = [((1 + t) / 2, w / 2) for t, w in rule]
    return nodes, 5 * arb(rho) ** (-2 * n)
