"""From the ODE at b = 1 to Baxter's equation, the Floquet exponents, Q_a and Matone's relation."""

import sympy as sp

from symtba.equation import Mathieu, potential, theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation.proofs import prove, term_of
from symtba.exact.derivation.steps import Lines, a, j, k, l, n, quoted, say, step, x
from symtba.exact.derivation.systems import jacobi
from symtba.exact.instantons.residues import numerators
from symtba.exact.notation import chi, eta_j, sigma_j, z

L, f, g, h, W = sp.Symbol("L"), sp.Function("f"), nt.g, nt.h_of, nt.wronskian


def half_scale(N: sp.Expr) -> sp.Expr:
    return sp.exp(N * theta) / 2


def wronskian_by_its_zeros(index: sp.Symbol, N: sp.Expr) -> sp.Expr:
    """Return the Wronskian as a product over the exponents."""
    return sp.Product(sp.sin(sp.pi * (sigma_j(index) - x)) / sp.pi, (index, 1, N))


def pair_sine(index: sp.Symbol) -> sp.Expr:
    """Return the sine that this exponent makes with the exponent l."""
    return 2 * sp.sin(sp.pi * (sigma_j(index) - sigma_j(l)))


def floquet_weight(index: sp.Symbol, N: sp.Expr) -> sp.Expr:
    """Return the term of this exponent in Q_1."""
    before = sp.Product(pair_sine(index), (l, 1, index - 1))
    after = sp.Product(pair_sine(index), (l, index + 1, N))
    return eta_j(index) / (before * after)


def _baxter(N: sp.Expr) -> sp.Expr:
    """Return what the potential makes of the sum of f(x) e^(xy). Its term e^(my) moves x by m."""
    drive = sp.expand(sp.exp(N * theta) * potential(sp.S.One).rewrite(sp.exp) * L / half_scale(N))
    return sp.factor(sum(drive.coeff(sp.exp(y), m) * f(x - m) for m in (-1, 1)))


def _residual(N: sp.Expr) -> sp.Expr:
    """Return Baxter's equation with all terms on one side."""
    return chi(x) * f(x) - _baxter(N)


def _minimal_steps(N: sp.Expr) -> Lines:
    power = sp.Dummy(integer=True, positive=True)  # stands for N
    form = sp.Lambda(x, L**x * h(x) / sp.gamma(1 + x) ** power)
    yield say("The solution that falls fastest at large {} is, with a new function {},", x, h(x))
    yield step("minimal", f(x), form(x).subs(power, N))

    # Divide by the factor of h(x) in f(x), and let the Gamma functions cancel.
    common = sp.expand_func(form(x) / h(x))
    divided = {f(x + m): sp.powsimp(sp.expand_func(form(x + m)) / common) for m in (-1, 0, 1)}
    (lower,) = sp.solve(_residual(N).xreplace(divided), h(x - 1))
    terms = sp.Add.make_args(sp.expand_mul(lower))
    yield say("where {} tends to 1 and obeys", h(x))
    yield step("h_recurrence", h(x - 1), sp.Add(*(sp.powsimp(sp.factor(term)) for term in terms)).subs(power, N))


def _wronskian_steps(N: sp.Expr) -> Lines:
    sign = sp.Dummy()  # stands for (-1)^N
    wronskian = sp.Lambda(x, L * (f(x) * g(x + 1) - sign * f(x + 1) * g(x)))
    (f_next,) = sp.solve(_residual(N), f(x + 1))
    g_next = f_next.replace(f, g).subs(chi(x), sign * chi(x))
    change = wronskian(x).subs({f(x + 1): f_next, g(x + 1): g_next}) - sign * wronskian(x - 1)
    prove("the Wronskian is periodic", change.subs(sign, 1), change.subs(sign, -1))
    text = (
        "To fall off in the other direction, take the same solution for the polynomial {} at the point {}, and call it "
        "{}. The Wronskian of the two is"
    )
    yield say(text, (-1) ** N * chi(-x), -x, g(x))
    yield step("wronskian", W(x), wronskian(x).subs(sign, (-1) ** N))
    text = (
        "By Baxter's equation it has the period 1, up to a sign. At its zeros {} one solution falls off in both "
        "directions, so that the Fourier series converges. These zeros are the Floquet exponents. They sum to zero, and"
    )
    yield say(text, sigma_j(j))
    yield quoted(step("wronskian_zeros", W(x), wronskian_by_its_zeros(j, N)))


