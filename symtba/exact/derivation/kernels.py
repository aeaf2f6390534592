"""Both kernels for any rank, their matrices at a given one, and their expansions at large theta."""

from functools import cache, partial

import sympy as sp

from symtba.equation import Mathieu, alpha, has_any_rank, theta
from symtba.exact import notation as nt
from symtba.exact.derivation import fourier
from symtba.exact.derivation.fourier import ANY_N
from symtba.exact.derivation.proofs import confirm, prove, term_of
from symtba.exact.derivation.steps import ALL_THETA, Index, Lines, a, j, k, n, omega, say, shift, step, total, x
from symtba.exact.derivation.systems import fourier_symbols, integral_equations, jacobi, logarithm
from symtba.exact.integrals import cos_pi, mass_factor, sin_pi
from symtba.exact.notation import K, a_prime
from symtba.reading.settings import ANY_R

_MOMENTS = 3  # so many are written out for a given r
_HIGHEST_WRITTEN_OUT = 3  # above this rank the matrices are shown in the K_j


def _fold(formula: sp.Expr, N: int) -> sp.Expr:
    """Bring every index below N. K_j is odd about j = N."""
    beyond = [f for f in formula.atoms(K) if f.args[0] >= N]
    return formula.xreplace({f: sp.S.Zero if f.args[0] == N else -K(2 * N - f.args[0]) for f in beyond})


def _in_multiple_angles(polynomial: sp.Expr) -> sp.Expr:
    """Write a polynomial in cosh(theta) as a sum of the cosh(k theta)."""
    z = sp.Dummy()
    laurent = sp.expand(polynomial.subs(sp.cosh(theta), (z + 1 / z) / 2))
    waves = (2 * laurent.coeff(z, i) * sp.cosh(i * theta) for i in range(1, _HIGHEST_WRITTEN_OUT + 1))
    return sp.factor_terms(laurent.coeff(z, 0) + sum(waves))


def _one_fraction(entry: sp.Expr) -> sp.Expr:
    """Put the entry over one denominator, as Peng and Shu do, if that is shorter."""
    top, bottom = map(_in_multiple_angles, sp.together(entry * sp.pi).as_numer_denom())
    return min(entry, top / (sp.pi * bottom), key=sp.count_ops)


def _phi_sum(equation: Mathieu) -> sp.Expr:
    """Return phi_(a,a') in terms of varphi, as log Y is in terms of log Q."""

    def term(node: sp.Expr, by: sp.Expr) -> sp.Expr:
        return nt.varphi(a, a_prime + node, theta + sp.I * sp.pi * by / equation.N)

    return logarithm(jacobi(shift(equation)).Y, term)


def _confirm_matrices(equation: Mathieu, varphi: sp.ImmutableMatrix, phi: sp.ImmutableMatrix) -> None:
    """Compare the printed matrices with the sum over the eigenvectors, in one combination of all their entries."""
    N = equation.N
    left = sp.Matrix([sp.symbols(f"left1:{N}")])
    right = sp.Matrix(sp.symbols(f"right1:{N}"))
    mode = fourier.varphi_mode().subs(ANY_N, N)
    shape = mode.subs(a_prime, a) / sp.sin(sp.pi * a * k / N) ** 2  # all but the two sines

    def on_eigenvector(vector: sp.Matrix, i: int) -> sp.Expr:
        return sp.Add(*(entry * sin_pi(sp.Rational(node * i, N)) for node, entry in enumerate(vector, 1)))

    from_varphi, from_phi = [], []
    for i in range(1, N):
        weight = on_eigenvector(left, i) * on_eigenvector(right, i)
        kernel = sp.Lambda(theta, shape.subs(k, i))
        turn = sp.I * sp.pi * shift(equation) / N
        neighbours = fourier.on_mode(nt.incidence, sp.pi * i / N) * kernel(theta)
        from_varphi.append(weight * kernel(theta))
        from_phi.append(weight * (kernel(theta + turn) + kernel(theta - turn) - neighbours))
    for matrix, terms in ((varphi, from_varphi), (phi, from_phi)):
        entries = [left[row] * matrix[row, column] * right[column] for row in range(N - 1) for column in range(N - 1)]
        confirm("the matrix is the sum over the eigenvectors", sp.Add(*entries), sp.Add(*terms))


