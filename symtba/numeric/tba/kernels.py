"""The TBA's kernels on the sine modes sin(a k pi/N), where they are diagonal.

varphi_k(x) = N/(2 pi sin(k pi/N)) sinh((N-k) x)/sinh(N x)                                     for log Q
phi_k(x) = varphi_k(x + i pi alpha/N) + varphi_k(x - i pi alpha/N) - 2 cos(k pi/N) varphi_k(x)   for epsilon
"""

from collections.abc import Iterator

from flint import arb


def sine_transform(N: int) -> list[list[arb]]:
    """The orthogonal, symmetric matrix between nodes and modes."""
    return [[(arb(2) / N).sqrt() * (arb(a * k) / N).sin_pi() for k in range(1, N)] for a in range(1, N)]


def _hyperbolic(rate: int, first: arb, step: float, count: int) -> Iterator[tuple[arb, arb]]:
    """sinh and cosh of rate x at x = first + j step, from two geometric progressions."""
    up, down, rise, fall = (
        (rate * first).exp() / 2,
        (-rate * first).exp() / 2,
        arb(rate * step).exp(),
        arb(-rate * step).exp(),
    )
    nearest = -float(first) / step
    for j in range(count):
        # Next to zero their difference would cancel.
        yield (rate * (first + j * step)).sinh_cosh() if abs(j - nearest) < 2 else (up - down, up + down)
        up, down = up * rise, down * fall


def mode_kernels(
    N: int, k: int, alpha: arb, first: arb, step: float, count: int, weight: float = 1
) -> tuple[list[arb], list[arb]]:
    """varphi_k and phi_k, times a weight, at x = first + j step, which must be exact. Both decay as e^(-k|x|)."""
    sine, cosine = (arb(k) / N).sin_cos_pi()
    norm = weight * N / (2 * arb.pi() * sine)
    (sin_top, cos_top), (sin_bottom, cos_bottom) = (alpha * (N - k) / N).sin_cos_pi(), alpha.sin_cos_pi()
    even, odd, lift = 2 * norm * cos_top * cos_bottom, 2 * norm * sin_top * sin_bottom, sin_bottom**2
    at_zero, unshifted, twice_cosine = norm * (N - k) / N, alpha.is_zero(), 2 * cosine
    varphi, phi = [], []
    tops, bottoms = _hyperbolic(N - k, first, step, count), _hyperbolic(N, first, step, count)
    for (sinh_top, cosh_top), (sinh_bottom, cosh_bottom) in zip(tops, bottoms):
        value = at_zero if sinh_bottom.is_zero() else norm * sinh_top / sinh_bottom
        if unshifted:
            pair = value + value
        else:
            pair = (even * sinh_top * sinh_bottom + odd * cosh_top * cosh_bottom) / (sinh_bottom * sinh_bottom + lift)
        varphi.append(value)
        phi.append(pair - twice_cosine * value)
    return varphi, phi
