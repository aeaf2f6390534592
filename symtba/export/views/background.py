"""What a topic of `derive` must recall if it stands alone: the equation, the Q-functions, the TBA and so on.

Each topic names what it needs and what it gives. A page recalls a thing once, unless an earlier topic has derived it.
The formulas are those that these other topics derive.
"""

from collections.abc import Callable, Iterator

import sympy as sp

from symtba.equation import HBAR, Mathieu, alpha, potential, theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation.boundary import LINE
from symtba.exact.derivation.curve import ode_sides, polynomial
from symtba.exact.derivation.periods import curve_polynomial
from symtba.exact.derivation.steps import ALPHA, a, j, n, numbered, omega, shift, x
from symtba.exact.derivation.systems import fourier_symbols, integral_equations, jacobi
from symtba.export.blocks import Block, Formula, Prose

Blocks = Iterator[Block]


def _say(text: str, *mentions: sp.Basic | int) -> Prose:
    return Prose(text, tuple(numbered(sp.S(mention)) for mention in mentions))


def _display(left: sp.Basic, right: sp.Basic, end: str) -> Formula:
    return Formula("", left, numbered(right), end=end)


def _equation(equation: Mathieu) -> Blocks:
    yield _say("The higher-order Mathieu equation of rank {} is", equation.r)
    yield _display(*ode_sides(equation), ".")
    text = (
        "Here {} is the spectral parameter and {} is the potential. The moduli are the coefficients of the "
        "characteristic polynomial"
    )
    yield _say(text, theta, sp.Eq(nt.V(y), potential(equation.b)))
    yield _display(nt.chi(x), polynomial(equation), ".")


def _series(equation: Mathieu) -> Blocks:
    text = "At large {} the logarithmic derivative of a solution is the sum of the terms {} from {} on, with {}."
    leading = sp.Eq(nt.u(y), nt.V(y) ** (1 / sp.S(equation.N)))
    yield _say(text, theta, sp.exp(-n * theta) * nt.S_n(n), sp.Eq(n, -1), leading)


def _q_functions(equation: Mathieu) -> Blocks:
    text = (
        "The Q-function {} pairs the solution {} that decays fastest to the left with the solution of the adjoint "
        "equation that decays fastest to the right. Determinants of size {} of such pairings give {}."
    )
    yield _say(text, nt.Q_at(1, theta), nt.psi_minus(y), a, nt.Q_at(a, theta))
    ends = sp.Eq(nt.Q_node(0), 1), sp.Eq(nt.Q_node(equation.N), 1)
    if equation.r == 1:
        yield _say("As {} and {}, there is just one node, {}.", *ends, sp.Eq(a, 1))
    else:
        yield _say(
            "The index {} runs over the nodes, from {} to {}. At the two ends, {} and {}.", a, 1, equation.r, *ends
        )


def _shifts(equation: Mathieu) -> Blocks:
    shifted = nt.Q_at(a, theta + sp.I * sp.pi * x / equation.N)
    yield _say("We write {} for {}.", nt.Q_shifted(a, x), shifted)


def _y_functions(equation: Mathieu) -> Blocks:
    system = jacobi(shift(equation))
    if shift(equation) == ALPHA:
        yield _say("The coupling enters through {}.", sp.Eq(ALPHA, alpha(equation.b)))
    yield _say("The Y-function {} is", nt.Y_at(a, theta))
    yield _display(nt.Y_shifted(a, 0), system.Y, ",")
    yield _say("and the Q-system says that")
    yield _display(1 + nt.Y_shifted(a, 0), system.one_plus_Y, ".")


def _pseudoenergies(equation: Mathieu) -> Blocks:
    Y = nt.Y_at(a, theta)
    text = "The pseudoenergy is {}, and {}."
    yield _say(text, sp.Eq(nt.epsilon_at(a, theta), -sp.log(Y)), sp.Eq(nt.L_at(a, theta), sp.log(1 + Y)))


def _expansion(equation: Mathieu) -> Blocks:
    text = (
        "At large {} the function {} is {} plus the terms {} with {}. In {} the same places are taken by the mass {} "
        "and by {}."
    )
    of_Q = -nt.log_Q_at(a, theta), nt.q_a(a) * sp.exp(theta), nt.q_n(a, n) * sp.exp(-n * theta), n >= 1
    yield _say(text, theta, *of_Q, -sp.log(nt.Y_at(a, theta)), nt.m_a(a), nt.m_n(a, n))


def _tba(equation: Mathieu) -> Blocks:
    minus_log_Q, epsilon = integral_equations(equation)
    A, B = (f.subs(x, sp.pi * omega / equation.N) for f in fourier_symbols(shift(equation)))
    kernels = nt.varphi(a, nt.a_prime, theta), nt.phi(a, nt.a_prime, theta)
    yield _say("With two kernels {} and {}, these functions obey the integral equations", *kernels)
    yield _display(-nt.log_Q_at(a, theta), minus_log_Q, ",")
    yield _display(nt.epsilon_at(a, theta), epsilon, ",")
    text = (
        "of which the second is the TBA. Let {} be the Fourier variable of {}, and {} the matrix that joins "
        "neighbouring nodes. The Fourier transform of the first kernel is the inverse of {}, and that of the second is"
    )
    yield _say(text, omega, theta, nt.incidence, sp.Eq(nt.A_matrix(omega), A))
    yield _display(nt.phi_tilde(omega), B / nt.A_matrix(omega), ".")


def _far_left(equation: Mathieu) -> Blocks:
    text = (
        "Far to the left {} tends to the line {}. Its slope depends on the roots {} of {}, which are ordered by "
        "falling real part."
    )
    yield _say(text, nt.epsilon_at(a, theta), LINE, nt.root(j), nt.chi(x))


def _curve(equation: Mathieu) -> Blocks:
    text = (
        "The Seiberg-Witten curve is {}, with the scale {}. The equation is this curve with {} for {}, where {} is "
        "Planck's constant. The curve's moduli {} are the coefficients in"
    )
    curve = sp.Eq(nt.W_of(x), nt.Lambda * sp.cosh(y))
    yield _say(text, curve, nt.Lambda, HBAR * nt.d_dy, x, HBAR, nt.u_a(a))
    yield _display(nt.W_of(x), curve_polynomial(equation.N), ".")


BACKGROUND: dict[str, Callable[[Mathieu], Blocks]] = {
    "equation": _equation,
    "series": _series,
    "Q": _q_functions,
    "shifts": _shifts,
    "Y": _y_functions,
    "pseudoenergies": _pseudoenergies,
    "expansion": _expansion,
    "TBA": _tba,
    "far left": _far_left,
    "curve": _curve,
}
