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
    """Polynomials in t, A, B and p_1..p_top. The power of t is the total degree in the others."""

    def __init__(self, top: int) -> None:
        self.t, self.A, self.B, *self.p = fmpq_mpoly_ctx.get(("x", 3 + top), "lex").gens()

    def derivative(self, f: fmpq_mpoly) -> fmpq_mpoly:
        used = f.degrees()[3:]
        return sum((p * f.derivative(3 + i) for i, p in enumerate(self.p[1:]) if used[i] > 0), 0 * f)

    def terms(self, order: int) -> Iterator[fmpq_mpoly]:
        """G_1..G_order."""
        G, raised = self.t**0, list[fmpq_mpoly]()  # at step n, (d/dx + p_1)^(n-m) G_m/(n-m)! for each m
        for n in range(1, order + 1):
            raised = [(self.derivative(f) + self.t * self.p[0] * f) / (n - m) for m, f in enumerate([*raised, G])]
            odd, even = sum(raised[::-2]), sum(raised[-2::-2], 0 * G)
            G = ((self.A - self.B) * odd + (self.A + self.B) * even).integral(0)
            yield G

    def by_parts(self, G: fmpq_mpoly) -> fmpq_mpoly:
        """Without p_1: as it is the derivative of the exponent, p_1 h counts as -dh/dx."""
        G, done = G.subs({0: 1}), 0 * G
        while G:
            h, free = divmod(G, self.p[0])
            G, done = -self.derivative(h), done + free
        return done


@cache
def _falling(i: int) -> fmpq_poly:
    return _falling(i - 1) * fmpq_poly([1 - i, fmpq(1, 2)]) if i else fmpq_poly([1])


def _operator(G: fmpq_mpoly) -> Operator:
    found: dict[tuple[int, ...], fmpq_poly] = defaultdict(fmpq_poly)
    in_theta = cache(lambda i, j: _falling(i) * _falling(j))
    for (_, i, j, *powers), c in G.terms():
        found[tuple(l for l, power in enumerate(powers, 1) for _ in range(power))] += c * in_theta(int(i), int(j))
    return {product: f for product, f in sorted(found.items()) if f != 0}


def estimated_seconds(top: int, order: int) -> float:
    """Fitted to measured runs, and on the high side for the sake of memory. G_n has terms for each partition of n."""
    partitions = monomials(range(1, min(top, order) + 1), order)[-1]
    return float(1e-10 * partitions**1.7 * order**5.2)


@lru_cache(maxsize=8)
def operators(top: int, order: int) -> dict[int, Operator]:
    """O_2..O_order, where D_l vanishes for l > top."""
    limits.require_time(estimated_seconds(top, order), f"order {order}", "lower the order")
    kernel, found = HeatKernel(max(2, min(top, order))), {}
    for n, G in enumerate(kernel.terms(order - order % 2), 1):
        advance("Operators", (n / order) ** 6)
        if n % 2 == 0:
            found[n] = _operator(kernel.by_parts(G))
    return found


def formula(operator: Operator) -> sp.Expr:
    """In Theta and the D_l, with whole numbers over one denominator."""
    denominator, terms = lcm(*(int(f.denom()) for f in operator.values())), []
    for product, f in operator.items():
        content, primitive = sp.Poly([int(c) for c in (f * denominator).numer().coeffs()[:0:-1]], nt.Theta).primitive()
        terms.append(sp.Mul(content, primitive.as_expr(), *(sp.Symbol(f"D{l}") for l in product)))
    return sp.Mul(sp.Rational(1, denominator), nt.Theta, sp.Add(*terms))


def change(l: int, N: int) -> sp.Expr:
    """D_l in the u_a, where W = x^N - sum_a (-1)^a u_a x^(N-a)."""
    w = [sp.S.One, sp.S.Zero, *(-((-1) ** a) * sp.Symbol(f"u{a}") for a in range(2, N + 1))]
    return sp.Add(*(-((-1) ** (a + l)) * perm(N - a, l) * w[a] * nt.d_du(a + l) for a in range(N - l + 1)))


def written_out(found: Mapping[int, Operator], N: int) -> dict[int, sp.Expr]:
    """With all derivatives to the right of the u_a and Lambda, for as many orders as stay within the limit."""
    changes = {l: change(l, N) for l in range(2, min(N, max(found, default=0)) + 1)}
    ring, written = Ring([nt.Theta], changes.values()), dict[int, sp.Expr]()
    for k, operator in found.items():
        total = ring.lift(0)
        for product, f in operator.items():
            # Theta^n = sum_j S(n, j) Lambda^j (d/dLambda)^j; meanwhile Theta^j stands for the j-th of these.
            stirling = ((c * fmpz.stirling_s2(n, j), j) for n, c in enumerate(f.coeffs()) for j in range(n + 1))
            total += sum(c * ring.lift(nt.Theta) ** j for c, j in stirling) * prod(
                ring.lift(changes[l]) for l in product
            )
            if len(total) > limits.WRITTEN_TERMS:
                return written
        written[k] = ring.to_sympy(total, {nt.Theta: nt.Lambda * nt.d_dLambda})
    return written


def averages(c: Sequence[sp.Expr], order: int) -> dict[int, sp.Expr]:
    """R_n = -(1/n) [x^-1] sum_k O_k chi(x)^(n/N) at Theta = -n/N, expanded at large x, for n = 1..order.

    A product of m of the D_l makes (s)_m chi^(s-m) prod chi^(l) of chi^s. The series are in v = 1/x.
    """
    N, v = len(c) - 1, sp.Dummy()
    ring, R = Ring([v], c[: order + 2]), {}
    x, found = ring.lift(v), {0: {(): fmpq_poly([1])}} | operators(N, order + 1)
    chi = [sum(perm(N - a, l) * ring.lift(c_a) * x**a for a, c_a in enumerate(c[: order + 2])) for l in range(N + 1)]
    powers = [x**0]  # of chi/x^N - 1
    while len(powers) <= (order + 1) // 2:
        powers.append(ring.reduce(powers[-1] * (chi[0] - 1) % x ** (order + 2)))
    for n in range(1, order + 1):
        s, total = fmpq(n, N), 0 * x
        for k, operator in found.items():
            for product, f in operator.items() if k <= n + 1 else ():
                term = sum(
                    prod(s - i for i in range(len(product) + j)) * power / factorial(j)
                    for j, power in enumerate(powers)
                )
                for l in product:
                    term = ring.reduce(term * chi[l] % x ** (n + 2 - k))
                total += f(-s) * (term % x ** (n + 2 - k) // x ** (n + 1 - k))
        R[n] = ring.to_sympy(-total / n)
    return R
