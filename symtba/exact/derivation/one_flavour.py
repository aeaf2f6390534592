"""From the closed Q-system of one flavour to its TBA, and to the WKB coefficients as moments.

With h = 2N - 1, the logarithms of R_1, Q_1, R_2, Q_2, ... stand on the nodes of A_(h-1), and x = pi omega/h.
"""

from collections.abc import Callable
from functools import cache

import sympy as sp

from symtba.equation import Mathieu, effective_order, theta
from symtba.exact import notation as nt
from symtba.exact.derivation import fourier
from symtba.exact.derivation.fourier import ANY_N
from symtba.exact.derivation.mirror import SIGNS, Y_at, system, twist
from symtba.exact.derivation.proofs import confirm, prove, term_of
from symtba.exact.derivation.steps import ALL_THETA, Lines, a, j, k, n, omega, quoted, say, step, x
from symtba.exact.derivation.systems import fourier_symbols
from symtba.exact.integrals import cos_pi, potential_integral, sin_pi
from symtba.exact.notation import A_inverse, a_prime, theta_prime

PAIRS = [(sign, sign * turn) for sign in SIGNS for turn in (1, -1)]
_QUARTER_SHIFT = sp.Dummy("w", positive=True)  # e^(-x/2), what a shift by 1/4 does to a Fourier transform
_CREDIT = (
    "For SU(2) this is the TBA of D. Fioravanti, D. Gregori and H. Shu (arXiv:2208.14031). We know of none in the "
    "literature for a higher rank."
)


