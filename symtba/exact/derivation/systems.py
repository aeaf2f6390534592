"""The Q-system from the determinants, and from it the Y-system, the masses and the TBA."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from symtba.equation import Mathieu, alpha, theta
from symtba.exact import notation as nt
from symtba.exact.derivation.steps import ALPHA, Step, a, j, k, n, nodes, omega, prove, shift, step, x
from symtba.exact.integrals import leading, mass_factor, potential_integral
from symtba.exact.notation import Q_shifted as Q
from symtba.exact.notation import Y_shifted as Y


def _entry_shift(size: Any, row: Any, column: Any, al: sp.Expr) -> sp.Expr:
    middle = (sp.S(size) + 1) / 2
    return sp.expand((1 + al) * (row - middle) + (1 - al) * (column - middle))


def jacobi(al: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The three products in Jacobi's identity for the determinant of size a + 1, each minor recognised as a Q."""

    def minor(size: sp.Expr, row: int, column: int) -> sp.Expr:
        offset = sp.expand(_entry_shift(a + 1, j + row, k + column, al) - _entry_shift(size, j, k, al))
        prove("a minor is a shifted determinant", offset.diff(j), offset.diff(k), offset.diff(a))
        return Q(size, offset)

    return minor(a, 1, 1) * minor(a, 0, 0), minor(a, 1, 0) * minor(a, 0, 1), minor(a + 1, 0, 0) * minor(a - 1, 1, 1)


def moved(formula: sp.Expr, node: Any, by: Any) -> sp.Expr:
    return formula.replace(Q, lambda i, s: Q(i + node, sp.expand(s + by)))


def logarithm(product: sp.Expr, term: Callable[[sp.Expr, sp.Expr], sp.Expr]) -> sp.Expr:
    """The logarithm of a product of Q's, where log Q_i^[s] is term(i - a, s)."""
    return sp.Add(*(power * term(f.args[0] - a, f.args[1]) for f, power in product.as_powers_dict().items()))


def _y_system(al: sp.Expr) -> sp.Expr:
    """Y^[+1] Y^[-1] as a product of factors 1 + Y and 1 + 1/Y, whose powers follow from a linear system."""
    outer, inner, sides = jacobi(al)
    factors = {1 + Y(a, s): moved(outer / sides, 0, s) for s in (al, -al)}
    factors |= {1 + 1 / Y(a + d, 0): moved(outer / inner, d, 0) for d in (1, -1)}
    powers = sp.symbols(f"x:{len(factors)}")
    target = moved(inner / sides, 0, 1) * moved(inner / sides, 0, -1)
    balance = logarithm(target, Q) - sum(p * logarithm(f, Q) for p, f in zip(powers, factors.values()))
    (solution,) = sp.linsolve([balance.diff(f) for f in balance.atoms(Q)], powers)
    return sp.Mul(*(f**p for f, p in zip(factors, solution)))


def system_steps(equation: Mathieu) -> Iterator[Step]:
    al, N = shift(equation), equation.N
    if equation.b != 1:
        yield step("alpha", "The coupling enters through", ALPHA, sp.radsimp(alpha(equation.b)))
    text = "Write {} for {}. Then {} is the determinant of size {} with the entries"
    mentions = Q(a, x), nt.Q_at(a, theta + sp.I * sp.pi * x / N), Q(a, 0), a
    yield step("entries", text, sp.Symbol("D_jk"), Q(1, _entry_shift(a, j, k, al)), *mentions)
    outer, inner, sides = jacobi(al)
    determinant = sp.Matrix(2, 2, lambda row, column: Q(1, _entry_shift(2, row + 1, column + 1, al))).det()
    prove(
        "Jacobi's identity holds for a = 1", (outer - inner - sides).subs(a, 1).subs({Q(0, 0): 1, Q(2, 0): determinant})
    )
    text = "Its minors are shifted determinants of the same kind, so Jacobi's identity is the Q-system, with {} and {}:"
    yield step("Q_system", text, outer, inner + sides, sp.Eq(Q(0, 0), 1), sp.Eq(Q(N, 0), 1), relation="==")
    yield step("Y", "Define", Y(a, 0), inner / sides)
    text = "By the Q-system {} and {} are products of Q-functions too. Matching the powers gives the Y-system,"
    right = _y_system(ALPHA).subs(ALPHA, al)
    yield step("Y_system", text, Y(a, 1) * Y(a, -1), right, 1 + Y(a, 0), 1 + 1 / Y(a, 0), relation="==")


