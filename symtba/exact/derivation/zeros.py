"""The TBA for any complex moduli at b = 1: the zeros of Q_a as sources, and the conditions that fix them."""

import sympy as sp

from symtba.equation import Mathieu, has_any_rank, theta
from symtba.exact import notation as nt
from symtba.exact.derivation.fourier import on_mode
from symtba.exact.derivation.moments import moment_integrand
from symtba.exact.derivation.proofs import confirm, prove, term_of
from symtba.exact.derivation.steps import Lines, a, j, k, n, nodes, s, say, step, x
from symtba.exact.derivation.systems import fourier_symbols, integral_equations, jacobi, logarithm
from symtba.exact.notation import Q_shifted as Q
from symtba.exact.notation import Z_shifted as Z

z = nt.zero(a, j)
_LOG_Z = sp.Sum(sp.log(1 - sp.exp(z - theta)), (j, 1, nt.zero_count(a)))


def _at_each_node(equation: Mathieu, name: str, left: sp.Expr, right: sp.Expr) -> Lines:
    """Yield a step for each node. At the ends of the row of nodes there are no zeros."""
    N = equation.N
    ends: dict[sp.Expr, int] = {}
    for end in () if has_any_rank(equation) else (0, N):
        ends |= {Z(end, 0): 1, nt.power_sum(end, k): 0}
    for node, ending in nodes(equation):
        here = right.subs(a, node).subs(ends)
        here = here.replace(Z, lambda i, by: Z(i, by) if by else nt.Z_at(i, theta))
        yield step(name + ending, left.subs(a, node), here)


def _source_steps(equation: Mathieu) -> Lines:
    N, system = equation.N, jacobi(sp.S.Zero)
    text = (
        "The TBA without sources needs real roots of {}. Other roots put zeros of {} into the strip of half-width {} "
        "around the real axis. Let {} be all the zeros in that strip, or in a somewhat wider one. Their number {} may "
        "be infinite. We gather them in a factor {}, with {} and {}:"
    )
    ends = sp.Eq(nt.Z_at(0, theta), 1), sp.Eq(nt.Z_at(N, theta), 1)
    yield say(text, nt.chi(x), nt.Q_node(a), sp.pi / N, z, nt.zero_count(a), nt.Z_at(a, theta), *ends)
    yield step("Z", sp.log(nt.Z_at(a, theta)), _LOG_Z, relation="==")

    epsilon = nt.epsilon_tilde(a, theta) - logarithm(system.Y, lambda d, by: sp.log(Z(a + d, by)))
    text = (
        "The quotient {} has no zero in the strip. Its pseudoenergy {} differs from the true one by source terms. With "
        "{} for {},"
    )
    yield say(
        text,
        nt.Q_at(a, theta) / nt.Z_at(a, theta),
        nt.epsilon_tilde(a, theta),
        Z(a, x),
        nt.Z_at(a, theta + sp.I * sp.pi * x / N),
    )
    yield from _at_each_node(equation, "sources", nt.epsilon_at(a, theta), epsilon)

    # The Q-system says that a product of Q-functions is 1 + Y. Divide it by the same product of the Z.
    Y = system.Y.replace(Q, Z) * sp.exp(-nt.epsilon_tilde(a, theta))
    argument = sp.expand((1 + Y) * system.sides.replace(Q, Z)) / system.outer.replace(Q, Z)
    confirm("the quotients obey this Q-system", argument * system.one_plus_Y.replace(Q, Z), 1 + sp.exp(-epsilon))
    yield say("In the Q-system of these quotients, the place of {} is taken by", nt.L_at(a, theta))
    yield from _at_each_node(equation, "L_tilde", nt.L_tilde(a, theta), sp.log(argument))


def _equation_steps(equation: Mathieu) -> Lines:
    """The quotients obey the equations of the ground state."""
    for_quotient, epsilon = (right.replace(nt.L_at, nt.L_tilde) for right in integral_equations(equation))
    text = (
        "We take the branch of the logarithm that is continuous from {}. The quotients then obey the integral "
        "equations with the same kernels and masses as before:"
    )
    yield say(text, sp.Eq(theta, sp.oo))
    yield step("TBA_with_zeros", nt.epsilon_tilde(a, theta), epsilon, relation="==")
    minus_log_Q = for_quotient - sp.log(nt.Z_at(a, theta))
    quotient = sp.exp(-term_of(minus_log_Q)) / nt.Z_at(a, theta)
    confirm("this is the equation for Q/Z", quotient, sp.exp(-term_of(for_quotient)))
    yield step("Q_with_zeros", -nt.log_Q_at(a, theta), minus_log_Q, relation="==")


