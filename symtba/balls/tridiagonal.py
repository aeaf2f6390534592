"""Gauss's elimination on a tridiagonal matrix, whose signs give Sturm's count of its eigenvalues."""

from collections.abc import Iterator, Sequence

from flint import acb, arb


def pivots(diagonal: Sequence[acb], z: acb, E: acb, beyond: arb | int = 0) -> Iterator[acb]:
    """Of H - E, with z the product of two entries beside the diagonal. Rows left out take `beyond` from each end."""
    first, *inner, last = diagonal
    pivot = first - beyond - E
    for d in (*inner, last - beyond):
        yield pivot
        pivot = d - E - z / pivot
    yield pivot


def count_below(diagonal: Sequence[acb], z: acb, E: acb) -> int | None:
    """For a real matrix that goes on without end, in rows where |d - E| > 2 sqrt(z). None if the balls do not tell.

    Such rows are definite, and take at most sqrt(z) from each end.
    """
    signs = [(p.real < 0, p.real > 0) for p in pivots(diagonal, z, E, arb(0, z.real.sqrt().upper()))]
    return sum(negative for negative, _ in signs) if all(map(any, signs)) else None
