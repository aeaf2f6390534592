"""Pasted text made plain: Unicode, LaTeX and Mathematica spellings, and lists."""

import re
import unicodedata

from symtba import limits
from symtba.errors import InputError, quote

CLOSING = {"(": ")", "[": "]", "{": "}"}
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑－", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("$\u200b\ufeff", "")
    | {"÷": "/", "⁄": "/", "π": " pi ", "√": " sqrt ", "∛": " cbrt ", "ⅈ": " i ", "＝": "=", "＋": "+", "，": ","}
    | {c: f"({unicodedata.normalize('NFKC', c).replace('⁄', '/')})" for c in "½⅓⅔¼¾⅕⅙⅛"}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789"))
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def plain(text: str) -> str:
    """Turn Unicode and LaTeX spellings into ASCII. NFKC would not do: it turns 2² into 22."""
    if re.search(r"[0-9]\s*[½⅓⅔¼¾⅕⅙⅛]|[0-9.][₀-₉]", text):
        raise InputError(f"{quote(text)} is a mixed number, or ambiguous; write a plain fraction such as 3/2")
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"^({m[0].translate(_RAISED)})", text).translate(_SIGNS)
    text = re.sub(r"\\(cdot|times)(?![a-z])|\*\*", lambda m: "*" if m[1] else "^", text)
    text = re.sub(r"\\(?:mathrm|operatorname|text)\{(\w+)\}", r" \1 ", text)
    text = re.sub(r"\\(left|right|mathrm|[,;!: ])|\\(?=[{}])", "", text)
    text = re.sub(r"(?<=[0-9.])`{1,2}[0-9.]*", "", text)  # Mathematica's mark of precision
    return " ".join(text.replace("\\", " ").split())


def split_list(text: str) -> list[str]:
    """Return the items of '1, 0, -1', bare or inside any brackets."""
    text = plain(text).rstrip(",; ")
    depth, cuts = 0, []
    for position, character in enumerate(text):
        if character in CLOSING:
            depth += 1
        elif character in CLOSING.values():
            depth -= 1
        elif depth == 0 and character in ",;":
            cuts.append(position)
    if not cuts and text[:1] in CLOSING and text[-1] == CLOSING[text[0]] and re.search("[,;]", text):
        if len(text) - len(text.lstrip("([{")) > limits.VALUE_DEPTH:
            raise InputError(f"the list is over the limit of {limits.VALUE_DEPTH} levels of nesting; simplify it")
        return split_list(text[1:-1])
    if ";" in text:  # where semicolons separate, a comma is a decimal comma, which parse() then names
        cuts = [cut for cut in cuts if text[cut] == ";"]
    return [text[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, len(text)])]
