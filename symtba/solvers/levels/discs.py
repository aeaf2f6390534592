"""The levels of any equation that lie nearest to a point: a disc about it grows until it holds enough of them."""

from collections.abc import Sequence
from math import log, sqrt

from flint import acb, arb

from symtba import limits
from symtba.balls.precision import precision
from symtba.balls.zeros import zeros_in
from symtba.errors import InputError
from symtba.solvers.levels.order import Order
from symtba.solvers.levels.shooting import BULK, ROUGH, Shooting, first_junction, legs_from, refined
from symtba.solvers.operator import GENERIC_E, Operator
from symtba.solvers.taylor.ends import End, Leg, NoDecay, Profile, require_affordable
from symtba.solvers.taylor.poles import OnThePath, require_regular

_SHARPNESS = 56  # bits of the starting values
_FAR = 90  # the D of the starts. A double zero moves by the root of their error.
_ROOM = 2  # the determinant is to be analytic so much farther out, or its Taylor series would be long
_INSIDE = 0.9  # of the radius, within which the levels must lie
_A_LEVEL, _WIDER = 3, 1.5  # the variation that a level takes, and its growth from one disc to the next
_PATIENCE = 8  # a search goes as far as would suit so many more levels
_FINE_ENOUGH = 1.15  # the factor to which a radius is sought
_RADII = 1e-100, 1e100
_CONTINUOUS = "the spectrum is continuous"


def _junction(operator: Operator, ends: Sequence[End]) -> complex:
    """Return it between two rays if zero is singular, as it is with a centrifugal term."""
    if not all(end.is_ray for end in ends):
        return first_junction(ends)
    try:
        require_regular(operator, acb(0), acb(0), GENERIC_E)
    except OnThePath:
        between = sum(leg.arm for leg in legs_from(operator, ends, 0)) / 2
        if abs(between) < 1e-9:
            raise
        return between / abs(between)
    return 0


def _kept(legs: Sequence[Leg], E: complex) -> list[int]:
    """Return how many solutions each end takes. A finite one that is regular takes what the other leaves, or half."""
    N = legs[0].operator.N
    if N == 1:
        raise InputError("an equation of first order has one solution at every E, and so no levels; see subdominant")
    if N == 2:
        return [1, 1]
    decaying = [None if leg.is_wall or leg.indicial else Profile(leg, E).decaying for leg in legs]
    for leg, count in zip(legs, decaying):
        if count == 0:
            raise NoDecay(f"nothing decays towards {leg.end}; choose another end, such as a complex ray")
    left, right = decaying
    if left is None:
        left = N // 2 if right is None else N - right
        right = left if right is None else right
    right = N - left if right is None else right
    if left + right != N or not left * right:
        kind = _CONTINUOUS if left + right > N or not left * right else "there are no levels"
        raise InputError(f"of {N} solutions one end admits {left} and the other {right}, so {kind}; choose other ends")
    return [left, right]


