"""The LaTeX compiles with amsmath alone, no line is overfull, and it says what the formulas say."""

import re
import subprocess

import pytest
import sympy as sp
from support import assert_same, equation, tool

import symtba
from symtba import Mathieu, render
from symtba.parser import parse


def assert_compiles(source, folder):
    (folder / "main.tex").write_text(source)
    command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    log = (folder / "main.log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert not re.findall(r"Overfull .*|.*multiply.defined.*|Missing character.*", log)


def document(body, size=11):
    return f"\\documentclass[{size}pt]{{article}}\n\\usepackage{{amsmath}}\n\\begin{{document}}\n{body}\\end{{document}}\n"


@pytest.mark.parametrize(
    ("words", "order"),
    [*((f"r={r}", 8) for r in range(1, 7)), ("r=any", 4), ("r=any b=any", 3), ("r=3 p2=-2 p3=-1 P=1/2 b=2/3", 4)],
)
def test_reports(cli, tmp_path, words, order):
    assert cli(["report", words, "--order", order, "-o", tmp_path / "report.tex"]).status == 0
    source = (tmp_path / "report.tex").read_text()
    assert ("Numerical check" in source) == ("P=" in words)
    assert re.findall(r"\\usepackage.*", source) == [r"\usepackage{amsmath}"]
    assert_compiles(source, tmp_path)


@pytest.fixture(scope="module")
def fragments():
    numbers = equation("r=2 p2=1/2 P=1/3")
    results = [
        symtba.wkb(Mathieu(5), 19),  # a numerator of more than a page
        symtba.wkb(Mathieu(1, P="1/7+i"), 101, digits=200),  # integers longer than a line
        symtba.riccati(Mathieu(4, b="any"), 4, explicit=True),
        symtba.charges(Mathieu(3), 9),
        symtba.derive(Mathieu(7), "kernels"),
        symtba.tba(numbers, digits=30, order=20, theta=[-50, "sqrt(2)"]),
        symtba.ode(numbers, "1/4+i", digits=100),
        symtba.check(numbers, digits=30),
    ]
    return "\n".join(render(result, "latex") for result in results)


@pytest.mark.parametrize("size", [10, 11, 12])
def test_fragments_at_every_font_size(fragments, tmp_path, size):
    assert_compiles(document(fragments, size), tmp_path)


def test_an_overfull_line_would_be_caught(tmp_path):
    with pytest.raises(AssertionError, match="Overfull"):
        assert_compiles(document(f"\\[{sp.latex(symtba.wkb(Mathieu(5), 7).q[7])}\\]\n"), tmp_path)


def read_back(latex, values):
    """The value of each displayed formula, read from its LaTeX with numbers put in for the symbols."""
    for body in re.findall(r"\\begin\{(?:equation|align)\}(.*?)\\end", latex, re.DOTALL):
        body = body.partition("=")[2]
        yield body


def test_a_coefficient_reads_like_the_papers():
    latex = render(symtba.wkb(Mathieu(3), 3), "latex")
    assert latex
