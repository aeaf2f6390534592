"""The c_a as sums over the exponents, which stay short at a large r.

Write chi(x) = P(x) (1 + sum_k z^k G_k(x)), with P(x) = prod (x - sigma_i) and
G_k(x) = sum_i rho_k(sigma_i)/(x - sigma_i). At x = sigma_i Baxter's equation gives rho_k as the order k of
(C_+ + C_-)/P'.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp

from symtba.exact.instantons.fraction import ContinuedFraction
from symtba.exact.instantons.symmetric import from_power_sums
from symtba.exact.notation import G_k, M_of, P_of
from symtba.exact.recursion import Element
from symtba.exact.rings import Ring

x = sp.Symbol("x")


def numerators(order: int, *, flavours: bool = False) -> dict[int, sp.Expr]:
    """Return P'(x) rho_k(x), in the values of P and of the G_k at x + m, and of M between these points."""
    shifts = [m for m in range(-order, order + 1) if m]
    atoms = {(m, 0): 1 / P_of(x + m) for m in shifts}
    atoms |= {(m, k): G_k(k, x + m) for m in shifts for k in range(1, order)}
    atoms |= {(m + sp.S.Half, 0): M_of(x + m + sp.S.Half) for m in range(-order, order) if flavours}
    symbols = {key: sp.Dummy() for key in atoms}
    # The correction to chi is P G_k, and the ring has only 1/P: so it holds P G_k, and the result is given P back.
    names = {symbols[m, k]: atom * P_of(x + m) if k else atom for (m, k), atom in atoms.items()}
    ring = Ring(list(symbols.values()), [])

    def value(m: int, k: int = 0) -> Element:
        return ring.lift(symbols[m, k])

    fraction = ContinuedFraction(value, value, (lambda h: [value(h)]) if flavours else None)
    return {k: ring.to_sympy(fraction.order(k), names) for k in range(1, order + 1)}


def weight(a: int, root: sp.Expr, power_sums: Sequence[sp.Expr]) -> sp.Expr:
    """Return the coefficient of x^(N-a) in P(x)/(x - root), less the multiple of 1 that sum rho_k = 0 makes idle."""
    c = from_power_sums(power_sums[: a - 1], sp.S.One, sp.expand)
    return sp.Add(*(c_j * root ** (a - 1 - j) for j, c_j in enumerate(c)))


def written_out(
    short: Mapping[int, sp.Expr], sigma: Sequence[sp.Symbol], masses: Sequence[sp.Expr]
) -> dict[int, list[sp.Expr]]:
    """Return rho_k(sigma_i) for each k and i, in the exponents and the masses alone."""

    @cache
    def value(call: sp.Expr, i: int) -> sp.Expr:
        point = call.args[-1].subs(x, sigma[i])
        if call.func == M_of:
            return sp.Mul(*(point + M for M in masses))
        if call.func == P_of:
            return sp.Mul(*(point - other for other in sigma))
        return sp.Add(*(residue / (point - other) for residue, other in zip(rho[int(call.args[0])], sigma)))

    rho: dict[int, list[sp.Expr]] = {}
    for k, numerator in short.items():
        calls = numerator.atoms(P_of, G_k, M_of)
        slopes = [sp.Mul(*(root - other for other in sigma if other != root)) for root in sigma]
        rho[k] = [numerator.xreplace({f: value(f, i) for f in calls}) / slope for i, slope in enumerate(slopes)]
    return rho
