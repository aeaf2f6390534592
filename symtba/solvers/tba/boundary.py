"""The paper's boundary data as numbers: the roots, and eps_a ~ h_a theta + 2 C_a as theta -> -infinity.

    log Q_a ~ w(theta) sum_{j<=a} lambda_j + sum_{j<=a<k} g(lambda_j - lambda_k),

and eps_a is its second difference in a.
Here w = -(b + 1/b)(N theta - log 2) - N (b - 1/b) log b and g(x) = log(x Gamma(b x) Gamma(x/b)/(2 pi)).
This form of Q_a needs Re lambda_a > Re lambda_(a+1), or a second term is as large as the first.
"""

from functools import cache

from flint import acb, arb

from symtba.balls.signs import SignTest
from symtba.solvers.inputs import Inputs
from symtba.solvers.roots import Roots


def boundary_balls(inputs: Inputs, signs: SignTest) -> tuple[list[acb], list[acb], list[acb | None]]:
    """Return the roots, the h_a and the C_a. A C_a is None where equal real parts leave it undefined."""
    N, b, roots = inputs.N, inputs.coupling.ball(), Roots(inputs, signs)
    gaps = [roots.gap(a, a + 1) for a in range(N - 1)]
    apart = [signs.of(gap.real) > 0 for gap in gaps]

    @cache
    def g(j: int, k: int) -> acb:
        x = roots.gap(j, k)
        return (x * (b * x).gamma() * (x / b).gamma() / (2 * arb.pi())).log()

    def gained(i: int) -> acb:
        """From Q_i to Q_(i+1), the root i gains its pairs with those after it and loses the others."""
        return sum((g(i, k) for k in range(i + 1, N)), acb(0)) - sum(g(j, i) for j in range(i))

    w = (b + 1 / b) * arb(2).log() - N * (b - 1 / b) * b.log()
    h = [N * (b + 1 / b) * gap for gap in gaps]
    C = []
    for a, gap in enumerate(gaps):
        is_defined = all(apart[max(0, a - 1) : a + 2])
        C.append((gained(a + 1) - gained(a) - w * gap) / 2 if is_defined else None)
    return roots.balls, h, C
