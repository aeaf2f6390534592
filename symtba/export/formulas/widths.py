"""The width in em that TeX gives to a piece of displayed mathematics in Computer Modern.

The rules are those of The TeXbook, appendix G, and the numbers those of the fonts cmr10, cmmi10 and cmex10.
Heights count only as far as they choose the size of a bracket.
"""

import re
from functools import lru_cache
from itertools import pairwise, zip_longest
from string import ascii_letters
from typing import NamedTuple


def _hundredths(names: str, sizes: str) -> dict[str, float]:
    return {name: int(size) / 100 for name, size in zip(names, sizes.split(), strict=True)}


_ROMAN = _hundredths(
    ascii_letters,
    "50 56 44 56 44 31 50 56 28 31 53 28 83 56 50 56 53 39 39 39 56 53 72 53 53 44 "
    "75 71 72 76 68 65 78 75 36 51 78 63 92 75 78 68 78 74 56 72 75 75 103 75 75 61",
) | dict.fromkeys(" .,;:'", 0.33)
_WIDTHS = _hundredths(
    ascii_letters,
    "53 43 43 52 47 60 52 58 34 47 55 32 88 60 48 50 49 48 47 36 57 52 75 57 53 51 "
    "75 81 78 86 80 78 79 91 52 65 92 68 108 91 79 78 79 77 67 72 79 80 108 91 80 75",
)
_WIDTHS |= _hundredths(".,'|/()[]+-=<>", "28 28 28 28 50 39 39 28 28 78 78 78 78 78")
_WIDTHS |= {r"\cdot": 0.28, r"\infty": 1, r"\ldots": 1.17, r"\theta": 0.5, r"\varepsilon": 0.47, r"\psi": 0.69}
_WIDTHS |= {r"\dots": 1.33, r"\cdots": 1.17, r"\allowbreak": 0, r"\to": 1}
_WIDTHS |= dict.fromkeys([r"\times", r"\pm", r"\approx", r"\sim", r"\leq", r"\Pi", r"\Delta", r"\Theta"], 0.78)
_SLANT = _hundredths("fFKNPSTVWY", "11 14 7 11 14 6 14 22 14 22")  # the part of a width that a subscript tucks under
_KINDS = dict.fromkeys(["+", "-", r"\times", r"\cdot", r"\pm"], "bin") | dict.fromkeys("([", "open")
_KINDS |= dict.fromkeys([*"=<>", r"\approx", r"\sim", r"\leq"], "rel") | dict.fromkeys(")]", "close") | {",": "punct"}
_SPACES = {r"\,": 0.167, r"\:": 0.222, r"\quad": 1.0, "\\ ": 0.333}
_BRACKETS = {1.0: 0.389, 1.2: 0.458, 1.8: 0.597, 2.4: 0.736, 3.0: 0.792, 1e9: 0.875}  # the width for each height
_BIG = dict(zip((r"\big", r"\Big", r"\bigg"), list(_BRACKETS.items())[1:]))
_WIDE, _HIGH = (1, 1, 0.8, 0.68), (1, 1, 0.7, 0.5)  # in display, text, script and scriptscript style
_THIN, _MEDIUM, _THICK = 0.167, 0.222, 0.278  # the spaces between atoms
_LARGE_WIDTHS = {r"\sum": (1.444, 1.056), r"\prod": (1.278, 0.944), r"\int": (1, 0.667)}  # displayed, and otherwise
_LARGE_WIDTHS |= dict.fromkeys([r"\lim", r"\det"], (1.39, 1.39))
_ZEROS = str.maketrans("123456789", "0" * 9)
_TOKEN = re.compile(r"\\(?:text|mathrm|operatorname)\{[^{}]*\}|\\[a-zA-Z]+|\\.|\S")
_INNERMOST_ARRAY = re.compile(r"\\begin\{\w+\}((?:(?!\\begin).)*?)\\end\{\w+\}", re.DOTALL)  # a matrix, or cases


class _Atom(NamedTuple):
    width: float
    height: float = 0
    depth: float = 0
    kind: str = "ord"
    slant: float = 0


def _space(before: str, after: str, style: int) -> float:
    kinds = {before, after}
    if "op" in kinds and kinds <= {"op", "ord", "inner", "close"} and after != "close":
        return _THIN * _WIDE[style]
    if style > 1:
        return 0
    if "bin" in kinds:
        return _MEDIUM
    if "rel" in kinds:
        return _THICK
    beside_inner = "inner" in kinds and before != "open" and after != "close"
    return _THIN if before == "punct" or beside_inner else 0


def _with_scripts(base: _Atom, tokens: list[str], style: int) -> _Atom:
    scripts = {}
    while tokens and tokens[-1] in "^_":
        mark = tokens.pop()
        scripts[mark] = _atom(tokens, max(2, min(3, style + 1)))
    if not scripts:
        return base
    upper, lower = (scripts.get(mark, _Atom(0)) for mark in "^_")
    if base.kind == "op" and base.height > 1 and not base.slant:  # a displayed sum has its limits above and below
        return _Atom(max(base.width, upper.width, lower.width), 1.7, 1.3, "op")
    width = base.width + max(upper.width, lower.width - base.slant) + 0.05
    height, depth = max(base.height, 0.38 * _HIGH[style] + upper.height), max(base.depth, 0.15 + lower.depth)
    return _Atom(width, height, depth, base.kind)