class InDiscs:
    def __init__(self, operator: Operator, ends: Sequence[End], centre: complex) -> None:
        self.legs, self.centre = legs_from(operator, ends, _junction(operator, ends)), centre
        try:
            self.kept = _kept(self.legs, centre)
            self._disc(0)
        except (NoDecay, OnThePath) as error:
            if self._decays_elsewhere():
                raise InputError(f"{_CONTINUOUS} at {self._shown}; give a value next to a level as near=") from error
            raise

    @property
    def _shown(self) -> str:
        return f"{self.legs[0].operator.E} = {self.centre if self.centre.imag else self.centre.real:g}"

    def _decays_elsewhere(self) -> bool:
        for step in (1 + 2j, -2 - 1j, 1 - 2j):
            E = self.centre + step * (1 + abs(self.centre))
            try:
                Shooting(self.legs, _kept(self.legs, E), E).starts(_FAR)
            except InputError:
                continue
            return True
        return False

    def _disc(self, radius: float) -> Shooting:
        """Return the determinant in a disc, if it is analytic there."""
        shooting = Shooting(self.legs, self.kept, self.centre, radius)
        shooting.starts(_FAR)
        for profile in shooting.profiles:
            if profile.leg.indicial and not profile.leg.has_fixed_exponents:
                profile.wall(BULK)
        return shooting

    def _fits(self, radius: float, variation: float) -> bool:
        try:
            if sum(profile.variation(BULK) for profile in self._disc(radius).profiles) > variation:
                return False
            self._disc(_ROOM * radius)
        except InputError:
            return False
        return True

    def _radius(self, variation: float, low: float) -> float:
        """Return about the largest radius within which the logarithm of the determinant varies by no more."""
        high, factor = max(1, 2 * low), 2.0
        while high < _RADII[1] and self._fits(high, variation):
            low, high, factor = high, high * factor, factor**2
        while high > _FINE_ENOUGH * low:
            middle = max(sqrt(low * high), high / 16)
            low, high = (middle, high) if self._fits(middle, variation) else (low, middle)
        return low

    def _zeros(self, radius: float, variation: float) -> list[acb]:
        shooting = self._disc(radius)
        require_affordable(shooting.radians(_FAR) * variation, 1, "ask for fewer levels, or for one by near=")
        lost = max(shooting.lost(acb(self.centre + radius * (0.6 + 0.8j) * turn)) for turn in (1, 1j, -1, -1j))
        f, expected = shooting.function(lost, far=_FAR + lost), round(variation / _A_LEVEL)
        found = zeros_in(f, acb(self.centre), arb(radius), _SHARPNESS, expected=expected)
        return sorted(found, key=lambda z: abs(complex(z) - self.centre))

    def _search(self, count: int) -> tuple[list[acb], float]:
        """Return the zeros in a disc that holds `count` of them well inside, and its radius."""
        variation, radius, inside = float(_A_LEVEL * (count + 1)), _RADII[0], 0
        while variation < _WIDER**2 * _A_LEVEL * (count + _PATIENCE):
            wider = self._radius(variation, radius)
            if wider > radius:
                radius, found = wider, self._zeros(wider, variation)
                inside = sum(abs(complex(z) - self.centre) < _INSIDE * radius for z in found)
                if inside >= count:
                    return found, radius
            if blocked := not self._fits(radius * _FINE_ENOUGH, float("inf")):
                break
            variation *= _WIDER
        some = "no level" if not inside else f"only {inside} of the levels"
        beyond = ", and ends there before a continuous spectrum" if blocked else ""
        raise InputError(
            f"the search finds {some} within {_INSIDE * radius:.3g} of {self._shown}{beyond}; "
            "give a value next to a level as near="
        )

    def levels(self, first: int, count: int, digits: int) -> list[acb]:
        """Return the `count` nearest levels and any that may tie with the last. Those before `first` stay rough."""
        if count > limits.LEVELS_IN_A_DISC:
            raise InputError(
                f"here all {count} levels up to the last must be found, over the limit of {limits.LEVELS_IN_A_DISC}; "
                "ask for lower ones, or for one by near="
            )
        radians = self._disc(0).radians(digits * log(10) + ROUGH) * (count - first)
        require_affordable(radians, digits, "ask for fewer levels or digits")
        found, radius = self._search(count)
        with precision(8 * _SHARPNESS):
            centre, order = acb(self.centre), Order(by_modulus=True)
            starts, wanted = order.contenders([z - centre for z in found], count)
            lowest = min(order.key(z).lower() for z in starts[first:])
            rough = [z + centre for z in starts[:first] if order.key(z).upper() < lowest * _INSIDE]
            starts = [z + centre for z in starts[len(rough) :]]
        scales = [radius / (len(found) + 1)] * (wanted - len(rough))
        return rough + refined(self.legs, self.kept, starts + rough, scales, digits, real=False)
