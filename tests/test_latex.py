"""The LaTeX compiles with amsmath alone, no line is overfull, and it says what the formulas say."""

import os
import re
import subprocess

import paper
import pytest
import sympy as sp
from support import ROOT, assert_same, equation, tool
from sympy.parsing.sympy_parser import convert_xor, implicit_multiplication, parse_expr, standard_transformations

import symtba
from symtba import Mathieu, render


def assert_compiles(source, folder):
    (folder / "main.tex").write_text(source)
    command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    log = (folder / "main.log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert not re.findall(r"Overfull .*|.*multiply.defined.*|Missing character.*", log)


def document(body, size=11):
    return (
        f"\\documentclass[{size}pt]{{article}}\n\\usepackage{{amsmath}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )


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


def two_columns(body):
    return document(body).replace("[11pt]{article}", "[reprint]{revtex4-2}")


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
    assert cli("wkb r=5 --order 7 --format latex --width 345").out == render(series, "latex")
    narrow = cli("wkb r=5 --order 7 --format latex --width 246pt --label su6").out
    assert narrow == render(series, "latex", width="column", label="su6") and r"\label{su6-q1-7}" in narrow
    for shown, formula in zip(read_back(narrow), [*series.q.values(), *series.m.values()], strict=True):
        assert_same(shown, formula)


def test_a_long_bracket_starts_a_line_and_its_lines_are_full():
    lines = render(symtba.riccati(equation("r=3 p2=-2 p3=-1 P=1/2"), 5), "latex").partition("S_{5}")[2].splitlines()
    opening = [line.partition(r"\bigl(")[0] for line in lines if r"\bigl(" in line]
    assert len(opening) >= 3 and all(start.count(r"\frac") == 1 and "bigr" not in start for start in opening)
    assert sum(line.endswith(r"\notag\\") for line in lines) + 1 <= 11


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
        r"_\{(\d+)\}": r"\1",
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


@pytest.mark.parametrize("words", ["r=1", "r=3", "r=4 p2=1/3 p3=-sqrt(2)", "r=7", "r=any", "r=2 b=2/3", "r=2 b=any"])
def test_coefficients_read_back(words):
    series = symtba.wkb(equation(words), 7, node=1 + (words == "r=7"))
    for shown, formula in zip(
        read_back(render(series, "latex")), [*series.q.values(), *series.m.values()], strict=True
    ):
        assert_same(shown, formula)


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
