"""Formulas on one line: for people, for sympify, for Python and for Mathematica."""

import builtins
import keyword
import re
import sys
from collections.abc import Collection
from types import BuiltinFunctionType
from typing import Any

import sympy as sp
from mpmath.libmp import prec_to_dps
from sympy.core.function import Application, AppliedUndef
from sympy.printing.str import StrPrinter

from symtba.equation import y
from symtba.errors import InputError, quote
from symtba.exact import notation
from symtba.export.formulas.shape import Factor, Product, Sum, digits, layout
from symtba.reading.symbols import printed

_LONGEST_SUM = 400  # Python's compiler recurses once for each term
_LONGEST_INTEGER, _PIECE = sys.int_info.default_max_str_digits, 4000
_CIRCULAR = "sin", "cos", "tan", "cot", "sec", "csc"
_IN_MATHEMATICA = (
    {f + h: f.capitalize() + h for f in _CIRCULAR for h in ("", "h")}
    | {f"a{f}{h}": f"Arc{f.capitalize()}{h}" for f in _CIRCULAR for h in ("", "h")}
    | {f: f.capitalize() for f in ("exp", "log", "gamma", "Abs", "re", "im", "arg", "sign", "conjugate", "erf", "erfc")}
    | {f: f.capitalize() for f in ("floor", "ceiling", "factorial", "binomial", "beta", "Max", "Min")}
    | {"besselj": "BesselJ", "bessely": "BesselY", "besseli": "BesselI", "besselk": "BesselK", "loggamma": "LogGamma"}
)


def python_integer(n: int) -> str:
    """An integer that a default Python reads: a long one in pieces, as in (12*10**4000 + 34)."""
    text = digits(abs(n))
    if len(text) <= _LONGEST_INTEGER:
        return digits(n)
    pieces = {place: text[-place - _PIECE : len(text) - place].lstrip("0") for place in range(0, len(text), _PIECE)}
    terms = [piece + f"*10**{place}" * (place > 0) for place, piece in reversed(pieces.items()) if piece]
    return "-" * (n < 0) + f"({' + '.join(terms)})"


def is_spelt(call: sp.Expr) -> bool:
    """Whether it is one of our named quantities, and not a user's function of that name with other arguments."""
    if not isinstance(call, AppliedUndef) or call.name not in notation.SPELLINGS:
        return False
    slots = len({*re.findall(r"\{\d\}", notation.SPELLINGS[call.name][0])})
    return len(call.args) == slots if slots else call.args == (y,)


def spelling(call: sp.Expr, form: int, arguments: list[str]) -> str:
    """A named quantity in text (form 0) or LaTeX (form 1)."""
    template = notation.SPELLINGS[call.func.__name__][form]
    if call.func in (notation.Q_shifted, notation.Y_shifted, notation.Z_shifted):
        if call.args[1] == 0:
            template = template.partition("^")[0]
        elif not arguments[1].startswith("-"):
            arguments = [arguments[0], "+" + arguments[1]]
    if form == 0:
        arguments = [a.replace(" ", "") for a in arguments]
        arguments = [a if a.isalnum() or f"_{{{i}}}" not in template else f"({a})" for i, a in enumerate(arguments)]
    return template.format(*arguments)


def has_one_argument(x: sp.Derivative) -> bool:
    """Whether primes can stand for it."""
    return isinstance(x.expr, AppliedUndef) and len(x.expr.args) == len(x.variable_count) == 1


