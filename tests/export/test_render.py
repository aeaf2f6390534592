"""`render` keeps the meaning of a user's own formula, evaluated or not."""

import json
import random
import re
import subprocess

import pytest
import sympy as sp
from support import tool
from sympy.parsing.mathematica import parse_mathematica
from typeset import assert_compiles, displayed_lines, document, two_columns

from symtba import InputError, render
from symtba.export.formulas.widths import width

a, b, n, x, p2, M, hbar, r = sp.symbols("a b n x p2 M hbar r")
f, g = sp.symbols("f g", cls=sp.Function)
half = sp.S.Half
POINT = {
    a: sp.Rational(7, 5),
    b: sp.Rational(11, 13),
    x: sp.Rational(17, 19),
    hbar: sp.Rational(23, 29),
    r: sp.S(3) / 7,
}


def kept(head, *arguments):
    return head(*arguments, evaluate=False)


def latex(formula, **style):
    return " ".join(displayed_lines(render(formula, "latex", **style)))


def mathematica(formula):
    return render(formula, "mathematica").partition("*)\n")[2].strip()


def from_python(formula):
    exec(render(formula, "python"), variables := {})
    return variables["formula"]


def from_json(formula):
    return sp.sympify(json.loads(render(formula, "json"))["exact"])


def from_text(formula):
    return sp.sympify(render(formula).replace("Gamma", "gamma"), {"i": sp.I})


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (x - sp.UnevaluatedExpr(p2 + 1), "x - (p_{2} + 1)"),
        (kept(sp.Mul, a, -b), "a (-b)"),
        (kept(sp.Mul, half, kept(sp.Pow, sp.Rational(3, 4), -1)), r"\frac{1}{2 \left(\frac{3}{4}\right)}"),
        (kept(sp.Mul, 2, half), r"2 \left(\frac{1}{2}\right)"),
        (2 * sp.Mod(n, 3), r"2 (n \bmod 3)"),
        (sp.Mod(2 * n, 3), r"(2 n) \bmod 3"),
        (sp.Derivative(x * sp.sin(x), x), r"\frac{d}{d x} (x \sin x)"),
        (sp.factorial(sp.sin(x)), r"(\sin x)!"),
        (sp.exp(x).series(x, 0, 3), r"1 + x + \frac{x^{2}}{2} + O\left(x^{3}\right)"),
        (sp.Symbol("θ1") * sp.Symbol("Δx"), r"\Delta x \theta_{1}"),
        (sp.Sum(n, (n, 1, a)) * sp.Sum(n, (n, 1, b)), r"\left(\sum_{n=1}^{a} n\right)\,\sum_{n=1}^{b} n"),
    ],
)
def test_latex_has_the_brackets_that_the_meaning_needs(formula, expected):
    assert latex(formula) == expected


ORDINARY = [
    sp.exp(x).series(x, 0, 3),
    sp.log(x).series(x, 1, 3),
    f(x).series(x, 0, 3),
    f(x**2).diff(x),
    sp.Derivative(f(x**2), x),
    sp.Derivative(f(x) * g(x), x),
    sp.Limit(sp.sin(x) / x, x, 0) * a,
    sp.Symbol("θ") ** 2 + sp.Function("Φ")(x),
    sp.Function("gamma")(x) + sp.gamma(x),
    sp.Piecewise((x, sp.And(x > 0, x < 1)), (1 / x, True)) + 1,
    sp.elliptic_k(x) + sp.atan2(a, b) + sp.zeta(x),
    sp.IndexedBase("A")[n + 1] * sp.IndexedBase("gamma")[sp.Idx("j"), 2],
    sp.Array([[1, x], [half, 2]]),
    kept(sp.Eq, M, sp.ImmutableMatrix([[1, x]])),
    kept(sp.Lt, 1, 2),
    sp.zoo,
    sp.nan,
]


