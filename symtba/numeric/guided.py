"""The TBA for any moduli. For non-real roots Baxter's equation gives Newton's method its start, and nothing else."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import acb

from symtba import limits
from symtba.balls import isolated, precision
from symtba.equation import Mathieu
from symtba.errors import InputError
from symtba.numeric.floquet import to_digits
from symtba.numeric.tba import TBASolution, real_points, solution_of
from symtba.reading.values import Scalars, Whole, read_node, whole
from symtba.solvers.baxter.cost import estimated_seconds
from symtba.solvers.baxter.monodromy import Monodromy
from symtba.solvers.excited.start import guide_calls
from symtba.solvers.excited.strip import search_ends, tail_holds_until
from symtba.solvers.inputs import Inputs, Theta, points_of, solver_inputs
from symtba.solvers.tba.boundary import boundary_data
from symtba.solvers.tba.refinement import require_grid
from symtba.solvers.tba.solution import Request


@lru_cache(maxsize=256)
def by_baxter(inputs: Inputs, theta: sp.Expr, bits: int) -> Sequence[acb]:
    """Q_1..Q_r at theta - i pi/N, at theta and at theta + i pi/N, from one run. Stored solutions name this function."""
    point, digits = Theta(theta), bits * 3 // 10
    if inputs.real_moduli and point.rough.imag < 0:
        Q, r = by_baxter(inputs, theta.conjugate(), bits), inputs.r
        with precision(2 * bits):
            return [z.conjugate() for z in (*Q[2 * r :], *Q[r : 2 * r], *Q[:r])]

    def read(run: Monodromy) -> list[acb]:
        return [x.Q(a) for x in map(run.shifted, (-1, 0, 1)) for a in range(1, inputs.N)]

    return to_digits(inputs, point, digits, read, guarded=False)


def require_tba(inputs: Inputs, digits: int, order: int) -> float:
    """Refuses before any work what the TBA cannot do. Returns about the seconds that its zeros will add."""
    if not inputs.has_real_roots and not inputs.unit_coupling:
        roots = ", ".join(
            f"{z.real:.4g}{z.imag:+.4g}i".removesuffix("+0i") for z in np.round(inputs.rough_roots, 12) + 0
        )
        raise InputError(f"the TBA takes non-real roots only at b=1, and the roots here are {roots}; use ode or check")
    grid = require_grid(inputs, digits, order)
    if inputs.has_real_roots:
        return 0
    ends = (Theta(sp.Rational(x)) for x in (tail_holds_until(inputs), search_ends(inputs)))
    start = guide_calls(inputs) * sum(estimated_seconds(inputs, x, 20) for x in ends)
    seconds = start + inputs.r * (grid.size + 1.5 * grid.reach) * grid.bits * 4e-6
    limits.require_time(seconds, "the TBA's search for its zeros", "choose smaller moduli, or use the ODE")
    return seconds


@isolated
def tba(
    equation: Mathieu, *, digits: Whole = 12, order: Whole = 3, node: Whole = 1, theta: Scalars = ()
) -> TBASolution:
    """Solve the TBA.

    Args:
        equation: with numbers for the moduli. At b = 1 they may be any; at another b the roots must be real.
        digits: every number has an error of at most 10^-digits max(1, |value|).
        order: the highest n of the moments q_a^(n) and m_a^(n).
        node: their a, from 1 to r.
        theta: real points at which to give log Q_a, eps_a and Y_a; Lambda in the equation adds its own.

    >>> tba(Mathieu(2, p2="1/2", P="1/3")).c_eff  # Peng and Shu's grid gives 13.999866
    14.00000000000 +/- 2e-13
    """
    digits, order = whole(digits, "digits", 1, limits.SOLVER_DIGITS), whole(order, "order", 0, limits.SOLVER_ORDER)
    inputs = solver_inputs(equation, "the TBA", digits)
    node, thetas = read_node(node, equation.r), real_points(points_of(equation, theta, digits))
    require_tba(inputs, digits, order)
    solution = solution_of(equation, inputs, Request(digits, order, [node], thetas), by_baxter)
    return replace(solution, **boundary_data(inputs, digits)._asdict())
