"""The instanton expansions at b = 1, in z = e^((2N - Nf) theta)/4.

    chi(x) = prod (x - sigma_i) + sum_k z^k sum_a c_a^(k) x^(N-a),      F_k = -c_2^(k)/k  (Matone),

and the other way round, sigma = lambda + sum_k sigma^(k) z^k for each root lambda of chi.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import Mathieu, given, has_any_rank, require_rank
from symtba.errors import InputError, quote
from symtba.exact.instantons import forms, residues
from symtba.exact.instantons.forms import Table
from symtba.exact.instantons.mirror import mirror_map
from symtba.reading.lists import read_exponents
from symtba.reading.values import Scalars, Whole, whole
from symtba.result import Frozen, Result
from symtba.scope import require_scope

_MIRROR_BESIDE = 3  # orders of the mirror map at a given r: it is the same for all r, and the fourth has 400 terms


@dataclass(frozen=True, repr=False)
class Instantons(Result):
    """The series in the instanton parameter z = e^((2N - Nf) theta)/4, which `instantons` returns.

    Attributes:
        equation: the equation that was given.
        order: the highest power of z.
        exponents: the Floquet exponents that were put in, or None if they are the symbols sigma1..sigmaN. For r = 1 the
            symbol is sigma.
        F: for k = 1..order, the coefficient of z^k in the Nekrasov-Shatashvili free energy.
        c: for a = 2..N and each k, c[a][k] is the coefficient of z^k in c_a, at fixed exponents. For r = "any" there is
            only a = 2.
        sigma: the mirror map. For each k, it has the coefficient of z^k in the exponent next to a root lamda of chi.
    """

    equation: Mathieu
    order: int
    exponents: tuple[sp.Expr, ...] | None
    sigma: Mapping[int, sp.Expr]
    _short: Table  # the c_a^(k) in the abbreviations s_a, D_m and rho_k
    _printed: Table  # the same in the form that is shortest before it is written out
    _numerators: Mapping[int, sp.Expr]  # P' rho_k

    @cached_property
    def c(self) -> Table:
        if self.exponents or has_any_rank(self.equation):
            return self._short
        return forms.written_out(
            self._short, self._numerators, forms.exponent_symbols(self.equation.N), self.equation.masses
        )

    @cached_property
    def F(self) -> Mapping[int, sp.Expr]:
        return free_energy(self.c)


def free_energy(c: Table) -> Mapping[int, sp.Expr]:
    return Frozen((k, x / -k) for k, x in c[2].items())


@isolated
def instantons(equation: Mathieu, order: Whole = 3, *, exponents: Scalars | None = None) -> Instantons:
    """Return the Nekrasov-Shatashvili free energy and the c_a as series in z, and the mirror map.

    Args:
        equation: at b = 1, with the rank and any flavours. The moduli are the result.
        order: the highest power of z. At a given r the mirror map stops at the third; r="any" gives more.
        exponents: r + 1 exact ones with sum zero, or one for r = 1. By default they are symbols.

    Returns:
        An `Instantons`, with F[k], c[a][k] and sigma[k].

    Raises:
        InputError: if moduli are given, if b is not 1, if the exponents lie on a pole, or if the order is too high.

    >>> instantons(Mathieu(1), order=1).F[1]
    2/(4*sigma**2 - 1)
    """
    require_scope("instantons", equation)
    order = whole(order, "order", 1, limits.ORDER)
    if extra := [name for name in given(equation) if name not in ("b", "Nf") and name[0] != "M"]:
        raise InputError(f"instantons gives the moduli as functions of the exponents; leave out {quote(extra[0])}")
    N, sigma, numerators = equation.N, None, dict[int, sp.Expr]()
    masses = equation.masses
    if masses:
        require_rank(equation, "instantons with flavours")
    if has_any_rank(equation):
        if exponents is not None:
            raise InputError("exponents need a number for r; give one, as in r=2")
        mirror = mirror_map(whole(order, "order", 1, limits.MIRROR_ORDER), degree=order)
        c = printed = forms.for_any_rank(N, order)
        numerators = residues.numerators(order)
    else:
        mirror = mirror_map(min(order, _MIRROR_BESIDE), degree=N, Nf=len(masses))
        if exponents is None:
            c, printed, numerators = forms.in_symbols(N, order, masses)
        else:
            sigma = read_exponents(exponents, N)
            c = printed = forms.at_exponents(sigma, order, masses)
    return Instantons(equation, order, sigma, Frozen(mirror), c, printed, Frozen(numerators))
