"""Polynomials in x = e^(-theta) on evenly spaced theta.

The point number i + width j is a product of two powers. So all values of a polynomial are one product of matrices,
which FLINT does three times as fast as it evaluates them one by one.
"""

from collections.abc import Sequence
from math import ceil, isqrt

import numpy as np
from flint import acb, acb_mat, acb_poly, arb
from numpy.typing import NDArray

from symtba.solvers.tba.tail import geometric


def exponentials(rate: float, first: float, step: float, count: int) -> NDArray:
    """Return e^(rate theta) at theta = first + j step, as balls."""
    start, ratio = (arb(rate) * first).exp(), (arb(rate) * step).exp()
    return np.array([acb(x.mid()) for x in geometric(start, ratio, count)], object)


class Powers:
    def __init__(self, first: float, step: float, count: int) -> None:
        self.count, width = count, isqrt(count) + 1
        self.factors = exponentials(-1, 0, step, width), exponentials(-1, first, width * step, ceil(count / width))
        self.inner, self.outer = ([np.full(len(x), acb(1))] for x in self.factors)  # by power, and then by i or by j

    def values(self, polynomials: Sequence[acb_poly]) -> NDArray:
        """Return their values as balls, by polynomial and point."""
        found = np.full((len(polynomials), self.count), acb(0))
        for row, polynomial in zip(found, polynomials):
            if coefficients := polynomial.coeffs():
                while len(self.inner) < len(coefficients):
                    for table, x in zip((self.inner, self.outer), self.factors):
                        table.append(table[-1] * x)
                terms = np.array(self.outer[: len(coefficients)]).T * coefficients
                product = acb_mat(terms.tolist()) * acb_mat([list(x) for x in self.inner[: len(coefficients)]])
                row[:] = product.entries()[: self.count]
        return found
