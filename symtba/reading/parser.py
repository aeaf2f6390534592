"""Typed text to an exact number, by a grammar of its own: nothing is ever evaluated as code."""

import re
import unicodedata
from decimal import Decimal
from math import log10
from typing import NamedTuple, NoReturn

import sympy as sp

from symtba import limits
from symtba.balls import is_zero, rough
from symtba.errors import InputError, quote

_CONSTANTS = {"i": sp.I, "j": sp.I, "pi": sp.pi, "e": sp.E}
_FUNCTIONS = {f.__name__: f for f in (sp.sqrt, sp.cbrt, sp.exp, sp.log, sp.sin, sp.cos, sp.tan)} | {"ln": sp.log}
_FRACTIONS = ("frac", "dfrac", "tfrac")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eE]|\*\^)[-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[A-Za-z]+|\S")
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑－", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("$\u200b\ufeff", "")
    | {"÷": "/", "⁄": "/", "π": " pi ", "√": " sqrt ", "ⅈ": " i ", "＝": "=", "＋": "+", "，": ","}
    | {c: f"({unicodedata.normalize('NFKC', c).replace('⁄', '/')})" for c in "½⅓⅔¼¾⅕⅙⅛"}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789"))
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def plain(text: str) -> str:
    """Unicode and LaTeX spellings in ASCII. NFKC would not do: it turns 2² into 22."""
    if re.search(r"[0-9]\s*[½⅓⅔¼¾⅕⅙⅛]|[0-9.][₀-₉]", text):
        raise InputError(f"{quote(text)} is ambiguous; write a plain fraction such as 3/2")
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"^({m[0].translate(_RAISED)})", text).translate(_SIGNS)
    text = re.sub(r"\\(cdot|times)(?![a-z])|\*\*", lambda m: "*" if m[1] else "^", text)
    text = re.sub(r"\\(?:mathrm|operatorname|text)\{(\w+)\}", r" \1 ", text)
    text = re.sub(r"\\(left|right|mathrm|[,;!: ])|\\(?=[{}])", "", text)
    return " ".join(text.replace("\\", " ").split())


class _Value(NamedTuple):
    number: sp.Expr
    size: float  # bounds the digits needed to write the number out; known before the arithmetic is done


