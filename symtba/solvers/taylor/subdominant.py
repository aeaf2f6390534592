"""The solution of chi(d/dy) psi = (e^(A - y/b) + e^(A + b y)) psi that decays fastest as y -> -infinity.

It starts from its asymptotic series far to the left and is carried to y = 0 by Taylor steps, the stable
direction. Balls would overstate the error of a long walk, so only midpoints are kept: the caller compares two runs.
"""

from collections.abc import Iterator, Sequence
from math import ceil, exp, log, pi, sin
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from symtba.errors import ConvergenceError
from symtba.solvers.taylor.step import state_at, taylor_series

State = list[acb]  # psi and its first N - 1 derivatives
_TERMS = 1.2  # per step, in units of D: the fastest, by trial
_RADII = np.geomspace(1e-7, 1e3, 400)  # of the circles on which Cauchy's estimate is tried


class Pace(NamedTuple):
    """The starting point and the steps, which are chosen in double precision."""

    N: int
    b: float
    unit_coupling: bool  # whether b is exactly 1
    A: float  # its real part
    root_size: float
    D: float  # the error to reach is e^-D

    def start(self) -> float:
        """Return z = N b e^((A - y/b)/N) far enough out for the series, which is good to exp(-2 sin(pi/N) z)."""
        N, b = self.N, self.b
        for_series = 0.7 * (self.D + 10) / sin(pi / N) + 2 * N * b * self.root_size  # 1/2 would just do
        # The other exponential adds z_0 (z_0/z)^gamma/gamma or so to the exponent; keep that below D/8.
        z_0, gamma = N * b * exp(self.A / N), N * b * b + N - 1
        for_other = z_0 * max(2, z_0 / (gamma * self.D / 8)) ** (1 / gamma)
        return max(for_series, for_other)

    def _growth(self, y: float) -> np.ndarray:
        """Return D plus the logarithm by which a solution can grow from y to each of the radii."""
        growth = self.D + (self.root_size + 1) * _RADII
        for rate, sign in ((1 / (self.b * self.N), -1), (self.b / self.N, 1)):
            exponent = np.minimum(self.A / self.N + sign * rate * y + rate * _RADII, 600)  # a double must hold it
            growth += np.exp(exponent) * -np.expm1(-rate * _RADII) / rate
        return growth

    def steps(self, start: complex, end: complex) -> Iterator[tuple[float, int]]:
        """Yield for each step along a segment the fraction that is then done, and its terms by Cauchy's estimate."""
        length, done = abs(end - start), 0.0
        most_terms = _TERMS * self.D + 4 * self.N
        while done < 1:
            growth = self._growth((start + (end - start) * done).real)
            longest = float(max(_RADII * np.exp(-growth / most_terms)))
            left = (1 - done) * length
            count = max(1, ceil(left / longest))
            h = max(left / count, longest / 1000)
            done = 1 if count == 1 else done + (1 - done) / count
            wider = h < _RADII
            yield done, ceil(min(growth[wider] / np.log(_RADII[wider] / h))) + 2 * self.N


_MOST_STARTS, _FARTHER = 8, 1.5  # tries for the series, each so much farther out


def _symbol(c: Sequence[acb], rate: arb, x: arb) -> list[acb_poly]:
    """Return what chi(d/dy) makes of e^(-N b x) x^s: for each lower power of x, a polynomial in s.

    d/dy multiplies that function by x - rate s, and Horner's rule does the rest.
    """
    P = [acb_poly([1])]
    for degree, c_a in enumerate(c[1:]):
        lowered = [acb_poly([degree - m, 1]) * p * -rate for m, p in enumerate(P)]
        P = [high + low for high, low in zip([*P, acb_poly([c_a])], [0, *lowered])]
    return [p * x ** (1 - m) for m, p in enumerate(P)][1:]


def _row(P: Sequence[acb_poly], sigma: arb, sources: Sequence[acb], tolerance: arb, most: arb) -> list[acb] | None:
    """Return the terms of one row, which are driven by the `sources`; the first row has none and starts with 1.

    The row ends with N + 1 terms below the tolerance. If that takes more than `most` terms, None is returned.
    """
    N, terms, small = len(P), list[acb](), 0
    pending = [acb(0)] * N  # what the terms so far add to the next equations
    while small <= N or len(terms) < len(sources):
        k = len(terms)
        values = [p(sigma - k) for p in P]
        source = sources[k] if k < len(sources) else 0
        term = ((source - pending[0]) / values[0]).mid() if sources or k else acb(1)
        pending = [*(p + value * term for p, value in zip(pending[1:], values[1:])), acb(0)]
        terms.append(term)
        small = small + 1 if term.abs_upper() < tolerance else 0
        if k > most:
            return None
    return terms


