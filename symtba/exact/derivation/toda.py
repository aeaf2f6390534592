"""From the periodic Toda chain to Baxter's equation, and to the conditions that quantise it."""

import sympy as sp

from symtba.equation import HBAR, Mathieu, theta
from symtba.exact import notation as nt
from symtba.exact.derivation.baxter import L, half_scale
from symtba.exact.derivation.proofs import at_rank, prove, ranks
from symtba.exact.derivation.steps import Lines, j, k, l, quoted, say, step, x
from symtba.exact.notation import F_of, G_of, chi, delta_j, p_j, phase_j, q_j, separated, transfer

g, v, xi, E, H = sp.symbols("g v xi E H")
_LAX = sp.Matrix([[v - p_j(j), g * sp.exp(q_j(j))], [-g * sp.exp(-q_j(j)), 0]])
_V_OF_X = -sp.I * HBAR * x


def _trace_coefficient(N: int) -> sp.Expr:
    """Return the coefficient of v^(N-2) in the trace of the product of the Lax matrices."""
    w, product = sp.Dummy(), sp.eye(2)  # w is 1/v, and its third power is dropped
    for site in range(1, N + 1):
        product = (product * _LAX.subs({j: site, v: 1 / w}) * w).expand()
        product = product.applyfunc(lambda f: sp.Add(*(f.coeff(w, i) * w**i for i in range(3))))
    return product.trace().coeff(w, 2)


def _chain_steps(equation: Mathieu) -> Lines:
    N = sp.S(equation.N)
    hamiltonian = sp.Sum(p_j(j) ** 2 / 2 + g**2 * sp.exp(q_j(j) - q_j(j + 1)), (j, 1, N))
    text = (
        "The periodic Toda chain has {} particles, with the places {} and the momenta {}, where {}. With Planck's "
        "constant {} and a positive coupling {}, its Hamiltonian is"
    )
    yield say(text, N, q_j(j), p_j(j), sp.Eq(q_j(N + 1), q_j(1)), HBAR, g)
    yield step("toda_H", H, hamiltonian)

    second = -H
    for r in ranks(equation):
        total_momentum = sp.Add(*map(p_j, range(1, r + 2)))
        energy = at_rank(hamiltonian, r).subs(q_j(r + 2), q_j(1))
        prove("the trace holds H", _trace_coefficient(r + 1) - second.subs(H, energy) - total_momentum**2 / 2)
    text = (
        "Multiply over all particles the matrices with the rows {} and {}. The trace is a monic polynomial in {}. At "
        "zero total momentum it has no term with {}, and the coefficient of {} is"
    )
    yield say(text, sp.Tuple(*_LAX.row(0)), sp.Tuple(*_LAX.row(1)), v, v ** (N - 1), v ** (N - 2))
    yield step("toda_trace", nt.trace_coefficient(2), second)

    in_x = (sp.I / HBAR) ** N * transfer(_V_OF_X)
    text = (
        "It is known that all its coefficients commute. So in a state of the energy {} the trace is a polynomial {} "
        "with numbers for coefficients. Its roots {} are real. We take it as our characteristic polynomial,"
    )
    yield say(text, E, transfer(v), HBAR * nt.k_j(j))
    yield step("toda_chi", chi(x), in_x)
    energy = HBAR**2 * nt.c_a(2)
    for r in ranks(equation):
        highest = sp.Lambda(v, v ** (r + 1) + second.subs(H, energy) * v ** (r - 1))
        c_2 = sp.expand(at_rank(in_x, r).replace(transfer, highest)).coeff(x, r - 1)
        prove("this is the energy", c_2 - nt.c_a(2))
    yield say("so that its coefficient {} of {} gives the energy", nt.c_a(2), x ** (N - 2))
    yield step("toda_energy", E, energy)


