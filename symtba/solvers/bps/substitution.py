"""The right sides of the TBA at strong coupling, with the exact Y put in.

    eps_g(hbar) = Z_g/hbar - (i/2 pi) sum_h <g, h> int L_h dx/sinh(log(hbar'/hbar)),      hbar' = Z_h e^-x,

    Z_g^(n+1) = -(i/pi) sum_h <g, h> int L_h hbar'^-n dx,      for odd n.

Each L = log(1 + Y) is taken on the ray of its own state h. Where another ray comes near, so does the
kernel's pole, and its residue corrects the trapezoid's sum. The cost therefore does not grow as the margin shrinks.
"""

from collections.abc import Sequence
from functools import cache
from math import ceil, cos, exp, floor, log
from typing import NamedTuple

from flint import acb, arb
from scipy.special import lambertw

from symtba.balls.precision import missing_digits
from symtba.errors import ConvergenceError
from symtba.progress import advance
from symtba.solvers.bps.charges import Pairing, mirror_image
from symtba.solvers.bps.rays import Ray
from symtba.solvers.trapezoid import Rule, step_for, with_error

_STRIP = 1.0  # L is about analytic up to this distance from its ray; nearer poles of the kernel get their residues
_MOST_HALVINGS = 3


class Integrals(NamedTuple):
    Z: dict[int, list[acb]]  # by the power of hbar, and then by state
    epsilon: list[acb]


def first_rule(digits: int, order: int, places: Sequence[float]) -> Rule:
    """Choose it for the moments up to hbar^order, and for the pseudoenergies at these x."""
    D, n = (digits + 3) * log(10), max(order - 1, 1)
    knee = floor(min([0, *(x - 1 for x in places)]))
    step = step_for(_STRIP, D + 2 - n * log(cos(_STRIP)))
    left = knee - log(D + 1)  # there x is below -D - 4, which leaves room for the growth of L
    right = log(D + 1)
    for _ in range(5):  # until e^(n x - e^x) is negligible
        right = log(D + 1 + n * right)
    right += float(lambertw(exp(knee - right)).real)
    return Rule(step, knee, ceil(left / step), floor(right / step))


class Substitution:
    """`places` holds for each state the x at which its pseudoenergy is asked, or nothing."""

    def __init__(
        self, rays: Sequence[Ray], pairing: Pairing, orders: Sequence[int], places: Sequence[arb], digits: int
    ) -> None:
        self.rays, self.pairing, self.orders, self.places, self.digits = rays, pairing, orders, places, digits
        self.rule = first_rule(digits, max(orders, default=0), [*map(float, places)])
        index = {ray.state: h for h, ray in enumerate(rays)}
        self.images = [index[mirror_image(ray.curve, ray.state) or ray.state] for ray in rays]
        self._L, self._L_at_pole = cache(self._exact_L), cache(self._exact_L_at_pole)

    def _exact_L(self, h: int, t: float) -> acb:
        if self.images[h] < h:
            return self._L(self.images[h], t).conjugate()
        x = self.rule.x(t)
        # A point that weighs little needs few digits.
        weight = min(1.0, 100 * exp(float(x) - self.rule.knee))
        return self.rays[h].Y(x, max(2, ceil(self.digits + 2 + log(weight, 10)))).log1p()

    def _pole(self, g: int, h: int) -> tuple[acb, int]:
        """Return the x on h's ray at which the kernel of g has its nearest pole, and the sign of its residue."""
        ratio = self.rays[h].Z / self.rays[g].Z
        sign = 1 if ratio.real.mid() > 0 else -1
        return self.places[g] + (sign * ratio).log(), sign

    def _exact_L_at_pole(self, g: int, h: int) -> acb:
        return self.rays[h].Y(self._pole(g, h)[0], self.digits + 2).log1p()

    def _convolved(self, g: int, h: int, terms: Sequence[tuple[acb, acb]], step: float) -> acb:
        """Return the integral of L_h/sinh(log(hbar'/hbar)), from the x and L dx of a rule with this step."""
        pole, sign = self._pole(g, h)
        total = sum((L_dx / (pole - x).sinh() for x, L_dx in terms), acb(0))
        if abs(pole.imag) < _STRIP:
            side = 1 if pole.imag > 0 else -1
            omega = 1 / ((-2 * side * self.rule.t(pole) / step).exp_pi_i() - 1)
            total += acb(0, 2 * side * arb.pi()) * omega * self._L_at_pole(g, h)
        return sign * total

    def _by_rule(self, rule: Rule, stride: int) -> Integrals:
        """Sum over every point of the rule, or with the `stride` 2 over every other."""
        terms = []  # for each state, x and L dx at each point
        for h in range(len(self.rays)):
            advance("The TBA's integrals", h / len(self.rays))
            points = [j * rule.step for j in range(rule.first, rule.last + 1) if j % stride == 0]
            weights = (stride * rule.step * rule.slope(t) for t in points)
            terms.append([(rule.x(t), self._L(h, t) * weight) for t, weight in zip(points, weights)])
        factor = acb(0, -1 / arb.pi())
        Z = {}
        for order in self.orders:
            n = order - 1
            moments = [sum(L_dx * (n * x).exp() for x, L_dx in row) / ray.Z**n for row, ray in zip(terms, self.rays)]
            Z[order] = [factor * sum(p * moment for p, moment in zip(row, moments)) for row in self.pairing]
        epsilon = []
        for g, x in enumerate(self.places):
            paired = ((h, p) for h, p in enumerate(self.pairing[g]) if p)
            integral = sum(p * self._convolved(g, h, terms[h], stride * rule.step) for h, p in paired)
            epsilon.append(x.exp() + factor / 2 * integral)
        return Integrals(Z, epsilon)

    def integrals(self, units: dict[int, arb]) -> Integrals:
        """Return them to the digits asked, which for each order count from its value or its unit."""
        rule = self.rule
        for _ in range(_MOST_HALVINGS + 1):
            fine, coarse = self._by_rule(rule, 1), self._by_rule(rule, 2)
            Z = {
                n: [with_error(*pair, units[n], self.digits) for pair in zip(fine.Z[n], coarse.Z[n])]
                for n in self.orders
            }
            epsilon = [with_error(*pair, arb(1), self.digits) for pair in zip(fine.epsilon, coarse.epsilon)]
            shortfalls = [missing_digits(z, self.digits - 1, units[n]) for n, row in Z.items() for z in row]
            if max(shortfalls + [missing_digits(z, self.digits - 1, 1) for z in epsilon]) <= 0:
                return Integrals(Z, epsilon)
            rule = rule.halved()
        raise ConvergenceError("the TBA's integrals did not converge; ask for fewer digits, or a lower order")


def estimated_seconds(rays: Sequence[Ray], rule: Rule, digits: int) -> float:
    """Estimate the time, as if every point were as dear as one a little before the right end."""
    return (rule.last - rule.first) * sum(ray.seconds(rule.last * rule.step - 1, digits) for ray in rays)
