"""Results as plain ASCII text."""

import io
import textwrap
from typing import Any

import sympy as sp
from rich import box
from rich.console import Console
from rich.table import Column
from rich.table import Table as RichTable
from rich.text import Text as Literal

from symtba.export.blocks import Block, Formula, Heading, Prose, Short, Table, independent_entries, sentence
from symtba.export.formulas.line import Text
from symtba.export.views import View
from symtba.export.views.equation import describe
from symtba.number import Number

_COLUMNS = 110
_RULE = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def _table(table: Table) -> str:
    def cell(x: Any) -> Literal:
        if isinstance(x, Number):  # the space keeps digits aligned under those of a negative number
            text = repr(x) if table.errors and x.error else str(x)
            return Literal(text if text[0] == "-" else " " + text)
        if isinstance(x, Short):
            return Literal("~" * x.rounded + x.text)
        return Literal(x if isinstance(x, str) else Text()(x))

    grid = RichTable(*(Column(cell(x)) for x in table.headers), box=_RULE, show_edge=False, pad_edge=False)
    for row in table.rows:
        grid.add_row(*map(cell, row))
    stream = io.StringIO()
    Console(file=stream, width=10**6, color_system=None, force_jupyter=False, legacy_windows=False).print(grid)
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def _block(block: Block) -> str:
    write = Text()
    match block:
        case Heading(text):
            return f"\n{text}\n{'=' * len(text)}"
        case Prose():
            return textwrap.fill(sentence(block, write), _COLUMNS)
        case Table():
            wide = _table(block)
            return "\n" + (wide if max(map(len, wide.splitlines())) <= _COLUMNS else _table(block.stacked()))
        case Formula(right=sp.MatrixBase()):
            return "\n".join(map(_block, independent_entries(block)))
        case Formula(_, left, right, relation, number):
            name = write(left)
            return f"  {name} {relation} {write(right)}" + (
                f"\n  {' ' * len(name)} = {number}" if number is not None else ""
            )


def write_text(view: View) -> str:
    equation, blocks = view.equation, list(view.blocks())
    lines = [describe(equation)] if equation else []
    for before, block in zip([None, *blocks], blocks):
        lines.append("\n" * (isinstance(before, Table) and isinstance(block, Prose)) + _block(block))
    return "\n".join(lines).lstrip("\n") + "\n"
