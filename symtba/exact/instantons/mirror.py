"""The mirror map sigma = lambda + sum sigma_k z^k, in chi and its derivatives, and so for every r at once."""

from functools import cache
from math import factorial

import sympy as sp
from flint import fmpq_mpoly

from symtba.exact.instantons.fraction import ContinuedFraction
from symtba.exact.notation import M_of, chi, lamda
from symtba.exact.rings import Ring
from symtba.progress import advance


def mirror_map(order: int, degree: int, Nf: int = 0) -> dict[int, sp.Expr]:
    """Return the sigma_k, for a chi of at most that degree. With flavours they hold M and its derivatives too."""

    def derivative(m: int, d: int, f: sp.FunctionClass = chi) -> sp.Expr:
        return sp.Derivative(f(lamda + m), (lamda, d))

    # The ring holds each derivative at lambda + m, but the inverse of the first that does not vanish there.
    shifts = range(-order, order + 1)
    atoms = {(m, d): derivative(m, d) for m in shifts for d in range(1, order + 1)}
    atoms |= {(m, 0): 1 / chi(lamda + m) for m in shifts if m}
    atoms[0, 1] = 1 / derivative(0, 1)
    halves = [m + sp.S.Half for m in range(-order, order)] if Nf else []
    atoms |= {(h, d): M_of(lamda + h) if d == 0 else derivative(h, d, M_of) for h in halves for d in range(order)}
    symbols = {key: sp.Dummy() for key in atoms}
    ring = Ring(list(symbols.values()), [])
    x = {key: ring.lift(symbol) for key, symbol in symbols.items()}
    shift: dict[int, fmpq_mpoly] = {}  # sigma - lambda

    @cache
    def power(d: int, k: int) -> fmpq_mpoly:
        """Return the order k of (sigma - lambda)^d."""
        return shift[k] if d == 1 else sum(shift[j] * power(d - 1, k - j) for j in range(1, k - d + 2))

    def taylor(m: int, k: int, lowest: int = 1, highest: int = degree) -> fmpq_mpoly:
        """Return the order k of chi(sigma + m), or for a half-integer m of M, from these derivatives."""
        orders = range(lowest, min(k, highest) + 1)
        return sum((x[m, d] * power(d, k) / factorial(d) for d in orders), ring.lift(0))

    def matter(h: sp.Rational) -> list[fmpq_mpoly]:
        return [x[h, 0], *(taylor(h, k, highest=Nf) for k in shift)]

    fraction = ContinuedFraction(lambda m: x[m, 0], taylor, matter if Nf else None)
    for k in range(1, order + 1):
        advance("Mirror map", k / (order + 1))
        shift[k] = x[0, 1] * (fraction.order(k) - taylor(0, k, lowest=2))
    names = {symbols[key]: atom for key, atom in atoms.items()}
    return {k: ring.to_sympy(f, names) for k, f in shift.items()}
