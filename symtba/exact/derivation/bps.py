"""The Y-system and the TBA at fixed moduli of the curve, from the Q-system. The states are those of `exact/bps.py`."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import sympy as sp

from symtba.equation import HBAR, Mathieu, from_curve, has_any_rank, theta
from symtba.exact import notation as nt
from symtba.exact.bps import as_formula, fusion_numbers, pairing_number, period_symbol, sheet_of_period, states
from symtba.exact.derivation.fourier import ANY_N, on_mode
from symtba.exact.derivation.proofs import at_rank, confirm, prove, ranks, term_of
from symtba.exact.derivation.steps import Index, Lines, a, j, k, l, n, omega, quoted, say, step, x
from symtba.exact.derivation.systems import fourier_symbols, jacobi, logarithm, y_system
from symtba.reading.settings import ANY_R

b, d = nt.a_prime, sp.Symbol("d")
WRITTEN_OUT = 3  # the highest rank whose equations are written node by node
_CONFIRMED_NODES = 5  # of each index, at a high rank
_CREDIT = (
    "For SU(2) these equations are known from D. Fioravanti and D. Gregori, and from A. Grassi, J. Gu and M. Marino "
    "(arXiv:1908.07065). Their form is that of D. Gaiotto, G. Moore and A. Neitzke. The rest is derived here."
)


def _hbar(N: Index, turn: Index = k, at: sp.Expr = theta) -> sp.Expr:
    return sp.exp(-at - sp.I * sp.pi * turn / N)


def _at_fixed_curve(formula: sp.Expr, N: Index) -> sp.Expr:
    """Rewrite shifts at fixed c_l, which are those at a fixed hbar, as shifts of theta that turn the moduli back."""
    prove("such a shift leaves hbar alone", _hbar(N, k - x, theta + sp.I * sp.pi * x / N) - _hbar(N))
    for shifted, turned in ((nt.Q_shifted, nt.Q_state), (nt.Y_shifted, nt.Y_state)):
        formula = formula.replace(shifted, lambda i, s, f=turned: f(i, k - s, theta + sp.I * sp.pi * s / N))
    return formula


def _system_steps(N: Index) -> Lines:
    text = (
        "We keep the moduli of the curve fixed, with {}, and let {} be the spectral parameter. For a whole number {}, "
        "let {} be the function {} of the equation in which {} and the coefficient of {} in {} are"
    )
    here = nt.Q_state(a, k, theta), nt.Q_at(a, theta), HBAR, x ** (N - l), nt.chi(x)
    yield say(text, sp.Eq(nt.Lambda, 1), HBAR, k, *here)
    yield step("bps_hbar", HBAR, _hbar(N))
    yield step("bps_moduli", nt.c_a(l), from_curve(nt.u_a(l), l, HBAR))
    prove("half a turn reverses hbar", sp.expand(_hbar(ANY_N, k + ANY_N) / _hbar(ANY_N)) + 1)
    yield say(
        "Adding {} to {} changes the sign of {}. That changes the signs of the roots, and reverses the order of the "
        "nodes:",
        N,
        k,
        HBAR,
    )
    yield quoted(step("bps_reflection", nt.Q_state(a, k + N, theta), nt.Q_state(N - a, k, theta)))

    system = jacobi(sp.S.Zero)
    yield say(
        "The shifts of {} in the Q-system leave {} fixed. So they change {}, and the Q-system reads", theta, HBAR, k
    )
    sides = (_at_fixed_curve(side, N) for side in (system.outer, system.inner + system.sides))
    yield step("bps_Q_system", *sides, relation="==")
    text = "This makes {} Y-functions, one for each node and each {} from {} to {}. Each belongs to a BPS state:"
    yield say(text, N * (N - 1), k, 0, N - 1)
    yield step("bps_Y", nt.Y_state(a, k, theta), _at_fixed_curve(system.Y, N))
    yield say("They obey the Y-system")
    left = nt.Y_shifted(a, 1) * nt.Y_shifted(a, -1)
    yield step("bps_Y_system", _at_fixed_curve(left, N), _at_fixed_curve(y_system(sp.S.Zero), N), relation="==")


def _G(node: Index, turn: Index) -> sp.Expr:
    return -sp.Sum(nt.P_j(turn + 2 * l + 1 - node), (l, 0, node - 1))


def _with_periods(formula: sp.Expr, r: int) -> sp.Expr:
    """Write out the sums, with the indices of the periods from 0 to 2N - 1."""
    return at_rank(formula, r).replace(nt.P_j, lambda i: period_symbol(i % (2 * r + 2)))


def _charge_steps(equation: Mathieu) -> Lines:
    N, system = equation.N, jacobi(sp.S.Zero)
    definition, mentions = sheet_of_period(N, sp.S.One)
    text = (
        "With its quantum corrections, each period is a series in {}. By the WKB expansion, {} is asymptotic to {}. "
        "Write {} for the series of {}. Where the Y-functions vanish, the logarithm of the Q-system is linear:"
    )
    log_Q = sp.log(nt.Q_state(1, k, theta)), nt.P_j(k) / HBAR
    series = nt.G_state(a, k) / HBAR, -sp.log(nt.Q_state(a, k, theta))
    opening = "The dual period {} of a sheet is the integral of {} over the real line of {}. Of these,"
    yield say(opening, sp.Symbol("Pi"), x, sp.Symbol("y"))
    yield say(f"{definition} {text}", *mentions, HBAR, *log_Q, *series)
    recurrence = logarithm(system.one_plus_Y, lambda i, s: nt.G_state(a + i, k - s))
    yield step("bps_G_recurrence", recurrence, 0, relation="==")

    Z = logarithm(system.Y, lambda i, s: nt.G_state(a + i, k - s))
    for r in ranks(equation):
        for node in range(1, min(r, _CONFIRMED_NODES) + 1):
            solved = recurrence.subs({a: node, k: 0}).replace(nt.G_state, _G)
            prove("the sums of periods solve the recurrence", at_rank(solved, r))
    text = "Its solution is a sum of periods, which vanishes at {} as it must, because the sheets sum to zero:"
    yield say(text, sp.Eq(a, N))
    yield step("bps_G", nt.G_state(a, k), _G(a, k))
    text = (
        "This holds for small moduli, in the strong-coupling chamber. There the pseudoenergy {} is asymptotic to {}, "
        "with the central charge"
    )
    yield say(text, sp.Eq(nt.epsilon_state(a, k, theta), -sp.log(nt.Y_state(a, k, theta))), nt.Z_state(a, k) / HBAR)
    yield step("bps_Z", nt.Z_state(a, k), Z)
    if not has_any_rank(equation) and equation.r <= WRITTEN_OUT:
        yield say("With the index of {} taken modulo {}, the central charges of the states are", nt.P_j(j), 2 * N)
        for state in states(N):
            here = Z.subs({a: state.a, k: state.k}).replace(nt.G_state, lambda i, m: _G(i, m) if i < N else sp.S.Zero)
            prove("these are the charges of the states", _with_periods(here, equation.r) - as_formula(N, state))
            yield step(f"bps_Z_{state.a}_{state.k}", nt.Z_state(*state), as_formula(N, state))
    text = "Let {} and {} be the coefficients of {} in these series. The mass of a state is"
    yield say(text, nt.Z_order(a, k, n), nt.G_order(a, k, n), HBAR**n)
    mass = nt.Z_order(a, k, 0) * sp.exp(-theta) / _hbar(N)
    yield step("bps_mass", nt.m_state(a, k), sp.powsimp(mass))


def _on_a_mode(matrix: sp.Expr) -> sp.Expr:
    """Return its eigenvalue on sin(a n pi/N) e^(i pi j k/N + i omega theta)."""
    wave = sp.exp(sp.I * sp.pi * j * k / ANY_N + sp.I * omega * theta)
    shifted = wave.subs({k: k - 1, theta: theta + sp.I * sp.pi / ANY_N}, simultaneous=True)
    angle = sp.pi * (omega + sp.I * j) / ANY_N
    prove("a shift multiplies the mode", shifted - sp.exp(-angle) * wave)
    return on_mode(matrix.subs(x, angle), sp.pi * n / ANY_N)


def _kernel() -> sp.Expr:
    return sp.I / (2 * sp.pi * sp.sinh(theta + sp.I * sp.pi * d / ANY_N))


@cache
def _fusion_term() -> sp.Expr:
    """Return the term of F for the mode n, by summing the residues of 1/A.

    The poles lie at omega = i l for each odd l, with j = +-n - l. The mean over the N values of j keeps these two.
    """
    A = _on_a_mode(fourier_symbols(sp.S.Zero)[0])
    at_pole = sp.S.Zero
    for sign in (1, -1):
        pole = {omega: sp.I * l, j: sign * n - l}
        prove("A vanishes there", A.subs(pole))
        wave = sp.exp(sp.I * sp.pi * j * d / ANY_N + sp.I * omega * theta)
        at_pole += (sp.I * wave / A.diff(omega)).subs(pole) / ANY_N
    ratio = sp.exp(-2 * theta - 2 * sp.I * sp.pi * d / ANY_N)
    prove("the residues make a geometric series", at_pole.subs(l, l + 2) - ratio * at_pole)
    weight = sp.sin(d * n * sp.pi / ANY_N) / sp.sin(n * sp.pi / ANY_N)
    prove("their sum is 1/sinh", at_pole.subs(l, 1) / (1 - ratio) - weight * _kernel())
    return 2 / ANY_N * sp.sin(a * n * sp.pi / ANY_N) * sp.sin(b * n * sp.pi / ANY_N) * weight


def _confirm_the_integers(equation: Mathieu, F: sp.Expr, p: sp.Expr) -> None:
    for r in ranks(equation):
        nodes = range(1, r + 1) if r <= _CONFIRMED_NODES else (1, r // 2, r)
        for node, other, turn in product(nodes, repeat=3):
            here = {a: sp.S(node), b: sp.S(other), d: sp.S(turn)}
            numbers = fusion_numbers(r + 1)[:, other - 1, turn - 1]
            confirm("these are the fusion numbers", at_rank(F.xreplace(here), r), int(numbers[node]))
            from_F = p.xreplace(here).replace(nt.fusion, lambda i, *_, numbers=numbers: sp.S(int(numbers[i])))
            prove("this is the pairing", from_F - pairing_number(r + 1, node, other, turn))


def _kernel_steps(equation: Mathieu) -> Lines:
    N = equation.N
    A, B = fourier_symbols(sp.S.Zero)
    text = (
        "To solve the Q-system, put {}, and expand in the modes {}, with the Fourier variable {} and whole {} and {}. "
        "On one mode {} is a multiple of {}. By the reflection above, only an odd {} occurs. The factor is"
    )
    L = nt.L_state(a, k, theta)
    mode = sp.sin(a * n * sp.pi / N) * sp.exp(sp.I * sp.pi * j * k / N + sp.I * omega * theta)
    log_Q = sp.log(nt.Q_state(a, k, theta))
    yield say(text, sp.Eq(L, sp.log(1 + nt.Y_state(a, k, theta))), mode, omega, n, j, L, log_Q, j + n)
    yield step("bps_A", nt.A_mode(n, j, omega), _on_a_mode(A).subs(ANY_N, N))
    yield say(
        "Its inverse has poles where {} is an odd multiple of {}. Between two states whose {} differ by {}, their "
        "residues sum to a multiple of the kernel",
        omega,
        sp.I,
        k,
        d,
    )
    yield step("bps_kernel", nt.kernel_d(d, theta), _kernel().subs(ANY_N, N))
    yield say(
        "For the nodes {} and {} the multiple is a whole number, namely the fusion number of SU(2) at level {},",
        a,
        b,
        N - 2,
    )
    F = sp.Sum(_fusion_term(), (n, 1, ANY_N - 1)).subs(ANY_N, N)
    yield step("bps_fusion", nt.fusion(a, b, d), F)

    p = logarithm(jacobi(sp.S.Zero).Y, lambda i, _: nt.fusion(a + i, b, d))
    by_modes = p.replace(nt.fusion, lambda i, *_: _fusion_term().subs(a, i))
    prove("the definition of Y gives this factor", by_modes - _on_a_mode(B) * _fusion_term())
    _confirm_the_integers(equation, F, p)
    text = "The definition of {} turns these numbers into the pairing of the state {} with the state {},"
    yield say(text, nt.Y_state(a, k, theta), sp.Tuple(a, k), sp.Tuple(b, k - d))
    yield step("bps_pairing", nt.paired(a, b, d), p)


def _over_states(term: sp.Expr, r: Index) -> sp.Expr:
    return sp.Sum(term, (d, 1, r), (b, 1, r))


def _written_out(r: int, right: sp.Expr) -> Iterator[tuple[int, sp.Expr]]:
    for node in range(1, r + 1):
        terms = at_rank(right.subs(a, node), r)
        yield node, terms.replace(nt.paired, lambda *indices: sp.S(pairing_number(r + 1, *map(int, indices))))


def _prove_q_equation(equation: Mathieu, minus_log_Q: sp.Expr) -> None:
    """Put the printed right side into the Q-system, which must give log(1 + Y).

    A shift of theta moves the index of each kernel. All terms cancel but the two whose pole has reached the contour,
    from opposite sides, and by the reflection these are one residue.
    """
    kernel = sp.Lambda(d, _kernel())
    prove("a shift moves the kernel's index", kernel(d).subs(theta, theta + sp.I * sp.pi / ANY_N) - kernel(d + 1))
    prove("half a turn reverses the kernel", sp.expand(kernel(ANY_N) + kernel(0)))
    prove("the residue is L", -2 * sp.pi * sp.I / (1 / kernel(0)).diff(theta).subs(theta, 0) - 1)
    one_plus_Y = jacobi(sp.S.Zero).one_plus_Y
    for r in ranks(equation):
        N = r + 1
        F = fusion_numbers(N)

        def log_Q(step_in_a: sp.Expr, by: sp.Expr, r: int = r) -> sp.Expr:
            moved = minus_log_Q.xreplace({a: a + step_in_a, k: k - by, theta: theta + sp.I * sp.pi * by / (r + 1)})
            return -at_rank(moved.replace(nt.convolved, lambda i, *state: nt.convolved(i + by, *state)), r)

        drive = logarithm(one_plus_Y, lambda i, by: nt.G_order(a + i, k - by, 0)) / _hbar(N)
        jump = nt.convolved(0, a, k) + nt.convolved(N, N - a, k - N)
        difference = logarithm(one_plus_Y, log_Q) + drive - jump  # the drive vanishes by the recurrence for G
        for node in {1, (r + 1) // 2, r}:
            here = difference.subs(a, node).replace(nt.fusion, lambda i, m, turn, F=F: sp.S(int(F[i, m - 1, turn - 1])))
            prove("this solves the Q-system", sp.expand(here))


def _moment_step(N: Index, r: Index, convolution: sp.Expr, in_the_tba: sp.Expr) -> Lines:
    """Expand the kernel in one term of the TBA, whose convolution has the given integrand."""
    theta_prime = nt.theta_prime
    term = sp.I / sp.pi * sp.exp(-n * (theta + sp.I * sp.pi * d / ANY_N))  # of the kernel at large theta, for odd n
    ratio = term.subs(n, 3) / term.subs(n, 1)
    prove("the kernel is a sum of these terms", term.subs(n, 1) / (1 - ratio) - _kernel())
    expanded = convolution.replace(nt.kernel_d, lambda _, z: term.subs(ANY_N, N).subs(theta, z))
    derived = in_the_tba.replace(nt.convolved, sp.Lambda((d, a, k), expanded)) / _hbar(N) ** n

    phase = sp.exp(sp.I * sp.pi * n * (k - d) / N)
    moment = sp.Integral(sp.exp(n * theta_prime) * nt.L_state(b, k - d, theta_prime), (theta_prime, -sp.oo, sp.oo))
    moments = -sp.I / sp.pi * _over_states(nt.paired(a, b, d) * phase * moment, r)
    odd = {n: sp.Dummy(integer=True)}
    prove("the TBA gives these moments", sp.expand(sp.powsimp((term_of(moments) / derived).xreplace(odd))) - 1)
    text = "At large {} the kernels expand in the odd powers {}. So each quantum correction to {} is a moment:"
    yield say(_CREDIT)
    yield say(text, theta, HBAR**n, nt.Z_state(a, k))
    yield step("bps_moments", nt.Z_order(a, k, n + 1), moments, relation="==")


def _tba_steps(equation: Mathieu) -> Lines:
    N, r, theta_prime = equation.N, equation.r, nt.theta_prime
    everywhere = theta_prime, -sp.oo, sp.oo
    text = "Each {} is integrated along its own ray, on which {} is positive. We write"
    yield say(text, nt.L_state(a, k, theta_prime), nt.m_state(a, k) * sp.exp(theta_prime))
    integrand = nt.kernel_d(d, theta - theta_prime) * nt.L_state(a, k, theta_prime)
    yield step("bps_convolution", nt.convolved(d, a, k), sp.Integral(integrand, everywhere))

    text = (
        "We assume that the rays lie in the same order as when all {} vanish, and that no {} has a zero between them. "
        "Then the solution of the Q-system is"
    )
    yield say(text, nt.u_a(l), nt.Q_state(a, k, theta))
    convolved = nt.convolved(d, b, k - d)
    leading = nt.G_order(a, k, 0) / _hbar(N)
    minus_log_Q = leading - _over_states(nt.fusion(a, b, d) * convolved, r)
    _prove_q_equation(equation, minus_log_Q)
    yield step("bps_Q_equation", -sp.log(nt.Q_state(a, k, theta)), minus_log_Q, relation="==")
    yield say("and the definition of the Y-functions turns it into the TBA,")
    epsilon = nt.m_state(a, k) * sp.exp(theta) - _over_states(nt.paired(a, b, d) * convolved, r)
    from_log_Q = logarithm(jacobi(sp.S.Zero).Y, lambda i, _: term_of(minus_log_Q - leading).subs(a, a + i))
    in_F = logarithm(jacobi(sp.S.Zero).Y, lambda i, _: nt.fusion(a + i, b, d))
    printed = term_of(epsilon - nt.m_state(a, k) * sp.exp(theta))
    prove("this is -log Y", from_log_Q - printed.subs(nt.paired(a, b, d), in_F))
    yield step("bps_TBA", nt.epsilon_state(a, k, theta), epsilon, relation="==")
    if r != ANY_R and r <= WRITTEN_OUT:
        yield say("Written out, with {}, this is", sp.Eq(nt.L_state(a, k + N, theta), nt.L_state(N - a, k, theta)))
        for node, right in _written_out(r, epsilon):
            yield step(f"bps_TBA_{node}", nt.epsilon_state(node, k, theta), right, relation="==")
    yield from _moment_step(N, r, integrand, printed)


def steps(equation: Mathieu) -> Lines:
    yield from _system_steps(equation.N)
    yield from _charge_steps(equation)
    yield from _kernel_steps(equation)
    yield from _tba_steps(equation)
