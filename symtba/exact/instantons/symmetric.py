"""The c_a as single fractions, symmetric in the exponents, or as numbers.

With P(x) = prod (x - sigma_i), the polynomial chi - P has a degree below N and equals C_+ + C_- at each sigma_i.
So it is C_+ + C_- modulo P, and the exponents enter only through the coefficients of P. The norm of P(x + m) is
+-m^N D_m, with D_m = prod_{i<j} ((sigma_i - sigma_j)^2 - m^2), and the D_m are the only denominators.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb, prod
from typing import Any, TypeVar

import sympy as sp
from flint import fmpq_mpoly

from symtba.errors import ConvergenceError
from symtba.exact.instantons.fraction import ContinuedFraction
from symtba.exact.rings import Ring
from symtba.progress import advance

_T = TypeVar("_T")
_x = sp.Dummy("x")


def from_power_sums(s: Sequence[_T], one: _T, tidy: Callable[[Any], _T]) -> list[_T]:
    """Return by Newton's identities the coefficients of the monic polynomial whose roots have the power sums s_a."""
    c: list[Any] = [one]
    for a in range(1, len(s)):
        c.append(tidy(-sum(c[a - j] * s[j] for j in range(1, a + 1)) / a))
    return c


@dataclass(frozen=True)
class Residue:
    """The fraction numerator/prod D_m^powers[m], modulo P."""

    algebra: "Algebra"
    numerator: fmpq_mpoly
    powers: Counter[int]

    def _over(self, powers: Counter[int]) -> fmpq_mpoly:
        return prod((self.algebra.D[m] ** k for m, k in (powers - self.powers).items()), start=self.numerator)

    def __add__(self, other: "Residue") -> "Residue":
        powers = self.powers | other.powers
        return Residue(self.algebra, self._over(powers) + other._over(powers), powers)

    def __sub__(self, other: "Residue") -> "Residue":
        return self + Residue(self.algebra, -other.numerator, other.powers)

    def __mul__(self, other: "Residue") -> "Residue":
        return Residue(self.algebra, self.algebra.reduce(self.numerator * other.numerator), self.powers + other.powers)

    def cancelled(self) -> "Residue":
        numerator, powers = self.numerator, Counter(self.powers)
        for m in powers:
            while powers[m]:
                quotient, rest = divmod(numerator, self.algebra.D[m])
                if rest:
                    break
                numerator = quotient
                powers[m] -= 1
        return Residue(self.algebra, numerator, +powers)


class Algebra:
    """The polynomials in x modulo P, given the power sums s_0..s_N of the roots of P."""

    def __init__(
        self, power_sums: Sequence[sp.Expr], reciprocals: dict[int, sp.Expr], masses: Sequence[sp.Expr]
    ) -> None:
        """`reciprocals` holds the 1/D_m if they are numbers."""
        self.N = len(power_sums) - 1
        self.ring = Ring([_x], [*reciprocals.values(), *power_sums[::-1], *masses])
        self.masses = [self.ring.lift(M) for M in masses]
        self.x = self.ring.lift(_x)
        self.s = [self.ring.lift(s_a) for s_a in power_sums]
        self.reciprocals = {m: self.ring.lift(x) for m, x in reciprocals.items()}
        c = from_power_sums(self.s, self.x**0, self.ring.reduce)
        self.P = sum(c_a * self.x ** (self.N - a) for a, c_a in enumerate(c))
        self.D: dict[int, fmpq_mpoly] = {}

    def reduce(self, f: fmpq_mpoly) -> fmpq_mpoly:
        return self.ring.reduce(f % self.P)

    def shifted(self, f: fmpq_mpoly, m: int) -> fmpq_mpoly:
        return self.ring.substitute(f, _x, self.x + m)

    def matter(self, h: sp.Rational) -> list[Residue]:
        """Return M(x + h), as a series in z that has one term."""
        M = prod(self.x + self.ring.lift(h) + mass for mass in self.masses)
        return [Residue(self, self.reduce(M), Counter())]

    def inverse(self, m: int) -> Residue:
        """Return 1/P(x + m), by the method of Faddeev and Le Verrier: the trace of x^a is s_a."""
        q, adjugate = self.shifted(self.P, m) - self.P, self.x**0
        for k in range(1, self.N):
            product = self.reduce(q * adjugate)
            trace = sum(c * s for c, s in zip(self.ring.coefficients(product, _x), self.s))
            adjugate = self.ring.reduce(product - trace / k)
        adjugate /= (-1) ** (comb(self.N, 2) + self.N - 1) * m**self.N  # now its product with q is D_m
        if self.reciprocals:
            return Residue(self, self.ring.reduce(adjugate * self.reciprocals[abs(m)]), Counter())
        self.D[abs(m)] = self.reduce(q * adjugate)
        return Residue(self, adjugate, Counter({abs(m): 1}))


def corrections(algebra: Algebra, order: int) -> dict[int, dict[int, Residue]]:
    """Return the coefficient of z^k in c_a, for each k, and each a from 2 to N."""
    chi: dict[int, Residue] = {}

    def correction(m: int, k: int) -> Residue:
        return Residue(algebra, algebra.shifted(chi[k].numerator, m), chi[k].powers)

    fraction = ContinuedFraction(algebra.inverse, correction, algebra.matter if algebra.masses else None)
    N, c = algebra.N, {}
    for k in range(1, order + 1):
        advance("Instantons", ((k - 1) / order) ** 4)
        chi[k] = fraction.order(k).cancelled()
        by_power = algebra.ring.coefficients(chi[k].numerator, _x) + [0 * algebra.x] * N
        if by_power[N - 1] != 0 and not algebra.reciprocals:
            raise ConvergenceError("the instanton series does not keep c_1 = 0; this is a bug in symtba")
        c[k] = {a: Residue(algebra, by_power[N - a], chi[k].powers).cancelled() for a in range(2, N + 1)}
    return c
