"""How wide a piece of LaTeX is, and pieces filled into lines."""

import re

from symtba.number import Number, latex_decimal

NEW_LINE = "\n"  # as a piece, it starts one
_TOKEN = re.compile(r"(?:S|\\tilde\{S\})_\{-1\}(?:\^\{\d\d?\})?|\\[a-zA-Z]+|\\.|\S")
# In em, on the generous side, for Computer Modern.
_WIDTHS = dict.fromkeys("0123456789", 0.5) | dict.fromkeys("+-", 1.23) | dict.fromkeys("()[]", 0.4) | {
    **dict.fromkeys(["=", r"\sim", r"\approx", r"\leq", r"\times", r"\sqrt", r"\int"], 1.35),
    **dict.fromkeys([r"\left", r"\right", r"\bigl", r"\bigr"], 0.35),
    **dict.fromkeys([r"\sum", r"\prod", r"\sin", r"\cos", r"\tan", r"\log", r"\exp"], 1.7),
    **dict.fromkeys([r"\sinh", r"\cosh", r"\tanh"], 2.3),
    **dict.fromkeys([r"\mathrm", r"\tilde", r"\bar", r"\limits", r"\text", "&"], 0.0),
    **{r"\,": 0.17, ".": 0.28, ",": 0.45, "'": 0.3, "m": 0.9, r"\infty": 1.0, r"\quad": 1.0},
}  # fmt: skip


def width(latex: str) -> float:
    """Roughly, in em."""
    tokens = _TOKEN.findall(latex)[::-1]

    def item(nested: bool = False) -> float:
        token = tokens.pop()
        if token == "{":
            total = 0.0
            while tokens[-1] != "}":
                total += item(nested)
            tokens.pop()
            return total
        if token == r"\frac":  # inside another it is set smaller
            return max(item(True), item(True)) * (0.78 if nested else 1) + 0.25
        if token in ("^", "_"):
            first = 0.8 * item(nested) + 0.05
            return max(first, item(nested)) if tokens and tokens[-1] in ("^", "_") else first
        if "_{-1}" in token:  # so frequent that a generous width would leave lines half empty
            return 1.72
        return _WIDTHS.get(token, 0.82 if token.lstrip("\\")[:1].isupper() else 0.6)

    total = -0.5 * latex.count(r"\left(\partial")  # these brackets stay small
    while tokens:
        total += item()
    return total


def digit_runs(text: str, room: float) -> list[str]:
    """A long run of digits, cut into lines."""
    size = max(10, int(room * 2) // 10 * 10 - 10)
    return [text] if len(text) <= 2 * room else [text[i : i + size] for i in range(0, len(text), size)]


def number_pieces(number: Number, room: float) -> list[str]:
    pieces = []
    for part in re.split(r" (?=[-+] )", str(number)):
        mantissa, times, rest = latex_decimal(part).partition("\\")
        pieces += digit_runs(mantissa, room - 1) + [times + rest] * bool(times)
    return pieces


def fill(pieces: list[str], room: float) -> list[str]:
    """The pieces on as few lines as hold them."""
    lines, used = [""], 0.0
    for piece in pieces:
        if piece == NEW_LINE:
            used = room + 1 if used else 0
            continue
        size = width(piece)
        if used and used + size > room:
            lines.append("")
            used = 0
            if piece.startswith(r"\,"):  # a product goes on
                piece, size = r"\times " + piece[2:], size + 1.2
        lines[-1] += (" " if used else "") + piece
        used += size
    return lines
