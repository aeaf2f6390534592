"""Formulas in LaTeX, on one line.

Sums, products and powers are set from their shape. Any node without a method here is sympy's to print.
"""

import re
from collections.abc import Collection

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE, precedence

from symtba.equation import y
from symtba.exact import notation
from symtba.export.formulas.shape import LARGE, Factor, FixedSum, Product, Sum, Typed, digits, is_natural, layout
from symtba.export.formulas.spelling import GREEK, in_latex, is_spelt, primes, scripts, takes_primes
from symtba.export.formulas.widths import depth

FUNCTIONS = {f: "\\" + f.__name__ for f in (sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.log, sp.exp)}
FUNCTIONS[sp.gamma] = r"\Gamma"
_LARGE_SIGNS = {sp.Sum: r"\sum", sp.Product: r"\prod", sp.Integral: r"\int"}
_SELF_CONTAINED = LARGE | sp.Derivative | sp.Order | sp.Indexed | sp.Max | sp.Min | sp.CRootOf
_BETWEEN_ROWS = 0.2  # em
_SHORT_SUM = 4  # terms, up to which a linear sum is made to start with a positive one


def is_elementary(x: object) -> bool:
    return isinstance(x, sp.Function) and x.func in FUNCTIONS and len(x.args) == 1


def is_one_term(terms: Sum) -> bool:
    return len(terms) == 1 and terms[0].numerator > 0


def is_closed(x: sp.Basic) -> bool:
    """Tell whether x can stand in a product without brackets. Beyond our own nodes, sympy's precedence decides."""
    if isinstance(x, _SELF_CONTAINED):
        return True
    is_call = isinstance(x, sp.Function) and not isinstance(x, sp.Piecewise)
    return (x.is_Atom or is_call) and precedence(x) > PRECEDENCE["Mul"]


def _is_name(x: sp.Basic) -> bool:
    return bool(x.is_Symbol or x is sp.pi or is_natural(x) or isinstance(x, AppliedUndef))


def _is_simple_fraction(terms: Sum) -> bool:
    first = terms[0]
    is_fraction = first.denominator > 1 or bool(first.bottom)
    has_brackets = any(isinstance(f.base, Sum | sp.gamma | LARGE) for f in first.top)
    return is_one_term(terms) and is_fraction and not has_brackets


def bracketed(latex: str) -> str:
    is_tall = re.search(r"\\frac|\\sum|\\prod|\\int|\\partial|\\begin|\\lim|\^", latex)
    return rf"\left({latex}\right)" if is_tall else f"({latex})"


def with_sums_closed(p: Product) -> Product:
    """Bracket each sum or product sign that is followed by a factor, which it would otherwise seem to cover."""

    def closed(f: Factor) -> Factor:
        if isinstance(f.base, sp.Sum | sp.Product) and f.exponent == 1:
            return Factor(Sum([Product(1, 1, (f,), ())]), sp.S.One)
        return f

    top, bottom = ((*map(closed, side[:-1]), *side[-1:]) for side in (p.top, p.bottom))
    return p._replace(top=top, bottom=bottom)


def _with_greek(latex: str) -> str:
    def macro(found: re.Match) -> str:
        name, _ = GREEK[found[1]]
        return rf"\{name} " if found[2] else rf"\{name}"

    return latex if latex.isascii() else re.sub(f"([{''.join(GREEK)}])(?=([A-Za-z]?))", macro, latex)


