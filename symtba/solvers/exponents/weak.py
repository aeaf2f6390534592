"""The names of the exponents with flavours, where there are no periods to name them by.

At z = 0 the exponents are the roots of chi. Draw a circle around each root and around all its integer shifts. If on
these circles |z M(x + 1/2)| < |chi(x) chi(x + 1)|/4, then by Worpitzky's theorem the continued fractions of Baxter's
equation converge there, and no exponent lies on a circle, for this z or any smaller one. Each stays by its root.
"""

from itertools import combinations
from math import ceil, prod

from flint import acb, arb

from symtba.balls.signs import SignTest, nearest
from symtba.solvers.baxter.branches import Branch, first_choice
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.roots import Roots

_FARTHEST_ROOT = 10_000  # beyond this there are too many circles to go through


def _stay_by_their_roots(run: Monodromy, roots: list[acb]) -> bool:
    gaps = (x - z - nearest((x - z).real) for x, z in combinations(roots, 2))
    radius = min(arb(1), *(gap.abs_lower() for gap in gaps)) / 3
    size = max(root.abs_upper() for root in roots)
    if not (radius > 0 and size < _FARTHEST_ROOT):
        return False

    def above(distance: arb) -> arb:
        """Bound |z M(x + 1/2)| for |x| up to this distance."""
        return abs(run.z) * prod(distance + abs(M) + 0.5 for M in run.masses)

    reach = 2 * ceil(float(size)) + 3
    for centre in (root + m for root in roots for m in range(-2 * reach, 2 * reach + 1)):
        below = prod(abs(abs(centre + step - root) - radius) for root in roots for step in (0, 1))
        if not 4 * above(abs(centre) + radius) < below:
            return False
    # From |x| = reach on, the ratio of these two bounds only falls.
    return bool(4 * above(arb(reach)) < (reach - size - 1) ** (2 * run.N))


def by_the_roots(run: Monodromy, signs: SignTest) -> tuple[list[Branch], bool]:
    """Return the branches that lie nearest to the roots, and whether weak coupling leaves them open."""
    roots = Roots(run.inputs, signs).balls
    return first_choice(run.logarithms.balls, [*map(complex, roots)]), not _stay_by_their_roots(run, roots)