def _q_function_steps(N: sp.Expr) -> Lines:
    yield say("At an exponent the two solutions are proportional, with the ratio")
    yield step("eta", eta_j(j), g(sigma_j(j)) / f(sigma_j(j)))
    yield say("The pairing that defines the first Q-function is a sum over the exponents, each with the weight")
    yield quoted(step("floquet_weight", nt.w_j(j), floquet_weight(j, N)))
    Q_1 = sp.Sum(nt.w_j(j) * sp.exp(-2 * sp.pi * sp.I * n * sigma_j(j)), (j, 1, N))
    yield say(
        "A shift of {} by {}, for a whole {}, leaves the exponents as they are, and gives each weight a phase:",
        theta,
        sp.I * sp.pi * n / N,
        n,
    )
    yield quoted(step("Q_floquet", nt.Q_shifted(1, n), Q_1))

    # Q_2 follows from the Q-system. With two exponents in Q_1, it is the term of that pair alone.
    sine = pair_sine(j)
    pair = -(sine**2)
    two_terms = term_of(Q_1) + term_of(Q_1).subs(j, l)
    system = jacobi(sp.S.Zero)
    Q_2 = (system.outer - system.inner).replace(nt.Q_shifted, lambda _, by: two_terms.subs(n, by))
    prove("the determinant is the sum over subsets", Q_2 - nt.w_j(j) * nt.w_j(l) * pair)
    text = (
        "The function {} is a determinant of size {} of these sums. So it is a sum over all sets of {} exponents. In "
        "each term, every member of the set brings its weight {}, and every pair of members the factor"
    )
    yield say(text, nt.Q_at(a, theta), a, a, nt.w_j(j))
    yield step("floquet_pair", nt.K_pair(j, l), pair)


def _matone_steps(N: sp.Expr) -> Lines:
    yield say("At small {} everything is a series in the instanton parameter", L)
    yield step("z", z, half_scale(N) ** 2)
    tail = nt.C_plus
    with_tail = _residual(N).subs(f(x + 1), tail(x) * f(x) / L)
    (f_before,) = sp.solve(with_tail, f(x - 1))
    text = "By Baxter's equation, the ratio {} obeys the recurrence of a continued fraction,"
    yield say(text, sp.Eq(tail(x), L * f(x + 1) / f(x), evaluate=False))
    yield step("continued_fraction", tail(x - 1), sp.factor(L * f(x) / f_before).subs(L**2, z))
    text = (
        "There is a second such fraction to the left, and at an exponent {} is the sum of the two. So at {} the "
        "exponents are the roots, and {} is the polynomial"
    )
    yield say(text, chi(x), sp.Eq(z, 0), chi(x))
    yield step("monic", nt.P_of(x), sp.Product(x - sigma_j(j), (j, 1, N)))
    yield say(
        "At fixed exponents, Lagrange's interpolation gives the first correction to it as {} times the sum of the {}, "
        "with",
        z * nt.P_of(x),
        nt.rho(1, sigma_j(j)) / (x - sigma_j(j)),
    )
    yield step("rho_1", nt.rho(1, x), numerators(1)[1] / sp.Derivative(nt.P_of(x), x))

    at_zero = -sp.Sum(sigma_j(j) ** 2, (j, 1, N)) / 2
    corrections = -sp.Sum(k * nt.F_k(k) * z**k, (k, 1, sp.oo))
    text = (
        "The Nekrasov-Shatashvili free energy is the sum of the terms {}. Matone's relation ties it to {}, the first "
        "coefficient of {} that can vary:"
    )
    yield say(text, nt.F_k(k) * z**k, nt.c_a(2), chi(x))
    yield step("matone", nt.c_a(2), at_zero + corrections, relation="==")

    # The correction to chi is z Pi(x) times the sum of rho/(x - sigma). In v = 1/x, Pi is x^N (1 + O(v^2)), as the
    # exponents sum to zero, so that the correction to c_2 is the term v^2 of that sum.
    v, residue = sp.Dummy(), nt.rho(1, sigma_j(j))
    in_c_2 = (residue * v / (1 - sigma_j(j) * v)).diff(v, 2).subs(v, 0) / 2
    F_1 = -sp.Sum(sigma_j(j) * residue, (j, 1, N))
    first_order = term_of(corrections).subs(k, 1).subs(nt.F_k(1), term_of(F_1))
    prove("this is the first order of Matone's relation", first_order - z * in_c_2)
    yield say("Its first order gives")
    yield step("F_1", nt.F_k(1), F_1)


def steps(equation: Mathieu) -> Lines:
    N = sp.S(equation.N)
    yield say("The potential has the period {}, so we look for a solution as a Fourier series. Put", 2 * sp.pi * sp.I)
    yield step("half_scale", L, half_scale(N))
    text = (
        "Sum {} over all {} that differ from an exponent {} by an integer. This solves the differential equation if "
        "the coefficients obey Baxter's equation,"
    )
    yield say(text, f(x) * sp.exp(x * y), x, nt.sigma)
    yield step("baxter", chi(x) * f(x), _baxter(N), relation="==")
    yield from _minimal_steps(N)
    yield from _wronskian_steps(N)
    yield from _q_function_steps(N)
    yield from _matone_steps(N)
