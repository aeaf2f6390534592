import ast
import json
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq, fmpz
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, mp, slowly

from symtba import InputError, Mathieu, charges, check, derive, ode, render, tba, wkb
from symtba.reading.parser import parse

HALF = sp.S.Half
SPELLINGS = {
    HALF: ["0.5", ".5", "5e-1", "5E-1", "5*^-1", "1/2", "+1/2", " 1 / 2 ", "2^-1", "2**-1", "2^{-1}", "2⁻¹", "½",
           "1/2,", r"\frac{1}{2}", r"\frac12", r"\tfrac{1}{2}", r"$\frac{1}{2}$", r"5\times10^{-1}", "sin(pi/6)",
           "0.5`30", "0.5`", "5.`20.*^-1", "Rational[1,2]", "Rational(1, 2)", r"\frac 1 2", r"\frac1{2}"],
    sp.S(-2): [r"\sqrt[3]{-8}", "cbrt(-8)", "CubeRoot[-8]", "∛(-8)", r"\sqrt[5]{-32}", "1 + -3"],
    (1 + sp.sqrt(5)) / 2: ["1/2 (1 + Sqrt[5])", r"\frac12(1+\sqrt5)"],
    sp.sqrt(3) / 2: [r"\frac{\sqrt{3}}2", "1/2 Sqrt[3]", r"3\frac{1}{2\sqrt3}"],
    sp.Rational(1, 6): [r"\frac12\frac13", r"\frac 1 2 \frac 1 3"],
    1 - 2 * sp.I: ["1+-2i", "Complex[1, -2]"],
    -HALF: ["-1/2", "−1/2", "–0.5", "-.5", r"-\frac{1}{2}", "-2^-1"],
    sp.Rational(1, 10): ["0.1", "0.10", "1e-1"],
    sp.sqrt(2): ["sqrt(2)", "Sqrt[2]", r"\sqrt{2}", r"\sqrt2", "√2", "2^(1/2)", "2^0.5"],
    sp.cbrt(2): [r"\sqrt[3]{2}", "2^(1/3)"],
    1 + 2 * sp.I: ["1+2i", "1+2I", "1+2j", "1 + 2 I", "1+2*i", "(1+2j)", "Complex[1,2]", r"1+2\mathrm{i}"],
    sp.I * sp.pi / 3: ["i*pi/3", "I Pi/3", r"\frac{i\pi}{3}", "iπ/3"],
    sp.S(-4): ["-2^2", "-2²"],
    sp.S(512): ["2^3^2"],
}  # fmt: skip


@pytest.mark.parametrize(("text", "value"), [(text, value) for value, texts in SPELLINGS.items() for text in texts])
def test_values_as_people_type_them(text, value):
    assert Mathieu(2, p2=text).moduli["p2"] == value


@pytest.mark.parametrize(
    "words",
    [
        ["r=2", "p2=0.5", "P^3=1/27"],
        ["r", "=", "2", "p_2", "=", "1/2", "P**3", "=1/27"],
        ["r=2,", "p₂=.5,", "P³=1/27,"],
        ["r=2,p_{2}=1/2,P^{3}=3^-3"],
        ["P=1/3", "r= 2", "p2 =1", "-", "1/2"],
        ["r=2 p2 = 1/2; PN = 1/27"],
        ["\ufeffr=2\xa0p2=1/2", "\u200bP=1/3\r"],
        ["r=2", "{p2 -> 1/2, P -> 1/3}"],
        ["{{r", "->", "2,", "p2", "->", r"\frac{1}{2},", "P→1/3}}"],
        ["r=2", "--order", "3", "p2", "=", "1/2", "--node=1", "P=1/3"],
        ["r=2", "u2=2", "u_3=8/27", "hbar=2"],
        ["r=2", "c2", "=", "-1/2", "c3=1/27"],
    ],
    ids=" ".join,
)
def test_equations_as_people_type_them(cli, words):
    def coefficients(*words):
        return json.loads(cli(["wkb", *words, "--format", "json"]).out)["q"]

    assert coefficients(*words) == coefficients("r=2", "p2=1/2", "P=1/3")


@pytest.mark.parametrize(
    "words",
    ["roots=[-1,1/2,0.5]", "roots={1/2,-1,1/2}", "roots=(1/2, 1/2, −1),", "roots = -1, .5, .5", "roots=1/2;1/2;-1",
     r"roots=\{\frac{1}{2},-1,1/2\}", "roots=1/2 roots=-1 roots=1/2"],
)  # fmt: skip
def test_roots_in_any_brackets_and_order(cli, words):
    assert cli(f"wkb {words} --format json") == cli("wkb roots=1/2,1/2,-1 --format json")
    assert cli(f"wkb {words}").status == 0


