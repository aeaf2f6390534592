"""Formulas on one line: for sympify, for Python and for people.

Sums, products and powers are set from their shape. Any node without a method here is sympy's to print.
"""

import builtins
import json
import keyword
import sys
from collections.abc import Collection
from types import BuiltinFunctionType

import sympy as sp
from mpmath.libmp import prec_to_dps
from sympy.core.function import AppliedUndef
from sympy.printing.precedence import PRECEDENCE, precedence
from sympy.printing.str import StrPrinter

from symtba.equation import y
from symtba.exact import notation
from symtba.export.formulas.shape import Factor, Product, Sum, digits, is_arithmetic, is_natural, layout
from symtba.export.formulas.spelling import in_text, is_spelt, primes, scripts, takes_primes
from symtba.sympy_state import precision_of, stated_assumptions

_LONGEST_SUM = 400  # Python's compiler recurses once for each term
_LONGEST_INTEGER = sys.int_info.default_max_str_digits
_PIECE = 4000  # digits, well below that limit
_RELATIONS = {"==": "Eq", "!=": "Ne", "<": "Lt", "<=": "Le", ">": "Gt", ">=": "Ge"}


def python_integer(n: int) -> str:
    """Write an integer so that a default Python reads it: a long one in pieces, as in (12*10**4000 + 34)."""
    text = digits(abs(n))
    if len(text) <= _LONGEST_INTEGER:
        return digits(n)
    terms = []
    for place in range(0, len(text), _PIECE):
        if piece := text[-place - _PIECE : len(text) - place].lstrip("0"):
            terms.append(f"{piece}*10**{place}" if place else piece)
    sign = "-" if n < 0 else ""
    return f"{sign}({' + '.join(reversed(terms))})"


def _needs_brackets(base: sp.Basic | Sum) -> bool:
    if isinstance(base, Sum):
        return True
    return not is_natural(base) and (is_arithmetic(base) or precedence(base) < PRECEDENCE["Mul"])


def _would_collapse(relation: sp.Rel) -> bool:
    """Tell whether sympy makes True or False of the relation, or an error, when it reads it."""
    try:
        return not relation.func(*relation.args).is_Relational
    except TypeError:
        return True


class Exact(StrPrinter):
    """A printer of text that sympy.sympify reads."""

    power = "**"

    def __init__(self, taken: Collection[str] = ()) -> None:
        """`taken` holds the names that mean something else where the text will stand."""
        super().__init__()
        self.taken = taken

    def __call__(self, x: object) -> str:
        return str(self._print(x))

    def renames(self, name: str) -> str:
        """Return a remark on a name that this format must change, or nothing."""
        return ""

    @staticmethod
    def is_free(name: str) -> bool:
        """Tell whether the bare name means nothing to Python or to sympy."""
        is_builtin = isinstance(getattr(builtins, name, None), BuiltinFunctionType)
        is_taken = is_builtin or hasattr(sp, name) or keyword.iskeyword(name)
        return name.isascii() and not (is_taken or scripts(name))

    def _print_Symbol(self, x: sp.Symbol) -> str:
        return str(x.name) if self.is_free(x.name) and x.name not in self.taken else self.created(x)

    def created(self, x: sp.Symbol | AppliedUndef) -> str:
        """Write the call that makes a symbol, or the function of a call."""
        return f"{'Symbol' if x.is_Symbol else 'Function'}({x.name!r})"

    def _print_Dummy(self, x: sp.Dummy) -> str:
        return self._print_Symbol(x)

    def _print_Function(self, x: sp.Function) -> str:
        name = x.func.__name__
        if isinstance(x, AppliedUndef) and not self.is_free(name):
            name = self.created(x)
        return self.call(name, *map(self, x.args))

    def _print_Add(self, x: sp.Expr, order: object = None) -> str:
        return self.sum(layout(x))

    _print_Mul = _print_Pow = _print_InPowers = _print_Add

    def _print_Rational(self, x: sp.Rational) -> str:
        return f"{self.integer(int(x.p))}/{self.integer(int(x.q))}"

    def _print_Integer(self, x: sp.Integer) -> str:
        return self.integer(int(x))

    def _print_MatrixBase(self, x: sp.MatrixBase) -> str:
        rows = (f"[{self.stringify(row, ', ')}]" for row in x.tolist())
        return f"Matrix([{', '.join(rows)}])"

    def _print(self, x: object, **settings: object) -> str:
        # These would print themselves, in a way that reads back as something else.
        if isinstance(x, sp.NDimArray):
            return self.call("Array", self(x.tolist()))
        if isinstance(x, sp.Idx):
            return self(x.label)
        if isinstance(x, sp.Indexed):
            return f"{self.indexed(self(x.base.label))}[{self.stringify(x.indices, ', ')}]"
        return str(super()._print(x, **settings))

    def indexed(self, name: str) -> str:
        return self.call("IndexedBase", name)

    def _print_Relational(self, x: sp.Rel) -> str:
        if _would_collapse(x):
            return self.call(_RELATIONS[x.rel_op], self(x.lhs), self(x.rhs), "evaluate=False")
        return str(super()._print_Relational(x))

    def integer(self, n: int) -> str:
        return python_integer(n)

    def call(self, name: str, *arguments: str) -> str:
        return f"{name}({', '.join(arguments)})"

    def sum(self, terms: Sum) -> str:
        if len(terms) > _LONGEST_SUM:
            pieces = (Sum(terms[i : i + _LONGEST_SUM]) for i in range(0, len(terms), _LONGEST_SUM))
            return " + ".join(f"({self.sum(piece)})" for piece in pieces)
        first, *rest = terms
        head = ("-" if first.numerator < 0 else "") + self.product(first)
        return head + "".join((" - " if p.numerator < 0 else " + ") + self.product(p) for p in rest)

    def product(self, p: Product) -> str:
        """Write it without its sign."""
        if p.front:
            return f"{self.factor(p.front)} * {self.product(p._replace(front=None))}"
        p, gammas = p.split_gammas()
        front = self.fraction(p) if p.top or p.bottom else self(sp.Rational(abs(p.numerator), p.denominator))
        if not gammas:
            return front
        return self.fraction(gammas) if front == "1" else f"{front} * {self.fraction(gammas)}"

    def fraction(self, p: Product) -> str:
        top, bottom = [*map(self.factor, p.top)], [*map(self.factor, p.bottom)]
        if abs(p.numerator) != 1 or not top:
            top.insert(0, self.integer(abs(p.numerator)))
        if p.denominator != 1:
            bottom.insert(0, self.integer(p.denominator))
        above, below = "*".join(top), "*".join(bottom)
        if not bottom:
            return above
        return f"{above}/{below}" if len(bottom) == 1 else f"{above}/({below})"

    def base(self, f: Factor) -> str:
        return self.sum(f.base) if isinstance(f.base, Sum) else self(f.base)

    def needs_brackets(self, f: Factor) -> bool:
        return _needs_brackets(f.base)

    def factor(self, f: Factor) -> str:
        base = self.base(f)
        if f.exponent is sp.S.Half:
            return self.call("sqrt", base)
        if self.needs_brackets(f):
            base = f"({base})"
        if f.exponent == 1:
            return base
        exponent = self(f.exponent)
        return base + self.power + (exponent if exponent.isalnum() else f"({exponent})")


