"""The levels of a real equation psi'' + p psi' + (q + E w) psi = 0, where the weight w has one sign, by their nodes.

The nodes of the solutions from the two ends, and their angles at the junction, add up to Prufer's phase. It rises with
E, and is n + 1 half turns at the level of n nodes. So each level is found alone, however near the next one lies.
"""

from collections.abc import Sequence
from functools import cache
from math import atan, inf, log, pi, sqrt

import numpy as np
from flint import acb, arb
from scipy.optimize import brentq

from symtba.errors import ConvergenceError, InputError
from symtba.progress import advance
from symtba.solvers.levels.shooting import ROUGH, Shooting, first_junction, legs_from, refined
from symtba.solvers.operator import Operator
from symtba.solvers.taylor.ends import FAR, End, Leg, NoDecay, require_affordable

_KEPT = 1, 1
_RECENTRINGS = 3
_SHARP, _NEXT_TO = 1e-11, 1e-3  # in units of the spacing: the error of a rough level, and a distance that is small
_DOUBLE, _CROWDED = 1e-14, 1e-9  # relative distances: that doubles resolve, and that they need between levels
_CLOSER = 16  # each try comes so much closer to the continuous spectrum
_MORE_STEPS = 400  # and the tries end at so many steps, beyond ten times those of the first
_MOST_TRIES = 200


class TooFew(InputError):
    """A level was asked for that the equation does not have."""


class Well:
    """The equation in doubles along two legs. The local wavenumber is sqrt(weight (sign E - U)) for each step in x."""

    def __init__(self, legs: Sequence[Leg]) -> None:
        operator = legs[0].operator
        q, p, _ = operator.ratios
        parts, self.threshold, self.has_bands = [], inf, False
        for leg in legs:
            y, z = leg.y(leg.x), leg.offset(leg.x).real
            with np.errstate(all="ignore"):
                weight = operator.rough(q.diff(operator.E), y, 0).real * z**2
                centrifugal = (operator.rough(p, y, 0).real * z - 1) ** 2 / 4
                U = (centrifugal - operator.rough(q, y, 0).real * z**2) / abs(weight)
            seen = np.isfinite(U) & np.isfinite(weight)
            if seen.sum() < 2:
                raise InputError(f"the equation is too large for doubles towards {leg.end}; rescale it")
            x = leg.x[seen]
            parts.append((y[seen].real, weight[seen], U[seen], np.gradient(x)))
            if not leg.has_fixed_exponents:
                limit, oscillates = _limit(U[seen][x >= FAR * x[-1]])
                self.threshold, self.has_bands = min(self.threshold, limit), self.has_bands or oscillates
        y, weight, U, dx = map(np.concatenate, zip(*parts))
        order = np.argsort(y)
        self.y, self.weight, self.U, self.dx = y[order], abs(weight[order]), U[order], dx[order]
        self.sign = 1 if (weight > 0).all() else -1 if (weight < 0).all() else 0
        self._ladder = np.unique(np.minimum(self.U, self.threshold))

    def _phases(self, E: float) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.sqrt(self.weight * np.maximum(E - self.U, 0)) * self.dx

    def guess(self, n: float) -> float:
        """Return the level by Bohr and Sommerfeld's rule, or the threshold if that has none."""

        def excess(E: float) -> float:
            return min(self._phases(E).sum(), 1e300) - pi * (n + 0.5)

        low, high = 0, len(self._ladder) - 1
        if excess(self._ladder[high]) <= 0:
            return float(self._ladder[high])
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if excess(self._ladder[middle]) < 0 else (low, middle)
        return float(brentq(excess, self._ladder[low], self._ladder[high], xtol=1e-300, disp=False))

    def bottom(self) -> float:
        """Return the y at which the well is deepest, within the bulk of the lowest state."""
        phases = np.cumsum(self._phases(self.guess(0)))
        if not 0 < phases[-1] < inf:
            return float(self.y[np.argmin(np.where(self.threshold > self.U, self.U, abs(self.y) + 1e300))])
        first, last = np.searchsorted(phases, [phases[-1] / 10, phases[-1] * 0.9])
        return float(self.y[first + np.argmin(self.U[first : last + 1])])


