"""The LaTeX compiles with amsmath alone, no line is overfull, and it says what the formulas say."""

import os
import random
import re
import subprocess

import paper
import pytest
import sympy as sp
from support import ROOT, assert_same, equation, tool
from sympy.parsing.sympy_parser import convert_xor, implicit_multiplication, parse_expr, standard_transformations
from typeset import assert_compiles, displayed_lines, document, two_columns

import symtba
from symtba import Mathieu, render
from symtba.export.formulas.widths import width


@pytest.mark.parametrize(
    ("words", "order"),
    [*((f"r={r}", 8) for r in range(1, 7)), ("r=any", 4), ("r=any b=any", 3), ("r=3 p2=-2 p3=-1 P=1/2 b=2/3", 4)],
)
@pytest.mark.slow
def test_reports(cli, tmp_path, words, order):
    assert cli(["report", words, "--order", order, "-o", tmp_path / "report.tex"]).status == 0
    source = (tmp_path / "report.tex").read_text()
    assert "Passed" in source and ("sample values" in source) != ("P=" in words)
    assert re.findall(r"\\usepackage.*", source) == [r"\usepackage{amsmath}"]
    assert_compiles(source, tmp_path)


@pytest.fixture(scope="module")
def results():
    numbers = equation("r=2 p2=1/2 P=1/3")
    return [
        symtba.wkb(Mathieu(5), 19),  # a numerator of more than a page
        symtba.wkb(Mathieu(1, P="1/7+i"), 101, digits=200),  # integers longer than a line
        symtba.riccati(Mathieu(4, b="any"), 4, explicit=True),
        symtba.charges(Mathieu(3), 9),
        symtba.derive(Mathieu(7), "kernels"),
        symtba.tba(numbers, digits=30, order=20, theta=[-50, "sqrt(2)"]),
        symtba.ode(numbers, "1/4+i", digits=100),
        symtba.check(numbers, digits=30),
        symtba.floquet(numbers, [0, "1/4+i"], digits=40),
        symtba.instantons(Mathieu(1), 8),
        symtba.borel(numbers, 30, theta=0),
        symtba.spectrum(Mathieu(3, u2=1, u3=0, hbar=2), 0, exponent="1/3", digits=30),
        symtba.instantons(Mathieu(6), 2),
    ]


def fragments(results, **style):
    """Several are for one r, and would define the same labels."""
    return "\n".join(render(result, "latex", label=f"x:{i}", **style) for i, result in enumerate(results))


@pytest.mark.parametrize("size", [10, 11, 12])
@pytest.mark.slow
def test_fragments_at_every_font_size(results, tmp_path, size):
    assert_compiles(document(fragments(results), size), tmp_path)


@pytest.mark.slow
def test_fragments_in_a_journals_column(results, tmp_path):
    found = subprocess.run([tool("kpsewhich"), "revtex4-2.cls"], capture_output=True, check=False)
    if found.returncode and not os.environ.get("CI"):
        pytest.skip("REVTeX is not installed")
    numbers = equation("r=3 p2=-2 p3=-1 P=1/2")
    more = [
        *(symtba.wkb(Mathieu(r), 10) for r in (4, 5, 6)),
        symtba.wkb(Mathieu("any", b="any"), 4),
        symtba.riccati(numbers, 6),
        symtba.derive(Mathieu(3)),
        symtba.derive(Mathieu("any", b="any")),
        symtba.check(Mathieu(2), theta=["sqrt(2)+log(3)*i"]),
        symtba.spectrum(Mathieu(1, hbar=2), ["sqrt(2)+log(3)*i", 0], exponent=0),
    ]
    assert_compiles(two_columns(fragments(results + more, width="column")), tmp_path)
    with pytest.raises(AssertionError, match="Overfull"):
        assert_compiles(two_columns(fragments(more[:3])), tmp_path)


def test_width_and_label_from_the_command_line(cli):
    series = symtba.wkb(Mathieu(5), 7)
    assert cli("wkb r=5 --order 7 --format latex --width 328").out == render(series, "latex")
    narrow = cli("wkb r=5 --order 7 --format latex --width 246pt --label su6").out
    assert narrow == render(series, "latex", width="column", label="su6") and r"\label{su6-q1-7}" in narrow
    assert_coefficients_read_back(narrow, series)


