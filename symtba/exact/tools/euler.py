"""Sums of Euler's integrals B(p, q) = Gamma(p) Gamma(q)/Gamma(p + q), in as few Gamma functions as can be.

Here p and q are the exponents at the two ends of the path, where the integrand goes as t^(p-1). Terms whose exponents
differ by whole numbers share their Gamma functions, since Gamma(p + 1) = p Gamma(p). Where an exponent is 0, -1, -2...
a term has a pole. Then p and q are shifted by two small numbers until all terms have been added.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symtba.exact.integrals import sin_pi
from symtba.exact.tools.field import Field, Fraction
from symtba.exact.tools.powers import split_exponent

SHIFTS = sp.symbols("epsilon1:3", cls=sp.Dummy)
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
    """Tell whether the Gamma function has a pole here."""
    return bool(exponent.is_Integer and exponent <= 0)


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


def _collected(field: Field, terms: Sequence[Euler], shifts: Sequence[sp.Expr]) -> dict[tuple, Fraction]:
    """Return the rational function that goes with each constant and each three arguments of Gamma functions."""

    known: dict[tuple, dict[int, Fraction]] = defaultdict(dict)
    sums: dict[tuple, list[Fraction]] = defaultdict(list)
    for term in terms:
        coefficient, arguments = term.coefficient, []
        for z, shift, power in zip((term.p, term.q, term.p + term.q), (*shifts, sum(shifts)), (1, 1, -1)):
            z0, n = _split_argument(z)
            coefficient *= _rising(field.lift(z0 + shift), n, power, known[z0 + shift, power])
            arguments.append(z0 + shift)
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


def regular_sum(field: Field, terms: Sequence[Euler]) -> sp.Expr:
    """Return the sum of terms that have no poles."""
    collected = _collected(field, terms, (sp.S.Zero, sp.S.Zero))
    return sp.Add(*(sp.Mul(c, _coefficient(field, f), _gammas(*z)) for (c, *z), f in collected.items()))


class Expansion(NamedTuple):
    """A sum near its poles: residues[0]/e1 + residues[1]/e2 + finite + slants[0] e2/e1 + slants[1] e1/e2 + ..."""

    residues: tuple[sp.Expr, sp.Expr]
    slants: tuple[sp.Expr, sp.Expr]
    finite: sp.Expr


def singular_sum(field: Field, terms: Sequence[Euler]) -> Expansion:
    """Return the sum with p + e1 and q + e2 for the exponents, as these shifts go to zero."""
    e1, e2 = SHIFTS
    both = field.lift(e1 * e2)
    regular = sp.S.Zero  # e1 e2 times the sum
    for (constant, p, q, total), f in _collected(field, terms, SHIFTS).items():
        regular += constant * field.to_sympy(f * both) * sp.gamma(p) * sp.gamma(q) / sp.gamma(total)

    def taylor(i: int, j: int) -> sp.Expr:
        at_zero = regular.diff(e1, i).diff(e2, j).xreplace({e1: sp.S.Zero, e2: sp.S.Zero})
        return sp.simplify(sp.expand_func(at_zero)) / (sp.factorial(i) * sp.factorial(j))

    return Expansion((taylor(0, 1), taylor(1, 0)), (taylor(0, 2), taylor(2, 0)), taylor(1, 1))


def _by_gammas(total: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    coefficients: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for term in sp.Add.make_args(total):
        coefficient, gammas = term.as_independent(sp.gamma, as_Add=False)
        coefficients[gammas] += coefficient
    return coefficients


def _tidy(coefficient: sp.Expr) -> sp.Expr:
    """Take the common factors out of a sum, and join the powers of one base."""
    gathered = sp.factor_terms(coefficient) if coefficient.is_Add else coefficient
    is_symbolic = any(not power.exp.is_Rational for power in gathered.atoms(sp.Pow))
    return sp.powsimp(gathered, combine="exp") if is_symbolic else gathered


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


def fewest_gammas(total: sp.Expr) -> sp.Expr:
    """Gather the terms with the same Gamma functions, after Euler's reflection if that leaves fewer."""
    arguments = sorted({g.args[0] for g in total.atoms(sp.gamma)}, key=sp.default_sort_key)
    reflections = {}
    for place, z in enumerate(arguments):
        for other in arguments[:place]:
            if (n := sp.cancel(z + other)).is_Integer:
                reflections[sp.gamma(z)] = sp.rf(1 - other, n - 1) * sp.pi / (sin_pi(other) * sp.gamma(other))
    fewest = min(_by_gammas(total), _by_gammas(total.xreplace(reflections)), key=_size)
    return sp.Add(*(_absorbed(_tidy(c), gammas) for gammas, c in fewest.items()))
