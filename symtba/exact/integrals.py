"""The Gamma functions and the node factors of the large-theta expansion; n = -1 is the leading term.

-log Q_a ~ sum_n q_a^(n) e^(-n theta),    q_a^(n) = -R_n J_n sin(a n pi/N)/sin(n pi/N),    R_(-1) = 1
eps_a    ~ sum_n m_a^(n) e^(-n theta),    m_a^(n) = (2 cos(n pi alpha/N) - 2 cos(n pi/N)) q_a^(n)
"""

import sympy as sp

from symtba.equation import Mathieu, Rank, alpha, beta


def cos_pi(x: sp.Expr) -> sp.Expr:
    """Return cos(pi x), in radicals only where they are simple. sympy would nest them for pi/8 or pi/15."""
    if not x.is_Rational:
        return sp.cos(sp.pi * x)
    x = abs((x + 1) % 2 - 1)
    if x.q <= 6:
        return sp.cos(sp.pi * x)
    if 2 * x < 1:
        return sp.cos(sp.pi * x, evaluate=False)
    return -sp.cos(sp.pi * (1 - x), evaluate=False)


def sin_pi(x: sp.Expr) -> sp.Expr:
    """Return sin(pi x), in radicals only where they are simple."""
    if not x.is_Rational or x.q in (1, 2, 3, 4, 6):
        return sp.sin(sp.pi * x)
    sign = 1 if x % 2 < 1 else -1
    return sign * sp.sin(sp.pi * min(x % 1, -x % 1), evaluate=False)


def potential_integral(s: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Return J = int V^(-s) dy, a Beta function. For s < 0 this is its continuation, the regularised integral."""
    if b == 1:
        below = (1 + s) / 2 if s.is_Rational else sp.factor((1 + s) / 2)
        return sp.sqrt(sp.pi) * sp.gamma(s / 2) / sp.gamma(below)
    left, right = s / (1 + b**2), s * b**2 / (1 + b**2)
    return 2**s / beta(b) * sp.gamma(left) * sp.gamma(right) / sp.gamma(s)


def node_factor(n: int, a: int, N: Rank) -> sp.Expr:
    """Return q_a^(n)/q_1^(n) = sin(a x)/sin(x) at x = n pi/N, as a sum of cosines that has no 0/0."""
    if a == 1:
        return sp.S.One
    x, sign = n / sp.S(N), 1
    if x.is_Rational and not x.is_Integer:
        x %= 2
        # Of the angles with this sine, the smallest multiple of x gives the shortest sum.
        a, sign = min((j, s) for j in range(a + 1) for s in (1, -1) if sin_pi(j * x) == s * sin_pi(a * x))
    return sign * sp.Add(*(cos_pi((a - 1 - 2 * j) * x) for j in range(a)))


def mass_factor(n: int | sp.Expr, N: Rank, b: sp.Expr) -> sp.Expr:
    """Return m_a^(n)/q_a^(n)."""
    return 2 * cos_pi(n * alpha(b) / N) - 2 * cos_pi(n / sp.S(N))


def leading(a: int, N: Rank, b: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return q_a and the mass m_a."""
    J, factor = potential_integral(-1 / sp.S(N), b), node_factor(-1, a, N)
    return sp.Mul(-1, factor, J), sp.Mul(-1, factor, mass_factor(-1, N, b), J)


def effective_central_charge(equation: Mathieu) -> sp.Expr:
    """Return r + 12 sum lambda_i^2. By Newton's identity the squares of the roots sum to c_1^2 - 2 c_2."""
    return equation.r + 12 * (equation.coefficient(1) ** 2 - 2 * equation.coefficient(2))
