"""The integrals of the S_n as Beta functions, and the regularisation of the leading one.

The proofs run with the coupling a positive symbol. The equation's own is put in afterwards.
"""

from functools import cache

import sympy as sp

from symtba.equation import Mathieu, beta, has_any_rank, potential, slope_of_t, theta, y
from symtba.exact.any_ode.euler import beta_function
from symtba.exact.any_ode.integral import integrate
from symtba.exact.averages import average_polynomials
from symtba.exact.derivation.proofs import confirm, prove, term_of
from symtba.exact.derivation.steps import Lines, k, n, quoted, s, say, step, x
from symtba.exact.integrals import potential_integral
from symtba.exact.notation import I_leading, R_n, S_n, V, log_Q_at, moment, q_n, u
from symtba.exact.riccati import mathieu_series, t, terms_in

_LINE = (y, -sp.oo, sp.oo)
_b = sp.Symbol("b", positive=True)
_delta = _b - 1 / _b
_t_in_x = beta(_b) * x - 1 / _b  # x runs from 0 to 1, and is 1/2 at y = 0, where V = 1


@cache
def _t_prime() -> sp.Expr:
    """Return dt/dy as a polynomial in t = V'/V."""
    slope = potential(_b).diff(y) / potential(_b)
    polynomial = slope_of_t(t, _delta)
    prove("t obeys a Riccati equation", slope.diff(y) - polynomial.subs(t, slope))
    return polynomial


def _derivative(f: sp.Expr) -> sp.Expr:
    """Return the derivative of V^(-s) f(t) by y, over V^(-s)."""
    return -s * t * f + f.diff(t) * _t_prime()


