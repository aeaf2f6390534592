"""Typed text to an exact number, by a grammar of its own: nothing is ever evaluated as code."""

import re
from decimal import Decimal
from math import log10
from typing import NamedTuple, NoReturn

import sympy as sp

from symtba import limits
from symtba.balls.decisions import is_zero, real_sign, same_branch
from symtba.balls.enclosures import is_real, rough
from symtba.errors import InputError, quote
from symtba.reading.text import CLOSING, plain

_CONSTANTS = {"i": sp.I, "j": sp.I, "pi": sp.pi, "e": sp.E}
_ELEMENTARY = {f.__name__: f for f in (sp.exp, sp.log, sp.sin, sp.cos, sp.tan)} | {"ln": sp.log}
_ROOTS = {"sqrt": 2, "cbrt": 3, "cuberoot": 3}
_FUNCTIONS = (*_ELEMENTARY, *_ROOTS)
_FRACTIONS = ("frac", "dfrac", "tfrac")
_PAIRS = ("rational", "complex")
_STARTS_A_FACTOR = (*_CONSTANTS, *_FUNCTIONS, *_FRACTIONS, *_PAIRS, "(")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:e|\*\^)[-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[a-z]+|\S")

# Notations that would pass for arithmetic, with what to say of them.
_LITERAL = r"(?<![0-9.^/])(?<!frac)(?<!frac )(?<!frac [0-9] )"
_WHOLE = r" ?(?:\{ ?[0-9]+ ?\}|[0-9])"
_LOOKALIKES = {
    rf"{_LITERAL}[0-9]+(?: ?[dt]?frac{_WHOLE}{_WHOLE}| [0-9]+/[0-9])": "is a mixed number; write it as 3/2 or 1+1/2",
    r"\. ?\([0-9]+\)|\.[0-9]* ?(?:overline|bar|dot|[\u0304\u0305\u0307…]|\.\.)": (
        "is a repeating decimal; write it as a fraction, as in 1/3"
    ),
    rf"{_LITERAL}{_NUMBER} ?\( ?[0-9.]+ ?\)": (
        "has an uncertainty or a repeating decimal in brackets; give one exact number, or put * for a product"
    ),
    r"[±∓]|(?<![a-z])(?:pm|mp|around)(?![a-z])|\+ ?/ ?-|\+-|-\+": "has an uncertainty; give one exact number",
}
_MINUS_IMAGINARY = rf"{_NUMBER}(?:/[0-9]+)? ?\+-{_NUMBER}(?:/[0-9]+)? ?\*? ?[ij]"  # 1+-2i, as programs print it


class _Value(NamedTuple):
    number: sp.Expr
    size: float  # bounds the digits needed to write the number out; known before the arithmetic is done


class _Parser:
    def __init__(self, text: str, name: str) -> None:
        self.where = f"{name}={quote(text)}"
        if len(text) > limits.VALUE_LENGTH:
            self.fail(f"is over the limit of {limits.VALUE_LENGTH} characters; shorten it")
        text = plain(text).rstrip(",; ").lower()
        for pattern, reason in _LOOKALIKES.items():
            if re.search(pattern, text) and not re.fullmatch(rf"[-+]?{_MINUS_IMAGINARY}", text):
                self.fail(reason)
        # Mathematica writes 1/2 (1 + x) and 1/2 Sqrt[x] for products. Without the space they stay ambiguous.
        text = re.sub(rf"(/ ?[0-9]+) (?=\(|(?:{'|'.join(_FUNCTIONS)})\[[^\]]*\](?! ?\{{))", r"\1*", text)
        self.tokens = _TOKEN.findall(text)[::-1]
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
        if is_zero(base.number) and real_sign(exponent.number) <= 0:
            self.fail("divides by zero or is 0^0; give a finite number")
        power = base.number**exponent.number
        if not (base.number.is_Rational or exponent.number.is_Integer):
            power = same_branch(power, sp.Pow(base.number, exponent.number, evaluate=False))
        return _Value(power, size)

    def root(self, x: _Value, index: _Value) -> _Value:
        """Read the radical sign: an odd root of a negative number is real, unlike the power 1/3."""
        exponent = self.divide(_Value(sp.S.One, 0.5), index)
        if index.number.is_odd and is_real(x.number) and real_sign(x.number) < 0:
            positive = self.raised(_Value(-x.number, x.size), exponent)
            return _Value(-positive.number, positive.size)
        return self.raised(x, exponent)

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
            if not (operator or token in _STARTS_A_FACTOR):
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
        x = self.sum() if (opening := self.take(*CLOSING)) else self.unexpected()
        return x if self.take(CLOSING[opening]) else self.unexpected()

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
            return self.divide(self.argument(), self.argument())
        if self.take(*_PAIRS):
            return self.pair(token)
        if self.take(*_ROOTS):
            return self.radical(token)
        if self.take(*_ELEMENTARY):
            return self.call(token)
        return self.group()

    def argument(self) -> _Value:
        """Read the argument of a LaTeX fraction: a group, a constant, or one digit, as in \\frac12."""
        if re.fullmatch("[0-9]+", digits := self.peek()):
            self.tokens[-1:] = filter(None, [digits[1:], digits[0]])
            return self.atom()
        return self.atom() if self.peek() in _CONSTANTS else self.group()

    def pair(self, name: str) -> _Value:
        """Read Rational[1, 2] or Complex[1, 2]."""
        opening = self.take(*CLOSING) or self.unexpected()
        first = self.sum()
        second = self.sum() if self.take(",") else self.unexpected()
        if not self.take(CLOSING[opening]):
            self.unexpected()
        if name == "rational":
            return self.divide(first, second)
        return _Value(first.number + sp.I * second.number, self.within(first.size + second.size))

    def radical(self, name: str) -> _Value:
        square_bracket = self.peek() == "["
        x = self.atom() if re.fullmatch(_NUMBER, self.peek()) else self.group()
        if name == "sqrt" and square_bracket and self.peek() == "{":  # \sqrt[3]{2}
            return self.root(self.group(), x)
        return self.root(x, _Value(sp.S(_ROOTS[name]), 0.5))

    def call(self, name: str) -> _Value:
        x, function = self.group(), _ELEMENTARY[name]
        # sympy turns exp(n log x) into x^n, hence the product.
        size = self.within(x.size if function is sp.log else x.size * max(1, abs(rough(x.number))))
        number = function(x.number)
        if number.has(sp.zoo, sp.nan):
            self.fail("is not finite; avoid the pole")
        return _Value(same_branch(number, function(x.number, evaluate=False)), size)


def parse(text: str, name: str) -> sp.Expr:
    """Return the exact number that `text` spells; a decimal is exact. `name` is for messages."""
    parser = _Parser(text, name)
    value = parser.sum()
    return parser.unexpected() if parser.tokens else value.number