class _Parser:
    def __init__(self, text: str, name: str) -> None:
        self.where = f"{name}={quote(text)}"
        if len(text) > limits.VALUE_LENGTH:
            self.fail(f"is over the limit of {limits.VALUE_LENGTH} characters; shorten it")
        self.tokens = _TOKEN.findall(plain(text).rstrip(",; ").lower())[::-1]
        self.depth = 0
        if sum(token in _FUNCTIONS or token == "^" for token in self.tokens) > limits.VALUE_FUNCTIONS:
            self.fail(f"is over the limit of {limits.VALUE_FUNCTIONS} functions and powers; simplify it")

    def fail(self, reason: str) -> NoReturn:
        raise InputError(f"{self.where} {reason}")

    def unexpected(self) -> NoReturn:
        token = self.peek()
        if token == ",":
            self.fail("has a comma; write one number, with a decimal point as in 0.5")
        if token in ("nan", "inf", "infinity", "infty", "oo", "zoo", "∞"):
            self.fail("is not finite; give a finite number")
        found = f"has an unexpected {quote(token)}" if token else "ends too early"
        self.fail(f"{found}; write a number such as 1/2, 0.5, sqrt(2) or 1+2i")

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.peek() in wanted else ""

    def within(self, size: float) -> float:
        if not size <= limits.VALUE_DIGITS:
            self.fail(f"is over the limit of {limits.VALUE_DIGITS} digits for a value; use a smaller number")
        return size

    def divide(self, x: _Value, y: _Value) -> _Value:
        if is_zero(y.number):
            self.fail("divides by zero; give a finite number")
        return _Value(x.number / y.number, self.within(x.size + y.size))

    def raised(self, base: _Value, exponent: _Value) -> _Value:
        size = self.within(base.size * max(1, abs(rough(exponent.number))) + exponent.size)
        if exponent.number.is_Rational and exponent.number.q > 1:
            self.within(base.size * min(int(exponent.number.q), 10**9))  # sympy multiplies out the radicand's powers
        if is_zero(base.number) and not exponent.number.is_positive:
            self.fail("divides by zero or is 0^0; give a finite number")
        return _Value(base.number**exponent.number, size)

    def sum(self) -> _Value:
        x = self.product()
        while self.peek() in ("+", "-"):
            y = self.product()
            x = _Value(x.number + y.number, self.within(x.size + y.size))
        return x

    def product(self) -> _Value:
        x, divided = self.signed(), False
        while True:
            operator, token = self.take("*", "/"), self.peek()
            if not (operator or token in _CONSTANTS or token in _FUNCTIONS or token in (*_FRACTIONS, "(")):
                return x
            if not operator and divided:
                self.fail("is ambiguous, as 1/2i is; put * or brackets after the division")
            if not operator and token == "e" and self.tokens[-2:-1] != ["^"]:
                self.fail("has a broken exponent; write it as in 5e-1")
            y, divided = self.signed(), operator == "/"
            x = self.divide(x, y) if divided else _Value(x.number * y.number, self.within(x.size + y.size))

    def signed(self) -> _Value:
        self.depth += 1
        if self.depth > limits.VALUE_DEPTH:
            self.fail(f"is over the limit of {limits.VALUE_DEPTH} levels of nesting; simplify it")
        if sign := self.take("+", "-"):
            x = self.signed()
            x = _Value(-x.number, x.size) if sign == "-" else x
        else:
            x = self.atom()
            x = self.raised(x, self.signed()) if self.take("^") else x
        self.depth -= 1
        return x

    def group(self) -> _Value:
        x = self.sum() if (opening := self.take(*_CLOSING)) else self.unexpected()
        return x if self.take(_CLOSING[opening]) else self.unexpected()

    def atom(self) -> _Value:
        token = self.peek()
        if re.fullmatch(_NUMBER, token):
            mantissa, _, exponent = self.tokens.pop().replace("*^", "e").partition("e")
            self.within(len(mantissa) + abs(float(exponent or 0)))
            number = sp.Rational(*Decimal(mantissa).as_integer_ratio()) * sp.Integer(10) ** int(float(exponent or 0))
            return _Value(number, log10(max(2, int(number.p), int(number.q))))
        if self.take(*_CONSTANTS):
            return _Value(_CONSTANTS[token], 1)
        if self.take(*_FRACTIONS):
            if re.fullmatch("[0-9]{2}", self.peek()):  # \frac12
                top, bottom = self.tokens.pop()
                self.tokens += ["}", bottom, "{", "}", top, "{"]
            return self.divide(self.group(), self.group())
        if self.take(*_FUNCTIONS):
            return self.call(token)
        return self.group()

    def call(self, name: str) -> _Value:
        bare = name == "sqrt" and re.fullmatch(_NUMBER, self.peek())
        bracket = self.peek() == "["
        x = self.atom() if bare else self.group()
        if name == "sqrt" and bracket and self.peek() == "{":  # \sqrt[3]{2}
            return self.raised(self.group(), self.divide(_Value(sp.S.One, 1), x))
        if name in ("sqrt", "cbrt"):
            return self.raised(x, _Value(sp.Rational(1, 2 if name == "sqrt" else 3), 1))
        # sympy turns exp(n log x) into x^n, hence the product.
        size = self.within(x.size if name in ("log", "ln") else x.size * max(1, abs(rough(x.number))))
        number = _FUNCTIONS[name](x.number)
        return _Value(number, size) if not number.has(sp.zoo, sp.nan) else self.fail("is not finite; avoid the pole")


def parse(text: str, name: str) -> sp.Expr:
    """The exact number that `text` spells; a decimal is exact. `name` is for messages."""
    parser = _Parser(text, name)
    value = parser.sum()
    return parser.unexpected() if parser.tokens else value.number


def split_list(text: str) -> list[str]:
    """The items of '1, 0, -1', bare or inside any brackets."""
    text = plain(text).rstrip(",; ")
    depth, cuts = 0, []
    for position, character in enumerate(text):
        depth += (character in _CLOSING) - (character in _CLOSING.values())
        if depth == 0 and character in ",;":
            cuts.append(position)
    if not cuts and text[:1] in _CLOSING and text[-1] == _CLOSING[text[0]] and re.search("[,;]", text):
        if len(text) - len(text.lstrip("([{")) > limits.VALUE_DEPTH:
            raise InputError(f"the list is over the limit of {limits.VALUE_DEPTH} levels of nesting; simplify it")
        return split_list(text[1:-1])
    if ";" in text:  # where semicolons separate, a comma is a decimal comma, which parse() then names
        cuts = [cut for cut in cuts if text[cut] == ";"]
    return [text[start + 1 : end] for start, end in zip([-1, *cuts], [*cuts, len(text)])]
