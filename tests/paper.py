"""The formulas printed in F. Peng and H. Shu, "TBA equations for SU(r+1) quantum Seiberg-Witten curve:
higher-order Mathieu equation" (2026), as expected values."""

import sympy as sp
from sympy import Rational, cosh, exp, gamma, pi, sin, sinh, sqrt, tan

y, theta, p2, p3, P, h1, h2, h3 = sp.symbols("y theta p2 p3 P h1 h2 h3")
u = sp.Function("u")(y)
u1, u2, u3, u4 = (u.diff(y, k) for k in range(1, 5))

S = {
    (2, 1): p2 / (3 * u) - u1**2 / u**3 + 2 * u2 / (3 * u**2),
    (2, 2): -(P**3) / (3 * u**2) + p2 * u1 / (3 * u**3) - 2 * u1**3 / u**5 + 2 * u1 * u2 / u**4 - u3 / (3 * u**3),
    (3, 1): -p2 / (4 * u) + 5 * u2 / (4 * u**2) - 15 * u1**2 / (8 * u**3),
    (3, 2): -p3 / (4 * u**2)
    + (-p2 * u1 - 5 * u3 / 2) / (4 * u**3)
    + 15 * u1 * u2 / (4 * u**4)
    - 15 * u1**3 / (4 * u**5),
    (3, 3): (p2**2 + 8 * P**4) / (32 * u**3)
    + (-12 * p3 * u1 - p2 * u2 + u4) / (16 * u**4)
    + 75 * u1**2 * u2 / (32 * u**6)
    + (p2 * u1**2 - 20 * u3 * u1 - 5 * u2**2) / (32 * u**5)
    - 225 * u1**4 / (128 * u**7),
}


def _gammas(top, bottom):
    return gamma(Rational(1, 2)) * gamma(Rational(top)) / gamma(Rational(bottom))


# The coefficient of e^(-n theta) in log Q_1, by r and n.
LOG_Q = {
    (2, -1): _gammas("-1/6", "1/3"),
    (2, 1): (1 + 12 * p2) / 36 * _gammas("1/6", "2/3"),
    (2, 2): -4 * sqrt(3) * P**3 / 9 * _gammas("7/6", "5/3"),
    (3, -1): _gammas("-1/8", "3/8"),
    (3, 1): (1 - 8 * p2) / 32 * _gammas("1/8", "5/8"),
    (3, 2): -p3 / 4 * _gammas("1/4", "3/4"),
    (3, 3): (80 * p2 * (4 * p2 - 1) + 2560 * P**4 + 41) / 10240 * _gammas("3/8", "7/8"),
}


def I(r):
    return _gammas(Rational(-1, 2 * (r + 1)), Rational(r, 2 * (r + 1)))


def ode(r, psi):
    """The left side of the higher-order Mathieu equation."""
    lower = sum(sp.Symbol(f"p{a}") * psi.diff(y, r + 1 - a) for a in range(2, r + 1))
    return (-1) ** r * psi.diff(y, r + 1) - lower + (P ** (r + 1) + exp((r + 1) * theta) * cosh(y)) * psi


def subdominant(r, side):
    """psi_+ for side = 1, and psi_- (odd r, or after the shift of theta) for side = -1."""
    N = sp.S(r + 1)
    return exp(-N * 2 ** (-1 / N) * exp(theta + side * y / N)) / sqrt(exp(r * theta + side * r * y / N))


def _modes(r, a, b, weight):
    N = r + 1
    terms = (
        sin(a * k * pi / N) * sin(b * k * pi / N) * weight(k * pi / N) * sinh((N - k) * theta) for k in range(1, N)
    )
    return sum(terms) / (pi * sinh(N * theta))


def phi(r, a, b):
    return _modes(r, a, b, lambda x: 2 * tan(x / 2))


def varphi(r, a, b):
    return _modes(r, a, b, lambda x: 1 / sin(x))


_c, _c2, _s = cosh(theta), cosh(2 * theta), sqrt(2)
_even, _side = (_s - 1) * _c2 + _s, -((_s - 2) * _c2 + _s)
PHI = {
    2: sp.Matrix([[2 * _c + 3, 2 * _c - 3], [2 * _c - 3, 2 * _c + 3]]) * sqrt(3) / (2 * pi * (2 * _c2 + 1)),
    3: sp.Matrix(
        [[_even + 2 * _c, _side, _even - 2 * _c], [_side, 2 * _even, _side], [_even - 2 * _c, _side, _even + 2 * _c]]
    )
    / (pi * (_c + cosh(3 * theta))),
}
_plus, _minus = (_s * _c + 1) / _c2, (_s * _c - 1) / _c2
VARPHI = {
    2: sp.Matrix([[1 / (2 * _c - 1), 1 / (2 * _c + 1)], [1 / (2 * _c + 1), 1 / (2 * _c - 1)]]) * sqrt(3) / (2 * pi),
    3: sp.Matrix([[_plus, 1 / _c, _minus], [1 / _c, 2 * _s * _c / _c2, 1 / _c], [_minus, 1 / _c, _plus]]) / (2 * pi),
}

