"""Results as plain ASCII text."""

import textwrap
from typing import Any

from symtba.export.blocks import (
    Block,
    Formula,
    Heading,
    Prose,
    Short,
    Table,
    announced,
    entries,
    is_kernel,
    sentence,
)
from symtba.export.formulas.line import Text
from symtba.export.views import View
from symtba.export.views.equation import describe
from symtba.number import Number, without_error

_COLUMNS = 110
_GAP = "   "


def _table(table: Table) -> str:
    """Set here, as a library for terminals would crop digits to the width that it guesses."""

    def cell(x: Any) -> str:
        if isinstance(x, Number):  # the space keeps digits aligned under those of a negative number
            text = repr(x) if table.errors and x.error else without_error(x)
            return text if text[0] == "-" else " " + text
        if isinstance(x, Short):
            return f"~{x.text}" if x.rounded else x.text
        return x if isinstance(x, str) else Text()(x)

    rows = [[*map(cell, row)] for row in (table.headers, *table.rows)]
    widths = [max(1, *map(len, column)) for column in zip(*rows)]
    if table.headers[-1] == "remark":  # these run on
        widths[-1] = len("remark")
    head, *body = (_GAP.join(map(str.ljust, row, widths)) for row in rows)
    return "\n".join(line.rstrip() for line in (head, "-" * len(head), *body))


def _block(block: Block) -> str:
    write = Text()
    match block:
        case Heading(text):
            return f"\n{text}\n{'=' * len(text)}"
        case Prose():
            return textwrap.fill(sentence(block, write), _COLUMNS)
        case Table():
            wide = _table(block)
            return "\n" + (wide if len(wide.split("\n", 2)[1]) <= _COLUMNS else _table(block.stacked()))
        case Formula(left=None):
            return write(block.right)
        case Formula() if is_kernel(block):
            return "\n".join(map(_block, entries(block)[1]))
        case Formula(_, left, right, relation, number):
            name = write(left)
            line = f"  {name} {relation} {write(right)}"
            if block.remark:
                line += f"{_GAP}({block.remark})"
            if number is not None:
                line += f"\n  {' ' * len(name)} = {number}"
            return line


def write_text(view: View) -> str:
    lines = [describe(view.equation)] if view.equation else []
    before = None
    for block in announced(view.page()):
        if isinstance(before, Table) and not isinstance(block, Table | Heading):
            lines.append("")
        lines.append(_block(block))
        before = block
    return "\n".join(lines).lstrip("\n") + "\n"
