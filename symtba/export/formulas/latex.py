"""Formulas in LaTeX, as pieces between which a line may break."""

import re
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from symtba.exact import notation
from symtba.export.formulas.breaks import NEW_LINE, digit_runs, width
from symtba.export.formulas.line import spelling
from symtba.export.formulas.shape import LARGE, Factor, Product, Sum, digits, layout


class Latex(LatexPrinter):
    def __init__(self, tilde: bool = False) -> None:
        """`tilde` marks the S_n of the shifted equation, as the paper does for even r."""
        super().__init__({"ln_notation": False})
        self.tilde = tilde

    def __call__(self, x: Any) -> str:
        return str(self._print(x))

    def _print_Add(self, x: sp.Expr, order: Any = None) -> str:
        return self.sum(layout(x))

    _print_Mul = _print_Pow = _print_Rational = _print_Add

    def _print_Symbol(self, x: sp.Symbol, style: str = "plain") -> str:
        if own := re.fullmatch(r"([ei])|([mq])([0-9]+)", x.name):  # a user's own: not Euler's e, nor the mass m_1
            return rf"\mathsf{{{own[1]}}}" if own[1] else rf"\mathsf{{{own[2]}}}_{{{own[3]}}}"
        return notation.SYMBOL_SPELLINGS[x.name][1] if x.name in notation.SYMBOL_SPELLINGS else super()._print_Symbol(x)

    def _print_Function(self, x: sp.Function, exp: str | None = None) -> str:
        name, arguments = x.func.__name__, [*map(self, x.args)]
        if name in notation.SPELLINGS:
            text = spelling(x, 1, arguments)
            if r"\frac" in text:
                text = re.sub(r"(?<!\^{)(?<!\\left)\((.*)\)$", r"\\left(\1\\right)", text, count=1)
            return r"\tilde{S}" + text[1:] if self.tilde and x.func in (notation.u, notation.S_n) else text
        if name not in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "log", "gamma"):
            return str(super()._print_Function(x))
        head = (r"\Gamma" if name == "gamma" else "\\" + name) + (f"^{{{exp}}}" if exp else "")
        if name != "gamma" and (x.args[0].is_Symbol or x.args[0].func == notation.Q_at):
            return f"{head} {arguments[0]}"
        return head + _bracketed(arguments[0])

    _print_gamma = _print_log = _print_Function

    def _print_ExpBase(self, x: sp.exp, exp: str | None = None) -> str:
        argument = self(x.args[0])
        return r"\exp" + _bracketed(argument) if x.args[0].has(sp.exp) else f"e^{{{argument}}}"

    def _print_Derivative(self, x: sp.Derivative) -> str:
        count = x.derivative_count
        if x.expr.func in notation.PRIMED:
            return self(x.expr).replace("(", ("'" * int(count) if count < 4 else f"^{{({count})}}") + "(", 1)
        return r"\partial_y" + ("" if count == 1 else f"^{{{self(count)}}}") + " " + self(x.expr)

    def _around(self, x: sp.Expr) -> tuple[str, str]:
        """What stands before and after the body of a sum, product or integral."""
        if isinstance(x, sp.Integral):
            variable, low, high = map(self, x.limits[0])
            return rf"\int_{{{low}}}^{{{high}}}", rf"\,d{variable}"
        sign = r"\sum" if isinstance(x, sp.Sum) else r"\prod"
        return " ".join(rf"{sign}_{{{self(v)}={self(low)}}}^{{{self(high)}}}" for v, low, high in x.limits[::-1]), ""

    def _print_Sum(self, x: sp.Expr) -> str:
        (before, after), body = self._around(x), layout(x.function)
        plain = len(body) == 1 and body[0].numerator > 0
        return f"{before} {self.sum(body) if plain else _bracketed(self.sum(body))}{after}"

    _print_Product = _print_Integral = _print_Sum

    def matrix_width(self, x: sp.MatrixBase) -> float:
        return sum(max(width(self(entry)) for entry in x[:, j]) + 1 for j in range(x.cols)) + 1

    def _print_MatrixBase(self, x: sp.MatrixBase) -> str:
        rows = (" & ".join(r"\displaystyle " + self(entry) for entry in row) for row in x.tolist())
        return "\\begin{pmatrix}\n" + " \\\\[2ex]\n".join(rows) + "\n\\end{pmatrix}"

    def sum(self, terms: Sum) -> str:
        return " ".join(_sign(p, i) + self.product(p) for i, p in enumerate(terms))

    def product(self, p: Product) -> str:
        """Without its sign. Gamma functions, integrals and sums follow the fraction."""
        p, gammas = p.split_gammas()
        large = [f for f in p.top if isinstance(f.base, LARGE)]
        p = p._replace(top=tuple(f for f in p.top if f not in large))
        parts = [self.fraction(p), *([self.fraction(gammas)] if gammas else []), *map(self.factor, large)]
        return r"\,".join(parts[1:] if parts[0] == "1" and parts[1:] else parts)

    def fraction(self, p: Product) -> str:
        over = p.denominator != 1 or bool(p.bottom)
        top, bottom = self._side(abs(p.numerator), p.top, over), self._side(p.denominator, p.bottom, True)
        return rf"\frac{{{top}}}{{{bottom}}}" if over else top

    def _side(self, number: int, factors: tuple[Factor, ...], alone: bool) -> str:
        if (
            alone
            and number == 1
            and len(factors) == 1
            and isinstance(factors[0].base, Sum)
            and factors[0].exponent == 1
        ):
            return self.sum(factors[0].base)
        text = digits(number) if number != 1 or not factors else ""
        for i, part in enumerate(map(self.factor, factors), 1):
            if i < len(factors):  # cosh y times x must not read as cosh(y x)
                part = re.sub(r"^(\\(?:sin|cos|tan|log)h?(?:\^\S*)?) (.+)", r"\1(\2)", part)
            gap = r" \cdot " if part[0].isdigit() else r"\," if text.endswith(r"\sqrt{\pi}") else " "
            text += (gap if text else "") + part
        return text

    def factor(self, f: Factor) -> str:
        whole = isinstance(f.base, Sum)
        base = self.sum(f.base) if whole else self(f.base)
        if f.exponent is sp.S.Half:
            return rf"\sqrt{{{base}}}"
        if f.exponent == 1:
            return _bracketed(base) if whole else base
        exponent = str(f.exponent) if f.exponent.is_Rational else self(f.exponent)
        if (
            not whole
            and isinstance(f.base, sp.Function)
            and re.match(r"\\(sin|cos|tan|Gamma)", base)
            and exponent[0] != "-"
        ):
            return self._print_Function(f.base, exponent)
        simple = not whole and "^" not in base and "'" not in base and (
            f.base.is_Symbol or f.base is sp.pi or base.isdigit() or isinstance(f.base, sp.core.function.AppliedUndef)
        )  # fmt: skip
        return f"{base if simple else _bracketed(base)}^{{{exponent}}}"

    def pieces(self, terms: Sum, room: float) -> list[str]:
        """The sum in pieces no wider than `room`."""
        pieces = []
        for i, p in enumerate(terms):
            # A product of many terms is surely too wide, and printing it whole would only cost time.
            long = any(isinstance(f.base, Sum) and len(f.base) > 30 for f in p.top)
            whole = "" if long else _sign(p, i) + self.product(p)
            if whole and width(whole) <= room:
                pieces.append(whole)
            else:
                first, *rest = self._broken(p, room - 1.5)
                if rest and rest[0].startswith(r"\,") and width(first + rest[0]) <= room - 1.5:
                    first += rest.pop(0)  # a coefficient stays with what it multiplies
                if i and any("igr)" in piece for piece in rest):  # a long bracket does not open in mid-line
                    pieces.append(NEW_LINE)
                pieces += [_sign(p, i) + first.removeprefix(r"\,"), *rest]
        return pieces

    def _broken(self, p: Product, room: float) -> list[str]:
        """A wide product: a small fraction in front, then each factor, opened up if it is itself too wide."""
        p, gammas = p.split_gammas()
        small = [f for f in p.top if not isinstance(f.base, Sum | sp.Integral | sp.Sum) and width(self.factor(f)) < 5]
        front, factors = self.fraction(p._replace(top=tuple(small))), [f for f in p.top if f not in small]
        pieces = [front] * (front != "1")
        if width(front) > room:  # not even that fits: divide in line
            pieces, factors = digit_runs(digits(abs(p.numerator)), room - 1), list(p.top)
            if p.denominator != 1:
                first, *rest = digit_runs(digits(p.denominator), room - 1)
                pieces += [r"\big/" + first, *rest]
            factors += [Factor(f.base, -f.exponent) for f in p.bottom]
            if pieces == ["1"] and factors:
                pieces = []
        for f in factors:
            pieces += self._broken_factor(f, room)
        if gammas:
            whole = self.fraction(gammas)
            apart = [*gammas.top, *(Factor(f.base, -f.exponent) for f in gammas.bottom)]
            pieces += [r"\," + text for text in ([whole] if width(whole) <= room else map(self.factor, apart))]
        return pieces

    def _broken_factor(self, f: Factor, room: float) -> list[str]:
        before = after = ""
        if isinstance(f.base, Sum):
            body = f.base
        elif isinstance(f.base, LARGE):
            (before, after), body = self._around(f.base), layout(f.base.function)
        elif isinstance(f.base, sp.log):
            before, body = r"\log", layout(f.base.args[0])
        else:
            return [r"\," + self.factor(f)]
        if len(body) <= 30 and width(whole := self.factor(f)) <= room:
            return [r"\," + whole]
        after = (
            "" if f.exponent == 1 else f"^{{{f.exponent if f.exponent.is_Rational else self(f.exponent)}}}"
        ) + after
        inner = self.pieces(body, room - 1 - width(before + after))
        size = "Big" if any(r"\frac" in piece for piece in inner) else "big"
        inner[0] = rf"\,{before}\{size}l({inner[0]}"
        inner[-1] += rf"\{size}r){after}"
        return inner


def _sign(p: Product, position: int) -> str:
    return ("- " if p.numerator < 0 else "+ ") if position else "-" * (p.numerator < 0)


def _bracketed(latex: str) -> str:
    return rf"\left({latex}\right)" if re.search(r"\\frac|\\sum|\\partial|\^", latex) else f"({latex})"
