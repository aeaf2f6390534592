"""An operator applied to a period, as a combination of the integrals of x^j dy/W'(x), j = 0..2N-2.

With z^2 = f = W^2 - Lambda^2, dy/W' is dx/z. A product of m of the D_l turns x dy into

    -prod W^(l) (d/dW)^(m-1) (1/z) dx,

and Theta acts on z alone. Off the discriminant f and f' have no common root, so any numerator is A f + B f', and

    (A f + B f') dx/z^(2s+1) = (A + 2 B'/(2s - 1)) dx/z^(2s-1) - d(2 B/((2s - 1) z^(2s-1)))

lowers the power of z. The total derivatives drop out, but for the last at the two ends of the path of Pi.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from math import prod

from flint import acb, acb_mat, acb_poly, fmpq_poly

from symtba.balls.polynomials import Unresolved

Operator = Mapping[tuple[int, ...], fmpq_poly]  # for each product of the D_l, its polynomial in Theta
_V = fmpq_poly([0, 1])  # Lambda^2/z^2


def _power_of_z(m: int) -> int:
    return m + (m + 1) % 2


@cache
def _derivative(m: int, j: int) -> fmpq_poly:
    """Return Theta^j (d/dW)^(m-1) (1/z) as a polynomial in Lambda^2/z^2.

    That polynomial multiplies 1/z^m, or for even m it multiplies W/z^(m+1).
    """
    if (m, j) == (1, 0):
        return fmpq_poly([1])
    if j:  # apply Theta
        g = _derivative(m, j - 1)
        return _power_of_z(m) * _V * g + (1 + _V) * 2 * _V * g.derivative()
    g, p = _derivative(m - 1, 0), _power_of_z(m - 1)
    euler = 2 * _V * g.derivative()
    return g - (1 + _V) * (p * g + euler) if m % 2 else -(p * g + euler)


def all_derivatives(W: acb_poly) -> list[acb_poly]:
    derivatives = [W]
    while derivatives[-1].degree() > 0:
        derivatives.append(derivatives[-1].derivative())
    return derivatives


class Reduction:
    """The reduction of operators for one curve, at the working precision."""

    def __init__(self, W: acb_poly, scale: acb) -> None:
        self.derivatives, self.scale = all_derivatives(W), scale
        self.f = W * W - scale**2
        size, self.slope = self.f.degree(), self.f.derivative()
        columns = [self.slope.left_shift(j) % self.f for j in range(size)]
        times_slope = acb_mat([[c[i] for c in columns] for i in range(size)])
        one = acb_mat(size, 1)
        one[0, 0] = 1
        try:
            inverse = times_slope.solve(one)
        except ZeroDivisionError:
            raise Unresolved from None
        self.inverse = acb_poly(inverse.entries())  # of f', modulo f

    def __call__(self, operator: Operator) -> tuple[list[acb], acb]:
        """Return the coefficients of the 2N - 1 integrals, and the term from the ends for Pi."""
        W, numerators = self.derivatives[0], defaultdict[int, acb_poly](acb_poly)
        for product, in_theta in operator.items():
            m = len(product)
            factor = prod((self.derivatives[l] for l in product), start=acb_poly([-1]) if m % 2 else -W)
            in_z = sum((c * _derivative(m, j) for j, c in enumerate(in_theta.coeffs())), fmpq_poly())
            for n, c in enumerate(in_z.coeffs()):
                numerators[_power_of_z(m) // 2 + n] += factor * (acb(c) * self.scale ** (2 * n))
        P = B = acb_poly()
        for s in range(max(numerators), 0, -1):
            P += numerators[s]
            B = P % self.f * self.inverse % self.f
            P = (P - B * self.slope) // self.f + B.derivative() * (acb(2) / (2 * s - 1))
        P, N = P + numerators[0], W.degree()
        # Far out, B has a term C times the coefficient of 1/x in B'/(N W), and C/z tends to +-1.
        return [P[j] for j in range(2 * N - 1)], -4 * (B.derivative() % W)[N - 1] / N