@pytest.mark.parametrize("formula", ORDINARY, ids=str)
def test_ordinary_things_read_back(formula):
    for loaded in (from_python(formula), from_json(formula)):
        assert type(loaded) is type(formula)
        assert str(loaded) == re.sub(r"\b_xi", "xi", str(formula))
    assert render(formula).strip() and mathematica(formula)


def test_ordinary_things_compile(tmp_path):
    assert_compiles(document("".join(render(formula, "latex") for formula in ORDINARY)), tmp_path)


def test_text_keeps_the_name_of_a_matrix():
    assert render(kept(sp.Eq, a, sp.ImmutableMatrix([[1, x]]))).strip() == "a = Matrix([[1, x]])"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (sp.zoo, "ComplexInfinity"),
        (sp.nan, "Indeterminate"),
        (sp.Array([[1, x], [half, 2]]), "{{1, x}, {1/2, 2}}"),
        (sp.Subs(f(x).diff(x), x, 0), "Inactive[ReplaceAll][Derivative[1][f][x], {x -> 0}]"),
        (sp.Derivative(f(x**2), x), "Inactive[D][f[x^2], {x, 1}]"),
        (sp.exp(x).series(x, 0, 2), "1 + x + O[x]^2"),
        (sp.Order(x**-3, (x, sp.oo)), "O[x, Infinity]^3"),
        (sp.Limit(1 / x, x, 0, "-"), "Inactive[Limit][1/x, x -> 0, Direction -> 1]"),
        (sp.Symbol("θ"), r"\[Theta]"),
    ],
)
def test_mathematicas_own_words(formula, expected):
    assert mathematica(formula) == expected


@pytest.mark.parametrize(
    ("formula", "formats"),
    [
        (sp.Symbol("a_1") + sp.Symbol("a1"), ["latex", "mathematica"]),
        (sp.Function("f_1")(x) + sp.Function("f1")(a), ["latex", "mathematica"]),
        (sp.Symbol("θ") + sp.Symbol("theta"), ["latex"]),
        (sp.Symbol("pi") + sp.pi, ["text", "latex"]),
        (sp.Symbol("a_1") + sp.IndexedBase("a")[1], ["latex"]),
        (x + sp.Symbol("x", positive=True), ["text", "latex", "mathematica", "python", "json"]),
        (x + sp.Dummy("x"), ["text", "latex", "mathematica", "python", "json"]),
        (sp.Symbol("π") + sp.Symbol("myπ"), ["mathematica"]),
        (sp.Order(x * sp.log(x)), ["mathematica"]),
        (sp.Interval(0, 1), ["mathematica"]),
    ],
)
def test_what_a_format_cannot_say_is_refused_there_alone(formula, formats):
    for form in ("text", "latex", "mathematica", "python", "json"):
        if form in formats:
            with pytest.raises(InputError, match=r"would clash|has no name"):
                render(formula, form)
        else:
            assert render(formula, form)


def test_what_cannot_break_gets_a_name(tmp_path):
    long = sp.expand((a + b + x) ** 5)
    formulas = [sp.Piecewise((long, x > 0), (0, True)), a * sp.Abs(long), a**long, sp.sin(long) ** 2, sp.exp(long)]
    fragments = [render(sp.Eq(M, formula), "latex", width="column") for formula in formulas]
    assert r"\mathcal{X}_{1} & \text{for}" in fragments[0] and r"\mathcal{X}_{1} &= " in fragments[0]
    assert all(text.count("+") == len(long.args) - 1 for text in fragments)
    assert_compiles(two_columns("".join(fragments)), tmp_path)