@pytest.mark.slow
def test_widths_are_those_of_tex(tmp_path):
    results = symtba.derive(Mathieu(4)), symtba.wkb(Mathieu(5), 7), symtba.riccati(Mathieu(2), 4)
    results += symtba.derive(Mathieu("any", b="any")), symtba.instantons(Mathieu(2), 2)
    lines = [line for result in results for line in displayed_lines(render(result, "latex", width="column"))]
    measure = "".join(f"\\sbox0{{$\\displaystyle {line}$}}\\typeout{{width \\the\\wd0}}\n" for line in lines)
    assert_compiles(document(measure + "x", 10), tmp_path)
    true = [float(x) / 10 for x in re.findall(r"width ([\d.]+)pt", (tmp_path / "main.log").read_text())]
    errors = [abs(width(line) - em) / max(em, 10) for line, em in zip(lines, true, strict=True)]
    assert len(errors) > 200 and sum(errors) / len(errors) < 0.01
    assert max(errors) < 0.05, lines[errors.index(max(errors))]


@pytest.mark.parametrize("r", [4, 5])
def test_kernels_in_a_column_keep_their_terms_fractions_and_matrix(r):
    latex = render(symtba.derive(Mathieu(r), "kernels"), "latex", width="column")
    assert r"K_{a' - a + 2 l + 1}" in latex and r"\sin\frac{\pi a k}{" in latex and r"\sin\left(" not in latex
    assert "^{-1}" not in latex.replace("A^{-1}", "") and r"\times L" not in latex
    phi = next(body for body in latex.split(r"\begin{align}") if f"\\label{{eq:r{r}-phi}}" in body)
    assert phi.partition(r"\end{align}")[0].count(r"\begin{pmatrix}") == r
    assert f"\\label{{eq:r{r}-phi-1-2}}" in latex  # a paper may cite an entry


def test_a_matrix_taken_apart_is_the_same_matrix():
    x, z = sp.symbols("x z")
    matrix = sp.Matrix(4, 4, lambda i, j: (i - 200 * j) * x + (i * j - 100) * z + 10 * i)
    latex, total = render(matrix, "latex", width="column"), sp.zeros(4)
    for term, body in re.findall(r"([xz]?)\\begin\{pmatrix\}(.*?)\\end\{pmatrix\}", latex, re.DOTALL):
        total += sp.S(term or 1) * sp.Matrix([[int(c) for c in row.split("&")] for row in body.split(r"\\")])
    assert total == matrix and latex.count("pmatrix") == 6


def test_lines_are_full_and_no_coefficient_stands_alone():
    latex = render(symtba.wkb(Mathieu(5), 9), "latex", width="column", only="q[7],q[9]")
    lines = displayed_lines(latex)
    assert all(r"\bigl(" in line for line in lines if "=" in line)
    full = [width(line) for line in lines if r"\Gamma" not in line]
    assert sum(full) / len(full) > 0.8 * 24.6  # and a term is nearly a third of a line


@pytest.mark.parametrize("seed", range(25))
def test_property_a_broken_formula_fits_and_says_the_same(seed):
    rng, names = random.Random(seed), sp.symbols("p2 p3 x z")

    def formula(depth):
        if not depth:
            return rng.randint(1, 10 ** rng.choice([1, 1, 6])) * rng.choice(names) ** rng.randint(1, 3)
        parts = [formula(depth - rng.randint(1, depth)) for _ in range(rng.randint(2, 6))]
        if depth % 2:
            return sp.Add(*(rng.choice([1, -1]) * x for x in parts), 1)
        return sp.Mul(*(x ** rng.choice([1, 1, -1, 2]) for x in parts), sp.Rational(7, 3 ** rng.choice([1, 120])))

    x = formula(rng.randint(2, 3))
    latex = render(sp.Eq(sp.Symbol("F"), x, evaluate=False), "latex", width="column")
    assert max(map(width, displayed_lines(latex))) < 24.6 and "^{-" not in latex
    (shown,) = read_back(latex)
    point = dict(zip(names, map(sp.Rational, ("2/3", "5/7", "11/13", "17/19"))))
    assert shown.subs(point) == x.subs(point)


