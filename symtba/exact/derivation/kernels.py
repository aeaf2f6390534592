"""Both kernels from the inverse of A(omega), and their expansions at large theta.

Proofs run with N a symbol and x = pi omega/N; a given r is put in afterwards.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import sympy as sp

from symtba.equation import ANY_R, Mathieu, theta
from symtba.exact import notation as nt
from symtba.exact.derivation.steps import Step, a, j, k, l, n, omega, prove, shift, step, total, x
from symtba.exact.derivation.systems import fourier_symbols
from symtba.exact.integrals import cos_pi, mass_factor, sin_pi
from symtba.exact.notation import K, a_prime

_N = sp.Dummy("N", positive=True)
_MOMENTS = 3  # written out for a given r


@cache
def _inverse_entry() -> sp.Expr:
    """(A^-1)_(a,a') for a <= a': the solution from the left times the one from the right, over their Wronskian."""
    diagonal = fourier_symbols(sp.S.Zero)[0].subs(nt.incidence, 0)
    left, right = sp.Lambda(j, sp.sinh(j * x)), sp.Lambda(j, sp.sinh((_N - j) * x))
    prove("sinh solves the rows of A", *(diagonal * f(a) - f(a + 1) - f(a - 1) for f in (left, right)))
    wronskian = sp.sinh(x) * sp.sinh(_N * x)
    prove(
        "A times its inverse is 1", (diagonal * left(a) - left(a - 1)) * right(a) - left(a) * right(a + 1) - wronskian
    )
    return left(a) * right(a_prime) / wronskian


def inverse_at_zero(N: Any) -> sp.Expr:
    """The inverse of the Cartan matrix A(0), for a <= a'."""
    return _inverse_entry().replace(sp.sinh, lambda z: z).subs(_N, N)


def _at_integer_pole(formula: sp.Expr) -> sp.Expr:
    """The residue at omega = i n of a formula with the denominator sinh(N x)."""
    whole = sp.Dummy(integer=True)
    f = (formula * sp.sinh(_N * x)).subs(x, sp.I * sp.pi * whole / _N)
    f = f.replace(lambda z: z.func in (sp.sin, sp.sinh), lambda z: z.func(sp.expand(z.args[0])))
    slope = sp.sinh(sp.pi * omega).diff(omega).subs(omega, sp.I * whole)
    return sp.powsimp(sp.I * f / slope).subs(whole, n)


@cache
def _elementary() -> sp.Expr:
    """K_j, the transform of sinh((N-j) x)/sinh(N x). Its residues obey a three-term recurrence, so they sum up."""
    residue = sp.Lambda(n, _at_integer_pole(sp.sinh((_N - j) * x) / sp.sinh(_N * x)))
    trace = residue(2) / residue(1)
    trace = sp.expand_trig(trace.subs(j, x * _N / sp.pi)).subs(x, sp.pi * j / _N)
    prove("the residues obey a recurrence", residue(0), residue(n + 1) + residue(n - 1) - trace * residue(n))
    return residue(1) / (2 * sp.cosh(theta) - trace)


@cache
def _sine_mode() -> sp.Expr:
    """The transform of 1/A on the eigenvector sin(a k pi/N) of G: two geometric series of poles."""
    angle = sp.pi * k / _N
    eigenvalue = 2 * sp.cos(angle)
    prove("sines are eigenvectors of G", sp.sin((a + 1) * x) + sp.sin((a - 1) * x) - 2 * sp.cos(x) * sp.sin(a * x))
    A = fourier_symbols(sp.S.Zero)[0].subs({nt.incidence: eigenvalue, x: sp.pi * omega / _N})
    residue = (sp.I / A.diff(omega)).subs(omega, sp.I * k)
    poles = (residue * sp.exp(-k * theta) + residue.subs(k, -k) * sp.exp((k - 2 * _N) * theta)) / (
        1 - sp.exp(-2 * _N * theta)
    )
    closed = residue * sp.sinh((_N - k) * theta) / sp.sinh(_N * theta)
    prove("the poles sum to a ratio of sinh", poles - closed)
    return closed


def _in_K(row: Any, column: Any) -> sp.Expr:
    """varphi for row <= column, as a sum of K_j."""
    return total(lambda i: K(column - row + 1 + 2 * i), l, 0, row - 1)


def _fold(formula: sp.Expr, N: int) -> sp.Expr:
    """K_j is odd about j = N."""
    beyond = [f for f in formula.atoms(K) if f.args[0] >= N]
    return formula.xreplace({f: sp.S.Zero if f.args[0] == N else -K(2 * N - f.args[0]) for f in beyond})


def _one_fraction(entry: sp.Expr) -> sp.Expr:
    """Over one denominator and in the cosh(k theta), as Peng and Shu write it, if that is shorter."""

    def multiple_angles(polynomial: sp.Expr) -> sp.Expr:
        z = sp.Dummy()
        laurent = sp.expand(polynomial.subs(sp.cosh(theta), (z + 1 / z) / 2))
        return sp.factor_terms(
            laurent.coeff(z, 0) + sum(2 * laurent.coeff(z, i) * sp.cosh(i * theta) for i in (1, 2, 3))
        )

    top, bottom = map(multiple_angles, sp.together(entry * sp.pi).as_numer_denom())
    prove("one fraction equals the sum", entry - top / (sp.pi * bottom))
    return min(entry, top / (sp.pi * bottom), key=sp.count_ops)


def _matrix_steps(equation: Mathieu) -> Iterator[Step]:
    r, N, al = equation.r, equation.N, shift(equation)

    @cache
    def written(index: sp.Expr) -> sp.Expr:
        angle = sp.pi * j / _N
        return _elementary().xreplace({sp.sin(angle): sin_pi(index / N), sp.cos(angle): cos_pi(index / N)})

    @cache
    def explicit(entry: sp.Expr) -> sp.Expr:
        formula = entry.xreplace({f: written(f.args[0]) for f in entry.atoms(K)})
        return _one_fraction(formula) if r <= 3 and al == 0 else formula

    @cache
    def varphi(row: int, column: int) -> sp.Expr:
        return _fold(_in_K(*sorted((row, column))), N) if 0 < column < N else sp.S.Zero

    def phi(row: int, column: int) -> sp.Expr:
        # 2 cosh(alpha x) sinh((N-j) x) splits in two, so the shifts by alpha move the index of K_j.
        moved = varphi(row, column).replace(K, lambda i: K(i + al) + K(i - al))
        return moved - varphi(row, column + 1) - varphi(row, column - 1)

    text = "The kernels are symmetric about both diagonals. For this rank they are"
    for name, entry in (("varphi", varphi), ("phi", phi)):
        short = sp.ImmutableMatrix([[entry(row, column) for column in range(1, N)] for row in range(1, N)])
        matrix = short.applyfunc(explicit)
        yield step(name, text, sp.Symbol(name), matrix, short=short if r > 3 or al != 0 else None)
        text = ""
    for index in sorted({f.args[0] for f in short.atoms(K)}, key=sp.default_sort_key) if r > 3 and al == 0 else ():
        yield step(f"K_{index}", "", K(index), written(index))


def _moment_steps(equation: Mathieu) -> Iterator[Step]:
    r, N, line = equation.r, equation.N, (theta, -sp.oo, sp.oo)
    text = "So the coefficients at large {} are moments of the {}:"

    def weighted(order: Any) -> sp.Expr:
        return total(lambda i: sin_pi(sp.S(i * order) / N) * nt.L_at(i, theta), a_prime, 1, r)

    for order in [n] if r == ANY_R else range(1, _MOMENTS + 1):
        weights = weighted(order)
        front, weights = (1, weights) if r == ANY_R else sp.factor_terms(weights).as_independent(theta, as_Add=False)
        q = -front * sp.Integral(sp.exp(order * theta) * weights, line) / sp.pi
        mentions = (theta, nt.L_at(a, theta)) if text else ()
        yield step(f"q_moment_{order}", text, nt.q_n(1, order), q, *mentions)
        yield step(f"m_moment_{order}", text := "", nt.m_n(1, order), mass_factor(order, N, equation.b) * q)


def steps(equation: Mathieu) -> Iterator[Step]:
    r, N, al = equation.r, equation.N, shift(equation)
    inverse, here = _inverse_entry(), {_N: N}
    text = "With {}, the inverse of the tridiagonal matrix {} is, for {},"
    mentions = sp.Eq(x, sp.pi * omega / N), nt.A_matrix(omega), a <= a_prime
    yield step("A_inverse", text, nt.A_inverse(a, a_prime), inverse.subs(here), *mentions)

    # Adding one to the upper limit of the sum of K_j adds what it should: at a fixed first index the sum telescopes.
    first, partial = sp.Dummy(), sp.Lambda((j, l), sp.sinh(l * x) * sp.sinh((_N - j - l + 1) * x) / sp.sinh(x))
    one_more = partial(first, l + 1) - partial(first, l) - sp.sinh((_N - first - 2 * l) * x)
    prove("the inverse is a sum of such ratios", one_more, partial(a_prime - a + 1, a) / sp.sinh(_N * x) - inverse)
    text = "It is a sum of terms {}. The residues of each at {} sum to"
    yield step("K", text, K(j), _elementary().subs(here), sp.sinh((N - j) * x) / sp.sinh(N * x), sp.Eq(omega, sp.I * n))
    yield step("varphi_sum", "and so", nt.varphi(a, a_prime, theta), _in_K(a, a_prime))
    neighbours = nt.varphi(a, a_prime + 1, theta) + nt.varphi(a, a_prime - 1, theta)
    shifted = sum(nt.varphi(a, a_prime, theta + sign * sp.I * sp.pi * al / N) for sign in (1, -1))
    text = "The kernel of the TBA follows; terms with an index {} or {} are zero."
    yield step("phi_sum", text, nt.phi(a, a_prime, theta), shifted - neighbours, 0, N)

    angle = sp.pi * k / _N
    mode = 2 / _N * sp.sin(a * angle) * sp.sin(a_prime * angle) * _sine_mode()
    text = "Summing instead over the eigenvectors of {} gives"
    yield step("varphi_modes", text, nt.varphi(a, a_prime, theta), sp.Sum(mode.subs(here), (k, 1, r)), nt.incidence)
    if al == 0:
        factor = sp.sin(angle) * sp.tan(angle / 2) * 2
        eigenvalue = fourier_symbols(al)[1].subs(nt.incidence, 2 * sp.cos(angle))
        prove("the Cartan matrix gives a tangent", factor - eigenvalue)
        yield step("phi_modes", "", nt.phi(a, a_prime, theta), sp.Sum((mode * factor).subs(here), (k, 1, r)))
    if r != ANY_R:
        yield from _matrix_steps(equation)

    coefficient = _at_integer_pole(inverse)
    text = "The coefficient of {} in each kernel is the residue at {}, and is zero where {} divides {}:"
    pole = sp.exp(-n * theta), sp.Eq(omega, sp.I * n), N, n
    yield step("varphi_expansion", text, nt.varphi_n(a, a_prime, n), coefficient.subs(here), *pole)
    yield step("phi_expansion", "", nt.phi_n(a, a_prime, n), mass_factor(n, N, equation.b) * coefficient.subs(here))
    prove("the first row is a plain sine", coefficient.subs(a, 1) - sp.sin(a_prime * n * sp.pi / _N) / sp.pi)
    yield from _moment_steps(equation)
