"""From the curve with flavours to its ODE, Baxter's equation, the Q-system and the effective polynomial."""

import sympy as sp

from symtba.equation import HBAR, Mathieu, effective_order, theta, y
from symtba.exact import notation as nt
from symtba.exact.averages import average_polynomials
from symtba.exact.derivation.baxter import floquet_weight, half_scale, pair_sine, wronskian_by_its_zeros
from symtba.exact.derivation.curve import polynomial
from symtba.exact.derivation.proofs import confirm, prove
from symtba.exact.derivation.steps import Lines, a, j, k, l, quoted, s, say, step, x
from symtba.exact.derivation.systems import jacobi
from symtba.exact.flavours import effective_coefficients
from symtba.exact.integrals import potential_integral
from symtba.exact.notation import F_of, G_of, M_j, M_of, chi, eta_j, sigma_j, z

HALF, _phi = sp.S.Half, nt.phi_of
_CREDIT = (
    "For SU(2) with one flavour this is equivalent to the equation of D. Fioravanti, D. Gregori and H. Shu "
    "(arXiv:2208.14031). What follows is derived here for any rank, except where it is marked."
)
_SHOWN_COEFFICIENTS = 2, 3
FROM_ABOVE = z * M_of(x + HALF) * F_of(x + 1)  # in Baxter's equation


def _over_flavours(factor: sp.Expr, Nf: int) -> sp.Expr:
    return sp.Product(factor, (j, 1, Nf))


def ode_sides(N: sp.Expr, Nf: int) -> tuple[sp.Expr, sp.Expr]:
    """Return the two sides of the differential equation, in operators."""
    rising = sp.exp(N * theta + y) * nt.psi(y)
    falling = sp.exp((N - Nf) * theta - y) * nt.M_on_psi(nt.d_dy - HALF)
    return chi(nt.d_dy) * nt.psi(y), rising / 2 + falling / 2


def _ode_steps(equation: Mathieu) -> Lines:
    N, Nf, n = sp.S(equation.N), len(equation.masses), effective_order(equation)
    text = (
        "Consider the theory of rank {}, and let the number of flavours be {}. Its moduli, and its masses {} in units "
        "of Planck's constant {}, make the two polynomials"
    )
    yield say(text, equation.r, Nf, M_j(j), HBAR)
    yield step("flavour_chi", chi(x), polynomial(equation))
    yield step("flavour_M", M_of(x), sp.Mul(*(x + M for M in equation.masses)))

    # With this e^y, the square root of the usual form is shared out between the two exponentials.
    scale, root = sp.exp(n * theta), sp.sqrt(M_of(x))
    curve = (sp.exp(N * theta + y) + sp.exp((N - Nf) * theta - y) * M_of(x)) / 2
    rescaled = sp.exp(sp.Rational(Nf, 2) * theta + y) / root
    prove("this is the curve", curve - scale * root * (rescaled + 1 / rescaled) / 2)
    text = (
        "In the same units the Seiberg-Witten curve says that {} is {}, where the spectral parameter {} measures the "
        "scale. A shift of {} by a function of {} removes the square root, and leaves"
    )
    yield say(text, chi(x), scale * root * sp.cosh(y), theta, y, x)
    yield step("flavour_curve", chi(x), curve, relation="==")

    left, right = ode_sides(N, Nf)
    half, moved = sp.exp(-y / 2), nt.M_on_psi(nt.d_dy - HALF)
    wave = sp.exp(x * y)
    one_factor = half * ((half * wave).diff(y) + M_j(j) * half * wave) / wave  # all factors of M go the same way
    prove("the half moves the argument", one_factor - half**2 * (moved.args[0].subs(nt.d_dy, x) + M_j(j)))
    quantised = curve.subs(M_of(x), moved / nt.psi(y)) * nt.psi(y)
    prove("this quantises the curve", sp.expand(right - quantised))
    text = (
        "To quantise it, put {} in place of {}, and place {} between two factors {}. On a function {}, moving one of "
        "them to the left leaves {}. This gives the differential equation"
    )
    yield say(text, nt.d_dy, x, M_of(nt.d_dy), half, nt.psi(y), moved)
    yield step("flavour_ode", left, right, relation="==")


def _baxter(N: sp.Expr, Nf: int) -> sp.Expr:
    """Return what the right side of the ODE makes of the sum of (e^(N theta)/2)^x F(x) e^(xy)."""
    _, right = ode_sides(N, Nf)
    terms = []
    for term in right.args:
        on_a_wave = term.replace(nt.M_on_psi, M_of).subs(nt.psi(y), 1)
        # Its factor e^(my) takes the wave x - m to the wave x.
        m = sp.cancel(on_a_wave.diff(y) / on_a_wave)
        coefficient = on_a_wave.subs({nt.d_dy: x - m, y: 0})
        terms.append(sp.powsimp(coefficient / half_scale(N) ** m) * F_of(x - m))
    return sp.Add(*terms)