# The weights of int e^(n theta) L_a in q_1^(n) and m_1^(n), by name, r and n.
MOMENTS = {
    ("m", 2, 1): -sqrt(3) / (2 * pi) * sp.Matrix([1, 1]),
    ("m", 2, 2): -3 * sqrt(3) / (2 * pi) * sp.Matrix([1, -1]),
    ("m", 3, 1): -(_s - 1) / pi * sp.Matrix([1, _s, 1]),
    ("m", 3, 2): -2 / pi * sp.Matrix([1, 0, -1]),
    ("q", 2, 1): -sqrt(3) / (2 * pi) * sp.Matrix([1, 1]),
    ("q", 2, 2): -sqrt(3) / (2 * pi) * sp.Matrix([1, -1]),
    ("q", 3, 1): -1 / (_s * pi) * sp.Matrix([1, _s, 1]),
    ("q", 3, 2): -1 / pi * sp.Matrix([1, 0, -1]),
}

# q_1^(1) and m_1^(1) in units of c_eff/m_1.
FIRST_COEFFICIENTS = {2: (-pi * sqrt(3) / 12, -pi * sqrt(3) / 12), 3: (-pi / (6 * _s), -(_s - 1) * pi / 6)}

C_EFF_IN_H = {
    1: 1 + 3 * h1**2 / 8,
    2: 2 + 2 * (h1**2 + h1 * h2 + h2**2) / 9,
    3: 3 + 3 * (3 * h1**2 + 4 * h2 * h1 + 2 * h3 * h1 + 4 * h2**2 + 3 * h3**2 + 4 * h2 * h3) / 64,
}


def c_eff(r):
    return 1 + 24 * P**2 if r == 1 else r + 24 * p2 if r % 2 == 0 else r - 24 * p2


# The displays that hold for any r, with our names for the functions in them.
r, a, b, j, k, p, hbar, Lambda, theta_prime, c = sp.symbols("r a aprime j k p hbar Lambdabar thetaprime ceff")
N, nu, N_plus, N_minus = r + 1, *sp.symbols("nu Nplus Nminus")
Q, Y, eps, L, q_a, m_a, h, C = map(sp.Function, ["Qshift", "Yshift", "eps", "La", "qa", "ma", "h", "Ca"])
u_a, p_a, root, L_0, f_0, Q_at = map(sp.Function, ["ua", "pa", "lam", "Lzero", "fzero", "Qa"])
psi, S_whole, turn = sp.Function("psi")(y), sp.Function("Swhole")(y), sp.I * pi / N


def convolution(kernel, f):
    integrand = sp.Function(kernel)(a, b, theta - theta_prime) * f
    return sp.Sum(sp.Integral(integrand, (theta_prime, -sp.oo, sp.oo)), (b, 1, r))


def _decaying(side, phase=1):
    return exp(-r * (theta + side * y / N) / 2) * exp(-N * 2 ** (-1 / N) * phase * exp(theta + side * y / N))


def _mode_sum(weight):
    term = sin(a * k * pi / N) * sin(b * k * pi / N) * weight * sinh((N - k) * theta) / sinh(N * theta)
    return sp.Sum(term / pi, (k, 1, r))


def _derivative(order):
    return sp.Derivative(psi, (y, order))


