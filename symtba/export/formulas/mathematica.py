"""Formulas for Mathematica. A node that has no method and no name here is refused, as sympy's text would not do."""

import json
import re
from collections.abc import Iterable

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.errors import InputError, quote
from symtba.exact.notation import SPELLINGS, SYMBOL_SPELLINGS
from symtba.export.formulas.line import Exact
from symtba.export.formulas.shape import LARGE, digits, is_arithmetic
from symtba.export.formulas.spelling import GREEK, scripts, takes_primes
from symtba.reading.symbols import printed

_CIRCULAR = [name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]
_CAPITALISED = "exp log gamma Abs re im arg sign conjugate erf erfc erfi floor ceiling factorial factorial2 binomial"
_CAPITALISED += " beta Max Min Mod zeta And Or Not"
# These take the same arguments in both systems. In both, the elliptic integrals take the parameter m = k^2.
_FUNCTIONS = {getattr(sp, name): name.capitalize() for name in (*_CIRCULAR, *_CAPITALISED.split())}
_FUNCTIONS |= {getattr(sp, f"a{name}"): f"Arc{name.capitalize()}" for name in _CIRCULAR}
_FUNCTIONS |= {getattr(sp, f"bessel{kind}"): f"Bessel{kind.upper()}" for kind in "jyik"}
_FUNCTIONS |= {getattr(sp, f"elliptic_{kind}"): f"Elliptic{kind.capitalize()}" for kind in ("k", "e", "f", "pi")}
_FUNCTIONS |= {
    sp.airyai: "AiryAi",
    sp.airybi: "AiryBi",
    sp.atan2: "ArcTan",
    sp.Ci: "CosIntegral",
    sp.Ei: "ExpIntegralEi",
    sp.ff: "FactorialPower",
    sp.harmonic: "HarmonicNumber",
    sp.hermite: "HermiteH",
    sp.hyper: "HypergeometricPFQ",
    sp.KroneckerDelta: "KroneckerDelta",
    sp.LambertW: "ProductLog",
    sp.legendre: "LegendreP",
    sp.loggamma: "LogGamma",
    sp.polygamma: "PolyGamma",
    sp.polylog: "PolyLog",
    sp.rf: "Pochhammer",
    sp.Si: "SinIntegral",
    sp.uppergamma: "Gamma",
}
_REVERSED = sp.atan2, sp.log, sp.LambertW  # Mathematica takes their two arguments the other way round
_CONSTANTS = {
    sp.pi: "Pi",
    sp.E: "E",
    sp.I: "I",
    sp.EulerGamma: "EulerGamma",
    sp.Catalan: "Catalan",
    sp.GoldenRatio: "GoldenRatio",
    sp.oo: "Infinity",
    -sp.oo: "-Infinity",
    sp.zoo: "ComplexInfinity",
    sp.nan: "Indeterminate",
    sp.true: "True",
    sp.false: "False",
}
_LARGE_NAMES = {sp.Sum: "Sum", sp.Product: "Product", sp.Integral: "Integrate"}
# Mathematica's own names are these letters and capitalised words. Some Greek capitals are known to be free.
_BUILT_IN = re.compile(r"[CDEIKNOπ]|(?!(Delta|Lambda|Omega|Phi|Psi|Sigma|Theta|Upsilon|Xi)_?\d*$)[A-Z][A-Za-z]+")
_DIRECTIONS = {"+": ["Direction -> -1"], "-": ["Direction -> 1"], "+-": []}


def _no_name(what: object) -> InputError:
    return InputError(f"the Mathematica export has no name for {quote(what)}; use a symbol in its place")


def _is_built_in(name: str) -> bool:
    return bool(_BUILT_IN.fullmatch(name)) and name not in SPELLINGS | SYMBOL_SPELLINGS


def _name(name: str) -> str:
    if _is_built_in(name):
        name = f"my{name}"
    if parts := scripts(name):  # in strings, so that no assignment changes it
        head = "Subsuperscript" if all(parts) else "Subscript" if parts[1] else "Superscript"
        return f"{head}[{', '.join(json.dumps(part) for part in parts if part)}]".replace("\\u", "\\:")
    return "".join(rf"\[{GREEK[letter][1]}]" if letter in GREEK else letter for letter in printed(name))