def tree(rng, depth):
    """A random formula. Half of its nodes are kept unevaluated."""
    if depth == 0:
        return sp.S(rng.choice([a, b, x, x, hbar, r, 1, 2, 3, -1, -2, half, -3 * half, sp.pi, sp.I]))
    evaluate, parts = rng.random() < 0.5, [tree(rng, rng.randrange(depth)) for _ in range(3)]
    exponent = sp.S(rng.choice([-1, -1, -2, 0, 1, 2, half, -half, sp.S(1) / 3, parts[2] if depth == 1 else a]))
    kinds = [
        *[lambda: sp.Add(*parts[: rng.randint(2, 3)], evaluate=evaluate)] * 4,
        *[lambda: sp.Mul(*parts[: rng.randint(2, 3)], evaluate=evaluate)] * 4,
        *[lambda: sp.Pow(parts[0], exponent, evaluate=evaluate)] * 3,
        lambda: sp.UnevaluatedExpr(parts[0]),
        lambda: rng.choice([sp.sin, sp.cosh, sp.exp, sp.log, sp.gamma, sp.Abs])(parts[0], evaluate=evaluate),
        lambda: sp.factorial(rng.choice([a, a * b, a + b, -a, a**b])),
        lambda: sp.Mod(rng.choice([a, 2 * a, a + b, -a]), rng.choice([x, x * b, 3])),
        lambda: sp.Derivative(rng.choice([x**3, a * x, x + a]) * sp.sin(x), x),
        lambda: sp.Sum(rng.choice([n, n + a, n * x]), (n, 1, 3)),
    ]
    return rng.choice(kinds)()


def rebuilt(formula):
    """Evaluated from the leaves up. A number under a root stays exact, so that no rounding picks its branch."""
    if isinstance(formula, sp.Derivative | sp.Sum):
        return formula.doit().xreplace(POINT)
    if isinstance(formula, sp.UnevaluatedExpr):
        return rebuilt(formula.args[0])
    return formula.func(*map(rebuilt, formula.args)) if formula.args else POINT.get(formula, formula)


def value(formula):
    return complex(rebuilt(sp.S(formula)).evalf(30))


def trees(seed, count):
    """Pairs of a formula and its value, where that is finite and of a moderate size."""
    rng = random.Random(seed)
    while count:
        formula = tree(rng, rng.randint(1, 4))
        exact = rebuilt(formula)
        singular = any(
            rebuilt(part).has(sp.zoo, sp.nan) for part in formula.atoms(sp.Pow, sp.log, sp.gamma) if not part.has(n)
        )
        if not singular and 1e-9 < abs(value(exact)) < 1e9:
            count -= 1
            yield formula, value(exact)


@pytest.mark.parametrize("seed", range(4))
def test_property_each_machine_format_reads_back_equal(seed):
    for formula, expected in trees(seed, 60):
        for read in (from_python, from_json, from_text):
            loaded = sp.S(read(formula))
            assert not loaded.has(sp.Float), sp.srepr(formula)
            assert value(loaded) == pytest.approx(expected, rel=1e-12), sp.srepr(formula)
        if not formula.has(sp.Sum, sp.Derivative, sp.gamma, sp.Abs, sp.factorial):  # which this parser lacks
            assert value(parse_mathematica(mathematica(formula))) == pytest.approx(expected, rel=1e-12)


def test_property_unequal_formulas_never_give_the_same_latex():
    seen = {}
    for formula, expected in trees(10, 1200):
        as_it_looks = re.sub(r"\\left|\\right|\\,|\s", "", latex(formula, width=5000))
        assert seen.setdefault(as_it_looks, expected) == pytest.approx(expected, rel=1e-12), as_it_looks
    assert 400 < len(seen) < 1100  # so that many have met


@pytest.mark.slow
def test_property_random_formulas_compile_and_fit(tmp_path):
    fragments = [render(formula, "latex", width="column") for formula, _ in trees(11, 200)]
    assert max(width(line) for text in fragments for line in displayed_lines(text)) < 24.6
    assert_compiles(two_columns("\n".join(fragments)), tmp_path)