def test_the_papers_second_table(cli):
    latex = cli("check r=3 p2=-2 p3=-1 P=1/2 --only q,wkb,tba --format latex --width column").out
    rows = [line.split(" & ") for line in latex.splitlines() if line.endswith(r"\\")]
    assert rows[0] == ["quantity", "WKB", "TBA", r"digits \\"]
    assert [row[:3] for row in rows[2:]] == [
        ["$q_{1}^{(2)}$", "$-1.3110287771461$", "$-1.3110287771461$"],
        ["$q_{1}^{(3)}$", "$-0.6179080682089$", "$-0.6179080682089$"],
    ]
    caption = " ".join(re.search(r"\\caption\{(.*)\}\\label\{tab:r3-check\}", latex, re.DOTALL)[1].split())
    assert caption == (
        "The coefficients $q_{a}^{(n)}$ from the WKB series and the TBA, with the number of digits that agree. "
        "Here $r = 3$, $p_{2} = -2$, $p_{3} = -1$, $P = 1/2$."
    )
    assert latex.endswith("\\end{table}\n% Passed: all routes agree to 12 digits.\n")


def test_each_route_is_whole_and_rounded_to_one_place(tmp_path):
    digits = 12
    check = symtba.check(Mathieu(2), digits=digits)
    latex = render(check, "latex", width="column", only="q[1],q[2],m[1],wkb,tba").replace("m_{2}", "other")
    rows = [row for row in latex.partition("other")[0].splitlines() if re.search(r"\d\.\d{12}", row)]
    numbers = re.findall(r"\$(\\phantom\{-\}|-)(\d)\.(\d+)\$", "".join(rows))
    assert len(rows) == 3 and len(numbers) == 6 and "dots" not in latex
    for (*_, first), (*_, second) in zip(numbers[::2], numbers[1::2]):
        assert len(first) == len(second) > digits and abs(int(first) - int(second)) <= 1
    assert re.search(r"\$p_\{2\} =\s0\.\d+\$", latex)
    assert_compiles(two_columns(latex.replace("other", "m_{2}")), tmp_path)


def test_a_bare_tabular_fits_a_minipage(cli, refusal, tmp_path):
    latex = cli("check r=3 p2=-2 p3=-1 P=1/2 --only q,wkb,tba --format tabular --width 170").out
    assert latex.count(r"\begin{tabular}") == 1 and not re.search(r"\\(caption|label|begin\{table\})", latex)
    assert "% Passed" in latex and "$P = 1/2$" in latex
    assert_compiles(document(f"\\noindent\\begin{{minipage}}{{170pt}}\n{latex}\\end{{minipage}}\n", 10), tmp_path)
    assert "has no table" in refusal("wkb r=1 --format tabular")


@pytest.mark.parametrize("digits", [40, 120])
def test_a_number_that_is_broken_keeps_its_digits(digits, tmp_path):
    result = symtba.ode(Mathieu(1, P="1/5"), ["1+i", -20], digits=digits)
    latex = render(result, "latex", width="column", only="Q")
    bare = re.sub(r"\\phantom\{(?:[^{}]|\{.\})*\}|estimated|proved|[^0-9]", "", latex)
    for point in result.points:
        for part in (point.Q[0].real, point.Q[0].imag):
            assert re.sub(r"e.*|\D", "", str(part)) in bare
    assert_compiles(two_columns(latex), tmp_path)


@pytest.mark.parametrize("words", ["r=any", "r=any b=any", "r=5", "r=3 hbar=any"])
def test_a_left_side_never_stands_alone(words):
    for result in (symtba.wkb(equation(words), 5), symtba.riccati(equation(words), 3)):
        assert not [line for line in displayed_lines(render(result, "latex", width="column")) if r"\quad =" in line]


def test_a_fragment_of_one_topic():
    latex = render(symtba.derive(Mathieu(2), "zeros"), "latex", width="column")
    assert r"\section" not in latex and r"\tau_{1,k}" in latex and "p_{1,k}" not in latex
    assert r"\belowdisplayshortskip" in latex
    assert r"\section" in render(symtba.derive(Mathieu(1)), "latex")


def test_two_unlabelled_matrices_share_no_label():
    x = sp.Symbol("x")
    matrix = sp.Matrix(4, 4, lambda i, j: sp.sqrt(sp.expand((x + i + 2) ** (j + 2))))
    assert r"\label" not in render(matrix, "latex", width="column")
    assert "M_{4,4} " in render(matrix, "latex", width="column")


def test_a_long_table_is_split_between_records(tmp_path):
    latex = render(
        symtba.tba(Mathieu(roots="2,1,1/2,-1/2,-1,-2"), theta="-5:5:1/8", digits=4, order=0), "latex", only="Y"
    )
    bodies = [re.findall(r"^(\S*) & \$(\d)\$", body, re.MULTILINE) for body in latex.split(r"\begin{table}")[1:]]
    assert len(bodies) > 12 and sum(map(len, bodies)) == 5 * 81
    assert all(body[-1][1] == "5" and all(bool(theta) == (a == "1") for theta, a in body) for body in bodies)
    assert_compiles(document(latex), tmp_path)


