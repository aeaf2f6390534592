"""The quantum periods against a separate implementation, elliptic integrals, instantons and the exact exponents."""

import json
import random
from importlib import import_module

import pytest
import sympy as sp
from flint import acb, arb
from scipy.special import mathieu_a, mathieu_b
from spoiling import failed_rows
from support import REFERENCE, as_mpmath, assert_close, assert_honest, equation, mp, quadrature

import symtba
from symtba import Mathieu, floquet, periods, plot, render
from symtba.balls.signs import SignTest, with_symmetries
from symtba.solvers.exponents.matching import Matching

Theta, Lambda = sp.symbols("Theta Lambdabar")
OTHER_CYCLE = "r=2 u2=-(1+i)/8 u3=-(3+i)/8 Lambda=1"


def test_operators_for_any_rank():
    found = periods(Mathieu("any"), 9).operators
    for k, terms in REFERENCE["computed"]["operators"].items():
        expected = sum(sp.sympify(f"({f})*{product.replace(' ', '*')}") for product, f in terms.items())
        assert sp.expand(found[int(k)] - expected) == 0
    assert list(found) == [2, 4, 6, 8]


@pytest.mark.parametrize("r", [1, 2, 3])
def test_a_given_rank_has_the_same_operators_written_out(r):
    """On a test function, with each D_l the change of W by its derivative, applied at once."""
    N, x, result, general = r + 1, sp.Symbol("x"), periods(Mathieu(r), 6), periods(Mathieu("any"), 6).operators
    u = sp.symbols(f"u2:{N + 1}")
    W = x**N - sum((-1) ** a * u_a * x ** (N - a) for a, u_a in enumerate(u, 2))
    for k, O in result.operators.items():
        assert sp.expand(O - general[k].subs({f"D{l}": 0 for l in range(N + 1, 7)})) == 0
        # On Lambda^s exp(W): Theta is s, D_l is W^(l), and a derivative by u_a is that of W.
        expected = O.subs({f"D{l}": W.diff(x, l) for l in range(2, N + 1)}).subs(Theta, sp.Rational(1, 3))
        written = sp.Poly(
            result.written[k].subs({f"Du{a}": W.diff(u_a) for a, u_a in enumerate(u, 2)}), sp.Symbol("DLambda")
        )
        applied = sum(c * sp.ff(sp.Rational(1, 3), j) / Lambda**j for (j,), c in written.terms())
        assert sp.expand(applied - expected) == 0


@pytest.mark.parametrize("words", REFERENCE["computed"]["periods"])
def test_reference_numbers(words):
    result = periods(equation(words), 6, digits=18)
    for key, sheets in REFERENCE["computed"]["periods"][words].items():
        table, digits = (result.a, 19) if key.startswith("a") else (result.Pi, 11)
        for i, values in enumerate(sheets):
            for k, value in zip((0, 2, 4, 6), values):
                assert (
                    abs(as_mpmath(table[k][i]) - as_mpmath(value))
                    <= as_mpmath(table[k][i].error) + abs(as_mpmath(value)) * 10.0**-digits
                )
                assert ("i" in str(table[k][i])) == ("j" in value)


@pytest.mark.parametrize("u", ["3", "1+10^-6", "1/2", "0", "-2", "1/3+i", "-1/3-10^-30*i"])
def test_rank_one_is_an_elliptic_integral(u):
    eq = Mathieu(1, u2=u, Lambda=1)
    result, u = periods(eq, 2, digits=25), as_mpmath(sp.S(u.replace("^", "**").replace("i", "I"))) + 1e-60j

    def a(u):
        """The sheet starts at the root with the larger real part, and is continued through c + i0."""
        return 2 / mp.pi * mp.sqrt(u + 1) * mp.ellipe(2 / (u + 1))

    assert_honest(result.a[0][0], a(u), 25, floor=1, truth_digits=50)
    # O_2 = -Lambda d_Lambda d_u/12, and a is homogeneous of degree 1/2.
    m = 2 / (u + 1)
    second = (u * mp.ellipe(m) / (u - 1) - mp.ellipk(m)) / (-24 * mp.pi * mp.sqrt(u + 1))
    assert_honest(result.a[2][0], second, 25, floor=1, truth_digits=40)


