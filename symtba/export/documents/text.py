"""Results as plain ASCII text."""

import textwrap
from collections.abc import Sequence
from itertools import chain, repeat

import sympy as sp

from symtba.export.blocks import (
    Block,
    Cell,
    Formula,
    Heading,
    Prose,
    Short,
    Table,
    Verdict,
    announced,
    entries,
    is_kernel,
    sentence,
    with_tables_joined,
)
from symtba.export.documents.verdicts import by_source, has_many_heads, is_a_check
from symtba.export.formulas.decimals import is_long, shortened
from symtba.export.formulas.line import Text
from symtba.export.selection import names_of
from symtba.export.views.equation import describe
from symtba.export.views.view import View
from symtba.number import Number, strings, without_error

_COLUMNS = 110
_GAP = "   "


def _cell(x: Cell, table: Table) -> str:
    if isinstance(x, Number):  # the space keeps digits aligned under those of a negative number
        text = without_error(x)
        if table.errors and x.error:
            text = f"{text if x else 0} +/- {strings(x)['error']}"
        return text if text[0] == "-" else " " + text
    if isinstance(x, Short):
        return f"~{x.text}" if x.rounded else x.text
    return str(x) if isinstance(x, str | Verdict) else Text()(x)


def _table(table: Table, least: Sequence[int] = ()) -> str:
    """Set here, as a library for terminals would crop digits to the width that it guesses."""
    rows = [[_cell(x, table) for x in row] for row in (table.headers, *table.rows)]
    widths = [max(room, *map(len, column)) for column, room in zip(zip(*rows), chain(least, repeat(1)))]
    if table.headers[-1] == "remark":  # these run on
        widths[-1] = len("remark")
    head, *body = (_GAP.join(map(str.ljust, row, widths)) for row in rows)
    return "\n".join(line.rstrip() for line in (head, "-" * len(head), *body))


def _fits(table: Table) -> bool:
    _, rule, _ = _table(table).split("\n", 2)
    return len(rule) <= _COLUMNS


def _aligned(parts: list[Table]) -> str:
    """Set the parts with their first two columns in line."""
    labels_and_values = [[_cell(x, part) for x in row[:2]] for part in parts for row in (part.headers, *part.rows)]
    least = [max(map(len, column)) for column in zip(*labels_and_values)]
    return "\n".join("\n" + _table(part, least) for part in parts)


def _tables(parts: list[Table]) -> str:
    """Set the parts of one table. A check that is too wide, or has many parts, gives each value once."""
    if has_many_heads(parts) or (is_a_check(parts) and not all(map(_fits, parts))):
        return _aligned(by_source(parts))
    if parts[0].wraps:
        *wider, narrowest = parts[0].wrapped()
        parts = next((x for x in wider if all(map(_fits, x))), narrowest)
    return "\n".join("\n" + _table(part if _fits(part) else part.stacked()) for part in parts)


def _sentence(prose: Prose, write: Text) -> str:
    """Write a sentence. A value in it that is a decimal does not stand as a long fraction."""

    def mention(x: sp.Basic) -> str:
        if isinstance(x, sp.Eq) and x.rhs.is_number and is_long(x.rhs):
            ((decimal, rounded),) = shortened([x.rhs])
            if not rounded:
                return f"{write(x.lhs)} = {decimal}"
        return write(x)

    return sentence(prose, mention)


def _block(block: Block | list[Table], write: Text) -> str:
    match block:
        case Heading(text):
            return f"\n{text}\n{'=' * len(text)}"
        case Prose():
            return textwrap.fill(_sentence(block, write), _COLUMNS)
        case list():
            return _tables(block)
        case Formula(left=None):
            return write(block.right)
        case Formula() if is_kernel(block):
            return "\n".join(_block(entry, write) for entry in entries(block)[1])
        case Formula(_, left, right, relation, number):
            name = write(left)
            line = f"  {name} {relation} {write(right)}{block.end}"
            if block.remark:
                line += f"{_GAP}({block.remark})"
            if number is not None:
                line += f"\n  {' ' * len(name)} = {number}"
            return line
    raise TypeError(block)


def _case(which: Prose, part: View | str) -> str:
    heading = _sentence(which, Text())
    if isinstance(part, str):
        return f"{heading}\n  no result: {part}\n"
    return write_text(part) if part.equation else f"{heading}\n{write_text(part)}"


def write_names(view: View) -> str:
    """List what --only can name."""
    names, write = names_of(view), Text(view.own_names)
    room = max(map(len, names), default=0)
    lines = (name.ljust(room) + ("" if left is None else _GAP + write(left)) for name, left in names.items())
    return "".join(line[:_COLUMNS].rstrip() + "\n" for line in lines)


def write_text(view: View) -> str:
    write = Text(view.own_names)
    if cases := view.cases():
        return "\n".join(_case(which, part) for which, part in cases)
    lines = [describe(view.equation)] if view.equation else []
    before = None
    for block in with_tables_joined(announced(view.page())):
        if isinstance(before, list) and not isinstance(block, list | Heading):
            lines.append("")
        lines.append(_block(block, write))
        before = block
    return "\n".join(lines).lstrip("\n") + "\n"
