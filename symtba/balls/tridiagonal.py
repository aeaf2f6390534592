"""Gauss's elimination on a tridiagonal matrix, whose signs give Sturm's count of its eigenvalues."""

from collections.abc import Iterator, Sequence

from flint import acb, arb

from symtba.balls.signs import sign_of


def pivots(diagonal: Sequence[acb], z: acb, E: acb, beyond: arb | int = 0) -> Iterator[acb]:
    """Return the pivots of H - E, with z the product of two entries beside the diagonal.

    Rows left out take `beyond` from each end.
    """
    first, *inner, last = diagonal
    pivot = first - beyond - E
    for d in (*inner, last - beyond):
        yield pivot
        pivot = d - E - z / pivot
    yield pivot


def count_below(diagonal: Sequence[acb], z: acb, E: acb) -> int | None:
    """Count the eigenvalues below E, or return None if the balls do not tell.

    The matrix is real, and goes on without end in rows where |d - E| > 2 sqrt(z). Such rows are definite, and take at
    most sqrt(z) from each end.
    """
    beyond = arb(0, z.real.sqrt().upper())
    signs = [sign_of(pivot.real) for pivot in pivots(diagonal, z, E, beyond)]
    return None if 0 in signs else signs.count(-1)
