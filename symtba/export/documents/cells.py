"""One cell of a LaTeX table, in as many lines as its column needs."""

import re
import unicodedata
from collections.abc import Sequence
from math import inf

from symtba.export.blocks import Cell, Row, Short, Verdict
from symtba.export.formulas.latex import Latex
from symtba.export.formulas.spelling import GREEK
from symtba.export.formulas.widths import width
from symtba.number import Number, last_place, latex_decimal, without_error

_DIGIT = 0.5  # em
_MOST_ALIGNED = 10  # digits before the point; a larger number would push the others off the line
_GROUP = 5  # a number that is too long for its column breaks after a multiple of so many decimals
_ESCAPES = {x: "\\" + x for x in "#$%&_{}"} | {'"': "''", "`": "'"}
_NAMED = {"\\": "backslash", "~": "asciitilde", "|": "bar", "^": "asciicircum", "<": "less", ">": "greater"}
_ESCAPES |= {x: rf"\text{name}{{}}" for x, name in _NAMED.items()}
_ESCAPES |= {x: rf"\ensuremath{{\{name}}}" for x, (name, _) in GREEK.items()}
_ESCAPES |= {"\N{MINUS SIGN}": "--", "\N{EN DASH}": "--", "\N{EM DASH}": "---"}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v"}
_NO_BRACES = str.maketrans("", "", "{}")
_DECIMAL = re.compile(r"(?P<sign>[-+] ?|)(?P<whole>\d+)(?P<decimals>\.\d+|)(?P<rest>.*)")


def _character(x: str) -> str:
    apart = unicodedata.normalize("NFD", x)
    letter, mark = apart[0], apart[1:]
    if letter.isascii() and letter.isalpha() and mark in _ACCENTS:
        return f"\\{_ACCENTS[mark]}{{{letter}}}"
    return _ESCAPES.get(x, x if x.isascii() and (x.isprintable() or x.isspace()) else "?")


def escaped(text: str) -> str:
    """Return the text so that TeX prints it as it is, but for what plain LaTeX has no letter for."""
    return "".join(map(_character, text)).replace("Pade ", r"Pad\'e ").replace("Marino ", r"Mari\~no ")


def to_one_place(row: Row) -> Row:
    """Round the numbers of a row to the last place that they all have."""
    places = [last_place(x) for x in row if isinstance(x, Number) and x]
    if not places:
        return row
    return tuple(round(x, -max(places)) if isinstance(x, Number) and x else x for x in row)


def parts_of(number: Number) -> list[str]:
    """Return the real part in LaTeX, and if there is one the imaginary part with its sign."""
    return [latex_decimal(part) for part in re.split(r" (?=[-+] )", without_error(number))]


def widest_start(column: Sequence[Cell]) -> tuple[bool, int]:
    """Tell whether a number of this column has a sign, and how many digits the longest has before its point."""
    matches = [match for x in column if isinstance(x, Number) and (match := _DECIMAL.match(parts_of(x)[0]))]
    signed = any(match["sign"] for match in matches) or any(isinstance(x, str) and x[:1] == "-" for x in column)
    lengths = (len(match["whole"]) for match in matches if match["decimals"])
    return signed, max((length for length in lengths if length <= _MOST_ALIGNED), default=0)


def _phantom(text: str) -> str:
    return rf"\phantom{{{text}}}" if text else ""


def _broken(lead: str, digits: str, rest: str, room: float, indent: str) -> list[str]:
    """Set the digits in lines of equal length, between what leads and what follows them."""
    space = room - width(lead + rest, display=False)
    count = _GROUP * max(1, int(space / _DIGIT) // _GROUP)
    first, *later = (digits[i : i + count] for i in range(0, max(len(digits), 1), count))
    lines = [lead + first, *(indent + chunk for chunk in later)]
    return [*lines[:-1], lines[-1] + rest]


def _number_lines(number: Number, start: tuple[bool, int], room: float) -> list[str]:
    """Set a number with its point in line with those of its column. Its later lines start under its first decimal."""
    real, *imaginary = parts_of(number)
    signed, digits = start
    if not _DECIMAL.match(real):  # a bound, such as <2e-15
        return [real]
    lines: list[str] = []
    for part in (real, *imaginary):
        match = _DECIMAL.fullmatch(part)
        assert match
        sign, whole, decimals, rest = match.groups()
        sign = sign.strip()
        missing = ("-" if signed and not sign else "") + "0" * (digits - len(whole))
        if missing and sign:
            sign = f"{{{sign}}}"  # or TeX would take it for an operator, and put space around it
        lead = _phantom(missing) + sign + whole
        one_line = " ".join([lead + decimals + rest, *imaginary])
        if not lines and width(one_line, display=False) <= room:
            return [one_line]
        if width(lead + decimals + rest, display=False) <= room:
            lines.append(lead + decimals + rest)
        elif len(whole) * _DIGIT < room / 2:
            lines += _broken(f"{lead}.", decimals[1:], rest, room, indent=_phantom(f"{missing}{sign}{whole}."))
        else:  # the whole part itself is too long, and nothing can be aligned
            lines += _broken(sign, whole + decimals, rest, room, indent=_phantom(sign))
    return lines


def _word_lines(text: str, room: float) -> list[str]:
    lines: list[str] = []
    for word in escaped(text).split():
        if lines and line_width(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [f"{{}}{line}" if line[0] in "[*" else line for line in lines]  # or the \\ before it would take these


def cell_lines(x: Cell, latex: Latex, start: tuple[bool, int] = (False, 0), room: float = inf) -> list[str]:
    """Return the lines of a cell as running text, in which mathematics stands between dollar signs."""
    if isinstance(x, str | Verdict):
        x = str(x)
        if not re.fullmatch(r"-?\d+", x):
            return _word_lines(x, room)
        signed, _ = start
        return [f"${_phantom('-')}{x}$" if signed and x.isdigit() else f"${x}$"]
    if isinstance(x, Number):
        return [f"${line}$" for line in _number_lines(x, start, room)]
    if isinstance(x, Short):
        decimal = " ".join(map(latex_decimal, x.text.split()))
        return [rf"${{\approx}}\,{decimal}$" if x.rounded else f"${decimal}$"]
    return [f"${latex(x)}$"]


def as_mathematics(line: str) -> str:
    return line[1:-1] if line.startswith("$") else rf"\text{{{line}}}"


def line_width(line: str) -> float:
    letters = line if line.startswith("$") else re.sub(r"\\[a-z]+\{[^{}]*\}|\\[{}]", "x", line).translate(_NO_BRACES)
    return width(as_mathematics(letters), display=False)
