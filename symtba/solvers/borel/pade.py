"""The Pade approximant of the Borel transform B = -sum_n q_1^(n) zeta^(n-1)/Gamma(n), and its Laplace integral."""

from collections.abc import Mapping
from math import factorial

from flint import acb, acb_mat, acb_poly, arb

from symtba.balls.polynomials import Unresolved, partners, simple_roots


def _denominator(series: list[acb]) -> acb_poly:
    """Return the denominator of degree M, for a numerator of degree M - 1 or M.

    Its product with the series lacks the last M powers.
    """
    M, count = len(series) // 2, len(series)
    powers = range(count - M, count)
    system = acb_mat([[series[n - j] for j in range(1, M + 1)] for n in powers])
    try:
        return acb_poly([1, *system.solve(acb_mat([[-series[n]] for n in powers])).entries()])
    except ZeroDivisionError:
        raise Unresolved from None


class Pade:
    """The approximant in partial fractions, at the working precision."""

    def __init__(self, q: Mapping[int, acb], unit: arb, *, even: bool) -> None:
        """`unit` is about the radius of convergence. An `even` B is taken in zeta^2, or its table would be singular."""
        self.real = all(x.imag.is_zero() for x in q.values())
        series = [-x * unit ** (n - 1) / factorial(n - 1) for n, x in q.items()]
        if even:
            series = series[::2]
        bottom = _denominator(series)
        M, slope = bottom.degree(), bottom.derivative()
        top = (bottom * acb_poly(series)).truncate(len(series) - M)
        self.constant = top[M] / bottom[M]
        self.poles: list[acb] = []
        self.residues: list[acb] = []
        roots = simple_roots(bottom)
        conjugates = partners(roots, acb.conjugate if self.real else None)
        for i, root in enumerate(roots):
            u = acb(root.real) if conjugates[i] == i else root
            residue = unit * top(u) / slope(u)
            if even:
                # Either root will do, but not a ball across the cut.
                half = (-u).sqrt() * 1j if u.real < 0 else u.sqrt()
                self.poles += [unit * half, unit * -half]
                self.residues += [residue / (2 * half), residue / (2 * -half)]
            else:
                self.poles.append(unit * u)
                self.residues.append(residue)

    def on_the_ray(self) -> list[acb]:
        """Return the poles that are proved to lie on the ray.

        Any other ball across it makes `laplace` wide, and so raises the precision.
        """
        return [pole for pole in self.poles if pole.imag.is_zero() and pole.real > 0]

    def laplace(self, x: arb) -> acb:
        """Return int_0^infinity e^(-x zeta) B dzeta; across a pole, the principal value."""
        terms = (c * (-x * p).exp() * (-x * p).expint(1) for p, c in zip(self.poles, self.residues))
        total = sum(terms, self.constant / x)
        return acb(total.real) if self.real else total