def test_words_behind_theta_are_more_points(cli):
    assert cli("ode r=1 P=1/5 --theta 0 -1 2") == cli("ode r=1 --theta 0 --theta -1 --theta=2 P=1/5")
    assert cli("derive r=1 --format json ceff") == cli("derive ceff r=1 --format json")


def test_a_negative_theta_is_no_option(cli):
    outputs = {cli(f"ode r=1 P=1/5 {theta}") for theta in ("--theta -1/2", "--theta=-0.5", "--theta −.5")}
    assert len(outputs) == 1
    assert "0.3228455611097647" in outputs.pop().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("wkb r=0", "r must be a whole number, at least 1"),
        ("wkb r=3/2", "whole number"),
        ("wkb p2=1", "rank is missing"),
        ("wkb r=2 p3=1", "r=2 has no 'p3'"),
        ("wkb r=2 p2=0,5", "decimal point"),
        ("wkb roots=0,5,-0,5", "decimal comma"),
        ("wkb roots=0,5;-0,5", "decimal point"),
        ("wkb roots=1,2,3", "sum to '6', not to zero"),
        ("wkb r=3 roots=1,-1", "2 roots mean r=1"),
        ("wkb roots=1,-1 P=1", "either the roots or the moduli"),
        ("wkb r=2 P=1 P^3=1", "P and P^3 set the same modulus"),
        ("wkb r=2 p2=1 u2=1 hbar=1", "set the same modulus"),
        ("wkb r=2 p2=1 p_2=1", "given twice"),
        ("wkb r=2 u2=1 hbar=0", "needs a non-zero hbar"),
        ("wkb r=2 p2=1/2i", "ambiguous"),
        (r"wkb r=1 P=1\frac{1}{2}", "mixed number"),
        (r"wkb r=1 P=-2\tfrac12", "mixed number"),
        ("wkb r=1 P=1 1/2", "mixed number"),
        ("wkb r=1 P=1½", "mixed number"),
        ("wkb r=1 P=0.200(5)", "uncertainty"),
        ("wkb r=1 P=125(3)", "uncertainty"),
        ("wkb r=1 P=1.2(3)e-4", "uncertainty"),
        ("wkb r=1 P=0.20+-0.01", "uncertainty"),
        ("wkb r=1 P=0.20 +/- 0.01", "uncertainty"),
        ("wkb r=1 P=0.20±0.01", "uncertainty"),
        (r"wkb r=1 P=0.20\pm0.01", "uncertainty"),
        ("wkb r=1 P=0.(3)", "repeating decimal"),
        ("wkb r=1 P=0.1(6)", "repeating decimal"),
        (r"wkb r=1 P=0.\overline{3}", "repeating decimal"),
        ("wkb r=1 P=0.333...", "repeating decimal"),
        ("wkb r=1 P=1/2(1+i)", "ambiguous"),
        (r"wkb r=1 P=1/2\pi", "ambiguous"),
        ("wkb r=1 P=1 --order 3 -1/2", "'-1/2' after '--order' belongs nowhere"),
        ("ode r=1 P=1 --theta 1 + i", "'+' after '--theta' belongs nowhere"),
        ("ode r=1 P=1 --theta", "requires an argument"),
        ("wkb r=2 p2=", "has no value"),
        ("wkb 2", "NAME=VALUE"),
        ("wkb r=2 b=-1", "positive real part"),
        ("wkb r=2 --node 3", "no node 3"),
        ("wkb r=2 --order x", "order="),
        ("wkb r=2 --digits 20", "needs a number for p2, P"),
        ("wkb r=2 --format pdf", "'pdf' is not one of"),
        ("tba r=2 p2=1/2", "needs a number for P"),
        ("ode r=3 P=1 --theta 0", "needs a number for p2, p3"),
        ("tba r=any", "needs a number for r"),
        ("tba r=2 p2=0 P=1 b=2", "non-real roots only at b=1"),
        ("tba r=1 P=1 --theta i", "needs a real theta"),
        ("tba r=1 P=1 b=1+i", "needs a real b"),
        ("ode r=1 P=1", "needs a point"),
        ("ode r=1 P=1 --theta 0,5", "decimal point"),
        ("charges r=any", "needs a number for r"),
        ("solve r=1", "No such command"),
    ],
)
def test_bad_input_gets_one_sentence(refusal, words, cause):
    assert cause in refusal(words)


