"""Solutions of any linear equation, carried along straight lines by Taylor steps that find their own length.

A step has a fixed number of terms, and goes as far as the last of them stay below e^-D of the solution (A. Jorba and
M. Zou, Exp. Math. 14, 2005). Only midpoints are kept, so the caller compares two runs.
"""

from collections.abc import Mapping, Sequence
from math import ceil, exp, inf, log

from flint import acb, acb_poly

from symtba.balls.precision import precision
from symtba.errors import InputError
from symtba.solvers.operator import Operator
from symtba.solvers.taylor.step import state_at, taylor_series

State = list[acb]  # psi and its first N - 1 derivatives
_TERMS, _NATS = 1.5, 1.6  # of a step, and of the precision that its cancellation needs, both in units of D
_LOW_BITS, _SHORTER = 32, 0.7
_LOOKS = 8  # at the true coefficients within a step
_SLACK = 10  # nats by which their series may be worse than the solution's
_TERMS_A_SIGN = 4  # a step has so many terms for each look at the sign; a node takes about 17
_LONGEST = 700  # the logarithm of a length that a double holds
MOST_STEPS = 100_000


def working_bits_for(D: float) -> int:
    return ceil(_NATS * D / log(2)) + 64


def _log_sizes(values: Sequence[acb]) -> list[float]:
    with precision(_LOW_BITS):
        return [-inf if z.is_zero() else float(z.abs_upper().log()) for z in values]


def _apart(states: list[State], length: float) -> list[State]:
    """Take multiples of each solution off the later ones, lest all become the fastest. Their determinants stay."""
    done: list[State] = []
    while len(states) > 1:
        first, *states = states
        sizes = [size + k * log(length) for k, size in enumerate(_log_sizes(first))]
        pivot = sizes.index(max(sizes))
        factors = [(state[pivot] / first[pivot]).mid() for state in states]
        states = [[(x - factor * z).mid() for x, z in zip(state, first)] for state, factor in zip(states, factors)]
        done.append(first)
    return done + states


class Walk:
    """A walk at one E, with errors of e^-D. Use it at `working_bits_for(D)`.

    With `counts`, `nodes` is the number of times that the first solution has changed its sign.
    """

    def __init__(self, operator: Operator, E: acb, D: float, *, counts: bool = False) -> None:
        self.operator, self.E, self.counts = operator, E, counts
        self.D = D + operator.N * log(D)  # in a long step the higher derivatives weigh more
        self._tail = operator.N + operator.degree + 1  # so many terms in a row may vanish
        self.terms = ceil(_TERMS * self.D) + 2 * self._tail
        self.steps = self.nodes = 0
        self._positive: bool | None = None

    def _reach(self, psi: acb_poly) -> float:
        """Return the distance at which the last terms are e^-D of the first."""
        first = _log_sizes([psi[k] for k in range(self.operator.N)])
        places = range(self.terms - self._tail, self.terms)
        last = [(m, size) for m, size in zip(places, _log_sizes([psi[m] for m in places])) if size > -inf]
        reaches = (max((large - self.D - size) / (m - k) for k, large in enumerate(first)) for m, size in last)
        return exp(min([_LONGEST, *reaches]))

    def _follows(self, A: Mapping[int, acb_poly], y: acb, h: acb) -> bool:
        """Tell whether the series of the coefficients hold over a step. From afar they would not see a narrow well."""
        operator, N, a = self.operator, self.operator.N, self.operator.about(y)
        for j in range(_LOOKS, 0, -1):
            t = h * j / _LOOKS
            true = {k: operator.value(a[k], y + t, self.E) for k in A}
            leading, *errors = _log_sizes([true[N], *((A[k](t) - true[k]).mid() * t ** (N - k) for k in A)])
            if not max(errors) <= leading - self.D + _SLACK:
                return False
        return True

    def length(self, A: Mapping[int, acb_poly], solutions: Sequence[acb_poly], y: acb, way: acb) -> float:
        """Return how far these series about y carry in the direction of `way`, but no farther than that."""
        whole, length = abs(complex(way)), min(map(self._reach, solutions))
        if self.operator.a[-2] != 0:  # then even the fastest solution may fall, and the last terms weigh more
            length *= _SHORTER
        length = min(length, whole)
        if length > 0 and not self.operator.is_polynomial:
            length = min(length, abs(complex(y)) / 2 + 1)
            for _ in range(_LONGEST):
                if self._follows(A, y, way * (length / whole)):
                    break
                length *= _SHORTER
        return length

    def count(self, psi: acb_poly, h: acb) -> None:
        """Add the nodes of one step."""
        looks = self.terms // _TERMS_A_SIGN
        for j in range(1, looks + 1) if self.counts else ():
            positive = bool(psi(h * j / looks).real.mid() > 0)
            self.nodes += self._positive is not None and positive != self._positive
            self._positive = positive

    def along(self, states: list[State], y: acb, end: acb) -> list[State]:
        """Return the solutions at `end`, which have these states at y."""
        operator, y, end = self.operator, y.mid(), end.mid()
        while y != end:
            A = operator.series(y, self.E, self.terms)
            solutions = [taylor_series(A, state, self.terms) for state in states]
            way = end - y
            length, whole = self.length(A, solutions, y, way), abs(complex(way))
            self.steps += 1
            if self.steps > MOST_STEPS or (whole and not length):
                raise InputError(f"the path needs over {MOST_STEPS} steps; keep it shorter, and farther from the poles")
            # A short number for the next point keeps the products short, however many the digits.
            ahead = end if length == whole else (y + complex(way) * (length / whole)).mid()
            self.count(solutions[0], ahead - y)
            states = _apart([state_at(psi, ahead - y, operator.N) for psi in solutions], length or 1)
            y = ahead
        return states