class Latex(LatexPrinter):
    def __init__(self, *, tilde: bool = False, own: Collection[str] = ()) -> None:
        """`tilde` marks the S_n of the shifted equation, as the paper does. The `own` names are the user's."""
        super().__init__({"ln_notation": False})
        self.tilde, self.own = tilde, own
        self.names: dict[sp.Basic, sp.Symbol] = {}  # that stand for long arguments

    def __call__(self, x: object) -> str:
        return str(self._print(x))

    def _print_Add(self, x: sp.Expr, order: object = None) -> str:
        return self(self.names[x]) if x in self.names else self.sum(layout(x))

    _print_Mul = _print_Pow = _print_Rational = _print_InPowers = _print_Add

    def parenthesize(self, item: sp.Basic, level: int, is_neg: bool = False, strict: bool = False) -> str:  # noqa: FBT001
        """sympy calls this for the operand of a derivative, a factorial or a remainder. Only a name goes bare."""
        if level < PRECEDENCE["Mul"]:
            return str(super().parenthesize(item, level, is_neg, strict))
        return self(item) if _is_name(item) else bracketed(self(item))

    def _print_Symbol(self, x: sp.Symbol, style: str = "plain") -> str:
        if x.name in ("e", "i"):  # a user's own, and not Euler's number or the imaginary unit
            return rf"\mathsf{{{x.name}}}"
        if own := re.fullmatch(r"([mq])([0-9]+)", x.name):  # likewise not the mass m_1
            return rf"\mathsf{{{own[1]}}}_{{{own[2]}}}"
        if x.name in notation.SYMBOL_SPELLINGS and x.name not in self.own:
            return notation.SYMBOL_SPELLINGS[x.name][1]
        if parts := scripts(x.name):
            letter, below, above = (re.sub(r"[^\W\d]+", self._word, part) for part in parts)
            return letter + (f"_{{{below}}}" if below else "") + (f"^{{{above}}}" if above else "")
        return _with_greek(super()._print_Symbol(x))

    def _print_Typed(self, x: Typed) -> str:
        latex = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", re.sub(r"(?<=[\d.])i", r"\\,i", x.name))
        return latex if len(x.name) <= x.UNBROKEN else re.sub(r"(\d{5})(?=\d)", r"\1\\allowbreak ", latex)

    def _word(self, found: re.Match) -> str:
        """Write a part of a name: a Greek letter as such, and any other word upright."""
        word = _with_greek(super()._print_Symbol(sp.Symbol(found[0]))).strip()
        if word.startswith("\\"):
            return f"{{{word}}}"
        return rf"\mathrm{{{word}}}" if len(word) > 1 and word.isalpha() else word

    def _print_Function(self, x: sp.Function, exp: str | None = None) -> str:
        if is_elementary(x):
            return self._elementary(x)
        if not is_spelt(x, self.own):
            return _with_greek(super()._print_Function(x))
        text = in_latex(x, [*map(self, x.args)])
        if self.tilde and x.func in notation.RICCATI_TERMS:
            return r"\tilde{S}" + text.removeprefix("S")
        return text

    _print_gamma = _print_log = _print_Function

    def _print_loggamma(self, x: sp.loggamma, exp: str | None = None) -> str:
        written = r"\log\Gamma" + bracketed(self(x.args[0]))
        return f"{bracketed(written)}^{{{exp}}}" if exp else written

    def _elementary(self, x: sp.Function, exponent: str = "", *, followed: bool = False) -> str:
        """If it is `followed` by a factor, its argument has brackets: cosh y times x must not read as cosh(y x)."""
        (argument,) = x.args
        head = FUNCTIONS[x.func] + (f"^{{{exponent}}}" if exponent else "")
        inside = self(argument)
        if x.func in (sp.sin, sp.cos, sp.tan) and inside.startswith(r"\frac") and _is_simple_fraction(layout(argument)):
            return head + inside
        if x.func is not sp.gamma and (argument.is_Symbol or argument.func == notation.Q_at):
            return f"{head}({inside})" if followed else f"{head} {inside}"
        return head + bracketed(inside)

    def _print_exp(self, x: sp.exp, exp: str | None = None) -> str:
        (argument,) = x.args
        return r"\exp" + bracketed(self(argument)) if argument.has(sp.exp) else f"e^{{{self(argument)}}}"

    def _print_Derivative(self, x: sp.Derivative) -> str:
        count = x.derivative_count
        if x.expr.func in notation.PRIMED and takes_primes(x):
            name, bracket, rest = self(x.expr).replace(r"\left(", "(").replace(r"\right)", ")").partition("(")
            return name + (primes(count) or f"^{{({self(count)})}}") + bracket + rest
        if takes_primes(x) and x.expr.name in self.own and "^" not in self(x.expr).partition(r"{\left(")[0]:
            name, bracket, rest = self(x.expr).partition(r"{\left(")
            return name + (primes(count) or f"^{{({self(count)})}}") + bracket + rest
        if [variable for variable, _ in x.variable_count] != [y] or not _is_name(x.expr):
            return str(super()._print_Derivative(x))
        power = "" if count == 1 else f"^{{{self(count)}}}"
        return rf"\partial_y{power} {self(x.expr)}"

    def around(self, x: sp.Expr) -> tuple[str, str]:
        """Return what stands before and after the body of a sum, product or integral."""
        before, after = "", ""
        for limit in x.limits:
            variable, *ends = map(self, limit)
            lower = ends[0] if len(ends) == 2 else ""
            if isinstance(x, sp.Integral):
                after += rf"\,d{variable}"
            else:
                lower = f"{variable}={lower}"
            scripts = f"_{{{lower}}}^{{{ends[-1]}}}" if ends else ""
            before = f"{_LARGE_SIGNS[x.func]}{scripts} {before}"
        return before, after

    def _print_Sum(self, x: sp.Expr) -> str:
        before, after = self.around(x)
        terms = layout(x.function)
        body = self.sum(terms)
        return before + (body if is_one_term(terms) else bracketed(body)) + after

    _print_Product = _print_Integral = _print_Sum

    def _print_MatrixBase(self, x: sp.MatrixBase) -> str:
        rows = [[*map(self, row)] for row in x.tolist()]
        has_fractions = any(r"\frac" in entry for row in rows for entry in row)
        style, gap = "", ""
        if has_fractions:  # an array puts no space between rows that are higher than its own struts
            deepest = max(depth(entry) for row in rows for entry in row)
            style, gap = r"\displaystyle ", f"[{deepest + _BETWEEN_ROWS:.1f}em]"
        lines = (" & ".join(style + entry for entry in row) for row in rows)
        body = f" \\\\{gap}\n".join(lines)
        return f"\\begin{{pmatrix}}\n{body}\n\\end{{pmatrix}}"

    def signed(self, terms: Sum) -> list[tuple[str, Product]]:
        """Return each term with its sign. A short linear sum starts with a positive term, as in a' - a + 1."""
        ordered = list(terms)
        is_linear = all(not p.bottom and [f.exponent for f in p.top] in ([], [1]) for p in terms)
        if len(terms) <= _SHORT_SUM and is_linear and not isinstance(terms, FixedSum):
            first = next((i for i, p in enumerate(terms) if p.numerator > 0), 0)
            ordered.insert(0, ordered.pop(first))
        head, *rest = ordered
        return [("-" if head.numerator < 0 else "", head), *(("- " if p.numerator < 0 else "+ ", p) for p in rest)]

    def sum(self, terms: Sum) -> str:
        return " ".join(sign + self.product(p) for sign, p in self.signed(terms))

    def product(self, p: Product) -> str:
        """Write it without its sign. Gamma functions, integrals and sums follow the fraction."""
        if p.front:
            coefficient = self.product(p._replace(front=None))
            return self.factor(p.front) + (r" \cdot " if coefficient[0].isdigit() else r"\,") + coefficient
        p, gammas = with_sums_closed(p).split_gammas()
        large = [f for f in p.top if isinstance(f.base, LARGE)]
        small = tuple(f for f in p.top if not isinstance(f.base, LARGE))
        front = self.fraction(p._replace(top=small))
        rest = [self.fraction(gammas)] if gammas else []
        rest += map(self.factor, large)
        return r"\,".join(rest if rest and front == "1" else [front, *rest])

    def fraction(self, p: Product) -> str:
        if p.denominator == 1 and not p.bottom:
            return self._juxtaposed(abs(p.numerator), p.top)
        return rf"\frac{{{self._side(abs(p.numerator), p.top)}}}{{{self._side(p.denominator, p.bottom)}}}"

    def _side(self, number: int, factors: tuple[Factor, ...]) -> str:
        """Write one side of a fraction, where a sum that stands alone needs no brackets."""
        if number == 1 and len(factors) == 1 and isinstance(factors[0].base, Sum) and factors[0].exponent == 1:
            return self.sum(factors[0].base)
        return self._juxtaposed(number, factors)

    def _juxtaposed(self, number: int, factors: tuple[Factor, ...]) -> str:
        text = "" if number == 1 and factors else digits(number)
        for place, f in enumerate(factors, 1):
            part = self.factor(f, followed=place < len(factors))
            if not text:
                gap = ""
            elif part[0].isdigit():
                gap = r" \cdot "
            elif re.search(r"\\sqrt\{\\pi\}$|\\frac.*\}\{[^{}]*\}$", text):  # these would touch the next factor
                gap = r"\,"
            else:
                gap = " "
            text += gap + part
        return text

    def exponent(self, f: Factor) -> str:
        return str(f.exponent) if f.exponent.is_Rational else self(f.exponent)

    def factor(self, f: Factor, *, followed: bool = False) -> str:
        base = self.sum(f.base) if isinstance(f.base, Sum) else self(f.base)
        if f.exponent is sp.S.Half:
            return rf"\sqrt{{{base}}}"
        exponent = "" if f.exponent == 1 else self.exponent(f)
        if not isinstance(f.base, Sum) and is_elementary(f.base) and f.base.func is not sp.exp:
            takes_power = f.base.func is not sp.log and not exponent.startswith("-")  # sin^-1 would be the inverse
            if takes_power or not exponent:
                return self._elementary(f.base, exponent, followed=followed)
        if not exponent:
            return base if not isinstance(f.base, Sum) and is_closed(f.base) else bracketed(base)
        has_no_script = not isinstance(f.base, Sum) and _is_name(f.base) and not re.search("['^]", base)
        return (base if has_no_script else bracketed(base)) + f"^{{{exponent}}}"