def test_an_overfull_line_would_be_caught(tmp_path):
    with pytest.raises(AssertionError, match="Overfull"):
        assert_compiles(document(f"\\[{sp.latex(symtba.wkb(Mathieu(5), 7).q[7])}\\]\n"), tmp_path)


def read_back(latex):
    """The right side of each displayed formula, as a reader would take it. U2 is the second derivative of S_(-1)."""
    rules = {
        r"\\label\{.*?\}|\\notag\\\\|\\quad|\\,|&|\\left|\\right|\\bigg?[lr]|\\Bigg?[lr]|\n": " ",
        r"\\times|\\cdot": "*",
        r"(\\tilde\{S\}|S)_\{-1\}": "U0",
        r"\\partial_y U0": "U1",
        r"\\partial_y\^\{(\d+)\} U0": r"U\1",
        r"q_\{\d+\}\^\{\((\d+)\)\}": r" q\1",
        r"_\{(\d+)\}": r"\1",
        r"\\(sin|cos)(\\frac\{[^{}]*\}\{[^{}]*\})": r"\\\1(\2)",
        r"\\big/": "/",
        r"(?<=\d) +(?=\d)": "",
        r"\\(cosh|tanh)\^\{([-\d/]+)\} y": r"(\1(y))^{\2}",
        r"\\(cosh|tanh) y": r"\1(y)",
        r"\\Gamma": " gamma",
    }
    for body in re.findall(r"\\begin\{(?:equation|align)\}(.*?)\\end", latex, re.DOTALL):
        text = body.partition("=")[2]
        for pattern, replacement in rules.items():
            text = re.sub(pattern, replacement, text)
        while "{" in text:  # from the inside out
            text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", text)
            text = re.sub(r"(\^|\\sqrt)\{([^{}]*)\}", r"\1(\2)", text)
        transformations = (*standard_transformations, implicit_multiplication, convert_xor)
        yield parse_expr(text.replace("\\", " "), transformations=transformations)


def assert_coefficients_read_back(latex, series):
    q = {sp.Symbol(f"q{n}"): x for n, x in series.q.items()}
    for shown, formula in zip(read_back(latex), [*series.q.values(), *series.m.values()], strict=True):
        assert_same(shown.xreplace(q), formula)


@pytest.mark.parametrize("words", ["r=1", "r=3", "r=4 p2=1/3 p3=-sqrt(2)", "r=7", "r=any", "r=2 b=2/3", "r=2 b=any"])
def test_coefficients_read_back(words):
    series = symtba.wkb(equation(words), 7, node=1 + (words == "r=7"))
    assert_coefficients_read_back(render(series, "latex"), series)


@pytest.mark.parametrize("explicit", [False, True])
@pytest.mark.parametrize("r", [2, 5])
def test_riccati_terms_read_back(r, explicit):
    series = symtba.riccati(Mathieu(r), 6, explicit=explicit)
    names = {paper.u.diff(paper.y, k): sp.Symbol(f"U{k}") for k in range(8)}
    for shown, formula in zip(read_back(render(series, "latex")), series.S.values(), strict=True):
        assert_same(shown, formula.xreplace(names))


@pytest.mark.parametrize("r", [1, 3])
def test_charges_read_back(r):
    result = symtba.charges(Mathieu(r), 9)
    formulas = [result.central_charge, *(I for I in result.I.values() if I != 0)]
    for shown, formula in zip(read_back(render(result, "latex")), formulas, strict=True):
        assert_same(shown, formula)


def test_a_coefficient_reads_like_the_papers():
    gammas = r"\frac{\sqrt{\pi}\,\Gamma\left(\frac{3}{8}\right)}{\Gamma\left(\frac{7}{8}\right)}"
    line = r"q_{1}^{(3)} = -\frac{320 p_{2}^{2} - 80 p_{2} + 2560 P^{4} + 41}{10240}\," + gammas
    assert line in render(symtba.wkb(Mathieu(3), 3), "latex").splitlines()


def test_the_stored_tables_compile_together(tmp_path):
    tables = sorted((ROOT / "derivations" / "tables").glob("*.tex"))
    assert_compiles(document("".join(path.read_text() for path in tables)), tmp_path)
