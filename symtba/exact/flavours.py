"""The pure equation whose WKB series is that of an equation with flavours.

With n = N - Nf/2 and s = sum M_j/2n, Baxter's equation with flavours is the pure one for

    chi_eff(x) = chi(x) prod_j 2^(-1/2) Gamma((x + M_j)/2 + 1/4)/Gamma((x + M_j)/2 + 3/4).

By Stirling's series chi_eff(x + s) ~ x^n (1 + c_2/x^2 + c_3/x^3 + ...). So every formula for r = any holds with n for N
and with these c_a, of which there are infinitely many.
"""

from collections.abc import Sequence
from functools import cache
from math import comb

import sympy as sp
from flint import fmpq_poly

from symtba.equation import Mathieu, effective_order, given
from symtba.exact.recursion import Element, binomials, exponential
from symtba.exact.rings import fraction_of
from symtba.reading.settings import names_itself


class PowerSums(tuple[sp.Expr, ...]):
    """What may stand for the masses: the sums of their powers, from the zeroth on."""

    __slots__ = ()


@cache
def stirling_term(k: int) -> tuple[sp.Rational, ...]:
    """Return the coefficient of x^-k in the logarithm of one ratio of Gamma functions, by the powers of M from 0."""
    bernoulli = fmpq_poly.bernoulli_poly(k + 1)
    lower, upper = (bernoulli(fmpq_poly([quarters, 2], 4)) for quarters in (1, 3))  # at M/2 + 1/4 and M/2 + 3/4
    term = (-1) ** (k + 1) * 2**k * (lower - upper) / (k * (k + 1))
    return tuple(map(fraction_of, term.coeffs()))


def effective_coefficients(
    N: Element, c: Sequence[Element], masses: Sequence[Element], one_over_n: Element, count: int
) -> list[Element]:
    """Return the first coefficients 1, 0, c_2, ... of chi_eff, from those of chi, in any ring."""
    s = sum(masses) * one_over_n / 2
    return _from_shifted_masses(N, c, s, [sum((M + s) ** k for M in masses) for k in range(count)])


def effective_in_power_sums(
    N: Element, c: Sequence[Element], sums: Sequence[Element], one_over_n: Element
) -> list[Element]:
    """Return the same, one for each of the sums of M_j^k from k = 0 on."""
    s = sums[1] * one_over_n / 2
    shifted = [sum(comb(k, j) * s ** (k - j) * sums[j] for j in range(k + 1)) for k in range(len(sums))]
    return _from_shifted_masses(N, c, s, shifted)


def _from_shifted_masses(N: Element, c: Sequence[Element], s: Element, power_sums: list[Element]) -> list[Element]:
    """Return the coefficients, from the sums of (M_j + s)^k."""
    one, zero, count = c[0], 0 * c[0], len(power_sums)
    of_s = [s**k for k in range(count)]
    shifted = [zero] * count  # chi(x + s)/x^N
    for a, c_a in enumerate(c[:count]):
        for k, binomial in enumerate(binomials(N - a, count - a)):
            shifted[a + k] = shifted[a + k] + c_a * binomial * of_s[k]

    logarithm = [zero]
    for k in range(1, count):
        logarithm.append(sum(x * int(b.p) / int(b.q) for b, x in zip(stirling_term(k), power_sums)))
    gammas = exponential(logarithm, one)

    # The shift s was chosen so that there is no term in 1/x.
    return [zero if k == 1 else sum(shifted[j] * gammas[k - j] for j in range(k + 1)) for k in range(count)]


def power_sums(equation: Mathieu, count: int) -> dict[sp.Symbol, sp.Expr]:
    """Return s_1..s_count with what they stand for. If hbar is a symbol, they are those of the curve's masses."""
    masses = [sp.expand(M * unit_of_mass(equation)) for M in equation.masses]
    return {sp.Symbol(f"s{k}"): sp.Add(*(M**k for M in masses)) for k in range(1, count + 1)}


def unit_of_mass(equation: Mathieu) -> sp.Expr:
    hbar = given(equation).get("hbar")
    return hbar if names_itself("hbar", hbar) else sp.S.One


def holds_for_Q(equation: Mathieu, node: int) -> bool:
    """Tell whether log Q_a has the series at this node. For r = any, that is left to the reader."""
    return not (effective_order(equation) + 1 - sp.S(node)).is_nonpositive


def holds_for_epsilon(equation: Mathieu, node: int) -> bool:
    """Tell whether eps_a has the series at this node, for which Q_(a+1) must have it."""
    return holds_for_Q(equation, node + 1)
