"""The Pade approximant of the Borel transform B = -sum_n q_1^(n) zeta^(n-1)/Gamma(n), and its Laplace integral."""

from collections.abc import Mapping
from math import factorial

from flint import acb, acb_mat, acb_poly, arb

from symtba.balls.polynomials import Unresolved, partners, simple_roots


def _denominator(series: list[acb]) -> acb_poly:
    """Of degree M, for a numerator of degree M - 1 or M: its product with the series lacks the last M powers."""
    M, count = len(series) // 2, len(series)
    powers = range(count - M, count)
    system = acb_mat([[series[n - j] for j in range(1, M + 1)] for n in powers])
    try:
        return acb_poly([1, *system.solve(acb_mat([[-series[n]] for n in powers])).entries()])
    except ZeroDivisionError:
        raise Unresolved from None


class Pade:
    """In partial fractions, at the working precision."""

    def __init__(self, q: Mapping[int, acb], unit: arb, even: bool) -> None:
        """`unit` is about the radius of convergence. An `even` B is taken in zeta^2, or its table would be singular."""
        stride, self.real = 1 + even, all(x.imag.is_zero() for x in q.values())
        series = [-x * unit ** (n - 1) / factorial(n - 1) for n, x in q.items()][::stride]
        bottom = _denominator(series)
        M, slope = bottom.degree(), bottom.derivative()
        top = (bottom * acb_poly(series)).truncate(len(series) - M)
        roots = simple_roots(bottom)
        conjugates = partners(roots, acb.conjugate if self.real else None)
        self.constant, self.poles, self.residues = top[M] / bottom[M], list[acb](), list[acb]()
        for i, root in enumerate(roots):
            u = acb(root.real) if conjugates[i] == i else root
            half = (-u).sqrt() * 1j if u.real < 0 else u.sqrt()
            for w in (half, -half) if even else (u,):
                self.poles.append(unit * w)
                self.residues.append(unit * top(u) / slope(u) / (2 * w if even else 1))

    def on_the_ray(self) -> list[acb]:
        """Those proved to be. Any other ball across the ray makes `laplace` wide, and so raises the precision."""
        return [pole for pole in self.poles if pole.imag.is_zero() and pole.real > 0]

    def laplace(self, x: arb) -> acb:
        """int_0^infinity e^(-x zeta) B dzeta; across a pole, the principal value."""
        terms = (c * (-x * p).exp() * (-x * p).expint(1) for p, c in zip(self.poles, self.residues))
        total = sum(terms, self.constant / x)
        return acb(total.real) if self.real else total