def _limit(far: np.ndarray) -> tuple[float, bool]:
    """Return from the last values of U where the solutions stop to decay, and whether U oscillates."""
    nearer, farther = far[: len(far) // 2 + 1], far[len(far) // 2 :]
    if farther.min() < -2 * abs(nearer).max():
        return -inf, False
    if farther.min() > 2 * abs(nearer.min()):
        return inf, False
    swing = _NEXT_TO * float(np.maximum(np.diff(far), 0).sum() if (np.diff(far) < 0).any() else 0)
    oscillates = swing > _CROWDED * abs(far).max()
    return float(far.min()) - swing, bool(oscillates)


class ByNodes:
    """The search, in which E stands for the level times the sign of the weight."""

    def __init__(self, operator: Operator, ends: Sequence[End]) -> None:
        """The left end comes first. If `sign` is 0 the weight changes its sign, and this search does not apply."""
        self.operator, self.legs = operator, legs_from(operator, ends, first_junction(ends))
        self.well = Well(self.legs)
        self.sign, self.threshold = self.well.sign, self.well.threshold
        if self.sign and self.threshold == -inf:
            falling = (leg.end for leg in self.legs if Well([leg]).threshold == -inf)
            raise NoDecay(f"nothing decays towards {next(falling)}; choose another end, such as a complex ray")
        for _ in range(_RECENTRINGS if self.sign and self.well.guess(0) < self.threshold else 0):
            self.legs = legs_from(operator, ends, self.well.bottom())
            self.well = Well(self.legs)
        self.phase, self._steps = cache(self._phase), 0

    def _phase(self, E: float) -> float:
        """Return Prufer's phase in half turns. Its whole part is the number of levels below E."""
        level, total, self._steps = self.sign * E, 0.0, 0
        shooting = Shooting(self.legs, _KEPT, level)
        require_affordable(shooting.radians(ROUGH), 1, "ask for lower levels")
        (q,) = self.operator.rough(self.operator.ratios[0], np.array([self.legs[0].inner], complex), level)
        wavenumber = sqrt(abs(q)) or 1
        for side, (walk, (psi, slope)) in zip((1, -1), shooting.counted(acb(level))):
            cotangent = -inf if psi.is_zero() else side * float((slope / psi).real) / wavenumber
            total += walk.nodes + 0.5 - atan(cotangent) / pi
            self._steps += walk.steps
        return total

    def _first_try(self, n: int) -> tuple[float, float]:
        """Return a guess at a level that lies below the threshold, and at the spacing there."""
        below, guess, above = (self.well.guess(n + shift) for shift in (-0.25, 0, 0.25))
        if above + _CROWDED * abs(above) < self.threshold:
            spacing = 2 * (above - below)
            if spacing < _CROWDED * abs(guess):
                raise InputError("the levels lie too close for their size; take the constant off the potential")
            return guess, spacing
        depth = self.threshold - self.well.guess(-0.25)
        if depth <= _CROWDED * abs(self.threshold):  # the well is too shallow for the rule
            depth = max(1, abs(self.threshold))
        return self.threshold - depth / 2, depth

    def _too_few(self, E: float, depth: float) -> TooFew:
        count = int(self.phase(E))
        some = "no level" if not count else "only one level" if count == 1 else f"only {count} levels"
        edge = self.sign * round(self.threshold / depth, 12) * depth + 0
        remedy = "ask for no more" if count else "deepen the well"
        if self.well.has_bands:
            return TooFew(
                f"the potential oscillates far out, so the spectrum is continuous, with {some} before about "
                f"{edge:.2g}; for the bands of a cosine use spectrum"
            )
        return TooFew(
            f"the equation has {some} before its continuous spectrum, which begins at about {edge:.6g} and was "
            f"approached to {self.threshold - E:.0e}; {remedy}"
        )

    def _bracket(self, n: int, E: float, spacing: float) -> tuple[float, float]:
        rising, step = self.phase(E) < n + 1, spacing * min(1, abs(self.phase(E) - n - 1) * 2 + _NEXT_TO)
        most_steps, closest = 10 * self._steps + _MORE_STEPS, _DOUBLE * max(spacing, abs(E))
        for _ in range(_MOST_TRIES):
            ahead = E + step if rising else E - step
            if rising and self.threshold < inf:
                ahead = min(ahead, self.threshold - (self.threshold - E) / _CLOSER)
                if self._steps > most_steps or self.threshold - ahead < closest:
                    raise self._too_few(E, spacing)
            try:
                if (self.phase(ahead) < n + 1) != rising:
                    return E, ahead
            except NoDecay:
                if not rising or self.threshold == inf:
                    raise
                raise self._too_few(E, spacing) from None
            E, step = ahead, 2 * step
        raise ConvergenceError("the levels have no lowest; choose a less singular end")

    def _rough(self, n: int) -> tuple[float, float]:
        """Return the level of n nodes, and the spacing about it."""
        guess, spacing = self._first_try(n)
        low, high = sorted(self._bracket(n, guess, spacing))
        spacing = min(spacing, self.threshold - high)
        return brentq(
            lambda E: self.phase(E) - n - 1, low, high, xtol=_SHARP * spacing / 4, maxiter=_MOST_TRIES
        ), spacing

    def levels(self, first: int, last: int, digits: int) -> list[acb]:
        """Return those of `first` to `last` nodes."""
        at_the_top = Shooting(self.legs, _KEPT, self.sign * self._first_try(last)[0])
        radians = at_the_top.radians(digits * log(10) + ROUGH) * (last - first + 1)
        require_affordable(radians, digits, "ask for fewer levels, lower ones or fewer digits")
        rough, lowest, highest = dict[int, tuple[float, float]](), first, last
        while missing := [n for n in range(lowest, highest + 1) if n not in rough]:
            for n in reversed(missing):  # the highest first, which may not be there
                advance("Counting the nodes", len(rough) / (highest - lowest + 1))
                rough[n] = self._rough(n)
            # The partners of a doublet are refined with it.
            lowest = min(lowest, int(self.phase(rough[lowest][0] - _NEXT_TO * rough[lowest][1])))
            highest = max(highest, int(self.phase(rough[highest][0] + _NEXT_TO * rough[highest][1])) - 1)
        found = [rough[n] for n in range(lowest, highest + 1)]
        starts = [acb(arb(self.sign * E, _SHARP * spacing + _DOUBLE * abs(E))) for E, spacing in found]
        balls = refined(self.legs, _KEPT, starts, [spacing for _, spacing in found], digits, real=True)
        in_order = sorted((acb(z.real) for z in balls), key=lambda z: z.real.mid(), reverse=self.sign < 0)
        return in_order[first - lowest : last - lowest + 1]

    def around(self, x: float, digits: int) -> list[acb]:
        """Return the levels on either side of x, as far as there are any."""
        if self.sign * x >= self.threshold:
            raise InputError(f"{x:g} lies in the continuous spectrum; choose a value before it")
        above = int(self.phase(self.sign * x))
        try:
            return self.levels(max(above - 1, 0), above, digits)
        except TooFew:
            if not above:
                raise
            return self.levels(above - 1, above - 1, digits)