def _baxter_steps(equation: Mathieu) -> Lines:
    N, Nf, n = sp.S(equation.N), len(equation.masses), effective_order(equation)
    parameter = sp.exp(2 * n * theta) / 4
    from_above, right = FROM_ABOVE, F_of(x - 1) + FROM_ABOVE
    prove("this is Baxter's equation", sp.expand(right.subs(z, parameter) - _baxter(N, Nf)))
    yield say(f"{_CREDIT} The instanton parameter is")
    yield step("flavour_z", z, parameter)
    text = "A sum of the terms {} over integer steps in {} solves the equation if Baxter's equation holds,"
    yield say(text, half_scale(N) ** x * F_of(x) * sp.exp(x * y), x)
    yield step("flavour_baxter", chi(x) * F_of(x), right, relation="==")

    sign = sp.Dummy()  # stands for (-1)^N
    wronskian = sp.Lambda(x, F_of(x) * G_of(-x - 1) - sign * from_above * G_of(-x))
    mirror = sign * chi(x) * G_of(-x) - z * M_of(x - HALF) * G_of(1 - x)  # the equation for G, at -x
    below = {F_of(x - 1): chi(x) * F_of(x) - from_above, G_of(-x - 1): mirror}
    change = (wronskian(x) - sign * wronskian(x - 1)).subs(below)
    prove("the Wronskian is periodic", change.subs(sign, 1), change.subs(sign, -1))
    text = (
        "With at most {} flavours, the term with {} is small at large {}. So there is a solution {} that goes as {} "
        "there. Let {} be the same solution with {} for {} and {} for {}. Their Wronskian has the period 1, up to a "
        "sign:"
    )
    mirrored = (-1) ** N * chi(-x), chi(x), M_of(-x), M_of(x)
    yield say(text, 2 * N - 2, z, x, F_of(x), sp.gamma(1 + x) ** -N, G_of(x), *mirrored)
    yield step("flavour_wronskian", nt.wronskian(x), wronskian(x).subs(sign, (-1) ** N))
    yield say("Its zeros are the Floquet exponents {}, which sum to zero, and", sigma_j(k))
    yield quoted(step("flavour_exponents", nt.wronskian(x), wronskian_by_its_zeros(k, N)))


def eta(Nf: int) -> sp.Expr:
    """Return the ratio of the two solutions at the exponent k."""
    gammas = _over_flavours(sp.sqrt(2 * sp.pi) / sp.gamma(HALF + sigma_j(k) + M_j(j)), Nf)
    return z ** (s - sigma_j(k)) * G_of(-sigma_j(k)) / F_of(sigma_j(k)) * gammas


def phase(shift: sp.Expr, index: sp.Symbol = k) -> sp.Expr:
    """Return the factor that z^(s - sigma) gains by a shift of theta."""
    return sp.exp(2 * sp.pi * sp.I * shift * (s - sigma_j(index)))


def _system_steps(equation: Mathieu) -> Lines:
    N, Nf, n = sp.S(equation.N), len(equation.masses), effective_order(equation)
    yield say("The masses shift the centre of the roots by")
    yield step("flavour_s", s, sp.Sum(M_j(j), (j, 1, Nf)) / (2 * n))
    yield say("At an exponent the two solutions are proportional. We normalise their ratio as")
    yield step("flavour_eta", eta_j(k), eta(Nf))

    Q_1 = sp.Sum(floquet_weight(k, N), (k, 1, N))
    yield say("As without flavours, the first Q-function is then")
    yield quoted(step("flavour_Q_1", nt.Q_at(1, theta), Q_1))

    # A shift of theta by i pi/n keeps z, and so the exponents. It turns z^(s - sigma) by a phase.
    system = jacobi(sp.S.Zero)
    two_terms = sp.Lambda(x, nt.w_j(k) * phase(x) + nt.w_j(l) * phase(x, l))
    Q_2 = (system.outer - system.inner).replace(nt.Q_shifted, lambda _, by: two_terms(by))
    prove("the phases make the same determinant", Q_2 + nt.w_j(k) * nt.w_j(l) * pair_sine(k) ** 2)
    text = (
        "Write {} for {}. Such a shift by a whole {} keeps the exponents, and only turns each {} by a phase. Let {} be "
        "the determinant of size {} of these shifts, with {}. Jacobi's identity gives the Q-system,"
    )
    shifted = nt.Q_shifted(a, x), nt.Q_at(a, theta + sp.I * sp.pi * x / n)
    yield say(text, *shifted, x, eta_j(k), nt.Q_shifted(a, 0), a, sp.Eq(nt.Q_shifted(0, 0), 1))
    yield step("flavour_Q_system", system.outer, system.inner + system.sides, relation="==")
    yield say("The last determinant is the product of all {}. It is no longer 1, but", eta_j(k))
    top = z ** (N * s) * _over_flavours((2 * sp.pi) ** (N / 2) * G_of(M_j(j) - HALF), Nf)
    yield quoted(step("flavour_Q_N", nt.Q_at(N, theta), top))


