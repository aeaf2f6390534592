"""Taking only what one wants: names, bare formulas, and contexts."""

import json
import re
import subprocess
from importlib import import_module

import pytest
import sympy as sp
from results import EVERY_RESULT, result
from support import equation, tool

import symtba
from symtba import InputError, Mathieu, render

x, z = sp.symbols("x z")


def test_one_family_in_every_format(cli):
    words = "wkb r=1 P=1/5 --order 3 --only q --format"
    assert re.findall(r"^  (\S+) = ", cli(f"{words} text").out, re.MULTILINE) == [
        "q_1",
        "q_1^(1)",
        "q_1^(2)",
        "q_1^(3)",
    ]
    assert "m_{1}" not in cli(f"{words} latex").out
    assert list(json.loads(cli(f"{words} json").out)) == ["equation", "order", "node", "q"]
    assert cli(f"{words} csv").out.startswith("n,q_re,q_im,q_error\n-1,")
    assert "ClearAll[equation, order, node, q, qNumber];" in cli(f"{words} mathematica").out
    exec(cli(f"{words} python").out, variables := {})
    assert "m" not in variables and len(variables["q"]) == 4


@pytest.mark.parametrize(
    ("name", "only", "lefts", "keys"),
    [
        ("wkb", "q[3], R[1]", ["q_2^(3)", "R_1"], {"q": ["3"], "R": ["1"]}),
        ("wkb", ["q2-3", "m[-1]"], ["q_2^(3)", "m_2"], {"q": ["3"], "m": ["-1"]}),
        ("riccati", "S[0]", ["S_0"], {"S": ["0"]}),
        ("charges", "I[3],charges[2]", ["I_2", "I_3"], {"charges": ["2", "3"]}),
        pytest.param(
            "derive", "ceff_moduli,h-1", ["h1", "c_eff"], {"formulas": ["h_1", "ceff_moduli"]}, marks=pytest.mark.slow
        ),
        ("instantons", "F[1],c[3,1]", ["F_1", "c_3^(1)"], {"F": ["1"], "c": ["3"]}),
        ("spectrum", "H", ["H"], {"H": ["exact"]}),
        pytest.param(
            "report", "S[1],ceff_wkb", ["S_1", "c_eff"], {"S": ["1"], "formulas": ["ceff_wkb"]}, marks=pytest.mark.slow
        ),
    ],
)
def test_single_formulas(name, only, lefts, keys):
    named, _, _ = render(result(name), only=only).partition("\nwhere\n")
    assert re.findall(r"^  (\S+) = ", named, re.MULTILINE) == lefts
    tree = json.loads(render(result(name), "json", only=only))
    assert {
        key: list(x) for key, x in tree.items() if isinstance(x, dict) and key not in ("equation", "topics")
    } == keys
    assert "documentclass" not in render(result(name), "latex", only=only)


@pytest.mark.parametrize(
    ("name", "only", "kept", "dropped"),
    [
        ("tba", "log_Q", "log_Q", "epsilon"),
        ("ode", "Y", "Y", "Q"),
        ("floquet", "T", "T", "eta"),
        ("spectrum", "u", "u", "PN"),
        ("borel", "sum", "sum", "log_Q"),
    ],
)
def test_columns_of_numbers(name, only, kept, dropped):
    (point, *_), header = (
        json.loads(render(result(name), "json", only=only))["points"],
        render(result(name), "csv", only=only),
    )
    assert {"theta", kept} <= point.keys() and dropped not in point
    assert header.startswith(f"theta_re,theta_im,{kept}_") and f",{dropped}_" not in header
    assert render(result(name), "latex", only=only).count(r"\begin{tabular}") == 1


def test_one_equation_of_a_derivation_has_its_abbreviation_and_no_prose(cli):
    latex = cli("derive kernels r=4 --only phi --format latex").out
    assert re.findall(r"\\label\{(.*?)\}", latex) == ["eq:r4-phi"]
    assert latex.startswith("% r = 4\n\\begingroup") and "\nwhere\n\\begin{equation}\nK_{j} = " in latex
    assert "kernel" not in latex


