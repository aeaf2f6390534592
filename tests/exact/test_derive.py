"""Each step of the derivations against a value that came another way: the paper, a quadrature, or the ODE."""

import re
from functools import cache
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import paper
import pytest
import sympy as sp
from flint import arb
from paper import theta, y
from support import as_mpmath, assert_close, assert_same, equation, mp, numeric, quadrature, slowly, specialise

from symtba import ConvergenceError, InputError, Mathieu, derive, ode, render, wkb
from symtba.balls.precision import precision
from symtba.exact.derivation.boundary import LINE
from symtba.exact.derivation.proofs import confirm, prove
from symtba.solvers.tba.kernels import mode_kernels, sine_transform

a, a_prime, k, n, s, t, x, omega, hbar = sp.symbols("a aprime k n s t x omega hbar")
F = sp.Function
Q, Y = F("Qshift"), F("Yshift")
COUPLINGS = ["1", "2/3"]


@cache
def formulas(r, topic, b="1"):
    return derive(Mathieu(r, b=b), topic).formulas


def at_rank(formula, r):
    """A formula for r=any written out at one rank, with the plain symbols that a given r has."""
    formula = specialise(formula, r).doit(integrals=False)
    for name, letter in (("lam", "lambda"), ("h", "h"), ("pa", "p"), ("ua", "u"), ("ca", "c")):
        formula = formula.replace(F(name), lambda i, letter=letter: sp.Symbol(f"{letter}{i}"))
    return formula


@pytest.mark.parametrize("r", range(1, 6))
def test_equation_and_map_from_the_curve(r):
    found, psi, N = formulas(r, "curve"), F("psi")(y), r + 1
    assert sp.expand(found["ode"].lhs - paper.ode(r, psi)) == 0
    assert sp.expand(at_rank(formulas("any", "curve")["ode"].lhs, r) - paper.ode(r, psi)) == 0
    for i in range(2, N):
        assert found[f"p_{i}"] == (-1) ** (r - i) * sp.Symbol(f"u{i}") / hbar**i
        assert at_rank(formulas("any", "curve")["p_a"].subs(a, i), r) == found[f"p_{i}"]
    assert found["P"] == sp.Symbol(f"u{N}") / hbar**N
    assert found["scale"] == sp.Symbol("Lambdabar") / hbar**N
    # On e^(xy) the paper's operator is (-1)^r chi(x).
    free = sp.expand(paper.ode(r, sp.exp(x * y)) / sp.exp(x * y)).subs(sp.cosh(y), 0)
    assert sp.expand(found["chi"] - (-1) ** r * free) == 0


@pytest.mark.parametrize("r", range(1, 6))
def test_subdominant_solutions(r):
    for name, side in (("psi_minus", -1), ("psi_plus", 1)):
        assert_same(formulas(r, "asymptotics")[name], paper.subdominant(r, side))
        assert_same(specialise(formulas("any", "asymptotics")[name], r), paper.subdominant(r, side))


@pytest.mark.parametrize(("name", "side"), [("psi_minus", -1), ("psi_plus", 1)])
def test_subdominant_solutions_solve_the_equation_far_out(name, side):
    psi, b = formulas(3, "asymptotics", "2/3")[name], sp.Rational(2, 3)
    ratio = sp.expand(psi.diff(y, 4) / psi) / (sp.exp(4 * theta) * (sp.exp(b * y) + sp.exp(-y / b)) / 2)
    # Both orders are right only if the error falls as the square of the local wavelength, here about e^-20.
    assert_close(ratio.subs({theta: 0, y: 120 if side > 0 else -54}), 1, 15)


@pytest.mark.parametrize("r", [2, 3])
def test_the_page_says_which_equation_psi_plus_solves(r):
    (step,) = (x for x in derive(Mathieu(r), "asymptotics").topics["asymptotics"] if x.name == "psi_plus")
    far = {theta: 0, y: 100}
    ratio = (step.right.diff(y, r + 1) / (sp.exp((r + 1) * theta) * sp.cosh(y) * step.right)).expand().subs(far)
    assert_close(ratio, (-1) ** (r + 1), 15)
    assert step.mentions[-1] == F("chi")(-sp.Symbol("ddy")) * F("psi")(y)
    assert ("before their shift" in step.text) == (r == 2)
    assert (
        "psi_+ belongs to its adjoint" in " ".join(render(derive(Mathieu(r), "asymptotics"), only="psi_plus").split())
    ) == (r == 2)