def _is_all_integers(base: sp.Basic | Sum) -> bool:
    """Tell whether Python would compute the base by itself, without sympy."""
    if isinstance(base, Sum):
        return all(p.denominator == 1 and not p.top and not p.bottom for p in base)
    return bool(base.is_Integer)


class Python(Exact):
    """A printer of Python source. There 1/3, 2**-1 and any decimal would be doubles, so sympy's numbers are named."""

    def created(self, x: sp.Symbol | AppliedUndef) -> str:
        """Write the call that makes a symbol or a function, with its assumptions."""
        kind, assumptions = "Symbol" if x.is_Symbol else "Function", stated_assumptions(x)
        stated = (f"{key}={value}" for key, value in assumptions.items() if key != "commutative" and value in (0, 1))
        return self.call(kind, json.dumps(x.name, ensure_ascii=False), *stated)

    def _print_Rational(self, x: sp.Rational) -> str:
        return self.call("Rational", self.integer(int(x.p)), self.integer(int(x.q)))

    def _print_Float(self, x: sp.Float) -> str:
        return f"Float({str(x)!r}, {prec_to_dps(precision_of(x))})"

    def base(self, f: Factor) -> str:
        is_root = f.exponent.is_Rational and not f.exponent.is_Integer
        if _is_all_integers(f.base) and not is_root:
            return self.call("Integer", super().base(f))
        return super().base(f)


class Text(Exact):
    """A printer for people, with the usual names of the quantities."""

    power = "^"

    def __init__(self, own: Collection[str] = ()) -> None:
        """`own` holds the names that are the user's, and are written as they are."""
        super().__init__()
        self.own = own

    def integer(self, n: int) -> str:
        return digits(n)

    def _print_Symbol(self, x: sp.Symbol) -> str:
        if x.name == "i":  # a user's own, and not the imaginary unit
            return "'i'"
        return x.name if x.name in self.own else notation.SYMBOL_SPELLINGS.get(x.name, [x.name])[0]

    def _print_Function(self, x: sp.Function) -> str:
        arguments = [*map(self, x.args)]
        if is_spelt(x, self.own):
            return in_text(x, arguments)
        return self.call("Gamma" if x.func is sp.gamma else x.func.__name__, *arguments)

    def indexed(self, name: str) -> str:
        return name

    def _print_Derivative(self, x: sp.Derivative) -> str:
        if not takes_primes(x) and x != sp.Derivative(sp.Symbol("t"), y):
            return str(super()._print_Derivative(x))
        mark = primes(x.derivative_count) or f"^({self(x.derivative_count)})"
        if x.expr.func in notation.PRIMED or (x.expr.is_Function and not is_spelt(x.expr, self.own)):
            return self(x.expr).replace("(", mark + "(", 1)
        return self(x.expr) + mark

    def _print_Relational(self, x: sp.Rel) -> str:
        return f"{self(x.lhs)} {x.rel_op.replace('==', '=')} {self(x.rhs)}"

    def _print_ImaginaryUnit(self, x: sp.Expr) -> str:
        return "i"

    def needs_brackets(self, f: Factor) -> bool:
        has_a_mark = isinstance(f.base, (sp.Derivative, notation.m_n)) or f.base == notation.d_dy
        return (has_a_mark and f.exponent != 1) or super().needs_brackets(f)
