"""The instanton expansions at b = 1, in z = e^(2 N theta)/4.

    chi(x) = prod (x - sigma_i) + sum_k z^k sum_a c_a^(k) x^(N-a),      F_k = -c_2^(k)/k  (Matone),

and the other way round, sigma = lambda + sum_k sigma^(k) z^k for each root lambda of chi.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import sympy as sp

from symtba import limits
from symtba.balls import is_zero, isolated
from symtba.equation import ANY_R, Mathieu, given, require_unit_coupling
from symtba.errors import InputError, quote
from symtba.exact import notation as nt
from symtba.exact.instantons import cost, residues
from symtba.exact.instantons.mirror import mirror_map
from symtba.exact.instantons.symmetric import Algebra, Residue, corrections
from symtba.reading.values import Scalars, Whole, expanded, read_exponents, whole
from symtba.result import Frozen, Result

Table = Mapping[int, Mapping[int, sp.Expr]]  # by a, then by k
j = sp.Symbol("j")
_MIRROR_BESIDE = 3  # orders of the mirror map at a given r: it is the same for all r, and the fourth has 400 terms


@dataclass(frozen=True, repr=False)
class Instantons(Result):
    """F[k], c[a][k] and sigma[k] are the coefficients of z^k in the free energy, in c_a and in the mirror map."""

    equation: Mathieu
    order: int
    exponents: tuple[sp.Expr, ...] | None
    sigma: Mapping[int, sp.Expr]
    _short: Table  # the c_a^(k) in the abbreviations s_a, D_m and rho_k
    _printed: Table  # the same in the form that is shortest before it is written out
    _numerators: Mapping[int, sp.Expr]  # P' rho_k

    @cached_property
    def c(self) -> Table:
        if self.exponents or self.equation.r == ANY_R:
            return self._short
        return _written_out(self._short, self._numerators, exponent_symbols(self.equation.N))

    @cached_property
    def F(self) -> Mapping[int, sp.Expr]:
        return free_energy(self.c)


def free_energy(c: Table) -> Mapping[int, sp.Expr]:
    return Frozen((k, x / -k) for k, x in c[2].items())


def exponent_symbols(N: int) -> list[sp.Expr]:
    return [nt.sigma, -nt.sigma] if N == 2 else list(sp.symbols(f"sigma1:{N + 1}"))


def _power_sums(sigma: Sequence[sp.Expr]) -> list[sp.Expr]:
    return [sp.S(len(sigma)), sp.S.Zero, *(sp.Add(*(x**a for x in sigma)) for a in range(2, len(sigma) + 1))]


def _abbreviated_sums(N: int) -> list[sp.Expr]:
    """For r = 1 there is nothing to abbreviate."""
    return _power_sums(exponent_symbols(2)) if N == 2 else [sp.S(N), sp.S.Zero, *map(nt.s_a, range(2, N + 1))]


def _D(m: int, sigma: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Mul(*((x - z) ** 2 - m**2 for x, z in combinations(sigma, 2)))


def _by_node(by_order: Mapping[int, Mapping[int, sp.Expr]]) -> Table:
    return Frozen((a, Frozen((k, c[a]) for k, c in sorted(by_order.items()))) for a in by_order[1])


def _fractions(algebra: Algebra, order: int, sigma: Sequence[sp.Expr] | None) -> dict[int, dict[int, sp.Expr]]:
    """With the D_m written out in `sigma`, or abbreviated."""

    def formula(x: Residue) -> sp.Expr:
        D = {m: _D(m, sigma) if sigma else nt.D_m(m) for m in x.powers}
        sign = -1 if x.numerator != 0 and x.numerator.leading_coefficient() < 0 else 1  # it reads better outside
        return sp.Mul(
            sign, algebra.ring.to_sympy(sign * x.numerator), *(D[m] ** -power for m, power in x.powers.items())
        )

    return {k: {a: formula(x) for a, x in c.items()} for k, c in corrections(algebra, order).items()}


def _sum(a: int, k: int, N: int | sp.Expr, power_sums: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Sum(residues.weight(a, nt.sigma_j(j), power_sums) * nt.rho(k, nt.sigma_j(j)), (j, 1, N))


def _written_out(short: Table, numerators: Mapping[int, sp.Expr], sigma: list[sp.Expr]) -> Table:
    highest_sum = max((k for k, x in short[2].items() if isinstance(x, sp.Sum)), default=0)
    rho = residues.written_out({k: x for k, x in numerators.items() if k <= highest_sum}, sigma)
    meanings = dict(zip(_abbreviated_sums(len(sigma))[2:], _power_sums(sigma)[2:]))
    meanings |= {nt.D_m(m): _D(m, sigma) for m in short[2]}

    def formula(x: sp.Expr, k: int) -> sp.Expr:
        if not isinstance(x, sp.Sum):
            return x.xreplace(meanings)
        terms = (meanings | {nt.rho(k, nt.sigma_j(j)): r, nt.sigma_j(j): root} for r, root in zip(rho[k], sigma))
        return sp.Add(*map(x.function.xreplace, terms))

    return Frozen((a, Frozen((k, formula(x, k)) for k, x in series.items())) for a, series in short.items())


def _symbolic(N: int, order: int) -> tuple[Table, Table, dict[int, sp.Expr]]:
    """Each order as one fraction or as a sum over the exponents: what is shorter written out, and what in print."""
    orders = range(1, order + 1)
    if not all((N - 1) * min(cost.fraction_size(N, k), cost.sum_size(N, k)) <= limits.INSTANTON_SIZE for k in orders):
        raise InputError(
            f"order {order} would be over the limit of {limits.INSTANTON_SIZE} symbols; "
            "lower the order, give exact exponents, or use r=any"
        )
    as_sums = [k for k in orders if N > 2 and cost.sum_size(N, k) < cost.fraction_size(N, k)]
    printed_as_sums = [
        k for k in orders if k in as_sums or (N > 2 and 2 * cost.sum_terms(k) < cost.fraction_terms(N, k))
    ]
    highest_fraction, power_sums = max(set(orders).difference(as_sums), default=0), _abbreviated_sums(N)
    limits.require_time(cost.fraction_seconds(N, highest_fraction), f"order {order}", "lower the order")
    sigma = exponent_symbols(N) if N == 2 else None
    fractions = _fractions(Algebra(power_sums, {}), highest_fraction, sigma) if highest_fraction else {}
    sums = {k: {a: _sum(a, k, N, power_sums) for a in range(2, N + 1)} for k in printed_as_sums}
    short = _by_node(fractions | {k: sums[k] for k in as_sums})
    return short, _by_node(fractions | sums), residues.numerators(max(sums, default=0))


def _at(sigma: tuple[sp.Expr, ...], order: int) -> Table:
    remedy = "lower the order, or give plain rational exponents"
    limits.require_time(cost.seconds_at(sigma, order), f"order {order}", remedy)
    for m in range(1, order + 1):
        for (i, x), (k, z) in combinations(enumerate(sigma, 1), 2):
            for gap in (m, -m):
                if is_zero(x - z - gap):
                    remedy = f"move the exponents, {f'keep the order below {m}, ' * (m > 1)}or use floquet"
                    raise InputError(f"the exponents lie on the pole sigma{i} - sigma{k} = {gap} of F_{m}; {remedy}")
    reciprocals = {m: _reciprocal(m, sigma) for m in range(1, order + 1) if cost.in_square_roots(sigma)}
    return _by_node(_fractions(Algebra([*map(expanded, _power_sums(sigma))], reciprocals), order, sigma))


def _reciprocal(m: int, sigma: Sequence[sp.Expr]) -> sp.Expr:
    """1/D_m, with the square roots of each factor moved out of the denominator."""
    return sp.Mul(*(sp.expand(sp.radsimp(1 / expanded(_D(m, pair)))) for pair in combinations(sigma, 2)))


@isolated
def instantons(equation: Mathieu, order: Whole = 3, *, exponents: Scalars | None = None) -> Instantons:
    """The Nekrasov-Shatashvili free energy and the c_a as series in z, and the mirror map.

    Args:
        equation: at b = 1, with the rank alone: the moduli are the result.
        order: the highest power of z. At a given r the mirror map stops at the third; r="any" gives more.
        exponents: r + 1 exact ones with sum zero, or one for r = 1. By default they are symbols.

    >>> instantons(Mathieu(1), order=1).F[1]
    2/(4*sigma**2 - 1)
    """
    require_unit_coupling(equation, "instantons")
    order = whole(order, "order", 1, limits.ORDER)
    if extra := [name for name in given(equation) if name != "b"]:
        raise InputError(f"instantons gives the moduli as functions of the exponents; leave out {quote(extra[0])}")
    N, sigma, numerators = equation.N, None, dict[int, sp.Expr]()
    if equation.r == ANY_R:
        if exponents is not None:
            raise InputError("exponents need a number for r; give one, as in r=2")
        mirror = mirror_map(whole(order, "order", 1, limits.MIRROR_ORDER), degree=order)
        c = printed = _by_node({k: {2: _sum(2, k, N, [])} for k in range(1, order + 1)})
        numerators = residues.numerators(order)
    else:
        mirror = mirror_map(min(order, _MIRROR_BESIDE), degree=N)
        if exponents is None:
            c, printed, numerators = _symbolic(N, order)
        else:
            sigma = read_exponents(exponents, N)
            c = printed = _at(sigma, order)
    return Instantons(equation, order, sigma, Frozen(mirror), c, printed, Frozen(numerators))