def test_the_dual_period_is_the_continued_integral():
    remainder = quadrature(lambda y: 3 / (mp.sqrt(3 + mp.cosh(y)) + mp.sqrt(mp.cosh(y))) if abs(y) < 250 else 0)
    assert_close(
        periods(Mathieu(1, u2=3, Lambda=1), 0).Pi[0][0], remainder - as_mpmath(symtba.wkb(Mathieu(1), 0).q[-1]), 15
    )


@pytest.mark.parametrize("r", [1, 2, 3])
def test_at_the_origin_they_are_the_wkb_coefficients(r):
    result = periods(Mathieu(r, Lambda=1, **{f"u{a}": 0 for a in range(2, r + 2)}), 6)
    q = symtba.wkb(Mathieu(roots=[0] * (r + 1)), 5).q
    for k, row in result.Pi.items():
        assert_honest(row[0], -q[k - 1], 15, floor=1)


@pytest.mark.parametrize("u", [["5"], ["7", "2+i"]])
@pytest.mark.slow
def test_at_small_lambda_they_are_the_instanton_series(u):
    N, small, (x, hbar) = len(u) + 1, sp.Rational(1, 10**8), sp.symbols("x hbar")
    eq = Mathieu(N - 1, Lambda=small, hbar=1, **{f"u{a}": value for a, value in enumerate(u, 2)})
    W = sp.Poly([eq.coefficient(a) for a in range(N + 1)], x)
    root = max(W.nroots(60), key=sp.re)
    first = symtba.instantons(Mathieu(N - 1), 1).sigma[1].subs("lamda", x)
    first = first.replace(sp.Function("chi"), lambda z: W.as_expr().subs(x, z * hbar) / hbar**N).doit()
    shift = sp.lambdify(hbar, first.subs(x, root / hbar) * hbar ** (1 - 2 * N) * small**2 / 4, modules=[mp])
    taylor = mp.taylor(shift, 0, 4, method="quad", radius=0.1)
    result = periods(Mathieu(N - 1, Lambda=small, **{f"u{a}": value for a, value in enumerate(u, 2)}), 4, digits=30)
    for k in (0, 2, 4):
        assert_close((as_mpmath(result.a[k][0]) - as_mpmath(root) * (k == 0)) / taylor[k], 1, 10)


@pytest.mark.parametrize(("words", "digits"), [("r=1 u2=3", 12), ("r=2 u2=-5 u3=1/2", 11), ("r=1 u2=2+i", 10)])
@pytest.mark.parametrize("hbar", ["1/10", "-1/10"])
def test_the_sums_meet_the_exact_values(words, hbar, digits):
    result = periods(equation(f"{words} Lambda=1 hbar={hbar}"), 6)
    for i, x in enumerate(result.exponents, 1):
        assert x.fits and x.series == sp.Function("ai")(i) and x.digits_agreed >= digits - 1
        assert abs(as_mpmath(x.sum) - as_mpmath(x.exact)) <= as_mpmath(x.sum.error)
    assert result.log_Q.digits_agreed >= digits - 2


def test_at_strong_coupling_an_exponent_follows_another_cycle(cli):
    result, (a, Pi) = periods(equation(f"{OTHER_CYCLE} hbar=1/20")), sp.symbols("ai Pii", cls=sp.Function)
    assert result.exponents[0].series == a(1) - a(2) + (Pi(3) - Pi(1)) / (2 * sp.pi * sp.I)
    assert all(x.fits and x.digits_agreed >= 6 for x in result.exponents) and not result.labels_open
    assert "The cycle has changed" in str(result) and "cycle" not in str(periods(equation(OTHER_CYCLE)))
    assert "follows no series" in cli("periods r=1 u2=1/2 Lambda=1 hbar=1/20 --only exponents").out


