"""The TBA for any complex moduli at b = 1: the zeros of Q_a as sources, and the conditions that fix them."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symtba.equation import ANY_R, Mathieu, theta
from symtba.exact import notation as nt
from symtba.exact.derivation.steps import Step, a, j, k, n, nodes, prove, s, step, x
from symtba.exact.derivation.systems import convolved, jacobi, logarithm, moved
from symtba.exact.notation import Q_shifted as Q
from symtba.exact.notation import Z_shifted as Z


def _divided_out() -> tuple[sp.Expr, sp.Expr]:
    """Y_a over its value without the zeros, and what takes the place of 1 + Y_a for the functions without them."""
    outer, inner, sides = jacobi(sp.S.Zero)
    source = (inner / sides).replace(Q, Z)
    Y = source * sp.exp(-nt.epsilon_tilde(a, theta))
    return source, sp.expand((1 + Y) * sides.replace(Q, Z)) / outer.replace(Q, Z)


def _expansion() -> sp.Expr:
    """The coefficient of e^(-k theta) in that logarithm where Y_a is negligible, with x = k pi/N."""
    outer, _, sides = jacobi(sp.S.Zero)
    return logarithm(sides / outer, lambda d, shift: -nt.power_sum(a + d, k) * sp.cos(shift * x) / k)


def steps(equation: Mathieu) -> Iterator[Step]:
    N, r, z = equation.N, equation.r, nt.zero(a, j)
    outer, _, sides = jacobi(sp.S.Zero)
    source, argument = _divided_out()

    def at(formula: sp.Expr, node: Any) -> sp.Expr:
        ends = {} if r == ANY_R else {Z(0, 0): 1, Z(N, 0): 1, nt.power_sum(0, k): 0, nt.power_sum(N, k): 0}
        return formula.subs(a, node).subs(ends).replace(Z, lambda i, by: Z(i, by) if by else nt.Z_at(i, theta))

    def for_each(name: str, text: str, left: sp.Expr, right: sp.Expr, *mentions: Any) -> Iterator[Step]:
        for index, (node, ending) in enumerate(nodes(equation)):
            yield step(name + ending, text * (index == 0), at(left, node), at(right, node), *mentions * (index == 0))

    text = (
        "Non-real roots put zeros of {} into the strip of half-width {} around the real axis. Let {} be all "
        "zeros in that strip, or in a somewhat wider one. Their number {} may be infinite. With {} and {}, put"
    )
    ends = (sp.Eq(nt.Z_at(i, theta), 1) for i in (0, N))
    log_Z = sp.Sum(sp.log(1 - sp.exp(z - theta)), (j, 1, nt.zero_count(a)))
    mentions: tuple = nt.Q_node(a), sp.pi / N, z, nt.zero_count(a), *ends
    yield step("Z", text, sp.log(nt.Z_at(a, theta)), log_Z, *mentions, relation="==")
    text = "Then {} has no zero in the strip. Its pseudoenergy {} differs from the true one by the sources,"
    sources = logarithm(source.replace(Z, Q), lambda d, _: sp.log(Z(a + d, 0)))
    mentions = nt.Q_at(a, theta) / nt.Z_at(a, theta), nt.epsilon_tilde(a, theta)
    yield from for_each("sources", text, nt.epsilon_at(a, theta), nt.epsilon_tilde(a, theta) - sources, *mentions)
    text = "Write {} for {}. In the Q-system of these quotients, the place of {} is taken by"
    shift = Z(a, x), nt.Z_at(a, theta + sp.I * sp.pi * x / N), nt.L_at(a, theta)
    yield from for_each("L_tilde", text, nt.L_tilde(a, theta), sp.log(argument), *shift)
    text = "The branch is the one that is continuous from {}. The kernels and the masses are those of the ground state:"
    right = nt.m_a(a) * sp.exp(theta) - convolved(nt.phi, nt.L_tilde, r)
    yield step("TBA_with_zeros", text, nt.epsilon_tilde(a, theta), right, sp.Eq(theta, sp.oo), relation="==")
    right = nt.q_a(a) * sp.exp(theta) - sp.log(nt.Z_at(a, theta)) - convolved(nt.varphi, nt.L_tilde, r)
    yield step("Q_with_zeros", "", -nt.log_Q_at(a, theta), right, relation="==")

    prove("1 + Y vanishes next to a zero", *(moved(outer / sides, 0, -side).subs(Q(a, 0), 0) for side in (1, -1)))
    text = (
        "As {} is {}, each zero is fixed by a Bethe equation. In it {} is the sign of the imaginary part, either sign "
        "for a real zero. It holds unless that denominator vanishes at the same point:"
    )
    mentions = 1 + nt.Y_shifted(a, 0), outer / sides, s
    yield step("Bethe", text, nt.Y_at(a, z - sp.I * sp.pi * s / N), -1, *mentions, relation="==")

    alpha = _expansion()
    sines = sum(sp.sin((a - d) * x) * alpha.diff(nt.power_sum(a + d, k)) for d in (-1, 0, 1))
    prove("the resonant term drops out of the moments", sines)
    text = "At large {} the function {} is a sum of terms {}. With {} the sum of the {} over the zeros of {},"
    terms = nt.alpha_ak(a, k) * sp.exp(-k * theta), nt.power_sum(a, k), sp.exp(k * z), nt.Q_node(a)
    coefficient = sp.together(alpha.subs(x, k * sp.pi / N))
    yield from for_each("alpha_k", text, nt.alpha_ak(a, k), coefficient, theta, nt.L_tilde(a, theta), *terms)
    text = (
        "Let {} be the integral of {}, with each of these terms integrated by analytic continuation. The one with {} "
        "drops out of the following sum. The convolution cancels the expansion of {} except for its part along the "
        "sines of that sum, which leaves"
    )
    mentions = nt.moment_an(a, n), sp.exp(n * theta) * nt.L_tilde(a, theta), sp.Eq(k, n), sp.log(nt.Z_at(a, theta))
    moments, powers = (sp.Sum(sp.sin(a * n * sp.pi / N) * f(a, n), (a, 1, r)) for f in (nt.moment_an, nt.power_sum))
    right = 2 * sp.sin(n * sp.pi / N) / (N * n) * powers - moments / sp.pi
    yield step("q_with_zeros", text, nt.q_n(1, n), right, *mentions)
