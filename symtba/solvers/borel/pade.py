"""The Pade approximant of the Borel transform B = -sum_n q_1^(n) zeta^(n-1)/Gamma(n), and its Laplace integral."""

from collections.abc import Mapping, Sequence
from math import factorial

from flint import acb, acb_mat, acb_poly, arb

from symtba.balls.polynomials import Unresolved, partners, simple_roots
from symtba.balls.precision import precision, working_bits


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


def _all_roots(u: acb, count: int) -> list[acb]:
    """Return them without taking a root across its cut."""
    if count == 1:
        return [u]
    halves = int(u.real < 0)
    one = ((-1) ** halves * u).root(count)
    return [one * (acb(2 * k + halves) / count).exp_pi_i() for k in range(count)]


class Pade:
    """The approximant in partial fractions, at the working precision."""

    def __init__(self, q: Mapping[int, acb], unit: arb, stride: int = 1, first: int = 0) -> None:
        """`unit` is about the radius of convergence.

        A B that is zeta^first times a series in zeta^stride is taken in that, or its table would be singular.
        """
        self.real, self.first = all(x.imag.is_zero() for x in q.values()), first
        series = [-x * unit ** (n - 1) / factorial(n - 1) for n, x in q.items()][first::stride]
        bottom = _denominator(series)
        M, slope = bottom.degree(), bottom.derivative()
        top = (bottom * acb_poly(series)).truncate(len(series) - M)
        self.constant = top[M] / bottom[M] / unit**first
        self.poles: list[acb] = []
        self.residues: list[acb] = []
        roots = simple_roots(bottom)
        conjugates = partners(roots, acb.conjugate if self.real else None)
        for i, root in enumerate(roots):
            u = acb(root.real) if conjugates[i] == i else root
            residue = unit * top(u) / slope(u)
            for z in _all_roots(u, stride):
                self.poles.append(unit * z)
                self.residues.append(residue / (stride * z ** (stride - 1 - first)))

    def on_the_ray(self) -> list[acb]:
        """Return the poles that are proved to lie on the ray.

        Any other ball across it makes `laplace` wide, and so raises the precision.
        """
        return [pole for pole in self.poles if pole.imag.is_zero() and pole.real > 0]

    def laplace(self, x: arb) -> acb:
        """Return int_0^infinity e^(-x zeta) B dzeta; across a pole, the principal value."""
        terms = (c * (-x * p).exp() * (-x * p).expint(1) for p, c in zip(self.poles, self.residues))
        total = sum(terms, self.constant * factorial(self.first) / x ** (self.first + 1))
        return acb(total.real) if self.real else total

    def along_rays(self, angles: Sequence[float]) -> list[acb]:
        """Return that integral at x = 1, on rays at these small angles. They differ by the poles between them."""
        total, jumps = self.constant * factorial(self.first), []
        for p, c in zip(map(acb.mid, self.poles), self.residues):
            is_near = p.real > abs(p.imag)  # then it is the principal value, and the ray decides on half a residue
            with precision(3 * working_bits()):  # the series of these integrals cancel
                total += c * (-p).exp() * (-p.ei() if is_near else (-p).expint(1))
            if is_near:
                jumps.append((float(p.arg()), c * (-p).exp() * acb(0, arb.pi())))
        return [sum((-jump if side < angle else jump for side, jump in jumps), total) for angle in angles]
