"""The BPS states at strong coupling: their charges in the periods P_j, and their pairing.

The state (a, k) belongs to Y_a at moduli that are turned k times, and (N - a, k + N) is its antiparticle.
`derivation/bps.py` derives these integers from the Q-system, and confirms that they are the ones here.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symtba.exact import notation as nt


class State(NamedTuple):
    a: int
    k: int


def states(N: int) -> list[State]:
    return [State(a, k) for a in range(1, N) for k in range(N)]


def listed(N: int, a: int, k: int) -> tuple[int, State]:
    """Return the sign and the state of the list that (a, k) is, for any whole k."""
    k %= 2 * N
    return (1, State(a, k)) if k < N else (-1, State(N - a, k - N))


def in_periods(N: int, state: State) -> list[int]:
    """Return the coefficient of each P_j, j = 0..2N-1, in Z = 2 G_a - G_(a+1) - G_(a-1), where G_0 = G_N = 0."""
    a, k = state
    coefficients = [0] * (2 * N)
    for node, weight in ((a, 2), (a + 1, -1), (a - 1, -1)):
        if node < N:
            for s in range(1 - node, node, 2):
                coefficients[(k + s) % (2 * N)] -= weight
    return coefficients


def period_symbol(j: int) -> sp.Symbol:
    return sp.Symbol(f"P{j}")


def sheet_of_period(N: int | sp.Expr, Lambda: sp.Expr) -> tuple[str, tuple[sp.Basic, ...]]:
    """Return the sentence that defines P_j, and the formulas in it."""
    j, x, y = sp.symbols("j x y")
    curve = sp.Eq(nt.W_of(x), (-1) ** j * Lambda * sp.cosh(y), evaluate=False)
    end = sp.Eq(x, sp.exp(-sp.I * sp.pi * j / N) * (Lambda * sp.cosh(y)) ** (1 / sp.S(N)), evaluate=False)
    text = (
        "{} is the period {} of that sheet of {} which ends at {}. If a branch point lies on the real line of {}, "
        "the sheet is the one on which {} has a small positive imaginary part."
    )
    return text, (nt.P_j(j), sp.Symbol("Pi"), curve, end, y, sp.cosh(y))


def as_formula(N: int, state: State) -> sp.Expr:
    return sp.Add(*(c * period_symbol(j) for j, c in enumerate(in_periods(N, state))))


@cache
def fusion_numbers(N: int) -> NDArray:
    """Return F_abd for a = 0..N and b, d = 1..r, as F[a, b - 1, d - 1].

    Like the sines in their formula, they obey F_(a+1) + F_(a-1) = G F_a, with the incidence matrix G of the nodes.
    """
    incidence = np.eye(N - 1, k=1, dtype=int) + np.eye(N - 1, k=-1, dtype=int)
    F = [0 * incidence, np.eye(N - 1, dtype=int)]
    while len(F) <= N:
        F.append(incidence @ F[-1] - F[-2])
    return np.array(F)


def pairing_number(N: int, a: int, b: int, d: int) -> int:
    """Return p_abd, the pairing of (a, k) with (b, k - d)."""
    F = fusion_numbers(N)[:, b - 1, d - 1]
    return int(2 * F[a] - F[a + 1] - F[a - 1])


def pairing(N: int) -> tuple[tuple[int, ...], ...]:
    """Return the matrix on the listed states."""
    index = {state: i for i, state in enumerate(states(N))}
    matrix = [[0] * len(index) for _ in index]
    for (a, k), i in index.items():
        for b in range(1, N):
            for d in range(1, N):
                sign, other = listed(N, b, k - d)
                matrix[i][index[other]] = sign * pairing_number(N, a, b, d)
    return tuple(map(tuple, matrix))
