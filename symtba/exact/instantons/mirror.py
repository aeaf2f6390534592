"""The mirror map sigma = lambda + sum sigma_k z^k, in chi and its derivatives, and so for every r at once."""

from functools import cache
from math import factorial

import sympy as sp
from flint import fmpq_mpoly

from symtba.exact.instantons.fraction import ContinuedFraction
from symtba.exact.notation import chi, lamda
from symtba.exact.rings import Ring
from symtba.progress import advance


def mirror_map(order: int, degree: int) -> dict[int, sp.Expr]:
    """Return the sigma_k, for a chi of at most that degree."""

    def derivative(m: int, d: int) -> sp.Expr:
        return sp.Derivative(chi(lamda + m), (lamda, d))

    # The ring holds each derivative at lambda + m, but the inverse of the first that does not vanish there.
    shifts = range(-order, order + 1)
    atoms = {(m, d): derivative(m, d) for m in shifts for d in range(1, order + 1)}
    atoms |= {(m, 0): 1 / chi(lamda + m) for m in shifts if m}
    atoms[0, 1] = 1 / derivative(0, 1)
    symbols = {key: sp.Dummy() for key in atoms}
    ring = Ring(list(symbols.values()), [])
    x = {key: ring.lift(symbol) for key, symbol in symbols.items()}
    shift: dict[int, fmpq_mpoly] = {}  # sigma - lambda

    @cache
    def power(d: int, k: int) -> fmpq_mpoly:
        """Return the order k of (sigma - lambda)^d."""
        return shift[k] if d == 1 else sum(shift[j] * power(d - 1, k - j) for j in range(1, k - d + 2))

    def taylor(m: int, k: int, lowest: int = 1) -> fmpq_mpoly:
        """Return the order k of chi(sigma + m), from the derivative of order `lowest` on."""
        orders = range(lowest, min(k, degree) + 1)
        return sum((x[m, d] * power(d, k) / factorial(d) for d in orders), ring.lift(0))

    fraction = ContinuedFraction(lambda m: x[m, 0], taylor)
    for k in range(1, order + 1):
        advance("Mirror map", k / (order + 1))
        shift[k] = x[0, 1] * (fraction.order(k) - taylor(0, k, lowest=2))
    names = {symbols[key]: atom for key, atom in atoms.items()}
    return {k: ring.to_sympy(f, names) for k, f in shift.items()}
