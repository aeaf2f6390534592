"""Results set in LaTeX: a fragment for a paper, a whole document for a report, or mathematics for Jupyter.

Only amsmath is needed. By default, lines fit the standard article class at any of its font sizes.
"""

import re
import textwrap
from collections.abc import Iterator
from math import inf

import sympy as sp

import symtba
from symtba.equation import Mathieu, has_any_rank
from symtba.errors import InputError
from symtba.export.blocks import (
    Block,
    Formula,
    Heading,
    Prose,
    Table,
    announced,
    caption_of,
    entries,
    here,
    sentence,
    with_tables_joined,
)
from symtba.export.documents.cells import escaped
from symtba.export.documents.displays import abbreviations, aligned_lines, display_fits, environment
from symtba.export.documents.style import DEFAULT_STYLE, Style
from symtba.export.documents.tables import arrays, tabulars
from symtba.export.formulas.boxes import Boxes
from symtba.export.formulas.line import Text
from symtba.export.formulas.shape import Typed
from symtba.export.formulas.widths import width
from symtba.export.views.equation import describe, settings, short_setting
from symtba.export.views.view import View
from symtba.reading.settings import ANY_R

_SAFETY = 0.985  # the share of a line that is filled, as the widths are good to about a per cent
_WAITING_FLOATS = 10  # LaTeX can hold only so many
# REVTeX leaves no room below a display that follows a short line, so that a fraction would touch what comes next.
# The stretch is for sentences with formulas in them, which TeX cannot hyphenate.
_ROOM_BELOW = r"\begingroup\setlength{\belowdisplayshortskip}{\belowdisplayskip}\setlength{\emergencystretch}{3em}"
_SOURCE = (
    r"F.~Peng and H.~Shu, \emph{TBA equations for $SU(r+1)$ quantum Seiberg--Witten curve: "
    r"higher-order Mathieu equation} (2026)"
)


def _has_tilde(equation: Mathieu | None) -> bool:
    """Tell whether the paper writes these S_n with a tilde. It does so for even r, and it has no flavours."""
    if equation is None or equation.masses or has_any_rank(equation):
        return False
    return bool(equation.r % 2 == 0)


class _Writer:
    def __init__(self, view: View, style: Style = DEFAULT_STYLE) -> None:
        self.view = view
        self.latex = Boxes(tilde=_has_tilde(view.equation), own=view.own_names)
        self.line, self.own_prefix = _SAFETY * style.width / 10, style.label
        self.labels: set[str] = set()

    def inline(self, x: sp.Basic) -> str:
        """Write a mention. A value is written as print would have it."""
        if isinstance(x, sp.Eq) and x.rhs.is_number:
            return f"${short_setting(*x.args)}$"
        return f"${self.latex(x)}$"

    def comment(self, prose: Prose) -> str:
        text = sentence(prose, Text(self.view.own_names))
        return textwrap.fill(text, 100, initial_indent="% ", subsequent_indent="% ")

    def paragraph(self, prose: Prose) -> str:
        if prose.aside and not self.view.whole_document:
            return self.comment(prose)
        return textwrap.fill(sentence(prose, self.inline, escaped), 100, break_long_words=False, break_on_hyphens=False)

    def label(self, kind: str, name: str) -> str:
        """Return eq:r3-name or tab:r3-name; with a prefix of the user's, prefix-name or prefix-tab-name."""
        name = re.sub(r"[^\w-]", "", name.replace("--", "-m"))
        if self.own_prefix and not name and self.view.equation is None and not self.labels:
            name = self.own_prefix  # a bare formula has no name of its own
        elif self.own_prefix and name:
            name = f"{self.own_prefix}-tab-{name}" if kind == "tab" else f"{self.own_prefix}-{name}"
        elif name:
            name = self.view.label_stem and f"{kind}:{self.view.label_stem}-{name}"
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

    def caption(self, tables: list[Table]) -> str:
        """Say what the table shows, and at which values."""
        moduli = settings(self.view.equation) if self.view.equation else []
        values = [Prose("{}", (x,)) for x in moduli]
        if tables[0].values:
            first, *rest = tables[0].values
            values += [first._replace(text=f"and {first.text}") if moduli else first, *rest]
        shows = re.sub(":$", ".", self.paragraph(caption_of(tables)))
        return f"{shows}\n{self.paragraph(here(values))}" if values else shows

    def floats(self, tables: list[Table]) -> Iterator[str]:
        for index, body in enumerate(tabulars(tables, self.latex, self.line)):
            caption, name = self.caption(tables), tables[0].label
            if index:
                caption, name = "Continued.", f"{name}-{index + 1}"
            end = f"\\caption{{{caption}}}{self.label('tab', name)}"
            yield f"\n\\begin{{table}}[tp]\n\\centering{body}\n{end}\n\\end{{table}}"
            if index % _WAITING_FLOATS == _WAITING_FLOATS - 1:
                yield r"\clearpage"

    def body(self) -> Iterator[str]:
        blocks = self.view.page()
        if sum(isinstance(block, Heading) for block in blocks) == 1:  # one topic goes into a section of the user's
            blocks = [block for block in blocks if not isinstance(block, Heading)]
        for part in with_tables_joined(blocks):
            match part:
                case list():
                    yield from self.floats(part)
                case Heading(text):
                    yield f"\n\\section{{{text}}}"
                case Prose():
                    yield self.paragraph(part)
                case Formula():
                    yield from self.display(part)

    def for_jupyter(self, block: Block | list[Table]) -> str:
        match block:
            case Heading(text):
                return f"\n$$\\textbf{{{text}}}$$"
            case Prose():
                return f"\n{sentence(block, self.inline)}"
            case list():
                return arrays(block, self.latex)
            case Formula():
                displays = (r" \\ ".join(aligned_lines(part, self.latex, self.line)) for part in self.parts(block))
                return "\n".join(f"$$\\begin{{aligned}}{lines}\\end{{aligned}}$$" for lines in displays)
        raise TypeError(block)


