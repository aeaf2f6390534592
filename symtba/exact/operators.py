"""The operators O_k that turn a classical period of W(x) = Lambda cosh y into its correction of order hbar^k.

The method is that of Mironov and Morozov. Here they are derived from the trace of exp(-t H), H = W(x) - Lambda cosh y,
whose symbol is exp(-t W + A + B) sum_n hbar^n G_n, with A, B = t Lambda e^(+-y)/2. In p_l = -t W^(l), G_0 = 1 and

    t dG_n/dt = sum_{m<n} (A + (-1)^(n-m) B) (d/dx + p_1)^(n-m) G_m/(n-m)!,        d p_l/dx = p_(l+1).

Under the trace p_1 is removed by parts. Then p_l is the change D_l of W by W^(l), and A^i B^j is the product of the
falling factorials (Theta/2)_i (Theta/2)_j, where Theta = Lambda d/dLambda. Only p_l = 0 for l > N depends on the rank.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from math import factorial, lcm, perm, prod

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz

from symtba import limits
from symtba.exact import notation as nt
from symtba.exact.cost import monomials
from symtba.exact.rings import Ring
from symtba.progress import advance

# For each product of the D_l, as its l in rising order, the polynomial in Theta that multiplies it.
Operator = Mapping[tuple[int, ...], fmpq_poly]


class HeatKernel:
    """The heat kernel as polynomials in t, A, B and p_1..p_top. The power of t is the total degree in the others."""

    def __init__(self, top: int) -> None:
        self.t, self.A, self.B, *self.p = fmpq_mpoly_ctx.get(("x", 3 + top), "lex").gens()

    def derivative(self, f: fmpq_mpoly) -> fmpq_mpoly:
        used = f.degrees()[3:]
        return sum((p * f.derivative(3 + i) for i, p in enumerate(self.p[1:]) if used[i] > 0), 0 * f)

    def terms(self, order: int) -> Iterator[fmpq_mpoly]:
        """Yield G_1..G_order."""
        G = self.t**0
        raised: list[fmpq_mpoly] = []  # at step n, (d/dx + p_1)^(n-m) G_m/(n-m)! for each m
        for n in range(1, order + 1):
            raised.append(G)
            raised = [(self.derivative(f) + self.t * self.p[0] * f) / (n - m) for m, f in enumerate(raised)]
            odd = sum(raised[::-2])  # in n - m
            even = sum(raised[-2::-2], 0 * G)
            G = ((self.A - self.B) * odd + (self.A + self.B) * even).integral(0)
            yield G

    def by_parts(self, G: fmpq_mpoly) -> fmpq_mpoly:
        """Remove p_1: as it is the derivative of the exponent, p_1 h counts as -dh/dx."""
        G, done = G.subs({0: 1}), 0 * G
        while G:
            h, free = divmod(G, self.p[0])
            G, done = -self.derivative(h), done + free
        return done


@cache
def _falling(i: int) -> fmpq_poly:
    return _falling(i - 1) * fmpq_poly([1 - i, fmpq(1, 2)]) if i else fmpq_poly([1])


def _operator(G: fmpq_mpoly) -> Operator:
    @cache
    def in_theta(i: int, j: int) -> fmpq_poly:
        return _falling(i) * _falling(j)

    found: dict[tuple[int, ...], fmpq_poly] = defaultdict(fmpq_poly)
    for (_, i, j, *powers), c in G.terms():
        product = tuple(l for l, power in enumerate(powers, 1) for _ in range(power))
        found[product] += c * in_theta(int(i), int(j))
    return {product: f for product, f in sorted(found.items()) if f != 0}


def estimated_seconds(top: int, order: int) -> float:
    """Estimate the time by a fit to measured runs, on the high side for the sake of memory.

    G_n has terms for each partition of n.
    """
    partitions = monomials(range(1, min(top, order) + 1), order)[-1]
    return float(1e-10 * partitions**1.7 * order**5.2)


@lru_cache(maxsize=8)
def operators(top: int, order: int) -> dict[int, Operator]:
    """Return O_2..O_order, where D_l vanishes for l > top."""
    limits.require_time(estimated_seconds(top, order), f"order {order}", "lower the order")
    kernel, found = HeatKernel(max(2, min(top, order))), {}
    for n, G in enumerate(kernel.terms(order - order % 2), 1):
        advance("Operators", (n / order) ** 6)
        if n % 2 == 0:
            found[n] = _operator(kernel.by_parts(G))
    return found


def formula(operator: Operator) -> sp.Expr:
    """Write it in Theta and the D_l, with whole numbers over one denominator. Every term has a factor Theta."""
    denominator = lcm(*(int(f.denom()) for f in operator.values()))
    terms = []
    for product, f in operator.items():
        _, *over_theta = (f * denominator).numer().coeffs()
        content, primitive = sp.Poly([int(c) for c in reversed(over_theta)], nt.Theta).primitive()
        terms.append(sp.Mul(content, primitive.as_expr(), *(sp.Symbol(f"D{l}") for l in product)))
    return sp.Mul(sp.Rational(1, denominator), nt.Theta, sp.Add(*terms))


def change(l: int, N: int) -> sp.Expr:
    """Return D_l in the u_a, where W = x^N - sum_a (-1)^a u_a x^(N-a)."""
    w = [sp.S.One, sp.S.Zero, *(-((-1) ** a) * sp.Symbol(f"u{a}") for a in range(2, N + 1))]
    terms = []
    for a in range(N - l + 1):  # the derivative of w_a x^(N-a) is a change of w_(a+l)
        d_dw = -((-1) ** (a + l)) * nt.d_du(a + l)
        terms.append(perm(N - a, l) * w[a] * d_dw)
    return sp.Add(*terms)


def _normal_ordered(f: fmpq_poly, variable: fmpq_mpoly) -> fmpq_mpoly:
    """Use Theta^n = sum_j S(n, j) Lambda^j (d/dLambda)^j. The j-th power of the variable stands for the j-th term."""
    return sum(c * fmpz.stirling_s2(n, j) * variable**j for n, c in enumerate(f.coeffs()) for j in range(n + 1))


def written_out(found: Mapping[int, Operator], N: int) -> dict[int, sp.Expr]:
    """Put all derivatives to the right of the u_a and Lambda, for as many orders as stay within the limit."""
    highest = min(N, max(found, default=0))
    changes = {l: change(l, N) for l in range(2, highest + 1)}
    ring, written = Ring([nt.Theta], changes.values()), dict[int, sp.Expr]()
    D = {l: ring.lift(x) for l, x in changes.items()}
    for k, operator in found.items():
        total = ring.lift(0)
        for product, f in operator.items():
            total += _normal_ordered(f, ring.lift(nt.Theta)) * prod(D[l] for l in product)
            if len(total) > limits.WRITTEN_TERMS:
                return written
        written[k] = ring.to_sympy(total, {nt.Theta: nt.Lambda * nt.d_dLambda})
    return written


def averages(c: Sequence[sp.Expr], order: int) -> dict[int, sp.Expr]:
    """Return R_n = -(1/n) [x^-1] sum_k O_k chi(x)^(n/N) at Theta = -n/N, expanded at large x, for n = 1..order.

    A product of m of the D_l makes (s)_m chi^(s-m) prod chi^(l) of chi^s. The series are in v = 1/x.
    """
    N, variable = len(c) - 1, sp.Dummy()
    ring = Ring([variable], c[: order + 2])
    v, lifted = ring.lift(variable), [*map(ring.lift, c[: order + 2])]
    chi = [sum(perm(N - a, l) * c_a * v**a for a, c_a in enumerate(lifted)) for l in range(N + 1)]  # over x^(N-l)
    powers = [v**0]  # of chi/x^N - 1
    while len(powers) <= (order + 1) // 2:
        powers.append(ring.reduce(powers[-1] * (chi[0] - 1) % v ** (order + 2)))

    def coefficient(product: tuple[int, ...], s: fmpq, degree: int) -> fmpq_mpoly:
        """Return that of v^degree, after these D_l have acted on chi^s."""
        series = 0 * v
        for j, power in enumerate(powers):
            series += prod(s - i for i in range(len(product) + j)) * power / factorial(j)
        for l in product:
            series = ring.reduce(series * chi[l] % v ** (degree + 1))
        return series % v ** (degree + 1) // v**degree

    found = {0: {(): fmpq_poly([1])}} | operators(N, order + 1)
    R = {}
    for n in range(1, order + 1):
        s, total = fmpq(n, N), 0 * v
        for k in range(0, n + 2, 2):
            total += sum(f(-s) * coefficient(product, s, n + 1 - k) for product, f in found[k].items())
        R[n] = ring.to_sympy(-total / n)
    return R
