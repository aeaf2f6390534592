"""Sums of Euler's integrals B(p, q) = Gamma(p) Gamma(q)/Gamma(p + q), in as few Gamma functions as can be.

Here p and q are the exponents at the two ends of the path, where the integrand goes as t^(p-1). Terms whose exponents
differ by whole numbers share their Gamma functions, since Gamma(p + 1) = p Gamma(p). With symbols, the factors z
are in the end taken back into Gamma(z), so that the formula is finite wherever the integral is.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import sympy as sp

from symtba.exact.any_ode.field import Field, Fraction
from symtba.exact.any_ode.powers import split_exponent
from symtba.exact.integrals import sin_pi

_FACTORED_TERMS = 200  # a longer coefficient is not worth factoring


class Euler(NamedTuple):
    """The term constant * coefficient * B(p, q)."""

    constant: sp.Expr
    coefficient: Fraction
    p: sp.Expr
    q: sp.Expr


def beta_function(p: sp.Expr, q: sp.Expr) -> sp.Expr:
    return sp.gamma(p) * sp.gamma(q) / sp.gamma(sp.cancel(p + q))


def is_pole(exponent: sp.Expr) -> bool:
    """Tell whether the Gamma function has a pole here, for all values that the symbols may have."""
    return bool(exponent.is_integer and exponent.is_nonpositive)


def _short(z: sp.Expr) -> sp.Expr:
    return sp.expand(z) if z.has(sp.I) else min(sp.factor(z), sp.expand(z), key=sp.count_ops)


def _split_argument(z: sp.Expr) -> tuple[sp.Expr, int]:
    """Write z as z0 + n with a whole n, so that Gamma(z0) is short and finite."""
    z0, n = (-part for part in split_exponent(-z))
    return (sp.S.One, n - 1) if z0 == 0 else (_short(z0), n)


def _rising(z: Fraction, n: int, power: int, known: dict[int, Fraction]) -> Fraction:
    """Return (Gamma(z + n)/Gamma(z))^power. `known` has those that were found for other n, and gains this one."""
    known.setdefault(0, z**0)
    for k in range(max(known), n):
        known[k + 1] = known[k] * (z + k) ** power
    for k in range(min(known), n, -1):
        known[k - 1] = known[k] * (z + (k - 1)) ** -power
    return known[n]


def _collected(field: Field, terms: Sequence[Euler]) -> dict[tuple, Fraction]:
    """Return the rational function that goes with each constant and each three arguments of Gamma functions."""
    known: dict[tuple, dict[int, Fraction]] = defaultdict(dict)
    sums: dict[tuple, list[Fraction]] = defaultdict(list)
    for term in terms:
        coefficient, arguments = term.coefficient, []
        for z, power in ((term.p, 1), (term.q, 1), (term.p + term.q, -1)):
            z0, n = _split_argument(z)
            coefficient *= _rising(field.lift(z0), n, power, known[z0, power])
            arguments.append(z0)
        sums[term.constant, *arguments].append(coefficient)
    return {key: field.sum(parts).cancelled() for key, parts in sums.items()}


def _gammas(p: sp.Expr, q: sp.Expr, total: sp.Expr) -> sp.Expr:
    """Return Gamma(p) Gamma(q)/Gamma(total). For p = q, Legendre's duplication gives the form that tables have."""
    if p != q or p.is_Integer:
        return sp.gamma(p) * sp.gamma(q) / sp.gamma(total)
    doubled = sp.rf(total, sp.cancel(2 * p - total))  # Gamma(2p)/Gamma(total)
    below, n = _split_argument(p + sp.S.Half)
    return doubled * 2 ** (1 - 2 * p) * sp.sqrt(sp.pi) * sp.gamma(p) / (sp.gamma(below) * sp.rf(below, n))


def _coefficient(field: Field, f: Fraction) -> sp.Expr:
    return field.factored(f) if len(f.top) < _FACTORED_TERMS else field.to_sympy(f)


def euler_sum(field: Field, terms: Sequence[Euler]) -> sp.Expr:
    """Return the sum of terms that have no poles."""
    collected = _collected(field, terms)
    return sp.Add(*(sp.Mul(c, _coefficient(field, f), _gammas(*z)) for (c, *z), f in collected.items()))