@pytest.mark.parametrize(
    ("words", "series", "log_Q"),
    [
        ("r=1 u2=3 Lambda=-1", "Pibar(1)/hbar", "40.27904236"),
        ("r=2 u2=6 u3=1 Lambda=-1", "Pibar(1)/hbar", "80.63625483"),
        ("r=1 u2=-3 Lambda=1", "log(exp(Pibar(2)/hbar) + exp(Pii(1)/hbar))", "-107.53169753"),
        ("r=1 u2=-3+i/100 Lambda=1", "log(exp(Pibar(2)/hbar) + exp(Pii(1)/hbar))", "-107.50785556"),
    ],
)
def test_a_branch_point_next_to_the_path_brings_its_other_side(words, series, log_Q):
    found = periods(equation(f"{words} hbar=1/10")).log_Q
    assert found.series == sp.sympify(series) and found.digits_agreed >= 9 and found.fits and not found.misses
    assert_close(as_mpmath(found.sum).real, log_Q, 9)


def test_a_sum_that_misses_says_so():
    result = periods(equation("r=2 u2=-1 u3=5 Lambda=2 hbar=-1/8"), digits=8)
    assert result.log_Q.misses and not result.log_Q.fits and "misses by far more" in str(result)


@pytest.mark.parametrize("words", ["r=1 u2=1.000001 Lambda=1", "r=2 u2=0 u3=0 Lambda=1"])
def test_the_exact_periods_keep_the_labels_of_floquet(words):
    eq = equation(f"{words} hbar=1/10")
    for found, expected in zip(periods(eq).exponents, floquet(eq).points[0].periods, strict=True):
        assert_close(found.exact, expected, 14)


@pytest.mark.parametrize("digits", [5, 6, 7, 8, 15])
def test_equal_roots_that_part_in_an_exact_tie(digits):
    result = periods(equation("r=2 u2=(15+36i)/25 u3=(-18+92i)/125 Lambda=(-6+9i)/5"), 0, digits=digits)
    assert_close(result.a[0][0], "0.628176423676031+0.932275690739828j", digits - 1)
    assert not result.labels_open


@pytest.mark.parametrize(("roots", "theta"), [([0.5, -0.5], "-20+i/3"), ([1 + 1j, 1j, -1 - 2j], -40)])
def test_far_to_the_left_roots_with_integer_gaps_still_name_their_exponents(roots, theta):
    point = floquet(Mathieu(roots=roots), theta, digits=6).points[0]
    assert not point.labels_open
    for exponent, root in zip(point.exponents, roots, strict=True):
        assert_close(exponent, root, 6)


@pytest.mark.parametrize(
    ("words", "finite"),
    [("r=1 u2=1", ["Pi1", "Pi2"]), ("r=2 u2=0 u3=-1", ["Pi1", "Pi2", "Pi3"]), ("r=2 u2=3 u3=-1", ["a1", "Pi1"])],
)
def test_on_the_discriminant_the_finite_corrections_are_the_limits(words, finite):
    result, near = (periods(equation(f"{words}{nudge} Lambda=1"), digits=6) for nudge in ("", "+10^-9"))
    found = {}
    for name in ("a", "Pi"):
        for j, x in enumerate(getattr(result, name).get(2, ())):
            if x is not None:
                found[f"{name}{j + 1}"] = x
                for k in (2, 4):
                    assert_close(getattr(result, name)[k][j], getattr(near, name)[k][j], 5)
    assert list(found) == finite and "singular on the sheets that meet" in result.notes[0]
    assert all(render(result, form) for form in ("text", "latex", "csv", "json", "python", "mathematica"))


def test_the_first_correction_at_the_monopole_and_argyres_douglas_points():
    assert str(periods(equation("r=1 u2=1 Lambda=1"), 2, digits=4).Pi[2][0]) == "0.069420"
    assert str(periods(equation("r=2 u2=0 u3=-1 Lambda=1"), 2, digits=4).Pi[2][0]) == "0.14839"


@pytest.mark.slow
def test_the_classical_values_on_the_discriminant():
    result = periods(equation("r=2 u2=0 u3=1 Lambda=1"), digits=8)
    assert list(result.a) == [0] and "discriminant" in result.notes[0]
    assert_honest(result.a[0][2], -mp.cbrt(2) * mp.gamma("5/6") / mp.gamma("4/3") / mp.sqrt(mp.pi), 8)
    for u in (1, -1):
        assert abs(abs(complex(periods(Mathieu(1, u2=u, Lambda=1), digits=8).a[0][0])) - 8**0.5 / mp.pi) < 1e-8


