"""Results set in LaTeX: a fragment for a paper, a whole document for a report, or mathematics for Jupyter.

Only amsmath is needed. By default, lines fit the standard article class at any of its font sizes.
"""

import re
import textwrap
from itertools import zip_longest
from typing import Any

import sympy as sp

import symtba
from symtba.equation import ANY_R, Mathieu
from symtba.export.blocks import Block, Formula, Heading, Prose, Short, Table, independent_entries, sentence
from symtba.export.documents.style import ARTICLE_WIDTH, DEFAULT_STYLE, Style
from symtba.export.formulas.breaks import NEW_LINE, fill, number_pieces, width
from symtba.export.formulas.latex import Latex
from symtba.export.formulas.shape import layout
from symtba.export.views import View
from symtba.export.views.equation import describe, settings
from symtba.number import Number, latex_decimal

_LINE = 32.0  # em, for the line of the article class
_TAG = 2.5  # em, for the number of a formula
_CRAMPED = 20 / 29.5  # the share of a line below which a right side is not broken
_GAP, _LEAST_ROOM = 1.2, 8  # em, between columns and for a number
_TABLE_LINES = 20  # a tabular cannot break, so a long table is several
_RELATIONS = {"=": "=", "~": r"\sim"}
_SOURCE = (
    r"F.~Peng and H.~Shu, \emph{TBA equations for $SU(r+1)$ quantum Seiberg--Witten curve: "
    r"higher-order Mathieu equation} (2026)"
)


