"""The ODE from the Seiberg-Witten curve."""

import sympy as sp

from symtba.equation import HBAR, Mathieu, has_any_rank, paper_sign, potential, theta, y
from symtba.exact.derivation.proofs import at_rank, confirm, prove, ranks
from symtba.exact.derivation.steps import Index, Lines, a, say, step, total, x
from symtba.exact.notation import Lambda, V, c_a, chi, d_dy, p_a, psi, u_a
from symtba.reading.settings import ANY_R

p, P = sp.symbols("p P")


def _derivative(order: Index) -> sp.Expr:
    return sp.Derivative(psi(y), (y, order)) if order != 0 else psi(y)


def _on_exponential(operator: sp.Expr) -> sp.Expr:
    """Return the factor by which the operator multiplies psi = e^(xy)."""
    return operator.replace(sp.Derivative, lambda _, wrt: x ** wrt[1]).subs(psi(y), 1)


def polynomial(equation: Mathieu, x: sp.Symbol = x) -> sp.Expr:
    """Return chi(x)."""
    N = equation.N
    coefficient = c_a if has_any_rank(equation) else equation.coefficient
    return x**N + total(lambda i: coefficient(i) * x ** (N - i), a, 2, N)


def _quantised(coefficient: sp.Expr, order: Index, N: Index) -> sp.Expr:
    """Return what a term of the curve puts before a derivative, once all is moved left and divided by hbar^N."""
    return sp.powsimp(-coefficient * sp.S.NegativeOne**order * HBAR ** sp.expand(order - N))


def paper_ode(equation: Mathieu) -> sp.Expr:
    """Return the left side of the equation in the form of Peng and Shu, before any shift of theta."""
    r, N = equation.r, equation.N
    highest = _quantised(sp.S.One, N, N) * _derivative(N)
    lower = total(lambda i: p_a(i) * _derivative(N - i), a, 2, r)
    return highest - lower + P**N * psi(y) + sp.exp(N * theta) * potential(equation.b) * psi(y)


def ode_sides(equation: Mathieu) -> tuple[sp.Expr, sp.Expr]:
    """Return the two sides of the equation as every topic has it, after that shift."""
    return chi(d_dy) * psi(y), sp.exp(equation.N * theta) * V(y) * psi(y)


def _ode_steps(equation: Mathieu, ode: sp.Expr) -> Lines:
    r, N, b = equation.r, equation.N, equation.b
    source = (
        "Peng and Shu start from"
        if b == 1
        else "Peng and Shu have no coupling in the potential. With one, we start from"
    )
    curve = p**N - total(lambda i: u_a(i) * p ** (N - i), a, 2, N)
    text = "the Seiberg-Witten curve of rank {}. It has the coordinates {} and {}, the scale {} and the moduli {}:"
    yield say(f"{source} {text}", r, y, p, Lambda, u_a(a))
    yield step("curve", Lambda * potential(b), curve, relation="==")

    scale = Lambda / HBAR**N
    modulus = sp.Lambda(a, -_quantised(-u_a(a), N - a, N))
    last_modulus = _quantised(-u_a(N), 0, N)

    def quantised(coefficient: sp.Expr, order: Index) -> sp.Expr:
        return _quantised(coefficient, order, 0) * _derivative(order)

    lower = total(lambda i: quantised(-u_a(i), N - i), a, 2, N)
    quantum_curve = quantised(sp.S.One, N) + lower + Lambda * potential(b) * psi(y)
    on_a_wave = Lambda * potential(b) - curve.subs(p, -HBAR * x)
    for rank in ranks(equation):
        confirm("this is the quantised curve", _on_exponential(at_rank(quantum_curve, rank)), at_rank(on_a_wave, rank))
    text = "To quantise it, put {} in place of {}, with Planck's constant {}, and let it act on a function {}:"
    yield say(text, -HBAR * d_dy, p, HBAR, psi(y))
    yield step("quantum_curve", quantum_curve, 0, relation="==")
    text = "After a division by {}, the coefficients define the spectral parameter {} and the moduli of the equation,"
    yield say(text, HBAR**N, theta)
    yield step("scale", sp.exp(N * theta), scale)
    for i in [a] if r == ANY_R else range(2, N):
        yield step(f"p_{i}", p_a(i), modulus(i))
    yield step("P", P**N, last_modulus)

    in_curve_variables = ode.replace(p_a, modulus).xreplace({P**N: last_modulus, sp.exp(N * theta): scale})
    for rank in ranks(equation):
        found, expected = (_on_exponential(at_rank(f, rank)) for f in (in_curve_variables, quantum_curve / HBAR**N))
        confirm("the equation is the quantised curve", found, expected)
    yield say("In these variables the quantum curve is the higher-order Mathieu equation,")
    yield step("ode", ode, 0, relation="==")


def _chi_steps(equation: Mathieu, ode: sp.Expr) -> Lines:
    r, N = equation.r, equation.N
    monic = polynomial(equation)
    middle = sp.Lambda(a, paper_sign(r, a) * p_a(a))
    last = paper_sign(r, N) * P**N
    shift, (_, right) = sp.I * sp.pi / N, ode_sides(equation)
    for rank in ranks(equation):
        shifted = at_rank(ode if rank % 2 else ode.subs(theta, theta + shift), rank)
        in_moduli = sp.expand(_on_exponential(shifted))
        in_moduli /= in_moduli.coeff(x, rank + 1)
        drive = _on_exponential(at_rank(right, rank)).subs(V(y), potential(equation.b))
        c = {i: at_rank(middle(i), rank) for i in range(2, rank + 1)} | {rank + 1: at_rank(last, rank)}
        in_c = x ** (rank + 1) + sum(c_i * x ** (rank + 1 - i) for i, c_i in c.items())
        prove("the signs of the c_a and of the potential hold", in_c - drive - in_moduli)
        given = c_a if r == ANY_R else equation.coefficient
        confirm("chi has these coefficients", at_rank(monic, rank), sp.Poly([1, 0, *map(given, c)], p).as_expr(x))

    if r == ANY_R:
        text = "For even {} we shift {} by {}, which changes the sign of the potential."
        yield say(text, r, theta, shift)
    elif r % 2 == 0:
        yield say("As the rank is even, we shift {} by {}, which changes the sign of the potential.", theta, shift)
    text = "The equation then says that {} applied to {} gives {}, with the characteristic polynomial"
    yield say(text, chi(d_dy), psi(y), right)
    yield step("chi", chi(x), monic)
    if r == ANY_R:
        yield say("Its coefficients, first for {} and then the last one, are", a <= r)
        yield step("c_a", c_a(a), middle(a))
        yield step("c_N", c_a(N), last)
    yield say("The potential is" if r == ANY_R else "and the potential")
    yield step("potential", V(y), potential(equation.b))


def steps(equation: Mathieu) -> Lines:
    ode = paper_ode(equation)
    yield from _ode_steps(equation, ode)
    yield from _chi_steps(equation, ode)
