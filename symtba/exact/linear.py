"""The R_n by a linear recursion, which multiplies no two long polynomials and shares no step with Riccati's.

With phi the adjoint solution that decays at the other end, and U^N = e^(N theta) V, the products
G_ij = psi^(i) (-d/dy)^j phi obey, for 0 <= i, j < N,

    G_ij' = G_(i+1)j - G_i(j+1),      G_Nj = U^N G_0j - sum_a c_a G_(N-a)j,      and likewise in j.

Put G_ij = sum_m U^(i+j+1-N-m) g^m_ij(t), with g^0 = 1. Each order fixes the g^m_ij along a class of i + j modulo N
up to one function f, and the next closes only if df/dy - (m/N) t f is a known polynomial. Then

    R_n = -(1/n) times the average of g^(n+1)_00 with the weight V^(-n/N).
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import prod

import sympy as sp
from flint import acb, acb_poly, fmpq_poly, fmpz

from symtba.equation import slope_of_t
from symtba.errors import ConvergenceError
from symtba.exact.recursion import Element
from symtba.exact.rings import Ring
from symtba.progress import advance

Matrix = list[list[Element]]


class InBalls:
    """The polynomials in t whose coefficients are balls. Its subclasses have other coefficients."""

    def __init__(self) -> None:
        self.t = acb_poly([0, 1])

    def derivative(self, f: Element) -> Element:
        return f.derivative()

    def reduce(self, f: Element) -> Element:
        return f

    def split(self, f: Element, divisors: Sequence[int]) -> tuple[list[Element], Element]:
        """Return its coefficients, each times a scale, and that scale. They will be divided by the `divisors`."""
        return f.coeffs(), 1

    def join(self, coefficients: Sequence[Element]) -> Element:
        return acb_poly(list(coefficients))

    def over(self, f: Element, divisor: Element) -> Element:
        return f * (1 / acb(divisor))

    def vanishes(self, x: Element) -> bool:
        return bool(x.contains(0))

    def degree(self, f: Element) -> int:
        return int(f.degree())


class InRationals(InBalls):
    def __init__(self) -> None:
        self.t = fmpq_poly([0, 1])

    def split(self, f: Element, divisors: Sequence[int]) -> tuple[list[Element], Element]:
        """Return integers that every division leaves whole: fractions would spend their time on common divisors."""
        multiple = fmpz(prod(divisors))
        return (f.numer() * multiple).coeffs(), f.denom() * multiple

    def join(self, coefficients: Sequence[Element]) -> Element:
        return fmpq_poly(list(coefficients))

    def over(self, f: Element, divisor: Element) -> Element:
        return f / divisor

    def vanishes(self, x: Element) -> bool:
        return bool(x == 0)


class InRing(InRationals):
    def __init__(self, ring: Ring, t: sp.Symbol) -> None:
        self.ring, self.symbol, self.t, self.place = ring, t, ring.lift(t), ring.index(t)

    def derivative(self, f: Element) -> Element:
        return f.derivative(self.place)

    def reduce(self, f: Element) -> Element:
        return self.ring.reduce(f)

    def split(self, f: Element, divisors: Sequence[int]) -> tuple[list[Element], Element]:
        return self.ring.coefficients(f, self.symbol), 1

    def join(self, coefficients: Sequence[Element]) -> Element:
        if len(coefficients) < 2:
            return sum(coefficients, 0 * self.t)
        half = len(coefficients) // 2
        return self.join(coefficients[:half]) + self.join(coefficients[half:]) * self.t**half

    def degree(self, f: Element) -> int:
        return int(f.degrees()[self.place])


def _may_be_nonzero(x: Element) -> bool:
    """For a ball around zero, != is as false as == is."""
    return not x == 0  # noqa: SIM201


class Products:
    """The g^m_ij, order by order, for the coefficients c = (1, 0, c_2, ...) and delta = b - 1/b."""

    def __init__(self, polynomials: InBalls, N: int, c: Sequence[Element], delta: Element, last_order: int) -> None:
        t = polynomials.t
        self.polynomials, self.N, self.delta, self.last_order = polynomials, N, delta, last_order
        self.c = [(a, c_a) for a, c_a in enumerate(c) if a > 1 and _may_be_nonzero(c_a)]
        self.asymmetric = _may_be_nonzero(delta)
        self.slope = slope_of_t(t, delta)
        self.t_over_N = polynomials.over(t, N)
        self.zero = 0 * t
        # What the moduli add to the equations of the last row and column, by the order to come and the entry.
        self.edges: dict[int, dict[tuple[int, int], Element]] = defaultdict(lambda: defaultdict(lambda: self.zero))
        self._keep(0, [[t**0] * N] * N)

    def _d_dy(self, f: Element) -> Element:
        return self.slope * self.polynomials.derivative(f)

    def _keep(self, m: int, g: Matrix) -> None:
        """Keep g^m as the last order, and note what it adds to later ones."""
        N, self.g = self.N, g
        for a, c_a in self.c:
            if m + a <= self.last_order + 1:
                for i in range(N):
                    self.edges[m + a][N - 1, i] += c_a * g[N - a][i]
                    self.edges[m + a][i, N - 1] -= c_a * g[i][N - a]

    def integrate(self, p: Element, m: int) -> tuple[list[Element], Element, Element]:
        """Return f and a constant with df/dy - (m/N) t f + constant = p, from the top power down; both times a scale.

        V^(-m/N) (p - constant) is then a derivative, so the constant is the average of p.
        """
        N, degree = self.N, self.polynomials.degree(p)
        divisors = [N * k + m for k in range(degree)]
        p, scale = self.polynomials.split(p, divisors)
        f = [0 * self.delta] * (degree + 3)
        for k in range(degree, 0, -1):
            total = (k + 1) * f[k + 1] - p[k]
            if self.asymmetric:
                total = self.polynomials.reduce(total + k * self.delta * f[k])
            f[k - 1] = total * N / divisors[k - 1]
        return f[:degree], (p[0] if p else 0) - f[1], scale

    def _chain(self, m: int, s: int, edges: Mapping[tuple[int, int], Element]) -> list[Element]:
        """Return the g^m_ij of the class i + j = s from i = 0 on, each less the unknown f."""
        N, last, chain = self.N, self.g, [self.zero]
        for i in range(N - 1):
            j = (s - 1 - i) % N
            step = self._d_dy(last[i][j]) + (i + j + 2 - N - m) * self.t_over_N * last[i][j]
            if (i, j) in edges:
                step += edges[i, j]
            chain.append(self.polynomials.reduce(chain[-1] + step))
        return chain

    def _closing(self, m: int, s: int, chain: Sequence[Element]) -> Element:
        """Return the f that lets the equations of the next order, summed over the class, close."""
        N = self.N
        past = sum(chain[s + 1 :], self.zero)  # past i = s, i + j is larger by N
        total = sum(chain[1 : s + 1], past)
        closure = self._d_dy(total) + self.t_over_N * ((s + 1 - N - m) * total + N * past)
        for i in {N - 1, (s + 1) % N}:
            closure += self.edges[m + 1][i, (s - i) % N]
        coefficients, constant, scale = self.integrate(self.polynomials.reduce(closure), m)
        if not self.polynomials.vanishes(constant):
            raise ConvergenceError("the linear recursion does not close; this is a bug in symtba")
        return self.polynomials.over(self.polynomials.join(coefficients), -N * scale)

    def order(self, m: int) -> Matrix:
        """Return g^m. Ask for m = 1, 2, ... in turn."""
        N, edges = self.N, self.edges.pop(m, {})
        g = [[self.zero] * N for _ in range(N)]
        for s in range(N):
            chain = self._chain(m, s, edges)
            f = self._closing(m, s, chain)
            for i, difference in enumerate(chain):
                g[i][(s - i) % N] = difference + f
        self._keep(m, g)
        return g


def linear_terms(
    polynomials: InBalls, N: int, c: Sequence[Element], delta: Element, order: int
) -> Iterator[tuple[Element, Element]]:
    """Return the numerator and denominator of R_n for n = 1..order."""
    products = Products(polynomials, N, c, delta, order + 1)
    products.order(1)
    for n in range(1, order + 1):
        advance("Linear recursion", (n / (order + 1)) ** 3)
        _, average, scale = products.integrate(products.order(n + 1)[0][0], n)
        yield average, -n * scale
