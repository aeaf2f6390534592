"""The Q-system from the determinants, and from it the Y-system, the masses and the TBA."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symtba.equation import Mathieu, alpha, theta
from symtba.exact import notation as nt
from symtba.exact.derivation.proofs import confirm, prove, term_of
from symtba.exact.derivation.steps import ALPHA, Index, Lines, a, j, k, n, nodes, omega, quoted, say, shift, step, x
from symtba.exact.integrals import leading, mass_factor, potential_integral
from symtba.exact.notation import Q_shifted as Q
from symtba.exact.notation import Y_shifted as Y

CONFIRMED_NODES = 1, 2, 3
_OTHER_L = nt.L_at(nt.a_prime, nt.theta_prime)


class Jacobi(NamedTuple):
    """The three products of Q-functions in the Q-system, which says that outer = inner + sides."""

    outer: sp.Expr
    inner: sp.Expr
    sides: sp.Expr

    @property
    def Y(self) -> sp.Expr:
        return self.inner / self.sides

    @property
    def one_plus_Y(self) -> sp.Expr:
        return self.outer / self.sides


def entry_shift(size: Index, row: Index, column: Index, al: sp.Expr) -> sp.Expr:
    """Return the shift of Q_1 at this place in the determinant."""
    middle = (sp.S(size) + 1) / 2
    return sp.expand((1 + al) * (row - middle) + (1 - al) * (column - middle))


def jacobi(al: sp.Expr) -> Jacobi:
    """Return Jacobi's identity for the determinant of size a + 1, with each minor recognised as a Q-function."""

    def minor(size: sp.Expr, row: int, column: int) -> sp.Expr:
        offset = sp.expand(entry_shift(a + 1, j + row, k + column, al) - entry_shift(size, j, k, al))
        prove("a minor is a shifted determinant", offset.diff(j), offset.diff(k), offset.diff(a))
        return Q(size, offset)

    outer = minor(a, 1, 1) * minor(a, 0, 0)
    inner = minor(a, 1, 0) * minor(a, 0, 1)
    sides = minor(a + 1, 0, 0) * minor(a - 1, 1, 1)
    return Jacobi(outer, inner, sides)


def moved(formula: sp.Expr, node: Index, by: Index) -> sp.Expr:
    """Add `node` to the node of every Q-function, and `by` to its shift."""
    return formula.replace(Q, lambda i, s: Q(i + node, sp.expand(s + by)))


def logarithm(product: sp.Expr, term: Callable[[sp.Expr, sp.Expr], sp.Expr]) -> sp.Expr:
    """Return the logarithm of a product of Q-functions, where log Q_i^[s] is term(i - a, s)."""
    return sp.Add(*(power * term(f.args[0] - a, f.args[1]) for f, power in product.as_powers_dict().items()))


def y_system(al: sp.Expr) -> sp.Expr:
    """Return Y^[+1] Y^[-1] as a product of factors 1 + Y and 1 + 1/Y, whose powers follow from a linear system."""
    system = jacobi(al)
    factors = {1 + Y(a, s): moved(system.one_plus_Y, 0, s) for s in (al, -al)}
    factors |= {1 + 1 / Y(a + d, 0): moved(system.outer / system.inner, d, 0) for d in (1, -1)}
    powers = sp.symbols(f"x:{len(factors)}")
    target = moved(system.Y, 0, 1) * moved(system.Y, 0, -1)
    balance = logarithm(target, Q) - sum(p * logarithm(f, Q) for p, f in zip(powers, factors.values()))
    (solution,) = sp.linsolve([balance.diff(f) for f in balance.atoms(Q)], powers)
    return sp.Mul(*(f**p for f, p in zip(factors, solution)))


def determinant(entry: sp.Expr, size: int) -> sp.Expr:
    """Return the determinant that has this entry in the row j and the column k, where a is its size."""
    matrix = sp.Matrix(size, size, lambda row, column: entry.subs({a: size, j: row + 1, k: column + 1}))
    return matrix.replace(Q, lambda i, by: Q(i, sp.expand(by))).det(method="laplace")


def confirm_determinants(system: sp.Expr, Q_a: Callable[[int], sp.Expr]) -> None:
    """Put each Q_a, as a function of Q_1, into a Q-system that has all its terms on one side."""
    for node in CONFIRMED_NODES:
        in_Q_1 = system.subs(a, node).replace(Q, lambda i, by: moved(Q_a(int(i)), 0, by))
        confirm("the determinants obey the Q-system", in_Q_1, sp.S.Zero)


