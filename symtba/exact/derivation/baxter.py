"""From the ODE at b = 1 to Baxter's equation, the Floquet exponents, Q_a and Matone's relation."""

from collections.abc import Iterator

import sympy as sp

from symtba.equation import Mathieu, potential, theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation.steps import Step, a, j, k, l, n, prove, step, x
from symtba.exact.instantons.residues import numerators
from symtba.exact.notation import chi, eta_j, sigma_j, z

L, f, g, h, W = sp.Symbol("L"), sp.Function("f"), nt.g, nt.h_of, nt.wronskian


def _baxter() -> sp.Expr:
    """What the potential makes of the sum of f(x) e^(xy): its term e^(my) moves x by m."""
    V = sp.expand(potential(sp.S.One).rewrite(sp.exp))
    return sp.factor(sum(2 * L * V.coeff(sp.exp(y), m) * f(x - m) for m in (-1, 1)))


def _solutions(N: sp.Expr) -> Iterator[Step]:
    right = _baxter()
    yield step("half_scale", "At b = 1 the potential is periodic in {}. Put", L, sp.exp(N * theta) / 2, sp.I * y)
    text = "The sum of {} over {} in {} plus the integers solves the ODE if Baxter's equation holds,"
    yield step("baxter", text, chi(x) * f(x), right, f(x) * sp.exp(x * y), x, nt.sigma, relation="==")

    form = sp.Lambda(x, L**x * h(x) / sp.gamma(1 + x) ** N)
    yield step("minimal", "Its solution that falls fastest to the right is", f(x), form(x))
    # f(x + m) over the factor of h(x) in f(x), from the ratio of the Gamma functions.
    power = sp.Dummy(integer=True, positive=True)
    moved = {
        f(x + m): L**m * h(x + m) * sp.gammasimp(sp.gamma(1 + x) / sp.gamma(1 + x + m)) ** power for m in (-1, 0, 1)
    }
    (lower,) = sp.solve((chi(x) * f(x) - right).xreplace(moved), h(x - 1))
    lower = sp.Add(*(sp.powsimp(sp.factor(term)) for term in sp.Add.make_args(sp.expand_mul(lower)))).subs(power, N)
    yield step("h_recurrence", "where {} tends to 1 and obeys", h(x - 1), lower, h(x))

    sign = sp.Dummy()
    wronskian = sp.Lambda(x, L * (f(x) * g(x + 1) - sign * f(x + 1) * g(x)))
    onward = {f(x + 1): chi(x) * f(x) / L - f(x - 1), g(x + 1): sign * chi(x) * g(x) / L - g(x - 1)}
    for parity in (1, -1):
        prove("the Wronskian is periodic", (wronskian(x).subs(onward) - sign * wronskian(x - 1)).subs(sign, parity))
    text = "Let {} be {} for the polynomial {}. Under a step in {} their Wronskian changes only by the sign {},"
    mentions = g(x), f(-x), (-1) ** N * chi(-x), x, sp.S.NegativeOne**N
    yield step("wronskian", text, W(x), wronskian(x).subs(sign, (-1) ** N), *mentions)


def _q_functions(N: sp.Expr) -> Iterator[Step]:
    sines = sp.Product(sp.sin(sp.pi * (sigma_j(j) - x)) / sp.pi, (j, 1, N))
    text = "It is a trigonometric polynomial, whose zeros are the Floquet exponents, with sum zero:"
    yield step("wronskian_zeros", text, W(x), sines)
    yield step("eta", "There the two solutions are proportional,", eta_j(j), g(sigma_j(j)) / f(sigma_j(j)))
    pair = 2 * sp.sin(sp.pi * (sigma_j(j) - sigma_j(l)))
    weight = eta_j(j) / (sp.Product(pair, (l, 1, j - 1)) * sp.Product(pair, (l, j + 1, N)))
    yield step("floquet_weight", "and the residues of their pairing are", nt.w_j(j), weight)
    text = "A shift of {} by {} keeps the exponents, and so"
    shifted = sp.Sum(nt.w_j(j) * sp.exp(-2 * sp.pi * sp.I * n * sigma_j(j)), (j, 1, N))
    yield step("Q_floquet", text, nt.Q_shifted(1, n), shifted, theta, sp.I * sp.pi * n / N)

    # In the determinant each pair of exponents brings the square of its Vandermonde factor.
    u, v = sp.symbols("u v")
    mu, nu = (sp.exp(2 * sp.pi * sp.I * s) for s in (u, v))
    prove("the determinant is the sum over subsets", (mu - nu) ** 2 / (mu * nu) + 4 * sp.sin(sp.pi * (u - v)) ** 2)
    text = (
        "{} is the determinant of these, of size {}. It is a sum over the sets of {} exponents, in which each member "
        "brings its {} and each pair of members the factor"
    )
    yield step("floquet_pair", text, nt.K_pair(j, l), -(pair**2), nt.Q_at(a, theta), a, a, nt.w_j(j))


def _matone(N: sp.Expr) -> Iterator[Step]:
    yield step("z", "For the expansion at small {} put", z, sp.exp(N * theta) ** 2 / 4, L)
    tail = nt.C_plus
    upward = sp.solve((chi(x) * f(x) - _baxter()).subs(f(x + 1), tail(x) * f(x) / L), f(x - 1))[0]
    text = "Then {} obeys the recurrence of a continued fraction, and likewise to the left:"
    ratio = sp.Eq(tail(x), L * f(x + 1) / f(x), evaluate=False)
    yield step("continued_fraction", text, tail(x - 1), sp.factor(L * f(x) / upward).subs(L**2, z), ratio)
    monic = sp.Product(x - sigma_j(j), (j, 1, N))
    yield step("monic", "At an exponent {} is the sum of the two. At lowest order it is", nt.P_of(x), monic, chi(x))

    residue = numerators(1)[1] / sp.Derivative(nt.P_of(x), x)
    yield step(
        "rho_1", "and Lagrange's interpolation gives the first correction from the residues", nt.rho(1, x), residue
    )
    free = -sp.Sum(sigma_j(j) ** 2, (j, 1, N)) / 2
    text = "The Nekrasov-Shatashvili free energy, the sum of {}, is fixed by Matone's relation,"
    yield step(
        "matone", text, nt.c_a(2), free - sp.Sum(k * nt.F_k(k) * z**k, (k, 1, sp.oo)), nt.F_k(k) * z**k, relation="=="
    )
    # Pi(x)/(x - s) = x^(N-1) + s x^(N-2) + ..., as the exponents sum to zero.
    yield step("F_1", "so that", nt.F_k(1), -sp.Sum(sigma_j(j) * nt.rho(1, sigma_j(j)), (j, 1, N)))


def steps(equation: Mathieu) -> Iterator[Step]:
    for part in (_solutions, _q_functions, _matone):
        yield from part(sp.S(equation.N))