@pytest.mark.parametrize("command", ["riccati", "wkb", "derive", "charges", "tba", "ode", "check", "report"])
@pytest.mark.slow
def test_the_curves_variables_in_every_command(cli, command):
    def result(words):
        status, out, _ = cli(f"{command} {words} --format json")
        assert status == 0
        return json.loads(out) | {"equation": None}

    solver = command in ("tba", "ode", "check")
    theta = " --theta log(3)/3" * solver
    assert result("r=2 u2=2 u3=8/27 hbar=2" + " Lambda=24" * solver) == result(f"r=2 p2=1/2 P=1/3{theta}")


@pytest.mark.parametrize("r", range(1, 6))
def test_the_map_from_the_curve_is_the_papers(r):
    moduli = Mathieu(r, hbar=2, **{f"u{a}": a + 1 for a in range(2, r + 2)}).moduli
    expected = [(-1) ** (r - a) * sp.Rational(a + 1, 2**a) for a in range(2, r + 1)] + [
        sp.Rational(r + 2, 2 ** (r + 1))
    ]
    assert list(moduli.values()) == expected


@pytest.mark.parametrize(
    "value",
    [Fraction(1, 10), Decimal("0.1"), "1/10", 0.1, sp.Rational(1, 10), sp.Float(0.1), sp.Float("0.1", 60),
     mpmath.mpf(0.1), mp.mpf("0.1"), mpmath.mpc(0.1, 0), 0.1 + 0j, np.float64(0.1), np.float32(0.1), np.array(0.1),
     fmpq(1, 10)],
    ids=repr,
)  # fmt: skip
def test_python_numbers(value):
    assert wkb(Mathieu(np.int64(1), P=value), digits=50) == wkb(Mathieu(1, P="1/10"), digits=50)


@pytest.mark.parametrize("third", [1 / 3, np.float64(1 / 3), mpmath.mpf(1 / 3), sp.Float(1 / 3), complex(1, 1 / 3)])
def test_a_rounded_float_does_not_pose_as_exact(third):
    for route in (wkb, tba, check, lambda eq, digits: ode(eq, 0, digits=digits)):
        with pytest.raises(InputError, match="rounded float, good to 15 digits"):
            route(Mathieu(1, P=third), digits=50)
    with pytest.raises(InputError, match="rounded float"):
        ode(Mathieu(1, P=1), third, digits=50)


def test_numbers_and_balls_are_trusted_as_far_as_their_errors_allow():
    assert Mathieu(fmpz(2), p2=fmpz(-3)) == Mathieu(2, p2=-3)
    number = tba(Mathieu(1, P="1/5")).q[1]
    assert Mathieu(2, p2=number).moduli["p2"] == sp.Rational(str(number))
    for value, digits in ((number, 11), (arb("0.3 +/- 1e-6"), 4)):
        assert wkb(Mathieu(1, P=value), digits=digits).q_numbers
        with pytest.raises(InputError, match="rounded"):
            wkb(Mathieu(1, P=value), digits=digits + 2)


@pytest.mark.parametrize("name", ["lambda", "gamma", "S", "N", "D", "Sum", "m_1", "theta", "x y", "x__1", "Ireg"])
def test_a_symbol_that_would_clash_everywhere_is_refused(name):
    with pytest.raises(InputError, match="would clash"):
        Mathieu(1, P=sp.Symbol(name))


@pytest.mark.parametrize(
    "name", ["M", "x_1", "m_W", "Omega", "A2", "c", "m1", "q1", "e", "i", "id", "max", "lamda", "ceff", "ddy"]
)
def test_every_name_that_a_release_took_reads_back(name):
    series, variables = wkb(Mathieu(1, P=sp.Symbol(name)), 1), {}
    assert sp.sympify(json.loads(render(series, "json"))["R"]["1"]["exact"]) == series.R[1]
    exec(render(series, "python"), variables)
    assert variables["Rn"][1] == series.R[1]
    assert f"Rn[1] = (24*{name.replace('_', '')}^2 + 1)/48;" in render(series, "mathematica")


def test_a_page_keeps_the_users_names_apart_from_ours():
    e, i, m1 = sp.symbols("e i m1")
    series = wkb(Mathieu(2, p2=e + i * sp.I + m1), 1)
    assert "i*'i'" in str(series)
    assert all(name in render(series, "latex") for name in (r"\mathsf{e}", r"\mathsf{i}", r"\mathsf{m}_{1}"))