@pytest.mark.parametrize("seed", range(6))
def test_property_errors_hold_and_the_sheets_sum_to_zero(seed):
    rng, r = random.Random(seed), 1 + seed % 2
    moduli = {f"u{a}": f"{rng.randint(-20, 20)}/7+{rng.choice([0, 0, 3])}*i/5" for a in range(2, r + 2)}
    eq = Mathieu(r, Lambda=rng.choice(["1", "-3/2", "1+i"]), **moduli)
    rough, fine = (periods(eq, digits=digits) for digits in (5, 20))
    for name in ("a", "Pi"):
        for k, row in getattr(rough, name).items():
            finer = getattr(fine, name)[k]
            assert abs(sum(map(as_mpmath, finer))) <= sum(as_mpmath(x.error) for x in finer)
            for pair in zip(row, finer, strict=True):
                assert_honest(*pair, 5, floor=1, truth_digits=19)


def test_a_wrong_operator_fails_the_check(cli, monkeypatch):
    module = import_module("symtba.exact.operators")
    right = module.operators

    def wrong(top, order):
        found = right(top, order)
        return found | {4: found[4] | {(2, 2): found[4][2, 2] + 1}}

    assert "operators" in cli("check r=2 --order 5 --only R").out
    monkeypatch.setattr(module, "operators", wrong)
    assert failed_rows(cli, "r=3 --order 5") == {"R_3", "R_5"}


