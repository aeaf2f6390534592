"""The levels with a given exponent s at Lambda = 0, where H is diagonal: they are the chi_0(s + k), exactly."""

from functools import cmp_to_key

import sympy as sp
from flint import acb, acb_poly, arb_poly

from symtba import limits
from symtba.balls.decisions import real_sign
from symtba.balls.precision import bits_for, doubling, precision
from symtba.errors import InputError
from symtba.solvers.inputs import Constant, Inputs
from symtba.solvers.levels.order import Order


def _lowest_steps(inputs: Inputs, s: Constant, order: Order, count: int) -> list[int]:
    """Return every k whose level could be among the first `count`."""
    chi = acb_poly(inputs.c()[::-1])(acb_poly([s.ball(), 1]))
    # Both Re chi (for even N) and |chi| exceed this polynomial in |k|, which rises once it is positive.
    least = arb_poly([*(-abs(c) for c in chi.coeffs()[:-1]), 1])
    for K in doubling(count, limits.REAL_ROWS // 2):
        keys = {k: order.key(chi(k)) for k in range(-K, K + 1)}
        highest = sorted(key.upper() for key in keys.values())[count - 1]
        if least(K) > highest.max(0):
            return sorted((k for k in keys if keys[k].lower() <= highest), key=lambda k: keys[k].mid())
    raise InputError(f"the matrix would be over the limit of {limits.REAL_ROWS} rows; choose smaller moduli")


def free_levels(inputs: Inputs, exponent: sp.Expr, count: int, digits: int) -> list[acb]:
    """Return the lowest levels. `inputs` has c_N = 0, and ties are decided by algebra."""
    s, order = Constant(exponent - Constant(exponent).nearest_integer()), Order(by_modulus=inputs.N % 2 == 1)

    def level(k: int) -> sp.Expr:
        return sp.expand(sum(c * (s.exact + k) ** (inputs.N - a) for a, c in enumerate(inputs.exact_c)))

    def compare(x: sp.Expr, z: sp.Expr) -> int:
        by_modulus = order.by_modulus and real_sign(sp.expand(x * x.conjugate() - z * z.conjugate()))
        return by_modulus or real_sign(x - z) or real_sign((x - z) / sp.I)

    with precision(bits_for(digits) + 128):
        levels = sorted(map(level, _lowest_steps(inputs, s, order, count)), key=cmp_to_key(compare))
        return [Constant(E).ball() for E in levels[:count]]
