"""The small parameter of an equation, which the user may give as an expression such as exp(-theta) or I*sqrt(k)."""

from typing import NamedTuple

import sympy as sp

from symtba.balls.enclosures import agree_at_samples
from symtba.errors import InputError, quote
from symtba.exact.any_ode.arguments import read_formula, require_one_symbol_a_name
from symtba.exact.any_ode.generators import TRIGONOMETRIC

h = sp.Dummy("h", positive=True)


class SmallParameter(NamedTuple):
    """The parameter hbar = factor * h, where h is the function `varying` of one symbol of the equation.

    Only h is taken as positive. The factor is kept out of every root, so it may have any phase.
    """

    hbar: sp.Expr
    symbol: sp.Symbol
    factor: sp.Expr
    varying: sp.Expr

    def in_h(self, formula: sp.Expr) -> sp.Expr:
        """Return the formula with h in place of the symbol. At a sample value, that is seen to change nothing."""
        if self.varying == self.symbol:
            return formula.xreplace({self.symbol: h})
        for inverse in _solutions(self.varying, self.symbol, h):
            written = formula.xreplace({self.symbol: inverse})
            hyperbolic = [x for x in written.atoms(*TRIGONOMETRIC) if x.has(sp.log(h))]
            written = written.xreplace({x: x.rewrite(sp.exp) for x in hyperbolic})
            if agree_at_samples(written.xreplace({h: self.varying}), formula):
                return written
        raise InputError(f"cannot write the equation in hbar={quote(self.hbar)}; write it in a symbol hbar")


def _solutions(f: sp.Expr, symbol: sp.Symbol, value: sp.Expr) -> list[sp.Expr]:
    """Solve f = value for the symbol. Of a power or an exponential, only the principal solution is given."""
    if f == symbol:
        return [value]
    constant, rest = f.as_independent(symbol, as_Add=f.is_Add)
    if rest != f:
        return _solutions(rest, symbol, value - constant if f.is_Add else value / constant)
    base, exponent = f.as_base_exp()
    if exponent != 1 and not exponent.has(symbol):
        return _solutions(base, symbol, value ** (1 / exponent))
    if not base.has(symbol):
        return _solutions(exponent, symbol, sp.log(value) / sp.log(base))
    plain = sp.Dummy()  # an assumption could rule out the solution
    try:
        return sp.solve(f.xreplace({symbol: plain}) - value, plain, check=False)[::-1]
    except NotImplementedError:
        return []


def read_small_parameter(ode: sp.Expr, hbar: object, y: sp.Symbol) -> SmallParameter:
    """Return the small parameter that the user has named, or else the symbol hbar."""
    named = [x for x in ode.free_symbols if x.name == "hbar"]
    if hbar is None and not named:
        raise InputError("the equation has no symbol hbar; name its small parameter, as in hbar=epsilon or hbar=1/k")
    small = named[0] if hbar is None else read_formula(hbar, "hbar")
    require_one_symbol_a_name(ode, small)
    symbols = small.free_symbols & ode.free_symbols
    symbols = symbols & set(named) or symbols
    if len(symbols) != 1 or small.has(y):
        raise InputError(f"hbar={quote(small)} must hold just one parameter of the equation, as in hbar=exp(-theta)")
    symbol = symbols.pop()
    factor, varying = sp.expand_power_exp(sp.factor_terms(small)).as_independent(symbol, as_Add=False)
    return SmallParameter(small, symbol, factor, varying)
