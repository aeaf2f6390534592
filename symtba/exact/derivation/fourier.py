"""The inverse of A(omega), and its Fourier transform by residues, with N a symbol and x = pi omega/N."""

from functools import cache

import sympy as sp

from symtba.equation import Mathieu, theta
from symtba.exact import notation as nt
from symtba.exact.derivation.proofs import prove
from symtba.exact.derivation.steps import Index, a, j, k, l, n, omega, shift, total, x
from symtba.exact.derivation.systems import fourier_symbols
from symtba.exact.notation import K, a_prime

ANY_N = sp.Dummy("N", positive=True)
_ELEMENTARY = sp.Lambda(j, sp.sinh((ANY_N - j) * x) / sp.sinh(ANY_N * x))  # the Fourier transform of K_j


def on_mode(matrix: sp.Expr, angle: sp.Expr) -> sp.Expr:
    """Return the eigenvalue of a function of the incidence matrix on the vector sin(a angle)."""
    eigenvalue = 2 * sp.cos(x)
    prove("sines are eigenvectors of G", sp.sin((a + 1) * x) + sp.sin((a - 1) * x) - eigenvalue * sp.sin(a * x))
    return matrix.subs(nt.incidence, eigenvalue.subs(x, angle))


@cache
def inverse_entry() -> sp.Expr:
    """Return (A^-1)_(a,a') for a <= a': the solution from the left times that from the right, over their Wronskian."""
    diagonal = fourier_symbols(sp.S.Zero)[0].subs(nt.incidence, 0)
    from_left, from_right = sp.sinh(a * x), sp.sinh((ANY_N - a_prime) * x)
    wronskian = sp.sinh(x) * sp.sinh(ANY_N * x)
    entry = sp.Lambda((a, a_prime), from_left * from_right / wronskian)
    above = diagonal * entry(a, a_prime) - entry(a + 1, a_prime) - entry(a - 1, a_prime)
    below = diagonal * entry(a, a_prime) - entry(a, a_prime + 1) - entry(a, a_prime - 1)
    on_diagonal = diagonal * entry(a, a) - entry(a - 1, a) - entry(a, a + 1)
    prove("A times its inverse is 1", above, below, on_diagonal - 1, entry(0, a_prime), entry(a, ANY_N))
    return entry(a, a_prime)


def inverse_at_zero(N: Index) -> sp.Expr:
    """Return the inverse of the Cartan matrix A(0), for a <= a'."""
    return inverse_entry().replace(sp.sinh, lambda z: z).subs(ANY_N, N)


def sum_rules(equation: Mathieu) -> tuple[sp.Expr, sp.Expr]:
    """Return the integrals of phi and of theta phi, as multiples of the unit matrix, from its Fourier transform."""
    A, B = (f.subs(x, sp.pi * omega / equation.N) for f in fourier_symbols(shift(equation)))
    integral, first_moment = (sp.cancel(f.subs(omega, 0)) for f in (B / A, sp.I * (B / A).diff(omega)))
    prove("the sum rules are multiples of the unit matrix", *(f.diff(nt.incidence) for f in (integral, first_moment)))
    return integral, first_moment


def large_theta_term(transform: sp.Expr) -> sp.Expr:
    """Return the coefficient of e^(-n theta) in a kernel whose transform has the denominator sinh(N x).

    It is i times the residue at omega = i n.
    """
    whole = sp.Dummy(integer=True)
    top = (transform * sp.sinh(ANY_N * x)).subs(x, sp.I * sp.pi * whole / ANY_N)
    top = top.replace(lambda z: z.func in (sp.sin, sp.sinh), lambda z: z.func(sp.expand(z.args[0])))
    slope = sp.sinh(sp.pi * omega).diff(omega).subs(omega, sp.I * whole)
    return sp.powsimp(sp.I * top / slope).subs(whole, n)


@cache
def first_row() -> sp.Expr:
    """Return the coefficient of e^(-n theta) in varphi_(1,a')."""
    coefficient = sp.sin(a_prime * n * sp.pi / ANY_N) / sp.pi
    prove("the first row is a plain sine", large_theta_term(inverse_entry()).subs(a, 1) - coefficient)
    return coefficient


@cache
def elementary_residue() -> sp.Lambda:
    """Return the coefficient of e^(-n theta) in K_j."""
    return sp.Lambda(n, large_theta_term(_ELEMENTARY(j)))


@cache
def elementary_kernel() -> sp.Expr:
    """Return K_j. Its residues obey a recurrence of three terms, so their series sums to one fraction."""
    residue = elementary_residue()
    trace = residue(2) / residue(1)
    trace = sp.expand_trig(trace.subs(j, x * ANY_N / sp.pi)).subs(x, sp.pi * j / ANY_N)
    prove("the residues obey a recurrence", residue(0), residue(n + 1) + residue(n - 1) - trace * residue(n))
    kernel = residue(1) / (2 * sp.cosh(theta) - trace)
    w = sp.exp(-theta)
    prove("this is the sum of their series", kernel * (1 - trace * w + w**2) - residue(1) * w)
    return kernel


def in_elementary_kernels(row: Index, column: Index) -> sp.Expr:
    """Return varphi for row <= column, as a sum of K_j."""
    return total(lambda i: K(column - row + 1 + 2 * i), l, 0, row - 1)


@cache
def varphi_sum() -> sp.Expr:
    """Return that sum for any two nodes. In Fourier space it telescopes."""
    written = in_elementary_kernels(a, a_prime)
    ((_, low, high),) = written.limits
    first = a_prime - a + 1
    before = sp.Lambda(l, sp.sinh(l * x) * _ELEMENTARY(first + l - 1) / sp.sinh(x))  # the sum of the first l terms
    one_more = before(l + 1) - before(l) - written.function.replace(K, _ELEMENTARY)
    prove("the inverse is a sum of such ratios", one_more, before(high + 1) - before(low) - inverse_entry())
    return written


@cache
def varphi_mode() -> sp.Expr:
    """Return the term of varphi_(a,a') for the eigenvector sin(a k pi/N). Its poles make two geometric series."""
    angle = sp.pi * k / ANY_N
    A = on_mode(fourier_symbols(sp.S.Zero)[0].subs(x, sp.pi * omega / ANY_N), angle)
    residue = (sp.I / A.diff(omega)).subs(omega, sp.I * k)
    first_poles = residue * sp.exp(-k * theta) + residue.subs(k, -k) * sp.exp((k - 2 * ANY_N) * theta)
    closed = residue * sp.sinh((ANY_N - k) * theta) / sp.sinh(ANY_N * theta)
    prove("the poles sum to a ratio of sinh", first_poles / (1 - sp.exp(-2 * ANY_N * theta)) - closed)
    mode = 2 / ANY_N * sp.sin(a * angle) * sp.sin(a_prime * angle) * closed
    far_right = mode.replace(sp.sinh, sp.exp) * sp.exp(k * theta)
    prove("the eigenvectors are normalised", far_right - large_theta_term(inverse_entry()).subs(n, k))
    return mode