def mass_steps(equation: Mathieu) -> Iterator[Step]:
    N, b = equation.N, equation.b
    outer, inner, sides = jacobi(ALPHA)

    def growth(product: sp.Expr, q: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """Its -log at the order e^(-n theta), with x = n pi/N. The imaginary parts cancel."""
        return logarithm(product, lambda d, s: q(a + d) * sp.cos(s * x))

    relation = growth(outer / sides, nt.q_a).subs(x, sp.pi / N)
    text = "At large {} the Y-functions vanish. With {} the Q-system then gives, with {} and {},"
    mentions = theta, sp.Eq(-sp.log(Q(a, 0)), nt.q_a(a) * sp.exp(theta)), sp.Eq(nt.q_a(0), 0), sp.Eq(nt.q_a(N), 0)
    yield step("q_recurrence", text, relation, 0, *mentions, relation="==")
    profile = sp.Lambda(j, sp.sin(j * x) / sp.sin(x))
    prove("sines solve the recurrence", growth(outer / sides, profile))
    yield step("q_nodes", "Sines solve this, and likewise at each order {}:", nt.q_n(a, n),
               profile(a).subs(x, n * sp.pi / N) * nt.q_n(1, n), sp.exp(-n * theta))  # fmt: skip
    ratio = growth(inner / sides, profile) / profile(a)
    prove(
        "this is the mass factor",
        ratio
        - mass_factor(x / sp.pi, 1, sp.sqrt((1 - ALPHA) / (1 + ALPHA))).replace(sp.cos, lambda z: sp.cos(sp.cancel(z))),
    )
    yield step("m_nodes", "The definition of {} then gives", nt.m_n(a, n), mass_factor(n, N, b) * nt.q_n(a, n), Y(a, 0))
    text = "The leading terms are the case {}:"
    for node, ending in nodes(equation):
        if node == a:
            q = -profile(a).subs(x, sp.pi / N) * potential_integral(-1 / N, b)
            m = mass_factor(-1, N, b) * q
        else:
            q, m = leading(node, N, b)
        yield step(f"q{ending}", text, nt.q_a(node), q, *([sp.Eq(n, -1)] if text else []))
        yield step(f"m{ending}", text := "", nt.m_a(node), m)


def fourier_symbols(al: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """How log(1 + Y) and log Y act on log Q, in x = pi omega/N and the incidence matrix of A_r."""
    outer, inner, sides = jacobi(al)

    def term(d: sp.Expr, s: sp.Expr) -> sp.Expr:  # shifts come in pairs +-s, and so do the neighbours
        return nt.incidence / 2 if d else sp.cosh(s * x)

    return logarithm(outer / sides, term), logarithm(inner / sides, term)


def convolved(kernel: sp.FunctionClass, L: sp.FunctionClass, r: Any) -> sp.Expr:
    integrand = kernel(a, nt.a_prime, theta - nt.theta_prime) * L(nt.a_prime, nt.theta_prime)
    return sp.Sum(sp.Integral(integrand, (nt.theta_prime, -sp.oo, sp.oo)), (nt.a_prime, 1, r))


def tba_steps(equation: Mathieu) -> Iterator[Step]:
    r = equation.r
    A, B = (f.subs(x, sp.pi * omega / equation.N) for f in fourier_symbols(shift(equation)))
    yield step("L", "Put {} and", nt.L_at(a, theta), sp.log(1 + sp.exp(-nt.epsilon_at(a, theta))),
               sp.Eq(nt.epsilon_at(a, theta), -sp.log(nt.Y_at(a, theta))))  # fmt: skip
    text = "In Fourier space the Q-system says that {} is a matrix times {}. With the incidence matrix {} of the nodes,"
    yield step("A", text, nt.A_matrix(omega), A, nt.L_at(a, theta), sp.log(nt.Q_at(a, theta)), nt.incidence)
    right = nt.q_a(a) * sp.exp(theta) - convolved(nt.varphi, nt.L_at, r)
    yield step("Q_equation", "Its inverse is the kernel in", -sp.log(nt.Q_at(a, theta)), right, relation="==")
    text = "The definition of {} multiplies it by another matrix,"
    yield step("phi_fourier", text, nt.phi_tilde(omega), B / A, Y(a, 0), short=B / nt.A_matrix(omega))
    right = nt.m_a(a) * sp.exp(theta) - convolved(nt.phi, nt.L_at, r)
    yield step("TBA", "and gives the TBA equations", nt.epsilon_at(a, theta), right, relation="==")
