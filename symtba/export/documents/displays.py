"""One formula as a LaTeX display: how its lines hang, and the environment around them."""

import re
from functools import partial

import sympy as sp

from symtba.export.blocks import Formula
from symtba.export.documents.cells import parts_of
from symtba.export.formulas.boxes import Boxes, opens
from symtba.export.formulas.breaks import AT_PLUS, Box, Opened, digit_boxes, fits, set_lines
from symtba.export.formulas.shape import is_arithmetic
from symtba.export.formulas.widths import width
from symtba.number import Number

_TAG = 3.3  # em, for the number of a formula and the space before it
_FLUSH_LEFT = 3  # the penalty for lines that do not hang from the relation
_A_LONE_LEFT_SIDE = 60  # the penalty for a break before the relation, which is worse than several more lines
_LONGEST_LEFT = 0.75  # of a line; after a longer left side there is no room for the right
_PARTS_A_LINE = 4  # a part that takes more than this share of a line is worth a name
_LINES_TOGETHER = 6  # only a longer formula may go on on the next page
_MOST_COLUMNS = 10  # of amsmath's matrices
_RELATIONS = {"=": "=", "~": r"\sim"}


def _after(relation: str, boxes: list[Box], penalty: float) -> list[Box]:
    return [Box(relation, penalty, " ", ""), boxes[0]._replace(penalty=float("inf"), glue=" "), *boxes[1:]]


def _number_boxes(number: Number) -> list[Box]:
    """Return a decimal, which may break between its parts and within digits too long for a line."""

    def opened(latex: str, room: float) -> Opened:
        sign, mantissa, rest = re.split(r"([0-9.]+)", latex, maxsplit=1)
        return sign, digit_boxes(mantissa), rest

    return [Box(part, AT_PLUS, " ", parts=partial(opened, part)) for part in parts_of(number)]


def _widest(lines: list[str]) -> float:
    return max(width(text.replace("&", "", 1)) for text in lines)


def aligned_lines(formula: Formula, latex: Boxes, line: float) -> list[str]:
    """Return the lines, each with its & in place.

    They hang from the relation, unless starting at the left margin is clearly better. A short left side shares its
    line with the start of the right side wherever that can be made to fit.
    """
    right = latex.boxes(formula.right)
    if formula.number is not None:
        right += _after(r"\approx", _number_boxes(formula.number), 0)
    if formula.end:
        right.append(Box(formula.end, float("inf"), r"\,"))
    if formula.remark:
        right.append(Box(rf"\text{{({formula.remark})}}", AT_PLUS, r"\quad"))
    if formula.left is None:
        return ["&" + text for text in set_lines(right, line, tag=_TAG)[1]]
    left, relation = latex(formula.left), _RELATIONS[formula.relation]
    # The left side of an equation such as the Y-system may well fill a line, but not a mere name.
    before_the_relation = _A_LONE_LEFT_SIDE if fits(left, line / 2) else AT_PLUS
    breakable = [*latex.boxes(formula.left), *_after(relation, right, before_the_relation)]
    penalty, lines = set_lines(breakable, line, tag=_TAG)
    if len(lines) > 1 and fits(left, _LONGEST_LEFT * line):
        lead = f"{left} {relation} "
        together = set_lines(right, line, tag=_TAG, lead=lead)
        penalty, lines = min((penalty, lines), together)
        if width(left) < line / 2:
            its_penalty, (first, *rest) = set_lines(right, line, hang=width(left), tag=_TAG, lead=lead)
            if its_penalty <= penalty + _FLUSH_LEFT:
                return [f"{left} &{first.removeprefix(left).lstrip()}", *("&" + text for text in rest)]
    return ["&" + text for text in lines]


def display_fits(formula: Formula, latex: Boxes, line: float) -> bool:
    if isinstance(formula.right, sp.MatrixBase) and formula.right.cols > _MOST_COLUMNS:
        return False
    return _widest(aligned_lines(formula, latex, line)) <= line


def abbreviations(formula: Formula, latex: Boxes, line: float) -> list[Formula]:
    """Name the long parts of whatever is too wide and cannot be broken, such as the branches of a Piecewise.

    From now on `latex` writes these names. Their definitions are returned.
    """
    definitions = []

    def visit(x: sp.Basic, *, shut_in: bool) -> None:
        if shut_in and is_arithmetic(x) and not fits(latex(x), line / _PARTS_A_LINE):
            name = sp.Symbol(rf"\mathcal{{X}}_{{{len(latex.names) + 1}}}")
            latex.names[x] = name
            definitions.append(Formula(formula.label and f"{formula.label}-X", name, x))
            shut_in = False
        shut_in = shut_in or not (opens(x) or fits(latex(x), line / 2))
        for part in x.args:
            visit(part, shut_in=shut_in)

    visit(formula.right, shut_in=False)
    if formula.left is not None:
        visit(formula.left, shut_in=False)
    return definitions


def environment(lines: list[str], label: str) -> str:
    if len(lines) == 1:
        return f"\\begin{{equation}}{label}\n{lines[0].replace('&', '', 1)}\n\\end{{equation}}"
    body = " \\notag\\\\\n".join(lines)
    display = f"\\begin{{align}}\n{body} {label}\n\\end{{align}}"
    is_short = display.count("\\\\") < _LINES_TOGETHER  # the rows of a matrix count too
    return display if is_short else f"\\begingroup\\allowdisplaybreaks\n{display}\n\\endgroup"