def system_steps(equation: Mathieu) -> Lines:
    al, N = shift(equation), equation.N
    if equation.b != 1:
        yield say("The coupling enters through the number")
        yield step("alpha", ALPHA, sp.radsimp(alpha(equation.b)))
    text = (
        "We write {} for {}, and leave out a shift that is zero. In the determinant for {}, the row {} and the column "
        "{} have the entry"
    )
    yield say(text, Q(a, x), nt.Q_at(a, theta + sp.I * sp.pi * x / N), Q(a, 0), j, k)
    entry = Q(1, entry_shift(a, j, k, al))
    yield quoted(step("entries", sp.Symbol("D_jk"), entry))

    system = jacobi(al)
    left, right = system.outer, system.inner + system.sides
    confirm_determinants(left - right, lambda size: determinant(entry, size))
    text = (
        "Take the determinant of size {}, and strike out its first or last row and column. These minors are shifted "
        "determinants of the same kind. Jacobi's identity between them is the Q-system,"
    )
    yield say(text, a + 1)
    yield step("Q_system", left, right, relation="==")
    yield say(
        "The Y-function {} is the ratio of the two terms on the right, and its shifts are written likewise:",
        nt.Y_at(a, theta),
    )
    yield step("Y", Y(a, 0), system.Y)
    product = system.sides * (1 + Y(a, 0))
    prove("this is the Q-system again", product.subs(Y(a, 0), system.Y) - right)
    yield say("With it the Q-system is a product,")
    yield step("Q_system_product", left, product, relation="==")
    text = (
        "So {} and {} are ratios of Q-functions too. Eliminating these gives the Y-system, in which {} and {} are zero:"
    )
    yield say(text, 1 + Y(a, 0), 1 + 1 / Y(a, 0), 1 / Y(0, 0), 1 / Y(N, 0))
    yield step("Y_system", Y(a, 1) * Y(a, -1), y_system(ALPHA).subs(ALPHA, al), relation="==")