class Exact(StrPrinter):
    """Text that sympy.sympify reads."""

    power = "**"

    def __init__(self, taken: Collection[str] = ()) -> None:
        """`taken` holds the names that mean something else where the text will stand."""
        super().__init__()
        self.taken = taken

    def __call__(self, x: Any) -> str:
        return str(self._print(x))

    def _print_Symbol(self, x: sp.Symbol) -> str:
        builtin = isinstance(getattr(builtins, x.name, None), BuiltinFunctionType)
        clashes = builtin or x.name in self.taken or hasattr(sp, x.name) or keyword.iskeyword(x.name)
        return f"Symbol({x.name!r})" if clashes else str(x.name)

    def _print_Add(self, x: sp.Expr, order: Any = None) -> str:
        return self.sum(layout(x))

    _print_Mul = _print_Pow = _print_Add

    def _print_Rational(self, x: sp.Rational) -> str:
        return self.integer(int(x.p)) + (f"/{self.integer(int(x.q))}" if x.q > 1 else "")

    def _print_Integer(self, x: sp.Integer) -> str:
        return self.integer(int(x))

    def _print_MatrixBase(self, x: sp.MatrixBase) -> str:
        return "Matrix([" + ", ".join(f"[{self.stringify(row, ', ')}]" for row in x.tolist()) + "])"

    def integer(self, n: int) -> str:
        return python_integer(n)

    def call(self, name: str, *arguments: str) -> str:
        return f"{name}({', '.join(arguments)})"

    def sum(self, terms: Sum) -> str:
        if len(terms) > _LONGEST_SUM:
            return " + ".join(
                f"({self.sum(Sum(terms[i : i + _LONGEST_SUM]))})" for i in range(0, len(terms), _LONGEST_SUM)
            )
        text = "".join((" - " if p.numerator < 0 else " + ") + self.product(p) for p in terms)
        return ("-" if text[1] == "-" else "") + text[3:]

    def product(self, p: Product) -> str:
        """Without its sign."""
        p, gammas = p.split_gammas()
        if gammas:
            front = self.product(p)
            return ("" if front == "1" else f"{front} * ") + self.fraction(gammas)
        return self.fraction(p) if p.top or p.bottom else self(sp.Rational(abs(p.numerator), p.denominator))

    def fraction(self, p: Product) -> str:
        top = [self.integer(abs(p.numerator))] * (abs(p.numerator) != 1 or not p.top) + [*map(self.factor, p.top)]
        bottom = [self.integer(p.denominator)] * (p.denominator != 1) + [*map(self.factor, p.bottom)]
        below = "" if not bottom else f"/{bottom[0]}" if len(bottom) == 1 else f"/({'*'.join(bottom)})"
        return "*".join(top) + below

    def factor(self, f: Factor) -> str:
        base = self.sum(f.base) if isinstance(f.base, Sum) else self(f.base)
        if f.exponent is sp.S.Half:
            return self.call("sqrt", base)
        plain = not isinstance(f.base, Sum) and not (
            f.base.is_Mul or f.base.is_Pow or re.fullmatch(r"-\d+|-?\d+/\d+", base)
        )
        base = base if plain else f"({base})"
        if f.exponent == 1:
            return base
        exponent = self(f.exponent)
        return base + self.power + (exponent if exponent.isalnum() else f"({exponent})")


class Python(Exact):
    def _print_Rational(self, x: sp.Rational) -> str:  # 1/3 would be a float
        return self.call("Rational", self.integer(int(x.p)), self.integer(int(x.q)))

    def _print_Float(self, x: sp.Float) -> str:  # a literal would be a double
        return f"Float({str(x)!r}, {prec_to_dps(x._prec)})"


