"""What is exported loads, and gives the same values."""

import json
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from results import EVERY_RESULT, NUMBERS, RESULTS, result
from support import CASES, as_mpmath, assert_close, assert_same, equation, slowly, tool

import symtba
from symtba import Mathieu, render
from symtba.exact import notation
from symtba.export.formulas.line import Python


def formulas(name):
    """By their JSON key and their variable in the Python and Mathematica exports."""
    names = [("S", "S", "Sn"), ("q", "q", "q"), ("m", "m", "m"), ("R", "R", "Rn"), ("I", "charges", "charges")]
    names += [("F", "F", "Fk"), ("sigma", "sigma", "mirror")]
    found = [(getattr(result(name), field, {}), *keys) for field, *keys in [*names, ("formulas",) * 3]]
    return [(key, variable, n, x) for group, key, variable in found for n, x in group.items()]


def assert_equal(loaded, formula):
    def symbol(x):
        return sp.Symbol(str(sp.expand(x)))

    def plain(f):
        """With a symbol for each thing that has no value: an unknown function, or the range of a sum or integral."""
        f = f.lhs - f.rhs if isinstance(f, sp.Eq) else f
        f = f.replace(
            lambda x: isinstance(x, sp.Sum | sp.Product | sp.Integral),
            lambda x: x.function * sp.Symbol(f"{x.func.__name__}{x.limits}"),
        )
        return f.xreplace({x: symbol(x) for x in f.atoms(sp.core.function.AppliedUndef, sp.Derivative)})

    assert_same(plain(loaded), plain(formula))


SHORT_EXACT = ["riccati", "explicit", "wkb", "any", "numbers", "charges"]
LONG_EXACT = ["derive", "derive_any", "instantons"]
EXACT = SHORT_EXACT + LONG_EXACT


@pytest.mark.parametrize("name", SHORT_EXACT + slowly(*LONG_EXACT))
def test_json_and_python_give_the_same_formulas(name, tmp_path):
    (tmp_path / "export.py").write_text(render(result(name), "python"))
    data, variables = json.loads(render(result(name), "json")), runpy.run_path(tmp_path / "export.py")
    assert formulas(name)
    for key, variable, n, formula in formulas(name):
        for loaded in (sp.sympify(data[key][str(n)]["exact"]), variables[variable][n]):
            assert not loaded.has(sp.Float)
            assert_equal(loaded, formula)


def test_no_name_of_ours_means_something_to_sympy():
    for name in (*notation.SPELLINGS, *notation.SYMBOL_SPELLINGS):
        assert sp.sympify(name) == sp.Symbol(name)


@pytest.mark.slow
def test_python_keeps_every_digit(tmp_path):
    def load(name):
        (tmp_path / f"{name}.py").write_text(render(result(name), "python"))
        return runpy.run_path(tmp_path / f"{name}.py")

    assert_close(load("numbers")["q_number"][2] * 10**21, as_mpmath(result("numbers").q[2]) * 10**21, 40)
    assert_close(load("tba")["c_eff"], 14, 25)
    assert_close(load("ode")["points"][0]["Q"][0], CASES[NUMBERS]["Q_1"]["1/4+I"], 30)
    assert_close(load("check")["rows"][0]["routes"]["tba"], 14, 12)
    assert load("report")["passed"] is True


def test_a_long_sum_compiles():
    text = Python()(sp.Add(*(sp.Symbol("x") ** k for k in range(5000))))
    assert eval(text, {"x": 1}) == 5000


