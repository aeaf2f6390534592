"""Both kernels for any rank, their matrices at a given one, and their sum rules."""

from functools import cache

import sympy as sp

from symtba.equation import Mathieu, has_any_rank, theta
from symtba.exact import notation as nt
from symtba.exact.derivation import fourier, moments
from symtba.exact.derivation.fourier import ANY_N
from symtba.exact.derivation.proofs import confirm, prove
from symtba.exact.derivation.steps import ALL_THETA, Lines, a, j, k, n, omega, say, shift, step, x
from symtba.exact.derivation.systems import fourier_symbols, jacobi, logarithm
from symtba.exact.integrals import cos_pi, sin_pi
from symtba.exact.notation import K, a_prime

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


def _in_one_form(matrix: sp.ImmutableMatrix) -> sp.ImmutableMatrix:
    """If some entries are sums of fractions, put all over the denominator that the others have."""
    if not any(entry.is_Add for entry in matrix):
        return matrix
    bottom = next(sp.denom(entry) for entry in matrix if not entry.is_Add)
    z = sp.Dummy()

    def over_it(entry: sp.Expr) -> sp.Expr:
        top = sp.cancel((entry * bottom).replace(sp.cosh, lambda x: sp.chebyshevt(x / theta, z)), extension=True)
        return _in_multiple_angles(top.subs(z, sp.cosh(theta))) / bottom

    return matrix.applyfunc(over_it)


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
    shown = in_K
    if written_out:
        shown = {name: _in_one_form(matrix) for name, matrix in matrices.items()}
        if shown != matrices:
            _confirm_matrices(equation, **shown)
    _confirm_matrices(equation, **matrices)
    if equation.r == 1:
        yield say("With one node there is one kernel of each kind:")
    else:
        yield say(
            "As matrices in the nodes, the two kernels are symmetric about both diagonals. For this rank they are"
        )
    for name, matrix in matrices.items():
        yield step(name, sp.Symbol(name), matrix, short=shown[name])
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


def _sum_rule_steps(equation: Mathieu) -> Lines:
    kernel = nt.phi(a, a_prime, theta)
    text = (
        "At {} the transform {} is the unit matrix, and its derivative vanishes. With Kronecker's symbol {}, these are "
        "the sum rules"
    )
    yield say(text, sp.Eq(omega, 0), nt.phi_tilde(omega), nt.delta(a, a_prime))
    for power, name in enumerate(("phi_integral", "phi_first_moment")):
        moment = sp.Integral(theta**power * kernel, ALL_THETA)
        yield step(name, moment, fourier.sum_rules(equation)[power] * nt.delta(a, a_prime))


def steps(equation: Mathieu, order: int = moments.DEFAULT_ORDER) -> Lines:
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
    yield from _sum_rule_steps(equation)
    yield from moments.steps(equation, order)