def _by_gammas(total: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    coefficients: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for term in sp.Add.make_args(total):
        coefficient, gammas = term.as_independent(sp.gamma, as_Add=False)
        coefficients[gammas] += coefficient
    return coefficients


def _tidy(coefficient: sp.Expr) -> sp.Expr:
    """Take the common factors out of a sum, and join the powers of one base."""
    gathered = sp.factor_terms(coefficient) if coefficient.is_Add else coefficient
    powers = gathered.atoms(sp.Pow)
    may_join = any(not x.exp.is_Rational or (x.base.is_Add and not x.exp.is_Integer) for x in powers)
    return sp.powsimp(gathered, combine="exp") if may_join else gathered


def _absorbed(coefficient: sp.Expr, gammas: sp.Expr) -> sp.Expr:
    """Return the product, with z Gamma(z) as Gamma(z + 1) for a symbolic z. That is finite at z = 0."""
    for gamma, power in gammas.as_powers_dict().items():
        if not gamma.free_symbols:
            continue
        (z,), side = gamma.args, sp.sign(power)
        for base, exponent in coefficient.as_powers_dict().items():
            if exponent.is_Integer and side * exponent > 0 and (ratio := sp.cancel(base / z)).is_Rational:
                return _absorbed(
                    sp.Mul(coefficient, base**-side, ratio**side), gammas * (sp.gamma(_short(z + 1)) / gamma) ** side
                )
    return coefficient * gammas


def _size(by_gammas: dict[sp.Expr, sp.Expr]) -> tuple[int, int]:
    """Return the number of products of Gamma functions, and of the factors in them."""
    powers = [power for gammas in by_gammas if gammas != 1 for power in gammas.as_powers_dict().values()]
    return len(by_gammas), sum(map(abs, powers))


def _reflection(z: sp.Expr, other: sp.Expr) -> sp.Expr:
    """Return Gamma(z) by Euler's reflection, where z + other is whole."""
    return sp.rf(1 - other, sp.cancel(z + other) - 1) * sp.pi / (sin_pi(other) * sp.gamma(other))


def _opposites(total: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Yield the pairs of arguments of Gamma functions that have a whole sum."""
    arguments = sorted({g.args[0] for g in total.atoms(sp.gamma)}, key=sp.default_sort_key)
    return ((z, other) for other, z in combinations(arguments, 2) if sp.cancel(z + other).is_Integer)


def fewest_gammas(total: sp.Expr) -> sp.Expr:
    """Gather the terms with the same Gamma functions, after Euler's reflection of numbers if that leaves fewer."""
    reflections = {sp.gamma(z): _reflection(z, other) for z, other in _opposites(total) if z.is_number}
    fewest = min(_by_gammas(total), _by_gammas(total.xreplace(reflections)), key=_size)
    return sp.Add(*(_absorbed(_tidy(c), gammas) for gammas, c in fewest.items()))


def _with_cotangents(total: sp.Expr) -> sp.Expr:
    """Write psi(1 - z) - psi(z) as a cotangent."""
    for z, other in permutations(sorted({x.args[1] for x in total.atoms(sp.polygamma)}, key=sp.default_sort_key), 2):
        if sp.cancel(z + other) == 1:
            reflected = total.xreplace({sp.digamma(other): sp.digamma(z) + sp.pi * sp.cot(sp.expand(sp.pi * z))})
            if not sp.expand_mul(reflected).has(sp.digamma(z)):
                total = sp.factor_terms(sp.expand_mul(reflected))
    return total


def with_sines(total: sp.Expr) -> sp.Expr:
    """Write Gamma(z) Gamma(1 - z) as a sine. Gamma(z) Gamma(2 - z) stays, as its sine would make 0/0 at z = 1."""
    terms = []
    for term in sp.Add.make_args(total):
        for z, other in _opposites(term):
            powers = term.as_powers_dict()
            if sp.cancel(z + other) <= 1 and powers[sp.gamma(z)] == powers[sp.gamma(other)] > 0:
                term = term.xreplace({sp.gamma(z): _reflection(z, other)})
        terms.append(term)
    return _with_cotangents(sp.Add(*terms))
