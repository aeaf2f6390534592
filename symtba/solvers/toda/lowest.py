"""The lowest states of the Toda chain.

The energy rises with each label. So the next state is always among those whose neighbours below are all found. That it
rises is not proved, and is therefore tested at each step that is taken.
"""

from collections.abc import Iterator
from functools import cmp_to_key
from math import comb

from symtba.balls.precision import doubling
from symtba.errors import ConvergenceError
from symtba.progress import advance, unheard
from symtba.solvers.toda.conditions import Coupling
from symtba.solvers.toda.state import Labels, State

_ROUGH, _MOST_DIGITS = 3, 200  # for the order of two levels


def first_of_its_pair(n: Labels) -> Labels:
    return max(n, n[::-1])


def _neighbours(n: Labels, step: int) -> Iterator[Labels]:
    for j in range(len(n)):
        if n[j] + step >= 0:
            yield first_of_its_pair((*n[:j], n[j] + step, *n[j + 1 :]))


class Lowest:
    """A search among the first states of the mirrored pairs. `labels_open` tells whether a tie was left undecided."""

    def __init__(self, coupling: Coupling, count: int) -> None:
        self.coupling, self.count, self.labels_open = coupling, count, False

    def _compare(self, state: State, other: State) -> int:
        for digits in doubling(_ROUGH, _MOST_DIGITS):
            E, its_E = state.refine(digits).E, other.refine(digits).E
            if not E.overlaps(its_E):
                return -1 if its_E > E else 1
        self.labels_open = True
        return -1 if state.n > other.n else 1

    def states(self, digits: int) -> list[State]:
        """Return the first of each pair, for `count` states in all or one more."""
        ground = (0,) * (self.coupling.N - 1)
        found, waiting, done = dict[Labels, State](), {ground: State(ground, self.coupling)}, 0
        while done < self.count:
            advance("Toda chain", done / self.count)
            with unheard():
                state = min(waiting.values(), key=cmp_to_key(self._compare)).refine(digits)
                if any(self._compare(found[n], state) > 0 for n in _neighbours(state.n, -1)):
                    raise ConvergenceError("an energy falls as a label rises; ask for each state by its labels")
            found[state.n] = waiting.pop(state.n)
            done += 1 if state.symmetric else 2
            for n in _neighbours(state.n, 1):
                if n not in waiting and found.keys() >= {*_neighbours(n, -1)}:
                    waiting[n] = State(n, self.coupling)
        return [*found.values()]

    def seconds(self, digits: int) -> float:
        """Estimate the time by that of a state with the highest sum of labels."""
        r, total = self.coupling.N - 1, 0
        while comb(total + r, r) < self.count:
            total += 1
        typical = State((total, *[0] * (r - 1)), self.coupling)
        return self.count * typical.seconds(digits) + min(self.count - 1, 1) * r / 2 * typical.seconds(_ROUGH)