def _logarithm(product: sp.Expr, term: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """Return the logarithm of a product of Q and R, given that of each."""
    return sp.Add(*(power * term(f) for f, power in product.as_powers_dict().items()))


def _transform(product: sp.Expr) -> sp.Expr:
    def of_one(f: sp.Expr) -> sp.Expr:
        node, shift = f.args
        place = 2 * node if f.func == nt.Q_shifted else 2 * node - 1
        return _QUARTER_SHIFT ** (4 * shift) * nt.v_k(place)

    return _logarithm(product, of_one)


@cache
def _L_transform(sign: int) -> sp.Expr:
    """Return the transform of L in the entries of A v."""
    written = _QUARTER_SHIFT**sign * nt.A_v(2 * a) + nt.A_v(2 * a - 1) / _QUARTER_SHIFT**sign
    diagonal = fourier_symbols(sp.S.Zero)[0].subs({nt.incidence: 0, x: -2 * sp.log(_QUARTER_SHIFT)})
    in_v = written.replace(nt.A_v, lambda i: diagonal * nt.v_k(i) - nt.v_k(i - 1) - nt.v_k(i + 1))
    prove("this is the logarithm of the Q-system", in_v - _transform(system(sign, sp.S.One).one_plus_Y))
    return written


@cache
def _response(source: int) -> sp.Lambda:
    """Return what the L of the node a' and of this sign adds to each v_k."""
    unknowns = nt.A_v(2 * a), nt.A_v(2 * a - 1)
    (entries,) = sp.linsolve([_L_transform(sign) - int(sign == source) for sign in SIGNS], unknowns)
    return sp.Lambda(k, entries[0] * A_inverse(k, 2 * a_prime) + entries[1] * A_inverse(k, 2 * a_prime - 1))


@cache
def _kernel_transform(sign: int, source: int) -> sp.Expr:
    half = system(sign, sp.S.One)
    beside_L = sp.expand(_transform(half.Y) - _transform(half.one_plus_Y)).replace(nt.v_k, _response(source))
    terms = sp.expand(sp.cancel(beside_L))
    return nt.delta(a, a_prime) * int(sign == source) + terms


def _in_omega(formula: sp.Expr, h: sp.Expr) -> sp.Expr:
    return formula.subs(_QUARTER_SHIFT, sp.exp(-sp.pi * omega / (2 * h)))


@cache
def _residue_of_the_inverse() -> sp.Lambda:
    residue = sp.Lambda((a, a_prime), fourier.large_theta_term(fourier.inverse_entry()))
    prove("the residue is symmetric", residue(a, a_prime) - residue(a_prime, a))
    return residue


def _large_theta_term(transform: sp.Expr, h: sp.Expr) -> sp.Expr:
    """Return the coefficient of e^(-n theta) in a kernel, from the pole of the inverse of A at omega = i n."""
    residue = transform.subs(nt.delta(a, a_prime), 0).replace(A_inverse, _residue_of_the_inverse())
    return _in_omega(residue, h).xreplace({omega: sp.I * n, ANY_N: h})


def _definition_steps(equation: Mathieu) -> Lines:
    yield say("At each node, the two Y-functions are the ratios of the terms on the right:")
    for sign, word in SIGNS.items():
        yield step(f"flavour_Y_{word}", nt.Y_side[sign](a, theta), Y_at(equation, sign, a))
    Y, epsilon, L = (f[1](a, theta) for f in (nt.Y_side, nt.epsilon_side, nt.L_side))
    text = "We put {} and {}, and define {} and {} likewise. Each logarithm is followed from large {}."
    others = nt.epsilon_side[-1](a, theta), nt.L_side[-1](a, theta)
    yield say(text, sp.Eq(epsilon, -sp.log(Y)), sp.Eq(L, sp.log(1 + Y)), *others, theta)


def _drive(equation: Mathieu, sign: int) -> sp.Expr:
    angle = sp.pi * sp.together((a - sp.S(equation.N) / 2) / effective_order(equation))
    return nt.m_TBA * sp.exp(theta + sign * sp.I * angle) - sign * twist(equation)


def leading_coefficient(equation: Mathieu) -> sp.Expr:
    """Return q_1."""
    return -potential_integral(-1 / effective_order(equation), sp.S.One)


def mass(equation: Mathieu) -> sp.Expr:
    """Return the mass of the TBA, as a multiple of q_1."""
    return nt.q_a(1) * sp.tan(sp.pi / (2 * effective_order(equation)), evaluate=equation.r == 1)


def _mass_steps(equation: Mathieu) -> Lines:
    N, order = sp.S(equation.N), effective_order(equation)
    leading = sp.Lambda(a, nt.q_a(1) * sp.exp(theta) * sp.sin(sp.pi * a / order) / sin_pi(1 / order))
    yield say("There the leading term of the WKB series has the coefficient")
    yield step("flavour_leading", nt.q_a(1), leading_coefficient(equation))
    yield say("It is the same for the mirrored equation. The form at the other nodes is tested in numbers, not proved:")
    yield quoted(step("flavour_log_Q", -nt.log_Q_at(a, theta), leading(a), relation="~"))

    def growth(f: sp.Expr) -> sp.Expr:
        node, shift = f.args
        return leading(node if f.func == nt.Q_shifted else N - node) * sp.exp(sp.I * sp.pi * shift / order)

    for sign in SIGNS:
        half = system(sign, sp.S.One)
        in_Y, in_L = _logarithm(half.Y, growth), _logarithm(half.one_plus_Y, growth)
        confirm("the leading terms drop out of L", in_L, sp.S.Zero)
        confirm(
            "this is the driving term",
            _drive(equation, sign).subs(nt.m_TBA, mass(equation)),
            in_Y - sign * twist(equation),
        )
    yield say(
        "These terms cancel in {}. In the pseudoenergies they leave one mass for all nodes,", nt.L_side[1](a, theta)
    )
    yield step("flavour_m", nt.m_TBA, mass(equation))


def _fourier_steps(h: sp.Expr) -> Lines:
    diagonal = fourier_symbols(sp.S.Zero)[0].subs({nt.incidence: 0, x: sp.pi * omega / h})
    text = (
        "We now assume that no {} or {} vanishes within {} of the real axis. Take the leading terms from their "
        "logarithms, and transform the rest with {}. Call the transforms {} and {}. Let {} be the matrix of size {} "
        "with {} on its diagonal and {} next to it. By the Q-system, the transform of {} is {}, and that of {} is {}."
    )
    functions = nt.Q_at(a, theta), nt.R_at(a, theta), 3 * sp.pi / (2 * h)
    transforms = sp.exp(-sp.I * omega * theta), nt.v_k(2 * a), nt.v_k(2 * a - 1)
    of_L = [f for sign in SIGNS for f in (nt.L_side[sign](a, theta), _in_omega(_L_transform(sign), h))]
    yield say(text, *functions, *transforms, nt.A_matrix(omega), h - 1, diagonal, -1, *of_L)
    yield say("For {} the inverse matrix has the entries", j <= k)
    entry = fourier.inverse_entry().xreplace({a: j, a_prime: k, x: sp.pi * omega / h, ANY_N: h})
    yield step("flavour_A_inverse", A_inverse(j, k), entry)
    text = (
        "It is symmetric, and gives the {} back. So what is left of the logarithm of a Y-function at the node {} "
        "transforms into a sum over the transforms of the {} and {}. With the sign of the Y-function first, and with "
        "Kronecker's {}, their factors are"
    )
    yield say(text, nt.v_k(k), a, *(nt.L_side[sign](a_prime, theta) for sign in SIGNS), nt.delta(a, a_prime))
    for sign, source in PAIRS:
        name = f"flavour_phi_fourier_{SIGNS[sign]}_{SIGNS[source]}"
        yield step(
            name, nt.phi_tilde_sides[sign, source](a, a_prime, omega), _in_omega(_kernel_transform(sign, source), h)
        )


def elementary_kernel(equation: Mathieu) -> sp.Expr:
    """Return K."""
    angle = 1 / (2 * effective_order(equation))
    return sin_pi(angle) / (2 * sp.pi * (sp.cosh(theta) - cos_pi(angle)))


def kernel(equation: Mathieu, sign: int, source: int) -> sp.Expr:
    """Return the kernel that takes the L of the sign `source` into the pseudoenergy of this sign."""
    unit = sign * sp.I * sp.pi / (2 * effective_order(equation))
    if sign == source:
        return -nt.K_of(theta + unit * (2 * a + 2 * a_prime - 1))
    return nt.K_of(theta + 2 * unit * (a - a_prime))


def _kernel_steps(equation: Mathieu, h: sp.Expr) -> Lines:
    K, first = sp.Lambda(theta, elementary_kernel(equation)), {j: sp.S.One, ANY_N: h}
    confirm("this is the first elementary kernel", K(theta), fourier.elementary_kernel().xreplace(first))
    residue = fourier.elementary_residue()(n).xreplace(first)
    yield say("Their residues are those of shifts of a single function,")
    yield step("flavour_K", nt.K_of(theta), K(theta))
    yield say("So the kernels are")
    for sign, source in PAIRS:
        left, right = nt.phi_sides[sign, source](a, a_prime, theta), kernel(equation, sign, source)
        term = right.replace(nt.K_of, lambda z: residue * sp.exp(-n * (z - theta)))
        confirm("the kernel has these residues", term, _large_theta_term(_kernel_transform(sign, source), h))
        if equation.r == 1:
            left, right = sp.Tuple(left, right).subs({a: 1, a_prime: 1})
            right = sp.factor(right.replace(nt.K_of, K))
        yield step(f"flavour_phi_{SIGNS[sign]}_{SIGNS[source]}", left, right)


def tba(equation: Mathieu, sign: int) -> sp.Expr:
    """Return the right side of the TBA for the pseudoenergy of this sign."""
    kernels = {source: nt.phi_sides[sign, source](a, a_prime, theta - theta_prime) for source in SIGNS}
    integrand = sp.Add(*(phi * nt.L_side[source](a_prime, theta_prime) for source, phi in kernels.items()))
    integral = sp.Integral(integrand, (theta_prime, -sp.oo, sp.oo))
    return _drive(equation, sign) - sp.Sum(integral, (a_prime, 1, equation.r))


def _tba_steps(equation: Mathieu) -> Lines:
    yield say("With the leading terms put back, the TBA is")
    for sign, word in SIGNS.items():
        right = tba(equation, sign)
        in_log_Y = term_of(_drive(equation, sign) - right)
        for source in SIGNS:
            factor = in_log_Y.diff(nt.L_side[source](a_prime, theta_prime))
            prove("each kernel enters log Y", factor - nt.phi_sides[sign, source](a, a_prime, theta - theta_prime))
        yield step(f"flavour_TBA_{word}", nt.epsilon_side[sign](a, theta), right, relation="==")


def moment(equation: Mathieu) -> sp.Expr:
    """Return q_1^(j), for a j that 2N - 1 does not divide."""
    beta = sp.pi * j / (2 * effective_order(equation))
    phase = sp.I * beta * (4 * a_prime - 1) / 2
    weighted = sp.Add(*(sign * sp.exp(-sign * phase) * nt.L_side[sign](a_prime, theta) for sign in SIGNS))
    integral = sp.Integral(sp.exp(j * theta) * weighted, ALL_THETA)
    return sp.cos(beta) * sp.Sum(integral, (a_prime, 1, equation.r)) / (sp.pi * sp.I)


def _moment_steps(equation: Mathieu, h: sp.Expr) -> Lines:
    in_log_Q = (_large_theta_term(_response(sign)(2), h) * nt.L_side[sign](a_prime, theta) for sign in SIGNS)
    confirm("this is the moment", term_of(moment(equation)), -sp.exp(j * theta) * sp.Add(*in_log_Q).subs(n, j))
    text = (
        f"{_CREDIT} In the same way {{}} gives {{}}. Its pole at {{}} makes the term {{}} of the WKB series. So the "
        "coefficients are moments of the solution. Unless {} divides {}, where another pole joins in, they are"
    )
    yield say(text, nt.v_k(2), nt.log_Q_at(1, theta), sp.Eq(omega, sp.I * j), sp.exp(-j * theta), h, j)
    yield step("flavour_q_moment", nt.q_n(1, j), moment(equation))


def steps(equation: Mathieu) -> Lines:
    h = 2 * effective_order(equation)
    yield from _definition_steps(equation)
    yield from _mass_steps(equation)
    yield from _fourier_steps(h)
    yield from _kernel_steps(equation, h)
    yield from _tba_steps(equation)
    yield from _moment_steps(equation, h)