def _row(tokens: list[str], style: int, end: str = "") -> _Atom:
    atoms, spaces = list[_Atom](), 0.0
    while tokens and tokens[-1] != end:
        if tokens[-1] in _SPACES:
            spaces += _SPACES[tokens.pop()]
            continue
        atom = _with_scripts(_atom(tokens, style), tokens, style)
        is_sign = atom.kind == "bin" and (not atoms or atoms[-1].kind not in ("ord", "close", "inner"))
        atoms.append(atom._replace(kind="ord") if is_sign else atom)
    del tokens[-1:]
    spaces += sum(_space(x.kind, z.kind, style) for x, z in pairwise(atoms))
    heights, depths = [0, *(x.height for x in atoms)], [0, *(x.depth for x in atoms)]
    return _Atom(spaces + sum(x.width for x in atoms), max(heights), max(depths))


def _fraction(tokens: list[str], style: int) -> _Atom:
    top, bottom = (_atom(tokens, min(3, style + 1)) for _ in range(2))
    up, down = (0.39 * _HIGH[style], 0.34 * _HIGH[style]) if style else (0.68, 0.69)
    return _Atom(max(top.width, bottom.width) + 0.24, up + top.height, down + bottom.depth)


def _delimited(tokens: list[str], style: int) -> _Atom:
    """Measure what follows a \\left. The brackets are centred on the axis, at a height of 1/4."""
    tokens.pop()
    inside = _row(tokens, style, r"\right")
    tokens.pop()
    axis = 0.25 * _HIGH[style]
    needed = 1.8 * max(inside.height - axis, inside.depth + axis)
    size = next(size for size in _BRACKETS if size >= needed)
    bracket = _BRACKETS[size] * (_WIDE[style] if needed < _HIGH[style] else 1)
    return _Atom(inside.width + 2 * bracket, size / 2 + 0.25, size / 2 - 0.25, "inner")


def _decorated(token: str, tokens: list[str], style: int) -> _Atom:
    inside = _atom(tokens, style)
    sign = 0.0
    if token == r"\sqrt":
        sign = 1 if inside.height + inside.depth > 0.9 else 0.833 * _WIDE[style]
    return inside._replace(width=inside.width + sign, height=inside.height + 0.2 * _HIGH[style])


def _large(token: str, style: int) -> _Atom:
    displayed, in_text = _LARGE_WIDTHS[token]
    size, height, depth = (in_text, 0.8, 0.3) if style else (displayed, 1.3, 0.8)
    return _Atom(size, height, depth, "op", slant=size / 2.4 if token == r"\int" else 0)


def _character(token: str, style: int) -> _Atom:
    height = 0.43 if token in "acemnorsuvwxzgpqy" else 0.69
    depth = 0.19 if token in "fgjpqyQ" else 0
    if token in "()[]/":
        height, depth = 0.75, 0.25
    width = _WIDTHS.get(token, 0.5 if token.isdigit() else 0.6)
    wide, high = _WIDE[style], _HIGH[style]
    return _Atom(width * wide, height * high, depth * high, _KINDS.get(token, "ord"), _SLANT.get(token, 0) * wide)


def _atom(tokens: list[str], style: int) -> _Atom:
    """Take one atom off the tokens, which are in reverse order. The styles are numbered from 0, for display."""
    token = tokens.pop()
    if token == "{":
        return _row(tokens, style, "}")
    if token == r"\phantom":
        return _atom(tokens, style)
    if token == r"\frac":
        return _fraction(tokens, style)
    if token == r"\left":
        return _delimited(tokens, style)
    if token.rstrip("lr") in _BIG:
        size, bracket = _BIG[token.rstrip("lr")]
        return _Atom(bracket, size / 2 + 0.25, size / 2 - 0.25, _KINDS.get(tokens.pop(), "ord"))
    if token in (r"\sqrt", r"\tilde", r"\hat", r"\bar", r"\mathsf", r"\mathcal"):
        return _decorated(token, tokens, style)
    if token in _LARGE_WIDTHS:
        return _large(token, style)
    if words := re.fullmatch(r"\\(?:text|mathrm|operatorname)\{(.*)\}|\\((?:sin|cos|tan)h?|log|exp)", token):
        width = sum(_ROMAN.get(letter, 0.5) for letter in words[1] or words[2] or "")
        return _Atom(width * _WIDE[style], 0.67 * _HIGH[style], 0, "op" if words[2] else "ord")
    return _character(token, style)


def depth(latex: str) -> float:
    """Return how far a displayed formula reaches below its line."""
    return _row(_TOKEN.findall(latex)[::-1], 0).depth


def width(latex: str, *, display: bool = True) -> float:
    return _width(latex.translate(_ZEROS), display=display)  # all digits are equally wide, so most widths come again


@lru_cache(maxsize=4096)
def _width(latex: str, *, display: bool) -> float:
    if matrix := _INNERMOST_ARRAY.search(latex):
        rows = (row.split("&") for row in re.split(r"\\\\(?:\[[\w.]+\])?", matrix[1]))
        cells = ([width(x.replace(r"\displaystyle", ""), display=r"\displaystyle" in x) for x in row] for row in rows)
        columns = [max(column) + 1 for column in zip_longest(*cells, fillvalue=0)]
        return sum(columns) + 0.6 + width(latex[: matrix.start()] + "{}" + latex[matrix.end() :], display=display)
    return _row(_TOKEN.findall(latex)[::-1], 0 if display else 1).width