_lower = sp.Sum((-1) ** (r + 2 - a) * u_a(a) * hbar ** (N - a) * _derivative(N - a), (a, 2, N))
_neighbours = eps(a + 1, theta) + eps(a - 1, theta) + L(a + 1, theta) + L(a - 1, theta)
ANY_RANK = {
    "curve": sp.Eq(Lambda * cosh(y), p**N - sp.Sum(u_a(a) * p ** (N - a), (a, 2, N))),
    "quantum_curve": sp.Eq((-1) ** r * hbar**N * _derivative(N) - _lower + Lambda * cosh(y) * psi, 0),
    "scale": Lambda / hbar**N,
    "p_a": (-1) ** (r + 2 - a) * u_a(a) / hbar**a,
    "P": u_a(N) / hbar**N,
    "ode": sp.Eq(
        (-1) ** r * _derivative(N)
        - sp.Sum(p_a(a) * _derivative(N - a), (a, 2, r))
        + (P**N + exp(N * theta) * cosh(y)) * psi,
        0,
    ),
    "psi_plus_normalised": N_plus * _decaying(1),
    "psi_minus_normalised": N_minus * _decaying(-1, exp(-nu * turn)),  # nu is 1 for even r, and 0 for odd r
    "Omega_plus": sp.Function("psiat")(y + sp.I * pi, theta + turn),
    "Omega_minus": sp.Function("psiat")(y - sp.I * pi, theta + turn),
    "psi_plus_a": sp.Function("psisideplus")(y + sp.I * pi * a, theta + a * turn),
    "psi_minus_a": sp.Function("psisideminus")(y + sp.I * pi * a, theta - a * turn),
    "Q_system": sp.Eq(Q(a, 1) * Q(a, -1), Q(a, 0) ** 2 + Q(a + 1, 0) * Q(a - 1, 0)),
    "Y_system": sp.Eq(Y(a, 1) * Y(a, -1), (Y(a, 0) + 1) ** 2 / ((1 / Y(a + 1, 0) + 1) * (1 / Y(a - 1, 0) + 1))),
    "Q_system_product": sp.Eq(Q(a, 1) * Q(a, -1), Q(a + 1, 0) * Q(a - 1, 0) * (1 + Y(a, 0))),
    "epsilon_system": sp.Eq(eps(a, theta + turn) + eps(a, theta - turn), _neighbours - 2 * L(a, theta)),
    "TBA": sp.Eq(eps(a, theta), m_a(a) * exp(theta) - convolution("phi", L(b, theta_prime))),
    "Q_equation": sp.Eq(-sp.log(Q_at(a, theta)), q_a(a) * exp(theta) - convolution("varphi", L(b, theta_prime))),
    "m_recurrence": sp.Eq(m_a(a) * (exp(turn) + exp(-turn)), m_a(a + 1) + m_a(a - 1)),
    "q_recurrence": sp.Eq(q_a(a) * (exp(turn) + exp(-turn)), q_a(a + 1) + q_a(a - 1)),
    "m_from_q": 2 * q_a(a) - q_a(a + 1) - q_a(a - 1),
    "phi_modes": _mode_sum(2 * tan(k * pi / (2 * N))),
    "varphi_modes": _mode_sum(1 / sin(k * pi / N)),
    "phi_integral": sp.Function("kronecker")(a, b),
    "phi_first_moment": sp.S.Zero,
    "epsilon": h(a) * theta + 2 * C(a),
    "L_0": h(a) / 2 * sp.log(1 + exp(-2 * theta)),
    "f_0": convolution("phi", L_0(b, theta_prime)),
    "TBA_subtracted": sp.Eq(
        eps(a, theta),
        m_a(a) * exp(theta) - f_0(a, theta) - convolution("phi", L(b, theta_prime) - L_0(b, theta_prime)),
    ),
    "ceff_definition": 6 / pi**2 * sp.Sum(sp.Integral(m_a(a) * exp(theta) * L(a, theta), theta), (a, 1, r)),
    "h": 2 * N * (root(a) - root(a + 1)),
    "I_definition": sp.Integral(cosh(y) ** (1 / N) - 2 ** (-1 / N) * (exp(-y / N) + exp(y / N)), y),
    "I": sqrt(pi) * gamma(-1 / (2 * N)) / gamma(r / (2 * N)),
}
SLOPE_OF_LOG_Q = -2 * N * sp.Sum(root(j), (j, 1, a))
# The paper leaves the sign of the determinant open.
Q_DETERMINANT = sp.Function("detjk")(a, -Q(1, j - k))
Q_WRONSKIAN_AT_RANK_3 = -sp.Function("Wmixed")(-1, 1)
# The ratios of the moments at the nodes a = 1..r, by r and n.
NODE_RATIOS = {(2, 1): (1, 1), (2, 2): (1, -1), (3, 1): (1, _s, 1), (3, 2): (1, 0, -1)}


def riccati_equation(rank):
    """As printed, and so without the terms in the p_a."""
    power = S_whole
    for _ in range(rank):
        power = power.diff(y) + S_whole * power
    return (-1) ** rank * power + exp((rank + 1) * theta) * cosh(y) + P ** (rank + 1)


# The WKB columns of the two tables: c_eff, then q_1^(2), q_1^(3).
TABLES = {"r=2 p2=1/2 P=1/3": (14, "0.05193267"), "r=3 p2=-2 p3=-1 P=1/2": (51, "-1.3110288", "-0.61790806")}