def _separated_sides(N: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    shifted = sp.I**N * separated(v + sp.I * HBAR) + (-sp.I) ** N * separated(v - sp.I * HBAR)
    return transfer(v) * separated(v), g**N * shifted


def _prove_solves(claim: str, equation: Mathieu, solution: sp.Lambda, baxter: sp.Expr, sign: sp.Expr) -> None:
    """Put a function of x into the separated equation. It stands beside a factor that a step in x multiplies by `sign`.

    `baxter` is the right side of Baxter's equation.
    """
    for r in ranks(equation):
        N, right = sp.S(r + 1), at_rank(baxter, r)
        left_side, right_side = _separated_sides(N)
        steps = {separated(v - m * sp.I * HBAR): at_rank(sign, r) ** m * solution(x + m) for m in (-1, 0, 1)}
        known = steps | {transfer(v): (-sp.I * HBAR) ** N * chi(x), g: HBAR * L ** (1 / N)}
        mirrored = right.replace(F_of, G_of).subs(x, -x)
        (F_below,) = sp.solve(chi(x) * F_of(x) - right, F_of(x - 1))
        (G_below,) = sp.solve((-1) ** N * chi(x) * G_of(-x) - mirrored, G_of(-x - 1))
        residual = (left_side - right_side).xreplace(known)
        prove(claim, residual.subs({F_of(x - 1): F_below, G_of(-x - 1): G_below}))


def _baxter_steps(equation: Mathieu) -> Lines:
    N = sp.S(equation.N)
    text = (
        "By the separation of variables of M. Gutzwiller and of E. Sklyanin, the states belong to the entire functions "
        "{} that fall off along the real line, and obey"
    )
    yield say(text, separated(v))
    yield quoted(step("toda_separated", *_separated_sides(N), relation="=="))
    yield say("Let the spectral parameter {} and the scale {} measure the coupling, by", theta, nt.Lambda)
    yield step("toda_Lambda", nt.Lambda, 2 * g**N)
    yield step("toda_L", L, (g / HBAR) ** N)
    yield step("toda_theta", half_scale(N), L, relation="==")

    sign = (-1) ** N
    baxter = F_of(x - 1) + sign * L**2 * F_of(x + 1)
    _prove_solves("this is Baxter's equation", equation, sp.Lambda(x, L**x * F_of(x)), baxter, sign)
    text = "The function {} solves that equation in the place of {}, if"
    yield say(text, sp.exp(sp.I * sp.pi * N * x) * L**x * F_of(x), separated(_V_OF_X))
    yield step("toda_baxter", chi(x) * F_of(x), baxter, relation="==")

    wronskian = F_of(x) * G_of(-x - 1) - L**2 * F_of(x + 1) * G_of(-x)
    sines = sp.Product(sp.sin(sp.pi * (sp.I * delta_j(j) - x)) / sp.pi, (j, 1, N))
    text = (
        "This is Baxter's equation of the Mathieu equation; for an odd number of particles, after a shift of {} by {}. "
        "Let {} be the solution that goes as {} at large {}, and {} the same for the polynomial {}. Their Wronskian "
        "vanishes at the Floquet exponents. In a state these are {}, with falling real {}:"
    )
    mentions = F_of(x), sp.gamma(1 + x) ** -N, x, G_of(x), sign * chi(-x), sp.I * delta_j(j), delta_j(j)
    yield say(text, theta, sp.I * sp.pi / (2 * N), *mentions)
    yield quoted(step("toda_wronskian", wronskian, sines, relation="=="))

    above = sp.Lambda(x, L**x * F_of(x) - xi * L**-x * G_of(-x))
    _prove_solves("both terms are solutions", equation, above, baxter, sign)  # a step turns each sine's sign
    yield say("So for any constant {} there is a solution that falls off, which V. Pasquier and M. Gaudin found:", xi)
    yield quoted(step("toda_solution", separated(_V_OF_X), above(x) / sines))
    (inverse,) = sp.solve(above(sp.I * delta_j(j)).subs(xi, 1 / v), v)
    text = "It has no pole at {} if {} is the following ratio. That has the modulus 1, and so defines a phase {}:"
    yield say(text, sp.Eq(x, sp.I * delta_j(j)), 1 / xi, phase_j(j))
    yield step("toda_phase", sp.exp(sp.I * phase_j(j)), sp.powsimp(inverse), relation="==")


def _condition_steps(equation: Mathieu) -> Lines:
    N, k_j = sp.S(equation.N), nt.k_j
    scattering = sp.Sum(nt.imaginary_part(sp.loggamma(1 + sp.I * (k_j(j) - k_j(l)))), (l, 1, N))
    yield say("Fix its branch by its form at weak coupling, in which each logarithm is continued from a zero gap,")
    yield quoted(step("toda_weak", phase_j(j), -2 * k_j(j) * sp.log(L) + 2 * scattering, relation="~"))
    text = (
        "One constant must serve for all exponents, so the phases differ by multiples of {}. For each choice of the "
        "labels {} from {} to {} there is one state, with the conditions of N. Nekrasov and S. Shatashvili,"
    )
    yield say(text, 2 * sp.pi, nt.label_j(j) >= 0, sp.Eq(j, 1), N - 1)
    yield quoted(step("toda_conditions", phase_j(j) - phase_j(j + 1), 2 * sp.pi * (nt.label_j(j) + 1), relation="=="))
    text = "They say that the first Q-function has a string of zeros: for {} from {} to {}, in steps of 1,"
    yield say(text, k, 1 - N / 2, N / 2 - 1)
    yield quoted(step("toda_string", nt.Q_at(1, theta + sp.I * sp.pi * k / N), 0, relation="=="))


def steps(equation: Mathieu) -> Lines:
    yield from _chain_steps(equation)
    yield from _baxter_steps(equation)
    yield from _condition_steps(equation)