class Text(Exact):
    power = "^"

    def integer(self, n: int) -> str:
        return digits(n)

    def _print_Symbol(self, x: sp.Symbol) -> str:
        if x.name == "i":  # a user's own, and not the imaginary unit
            return "'i'"
        return notation.SYMBOL_SPELLINGS.get(x.name, [x.name])[0]

    def _print_Function(self, x: sp.Function) -> str:
        arguments, name = [*map(self, x.args)], x.func.__name__
        if is_spelt(x):
            return spelling(x, 0, arguments)
        return self.call("Gamma" if name == "gamma" else name, *arguments)

    def _print_Derivative(self, x: sp.Derivative) -> str:
        count = x.derivative_count
        if not has_one_argument(x) and x != sp.Derivative(sp.Symbol("t"), y):
            return str(super()._print_Derivative(x))
        name, bracket, rest = self(x.expr).partition("(") if x.expr.func in notation.PRIMED else (self(x.expr), "", "")
        return name + ("'" * int(count) if count in (1, 2, 3) else f"^({self(count)})") + bracket + rest

    def _print_Relational(self, x: sp.Rel) -> str:
        return f"{self(x.lhs)} {x.rel_op.replace('==', '=')} {self(x.rhs)}"

    def _print_ImaginaryUnit(self, x: sp.Expr) -> str:
        return "i"

    def factor(self, f: Factor) -> str:
        marked = isinstance(f.base, (sp.Derivative, notation.m_n)) or f.base == notation.d_dy
        if marked and f.exponent != 1:
            return f"({self(f.base)})^{f.exponent}"
        return super().factor(f)


class Mathematica(Exact):
    power = "^"

    def integer(self, n: int) -> str:
        return digits(n)

    def call(self, name: str, *arguments: str) -> str:
        return f"{'Sqrt' if name == 'sqrt' else name}[{', '.join(arguments)}]"

    def _print(self, x: Any, **settings: Any) -> str:
        # Before sympy's own printers of some functions, whose round brackets would mean a product.
        if not isinstance(x, Application):
            return str(super()._print(x, **settings))
        name = x.func.__name__
        if not (isinstance(x, AppliedUndef) or name in _IN_MATHEMATICA):
            raise InputError(f"the Mathematica export has no name for {quote(name)}; use a symbol in its place")
        return self.call(printed(name) if isinstance(x, AppliedUndef) else _IN_MATHEMATICA[name], *map(self, x.args))

    def _print_Symbol(self, x: sp.Symbol) -> str:
        return printed(x.name)

    def _print_Derivative(self, x: sp.Derivative) -> str:
        if not has_one_argument(x):
            return self.call("Inactive[D]", self(x.expr), *(f"{{{self(v)}, {self(n)}}}" for v, n in x.variable_count))
        return self.call(f"Derivative[{self(x.derivative_count)}][{x.expr.func}]", *map(self, x.expr.args))

    def _print_Sum(self, x: sp.Expr) -> str:
        # Inactive, or loading the file would set out to do them.
        name = {sp.Sum: "Sum", sp.Product: "Product", sp.Integral: "Integrate"}[x.func]
        return self.call(f"Inactive[{name}]", self(x.function), *(self._range(v) for v in x.limits[::-1]))

    _print_Product = _print_Integral = _print_Sum

    def _range(self, limit: sp.Tuple) -> str:
        return "{" + self.stringify(limit, ", ") + "}" if len(limit) > 1 else self(limit[0])

    def _print_Float(self, x: sp.Float) -> str:
        return str(super()._print_Float(x)).replace("e", "*^").replace("+", "")

    def _print_MatrixBase(self, x: sp.MatrixBase) -> str:
        return "{" + ", ".join("{" + self.stringify(row, ", ") + "}" for row in x.tolist()) + "}"

    def _print_Relational(self, x: sp.Rel) -> str:
        return f"({self(x.lhs)} {x.rel_op} {self(x.rhs)})"

    def _print_ComplexRootOf(self, x: sp.CRootOf) -> str:
        polynomial = self(x.poly.as_expr(sp.Symbol("x")))
        roots = f"Table[Root[Function[x, {polynomial}], k], {{k, {x.poly.degree()}}}]"
        near = " + I*".join(f"{part:.20f}" for part in x.eval_approx(25).as_real_imag())
        return (
            f"First[MinimalBy[{roots}, Abs[N[#, 25] - ({near})] &]]"  # the two systems number their roots differently
        )

    def _print_Pi(self, x: sp.Expr) -> str:
        return "Pi"

    def _print_Infinity(self, x: sp.Expr) -> str:
        return "Infinity"

    def _print_NegativeInfinity(self, x: sp.Expr) -> str:
        return "-Infinity"
