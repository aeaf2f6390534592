"""Integrals along a polygon on the curve, with proved errors.

Each step lies in a box on which the root is analytic and every integrand is bounded. That bound gives the error of
Gauss's rule. A step is halved until there is such a box.
"""

import time
from collections.abc import Iterable, Sequence
from itertools import pairwise

from flint import acb, arb

from symtba import limits
from symtba.balls.enclosures import disc, log_near
from symtba.balls.precision import working_bits
from symtba.errors import InputError
from symtba.progress import advance
from symtba.solvers.coefficients import Coefficients, Function, Point
from symtba.solvers.cycles.roots import Branch, Roots
from symtba.solvers.sheets.quadrature import MOST_STEPS
from symtba.solvers.sheets.series import gauss_rule

_ELLIPSE = 1.75  # steps from the middle of one, within which lies the ellipse of `gauss_rule`
_SHORTEST = 2**-40  # of a side
_PATIENCE = 5  # seconds, after which the whole time is estimated


class Logarithm:
    """The logarithm of a function on the curve, followed continuously. `value` is that at the start of a step."""

    def __init__(self, roots: Roots, f: Function, point: Point, near: complex) -> None:
        self._roots, self._f, self._at_start = roots, f, roots.value(f, point)
        self.value = log_near(self._at_start, acb(near))

    def at(self, point: Point, *, wide: bool = False) -> acb:
        """Return it within the step. Where the function may have turned too far, that is not finite."""
        ratio = self._roots.value(self._f, point, wide=wide) / self._at_start
        return self.value + ratio.log() if ratio.real > 0 else acb("nan")

    def move_to(self, point: Point) -> None:
        self.value, self._at_start = self.at(point), self._roots.value(self._f, point)


class Walk:
    """A walk of one root. `sums` gathers the integrals, and `sizes` bounds on those of their moduli."""

    def __init__(
        self,
        roots: Roots,
        integrands: Sequence[Function],
        poles: Iterable[int],
        goal: int,
        logarithms: Sequence[Logarithm] = (),
    ) -> None:
        """`poles` are further primes to keep away from. `goal` is the number of bits to which a step is integrated.

        The `logarithms` are integrated after the `integrands`.
        """
        self.roots, self.integrands, self.logarithms = roots, integrands, logarithms
        self.coefficients: Coefficients = roots.coefficients
        self._below = {prime: self.coefficients.prime(prime) for f in integrands for prime in f.below}
        self._watched = self._below | {prime: self.coefficients.prime(prime) for prime in poles}
        self._nodes, self._error = gauss_rule(goal, working_bits(), singular=False)
        count = len(integrands) + len(logarithms)
        self.sums, self.sizes = [acb(0)] * count, [arb(0)] * count
        self._steps, self._began = 0, time.monotonic()

    def _bounds(self, start: acb, step: acb, w: acb) -> tuple[Branch, list[arb]] | None:
        """Return the branch and a bound on each integrand about this step, or None if it is too long."""
        y = disc(start + step / 2, _ELLIPSE * abs(step))
        if not self.coefficients.are_analytic(y):
            return None
        box = self.coefficients.at(y)
        if not (branch := self.roots.over(box, self.coefficients.at(start), w)):
            return None
        box[-1] = branch.enclosure
        least = {prime: p.on_a_box(box).abs_lower() for prime, p in self._watched.items()}
        if not all(x > 0 for x in least.values()):
            return None
        inverses = {prime: acb(1 / x) for prime, x in least.items()}
        bounds = [f(box, inverses).abs_upper() for f in self.integrands]
        bounds += [f.at(box, wide=True).abs_upper() for f in self.logarithms]
        return (branch, bounds) if all(x.is_finite() for x in bounds) else None

    def _values(self, point: Point) -> list[acb]:
        inverses = {prime: 1 / p(point) for prime, p in self._below.items()}
        return [f(point, inverses) for f in self.integrands] + [f.at(point) for f in self.logarithms]

    def _step(self, start: acb, step: acb, branch: Branch, bounds: list[arb]) -> acb:
        """Add the integrals over one step, and return the root at its end."""
        totals = [disc(acb(0), bound * self._error) for bound in bounds]
        for place, weight in self._nodes if bounds else ():
            point = self.coefficients.at(start + place * step)
            point[-1] = branch.at(point)
            totals = [total + weight * x for total, x in zip(totals, self._values(point))]
        self.sums = [x + step * total for x, total in zip(self.sums, totals)]
        self.sizes = [x + abs(step) * bound for x, bound in zip(self.sizes, bounds)]
        end = self.coefficients.at(start + step)
        end[-1] = branch.at(end)
        for f in self.logarithms:
            f.move_to(end)
        return end[-1]

    def _report(self, done: float) -> None:
        advance("Periods", done)
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise InputError(f"the path needs over {MOST_STEPS} steps; keep it shorter, and farther from the poles")
        if (spent := time.monotonic() - self._began) > _PATIENCE:
            limits.require_time(spent / max(done, 0.01), "the periods", "lower the order or the digits")

    def along(self, corners: Sequence[acb], w: acb) -> acb:
        """Walk from the first corner, where the root is w, and return the root at the last."""
        for index, (first, last) in enumerate(pairwise(corners)):
            done, share, side = 0.0, 1.0, last - first  # powers of 2, so that they add up exactly
            while done < 1:
                start = first + done * side
                while done + share > 1 or not (found := self._bounds(start, share * side, w)):
                    share /= 2
                    if share < _SHORTEST:
                        raise _obstacle(start)
                w = self._step(start, share * side, *found)
                done += share
                share *= 2
                self._report((index + done) / (len(corners) - 1))
        return w


def _obstacle(y: acb) -> InputError:
    z = complex(y)
    place = f"{round(z.real, 6) + 0:g}{round(z.imag, 6) + 0:+g}i".removesuffix("+0i")
    return InputError(f"the path runs through a turning point, a pole or a cut at about {place}; lay it around that")
