"""The c_a^(k) as formulas: in which form each order is given, and how its abbreviations are written out."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from math import inf

import sympy as sp

from symtba import limits
from symtba.balls.decisions import is_zero
from symtba.errors import InputError
from symtba.exact import notation as nt
from symtba.exact.instantons import cost, residues
from symtba.exact.instantons.symmetric import Algebra, Residue, corrections
from symtba.reading.values import expanded
from symtba.result import Frozen

Table = Mapping[int, Mapping[int, sp.Expr]]  # by a, then by k
j = sp.Symbol("j")


def exponent_symbols(N: int) -> list[sp.Expr]:
    return [nt.sigma, -nt.sigma] if N == 2 else list(sp.symbols(f"sigma1:{N + 1}"))


def _power_sums(sigma: Sequence[sp.Expr]) -> list[sp.Expr]:
    N = len(sigma)
    higher = [sp.Add(*(x**a for x in sigma)) for a in range(2, N + 1)]
    return [sp.S(N), sp.S.Zero, *higher]


def _abbreviated_sums(N: int) -> list[sp.Expr]:
    """Return the power sums as the symbols s_a. For r = 1 there is nothing to abbreviate."""
    return _power_sums(exponent_symbols(2)) if N == 2 else [sp.S(N), sp.S.Zero, *map(nt.s_a, range(2, N + 1))]


def _D(m: int, sigma: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Mul(*((x - z) ** 2 - m**2 for x, z in combinations(sigma, 2)))


def _by_node(by_order: Mapping[int, Mapping[int, sp.Expr]]) -> Table:
    orders = sorted(by_order)
    return Frozen((a, Frozen((k, by_order[k][a]) for k in orders)) for a in by_order[1])


def _fractions(algebra: Algebra, order: int, sigma: Sequence[sp.Expr] | None) -> dict[int, dict[int, sp.Expr]]:
    """Return the fractions with the D_m written out in `sigma`, or abbreviated."""

    def formula(x: Residue) -> sp.Expr:
        D = {m: _D(m, sigma) if sigma else nt.D_m(m) for m in x.powers}
        sign = -1 if x.numerator != 0 and x.numerator.leading_coefficient() < 0 else 1  # it reads better outside
        numerator = algebra.ring.to_sympy(sign * x.numerator)
        return sp.Mul(sign, numerator, *(D[m] ** -power for m, power in x.powers.items()))

    return {k: {a: formula(x) for a, x in c.items()} for k, c in corrections(algebra, order).items()}


def _sum(a: int, k: int, N: int | sp.Expr, power_sums: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Sum(residues.weight(a, nt.sigma_j(j), power_sums) * nt.rho(k, nt.sigma_j(j)), (j, 1, N))


def written_out(
    short: Table, numerators: Mapping[int, sp.Expr], sigma: list[sp.Expr], masses: Sequence[sp.Expr]
) -> Table:
    highest_sum = max((k for k, x in short[2].items() if isinstance(x, sp.Sum)), default=0)
    rho = residues.written_out({k: x for k, x in numerators.items() if k <= highest_sum}, sigma, masses)
    meanings = dict(zip(_abbreviated_sums(len(sigma))[2:], _power_sums(sigma)[2:]))
    meanings |= {nt.D_m(m): _D(m, sigma) for m in short[2]}

    def formula(x: sp.Expr, k: int) -> sp.Expr:
        if not isinstance(x, sp.Sum):
            return x.xreplace(meanings)
        terms = (meanings | {nt.rho(k, nt.sigma_j(j)): r, nt.sigma_j(j): root} for r, root in zip(rho[k], sigma))
        return sp.Add(*map(x.function.xreplace, terms))

    return Frozen((a, Frozen((k, formula(x, k)) for k, x in series.items())) for a, series in short.items())


def in_symbols(N: int, order: int, masses: Sequence[sp.Expr]) -> tuple[Table, Table, dict[int, sp.Expr]]:
    """Return the table that is shorter when written out, the one that is shorter in print, and the P' rho_k.

    Each order is either one fraction or a sum over the exponents.
    """
    orders = range(1, order + 1)
    growth = {k: cost.growth_by_masses(masses, k) for k in orders}
    fraction_size = {k: cost.fraction_size(N, k) * growth[k] for k in orders}
    sum_size = {k: cost.sum_size(N, k) * (1 + len(masses) / N) if N > 2 or not masses else inf for k in orders}
    if not all((N - 1) * min(fraction_size[k], sum_size[k]) <= limits.INSTANTON_SIZE for k in orders):
        raise InputError(
            f"order {order} would be over the limit of {limits.INSTANTON_SIZE} symbols; "
            "lower the order, give exact exponents, or use r=any"
        )
    as_sums, printed_as_sums = set(), set()
    if N > 2:
        as_sums = {k for k in orders if sum_size[k] < fraction_size[k]}
        printed_as_sums = as_sums | {k for k in orders if 2 * cost.sum_terms(k) < cost.fraction_terms(N, k) * growth[k]}
    highest_fraction = max(set(orders) - as_sums, default=0)
    seconds = cost.fraction_seconds(N, highest_fraction) * growth.get(highest_fraction, 1) ** 1.5
    limits.require_time(seconds, f"order {order}", "lower the order")
    power_sums = _abbreviated_sums(N)
    sigma = exponent_symbols(N) if N == 2 else None
    fractions = _fractions(Algebra(power_sums, {}, masses), highest_fraction, sigma) if highest_fraction else {}
    sums = {k: {a: _sum(a, k, N, power_sums) for a in range(2, N + 1)} for k in printed_as_sums}
    short = _by_node(fractions | {k: sums[k] for k in as_sums})
    return short, _by_node(fractions | sums), residues.numerators(max(sums, default=0), flavours=bool(masses))


def for_any_rank(N: sp.Expr, order: int) -> Table:
    """Return the series for any rank, where only c_2 is known."""
    return _by_node({k: {2: _sum(2, k, N, [])} for k in range(1, order + 1)})


def _require_no_pole(sigma: Sequence[sp.Expr], order: int) -> None:
    pairs = list(combinations(enumerate(sigma, 1), 2))
    for m in range(1, order + 1):
        lower = f"keep the order below {m}, " if m > 1 else ""
        for ((i, x), (k, z)), gap in product(pairs, (m, -m)):
            if is_zero(x - z - gap):
                cause = f"the exponents lie on the pole sigma{i} - sigma{k} = {gap} of F_{m}"
                raise InputError(f"{cause}; move the exponents, {lower}or use floquet")


def at_exponents(sigma: tuple[sp.Expr, ...], order: int, masses: Sequence[sp.Expr]) -> Table:
    remedy = "lower the order, or give plain rational exponents"
    limits.require_time(
        cost.seconds_at(sigma, order) * cost.growth_by_masses(masses, order) ** 1.5, f"order {order}", remedy
    )
    _require_no_pole(sigma, order)
    reciprocals = {m: _reciprocal(m, sigma) for m in range(1, order + 1) if cost.in_square_roots(sigma)}
    return _by_node(_fractions(Algebra([*map(expanded, _power_sums(sigma))], reciprocals, masses), order, sigma))


def _reciprocal(m: int, sigma: Sequence[sp.Expr]) -> sp.Expr:
    """Return 1/D_m, with the square roots of each factor moved out of the denominator."""
    return sp.Mul(*(sp.expand(sp.radsimp(1 / expanded(_D(m, pair)))) for pair in combinations(sigma, 2)))
