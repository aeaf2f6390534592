"""One formula as a LaTeX display: how its lines hang, and the environment around them."""

import sympy as sp

from symtba.export.blocks import Formula
from symtba.export.documents.tables import number_boxes
from symtba.export.formulas.boxes import Boxes, opens
from symtba.export.formulas.breaks import AT_PLUS, Box, fits, set_lines
from symtba.export.formulas.shape import is_arithmetic
from symtba.export.formulas.widths import width

_TAG = 3.3  # em, for the number of a formula and the space before it
_FLUSH_LEFT = 3  # the penalty for lines that do not hang from the relation
_PARTS_A_LINE = 4  # a part that takes more than this share of a line is worth a name
_MOST_COLUMNS = 10  # of amsmath's matrices
_RELATIONS = {"=": "=", "~": r"\sim"}


def _after(relation: str, boxes: list[Box], penalty: float) -> list[Box]:
    return [Box(relation, penalty, " ", ""), boxes[0]._replace(penalty=float("inf"), glue=" "), *boxes[1:]]


def aligned_lines(formula: Formula, latex: Boxes, line: float) -> list[str]:
    """Return the lines, each with its & in place.

    They hang from the relation, unless starting at the left margin is clearly better.
    """
    right = latex.boxes(formula.right)
    if formula.number is not None:
        right += _after(r"\approx", number_boxes(str(formula.number)), 0)
    if formula.remark:
        right.append(Box(rf"\text{{({formula.remark})}}", AT_PLUS, r"\quad"))
    if formula.left is None:
        return ["&" + text for text in set_lines(right, line, tag=_TAG)[1]]
    left, relation = latex(formula.left), _RELATIONS[formula.relation]
    penalty, lines = set_lines([*latex.boxes(formula.left), *_after(relation, right, AT_PLUS)], line, tag=_TAG)
    if len(lines) > 1 and len(left) < 200 and width(left) < line / 2:
        hanging = [Box(left), *_after(relation, right, float("inf"))]
        its_penalty, (first, *rest) = set_lines(hanging, line, hang=width(left), tag=_TAG)
        if its_penalty <= penalty + _FLUSH_LEFT:
            return [f"{left} &{first.removeprefix(left).lstrip()}", *("&" + text for text in rest)]
    return ["&" + text for text in lines]


def display_fits(formula: Formula, latex: Boxes, line: float) -> bool:
    if isinstance(formula.right, sp.MatrixBase) and formula.right.cols > _MOST_COLUMNS:
        return False
    return max(width(text.replace("&", "", 1)) for text in aligned_lines(formula, latex, line)) <= line


def abbreviations(formula: Formula, latex: Boxes, line: float) -> list[Formula]:
    """Name the long parts of whatever is too wide and cannot be broken, such as the branches of a Piecewise.

    From now on `latex` writes these names. Their definitions are returned.
    """
    definitions = []

    def visit(x: sp.Basic, shut_in: bool) -> None:
        if shut_in and is_arithmetic(x) and not fits(latex(x), line / _PARTS_A_LINE):
            name = sp.Symbol(rf"\mathcal{{X}}_{{{len(latex.names) + 1}}}")
            latex.names[x] = name
            definitions.append(Formula(formula.label and f"{formula.label}-X", name, x))
            shut_in = False
        shut_in = shut_in or not (opens(x) or fits(latex(x), line / 2))
        for part in x.args:
            visit(part, shut_in)

    visit(formula.right, shut_in=False)
    if formula.left is not None:
        visit(formula.left, shut_in=False)
    return definitions


def environment(lines: list[str], label: str) -> str:
    if len(lines) == 1:
        return f"\\begin{{equation}}{label}\n{lines[0].replace('&', '', 1)}\n\\end{{equation}}"
    body = " \\notag\\\\\n".join(lines)
    return f"\\begingroup\\allowdisplaybreaks\n\\begin{{align}}\n{body} {label}\n\\end{{align}}\n\\endgroup"
