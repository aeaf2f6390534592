"""Results set in LaTeX: a fragment for a paper, a whole document for a report, or mathematics for Jupyter.

Only amsmath is needed. By default, lines fit the standard article class at any of its font sizes.
"""

import re
import textwrap
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import Any

import sympy as sp

import symtba
from symtba.equation import ANY_R
from symtba.export.blocks import Block, Formula, Heading, Prose, Table, announced, entries, sentence, shown
from symtba.export.documents.displays import abbreviations, aligned_lines, display_fits, environment
from symtba.export.documents.style import DEFAULT_STYLE, Style
from symtba.export.documents.tables import array, escaped, tabulars
from symtba.export.formulas.boxes import Boxes
from symtba.export.formulas.widths import width
from symtba.export.views import View
from symtba.export.views.equation import describe, settings, short_settings

_SAFETY = 0.985  # the share of a line that is filled, as the widths are good to about a per cent
_WAITING_FLOATS = 10  # LaTeX can hold only so many
_SOURCE = (
    r"F.~Peng and H.~Shu, \emph{TBA equations for $SU(r+1)$ quantum Seiberg--Witten curve: "
    r"higher-order Mathieu equation} (2026)"
)


def _taken(blocks: list[Block], belongs: Callable[..., bool]) -> list[Any]:
    run = list(takewhile(belongs, blocks))
    del blocks[: len(run)]
    return run


class _Writer:
    def __init__(self, view: View, style: Style = DEFAULT_STYLE) -> None:
        self.view, rank = view, view.equation.r if view.equation else None
        self.latex = Boxes(tilde=rank not in (None, ANY_R) and rank % 2 == 0)
        self.line, self.own_prefix = _SAFETY * style.width / 10, style.label
        self.rank = "any" if rank == ANY_R else f"r{rank or 1}"
        self.labels: set[str] = set()

    def inline(self, x: Any) -> str:
        return f"${self.latex(x)}$"

    def paragraph(self, prose: Prose) -> str:
        return textwrap.fill(sentence(prose, self.inline, escaped), 100, break_long_words=False, break_on_hyphens=False)

    def label(self, kind: str, name: str) -> str:
        """Return eq:r3-name or tab:r3-name; with a prefix of the user's, prefix-name or prefix-tab-name."""
        name = re.sub(r"[^\w-]", "", name.replace("--", "-m"))
        if self.own_prefix:
            name = "-".join(filter(None, [self.own_prefix, "tab" * (kind == "tab"), name]))
        elif name:
            name = f"{kind}:{self.rank}-{name}"
        while name and name in self.labels:
            name += "b"
        self.labels.add(name)
        return rf"\label{{{name}}}" if name else ""

    def parts(self, formula: Formula) -> list[Formula]:
        """A matrix that fits in no form gets names for its entries, and a user's formula for what cannot break."""
        is_matrix, bare = isinstance(formula.right, sp.MatrixBase), self.view.equation is None
        if not (is_matrix or bare) or display_fits(formula, self.latex, self.line):
            return [formula]
        if not is_matrix:
            return [formula, *abbreviations(formula, self.latex, self.line)]
        named, each = entries(formula)
        each = [part for entry in each for part in self.parts(entry)]
        return [named, *each] if display_fits(named, self.latex, self.line) else each

    def display(self, formula: Formula) -> Iterator[str]:
        for part in (parts := self.parts(formula)):
            yield environment(aligned_lines(part, self.latex, self.line), self.label("eq", part.label))
        wide = isinstance(formula.right, sp.MatrixBase) and width(self.latex(formula.right)) > 0.6 * self.line
        if wide and len(parts) == 1 and not self.view.selected:
            # At another width each entry is an equation. Its label must work at this one too.
            labels = "".join(self.label("eq", entry.label) for entry in entries(formula)[1])
            yield rf"{{\addtocounter{{equation}}{{-1}}\refstepcounter{{equation}}{labels}}}%"

    def floats(self, tables: list[Table], notes: list[Prose]) -> Iterator[str]:
        caption, remarks = tables[0].caption, [*map(self.paragraph, notes)]
        bodies = tabulars(tables, self.latex, self.line, sum(map(len, remarks)))
        values = ", ".join(f"${x}$" for x in short_settings(self.view.equation)) if self.view.equation else ""
        sentences = [re.sub(":$", ".", self.paragraph(caption)), f"Here {values}." * bool(values)]
        if any(r"\ldots" in body for body in bodies):
            sentences.append("Dots stand for the digits before the gap in the first number of their row.")
        for index, body in enumerate(bodies):
            text = " ".join(filter(None, [*sentences, *remarks])) if index == 0 else "Continued."
            label = self.label("tab", tables[0].label + f"-{index + 1}" * bool(index))
            yield f"\n\\begin{{table}}[tbp]\n{body}\n\\caption{{{text}}}{label}\n\\end{{table}}"
            if index % _WAITING_FLOATS == _WAITING_FLOATS - 1:
                yield r"\clearpage"

    def body(self) -> Iterator[str]:
        blocks = list(shown(self.view.blocks()))
        if self.view.selected:  # the little prose that is left then all goes into a caption
            blocks.sort(key=lambda block: isinstance(block, Prose))
        while blocks:
            match blocks[0]:
                case Table(label):  # a float moves, so the prose that follows it goes along
                    tables = _taken(blocks, lambda x, label=label: isinstance(x, Table) and x.label == label)
                    yield from self.floats(tables, _taken(blocks, lambda x: isinstance(x, Prose)))
                    continue
                case Heading(text):
                    yield f"\n\\section{{{text}}}"
                case Prose() as prose:
                    yield self.paragraph(prose)
                case Formula() as formula:
                    yield from self.display(formula)
            del blocks[0]

    def for_jupyter(self, block: Block) -> str:
        match block:
            case Heading(text):
                return f"\n$$\\textbf{{{text}}}$$"
            case Prose():
                return sentence(block, self.inline)
            case Table():
                return array(block, self.latex)
            case Formula():
                displays = (r" \\ ".join(aligned_lines(part, self.latex, self.line)) for part in self.parts(block))
                return "\n".join(f"$$\\begin{{aligned}}{lines}\\end{{aligned}}$$" for lines in displays)


def write_jupyter(view: View) -> str:
    return "\n".join(map(_Writer(view).for_jupyter, announced(shown(view.blocks())))).lstrip() + "\n"


def write_latex(view: View, style: Style = DEFAULT_STYLE) -> str:
    equation, writer = view.equation, _Writer(view, style)
    body = "\n".join(writer.body())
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
        *(text for value in values for text in writer.display(value)),
    ]
    return "\n".join([*opening, body, r"\end{document}", ""])