def _euler_exponents(log_slope: sp.Expr, jacobian: sp.Expr, power: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return p and q such that V^(-s) x^power dy is a multiple of x^(p-1) (1-x)^(q-1) dx.

    `log_slope` is V'/V and `jacobian` is dx/dy, both as functions of x.
    """
    slope = -s * log_slope / jacobian + power / x - jacobian.diff(x) / jacobian
    p, q = (sp.factor(sp.cancel(slope * (x - end)).subs(x, end) + 1) for end in (0, 1))
    prove("the integrand is Euler's", slope - (p - 1) / x - (q - 1) / (x - 1))
    return p, q


@cache
def _general_beta() -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Return the constant, p and q with which V^(-s) dy is Euler's integrand, for any b."""
    jacobian = sp.factor(_t_prime().subs(t, _t_in_x) / beta(_b))
    p, q = _euler_exponents(_t_in_x, jacobian, sp.S.Zero)
    return 2 ** sp.factor(p + q) / sp.factor(4 * jacobian.subs(x, sp.S.Half)), p, q


@cache
def _line_integral() -> sp.Expr:
    return integrate(potential(_b) ** -s, _LINE)


def _derived_integral(power: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Return the integral of V^(-power) over the line."""
    return _line_integral().xreplace({s: power, _b: b})


def _explicit(formula: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Write V and t = V'/V as the functions of y that they are."""
    return formula.xreplace({V(y): potential(b), t: potential(b).diff(y) / potential(b)})


def _by_beta_functions(integrand: sp.Expr, power: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Return the integral of V^(-power) times a polynomial in t, power by power in x, and so without the averages."""
    constant, p, q = _general_beta()
    polynomial = sp.Poly(integrand.xreplace({V(y): sp.S.One}).subs(t, _t_in_x), x)
    terms = (c * beta_function(p + i, q) for (i,), c in polynomial.terms())
    return (constant * sp.Add(*terms)).xreplace({s: power, _b: b})


def _beta_steps(N: sp.Expr, b: sp.Expr) -> Lines:
    if b == 1:  # the paper's form, by x = t^2: odd powers of t drop out, and the two halves of the line are equal
        variable, weight, front = t**2, t ** (2 * k), sp.S.One
        p, q = map(sp.expand, _euler_exponents(sp.sqrt(x), 2 * sp.sqrt(x) * (1 - x), k))
    else:
        variable, weight = (t + 1 / b) / beta(b), x**k
        front, p, q = (part.subs(_b, b) for part in _general_beta())
        p += k
    integral = sp.Integral(V(y) ** -s * weight, _LINE)
    euler = front * sp.Integral(x ** (p - 1) * (1 - x) ** (q - 1), (x, 0, 1))
    gammas = front * beta_function(p, q)
    in_y, halves = _explicit(variable, b), 2 if b == 1 else 1
    before, after = (term_of(side).subs(x, in_y) for side in (integral, euler))
    confirm("the substitution gives Euler's integrand", after * in_y.diff(y), halves * _explicit(before, b))
    confirm("both substitutions give one integral", gammas.subs(k, 0), _derived_integral(s, b))
    confirm("a power of x raises the first argument", gammas.subs(k, 1), _by_beta_functions(variable, s, b))
    text = "So we need the integrals of {} times powers of {}, at {}. The substitution {} gives"
    yield say(text, V(y) ** -s, t, sp.Eq(s, n / N), sp.Eq(x, variable))
    yield step("substitution", integral, euler)
    yield say("which is Euler's Beta function,")
    yield step("beta", integral, gammas)


@cache
def _next_average(b: sp.Expr) -> sp.Expr:
    """Return M_(k+1) from the two averages before it."""
    total_derivative = sp.expand(_derivative(t**k) / t**k)
    lower, level, upper = (total_derivative.coeff(t, i).subs(_b, b) for i in (-1, 0, 1))
    next_one = sp.factor_terms(lower * moment(k - 1) + sp.factor_terms(level) * moment(k)) / -upper
    # What the recurrence calls zero must be the average of a multiple of that derivative.
    averaged = V(y) ** -s * (moment(k + 1) - next_one).replace(moment, lambda i: t**i)
    confirm("this is a total derivative", upper * _explicit(averaged, b), _explicit(V(y) ** -s * t**k, b).diff(y))
    return next_one


def _average_steps(N: sp.Expr, b: sp.Expr) -> Lines:
    text = (
        "Let {} be the average of {} over the line with the weight {}, so that {}. As {} vanishes at both ends, its "
        "derivative has the integral zero. That gives {} and"
    )
    yield say(text, moment(k), t**k, V(y) ** -s, sp.Eq(moment(0), 1), V(y) ** -s * t**k, sp.Eq(moment(1), 0))
    yield step("averages", moment(k + 1), _next_average(b))

    coefficient = -R_n(n) * potential_integral(n / N, b)
    confirm("the coefficients use this integral", coefficient, -R_n(n) * _derived_integral(n / N, b))
    yield say(
        "So the polynomial in {} has an average {}, which is a polynomial in the moduli, and one Beta function is "
        "left:",
        t,
        R_n(n),
    )
    yield step("q_1_n", q_n(1, n), coefficient)


def _example_steps(equation: Mathieu, order: int, opening: str) -> Lines:
    """Carry one S_n through to its coefficient."""
    N, b = sp.S(equation.N), equation.b
    power = order / N
    term = terms_in(mathieu_series(equation, order, explicit=True), V(y), t)[order]
    by_power = sp.collect(sp.expand_mul(term * V(y) ** power), t, evaluate=False)
    coefficients = {int(sp.degree(monomial, t)): c for monomial, c in by_power.items()}
    if has_any_rank(equation) or b.free_symbols:
        coefficients = {i: sp.factor(c) for i, c in coefficients.items()}
    in_t = V(y) ** -power * sp.Add(*(c * t**i for i, c in coefficients.items()))
    confirm("this is the term of the recursion", in_t, term)
    yield say(f"{opening} the recursion gives", sp.Eq(n, order))
    yield step(f"example_S_{order}", S_n(order), in_t)

    averages = {moment(0): sp.S.One, moment(1): sp.S.Zero}
    for i in range(1, max(coefficients)):
        averages[moment(i + 1)] = sp.factor(_next_average(b).subs({k: i, s: power}).xreplace(averages))
    yield say("At {} the recurrence for the averages gives", sp.Eq(s, power))
    for i in range(2, max(coefficients) + 1):
        yield step(f"example_M_{order}_{i}", moment(i), averages[moment(i)])

    in_averages = sp.Add(*(c * moment(i) for i, c in coefficients.items())).xreplace({moment(0): sp.S.One})
    R = average_polynomials(equation, order)[order]
    confirm("the averages give the polynomial", R, in_averages.xreplace(averages))
    yield say("With {} in place of each {}, the polynomial becomes", moment(k), t**k)
    yield step(f"example_average_{order}", R_n(order), in_averages)
    yield say("that is,")
    yield step(f"example_R_{order}", R_n(order), R)
    coefficient = sp.Mul(-1, R, potential_integral(power, b))
    confirm("this is the integral", coefficient, -_by_beta_functions(in_t, power, b))
    yield say("and so")
    yield step(f"example_q_{order}", q_n(1, order), coefficient)


def _confirm_by_parts(definition: sp.Expr, by_parts: sp.Expr, power: sp.Expr, b: sp.Expr) -> None:
    """Show that the two integrands differ by the derivative of a function that vanishes at both ends."""
    boundary = V(y) ** power * (t - _delta.subs(_b, b)) / power
    ends = [boundary.xreplace({V(y): sp.exp(rate * y) / 2, t: rate}) for rate in (b, -1 / b)]
    vanishing = _explicit(boundary, b) - sum(ends)
    confirm("they differ by boundary terms", _explicit(term_of(definition - by_parts), b), vanishing.diff(y))


def _leading_steps(N: sp.Expr, b: sp.Expr) -> Lines:
    power = 1 / N
    growth = (sp.exp(b * y / N) + sp.exp(-y / (b * N))) / 2**power
    yield say(
        "The integral of the leading term {} diverges. It is defined by subtracting its growth at both ends,", u(y)
    )
    definition = sp.Integral(V(y) ** power - growth, _LINE)
    yield step("I_definition", I_leading, definition)

    factor = sp.cancel((_derivative(t - _delta) + s) / _t_prime()) / s
    front, weight = sp.factor(factor.subs(s, -power)), _t_prime().subs(_b, b)
    by_parts = front * sp.Integral(V(y) ** power * weight, _LINE)
    _confirm_by_parts(definition, by_parts, power, b)
    yield say("In an integration by parts the boundary terms cancel the subtracted ones, which leaves")
    yield step("I_by_parts", I_leading, by_parts)

    # The weight is a multiple of x (1 - x), which raises both arguments of the Beta function by one.
    constant, p, q = _general_beta()
    multiple = term_of(by_parts).xreplace({V(y): sp.S.One, t: _t_in_x.subs(_b, b)}) / (x * (1 - x))
    convergent = multiple * (constant * beta_function(p + 1, q + 1)).xreplace({s: -power, _b: b})
    continued = potential_integral(-power, b)
    confirm("regularising is continuing in s", continued, convergent)
    text = (
        "This is again a Beta function. It equals the integral of {} continued to {}, and it gives the leading term {} "
        "of {}:"
    )
    yield say(text, V(y) ** -s, sp.Eq(s, -power), -I_leading * sp.exp(theta), -log_Q_at(1, theta))
    yield step("I", I_leading, continued)


def steps(equation: Mathieu) -> Lines:
    N, b = sp.S(equation.N), equation.b
    slope = sp.tanh(y) if b == 1 else V(y).diff(y) / V(y)
    yield say("For {}, the coefficient of {} in {} is the integral", n >= 1, sp.exp(-n * theta), -log_Q_at(1, theta))
    yield quoted(step("q_integral", q_n(1, n), -sp.Integral(S_n(n), _LINE)))
    text = (
        "Put {}. The recursion only multiplies and differentiates, and so each {} is {} times a polynomial in {}, "
        "because"
    )
    yield say(text, sp.Eq(t, slope), S_n(n), V(y) ** (-n / N), t)
    yield step("t_prime", sp.Derivative(t, y), _t_prime().subs(_b, b))
    yield from _beta_steps(N, b)
    yield from _average_steps(N, b)
    # The third term shows more than the second, unless it vanishes or is too long to follow.
    higher = 2 if N == 3 or (N != 2 and (has_any_rank(equation) or b != 1)) else 3
    yield from _example_steps(equation, 1, "As an example, for {}")
    yield from _example_steps(equation, higher, "In the same way, for {}")
    yield from _leading_steps(N, b)
