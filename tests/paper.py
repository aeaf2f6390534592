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


# The WKB columns of the two tables: c_eff, then q_1^(2), q_1^(3).
TABLES = {"r=2 p2=1/2 P=1/3": (14, "0.05193267"), "r=3 p2=-2 p3=-1 P=1/2": (51, "-1.3110288", "-0.61790806")}