@pytest.mark.parametrize(
    ("words", "order", "digits"), [("r=1 P=1/5", 1, 5000), ("r=1 P=10^-1000", 5, 15), ("r=1 P=1 b=1+10^-2500", 1, 15)]
)
@pytest.mark.slow
def test_long_integers_load_in_a_default_interpreter(words, order, digits):
    series, variables = symtba.wkb(equation(words), order, digits=digits), {}
    texts = {form: render(series, form) for form in ("text", "latex", "mathematica", "python", "json")}
    assert sys.get_int_max_str_digits() == 4300
    exec(texts["python"], variables)
    assert variables["Rn"][order] == sp.sympify(json.loads(texts["json"])["R"][str(order)]["exact"]) == series.R[order]
    assert abs(variables["q_number"][1] / sp.sympify(series.q_numbers[1]) - 1) < sp.Rational(1, 10**digits)


def test_mathematica_gets_its_own_names_or_a_refusal():
    x = sp.Symbol("x")
    text = render(Mathieu(2, p2=sp.asinh(x) + sp.acot(x), P=sp.Max(x, 1) + sp.Abs(x)), "mathematica")
    assert sorted(re.findall(r"(\w+)\[[x1]", text)) == ["Abs", "ArcCot", "ArcSinh", "Max"]
    with pytest.raises(symtba.InputError, match="no name for 'dirichlet_eta'"):
        render(Mathieu(1, P=sp.dirichlet_eta(x)), "mathematica")


def test_the_json_contract():
    def assert_number(x, truth):
        assert list(x) == ["re", *["im"] * (as_mpmath(truth).imag != 0), "error"]
        assert (
            abs(as_mpmath(x["re"]) + 1j * as_mpmath(x.get("im", "0")) - as_mpmath(truth))
            <= as_mpmath(x["error"])
            < 1e-12
        )

    case, (tba, ode, check) = (
        CASES[NUMBERS],
        (json.loads(render(result(name), "json")) for name in ("tba", "ode", "check")),
    )
    wkb = json.loads(render(symtba.wkb(equation(NUMBERS)), "json"))
    assert list(wkb["q"]) == list(wkb["m"]) == ["-1", "1", "2", "3"]
    assert_number(wkb["q"]["-1"]["number"], case["q_1^(n)"]["-1"])
    assert_number(tba["c_eff"], 14)
    assert_number(tba["q"]["2"], case["q_1^(n)"]["2"])
    assert [(p["theta"], len(p["log_Q"]), len(p["epsilon"])) for p in tba["points"]] == [("-1/2", 2, 2), ("3", 2, 2)]
    assert [(sp.sympify(p["theta"]), len(p["Y"])) for p in ode["points"]] == [(sp.S(1) / 4 + sp.I, 2), (2, 2)]
    assert_number(ode["points"][0]["Q"][0], case["Q_1"]["1/4+I"])
    assert_number(ode["points"][1]["Q"][0], case["Q_1"]["2"])
    assert check["passed"] is True
    assert check["rows"][0]["quantity"] == "c_eff" and check["rows"][0]["digits_agreed"] >= 12
    assert_number(check["rows"][0]["routes"]["wkb"], 14)


