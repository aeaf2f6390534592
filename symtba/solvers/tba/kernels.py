"""The TBA's kernels on the sine modes sin(a k pi/N), where they are diagonal.

varphi_k(x) = N/(2 pi sin(k pi/N)) sinh((N-k) x)/sinh(N x)                                     for log Q
phi_k(x) = varphi_k(x + i pi alpha/N) + varphi_k(x - i pi alpha/N) - 2 cos(k pi/N) varphi_k(x)   for epsilon
"""

from collections.abc import Iterator, Sequence

from flint import arb

from symtba.solvers.inputs import Inputs
from symtba.solvers.tba.tail import Ball


def sine_transform(N: int) -> list[list[arb]]:
    """Return the orthogonal, symmetric matrix between nodes and modes."""
    norm = (arb(2) / N).sqrt()
    return [[norm * (arb(a * k) / N).sin_pi() for k in range(1, N)] for a in range(1, N)]


def _hyperbolic(rate: int, first: arb, step: float, count: int) -> Iterator[tuple[arb, arb]]:
    """Yield sinh and cosh of rate x at x = first + j step, from two geometric progressions."""
    up, rise = (rate * first).exp() / 2, arb(rate * step).exp()
    down, fall = (-rate * first).exp() / 2, arb(-rate * step).exp()
    origin = -float(first) / step
    for j in range(count):
        if abs(j - origin) < 2:  # here their difference would cancel
            yield (rate * (first + j * step)).sinh_cosh()
        else:
            yield up - down, up + down
        up *= rise
        down *= fall


def mode_kernels(
    N: int, k: int, alpha: arb, first: arb, step: float, count: int, weight: float = 1
) -> tuple[list[arb], list[arb]]:
    """Return varphi_k and phi_k, times a weight, at x = first + j step, which must be exact.

    Both decay as e^(-k|x|). The two shifted terms of phi_k are put over one denominator, so that all is real.
    """
    sine, cosine = (arb(k) / N).sin_cos_pi()
    norm = weight * N / (2 * arb.pi() * sine)
    sin_top, cos_top = (alpha * (N - k) / N).sin_cos_pi()
    sin_bottom, cos_bottom = alpha.sin_cos_pi()
    of_sinh = 2 * norm * cos_top * cos_bottom
    of_cosh = 2 * norm * sin_top * sin_bottom
    lift = sin_bottom**2
    at_origin, twice_cosine = norm * (N - k) / N, 2 * cosine
    unshifted = alpha.is_zero()
    varphi, phi = [], []
    tops, bottoms = _hyperbolic(N - k, first, step, count), _hyperbolic(N, first, step, count)
    for (sinh_top, cosh_top), (sinh_bottom, cosh_bottom) in zip(tops, bottoms):
        value = at_origin if sinh_bottom.is_zero() else norm * sinh_top / sinh_bottom
        if unshifted:
            pair = value + value
        else:
            pair = of_sinh * sinh_top * sinh_bottom + of_cosh * cosh_top * cosh_bottom
            pair /= sinh_bottom * sinh_bottom + lift
        varphi.append(value)
        phi.append(pair - twice_cosine * value)
    return varphi, phi


def _phi_over_varphi(N: int, k: int, alpha: arb, n: int) -> arb:
    """Return what the shifts in phi_k make of a term e^(-n x) of varphi_k."""
    return 2 * (alpha * n / N).cos_pi() - 2 * (arb(k) / N).cos_pi()


def large_theta_terms(N: int, alpha: arb, n: int, moments: Sequence[Ball]) -> tuple[list[Ball], list[Ball]]:
    """Return q_a^(n) and m_a^(n) for each node, given the integrals of e^(n theta) L_a.

    At large x, sinh((N-k) x)/sinh(N x) is e^(-kx) - e^(-(2N-k) x) times a geometric series in e^(-2Nx).
    So only the mode with k = +-n modulo 2N has a term e^(-nx), and none has if N divides n.
    """
    k = n % (2 * N)
    sign = 1
    if k > N:
        k, sign = 2 * N - k, -1
    if k in (0, N):
        return [0 * I for I in moments], [0 * I for I in moments]
    sines = [(arb(a * k) / N).sin_pi() for a in range(1, N)]
    on_mode = 2 * sum(sine * I for sine, I in zip(sines, moments)) / N
    varphi_term = sign * N / (2 * arb.pi() * sines[0])
    q = [-sine * varphi_term * on_mode for sine in sines]
    factor = _phi_over_varphi(N, k, alpha, n)
    return q, [factor * q_a for q_a in q]


def leading_terms(inputs: Inputs) -> list[tuple[arb, arb]]:
    """Return q_a and the mass m_a for each node. With the tail they are the only inputs of the TBA.

    A term e^theta drops out of the Q-system only on the first mode. Its size q_1 is minus the continued integral of
    V^(1/N). The TBA takes nothing from the formulas that it checks, so that Beta function is written out here.
    """
    N, b = inputs.N, inputs.b()
    s = -1 / arb(N)
    left, right = s / (1 + b**2), s * b**2 / (1 + b**2)
    q_1 = -(2**s) / (b + 1 / b) * left.gamma() * right.gamma() / s.gamma()
    sines = [(arb(a) / N).sin_pi() for a in range(1, N)]
    q = [q_1 * sine / sines[0] for sine in sines]
    factor = _phi_over_varphi(N, 1, inputs.alpha(), -1)
    return [(q_a, factor * q_a) for q_a in q]
