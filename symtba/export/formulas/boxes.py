"""A formula as a tree of boxes: how a term, a fraction, a bracket or a matrix opens up if it is too wide."""

from functools import partial
from itertools import zip_longest

import sympy as sp

from symtba.export.formulas.breaks import AT_PLUS, AT_TIMES, Box, Opened, digit_boxes, fits
from symtba.export.formulas.latex import FUNCTIONS, Latex, is_closed, is_elementary, is_one_term, with_sums_closed
from symtba.export.formulas.shape import LARGE, Factor, Product, Sum, is_arithmetic, is_natural, layout

_MARGIN = 4  # em that a fraction leaves free, for a short left side or a sum sign before it
_SHORT = 3  # em, of a term by which a matrix is taken apart


def _times(latex: str) -> Box:
    return Box(latex, AT_TIMES, r" \cdot " if latex[0].isdigit() else r"\,", r"\quad\times")


def opens(x: sp.Basic) -> bool:
    """Tell whether a line can break inside the arguments of x."""
    if isinstance(x, sp.Pow):
        return bool(x.base.is_Add and x.exp.is_Rational)
    return is_arithmetic(x) or is_elementary(x) or isinstance(x, LARGE)


class Boxes(Latex):
    def boxes(self, x: sp.Basic) -> list[Box]:
        if isinstance(x, sp.MatrixBase):
            return [Box(self(x), parts=partial(self._matrix, x))]
        if is_arithmetic(x) or (isinstance(x, sp.Expr) and is_closed(x)):
            return self._terms(layout(x))
        return [Box(self(x))]

    def _terms(self, terms: Sum) -> list[Box]:
        return [
            Box(sign + self.product(p), AT_PLUS, " ", parts=partial(self._term, sign, p))
            for sign, p in self.signed(terms)
        ]

    def _term(self, sign: str, p: Product, room: float) -> Opened:
        """Fractions, then what is too long for one. A denominator that is too long for one follows a solidus."""
        p, gammas = with_sums_closed(p).split_gammas()
        fractions, loose, divisors = self._fractions(p, room - _MARGIN)
        ratios, more, more_divisors = self._fractions(gammas, room - _MARGIN) if gammas else ([], [], [])
        large = [f for f in loose if isinstance(f.base, LARGE)]
        small = [self._factor(f) for f in (*loose, *more) if f not in large]
        boxes = [*fractions, *(ratios + small if divisors else small + ratios), *map(self._factor, large)] or [Box("1")]
        for f in (*divisors, *more_divisors):
            boxes += [Box(r"\big/", AT_TIMES), self._factor(f)._replace(penalty=float("inf"), glue="")]
        return sign, boxes, ""

    def _fractions(self, p: Product, room: float) -> tuple[list[Box], list[Factor], list[Factor]]:
        """As few as hold the denominator, and the factors above and below that are left over."""

        def fraction(top: list[Factor], bottom: list[Factor]) -> str:
            above, below = (sp.prod(int(f.base) for f in side[:1] if _is_whole(f)) for side in (top, bottom))
            return self.fraction(Product(above, below, tuple(top[above > 1 :]), tuple(bottom[below > 1 :])))

        def packed(number: int, factors: tuple[Factor, ...], most: float) -> tuple[list[list[Factor]], list[Factor]]:
            groups, left_over = list[list[Factor]](), []
            for f in [Factor(sp.Integer(number), sp.S.One)] * (number > 1) + list(factors):
                if isinstance(f.base, LARGE) or not fits(self.factor(f), room):
                    left_over.append(f)
                elif groups and fits(fraction([*groups[-1], f], []), room):
                    groups[-1].append(f)
                elif len(groups) < most:
                    groups.append([f])
                else:
                    left_over.append(f)
            return groups, left_over

        below, divisors = packed(p.denominator, p.bottom, float("inf"))
        above, loose = packed(abs(p.numerator), p.top, len(below))
        loose.sort(key=lambda f: isinstance(f.base, Sum))  # what is short goes before a long bracket
        return (
            [_times(fraction(*pair)) for pair in zip_longest(above, below, fillvalue=list[Factor]())],
            loose,
            divisors,
        )

    def _factor(self, f: Factor) -> Box:
        is_long = is_elementary(f.base) or is_natural(f.base) or isinstance(f.base, LARGE)
        parts = partial(self._opened, f) if isinstance(f.base, Sum) or (is_long and f.exponent == 1) else None
        return _times(self.factor(f, followed=True))._replace(parts=parts, bracket=isinstance(f.base, Sum | LARGE))

    def _opened(self, f: Factor, room: float) -> Opened:
        if isinstance(f.base, Sum):
            return self._bracket("", f.base, f"^{{{self.exponent(f)}}}" * (f.exponent != 1))
        if isinstance(f.base, sp.Integer):
            return "", digit_boxes(self(f.base)), ""
        if not isinstance(f.base, LARGE):
            return self._bracket(FUNCTIONS[f.base.func], layout(f.base.args[0]), "")
        (before, after), body = self.around(f.base), layout(f.base.function)
        if is_one_term(body):
            return before, self._term("", body[0], room)[1], after
        return self._bracket(before, body, after)

    def _bracket(self, before: str, terms: Sum, after: str) -> Opened:
        inside = self._terms(terms)
        size = r"\Big" if any(tall in box.latex for box in inside for tall in (r"\frac", r"\sum", r"\int")) else r"\big"
        return f"{before}{size}l(", inside, f"{size}r){after}"

    def _matrix(self, x: sp.MatrixBase, room: float) -> Opened:
        """As a sum of short terms times matrices of whole numbers, if it is one."""
        entries = [entry.as_coefficients_dict() for entry in x]
        terms = sorted({term for entry in entries for term, c in entry.items() if c}, key=sp.default_sort_key)
        numbers = [sp.ImmutableMatrix(*x.shape, [entry.get(term, 0) for entry in entries]) for term in terms]
        if not all(fits(self(term), _SHORT) and all(c.is_Integer for c in M) for term, M in zip(terms, numbers)):
            return "", [Box(self(x))], ""
        parts = (self(term) * (term != 1) + self(M) for term, M in zip(terms, numbers))
        return "", [Box("+ " * bool(i) + part, AT_PLUS, " ") for i, part in enumerate(parts)] or [Box(self(x))], ""


def _is_whole(f: Factor) -> bool:
    return is_natural(f.base) and f.base > 1 and f.exponent == 1