@pytest.mark.slow
def test_mathematica_gives_the_same_values(tmp_path):
    special = [
        sp.atan2(a, -b),
        sp.zeta(a),
        sp.elliptic_k(b),
        sp.elliptic_e(b),
        sp.elliptic_f(half, b),
        kept(sp.log, a, b),
    ]
    special += [sp.LambertW(a), sp.polygamma(1, a), sp.rf(a, b), sp.Piecewise((a, x > 1), (b, x <= 1))]
    cases = [(formula, complex(formula.subs(POINT))) for formula in special] + list(trees(12, 60))
    rules = ", ".join(f"{name} -> {number}" for name, number in POINT.items())
    lines = (f"N[({mathematica(formula)}) /. Inactive[h_] :> h /. {{{rules}}}]" for formula, _ in cases)
    script = "".join(f'Print["answer ", InputForm[Floor[{{Re[#], Im[#]}} &[{line}]*10^9]]];\n' for line in lines)
    (tmp_path / "ask.wl").write_text(script)
    command = [tool("mathics3"), "-q", "-f", tmp_path / "ask.wl"]
    out = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, check=True).stdout
    answers = re.findall(r"answer (.*)", out)
    for answer, (formula, expected) in zip(answers, cases, strict=True):
        real, imaginary = map(int, answer.strip("{}").split(","))
        assert complex(real, imaginary) / 1e9 == pytest.approx(expected, rel=1e-7, abs=1e-8), mathematica(formula)


@pytest.mark.parametrize("name", ["u", "h", "moment", "charge", "lam", "ai"])
def test_a_function_of_the_users_keeps_its_name(name):
    y = sp.Symbol("y")
    call = sp.Function(name)(y)
    assert render(call + call.diff(y)).strip() == f"{name}(y) + {name}'(y)"
    assert sp.latex(call) == latex(call) and "function of your own" in render(call, "python")


def test_our_own_quantities_keep_their_notation_in_a_bare_formula():
    assert render(sp.Function("qn")(1, n) * sp.Function("h")(a)).strip() == "h_a*q_1^(n)"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("q_1^(3)", "q_{1}^{(3)}"),
        ("q_{1}^{(3)}", "q_{1}^{(3)}"),
        ("S_(-1)", "S_{-1}"),
        ("Z_(a,k)^(0)", "Z_{a,k}^{(0)}"),
        ("c_{eff}", r"c_{\mathrm{eff}}"),
        ("sigma^(2)", r"{\sigma}^{(2)}"),
        ("Q_a^[+1]", "Q_{a}^{[+1]}"),
    ],
)
def test_a_formula_may_be_named_as_the_paper_does(name, expected):
    assert latex({name: x}) == latex(sp.Eq(sp.Symbol(name), x)) == f"{expected} = x"
    assert render({name: x}).strip() == f"{name} = x"
    assert from_python({name: x}) == from_json({name: x}) == (sp.Eq(sp.Symbol(name), x),)
    assert re.fullmatch(r'\{\(Su\w+script\[("[^"]+"(, )?)+\] == x\)\}', mathematica({name: x}))


def test_a_list_of_formulas(tmp_path):
    formulas = [sp.Eq(a, b), x**2, sp.Eq(f(x), sp.ImmutableMatrix([[1, x]]), evaluate=False)]
    text = render(formulas, "latex", label="eq:mine")
    assert re.findall(r"label\{(.*?)\}", text) == ["eq:mine-1", "eq:mine-2", "eq:mine-3"]
    assert "label" not in render(formulas, "latex") and from_python(formulas[:2]) == tuple(formulas[:2])
    assert_compiles(document(text), tmp_path)


@pytest.mark.parametrize(
    ("thing", "cause"),
    [([], "nothing to show"), (["x"], "sympy formulas alone"), ({1: x}, "no name"), ({r"q_{\input}": x}, "not safe")],
)
def test_bad_lists_and_names(thing, cause):
    with pytest.raises(InputError, match=cause):
        render(thing, "latex")
