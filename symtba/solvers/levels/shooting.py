"""The levels of the user's own equation are the zeros in E of the determinant of the solutions from its two ends."""

from collections.abc import Sequence
from functools import cache
from math import ceil, log

from flint import acb, acb_mat, arb

from symtba.balls.enclosures import disc, widened
from symtba.balls.polynomials import groups
from symtba.balls.precision import missing_digits, precision
from symtba.balls.zeros import TINY, Entire, Refinement, are_near
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.inputs import Constant
from symtba.solvers.operator import Operator
from symtba.solvers.taylor.ends import End, Leg, Profile, Start
from symtba.solvers.taylor.poles import require_regular
from symtba.solvers.taylor.walk import State, Walk, working_bits_for

ROUGH = 34  # the D of a walk in about double precision
BULK = 4  # the D of a wall that lies just outside the bulk of the solutions
_SPARE, _FINER = 8, 16  # nats: beyond what is needed, and by which the second run beats the first
_MOST_RUNS = 5


def legs_from(operator: Operator, ends: Sequence[End], junction: complex) -> list[Leg]:
    """Return the ways from the junction to the ends. A ray has its centre at the other end, if that is finite."""
    behind = [abs(junction - Constant(end.exact).rough) for end in ends if not end.is_ray]
    return [Leg(operator, end, junction, *behind[:1]) for end in ends]


def first_junction(ends: Sequence[End]) -> complex:
    """Return a point on the path. Rays start at the finite end, or else at zero."""
    places = [Constant(end.exact).rough for end in ends if not end.is_ray]
    if len(places) != 1:
        return sum(places) / 2
    (direction,) = (Constant(end.exact).rough for end in ends if end.is_ray)
    return places[0] + direction / abs(direction) * max(1, abs(places[0]) / 1000)


class Shooting:
    """The determinant in a disc of E. It is analytic there, as long as the starts stay the same."""

    def __init__(self, legs: Sequence[Leg], kept: Sequence[int], centre: complex, radius: float = 0) -> None:
        self.operator, self.junction = legs[0].operator, acb(legs[0].inner)
        self.centre, self.radius = centre, radius
        self.profiles = [Profile(leg, centre, k, radius) for leg, k in zip(legs, kept)]
        self.starts = cache(self._starts)

    def _starts(self, D: float) -> list[Start]:
        starts = [Start(profile, D) for profile in self.profiles]
        with precision(working_bits_for(ROUGH) * 2):
            E = disc(acb(self.centre), arb(self.radius))
            for start in starts:
                require_regular(self.operator, self.junction, start.place(), E, open_end=start.x is None)
        return starts

    def radians(self, D: float) -> float:
        return sum(profile.radians(D) for profile in self.profiles)

    def counted(self, E: acb) -> list[tuple[Walk, State]]:
        """Return from each end a rough walk that has counted its nodes, and its state at the junction."""
        starts, walks = self.starts(ROUGH), [Walk(self.operator, E, ROUGH, counts=True) for _ in self.profiles]
        with precision(working_bits_for(ROUGH)):
            return [(walk, start.walked(walk, self.junction)[0]) for walk, start in zip(walks, starts)]

    def determinant(self, E: acb, D: float, far: float) -> acb:
        """Return it with errors of e^-D, from the starts that suit e^-far.

        In a disc it is divided by that of the solutions where they enter the bulk. That has no zeros, and takes with it
        the large factor that they have gained on the way.
        """
        rows, gained = list[State](), acb(1)
        starts, walk = self.starts(far), Walk(self.operator, E, D)
        with precision(working_bits_for(D)):
            for start, profile in zip(starts, self.profiles):
                if not self.radius or start.x is None:
                    rows += start.walked(walk, self.junction)
                    continue
                entry = start.leg.point(profile.wall(BULK))
                states = start.walked(walk, entry)
                gained *= acb_mat([state[: start.kept] for state in states]).det()
                rows += walk.along(states, entry, self.junction)
            return (acb_mat(rows).det().mid() / gained.mid()).mid()

    def lost(self, E: acb) -> float:
        """Return by how many nats the determinant at E is worse than the steps that make it."""
        D = ROUGH
        for _ in range(_MOST_RUNS + 1):
            coarse, fine = (self.determinant(E, x, ROUGH) for x in (D, D + _FINER))
            with precision(working_bits_for(D)):
                error = abs(coarse / fine - 1).upper().max(arb(-D).exp())
                if error < 0.01:
                    return D + float(error.log())
            D *= 2
        raise ConvergenceError("the solutions cancel beyond the precision cap; choose rays on which they decay faster")

    def function(self, lost: float, *, real: bool = False, far: float | None = None) -> Entire:
        """Return the determinant for the search of its zeros. Without `far`, the starts go out with the precision."""

        def at(E: acb, bits: int, hidden: int) -> acb:
            D = _SPARE * ceil(((bits + hidden) * log(2) + lost) / _SPARE + 1)
            value = self.determinant(E, D, far or D)
            return acb(value.real) if real and E.imag.is_zero() else value

        return Entire(at, real)


def _sharpened(
    shooting: Shooting, starts: list[acb], count: int, scale: float, digits: int, *, real: bool
) -> list[acb]:
    """Return the first `count` zeros, which lie close together. Their errors cover a second run from farther out."""
    lost, before = shooting.lost(acb(shooting.centre - scale / 3)), list[acb]()
    for _ in range(_MOST_RUNS):
        refinement = Refinement(shooting.function(lost, real=real), digits, arb(scale))
        now = [zero.ball for zero in refinement.first(starts, count)]
        with precision(refinement.bits):
            if before:
                zeros = [widened(z, min(before, key=lambda x: abs(x - z).mid()).mid()) for z in now]
                if all(missing_digits(z, digits - 1, arb(10) ** -TINY) <= 0 for z in zeros):
                    return zeros
        before, starts, lost = now, [*now, *starts[count:]], lost + _FINER * (4 if before else 1)
    raise ConvergenceError("a level changes with the start of the solutions; choose rays on which they decay faster")


def refined(
    legs: Sequence[Leg], kept: Sequence[int], starts: Sequence[acb], scales: Sequence[float], digits: int, *, real: bool
) -> list[acb]:
    """Return a level for each of the first `starts`, whose spacings are `scales`, and for any next to them."""
    levels: list[acb] = []
    for group in groups(starts, are_near):
        if (first := min(group)) < len(scales):
            advance("Refining the levels", len(levels) / len(scales))
            shooting = Shooting(legs, kept, complex(starts[first]))
            in_turn = [starts[i] for i in group] + [z for i, z in enumerate(starts) if i not in group]
            levels += _sharpened(shooting, in_turn, len(group), scales[first], digits, real=real)
    return levels