def _matrix_steps(equation: Mathieu) -> Lines:
    N, al = equation.N, shift(equation)
    written_out = equation.r <= _HIGHEST_WRITTEN_OUT and al == 0

    @cache
    def elementary(index: sp.Expr) -> sp.Expr:
        angle = sp.pi * j / ANY_N
        values = {sp.sin(angle): sin_pi(index / N), sp.cos(angle): cos_pi(index / N)}
        return fourier.elementary_kernel().xreplace(values)

    @cache
    def explicit(entry: sp.Expr) -> sp.Expr:
        formula = entry.xreplace({f: elementary(f.args[0]) for f in entry.atoms(K)})
        return _one_fraction(formula) if written_out else formula

    @cache
    def varphi(row: int, column: int) -> sp.Expr:
        if not 0 < column < N:
            return sp.S.Zero
        return _fold(fourier.in_elementary_kernels(*sorted((row, column))), N)

    def phi(row: int, column: int) -> sp.Expr:
        # 2 cosh(alpha x) sinh((N-j) x) splits in two, so the shifts by alpha move the index of K_j.
        shifted = varphi(row, column).replace(K, lambda i: K(i + al) + K(i - al))
        return shifted - varphi(row, column + 1) - varphi(row, column - 1)

    in_K = {}
    for name, entry in (("varphi", varphi), ("phi", phi)):
        in_K[name] = sp.ImmutableMatrix([[entry(row, column) for column in range(1, N)] for row in range(1, N)])
    matrices = {name: short.applyfunc(explicit) for name, short in in_K.items()}
    _confirm_matrices(equation, **matrices)
    if equation.r == 1:
        yield say("With one node there is one kernel of each kind:")
    else:
        yield say(
            "As matrices in the nodes, the two kernels are symmetric about both diagonals. For this rank they are"
        )
    for name, matrix in matrices.items():
        yield step(name, sp.Symbol(name), matrix, short=None if written_out else in_K[name])
    if al == 0 and not written_out:
        yield say("where")
        for index in sorted(f.args[0] for f in in_K["phi"].atoms(K)):
            yield step(f"K_{index}", K(index), elementary(index))


def _mode_steps(equation: Mathieu) -> Lines:
    r, N = equation.r, equation.N
    mode = fourier.varphi_mode()
    text = "The eigenvectors of {} are the sines {}. Expanding in them gives another form,"
    yield say(text, nt.incidence, sp.sin(sp.pi * a * k / N))
    yield step("varphi_modes", nt.varphi(a, a_prime, theta), sp.Sum(mode.subs(ANY_N, N), (k, 1, r)))
    if shift(equation) == 0:
        angle = sp.pi * k / ANY_N
        phi_mode = mode * sp.sin(angle) * sp.tan(angle / 2) * 2
        _, B = fourier_symbols(sp.S.Zero)
        prove("the Cartan matrix gives a tangent", phi_mode / mode - fourier.on_mode(B, angle))
        yield step("phi_modes", nt.phi(a, a_prime, theta), sp.Sum(phi_mode.subs(ANY_N, N), (k, 1, r)))


def _B_at_order(equation: Mathieu, order: Index) -> sp.Expr:
    """Return the ratio of the terms e^(-order theta) in phi and in varphi, which is B at the pole on its mode."""
    angle = sp.pi * order / equation.N
    _, B = fourier_symbols(alpha(equation.b))
    return fourier.on_mode(B.subs(x, sp.I * angle), angle)


