"""The zeros of an entire function that is dear to evaluate: all of them in a disc, and then each to many digits.

Samples on a circle give the Taylor polynomial, and its roots are the zeros inside, double ones and complex ones
included: no starting values are needed, and none is missed. A cluster is then searched again in ever smaller discs
until it falls apart, and a lone zero is closed in between two points.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import ceil, factorial, log2
from typing import NamedTuple

from flint import acb, acb_poly, arb

from symtba.balls.enclosures import disc
from symtba.balls.polynomials import groups, roots_of
from symtba.balls.precision import GUARD_DIGITS, bits_between, bits_for, precision
from symtba.errors import ConvergenceError
from symtba.progress import advance

_FEWEST_SAMPLES, _MOST_SAMPLES = 12, 4096
_SAMPLES_A_ZERO, _BITS_A_ZERO = 3, 6  # first guesses at what a disc needs
_APART = 10**6  # zeros count as apart if their distance is this many times their errors
_CURVATURE = 100  # a generous |f''/f'| at a zero, in units of one over the distance to the next
TINY = 40  # a level that is exactly zero has no significant digits
_MOST_STEPS = 40
_SPARE_BITS = 16


@dataclass(frozen=True)
class Entire:
    # (z, bits, hidden) -> f(z) to `bits` significant bits, where about `hidden` are lost to a zero nearby
    at: Callable[[acb, int, int], acb]
    real: bool  # on the real axis
    task: str = "Searching for levels"


class Zero(NamedTuple):
    ball: acb
    changes_sign: bool  # whether f has opposite signs at the two ends of the ball


class Circle:
    """Equally spaced samples of f on a circle, which are kept when their number doubles."""

    def __init__(self, f: Entire, centre: acb, radius: arb, hidden: int) -> None:
        self.f, self.centre, self.radius, self.hidden = f, centre, radius, hidden
        self.mirrored = f.real and centre.imag.is_zero()
        self.known: dict[tuple[float, int], acb] = {}

    def samples(self, count: int, bits: int) -> list[acb]:
        values: list[acb] = []
        for j in range(count):
            if self.mirrored and 2 * j > count:
                values.append(values[count - j].conjugate())
                continue
            if (j / count, bits) not in self.known:
                advance(self.f.task, j / (count / 2 if self.mirrored else count))
                with precision(bits + bits_between(abs(self.centre) + self.radius, self.radius) + _SPARE_BITS):
                    point = (self.centre + self.radius * acb(2 * j / count).exp_pi_i()).mid()
                self.known[j / count, bits] = self.f.at(point, bits, self.hidden)
            values.append(self.known[j / count, bits])
        return values

    def polynomial(self, sharpness: int, count: int, bits: int) -> tuple[acb_poly, arb]:
        """Return f in units of the radius, and its error, which is `sharpness` bits below the size of f in the disc."""
        # f may be far smaller inside than on the circle. Around a cluster that is only for its zeros.
        inside = [] if self.hidden else [self.f.at(self.centre, _SPARE_BITS, 0).abs_upper()]
        while count <= _MOST_SAMPLES:
            with precision(bits + count):
                values = self.samples(count, bits)
                taylor = [a / count for a in acb.dft(values)]
                sizes = sorted(x.abs_upper() for x in values)
                allowed = min([sizes[2], *inside]) / arb(2) ** sharpness  # the two smallest may lie next to a zero
                noise = sizes[-1] / arb(2) ** bits
                # The last terms stand for those beyond them, which the samples confuse with the first.
                tail = max(a.abs_upper() for a in taylor[-2 - count // 16 :])
            if noise * count > allowed:
                bits += bits_between(noise * count, allowed) + _SPARE_BITS + bits // 8
            elif tail > allowed:
                count *= 2
            else:
                error = max(tail, (noise * count).upper(), (allowed / arb(2) ** sharpness).upper())
                degree = max(k for k, a in enumerate(taylor) if a.abs_upper() > error)
                return acb_poly([a.mid() for a in taylor[: degree + 1]]), error * count
        raise ConvergenceError("the search cannot show that no level is missing; ask for fewer levels")


def _uncertainty(derivatives: Sequence[acb_poly], z: acb, error: arb) -> arb:
    """Return how far an error in a polynomial moves its root z, be that simple or one of a cluster."""
    shifts = ((error * factorial(m) / abs(p(z))).root(m) for m, p in enumerate(derivatives, 1))
    return 4 * min(shift.upper() for shift in shifts if shift.is_finite())


def zeros_in(
    f: Entire,
    centre: acb,
    radius: arb,
    sharpness: int,
    hidden: int = 0,
    guesses: Sequence[float] = (),
    expected: int = 0,
) -> list[acb]:
    """Return a ball for each zero in the disc. Real `guesses` at them, or their `expected` number, only save time."""
    expected = expected or len(guesses)
    count = 2 ** ceil(log2(_SAMPLES_A_ZERO * expected + _FEWEST_SAMPLES))
    bits = sharpness + _BITS_A_ZERO * expected + 4 * _SPARE_BITS
    p, error = Circle(f, centre, radius, hidden).polynomial(sharpness, count, bits)
    largest = max(a.abs_upper() for a in p.coeffs())
    with precision(bits_between(largest, error) + p.degree() + 2 * sharpness):
        derivatives = [p.derivative()]
        while len(derivatives) < min(4, p.degree()):
            derivatives.append(derivatives[-1].derivative())
        # The guesses are tilted off the real axis, which the iteration could not leave.
        start = [((x - centre) / radius * acb(1, 0.01 * (-1) ** k)).mid() for k, x in enumerate(guesses)]
        roots = roots_of(p, arb(2) ** (-2 * sharpness), start) if p.degree() else []
        inside = [disc(w, _uncertainty(derivatives, w.mid(), error)) for w in roots if abs(w.mid()) < 1]
    with precision(2 * bits + bits_between(abs(centre) + radius, radius)):
        return [centre + radius * w for w in inside]


def are_near(x: acb, z: acb) -> bool:
    return bool(abs(x.mid() - z.mid()).lower() <= _APART * (x.rad() + z.rad()))


@dataclass(frozen=True)
class Refinement:
    """The refinement of zeros to `digits` significant digits. One below 10^-TINY counts as that large."""

    f: Entire
    digits: int
    scale: arb  # f changes by a moderate factor over this distance, where no zero is near
    parting_bits: int = 0  # a cluster is followed this far below the scale, even once its members have their digits

    @property
    def bits(self) -> int:
        return 2 * bits_for(self.digits + TINY) + self.parting_bits + 256

    def tolerance(self, z: acb) -> arb:
        size = z.abs_lower().max(arb(10) ** -TINY)
        return (size / arb(10) ** (self.digits + GUARD_DIGITS + 1)).mid()

    def first(self, starts: Sequence[acb], count: int) -> list[Zero]:
        """Return the first `count` of the zeros whose balls are `starts`.

        Any zeros that are too near to be told from them come too.
        """
        zeros: list[Zero] = []
        with precision(self.bits):
            for zero in self._each(starts, count, self.scale):
                zeros.append(zero)
                advance("Refining the levels", len(zeros) / count)
        return zeros

    def _each(self, starts: Sequence[acb], count: int, scale: arb) -> Iterator[Zero]:
        for group in groups(starts, are_near):
            if min(group) >= count:
                continue
            centre = sum((starts[i].mid() for i in group), acb(0)) / len(group)
            if self.f.real and are_near(starts[group[0]], acb(centre.real)):  # with each zero its conjugate is one
                centre = acb(centre.real)
            centre = centre.mid()
            radius = (2 * max((starts[i] - centre).abs_upper() for i in group)).upper()
            distances = [abs(z.mid() - centre).lower() for i, z in enumerate(starts) if i not in group]
            gap = min([scale.mid(), *distances])
            if len(group) == 1:
                yield self._lone(centre, radius, gap)
            else:
                yield from self._cluster(centre, radius, len(group), gap)

    def _cluster(self, centre: acb, radius: arb, size: int, gap: arb) -> Iterator[Zero]:
        depth = max(1, bits_between(self.scale, radius))
        hidden, sharpness = size * depth, size * (min(depth, self.bits // 4) + 64)
        found = sorted(zeros_in(self.f, centre, 2 * radius, sharpness, hidden), key=lambda z: abs(z - centre).mid())
        if len(found) < size:
            raise ConvergenceError("a cluster of levels could not be resolved; move theta or the moduli a little")
        members = found[:size]
        sharp = all(z.rad() < self.tolerance(z) for z in members)
        if sharp and len(groups(members, are_near)) == 1 and depth >= self.parting_bits:
            yield from (Zero(z, changes_sign=False) for z in members)
        else:
            yield from self._each(members, size, gap)

    def _lone(self, start: acb, radius: arb, gap: arb) -> Zero:
        """Sharpen a lone zero.

        The line through f at both ends of its ball meets zero within about radius^2/gap of the truth.
        """
        centre = start
        for _ in range(_MOST_STEPS):
            tolerance = self.tolerance(centre).min(gap / _APART).mid()
            radius = radius.max(tolerance / 2).mid()
            last = radius <= tolerance
            expected = (_CURVATURE * radius**2 / gap).max(tolerance / 2)
            bits, hidden = bits_between(radius, expected) + _SPARE_BITS, bits_between(self.scale, radius)
            ends = (centre - radius).mid(), (centre + radius).mid()
            low, high = (self.f.at(z, bits, hidden) for z in ends)
            offset = (radius * (low + high) / (low - high)).mid()
            if last and abs(offset) < radius / 2:
                if self.f.real and centre.imag.is_zero():
                    return Zero(ends[0].union(ends[1]), changes_sign=bool(low.real * high.real < 0))
                return Zero(disc(centre, radius), changes_sign=False)
            centre, radius = (centre + offset).mid(), _CURVATURE * radius.max(abs(offset)) ** 2 / gap
            if not abs(centre - start) < gap / 4:
                break
        raise ConvergenceError("a level did not converge; move theta or the moduli a little")
