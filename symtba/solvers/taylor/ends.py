"""Where to start the solutions that decay towards an end, and which they are.

Such solutions grow on the way in. So they start far out as those that vanish at a wall, and the others die away as
exp(-int gap), where the gap is that between the real parts of the local exponents. A regular finite end is such a wall
itself, and at a regular singular one the start is Frobenius's series.

The way out is y = centre + arm e^(+-x), with x from 0 on. If a solution goes as exp(int g dx), then +-g is near a root
s of sum_k a_k (y - centre)^-k s (s - 1)...(s - k + 1). That holds at every kind of end.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import count
from math import ceil, factorial
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, acb_poly

from symtba import limits
from symtba.balls.decisions import is_zero
from symtba.balls.polynomials import roots_of
from symtba.balls.precision import precision, working_bits
from symtba.errors import InputError, quote
from symtba.solvers.inputs import Constant, as_ball, corner_of
from symtba.solvers.operator import Operator
from symtba.solvers.taylor.step import power_series, state_at
from symtba.solvers.taylor.walk import State, Walk

_X = np.concatenate([[0], np.geomspace(1e-12, 1, 1000), np.arange(1.02, 30, 0.02), np.arange(30, 690, 0.5)])
_SPARSER = 3
_LARGEST = 1e140  # of a coefficient, so that a double holds its square
_NOISE = 1e-9  # a real part below this share of its number counts as zero
_CROSSING = 0.1  # below this share of the difference of two exponents, their gap counts as closed
_NEAR_AN_END = 8  # the x beyond which Frobenius's series does the work
FAR = 0.9  # the share of the x in sight from which on the end itself is seen
_DIP, _DIPS, _ROUNDS = 0.8, 20, 8  # a gap that dips so far is sampled more finely; so many dips, and so often
_GENERIC = sp.Rational(1729, 4099)  # an E at which nothing vanishes that does not vanish at all


class End(NamedTuple):
    """A finite place, or the direction of a ray."""

    exact: sp.Expr
    is_ray: bool

    @property
    def written(self) -> sp.Expr:
        return self.exact * sp.oo if self.is_ray else self.exact

    def __str__(self) -> str:
        return quote(self.written)


class NoDecay(InputError):
    """At this E, an end does not single out the solutions that it should."""


def _roots(monic: Sequence[np.ndarray]) -> np.ndarray:
    """Return, row by row, those of the polynomials whose lower coefficients these are."""
    N = len(monic)
    if N == 2:
        middle = -monic[1] / 2
        half = np.sqrt(middle**2 - monic[0])
        large = middle + np.where((middle.conj() * half).real < 0, -half, half)
        return np.stack([large, monic[0] / np.where(large == 0, 1, large)], axis=1)
    companion = np.zeros((len(monic[0]), N, N), complex)
    companion[:, 1:, :-1] = np.eye(N - 1)
    companion[:, :, -1] = -np.stack(monic, axis=1)
    return np.linalg.eigvals(companion)


class Leg:
    """The way from an inner point out to an end. A ray has its centre behind that point."""

    def __init__(self, operator: Operator, end: End, inner: complex, behind: float = 1) -> None:
        self.operator, self.end, self.inner = operator, end, inner
        place = Constant(end.exact).rough
        self.arm = place / abs(place) * behind if end.is_ray else inner - place
        self.centre, self.sign = (inner - self.arm, 1) if end.is_ray else (place, -1)
        # Doubles cannot come near a finite place but zero.
        self.x = _X if end.is_ray else _X[abs(self.arm) * np.exp(-_X) >= _NOISE * min(abs(place), abs(self.arm))]
        if operator.N > 2:  # the roots are then dear
            self.x = self.x[::_SPARSER]

    def offset(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self.arm * np.exp(self.sign * x)

    def y(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self.inner + self.arm * np.expm1(x) if self.end.is_ray else self.centre + self.offset(x)

    def point(self, x: float) -> acb:
        """Return y at one x. Next to a finite end it needs more digits than a double has."""
        if self.end.is_ray:
            return acb(self.y(np.array([x]))[0])
        return (as_ball(self.end.exact) + acb(self.offset(np.array([x]))[0])).mid()

    def exponents(self, x: np.ndarray, E: complex) -> tuple[np.ndarray, np.ndarray]:
        """Return those of the x that doubles can take, and at each the g by rising real part."""
        operator, N, offset, y = self.operator, self.operator.N, self.offset(x), self.y(x)
        with np.errstate(all="ignore"):
            weights = np.stack([operator.rough(f, y, E) * offset ** (N - k) for k, f in enumerate(operator.ratios)])
            in_powers = np.array([np.pad(np.poly(range(k))[::-1] if k else [1], (0, N - k)) for k in range(N + 1)])
            in_sight = (abs(weights) < _LARGEST).all(axis=0)
        if in_sight.sum() < min(len(x), _DIPS):
            raise NoDecay(f"the equation is infinite or too large for doubles towards {self.end}; rescale it")
        g = self.sign * _roots(list(in_powers.T[:N] @ weights[:, in_sight]))
        return x[in_sight], np.take_along_axis(g, np.argsort(g.real, axis=1), axis=1)

    @cached_property
    def _orders(self) -> dict[int, int]:
        """The order to which each coefficient vanishes at a finite end."""
        y, orders = self.operator.y, {}
        for k, f in enumerate(self.operator.a):
            f = f.xreplace({self.operator.E: _GENERIC})
            for order in count() if f != 0 else ():
                if not is_zero(f.subs(y, self.end.exact)):
                    orders[k] = order
                    break
                f = f.diff(y)
        return orders

    @property
    def is_wall(self) -> bool:
        """Whether the end is a regular place."""
        return not self.end.is_ray and self._orders[self.operator.N] == min(self._orders.values())

    @cached_property
    def indicial(self) -> dict[int, sp.Expr]:
        """At a regular singular end, what multiplies each s (s - 1)...(s - k + 1). At any other it is empty."""
        y, N = self.operator.y, self.operator.N
        if self.end.is_ray or self.is_wall or any(m - k < self._orders[N] - N for k, m in self._orders.items()):
            return {}
        orders = {k: m for k, m in self._orders.items() if m - k == self._orders[N] - N}
        return {k: self.operator.a[k].diff(y, m).subs(y, self.end.exact) / factorial(m) for k, m in orders.items()}

    @property
    def has_fixed_exponents(self) -> bool:
        """Whether the end is a finite place at which the powers of the solutions do not depend on E."""
        return self.is_wall or (bool(self.indicial) and not sp.Tuple(*self.indicial.values()).has(self.operator.E))

    def is_exact(self, kept: int) -> bool:
        """Tell whether so many solutions start at the end itself."""
        return self.is_wall or (kept == 1 and bool(self.indicial))

    @lru_cache(maxsize=64)  # noqa: B019
    def _exponent(self, E: tuple | None, bits: int) -> acb:
        """Return the exponent of the largest real part. The extra bits are those that equal exponents lose."""
        with precision(bits * self.operator.N):
            level = acb(*E) if E else acb(0)
            terms = [(k, self.operator.value(f, None, level)) for k, f in self.indicial.items()]
            roots = roots_of(sum((acb_poly.from_roots(range(k)) * c for k, c in terms), acb_poly()))
            top, *others = sorted(roots, key=lambda s: s.real.mid(), reverse=True)
            if any(s.real.overlaps(top.real) and not s.overlaps(top) for s in others):
                raise NoDecay(f"no solution decays fastest towards {self.end}, as they oscillate; choose other values")
        return acb(top.real.mid()) if top.imag.contains(0) else top.mid()

    def frobenius(self, walk: Walk, towards: acb) -> tuple[State, acb]:
        """Return the state of the solution that vanishes to the highest order, and the point that it is at."""
        operator, N, E = self.operator, self.operator.N, walk.E
        sigma = self._exponent(None if self.has_fixed_exponents else (E.real.mid(), E.imag.mid()), working_bits())
        place, shift = corner_of(as_ball(self.end.exact)), self._orders[N] - N
        A = operator.series(place, E, walk.terms + shift + N)
        lowest = {k: f.right_shift(self._orders[k]) for k, f in A.items()}  # what lies below is rounding
        B = {k: f.left_shift(self._orders[k] - k - shift) for k, f in lowest.items()}
        series, way = power_series(B, [acb(1)], walk.terms, sigma), towards - place
        share = walk.length(A, [series], place, way) / abs(complex(way))
        h = (way * share).mid()
        walk.count(series, h)
        # The factor t^sigma is taken over its value at `towards`, so that it is real and the same for any step.
        power = acb_poly([1])
        for j in range(1, N):
            power += acb_poly([power[j - 1] * (sigma - (j - 1)) / (j * h)]).left_shift(j)
        near = acb_poly([x / factorial(j) for j, x in enumerate(state_at(series, h, N))])
        return state_at(power * near * acb(share) ** sigma, acb(0), N), (place + h).mid()


class Profile:
    """The local exponents along a leg, of which the first `kept` are wanted. It serves a disc of E."""

    def __init__(self, leg: Leg, E: complex, kept: int | None = None, radius: float = 0) -> None:
        """By default those are kept that decay."""
        self.leg = leg
        self.x, self.g = leg.exponents(leg.x, E)
        far = self.g[self.x >= FAR * self.x[-1]]
        self.decaying = int((far.real < -_NOISE * abs(far)).all(axis=0).sum())
        self.kept = self.decaying if kept is None else kept
        self.spread = np.zeros(len(self.x))  # by which the gap varies over the disc
        if not 0 < self.kept < leg.operator.N:
            return
        for _ in range(_ROUNDS):
            if not len(finer := self._in_the_dips()):
                break
            self.x, self.g = leg.exponents(np.union1d(self.x, finer), E)
            self.spread = np.zeros(len(self.x))
        for direction in (1, 1j, -1, -1j) if radius else ():
            x, g = leg.exponents(self.x, E + radius * direction)
            seen = np.isin(self.x, x)
            self.x, self.g, gap = x, self.g[seen], self._difference(g).real
            change = abs(gap - self._difference(self.g).real)
            self.spread = np.maximum(self.spread[seen], np.where(change > _NOISE * gap, change, 0))

    def _difference(self, g: np.ndarray) -> np.ndarray:
        """Return that between the first exponent that is left out and the last that is kept."""
        return g[:, self.kept] - g[:, self.kept - 1]

    def _gap(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the x beyond all turning points and all crossings of the real parts, and the least gap there."""
        difference = self._difference(self.g)
        gap = difference.real - 2 * self.spread  # twice, as the disc is sampled in four directions only
        share = gap / np.maximum(abs(difference), 1 / _LARGEST)
        unsettled = share <= max(_NOISE, min(_CROSSING, share[-1] / 2))
        first = np.flatnonzero(unsettled).max(initial=-1) + 1
        return self.x[first:], gap[first:]

    def _in_the_dips(self) -> np.ndarray:
        """Return further x about the minima of the gap, in which a narrow well could hide."""
        x, gap = self._gap()
        left, middle, right = gap[:-2], gap[1:-1], gap[2:]
        dips = np.flatnonzero((middle <= np.minimum(left, right)) & (middle < _DIP * np.maximum(left, right)))[:_DIPS]
        return np.linspace(x[dips], x[dips + 2], 17)[1:-1].ravel()

    def wall(self, D: float) -> float:
        """Return the x from which the other solutions die away by e^-D."""
        leg = self.leg
        if self.decaying < self.kept and not (leg.indicial or leg.is_wall):
            raise NoDecay(f"nothing decays towards {leg.end}; choose another end, such as a ray in the complex plane")
        if self.kept == leg.operator.N:
            return 0
        x, gap = self._gap()
        if not len(x) or x[0] >= FAR * self.x[-1]:
            raise NoDecay(f"no solution decays fastest towards {leg.end}; choose another ray")
        gained = np.concatenate([[0], np.cumsum(np.minimum(gap[:-1], gap[1:]) * np.diff(x))])
        if gained[-1] < D:
            raise NoDecay(f"the solutions part too slowly towards {leg.end} for so many digits; ask for fewer")
        return float(np.interp(D, gained, x))

    def _up_to_the_start(self, values: np.ndarray, D: float) -> float:
        end = _NEAR_AN_END if self.leg.is_exact(self.kept) else self.wall(D)
        return float(values[:-1] @ np.diff(np.minimum(self.x, end)))

    def radians(self, D: float) -> float:
        """Return by how much the fastest solution turns or grows on the way in, which is the size of the work."""
        return self._up_to_the_start(abs(self.g).max(axis=1) + self.spread, D)

    def variation(self, D: float) -> float:
        """Return about by how much the logarithm of the solutions varies over the disc."""
        return self._up_to_the_start(self.spread, D) / 2


class Start:
    """The solutions that decay towards the end of a leg, started so far out that the others die away by e^-D."""

    def __init__(self, profile: Profile, D: float) -> None:
        self.leg, self.kept = profile.leg, profile.kept
        self.x = None if self.leg.is_exact(self.kept) else profile.wall(D)

    def place(self) -> acb:
        return corner_of(as_ball(self.leg.end.exact)) if self.x is None else self.leg.point(self.x)

    def walked(self, walk: Walk, inner: acb) -> list[State]:
        """Return their states at a point farther in."""
        N = self.leg.operator.N
        if self.x is None and not self.leg.is_wall:
            state, y = self.leg.frobenius(walk, inner)
            return walk.along([state], y, inner)
        at_a_wall = [[acb(int(k == N - 1 - i)) for k in range(N)] for i in range(self.kept)]
        return walk.along(at_a_wall, self.place(), inner)


def require_affordable(radians: float, digits: int, remedy: str) -> None:
    allowed = limits.RADIANS / max(1, digits / 100)
    if not radians <= allowed:
        size = f"the solutions would turn or grow by {radians:.0e} radians in all"
        raise InputError(f"{size}, over the limit of {ceil(allowed)}; {remedy}")