@pytest.mark.parametrize("b", COUPLINGS)
@pytest.mark.parametrize("r", [1, 3])
def test_integrals_against_quadrature(r, b):
    found, V = formulas(r, "integrals", b), formulas(r, "curve", b)["potential"]
    slope, power = V.diff(y) / V, sp.Rational(3, 4)
    assert_same(found["t_prime"].subs(t, slope), slope.diff(y))

    def integral(f):
        return quadrature(numeric(f.subs({F("V")(y): V, t: slope}), y))

    b = sp.S(b)
    weight = t**4 if b == 1 else ((t + 1 / b) / (b + 1 / b)) ** 2
    direct, values = integral(V**-power * weight), {s: power, k: 2}
    assert_close(found["beta"].subs(values), direct, 14)
    front, euler = found["substitution"].subs(values).as_independent(sp.Integral, as_Add=False)
    in_line = euler.function.subs(x, 1 / (1 + sp.exp(y))) / (4 * sp.cosh(y / 2) ** 2)
    assert_close(as_mpmath(front) * mp.fsum(map(numeric(in_line, y), mp.linspace(-200, 200, 1001))) * 2 / 5, direct, 14)
    M = [sp.Float(str(integral(V**-power * t**i)), 30) for i in range(5)]
    for i in (1, 2, 3):
        assert_close(found["averages"].subs({s: power, k: i}).replace(F("moment"), lambda j: M[j]), M[i + 1], 14)
    assert_close(found["q_1_n"].subs(F("Rn")(n), 1).subs(n, 3), -integral(V ** sp.Rational(-3, r + 1)), 14)
    for name in ("I_definition", "I_by_parts"):
        front, body = found[name].as_independent(sp.Integral, as_Add=False)
        assert_close(as_mpmath(front) * integral(body.function), found["I"], 14)


@pytest.mark.parametrize("r", range(1, 7))
def test_leading_integral_and_masses(r):
    N, found, general = r + 1, formulas(r, "masses"), formulas("any", "masses")
    assert_same(formulas(r, "integrals")["I"], paper.I(r))
    assert_same(specialise(formulas("any", "integrals")["I"], r), paper.I(r))
    for i in range(1, N):
        q = -paper.I(r) * sp.sin(i * sp.pi / N) / sp.sin(sp.pi / N)
        for name, expected in (("q", q), ("m", 4 * sp.sin(sp.pi / (2 * N)) ** 2 * q)):
            assert_same(found[f"{name}_{i}"], expected)
            assert_same(specialise(general[name], r).subs(a, i), expected)


def test_systems_printed_in_the_paper():
    found = formulas("any", "systems")
    assert found["Q_system"].args == (Q(a, 1) * Q(a, -1), Q(a, 0) ** 2 + Q(a + 1, 0) * Q(a - 1, 0))
    assert found["Y"] == Q(a, 0) ** 2 / (Q(a + 1, 0) * Q(a - 1, 0))
    right = (1 + Y(a, 0)) ** 2 / ((1 + 1 / Y(a + 1, 0)) * (1 + 1 / Y(a - 1, 0)))
    assert found["Y_system"].args == (Y(a, 1) * Y(a, -1), right)


@pytest.mark.parametrize("b", COUPLINGS)
@pytest.mark.slow
def test_systems_hold_for_the_solutions_of_the_ode(b):
    eq, found = Mathieu(3, p2="1/3", p3="1+i", P="1/2", b=b), formulas(3, "systems", b)

    @cache
    def point(shift):
        return ode(eq, sp.Rational(-1, 2) + sp.I * sp.pi * shift / 4, digits=20).points[0]

    def value(formula, **values):
        formula = formula.subs(values).replace(Q, lambda i, shift: sp.S([1, *point(shift).Q, 1][i]))
        return formula.replace(Y, lambda i, shift: sp.S([sp.oo, *point(shift).Y, sp.oo][i]))

    for i in (1, 2, 3):
        for left, right in (found["Q_system"].args, found["Y_system"].args, (Y(a, 0), found["Y"])):
            assert_close(value(left / right, a=i), 1, 17)
    determinant = sp.Matrix(2, 2, lambda j, k: value(found["entries"], a=2, j=j + 1, k=k + 1)).det()
    assert_close(determinant, point(0).Q[1], 15)


