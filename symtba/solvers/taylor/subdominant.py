"""The solution of chi(d/dy) psi = (e^(A - y/b) + e^(A + b y)) psi that decays fastest as y -> -infinity.

It starts from its asymptotic series far to the left and is carried to y = 0 by Taylor steps, the stable
direction. Balls would overstate the error of a long walk, so only midpoints are kept: the caller compares two runs.
"""

from collections.abc import Iterator, Sequence
from math import ceil, exp, log, pi, sin
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from symtba.errors import ConvergenceError

State = list[acb]  # psi and its first N - 1 derivatives
_TERMS = 1.2  # per step, in units of D: the fastest, by trial
_RADII = np.geomspace(1e-7, 1e3, 400)


class Pace(NamedTuple):
    """What the choice of starting point and steps depends on, in double precision."""

    N: int
    b: float
    unit_coupling: bool  # whether b is exactly 1
    A: float  # its real part
    root_size: float
    D: float  # the error to reach is e^-D

    def start(self) -> float:
        """z = N b e^((A - y/b)/N) far enough out for the series, which is good to exp(-2 sin(pi/N) z)."""
        N, b = self.N, self.b
        z_0, gamma = N * b * exp(self.A / N), N * b * b + N - 1
        # The other exponential adds z_0 (z_0/z)^gamma/gamma or so to the exponent; keep that moderate.
        other = z_0 * max(2, z_0 / (gamma * self.D / 8)) ** (1 / gamma)
        return max(0.7 * (self.D + 10) / sin(pi / N) + 2 * N * b * self.root_size, other)

    def steps(self, start: complex, end: complex) -> Iterator[tuple[float, int]]:
        """Along a segment: the fraction done after each step, and its number of terms, by Cauchy's estimate."""
        N, b, length, done = self.N, self.b, abs(end - start), 0.0
        most_terms = _TERMS * self.D + 4 * N
        while done < 1:
            y = (start + (end - start) * done).real
            growth = self.D + (self.root_size + 1) * _RADII
            for rate, sign in ((1 / (b * N), -1), (b / N, 1)):
                growth += (
                    np.exp(np.minimum(self.A / N + sign * rate * y + rate * _RADII, 600))
                    * -np.expm1(-rate * _RADII)
                    / rate
                )
            longest = float(max(_RADII * np.exp(-growth / most_terms)))
            count = ceil((1 - done) * length / longest)
            h, done = (1 - done) * length / max(count, 1), 1 if count <= 1 else done + (1 - done) / count
            h = max(h, longest / 1000)
            yield done, ceil(min(growth[h < _RADII] / np.log(_RADII[h < _RADII] / h))) + 2 * N


def _series(c: Sequence[acb], b: arb, x: arb, G: acb, tolerance: arb) -> list[State] | None:
    """psi = e^(-N b x) sum_jk a_jk x^(sigma - j gamma - k), with x^N = e^(A - y/b) and G = e^(A + b y)/x^(N-1).

    Gives the derivatives row by row (row j holds G^j), or None if the terms grow before they reach the tolerance.
    """
    N = len(c) - 1
    rate, gamma = 1 / (b * N), N * b * b + N - 1
    # d/dy takes e^(-N b x) x^s to that times (x - rate s). So chi(d/dy) gives sum_m P[m](s) x^(N-m), by Horner.
    P = [acb_poly([1])]
    for degree, c_a in enumerate(c[1:]):
        lowered = [acb_poly([degree - m, 1]) * p * -rate for m, p in enumerate(P)]
        P = [high + low for high, low in zip([*P, acb_poly([c_a])], [0, *lowered])]
    P = [p * x ** (1 - m) for m, p in enumerate(P)][1:]

    rows: list[State] = []
    previous: list[acb] = []
    norm = (-N * b * x).exp() * x ** (arb(1 - N) / 2)
    while True:
        sigma = arb(1 - N) / 2 - len(rows) * gamma
        terms: list[acb] = []
        pending, small = [acb(0)] * N, 0
        while small <= N or len(terms) < len(previous):
            k = len(terms)
            values = [p(sigma - k) for p in P]
            source = G * previous[k] if k < len(previous) else 0
            term = ((source - pending[0]) / values[0]).mid() if rows or k else acb(1)
            pending = [*(p + value * term for p, value in zip(pending[1:], values[1:])), acb(0)]
            terms.append(term)
            small = small + 1 if term.abs_upper() < tolerance else 0
            if k > 4 * N * b * x:
                return None
        previous = terms[: len(terms) - small]
        if not previous:
            return rows
        series, row = acb_poly(terms), []
        for i in range(N):
            row.append(norm * series(1))
            series = series * x + (series.derivative().left_shift(1) - series * (sigma + i)).left_shift(1) * rate
        rows.append(row)