class Mathematica(Exact):
    """Sums, integrals, limits and the like are Inactive, or loading the file would set out to do them."""

    power = "^"

    def integer(self, n: int) -> str:
        return digits(n)

    def call(self, name: str, *arguments: str) -> str:
        return f"{'Sqrt' if name == 'sqrt' else name}[{', '.join(arguments)}]"

    def renames(self, name: str) -> str:
        return f"your {name}, renamed because Mathematica has its own {name}" if _is_built_in(name) else ""

    def braces(self, items: Iterable[object]) -> str:
        return "{" + ", ".join(map(self, items)) + "}"

    def _print(self, x: object, **settings: object) -> str:
        if is_arithmetic(x):
            return super()._print(x)
        match x:
            case list() | sp.Tuple():
                return self.braces(x)
            case sp.MatrixBase() | sp.NDimArray():
                return self.braces(x.tolist())
            case sp.Symbol():
                return _name(x.name)
            case sp.Float():
                return str(x).replace("e", "*^").replace("+", "")
            case sp.Basic() if x in _CONSTANTS:
                return _CONSTANTS[x]
            case sp.UnevaluatedExpr() | sp.Idx():
                return self(x.args[0])
            case sp.Indexed():
                return self.call(self(x.base.label), *map(self, x.indices))
            case sp.Rel():
                return f"({self(x.lhs)} {x.rel_op} {self(x.rhs)})"
            case sp.Piecewise():
                return self.call("Piecewise", self.braces(x.args), "Indeterminate")
            case sp.CRootOf():
                return self._root(x)
            case sp.Order():
                return self._order(x)
            case sp.Derivative() | sp.Subs() | sp.Limit():
                return self._operation(x)
        return self._large(x) if isinstance(x, LARGE) else self._function(x)

    def _function(self, x: sp.Basic) -> str:
        if isinstance(x, AppliedUndef):
            return self.call(_name(x.name), *map(self, x.args))
        if type(x) not in _FUNCTIONS:
            raise _no_name(type(x).__name__)
        name = "HurwitzZeta" if x.func is sp.zeta and len(x.args) == 2 else _FUNCTIONS[x.func]
        arguments = x.args[::-1] if x.func in _REVERSED else x.args
        return self.call(name, *map(self, arguments))

    def _operation(self, x: sp.Derivative | sp.Subs | sp.Limit) -> str:
        if isinstance(x, sp.Limit):
            body, variable, point, side = x.args
            rule = f"{self(variable)} -> {self(point)}"
            return self.call("Inactive[Limit]", self(body), rule, *_DIRECTIONS[str(side)])
        if isinstance(x, sp.Subs):
            rules = ", ".join(f"{self(variable)} -> {self(point)}" for variable, point in zip(x.variables, x.point))
            return self.call("Inactive[ReplaceAll]", self(x.expr), f"{{{rules}}}")
        if takes_primes(x):
            return self.call(f"Derivative[{self(x.derivative_count)}][{_name(x.expr.name)}]", *map(self, x.expr.args))
        return self.call("Inactive[D]", self(x.expr), *map(self, x.variable_count))

    def _large(self, x: sp.Expr) -> str:
        if any(len(limit) == 2 for limit in x.limits):
            raise _no_name("an integral with one limit")
        ranges = (self(limit if len(limit) > 1 else limit[0]) for limit in reversed(x.limits))
        return self.call(f"Inactive[{_LARGE_NAMES[x.func]}]", self(x.function), *ranges)

    def _order(self, x: sp.Order) -> str:
        """Mathematica has only whole powers of the distance to one point."""
        if len(x.variables) == 1:
            (variable,), (point,) = x.variables, x.point
            distance = 1 / variable if point is sp.oo else variable - point
            power = sp.cancel(x.expr.diff(variable) / x.expr * distance / distance.diff(variable))
            if power.is_Integer and point is not -sp.oo:
                where = [variable] if point == 0 else [variable, point]
                return f"{self.call('O', *map(self, where))}^{power if power >= 0 else f'({power})'}"
        raise _no_name(x)

    def _root(self, x: sp.CRootOf) -> str:
        """The two systems number their roots differently, so this takes the one next to a decimal."""
        polynomial = self(x.poly.as_expr(sp.Symbol("x")))
        roots = f"Table[Root[Function[x, {polynomial}], k], {{k, {x.poly.degree()}}}]"
        near = " + I*".join(f"{part:.20f}" for part in x.eval_approx(25).as_real_imag())
        return f"First[MinimalBy[{roots}, Abs[N[#, 25] - ({near})] &]]"