def test_the_verdict_covers_the_rows_that_are_not_shown(cli, monkeypatch):
    monkeypatch.setattr(import_module("symtba.check.coefficients"), "effective_central_charge", lambda _: sp.S(3))
    for form in ("text", "latex"):
        status, out, _ = cli(f"check r=1 P=1/5 --only q,wkb,tba --format {form}")
        assert status == 1 and "FAILED: the routes disagree in 1 of" in out and not re.search(r"\beff\b|_eff", out)
    tree = json.loads(cli("check r=1 P=1/5 --only q[1],log_Q,tba --format json").out)
    assert not tree["passed"]
    assert [(row["quantity"], *row["routes"]) for row in tree["rows"]] == [("q_1^(1)", "tba"), ("log Q_1(0)", "tba")]
    assert cli("check r=1 P=1/5 --only T --format csv").out.count("\n") == 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("wkb r=2 --only phi", "nothing named 'phi'; choose from q, m, R, or one entry, as in q[-1]"),
        ("wkb r=2 --only q[9]", "nothing named 'q[9]'"),
        ("check r=1 P=1 --only eta", "c_eff, q, m, R, log_Q, epsilon, Y, Q, T, leading, notes, formula, wkb"),
        ("wkb r=2 --only ,", "needs a name"),
        ("wkb r=1 P=1 --only R --format csv", "table of numbers has nothing of what --only names"),
        ("wkb r=1 --label su2", "label is for LaTeX and Mathematica"),
        ("wkb r=1 --label System --format mathematica", "no context of its own"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(words)


def test_m_repeats_no_long_polynomial_unless_it_is_asked_for():
    series = symtba.wkb(Mathieu(5), 5)
    assert "  m_1^(5) = (2 + sqrt(3))*q_1^(5)" in str(series).splitlines()
    assert "677376*p2^3" in render(series, only="m[5]")


@pytest.mark.parametrize(
    "formula",
    [
        symtba.wkb(Mathieu(3)).q[3],
        sp.Eq(z, 1 - 2.5e-30 * x / sp.Symbol("gamma")),
        sp.Matrix([[x, 1 / z], [0, sp.sin(sp.pi * x / 5)]]),
        sp.Derivative(sp.Function("phi")(x, z), z) + sp.Integral(sp.Function("u")(x), x),
        sp.Integer(3),
    ],
    ids=str,
)
def test_a_bare_formula(formula):
    exec(render(formula, "python"), variables := {})
    for loaded in (variables["formula"], sp.sympify(json.loads(render(formula, "json"))["exact"])):
        assert sp.sstr(loaded.expand(), full_prec=False) == sp.sstr(formula.expand(), full_prec=False)
    assert r"\label" not in render(formula, "latex") and r"\label{eq:mine}" in render(formula, "latex", label="eq:mine")
    assert render(formula).strip() and "ClearAll" not in render(formula, "mathematica")


def test_a_bare_formula_is_not_read_as_one_of_ours():
    f, u = sp.Function("f"), sp.Function("u")
    assert r"\partial_y" not in render(f(x).diff(x), "latex") and "S_" not in render(u(x), "latex")
    assert render(z - 1.5 * x) == "z - 1.5*x\n"
    assert render(1e-30 * f(x, z).diff(z), "mathematica").endswith("*^-30*Inactive[D][f[x, z], {z, 1}]\n")
    for formula in (sp.Symbol(r"\input{x}"), sp.Symbol("A", commutative=False) * x):
        with pytest.raises(InputError):
            render(formula, "latex")
    assert render(sp.Symbol("N") * sp.Function("D")(x), "mathematica").endswith("myN*myD[x]\n")


@pytest.mark.parametrize("name", EVERY_RESULT)
def test_the_head_of_a_file_explains_every_name(name):
    code = render(result(name), "python")
    head = "".join(line for line in code.splitlines(keepends=True) if line.startswith("#"))
    assert code.startswith(head) and "of your own" not in head and "as in the JSON format" not in head
    for defined in re.findall(r"^(\w+) = ", code, re.MULTILINE):
        assert re.search(rf"^#   {defined}[:(]", head, re.MULTILINE), defined


def test_any_rank_defines_its_coefficients():
    series = symtba.wkb(Mathieu("any"))
    for form in ("text", "python", "mathematica", "json", "latex"):
        assert "c_a = -(-1)^r" in " ".join(render(series, form).replace("%", "").split())
    assert "$c_{a} = -(-1)^{r} p_{a}$" in series._repr_latex_()
    assert "u[y]: S_(-1), the leading term" in render(symtba.riccati(Mathieu(2)), "mathematica")


@pytest.mark.slow
def test_a_label_keeps_two_exports_and_the_users_own_names_apart(cli, tmp_path):
    for r in (1, 2):
        assert cli(["wkb", f"r={r}", "--label", f"eq:su{r + 1}", "-o", tmp_path / f"{r}.wl"]).status == 0
    (tmp_path / "bare.wl").write_text(render(symtba.wkb(equation("r=1 P=1")).R[1], "mathematica"))
    question = "InputForm[{m, q, eq`su2`Rn[1], eq`su3`Rn[1], bare} /. {P -> 0, p2 -> 0}]"
    (tmp_path / "ask.wl").write_text(
        f'm = 5; q = 7; Get["1.wl"]; Get["2.wl"]; bare = Get["bare.wl"]; Print[{question}]'
    )
    command = [tool("mathics3"), "-q", "-f", "ask.wl"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, stdin=subprocess.DEVNULL, check=True)
    assert "{5,7,1/48,1/36,25/48}" in done.stdout.replace(" ", "")


def test_a_selection_defines_what_it_uses_and_adds_nothing_else(cli):
    out = cli("derive integrals r=any --only I,I_definition,q_1_n,averages").out
    assert "R_n is the polynomial" in out and "s = n/(r + 1)" in out
    assert "R_1" not in out and "R_2" not in out
    out = cli("derive boundary r=2 --only TBA_subtracted").out
    assert all(words in out for words in ("L_(0,a)(theta) =", "f_(0,a)(theta) =", "kernel of the TBA", "h_a is the"))


@pytest.mark.parametrize(
    "words", ["derive masses r=1", "wkb r=2 p2=1 P=1 --order 1 --node all --series", "ode r=1 P=1 --theta 0"]
)
def test_names_lists_what_only_takes(cli, words):
    names = [line.split()[0] for line in cli(f"{words} --names").out.splitlines()]
    assert len(names) > 1
    for name in names:
        assert "has nothing named" not in cli(f"{words} --only {name}").err