class _Writer:
    def __init__(self, equation: Mathieu | None, jupyter: bool, style: Style = DEFAULT_STYLE) -> None:
        rank = equation.r if equation else 1
        self.latex, self.jupyter = Latex(tilde=rank != ANY_R and rank % 2 == 0), jupyter
        self.prefix = style.label or ("eq:any" if rank == ANY_R else f"eq:r{rank}")
        self.line = _LINE * style.width / ARTICLE_WIDTH
        self.room = self.line - _TAG
        self.labels: set[str] = set()

    def inline(self, x: Any) -> str:
        return f"${self.latex(x)}$"

    def block(self, block: Block) -> str:
        match block:
            case Heading(text):
                return f"\n$$\\textbf{{{text}}}$$" if self.jupyter else f"\n\\section{{{text}}}"
            case Prose():
                text = sentence(block, self.inline)
                return (
                    text if self.jupyter else textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
                )
            case Table():
                return self.table(block)
            case Formula(right=sp.MatrixBase()) if self.latex.matrix_width(block.right) > self.room - 2:
                return "\n".join(map(self.block, independent_entries(block)))
            case Formula():
                return self.formula(block)

    def lines(self, formula: Formula) -> list[str]:
        """Each with its & in place."""
        left, relation = self.latex(formula.left), _RELATIONS[formula.relation]
        if isinstance(formula.right, sp.MatrixBase):
            return [f"{left} &{relation} {self.latex(formula.right)}"]
        right, room = layout(formula.right), self.room - width(left) - 1.4
        lines = []
        fits = len(right) < 30 and width(self.latex.sum(right)) <= room
        if room < _CRAMPED * self.room and not fits:  # the left side gets its own lines
            lines = ["&" + line for line in fill(self.latex.pieces(layout(formula.left), self.room - 2), self.room)]
            left, room = "", self.room - 1.4
        pieces = self.latex.pieces(right, room - 1)
        if several_brackets := NEW_LINE in pieces:  # many lines, of which only the last has a number beside it
            pieces = self.latex.pieces(right, room - 1 + _TAG)
        first, *rest = fill(pieces, room - 1 + _TAG * several_brackets)
        lines += [f"{left} &{relation} {first}", *(rf"&\quad {line}" for line in rest)]
        if formula.number is not None:
            first, *rest = fill(number_pieces(formula.number, room - 1), room - 1)
            if len(lines) == 1 and not rest and width(lines[0] + first) + 1.4 <= self.room:
                return [rf"{lines[0]} \approx {first}"]
            lines += [rf"&\approx {first}", *(rf"&\quad {line}" for line in rest)]
        return lines

    def formula(self, formula: Formula) -> str:
        lines = self.lines(formula)
        if self.jupyter:
            return "$$\\begin{aligned}" + r" \\ ".join(lines) + "\\end{aligned}$$"
        name = re.sub(r"[^\w-]", "", formula.label.replace("--", "-m"))
        while name in self.labels:
            name += "b"
        self.labels.add(name)
        label = rf"\label{{{self.prefix}-{name}}}"
        if len(lines) == 1:
            return f"\\begin{{equation}}{label}\n{lines[0].replace('&', '', 1)}\n\\end{{equation}}"
        body = " \\notag\\\\\n".join(lines)
        return f"\\begingroup\\allowdisplaybreaks\n\\begin{{align}}\n{body} {label}\n\\end{{align}}\n\\endgroup"

    def cell(self, x: Any, room: float) -> list[str]:
        """Its lines, in mathematics mode."""
        if isinstance(x, Short):
            return ["{\\approx}\\," * x.rounded + " ".join(map(latex_decimal, x.text.split()))]
        if isinstance(x, Number):
            return fill(number_pieces(x, room), room)
        return [rf"\text{{{x}}}" if x and not x.isdigit() else x] if isinstance(x, str) else [self.latex(x)]

    def _fitted(self, table: Table) -> tuple[Table, float]:
        """The table in the first of its shapes that fits, and the room for a number in it."""
        for shape in (table, table.stacked(), table.listed()):
            columns = list(zip(shape.headers, *shape.rows))
            widths = [max(width(self.cell(x, 1e9)[0]) for x in column) + _GAP for column in columns]
            numbers = shape.number_columns()
            room = self.line - _GAP - sum(w for i, w in enumerate(widths) if i not in numbers)
            if sum(widths) <= self.line or (len(numbers) == 1 and room >= _LEAST_ROOM):
                break
        return shape, max(_LEAST_ROOM, room)

    def table(self, table: Table) -> str:
        table, room = self._fitted(table)
        lines = []
        for row in (table.headers, *table.rows):
            for parts in zip_longest(*(self.cell(x, room) for x in row), fillvalue=""):
                lines.append(" & ".join(parts if self.jupyter else (f"${x}$" if x else "" for x in parts)) + r" \\")
        head, body, columns = lines[0], lines[1:], "l" * len(table.headers)
        if self.jupyter:
            return f"$$\\begin{{array}}{{{columns}}} {head} \\hline {' '.join(body)} \\end{{array}}$$"
        start = [
            "\\begin{center}\\renewcommand{\\arraystretch}{1.3}",
            f"\\begin{{tabular}}{{{columns}}}",
            r"\hline",
            head,
            r"\hline",
        ]
        end = [r"\hline", r"\end{tabular}", r"\end{center}"]
        return "\n".join(
            line for i in range(0, len(body), _TABLE_LINES) for line in (*start, *body[i : i + _TABLE_LINES], *end)
        )


def write_jupyter(view: View) -> str:
    writer = _Writer(view.equation, jupyter=True)
    return "\n".join(map(writer.block, view.blocks())).lstrip() + "\n"


def write_latex(view: View, style: Style = DEFAULT_STYLE) -> str:
    equation = view.equation
    writer = _Writer(equation, jupyter=False, style=style)
    body = "\n".join(map(writer.block, view.blocks()))
    if equation is None:
        return body + "\n"
    if not view.whole_document:
        return f"% {describe(equation)}\n{body}\n"
    rank = "any $r$" if equation.r == ANY_R else f"$r = {equation.r}$"
    values = [Formula(f"value-{i}", *x.args) for i, x in enumerate(settings(equation), 1) if x.lhs != ANY_R]
    opening = [
        r"\documentclass[11pt]{article}",
        r"\usepackage{amsmath}",
        r"\setlength{\emergencystretch}{4em}",
        rf"\title{{The higher-order Mathieu equation for {rank}}}",
        rf"\author{{Generated by symtba {symtba.__version__}}}",
        r"\date{}",
        r"\begin{document}",
        r"\maketitle",
        rf"\noindent The notation follows {_SOURCE}." + " The values are" * bool(values),
        *map(writer.formula, values),
    ]
    return "\n".join([*opening, body, r"\end{document}", ""])