def moment_integrand(equation: Mathieu) -> sp.Expr:
    """Return the term of the node a' in the integrand of q_1^(n), from the equation for -log Q_1 at large theta."""
    minus_log_Q, _ = integral_equations(equation)
    convolution = term_of(minus_log_Q).subs(nt.q_a(a), 0)
    expanded = convolution.replace(nt.varphi, lambda _, __, z: fourier.first_row() * sp.exp(-n * z))
    coefficient = sp.powsimp(expanded * sp.exp(n * theta)).replace(sp.exp, lambda z: sp.exp(sp.expand(z)))
    return coefficient.subs({nt.theta_prime: theta, ANY_N: equation.N})


def _moment(equation: Mathieu, order: Index) -> sp.Expr:
    """Return q_1^(order) in the form for print."""
    r, N = equation.r, equation.N
    front = sp.S.One
    weights = total(lambda i: sin_pi(sp.S(i * order) / N) * nt.L_at(i, theta), a_prime, 1, r)
    if r != ANY_R:
        front, weights = sp.factor_terms(weights).as_independent(theta, as_Add=False)
    return -front * sp.Integral(sp.exp(order * theta) * weights, ALL_THETA) / sp.pi


def _expansion_steps(equation: Mathieu) -> Lines:
    r, N, b = equation.r, equation.N, equation.b
    in_varphi = fourier.large_theta_term(fourier.inverse_entry()).subs(ANY_N, N)
    in_phi = mass_factor(n, N, b) * in_varphi
    confirm("B multiplies each residue", in_phi, _B_at_order(equation, n) * in_varphi)
    text = (
        "At large {} each kernel is a series in {}. The coefficient of {} comes from the residue at {}. It is zero if "
        "{} divides {}, and otherwise"
    )
    yield say(text, theta, sp.exp(-theta), sp.exp(-n * theta), sp.Eq(omega, sp.I * n), N, n)
    yield step("varphi_expansion", nt.varphi_n(a, a_prime, n), in_varphi)
    yield step("phi_expansion", nt.phi_n(a, a_prime, n), in_phi)

    integrand = sp.Lambda((n, a_prime), moment_integrand(equation))
    yield say("In the integral equations, these series give the WKB coefficients as moments of {}:", nt.L_at(a, theta))
    for order in [n] if r == ANY_R else range(1, _MOMENTS + 1):
        derived = term_of(total(partial(integrand, order), a_prime, 1, r))
        q = _moment(equation, order)
        m = mass_factor(order, N, b) * q
        confirm("this is the moment in log Q", term_of(q), derived)
        confirm("this is the moment in epsilon", term_of(m), _B_at_order(equation, order) * derived)
        yield step(f"q_moment_{order}", nt.q_n(1, order), q)
        yield step(f"m_moment_{order}", nt.m_n(1, order), m)


def steps(equation: Mathieu) -> Lines:
    N = equation.N
    text = "To find the kernels, put {}. The matrix {} is tridiagonal, and for {} its inverse has the entries"
    yield say(text, sp.Eq(x, sp.pi * omega / N), nt.A_matrix(omega), a <= a_prime)
    yield step("A_inverse", nt.A_inverse(a, a_prime), fourier.inverse_entry().subs(ANY_N, N))
    text = (
        "This is a sum of terms {} with whole {}. The inverse Fourier transform of one of them is the sum of its "
        "residues at {} for all positive {}, which is"
    )
    yield say(text, sp.sinh((N - j) * x) / sp.sinh(N * x), j, sp.Eq(omega, sp.I * n), n)
    yield step("K", K(j), fourier.elementary_kernel().subs(ANY_N, N))
    yield say("So the first kernel is")
    yield step("varphi_sum", nt.varphi(a, a_prime, theta), fourier.varphi_sum())
    yield say(
        "The kernel of the TBA follows from it as {} does from {}. With a zero for each term whose index is {} or {}, "
        "it is",
        sp.log(nt.Y_at(a, theta)),
        nt.log_Q_at(a, theta),
        0,
        N,
    )
    yield step("phi_sum", nt.phi(a, a_prime, theta), _phi_sum(equation))
    yield from _mode_steps(equation)
    if not has_any_rank(equation):
        yield from _matrix_steps(equation)
    yield from _expansion_steps(equation)