def write_jupyter(view: View) -> str:
    if cases := view.cases():
        pages = ((which, part if isinstance(part, str) else write_jupyter(part)) for which, part in cases)
        return "\n".join(f"For {sentence(which, _Writer(view).inline)}:\n\n{page}" for which, page in pages)
    writer, blocks = _Writer(view), list(announced(view.page()))
    if view.equation is not None and (moduli := settings(view.equation)):
        blocks.insert(0, here([Prose("{}", (x,)) for x in moduli]))
    return "\n".join(map(writer.for_jupyter, with_tables_joined(blocks))).lstrip() + "\n"


def write_tabular(view: View, style: Style) -> str:
    """Write the tables alone, for a float, a minipage or a slide of the user's. All else becomes a comment."""
    writer, lines = _Writer(view, style), []
    parts = [] if view.cases() else list(with_tables_joined(view.page(every_table=True)))
    if not any(isinstance(part, list) for part in parts):
        raise InputError("this result has no table; choose the format latex")
    for part in parts:
        if isinstance(part, list):
            (body,) = tabulars(part, writer.latex, writer.line, length=inf)
            lines += [textwrap.indent(writer.caption(part), "% "), f"{{{body}}}"]
        elif isinstance(part, Prose) and part.aside:
            lines.append(writer.comment(part))
    return "\n".join([*lines, ""])


def _document(writer: _Writer, equation: Mathieu) -> str:
    rank = "any $r$" if has_any_rank(equation) else f"$r = {equation.r}$"
    body = list(writer.body())
    values = [
        Formula(f"value-{i}", *x.args)
        for i, x in enumerate(settings(equation, 2 * Typed.UNBROKEN), 1)
        if x.lhs != ANY_R
    ]
    credit = rf"\noindent The notation follows {_SOURCE}."
    opening = [
        r"\documentclass[11pt]{article}",
        r"\usepackage{amsmath}",
        r"\setlength{\emergencystretch}{4em}",
        rf"\title{{The higher-order Mathieu equation for {rank}}}",
        rf"\author{{Generated by symtba {symtba.__version__}}}",
        r"\date{}",
        r"\begin{document}",
        r"\maketitle",
        f"{credit} The values are" if values else credit,
        *(text for value in values for text in writer.display(value)),
    ]
    return "\n".join([*opening, *body, r"\end{document}", ""])


def _fragment(writer: _Writer) -> str:
    body, equation = list(writer.body()), writer.view.equation
    if equation is None:
        return "\n".join([*body, ""])
    if any(part.startswith(r"\begin{equation}") and r"\frac" in part for part in body[:-1]):
        body = [_ROOM_BELOW, *body, r"\endgroup"]
    return "\n".join([f"% {describe(equation)}", *body, ""])


def _cases(view: View, style: Style) -> Iterator[str]:
    """Yield a fragment for each case. If their ranks do not tell their labels apart, their numbers do."""
    cases, writer = view.cases(), _Writer(view, style)
    stems = [part.label_stem for _, part in cases if isinstance(part, View)]
    is_numbered = style.label or len(set(stems)) < len(stems)
    for place, (which, part) in enumerate(cases, 1):
        if isinstance(part, str):
            yield writer.comment(which._replace(text=f"No result for {which.text}: {part}")) + "\n"
            continue
        prefix = style.label or (part.label_stem and f"eq:{part.label_stem}")
        own_style = style._replace(label=f"{prefix}-{place}" if prefix and is_numbered else None)
        yield f"For {writer.paragraph(which)}:\n{_fragment(_Writer(part, own_style))}"


def write_latex(view: View, style: Style = DEFAULT_STYLE) -> str:
    if view.cases():
        return "\n".join(_cases(view, style))
    writer = _Writer(view, style)
    return _document(writer, view.equation) if view.whole_document and view.equation else _fragment(writer)