def _growth(product: sp.Expr, q: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """Return the order e^(-n theta) of -log of the product, with x = n pi/N. The imaginary parts cancel."""
    return logarithm(product, lambda d, s: q(a + d) * sp.cos(s * x))


def mass_steps(equation: Mathieu) -> Lines:
    N, b = sp.S(equation.N), equation.b
    system = jacobi(ALPHA)
    text = (
        "At large {} the Y-functions vanish faster than any power of {}. The logarithm of the Q-system is then linear. "
        "Its leading order, with {} and {}, is"
    )
    yield say(text, theta, sp.exp(-theta), sp.Eq(nt.q_a(0), 0), sp.Eq(nt.q_a(N), 0))
    recurrence = _growth(system.one_plus_Y, nt.q_a)
    yield step("q_recurrence", recurrence.subs(x, sp.pi / N), 0, relation="==")

    profile = sp.Lambda(j, sp.sin(j * x) / sp.sin(x))
    prove("sines solve the recurrence", recurrence.replace(nt.q_a, profile), profile(0), profile(1) - 1)
    prove("they vanish at the other end", profile(N).subs(x, sp.pi / N))
    yield say(
        "The order {} gives the same recurrence with the angle {}. Its solution that vanishes at both ends is",
        sp.exp(-n * theta),
        n * sp.pi / N,
    )
    yield step("q_nodes", nt.q_n(a, n), profile(a).subs(x, n * sp.pi / N) * nt.q_n(1, n))

    in_epsilon = _growth(system.Y, profile).xreplace({ALPHA: alpha(b)})
    m_n = mass_factor(n, N, b) * nt.q_n(a, n)
    confirm("this is the mass factor", m_n.subs(nt.q_n(a, n), profile(a)).subs(n, x * N / sp.pi), in_epsilon)
    yield say("The definition of {} turns this into", Y(a, 0))
    yield step("m_nodes", nt.m_n(a, n), m_n)

    mass = _growth(system.Y, nt.q_a).subs(x, sp.pi / N).subs(ALPHA, shift(equation))
    yield say("The leading terms are the case {}. There the definition says that the mass is", sp.Eq(n, -1))
    yield step("m_from_q", nt.m_a(a), mass)
    of_masses = recurrence.replace(nt.q_a, nt.m_a).subs(x, sp.pi / N)
    in_sines = of_masses.replace(nt.m_a, sp.Lambda(a, mass)).replace(nt.q_a, profile).subs(x, sp.pi / N)
    confirm("the masses obey the recurrence", in_sines, sp.S.Zero)
    yield say("so the masses obey the same recurrence,")
    yield step("m_recurrence", of_masses, 0, relation="==")

    q_1 = -potential_integral(-1 / N, b)
    yield say("With {} from the integral of the leading WKB term, the solutions are", nt.q_a(1))
    for node, ending in nodes(equation):
        if node == a:
            q = profile(a).subs(x, sp.pi / N) * q_1
            m = mass_factor(-1, N, b) * q
        else:
            q, m = leading(node, equation.N, b)
        here = {a: sp.S(node), x: -sp.pi / N}
        confirm("these are the leading terms", q, profile(a).xreplace(here) * q_1)
        confirm("these are the masses", m, in_epsilon.xreplace(here) * q_1)
        yield step(f"q{ending}", nt.q_a(node), q)
        yield step(f"m{ending}", nt.m_a(node), m)


def fourier_symbols(al: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return A and B, the matrices that turn log Q into log(1 + Y) and into log Y.

    They are written in x = pi omega/N and the incidence matrix of the nodes.
    """

    def term(d: sp.Expr, s: sp.Expr) -> sp.Expr:  # shifts come in pairs +-s, and so do the neighbours
        return nt.incidence / 2 if d else sp.cosh(s * x)

    system = jacobi(al)
    return logarithm(system.one_plus_Y, term), logarithm(system.Y, term)


def convolved(kernel: sp.FunctionClass, r: Index, f: sp.Expr = _OTHER_L) -> sp.Expr:
    """Return the convolution of a kernel with a function f of a' and theta', summed over the nodes."""
    integrand = kernel(a, nt.a_prime, theta - nt.theta_prime) * f
    return sp.Sum(sp.Integral(integrand, (nt.theta_prime, -sp.oo, sp.oo)), (nt.a_prime, 1, r))


def integral_equations(equation: Mathieu) -> tuple[sp.Expr, sp.Expr]:
    """Return the right sides of the equations for -log Q_a and for eps_a."""
    minus_log_Q = nt.q_a(a) * sp.exp(theta) - convolved(nt.varphi, equation.r)
    epsilon = nt.m_a(a) * sp.exp(theta) - convolved(nt.phi, equation.r)
    A, B = fourier_symbols(ALPHA)

    def transform(right: sp.Expr, drive: sp.Expr) -> sp.Expr:
        """Return the Fourier transform of what is left beside the driving term, over that of L."""
        product = term_of(right - drive * sp.exp(theta)).replace(nt.L_at, lambda *_: sp.S.One)
        return product.replace(nt.varphi, lambda *_: 1 / A).replace(nt.phi, lambda *_: B / A)

    log_Q = -transform(minus_log_Q, nt.q_a(a))
    prove("the equations solve the Q-system", A * log_Q - 1, B * log_Q + transform(epsilon, nt.m_a(a)))
    return minus_log_Q, epsilon


def _logarithm_of_y_system(equation: Mathieu) -> tuple[sp.Expr, sp.Expr]:
    """Return both sides of minus its logarithm, in the eps_a and L_a."""
    system = y_system(ALPHA).subs(ALPHA, shift(equation))

    def at(f: sp.FunctionClass, Y_a: sp.Expr) -> sp.Expr:
        node, by = Y_a.args
        return f(node, theta + sp.I * sp.pi * by / equation.N)

    right = sp.S.Zero
    for factor, power in system.as_powers_dict().items():
        (Y_a,) = factor.atoms(Y)
        right -= power * (at(nt.L_at, Y_a) + (0 if factor == 1 + Y_a else at(nt.epsilon_at, Y_a)))
    in_epsilon = system.replace(Y, lambda *place: sp.exp(-at(nt.epsilon_at, Y(*place))))
    written_out = right.replace(nt.L_at, lambda *place: sp.log(1 + sp.exp(-nt.epsilon_at(*place))))
    confirm("this is the logarithm of the Y-system", sp.exp(-written_out), in_epsilon)
    return at(nt.epsilon_at, Y(a, 1)) + at(nt.epsilon_at, Y(a, -1)), right


def tba_steps(equation: Mathieu) -> Lines:
    A, B = (f.subs(x, sp.pi * omega / equation.N) for f in fourier_symbols(shift(equation)))
    minus_log_Q, epsilon = integral_equations(equation)
    yield say(
        "We define the pseudoenergy {} and the function", sp.Eq(nt.epsilon_at(a, theta), -sp.log(nt.Y_at(a, theta)))
    )
    yield step("L", nt.L_at(a, theta), sp.log(1 + sp.exp(-nt.epsilon_at(a, theta))))
    text = "For the nodes {} and {} we leave out both of these. Then the logarithm of the Y-system is"
    yield say(text, 0, equation.N)
    yield step("epsilon_system", *_logarithm_of_y_system(equation), relation="==")
    text = (
        "The logarithm of the Q-system gives {} as a sum of shifts of {}. Let {} be the Fourier variable of {}, and {} "
        "the matrix that joins neighbouring nodes. In Fourier space that sum is a multiplication by"
    )
    yield say(text, nt.L_at(a, theta), sp.log(nt.Q_at(a, theta)), omega, theta, nt.incidence)
    yield step("A", nt.A_matrix(omega), A)
    text = (
        "We assume that no Q-function vanishes within {} of the real axis, as is the case for real roots. Let {} be "
        "the kernel whose Fourier transform is the inverse of this matrix. The growing term {} is a zero mode of the "
        "sum, and is added to the solution:"
    )
    yield say(text, sp.pi / equation.N, nt.varphi(a, nt.a_prime, theta), nt.q_a(a) * sp.exp(theta))
    yield step("Q_equation", -sp.log(nt.Q_at(a, theta)), minus_log_Q, relation="==")
    text = "The logarithm of {} is another sum of shifts. It turns that kernel into {}, whose Fourier transform is"
    yield say(text, Y(a, 0), nt.phi(a, nt.a_prime, theta))
    yield step("phi_fourier", nt.phi_tilde(omega), B / A, short=B / nt.A_matrix(omega))
    yield say("and it turns the equation into the TBA,")
    yield step("TBA", nt.epsilon_at(a, theta), epsilon, relation="==")