@pytest.mark.parametrize("name", ["a", *slowly("k", "g", "psi", "formulae")])
def test_a_derivation_takes_a_letter_that_it_uses_elsewhere(name):
    symbol, variables = sp.Symbol(name), {}
    exec(render(derive(Mathieu(1, P=symbol)), "python"), variables)
    assert variables["formulas"]["ceff_wkb"] == 24 * symbol**2 + 1
    assert variables["formulas"]["chi"] == sp.Symbol("x") ** 2 - symbol**2


def test_a_name_that_clashes_is_an_error_only_where_it_does():
    c, c3, x, x1, x_1 = sp.symbols("c c3 x x1 x_1")
    assert charges(Mathieu(1, P=c, b=1), 1).I[1] == -(c**2) - sp.Rational(1, 24)
    assert derive(Mathieu(1, P=x), "ceff").formulas["ceff_wkb"] == 24 * x**2 + 1
    for job in (
        lambda: charges(Mathieu(1, P=c)),
        lambda: charges(Mathieu(2, p2=c3), 4),
        lambda: derive(Mathieu(1, P=x)),
    ):
        with pytest.raises(InputError, match="would clash"):
            job()
    for result, form, other in (
        (wkb(Mathieu(2, p2=x1, P=x_1)), "latex", "json"),
        (wkb(Mathieu(1, P=sp.Symbol("ddy"))), "text", "python"),
        (charges(Mathieu(1, P=sp.Symbol("centralCharge"))), "mathematica", "python"),
        (wkb(Mathieu(2, p2=sp.Symbol("P", positive=True))), "json", None),
        (wkb(Mathieu(1, P=sp.Function("exit()#")(x))), "python", None),
    ):
        assert other is None or render(result, other)
        with pytest.raises(InputError, match="would clash in this format"):
            render(result, form)


def test_float_roots_need_not_sum_to_zero_exactly():
    assert sum(Mathieu(roots=np.array([1 / 3, 1 / 7, -1 / 3 - 1 / 7])).roots) == 0


@pytest.mark.parametrize(
    "value", [True, float("nan"), np.inf, mpmath.inf, sp.zoo, Decimal("NaN"), [1], b"1", object()], ids=type
)
def test_python_values_that_are_no_numbers(value):
    with pytest.raises(InputError):
        Mathieu(1, P=value)


def test_an_equation_reads_back_from_its_repr():
    for eq in (Mathieu(2, p2="1+i", PN="sqrt(2)", b="any"), Mathieu(roots="1,0,-1"), Mathieu("any", c2=1)):
        assert eval(repr(eq)) == eq


def test_typed_text_is_not_run(tmp_path):
    trace = tmp_path / "trace"
    for text in (f"open({str(trace)!r}, 'w')", f"__import__('os').mkdir({str(trace)!r})", "(1).real", r"\input{x}"):
        with pytest.raises(InputError):
            Mathieu(1, P=text)
    assert not trace.exists()
    for path in (ROOT / "symtba").rglob("*.py"):
        calls = [node.func for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call)]
        assert not {getattr(f, "id", getattr(f, "attr", "")) for f in calls} & {"eval", "exec", "sympify", "parse_expr"}


fractions = st.fractions(-1000, 1000, max_denominator=1000).map(sp.Rational)


@given(fractions, fractions, fractions, st.integers(2, 50), st.sampled_from([str, sp.latex, sp.mathematica_code]))
def test_property_printed_numbers_read_back(x, z, w, k, printer):
    value = x + z * sp.I + w * sp.sqrt(k)
    assert sp.expand(parse(printer(value), "x") - value) == 0


@given(st.decimals(-(10**30), 10**30, places=25))
def test_property_decimals_are_exact(x):
    assert parse(f"{x:f}", "x") == parse(f"{x:e}", "x") == sp.Rational(*x.as_integer_ratio())


PIECES = [*"0123456789+-*/^()[]{},.eij ", "sqrt", "exp", "log", "tan", "pi", r"\frac", "**", "99", "²", "−", "½"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=12))
def test_property_any_text_is_a_finite_number_or_a_short_refusal(text):
    try:
        value = parse(text, "x")
    except InputError as error:
        assert "\n" not in str(error) and len(str(error)) < 400
    else:
        assert value.is_number and not value.has(sp.oo, sp.zoo, sp.nan, sp.Float)