class Subdominant:
    """psi ~ x^(-r/2) e^(-N b x), and its continuations A -> A + i pi k. Use it at one working precision."""

    def __init__(self, c: Sequence[acb], b: arb, A: acb, pace: Pace) -> None:
        self.c, self.b, self.A, self.pace = c, b, A, pace
        N, z = pace.N, pace.start()
        for _ in range(8):
            x = arb(z / (N * pace.b))
            self.y = b * (A - N * x.log())  # x is real here
            rows = _series(c, b, x, (A + b * self.y).exp() / x ** (N - 1), arb(-pace.D).exp())
            if rows:
                self.rows = rows
                return
            z *= 1.5
        raise ConvergenceError("the ODE's starting series did not converge; try smaller moduli")

    def at_zero(self, shifts: Sequence[int]) -> Iterator[tuple[int, State]]:
        """The state at y = 0 for each k in `shifts`. The path turns at Re y = 0, where solutions are closest."""
        i_pi = acb(0, arb.pi())
        if self.pace.unit_coupling:  # all are then one solution, at y = -i pi k: one walk up and one down finds them
            corner = acb(0, self.y.imag)
            middle = self._walk(self.A, self._start(acb(1)), self.y, corner)
            height = -float(corner.imag) / pi
            for side in ([k for k in sorted(shifts) if k >= height], [k for k in sorted(shifts)[::-1] if k < height]):
                state, y = middle, corner
                for k in side:
                    state, y = self._walk(self.A, state, y, -i_pi * k), -i_pi * k
                    yield k, state
            return
        for k in shifts:
            A, start = self.A + i_pi * k, self.y + i_pi * k * self.b
            state, corner = self._start((i_pi * k * (1 + self.b**2)).exp()), acb(0, start.imag)
            yield k, self._walk(A, self._walk(A, state, start, corner), corner, acb(0))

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

    def _taylor(self, A: acb, state: State, y: acb, h: acb, terms: int) -> State:
        """One step, in the variable (y' - y)/h. Each block of N coefficients gives the next, through W = V psi."""
        N, b = self.pace.N, self.b
        powers = [h**a for a in range(N + 1)]
        c = [-self.c[a] * powers[a] for a in range(N, 1, -1)]
        left, right = ((A + rate * y).exp() * powers[N] for rate in (-1 / b, b))
        down, up, coefficients, factorials = -h / b, h * b, [], [arb(1)]
        for k in range(1, terms + 2 * N):
            coefficients.append(left + right)
            left, right = left * down / k, right * up / k
            factorials.append(factorials[-1] * k)
        V, derivatives = acb_poly(coefficients), list(map(mul, state, powers))

        def extend(first: int, blocks: int, W: acb_poly) -> acb_poly:
            """The coefficients from `first` on, given the part W of V psi that the earlier ones make. By halves."""
            if blocks > 1:
                half, size = blocks // 2 * N, blocks * N
                low = extend(first, blocks // 2, W.truncate(half))
                W = (W + V.truncate(size) * low).truncate(size).right_shift(half)
                return low + extend(first + half, blocks - blocks // 2, W).left_shift(half)
            block = acb_poly([d / f for d, f in zip(derivatives[first:], factorials[first : first + N])])
            W += V.truncate(N) * block
            for k in range(first, first + N):
                derivatives.append(sum(map(mul, c, derivatives[k:]), W[k - first] * factorials[k]).mid())
            return block

        psi, result = extend(0, -(-terms // N), acb_poly()), []
        for power in powers[:N]:
            result.append((psi(1) / power).mid())
            psi = psi.derivative()
        return result


def seconds(pace: Pace, height: float, shifts: int) -> float:
    """The rough time for `shifts` solutions on either side of k = 0, when Im A = height."""
    N, b, D = pace.N, pace.b, pace.D
    z, z_0 = pace.start(), N * b * exp(pace.A / N)
    across, speed = N * b * log(z / (N * b)) - b * pace.A, pace.root_size + 2 + max(b, 1 / b)
    around = b * (abs(height) + pi * (2 * shifts if pace.unit_coupling else shifts / 2))
    exponent = z + across * speed + around * (speed + 2 * z_0 / (N * b))  # by which the solutions part on the way
    terms = _TERMS * D + 4 * N
    steps = exponent / terms * exp(1 + D / terms)
    return (1 if pace.unit_coupling else 2 * shifts + 1) * steps * terms * 2.5e-5 * (1 + (D / 450) ** 1.5)