def _bethe_steps(N: sp.Expr) -> Lines:
    one_plus_Y = jacobi(sp.S.Zero).one_plus_Y
    left, right = nt.Y_at(a, z - sp.I * sp.pi * s / N), sp.S.NegativeOne
    node, point = left.args
    in_Q = one_plus_Y.subs(a, node).replace(Q, lambda i, by: nt.Q_at(i, point + sp.I * sp.pi * by / N))
    for side in (1, -1):
        prove("1 + Y vanishes next to a zero", in_Q.subs(s, side).subs(nt.Q_at(a, z), 0) - (1 + right))
    text = (
        "It remains to fix the zeros. By the Q-system, {} vanishes at the distance {} above and below each of them, "
        "unless a neighbouring Q-function vanishes there too. Let {} be the sign of the imaginary part of the zero, or "
        "either sign for a real one. This gives the Bethe equation"
    )
    yield say(text, 1 + nt.Y_shifted(a, 0), sp.pi / N, s)
    yield step("Bethe", left, right, relation="==")


def _log_Z_term() -> sp.Expr:
    """Return the coefficient of e^(-k theta) in log Z_a."""
    coefficient = -nt.power_sum(a, k) / k
    # If every term of a series in w = e^(z - theta) has the factor c/k, then w d/dw of it is c w/(1 - w).
    w, c = sp.exp(z - theta), coefficient * k / nt.power_sum(a, k)
    prove("this is the series of the logarithm", -term_of(_LOG_Z).diff(theta) - c * w / (1 - w))
    return coefficient


def _moment_steps(equation: Mathieu) -> Lines:
    r, N = equation.r, equation.N
    log_Z = sp.Lambda(a, _log_Z_term())
    # Where Y_a is negligible, only the Z are left in that logarithm. With x = k pi/N, each shift brings a cosine.
    alpha = logarithm(1 / jacobi(sp.S.Zero).one_plus_Y, lambda d, by: log_Z(a + d) * sp.cos(by * x))
    text = (
        "The zeros also change the moments. At large {} the function {} is a sum of terms {}. Let {} be the sum of {} "
        "over the zeros of {}. Then"
    )
    term = nt.alpha_ak(a, k) * sp.exp(-k * theta)
    yield say(text, theta, nt.L_tilde(a, theta), term, nt.power_sum(a, k), sp.exp(k * z), nt.Q_node(a))
    yield from _at_each_node(equation, "alpha_k", nt.alpha_ak(a, k), sp.together(alpha.subs(x, k * sp.pi / N)))

    # Continue to omega = i s. Next to s = n, A^-1 is R/(n - s) + F, and the moments of L~ are alpha/(n - s) + M.
    # The term e^(-n theta) of the convolution is R M + F alpha, as R alpha = 0. Now alpha = -A log Z at that order,
    # and F A = 1 + R dA/ds. The 1 cancels the term of log Z_1 itself, and R (M - dA/ds log Z) is left.
    A, _ = fourier_symbols(sp.S.Zero)
    A = A.subs(x, sp.I * sp.pi * s / N)
    neighbours = log_Z(a + 1) + log_Z(a - 1)
    A_log_Z = (A.subs(nt.incidence, 0) * log_Z(a) + A.diff(nt.incidence) * neighbours).subs(s, k)
    prove("alpha is -A log Z", alpha.subs(x, k * sp.pi / N) + A_log_Z)
    prove("the resonant term drops out of the moments", on_mode(A, sp.pi * s / N))
    left_over = nt.moment_an(a, n) - A.diff(s).subs(s, n) * log_Z(a).subs(k, n)
    derived = moment_integrand(equation).subs(nt.a_prime, a).subs(nt.L_at(a, theta), left_over) / sp.exp(n * theta)

    sine = sp.sin(a * n * sp.pi / N)
    moments = sp.Sum(sine * nt.moment_an(a, n), (a, 1, r))
    powers = sp.Sum(sine * nt.power_sum(a, n), (a, 1, r))
    q = 2 * sp.sin(n * sp.pi / N) / (N * n) * powers - moments / sp.pi
    prove("the zeros add this to the moments", term_of(q) - derived)
    text = (
        "Let {} be the integral of {} over the line, in which each of these terms is integrated by analytic "
        "continuation. The term with {} has no such integral, but it drops out of the sum below. The expansion of the "
        "convolution cancels that of {}, except for the part along the sines in that sum. What is left is"
    )
    integrand = sp.exp(n * theta) * nt.L_tilde(a, theta)
    yield say(text, nt.moment_an(a, n), integrand, sp.Eq(k, n), sp.log(nt.Z_at(a, theta)))
    yield step("q_with_zeros", nt.q_n(1, n), q)


def steps(equation: Mathieu) -> Lines:
    yield from _source_steps(equation)
    yield from _equation_steps(equation)
    yield from _bethe_steps(sp.S(equation.N))
    yield from _moment_steps(equation)
