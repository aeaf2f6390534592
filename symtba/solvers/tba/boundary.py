"""The paper's boundary data as numbers: the roots, and eps_a ~ h_a theta + 2 C_a as theta -> -infinity.

    log Q_a ~ w(theta) sum_{j<=a} lambda_j + sum_{j<=a<k} g(lambda_j - lambda_k),

and eps_a is its second difference in a.
Here w = -(b + 1/b)(N theta - log 2) - N (b - 1/b) log b and g(x) = log(x Gamma(b x) Gamma(x/b)/(2 pi)).
This form of Q_a needs Re lambda_a > Re lambda_(a+1), or a second term is as large as the first.
"""

from functools import cache, partial
from typing import NamedTuple

from flint import acb, arb

from symtba.balls import bits_for, doubling, precision
from symtba.balls.labels import Judge, Roots
from symtba.number import Number, missing_digits, rounded
from symtba.solvers.inputs import Inputs

_MORE_BITS = 2**14


class Boundary(NamedTuple):
    """A C_a is None where equal real parts leave it undefined. All are empty if the order of the roots is open."""

    roots: tuple[Number, ...] = ()
    h: tuple[Number, ...] = ()
    C: tuple[Number | None, ...] = ()


def _balls(inputs: Inputs, judge: Judge) -> tuple[list[acb], list[acb], list[acb | None]]:
    N, b, roots = inputs.N, inputs.coupling.ball(), Roots(inputs, judge)
    gaps = [roots.gap(a, a + 1) for a in range(N - 1)]
    apart = [True, *(judge.sign(gap.real) > 0 for gap in gaps), True]

    @cache
    def g(j: int, k: int) -> acb:
        x = roots.gap(j, k)
        return (x * (b * x).gamma() * (x / b).gamma() / (2 * arb.pi())).log()

    def gained(i: int) -> acb:
        """From Q_i to Q_(i+1), the root i gains its pairs with those after it and loses the others."""
        return sum((g(i, k) for k in range(i + 1, N)), acb(0)) - sum(g(j, i) for j in range(i))

    w = (b + 1 / b) * arb(2).log() - N * (b - 1 / b) * b.log()
    C = [(gained(a + 1) - gained(a) - w * gaps[a]) / 2 if all(apart[a : a + 3]) else None for a in range(N - 1)]
    return roots.balls, [N * (b + 1 / b) * gap for gap in gaps], C


def boundary_data(inputs: Inputs, digits: int) -> Boundary:
    """Each with a proved error of at most 10^-digits max(1, |value|)."""
    first = bits_for(digits) + 64
    for bits in doubling(first, first + _MORE_BITS):
        with precision(bits):
            roots, h, C = _balls(inputs, judge := Judge())
            if not judge.open and all(z is None or missing_digits(z, digits, 1) <= 0 for z in (*roots, *h, *C)):
                number = partial(rounded, digits=digits, floor=1)
                constants = tuple(None if z is None else number(z) for z in C)
                return Boundary(tuple(map(number, roots)), tuple(map(number, h)), constants)
    return Boundary()
