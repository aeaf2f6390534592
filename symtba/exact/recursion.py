"""The Riccati recursion and the integral of its terms, for any ring with a derivation.

With S = psi'/psi and B_k = psi^(k)/psi, so that B_k = (d/dy + S) B_(k-1), a linear equation of order N is
sum_kj a_kj hbar^(k+j) B_k = 0. Powers of u = S_(-1) follow powers of 1/hbar:

    S = sum_m (u/hbar)^(1-m) s_m,      B_k = sum_m (u/hbar)^(k-m) b_km,      s_0 = b_k0 = 1.

At order m the equation is sum_kj a_kj u^(k+j) b_k(m-j) = 0. The new s_m enters b_km as k s_m, and so the equation as
u F_u s_m, where F = sum_k a_k0 u^k is the curve. Nothing has to be solved.

For the Mathieu equation hbar = e^(-theta), and a_kj u^(k+j)/(u F_u) is c_j/N at k = N - j. So its ring needs no u,
only v = u'/u.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import factorial
from typing import Any

from symtba.progress import advance

Element = Any  # of the ring in use: FLINT's polynomials, exact or with ball coefficients, or sympy's


@dataclass(frozen=True)
class Calculus:
    """What the recursion needs of a ring, beyond + and *."""

    derive: Callable[[Element], Element]
    v: Element
    reduce: Callable[[Element], Element] = lambda f: f

    def increment(self, k: Element, row: Sequence[Element], s: Sequence[Element]) -> Element:
        """Return b_km - b_(k-1)m - s_m at m = len(s), where `row` is b_(k-1) with its order m still lacking s_m."""
        m = len(s)
        total = self.derive(row[m - 1]) + (k - m) * self.v * row[m - 1]
        for j in range(1, m):
            total = total + s[j] * row[m - j]
        return self.reduce(total)


class FixedRank:
    """The table b_km for k = 0..N."""

    def __init__(self, calculus: Calculus, N: int, one: Element) -> None:
        self.calculus, self.N, self.one = calculus, N, one
        self.rows = [[one] for _ in range(N + 1)]

    def open_order(self, s: Sequence[Element]) -> None:
        self.rows[0].append(0 * s[0])
        for k in range(1, self.N + 1):
            self.rows[k].append(self.rows[k - 1][-1] + self.calculus.increment(k, self.rows[k - 1], s))

    def close_order(self, s_m: Element) -> None:
        for k, row in enumerate(self.rows):
            row[-1] = row[-1] + k * s_m

    def below_top(self, a: int, m: int) -> Element:
        return self.rows[self.N - a][m]


def binomials(k: Element, count: int) -> list[Element]:
    """Return binomial(k, j) for the first values of j, where k may be a symbol or a fraction."""
    found = [k**0]
    for j in range(1, count):
        found.append(found[-1] * (k - (j - 1)) / j)
    return found


def exponential(logarithm: Sequence[Element], one: Element) -> list[Element]:
    """Return the exponential of a power series that has no constant term, to as many terms."""
    series = [one]
    for k in range(1, len(logarithm)):
        series.append(sum(j * logarithm[j] * series[k - j] for j in range(1, k + 1)) / k)
    return series


class AnyRank:
    """The same table for an N that is a symbol or a fraction.

    Each b_km is a polynomial in k of degree 2m. Its Newton series is b_km = sum_j binomial(k, j) e_jm, and the step
    from k to k + 1 turns e_jm into e_(j+1)m. So the e_jm are found row by row, much as the b_km are.
    """

    def __init__(self, calculus: Calculus, N: Element, one: Element) -> None:
        self.calculus, self.N, self.one = calculus, N, one
        self.rows = [[one]]

    def open_order(self, s: Sequence[Element]) -> None:
        m, calculus, zero = len(s), self.calculus, 0 * self.one
        self.rows += [[zero] * m for _ in range(2)]
        self.rows[0].append(zero)
        for j in range(2 * m):
            # The second term is from k binomial(k, j) = j binomial(k, j) + (j + 1) binomial(k, j + 1).
            entry = calculus.increment(j + 1, self.rows[j], s) + j * calculus.v * self.rows[j - 1][m - 1]
            self.rows[j + 1].append(calculus.reduce(entry))

    def close_order(self, s_m: Element) -> None:
        self.rows[1][-1] = self.rows[1][-1] + s_m

    def below_top(self, a: int, m: int) -> Element:
        weights = binomials(self.N - a, 2 * m + 1)
        return self.calculus.reduce(sum(weight * row[m] for weight, row in zip(weights, self.rows)))


class Shifts:
    """The table for a difference equation, in which s_m is S_(m-1) itself, and `slope` is that of u.

        psi(y + k hbar)/psi(y) = e^(k u) exp sum_m hbar^m x_km = e^(k u) sum_m hbar^m b_km,
        x_km = sum_(l>=1) k^l s_(m+1-l)^(l-1)/l!.

    Again the new s_m enters b_km as k s_m. `shifts` has the k of each row.
    """

    def __init__(self, calculus: Calculus, shifts: Mapping[int, Element], slope: Element, one: Element) -> None:
        self.calculus, self.shifts, self.one = calculus, shifts, one
        self.rows, self._logarithms = {a: [one] for a in shifts}, {a: [0 * one] for a in shifts}
        self._slope, self._derivatives = slope, list[Element]()

    def open_order(self, s: Sequence[Element]) -> None:
        m, calculus = len(s), self.calculus
        # The derivatives s_(m+1-l)^(l-1) for l = 2..m+1.
        before = [s[-1], *self._derivatives] if m > 1 else []
        self._derivatives = [calculus.reduce(calculus.derive(f)) for f in before] or [self._slope]
        for a, k in self.shifts.items():
            x, row = self._logarithms[a], self.rows[a]
            x.append(sum(f * k**l / factorial(l) for l, f in enumerate(self._derivatives, 2)))
            row.append(calculus.reduce(sum(j * x[j] * row[m - j] for j in range(1, m + 1)) / m))

    def close_order(self, s_m: Element) -> None:
        for a, k in self.shifts.items():
            for entries in (self.rows[a], self._logarithms[a]):
                entries[-1] = entries[-1] + k * s_m

    def below_top(self, a: int, m: int) -> Element:
        return self.rows[a][m]


Table = FixedRank | AnyRank | Shifts


def riccati_terms(table: Table, c: Mapping[tuple[int, int], Element], order: int) -> Iterator[Element]:
    """Yield u^n S_n for n = 0..order, where c[N - k, j] = a_kj u^(k+j)/(u F_u)."""
    s = [table.one]
    for m in range(1, order + 2):
        advance("Riccati recursion", (m / (order + 2)) ** 4)
        table.open_order(s)
        residual = sum(c_aj * table.below_top(a, m - j) for (a, j), c_aj in c.items() if j <= m)
        s.append(table.calculus.reduce(-residual))
        table.close_order(s[-1])
        yield s[-1]


def mathieu_coefficients(c: Sequence[Element], one_over_N: Element) -> dict[tuple[int, int], Element]:
    """Return what `riccati_terms` takes, from the coefficients c = (1, 0, c_2, ...) of chi."""
    return {(a, a): c_a * one_over_N for a, c_a in enumerate(c)}


def average(T: Sequence[Element], n: int, N: Element, delta: Element) -> tuple[Element, Element]:
    """Return the numerator and denominator of the average of sum T_k t^k, with the weight V^(-n/N) dy.

    Here t' = 1 + delta t - t^2. As (V^(-n/N) t^k)' integrates to zero, the averages of t^k obey (n + kN) M_(k+1) = kN
    (M_(k-1) + delta M_k).
    """
    total, denominator = T[0] if T else 0 * N, N**0
    before, M = 1, 0  # M_(k-1) and M_k, both times the denominator so far
    for k in range(1, len(T) - 1):
        before, M = M * (n + k * N), k * N * (before + delta * M)
        total, denominator = total * (n + k * N) + T[k + 1] * M, denominator * (n + k * N)
    return total, denominator