def test_formats_pictures_and_scans(cli):
    result = periods(equation("r=1 u2=1/2 Lambda=1 hbar=1/4"), 2, digits=8)
    tree = json.loads(render(result, "json"))
    assert tree["operators"] == {"2": {"exact": "Theta*D2/24"}} and list(tree["a"]) == list(tree["Pi"]) == ["0", "2"]
    exec(render(result, "python"), variables := {})
    assert_close(variables["dual_periods"][2][0], result.Pi[2][0], 8)
    left, right = plot(result).axes
    assert left.lines[0].get_ydata().max() > 0 and left.lines[-1].get_xydata().tolist() == [[-0.5, 0]]
    assert list(right.lines[0].get_xdata()) == [0, 2]
    assert cli("periods r=1 u2=2:3:1 Lambda=1 --order 2 --digits 5 --format csv").out.count("\n") == 5


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("r=any --order 40", "limit of about 30 minutes"),
        ("r=13 Lambda=1", "limit of 12"),
        ("r=2 u2=1 Lambda=1", "need a number for u3"),
        ("r=1 u2=1", "need a number for Lambda"),
        ("r=1 u2=1 Lambda=0", "at Lambda=0"),
        ("r=1 --format csv", "no table of numbers"),
        ("r=1 b=2", "needs b = 1"),
        ("r=1 --digits 5", "digits needs numbers"),
        ("r=2 u2=0 u3=1 Lambda=1 --digits 1000", "limit of about 30 minutes"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(f"periods {words}")


# The branch of the exponents.


def exact_periods(words, hbar):
    (point,) = floquet(equation(f"{words} hbar={hbar}"), digits=10).points
    assert not point.labels_open
    return point.periods


@pytest.mark.parametrize("words", ["r=1 u2=3 Lambda=1", "r=2 u2=6 u3=1 Lambda=1", "r=3 u2=-9 u3=2+i u4=-9 Lambda=1"])
@pytest.mark.slow
def test_at_weak_coupling_the_exponents_have_no_jump(words):
    a = periods(equation(words), 2, digits=8).a
    for n in (2, 3, 5, 7, 10, 20, 33):
        for exact, classical, second in zip(exact_periods(words, f"1/{n}"), a[0], a[2]):
            assert abs(as_mpmath(exact) - as_mpmath(classical) - as_mpmath(second) / n**2) < 0.01 / n**3


def test_on_other_cycles_the_exponents_still_tend_to_periods():
    for n in (5, 11, 23):
        assert abs(complex(exact_periods(OTHER_CYCLE, f"1/{n}")[0]) - (0.28711 + 0.08929j)) < 0.03 / n**2


def test_on_other_cycles_a_tie_goes_by_the_rule():
    for Lambda, first in (("5.1", 3.676525), ("5.2", 3.700479), ("5.3", 3.724128)):
        assert abs(3 * complex(exact_periods(f"r=2 u2=0 u3=0 Lambda={Lambda}", "1/3")[0]) - 1j * first) < 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_property_no_label_depends_on_the_digits(seed):
    rng, r = random.Random(seed), 2 + seed % 3
    moduli = {f"u{a}": rng.choice([0, 0, 0, 1, -1]) for a in range(2, r + 2)}
    eq = Mathieu(r, Lambda=f"{rng.randint(20, 90)}/10", hbar="1/3", **moduli)
    first, *others = (floquet(eq, digits=digits).points[0] for digits in (3, 8, 21))
    for point in others if not first.labels_open else ():
        assert [*map(complex, point.exponents)] == pytest.approx([*map(complex, first.exponents)], abs=0.02)


def test_a_tie_between_whole_cycles_goes_by_the_rule_or_is_open():
    """No exchange of two helps here, but turning all three by one place is just as near."""
    thirds = [acb(arb(2 * k) / 3).exp_pi_i() for k in range(3)]
    exponents, targets = (with_symmetries(z, real=True, alternating=False) for z in ([-z for z in thirds], thirds))
    choice = Matching(exponents, targets, [acb.conjugate], shifts=[0] * 3).best(signs := SignTest())
    assert [branch.multiplier for branch in choice] == [2, 0, 1] and not signs.open
    Matching(exponents, targets, [], shifts=[0] * 3).best(signs := SignTest())
    assert signs.open


def test_the_period_published_by_grassi_gu_and_marino():
    a = floquet(equation("r=1 u2=-8 hbar=1 Lambda=2"), digits=30).points[0].periods[0]
    assert_close(4 * mp.pi * abs(as_mpmath(a)), REFERENCE["published"][6]["value"], 29)


@pytest.mark.parametrize(("a", "q", "index"), [("27.85660230511021155853717", 25, "4.3"), ("pi", "e", "1.692618377")])
def test_twice_the_exponent_is_blochs_index(a, q, index):
    """a_1(e) = 2.52 < pi < b_2(e) = 3.40, so the second index lies between 1 and 2."""
    for sign in "+-":
        assert_close(exact_periods(f"r=1 u2={a} Lambda={sign}2*{q}", 2)[0], index, 9)


@pytest.mark.parametrize("seed", range(10))
def test_property_blochs_index_next_to_a_band_edge(seed):
    rng = random.Random(seed)
    q, n, nudge = rng.choice([1, 5, 30]), rng.randint(1, 9), sp.Rational(1, 10 ** rng.choice([2, 9, 25]))
    nu = n + rng.choice([nudge, 1 - nudge])
    (a,) = symtba.spectrum(Mathieu(1, hbar=2, Lambda=-2 * q), exponent=nu / 2, first=n, levels=1, digits=90).points[0].u
    assert mathieu_a(n, q) - 1e-6 < float(a) < mathieu_b(n + 1, q) + 1e-6
    (point,) = floquet(Mathieu(1, hbar=2, Lambda=-2 * q, u2=str(a)), digits=30).points
    assert_close(point.periods[0], nu, 28)


def test_an_exponent_that_fits_no_period_is_open(cli):
    assert "The labels are open" in cli("floquet r=3 c2=-1 c3=-1 c4=-1 --theta 1").out


@pytest.mark.parametrize("words", ["r=1 u2=3+i Lambda=1", "r=2 u2=-5 u3=1/2 Lambda=1"])
def test_the_manuals_relation_between_the_two_dual_periods(words):
    hbar = mp.mpf(1) / 20
    (point,), Pi = floquet(equation(f"{words} hbar=1/20")).points, periods(equation(words), 4).Pi
    (i,) = (i for i in range(len(Pi[0])) if f"Pi_{i + 1}/hbar" in str(periods(equation(f"{words} hbar=1/20"), 0)))
    sigma = [*map(as_mpmath, point.exponents)]
    sines = mp.fprod(2 * mp.sinpi(sigma[i] - other) for other in sigma if other != sigma[i])
    assert_close(
        mp.exp((as_mpmath(point.dual_periods[i]) - sum(hbar**k * as_mpmath(row[i]) for k, row in Pi.items())) / hbar),
        sines,
        8,
    )