def _series(c: Sequence[acb], b: arb, x: arb, G: acb, tolerance: arb) -> list[State] | None:
    """Sum psi = e^(-N b x) sum_jk a_jk x^(sigma - j gamma - k), with x^N = e^(A - y/b) and G = e^(A + b y)/x^(N-1).

    Return the derivatives row by row (row j holds G^j), or None if the terms grow before they reach the tolerance.
    """
    N = len(c) - 1
    rate, gamma = 1 / (b * N), N * b * b + N - 1
    P = _symbol(c, rate, x)
    norm = (-N * b * x).exp() * x ** (arb(1 - N) / 2)
    rows: list[State] = []
    sources: list[acb] = []
    while True:
        sigma = arb(1 - N) / 2 - len(rows) * gamma
        terms = _row(P, sigma, sources, tolerance, most=4 * N * b * x)
        if terms is None:
            return None
        large = [k for k, term in enumerate(terms) if not term.abs_upper() < tolerance]
        if not large:
            return rows
        sources = [G * term for term in terms[: large[-1] + 1]]
        series, row = acb_poly(terms), []
        for i in range(N):
            row.append(norm * series(1))
            lowered = series.derivative().left_shift(1) - series * (sigma + i)
            series = series * x + lowered.left_shift(1) * rate
        rows.append(row)


class Subdominant:
    """The solution psi ~ x^(-r/2) e^(-N b x), with its continuations A -> A + i pi k.

    Use it at one working precision.
    """

    def __init__(self, c: Sequence[acb], b: arb, A: acb, pace: Pace) -> None:
        self.c, self.b, self.A, self.pace = c, b, A, pace
        N, z = pace.N, pace.start()
        for _ in range(_MOST_STARTS):
            x = arb(z / (N * pace.b))
            self.y = b * (A - N * x.log())  # x is real here
            rows = _series(c, b, x, (A + b * self.y).exp() / x ** (N - 1), arb(-pace.D).exp())
            if rows:
                self.rows = rows
                return
            z *= _FARTHER
        raise ConvergenceError("the ODE's starting series did not converge; try smaller moduli")

    def at_zero(self, shifts: Sequence[int]) -> Iterator[tuple[int, State]]:
        """Yield the state at y = 0 for each k in `shifts`. The path turns at Re y = 0, where solutions are closest."""
        return self._along_one_solution(shifts) if self.pace.unit_coupling else self._each_on_its_own(shifts)

    def _start(self, phase: acb) -> State:
        return [acb_poly(list(column))(phase) for column in zip(*self.rows)]

    def _walk(self, A: acb, state: State, start: acb, end: acb) -> State:
        y = start
        if (end - start).abs_upper() < arb(-self.pace.D).exp():
            return state
        for done, terms in self.pace.steps(complex(start), complex(end)):
            ahead = start + (end - start) * done
            state, y = self._taylor(A, state, y, (ahead - y).mid(), terms), ahead
        return state

    def _along_one_solution(self, shifts: Sequence[int]) -> Iterator[tuple[int, State]]:
        """At b = 1 all are one solution, at y = -i pi k. One walk up and one down find them."""
        corner = acb(0, self.y.imag)
        at_corner = self._walk(self.A, self._start(acb(1)), self.y, corner)
        level = -float(corner.imag) / pi
        downward = sorted(k for k in shifts if k >= level)
        upward = sorted((k for k in shifts if k < level), reverse=True)
        for side in (downward, upward):
            state, y = at_corner, corner
            for k in side:
                ahead = -acb(0, arb.pi()) * k
                state, y = self._walk(self.A, state, y, ahead), ahead
                yield k, state

    def _each_on_its_own(self, shifts: Sequence[int]) -> Iterator[tuple[int, State]]:
        for k in shifts:
            turn = acb(0, arb.pi()) * k
            A, start = self.A + turn, self.y + turn * self.b
            corner = acb(0, start.imag)
            state = self._start((turn * (1 + self.b**2)).exp())
            state = self._walk(A, state, start, corner)
            yield k, self._walk(A, state, corner, acb(0))

    def _potential(self, A: acb, y: acb, terms: int) -> acb_poly:
        """Return the series of the two exponentials about y."""
        down, up = -1 / self.b, self.b
        left, right = (A + down * y).exp(), (A + up * y).exp()
        coefficients = []
        for k in range(1, terms):
            coefficients.append(left + right)
            left, right = left * down / k, right * up / k
        return acb_poly(coefficients)

    def _taylor(self, A: acb, state: State, y: acb, h: acb, terms: int) -> State:
        N = self.pace.N
        coefficients = {N - a: acb_poly([c_a]) for a, c_a in enumerate(self.c)}
        coefficients[0] -= self._potential(A, y, terms)
        return state_at(taylor_series(coefficients, state, terms), h, N)


def seconds(pace: Pace, height: float, shifts: int) -> float:
    """Estimate the time for `shifts` solutions on either side of k = 0, when Im A = height."""
    N, b, D = pace.N, pace.b, pace.D
    z, z_0 = pace.start(), N * b * exp(pace.A / N)
    across = N * b * log(z / (N * b)) - b * pace.A  # the lengths of the path along the real and the imaginary axis
    around = b * (abs(height) + pi * (2 * shifts if pace.unit_coupling else shifts / 2))
    speed = pace.root_size + 2 + max(b, 1 / b)
    exponent = z + across * speed + around * (speed + 2 * z_0 / (N * b))  # by which the solutions part on the way
    terms = _TERMS * D + 4 * N
    steps = exponent / terms * exp(1 + D / terms)
    walks = 1 if pace.unit_coupling else 2 * shifts + 1
    return walks * steps * terms * 2.5e-5 * (1 + (D / 450) ** 1.5)  # the cost of a term is fitted to measured runs
