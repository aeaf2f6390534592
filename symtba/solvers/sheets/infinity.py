"""The integrals from a large c to infinity, term by term, which gives the continuation of growing terms.

With v = (c/c_0)^(-1/N), a sheet is x = X(v)/v, and dy = N dv/v (1 - v^(2N)/c_0^2)^(-1/2).
"""

from collections.abc import Iterator
from math import ceil, log2
from typing import NamedTuple

from flint import acb, acb_poly, arb

from symtba.balls.enclosures import disc
from symtba.balls.polynomials import Unresolved
from symtba.solvers.sheets.integrands import Fraction
from symtba.solvers.sheets.quadrature import Integrals, Walk
from symtba.solvers.sheets.series import INNER, inverse_root, largest, remainder, root_bound, series_of_root, times

_CAUCHY = 12  # bounds j f - v f' over j on the inner radius, if |f| <= 1 on the outer one


class _Series(NamedTuple):
    """The product of v^lowest and a power series, which is at most `size` on the inner radius."""

    series: acb_poly
    size: arb
    lowest: int


class FarEnd:
    """The rest of the path, from where a walk has stopped."""

    def __init__(self, walk: Walk) -> None:
        self.walk, self.N, self.C = walk, walk.curve.N, walk.scale * walk.c
        self.terms = ceil(walk.goal / log2(INNER)) + 2 * self.N
        self.coefficients = [w.left_shift(a) for a, w in enumerate(walk.w)]
        self.coefficients[-1] -= self.C
        self.bound = root_bound(self.coefficients)
        in_powers = inverse_root(acb(1), -1 / walk.c**2, self.terms // (2 * self.N) + 1)
        spread = (acb_poly([c * self.N]).left_shift(2 * self.N * k) for k, c in enumerate(in_powers.coeffs()))
        self.weight = sum(spread, acb_poly())

    def _sheets(self) -> Iterator[acb_poly]:
        """Yield the X of each of the walk's sheets. They are one series, turned by the roots of unity."""
        N = self.N
        first = series_of_root(self.coefficients, self.C.root(N), self.terms + 1).coeffs()
        turns = [acb(arb(2 * k) / N).exp_pi_i() for k in range(N)]
        branches = [acb_poly([c * turns[k * (1 - n) % N] for n, c in enumerate(first)]) for k in range(N)]
        error = self.bound * remainder(self.terms)
        for x in self.walk.x:
            met = [X for X in branches if disc(X(acb(1)), error).overlaps(x)]
            if len(met) != 1:
                raise Unresolved
            yield met[0]

    def _over_slope(self, power: acb_poly, j: int) -> _Series:
        """Return x^(j-1)/W', which is d(x^j)/dC over j, given the j-th power of X."""
        series = (power * j - power.derivative().left_shift(1)) * (1 / (j * self.N * self.C))
        return _Series(series, _CAUCHY * self.bound**j / abs(self.C), self.N - j)

    def _fraction(self, f: Fraction, X: acb_poly) -> _Series:
        series, degree = acb_poly(), f.numerator.degree()
        for j, c in enumerate(reversed(f.numerator.coeffs())):
            series = times(series, X, self.terms) + acb_poly([c]).left_shift(j)
        inverse_slope = self._over_slope(X, 1)
        for _ in range(f.power):
            series = times(series, inverse_slope.series, self.terms)
        size = largest(f.numerator, self.bound / INNER) * arb(INNER) ** degree * inverse_slope.size**f.power
        return _Series(series, size, f.power * inverse_slope.lowest - degree)

    def _finite_part(self, f: _Series) -> acb:
        """Integrate f dy out to a large y, and return the term that is free of y and e^y."""
        logarithm = -(2 * self.walk.c).log() / self.N
        coefficients = times(f.series, self.weight, self.terms).coeffs()
        total = sum(c / p if p else c * logarithm for p, c in enumerate(coefficients, f.lowest))
        return disc(acb(total), 2 * self.N * f.size * remainder(self.terms))

    def integrals(self) -> tuple[Integrals, list[acb]]:
        """Return the finite parts, and for each sheet the limit of x/c^(1/N)."""
        powers, fractions = self.walk.integrands
        rows, ends = [], []
        for X in self._sheets():
            integrands, power = [_Series(X, self.bound, -1)], acb_poly([1])
            for j in range(1, powers + 1):
                power = times(power, X, self.terms)
                integrands.append(self._over_slope(power, j))
            integrands += [self._fraction(f, X) for f in fractions]
            rows.append([*map(self._finite_part, integrands)])
            ends.append(X[0] / self.walk.c.root(self.N))
        return rows, ends
