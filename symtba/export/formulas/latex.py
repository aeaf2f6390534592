"""Formulas in LaTeX, on one line."""

import re
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symtba.equation import y
from symtba.exact import notation
from symtba.export.formulas.line import is_spelt, spelling
from symtba.export.formulas.shape import LARGE, Factor, Product, Sum, digits, layout

FUNCTIONS = {f: "\\" + f.__name__ for f in (sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.log, sp.exp)}
FUNCTIONS[sp.gamma] = r"\Gamma"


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
        arguments = [*map(self, x.args)]
        if is_spelt(x):
            text = spelling(x, 1, arguments)
            if r"\frac" in text:
                text = re.sub(r"(?<!\^{)(?<!\\left)\((.*)\)$", r"\\left(\1\\right)", text, count=1)
            return r"\tilde{S}" + text[1:] if self.tilde and x.func in (notation.u, notation.S_n) else text
        if x.func not in FUNCTIONS:
            return str(super()._print_Function(x))
        head = FUNCTIONS[x.func] + (f"^{{{exp}}}" if exp else "")
        if x.func in (sp.sin, sp.cos, sp.tan) and _is_simple_fraction(layout(x.args[0])):
            return head + arguments[0]
        bare = x.func is not sp.gamma and (x.args[0].is_Symbol or x.args[0].func == notation.Q_at)
        return f"{head} {arguments[0]}" if bare else head + bracketed(arguments[0])

    _print_gamma = _print_log = _print_Function

    def _print_ExpBase(self, x: sp.exp, exp: str | None = None) -> str:
        argument = self(x.args[0])
        return r"\exp" + bracketed(argument) if x.args[0].has(sp.exp) else f"e^{{{argument}}}"

    def _print_Derivative(self, x: sp.Derivative) -> str:
        count = x.derivative_count
        if x.expr.func in notation.PRIMED and len(x.variable_count) == 1:
            return self(x.expr).replace("(", ("'" * int(count) if count < 4 else f"^{{({count})}}") + "(", 1)
        if [v for v, _ in x.variable_count] != [y] or not (x.expr.is_Symbol or isinstance(x.expr, AppliedUndef)):
            return str(super()._print_Derivative(x))
        return r"\partial_y" + ("" if count == 1 else f"^{{{self(count)}}}") + " " + self(x.expr)

    def around(self, x: sp.Expr) -> tuple[str, str]:
        """What stands before and after the body of a sum, product or integral."""
        sign = {sp.Sum: r"\sum", sp.Product: r"\prod", sp.Integral: r"\int"}[x.func]
        before, after = "", ""
        for variable, *ends in ([*map(self, limit)] for limit in x.limits):
            named = f"{variable}=" * (sign != r"\int")
            before = sign + (f"_{{{named}{ends[0]}}}^{{{ends[1]}}}" if len(ends) == 2 else "") + " " + before
            after += rf"\,d{variable}" * (not named)
        return before, after

    def _print_Sum(self, x: sp.Expr) -> str:
        (before, after), body = self.around(x), layout(x.function)
        return before + (self.sum(body) if is_one_term(body) else bracketed(self.sum(body))) + after

    _print_Product = _print_Integral = _print_Sum

    def _print_MatrixBase(self, x: sp.MatrixBase) -> str:
        rows = [[*map(self, row)] for row in x.tolist()]
        style, gap = (r"\displaystyle ", "[2ex]") if r"\frac" in str(rows) else ("", "")
        body = f" \\\\{gap}\n".join(" & ".join(style + entry for entry in row) for row in rows)
        return f"\\begin{{pmatrix}}\n{body}\n\\end{{pmatrix}}"

    def signed(self, terms: Sum) -> list[tuple[str, Product]]:
        """Each term with its sign. A short linear sum starts with a positive term, as in a' - a + 1."""
        linear = all(not p.bottom and [f.exponent for f in p.top] in ([], [1]) for p in terms[:5])
        first = next((i for i, p in enumerate(terms) if p.numerator > 0), 0) if linear and len(terms) < 5 else 0
        head, *rest = terms[first], *terms[:first], *terms[first + 1 :]
        return [("-" * (head.numerator < 0), head), *(("- " if p.numerator < 0 else "+ ", p) for p in rest)]

    def sum(self, terms: Sum) -> str:
        return " ".join(sign + self.product(p) for sign, p in self.signed(terms))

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
        if alone and number == 1 and [(type(f.base), f.exponent) for f in factors] == [(Sum, 1)]:
            return self.sum(factors[0].base)
        text = digits(number) if number != 1 or not factors else ""
        for i, f in enumerate(factors, 1):
            part = self.factor(f, followed=i < len(factors))
            gap = r"\," if re.search(r"\\sqrt\{\\pi\}$|\\frac.*\}\{[^{}]*\}$", text) else " "
            text += ((r" \cdot " if part[0].isdigit() else gap) if text else "") + part
        return text

    def exponent(self, f: Factor) -> str:
        return str(f.exponent) if f.exponent.is_Rational else self(f.exponent)

    def factor(self, f: Factor, followed: bool = False) -> str:
        whole = isinstance(f.base, Sum)
        base, exponent = self.sum(f.base) if whole else self(f.base), self.exponent(f)
        if f.exponent is sp.S.Half:
            return rf"\sqrt{{{base}}}"
        if whole:
            return bracketed(base) + f"^{{{exponent}}}" * (f.exponent != 1)
        if f.exponent != 1 and f.base.func in FUNCTIONS.keys() - {sp.log, sp.exp} and exponent[0] != "-":
            base = self._print_Function(f.base, exponent)
        elif f.exponent != 1:
            name = f.base.is_Symbol or f.base is sp.pi or base.isdigit() or isinstance(f.base, AppliedUndef)
            return (base if name and not re.search("['^]", base) else bracketed(base)) + f"^{{{exponent}}}"
        # cosh y times x must not read as cosh(y x)
        return re.sub(r"^(\\(?:sin|cos|tan|log)h?(?:\^\{\S*\})?) (.+)", r"\1(\2)", base) if followed else base


def is_one_term(terms: Sum) -> bool:
    return len(terms) == 1 and terms[0].numerator > 0


def _is_simple_fraction(terms: Sum) -> bool:
    over = terms[0].denominator > 1 or bool(terms[0].bottom)
    return is_one_term(terms) and over and not any(isinstance(f.base, Sum | sp.gamma | LARGE) for f in terms[0].top)


def bracketed(latex: str) -> str:
    return rf"\left({latex}\right)" if re.search(r"\\frac|\\sum|\\prod|\\int|\\partial|\^", latex) else f"({latex})"