def _confirm_substitution(substitution: sp.Expr, sides: sp.Expr, Nf: int) -> None:
    """Put F into Baxter's equation, whose two sides must then have the ratio `sides`."""
    baxter = (F_of(x - 1) + FROM_ABOVE) / (chi(x) * F_of(x))
    baxter = baxter.replace(F_of, sp.Lambda(x, substitution)).replace(M_of, lambda w: _over_flavours(w + M_j(j), Nf))
    confirm("the masses drop out", *(side.replace(sp.Product, _written_out) for side in (sides, baxter)))


def _written_out(factor: sp.Expr, limits: sp.Tuple) -> sp.Expr:
    index, low, high = limits
    return sp.Mul(*(factor.xreplace({index: sp.S(i)}) for i in range(low, high + 1)))


def _effective_steps(equation: Mathieu) -> Lines:
    N, Nf, n = sp.S(equation.N), len(equation.masses), effective_order(equation)
    half_sum = (x + M_j(j)) / 2
    above = sp.gamma(half_sum + sp.Rational(1, 4))
    below = sp.gamma(half_sum + sp.Rational(3, 4))
    of_flavour = sp.Lambda(x, 2 ** (-x / 2) / below)
    ratio = above / (sp.sqrt(2) * below)
    substitution = _phi(x) * z ** (-x / 2) * _over_flavours(of_flavour(x), Nf)
    pure = sp.sqrt(z) * (_phi(x - 1) + _phi(x + 1))
    chi_eff = chi(x) * _over_flavours(ratio, Nf)
    _confirm_substitution(substitution, pure / (chi_eff * _phi(x)), Nf)
    yield say("So this Q-system does not close on the functions with {}.", a <= N - 1)
    if Nf > 1:
        yield say("We have a TBA only for one flavour. For SU(2), the authors cited above give one for two as well.")
    yield say("The WKB series is nevertheless that of a pure equation. To see this, define {} by", _phi(x))
    yield step("flavour_substitution", F_of(x), substitution)
    yield say("This function obeys Baxter's equation without flavours,")
    yield step("flavour_pure", nt.chi_eff(x) * _phi(x), pure, relation="==")
    yield say("in which the place of the polynomial is taken by")
    yield step("flavour_chi_eff", nt.chi_eff(x), chi_eff)

    text = "By Stirling's series, {} is {} times 1 plus the terms {} from {} on. The first two coefficients are"
    yield say(text, nt.chi_eff(x + s), x**n, nt.c_tilde(a) / x**a, sp.Eq(a, 2))
    c = [equation.coefficient(i) for i in range(max(_SHOWN_COEFFICIENTS) + 1)]
    effective = effective_coefficients(N, c, equation.masses, 1 / n, len(c))
    for i in _SHOWN_COEFFICIENTS:
        yield step(f"flavour_c_{i}", nt.c_tilde(i), sp.factor(effective[i]))

    pure_R = average_polynomials(Mathieu("any"), 1)[1].subs({"r": n - 1, "c2": nt.c_tilde(2)})
    integral = potential_integral(1 / n, sp.S.One)
    q = -sp.factor(pure_R) * integral
    from_wkb = -average_polynomials(equation, 1)[1] * integral
    confirm("this is the coefficient of wkb", q.subs(nt.c_tilde(2), effective[2]), from_wkb)
    text = (
        "So the large-{} expansion of {} is that of the pure equation of the order {}, with these coefficients. "
        "Numerical tests confirm this for {}; beyond that it fails. For example, the coefficient of {} in {} is"
    )
    yield say(text, theta, nt.log_Q_at(a, theta), n, a < n + 1, sp.exp(-theta), -nt.log_Q_at(1, theta))
    yield step("flavour_q_1", nt.q_n(1, 1), q)


def steps(equation: Mathieu) -> Lines:
    yield from _ode_steps(equation)
    yield from _baxter_steps(equation)
    yield from _system_steps(equation)
    yield from _effective_steps(equation)
