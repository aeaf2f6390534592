"""A formula as a tree of boxes: how a term, a fraction, a bracket or a matrix opens up if it is too wide."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from math import inf
from typing import NamedTuple

import sympy as sp

from symtba.export.formulas.breaks import AT_PLUS, AT_TIMES, Box, Opened, digit_boxes, fits
from symtba.export.formulas.latex import FUNCTIONS, Latex, is_closed, is_elementary, is_one_term, with_sums_closed
from symtba.export.formulas.shape import LARGE, Factor, Product, Sum, is_arithmetic, is_natural, layout
from symtba.export.formulas.widths import width

_MARGIN = 4  # em that a fraction leaves free, for a short left side or a sum sign before it
_SHORT = 3  # em, of a term by which a matrix is taken apart


def _times(latex: str) -> Box:
    return Box(latex, AT_TIMES, r" \cdot " if latex[0].isdigit() else r"\,", r"\quad\times")


class _Fractions(NamedTuple):
    boxes: list[Box]
    loose: list[Factor]  # of the numerator, which found no place in them
    divisors: list[Factor]  # likewise of the denominator


def _with_number(number: int, factors: Sequence[Factor]) -> list[Factor]:
    return [Factor(sp.Integer(number), sp.S.One), *factors] if number > 1 else list(factors)


def _split_number(factors: Sequence[Factor]) -> tuple[int, tuple[Factor, ...]]:
    if factors:
        base, exponent = factors[0]
        if isinstance(base, sp.Integer) and base > 1 and exponent == 1:
            return int(base), tuple(factors[1:])
    return 1, tuple(factors)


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
        """Set the fractions, and then what is too long for one. A denominator that is too long follows a solidus."""
        p, gammas = with_sums_closed(p).split_gammas()
        room -= width(self.factor(p.front)) if p.front else 0
        front = self._fractions(p, room - _MARGIN)
        back = self._fractions(gammas, room - _MARGIN) if gammas else _Fractions([], [], [])
        loose = [*front.loose, *back.loose]
        small = [self._factor(f) for f in loose if not isinstance(f.base, LARGE)]
        large = [self._factor(f) for f in loose if isinstance(f.base, LARGE)]
        middle = back.boxes + small if front.divisors else small + back.boxes
        boxes = [*front.boxes, *middle, *large] or [Box("1")]
        if p.front:  # a power does not end a line
            boxes = [self._factor(p.front), boxes[0]._replace(penalty=inf), *boxes[1:]]
        for f in (*front.divisors, *back.divisors):
            boxes += [Box(r"\big/", AT_TIMES), self._factor(f)._replace(penalty=inf, glue="")]
        return sign, boxes, ""

    def _fraction(self, top: list[Factor], bottom: list[Factor]) -> str:
        (above, top_rest), (below, bottom_rest) = _split_number(top), _split_number(bottom)
        return self.fraction(Product(above, below, top_rest, bottom_rest))

    def _packed(self, factors: list[Factor], room: float, most: float) -> tuple[list[list[Factor]], list[Factor]]:
        """Return at most so many groups of factors that each fit the room, and the factors that are left over."""
        groups, left_over = list[list[Factor]](), []
        for f in factors:
            if isinstance(f.base, LARGE) or not fits(self.factor(f), room):
                left_over.append(f)
            elif groups and fits(self._fraction([*groups[-1], f], []), room):
                groups[-1].append(f)
            elif len(groups) < most:
                groups.append([f])
            else:
                left_over.append(f)
        return groups, left_over

    def _fractions(self, p: Product, room: float) -> _Fractions:
        """Set as few fractions as hold the denominator."""
        below, divisors = self._packed(_with_number(p.denominator, p.bottom), room, inf)
        above, loose = self._packed(_with_number(abs(p.numerator), p.top), room, len(below))
        loose.sort(key=lambda f: isinstance(f.base, Sum))  # what is short goes before a long bracket
        pairs = zip_longest(above, below, fillvalue=list[Factor]())
        return _Fractions([_times(self._fraction(*pair)) for pair in pairs], loose, divisors)

    def _factor(self, f: Factor) -> Box:
        is_long = is_elementary(f.base) or is_natural(f.base) or isinstance(f.base, LARGE)
        parts = partial(self._opened, f) if isinstance(f.base, Sum) or (is_long and f.exponent == 1) else None
        return _times(self.factor(f, followed=True))._replace(parts=parts, bracket=isinstance(f.base, Sum | LARGE))

    def _opened(self, f: Factor, room: float) -> Opened:
        if isinstance(f.base, Sum):
            return self._bracket("", f.base, "" if f.exponent == 1 else f"^{{{self.exponent(f)}}}")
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
        """Write it as a sum of short terms times matrices of whole numbers, if it is one."""
        entries = [entry.as_coefficients_dict() for entry in x]
        terms = {term for entry in entries for term, c in entry.items() if c}
        boxes: list[Box] = []
        for term in sorted(terms, key=sp.default_sort_key):
            numbers = sp.ImmutableMatrix(*x.shape, [entry.get(term, 0) for entry in entries])
            if not (fits(self(term), _SHORT) and all(c.is_Integer for c in numbers)):
                return "", [Box(self(x))], ""
            sign = "+ " if boxes else ""
            factor = "" if term == 1 else self(term)
            boxes.append(Box(sign + factor + self(numbers), AT_PLUS, " "))
        return "", boxes or [Box(self(x))], ""