@pytest.mark.parametrize("b", COUPLINGS)
def test_higher_nodes(b):
    found = formulas("any", "masses", b)
    first, third = (wkb(Mathieu(4, b=b), 2, node=node) for node in (1, 3))
    for name, source, expected in (("q_nodes", first.q[2], third.q[2]), ("m_nodes", third.q[2], third.m[2])):
        assert_same(specialise(found[name], 4).subs({a: 3, n: 2}).replace(F("qn"), lambda *_, q=source: q), expected)
    for name, expected in (("q", third.q[-1]), ("m", third.m[-1])):
        assert_same(specialise(found[name], 4).subs(a, 3), expected)


@pytest.mark.parametrize("r", [2, 3])
def test_kernels_are_the_papers_and_as_compact(r):
    for name, expected in (("phi", paper.PHI[r]), ("varphi", paper.VARPHI[r])):
        assert_same(formulas(r, "kernels")[name], expected)
        assert sp.count_ops(formulas(r, "kernels")[name]) <= 1.1 * sp.count_ops(expected)


@pytest.mark.parametrize("r", range(1, 6))
def test_kernels_for_any_rank(r):
    general = {name: specialise(f, r) for name, f in formulas("any", "kernels").items()}
    K = sp.Lambda(sp.Symbol("j"), general["K"])
    for i, j in {(1, 1), (1, r), ((r + 1) // 2, r // 2 + 1), (r, r)}:
        for name, expected in (("phi", paper.phi(r, i, j)), ("varphi", paper.varphi(r, i, j))):
            assert_same(general[f"{name}_modes"].subs({a: i, a_prime: j}).doit(), expected)
            assert_same(formulas(r, "kernels")[name][i - 1, j - 1], expected)
        assert_same(general["varphi_sum"].subs({a: i, a_prime: j}).doit().replace(F("Kj"), K), paper.varphi(r, i, j))


@pytest.mark.parametrize("b", ["1", "2/3", "sqrt(2)"])
@pytest.mark.parametrize("r", [1, 2, 3, *slowly(4, 7)])
def test_exact_kernels_against_the_solvers(r, b):
    found, N, point, b = formulas(r, "kernels", b), r + 1, sp.Rational(5, 8), sp.S(b)
    with precision(120):
        alpha = arb(str(((1 - b**2) / (1 + b**2)).evalf(40)))
        modes, sines = [mode_kernels(N, m, alpha, arb(0.625), 1, 1) for m in range(1, N)], sine_transform(N)
        for index, name in enumerate(("varphi", "phi")):
            for i in range(r):
                for j in range(r):
                    entry = sum(sines[i][m] * modes[m][index][0] * sines[j][m] for m in range(r))
                    assert_close(found[name][i, j].subs(theta, point), entry.mid().str(35, radius=False), 28)


@pytest.mark.parametrize("b", COUPLINGS)
@pytest.mark.slow
def test_kernels_in_fourier_space_and_at_large_theta(b):
    r, found, fourier = 3, formulas(3, "kernels", b), formulas(3, "tba", b)
    G, wave = sp.Matrix(r, r, lambda i, j: int(abs(i - j) == 1)), sp.Rational(1, 3)

    def as_matrix(f):
        f = sp.expand(f.subs(omega, wave))
        return (f.subs("incidence", 0) * sp.eye(r) + f.diff("incidence") * G).evalf(30)

    top, bottom = sp.fraction(fourier["phi_fourier"])
    expected = {"varphi": as_matrix(fourier["A"]).inv(), "phi": as_matrix(top) * as_matrix(bottom).inv()}
    grid = mp.linspace(0, 30, 601)  # the kernels are even
    for i, j in ((1, 1), (1, 3), (2, 2), (2, 3)):
        entry = {a: i, a_prime: j}
        assert_close(found["A_inverse"].subs(entry).subs(x, sp.pi * wave / 4), expected["varphi"][i - 1, j - 1], 25)
        summed = (
            found["phi_sum"]
            .subs(entry)
            .replace(F("varphi"), lambda i, j, z: found["varphi"][i - 1, j - 1].subs(theta, z) if 0 < j <= r else 0)
        )
        assert_close((summed - found["phi"][i - 1, j - 1]).subs(theta, wave).evalf(40, chop=True), 0, 25)
        for name in expected:
            kernel = numeric(found[name][i - 1, j - 1], theta)
            weighted = [(z, kernel(z) * (1 if z else 0.5) / 10) for z in grid]
            assert_close(mp.fsum(w * mp.cos(z / 3) for z, w in weighted), expected[name][i - 1, j - 1], 11)
            series = sum(found[f"{name}_expansion"].subs(entry).subs(n, m) * sp.exp(-20 * m) for m in (1, 2, 3, 5))
            assert_close(series, kernel(mp.mpf(20)), 50)
        second = formulas(r, "ceff", b)["second_moment"].subs(entry)
        assert_close(-mp.fsum(w * z**2 for z, w in weighted), second, 9)


@pytest.mark.parametrize(("name", "r", "order"), paper.MOMENTS)
def test_moments_printed_in_the_paper(name, r, order):
    L = sp.Matrix(sp.symbols(f"L1:{r + 1}"))
    general = specialise(formulas("any", "kernels")[f"{name}_moment_n"], r).subs(n, order)
    for formula in (formulas(r, "kernels")[f"{name}_moment_{order}"], general):
        integrand = formula.replace(sp.Integral, lambda f, *_: f).doit().replace(F("La"), lambda i, _: L[i - 1])
        assert_same(integrand, sp.exp(order * theta) * paper.MOMENTS[name, r, order].dot(L))


@pytest.mark.parametrize("words", ["roots=3/7,-3/7", "roots=9/10,-1/5,-7/10 b=2/3", "roots=6/5,1/2,-3/10,-7/5"])
@pytest.mark.slow
def test_boundary_data_against_the_ode(words):
    eq = equation(words)
    found, general = (formulas(r, "boundary", str(eq.b)) for r in (eq.r, "any"))
    values = {f"lambda{i}": root for i, root in enumerate(eq.roots, 1)} | {"theta": -7}
    point = ode(eq, -7).points[0]
    for i in range(1, eq.N):
        h, C = (found[f"{name}_{i}"].subs(values) for name in "hC")
        assert_close(
            found["epsilon"].subs({F("h")(a): h, F("Ca")(a): C, theta: -7}), -mp.log(as_mpmath(point.Y[i - 1])), 8
        )
        assert_close(at_rank(general["log_Q"].subs(a, i), eq.r).subs(values), mp.log(as_mpmath(point.Q[i - 1])), 8)
        for name, expected in (("h", h), ("C", C)):
            assert_same(at_rank(general[name].subs(a, i), eq.r).subs(values), expected)


def test_laplace_transform_obeys_the_equation():
    b, roots = sp.Rational(2, 3), sp.symbols("lambda1:4")
    f = at_rank(formulas("any", "boundary", "2/3")["laplace"], 2)
    assert_same(f * sp.prod(s - root for root in roots), sp.exp(3 * theta) / 2 * f.subs(s, s + 1 / b))


@pytest.mark.parametrize("r", [1, 2, 3, *slowly(4, 5, 6)])
def test_central_charge_from_the_tba_and_from_the_series(r):
    found = formulas(r, "ceff")
    roots = sp.symbols(f"lambda1:{r + 2}")
    if r in paper.C_EFF_IN_H:
        assert sp.expand(found["ceff_kernel"] - paper.C_EFF_IN_H[r]) == 0
    slopes = {f"h{i}": 2 * (r + 1) * (roots[i - 1] - roots[i]) for i in range(1, r + 1)}
    assert sp.expand((found["ceff_kernel"].subs(slopes) - found["ceff_roots"]).subs(roots[-1], -sum(roots[:-1]))) == 0
    assert found["ceff_moduli"] == found["ceff_wkb"] == paper.c_eff(r)
    for name in ("ceff_kernel", "ceff_roots", "ceff_moduli", "ceff_wkb"):
        assert sp.expand(at_rank(formulas("any", "ceff")[name], r) - found[name]) == 0
    series = wkb(Mathieu(r), 1)
    assert_same(found["ceff_moment"].rhs.subs({F("ma")(1): series.m[-1], "ceff": paper.c_eff(r)}), series.q[1])


@pytest.mark.parametrize("r", [2, "any"])
@pytest.mark.slow
def test_a_symbolic_coupling_specialises(r):
    general, given = (derive(Mathieu(r, b=b)).formulas for b in ("any", "2/3"))
    values = {"b": sp.Rational(2, 3), "alpha": sp.Rational(5, 13), "r": 2, "a": 1}
    for name in ("beta", "I", "psi_plus", "phi_fourier", "second_moment", "phi_expansion", "g", "ceff_wkb"):
        assert_same(general[name].subs(values), given[name].subs(values))
    assert general["Y_system"].subs(values) == given["Y_system"].subs(values)


@pytest.mark.slow
def test_step_names_are_unique():
    for r in (1, 4, "any"):
        result = derive(Mathieu(r))
        assert len(result.formulas) == sum(map(len, result.topics.values()))


def test_a_derivation_that_does_not_close_stops(monkeypatch):
    with pytest.raises(ConvergenceError, match="could not show that it holds"):
        prove("it holds", sp.cosh(x) ** 2 + sp.sinh(x) ** 2 - 1)
    module = import_module("symtba.exact.derivation.central_charge")
    right = module.average_polynomials
    monkeypatch.setattr(module, "average_polynomials", lambda *given: {1: right(*given)[1] + sp.Rational(1, 10**9)})
    with pytest.raises(ConvergenceError, match="two values of c_eff"):
        derive(Mathieu(3), "ceff")


def test_a_rewriting_that_changes_the_value_stops():
    confirm("it holds", sp.sin(2 * x) * F("f")(a), 2 * sp.sin(x) * sp.cos(x) * F("f")(a))
    zero = sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1
    confirm("it holds", sp.cot(x) * sp.tan(x) + sp.coth(x) * sp.tanh(x), 2 * sp.sech(x) * sp.cosh(x) + 10**200 * zero)
    for wrong in (
        F("f")(k),
        F("f")(a) + sp.Rational(1, 10**60),
        1 / zero,
        sp.log(zero),
        F("f")(a) + 1 + 10**200 * zero,
    ):
        with pytest.raises(ConvergenceError, match="could not show that it holds"):
            confirm("it holds", wrong, F("f")(a))


@pytest.mark.parametrize(
    ("module", "right", "wrong"),
    [
        ("curve", "- lower + P**N", "+ lower + P**N"),
        ("curve", "shift, (_, right) = sp.I * sp.pi / N", "shift, (_, right) = 2 * sp.I * sp.pi / N"),
        ("asymptotics", "unshifted = left, -right", "unshifted = left, right"),
        ("asymptotics", "adjoint = chi(-d_dy)", "adjoint = chi(d_dy)"),
        ("asymptotics", "shift = sp.I * sp.pi / equation.N", "shift = 2 * sp.I * sp.pi / equation.N"),
        ("asymptotics", "exponent = -side *", "exponent = side *"),
        ("asymptotics", "* N / rate)", "* 2 * N / rate)"),
        ("recursion", "left = B_k(N, y) + total", "left = B_k(N, y) - total"),
        ("integrals", "* moment(k)) / -upper", "* moment(k)) / upper"),
        ("integrals", "return -s * t * f + f.diff(t)", "return s * t * f + f.diff(t)"),
        ("integrals", "(1 - x) ** (q - 1), (x, 0, 1)", "(1 - x) ** q, (x, 0, 1)"),
        ("integrals", "sp.exp(-y / (b * N))) / 2**power", "sp.exp(-y / (b * N))) / 2"),
        ("integrals", "coefficient = sp.Mul(-1, R,", "coefficient = sp.Mul(1, R,"),
        ("systems", "outer = minor(a, 1, 1)", "outer = 2 * minor(a, 1, 1)"),
        ("dilogarithm", "L, gap = -LINE,", "L, gap = LINE,"),
        ("dilogarithm", "sp.Eq(x, theta - theta_prime)", "sp.Eq(x, theta_prime - theta)"),
        ("dilogarithm", "first, second = _L, -_L.diff(theta)", "first, second = _L, _L.diff(theta)"),
        ("central_charge", "front, integrand, weight = -1 / sp.pi", "front, integrand, weight = 1 / sp.pi"),
        ("central_charge", "sp.exp(theta) * nt.L_at(a, theta), sp.sin", "nt.L_at(a, theta), sp.sin"),
        ("central_charge", "sp.sin(sp.pi * a / N)\n", "sp.sin(2 * sp.pi * a / N)\n"),
        ("central_charge", "return in_roots.LC() / squares.LC()", "return in_roots.LC()"),
        ("central_charge", "** 2 - 2 * equation.coefficient(2)", "** 2 + 2 * equation.coefficient(2)"),
        ("flavours", "sp.exp(-y / 2), nt.M_on_psi(nt.d_dy - HALF)", "sp.exp(-y / 2), nt.M_on_psi(nt.d_dy + HALF)"),
        ("flavours", "z ** (-x / 2) * _over", "z ** (x / 2) * _over"),
        ("flavours", "pure = sp.sqrt(z) *", "pure = z *"),
        ("curve", "last = paper_sign(r, N)", "last = -paper_sign(r, N)"),
        ("integrals", "= -R_n(n) * potential_integral", "= R_n(n) * potential_integral"),
        ("integrals", "continued = potential_integral(-power", "continued = potential_integral(power"),
        ("systems", "m_n = mass_factor(n, N, b)", "m_n = mass_factor(2 * n, N, b)"),
        ("systems", "- convolved(nt.phi", "+ convolved(nt.phi"),
        ("systems", "right -= power *", "right += power *"),
        (
            "systems",
            '(1 + Y(a, 0))\n    prove("this is the Q-system again',
            'Y(a, 0)\n    prove("this is the Q-system again',
        ),
        ("moments", "return -front * sp.Integral", "return front * sp.Integral"),
        ("moments", "node_factor(order, i, N)", "node_factor(1, i, N)"),
        ("moments", "sp.expand(weights / first)", "sp.expand(weights * first)"),
        ("kernels", "sp.chebyshevt(", "sp.chebyshevu("),
        ("subtraction", "sp.exp(-2 * theta)) / 2", "sp.exp(-2 * theta))"),
        ("subtraction", "sp.exp(theta) - nt.f_zero", "sp.exp(theta) + nt.f_zero"),
        ("wronskians", "theta + times * sp.I * sp.pi / N", "theta + 2 * times * sp.I * sp.pi / N"),
        ("wronskians", "sp.exp(sp.I * sp.pi * r / 4)", "sp.exp(sp.I * sp.pi * r / 8)"),
        ("wronskians", "solutions.first - 1, -1 / kappa", "solutions.first - 1, 1 / kappa"),
        ("wronskians", "sp.S.NegativeOne ** (a * (a + 1) / 2)", "sp.S.NegativeOne**a"),
        ("kernels", "shifted - varphi(row, column + 1)", "shifted + varphi(row, column + 1)"),
        ("kernels", "else -K(2 * N", "else K(2 * N"),
        ("kernels", "top / (sp.pi * bottom)", "top / (2 * bottom)"),
        ("kernels", "sp.tan(angle / 2) * 2", "sp.tan(angle / 2)"),
        ("moments", "in_m = mass_factor(order, N, equation.b)", "in_m = 1"),
        ("fourier", "mode = 2 / ANY_N", "mode = 1 / ANY_N"),
        ("fourier", "column - row + 1 + 2 * i", "column - row + 1 + i"),
        ("boundary", "+ pairs / 2", "+ pairs"),
        ("central_charge", "c_eff / (6 * nt.m_a(1))", "c_eff / (3 * nt.m_a(1))"),
        ("large_order", "moments = -sp.Sum", "moments = sp.Sum"),
        ("baxter", "F_1 = -sp.Sum", "F_1 = sp.Sum"),
        ("baxter", "pair = -(sine**2)", "pair = sine**2"),
        ("baxter", "- sign * f(x + 1)", "+ sign * f(x + 1)"),
        ("periods", "rest - count(0)", "rest + count(0)"),
        ("zeros", "z - sp.I * sp.pi * s / N", "z - 2 * sp.I * sp.pi * s / N"),
        ("zeros", "), sp.S.NegativeOne", "), sp.S.One"),
        ("zeros", "for_quotient - sp.log", "for_quotient + sp.log"),
        ("zeros", "q = 2 * sp.sin", "q = sp.sin"),
        ("zeros", "-nt.power_sum(a, k) / k", "nt.power_sum(a, k) / k"),
    ],
)
@pytest.mark.slow
def test_a_wrong_line_stops_the_derivation(module, right, wrong, monkeypatch):
    """The module runs from a changed copy of its source."""
    source = Path(import_module(f"symtba.exact.derivation.{module}").__file__).read_text()
    assert source.count(right) == 1
    exec(source.replace(right, wrong), changed := {"__name__": "changed"})
    with pytest.raises(ConvergenceError, match="could not show"):
        if module == "fourier":
            changed["varphi_sum"](), changed["varphi_mode"]()
        if module == "subtraction":
            list(changed["steps"](Mathieu(3), LINE))
        if module == "dilogarithm":
            monkeypatch.setattr("symtba.exact.derivation.central_charge.dilogarithm", SimpleNamespace(**changed))
            derive(Mathieu(3), "ceff")
        for r in (3, "any"):
            for name in (name for name in changed if re.fullmatch(r"([a-z]+_)?steps", name)):
                list(changed[name](Mathieu(r, Nf=2 * (module == "flavours"))))


def test_what_is_quoted_says_so_in_every_format():
    result, data = derive(Mathieu(2), "boundary"), ["h_1", "h_2", "C_1", "C_2"]
    assert [step.name for step in result.topics["boundary"] if step.quoted] == ["laplace", "g", "log_Q", *data]
    for form in ("text", "latex", "jupyter"):
        assert render(result, form, only="g").count("(quoted)") == 1 and "(quoted)" not in render(
            result, form, only="epsilon"
        )
    for form in ("json", "python", "mathematica"):
        assert re.search(r"quoted\W+laplace\W+g\W+log_Q", render(result, form))


@pytest.mark.parametrize(
    ("topic", "name"), [("flavours", "flavour_Q_1"), ("integrals", "q_integral"), ("ceff", "ceff_h_1")]
)
def test_what_is_not_derived_is_marked(topic, name):
    assert "(quoted)" in render(derive(Mathieu(1, Nf=int(topic == "flavours")), topic), only=name)


def test_the_formulas_inside_the_sentences_on_c_eff():
    steps = {step.name: step.mentions for step in derive(Mathieu(2), "ceff").topics["ceff"]}
    *_, line, gap, length = steps["ceff_J_far_left"]
    assert (line, gap, length) == (-F("h")(a) * theta - 2 * F("Ca")(a), sp.Eq(x, theta - sp.Symbol("thetaprime")), x)
    terms = [sp.Mul(*steps["ceff_moment"][-3:]).subs(a, i) / F("La")(i, theta) for i in (1, 2)]
    assert sp.Matrix(terms) == sp.exp(theta) * paper.MOMENTS["q", 2, 1]


def test_topics_by_their_usual_names():
    for typed, topic in (("c_eff", "ceff"), ("Y-system", "systems"), ("Kernel", "kernels")):
        assert list(derive(Mathieu(1), typed).topics) == [topic]
    with pytest.raises(InputError, match="no topic 'kernal'; choose from"):
        derive(Mathieu(1), "kernal")


def test_the_moments_go_to_any_order_at_every_node():
    found = derive(Mathieu(4), "kernels", order=6).formulas
    assert found["q_moment_5"] == 0 and found["m_moment_3_6"] != 0 and "q_moment_7" not in found
    assert found["q_moment_4_4"] == -found["q_moment_4"]
    with pytest.raises(InputError, match="order is for the moments"):
        derive(Mathieu(4), "tba", order=6)


def test_the_entries_of_a_kernel_have_one_denominator():
    lines = str(derive(Mathieu(3), "kernels")).splitlines()
    entries = [line for line in lines if re.match(r"  phi_\(\d", line)]
    assert len(entries) == 4 and all("/(pi*(cosh(3*theta) + cosh(theta)))" in line for line in entries)


def test_several_topics_come_in_the_order_of_their_dependence_and_recall_once(cli):
    both = derive(Mathieu(1), "masses", "systems")
    assert list(both.topics) == ["systems", "masses"]
    assert both == derive(Mathieu(1), ["systems", "mass", "masses"]) == derive(Mathieu(1), "masses, systems")
    text = " ".join(cli("derive masses r=1 systems").out.split())
    assert text == " ".join(str(both).split()) == " ".join(cli("derive r=1 systems,masses").out.split())
    assert text.count("chi(d/dy)*psi = exp(2*theta)*V*psi") == text.count("pairs the solution") == 1
    with pytest.raises(InputError, match="no topic 'junk'"):
        derive(Mathieu(1), "masses", "junk")


@pytest.mark.parametrize(("r", "start"), [(2, "B_3(y) - p2*B_1(y) + P^3 ="), ("any", "B_(r+1)(y) + Sum(")])
def test_a_riccati_equation_starts_with_its_leading_term(r, start):
    text = str(derive(Mathieu(r), "riccati"))
    assert f"\n  {start}" in text and (r == "any" or "\n  S^3 + 3*S*S' " in text)
