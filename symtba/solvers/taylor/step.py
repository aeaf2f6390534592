"""The power series psi = t^sigma sum_m c_m t^m that solves sum_k B_k(t) t^k psi^(k) = 0, where the B_k are series too.

With w_k(m) = (sigma + m)(sigma + m - 1)...(sigma + m - k + 1), the power t^(sigma + m) of the equation is

    sum_kj B_kj w_k(m - j) c_(m-j) = 0.

That is Taylor's series at a regular point, and Frobenius's at a regular singular one. The terms of small j make a short
recurrence, which is all there is for polynomial coefficients. The others make a convolution, which is summed by halves
in a few long products. Only midpoints are kept.
"""

from collections.abc import Callable, Mapping, Sequence
from math import ceil, perm, prod

from flint import acb, acb_poly

_SHORT = 12  # a B_k of no more terms is all in the recurrence
_BLOCK = 6  # of a longer one, the j below this are; and the halving ends at blocks of this length


def _falling(sigma: acb) -> Callable[[int, int], acb]:
    return lambda m, k: prod((sigma + (m - i) for i in range(k)), start=acb(1))


def _by_halves(
    recur: Callable[[int, int, acb_poly], None],
    convolved: Sequence[tuple[acb_poly, list[acb]]],
    block: int,
    span: range,
    driven: acb_poly,
) -> None:
    """Find the c_m in this span, given the part of the convolution that the earlier ones make.

    As a closure that calls itself, this would keep each series alive until Python next collects its cycles.
    """
    if not convolved or len(span) <= block:
        recur(span.start, span.stop, driven)
        return
    half = ceil(len(span) / (2 * block)) * block
    _by_halves(recur, convolved, block, span[:half], driven)
    for f, column in convolved:
        known = acb_poly(column[span.start : span.start + half])
        driven = driven.truncate(len(span)) + f.truncate(len(span)) * known
    _by_halves(recur, convolved, block, span[half:], driven.right_shift(half))


def power_series(B: Mapping[int, acb_poly], first: Sequence[acb], terms: int, sigma: acb | None = None) -> acb_poly:
    """Return the c_m for m below `terms`, of which the `first` are given. Without sigma it is Taylor's series."""
    N, zero = max(B), acb(0)
    w = perm if sigma is None else _falling(sigma)
    scale = -1 / B[N][0]
    indicial = [(k, -scale * f[0]) for k, f in B.items() if k < N and not f[0].is_zero()]
    block = max(_BLOCK, N)
    columns, near, far = {0: [zero] * terms}, [], {}
    for k, f in B.items():
        lags = [j for j in range(1, min(f.length(), N + _SHORT + 1)) if not f[j].is_zero()]
        if f.length() > N + _SHORT:
            lags = [j for j in lags if j < block]
            far[k] = f.right_shift(block).left_shift(block) * scale
        if lags or k in far:  # w_k(m) c_m, followed by the zeros that a negative m reads
            columns[k] = [zero] * (terms + N + _SHORT)
            near += [((scale * f[j]).mid(), j, columns[k]) for j in lags]
    c = columns.pop(0)

    def recur(start: int, end: int, driven: acb_poly) -> None:
        for m in range(start, end):
            if m < len(first):
                c[m] = first[m]
            else:
                total = sum([b * column[m - j] for b, j, column in near], driven[m - start] if far else zero)
                c[m] = (total / (sum(b * w(m, k) for k, b in indicial) + w(m, N) if indicial else w(m, N))).mid()
            for k, column in columns.items():
                column[m] = c[m] * w(m, k)

    convolved = [(f, columns.get(k, c)) for k, f in far.items()]
    _by_halves(recur, convolved, block, range(terms), acb_poly())
    return acb_poly(c[:terms])


def taylor_series(A: Mapping[int, acb_poly], state: Sequence[acb], terms: int) -> acb_poly:
    """Return the solution of sum_k A_k(t) psi^(k) = 0 that has this value and these derivatives at t = 0."""
    N = len(state)
    first = [x / perm(k) for k, x in enumerate(state)]
    return power_series({k: f.left_shift(N - k) for k, f in A.items()}, first, terms)


def state_at(psi: acb_poly, t: acb, N: int) -> list[acb]:
    """Return psi and its first N - 1 derivatives."""
    state = [psi(t).mid()]
    while len(state) < N:
        psi = psi.derivative()
        state.append(psi(t).mid())
    return state