@pytest.mark.slow
def test_mathematica_loads_and_gives_the_same_numbers(tmp_path):
    y, lines, expected = sp.Symbol("y"), [], []

    def ask(question, truth):
        lines.append(f'Print["answer ", InputForm[Floor[{{Re[#], Im[#]}} &[N[{question}, 45]]*10^30]]];')
        expected.append(as_mpmath(truth))

    for name in RESULTS:
        (tmp_path / f"{name}.wl").write_text(render(result(name), "mathematica"))
        lines.append(f'Get["{(tmp_path / f"{name}.wl").as_posix()}"];')
        for _, variable, n, formula in formulas(name) if name in EXACT else ():
            if name.startswith("derive") and n not in ("psi_minus", "I", "K", "g", "ceff_wkb", "phi_expansion"):
                continue
            if isinstance(n, int) and (n in (1, 3, 5) or variable == "Rn"):
                continue
            formula = formula.subs(sp.Function("u")(y), y**5 + 2).replace(sp.Function("chi"), lambda x: x**5 + 2).doit()
            point = {x: sp.Rational(i + 2, 7) for i, x in enumerate(sorted(formula.free_symbols, key=str))}
            rules = ", ".join(f"{x} -> {value}" for x, value in point.items())
            ask(
                f"{variable}[{json.dumps(n)}] /. {{u -> (#^5 + 2 &), chi -> (#^5 + 2 &)}} /. {{{rules}}}",
                formula.subs(point),
            )
        if name == "numbers":
            ask("qNumber[2]*10^20", as_mpmath(result(name).q[2]) * 10**20)
        elif name == "derive":
            ask('formulas["phi"][[1, 2]] /. theta -> 1', result(name).formulas["phi"][0, 1].subs("theta", 1))
        elif name == "tba":
            ask("cEff", 14)
        elif name == "ode":
            ask('points[2, "Q"][[1]]*10^14', as_mpmath(CASES[NUMBERS]["Q_1"]["2"]) * 10**14)
    (tmp_path / "ask.wl").write_text("\n".join(lines) + "\n")
    done = subprocess.run(
        [tool("mathics3"), "-q", "-f", tmp_path / "ask.wl"],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        check=True,
    )
    assert "::" not in done.stdout + done.stderr  # the mark of a message
    answers = re.findall(r"answer \{(-?\d+), (-?\d+)\}", done.stdout)
    assert len(answers) == len(expected), done.stdout
    for (re_part, im_part), truth in zip(answers, expected):
        assert_close((as_mpmath(re_part) + 1j * as_mpmath(im_part)) / 10**30, truth, 22)


@pytest.mark.parametrize("name", EVERY_RESULT)
def test_every_result_shows_itself(name):
    shown = result(name)._repr_latex_()
    assert shown.count("$$") % 2 == 0 < shown.count("$$")
    assert not re.search(r"\\(label|section|begingroup)|tabular", shown)  # which MathJax lacks
    assert str(result(name)).isascii()
    exec(render(result(name), "python"), variables := {})
    assert variables["equation"].keys() == json.loads(render(result(name), "json"))["equation"].keys()


def test_text_reads_like_the_paper():
    assert "  q_1^(1) = (8*p2 - 1)/32 * sqrt(pi)*Gamma(1/8)/Gamma(5/8)" in str(symtba.wkb(Mathieu(3))).splitlines()


def test_the_tba_plot_has_curves_that_meet_their_asymptotes(cli, tmp_path):
    figure = symtba.plot(symtba.tba(equation(NUMBERS), theta="-5:3:2"))
    assert len(figure.axes) == 3 and figure.get_suptitle() == "$r = 2$, $p_{2} = 1/2$, $P = 1/3$"
    for axes in figure.axes:
        assert axes.get_xlim() == (-5, 3)
        curve, _, left, _, right, _ = (line.get_ydata() for line in axes.lines[:6])
        assert [line.get_color() for line in axes.lines[:6]] == ["C0", "C1"] * 3
        assert axes is figure.axes[1] or (np.isnan(left[-1]) and np.isnan(right[0]))  # each ends where it has left
        left = left[~np.isnan(left)]
        assert curve[0] == pytest.approx(left[0], rel=1e-4)
        assert axes is figure.axes[1] or np.diff(left, 2) == pytest.approx(0, abs=1e-9)  # straight, with no hook
        assert curve[-1] == pytest.approx(right[-1], rel=0.05, abs=1e-5)
    assert cli(["tba", "r=1", "P=0", "--plot", tmp_path / "a.png"]).status == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_check_plot_falls_with_the_next_order(tmp_path):
    lines = symtba.plot(result("check"), tmp_path / "a.pdf").axes[0].lines
    slopes = [np.diff(line.get_ydata())[-1] / np.diff(line.get_xdata())[-1] * np.log(10) for line in lines]
    assert slopes == pytest.approx([-1, -2, -4], abs=0.3)  # the third coefficient vanishes
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
