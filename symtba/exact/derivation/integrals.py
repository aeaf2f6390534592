"""The integrals of the S_n as Beta functions, and the regularisation of the leading one."""

from collections.abc import Iterator

import sympy as sp

from symtba.equation import Mathieu, beta, potential, y
from symtba.exact.derivation.steps import Step, k, n, prove, s, step, x
from symtba.exact.integrals import potential_integral
from symtba.exact.notation import I_leading, R_n, S_n, V, moment, q_a, q_n
from symtba.exact.riccati import t

_LINE = (y, -sp.oo, sp.oo)


def _beta_integral(log_slope: sp.Expr, jacobian: sp.Expr, power: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """p and q such that V^(-s) x^power dy is a multiple of x^(p-1) (1-x)^(q-1) dx; the inputs are y-derivatives."""
    slope = -s * log_slope / jacobian + power / x - jacobian.diff(x) / jacobian
    p, q = (sp.factor(sp.cancel(slope * (x - end)).subs(x, end) + 1) for end in (0, 1))
    prove("the integrand is Euler's", slope - (p - 1) / x - (q - 1) / (x - 1))
    return p, q


def steps(equation: Mathieu) -> Iterator[Step]:
    N, b, any_b = equation.N, equation.b, sp.Symbol("b", positive=True)
    slope = potential(any_b).diff(y) / potential(any_b)
    delta = any_b - 1 / any_b
    prove("t obeys a Riccati equation", slope.diff(y) - (1 + delta * slope - slope**2))
    t_prime = 1 + delta * t - t**2
    text = "Each {} is {} times a polynomial in {}, because"
    shown = sp.tanh(y) if b == 1 else V(y).diff(y) / V(y)
    yield step("t_prime", text, sp.Derivative(t, y), t_prime.subs(any_b, b), S_n(n), V(y) ** (-n / N), sp.Eq(t, shown))

    # For any b, x = (t + 1/b)/(b + 1/b) runs from 0 to 1, and is 1/2 at y = 0, where V = 1.
    in_x = beta(any_b) * x - 1 / any_b
    jacobian = sp.factor(t_prime.subs(t, in_x) / beta(any_b))
    p, q = _beta_integral(in_x, jacobian, sp.S.Zero)
    constant = 2 ** sp.factor(p + q) / sp.factor(4 * jacobian.subs(x, sp.S.Half))
    if b == 1:  # the paper's form, by x = t^2: odd powers of t drop out, and the two halves of the line are equal
        variable, weight, front = t**2, t ** (2 * k), sp.S.One
        left, right = map(sp.expand, _beta_integral(sp.sqrt(x), 2 * sp.sqrt(x) * (1 - x), k))
    else:
        variable, weight, front = (t + 1 / b) / beta(b), x**k, constant.subs(any_b, b)
        left, right = p.subs(any_b, b) + k, q.subs(any_b, b)
    integral = sp.Integral(V(y) ** -s * weight, _LINE)
    euler = front * sp.Integral(x ** (left - 1) * (1 - x) ** (right - 1), (x, 0, 1))
    yield step("substitution", "The substitution {} gives", integral, euler, sp.Eq(x, variable))
    gammas = front * sp.gamma(left) * sp.gamma(right) / sp.gamma(sp.cancel(left + right))
    yield step("beta", "which is Euler's Beta function,", integral, gammas)
    J = gammas.subs(k, 0)
    prove("the coefficients use this integral", _tidy(J) - _tidy(potential_integral(s, b)))

    total_derivative = sp.expand(-s * t + k * t_prime / t)  # over V^-s t^k
    lower, level, upper = (total_derivative.coeff(t, i).subs(any_b, b) for i in (-1, 0, 1))
    text = "As {} vanishes at both ends, the averages {} of {} with the weight {} obey"
    next_one = sp.factor_terms(lower * moment(k - 1) + sp.factor_terms(level) * moment(k)) / -upper
    yield step("averages", text, moment(k + 1), next_one, V(y) ** -s * t**k, moment(k), t**k, V(y) ** -s)
    text = "So each integral is a polynomial {} in the moduli times one Beta function:"
    yield step("q_1_n", text, q_n(1, n), -R_n(n) * potential_integral(n / N, b), R_n(n))

    # V^-s (t - delta) grows at both ends just as the integral of the subtracted terms does.
    derivative = -s * t * (t - delta) + t_prime
    factor = sp.cancel((derivative + s) / t_prime) / s
    prove(
        "the boundary terms cancel the subtraction",
        (t - delta).subs(t, any_b) - 1 / any_b,
        (t - delta).subs(t, -1 / any_b) + any_b,
    )
    i, j = sp.symbols("i j")
    raised = sp.expand_func(sp.gamma(i + 1) * sp.gamma(j + 1) / sp.gamma(i + j + 2))
    ratio = (raised * sp.gamma(i + j) / (sp.gamma(i) * sp.gamma(j))).subs({i: p, j: q})
    prove("regularising is continuing in s", factor * sp.cancel(t_prime.subs(t, in_x) / (x * (1 - x))) * ratio - 1)
    power = 1 / sp.S(N)
    subtracted = V(y) ** power - (sp.exp(b * y / N) + sp.exp(-y / (b * N))) / 2**power
    text = "The leading integral diverges; subtract its growth at both ends:"
    yield step("I_definition", text, I_leading, sp.Integral(subtracted, _LINE))
    convergent = sp.factor(factor.subs(s, -power)) * sp.Integral(V(y) ** power * t_prime.subs(any_b, b), _LINE)
    yield step("I_by_parts", "Integration by parts takes up the subtraction and leaves", I_leading, convergent)
    text = "This Beta function equals the one above continued to {}, and it is {}:"
    yield step("I", text, I_leading, potential_integral(-power, b), sp.Eq(s, -power), -q_a(1))


def _tidy(formula: sp.Expr) -> sp.Expr:
    return formula.replace(sp.gamma, lambda z: sp.gamma(sp.expand(sp.radsimp(sp.factor(z)))))
